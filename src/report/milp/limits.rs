//! The limits on the layout, as rows of the directed multicommodity model.

use super::{Arc, Milp};
use crate::collections::Lists;
use crate::error::{Result, bad_input};
use crate::geometry::Hand;
use crate::problem::contacts::{Contact, contacts};
use crate::problem::{Problem, crossing};
use std::collections::BTreeMap;

/// Any two of them may cross, and each such pair is a row.
const MOST_EDGES_KEPT_APART: usize = 6000;

impl Milp {
    /// The columns so far are those of the `arcs`, and then each terminal's flows on them.
    pub(super) fn limits(
        &mut self,
        problem: &Problem,
        arcs: &[Arc],
        terminals: &[usize],
    ) -> Result<()> {
        let flow = |terminal: usize, arc: usize| arcs.len() * (terminal + 1) + arc;
        let (all_cables, sizes) = (problem.all_demand() as f64, problem.sizes.ends());
        for (index, arc) in arcs.iter().enumerate() {
            let edge = arc.edge.map(|edge| problem.network.edge(edge));
            let limit = edge.map_or(
                problem.limits_at(arc.head as u32 - 1).root_capacity,
                |edge| problem.most_cables(&edge),
            );
            let Some(limit) = limit.map(|limit| all_cables.min(limit.into())) else {
                continue;
            };
            let mut room = vec![(arc.trench, -limit)];
            if let Some(edge) = edge.filter(|_| !sizes.is_empty()) {
                self.columns[arc.trench].cost = 0.0;
                room.clear();
                for &size in &sizes {
                    let cost = problem.digging_cost(&edge, size.into())
                        + problem.size_cost(&edge, size.into());
                    room.push((
                        self.column(format!("size{size}_{index}"), cost, true),
                        -limit.min(size.into()),
                    ));
                }
                self.row(
                    'E',
                    0.0,
                    room.iter()
                        .map(|size| (size.0, 1.0))
                        .chain([(arc.trench, -1.0)]),
                );
            }
            let cables = terminals.iter().enumerate().map(|(place, &vertex)| {
                (
                    flow(place, index),
                    problem.vertices()[vertex - 1].demand.into(),
                )
            });
            self.row('L', 0.0, cables.chain(room));
        }
        let leaving = arcs.iter().map(|arc| (arc.tail as u32, arc.trench));
        let leaving = Lists::new(problem.vertex_count() + 1, leaving);
        for vertex in 0..problem.vertex_count() as u32 {
            let limits = problem.limits_at(vertex);
            if let Some(most) = limits.max_feeders.or(limits.max_branches) {
                let columns = leaving.of(vertex + 1).iter();
                self.row('L', most.into(), columns.map(|&column| (column, 1.0)));
            }
        }
        for (place, &terminal) in terminals.iter().enumerate() {
            if let Some(reach) = problem.limits_at(terminal as u32 - 1).reach {
                let length = |(index, arc): (usize, &Arc)| {
                    Some((flow(place, index), problem.network.edge(arc.edge?).cable))
                };
                self.row('L', reach, arcs.iter().enumerate().filter_map(length));
            }
        }
        if problem.scenario.limits.no_crossings {
            if problem.edge_count() > MOST_EDGES_KEPT_APART {
                bad_input!(
                    "with ⟦--no-crossings⟧, a model may have {MOST_EDGES_KEPT_APART} edges; set ⟦--max-edge⟧"
                );
            }
            let along = Lists::new(
                problem.edge_count(),
                arcs.iter().filter_map(|arc| Some((arc.edge?, arc.trench))),
            );
            let lines: Vec<_> = problem
                .network
                .all_edges()
                .map(|edge| problem.network.polyline(&edge, edge.from))
                .collect();
            for pair in crossing::pairs(&lines) {
                self.row(
                    'L',
                    1.0,
                    pair.into_iter()
                        .flat_map(|edge| along.of(edge))
                        .map(|&column| (column, 1.0)),
                );
            }
            let ends = problem.network.all_edges().map(|edge| [edge.from, edge.to]);
            for (edge, own) in (0..).zip(contacts(&lines, &ends.collect::<Vec<_>>())) {
                self.keep_to_one_side(edge, &own, &along);
            }
        }
        Ok(())
    }

    /// Each point that an edge runs through gets a side of it: 1 for the left and 0 for the right.
    /// If the edge is dug, the trenches at that point must agree with it.
    fn keep_to_one_side(&mut self, edge: u32, contacts: &[Contact], along: &Lists<usize>) {
        let mut sides = BTreeMap::new();
        for contact in contacts {
            let mut side = |vertex: u32| {
                let new = || self.column(format!("side{edge}_{vertex}"), 0.0, true);
                *sides.entry(vertex).or_insert_with(new)
            };
            let own = side(contact.ends[0]);
            let (terms, most) = match contact.hand {
                Hand::Left => (vec![(own, -1.0)], 1.0),
                Hand::Right => (vec![(own, 1.0)], 2.0),
                Hand::Along => (vec![(own, 1.0), (side(contact.ends[1]), -1.0)], 2.0),
            };
            let both = [edge, contact.other]
                .into_iter()
                .flat_map(|own| along.of(own));
            self.row('L', most, both.map(|&column| (column, 1.0)).chain(terms));
        }
    }
}
