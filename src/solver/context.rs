//! What every stage of one solve shares: the model, the options, the limits and the threads.

use super::primal::{exchange_key_paths, one_opt};
use super::threads::Threads;
use super::tuning::parallel::VALUES_TO_COPY;
use super::{OPTIMALITY_TOLERANCE, Options, Technique};
use crate::control::Watch;
use crate::model::{Graph, Model, Scale, Tree};
use fearless_simd::Level;
use rayon::prelude::*;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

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
    /// Started on first use, since small problems are over before threads would be.
    threads: Arc<OnceLock<Threads>>,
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
            threads: Arc::default(),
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

    /// The pool, if there is more than one thread to use.
    pub fn pool(&self) -> Option<&rayon::ThreadPool> {
        self.threads
            .get_or_init(|| Threads::start(self.options.threads))
            .pool()
    }

    /// Maps `work` over the items, perhaps in parallel. Results come in the order of the items.
    pub fn map<T: Send, R: Send>(
        &self,
        in_parallel: bool,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> R + Sync + Send,
    ) -> Vec<R> {
        if in_parallel && let Some(pool) = self.pool() {
            let items: Vec<T> = items.into_iter().collect();
            return pool.install(|| items.into_par_iter().with_max_len(1).map(work).collect());
        }
        items.into_iter().map(work).collect()
    }

    /// The values at these places, in parallel if they are many.
    pub fn gather<T: Copy + Send + Sync>(&self, values: &[T], places: &[u32]) -> Vec<T> {
        let value = |&place: &u32| values[place as usize];
        if places.len() > 2 * VALUES_TO_COPY
            && let Some(pool) = self.pool()
        {
            let places = places.par_iter().with_min_len(VALUES_TO_COPY);
            return pool.install(|| places.map(value).collect());
        }
        places.iter().map(value).collect()
    }

    /// Runs `work` on one of the pool's threads, from where sharing out is quick.
    pub fn within_pool<R: Send>(&self, in_parallel: bool, work: impl FnOnce() -> R + Send) -> R {
        if in_parallel && let Some(pool) = self.pool() {
            return pool.install(work);
        }
        work()
    }

    /// Works on each item, perhaps in parallel. An item tends to stay with one thread from call to
    /// call, and so in its cache.
    pub fn each<T: Send>(
        &self,
        in_parallel: bool,
        items: &mut [T],
        work: impl Fn(&mut T) + Sync + Send,
    ) {
        if in_parallel && let Some(pool) = self.pool() {
            return pool.install(|| items.par_iter_mut().with_max_len(1).for_each(work));
        }
        items.iter_mut().for_each(work);
    }

    /// Runs `work` in the pool, while the calling thread does a `chore` that cannot leave it.
    pub fn beside<R: Send>(&self, work: impl FnOnce() -> R + Send, chore: impl FnOnce()) -> R {
        let Some(pool) = self.pool() else {
            chore();
            return work();
        };
        let mut result = None;
        pool.in_place_scope(|scope| {
            scope.spawn(|_| result = Some(work()));
            chore();
        });
        result.expect("a scope waits for its work")
    }

    /// Runs both, perhaps side by side.
    pub fn join<A: Send, B: Send>(
        &self,
        in_parallel: bool,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if in_parallel && let Some(pool) = self.pool() {
            return pool.join(first, second);
        }
        (first(), second())
    }
}
