//! Branch, cut and price under limits. Each node builds its own LP, so several can be solved side
//! by side.

use super::branching::Origin;
use super::{Branch, Finding, Node, NodeMethod, Scope, Search};
use crate::certificate::{LARGEST, stored};
use crate::model::Tree;
use crate::solver::Technique;
use crate::solver::bound::Proven;
use crate::solver::bound::limited::DualBound;
use crate::solver::context::Context;
use crate::solver::cuts::Rounds;
use crate::solver::dual::Goal;
use crate::solver::limited::{
    Annealer, Capacities, Choices, Division, History, Kept, Point, Relaxation, Row, Selection,
    Start, columns, divide, exhaustion, trace_cut, violated,
};
use crate::solver::record::{Counting, Journal};
use crate::solver::tuning::cuts::MOST_ROUNDS;
use crate::solver::tuning::limited::{
    ABREAST, FIXING_SHARE, INSIDE_STEP, NESTED_PATIENCE, NODE_EFFORT, NODE_PATIENCE,
    PATIENCE_WITH_SHARES, ROOT_EFFORT, ROOT_PATIENCE, ROWS_TO_SHARE, SETTLED_WITHIN,
};
use crate::trace::Source;
use std::sync::Arc;

#[derive(Default)]
pub struct ByLoads {
    /// What the root left, for searches nearby.
    pub root: Option<Decided>,
    /// The arcs of the latest point, with their values.
    pub latest: Vec<(u32, f64)>,
}

#[derive(Clone)]
pub struct Decided {
    choices: Arc<Choices>,
    /// If layouts are to be sought from each point.
    annealer: Option<Arc<Annealer>>,
    pub kept: Arc<Kept>,
    /// The parent's LP.
    pub start: Arc<Start>,
    history: Arc<History>,
    decision: Option<Arc<Row>>,
    depth: u32,
}

#[derive(Default)]
pub struct Work {
    found: Option<(Tree, Source)>,
    point: Option<Point>,
    division: Option<Division>,
}

impl ByLoads {
    /// A search among the `kept` columns, whose root is still to be solved.
    pub fn search(
        choices: &Arc<Choices>,
        annealer: Option<Arc<Annealer>>,
        kept: Kept,
        start: Start,
        known: Proven,
    ) -> Search<Self> {
        let mut search = Search::new(Self::default());
        let state = Decided {
            choices: choices.clone(),
            annealer,
            kept: Arc::new(kept),
            start: Arc::new(start),
            history: Arc::default(),
            decision: None,
            depth: 0,
        };
        search.open.push(Node::root(known, state));
        search
    }
}

/// One node, while it is solved.
struct Solving<'a> {
    context: &'a Context<'a>,
    journal: &'a mut Journal,
    node: &'a mut Node<Decided>,
    choices: &'a Choices,
    goal: Goal,
    /// The columns that fixing has left.
    left: Selection,
    /// A point to anneal from while the next LP is solved, and the seed for that.
    waiting: Option<(Point, u64)>,
    work: Work,
}

