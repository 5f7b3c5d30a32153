//! What every step of one solve shares.

use super::{OPTIMALITY_TOLERANCE, Options, Technique};
use crate::control::Watch;
use crate::error::{Error, Result};
use crate::heuristics::one_opt;
use crate::model::{Graph, Meaning, Model, Tree};
use crate::trace::{Ends, OPENED, TraceDetail, UNUSED};
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

pub(super) struct Context<'a> {
    pub model: &'a Model<'a>,
    pub options: &'a Options,
    pub watch: &'a Watch,
    pub proving: bool,
    pub detail: Option<TraceDetail>,
    /// A solve within a heuristic, which starts no other.
    pub nested: bool,
    /// How far below the best layout the final bound may be. Changed only between rounds.
    slack: AtomicI64,
    /// Started on first use, since small problems are over before threads would be.
    pool: Arc<OnceLock<Option<rayon::ThreadPool>>>,
}

const MOST_THREADS: usize = 1024;

impl<'a> Context<'a> {
    pub fn new(
        model: &'a Model<'a>,
        options: &'a Options,
        watch: &'a Watch,
        proving: bool,
        detail: Option<TraceDetail>,
    ) -> Result<Self> {
        if options.threads > MOST_THREADS {
            return Err(Error::input(format!(
                "--threads is {}; use at most {MOST_THREADS}",
                options.threads
            )));
        }
        Ok(Self {
            model,
            options,
            watch,
            proving,
            detail,
            nested: false,
            slack: 0.into(),
            pool: Arc::default(),
        })
    }

    /// The same solve, with nothing recorded.
    pub fn nested(&self) -> Self {
        Self {
            proving: false,
            detail: None,
            nested: true,
            slack: self.slack.load(Relaxed).into(),
            pool: self.pool.clone(),
            ..*self
        }
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.options.uses(technique)
    }

    /// The tree after 1-opt, unless that is switched off.
    pub fn polished(&self, graph: &Graph, tree: Tree) -> Tree {
        if self.uses(Technique::OneOpt) {
            one_opt(graph, tree, self.watch)
        } else {
            tree
        }
    }

    /// Half the tolerance goes to the search. The rest covers the rounding of costs to whole numbers.
    pub fn allow_slack(&self, lower_bound: i128) {
        if !self.model.scale.is_exact() {
            self.slack.fetch_max(
                (0.5 * OPTIMALITY_TOLERANCE * lower_bound as f64) as i64,
                Relaxed,
            );
        }
    }

    /// The bound at which a part holds nothing better than `cost`. The parts' shares add up to 1.
    pub fn cutoff(&self, cost: i128, share: f64) -> i128 {
        cost - (self.slack.load(Relaxed) as f64 * share) as i128
    }

    /// The pool, if there is more than one thread to use.
    pub fn pool(&self) -> Option<&rayon::ThreadPool> {
        let start = || {
            rayon::ThreadPoolBuilder::new()
                .num_threads(self.options.threads)
                .build()
                .ok()
        };
        self.pool
            .get_or_init(|| {
                if self.options.threads == 1 {
                    None
                } else {
                    start()
                }
            })
            .as_ref()
    }

    /// Maps `work` over the items, in parallel if `worthwhile`. The order of results is that of the items.
    pub fn map<T: Send, R: Send>(
        &self,
        worthwhile: bool,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> R + Sync + Send,
    ) -> Vec<R> {
        use rayon::prelude::*;
        match worthwhile.then(|| self.pool()).flatten() {
            Some(pool) => {
                let items: Vec<T> = items.into_iter().collect();
                pool.install(|| items.into_par_iter().with_max_len(1).map(work).collect())
            }
            None => items.into_iter().map(work).collect(),
        }
    }

    /// Runs both, side by side if `worthwhile`.
    pub fn join<A: Send, B: Send>(
        &self,
        worthwhile: bool,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match worthwhile.then(|| self.pool()).flatten() {
            Some(pool) => pool.join(a, b),
            None => (a(), b()),
        }
    }

    /// An arc as a trace names it.
    pub fn ends(&self, id: u32) -> Ends {
        match self.model.meaning(id) {
            Meaning::Trench(link) => [link.from as i32, link.to as i32],
            Meaning::Opening(vertex) | Meaning::StandIn(vertex) => [OPENED, vertex as i32],
            Meaning::Unused(vertex) => [UNUSED, vertex as i32],
        }
    }
}
