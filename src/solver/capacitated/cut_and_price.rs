//! Solving one node under limits: rounds of pricing and cuts, until neither gains.
//!
//! The LP holds few of the node's columns and rows. After each solve its duals give an exact bound
//! on all columns, whose reduced costs show those that are missing (column generation), and its
//! point shows the rows that are (separation). This is branch, cut and price, as Uchoa and others
//! (2008) use it for the capacitated minimum spanning tree.

use super::anneal::Occasion;
use super::duals::{Dual, DualBound};
use super::node::{Decided, Purpose, Work};
use super::{
    Annealer, Capacities, Choices, Division, History, Kept, Relaxation, Row, Selection, Solution,
    Start, Unlisted, columns, divide, exhaustion, trace_cut, violated,
};
use crate::certificate::{LARGEST, stored};
use crate::model::Tree;
use crate::solver::Technique;
use crate::solver::ceilings::{MOST_COLUMNS, MOST_ROUNDS};
use crate::solver::context::Context;
use crate::solver::record::Journal;
use crate::solver::search::{Goal, Node, Rounds, Scope};
use crate::solver::tuning::limited::{
    EFFORT_WITH_SHARES, Effort, FIXING_SHARE, INSIDE_STEP, LISTED_COLUMNS, NODE_EFFORT, ROOT_EFFORT,
};
use crate::trace::{Rule, Source};
use std::sync::Arc;

#[derive(PartialEq, Eq)]
pub enum Round {
    More,
    Last,
}

pub struct NodeLp<'a> {
    context: &'a Context<'a>,
    choices: &'a Choices,
    annealer: Option<Arc<Annealer>>,
    effort: Effort,
    goal: Goal,
    /// The columns that fixing has left, and the arcs whose columns are not listed there.
    left: Selection,
    unlisted: Unlisted,
    relaxation: Relaxation<'a>,
    /// What the latest solve has shown: its point, the next LP, and its bound unless that is proven.
    point: Option<Solution>,
    start: Start,
    unproven: Option<DualBound>,
    solves: usize,
    rounds_of_cuts: usize,
    rounds: Rounds,
    highest_bound: f64,
    has_tailed_off: bool,
    /// For in-out separation.
    inside: Option<Capacities>,
    random: fastrand::Rng,
    found: Option<(Tree, Source)>,
}

impl<'a> NodeLp<'a> {
    pub fn new(
        context: &'a Context<'a>,
        choices: &'a Choices,
        node: &mut Node<Decided>,
        best_cost: i128,
    ) -> Self {
        let left = Selection::new(choices, node.state.kept.numbers());
        let mut start = Start::clone(&node.state.start);
        if let Some(decision) = node.state.decision.take() {
            start.add_row(decision);
        }
        if start.columns.is_empty() {
            start.columns = columns::first(choices, &left);
        }
        let (effort, annealer) = match node.state.purpose.clone() {
            Purpose::Layout => (NODE_EFFORT, None),
            Purpose::Proof(annealer) if node.id != 0 => (NODE_EFFORT, annealer),
            Purpose::Proof(annealer) if choices.has_shares => (EFFORT_WITH_SHARES, annealer),
            Purpose::Proof(annealer) => (ROOT_EFFORT, annealer),
        };
        let is_along_streets = choices.has_paths && choices.is_sparse();
        Self {
            context,
            choices,
            annealer,
            effort,
            goal: goal_at(context, best_cost),
            left,
            unlisted: Unlisted(node.state.unlisted.numbers()),
            relaxation: Relaxation::new(context, choices, &start, best_cost),
            point: None,
            start,
            unproven: None,
            solves: 0,
            rounds_of_cuts: 0,
            rounds: Rounds::new(effort.patience),
            highest_bound: 0.0,
            has_tailed_off: false,
            inside: (node.id == 0 && is_along_streets).then(|| Capacities::ample(choices)),
            random: fastrand::Rng::with_seed(context.options.seed ^ u64::from(node.id)),
            found: None,
        }
    }

