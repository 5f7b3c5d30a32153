//! Demands, and a chain's states with their costs.

use crate::certificate::check::model::Model;
use crate::certificate::check::{Check, ensure};
use crate::certificate::{LARGEST_SHARE, MOST_DEMAND};
use crate::problem::Role;
use std::collections::{BTreeMap, BTreeSet};

/// The first and the last of some states.
pub(super) type Run = (i64, i64);

pub(super) struct Site<'a> {
    model: Model<'a>,
    /// By vertex, without what hangs on it.
    pub demands: Vec<i64>,
    divisor: i64,
    weight: i64,
    /// The N of both lists of sizes.
    sizes: BTreeSet<i64>,
}

impl<'a> Site<'a> {
    pub fn new(model: &Model<'a>) -> Check<Self> {
        let of_vertex = |vertex: usize| match vertex {
            0 => 0,
            _ => i64::from(model.problem.vertices()[model.by_number[vertex]].demand),
        };
        let cables: Vec<i64> = (0..model.vertex_count()).map(of_vertex).collect();
        let mut divisor = 0;
        for mut rest in cables.iter().copied() {
            while rest != 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
        let divisor = divisor.max(1);
        let is_bare = |vertex: usize| {
            (model.needed[vertex] || model.may_be_waived(vertex as u32)) && cables[vertex] == 0
        };
        let weight = 1 + (0..cables.len()).filter(|&vertex| is_bare(vertex)).count() as i64;
        let all = i128::from(cables.iter().sum::<i64>() / divisor + 1) * i128::from(weight);
        ensure!(
            all <= MOST_DEMAND.into(),
            "the site's demand is beyond 2^40"
        );
        let demand = |vertex: usize| cables[vertex] / divisor * weight + i64::from(is_bare(vertex));
        let sizes = &model.problem.sizes;
        let sizes = sizes.factors.iter().chain(&sizes.costs);
        Ok(Self {
            model: model.clone(),
            demands: (0..cables.len()).map(demand).collect(),
            sizes: sizes.map(|size| size.0.into()).collect(),
            divisor,
            weight,
        })
    }

    pub fn cables(&self, demand: i64) -> i128 {
        (demand / self.weight * self.divisor).into()
    }

    /// The least draw that puts more than `cables` into a span with so much demand `before` it.
    fn first_beyond(&self, before: i64, cables: i64) -> i64 {
        (before / self.weight + cables / self.divisor + 1) * self.weight
    }

    pub fn span_count(&self) -> u32 {
        (self.model.problem.edge_count() + self.model.problem.vertex_count()) as u32
    }

    /// `None` if there is no such span.
    pub fn ends(&self, span: u32) -> Option<[u32; 2]> {
        let (model, problem) = (&self.model, self.model.problem);
        let Some(place) = (span as usize).checked_sub(problem.edge_count()) else {
            let edge = problem.network.edge(span);
            return Some([edge.from, edge.to].map(|end| model.numbers[end as usize]));
        };
        let point = *model.by_number.get(place + 1)?;
        let vertex = place as u32 + 1;
        (problem.vertices()[point].role == Role::Root || model.may_be_waived(vertex))
            .then_some([0, vertex])
    }

    pub fn is_waiver(&self, span: u32) -> bool {
        self.ends(span)
            .is_some_and(|[tail, head]| tail == 0 && self.model.may_be_waived(head))
    }

    /// Adds a span to the `tariff` of a chain's end. It runs away from that end, after so much demand.
    fn charge(
        &self,
        tariff: &mut Tariff,
        span: u32,
        [tail, head]: [u32; 2],
        before: i64,
        top: u32,
    ) {
        let (model, problem) = (&self.model, self.model.problem);
        let edge = (tail != 0 && head != 0).then(|| problem.network.edge(span));
        let root = model.point(tail.max(head));
        let holds = edge.map_or(problem.limits_at(root).root_capacity, |edge| {
            problem.most_cables(&edge)
        });
        if head == top || (tail != 0 && !model.has_arc(tail, head)) {
            tariff.too_much = tariff.too_much.min(before + 1);
        } else if self.is_waiver(span) {
            tariff.too_much = tariff
                .too_much
                .min(before + self.demands[head as usize] + 1);
        } else if let Some(holds) = holds {
            tariff.too_much = tariff.too_much.min(self.first_beyond(before, holds.into()));
        }
        let point = &problem.vertices()[root as usize];
        let digging = |cables: i64| match &edge {
            Some(edge) => model.trench_cost(edge, cables.into()),
            None => model.rounded_down(1.0, point.revenue.unwrap_or(point.opening_cost)),
        };
        let cable = edge.map_or(0, |edge| {
            model.rounded_down(problem.cable_price(), edge.cable)
        });
        let dug = tariff.steps.entry(before + 1).or_default();
        *dug = (
            dug.0 + digging(0) - cable * self.cables(before),
            dug.1 + cable,
        );
        for &size in &self.sizes {
            tariff
                .steps
                .entry(self.first_beyond(before, size))
                .or_default()
                .0 += digging(size + 1) - digging(size);
        }
    }

    fn is_required(&self, span: u32) -> bool {
        let problem = self.model.problem;
        (span as usize) < problem.edge_count() && problem.network.edge(span).required
    }
}

/// What the trenches cost that one end of a chain supplies.
struct Tariff {
    /// From each draw on, what is added to the fixed cost and to that of each cable.
    steps: BTreeMap<i64, (i128, i128)>,
    /// The least draw that those trenches cannot bear.
    too_much: i64,
}

pub(super) struct Chain {
    pub demand: i64,
    pub is_splice: bool,
    /// The draws that leave a trench undug, and whether it may be.
    cuts: BTreeMap<i64, bool>,
    /// By end: from each draw on, the fixed cost and that of each cable.
    totals: [Vec<(i64, i128, i128)>; 2],
    too_much: [i64; 2],
    /// Of the forks at its ends.
    pub fork_demands: [i64; 2],
    pub prices: [i128; 2],
}

impl Chain {
    pub fn bare(is_splice: bool) -> Self {
        Self {
            demand: 0,
            is_splice,
            cuts: BTreeMap::new(),
            totals: Default::default(),
            too_much: [i64::MAX; 2],
            fork_demands: [0; 2],
            prices: [0; 2],
        }
    }