impl<'a> Solving<'a> {
    fn run(mut self) -> Work {
        let (context, choices, is_root) = (self.context, self.choices, self.node.id == 0);
        let mut start = Start::clone(&self.node.state.start);
        self.node
            .state
            .decision
            .take()
            .into_iter()
            .for_each(|decision| start.add_row(decision));
        if start.columns.is_empty() {
            start.columns = columns::first(choices, &self.left);
        }
        let (patience, effort) = match (is_root, context.is_nested) {
            (true, false) if choices.has_shares => (PATIENCE_WITH_SHARES, ROOT_EFFORT),
            (true, false) => (ROOT_PATIENCE, ROOT_EFFORT),
            (true, true) => (NESTED_PATIENCE, NODE_EFFORT),
            (false, _) => (NODE_PATIENCE, NODE_EFFORT),
        };
        let mut rounds = Rounds::new(patience);
        let mut random = fastrand::Rng::with_seed(context.options.seed ^ u64::from(self.node.id));
        let mut relaxation = Relaxation::new(context, choices, &start, self.goal.cost);
        let (mut has_tailed_off, mut highest) = (false, 0.0f64);
        let mut inside = (is_root && choices.has_paths && choices.is_sparse())
            .then(|| Capacities::ample(choices));
        for round in 0.. {
            let is_solved = self.solve(&mut relaxation) && round < MOST_ROUNDS;
            let (point, value) = (relaxation.point().filter(|_| is_solved), relaxation.value());
            point.iter().for_each(|point| self.look_at(point, value));
            let bound = DualBound::new(choices, &self.left, relaxation.duals());
            if bound.value(context.model.scale) >= self.goal.cutoff {
                self.prove(&bound);
                break;
            }
            let mut start = relaxation.start();
            let is_missing_some = columns::renew(
                choices,
                &self.left,
                &bound.extra,
                &mut start.columns,
                self.goal.cost,
            );
            // A bound above this rounds up to the cutoff.
            let enough = (self.goal.cutoff - i128::from(context.model.scale.unit)) as f64
                + 1e-12 * self.goal.cutoff as f64;
            let mut cuts = Vec::new();
            let exact = bound.unrounded() as f64;
            highest = exact.max(highest).min(value);
            // While many columns are missing, the point says little of the cuts that are needed.
            let is_settled = !is_missing_some
                || value - exact < SETTLED_WITHIN * (self.goal.cost as f64 - value);
            if let Some(point) = point
                .as_ref()
                .filter(|_| is_settled && (value < enough || !is_missing_some))
            {
                has_tailed_off |= !rounds.may_reach(enough, highest, &point.dug);
                // A whole point that is no layout gives nothing to branch on.
                if !has_tailed_off || point.is_whole() {
                    cuts = violated(
                        context,
                        choices,
                        (&self.left, relaxation.length_unit),
                        (point, inside.as_ref()),
                        effort,
                        &mut random,
                    );
                    if let Some(inside) = &mut inside {
                        inside.move_towards(&Capacities::of(choices, point), INSIDE_STEP);
                    }
                }
            }
            let is_last = !is_solved || (cuts.is_empty() && !is_missing_some);
            if let Some(point) = point
                .as_ref()
                .filter(|_| is_last || (is_root && !cuts.is_empty()))
            {
                let (rows, seed) = (start.rows.len(), random.u64(..));
                if is_last || !choices.is_sparse() {
                    self.round(point, rows, seed);
                } else {
                    self.waiting = Some((point.clone(), seed));
                }
            }
            let has_fixed = (is_last || is_root) && self.fix(&bound, is_last, &mut start);
            if is_last {
                self.finish(relaxation, start, point);
                break;
            }
            self.journal.cuts += cuts.len() as u64;
            cuts.iter().for_each(|(cut, violation)| {
                trace_cut(self.journal, self.node.id, choices, cut, *violation)
            });
            let has_cuts = !cuts.is_empty();
            let cuts = cuts.into_iter().map(|cut| Arc::new(cut.0));
            if is_missing_some || has_fixed {
                if has_cuts {
                    start.drop_old_cuts(choices);
                }
                cuts.for_each(|cut| start.add_row(cut));
                relaxation = Relaxation::new(context, choices, &start, self.goal.cost);
            } else {
                relaxation.add(cuts);
            }
        }
        self.work
    }

    /// Along streets the root's LPs are slow, and would leave the other threads idle.
    fn solve(&mut self, relaxation: &mut Relaxation) -> bool {
        let (context, choices) = (self.context, self.choices);
        let (Some((point, seed)), Some(annealer)) =
            (self.waiting.take(), &self.node.state.annealer)
        else {
            return relaxation.solve();
        };
        let rows = relaxation.row_count();
        let (is_solved, found) = context.threads.join(
            rows >= ROWS_TO_SHARE,
            || relaxation.solve(),
            || annealer.explore(context, choices, &point, rows, seed),
        );
        self.offer(found, Source::Rounding);
        is_solved
    }

    fn look_at(&mut self, point: &Point, value: f64) {
        let graph = &self.choices.graph;
        let arcs = point.by_arc().map(|own| own[0].0.arc as usize);
        self.journal.trace_point(
            self.node.id,
            value,
            arcs.map(|arc| (graph.arcs[arc].id, point.dug[arc])),
        );
        if point.is_whole() {
            self.offer(point.rounded(self.context.model, self.choices), Source::Lp);
        }
    }

    fn round(&mut self, point: &Point, rows: usize, seed: u64) {
        if let Some(annealer) = &self.node.state.annealer {
            self.offer(
                annealer.round(self.context, self.choices, point, rows, seed),
                Source::Rounding,
            );
        }
    }

    fn offer(&mut self, found: Option<Tree>, source: Source) {
        if let Some(found) = found.filter(|found| found.cost < self.goal.cost) {
            self.goal = Goal {
                cost: found.cost,
                cutoff: self.context.cutoff(found.cost, 1.0),
            };
            self.work.found = Some((found, source));
        }
    }

    fn fixing_cutoff(&self) -> i128 {
        if self.context.uses(Technique::Fixing) {
            self.goal.cutoff
        } else {
            LARGEST.into()
        }
    }

    fn prove(&mut self, bound: &DualBound) {
        self.prove_fixing_at(bound, self.fixing_cutoff());
    }

    fn prove_fixing_at(&mut self, bound: &DualBound, cutoff: i128) {
        let proven = bound.prove(
            self.journal,
            self.node.id,
            self.choices,
            self.context.model.scale,
            cutoff,
        );
        self.node
            .raise(self.journal, proven, self.goal.cost, Source::Lp);
    }