    /// Solves the LP, and adds the columns and rows that it lacks.
    pub fn take_round(&mut self, journal: &mut Journal, node: &mut Node<Decided>) -> Round {
        let (context, choices, is_root) = (self.context, self.choices, node.id == 0);
        self.solves += 1;
        let is_solved = self.relaxation.solve() && self.solves <= MOST_ROUNDS;
        self.point = self.relaxation.point().filter(|_| is_solved);
        self.look_at_point(journal, node.id);
        let (bound, lacks_arcs) = self.price();
        self.unproven = None;
        if bound.value(context.model.scale) >= self.goal.cutoff {
            self.prove(journal, node, &bound, self.fixing_cutoff());
            self.point = None;
            return Round::Last;
        }
        self.start = self.relaxation.start();
        let (extra, held) = (&bound.of_choices.extra, &mut self.start.columns);
        let lacks_columns =
            columns::renew(choices, &self.left, extra, held, self.goal.cost) || lacks_arcs;
        let cuts = self.separate(&bound, lacks_columns);
        let is_last = !is_solved || (cuts.is_empty() && !lacks_columns);
        self.rounds_of_cuts += usize::from(!cuts.is_empty());
        if is_last || (is_root && !cuts.is_empty()) {
            self.round_point(match (is_root, is_last) {
                (true, true) => Occasion::EndOfRoot,
                (true, false) => Occasion::Round(self.rounds_of_cuts),
                (false, _) => Occasion::Node,
            });
        }
        let has_fixed = (is_last || is_root) && self.fix(journal, node, &bound, is_last);
        if is_last {
            return Round::Last;
        }
        self.unproven = Some(bound).filter(|_| !has_fixed);
        journal.cuts += cuts.len() as u64;
        for (cut, violation) in &cuts {
            trace_cut(journal, node.id, choices, cut, *violation);
        }
        let cuts: Vec<Arc<Row>> = cuts.into_iter().map(|cut| Arc::new(cut.0)).collect();
        if lacks_columns || has_fixed {
            self.rebuild_with(cuts);
        } else {
            self.relaxation.add(cuts.into_iter());
        }
        Round::More
    }

    fn bound(&self, duals: Vec<Dual>) -> DualBound {
        DualBound::new(self.choices, (&self.left, &self.unlisted), duals)
    }

    /// The bound from the LP's duals, after listing the arcs that they favour. Also returns whether
    /// they favour still more.
    fn price(&mut self) -> (DualBound, bool) {
        let duals = self.relaxation.duals();
        let bound = self.bound(duals.clone());
        let promising = bound.promising(self.choices, &self.left, &self.unlisted);
        if promising.is_empty() || self.left.columns.len() > MOST_COLUMNS {
            return (bound, false);
        }
        self.list(&promising);
        let bound = self.bound(duals);
        let lacks_arcs = !bound
            .promising(self.choices, &self.left, &self.unlisted)
            .is_empty();
        (bound, lacks_arcs)
    }

    /// The `arcs` must be unlisted, and rise.
    fn list(&mut self, arcs: &[u32]) {
        let mut numbers = std::mem::take(&mut self.left.numbers);
        numbers.extend(
            arcs.iter()
                .flat_map(|&arc| self.choices.numbering.of_arc(arc)),
        );
        numbers.sort_unstable();
        self.left = Selection::new(self.choices, numbers);
        self.unlisted
            .0
            .retain(|arc| arcs.binary_search(arc).is_err());
    }

    /// Lists all arcs, unless the node would then have more than so many columns.
    fn list_all(&mut self, most: usize) {
        let count = self.unlisted.column_count(self.choices);
        if !self.unlisted.0.is_empty() && self.left.columns.len() + count <= most {
            self.list(&self.unlisted.0.clone());
        }
    }

    /// The engine takes no new columns, so it starts again from its basis.
    fn rebuild_with(&mut self, cuts: Vec<Arc<Row>>) {
        if !cuts.is_empty() {
            self.start.drop_old_cuts(self.choices);
        }
        for cut in cuts {
            self.start.add_row(cut);
        }
        self.relaxation = Relaxation::new(self.context, self.choices, &self.start, self.goal.cost);
    }

