//! No trench passes from one side of another to its other side.

use super::{Arc, Arcs, Constraint, Decided, Penalty};
use crate::certificate::{RowRecord, gaps};
use crate::collections::Lists;
use crate::model::Kind;
use crate::problem::{Problem, crossing};
use crate::solver::capacitated::{Choices, Row, Selection, Solution};
use crate::solver::tuning::limited::LEAST_VIOLATION;
use crate::sorting::Order;
use crate::trace::Family;
use std::collections::HashSet;

pub struct Crossings;

impl Constraint for Crossings {
    fn objection(&self, problem: &Problem, _: &[f64]) -> Option<String> {
        required_edges_cross(problem)
    }

    fn cuts(&self, choices: &Choices, left: &Selection, point: &Solution) -> Vec<(Row, f64)> {
        if !choices.forbids_crossings() {
            return Vec::new();
        }
        cliques(choices, left, point)
    }

    fn cut_off(&self, decided: &Decided) -> Option<Row> {
        let choices = Some(decided.choices).filter(|choices| choices.forbids_crossings())?;
        let mut trenches = decided.arcs[1..].to_vec();
        trenches.retain(|&arc| choices.graph.arcs[arc as usize].kind == Kind::Trench);
        trenches.iter().enumerate().find_map(|(place, &first)| {
            let mut later = trenches[place + 1..].iter();
            let &second = later.find(|&&second| clash(choices, first, second))?;
            Some(clique(choices, vec![first, second]))
        })
    }
}

/// Whether no layout has both of these trench arcs: they enter one vertex, close a loop, or cross.
fn clash(choices: &Choices, first: u32, second: u32) -> bool {
    let [a, b] = [first, second].map(|arc| &choices.graph.arcs[arc as usize]);
    a.head == b.head
        || (a.head, a.tail) == (b.tail, b.head)
        || crossing::cross(choices.line(first), choices.line(second))
}

/// Each two of the `arcs` clash, so a layout has at most one (Fischetti and Pisinger, 2018).
fn clique(choices: &Choices, arcs: Vec<u32>) -> Row {
    let record = RowRecord::Clique(gaps(choices.graph.ids(&arcs)));
    let vertices = choices.ends_of(&arcs[..2]);
    Row::at_most(1, arcs, record).into_cut(Family::Crossing, vertices)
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
            if !arcs.contains(&arc) && arcs.iter().all(|&member| clash(choices, member, arc)) {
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
            cuts.push((clique(choices, arcs), violation));
        }
    }
    cuts
}

fn required_edges_cross(problem: &Problem) -> Option<String> {
    let required: Vec<_> = problem
        .network
        .required_edges()
        .filter(|_| problem.scenario.limits.no_crossings)
        .map(|(_, edge)| edge)
        .collect();
    let lines: Vec<_> = required
        .iter()
        .map(|edge| problem.network.polyline(edge, edge.from))
        .collect();
    let [first, second] = crossing::pairs(&lines)
        .first()?
        .map(|index| required[index as usize])
        .map(|edge| problem.pair(edge.from, edge.to));
    Some(format!(
        "the required edges {first} and {second} cross; drop one of them, or ⟦--no-crossings⟧"
    ))
}

/// The pairs of dug trenches that cross. An edge has the number of its two arcs, halved.
#[derive(Clone)]
pub struct Crossed {
    /// For each edge, those that cross it. `None` if that is allowed.
    crossing: Option<std::sync::Arc<Lists<u32>>>,
    /// For each edge, whether it is dug, and whether the `excess` counts it so.
    is_dug: Vec<bool>,
    is_counted: Vec<bool>,
    unsettled: Vec<u32>,
    excess: i64,
}

impl Crossed {
    pub fn new(problem: &Problem, arcs: &Arcs) -> Self {
        let (network, count) = (&problem.network, arcs.all.len() / 2);
        let crossing = problem.scenario.limits.no_crossings.then(|| {
            let trenches = arcs.all.iter().step_by(2).filter(|arc| !arc.is_opening());
            let lines = trenches.map(|arc| network.polyline(&network.edge(arc.edge), arc.tail));
            let pairs = crossing::pairs(&lines.collect::<Vec<_>>());
            Lists::new(count, pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)])).into()
        });
        Self {
            crossing,
            is_dug: vec![false; count],
            is_counted: vec![false; count],
            unsettled: Vec::new(),
            excess: 0,
        }
    }
}

impl Penalty for Crossed {
    fn excess(&self) -> i64 {
        self.excess
    }

    fn dig(&mut self, number: u32, _: &Arc, _: i64, sign: i32) {
        if self.crossing.is_some() {
            self.is_dug[number as usize / 2] = sign > 0;
            self.unsettled.push(number / 2);
        }
    }

    fn settle(&mut self, _: &[u32]) {
        let Some(crossing) = &self.crossing else {
            return;
        };
        for edge in self.unsettled.drain(..) {
            let is_dug = self.is_dug[edge as usize];
            if std::mem::replace(&mut self.is_counted[edge as usize], is_dug) != is_dug {
                let others = crossing.of(edge).iter();
                let crossed = others.filter(|&&other| self.is_counted[other as usize]);
                self.excess += crossed.count() as i64 * if is_dug { 1 } else { -1 };
            }
        }
    }

    fn forget(&mut self) {
        self.unsettled.clear();
    }
}
