//! Keeps the best layout and bound, and tells the observer, the certificate and the trace of them.

use super::journal::Note;
use super::ledger::Ledger;
use super::stream::Stream;
use super::{Account, Books, Journal, Section, tracer};
use crate::certificate::{Step, gaps};
use crate::error::Result;
use crate::model::{Folds, Graph, Meaning, Tree};
use crate::problem::Layout;
use crate::solver::bound::Proven;
use crate::solver::context::Context;
use crate::solver::tuning::search::NODES_A_TURN;
use crate::solver::{
    OPTIMALITY_TOLERANCE, Observer, Outcome, Progress, Status, fault, relative_gap,
};
use crate::trace::{Counted, Ends, Event, Fate, Line, Outline, Source, Subject, TraceDetail};
use std::io::Write;

#[derive(Default)]
pub struct Outputs<'a> {
    pub observer: Option<&'a mut dyn Observer>,
    pub overseer: Option<&'a mut dyn Overseer>,
    pub certificate: Option<&'a mut dyn Write>,
    pub trace: Option<(&'a mut dyn Write, TraceDetail)>,
    /// Obstacles for the trace's map.
    pub outlines: Vec<Outline>,
    pub section: Section,
}

/// Follows a solve that serves another, and may end it.
pub trait Overseer {
    /// Returns the limit that has been reached, if any.
    fn after_round(&mut self, progress: &Progress, new_layout: Option<&Layout>) -> Option<Status>;
}

/// How a method ended, before the layout's own cost is compared with the bound.
pub struct Ending {
    /// `None` if it believes the layout optimal.
    pub status: Option<Status>,
    pub relaxation: Option<f64>,
}

impl Ending {
    /// Of a run that reached a limit, or else sought no proof.
    pub fn without_proof(context: &Context) -> Self {
        Self::new(Some(
            context.watch.stop().map_or(Status::Feasible, Status::of),
        ))
    }

    pub fn new(status: Option<Status>) -> Self {
        Self {
            status,
            relaxation: None,
        }
    }
}

/// What sets a new node apart from its parent, for the trace.
#[derive(Default)]
struct Opening<'a> {
    require: Option<Ends>,
    forbid: Option<Ends>,
    counted: Option<Counted>,
    /// The vertices of a piece or a district.
    labels: &'a [u32],
    is_district: bool,
}

pub struct Recorder<'a, 'o> {
    context: &'a Context<'a>,
    observer: Option<&'o mut dyn Observer>,
    /// With the cost of the last layout that it was shown.
    overseer: Option<(&'o mut dyn Overseer, i128)>,
    certificate: Stream<'o>,
    /// Steps that are still to go into the certificate.
    backlog: Vec<Step>,
    trace: Stream<'o>,
    detail: Option<TraceDetail>,
    /// The arc into each vertex in the best layout. Those of folded vertices may be out of date.
    ids: Vec<u32>,
    folds: Folds,
    /// Its whole cost, once a method has built the graph.
    cost: i128,
    /// The same in real terms, which is made again only when needed.
    layout: Option<Layout>,
    ledger: Ledger,
    nodes: u64,
    cuts: u64,
    opened_nodes: u32,
    /// A search closes the first node itself. For other methods that is done at the end.
    has_search: bool,
    traced_bound: i128,
    /// Whether another section of the certificate follows.
    is_continued: bool,
}

impl Books for Recorder<'_, '_> {
    fn journal(&self, best_cost: i128) -> Journal {
        Journal {
            is_proving: self.certificate.is_wanted(),
            is_logged: true,
            detail: self.detail,
            outside: self.cost - best_cost,
            whole_cost: self.cost,
            ..Journal::default()
        }
    }

    /// It leaves the certificate's steps to be written while other threads go on.
    fn absorb(&mut self, account: Account, journal: Journal) {
        // The parts before it in this round may have found better layouts since it began.
        let gained = (journal.whole_cost - self.cost).max(0);
        self.absorb_notes(account, journal, gained);
    }