    /// The rows that the point violates, if more are worth adding.
    fn separate(&mut self, bound: &DualBound, lacks_columns: bool) -> Vec<(Row, f64)> {
        let (value, exact) = (self.relaxation.value(), bound.of_choices.unrounded() as f64);
        self.highest_bound = exact.max(self.highest_bound).min(value);
        // A bound above this rounds up to the cutoff.
        let enough = (self.goal.cutoff - i128::from(self.context.model.scale.unit)) as f64
            + 1e-12 * self.goal.cutoff as f64;
        // While the missing columns could lower the LP by more than the gap, its point says little
        // of the cuts that are needed.
        let is_settled = value - exact < self.goal.cost as f64 - value && value < enough;
        let Some(point) = self.point.as_ref().filter(|_| is_settled || !lacks_columns) else {
            return Vec::new();
        };
        self.has_tailed_off |= !self
            .rounds
            .may_reach(enough, self.highest_bound, &point.dug);
        // A whole point that is no layout gives nothing to branch on.
        if self.has_tailed_off && !point.is_whole() {
            return Vec::new();
        }
        let cuts = violated(
            self.context,
            self.choices,
            (&self.left, self.relaxation.length_unit),
            (point, self.inside.as_ref()),
            self.effort,
            &mut self.random,
        );
        if let Some(inside) = &mut self.inside {
            inside.move_towards(&Capacities::of(self.choices, point), INSIDE_STEP);
        }
        cuts
    }

    fn look_at_point(&mut self, journal: &mut Journal, node: u32) {
        let (Some(point), graph) = (&self.point, &self.choices.graph) else {
            return;
        };
        let arcs = point.by_arc().map(|own| own[0].0.arc as usize);
        let values = arcs.map(|arc| (graph.arcs[arc].id, point.dug[arc]));
        journal.trace_point(node, self.relaxation.value(), values);
        if point.is_whole() {
            self.offer(point.rounded(self.context.model, self.choices), Source::Lp);
        }
    }

    fn round_point(&mut self, occasion: Occasion) {
        if let (Some(point), Some(annealer)) = (&self.point, &self.annealer) {
            let (rows, seed) = (self.start.rows.len(), self.random.u64(..));
            let found = annealer.round(self.context, self.choices, point, (rows, occasion), seed);
            self.offer(found, Source::Rounding);
        }
    }

    fn offer(&mut self, found: Option<Tree>, source: Source) {
        if let Some(found) = found.filter(|found| found.cost < self.goal.cost) {
            self.goal = goal_at(self.context, found.cost);
            self.found = Some((found, source));
        }
    }

    /// Hands over the best layout that the root's rounds have found so far.
    pub fn offer_layout(&mut self, scope: &mut Scope) {
        if let Some((found, source)) = self.found.take() {
            scope.offer(0, Some(found), source);
        }
    }

    fn fixing_cutoff(&self) -> i128 {
        if self.context.uses(Technique::Fixing) {
            self.goal.cutoff
        } else {
            LARGEST.into()
        }
    }

    fn prove(
        &self,
        journal: &mut Journal,
        node: &mut Node<Decided>,
        bound: &DualBound,
        cutoff: i128,
    ) {
        let scale = self.context.model.scale;
        let proven = bound.prove(journal, node.id, self.choices, scale, cutoff);
        node.raise(journal, proven, self.goal.cost, Source::Lp);
    }

    /// For a node that is given up between two rounds.
    pub fn prove_latest(&mut self, journal: &mut Journal, node: &mut Node<Decided>) {
        if let Some(bound) = self.unproven.take() {
            self.prove(journal, node, &bound, self.fixing_cutoff());
        }
    }

