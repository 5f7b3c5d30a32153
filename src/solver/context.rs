//! What every turn of one solve shares: the model, the options, the limits and the threads.

use super::tuning::Thresholds;
use super::{OPTIMALITY_TOLERANCE, Options, Technique};
use crate::control::Watch;
use crate::model::{Model, Scale};
use crate::system::threads::Threads;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

/// What a solve is asked to do, whatever model it comes to do it on.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub options: &'a Options,
    pub thresholds: &'a Thresholds,
    pub watch: &'a Watch,
    pub threads: &'a Threads,
}

pub struct Context<'a> {
    pub model: &'a Model<'a>,
    pub options: &'a Options,
    pub thresholds: &'a Thresholds,
    pub watch: &'a Watch,
    pub threads: &'a Threads,
    /// The model's, with the unit that all costs in hand are multiples of.
    pub scale: Scale,
    /// Those that are off here, whatever the options say.
    switched_off: &'a [Technique],
    /// How far below the best layout the final bound may be. Changed only between rounds.
    slack: AtomicI64,
}

impl<'a> Context<'a> {
    pub fn new(model: &'a Model<'a>, request: Request<'a>) -> Self {
        Self {
            model,
            options: request.options,
            thresholds: request.thresholds,
            watch: request.watch,
            threads: request.threads,
            scale: model.scale,
            switched_off: &[],
            slack: 0.into(),
        }
    }

    /// For a search within a heuristic. It starts no further one.
    pub fn of_heuristic(&self) -> Self {
        Self {
            switched_off: &[Technique::Recombination, Technique::Districts],
            slack: self.slack.load(Relaxed).into(),
            ..*self
        }
    }

    /// For the search of one district. A share of a trench is any whole number, so no bound may be
    /// rounded up. Its open nodes must keep the arcs of the part, so none is contracted.
    pub fn of_district(&self) -> Self {
        Self {
            scale: Scale {
                unit: 1,
                ..self.scale
            },
            switched_off: &[Technique::Contraction],
            slack: self.slack.load(Relaxed).into(),
            ..*self
        }
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.options.uses(technique) && !self.switched_off.contains(&technique)
    }

    /// Half the tolerance goes to the search. The rest covers the rounding of costs.
    pub fn allow_slack(&self, lower_bound: i128) {
        if !self.model.scale.is_exact() {
            let slack = 0.5 * OPTIMALITY_TOLERANCE * lower_bound as f64;
            self.slack.fetch_max(slack as i64, Relaxed);
        }
    }

    /// The bound at which a part holds nothing better than `cost`. Their `weight`s add up to 1.
    pub fn cutoff(&self, cost: i128, weight: f64) -> i128 {
        cost - (self.slack.load(Relaxed) as f64 * weight) as i128
    }
}
