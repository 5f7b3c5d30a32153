//! What a part did in one turn, in whole costs and arc ids.

use crate::certificate::Step;
use crate::model::{Fold, Graph, Tree};
use crate::solver::bound::{INFINITE, ProofLog, Proven};
use crate::trace::{Counted, Family, Fate, Rule, Source, Subject, TraceDetail};

/// Lists of fixed arcs up to this long are traced at the default detail.
const SHORT_LIST: usize = 300;

/// Nodes are numbered within the part: 0 is the part itself, and each branching takes the next two.
pub(super) enum Note {
    Proof(Step),
    Trace(u32, Traced),
    /// New arcs, as `(label, id)`, that make the layout cheaper by `gain`.
    Layout {
        node: u32,
        source: Source,
        gain: i128,
        arcs: Vec<(u32, u32)>,
    },
    Branched {
        node: u32,
        arc: u32,
        counted: Option<Counted>,
    },
    Folded(Vec<Fold>),
    /// The labels of each district's own vertices.
    Districts(Vec<Vec<u32>>),
    /// What the search of one of those did. It numbers its nodes by itself.
    InDistrict(usize, Journal),
    /// The bound of the whole part.
    Bound(Proven),
    /// Fixing has kept a best layout, unless none costs less than this.
    Ceiling(i128),
}

/// An event of the trace, before it is put in the user's terms.
pub enum Traced {
    Bound {
        value: i128,
        best: i128,
        source: Source,
    },
    Fix {
        rule: Rule,
        count: usize,
        arcs: Vec<u32>,
    },
    Point {
        value: f64,
        point: Vec<(u32, f64)>,
    },
    Cut {
        family: Family,
        terminal: u32,
        violation: f64,
        vertices: Vec<u32>,
        terms: Vec<(u32, f64)>,
    },
    Branch {
        arc: u32,
        value: f64,
        counted: Option<Counted>,
    },
    Close {
        fate: Fate,
        bound: i128,
        best: i128,
    },
}

/// A branching on whether a layout has at least `count` of something.
pub struct Counting {
    pub step: Step,
    pub count: u32,
    /// `None` if it is a single arc.
    pub subject: Option<Subject>,
}

/// The default notes layouts and bounds, and nothing for a certificate or a trace.
#[derive(Default)]
pub struct Journal {
    pub(super) is_proving: bool,
    /// Whether it is of the user's own solve, whose course goes into the log.
    pub is_logged: bool,
    pub(super) detail: Option<TraceDetail>,
    /// The cost of the best layout outside this part, which a trace adds to its figures.
    pub(super) outside: i128,
    /// Of the best layout of the whole site, when this journal was begun.
    pub(super) whole_cost: i128,
    pub(super) notes: Vec<Note>,
    pub nodes: u64,
    pub cuts: u64,
}

impl ProofLog for Journal {
    fn is_proving(&self) -> bool {
        self.is_proving
    }

    fn write(&mut self, step: Step) {
        self.notes.push(Note::Proof(step));
    }

    fn note_ceiling(&mut self, cutoff: i128) {
        self.notes.push(Note::Ceiling(cutoff));
    }
}

impl Journal {
    /// An empty journal of the same kind, for work on another thread.
    pub fn fork(&self) -> Self {
        Self {
            notes: Vec::new(),
            nodes: 0,
            cuts: 0,
            ..*self
        }
    }

    pub fn append(&mut self, forked: Self) {
        self.notes.extend(forked.notes);
        self.nodes += forked.nodes;
        self.cuts += forked.cuts;
    }

    pub fn open_districts(&mut self, labels: Vec<Vec<u32>>) {
        self.notes.push(Note::Districts(labels));
    }

    /// An empty journal for a district, whose best layout costs so much less than the part's.
    pub fn of_district(&self, cheaper: i128) -> Self {
        Self {
            outside: self.outside + cheaper,
            ..self.fork()
        }
    }

    /// A district's layouts and bounds are not those of the part, and are left out.
    pub fn append_district(&mut self, number: usize, mut own: Self) {
        self.nodes += std::mem::take(&mut own.nodes);
        own.notes.retain(|note| {
            matches!(
                note,
                Note::Proof(_) | Note::Trace(..) | Note::Branched { .. }
            )
        });
        self.notes.push(Note::InDistrict(number, own));
    }

    /// Takes `found` as the `best` layout if it is cheaper.
    pub fn offer(
        &mut self,
        node: u32,
        graph: &Graph,
        best: &mut Tree,
        found: Option<Tree>,
        source: Source,
    ) {
        if let Some(found) = found
            && found.cost < best.cost
        {
            self.replace(node, graph, best, found, source);
        }
    }