    fn open_piece(&mut self, parent: Account, constant: i128, labels: &[u32]) -> Account {
        self.ledger.of(parent).constant = Some(constant);
        let parent_node = self.ledger.of(parent).nodes[0];
        let opening = Opening {
            labels,
            ..Opening::default()
        };
        let node = self.open_node(Some(parent_node), opening);
        self.ledger.open(Some(parent), node)
    }

    fn nodes_left(&self) -> u64 {
        let most = self.context.options.node_limit.unwrap_or(u64::MAX);
        most.saturating_sub(self.nodes)
    }

    fn nodes_a_turn(&self) -> u64 {
        NODES_A_TURN
    }

    fn backlog(&self) -> usize {
        self.backlog.iter().map(Step::bulk).sum()
    }

    fn write_backlog(&mut self) {
        for step in self.backlog.drain(..) {
            self.certificate.write(|| step);
        }
    }

    fn end_round(&mut self) -> Result<Option<Status>> {
        self.report()
    }
}

impl<'a, 'o> Recorder<'a, 'o> {
    pub fn new(
        context: &'a Context<'a>,
        outputs: Outputs<'o>,
        first: Layout,
        source: Source,
    ) -> Self {
        let (trace, detail) = outputs.trace.unzip();
        let mut recorder = Self {
            context,
            observer: outputs.observer,
            overseer: outputs.overseer.map(|overseer| (overseer, i128::MAX)),
            certificate: Stream::new("certificate", outputs.certificate),
            backlog: Vec::new(),
            trace: Stream::new("trace", trace),
            detail,
            ids: context.model.arc_ids(&first),
            folds: Folds::default(),
            cost: 0,
            layout: Some(first),
            ledger: Ledger::default(),
            nodes: 0,
            cuts: 0,
            opened_nodes: 0,
            has_search: false,
            traced_bound: 0,
            is_continued: matches!(
                outputs.section,
                Section::WithoutLimits(_) | Section::UnderSomeLimits(_)
            ),
        };
        outputs
            .section
            .begin(&mut recorder.certificate, context.model);
        if let Some(detail) = detail {
            recorder
                .trace
                .write(|| tracer::header(context, detail, outputs.outlines));
        }
        let node = recorder.open_node(None, Opening::default());
        recorder.ledger.open(None, node);
        recorder.trace_layout(node, source, recorder.ids[1..].to_vec());
        recorder
    }

    /// Starts from the first layout, and from what a solve without the limits has shown.
    pub fn begin_under_limits(&mut self, known: Proven, unlimited: &Outcome) {
        self.cost = self.context.model.whole_cost(self.best_layout());
        (self.nodes, self.cuts) = (unlimited.nodes, unlimited.cuts);
        let mut journal = self.journal(self.cost);
        journal.trace_bound(0, known, self.cost, Source::Unlimited);
        journal.announce(known);
        self.absorb(Account::WHOLE, journal);
    }

    /// The best layout as a tree of the graph. From here on its whole cost is known.
    pub fn incumbent(&mut self, graph: &Graph) -> Result<Tree> {
        let tree = Tree::from_ids(graph, &self.ids);
        let tree = tree.ok_or_else(|| fault("the first layout is not in the graph"))?;
        self.cost = tree.cost;
        Ok(tree)
    }

    pub fn begin_search(&mut self) {
        // Under limits, the nodes of the solve without them count only if no search follows.
        (self.has_search, self.nodes) = (true, 1);
    }

    fn absorb_notes(&mut self, account: Account, journal: Journal, gained: i128) {
        self.nodes += journal.nodes;
        self.cuts += journal.cuts;
        for note in journal.notes {
            self.absorb_note(account, note, journal.outside, gained);
        }
    }

