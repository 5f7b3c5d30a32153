//! Keeps the best layout and bound, and tells the observer, the certificate and the trace about them.

use super::bound::INFINITE;
use super::context::Context;
use super::journal::{Journal, Note};
use super::ledger::Ledger;
use super::{
    Ending, Formulation, OPTIMALITY_TOLERANCE, Observer, Outcome, Outputs, Progress, Status, fault,
    relative_gap,
};
use crate::certificate::{self, Step, gaps};
use crate::error::{Error, Result};
use crate::model::{Graph, Meaning, Tree};
use crate::problem::{Edge, Layout, Vertex};
use crate::trace::{self, Event, Fate, Line, Source, TraceDetail, TraceVertex};
use std::io::{BufWriter, Write};

/// A trace lists the candidate edges of graphs up to this size.
const MOST_TRACED_EDGES: usize = 600;
const MOST_TRACED_ROUTES: usize = 100_000;

pub(super) struct Recorder<'a, 'o> {
    context: &'a Context<'a>,
    observer: Option<&'o mut dyn Observer>,
    certificate: Stream<'o>,
    trace: Stream<'o>,
    /// The arc into each vertex in the best layout.
    pub ids: Vec<u32>,
    /// Its whole cost, once a method has built the graph.
    pub cost: i128,
    /// The same, in real terms; made again only when needed.
    layout: Layout,
    layout_is_current: bool,
    pub ledger: Ledger,
    pub nodes: u64,
    cuts: u64,
    opened_nodes: u32,
    first_node_closed: bool,
    traced_bound: i128,
}

/// JSON Lines, with the first failure kept for the end of the round.
struct Stream<'o> {
    output: Option<BufWriter<&'o mut dyn Write>>,
    failure: Option<std::io::Error>,
}

impl<'o> Stream<'o> {
    fn new(output: Option<&'o mut dyn Write>) -> Self {
        Self {
            output: output.map(|output| BufWriter::with_capacity(1 << 16, output)),
            failure: None,
        }
    }

    fn write<T: serde::Serialize>(&mut self, line: impl FnOnce() -> T) {
        if let (Some(output), None) = (&mut self.output, &self.failure) {
            self.failure = serde_json::to_writer(&mut *output, &line())
                .map_err(Into::into)
                .and_then(|()| output.write_all(b"\n"))
                .err();
        }
    }

    fn check(&mut self, what: &str, flush: bool) -> Result<()> {
        let failure = self
            .failure
            .take()
            .or_else(|| self.output.as_mut().filter(|_| flush)?.flush().err());
        failure.map_or(Ok(()), |cause| {
            Err(Error::io(format_args!("write the {what}"), cause))
        })
    }
}

impl<'a, 'o> Recorder<'a, 'o> {
    pub fn new(
        context: &'a Context<'a>,
        outputs: Outputs<'o>,
        first: Layout,
        source: Source,
    ) -> Self {
        let mut recorder = Self {
            context,
            observer: outputs.observer,
            certificate: Stream::new(outputs.certificate),
            trace: Stream::new(outputs.trace.map(|trace| trace.0)),
            ids: context.model.arc_ids(&first),
            cost: 0,
            layout: first,
            layout_is_current: true,
            ledger: Ledger::default(),
            nodes: 0,
            cuts: 0,
            opened_nodes: 0,
            first_node_closed: false,
            traced_bound: 0,
        };
        recorder.write_headers(outputs.outlines);
        let node = recorder.open(|| Event::Open {
            parent: None,
            require: None,
            forbid: None,
            vertices: Vec::new(),
        });
        recorder.ledger.open(None, node);
        let (cost, ids) = (recorder.layout.cost, recorder.ids.clone());
        recorder.event(Some(node), || Event::Incumbent {
            cost,
            source,
            arcs: ids[1..].iter().map(|&id| context.ends(id)).collect(),
        });
        recorder
    }

