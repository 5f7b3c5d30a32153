//! The most trenches that lead on from a terminal. With 1, the layout is of radial strings.
//!
//! To count them is weak, since a sliver of a full trench can feed many light ones. So the cuts tie
//! the loads that lead on to the load that comes in. With one branch, they say that it carries just
//! what is left, as in the models of vehicle routing by loads (Godinho, Gouveia and Magnanti, 2008).

use super::{Constraint, Decided};
use crate::certificate::RowRecord;
use crate::collections::{Lists, NONE};
use crate::error::{listed, quoted};
use crate::figures::counted;
use crate::model::Kind;
use crate::problem::{Problem, Role};
use crate::solver::capacitated::{Choices, Column, Row, Selection, Solution};
use crate::solver::tuning::limited::LEAST_VIOLATION;
use crate::trace::Family;

pub struct Branches;

/// Each branch of a terminal counts its cables above `from`, up to `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ramp {
    pub terminal: u32,
    branches: u32,
    pub from: u32,
    pub to: u32,
}

impl Ramp {
    #[inline]
    pub fn of(self, load: u32) -> i64 {
        (load.clamp(self.from, self.to) - self.from).into()
    }

    /// The most that the branches can count, if so many cables lead on. Of two that are both part
    /// of the way up, one can give cables to the other at no loss. So it is best to fill one after
    /// another.
    #[inline]
    pub fn most_of(self, onward: u32) -> i64 {
        let full = (onward / self.to).min(self.branches);
        let rest = if full < self.branches {
            onward % self.to
        } else {
            0
        };
        i64::from(full) * self.of(self.to) + self.of(rest)
    }
}

impl Constraint for Branches {
    fn objection(&self, problem: &Problem, _: &[f64]) -> Option<String> {
        if !problem.limits_branches() {
            return None;
        }
        too_many_leaves(problem)
            .or_else(|| behind_leaves(problem))
            .or_else(|| forced_to_fork(problem))
    }

    fn cuts(&self, choices: &Choices, _: &Selection, point: &Solution) -> Vec<(Row, f64)> {
        if choices.max_branches.iter().all(Option::is_none) {
            return Vec::new();
        }
        let by = |end: fn(&Column) -> u32| {
            let real = point
                .support
                .iter()
                .filter(|entry| entry.0.kind == Kind::Trench);
            Lists::new(
                choices.graph.len(),
                real.map(|&entry| (end(&entry.0), entry)),
            )
        };
        let (entering, leaving) = (by(|column| column.head), by(|column| column.tail));
        let mut cuts = Vec::new();
        for (terminal, most) in (0..).zip(&choices.max_branches) {
            let Some(most) = *most else { continue };
            let ramps = ramps(
                choices,
                terminal,
                most,
                [entering.of(terminal), leaving.of(terminal)],
            );
            let excess = leaving
                .of(terminal)
                .iter()
                .map(|entry| entry.1)
                .sum::<f64>()
                - f64::from(most);
            if ramps.is_empty() && excess > LEAST_VIOLATION {
                cuts.push((count(choices, terminal, most), excess));
            }
            cuts.extend(ramps);
        }
        cuts
    }

    fn cut_off(&self, decided: &Decided) -> Option<Row> {
        let choices = decided.choices;
        let mut leaving = vec![0; choices.graph.len()];
        decided.arcs[1..].iter().find_map(|&arc| {
            let tail = choices.graph.arcs[arc as usize].tail;
            leaving[tail as usize] += 1;
            let most = choices.max_branches[tail as usize]?;
            (leaving[tail as usize] > most).then(|| count(choices, tail, most))
        })
    }
}

fn count(choices: &Choices, terminal: u32, most: u32) -> Row {
    let leaving = choices.graph.out_arcs.of(terminal).to_vec();
    Row::at_most(most.into(), leaving, RowRecord::Branches(terminal))
        .into_cut(Family::Branches, vec![terminal])
}

/// The violated ramps at a terminal: each that is a single step, and the worst of the others.
fn ramps(
    choices: &Choices,
    terminal: u32,
    branches: u32,
    [entering, leaving]: [&[(Column, f64)]; 2],
) -> Vec<(Row, f64)> {
    let onward = |column: &Column| column.most - choices.cables(terminal);
    let cut = |from: u32, to: u32| {
        let ramp = Ramp {
            terminal,
            branches,
            from,
            to,
        };
        let used = leaving
            .iter()
            .map(|(column, value)| value * ramp.of(column.least) as f64);
        let allowed = entering
            .iter()
            .map(|(column, value)| value * ramp.most_of(onward(column)) as f64);
        let violation = (used.sum::<f64>() - allowed.sum::<f64>()) / f64::from(to - from);
        (violation > LEAST_VIOLATION).then_some((Row::Onward(ramp), violation))
    };
    let mut loads: Vec<u32> = leaving.iter().map(|entry| entry.0.least).collect();
    loads.push(0);
    loads.sort_unstable();
    loads.dedup();
    let mut cuts: Vec<_> = loads[1..]
        .iter()
        .filter_map(|&to| cut(to - 1, to))
        .collect();
    // With one branch, each ramp is a sum of steps.
    let tops = loads.iter().copied().filter(|_| branches > 1);
    let slopes = tops.flat_map(|to| loads.iter().map(move |&from| (from, to)));
    let slopes = slopes
        .filter(|(from, to)| from + 1 < *to)
        .filter_map(|(from, to)| cut(from, to));
    cuts.extend(slopes.max_by(|a, b| a.1.total_cmp(&b.1)));
    cuts
}

