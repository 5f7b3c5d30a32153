//! The search of one district, which need not end.

use super::remainder::Remainder;
use super::{BySteps, Decision, Stepped};
use crate::model::{Graph, Tree};
use crate::solver::bound::{Best, Multipliers, Proven};
use crate::solver::flow::primal_dual::PrimalDual;
use crate::solver::search::{Branch, Node, Resumable, Search};
use crate::solver::tuning::districts::LEAST_FRACTION;
use std::collections::HashSet;

impl BySteps {
    /// A search whose root has yet to take its steps, from the `multipliers`.
    pub fn of_district(
        graph: &Graph,
        layout: &Tree,
        multipliers: Multipliers,
        method: PrimalDual,
    ) -> Search<Self> {
        let remainder = Remainder {
            graph: graph.clone(),
            best: Best::unevaluated(multipliers),
            method,
            ids: layout.ids_by_label(graph),
            has_border: true,
        };
        let state = Decision::Again(Box::new(remainder));
        Search::new(Self::new(graph), Node::root(Proven::NOTHING, state))
    }

    /// The ids of the arcs that the open nodes have, and perhaps a few more.
    pub fn open_arc_ids(search: &Search<Self>) -> HashSet<u32> {
        let mut ids = HashSet::new();
        for state in search.open_states() {
            let graph = match state {
                Decision::Child { parent, .. } => &parent.graph,
                Decision::Again(remainder) => &remainder.graph,
                Decision::Solved => unreachable!("a solved node is closed, branched on or kept"),
            };
            ids.extend(graph.arcs.iter().map(|arc| arc.id));
        }
        ids
    }
}

impl Resumable for BySteps {
    fn branch_or_rest(
        &self,
        stepped: Stepped,
        may_branch: bool,
    ) -> Result<Branch<Decision>, Decision> {
        let remainder = &stepped.remainder;
        let is_allowed = |arc: usize| is_worth_branching(remainder, arc);
        if may_branch
            && let Some(choice) = self.chooser.choose(remainder, stepped.value, is_allowed)
        {
            return Ok(stepped.branch_on(choice));
        }
        Err(Decision::Again(Box::new(stepped.remainder)))
    }
}

/// The LP may dig any part of a trench that is free on the border, or that no cable takes.
/// Branching on such a one would gain nothing.
fn is_worth_branching(node: &Remainder, index: usize) -> bool {
    let (arc, value) = (&node.graph.arcs[index], node.method.estimate()[index]);
    let load = node.method.loads()[index].into();
    value.min(1.0 - value).min(load) > LEAST_FRACTION
        && (arc.trench > 0 || node.graph.is_terminal(arc.head))
}
