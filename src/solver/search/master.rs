//! The LP of the directed formulation, with the flows projected out.
//!
//! Its columns are `z[a]` for each arc and one for each terminal's detour cost. It starts with "one arc enters each
//! vertex"; flow constraints and connectivity cuts come lazily. It is feasible whenever the arcs hold a layout, so an
//! engine's word that it is not is never needed.

use super::cuts::{Columns, Cut, LazyLp};
use crate::collections::NONE;
use crate::lp::{Column, Row};
use crate::model::{CAP, Graph, Kind};
use crate::solver::bound::{Entry, Lagrangian, Multipliers};
use crate::solver::context::Context;
use std::sync::Arc;

pub(in crate::solver) struct Master {
    pub lp: LazyLp,
    terminals: Vec<u32>,
    of_arc: Vec<u32>,
    of_terminal: Vec<u32>,
    /// A whole cost is `offset + unit * objective`.
    offset: f64,
    unit: f64,
    longest: f64,
}

impl Master {
    /// Costs above a few times what `best` leaves open are lowered to that, for the engine's sake.
    pub fn new(context: &Context, graph: &Graph, best: i128, capped: bool) -> Self {
        let cheapest = |vertex: u32| {
            graph
                .entering(vertex)
                .map(|arc| graph.arcs[arc].trench)
                .min()
                .unwrap_or(0)
        };
        let floors: Vec<i64> = (0..graph.len() as u32).map(cheapest).collect();
        let offset =
            graph.base_cost() + floors.iter().map(|&floor| i128::from(floor)).sum::<i128>();
        let unit = (best - offset).max(1) as f64 / graph.len() as f64;
        let longest = if capped {
            4.0 * graph.len() as f64
        } else {
            CAP as f64 / unit
        };
        let dig = |arc: &crate::model::Arc| Column {
            cost: ((arc.trench - floors[arc.head as usize]) as f64 / unit).min(longest),
            lower: 0.0,
            upper: 1.0,
        };
        let mut columns: Vec<Column> = graph.arcs.iter().map(dig).collect();
        let terminals: Vec<u32> = graph.terminals().collect();
        let mut of_terminal = vec![NONE; graph.len()];
        for &terminal in &terminals {
            of_terminal[terminal as usize] = columns.len() as u32;
            columns.push(Column {
                cost: 1.0,
                lower: 0.0,
                upper: longest,
            });
        }
        let one_in = |vertex: u32| {
            Row::equal(
                graph
                    .entering(vertex)
                    .map(|arc| (arc as u32, 1.0))
                    .collect(),
                1.0,
            )
        };
        let mut rows: Vec<Row> = graph.vertices().map(one_in).collect();
        if let Some(limit) = graph.openings {
            // A root beyond the limit may be had at a prohibitive price.
            let mut terms: Vec<(u32, f64)> = (0..)
                .zip(&graph.arcs)
                .filter(|(_, arc)| arc.kind == Kind::Opening)
                .map(|(arc, _)| (arc, -1.0))
                .collect();
            terms.push((columns.len() as u32, 1.0));
            columns.push(Column {
                cost: longest,
                lower: 0.0,
                upper: terms.len() as f64,
            });
            rows.push(Row::at_least(terms, -limit as f64));
        }
        let lp = LazyLp::new(context.options.lp.start(columns), rows);
        Self {
            lp,
            terminals,
            of_arc: (0..graph.arcs.len() as u32).collect(),
            of_terminal,
            offset: offset as f64,
            unit,
            longest,
        }
    }

    fn columns(&self, context: &Context) -> Columns<'_> {
        Columns {
            of_arc: &self.of_arc,
            of_terminal: Some(&self.of_terminal),
            per_whole: 1.0 / self.unit,
            longest: self.longest,
            real_unit: self.unit / context.model.scale.factor(),
        }
    }

    /// Each terminal's multipliers are a flow constraint; together they give the LP their bound to start from.
    pub fn seed(&mut self, context: &Context, graph: &Graph, multipliers: &Multipliers) {
        let mut lagrangian = Lagrangian::new(graph);
        if lagrangian
            .evaluate(context, graph, &mut multipliers.clone())
            .is_none()
        {
            return;
        }
        let cut = |&terminal: &u32| {
            let length =
                (lagrangian.lengths[terminal as usize] as f64 / self.unit).min(self.longest);
            let entries = multipliers.by_vertex[terminal as usize]
                .iter()
                .filter(|entry| entry.value > 0);
            let tolls =
                entries.map(|entry| (entry.arc, (entry.value as f64 / self.unit).min(length)));
            self.columns(context)
                .flow_cut(terminal, Vec::new(), tolls, length)
                .filter(|_| length > 0.0)
        };
        self.terminals
            .iter()
            .filter_map(cut)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|cut| self.lp.push(Arc::new(cut)));
    }

    pub fn point(&self) -> &[f64] {
        &self.lp.engine.values()[..self.of_arc.len()]
    }

    /// The engine's objective as a whole cost. It steers the search, and proves nothing.
    pub fn estimate(&self) -> f64 {
        self.offset + self.unit * self.lp.engine.objective()
    }

    /// The rise in the engine's objective that would take it to `cost`.
    pub fn rise_to(&self, cost: i128) -> f64 {
        (cost as f64 - self.estimate()) / self.unit
    }

    pub fn violated(&self, context: &Context, graph: &Graph) -> Vec<Cut> {
        self.columns(context).violated(
            context,
            graph,
            &self.terminals,
            self.point(),
            self.lp.engine.values(),
        )
    }

    /// The duals as multipliers: each cut's tolls, weighted by its dual, go to its terminal.
    pub fn multipliers(&mut self, context: &Context, graph: &Graph) -> Option<Multipliers> {
        let duals = self.lp.engine.duals(context.watch)?;
        let whole = |amount: f64| ((amount * self.unit).round() as i64).clamp(0, CAP);
        let mut multipliers = Multipliers::zero(graph);
        let (model_duals, cut_duals) = duals.split_at_checked(self.lp.model_rows.len())?;
        for ((cut, _), &dual) in self
            .lp
            .cuts
            .iter()
            .zip(cut_duals)
            .filter(|((cut, _), dual)| cut.priced && **dual > 0.0)
        {
            let tolls = cut
                .row
                .terms
                .iter()
                .filter(|term| (term.0 as usize) < graph.arcs.len());
            multipliers.by_vertex[cut.terminal as usize].extend(tolls.map(|&(arc, toll)| Entry {
                arc,
                drift: 0.0,
                value: whole(dual * toll),
            }));
        }
        multipliers.add_up();
        multipliers.root_price = graph
            .openings
            .and(model_duals.last())
            .map_or(0, |&dual| whole(dual));
        Some(multipliers)
    }
}
