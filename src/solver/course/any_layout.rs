//! Under limits, the search for any layout at all, or for the proof that there is none.

use super::limited::{Limited, ROOM_FOR_DUALS};
use super::standing::Standing;
use crate::certificate::MOST_LIMITED_CABLES;
use crate::collections::NONE;
use crate::control::Stop;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Model, Tree};
use crate::problem::{Layout, Problem};
use crate::solver::bound::Proven;
use crate::solver::capacitated::{Annealer, CapacitatedRoot, Choices};
use crate::solver::context::Context;
use crate::solver::draws::Blocks;
use crate::solver::driver::drive;
use crate::solver::record::{Findings, Notebook, Outputs, write_refutation};
use crate::solver::strategy::{LimitedBound, seeks_proof};
use std::sync::Arc;

impl Limited<'_> {
    /// Why the search for any layout has to give up.
    fn obstacle(&self, otherwise: &'static str) -> &'static str {
        match self.request.watch.stop() {
            Some(Stop::Cancelled) => {
                "the search was interrupted before it found a layout within the limits"
            }
            Some(Stop::Time) => {
                "the time ran out before a layout within the limits was found; give it longer, loosen them, or give ⟦--start⟧"
            }
            Some(Stop::Memory) => {
                "the memory ran out before a layout within the limits was found; raise ⟦--memory-limit⟧, or give ⟦--start⟧"
            }
            None => otherwise,
        }
    }

    /// Searches for anything cheaper than the dearest that a layout could be. `objection` is what
    /// the best try so far breaks.
    pub(super) fn any_layout(
        &self,
        outputs: &mut Outputs,
        standing: &mut Standing,
        annealer: Option<Arc<Annealer>>,
        reason: Option<String>,
        objection: Option<Error>,
    ) -> Result<Layout> {
        let nearest = objection.map_or(String::new(), |error| {
            format!(
                ". In the nearest that was found, {}",
                error
                    .marked()
                    .trim_end_matches("; change the layout or the limits")
            )
        });
        let give_up = |why: &str| match &reason {
            Some(reason) => Error::infeasible(reason),
            None => Error::new(ErrorKind::Stopped, format!("{why}{nearest}")),
        };
        if !seeks_proof(self.request.options) && reason.is_none() {
            return Err(give_up(
                "this heuristic found no layout within the limits; use ⟦--method auto⟧, or one-opt",
            ));
        }
        let model = &Model::under_limits(
            self.problem,
            ROOM_FOR_DUALS * dearest_conceivable(self.problem),
            true,
        );
        let context = &Context::new(model, self.request);
        if let Some(reason) = &reason
            && self.bound.0 != LimitedBound::Choices
            && let Some(steps) = Blocks::new(model).refutation(model)
        {
            write_refutation(
                outputs.certificate.take(),
                Choices::step(None, model),
                steps,
            )?;
            return Err(Error::infeasible(reason).proven());
        }
        let Some(choices) = self.choices(model) else {
            let has_many_steps =
                self.problem.has_loads() && self.problem.all_demand() > MOST_LIMITED_CABLES;
            return Err(give_up(self.obstacle(if has_many_steps {
                "annealing found no layout within the limits, and the loads have too many digits to search; round them, or give ⟦--start⟧"
            } else {
                "annealing found no layout within the limits, and the site is too large to search; lower ⟦--max-edge⟧, or give ⟦--start⟧"
            })));
        };
        let beyond = (choices.dearest + 1)
            .max(
                model
                    .scale
                    .whole(1.0, dearest_conceivable(self.problem))
                    .into(),
            )
            .max(1 << 50);
        let no_layout = Tree {
            arcs: vec![NONE; choices.graph.len()],
            cost: beyond,
        };
        let mut is_over = |findings: &Findings| {
            standing.tell(f64::INFINITY);
            findings.has_new_layout || context.watch.stopped()
        };
        let mut books = Notebook::new(no_layout.arcs.clone(), 1, &mut is_over);
        books.is_proving = outputs.certificate.is_some();
        books.most_nodes = context.options.node_limit.unwrap_or(u64::MAX);
        let root = CapacitatedRoot::new(context, &choices, annealer, no_layout, Proven::NOTHING);
        let is_finished = drive(context, &mut books, root)?.status.is_none();
        let findings = books.findings;
        if findings.has_new_layout {
            return Ok(model.layout(&findings.ids));
        }
        if !findings.bound.reaches(beyond) {
            return Err(give_up(
                self.obstacle(if is_finished {
                    "no layout within the limits was found, but one may meet a reach within rounding; change that slightly"
                } else {
                    "the search stopped before it found a layout within the limits; raise ⟦--node-limit⟧, or loosen them"
                }),
            ));
        }
        write_refutation(
            outputs.certificate.take(),
            Choices::step(Some(&choices), model),
            findings.steps,
        )?;
        let clearance = match (self.problem.scenario.clearance, &self.problem.closed_ways) {
            (_, Some(closed)) => closed.to_string(),
            (Some(0.0) | None, _) => String::new(),
            (Some(own), _) => format!(", or lower ⟦--clearance⟧ from {own}"),
        };
        Err(Error::infeasible(reason.unwrap_or_else(|| {
            format!("no layout meets all the limits; loosen one{clearance}{nearest}")
        }))
        .proven())
    }
}

/// Each point has one way in, which carries at most all cables.
fn dearest_conceivable(problem: &Problem) -> f64 {
    let cables = problem.all_demand();
    let edges = problem
        .network
        .all_edges()
        .map(|edge| problem.cost_with(&edge, cables));
    let dearest = edges
        .chain(
            problem
                .vertices()
                .iter()
                .map(|vertex| vertex.revenue.unwrap_or(vertex.opening_cost)),
        )
        .fold(0.0, f64::max);
    dearest * problem.vertex_count() as f64
}
