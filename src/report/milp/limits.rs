//! The limits on the layout, as rows of the directed multicommodity model.

use super::{Arc, Milp};
use crate::collections::Lists;
use crate::error::{Result, bad_input};
use crate::problem::{Problem, crossing};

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
        for root in problem.network.roots() {
            if let Some(most) = problem.limits_at(root).max_feeders {
                self.row(
                    'L',
                    most.into(),
                    arcs.iter()
                        .filter(|arc| arc.tail == root as usize + 1)
                        .map(|arc| (arc.trench, 1.0)),
                );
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
        }
        Ok(())
    }
}
