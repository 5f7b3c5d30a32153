//! Crossings exactly at a point.
//!
//! A trench may run through a point that is none of its ends. No single trench at that point then
//! crosses it, but a *string* of them does if it comes from the left and goes on to the right,
//! perhaps after running along it to further points.

use super::Position;
use super::crossing::with_corners_of;
use crate::geometry::{Hand, Segment, between, bits, hand, near, turn};
use crate::sorting::Order;
use rstar::RTree;
use std::collections::BTreeMap;

/// An end of the `other` trench, which lies within a trench's route.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contact {
    pub other: u32,
    /// The vertex at that end, and the one at its far end.
    pub ends: [u32; 2],
    /// Where it leaves the route. It is `Along` if it stays on it up to its far end.
    pub hand: Hand,
}

/// Trenches that together cross another, from its left to its right.
pub(crate) struct StringAcross {
    pub trenches: Vec<u32>,
    /// Where the first of them meets it.
    pub vertex: u32,
    pub slack: f64,
}

/// Those of each line. The lines lead between these `ends`.
pub(crate) fn contacts(lines: &[Vec<Position>], ends: &[[u32; 2]]) -> Vec<Vec<Contact>> {
    let mut tips: Vec<(Position, u32, bool)> = Vec::new();
    for (number, line) in (0..).zip(lines).filter(|(_, line)| !line.is_empty()) {
        tips.extend([
            (line[0], number, false),
            (line[line.len() - 1], number, true),
        ]);
    }
    tips.order_by_key(|tip| bits(tip.0));
    let places = tips.chunk_by(|a, b| a.0 == b.0).map(|about| Segment {
        ends: [about[0].0; 2],
        about,
    });
    let places = RTree::bulk_load(places.collect());
    let of_line = |line: &Vec<Position>| {
        let mut found = Vec::new();
        for leg in line.windows(2) {
            let is_within = |at: Position| {
                between(leg[0], leg[1], at)
                    && ![line[0], line[line.len() - 1], leg[0]].contains(&at)
                    && turn(leg[0], leg[1], at) == 0
            };
            let met = near(&places, [leg[0], leg[1]]).filter(|place| is_within(place.ends[0]));
            for &(_, other, is_last) in met.flat_map(|place| place.about) {
                let (mut route, mut ends) = (lines[other as usize].clone(), ends[other as usize]);
                if is_last {
                    route.reverse();
                    ends.reverse();
                }
                found.extend(leaving(line, &route).map(|hand| Contact { other, ends, hand }));
            }
        }
        found
    };
    lines.iter().map(of_line).collect()
}

/// To which hand a route leaves the `line` that it starts on. `None` if it follows that to an end.
fn leaving(line: &[Position], route: &[Position]) -> Option<Hand> {
    let (line, route) = (with_corners_of(line, route), with_corners_of(route, line));
    let is_inner =
        |&corner: &usize| line[corner] != line[0] && line[corner] != line[line.len() - 1];
    let mut corner = line
        .iter()
        .position(|&at| at == route[0])
        .filter(is_inner)?;
    for &next in &route[1..] {
        let around = [line[corner - 1], line[corner], line[corner + 1]];
        corner = match next {
            _ if next == around[2] => corner + 1,
            _ if next == around[0] => corner - 1,
            _ => return Some(hand(around, next)),
        };
        if !is_inner(&corner) {
            return None;
        }
    }
    Some(Hand::Along)
}

/// Of the strings that cross a trench with these `contacts`, one with the least sum of `slack`,
/// which is never negative.
pub(crate) fn string_across(
    contacts: &[Contact],
    slack: impl Fn(u32) -> f64,
) -> Option<StringAcross> {
    let on = |hand: Hand| contacts.iter().filter(move |contact| contact.hand == hand);
    on(Hand::Right).next()?;
    let extended = |string: &StringAcross, contact: &Contact| StringAcross {
        trenches: [&string.trenches[..], &[contact.other]].concat(),
        vertex: string.vertex,
        slack: string.slack + slack(contact.other),
    };
    // The best string from the left to each vertex, found by correcting labels.
    let mut best: BTreeMap<u32, StringAcross> = BTreeMap::new();
    let from_the_left = |contact: &Contact| {
        let string = StringAcross {
            trenches: vec![contact.other],
            vertex: contact.ends[0],
            slack: slack(contact.other),
        };
        (contact.ends[0], string)
    };
    let mut pending: Vec<_> = on(Hand::Left).map(from_the_left).collect();
    while let Some((vertex, string)) = pending.pop() {
        if best
            .get(&vertex)
            .is_none_or(|known| string.slack < known.slack)
        {
            let onward = on(Hand::Along).filter(|contact| contact.ends[0] == vertex);
            pending.extend(onward.map(|contact| (contact.ends[1], extended(&string, contact))));
            best.insert(vertex, string);
        }
    }
    let to_the_right = on(Hand::Right).filter_map(|contact| {
        let string = best.get(&contact.ends[0])?;
        (string.trenches[0] != contact.other).then(|| extended(string, contact))
    });
    to_the_right.min_by(|a, b| a.slack.total_cmp(&b.slack))
}
