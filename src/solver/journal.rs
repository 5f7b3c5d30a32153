//! What a part did in one round. Parts work side by side, so each keeps notes that are recorded in order afterwards.

use super::bound::{INFINITE, Multipliers};
use super::context::Context;
use crate::certificate::{LARGEST, Step, gaps};
use crate::model::{Graph, Tree};
use crate::trace::{Ends, Event, Fate, Rule, Source, TraceDetail};

/// Nodes are numbered within the part: 0 is the part itself, and each branching takes the next two numbers.
pub(super) enum Note {
    Proof(Step),
    Trace(u32, Event),
    /// New arcs, as `(label, id)`, that make the layout cheaper by `gain`.
    Layout {
        node: u32,
        source: Source,
        gain: i128,
        arcs: Vec<(u32, u32)>,
    },
    Branched {
        node: u32,
        arc: Ends,
    },
    /// The bound of the whole part.
    Bound(i128),
    /// No layout through a fixed arc costs less than this.
    Ceiling(i128),
}

/// Lists of fixed arcs up to this long are traced at the default detail.
const SHORT_LIST: usize = 300;

pub(super) struct Journal<'a> {
    pub context: &'a Context<'a>,
    pub notes: Vec<Note>,
    pub nodes: u64,
    pub cuts: u64,
    /// The cost of the best layout outside this part, which traces add so that their figures are whole costs.
    pub outside: i128,
}

impl<'a> Journal<'a> {
    pub fn new(context: &'a Context<'a>, outside: i128) -> Self {
        Self {
            context,
            notes: Vec::new(),
            nodes: 0,
            cuts: 0,
            outside,
        }
    }

    pub fn prove(&mut self, step: impl FnOnce() -> Step) {
        if self.context.proving {
            self.notes.push(Note::Proof(step()));
        }
    }

    pub fn traces(&self, detail: TraceDetail) -> bool {
        self.context.detail >= Some(detail)
    }

    pub fn trace(&mut self, detail: TraceDetail, node: u32, event: impl FnOnce(&Self) -> Event) {
        if self.traces(detail) {
            self.notes.push(Note::Trace(node, event(self)));
        }
    }

    pub fn real(&self, cost: i128) -> f64 {
        self.context.model.scale.real(cost + self.outside)
    }

    /// Replaces `best` if `found` is cheaper, and returns whether it did.
    pub fn offer(
        &mut self,
        node: u32,
        graph: &Graph,
        best: &mut Tree,
        found: Option<Tree>,
        source: Source,
    ) -> bool {
        let Some(found) = found.filter(|found| found.cost < best.cost) else {
            return false;
        };
        self.replace(node, graph, best, found, source);
        true
    }

    pub fn replace(
        &mut self,
        node: u32,
        graph: &Graph,
        best: &mut Tree,
        found: Tree,
        source: Source,
    ) {
        let changed = (1..graph.len()).filter(|&vertex| found.arcs[vertex] != best.arcs[vertex]);
        let arcs = changed
            .map(|vertex| {
                (
                    graph.labels[vertex],
                    graph.arcs[found.arcs[vertex] as usize].id,
                )
            })
            .collect();
        self.notes.push(Note::Layout {
            node,
            source,
            gain: best.cost - found.cost,
            arcs,
        });
        *best = found;
    }

    /// Writes the proof of a bound, and of the removal of arcs whose own bound reaches `cutoff`.
    pub fn prove_bound(
        &mut self,
        node: u32,
        graph: &Graph,
        multipliers: &Multipliers,
        value: i128,
        cutoff: i128,
        removed: &[u32],
    ) {
        if !self.context.proving {
            return;
        }
        for vertex in graph.terminals() {
            let entries = multipliers.by_vertex[vertex as usize]
                .iter()
                .filter(|entry| entry.value > 0);
            let mut entries: Vec<(u32, i64)> = entries
                .map(|entry| (graph.arcs[entry.arc as usize].id, entry.value))
                .collect();
            entries.sort_unstable();
            if let Some(shift) = entries.iter().map(|entry| entry.1.trailing_zeros()).min() {
                let (ids, values) = entries
                    .into_iter()
                    .map(|(id, value)| (id, value >> shift))
                    .unzip();
                self.prove(|| Step::Multipliers {
                    vertex: graph.labels[vertex as usize],
                    shift,
                    arcs: gaps(ids),
                    values,
                });
            }
        }
        let stored = |number: i128| number.clamp(-i128::from(LARGEST), i128::from(LARGEST)) as i64;
        let remove = gaps(graph.ids(removed.iter().copied()));
        self.prove(|| Step::Bound {
            node,
            root_price: multipliers.root_price,
            value: stored(value),
            cutoff: stored(cutoff),
            remove,
        });
    }

    pub fn prove_contraction(&mut self, node: u32, graph: &Graph, forced: &[u32]) {
        let head = |&arc: &u32| graph.labels[graph.arcs[arc as usize].head as usize];
        self.prove(|| Step::Contract {
            node,
            vertices: forced.iter().map(head).collect(),
        });
        self.trace_fixing(node, graph, Rule::Contraction, forced);
    }

    pub fn trace_bound(&mut self, node: u32, value: i128, best: i128, source: Source) {
        if value < INFINITE {
            self.trace(TraceDetail::Tree, node, |journal| Event::NodeBound {
                value: journal.real(value),
                best: journal.real(best),
                source,
            });
        }
    }

    pub fn trace_fixing(&mut self, node: u32, graph: &Graph, rule: Rule, arcs: &[u32]) {
        if !arcs.is_empty() {
            let listed = rule == Rule::Contraction
                || arcs.len() <= SHORT_LIST
                || self.traces(TraceDetail::Full);
            self.trace(TraceDetail::Steps, node, |journal| {
                let ends = arcs
                    .iter()
                    .filter(|_| listed)
                    .map(|&arc| journal.context.ends(graph.arcs[arc as usize].id));
                Event::Fix {
                    rule,
                    count: arcs.len(),
                    arcs: ends.collect(),
                }
            });
        }
    }

    /// Traces the positive values of a point that has one for each arc.
    pub fn trace_point(&mut self, node: u32, value: f64, point: impl Iterator<Item = (u32, f64)>) {
        self.trace(TraceDetail::Steps, node, |journal| {
            let model = journal.context.model;
            let entry = |(id, share): (u32, f64)| {
                let [from, to] = journal.context.ends(id);
                let cable = if from < 0 {
                    0.0
                } else {
                    model.problem.network.edge(id / 2).cable
                };
                (
                    from,
                    to,
                    (share * 1e4).round() / 1e4,
                    (cable * 1e6).round() / 1e6,
                )
            };
            let value = (value + journal.outside as f64) / model.scale.factor();
            Event::Lp {
                value,
                point: point
                    .filter(|(_, share)| *share >= 5e-5)
                    .map(entry)
                    .collect(),
            }
        });
    }

    /// Ends a node that is neither branched on nor split.
    pub fn close(&mut self, node: u32, fate: Fate, bound: i128, best: i128) {
        self.prove(|| Step::Close { node });
        self.trace_close(node, fate, bound, best);
    }

    pub fn trace_close(&mut self, node: u32, fate: Fate, bound: i128, best: i128) {
        self.trace(TraceDetail::Tree, node, |journal| Event::Close {
            fate,
            bound: (bound.abs() < INFINITE).then(|| journal.real(bound)),
            best: journal.real(best),
        });
    }
}
