//! The paper's two formulations as LPs, with one column `y` for each undirected trench.
//!
//! MFGCTP (equations 1 to 8) is written out in full. MCGCTP (9 to 16) has its flows projected out, as in the directed
//! model. Where a layout may leave vertices out, "n - 1 trenches" no longer holds, and lazy cycle rows take its place.

use crate::collections::NONE;
use crate::lp::{Column, Row, bound_from_duals};
use crate::model::{Arc, CAP, Graph, Kind};
use crate::solver::Formulation;
use crate::solver::context::Context;
use crate::solver::search::cuts::{Columns, Cut, LazyLp};
use crate::solver::search::is_whole;
use crate::trace::Family;
use std::collections::HashMap;

/// Covers rounding in the LP's coefficients, as a share of its range of costs.
const COEFFICIENT_ERROR: f64 = 1e-11;

pub(super) struct Undirected {
    pub lp: LazyLp,
    /// One arc along each trench column.
    pub trenches: Vec<Arc>,
    pub of_arc: Vec<u32>,
    columns: Vec<Column>,
    of_terminal: Option<Vec<u32>>,
    /// The terminals whose cables the rows do not yet hold.
    lazy_terminals: Vec<u32>,
    offset: i128,
    unit: f64,
    longest: f64,
}

impl Undirected {
    pub fn new(context: &Context, graph: &Graph, best: i128) -> Self {
        let offset = graph.base_cost() - graph.constant;
        let unit = (best - offset).max(1) as f64 / graph.len() as f64;
        let longest = if context.options.relaxation_only {
            CAP as f64 / unit
        } else {
            4.0 * graph.len() as f64
        };
        let (mut trenches, mut columns, mut of_arc) =
            (Vec::new(), Vec::new(), vec![NONE; graph.arcs.len()]);
        let mut by_edge = HashMap::new();
        for (index, arc) in graph
            .arcs
            .iter()
            .enumerate()
            .filter(|(_, arc)| arc.kind != Kind::Unused)
        {
            of_arc[index] = *by_edge.entry(arc.id / 2).or_insert_with(|| {
                let required = arc.kind == Kind::Trench
                    && context.model.problem.network.edge(arc.id / 2).required;
                let cost = arc.trench + if required { context.model.penalty } else { 0 };
                let sole_root = arc.kind == Kind::Opening && graph.entering(arc.head).len() == 1;
                let forced = required || sole_root;
                columns.push(Column {
                    cost: (cost as f64 / unit).min(longest),
                    lower: f64::from(forced),
                    upper: 1.0,
                });
                trenches.push(*arc);
                trenches.len() as u32 - 1
            });
        }
        let all_trenches = || (0..).zip(&trenches);
        let mut rows = Vec::new();
        let mut lazy_terminals: Vec<u32> = graph.terminals().collect();
        if lazy_terminals.len() == graph.len() - 1 {
            rows.push(Row::equal(
                all_trenches().map(|(column, _)| (column, 1.0)).collect(),
                lazy_terminals.len() as f64,
            ));
        }
        if let Some(limit) = graph.openings {
            let mut terms: Vec<(u32, f64)> = all_trenches()
                .filter(|(_, arc)| arc.kind == Kind::Opening)
                .map(|(column, _)| (column, -1.0))
                .collect();
            terms.push((columns.len() as u32, 1.0));
            columns.push(Column {
                cost: longest,
                lower: 0.0,
                upper: terms.len() as f64,
            });
            rows.push(Row::at_least(terms, -limit as f64));
        }
        let mut of_terminal = None;
        if context.options.formulation == Formulation::Mfgctp {
            single_commodity(
                graph,
                &of_arc,
                trenches.len(),
                (unit, longest),
                &mut columns,
                &mut rows,
            );
            lazy_terminals.retain(|&terminal| graph.cables[terminal as usize] == 0);
        } else {
            let of_terminal = of_terminal.insert(vec![NONE; graph.len()]);
            for &terminal in &lazy_terminals {
                of_terminal[terminal as usize] = columns.len() as u32;
                columns.push(Column {
                    cost: 1.0,
                    lower: 0.0,
                    upper: longest,
                });
            }
        }
        let lp = LazyLp::new(context.options.lp.start(columns.clone()), rows);
        Self {
            lp,
            trenches,
            of_arc,
            columns,
            of_terminal,
            lazy_terminals,
            offset,
            unit,
            longest,
        }
    }

    /// What the model itself decides of each trench.
    pub fn decided(&self) -> Vec<Option<bool>> {
        self.columns[..self.trenches.len()]
            .iter()
            .map(|column| (column.lower == 1.0).then_some(true))
            .collect()
    }

    pub fn decide(&mut self, decisions: &[Option<bool>]) {
        for (index, decision) in decisions.iter().enumerate() {
            let (lower, upper) =
                decision.map_or((0.0, 1.0), |dug| (f64::from(dug), f64::from(dug)));
            (self.columns[index].lower, self.columns[index].upper) = (lower, upper);
            self.lp.engine.set_bounds(index, lower, upper);
        }
    }

