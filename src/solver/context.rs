//! What every stage of one solve shares: the model, the options, the limits and the threads.

use super::primal::{exchange_key_paths, one_opt};
use super::{OPTIMALITY_TOLERANCE, Options, Technique};
use crate::control::Watch;
use crate::model::{Graph, Model, Scale, Tree};
use crate::threads::Threads;
use fearless_simd::Level;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

pub struct Context<'a> {
    pub model: &'a Model<'a>,
    pub options: &'a Options,
    pub watch: &'a Watch,
    /// A solve within a heuristic, which starts no other.
    pub is_nested: bool,
    /// A search of one district, whose nodes must keep all layouts below their cutoff.
    pub is_in_district: bool,
    /// The model's, with the unit that all costs in hand are multiples of.
    pub scale: Scale,
    /// The widest vector instructions that this processor has.
    pub vectors: Level,
    /// How far below the best layout the final bound may be. Changed only between laps.
    slack: AtomicI64,
    pub threads: Arc<Threads>,
}

impl<'a> Context<'a> {
    pub fn new(model: &'a Model<'a>, options: &'a Options, watch: &'a Watch) -> Self {
        Self {
            model,
            options,
            watch,
            is_nested: false,
            is_in_district: false,
            scale: model.scale,
            vectors: options.vectors.unwrap_or_else(Level::new),
            slack: 0.into(),
            threads: Arc::new(Threads::new(options.threads)),
        }
    }

    pub fn nested(&self) -> Self {
        Self {
            is_nested: true,
            ..self.copy()
        }
    }

    /// A share of a trench is any whole number, so no bound of a district may be rounded up.
    pub fn in_district(&self) -> Self {
        Self {
            is_in_district: true,
            scale: Scale {
                unit: 1,
                ..self.scale
            },
            ..self.copy()
        }
    }

    fn copy(&self) -> Self {
        Self {
            slack: self.slack.load(Relaxed).into(),
            threads: self.threads.clone(),
            ..*self
        }
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.options.uses(technique)
    }

    /// The tree after each local search that is switched on.
    pub fn polished(&self, graph: &Graph, tree: Tree) -> Tree {
        self.among_junctions(graph, self.after_one_opt(graph, tree))
    }

    /// The tree after 1-opt, if that is switched on.
    pub fn after_one_opt(&self, graph: &Graph, tree: Tree) -> Tree {
        if self.uses(Technique::OneOpt) {
            return one_opt(graph, tree, self.watch);
        }
        tree
    }

    /// The tree after moves of key paths, if the graph has junctions and those are switched on.
    pub fn among_junctions(&self, graph: &Graph, tree: Tree) -> Tree {
        if self.uses(Technique::KeyPaths)
            && graph.vertices().any(|vertex| graph.is_optional(vertex))
        {
            return exchange_key_paths(graph, tree, self.watch);
        }
        tree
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
