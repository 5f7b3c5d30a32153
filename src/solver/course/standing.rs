//! Where a solve under limits stands before its own search: the best layout that meets them, and
//! the bound without them.

use crate::control::Watch;
use crate::problem::{Layout, Limit, Problem};
use crate::solver::record::Overseer;
use crate::solver::strategy::is_searchable_under_limits;
use crate::solver::tuning::draws::NODES_WITH_NO_LAYOUT;
use crate::solver::tuning::limited::{FAR_BEYOND_LIMIT, SHARE_OF_GAP_WITHOUT_LIMITS};
use crate::solver::{Observer, Progress, Status};
use crate::trace::Source;

pub struct Standing<'a, 'o> {
    problem: &'a Problem,
    watch: &'a Watch,
    pub observer: Option<&'o mut dyn Observer>,
    pub best: Option<(Layout, Source)>,
    /// What the observer was last told.
    told: Progress,
    /// Of the newest layout without the limits: whether it meets them at no extra cost, and whether
    /// it is far beyond one.
    pub is_settled: bool,
    is_far_beyond: bool,
    /// Whether the bound without the limits is of no use to what follows.
    pub wants_only_a_layout: bool,
    /// Whether the solve that it oversees is one over draws, which may never end by itself.
    pub is_over_draws: bool,
}

impl<'a, 'o> Standing<'a, 'o> {
    pub fn new(
        problem: &'a Problem,
        watch: &'a Watch,
        observer: Option<&'o mut dyn Observer>,
    ) -> Self {
        Self {
            problem,
            watch,
            observer,
            best: None,
            told: Progress {
                cost: f64::INFINITY,
                lower_bound: 0.0,
                nodes: 0,
                seconds: 0.0,
            },
            is_settled: false,
            is_far_beyond: false,
            wants_only_a_layout: false,
            is_over_draws: false,
        }
    }

    /// The layout must meet the limits.
    pub fn offer(&mut self, layout: Layout, source: Source) {
        if self
            .best
            .as_ref()
            .is_none_or(|best| layout.cost < best.0.cost)
        {
            self.best = Some((layout, source));
        }
    }

    pub fn offer_if_valid(&mut self, layout: Layout, source: Source) {
        if self.problem.check_layout(&layout).is_ok() {
            self.offer(layout, source);
        }
    }

    /// Takes a layout that was found without the limits, if it meets them. Returns it at their prices.
    pub fn consider(&mut self, unlimited: &Layout) -> Layout {
        let layout = Layout::priced(self.problem, &unlimited.links());
        let meets_limits = self.problem.check_layout(&layout).is_ok();
        self.is_settled = meets_limits && layout.cost <= unlimited.cost * (1.0 + 1e-12);
        self.is_far_beyond = !meets_limits
            && self.problem.usage(&layout).iter().any(|usage| {
                usage.limit != Limit::Crossings && usage.used > FAR_BEYOND_LIMIT * usage.allowed
            });
        if meets_limits {
            self.offer(layout.clone(), Source::Unlimited);
        }
        layout
    }

    /// Tells the observer, if there is one. `cost` is that of a layout which a heuristic still holds.
    pub fn tell(&mut self, cost: f64) {
        let best = self
            .best
            .as_ref()
            .map_or(cost, |best| best.0.cost.min(cost));
        self.told.cost = self.told.cost.min(best);
        self.told.lower_bound = self.told.lower_bound.min(self.told.cost);
        self.told.seconds = self.watch.seconds();
        if let Some(observer) = &mut self.observer {
            observer.progress(&self.told);
        }
    }
}

impl Overseer for Standing<'_, '_> {
    /// While its layout meets the limits, the solve without them is the whole job. Otherwise it
    /// only gives a bound, and must leave time for the rest.
    fn after_round(&mut self, progress: &Progress, new_layout: Option<&Layout>) -> Option<Status> {
        if let Some(layout) = new_layout {
            self.consider(layout);
        }
        self.told.lower_bound = progress.lower_bound;
        self.tell(f64::INFINITY);
        if self.is_settled {
            return None;
        }
        if self.wants_only_a_layout {
            return Some(Status::GapLimit);
        }
        let is_late = |limit: std::time::Duration| 2.0 * progress.seconds >= limit.as_secs_f64();
        if self.watch.time_limit().is_some_and(is_late) {
            return Some(Status::TimeLimit);
        }
        // No search follows on so large a site, and this bound can close little of its gap.
        let (own_gap, whole_gap) = (
            progress.cost - progress.lower_bound,
            self.told.cost - progress.lower_bound,
        );
        let is_enough = self.best.is_some() && own_gap <= SHARE_OF_GAP_WITHOUT_LIMITS * whole_gap;
        let is_too_large = !is_searchable_under_limits(self.problem);
        if self.is_over_draws {
            let must_seek_layout = self.best.is_none() && progress.nodes > NODES_WITH_NO_LAYOUT;
            return (is_enough || must_seek_layout).then_some(Status::GapLimit);
        }
        (is_too_large && self.is_far_beyond && is_enough).then_some(Status::GapLimit)
    }
}
