//! A chain: a path of a block from one fork to the next, and what it costs in each of its states.
//!
//! One number decides all its trenches: how much demand it *draws* from its first end. It draws the
//! rest of its own demand from its second end, and a negative draw *feeds* that end.

use super::Model;
use super::decomposition::{Measure, Span};
use crate::collections::NONE;
use crate::sorting::Order;

/// The first and the last of some states.
pub(crate) type Interval = [i64; 2];

#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub span: Span,
    /// The demand of the chain's vertices before it. At that draw it is not dug.
    pub before: i64,
    /// Its arc away from each end of the chain, as a place in the block's graph, or `NONE`.
    pub arcs: [u32; 2],
}

pub(crate) struct Chain {
    pub forks: [u32; 2],
    /// Of the vertices within it.
    pub demand: i64,
    /// From its first end.
    pub segments: Vec<Segment>,
    /// Whether it only joins two forks of one vertex. It always feeds one of them, if only with
    /// nothing, so that the vertex is fed once. Its state −1 feeds the first with 0, −2 with 1, and
    /// so on.
    pub is_splice: bool,
    /// By end.
    tariffs: [Tariff; 2],
}

/// The cost of the trenches that one end supplies, as steps in rising order of its draw.
#[derive(Default)]
struct Tariff {
    from_draws: Vec<i64>,
    /// From there on: a fixed cost, and one for each cable.
    prices: Vec<(i128, i128)>,
    rough_prices: Vec<(f64, f64)>,
    /// More would overload a trench, or take one against its direction.
    most_draw: i64,
}

impl Chain {
    /// One with no trenches: a splice, or what supplies a block.
    pub fn bare(is_splice: bool) -> Self {
        let free = || Tariff {
            most_draw: i64::MAX,
            ..Tariff::default()
        };
        Self {
            forks: [NONE; 2],
            demand: 0,
            segments: Vec::new(),
            is_splice,
            tariffs: [free(), free()],
        }
    }

    pub fn new(model: &Model, measure: Measure, segments: Vec<Segment>) -> Self {
        let demand = segments.last().map_or(0, |last| last.before);
        let tariffs = [0, 1].map(|end| {
            let seen_from_end = segments.iter().map(|segment| Segment {
                before: [segment.before, demand - segment.before][end],
                ..*segment
            });
            Tariff::new(model, measure, seen_from_end, end)
        });
        Self {
            forks: [NONE; 2],
            demand,
            segments,
            is_splice: false,
            tariffs,
        }
    }

    /// Whether its first end is at no fork, and so bears no share.
    pub fn starts_free(&self) -> bool {
        self.forks[0] == NONE
    }

    /// Whether it starts with one, so that nothing can pass along it.
    pub fn is_waiver(&self) -> bool {
        self.segments
            .first()
            .is_some_and(|first| first.span.waived.is_some())
    }

    /// What it draws from each end.
    #[inline]
    pub fn draws(&self, state: i64) -> [i64; 2] {
        let first = state + i64::from(self.is_splice && state < 0);
        [first, self.demand - first]
    }

    /// The end that it feeds, if any.
    #[inline]
    pub fn fed_end(&self, state: i64) -> Option<usize> {
        match () {
            () if state < 0 => Some(0),
            () if state > self.demand || self.segments.is_empty() => Some(1),
            () => None,
        }
    }

    /// For the trenches that an end supplies at this draw: their fixed cost, and what each cable of
    /// the draw adds.
    #[inline]
    pub fn price(&self, end: usize, draw: i64) -> (i128, i128) {
        let tariff = &self.tariffs[end];
        tariff
            .step_at(draw)
            .map_or((0, 0), |step| tariff.prices[step])
    }

    /// With this draw from its first end, for heuristics.
    #[inline]
    pub fn rough_cost(&self, measure: Measure, first: i64) -> f64 {
        let from_end = |tariff: &Tariff, draw: i64| match tariff.step_at(draw) {
            Some(step) => {
                let (fixed, per_cable) = tariff.rough_prices[step];
                fixed + per_cable * measure.cables(draw) as f64
            }
            None => 0.0,
        };
        from_end(&self.tariffs[0], first) + from_end(&self.tariffs[1], self.demand - first)
    }

    /// The least and the most that its trenches let it draw from its first end.
    pub fn bearable(&self) -> Interval {
        let [first, second] = &self.tariffs;
        [self.demand - second.most_draw, first.most_draw]
    }

    /// The draws at which one of its trenches is not dug, and which it can bear, in rising order.
    pub fn cuts(&self, model: &Model) -> Vec<i64> {
        let [least, most] = self.bearable();
        let is_required =
            |segment: &Segment| segment.span.edge(model).is_some_and(|edge| edge.required);
        let by_draw = self.segments.chunk_by(|a, b| a.before == b.before);
        by_draw
            .filter(|undug| !undug.iter().any(is_required))
            .map(|undug| undug[0].before)
            .filter(|draw| (least..=most).contains(draw))
            .collect()
    }
}

impl Tariff {
    fn new(
        model: &Model,
        measure: Measure,
        segments: impl Iterator<Item = Segment>,
        end: usize,
    ) -> Self {
        let sizes = model.problem.sizes.ends();
        let (mut changes, mut most_draw) = (Vec::new(), i64::MAX);
        for Segment { span, before, arcs } in segments {
            let passed = measure.cables(before);
            let holds = span.most_cables(model).map(i64::from);
            if arcs[end] == NONE {
                most_draw = most_draw.min(before);
            } else if let Some(demand) = span.waived {
                most_draw = most_draw.min(before + demand);
            } else if let Some(holds) = holds {
                most_draw = most_draw.min(measure.most_with(passed + holds));
            }
            let (mut trench, cable) = span.costs(model, 0);
            let spared = i128::from(cable) * i128::from(passed);
            changes.push((before + 1, i128::from(trench) - spared, cable));
            for &size in &sizes {
                let (larger, _) = span.costs(model, i64::from(size) + 1);
                if larger > trench {
                    let from = measure.most_with(passed + i64::from(size)) + 1;
                    changes.push((from, (larger - trench).into(), 0));
                    trench = larger;
                }
            }
        }
        changes.order_by_key(|change| change.0);
        let mut tariff = Self {
            most_draw,
            ..Self::default()
        };
        let (mut fixed, mut per_cable) = (0, 0);
        for together in changes.chunk_by(|a, b| a.0 == b.0) {
            for change in together {
                fixed += change.1;
                per_cable += i128::from(change.2);
            }
            tariff.from_draws.push(together[0].0);
            tariff.prices.push((fixed, per_cable));
            tariff.rough_prices.push((fixed as f64, per_cable as f64));
        }
        tariff
    }

    #[inline]
    fn step_at(&self, draw: i64) -> Option<usize> {
        if draw <= 0 {
            return None;
        }
        self.from_draws
            .partition_point(|&from| from <= draw)
            .checked_sub(1)
    }
}
