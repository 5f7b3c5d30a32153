//! Coordinates that can be read, but perhaps not as they were meant.

use super::{Coordinates, Frame, Site};
use crate::error::{Result, bad_input, quoted};
use crate::listener::warning;
use crate::problem::{Metric, Position, Role, Vertex};
use crate::sorting::Order;

/// Within this distance of the centre, the projection changes no length by more than 0.01%. In
/// metres.
const ACCURATE_RADIUS: f64 = 150_000.0;
/// A root is far if it is this many times farther from the other points than they are across.
const FAR_ROOT: f64 = 20.0;
const FAR_POINT: f64 = 200.0;
/// From points that are all on one spot, this is far. In metres.
const FAR_FROM_A_SPOT: f64 = 100_000.0;
const UTM_EASTINGS: std::ops::Range<f64> = 100_000.0..900_000.0;
const UTM_NORTHINGS: std::ops::RangeInclusive<f64> = 0.0..=10_000_000.0;
/// Points that neighbouring zones put this far apart, in metres, may be side by side on the ground.
const ZONE_JUMP: f64 = 100_000.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LikeDegrees {
    No,
    Perhaps,
    AlmostSurely,
}

fn extent(positions: impl Iterator<Item = Position>) -> Option<(Position, Position)> {
    positions
        .map(|at| (at, at))
        .reduce(|(low, high), (at, _)| (low.inf(&at), high.sup(&at)))
}

/// Fractions within ±180 and ±90, away from the origin, may be degrees. A small cluster far from it
/// almost surely is.
pub(crate) fn like_degrees(positions: impl Iterator<Item = [f64; 2]> + Clone) -> LikeDegrees {
    let Some((low, high)) = extent(positions.clone().map(Position::from)) else {
        return LikeDegrees::No;
    };
    let farthest = low.coords.abs().sup(&high.coords.abs());
    let size = (high - low).max();
    let has_fraction = |of: f64| {
        positions
            .clone()
            .flatten()
            .any(|value| (value * of).fract() != 0.0)
    };
    if size == 0.0 || farthest.max() > 360.0 || farthest.min() > 90.0 || !has_fraction(1.0) {
        return LikeDegrees::No;
    }
    if has_fraction(2.0) && size < 3.0 && farthest.max() > 8.0 * size {
        return LikeDegrees::AlmostSurely;
    }
    let from_origin = Position::origin().sup(&low).inf(&high).coords.amax();
    let is_in_range = farthest.max() <= 180.0 || (low.x >= 0.0 && farthest.y <= 90.0);
    if is_in_range && from_origin > 0.25 * size {
        LikeDegrees::Perhaps
    } else {
        LikeDegrees::No
    }
}

/// For geometries that say nothing of their system. QGIS and GDAL write them in the layer's own,
/// which is most often WGS 84.
pub(crate) fn unstated_system(site: &Site) -> Coordinates {
    if like_degrees(site.positions().chain(site.corners())) != LikeDegrees::AlmostSurely {
        return Coordinates::Plane;
    }
    warning!(
        "the geometries look like longitude and latitude, and are taken as WGS 84; if they are \
         not, name their system with ⟦--crs⟧"
    );
    Coordinates::LonLat
}