    fn write_headers(&mut self, obstacles: Vec<trace::Outline>) {
        let (model, problem) = (self.context.model, self.context.model.problem);
        self.certificate.write(|| certificate::Header {
            format: certificate::FORMAT.into(),
            version: certificate::VERSION,
            options: problem.scenario.clone().into(),
            vertices: problem
                .vertices()
                .iter()
                .map(|vertex| vertex.name.clone())
                .collect(),
            edges: problem.edge_count() as u64,
            exponent: model.scale.exponent,
            unit: model.scale.unit,
            penalty: model.penalty,
        });
        let vertex = |vertex: &Vertex| TraceVertex {
            name: vertex.name.clone(),
            role: vertex.role,
            at: vertex.position.map(Into::into),
        };
        let listed = if problem.edge_count() <= MOST_TRACED_EDGES {
            usize::MAX
        } else {
            0
        };
        let routed = if problem.network.routes.len() <= MOST_TRACED_ROUTES
            && !problem.network.corners.is_empty()
        {
            usize::MAX
        } else {
            0
        };
        let bent = |edge: Edge| {
            problem
                .network
                .route(&edge)
                .filter(|route| !route.bends.is_empty())
                .map(|route| [&[edge.from, edge.to], &route.bends[..]].concat())
        };
        self.trace.write(|| trace::Header {
            format: trace::FORMAT.into(),
            version: trace::VERSION,
            detail: self.context.detail.unwrap_or(TraceDetail::Tree),
            cable_cost: problem.scenario.cable_cost,
            trench_cost: problem.scenario.trench_cost,
            directed: self.context.options.formulation == Formulation::Directed,
            cost_step: model
                .scale
                .is_exact()
                .then(|| model.scale.real(model.scale.unit.into())),
            vertices: problem.vertices().iter().map(vertex).collect(),
            edges: problem
                .network
                .all_edges()
                .take(listed)
                .map(|edge| [edge.from, edge.to])
                .collect(),
            obstacles,
            corners: problem
                .network
                .corners
                .iter()
                .map(|&corner| corner.into())
                .collect(),
            bends: problem
                .network
                .all_edges()
                .take(routed)
                .filter_map(bent)
                .collect(),
        });
    }

    fn event(&mut self, node: Option<u32>, event: impl FnOnce() -> Event) {
        self.trace.write(|| Line {
            event: event(),
            node,
            seconds: (self.context.watch.seconds() * 1e6).round() / 1e6,
        });
    }

    fn open(&mut self, event: impl FnOnce() -> Event) -> u32 {
        self.opened_nodes += 1;
        self.event(Some(self.opened_nodes - 1), event);
        self.opened_nodes - 1
    }

    /// Opens the account of a piece of a split part.
    pub fn open_piece(&mut self, parent: usize, constant: i128, graph: &Graph) -> usize {
        self.ledger.account(parent).constant = Some(constant);
        let parent_node = Some(self.ledger.account(parent).nodes[0]);
        let vertices = || graph.labels[1..].iter().map(|label| label - 1).collect();
        let node = self.open(|| Event::Open {
            parent: parent_node,
            require: None,
            forbid: None,
            vertices: vertices(),
        });
        self.ledger.open(Some(parent), node)
    }

    pub fn absorb(&mut self, account: usize, journal: Journal) {
        self.nodes += journal.nodes;
        self.cuts += journal.cuts;
        for note in journal.notes {
            let numbers = &self.ledger.account(account).nodes;
            match note {
                Note::Proof(mut step) => {
                    step.node_mut()
                        .into_iter()
                        .for_each(|node| *node = numbers[*node as usize]);
                    self.certificate.write(|| step);
                }
                Note::Trace(node, event) => {
                    let node = numbers[node as usize];
                    self.event(Some(node), || event);
                }
                Note::Layout {
                    node,
                    source,
                    gain,
                    arcs,
                } => {
                    let (node, context) = (numbers[node as usize], self.context);
                    arcs.iter()
                        .for_each(|&(label, id)| self.ids[label as usize] = id);
                    (self.cost, self.layout_is_current) = (self.cost - gain, false);
                    let cost = if self.trace.output.is_some() {
                        self.best_layout().cost
                    } else {
                        0.0
                    };
                    self.event(Some(node), || Event::Incumbent {
                        cost,
                        source,
                        arcs: arcs.iter().map(|arc| context.ends(arc.1)).collect(),
                    });
                }
                Note::Branched { node, arc } => {
                    let parent = Some(numbers[node as usize]);
                    for (require, forbid) in [(Some(arc), None), (None, Some(arc))] {
                        let child = self.open(|| Event::Open {
                            parent,
                            require,
                            forbid,
                            vertices: Vec::new(),
                        });
                        self.ledger.account(account).nodes.push(child);
                    }
                }
                Note::Bound(bound) => {
                    let known = &mut self.ledger.account(account).bound;
                    *known = Some(bound).filter(|&bound| bound > -INFINITE).max(*known);
                    self.trace_bound();
                }
                Note::Ceiling(ceiling) => {
                    let known = &mut self.ledger.account(account).ceiling;
                    *known = ceiling.min(*known);
                }
            }
        }
    }

    fn trace_bound(&mut self) {
        if self.trace.output.is_some() && self.bound() > self.traced_bound {
            self.traced_bound = self.bound();
            let value = self.real_bound();
            self.event(None, || Event::Bound { value });
        }
    }