    pub fn point(&self) -> &[f64] {
        &self.lp.engine.values()[..self.trenches.len()]
    }

    /// The point, with each trench's value on both of its arcs.
    pub fn point_by_arc(&self) -> Vec<f64> {
        self.of_arc
            .iter()
            .map(|&column| self.point().get(column as usize).copied().unwrap_or(0.0))
            .collect()
    }

    pub fn estimate(&self) -> f64 {
        self.offset as f64 + self.unit * self.lp.engine.objective()
    }

    pub fn rise_to(&self, cost: i128) -> f64 {
        (cost as f64 - self.estimate()) / self.unit
    }

    /// A bound that holds whatever the engine did.
    pub fn bound(&mut self, context: &Context) -> Option<i128> {
        let duals = self.lp.engine.duals(context.watch)?;
        let rows = self
            .lp
            .model_rows
            .iter()
            .chain(self.lp.cuts.iter().map(|(cut, _)| &cut.row));
        let value = bound_from_duals(&self.columns, rows, &duals);
        let error = COEFFICIENT_ERROR
            * (value.abs() + self.trenches.len().min(self.lazy_terminals.len() + 1) as f64);
        value.is_finite().then(|| {
            self.offset
                + ((value - error) * self.unit)
                    .floor()
                    .clamp(0.0, 4.0 * CAP as f64) as i128
        })
    }

    pub fn violated(&self, context: &Context, graph: &Graph) -> Vec<Cut> {
        let columns = Columns {
            of_arc: &self.of_arc,
            of_terminal: self.of_terminal.as_deref(),
            per_whole: 1.0 / self.unit,
            longest: self.longest,
            real_unit: self.unit / context.model.scale.factor(),
        };
        let mut cuts = columns.violated(
            context,
            graph,
            &self.lazy_terminals,
            &self.point_by_arc(),
            self.lp.engine.values(),
        );
        if cuts.is_empty() && is_whole(self.point()) && !context.options.relaxation_only {
            cuts.extend(self.cycle_row(graph));
        }
        cuts
    }

    /// Strips leaves until only cycles and their connections are left. A forest has fewer trenches than vertices.
    fn cycle_row(&self, graph: &Graph) -> Option<Cut> {
        let mut dug: Vec<usize> = (0..self.trenches.len())
            .filter(|&column| self.point()[column] > 0.5)
            .collect();
        let ends = |&column: &usize| [self.trenches[column].tail, self.trenches[column].head];
        loop {
            let mut degree = vec![0; graph.len()];
            dug.iter()
                .flat_map(ends)
                .for_each(|end| degree[end as usize] += 1);
            let before = dug.len();
            dug.retain(|column| ends(column).iter().all(|&end| degree[end as usize] > 1));
            if dug.len() == before {
                let vertices: Vec<u32> = (0..graph.len() as u32)
                    .filter(|&vertex| degree[vertex as usize] > 0)
                    .collect();
                let row = Row::at_least(
                    dug.iter().map(|&column| (column as u32, -1.0)).collect(),
                    1.0 - vertices.len() as f64,
                );
                return Some(Cut {
                    row,
                    family: Family::Cycle,
                    terminal: *vertices.last()?,
                    priced: false,
                    vertices,
                    weight: 1.0,
                });
            }
        }
    }
}

/// Equations 2, 3 and 5, with flows as shares of all cables.
fn single_commodity(
    graph: &Graph,
    of_arc: &[u32],
    trenches: usize,
    (unit, longest): (f64, f64),
    columns: &mut Vec<Column>,
    rows: &mut Vec<Row>,
) {
    let all_cables = graph.cables.iter().sum::<i64>().max(1) as f64;
    let mut balance = vec![Vec::new(); graph.len()];
    let mut linking: Vec<Vec<(u32, f64)>> = (0..trenches as u32)
        .map(|column| vec![(column, 1.0)])
        .collect();
    for (index, arc) in graph
        .arcs
        .iter()
        .enumerate()
        .filter(|(_, arc)| arc.kind != Kind::Unused)
    {
        let flow = columns.len() as u32;
        columns.push(Column {
            cost: all_cables * (graph.hops[index].detour as f64 / unit).min(longest),
            lower: 0.0,
            upper: 1.0,
        });
        balance[arc.head as usize].push((flow, 1.0));
        balance[arc.tail as usize].push((flow, -1.0));
        linking[of_arc[index] as usize].push((flow, -1.0));
    }
    let balanced = balance
        .into_iter()
        .zip(&graph.cables)
        .skip(1)
        .filter(|(terms, _)| !terms.is_empty());
    rows.extend(balanced.map(|(terms, &cables)| Row::equal(terms, cables as f64 / all_cables)));
    rows.extend(linking.into_iter().map(|terms| Row::at_least(terms, 0.0)));
}