    fn absorb_note(&mut self, account: Account, note: Note, outside: i128, gained: i128) {
        let model = self.context.model;
        let part = self.ledger.of(account);
        match note {
            Note::Proof(mut step) => {
                if let Some(node) = step.node_mut() {
                    *node = part.nodes[*node as usize];
                }
                self.backlog.push(step);
            }
            Note::Trace(node, traced) => {
                let node = part.nodes[node as usize];
                let event = tracer::event(model, &self.folds, traced, outside - gained);
                self.event(Some(node), || event);
            }
            Note::Layout {
                node,
                source,
                gain,
                arcs,
            } => {
                let node = part.nodes[node as usize];
                for &(label, id) in &arcs {
                    self.ids[label as usize] = id;
                }
                self.cost -= gain;
                self.layout = None;
                self.trace_layout(node, source, arcs.into_iter().map(|(_, id)| id));
            }
            Note::Branched { node, arc, counted } => {
                let parent = Some(part.nodes[node as usize]);
                let is_of_arc = counted
                    .as_ref()
                    .is_none_or(|counted| matches!(counted.of, Subject::Trench(_)));
                let arc = is_of_arc.then(|| tracer::ends(model, arc));
                let below = counted.clone().map(|counted| Counted {
                    is_reached: false,
                    ..counted
                });
                let with = self.open_node(
                    parent,
                    Opening {
                        require: arc,
                        counted,
                        ..Opening::default()
                    },
                );
                let without = self.open_node(
                    parent,
                    Opening {
                        forbid: arc,
                        counted: below,
                        ..Opening::default()
                    },
                );
                self.ledger.of(account).nodes.extend([with, without]);
            }
            Note::Districts(districts) => {
                let (parent, mut accounts) = (part.nodes[0], Vec::new());
                for labels in districts {
                    let node = self.open_node(
                        Some(parent),
                        Opening {
                            labels: &labels,
                            is_district: true,
                            ..Opening::default()
                        },
                    );
                    accounts.push(self.ledger.open(None, node));
                }
                self.ledger.of(account).districts = accounts;
            }
            Note::InDistrict(number, journal) => {
                let district = part.districts[number];
                self.absorb_notes(district, journal, gained);
            }
            Note::Folded(folds) => self.folds.extend(folds),
            Note::Bound(bound) => {
                part.bound = part.bound.max(bound);
                self.trace_bound();
            }
            Note::Ceiling(ceiling) => part.ceiling = part.ceiling.min(ceiling),
        }
    }

    fn event(&mut self, node: Option<u32>, event: impl FnOnce() -> Event) {
        let seconds = || tracer::to_decimals(self.context.watch.seconds(), 6);
        self.trace.write(|| Line {
            event: event(),
            node,
            seconds: seconds(),
        });
    }

    /// Returns the new node's global number.
    fn open_node(&mut self, parent: Option<u32>, opening: Opening) -> u32 {
        let node = self.opened_nodes;
        self.opened_nodes += 1;
        self.event(Some(node), || Event::Open {
            parent,
            require: opening.require,
            forbid: opening.forbid,
            counted: opening.counted,
            vertices: opening.labels.iter().map(|label| label - 1).collect(),
            district: opening.is_district,
        });
        node
    }

    fn trace_layout(&mut self, node: u32, source: Source, new_ids: impl IntoIterator<Item = u32>) {
        if self.trace.is_wanted() {
            let unfolded = self.folds.unfold(&mut self.ids);
            let (model, cost) = (self.context.model, self.best_layout().cost);
            let arcs = new_ids
                .into_iter()
                .chain(unfolded)
                .map(|id| tracer::ends(model, id))
                .collect();
            self.event(Some(node), || Event::Incumbent { cost, source, arcs });
        }
    }

    fn trace_bound(&mut self) {
        if self.trace.is_wanted() && self.bound() > self.traced_bound {
            self.traced_bound = self.bound();
            let value = self.real_bound();
            self.event(None, || Event::Bound { value });
        }
    }

    fn best_layout(&mut self) -> &Layout {
        self.layout.get_or_insert_with(|| {
            self.folds.unfold(&mut self.ids);
            self.context.model.layout(&self.ids)
        })
    }

    fn bound(&self) -> i128 {
        self.ledger.bound().min(self.cost)
    }

    fn real_bound(&mut self) -> f64 {
        let bound = self.context.model.scale.real(self.bound());
        bound.min(self.best_layout().cost)
    }