    /// Methods that search say so; for the others the first node is closed at the end.
    pub fn leave_closing_to_parts(&mut self) {
        self.first_node_closed = true;
        self.nodes += 1;
    }

    fn best_layout(&mut self) -> &Layout {
        if !std::mem::replace(&mut self.layout_is_current, true) {
            self.layout = self.context.model.layout(&self.ids);
        }
        &self.layout
    }

    fn bound(&self) -> i128 {
        self.ledger.bound().min(self.cost)
    }

    fn real_bound(&mut self) -> f64 {
        self.context
            .model
            .scale
            .real(self.bound())
            .min(self.best_layout().cost)
    }

    /// Ends a round. Returns the limit that has been reached, if any.
    pub fn report(&mut self) -> Result<Option<Status>> {
        self.context.allow_slack(self.bound());
        let scale = self.context.model.scale;
        let (cost, lower_bound) = (scale.real(self.cost), scale.real(self.bound()));
        if let Some(observer) = &mut self.observer {
            observer.progress(&Progress {
                cost,
                lower_bound,
                nodes: self.nodes,
                seconds: self.context.watch.seconds(),
            });
        }
        self.certificate.check("certificate", false)?;
        self.trace.check("trace", true)?;
        let gap = self.context.options.gap;
        let close_enough = gap > OPTIMALITY_TOLERANCE
            && relative_gap(cost, lower_bound) + OPTIMALITY_TOLERANCE <= gap;
        Ok(self
            .context
            .watch
            .stop()
            .map(Status::of)
            .or(close_enough.then_some(Status::GapLimit)))
    }

    pub fn finish(mut self, ending: &Ending) -> Result<Outcome> {
        let model = self.context.model;
        let (layout, lower_bound) = (self.best_layout().clone(), self.real_bound());
        // The last word on the layout is the evaluator's, which knows nothing of the inner model.
        model
            .problem
            .check_layout(&layout)
            .map_err(|error| fault(&format!("the layout is invalid: {error}")))?;
        // A checker rounds each weight up where the model rounded it down, and must find the layout optimal too.
        let mut weights = 0;
        for (trench, link) in layout.trenches.iter().zip(layout.links()) {
            let (cable, _) = model.problem.costs(&model.problem.network.edge(link.edge));
            weights += 2 + if cable > 0.0 {
                i128::from(trench.cables)
            } else {
                0
            };
        }
        let rounding = if model.scale.is_exact() || layout.cost == 0.0 {
            0
        } else {
            weights
        };
        let proven = layout.cost - lower_bound <= OPTIMALITY_TOLERANCE * layout.cost
            && (layout.cost == 0.0
                || self.cost + rounding - self.bound() <= self.cost / 1_000_000_000);
        let status = match ending.status {
            Some(Status::Feasible) => Status::Feasible,
            _ if proven && self.nodes > 0 => Status::Optimal,
            other => other.unwrap_or(Status::PrecisionLimit),
        };
        if !self.first_node_closed {
            self.certificate.write(|| Step::Close { node: 0 });
            let fate = if status == Status::Optimal {
                Fate::Pruned
            } else {
                Fate::Stopped
            };
            self.event(Some(0), || Event::Close {
                fate,
                bound: Some(lower_bound),
                best: layout.cost,
            });
        }
        let used = |id: &u32| !matches!(model.meaning(*id), Meaning::Unused(_));
        let bound = self.bound() as i64;
        self.certificate.write(|| Step::End {
            arcs: gaps(
                model.arc_ids(&layout)[1..]
                    .iter()
                    .copied()
                    .filter(used)
                    .collect(),
            ),
            cost: layout.cost,
            bound,
            optimal: status == Status::Optimal,
        });
        self.trace_bound();
        let nodes = self.nodes;
        self.event(None, || Event::End {
            status: status.as_str().into(),
            cost: layout.cost,
            lower_bound,
            nodes,
        });
        self.certificate.check("certificate", true)?;
        self.trace.check("trace", true)?;
        Ok(Outcome {
            status,
            layout,
            lower_bound,
            relaxation: ending.relaxation,
            nodes,
            cuts: self.cuts,
            seconds: self.context.watch.seconds(),
        })
    }

    /// The best layout as a tree of the graph; from here on its whole cost is known.
    pub fn incumbent(&mut self, graph: &Graph) -> Result<Tree> {
        let tree = Tree::from_ids(graph, &self.ids)
            .ok_or_else(|| fault("the first layout is not in the graph"))?;
        self.cost = tree.cost;
        Ok(tree)
    }
}
