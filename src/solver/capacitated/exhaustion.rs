//! The last resort at a node that its LP neither closes nor divides, as where loads or costs differ
//! by more than floating point resolves.
//!
//! The search then decides one arc after another. Once all are decided, the duals that close the
//! node can be written down with no LP: one large dual on whichever row is broken, or else the
//! cost of each vertex's cable on its flow row. So the search always ends with a proof.

use super::duals::Dual;
use super::{Choices, Division, Row, Selection, Start, Tally, constraints};
use crate::collections::{Lists, NONE};
use crate::model::{Kind, Model};
use crate::trace::Subject;
use std::sync::Arc;

/// Duals that add `large` to each choice which a decision on one vertex has ruled out.
pub fn of_decisions(choices: &Choices, start: &Start, large: i64) -> Vec<Dual> {
    let head = |arc: &u32| choices.graph.arcs[*arc as usize].head;
    let is_on_one_vertex = |row: &Row| match row {
        Row::Decision {
            tally, count: 1, ..
        } => tally
            .arcs
            .iter()
            .all(|arc| head(arc) == head(&tally.arcs[0])),
        _ => false,
    };
    let rows = start.rows.cuts().filter(|held| is_on_one_vertex(&held.0));
    rows.map(|held| (held.0.clone(), large)).collect()
}

/// A division on an arc into a vertex that has several left, if one has. `dug` is the LP's point,
/// or empty.
pub fn undecided_arc(choices: &Choices, left: &Selection, dug: &[f64]) -> Option<Division> {
    let has_choice = |&vertex: &u32| left.arcs_into(vertex).nth(1).is_some();
    let vertex = choices.graph.vertices().find(has_choice)?;
    let value = |arc: u32| dug.get(arc as usize).copied().unwrap_or(0.0);
    let arcs = left.arcs_into(vertex).map(|column| column.arc);
    let arc = arcs.min_by(|&a, &b| value(b).total_cmp(&value(a)))?;
    Some(Division::forced(arc, 0, value(arc), None))
}

/// A division between the classes of load on an arc that has several left, if one has.
pub fn undecided_class(choices: &Choices, left: &Selection) -> Option<Division> {
    choices.graph.vertices().find_map(|vertex| {
        let own = &left.columns[left.of_head(vertex)];
        let (lowest, highest) = (own.first()?.least, own.last()?.least);
        let cables = own[own.len() / 2..]
            .iter()
            .map(|column| column.least)
            .find(|&least| least > lowest)?;
        let subject = Subject::Load {
            vertex: vertex - 1,
            cables,
        };
        (lowest < highest).then(|| Division::forced(own[0].arc, cables, 0.0, Some(subject)))
    })
}

impl Division {
    /// On whether an arc is taken with at least so many cables.
    fn forced(arc: u32, least: u32, value: f64, subject: Option<Subject>) -> Self {
        let tally = Tally {
            arcs: vec![arc],
            least,
        };
        Self {
            tally,
            count: 1,
            value,
            arc,
            subject,
        }
    }
}

/// A node with one arc left into each vertex.
pub struct Decided<'a> {
    pub choices: &'a Choices,
    left: &'a Selection,
    /// By vertex.
    pub arcs: Vec<u32>,
    below: Lists<u32>,
    /// The vertices that the source reaches, each after its parent.
    pub reached: Vec<u32>,
}

impl<'a> Decided<'a> {
    /// `None` if some vertex has no arc left.
    pub fn of(choices: &'a Choices, left: &'a Selection) -> Option<Self> {
        let graph = &choices.graph;
        let mut arcs = vec![NONE];
        for vertex in graph.vertices() {
            arcs.push(left.arcs_into(vertex).next()?.arc);
        }
        let taken = arcs[1..].iter().map(|&arc| &graph.arcs[arc as usize]);
        let real = taken.filter(|arc| arc.kind != Kind::Unused);
        let below = Lists::new(graph.len(), real.map(|arc| (arc.tail, arc.head)));
        let reached = subtree(&below, 0).split_off(1);
        Some(Self {
            choices,
            left,
            arcs,
            below,
            reached,
        })
    }

