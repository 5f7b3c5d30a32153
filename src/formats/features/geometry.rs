//! The geometries of features, in their file's own coordinates.

use crate::geometry::{Meeting, crossing_point, meeting};
use crate::problem::Position;
use crate::sorting::Order;

/// A ring with more corners is taken not to cross itself, as finding out would take long.
const MOST_CORNERS_TESTED: usize = 2000;

type Ring = Vec<[f64; 2]>;

#[derive(Clone)]
pub(in crate::formats) enum Geometry {
    Point([f64; 2]),
    Line(Vec<[f64; 2]>),
    /// Its outline, then its holes.
    Polygon(Vec<Vec<[f64; 2]>>),
}

/// The centre of mass of polygons, without their holes. If they have no area, as where
/// an extract has clipped them, it is that of their outlines.
pub(in crate::formats) fn centroid(polygons: &[Vec<Ring>]) -> Option<[f64; 2]> {
    // A mere spike does not move the point.
    centroid_within(polygons, 0.01)
}

/// Along streets only the rule `nearest` digs to the centroid. It takes the plain one, as the
/// programs of that rule do, unless that is off by more than the building is wide.
pub(super) fn centroid_along_streets(polygons: &[Vec<Ring>]) -> Option<[f64; 2]> {
    centroid_within(polygons, 2.0)
}

/// That of the plain formula, if it is within so many of the shape's radii of the true one.
fn centroid_within(polygons: &[Vec<Ring>], radii: f64) -> Option<[f64; 2]> {
    let plain = centroid_of_simple(polygons)?;
    if !polygons.iter().flatten().any(meets_itself) {
        return Some(plain);
    }
    // The lobes of such a ring turn opposite ways, and their areas would cancel.
    let parts: Vec<Vec<Ring>> = polygons
        .iter()
        .flat_map(|rings| trapezoids(rings))
        .collect();
    let of_lobes = centroid_of_simple(&parts).unwrap_or(plain);
    let away = |at: &[f64; 2]| (at[0] - of_lobes[0]).hypot(at[1] - of_lobes[1]);
    let size = polygons
        .iter()
        .flatten()
        .flatten()
        .map(away)
        .fold(0.0, f64::max);
    Some(if away(&plain) > radii * size {
        of_lobes
    } else {
        plain
    })
}

fn sides(ring: &Ring) -> Vec<[Position; 2]> {
    let pairs = ring.iter().zip(ring.iter().cycle().skip(1));
    pairs
        .filter(|(from, to)| from != to)
        .map(|(&from, &to)| [from.into(), to.into()])
        .collect()
}

fn meets_itself(ring: &Ring) -> bool {
    let sides = sides(ring);
    let meets_later = |first: usize| {
        let later = first + 2..sides.len() - usize::from(first == 0);
        later
            .into_iter()
            .any(|other| meeting(sides[first], sides[other]) != Meeting::Apart)
    };
    sides.len() <= MOST_CORNERS_TESTED && (0..sides.len()).any(meets_later)
}

/// What lies within an odd number of the rings, cut into slices at each corner and crossing.
fn trapezoids(rings: &[Ring]) -> Vec<Vec<Ring>> {
    let sides: Vec<[Position; 2]> = rings
        .iter()
        .flat_map(sides)
        .take(MOST_CORNERS_TESTED)
        .collect();
    let mut heights: Vec<f64> = sides.iter().map(|side| side[0].y).collect();
    for (index, &side) in sides.iter().enumerate() {
        let crossings = sides[..index]
            .iter()
            .filter_map(|&other| crossing_point(side, other));
        heights.extend(crossings.map(|at| at.y));
    }
    heights.truncate(2 * MOST_CORNERS_TESTED);
    heights.order_by(f64::total_cmp);
    heights.dedup();
    let mut slices = Vec::new();
    for slice in heights.windows(2) {
        let (low, high) = (slice[0], slice[1]);
        let spans = |[a, b]: &&[Position; 2]| a.y.min(b.y) <= low && a.y.max(b.y) >= high;
        let xs = |[a, b]: &[Position; 2]| {
            [low, high].map(|y| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y))
        };
        let mut walls: Vec<[f64; 2]> = sides.iter().filter(spans).map(xs).collect();
        walls.order_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])));
        for &[left, right] in walls.as_chunks::<2>().0 {
            slices.push(vec![vec![
                [left[0], low],
                [right[0], low],
                [right[1], high],
                [left[1], high],
            ]]);
        }
    }
    slices
}

fn centroid_of_simple(polygons: &[Vec<Ring>]) -> Option<[f64; 2]> {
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
