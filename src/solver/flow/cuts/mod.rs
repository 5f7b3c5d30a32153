//! The linear programs of branch and cut, and their lazy rows.

mod directed;
mod flow;
mod separation;

pub use directed::Directed;
pub use flow::{Flow, Separated, Support};
pub use separation::Separator;

use crate::collections::NONE;
use crate::lp::{Column, Row, Solved};
use crate::model::{Arc, CAP, Graph, Kind};
use crate::solver::context::Context;
use crate::solver::record::Journal;
use crate::solver::search::{Cut, LazyLp};

/// Costs are lowered to this many times what the best layout leaves open, for the engine.
const LONGEST_IN_GAPS: f64 = 4.0;

/// An LP whose first columns are trenches, and whose rows are added when a point violates them.
pub trait Relaxation {
    fn lp(&self) -> &LazyLp;
    fn lp_mut(&mut self) -> &mut LazyLp;

    /// An arc along each trench column.
    fn trenches<'a>(&'a self, graph: &'a Graph) -> &'a [Arc];

    /// The values of the trench columns.
    fn point(&self) -> &[f64];

    /// The cuts that the point violates.
    fn violated(&self, context: &Context, graph: &Graph) -> Vec<Cut>;

    /// Solves the LP and traces its point. Returns its value, if the engine reached an optimum.
    fn solve(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        node: u32,
        graph: &Graph,
    ) -> Option<f64> {
        if self.lp_mut().engine.solve(usize::MAX, context.watch) != Solved::Optimal {
            return None;
        }
        let value = self.lp().value();
        let ids = self.trenches(graph).iter().map(|arc| arc.id);
        journal.trace_point(node, value, ids.zip(self.point().iter().copied()));
        Some(value)
    }

    /// Adds a round of cuts, and returns whether there were any.
    fn add_cuts(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        node: u32,
        graph: &Graph,
    ) -> bool {
        let cuts = self.violated(context, graph);
        if cuts.is_empty() {
            return false;
        }
        for cut in &cuts {
            cut.trace(
                journal,
                node,
                graph,
                self.trenches(graph),
                self.lp().engine.values(),
            );
        }
        journal.cuts += cuts.len() as u64;
        self.lp_mut().add(cuts);
        true
    }
}

/// The most that a column may cost. Lowering costs keeps bounds valid and helps the engine, but a
/// relaxation that is wanted for its own value must have them as they are.
pub fn longest(context: &Context, graph: &Graph, unit: f64) -> f64 {
    if context.options.relaxation_only {
        CAP as f64 / unit
    } else {
        LONGEST_IN_GAPS * graph.len() as f64
    }
}

/// Adds a column for each terminal's detour cost, and returns their places by vertex.
pub fn detour_columns(
    graph: &Graph,
    terminals: &[u32],
    longest: f64,
    columns: &mut Vec<Column>,
) -> Vec<u32> {
    let mut of_terminal = vec![NONE; graph.len()];
    for &terminal in terminals {
        of_terminal[terminal as usize] = columns.len() as u32;
        columns.push(Column {
            cost: 1.0,
            lower: 0.0,
            upper: longest,
        });
    }
    of_terminal
}

/// A root beyond the limit may be had at a prohibitive price, so that the LP stays feasible.
pub fn root_limit_row(
    graph: &Graph,
    trenches: &[Arc],
    longest: f64,
    columns: &mut Vec<Column>,
) -> Option<Row> {
    let limit = graph.openings?;
    let mut terms = Vec::new();
    for (column, arc) in trenches.iter().enumerate() {
        if arc.kind == Kind::Opening {
            terms.push((column as u32, -1.0));
        }
    }
    terms.push((columns.len() as u32, 1.0));
    columns.push(Column {
        cost: longest,
        lower: 0.0,
        upper: terms.len() as f64,
    });
    Some(Row::at_least(terms, -limit as f64))
}
