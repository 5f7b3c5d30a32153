//! The nodes of the search under limits. Each builds its own LP, so several can be solved side by
//! side.

use super::cut_and_price::{NodeLp, Round};
use super::{Annealer, Choices, Division, History, Kept, Row, Solution, Start};
use crate::certificate::{Step, gaps};
use crate::model::Tree;
use crate::solver::context::Context;
use crate::solver::record::{Counting, Journal};
use crate::solver::search::{Branch, Finding, Goal, Node, NodeMethod, Origin, Scope};
use crate::solver::tuning::search::NODES_A_TURN;
use crate::trace::Source;
use std::sync::Arc;

#[derive(Default)]
pub struct ByLoads {
    /// What the root left, for searches nearby.
    pub root: Option<Decided>,
    /// The arcs of the latest point, with their values.
    pub latest: Vec<(u32, f64)>,
}

/// What a search is for.
#[derive(Clone)]
pub enum Purpose {
    /// With the annealer, if layouts are to be sought from each point.
    Proof(Option<Arc<Annealer>>),
    /// A better layout, quickly. A node that its LP cannot settle is given up.
    Layout,
}

#[derive(Clone)]
pub struct Decided {
    pub choices: Arc<Choices>,
    pub purpose: Purpose,
    /// The columns that it has left, and the arcs whose columns are not listed.
    pub kept: Arc<Kept>,
    pub unlisted: Arc<Kept>,
    /// The parent's LP.
    pub start: Arc<Start>,
    pub history: Arc<History>,
    pub decision: Option<Arc<Row>>,
    depth: u32,
}

#[derive(Default)]
pub struct Work {
    pub found: Option<(Tree, Source)>,
    pub point: Option<Solution>,
    pub division: Option<Division>,
}

impl Decided {
    /// Nothing yet, among the `kept` columns.
    pub fn root(choices: &Arc<Choices>, purpose: Purpose, kept: Kept, start: Start) -> Self {
        Self {
            choices: choices.clone(),
            purpose,
            kept: Arc::new(kept),
            unlisted: Arc::default(),
            start: Arc::new(start),
            history: Arc::default(),
            decision: None,
            depth: 0,
        }
    }
}

impl NodeMethod for ByLoads {
    type State = Decided;
    type Work = Work;

    const ABREAST: u64 = NODES_A_TURN;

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
        let mut lp = NodeLp::new(context, choices, node, goal.cost);
        while lp.take_round(journal, node) == Round::More {}
        lp.finish(journal, node)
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
                step: Step::Divide {
                    node: node.id,
                    arcs: gaps(graph.ids(&tally.arcs)),
                    least: tally.least,
                    count,
                },
                count,
                subject,
            }),
            children,
        })
    }
}
