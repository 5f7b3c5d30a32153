//! The two formulations of Zyma and others (2016) as LPs, with a column for each undirected trench.
//!
//! MFGCTP (equations 1 to 8) is written out in full. MCGCTP (9 to 16) has its flows projected out,
//! as in the directed model. Where a layout may leave vertices out, "n - 1 trenches" no longer
//! holds, and lazy cycle rows take its place.

use crate::collections::NONE;
use crate::lp::{Column, Row};
use crate::model::{Arc, Graph, Kind};
use crate::solver::Formulation;
use crate::solver::bound::Proven;
use crate::solver::bound::undirected::{ScaledLp, by_duals};
use crate::solver::ceilings::QUICKLY_BUILT_EDGES;
use crate::solver::context::Context;
use crate::solver::flow::cuts::Separator;
use crate::solver::flow::cuts::{Relaxation, detour_columns, longest, root_limit_row};
use crate::solver::search::{Cut, LazyLp, is_whole};
use crate::trace::Family;

/// For the memory limit.
const BYTES_PER_UNDIRECTED_EDGE: usize = 900;

pub struct Undirected {
    lp: LazyLp,
    separator: Separator,
    /// One arc along each trench column.
    trenches: Vec<Arc>,
    columns: Vec<Column>,
}

impl Relaxation for Undirected {
    fn lp(&self) -> &LazyLp {
        &self.lp
    }

    fn lp_mut(&mut self) -> &mut LazyLp {
        &mut self.lp
    }

    fn trenches<'a>(&'a self, _: &'a Graph) -> &'a [Arc] {
        &self.trenches
    }

    fn point(&self) -> &[f64] {
        &self.lp.engine.values()[..self.trenches.len()]
    }

    fn violated(&self, context: &Context, graph: &Graph) -> Vec<Cut> {
        let values = self.lp.engine.values();
        let mut cuts = self
            .separator
            .violated(context, graph, &self.point_by_arc(), values);
        if cuts.is_empty() && is_whole(self.point()) && !context.options.relaxation_only {
            cuts.extend(self.cycle_row(graph));
        }
        cuts
    }
}

impl Undirected {
    /// `best` is the cost of a layout. `None` if a limit comes while a large LP is built.
    pub fn new(context: &Context, graph: &Graph, best: i128) -> Option<Self> {
        let edge_count = context.model.problem.edge_count();
        let must_stop = || edge_count > QUICKLY_BUILT_EDGES && context.watch.stopped();
        if !context
            .watch
            .affords(BYTES_PER_UNDIRECTED_EDGE * edge_count)
            || must_stop()
        {
            return None;
        }
        let offset = graph.base_cost() - graph.constant;
        let unit = (best - offset).max(1) as f64 / graph.len() as f64;
        let longest = longest(context, graph, unit);
        let (trenches, of_arc) = trenches_of(graph);
        let column = |arc: &Arc| trench_column(context, graph, arc, unit, longest);
        let mut columns: Vec<Column> = trenches.iter().map(column).collect();
        let terminals: Vec<u32> = graph.terminals().collect();
        let mut rows = Vec::new();
        if terminals.len() == graph.len() - 1 {
            let all_trenches = (0..trenches.len() as u32)
                .map(|column| (column, 1.0))
                .collect();
            rows.push(Row::equal(all_trenches, terminals.len() as f64));
        }
        rows.extend(root_limit_row(graph, &trenches, longest, &mut columns));
        let mut separator = Separator {
            of_arc,
            of_terminal: None,
            terminals,
            unit,
            longest,
        };
        if must_stop() {
            return None;
        }
        if context.options.formulation == Formulation::Mfgctp {
            rows.extend(single_commodity(
                graph,
                &separator,
                trenches.len(),
                &mut columns,
            ));
            separator
                .terminals
                .retain(|&terminal| graph.cables[terminal as usize] == 0);
        } else {
            let of_terminal = detour_columns(graph, &separator.terminals, longest, &mut columns);
            separator.of_terminal = Some(of_terminal);
        }
        if must_stop() {
            return None;
        }
        let lp = LazyLp::new(
            context.options.lp.start(columns.clone()),
            rows,
            offset,
            unit,
        );
        (!must_stop()).then_some(Self {
            lp,
            separator,
            trenches,
            columns,
        })
    }

    pub fn column_of_arc(&self) -> &[u32] {
        &self.separator.of_arc
    }

    /// What the model itself decides of each trench.
    pub fn decided(&self) -> Vec<Option<bool>> {
        let is_forced = |column: &Column| (column.lower == 1.0).then_some(true);
        self.columns[..self.trenches.len()]
            .iter()
            .map(is_forced)
            .collect()
    }

    pub fn decide(&mut self, dug: &[Option<bool>]) {
        for (index, (column, dug)) in self.columns.iter_mut().zip(dug).enumerate() {
            column.lower = f64::from(*dug == Some(true));
            column.upper = f64::from(*dug != Some(false));
            self.lp.engine.set_bounds(index, column.lower, column.upper);
        }
    }