    pub fn replace(
        &mut self,
        node: u32,
        graph: &Graph,
        best: &mut Tree,
        found: Tree,
        source: Source,
    ) {
        let mut arcs = Vec::new();
        for vertex in 1..graph.len() {
            if found.arcs[vertex] != best.arcs[vertex] {
                arcs.push((
                    graph.labels[vertex],
                    graph.arcs[found.arcs[vertex] as usize].id,
                ));
            }
        }
        let gain = best.cost - found.cost;
        self.notes.push(Note::Layout {
            node,
            source,
            gain,
            arcs,
        });
        *best = found;
    }

    pub fn note_folds(&mut self, folds: &[Fold]) {
        if !folds.is_empty() {
            self.notes.push(Note::Folded(folds.to_vec()));
        }
    }

    /// Notes a bound on all that fixing has left of the part.
    pub fn announce(&mut self, bound: Proven) {
        self.notes.push(Note::Bound(bound));
    }

    pub fn prove(&mut self, step: impl FnOnce() -> Step) {
        if self.is_proving {
            self.notes.push(Note::Proof(step()));
        }
    }

    /// Ends a node by branching on an arc, whose value in the relaxation is `value`.
    pub fn branch(
        &mut self,
        node: u32,
        (label, arc, counting): (u32, u32, Option<Counting>),
        value: f64,
        bound: Proven,
        best: i128,
    ) {
        self.prove(|| match &counting {
            Some(counting) => counting.step.clone(),
            None => Step::Branch {
                node,
                vertex: label,
                arcs: vec![arc],
            },
        });
        let counted = counting.and_then(|own| {
            Some(Counted {
                of: own.subject?,
                count: own.count,
                is_reached: true,
            })
        });
        let value = value
            + counted
                .as_ref()
                .map_or(0.0, |counted| f64::from(counted.count - 1));
        self.trace(TraceDetail::Tree, node, || Traced::Branch {
            arc,
            value,
            counted: counted.clone(),
        });
        self.trace_close(node, Fate::Branched, bound, best);
        self.notes.push(Note::Branched { node, arc, counted });
    }

    /// Ends a node that is neither branched on nor split.
    pub fn close(&mut self, node: u32, fate: Fate, bound: Proven, best: i128) {
        self.prove(|| Step::Close { node });
        self.trace_close(node, fate, bound, best);
    }

    pub fn traces(&self, detail: TraceDetail) -> bool {
        self.detail >= Some(detail)
    }

    pub fn trace(&mut self, detail: TraceDetail, node: u32, event: impl FnOnce() -> Traced) {
        if self.traces(detail) {
            self.notes.push(Note::Trace(node, event()));
        }
    }

    pub fn trace_bound(&mut self, node: u32, bound: Proven, best: i128, source: Source) {
        let value = bound.get();
        if value < INFINITE {
            self.trace(TraceDetail::Tree, node, || Traced::Bound {
                value,
                best,
                source,
            });
        }
    }

    pub fn trace_fixing(&mut self, node: u32, graph: &Graph, rule: Rule, arcs: &[u32]) {
        let ids = arcs.iter().map(|&arc| graph.arcs[arc as usize].id);
        self.trace_fixed_ids(node, rule, ids);
    }

    pub fn trace_fixed_ids(
        &mut self,
        node: u32,
        rule: Rule,
        ids: impl ExactSizeIterator<Item = u32>,
    ) {
        let count = ids.len();
        let is_listed =
            rule == Rule::Contraction || count <= SHORT_LIST || self.traces(TraceDetail::Full);
        if count > 0 {
            self.trace(TraceDetail::Steps, node, || Traced::Fix {
                rule,
                count,
                arcs: if is_listed { ids.collect() } else { Vec::new() },
            });
        }
    }

    /// Traces what was fixed without ever being listed: arcs, or some of their loads.
    pub fn trace_count(&mut self, node: u32, rule: Rule, count: usize) {
        if count > 0 {
            self.trace(TraceDetail::Steps, node, || Traced::Fix {
                rule,
                count,
                arcs: Vec::new(),
            });
        }
    }

    /// `point` has each arc's id and its value.
    pub fn trace_point(&mut self, node: u32, value: f64, point: impl Iterator<Item = (u32, f64)>) {
        let positive = point.filter(|&(_, value)| value > 0.0);
        self.trace(TraceDetail::Steps, node, || Traced::Point {
            value,
            point: positive.collect(),
        });
    }

    pub fn trace_close(&mut self, node: u32, fate: Fate, bound: Proven, best: i128) {
        let bound = bound.get();
        self.trace(TraceDetail::Tree, node, || Traced::Close {
            fate,
            bound,
            best,
        });
    }
}
