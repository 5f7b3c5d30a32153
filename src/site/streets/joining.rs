//! Where lines meet without sharing a corner, and which of them make the main network.

use super::plan::{Ground, Piece, Plan, nearest_in};
use crate::collections::Sets;
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::figures::counted;
use crate::geometry::{Segment, crossing_point, distance_to, meeting_points, near, within};
use crate::listener::warning;
use crate::problem::{Position, distance};
use crate::site::Frame;
use crate::sorting::Order;
use rstar::RTree;
use std::collections::BTreeMap;
use std::ops::Range;

/// An end joins at most so many lines, the nearest.
const MOST_LINES_JOINED: usize = 8;
const FRAGMENTS_NAMED: usize = 3;

/// Joins the two ends of each line to the lines that pass within `snap` of them.
/// One that overshoots such a line may be joined where it crosses that, and not by its tip.
pub(super) fn join_ends(
    plan: &mut Plan,
    snap: f64,
    joins_at_crossing: bool,
    watch: &Watch,
) -> Result<()> {
    let widest_bulge = plan
        .bulges
        .values()
        .fold(0.0, |widest, bulge| bulge.abs().max(widest));
    for number in 0..plan.lines.len() {
        watch.poll(number, "joining streets")?;
        let own = plan.lines[number].pieces.clone();
        if own.is_empty() {
            continue;
        }
        for (end, is_start) in [
            (plan.pieces[own.start].ends[0], true),
            (plan.pieces[own.end - 1].ends[1], false),
        ] {
            let at = plan.nodes[end as usize];
            // Its own line counts only where it has been out of reach, and comes back.
            let stays_near = |&piece: &usize| {
                distance(at, plan.ends(&plan.pieces[piece])[usize::from(is_start)]) <= snap
            };
            let beside = if is_start {
                own.start..own.start + own.clone().take_while(stays_near).count() + 1
            } else {
                own.end
                    .saturating_sub(own.clone().rev().take_while(stays_near).count() + 1)
                    ..own.end
            };
            let mut found: Vec<(usize, f64, u32)> = within(&plan.index, at, snap)
                .map(|segment| {
                    (
                        plan.line_numbers[segment.about as usize] as usize,
                        distance_to(segment.ends, at),
                        segment.about,
                    )
                })
                .filter(|&(line, _, piece)| line != number || !beside.contains(&(piece as usize)))
                .collect();
            // An end on an arc is off its chord, and becomes a corner of it.
            let is_other_arc = |&piece: &u32| {
                let line = plan.line_numbers[piece as usize] as usize;
                line != number
                    && found.iter().all(|near| near.0 != line)
                    && plan
                        .distance_to_arc(piece, at)
                        .is_some_and(|distance| distance <= snap)
            };
            if widest_bulge > 0.0 {
                let near = within(&plan.index, at, snap + widest_bulge).map(|piece| piece.about);
                for piece in near.filter(is_other_arc).collect::<Vec<_>>() {
                    plan.cut(piece, at);
                }
            }
            // The nearest piece of each line, and then the nearest lines.
            found.order_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
            found.dedup_by_key(|found| found.0);
            found.order_by(|a, b| a.1.total_cmp(&b.1));
            for &(line, _, piece) in found.iter().take(MOST_LINES_JOINED) {
                let last_pieces = beside.start.max(own.start)..beside.end.min(own.end);
                if joins_at_crossing && join_overshoot(plan, last_pieces, line, (at, snap)) {
                    continue;
                }
                let ground = match plan.lines[number].ground {
                    Ground::RootLine => Ground::PLAIN,
                    own => own,
                };
                link(plan, end, piece, ground);
            }
        }
    }
    Ok(())
}

/// Joins the last pieces of a line to another `line` where they cross it near their `tip`, if they do.
fn join_overshoot(
    plan: &mut Plan,
    last_pieces: Range<usize>,
    line: usize,
    (tip, snap): (Position, f64),
) -> bool {
    let mut crossings = Vec::new();
    for other in within(&plan.index, tip, snap) {
        if plan.line_numbers[other.about as usize] as usize == line {
            for own in last_pieces.clone() {
                let at = crossing_point(plan.ends(&plan.pieces[own]), other.ends);
                let at = at.filter(|&at| plan.obstacles.allows([at, tip]));
                crossings.extend(at.map(|at| (own as u32, other.about, at)));
            }
        }
    }
    let Some(&(own, other, at)) = crossings.iter().min_by_key(|found| (found.0, found.1)) else {
        return false;
    };
    plan.cut(own, at);
    plan.cut(other, at);
    true
}

/// Joins a node to the nearest place on a piece, unless an obstacle is in the way.
fn link(plan: &mut Plan, node: u32, piece: u32, ground: Ground) -> bool {
    let at = plan.nodes[node as usize];
    let foot = plan.foot(piece, at);
    if !plan.obstacles.allows([at, foot]) {
        return false;
    }
    let other = plan.cut(piece, foot);
    if other != node {
        plan.links.push(Piece {
            ends: [node, other],
            street: None,
            ground,
        });
    }
    true
}

/// A root line joins each street that crosses or touches it.
pub(super) fn join_root_lines(plan: &mut Plan) {
    let mut meetings = Vec::new();
    for own in plan
        .lines
        .iter()
        .filter(|line| line.root.is_some())
        .flat_map(|line| line.pieces.clone())
    {
        let ends = plan.ends(&plan.pieces[own]);
        for other in near(&plan.index, ends).filter(|other| other.about as usize != own) {
            let places = meeting_points(ends, other.ends).into_iter();
            meetings.extend(places.map(|at| (own as u32, other.about, at)));
        }
    }
    meetings.order_by_key(|meeting| (meeting.0, meeting.1));
    for (own, other, at) in meetings {
        plan.cut(own, at);
        plan.cut(other, at);
    }
}

