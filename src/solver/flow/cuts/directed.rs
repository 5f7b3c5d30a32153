//! The LP of the directed multicommodity formulation, with the flows projected out as in Benders
//! decomposition (Magnanti, Mireault and Wong, 1986).
//!
//! Its columns are `z[a]` for each arc and one for each terminal's detour cost. It starts with "one
//! arc enters each vertex"; flow constraints and connectivity cuts come lazily. It is feasible
//! whenever the arcs hold a layout, so an engine's word that it is not is never needed.

use super::separation::Separator;
use super::{Relaxation, detour_columns, longest, root_limit_row};
use crate::lp::{Column, Row};
use crate::model::{Arc, CAP, Graph, Kind};
use crate::solver::bound::{Entry, Lagrangian, Multipliers};
use crate::solver::context::Context;
use crate::solver::search::{Cut, LazyLp};

pub struct Directed {
    lp: LazyLp,
    separator: Separator,
}

impl Relaxation for Directed {
    fn lp(&self) -> &LazyLp {
        &self.lp
    }

    fn lp_mut(&mut self) -> &mut LazyLp {
        &mut self.lp
    }

    fn trenches<'a>(&'a self, graph: &'a Graph) -> &'a [Arc] {
        &graph.arcs
    }

    fn point(&self) -> &[f64] {
        &self.lp.engine.values()[..self.separator.of_arc.len()]
    }

    fn violated(&self, context: &Context, graph: &Graph) -> Vec<Cut> {
        self.separator
            .violated(context, graph, self.point(), self.lp.engine.values())
    }
}

impl Directed {
    /// `best` is the cost of a layout, and the LP starts from the bound of `multipliers`.
    pub fn new(context: &Context, graph: &Graph, best: i128, multipliers: &Multipliers) -> Self {
        // One arc enters each vertex, so the cheapest is paid in any case.
        let cheapest = |vertex| {
            graph
                .entering(vertex)
                .map(|arc| graph.net_trench(arc))
                .min()
        };
        let cheapest_in: Vec<i64> = (0..graph.len() as u32)
            .map(|vertex| cheapest(vertex).unwrap_or(0))
            .collect();
        let offset = graph.base_cost()
            + cheapest_in
                .iter()
                .map(|&cost| i128::from(cost))
                .sum::<i128>();
        let unit = (best - offset).max(1) as f64 / graph.len() as f64;
        let longest = longest(context, graph, unit);

        let mut columns = Vec::with_capacity(graph.arcs.len() + graph.len());
        for (index, arc) in graph.arcs.iter().enumerate() {
            let cost = (graph.net_trench(index) - cheapest_in[arc.head as usize]) as f64 / unit;
            columns.push(Column {
                cost: cost.min(longest),
                lower: 0.0,
                upper: 1.0,
            });
        }
        let terminals: Vec<u32> = graph.terminals().collect();
        let of_terminal = detour_columns(graph, &terminals, longest, &mut columns);
        let mut rows = Vec::with_capacity(graph.len());
        for vertex in graph.vertices() {
            let terms = graph
                .entering(vertex)
                .map(|arc| (arc as u32, 1.0))
                .collect();
            rows.push(Row::equal(terms, 1.0));
        }
        rows.extend(root_limit_row(graph, &graph.arcs, longest, &mut columns));

        let of_arc = (0..graph.arcs.len() as u32).collect();
        let mut directed = Self {
            lp: LazyLp::new(context.options.lp.start(columns), rows, offset, unit),
            separator: Separator {
                of_arc,
                of_terminal: Some(of_terminal),
                terminals,
                unit,
                longest,
            },
        };
        directed.seed(context, graph, multipliers);
        directed
    }

    /// Each terminal's multipliers are a flow constraint.
    fn seed(&mut self, context: &Context, graph: &Graph, multipliers: &Multipliers) {
        let mut lagrangian = Lagrangian::new(graph);
        if lagrangian.evaluate(context, graph, multipliers).is_none() {
            return;
        }
        let in_units = |cost: i64| cost as f64 / self.separator.unit;
        for &terminal in &self.separator.terminals {
            let length =
                in_units(lagrangian.lengths[terminal as usize]).min(self.separator.longest);
            let paid = multipliers.by_vertex[terminal as usize]
                .iter()
                .filter(|entry| entry.value > 0);
            let tolls = paid
                .map(|entry| (entry.arc, in_units(entry.value).min(length)))
                .collect();
            if length > 0.0
                && let Some(cut) = self
                    .separator
                    .flow_cut(context, graph, terminal, tolls, length)
            {
                self.lp.push(cut.into());
            }
        }
    }

    /// The duals as multipliers: each cut's tolls, weighted by its dual, go to its terminal.
    pub fn multipliers(&mut self, context: &Context, graph: &Graph) -> Option<Multipliers> {
        let duals = self.lp.engine.duals(context.watch)?;
        let (of_model, of_cuts) = duals.split_at_checked(self.lp.model_rows.len())?;
        let whole = |amount: f64| ((amount * self.lp.unit).round() as i64).clamp(0, CAP);
        let mut multipliers = Multipliers::zero(graph);
        for (cut, &dual) in self.lp.cuts().zip(of_cuts) {
            if cut.is_priced && dual > 0.0 {
                let is_real = |arc: u32| {
                    graph
                        .arcs
                        .get(arc as usize)
                        .is_some_and(|arc| arc.kind != Kind::Unused)
                };
                let tolls = cut.row.terms.iter().filter(|term| is_real(term.0));
                let entries = tolls.map(|&(arc, toll)| Entry {
                    arc,
                    value: whole(dual * toll),
                });
                multipliers.by_vertex[cut.terminal as usize].extend(entries);
            }
        }
        multipliers.add_up();
        if graph.openings.is_some() {
            multipliers.root_price = whole(*of_model.last()?);
        }
        Some(multipliers)
    }
}
