//! The lazy rows of an LP: finding, adding, ageing and restoring them.

use super::flow::{Flow, Separated, Support};
use crate::control::Watch;
use crate::lp::{Basis, Engine, Row, Solved, Standing};
use crate::model::Graph;
use crate::solver::Technique;
use crate::solver::context::Context;
use crate::solver::journal::Journal;
use crate::trace::{Event, Family, TraceDetail};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A row that has been slack for this many solves is dropped.
const OLD_AGE: u8 = 3;
const VIOLATED: f64 = 2e-9;
const BATCH: usize = 32;

pub(in crate::solver) struct Cut {
    pub row: Row,
    pub family: Family,
    pub terminal: u32,
    /// Whether its dual must become multipliers of the terminal. If not, the arborescence accounts for it.
    pub priced: bool,
    /// The vertices that it is about, for traces.
    pub vertices: Vec<u32>,
    /// What one unit of the row stands for in a trace: a real cost, or 1 for a count of trenches.
    pub weight: f64,
}

/// An engine whose first rows stay, and whose cuts come and go.
pub(in crate::solver) struct LazyLp {
    pub engine: Box<dyn Engine>,
    pub model_rows: Vec<Row>,
    pub cuts: Vec<(Arc<Cut>, u8)>,
}

/// The cuts and basis that a node starts from.
pub(in crate::solver) struct Snapshot {
    cuts: Vec<Arc<Cut>>,
    basis: Basis,
}

/// How a formulation's columns relate to a graph.
pub(in crate::solver) struct Columns<'a> {
    /// The trench column of each arc.
    pub of_arc: &'a [u32],
    /// The column that holds each terminal's detour cost; `None` if the LP has its flows in full.
    pub of_terminal: Option<&'a [u32]>,
    pub per_whole: f64,
    pub longest: f64,
    /// The real cost of one of the LP's units.
    pub real_unit: f64,
}

impl Columns<'_> {
    pub fn flow_cut(
        &self,
        terminal: u32,
        vertices: Vec<u32>,
        tolls: impl Iterator<Item = (u32, f64)>,
        length: f64,
    ) -> Option<Cut> {
        let mut terms: Vec<(u32, f64)> = tolls
            .map(|(arc, toll)| (self.of_arc[arc as usize], toll))
            .collect();
        let weight = terms.iter().fold(0.05, |most, term| term.1.max(most));
        terms.push((self.of_terminal?[terminal as usize], 1.0));
        terms.iter_mut().for_each(|term| term.1 /= weight);
        Some(Cut {
            row: Row::at_least(terms, length / weight),
            family: Family::Flow,
            terminal,
            priced: true,
            vertices,
            weight: weight * self.real_unit,
        })
    }

    /// The cuts for `terminals` that a point violates. It is given by arc as `capacity`, and by column as `values`.
    pub fn violated(
        &self,
        context: &Context,
        graph: &Graph,
        terminals: &[u32],
        capacity: &[f64],
        values: &[f64],
    ) -> Vec<Cut> {
        let whole = capacity
            .iter()
            .all(|share| (share - share.round()).abs() < 1e-6);
        let support = Support::new(graph, capacity, self.per_whole, self.longest);
        let cut = |terminal: u32, separated| match separated {
            Separated::Priced {
                vertices,
                tolls,
                length,
            } if whole || context.uses(Technique::FlowCuts) => {
                self.flow_cut(terminal, vertices, tolls.into_iter(), length)
            }
            Separated::Disconnected { set, entering }
                if whole || context.uses(Technique::ConnectivityCuts) =>
            {
                Some(Cut {
                    row: Row::at_least(
                        entering
                            .iter()
                            .map(|&arc| (self.of_arc[arc as usize], 1.0))
                            .collect(),
                        1.0,
                    ),
                    family: Family::Connectivity,
                    terminal,
                    priced: set.iter().any(|&vertex| graph.is_optional(vertex)),
                    vertices: set,
                    weight: 1.0,
                })
            }
            _ => None,
        };
        let parallel = terminals.len() > 4 * BATCH;
        let batches = context.map(
            parallel,
            terminals.chunks(if parallel { BATCH } else { usize::MAX }),
            |terminals| {
                let mut flow = Flow::new(graph);
                let cuts = terminals
                    .iter()
                    .take_while(|_| !parallel || !context.watch.stopped())
                    .filter_map(|&terminal| cut(terminal, flow.separate(&support, terminal)));
                cuts.filter(|cut| cut.row.lower - cut.row.activity(values) > VIOLATED)
                    .collect::<Vec<_>>()
            },
        );
        let mut sets = HashSet::new();
        batches
            .into_iter()
            .flatten()
            .filter(|cut| cut.family == Family::Flow || sets.insert(cut.vertices.clone()))
            .collect()
    }
}