fn is_leaf(problem: &Problem, vertex: u32) -> bool {
    problem.limits_at(vertex).max_branches == Some(0)
}

/// If nothing forks, each terminal needs a feeder of its own.
fn too_many_leaves(problem: &Problem) -> Option<String> {
    let is_root = |&at: &u32| problem.vertices()[at as usize].role == Role::Root;
    let mut others = (0..problem.vertex_count() as u32).filter(|at| !is_root(at));
    let feeders = |root: u32| problem.limits_at(root).max_feeders.map(u64::from);
    let (leaves, feeders) = (
        others.clone().count(),
        problem.network.roots().map(feeders).sum::<Option<u64>>()?,
    );
    (others.all(|at| is_leaf(problem, at)) && leaves as u64 > feeders).then(|| {
        format!(
            "with no branches, {} need as many feeders, and {feeders} are allowed; raise ⟦--max-branches⟧ to 1, or ⟦--max-feeders⟧ to {}",
            counted(leaves, "terminal"),
            leaves.div_ceil(problem.network.roots().count())
        )
    })
}

fn behind_leaves(problem: &Problem) -> Option<String> {
    let (neighbours, count) = (problem.network.neighbours(), problem.vertex_count() as u32);
    let (mut is_reached, mut pending) = (vec![false; count as usize], Vec::new());
    for root in problem.network.roots() {
        is_reached[root as usize] = true;
        pending.push(root);
    }
    while let Some(from) = pending.pop() {
        let mut found = Vec::new();
        neighbours.each(
            from,
            |to| !is_reached[to as usize],
            |_, edge| found.push(edge.other_end(from)),
        );
        for to in found {
            if !std::mem::replace(&mut is_reached[to as usize], true) && !is_leaf(problem, to) {
                pending.push(to);
            }
        }
    }
    let needed = problem.network.needed();
    let cut_off = (0..count).filter(|&at| needed[at as usize] && !is_reached[at as usize]);
    let names: Vec<&str> = cut_off.map(|at| problem.name(at)).collect();
    (!names.is_empty()).then(|| {
        format!(
            "every way to {} leads through a terminal that may have no branches; raise ⟦--max-branches⟧ to 1",
            listed(names)
        )
    })
}

/// A terminal needs a branch into each piece that only it joins to the roots. Depth-first search
/// finds those (Hopcroft and Tarjan, 1973).
fn forced_to_fork(problem: &Problem) -> Option<String> {
    let crate::problem::Edges::Listed(edges) = &problem.network.edges else {
        return None;
    };
    let source = problem.vertex_count() as u32;
    let openings = problem.network.roots().map(|root| (source, root));
    let pairs = edges
        .iter()
        .map(|edge| (edge.from, edge.to))
        .chain(openings);
    let next = Lists::new(
        source as usize + 1,
        pairs.flat_map(|(a, b)| [(a, b), (b, a)]),
    );
    // By vertex: its depth, and the least depth that an edge from its subtree leads back to.
    let (mut depth, mut low) = (
        vec![NONE; source as usize + 1],
        vec![0; source as usize + 1],
    );
    let (mut is_needed, mut pieces) = (problem.network.needed(), vec![0; source as usize + 1]);
    is_needed.push(false);
    depth[source as usize] = 0;
    let mut path = vec![(source as usize, next.of(source).iter())];
    while let Some((vertex, onward)) = path.last_mut() {
        let vertex = *vertex;
        if let Some(&other) = onward.next() {
            let at = other as usize;
            if depth[at] == NONE {
                (depth[at], low[at]) = (path.len() as u32, path.len() as u32);
                path.push((at, next.of(other).iter()));
            }
            low[vertex] = low[vertex].min(depth[at]);
            continue;
        }
        path.pop();
        if let Some(&(parent, _)) = path.last() {
            pieces[parent] += u32::from(low[vertex] >= depth[parent] && is_needed[vertex]);
            low[parent] = low[parent].min(low[vertex]);
            is_needed[parent] |= is_needed[vertex];
        }
    }
    let is_overtaxed = |&at: &u32| {
        let most = problem.limits_at(at).max_branches;
        most.is_some_and(|most| pieces[at as usize] > most)
    };
    let worst = (0..source)
        .filter(is_overtaxed)
        .max_by_key(|&at| pieces[at as usize])?;
    Some(format!(
        "{0} is the only way to {1} separate parts of the site, and needs a branch for each; raise ⟦--max-branches⟧ or its max_branches to {1}, or add edges",
        quoted(problem.name(worst)),
        pieces[worst as usize]
    ))
}