    /// Proves the bound and drops the columns that it rules out, if it `is_last`, they are many, or
    /// it halves the gap.
    fn fix(
        &mut self,
        journal: &mut Journal,
        node: &mut Node<Decided>,
        bound: &DualBound,
        is_last: bool,
    ) -> bool {
        let cutoff = self.fixing_cutoff();
        let scale = self.context.model.scale;
        let kept = bound.kept((&self.left, &self.unlisted), scale, cutoff);
        let before = self.left.columns.len() + self.unlisted.column_count(self.choices);
        let after = kept.0.len() + kept.1.column_count(self.choices);
        let halves_gap = bound.value(scale) > node.bound.get().midpoint(self.goal.cost);
        if !is_last && !halves_gap && after as f64 > FIXING_SHARE * before as f64 {
            return false;
        }
        self.prove(journal, node, bound, cutoff);
        journal.trace_count(node.id, Rule::Choice, before - after);
        self.keep(kept);
        self.list_all(LISTED_COLUMNS);
        true
    }

    fn keep(&mut self, (kept, unlisted): (Vec<u32>, Unlisted)) {
        self.unlisted = unlisted;
        let held = &mut self.start.columns;
        held.retain(|column| kept.binary_search(&column.0).is_ok());
        self.left = Selection::new(self.choices, kept);
    }

    /// Closes the node or divides it, with no help from its LP.
    fn exhaust(&mut self, journal: &mut Journal, node: &mut Node<Decided>) -> Option<Division> {
        let (choices, model) = (self.choices, self.context.model);
        let (cutoff, large) = (self.goal.cutoff, stored(self.goal.cutoff));
        self.list_all(MOST_COLUMNS);
        if !self.unlisted.0.is_empty() {
            return None;
        }
        let bound = self.bound(exhaustion::of_decisions(choices, &self.start, large));
        self.prove(journal, node, &bound, cutoff);
        if node.bound.reaches(cutoff) {
            return None;
        }
        let kept = bound.kept((&self.left, &self.unlisted), model.scale, cutoff);
        journal.trace_count(
            node.id,
            Rule::Choice,
            self.left.columns.len() - kept.0.len(),
        );
        self.keep(kept);
        let dug = self.point.as_ref().map_or(&[][..], |point| &point.dug);
        if let Some(division) = exhaustion::undecided_arc(choices, &self.left, dug) {
            return Some(division);
        }
        let decided = exhaustion::Decided::of(choices, &self.left)?;
        let closing_duals = decided.closing_duals(model, &self.start, large);
        self.offer(choices.tree_with(model, &decided.arcs), Source::Lp);
        for duals in closing_duals {
            let bound = self.bound(duals);
            if bound.value(model.scale) >= self.goal.cutoff {
                self.prove(journal, node, &bound, self.fixing_cutoff());
                return None;
            }
        }
        exhaustion::undecided_class(choices, &self.left)
    }

    /// After the last round: chooses the branching, and leaves in the node what its children start
    /// from.
    pub fn finish(mut self, journal: &mut Journal, node: &mut Node<Decided>) -> Work {
        let is_open = !node.bound.reaches(self.goal.cutoff);
        let mut division = None;
        if let Some(point) = self.point.as_ref().filter(|_| is_open) {
            let mut history = History::clone(&node.state.history);
            let solved = (&mut self.relaxation, &self.left, &self.start);
            division = divide(
                self.context,
                self.choices,
                solved,
                point,
                &mut history,
                self.goal.cutoff,
            );
            node.state.history = Arc::new(history);
        }
        self.start.drop_slack_cuts();
        let must_go_on =
            matches!(node.state.purpose, Purpose::Proof(_)) && !self.context.watch.stopped();
        if is_open && division.is_none() && must_go_on {
            division = self.exhaust(journal, node);
        }
        node.state.kept = Arc::new(Kept::new(&self.left.numbers));
        node.state.unlisted = Arc::new(Kept::new(&self.unlisted.0));
        node.state.start = Arc::new(self.start);
        Work {
            found: self.found,
            point: self.point,
            division,
        }
    }
}

fn goal_at(context: &Context, cost: i128) -> Goal {
    Goal {
        cost,
        cutoff: context.cutoff(cost, 1.0),
    }
}