impl LazyLp {
    pub fn new(mut engine: Box<dyn Engine>, model_rows: Vec<Row>) -> Self {
        model_rows.iter().for_each(|row| engine.add_row(row));
        Self {
            engine,
            model_rows,
            cuts: Vec::new(),
        }
    }

    pub fn solve(&mut self, watch: &Watch) -> Solved {
        self.engine.solve(usize::MAX, watch)
    }

    pub fn push(&mut self, cut: Arc<Cut>) {
        self.engine.add_row(&cut.row);
        self.cuts.push((cut, 0));
    }

    /// Adds cuts that the current point violates, and drops old ones. `id_of` names a column's arc, if it has one.
    pub fn add(
        &mut self,
        journal: &mut Journal,
        node: u32,
        graph: &Graph,
        cuts: Vec<Cut>,
        id_of: impl Fn(u32) -> Option<u32>,
    ) {
        let values = self.engine.values();
        for cut in &cuts {
            journal.trace(TraceDetail::Steps, node, |journal| {
                let named = |&(column, factor): &(u32, f64)| {
                    id_of(column)
                        .map(|id| journal.context.ends(id))
                        .map(|[from, to]| (from, to, factor * cut.weight))
                };
                Event::Cut {
                    family: cut.family,
                    terminal: graph.labels[cut.terminal as usize] - 1,
                    violation: (cut.row.lower - cut.row.activity(values)) * cut.weight,
                    vertices: cut
                        .vertices
                        .iter()
                        .map(|&vertex| graph.labels[vertex as usize].saturating_sub(1))
                        .collect(),
                    terms: if journal.traces(TraceDetail::Full) {
                        cut.row.terms.iter().filter_map(named).collect()
                    } else {
                        Vec::new()
                    },
                }
            });
        }
        journal.cuts += cuts.len() as u64;
        for (cut, age) in &mut self.cuts {
            *age = if cut.row.activity(values) > cut.row.lower + 1e-6 {
                age.saturating_add(1)
            } else {
                0
            };
        }
        // An engine with no basis starts afresh when it loses a row.
        let old = self.cuts.iter().filter(|(_, age)| *age >= OLD_AGE).count();
        if old > 0 && (2 * old > self.cuts.len() || self.engine.basis().is_some()) {
            self.retain(self.cuts.iter().map(|(_, age)| *age < OLD_AGE).collect());
        }
        cuts.into_iter().for_each(|cut| self.push(Arc::new(cut)));
    }

    fn retain(&mut self, keep: Vec<bool>) {
        self.engine
            .retain_rows(&[vec![true; self.model_rows.len()], keep.clone()].concat());
        let mut keep = keep.into_iter();
        self.cuts.retain(|_| keep.next() == Some(true));
    }

    /// The basis, with only the cuts that hold it.
    pub fn snapshot(&self) -> Option<Arc<Snapshot>> {
        let mut basis = self.engine.basis()?;
        let standings = basis.rows.split_off(self.model_rows.len());
        let tight = self
            .cuts
            .iter()
            .zip(standings)
            .filter(|(_, standing)| *standing != Standing::Basic);
        let (cuts, standings): (Vec<_>, Vec<_>) = tight
            .map(|((cut, _), standing)| (cut.clone(), standing))
            .unzip();
        basis.rows.extend(standings);
        Some(Arc::new(Snapshot { cuts, basis }))
    }

    /// Other cuts stay, as slack rows, until they age.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        let mut wanted: HashMap<*const Cut, Standing> = snapshot
            .cuts
            .iter()
            .map(Arc::as_ptr)
            .zip(snapshot.basis.rows[self.model_rows.len()..].iter().copied())
            .collect();
        let mut rows = snapshot.basis.rows[..self.model_rows.len()].to_vec();
        rows.extend(
            self.cuts
                .iter()
                .map(|(cut, _)| wanted.remove(&Arc::as_ptr(cut)).unwrap_or(Standing::Basic)),
        );
        for cut in &snapshot.cuts {
            if let Some(standing) = wanted.remove(&Arc::as_ptr(cut)) {
                self.push(cut.clone());
                rows.push(standing);
            }
        }
        self.engine.set_basis(&Basis {
            columns: snapshot.basis.columns.clone(),
            rows,
        });
    }
}
