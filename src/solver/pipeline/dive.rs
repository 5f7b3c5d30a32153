//! Rounding a fractional point from the trunks down.
//!
//! Rounding all trenches at once mixes plans that do not fit each other. A dive decides only the
//! trenches with the most cables, lets the method adapt the rest to them, and repeats.

use super::nested::narrowed;
use super::part::Part;
use super::stages::{Plan, Stepping};
use crate::error::Result;
use crate::model::Tree;
use crate::solver::context::Context;
use crate::solver::dual::DualMethod;
use crate::solver::presolve::Contraction;
use crate::solver::primal::rounded;
use crate::solver::record::Journal;
use crate::solver::tuning::layouts::*;

/// The best layout on the way down.
pub fn dive(context: &Context, whole: &Part, method: &dyn DualMethod) -> Result<Option<Tree>> {
    let context = &context.nested();
    let Some(mut best) = rounded(context, &whole.graph, &method.guide(&whole.graph)) else {
        return Ok(None);
    };
    let mut ids = best.ids_by_label(&whole.graph);
    let mut layout = best.clone();
    let mut last: Option<(Part, Box<dyn DualMethod>)> = None;
    for one_in in DIVING_LOADS_ONE_IN {
        let (above, stepped) = match &last {
            Some((part, method)) => (part, method.as_ref()),
            None => (whole, method),
        };
        let heavy = whole.graph.cables.iter().sum::<i64>() / one_in;
        let Some((below, adapted)) = adapted(context, above, &layout, stepped, heavy)? else {
            break;
        };
        let Some(found) = rounded(context, &below.graph, &adapted.guide(&below.graph)) else {
            break;
        };
        layout = found;
        // The vertices that were contracted keep the arcs of the layout before.
        layout.write_ids(&below.graph, &mut ids);
        if let Some(found) = Tree::from_ids(&whole.graph, &ids)
            && found.cost < best.cost
        {
            best = found;
        }
        last = Some((below, adapted));
    }
    Ok(Some(best))
}

/// The part with the `heavy` trenches of the `layout` decided, and the method after some steps.
fn adapted(
    context: &Context,
    part: &Part,
    layout: &Tree,
    method: &dyn DualMethod,
    heavy: i64,
) -> Result<Option<(Part, Box<dyn DualMethod>)>> {
    let (graph, loads) = (&part.graph, layout.loads(&part.graph));
    let is_kept = |arc: usize| {
        let is_light = loads[graph.arcs[arc].head as usize] < heavy;
        layout.holds(graph, arc) || (is_light && method.core()[arc])
    };
    let is_kept: Vec<bool> = (0..graph.arcs.len()).map(is_kept).collect();
    let Some((mut part, Some(method))) = narrowed(context, part, layout, &is_kept, Some(method))
    else {
        return Ok(None);
    };
    let mut plan = Plan::Step(Stepping::with(method));
    part.reduce::<Contraction>(context, &mut Journal::default(), &mut plan)?;
    let Plan::Step(Stepping { mut method, .. }) = plan else {
        return Ok(None);
    };
    while method.steps() < DIVING_STEPS {
        if part.graph.len() == 1 || method.has_failed() || context.watch.stopped() {
            return Ok(None);
        }
        method.advance(context, &part.graph, &part.tree, part.best.multipliers());
    }
    Ok(Some((part, method)))
}
