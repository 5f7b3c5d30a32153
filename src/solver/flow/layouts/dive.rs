//! Rounding a fractional point a little at a time.
//!
//! Rounding all trenches at once mixes plans that do not fit each other. A dive decides only the
//! trunks that the point is surest of, lets the method adapt the rest to them, and repeats.

use crate::error::Result;
use crate::model::{Carrier, Tree};
use crate::solver::context::Context;
use crate::solver::flow::part::Part;
use crate::solver::flow::primal_dual::PrimalDual;
use crate::solver::flow::stages::{Plan, Stepping};
use crate::solver::heuristics::rounded;
use crate::solver::presolve::Contraction;
use crate::solver::record::Journal;
use crate::solver::tuning::dives::{
    FIRST_VALUE, LAST_VALUES, LEAST_VALUE, SURE, TRUNK_SHARE, VALUE_FALL,
};
use crate::solver::tuning::parallel::HEURISTICS_ABREAST;
use crate::solver::tuning::search::FEWEST_NODE_STEPS;

/// A trench of the rounded layout is decided if it has this much, or is surely dug.
#[derive(Clone, Copy)]
struct Demand {
    cables: i64,
    value: f64,
}

/// What is left to decide. The part's tree is the point's last rounding.
struct Depth {
    part: Part,
    method: PrimalDual,
    /// A whole layout, as arc ids by label, that is right for the contracted vertices.
    ids: Vec<u32>,
}

/// The layouts of a few dives, which decide in different orders.
pub fn dives(context: &Context, whole: &Part, method: &PrimalDual, seed: u64) -> Result<Vec<Tree>> {
    let Some(first) = rounded(context, &whole.graph, &method.guide(&whole.graph)) else {
        return Ok(Vec::new());
    };
    // Most of the point is whole already, and all dives share the small graph that this leaves.
    let only_the_sure = Demand {
        cables: 0,
        value: SURE,
    };
    let ids = first.ids_by_label(&whole.graph);
    let Some((part, method)) = decided(context, whole, &first, method, only_the_sure)? else {
        return Ok(vec![first]);
    };
    let top = Depth { part, method, ids };
    let mut random = fastrand::Rng::with_seed(seed);
    let cables = whole.graph.cables.iter().sum();
    let courses: Vec<_> = (0..HEURISTICS_ABREAST)
        .map(|_| course(cables, &mut random))
        .collect();
    let found = context
        .threads
        .map(true, courses, |course| dive(context, whole, &top, &course));
    let mut layouts = vec![first];
    for own in found {
        layouts.extend(own?);
    }
    Ok(layouts)
}

/// Ever lower demands: first on the trunks, then on all trenches.
fn course(all_cables: i64, random: &mut fastrand::Rng) -> Vec<Demand> {
    let mut draw = |(low, high): (f64, f64)| low + (high - low) * random.f64();
    let cables = (all_cables as f64 * draw(TRUNK_SHARE)) as i64;
    let (mut value, fall) = (draw(FIRST_VALUE), draw(VALUE_FALL));
    let mut course = Vec::new();
    while value > LEAST_VALUE {
        course.push(Demand { cables, value });
        value -= fall;
    }
    course.push(Demand { cables, value: 0.0 });
    course.extend(LAST_VALUES.map(|value| Demand { cables: 0, value }));
    course
}

/// The layouts on the way down.
fn dive(context: &Context, whole: &Part, top: &Depth, course: &[Demand]) -> Result<Vec<Tree>> {
    let (mut layouts, mut last) = (Vec::new(), None);
    for &demand in course {
        let Some(below) = last.as_ref().unwrap_or(top).deeper(context, demand)? else {
            break;
        };
        layouts.extend(Tree::from_ids(&whole.graph, &below.ids));
        last = Some(below);
    }
    Ok(layouts)
}

impl Depth {
    /// Decides, steps and rounds. `None` if nothing is left, or a limit comes.
    fn deeper(&self, context: &Context, demand: Demand) -> Result<Option<Self>> {
        let (above, method) = (&self.part, &self.method);
        let Some((mut part, mut method)) = decided(context, above, &above.tree, method, demand)?
        else {
            return Ok(None);
        };
        while method.steps() < FEWEST_NODE_STEPS {
            if method.has_failed() || context.watch.stopped() {
                return Ok(None);
            }
            method.advance(context, &part.graph, &part.tree, part.best.multipliers());
        }
        let Some(layout) = rounded(context, &part.graph, &method.guide(&part.graph)) else {
            return Ok(None);
        };
        let mut ids = self.ids.clone();
        layout.write_ids(&part.graph, &mut ids);
        part.tree = layout;
        Ok(Some(Self { part, method, ids }))
    }
}

/// The part once those trenches of the `layout` that meet the `demand` are contracted, with the
/// method restarted there. `None` if no vertex is left, or a limit comes first.
fn decided(
    context: &Context,
    part: &Part,
    layout: &Tree,
    method: &PrimalDual,
    demand: Demand,
) -> Result<Option<(Part, PrimalDual)>> {
    let (graph, loads) = (&part.graph, layout.loads(&part.graph));
    let (estimate, core) = (method.estimate(), method.core());
    let mut is_kept = vec![false; graph.arcs.len()];
    for vertex in graph.vertices() {
        let arc = layout.arcs[vertex as usize] as usize;
        let is_wanted = loads[vertex as usize] >= demand.cables && estimate[arc] >= demand.value;
        if !is_wanted && estimate[arc] < SURE {
            is_kept[graph.entering(vertex)].copy_from_slice(&core[graph.entering(vertex)]);
        }
        is_kept[arc] = true;
    }
    let (narrow, remap) = graph.restricted(|arc| is_kept[arc]);
    let carrier = Carrier::whole(graph, &narrow, &remap);
    let newest = method.multipliers(context, graph, &is_kept, 0.0);
    let Some(tree) = layout
        .carried(&carrier)
        .filter(|_| !context.watch.stopped())
    else {
        return Ok(None);
    };
    let multipliers = newest.as_ref().unwrap_or(part.best.multipliers());
    let (multipliers, mut method) = (multipliers.carried(&carrier), method.carried(&carrier));
    method.restart();
    let mut part = Part::new(narrow, tree, multipliers, part.weight);
    let mut plan = Plan::Step(Stepping::with(method));
    part.reduce::<Contraction>(context, &mut Journal::default(), &mut plan)?;
    Ok(match plan {
        Plan::Step(stepping) if part.graph.len() > 1 => Some((part, stepping.method)),
        _ => None,
    })
}