    /// The point, with each trench's value on both of its arcs.
    pub fn point_by_arc(&self) -> Vec<f64> {
        let value = |&column: &u32| self.point().get(column as usize).copied().unwrap_or(0.0);
        self.separator.of_arc.iter().map(value).collect()
    }

    /// A bound that holds whatever the engine did.
    pub fn bound(&mut self, context: &Context) -> Proven {
        let Some(duals) = self.lp.engine.duals(context.watch) else {
            return Proven::NOTHING;
        };
        let lp = ScaledLp {
            columns: &self.columns,
            rows: self
                .lp
                .model_rows
                .iter()
                .chain(self.lp.cuts().map(|cut| &cut.row)),
            offset: self.lp.offset,
            unit: self.lp.unit,
            terms: self.trenches.len().min(self.separator.terminals.len() + 1),
        };
        let step = (!context.options.relaxation_only).then_some(context.model.scale);
        by_duals(step, lp, &duals)
    }

    /// Strips leaves until only cycles and their connections are left. A forest has fewer trenches
    /// than vertices.
    fn cycle_row(&self, graph: &Graph) -> Option<Cut> {
        let is_dug = |&column: &usize| self.point()[column] > 0.5;
        let mut dug: Vec<usize> = (0..self.trenches.len()).filter(is_dug).collect();
        let ends = |&column: &usize| [self.trenches[column].tail, self.trenches[column].head];
        let degrees = loop {
            let mut degrees = vec![0; graph.len()];
            for end in dug.iter().flat_map(ends) {
                degrees[end as usize] += 1;
            }
            let before = dug.len();
            dug.retain(|column| ends(column).iter().all(|&end| degrees[end as usize] > 1));
            if dug.len() == before {
                break degrees;
            }
        };
        let is_left = |&vertex: &u32| degrees[vertex as usize] > 0;
        let vertices: Vec<u32> = (0..graph.len() as u32).filter(is_left).collect();
        let terms = dug.iter().map(|&column| (column as u32, -1.0)).collect();
        Some(Cut {
            row: Row::at_least(terms, 1.0 - vertices.len() as f64),
            family: Family::Cycle,
            terminal: *vertices.last()?,
            is_priced: false,
            vertices,
            weight: 1.0,
        })
    }
}

/// One arc of each edge or opening, and the place among those of every arc's own.
fn trenches_of(graph: &Graph) -> (Vec<Arc>, Vec<u32>) {
    let last_edge = graph.arcs.iter().map(|arc| arc.id / 2).max().unwrap_or(0);
    let mut of_edge = vec![NONE; last_edge as usize + 1];
    let (mut trenches, mut of_arc) = (Vec::new(), vec![NONE; graph.arcs.len()]);
    for (index, arc) in graph.arcs.iter().enumerate() {
        if arc.kind != Kind::Unused {
            let column = &mut of_edge[arc.id as usize / 2];
            if *column == NONE {
                *column = trenches.len() as u32;
                trenches.push(*arc);
            }
            of_arc[index] = *column;
        }
    }
    (trenches, of_arc)
}

/// A required edge is a bound here, so it gets its discount back.
fn trench_column(context: &Context, graph: &Graph, arc: &Arc, unit: f64, longest: f64) -> Column {
    let model = context.model;
    let is_required = arc.kind == Kind::Trench
        && model.penalty > 0
        && model.problem.network.edge(arc.id / 2).required;
    let is_sole_root = arc.kind == Kind::Opening && graph.entering(arc.head).len() == 1;
    let cost = arc.trench + if is_required { model.penalty } else { 0 };
    Column {
        cost: (cost as f64 / unit).min(longest),
        lower: f64::from(is_required || is_sole_root),
        upper: 1.0,
    }
}

/// Adds a flow for each arc, as a share of all cables, and returns equations 2, 3 and 5.
fn single_commodity(
    graph: &Graph,
    separator: &Separator,
    trenches: usize,
    columns: &mut Vec<Column>,
) -> Vec<Row> {
    let all_cables = graph.cables.iter().sum::<i64>().max(1) as f64;
    let mut balances = vec![Vec::new(); graph.len()];
    let linking_row = |column| Row::at_least(vec![(column, 1.0)], 0.0);
    let mut linking: Vec<Row> = (0..trenches as u32).map(linking_row).collect();
    for (index, arc) in graph.arcs.iter().enumerate() {
        if arc.kind == Kind::Unused {
            continue;
        }
        let flow = columns.len() as u32;
        let detour = (graph.hops[index].detour as f64 / separator.unit).min(separator.longest);
        columns.push(Column {
            cost: all_cables * detour,
            lower: 0.0,
            upper: 1.0,
        });
        balances[arc.head as usize].push((flow, 1.0));
        balances[arc.tail as usize].push((flow, -1.0));
        linking[separator.of_arc[index] as usize]
            .terms
            .push((flow, -1.0));
    }
    let mut rows = Vec::new();
    for (terms, &cables) in balances.into_iter().zip(&graph.cables).skip(1) {
        if !terms.is_empty() {
            rows.push(Row::equal(terms, cables as f64 / all_cables));
        }
    }
    rows.extend(linking);
    rows
}
