//! Branch and bound (Land and Doig, 1960): one search, over any way to bound a node.
//!
//! A [`NodeMethod`] can raise a node's bound only to something [`Proven`], and the search alone
//! closes nodes. So a method that fails costs time, and nothing else.

mod branching;
mod cut_pool;
mod open;
mod partial;
mod rounds;

pub use branching::{Origin, PseudoCosts, try_both_sides};
pub use cut_pool::{Cut, CutPool, LazyLp, Snapshot};
pub use partial::{Aim, Resumable};
pub use rounds::{Rounds, is_whole};

use super::bound::{Best, Claim, INFINITE, Proven};
use super::context::Context;
use super::record::{Counting, Journal};
use crate::model::{Arc, Graph, Tree};
use crate::trace::{Fate, Rule, Source};
use open::OpenNodes;

/// What the work on a node aims at.
#[derive(Clone, Copy)]
pub struct Goal {
    /// Of the best layout.
    pub cost: i128,
    /// A bound that reaches this ends the work.
    pub cutoff: i128,
}

/// What a search works on, and with.
pub struct Scope<'a> {
    pub context: &'a Context<'a>,
    pub journal: &'a mut Journal,
    /// The part's graph and best layout, and its weight in the tolerance.
    pub graph: &'a Graph,
    pub tree: &'a mut Tree,
    pub weight: f64,
}

impl<'a> Scope<'a> {
    /// Of a graph that is the whole problem.
    pub fn whole(
        context: &'a Context<'a>,
        journal: &'a mut Journal,
        graph: &'a Graph,
        tree: &'a mut Tree,
    ) -> Self {
        Self {
            context,
            journal,
            graph,
            tree,
            weight: 1.0,
        }
    }

    pub fn cutoff(&self) -> i128 {
        self.context.cutoff(self.tree.cost, self.weight)
    }

    pub fn goal(&self) -> Goal {
        Goal {
            cost: self.tree.cost,
            cutoff: self.cutoff(),
        }
    }

    pub fn offer(&mut self, node: u32, found: Option<Tree>, source: Source) {
        self.journal
            .offer(node, self.graph, self.tree, found, source);
    }
}

pub struct Node<State> {
    pub id: u32,
    pub bound: Proven,
    /// What its branchings and fixings have decided.
    pub state: State,
    /// The branching that made it; `None` at the root.
    pub origin: Option<Origin>,
}

impl<State> Node<State> {
    pub fn root(bound: Proven, state: State) -> Self {
        Self {
            id: 0,
            bound,
            state,
            origin: None,
        }
    }

    pub fn claim<'a>(&self, graph: &'a Graph) -> Claim<'a> {
        Claim {
            node: self.id,
            graph,
            known: self.bound,
        }
    }

    /// Takes a bound if it is higher.
    pub fn raise(&mut self, journal: &mut Journal, bound: Proven, best_cost: i128, source: Source) {
        if bound > self.bound {
            self.bound = bound;
            journal.trace_bound(self.id, bound, best_cost, source);
        }
    }

    /// Proves the bound of `best` on the node's own `graph`, and returns the arcs that it fixes, in
    /// rising order. Only those that `may_go` are fixed.
    pub fn tighten(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        graph: &Graph,
        best: &mut Best,
        (goal, source): (Goal, Source),
        may_go: impl Fn(u32) -> bool,
    ) -> Vec<u32> {
        let (bound, removed) = best.prove_and_fix(
            context,
            journal,
            self.claim(graph),
            goal.cutoff,
            |fixable| fixable.retain(|&arc| may_go(arc)),
        );
        self.raise(journal, bound, goal.cost, source);
        journal.trace_fixing(self.id, graph, Rule::ReducedCost, &removed);
        removed
    }
}

/// What bounding found out about a node. This only names its fate in a trace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    NoLayout,
    MayHaveLayouts,
}

impl Finding {
    pub fn of_bound(bound: Proven) -> Self {
        if bound.reaches(INFINITE) {
            Self::NoLayout
        } else {
            Self::MayHaveLayouts
        }
    }

    /// Of a node whose bound has reached the cutoff.
    pub fn fate(self) -> Fate {
        match self {
            Self::NoLayout => Fate::Infeasible,
            Self::MayHaveLayouts => Fate::Pruned,
        }
    }
}

pub struct Branch<State> {
    pub arc: Arc,
    /// The label of the arc's head.
    pub label: u32,
    pub origin: Origin,
    /// Under limits, what is counted in place of the arc.
    pub counting: Option<Counting>,
    /// The children that take the arc, and that do without it.
    pub children: [State; 2],
}

/// A way to bound nodes, and to choose how to split them.
pub trait NodeMethod {
    type State: Send;
    /// What is worked out for a node, from `prepare` to `branch`.
    type Work: Send;

    /// How many nodes are prepared side by side.
    const ABREAST: u64 = 1;

    /// The work that needs nothing of other nodes.
    fn prepare(
        context: &Context,
        journal: &mut Journal,
        node: &mut Node<Self::State>,
        goal: Goal,
    ) -> Self::Work;

    /// Raises the node's bound, fixes its arcs, and offers the layouts that it suggests.
    fn bound(
        &mut self,
        scope: &mut Scope,
        node: &mut Node<Self::State>,
        work: &mut Self::Work,
    ) -> Finding;

