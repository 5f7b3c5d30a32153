//! Finding the flow constraints and connectivity cuts that a point violates, for any formulation.

use super::flow::{Flow, Separated, Support};
use crate::lp::Row;
use crate::model::Graph;
use crate::solver::Technique;
use crate::solver::context::Context;
use crate::solver::search::{Cut, is_whole};
use crate::solver::tolerances::LEAST_WEIGHT;
use crate::solver::tuning::SMALL_GRAPH;
use crate::solver::tuning::parallel::BATCH;
use crate::trace::Family;
use std::collections::HashSet;

/// A cut that is violated by less is met.
const VIOLATED: f64 = 2e-9;

/// How a formulation's columns relate to a graph.
pub struct Separator {
    /// The trench column of each arc.
    pub of_arc: Vec<u32>,
    /// The column that holds each terminal's detour cost; `None` if the LP has its flows in full.
    pub of_terminal: Option<Vec<u32>>,
    /// The terminals whose cables the first rows do not hold.
    pub terminals: Vec<u32>,
    /// The whole cost of one of the LP's units, in which no length counts as more than `longest`.
    pub unit: f64,
    pub longest: f64,
}

impl Separator {
    /// `detour cost of the terminal + Σ toll × trench >= length`, unless it is left out.
    pub fn flow_cut(
        &self,
        context: &Context,
        graph: &Graph,
        terminal: u32,
        mut tolls: Vec<(u32, f64)>,
        length: f64,
    ) -> Option<Cut> {
        tolls.extend(graph.waiver(terminal).map(|arc| (arc as u32, length)));
        let weight = tolls
            .iter()
            .fold(LEAST_WEIGHT, |most, toll| toll.1.max(most));
        let mut terms = tolls;
        for (arc, toll) in &mut terms {
            *arc = self.of_arc[*arc as usize];
            *toll /= weight;
        }
        terms.push((self.of_terminal.as_ref()?[terminal as usize], 1.0 / weight));
        Some(Cut {
            row: Row::at_least(terms, length / weight),
            family: Family::Flow,
            terminal,
            is_priced: true,
            vertices: Vec::new(),
            weight: weight * (self.unit / context.model.scale.factor()),
        })
    }

    /// `Σ trenches into the set >= 1`, likewise.
    fn connectivity_cut(
        &self,
        graph: &Graph,
        terminal: u32,
        set: Vec<u32>,
        entering: &[u32],
    ) -> Cut {
        let arcs = entering
            .iter()
            .map(|&arc| arc as usize)
            .chain(graph.waiver(terminal));
        let terms = arcs.map(|arc| (self.of_arc[arc], 1.0)).collect();
        Cut {
            row: Row::at_least(terms, 1.0),
            family: Family::Connectivity,
            terminal,
            is_priced: set.iter().any(|&vertex| graph.is_optional(vertex)),
            vertices: set,
            weight: 1.0,
        }
    }

    /// The point is given by arc as `capacity`, and by column as `values`.
    pub fn violated(
        &self,
        context: &Context,
        graph: &Graph,
        capacity: &[f64],
        values: &[f64],
    ) -> Vec<Cut> {
        // A whole point is always checked, or it would pass for a layout.
        let is_whole = is_whole(capacity);
        let wants = |technique| is_whole || context.uses(technique);
        let support = Support::new(graph, capacity, 1.0 / self.unit, self.longest);
        let separate = |flow: &mut Flow, terminal: u32| match flow.separate(&support, terminal) {
            Separated::Priced {
                vertices,
                tolls,
                length,
                ..
            } if wants(Technique::FlowCuts) => Some(Cut {
                vertices,
                ..self.flow_cut(context, graph, terminal, tolls, length)?
            }),
            Separated::Disconnected { set, entering } if wants(Technique::ConnectivityCuts) => {
                Some(self.connectivity_cut(graph, terminal, set, &entering))
            }
            _ => None,
        };
        let in_parallel = self.terminals.len() > SMALL_GRAPH;
        let batches = self
            .terminals
            .chunks(if in_parallel { BATCH } else { SMALL_GRAPH });
        let found = context.threads.map(in_parallel, batches, |terminals| {
            let mut flow = Flow::new(graph);
            let mut cuts = Vec::new();
            for &terminal in terminals {
                if in_parallel && context.watch.stopped() {
                    break;
                }
                if let Some(cut) = separate(&mut flow, terminal)
                    && cut.violation(values) > VIOLATED
                {
                    cuts.push(cut);
                }
            }
            cuts
        });
        let mut sets = HashSet::new();
        let is_new = |cut: &Cut| cut.family == Family::Flow || sets.insert(cut.vertices.clone());
        found.into_iter().flatten().filter(is_new).collect()
    }
}