/// Checks that what is taken for lengths is not in degrees. `is_named` says whether the user has
/// named the system.
pub(crate) fn check_lengths(site: &Site, is_named: bool) -> Result<()> {
    if site.edges.is_some() || site.metric != Metric::Horizontal {
        return Ok(());
    }
    match (site.coordinates, like_degrees(site.positions()), is_named) {
        (Coordinates::Plane, _, true) | (_, LikeDegrees::No, _) => {}
        (Coordinates::Plane, LikeDegrees::AlmostSurely, false) => bad_input!(
            "the coordinates look like longitude and latitude, not lengths; if so, name the \
             columns lon and lat or give ⟦--crs lonlat⟧, and if not, give ⟦--crs plane⟧"
        ),
        (Coordinates::Plane, LikeDegrees::Perhaps, false) => warning!(
            "the coordinates are taken as lengths, but could be longitude and latitude; give \
             ⟦--crs lonlat⟧ if they are, and ⟦--crs plane⟧ if not"
        ),
        (
            Coordinates::Projected(code) | Coordinates::WorldMap(code),
            LikeDegrees::AlmostSurely,
            _,
        ) => {
            let remedy = if is_named {
                "name the system that the file is in, such as lonlat"
            } else {
                "if so, give ⟦--crs lonlat⟧"
            };
            bad_input!(
                "the coordinates look like longitude and latitude, but EPSG:{code} counts in \
                 lengths; {remedy}"
            );
        }
        (Coordinates::Projected(code) | Coordinates::WorldMap(code), LikeDegrees::Perhaps, _) => {
            warning!(
                "the coordinates are taken as lengths in EPSG:{code}, but could be longitude and \
                 latitude; check the system"
            );
        }
        _ => {}
    }
    Ok(())
}

/// The number in a label such as `32`, `32U`, `UTM 32 N` or `EPSG:32632`.
fn utm_zone(label: &str) -> Option<u32> {
    let upper = label.to_uppercase();
    let rest = ["UTM", "ZONE", "EPSG"]
        .iter()
        .fold(upper.as_str(), |rest, word| {
            rest.trim_start_matches(word)
                .trim_start_matches([' ', ':', '_'])
        });
    let number: u32 = rest
        .trim_end_matches(|letter: char| letter.is_ascii_alphabetic() || letter == ' ')
        .parse()
        .ok()?;
    Some(if number > 2000 { number % 100 } else { number }).filter(|zone| (1..=60).contains(zone))
}

/// Each UTM zone is a plane of its own. `labels` hold what a table says of each point's zone, or
/// nothing.
pub(crate) fn check_one_utm_zone(site: &Site, labels: &[String]) -> Result<()> {
    let is_like_utm = |[x, y]: [f64; 2]| UTM_EASTINGS.contains(&x) && UTM_NORTHINGS.contains(&y);
    if site.edges.is_some() || !site.coordinates.is_planar() || !site.positions().all(is_like_utm) {
        return Ok(());
    }
    let labelled = site
        .points
        .iter()
        .zip(labels)
        .filter_map(|(point, label)| Some((utm_zone(label)?, point.at?[0], point, label)));
    let mut labelled: Vec<_> = labelled.collect();
    labelled.order_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    for pair in labelled.windows(2) {
        let [
            (zone, x, point, label),
            (next_zone, next_x, next, next_label),
        ] = [pair[0], pair[1]];
        // Eastings start again in each zone, so the eastern zone has the smaller ones.
        let is_next_zone = next_zone > zone
            && (x - next_x > ZONE_JUMP || (next_zone - zone == 59 && next_x - x > ZONE_JUMP));
        if is_next_zone {
            bad_input!(
                "{} is in UTM zone {} but {} is in {}, and each zone is a plane of its own; \
                 convert the points to one zone, or to longitude and latitude",
                point.label(),
                quoted(label),
                next.label(),
                quoted(next_label)
            );
        }
    }
    warn_of_unlabelled_zones(site);
    Ok(())
}

/// A site astride two zones falls into two groups that mirror each other about the middle easting.
/// One astride the equator has northings at both ends of their range.
fn warn_of_unlabelled_zones(site: &Site) {
    for (axis, mirror) in [(0, 1e6), (1, 1e7)] {
        let mut values: Vec<f64> = site.positions().map(|at| at[axis]).collect();
        values.order_by(f64::total_cmp);
        let Some(&[below, above]) = values
            .windows(2)
            .max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))
        else {
            return;
        };
        let (lowest, highest) = (values[0], values[values.len() - 1]);
        let spread = (below - lowest) + (highest - above);
        if above - below > 0.15 * mirror
            && above - below > 2.0 * spread
            && (lowest + highest - mirror).abs() < spread + 50_000.0
        {
            warning!(
                "the points lie in two groups {:.0} km apart, as if in two UTM zones or \
                 hemispheres; if so, convert them to one, or to longitude and latitude",
                (above - below) / 1000.0
            );
        }
    }
}

