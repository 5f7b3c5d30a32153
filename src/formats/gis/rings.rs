//! Making polygons of loose rings, and lines of circular arcs.

use crate::formats::features::Geometry;
use crate::site::Chord;

pub(super) type Line = Vec<[f64; 2]>;

/// A chord spans at most this angle, as in GDAL. It is 0.02% shorter than its arc.
const ARC_STEP: f64 = 4.0 * std::f64::consts::PI / 180.0;
const SIDES_SAMPLED: usize = 7;

fn sides(ring: &Line) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
    ring.iter()
        .copied()
        .zip(ring.iter().copied().cycle().skip(1))
}

pub(super) fn area(ring: &Line) -> f64 {
    sides(ring)
        .map(|(a, b)| (a[0] - b[0]) * (a[1] + b[1] - 2.0 * ring[0][1]))
        .sum::<f64>()
        .abs()
        / 2.0
}

pub(super) fn holds(ring: &Line, [x, y]: [f64; 2]) -> bool {
    let crosses = |&(a, b): &([f64; 2], [f64; 2])| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1])
    };
    sides(ring).filter(crosses).count() % 2 == 1
}

/// For rings that do not cross. They may touch, so several places vote.
fn surrounds(outer: &Line, inner: &Line) -> bool {
    let middles = sides(inner)
        .take(SIDES_SAMPLED)
        .map(|(a, b)| [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0]);
    2 * middles.filter(|&at| holds(outer, at)).count() > inner.len().min(SIDES_SAMPLED)
}

/// Each hole goes to the smallest outline around it. One with none was only drawn the wrong way
/// round, and is an outline itself.
pub(super) fn polygons(outlines: Vec<Line>, holes: Vec<Line>) -> Vec<Geometry> {
    let mut polygons: Vec<Vec<Line>> = outlines.into_iter().map(|ring| vec![ring]).collect();
    for hole in holes {
        let around = polygons
            .iter_mut()
            .filter(|rings| surrounds(&rings[0], &hole));
        match around.min_by(|a, b| area(&a[0]).total_cmp(&area(&b[0]))) {
            Some(rings) => rings.push(hole),
            None => polygons.push(vec![hole]),
        }
    }
    polygons.into_iter().map(Geometry::Polygon).collect()
}

/// A ring within an odd number of others is a hole.
pub(super) fn nested(rings: Vec<Line>) -> Vec<Geometry> {
    let areas: Vec<f64> = rings.iter().map(area).collect();
    let depth = |own: usize| {
        (0..rings.len())
            .filter(|&other| areas[other] > areas[own] && surrounds(&rings[other], &rings[own]))
            .count()
    };
    let (outlines, holes): (Vec<usize>, Vec<usize>) =
        (0..rings.len()).partition(|&ring| depth(ring) % 2 == 0);
    let [outlines, holes] = [outlines, holes].map(|numbers| {
        numbers
            .into_iter()
            .map(|ring| rings[ring].clone())
            .collect()
    });
    polygons(outlines, holes)
}

/// Goes on to `to` along a circle, from the angle `start` and anticlockwise by `sweep`, in radians.
pub(super) fn extend_round(
    line: &mut Line,
    (centre, radius): ([f64; 2], f64),
    [start, sweep]: [f64; 2],
    to: [f64; 2],
    chords: &mut Vec<Chord>,
) {
    let steps = (sweep.abs().min(std::f64::consts::TAU) / ARC_STEP)
        .ceil()
        .max(1.0);
    let after = |step: f64| on_circle(centre, radius, start + sweep * step / steps);
    for step in (1..=steps as u32).map(f64::from) {
        let next = if step < steps { after(step) } else { to };
        chords.extend(line.last().map(|&from| [from, after(step - 0.5), next]));
        line.push(next);
    }
}

/// Rounding hides the last bits of the platform's trigonometry, so that a proof checks on another
/// machine.
pub(super) fn on_circle(centre: [f64; 2], radius: f64, angle: f64) -> [f64; 2] {
    let (sine, cosine) = angle.sin_cos();
    let rounded = |value: f64| (value * 1e9).round() / 1e9;
    [
        centre[0] + radius * rounded(cosine),
        centre[1] + radius * rounded(sine),
    ]
}

/// Goes on to `to` along an arc. Its `bulge` is the tangent of a quarter of its angle, as in DXF.
pub(super) fn extend_by_arc(line: &mut Line, to: [f64; 2], bulge: f64, chords: &mut Vec<Chord>) {
    if let Some(&from) = line.last().filter(|_| bulge.abs() > 1e-6) {
        let chord = [to[0] - from[0], to[1] - from[1]];
        let aside = (1.0 / bulge - bulge) / 4.0;
        let to_centre = [
            chord[0] / 2.0 - chord[1] * aside,
            chord[1] / 2.0 + chord[0] * aside,
        ];
        let centre = [from[0] + to_centre[0], from[1] + to_centre[1]];
        let radius = (to_centre[0] * to_centre[0] + to_centre[1] * to_centre[1]).sqrt();
        let angles = [(-to_centre[1]).atan2(-to_centre[0]), 4.0 * bulge.atan()];
        extend_round(line, (centre, radius), angles, to, chords);
    } else {
        line.push(to);
    }
}
