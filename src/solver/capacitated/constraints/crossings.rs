//! No trench passes from one side of another to its other side.

use super::{Arc, Arcs, Constraint, Decided, Penalty};
use crate::certificate::{RowRecord, gaps};
use crate::collections::Lists;
use crate::geometry::Hand;
use crate::model::Kind;
use crate::problem::contacts::{contacts, string_across};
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
        let mut cuts = cliques(choices, left, point);
        let either_way = |arc: u32| {
            both_ways(choices, arc)
                .map(|own| point.dug[own as usize])
                .sum()
        };
        cuts.extend(across(choices, point.trenches(), either_way));
        cuts
    }

    fn cut_off(&self, decided: &Decided) -> Option<Row> {
        let choices = Some(decided.choices).filter(|choices| choices.forbids_crossings())?;
        let mut trenches = decided.arcs[1..].to_vec();
        trenches.retain(|&arc| choices.graph.arcs[arc as usize].kind == Kind::Trench);
        let of_two = trenches.iter().enumerate().find_map(|(place, &first)| {
            let mut later = trenches[place + 1..].iter();
            let &second = later.find(|&&second| clash(choices, first, second))?;
            Some(clique(choices, vec![first, second]))
        });
        of_two.or_else(|| Some(across(choices, trenches, |_| 1.0).pop()?.0))
    }
}

fn both_ways(choices: &Choices, arc: u32) -> impl Iterator<Item = u32> {
    let back = choices.reverse[arc as usize];
    [arc].into_iter().chain((back != arc).then_some(back))
}