    pub fn new(site: &Site, vertices: &[u32], spans: &[u32], demands: &[i64], top: u32) -> Self {
        let inner = &vertices[1..spans.len()];
        let mut chain = Self::bare(false);
        chain.demand = inner.iter().map(|&vertex| demands[vertex as usize]).sum();
        let mut tariffs = [(); 2].map(|()| Tariff {
            steps: BTreeMap::new(),
            too_much: i64::MAX,
        });
        let mut before = 0;
        for (place, &span) in spans.iter().enumerate() {
            let [tail, head] = [vertices[place], vertices[place + 1]];
            site.charge(&mut tariffs[0], span, [tail, head], before, top);
            site.charge(
                &mut tariffs[1],
                span,
                [head, tail],
                chain.demand - before,
                top,
            );
            *chain.cuts.entry(before).or_insert(true) &= !site.is_required(span);
            before += demands[head as usize];
        }
        for (end, tariff) in tariffs.into_iter().enumerate() {
            let mut total = (i64::MIN, 0, 0);
            chain.totals[end].push(total);
            for (from, (fixed, per_cable)) in tariff.steps {
                total = (from, total.1 + fixed, total.2 + per_cable);
                chain.totals[end].push(total);
            }
            chain.too_much[end] = tariff.too_much;
        }
        chain
    }

    fn total(&self, end: usize, draw: i64) -> (i128, i128) {
        let totals = &self.totals[end];
        let (_, fixed, per_cable) = totals[totals.partition_point(|total| total.0 <= draw) - 1];
        (fixed, per_cable)
    }

    /// `None` if it cannot bear the `demand` beyond it.
    pub fn cost_as_bridge(&self, site: &Site, demand: i64) -> Option<i128> {
        let (fixed, per_cable) = self.total(0, demand);
        (demand < self.too_much[0]).then_some(fixed + per_cable * site.cables(demand))
    }

    pub fn has_spans(&self) -> bool {
        !self.cuts.is_empty()
    }

    pub fn draw(&self, end: usize, state: i64) -> i64 {
        let first = if self.is_splice && state < 0 {
            state + 1
        } else {
            state
        };
        if end == 0 { first } else { self.demand - first }
    }

    /// Whether it feeds that end, and the amount there.
    pub fn amount(&self, end: usize, state: i64) -> (bool, i64) {
        let feeds = match end {
            0 => state < 0,
            _ => state > self.demand || (state >= 0 && !self.has_spans()),
        };
        let draw = self.draw(end, state);
        (
            feeds,
            if feeds {
                -draw - self.fork_demands[end]
            } else {
                draw
            },
        )
    }

    /// In a block of this demand.
    pub fn states(&self, demand: i64) -> Vec<Run> {
        if !self.has_spans() && !self.is_splice {
            return vec![(demand, demand)];
        }
        let [most, most_back] = self.too_much.map(|too_much| demand.min(too_much - 1));
        if self.is_splice {
            return vec![
                (-most_back - 1, -self.fork_demands[0] - 1),
                (self.fork_demands[1], most),
            ];
        }
        let least = self.demand - most_back;
        let mut runs = vec![(least, -self.fork_demands[0].max(1))];
        runs.extend(
            self.cuts
                .iter()
                .filter(|cut| *cut.1)
                .map(|(&draw, _)| (draw, draw)),
        );
        runs.push((self.demand + self.fork_demands[1].max(1), most));
        let borne = runs
            .into_iter()
            .map(|(first, last)| (first.max(least), last.min(most)));
        borne.filter(|(first, last)| first <= last).collect()
    }

    /// The cost of a band.
    pub fn cost(&self, site: &Site, (first, last): Run) -> Check<i64> {
        if !self.has_spans() {
            return Ok(0);
        }
        let totals = [self.total(0, first), self.total(1, self.demand - last)];
        let in_state = |state: i64| {
            // Between the states of layouts, the cables of the two draws need not add up.
            let within = site.cables(self.demand);
            let cables = match state {
                0.. => [site.cables(state), within - site.cables(state)],
                _ => [
                    within - site.cables(self.demand - state),
                    site.cables(self.demand - state),
                ],
            };
            let of_end =
                |end: usize| totals[end].0 + (totals[end].1 + self.prices[end]) * cables[end];
            of_end(0) + of_end(1)
        };
        let cost = in_state(first).min(in_state(last));
        ensure!(
            cost >= -i128::from(LARGEST_SHARE),
            "the prices take a band's cost below -2^57"
        );
        Ok(cost.min(LARGEST_SHARE.into()) as i64)
    }
}