/// Warns of a site that is too wide for one plane, or whose place suggests swapped axes.
pub(crate) fn warn_of_projection(site: &Site, frame: &Frame, is_named: bool) {
    if site.metric != Metric::Horizontal
        || matches!(
            site.coordinates,
            Coordinates::Plane | Coordinates::Projected(_) | Coordinates::Local(_)
        )
    {
        return;
    }
    let radius = site
        .positions()
        .filter_map(|at| frame.to_plane(at).ok())
        .fold(0.0, |most, at| at.coords.norm().max(most));
    // A tangent plane distorts sooner than the equidistant one.
    let accurate = if frame.centre.is_some() {
        ACCURATE_RADIUS
    } else {
        0.6 * ACCURATE_RADIUS
    };
    if radius > accurate {
        let error = 0.01 * (radius / accurate).powi(2);
        let remedy = if is_named {
            ""
        } else {
            ". If the coordinates are not longitude and latitude, give ⟦--crs⟧"
        };
        warning!(
            "the site is {:.0} km across, too wide for one plane: lengths may be off by \
             {error:.2}%{remedy}",
            radius / 500.0
        );
    }
    if let Some([longitude, latitude]) = frame.centre
        && site.coordinates.is_angular()
        && latitude.abs() > 72.0
        && longitude.abs() < 60.0
    {
        warning!(
            "the site lies at latitude {latitude:.1}, longitude {longitude:.1}; if it is not \
             polar, the axes are swapped"
        );
    }
}

/// Warns of a root, or of one other point, that is far from everything: it is most likely in
/// another system.
pub(super) fn warn_of_strays(vertices: &[Vertex], frame: &Frame) {
    let placed = |is_root: bool| {
        vertices
            .iter()
            .filter(move |vertex| (vertex.role == Role::Root) == is_root)
            .filter_map(|vertex| Some((vertex, vertex.position?)))
    };
    let is_far = |at: Position, (low, high): (Position, Position), times: f64| {
        let distance = (at - at.sup(&low).inf(&high)).norm();
        let far = if low == high {
            FAR_FROM_A_SPOT * frame.metre()
        } else {
            times * (high - low).norm()
        };
        (distance > far).then(|| frame.length_in_words(distance))
    };
    let Some(others) = extent(placed(false).map(|(_, at)| at)) else {
        return;
    };
    if let Some((root, distance)) =
        placed(true).find_map(|(root, at)| Some((root, is_far(at, others, FAR_ROOT)?)))
    {
        warning!(
            "the root {} is far from everything, {distance} from the nearest point; check that it \
             is in the points' coordinates, x or longitude first",
            quoted(&root.name)
        );
        return;
    }
    let mut all: Vec<(&Vertex, Position)> = placed(true).chain(placed(false)).collect();
    let mean = Position::from(
        all.iter()
            .map(|(_, at)| at.coords)
            .sum::<nalgebra::Vector2<f64>>()
            / all.len() as f64,
    );
    let farthest = (0..all.len()).max_by(|&a, &b| {
        (all[a].1 - mean)
            .norm_squared()
            .total_cmp(&(all[b].1 - mean).norm_squared())
    });
    let (stray, at) = all.swap_remove(farthest.unwrap_or(0));
    if let Some(rest) = extent(all.iter().map(|(_, at)| *at))
        && let Some(distance) = is_far(at, rest, FAR_POINT)
    {
        warning!(
            "{} is far from everything, {distance} from the nearest point; check its coordinates",
            quoted(&stray.name)
        );
    }
}