    /// Tells the observer where the solve stands. Returns the limit that has been reached, if any.
    fn report(&mut self) -> Result<Option<Status>> {
        let Context {
            model,
            options,
            watch,
            ..
        } = self.context;
        self.context.allow_slack(self.bound());
        let (cost, lower_bound) = (model.scale.real(self.cost), model.scale.real(self.bound()));
        let progress = Progress {
            cost,
            lower_bound,
            nodes: self.nodes,
            seconds: watch.seconds(),
        };
        if let Some(observer) = &mut self.observer {
            observer.progress(&progress);
        }
        let mut limit = None;
        if let Some((overseer, shown)) = self.overseer.take() {
            let is_new = shown != self.cost;
            limit = overseer.after_round(&progress, is_new.then(|| self.best_layout()));
            self.overseer = Some((overseer, self.cost));
        }
        self.certificate.check()?;
        self.trace.flush()?;
        if let Some(stop) = watch.stop() {
            return Ok(Some(Status::of(stop)));
        }
        let gap = relative_gap(cost, lower_bound) + OPTIMALITY_TOLERANCE;
        let is_near_enough =
            options.gap > OPTIMALITY_TOLERANCE && gap <= options.gap && !options.relaxation_only;
        Ok(is_near_enough.then_some(Status::GapLimit).or(limit))
    }

    /// The one place that can say "optimal".
    pub fn finish(mut self, ending: &Ending) -> Result<Outcome> {
        let model = self.context.model;
        let (layout, lower_bound) = (self.best_layout().clone(), self.real_bound());
        // The last word on the layout is the evaluator's, which knows nothing of the inner model.
        if let Err(error) = model.problem.check_layout(&layout) {
            return Err(fault(&format!("the layout is invalid: {error}")));
        }
        let status = match ending.status {
            Some(Status::Feasible) => Status::Feasible,
            _ if self.nodes > 0 && self.proves_optimal(&layout, lower_bound) => Status::Optimal,
            Some(Status::Optimal) | None => Status::PrecisionLimit,
            Some(limit) => limit,
        };
        self.write_ends(&layout, lower_bound, status)?;
        Ok(Outcome {
            status,
            layout,
            lower_bound,
            relaxation: ending.relaxation,
            nodes: self.nodes,
            cuts: self.cuts,
            seconds: self.context.watch.seconds(),
            unlimited: None,
        })
    }

    fn proves_optimal(&self, layout: &Layout, lower_bound: f64) -> bool {
        let model = self.context.model;
        if layout.cost == 0.0 {
            return true;
        }
        // A checker rounds each weight up where the model rounded it down, and must agree.
        let mut rounding = 0;
        if !model.scale.is_exact() {
            rounding += layout.left_out.len() as i128;
            for (trench, link) in layout.trenches.iter().zip(layout.links()) {
                let (cable, _) = model.problem.costs(&model.problem.network.edge(link.edge));
                rounding += 2 + if cable > 0.0 {
                    i128::from(trench.demand)
                } else {
                    0
                };
            }
        }
        let whole_tolerance = self.cost / OPTIMALITY_TOLERANCE.recip().round() as i128;
        layout.cost - lower_bound <= OPTIMALITY_TOLERANCE * layout.cost
            && self.cost + rounding - self.bound() <= whole_tolerance
    }

    fn write_ends(&mut self, layout: &Layout, lower_bound: f64, status: Status) -> Result<()> {
        let (model, cost, optimal) = (self.context.model, layout.cost, status == Status::Optimal);
        self.write_backlog();
        if !self.has_search {
            self.certificate.write(|| Step::Close { node: 0 });
            let fate = if optimal { Fate::Pruned } else { Fate::Stopped };
            self.event(Some(0), || Event::Close {
                fate,
                bound: Some(lower_bound),
                best: cost,
            });
        }
        let mut used = model.arc_ids(layout).split_off(1);
        used.retain(|&id| !matches!(model.meaning(id), Meaning::Unused(_)));
        let bound = self.bound() as i64;
        if !self.is_continued {
            self.certificate.write(|| Step::End {
                arcs: gaps(used),
                cost,
                bound,
                optimal,
            });
        }
        self.trace_bound();
        let (status, nodes) = (status.as_str().into(), self.nodes);
        self.event(None, || Event::End {
            status,
            cost,
            lower_bound,
            nodes,
        });
        self.certificate.flush()?;
        self.trace.flush()
    }
}