/// No layout has both a trench and all of a string that crosses it at a point. `dug` gives the
/// value of each of the `trenches`, either way.
fn across(choices: &Choices, mut trenches: Vec<u32>, dug: impl Fn(u32) -> f64) -> Vec<(Row, f64)> {
    let arcs = &choices.graph.arcs;
    trenches.order_by_key(|&arc| arcs[arc as usize].id);
    trenches.dedup_by_key(|arc| arcs[*arc as usize].id / 2);
    let lines: Vec<_> = trenches
        .iter()
        .map(|&arc| choices.line(arc).to_vec())
        .collect();
    // A line follows the first arc of its edge.
    let ends = trenches.iter().map(|&arc| match arcs[arc as usize] {
        own if own.id % 2 == 0 => [own.tail, own.head],
        own => [own.head, own.tail],
    });
    let slack = |place: u32| (1.0 - dug(trenches[place as usize])).max(0.0);
    let mut cuts = Vec::new();
    for (&crossed, own) in trenches
        .iter()
        .zip(contacts(&lines, &ends.collect::<Vec<_>>()))
    {
        let Some(found) = string_across(&own, slack) else {
            continue;
        };
        let violation = dug(crossed) - found.slack;
        if violation > LEAST_VIOLATION {
            let string: Vec<u32> = found
                .trenches
                .iter()
                .map(|&place| trenches[place as usize])
                .collect();
            let edge = |&arc: &u32| arcs[arc as usize].id / 2;
            let record = RowRecord::Across(
                edge(&crossed),
                found.vertex,
                string.iter().map(edge).collect(),
            );
            let members = string
                .iter()
                .chain([&crossed])
                .flat_map(|&arc| both_ways(choices, arc));
            let vertices = [choices.ends_of(&[crossed]), vec![found.vertex]].concat();
            let row = Row::at_most(string.len() as i64, members.collect(), record);
            cuts.push((row.into_cut(Family::Across, vertices), violation));
        }
    }
    cuts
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

/// Which of the near edges cross. An edge has the number of its two arcs, halved.
pub struct Conflicts {
    crossing: Lists<u32>,
    /// For each edge, those that end within its route and leave it to the left, and to the right.
    /// Local search takes any two of opposite sides for a string across. Some are none, and those
    /// layouts are left to the LP.
    beside: [Lists<u32>; 2],
    /// For each edge, those that it is beside.
    touched: Lists<u32>,
    count: usize,
}

impl Conflicts {
    /// `None` if trenches may cross.
    pub fn new(problem: &Problem, arcs: &Arcs) -> Option<Self> {
        if !problem.scenario.limits.no_crossings {
            return None;
        }
        let (network, count) = (&problem.network, arcs.all.len() / 2);
        let trenches = arcs.all.iter().step_by(2).filter(|arc| !arc.is_opening());
        let ends: Vec<_> = trenches.clone().map(|arc| [arc.tail, arc.head]).collect();
        let lines = trenches.map(|arc| network.polyline(&network.edge(arc.edge), arc.tail));
        let lines: Vec<_> = lines.collect();
        let (pairs, contacts) = (crossing::pairs(&lines), contacts(&lines, &ends));
        let sides = [Hand::Left, Hand::Right].map(|hand| {
            let all = (0..)
                .zip(&contacts)
                .flat_map(|(edge, own)| own.iter().map(move |own| (edge, own)));
            let on_side = all.filter(|(_, contact)| contact.hand == hand);
            Vec::from_iter(on_side.map(|(edge, contact)| (edge, contact.other)))
        });
        let mut touched: Vec<_> = sides
            .iter()
            .flatten()
            .map(|&(edge, other)| (other, edge))
            .collect();
        touched.sort_unstable();
        touched.dedup();
        Some(Self {
            crossing: Lists::new(count, pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)])),
            beside: sides.map(|pairs| Lists::new(count, pairs.into_iter())),
            touched: Lists::new(count, touched.into_iter()),
            count,
        })
    }

    /// The crossings that an edge adds to those that are dug, whether it is among them or not.
    #[inline]
    pub fn added_by(&self, edge: u32, is_dug: &[bool]) -> i64 {
        let crossed = self
            .crossing
            .of(edge)
            .iter()
            .filter(|&&other| is_dug[other as usize]);
        let is_straddled = |crossed: u32, with_it: bool| {
            let is_there = |&other: &u32| {
                if other == edge {
                    with_it
                } else {
                    is_dug[other as usize]
                }
            };
            self.beside
                .iter()
                .all(|side| side.of(crossed).iter().any(is_there))
        };
        let touched = self
            .touched
            .of(edge)
            .iter()
            .filter(|&&other| is_dug[other as usize]);
        let completed =
            touched.filter(|&&other| is_straddled(other, true) && !is_straddled(other, false));
        (crossed.count() + completed.count()) as i64 + i64::from(is_straddled(edge, false))
    }
}

/// The crossings among the dug trenches.
#[derive(Clone)]
pub struct Crossed {
    conflicts: Option<std::sync::Arc<Conflicts>>,
    /// For each edge, whether it is dug, and whether the `excess` counts it so.
    is_dug: Vec<bool>,
    is_counted: Vec<bool>,
    unsettled: Vec<u32>,
    excess: i64,
}

impl Crossed {
    pub fn new(conflicts: Option<std::sync::Arc<Conflicts>>) -> Self {
        let count = conflicts.as_ref().map_or(0, |conflicts| conflicts.count);
        Self {
            conflicts,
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
        if self.conflicts.is_some() {
            self.is_dug[number as usize / 2] = sign > 0;
            self.unsettled.push(number / 2);
        }
    }

    fn settle(&mut self, _: &[u32]) {
        let Some(conflicts) = &self.conflicts else {
            return;
        };
        for edge in self.unsettled.drain(..) {
            let is_dug = self.is_dug[edge as usize];
            if std::mem::replace(&mut self.is_counted[edge as usize], is_dug) != is_dug {
                self.excess +=
                    conflicts.added_by(edge, &self.is_counted) * if is_dug { 1 } else { -1 };
            }
        }
    }

    fn forget(&mut self) {
        self.unsettled.clear();
    }
}