/// Leaves out what meets neither the longest network of streets nor a root line. A root line that
/// does not meet that network gets a drop to it.
pub(super) fn keep_main_network(plan: &mut Plan, frame: &Frame) -> Result<()> {
    let mut sets = Sets::new(plan.nodes.len());
    let mut usable: Vec<u32> = plan.index.iter().map(|segment| segment.about).collect();
    usable.sort_unstable();
    for piece in usable
        .iter()
        .map(|&piece| &plan.pieces[piece as usize])
        .chain(&plan.links)
    {
        sets.join(piece.ends[0], piece.ends[1]);
    }
    for &(piece, node) in &plan.cuts {
        sets.join(node, plan.pieces[piece as usize].ends[0]);
    }
    let network_of: Vec<u32> = (0..plan.nodes.len() as u32)
        .map(|node| sets.find(node))
        .collect();

    // Each network's length, and a place on it.
    let mut networks: BTreeMap<u32, (f64, Position)> = BTreeMap::new();
    for piece in usable.iter().map(|&piece| &plan.pieces[piece as usize]) {
        if piece.ground != Ground::RootLine {
            let [a, b] = plan.ends(piece);
            networks
                .entry(network_of[piece.ends[0] as usize])
                .or_insert((0.0, a))
                .0 += distance(a, b);
        }
    }
    let mut networks: Vec<_> = networks.into_iter().collect();
    networks.order_by(|a, b| b.1.0.total_cmp(&a.1.0));
    let Some(&(main, _)) = networks.first() else {
        bad_input!(
            "no street has any length, outside the hard obstacles and within the boundary; check the layers"
        );
    };
    let root_lines = plan.lines.iter().filter(|line| line.root.is_some());
    let mut kept: Vec<u32> = root_lines
        .map(|line| network_of[plan.pieces[line.pieces.start].ends[0] as usize])
        .collect();
    kept.push(main);
    kept.sort_unstable();
    let is_kept = |node: u32| kept.binary_search(&network_of[node as usize]).is_ok();

    networks.retain(|network| !is_kept(network.0));
    warn_of_fragments(
        &networks.iter().map(|network| network.1).collect::<Vec<_>>(),
        frame,
    );
    plan.links.retain(|link| is_kept(link.ends[0]));
    plan.cuts.retain(|cut| is_kept(cut.1));
    let segments: Vec<Segment<u32>> = plan.index.iter().copied().collect();
    let first_end = |segment: &Segment<u32>| plan.pieces[segment.about as usize].ends[0];
    let on_main: Vec<_> = segments
        .iter()
        .copied()
        .filter(|segment| network_of[first_end(segment) as usize] == main)
        .collect();
    if on_main.len() < segments.len() {
        plan.index = RTree::bulk_load(
            segments
                .iter()
                .copied()
                .filter(|segment| is_kept(first_end(segment)))
                .collect(),
        );
    }
    let is_apart = |&line: &usize| {
        let line = &plan.lines[line];
        line.root.is_some() && network_of[plan.pieces[line.pieces.start].ends[0] as usize] != main
    };
    let apart: Vec<usize> = (0..plan.lines.len()).filter(is_apart).collect();
    if !apart.is_empty() {
        let on_main = RTree::bulk_load(on_main);
        for line in apart {
            drop_root_line(plan, line, &on_main);
        }
    }
    Ok(())
}

/// The shortest way between lines that do not cross starts at a corner of one of them.
fn drop_root_line(plan: &mut Plan, line: usize, streets: &RTree<Segment<u32>>) {
    let segment = |piece: usize| Segment {
        ends: plan.ends(&plan.pieces[piece]),
        about: piece as u32,
    };
    let own = RTree::bulk_load(plan.lines[line].pieces.clone().map(segment).collect());
    let mut ways = Vec::new();
    for (from, to) in [(&own, streets), (streets, &own)] {
        for node in from
            .iter()
            .flat_map(|segment| plan.pieces[segment.about as usize].ends)
        {
            ways.extend(
                nearest_in(to, plan.nodes[node as usize])
                    .map(|(length, piece)| (length, node, piece)),
            );
        }
    }
    ways.order_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
    for (_, node, piece) in ways {
        if link(plan, node, piece, Ground::PLAIN) {
            return;
        }
    }
}

/// Each fragment has its length and a place, the longest first.
fn warn_of_fragments(fragments: &[(f64, Position)], frame: &Frame) {
    if fragments.is_empty() {
        return;
    }
    let named = |&(length, at): &(f64, Position)| {
        format!(
            "{} at {}",
            frame.length_in_words(length),
            frame.place_in_words(at)
        )
    };
    let longest: Vec<String> = fragments.iter().take(FRAGMENTS_NAMED).map(named).collect();
    warning!(
        "left out, as they do not meet the main network: {} of street, {} in all ({}{}); to use them, join them in the file or raise ⟦--snap⟧",
        counted(fragments.len(), "fragment"),
        frame.length_in_words(fragments.iter().map(|fragment| fragment.0).sum()),
        if fragments.len() > FRAGMENTS_NAMED {
            "the longest are "
        } else {
            ""
        },
        longest.join(", "),
    );
}