    /// Proves the bound and drops the columns that it rules out, if it `is_last` or they are many.
    fn fix(&mut self, bound: &DualBound, is_last: bool, start: &mut Start) -> bool {
        let kept = bound.kept(&self.left, self.context.model.scale, self.fixing_cutoff());
        if !is_last && kept.len() as f64 > FIXING_SHARE * self.left.columns.len() as f64 {
            return false;
        }
        self.prove(bound);
        self.keep(kept, start);
        true
    }

    fn keep(&mut self, kept: Vec<u32>, start: &mut Start) {
        self.journal
            .trace_choices(self.node.id, self.left.columns.len() - kept.len());
        start
            .columns
            .retain(|column| kept.binary_search(&column.0).is_ok());
        self.left = Selection::new(self.choices, kept);
    }

    /// Closes the node or divides it, with no help from its LP.
    fn exhaust(&mut self, start: &mut Start, dug: &[f64]) -> Option<Division> {
        let (choices, model) = (self.choices, self.context.model);
        let (cutoff, large) = (self.goal.cutoff, stored(self.goal.cutoff));
        let decisions = exhaustion::of_decisions(choices, start, large);
        let bound = DualBound::new(choices, &self.left, decisions);
        self.prove_fixing_at(&bound, cutoff);
        if self.node.bound.reaches(cutoff) {
            return None;
        }
        self.keep(bound.kept(&self.left, model.scale, cutoff), start);
        if let Some(division) = exhaustion::undecided_arc(choices, &self.left, dug) {
            return Some(division);
        }
        let decided = exhaustion::Decided::of(choices, &self.left)?;
        let closing_duals = decided.closing_duals(model, start, large);
        self.offer(choices.tree_with(model, &decided.arcs), Source::Lp);
        for duals in closing_duals {
            let bound = DualBound::new(choices, &self.left, duals);
            if bound.value(model.scale) >= self.goal.cutoff {
                self.prove(&bound);
                return None;
            }
        }
        exhaustion::undecided_class(choices, &self.left)
    }

    /// Leaves in the node what its children start from.
    fn finish(&mut self, relaxation: Relaxation, mut start: Start, point: Option<Point>) {
        let state = &mut self.node.state;
        if let Some(point) = &point {
            let mut history = History::clone(&state.history);
            let solved = (relaxation, &self.left, &start);
            self.work.division = divide(
                self.context,
                self.choices,
                solved,
                point,
                &mut history,
                self.goal.cutoff,
            );
            state.history = Arc::new(history);
        }
        start.drop_slack_cuts();
        let is_stuck = self.work.division.is_none() && !self.node.bound.reaches(self.goal.cutoff);
        if is_stuck && !self.context.is_nested && !self.context.watch.stopped() {
            let dug = point.as_ref().map_or(&[][..], |point| &point.dug);
            self.work.division = self.exhaust(&mut start, dug);
        }
        let state = &mut self.node.state;
        state.kept = Arc::new(Kept::new(self.choices, self.left.numbers.iter().copied()));
        state.start = Arc::new(start);
        self.work.point = point;
    }
}

impl NodeMethod for ByLoads {
    type State = Decided;
    type Work = Work;

    const ABREAST: u64 = ABREAST;

    fn prepare(
        context: &Context,
        journal: &mut Journal,
        node: &mut Node<Decided>,
        goal: Goal,
    ) -> Work {
        if node.bound.reaches(goal.cutoff) || context.watch.stopped() {
            return Work::default();
        }
        let choices = &node.state.choices.clone();
        let left = Selection::new(choices, node.state.kept.numbers());
        Solving {
            context,
            journal,
            node,
            choices,
            goal,
            left,
            waiting: None,
            work: Work::default(),
        }
        .run()
    }

    fn bound(&mut self, scope: &mut Scope, node: &mut Node<Decided>, work: &mut Work) -> Finding {
        if let Some((found, source)) = work.found.take() {
            scope.offer(node.id, Some(found), source);
        }
        if let Some(point) = &work.point {
            self.latest = point
                .by_arc()
                .map(|own| (own[0].0.arc, point.dug[own[0].0.arc as usize]))
                .collect();
            self.root.get_or_insert_with(|| node.state.clone());
        }
        Finding::of_bound(node.bound)
    }

    fn branch(
        &mut self,
        scope: &Scope,
        node: &Node<Decided>,
        work: Work,
    ) -> Option<Branch<Decided>> {
        let (division, graph, depth) = (work.division?, scope.graph, node.state.depth);
        let children = [true, false].map(|is_reached| Decided {
            decision: Some(Arc::new(division.row(depth, is_reached))),
            depth: depth + 1,
            ..node.state.clone()
        });
        let Division {
            tally,
            count,
            value,
            arc,
            subject,
        } = division;
        let arc = graph.arcs[arc as usize];
        Some(Branch {
            arc,
            label: arc.head,
            origin: Origin {
                column: 0,
                up: true,
                value: value.fract(),
                objective: 0.0,
            },
            counting: Some(Counting {
                ids: graph.ids(&tally.arcs),
                least: tally.least,
                count,
                subject,
            }),
            children,
        })
    }
}
