//! Deciding when a node has taken enough steps.

use crate::model::{Graph, Tree};
use crate::solver::bound::Best;
use crate::solver::context::Context;
use crate::solver::dual::{DualMethod, Goal, depth};
use crate::solver::tuning::search::{FEWEST_NODE_STEPS, STEP_PATIENCE, TRUST_IN_MOVEMENT};

/// Steps for as long as they close the gap quickly, or are about to.
pub fn take_steps(
    context: &Context,
    graph: &Graph,
    layout: &Tree,
    goal: Goal,
    method: &mut dyn DualMethod,
    best: &mut Best,
) {
    // In a district the cutoff may be far above the best layout, which no bound passes by much.
    let goal = Goal {
        cutoff: goal.cutoff.min(goal.cost),
        ..goal
    };
    let (depths, least_share) = STEP_PATIENCE;
    let patience = FEWEST_NODE_STEPS.max((depths * depth(graph.len())) as usize);
    let (mut checked_steps, mut checked_bound) = (0, best.value() as f64);
    let mut record = checked_bound;
    while !best.bound(context).reaches(goal.cutoff)
        && !context.watch.stopped()
        && !method.has_failed()
    {
        let bound = method.run(context, graph, layout, goal, best);
        record = record.max(bound);
        if method.steps() >= checked_steps + patience {
            let missing = goal.cutoff as f64 - record;
            // The strongest branchings first throw the bound far below the parent's. While it
            // climbs back there is no new record, and only the movement shows what is to come.
            let promise = (record - checked_bound).max(TRUST_IN_MOVEMENT * method.movement());
            if promise <= least_share * missing || missing < 0.0 {
                if bound > best.value() as f64 {
                    method.offer_newest(context, graph, missing, best);
                }
                break;
            }
            (checked_steps, checked_bound) = (method.steps(), record);
        }
    }
}
