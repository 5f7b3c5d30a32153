//! Finding the rows that a point violates. Each comes with its violation.

use super::{Capacities, Choices, Row, Selection, Solution, load_cuts, path_cuts};
use crate::model::Kind;
use crate::problem::crossing;
use crate::solver::context::Context;
use crate::solver::record::{Journal, Traced};
use crate::solver::tuning::limited::{Effort, LEAST_VIOLATION};
use crate::sorting::Order;
use crate::trace::{Family, TraceDetail};
use std::collections::HashSet;

/// `left` are the node's columns, and the LP counts `length_unit` as 1.
pub fn violated(
    context: &Context,
    choices: &Choices,
    (left, length_unit): (&Selection, f64),
    (point, inside): (&Solution, Option<&Capacities>),
    effort: Effort,
    random: &mut fastrand::Rng,
) -> Vec<(Row, f64)> {
    let mut cuts = load_cuts::violated(context, choices, point, effort, random);
    cuts.extend(feeds(choices, point));
    if choices.forbids_crossings() {
        cuts.extend(cliques(choices, left, point));
    }
    cuts.extend(overlong_paths(choices, point));
    if choices.has_paths || cuts.is_empty() {
        cuts.extend(path_cuts::violated(choices, point, inside, length_unit));
    }
    cuts
}

/// For each trench, the most violated of its feed rows.
fn feeds(choices: &Choices, point: &Solution) -> Vec<(Row, f64)> {
    let mut cuts = Vec::new();
    for own in point.by_arc().filter(|own| own[0].0.kind == Kind::Trench) {
        let fed = own[0].0;
        let first = point
            .support
            .partition_point(|entry| entry.0.head < fed.tail);
        let entering = point.support[first..]
            .iter()
            .take_while(|entry| entry.0.head == fed.tail);
        let feeding =
            entering.filter(|entry| entry.0.kind != Kind::Unused && entry.0.tail != fed.head);
        let violation = |least: u32| {
            let taken: f64 = own
                .iter()
                .filter(|entry| entry.0.least >= least)
                .map(|entry| entry.1)
                .sum();
            let enough = feeding
                .clone()
                .filter(|entry| entry.0.most >= least + choices.cables(fed.tail));
            (
                Row::Feed {
                    arc: fed.arc,
                    least,
                },
                taken - enough.map(|entry| entry.1).sum::<f64>(),
            )
        };
        let worst = own
            .iter()
            .map(|entry| violation(entry.0.least))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        cuts.extend(worst.filter(|cut| cut.1 > LEAST_VIOLATION));
    }
    cuts
}

/// Grows a clique from each two trenches that cross: by the arcs of the point, and then by all that
/// the node has into the same vertices.
fn cliques(choices: &Choices, left: &Selection, point: &Solution) -> Vec<(Row, f64)> {
    let graph = &choices.graph;
    let mut dug = point.trenches();
    dug.order_by(|&a, &b| point.dug[b as usize].total_cmp(&point.dug[a as usize]));
    let lines: Vec<_> = dug.iter().map(|&arc| choices.line(arc).to_vec()).collect();
    let pairs = crossing::pairs(&lines);
    let mut crossed = vec![Vec::new(); dug.len()];
    for &[a, b] in &pairs {
        crossed[a as usize].push(b as usize);
        crossed[b as usize].push(a as usize);
    }
    let mut cuts = Vec::new();
    let mut seen = HashSet::new();
    for pair in pairs {
        let mut arcs = pair.map(|place| dug[place as usize]).to_vec();
        let mut others = pair.map(|place| crossed[place as usize].clone()).concat();
        others.sort_unstable();
        let grow = |arcs: &mut Vec<u32>, arc: u32| {
            if !arcs.contains(&arc) && arcs.iter().all(|&member| choices.clash(member, arc)) {
                arcs.push(arc);
            }
        };
        others
            .into_iter()
            .for_each(|place| grow(&mut arcs, dug[place]));
        let violation = arcs.iter().map(|&arc| point.dug[arc as usize]).sum::<f64>() - 1.0;
        let mut key = arcs.clone();
        key.sort_unstable();
        if violation > LEAST_VIOLATION && seen.insert(key) {
            for member in arcs.clone() {
                grow(&mut arcs, choices.reverse[member as usize]);
            }
            for head in arcs
                .clone()
                .into_iter()
                .map(|member| graph.arcs[member as usize].head)
            {
                for column in left
                    .arcs_into(head)
                    .filter(|column| column.kind == Kind::Trench)
                {
                    grow(&mut arcs, column.arc);
                }
            }
            cuts.push((Row::Clique { arcs }, violation));
        }
    }
    cuts
}

/// Follows the likeliest arcs back from each terminal, for as long as they are nearly whole.
fn overlong_paths(choices: &Choices, point: &Solution) -> Vec<(Row, f64)> {
    let (graph, likeliest) = (&choices.graph, point.likeliest(choices));
    let mut cuts = Vec::new();
    for (terminal, longest) in choices.longest_detour.iter().enumerate() {
        let Some(mut room) = *longest else { continue };
        let (mut arcs, mut vertex, mut violation) = (Vec::new(), terminal, 1.0);
        while room >= 0 && violation > LEAST_VIOLATION {
            let arc = likeliest[vertex];
            let Some(own) = graph
                .arcs
                .get(arc as usize)
                .filter(|own| own.kind == Kind::Trench && !arcs.contains(&arc))
            else {
                break;
            };
            room -= graph.hops[arc as usize].detour;
            violation -= 1.0 - point.dug[arc as usize];
            vertex = own.tail as usize;
            arcs.push(arc);
        }
        if room < 0 && violation > LEAST_VIOLATION && !arcs.is_empty() {
            arcs.reverse();
            cuts.push((Row::Overlong { arcs }, violation));
        }
    }
    cuts
}

pub fn trace_cut(journal: &mut Journal, node: u32, choices: &Choices, cut: &Row, violation: f64) {
    let graph = &choices.graph;
    journal.trace(TraceDetail::Steps, node, || {
        let ends = |arcs: &[u32]| {
            arcs.iter()
                .flat_map(|&arc| [graph.arcs[arc as usize].tail, graph.arcs[arc as usize].head])
                .collect()
        };
        let (family, mut vertices): (Family, Vec<u32>) = match cut {
            Row::Load { set, .. } => (Family::Load, set.clone()),
            Row::Feed { arc, .. } => (Family::Feed, ends(&[*arc])),
            Row::Clique { arcs } => (Family::Crossing, ends(&arcs[..2])),
            Row::Overlong { arcs } => (Family::Reach, ends(arcs)),
            Row::Path { terminal, .. } | Row::Reach { terminal } => (Family::Path, vec![*terminal]),
            Row::Opened { terminal, opening } => (
                Family::Share,
                vec![graph.arcs[*opening as usize].head, *terminal],
            ),
            Row::Entry { set, .. } => (Family::Connectivity, set.clone()),
            _ => (Family::Connectivity, Vec::new()),
        };
        if family == Family::Reach {
            vertices.dedup();
        }
        Traced::Cut {
            family,
            terminal: vertices.last().copied().unwrap_or(1),
            violation,
            vertices,
            terms: Vec::new(),
        }
    });
}
