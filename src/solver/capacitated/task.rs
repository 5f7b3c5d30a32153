//! Branch, cut and price under limits, in turns with small searches near the best layout.

use super::cut_and_price::{NodeLp, Round};
use super::neighbourhoods::Neighbourhoods;
use super::node::{ByLoads, Decided, Purpose};
use super::{Annealer, Choices, Kept, Row, Start, Unlisted};
use crate::error::Result;
use crate::model::Tree;
use crate::solver::Technique;
use crate::solver::bound::Proven;
use crate::solver::context::Context;
use crate::solver::driver::{Next, Task};
use crate::solver::record::Journal;
use crate::solver::search::{Node, NodeMethod, Scope, Search};
use crate::solver::tuning::limited::FREED_AT_FIRST;
use crate::trace::Fate;
use std::sync::Arc;

/// The root's rounds of cuts and pricing, one in each turn.
pub struct CapacitatedRoot<'a> {
    node: Node<Decided>,
    lp: NodeLp<'a>,
    choices: &'a Choices,
    tree: Tree,
}

struct CapacitatedSearch<'a> {
    search: Search<ByLoads>,
    choices: &'a Choices,
    tree: Tree,
    neighbourhoods: Neighbourhoods,
}

impl<'a> CapacitatedRoot<'a> {
    /// It seeks a layout that is cheaper than the `tree`, from a bound that is `known` already.
    pub fn new(
        context: &'a Context<'a>,
        choices: &'a Arc<Choices>,
        annealer: Option<Arc<Annealer>>,
        tree: Tree,
        known: Proven,
    ) -> Box<Self> {
        let mut start = Start::default();
        for row in Row::of_model(context.model, choices) {
            start.add_row(Arc::new(row));
        }
        let (unlisted, numbering) = (Unlisted::at_first(choices).0, &choices.numbering);
        let arcs =
            (0..choices.graph.arcs.len() as u32).filter(|arc| unlisted.binary_search(arc).is_err());
        let listed: Vec<u32> = arcs
            .flat_map(|arc| numbering.of_arc(arc))
            .chain(numbering.of_shares())
            .collect();
        let mut state = Decided::root(choices, Purpose::Proof(annealer), Kept::new(&listed), start);
        state.unlisted = Arc::new(Kept::new(&unlisted));
        let mut node = Node::root(known, state);
        let lp = NodeLp::new(context, choices, &mut node, tree.cost);
        Box::new(Self {
            node,
            lp,
            choices,
            tree,
        })
    }
}

impl Task for CapacitatedRoot<'_> {
    fn best_cost(&self) -> i128 {
        self.tree.cost
    }

    fn take_turn<'a>(
        self: Box<Self>,
        context: &Context,
        journal: &mut Journal,
        _: u64,
    ) -> Result<Next<'a>>
    where
        Self: 'a,
    {
        let Self {
            mut node,
            mut lp,
            choices,
            mut tree,
        } = *self;
        let mut scope = Scope::whole(context, journal, &choices.graph, &mut tree);
        let mut work = match lp.take_round(scope.journal, &mut node) {
            Round::More => {
                lp.offer_layout(&mut scope);
                scope.journal.announce(node.bound);
                return Ok(Next::Again(Box::new(Self {
                    node,
                    lp,
                    choices,
                    tree,
                })));
            }
            Round::Last => lp.finish(scope.journal, &mut node),
        };
        let mut method = ByLoads::default();
        let finding = method.bound(&mut scope, &mut node, &mut work);
        let search = Search::after_root(method, &mut scope, node, (work, finding));
        journal.announce(search.bound());
        let neighbourhoods = Neighbourhoods::new(context.options.seed);
        Ok(CapacitatedSearch {
            search,
            choices,
            tree,
            neighbourhoods,
        }
        .next())
    }

    fn abandon(mut self: Box<Self>, _: &Context, journal: &mut Journal) {
        self.lp.prove_latest(journal, &mut self.node);
        journal.announce(self.node.bound);
        journal.close(0, Fate::Stopped, self.node.bound, self.tree.cost);
    }
}

impl<'a> CapacitatedSearch<'a> {
    fn next(self) -> Next<'a> {
        if self.search.is_finished() {
            return Next::Closed;
        }
        Next::Again(Box::new(self))
    }
}

impl Task for CapacitatedSearch<'_> {
    fn best_cost(&self) -> i128 {
        self.tree.cost
    }

    fn is_branching(&self) -> bool {
        true
    }

    fn take_turn<'a>(
        mut self: Box<Self>,
        context: &Context,
        journal: &mut Journal,
        nodes: u64,
    ) -> Result<Next<'a>>
    where
        Self: 'a,
    {
        let has_layout = self.tree.cost <= self.choices.dearest;
        let mut scope = Scope::whole(context, journal, &self.choices.graph, &mut self.tree);
        self.search.explore(&mut scope, nodes);
        // In a sparse or a small graph, a small search has nearly the LP of the whole.
        let is_large = self.choices.graph.len() as f64 > 2.0 * FREED_AT_FIRST;
        let searches_nearby =
            context.uses(Technique::Recombination) && is_large && !self.choices.is_sparse();
        if searches_nearby && has_layout && nodes > 0 && !self.search.is_finished() {
            self.neighbourhoods
                .search_if_due(&mut scope, self.search.method());
        }
        Ok(self.next())
    }

    fn abandon(self: Box<Self>, _: &Context, journal: &mut Journal) {
        self.search.abandon(journal, self.tree.cost);
    }
}
