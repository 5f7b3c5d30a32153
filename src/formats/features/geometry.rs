//! The geometries of features, in their file's own coordinates.

pub(in crate::formats) enum Geometry {
    Point([f64; 2]),
    Line(Vec<[f64; 2]>),
    /// Its outline, then its holes.
    Polygon(Vec<Vec<[f64; 2]>>),
}

/// The centre of mass of polygons, without their holes. If they have no area, as where
/// an extract has clipped them, it is that of their outlines.
pub(super) fn centroid(polygons: &[Vec<Vec<[f64; 2]>>]) -> Option<[f64; 2]> {
    // Measuring from a corner keeps the digits that large coordinates would lose.
    let origin = *polygons.iter().flatten().flatten().next()?;
    let (mut area, mut moment) = (0.0, [0.0; 2]);
    let (mut length, mut outline_moment) = (0.0, [0.0; 2]);
    for (index, ring) in polygons.iter().flat_map(|rings| rings.iter().enumerate()) {
        let (mut own_area, mut own_moment) = (0.0, [0.0; 2]);
        for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let [a, b] = [from, to].map(|at| [at[0] - origin[0], at[1] - origin[1]]);
            let triangle = a[0] * b[1] - a[1] * b[0];
            let side = ((b[0] - a[0]).powi(2) + (b[1] - a[1]).powi(2)).sqrt();
            length += side;
            outline_moment =
                [0, 1].map(|axis| outline_moment[axis] + side * (a[axis] + b[axis]) / 2.0);
            own_area += triangle;
            own_moment = [0, 1].map(|axis| own_moment[axis] + triangle * (a[axis] + b[axis]) / 3.0);
        }
        let sign = if (index == 0) == (own_area > 0.0) {
            1.0
        } else {
            -1.0
        };
        area += sign * own_area;
        moment = [0, 1].map(|axis| moment[axis] + sign * own_moment[axis]);
    }
    let (mass, moment) = if area > 1e-9 * length * length {
        (area, moment)
    } else {
        (length, outline_moment)
    };
    Some(if mass > 0.0 {
        [0, 1].map(|axis| origin[axis] + moment[axis] / mass)
    } else {
        origin
    })
}

/// Google Earth and ArcGIS put a point beside a shape, to hang its name on.
pub(super) fn label_point(
    geometries: &[Geometry],
    is_shape: bool,
    has_role: bool,
) -> Option<usize> {
    let mut points = geometries
        .iter()
        .enumerate()
        .filter_map(|(index, geometry)| match geometry {
            Geometry::Point(at) => Some((index, *at)),
            _ => None,
        });
    let (index, at) = points
        .next()
        .filter(|_| points.next().is_none() && geometries.len() > 1)?;
    let surrounds = |geometry: &Geometry| {
        let Geometry::Polygon(rings) = geometry else {
            return false;
        };
        let corners = || rings.iter().flatten();
        (0..2).all(|axis| {
            corners().any(|corner| corner[axis] < at[axis])
                && corners().any(|corner| corner[axis] > at[axis])
        })
    };
    (is_shape || (!has_role && geometries.iter().any(surrounds))).then_some(index)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_centroid_weighs_parts_and_holes_whichever_way_they_turn() {
        let square =
            |x: f64, side: f64| vec![[x, 0.0], [x + side, 0.0], [x + side, side], [x, side]];
        let backwards = |ring: Vec<[f64; 2]>| ring.into_iter().rev().collect();
        // 16 at (2, 2), less 4 at (1, 1), and 4 at (11, 1).
        let parts = [
            vec![backwards(square(0.0, 4.0)), backwards(square(0.0, 2.0))],
            vec![square(10.0, 2.0)],
        ];
        let [x, y] = centroid(&parts).unwrap();
        assert!((x - 4.5).abs() + (y - 2.0).abs() < 1e-14, "{x} {y}");
        let flat = vec![[1.0, 1.0], [1.0, 1.0], [4.0, 5.0], [1.0, 1.0]];
        assert_eq!(centroid(&[vec![flat]]), Some([2.5, 3.0]));
    }
}
