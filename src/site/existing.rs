//! An existing trench runs where its line was drawn, whatever the shortest route is and whatever
//! stands on it now.

use super::shapes::Pen;
use super::{Decision, DrawnDecision, Frame, Site};
use crate::error::Result;
use crate::listener::warning;
use crate::problem::{Edge, Edges, Network, Position, Route, distance, length_of};
use crate::sorting::Order;
use std::collections::BTreeMap;

/// A line whose length is within this share of the route's is that route.
const SAME_LENGTH: f64 = 1e-5;
/// An end that is this far from its point, in metres, or this share of the line's length, gets a
/// warning.
const LOOSE_END: f64 = 2.0;
const LOOSE_SHARE: f64 = 0.05;

/// Gives each existing trench its drawn line. `ends` are the points of the site's decisions. The
/// edges must be in the order of their ends, and `is_candidate` says whether two points may be
/// joined at all.
pub(super) fn follow_lines(
    site: &Site,
    frame: &Frame,
    ends: impl Iterator<Item = (u32, u32)>,
    is_candidate: impl Fn(u32, u32) -> bool,
    network: &mut Network,
) -> Result<()> {
    let mut lines: BTreeMap<(u32, u32), Vec<Position>> = BTreeMap::new();
    for (drawn, (a, b)) in site.decisions.iter().zip(ends) {
        let pair = (a.min(b), a.max(b));
        let [Some(from), Some(to)] =
            [pair.0, pair.1].map(|end| network.vertices[end as usize].position)
        else {
            continue;
        };
        if drawn.decision == Decision::Required && drawn.parts.iter().any(|part| part.len() > 2) {
            warning!(
                "{} only names a required edge, which takes the shortest route and not the line \
                 that was drawn",
                drawn.label
            );
        }
        if drawn.decision == Decision::Existing && is_candidate(pair.0, pair.1) {
            let line =
                between_points(drawn, frame, [from, to]).map_err(|error| error.at(&drawn.label))?;
            // Of two ducts between the same points, cables take the shorter.
            if lines
                .get(&pair)
                .is_none_or(|other| length_of(&line) < length_of(other))
            {
                lines.insert(pair, line);
            }
        }
    }
    let Network {
        edges: Edges::Listed(edges),
        routes,
        corners,
        ..
    } = network
    else {
        return Ok(());
    };
    let routed = edges.len();
    for ((from, to), line) in lines {
        let found = edges[..routed].binary_search_by_key(&(from, to), |edge| (edge.from, edge.to));
        let mut edge = Edge::new(from, to, length_of(&line), length_of(&line));
        let is_as_routed = found
            .is_ok_and(|index| (edges[index].cable - edge.cable).abs() <= SAME_LENGTH * edge.cable);
        let bends = &line[1..line.len() - 1];
        edge.route = routes.len() as u32;
        routes.push(Route {
            bends: (corners.len() as u32..).take(bends.len()).collect(),
            ..Route::default()
        });
        corners.extend(bends);
        match found {
            Ok(index) if is_as_routed => edges[index].route = edge.route,
            Ok(index) => edges[index] = edge,
            Err(_) => edges.push(edge),
        }
    }
    if edges.len() > routed {
        edges.order_by_key(|edge| (edge.from, edge.to));
    }
    Ok(())
}

/// The drawn parts in a row from one point to the other, whichever way round and in whichever order
/// they were drawn.
fn between_points(
    drawn: &DrawnDecision,
    frame: &Frame,
    [from, to]: [Position; 2],
) -> Result<Vec<Position>> {
    let pen = Pen::new(
        frame,
        drawn.coordinates,
        drawn.parts.iter().flatten().next().copied(),
    );
    let rounding = 2.0 * pen.rounding(drawn.parts.iter().flatten().copied());
    let mut parts: Vec<Vec<Position>> = drawn
        .parts
        .iter()
        .map(|part| pen.line(part, false))
        .collect::<Result<_>>()?;
    parts.retain(|part| !part.is_empty());
    let (mut line, mut end, mut widest_gap) = (vec![from], from, 0.0f64);
    while !parts.is_empty() {
        let gaps =
            |part: &[Position]| [part[0], part[part.len() - 1]].map(|tip| distance(end, tip));
        let nearest = (0..parts.len()).min_by(|&a, &b| {
            let [a, b] = [a, b].map(|index| gaps(&parts[index]));
            a[0].min(a[1]).total_cmp(&b[0].min(b[1]))
        });
        let mut part = parts.swap_remove(nearest.unwrap_or(0));
        let [to_start, to_end] = gaps(&part);
        if to_end < to_start {
            part.reverse();
        }
        let gap = to_start.min(to_end);
        line.extend(&part[usize::from(gap <= rounding)..]);
        (end, widest_gap) = (part[part.len() - 1], widest_gap.max(gap));
    }
    if line.len() > 1 && distance(end, to) <= rounding {
        line.pop();
    }
    line.push(to);
    widest_gap = widest_gap.max(distance(end, to));
    if widest_gap > (LOOSE_END * frame.metre()).min(LOOSE_SHARE * length_of(&line)) {
        warning!(
            "{} stops {} short of a point that it joins, and the gap is counted as existing too; \
             draw it from point to point",
            drawn.label,
            frame.length_in_words(widest_gap)
        );
    }
    Ok(line)
}