    /// Sets of duals, of which one closes the node unless a class of loads is still to be decided.
    pub fn closing_duals(&self, model: &Model, start: &Start, large: i64) -> Vec<Vec<Dual>> {
        let of_model = start.rows.cuts().map(|held| held.0.clone());
        let mut rows: Vec<Arc<Row>> = of_model
            .filter(|row| !row.is_equation() && !row.is_of_lengths())
            .collect();
        let cuts = constraints::ALL
            .iter()
            .filter_map(|constraint| constraint.cut_off(self));
        rows.extend(self.unreached().into_iter().chain(cuts).map(Arc::new));
        let mut sets: Vec<Vec<Dual>> = rows.into_iter().map(|row| vec![(row, large)]).collect();
        sets.extend(self.misloaded(large));
        sets.push(self.cable_costs(model));
        sets
    }

    fn unreached(&self) -> Option<Row> {
        let mut is_reached = vec![false; self.arcs.len()];
        self.reached
            .iter()
            .for_each(|&vertex| is_reached[vertex as usize] = true);
        let set: Vec<u32> = self
            .choices
            .graph
            .vertices()
            .filter(|&vertex| !is_reached[vertex as usize])
            .collect();
        let holds_needed = set
            .iter()
            .any(|&vertex| self.choices.is_needed[vertex as usize]);
        let is_stranded = |&&vertex: &&u32| {
            let waiver = self.choices.graph.waiver(vertex);
            waiver.is_some_and(|arc| arc != self.arcs[vertex as usize] as usize)
        };
        let terminal = set
            .iter()
            .find(is_stranded)
            .copied()
            .filter(|_| !holds_needed);
        (holds_needed || terminal.is_some()).then_some(Row::Entry { set, terminal })
    }

    /// The trenches from a root to a vertex.
    pub fn path_to(&self, vertex: u32) -> Vec<u32> {
        let arc_into = |vertex: u32| self.arcs[vertex as usize];
        let graph = &self.choices.graph;
        let back = std::iter::successors(Some(arc_into(vertex)), |&arc| {
            Some(arc_into(graph.arcs.get(arc as usize)?.tail))
        });
        let mut path: Vec<u32> = back
            .take_while(|&arc| graph.arcs[arc as usize].kind == Kind::Trench)
            .collect();
        path.reverse();
        path
    }

    /// For a subtree whose cables no class that is left of its arc can carry: too many, or too few.
    fn misloaded(&self, large: i64) -> Option<Vec<Dual>> {
        self.reached.iter().find_map(|&top| {
            let members = subtree(&self.below, top);
            let load: u32 = members
                .iter()
                .map(|&vertex| self.choices.cables(vertex))
                .sum();
            let own = &self.left.columns[self.left.of_head(top)];
            let dual = match load {
                _ if load > own.last()?.most => large,
                _ if load < own.first()?.least => -large,
                _ => return None,
            };
            Some(
                members
                    .into_iter()
                    .map(|vertex| (Arc::new(Row::Flow { vertex }), dual))
                    .collect(),
            )
        })
    }

    /// With these, a load costs nothing on any arc, and each cable pays for its own path.
    fn cable_costs(&self, model: &Model) -> Vec<Dual> {
        let mut costs = vec![0i64; self.arcs.len()];
        for &vertex in &self.reached {
            let arc = &self.choices.graph.arcs[self.arcs[vertex as usize] as usize];
            if arc.kind == Kind::Trench {
                let length = model.problem.network.edge(arc.id / 2).cable;
                let cable = model.scale.whole(model.problem.cable_price(), length);
                costs[vertex as usize] = costs[arc.tail as usize].saturating_add(cable);
            }
        }
        let dual = |&vertex: &u32| (Arc::new(Row::Flow { vertex }), costs[vertex as usize]);
        self.reached.iter().map(dual).collect()
    }
}

/// Each vertex after its parent.
fn subtree(below: &Lists<u32>, top: u32) -> Vec<u32> {
    let (mut members, mut next) = (vec![top], 0);
    while let Some(&vertex) = members.get(next) {
        members.extend(below.of(vertex));
        next += 1;
    }
    members
}