    /// `None` if nothing is left to decide.
    fn branch(
        &mut self,
        scope: &Scope,
        node: &Node<Self::State>,
        work: Self::Work,
    ) -> Option<Branch<Self::State>>;

    /// The bound at which a node holds nothing better than the best layout.
    fn cutoff(scope: &Scope) -> i128 {
        scope.cutoff()
    }
}

pub struct Search<Method: NodeMethod> {
    method: Method,
    open: OpenNodes<Method::State>,
    /// In a partial search: open nodes that are not to be solved again.
    set_aside: Vec<Node<Method::State>>,
    /// The lowest bound of the nodes that are closed.
    closed: Proven,
}

impl<Method: NodeMethod> Search<Method> {
    /// A search whose root is still to be solved.
    pub fn new(method: Method, root: Node<Method::State>) -> Self {
        let mut search = Self::empty(method);
        search.open.push(root);
        search
    }

    /// A search whose root has been solved, and is now closed or branched on.
    pub fn after_root(
        method: Method,
        scope: &mut Scope,
        root: Node<Method::State>,
        (work, finding): (Method::Work, Finding),
    ) -> Self {
        let mut search = Self::empty(method);
        search.close_or_branch(scope, root, work, finding);
        search
    }

    fn empty(method: Method) -> Self {
        Self {
            method,
            open: OpenNodes::new(),
            set_aside: Vec::new(),
            closed: Proven::OF_NO_NODES,
        }
    }

    pub fn method(&self) -> &Method {
        &self.method
    }

    pub fn method_mut(&mut self) -> &mut Method {
        &mut self.method
    }

    /// Whether its root has been solved.
    pub fn has_begun(&self) -> bool {
        self.open.iter().all(|node| node.id != 0)
    }

    pub fn is_finished(&self) -> bool {
        self.open.is_empty()
    }

    /// Solves up to `nodes` nodes.
    pub fn explore(&mut self, scope: &mut Scope, mut nodes: u64) {
        let context = scope.context;
        while nodes > 0 && !self.is_finished() && !context.watch.stopped() {
            let count = nodes.min(Method::ABREAST);
            nodes -= count;
            let goal = Goal {
                cost: scope.tree.cost,
                cutoff: Method::cutoff(scope),
            };
            let mut taken = Vec::new();
            for _ in 0..count {
                taken.extend(self.open.pop(context.options.node_order, goal.cost));
            }
            for (mut node, mut work, own_journal) in Self::prepare_abreast(scope, taken, goal) {
                scope.journal.append(own_journal);
                let finding = self.method.bound(scope, &mut node, &mut work);
                self.close_or_branch(scope, node, work, finding);
            }
            // A better layout may have made the bounds of waiting nodes enough.
            while let Some(node) = self.open.pop_reaching(Method::cutoff(scope)) {
                self.close(scope, &node, Fate::Pruned);
            }
            scope.journal.announce(self.bound());
        }
        scope.journal.announce(self.bound());
    }

    /// Each node with its work, and a journal of that.
    fn prepare_abreast(
        scope: &Scope,
        nodes: Vec<Node<Method::State>>,
        goal: Goal,
    ) -> Vec<(Node<Method::State>, Method::Work, Journal)> {
        let (context, journal) = (scope.context, &*scope.journal);
        context.threads.map(Method::ABREAST > 1, nodes, |mut node| {
            let mut own_journal = journal.fork();
            own_journal.nodes = u64::from(node.id != 0);
            let work = Method::prepare(context, &mut own_journal, &mut node, goal);
            (node, work, own_journal)
        })
    }

    fn close_or_branch(
        &mut self,
        scope: &mut Scope,
        node: Node<Method::State>,
        work: Method::Work,
        finding: Finding,
    ) {
        if node.bound.reaches(Method::cutoff(scope)) {
            return self.close(scope, &node, finding.fate());
        }
        // With no choice left, its bound is all that can be said, and it stays in the tree's bound.
        let Some(branch) = self.method.branch(scope, &node, work) else {
            return self.close(scope, &node, Fate::Stopped);
        };
        self.open_children(scope, &node, branch);
    }

    fn open_children(
        &mut self,
        scope: &mut Scope,
        node: &Node<Method::State>,
        branch: Branch<Method::State>,
    ) {
        let arc = (branch.label, branch.arc.id, branch.counting);
        scope.journal.branch(
            node.id,
            arc,
            branch.origin.value,
            node.bound,
            scope.tree.cost,
        );
        self.open
            .push_children(node.bound, branch.origin, branch.children);
    }

    fn close(&mut self, scope: &mut Scope, node: &Node<Method::State>, fate: Fate) {
        self.closed = self.closed.min(node.bound);
        scope
            .journal
            .close(node.id, fate, node.bound, scope.tree.cost);
    }

    /// Every layout that fixing has left is in an open node or a closed one.
    pub fn bound(&self) -> Proven {
        let set_aside = self.set_aside.iter().map(|node| node.bound);
        set_aside.fold(self.open.lowest_bound().min(self.closed), Proven::min)
    }

    /// Closes what is open, after a limit.
    pub fn abandon(self, journal: &mut Journal, best_cost: i128) {
        for node in self.open.into_nodes() {
            journal.close(node.id, Fate::Stopped, node.bound, best_cost);
        }
    }
}
