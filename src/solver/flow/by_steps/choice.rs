//! Choosing the arc that a node of steps branches on.

use super::remainder::Remainder;
use super::scores::{ESTIMATE_RANGE, weights};
use crate::model::Graph;
use crate::solver::search::{Origin, PseudoCosts};
use crate::solver::tuning::search::POWERS;
use ordered_float::OrderedFloat;
use std::collections::HashMap;

pub struct Chooser {
    pseudo_costs: PseudoCosts,
    /// Each arc's place in the part's graph, by id.
    columns: HashMap<u32, usize>,
}

impl Chooser {
    pub fn new(graph: &Graph) -> Self {
        Self {
            pseudo_costs: PseudoCosts::new(graph.arcs.len()),
            columns: graph.arcs.iter().map(|arc| arc.id).zip(0..).collect(),
        }
    }

    pub fn learn(&mut self, origin: &Origin, value: f64) {
        self.pseudo_costs.learn(origin, value);
    }

    /// An arc that is far from whole, by its pseudo-costs and its weight. Only those count that
    /// `is_allowed` accepts.
    pub fn choose(
        &self,
        node: &Remainder,
        value: i128,
        is_allowed: impl Fn(usize) -> bool,
    ) -> Option<(usize, Origin)> {
        let (graph, estimate) = (&node.graph, node.method.estimate());
        let weights = weights(node);
        let origin = |arc: usize| Origin {
            column: self.columns[&graph.arcs[arc].id],
            up: true,
            value: estimate[arc].clamp(ESTIMATE_RANGE.0, ESTIMATE_RANGE.1),
            objective: value as f64,
        };
        let (of_fractionality, of_history) = POWERS;
        let score = |&arc: &usize| {
            let Origin { column, value, .. } = origin(arc);
            let (fractionality, history) = (
                value * (1.0 - value),
                self.pseudo_costs.relative_gain(column),
            );
            let score =
                power(fractionality, of_fractionality) * power(history, of_history) * weights[arc];
            // The likeliest root first, if any is undecided.
            (
                graph.decides_root(arc).then_some(OrderedFloat(value)),
                OrderedFloat(score),
            )
        };
        let arcs_in = graph.vertices().map(|vertex| graph.entering(vertex));
        let arcs = arcs_in
            .filter(|arcs| arcs.len() > 1)
            .flatten()
            .filter(|&arc| is_allowed(arc));
        arcs.max_by_key(score).map(|arc| (arc, origin(arc)))
    }
}

/// Unlike `powi`, this rounds alike on every platform.
fn power(base: f64, exponent: usize) -> f64 {
    std::iter::repeat_n(base, exponent).product()
}
