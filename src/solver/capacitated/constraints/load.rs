//! The most cables in a trench or at a root, and the sizes that they call for.
//!
//! These need no rows, as an arc has no choice of a load that it cannot hold. But the LP mixes
//! loads, so cuts make the difference: those here, and the rounded ones of `load_cuts`.

use super::{Arc, Candidates, Constraint, Penalty};
use crate::error::quoted;
use crate::model::{Decomposition, Kind, Model};
use crate::problem::{Edge, Edges, Neighbours, Problem};
use crate::solver::capacitated::{Choices, Division, Row, Selection, Solution, Tally};
use crate::solver::tuning::limited::LEAST_VIOLATION;
use crate::sorting::Order;
use crate::trace::Subject;

/// More cables than any site has.
const UNLIMITED: u64 = 1 << 40;

pub struct Load;

impl Constraint for Load {
    fn objection(&self, problem: &Problem, _: &[f64]) -> Option<String> {
        too_many_for_a_trench(problem).or_else(|| too_many_for_a_bridge(problem))
    }

    fn cuts(&self, choices: &Choices, _: &Selection, point: &Solution) -> Vec<(Row, f64)> {
        feeds(choices, point)
    }

    fn divisions(
        &self,
        model: &Model,
        choices: &Choices,
        left: &Selection,
        point: &Solution,
    ) -> Candidates {
        of_sizes(model, choices, left, point)
    }
}

/// What each trench at a vertex holds, the most first.
pub(super) fn trenches_at(problem: &Problem, neighbours: &Neighbours, vertex: u32) -> Vec<u64> {
    let mut holds = Vec::new();
    neighbours.each(
        vertex,
        |_| true,
        |_, edge| holds.push(problem.most_cables(edge).map_or(UNLIMITED, u64::from)),
    );
    holds.order_by(|a, b| b.cmp(a));
    holds
}

/// The remedy for a trench that is too small.
pub(super) fn trench_option(problem: &Problem, holds: u64) -> &'static str {
    let is_it = |limit: Option<&(u32, f64)>| limit.is_some_and(|size| u64::from(size.0) == holds);
    let usual = problem.most_cables(&Edge::new(0, 0, 0.0, 0.0));
    match () {
        () if is_it(problem.sizes.factors.last()) => "the largest of ⟦--sizes⟧",
        () if is_it(problem.sizes.costs.last()) => "the largest of ⟦--size-costs⟧",
        () if usual.map(u64::from) == Some(holds) => "⟦--max-cables⟧",
        () => "their max_cables",
    }
}

fn too_many_for_a_trench(problem: &Problem) -> Option<String> {
    let neighbours = problem.network.neighbours();
    let several = (0..)
        .zip(problem.vertices())
        .filter(|(_, vertex)| vertex.demand > 1);
    let with_limit = several.filter_map(|(index, vertex)| {
        Some((vertex, *trenches_at(problem, &neighbours, index).first()?))
    });
    let (vertex, holds) = with_limit
        .filter(|&(vertex, holds)| u64::from(vertex.demand) > holds)
        .max_by_key(|found| found.0.demand)?;
    Some(format!(
        "{} has {}, which must take one path, and the trenches at it hold {}; raise {} to at least {}",
        quoted(&vertex.name),
        problem.demand_in_words(vertex.demand),
        problem.quantity(holds),
        trench_option(problem, holds),
        problem.quantity(vertex.demand)
    ))
}

fn too_many_for_a_bridge(problem: &Problem) -> Option<String> {
    // A complete graph of three points or more has none.
    if !matches!(problem.network.edges, Edges::Listed(_)) {
        return None;
    }
    let model = Model::under_limits(problem, 1.0, true);
    let (bridge, top, cables) = Decomposition::new(&model).overloaded_bridge(&model)?;
    let holds = u64::from(bridge.most_cables(&model)?);
    // The roots have their own words for an opening.
    let place = problem.pair(top.checked_sub(1)?, bridge.other_end(top) - 1);
    Some(format!(
        "the trench {place} is the only way for {}, and holds {}; raise {} to at least {}",
        problem.demand_in_words(cables as u64),
        problem.stated_most(&bridge.edge(&model)?)?,
        trench_option(problem, holds),
        problem.quantity(cables as u64)
    ))
}

/// For each trench, the most violated of its feed rows.
fn feeds(choices: &Choices, point: &Solution) -> Vec<(Row, f64)> {
    let mut cuts = Vec::new();
    for own in point.by_arc().filter(|own| own[0].0.kind == Kind::Trench) {
        let fed = own[0].0;
        let first = point
            .support
            .partition_point(|entry| entry.0.head < fed.tail);
        let entering = point.support[first..]
            .iter()
            .take_while(|entry| entry.0.head == fed.tail);
        let feeding =
            entering.filter(|entry| entry.0.kind != Kind::Unused && entry.0.tail != fed.head);
        let violation = |least: u32| {
            let taken: f64 = own
                .iter()
                .filter(|entry| entry.0.least >= least)
                .map(|entry| entry.1)
                .sum();
            let enough = feeding
                .clone()
                .filter(|entry| entry.0.most >= least + choices.cables(fed.tail));
            (
                Row::Feed {
                    arc: fed.arc,
                    least,
                },
                taken - enough.map(|entry| entry.1).sum::<f64>(),
            )
        };
        let worst = own
            .iter()
            .map(|entry| violation(entry.0.least))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        cuts.extend(worst.filter(|cut| cut.1 > LEAST_VIOLATION));
    }
    cuts
}

/// Whether the trench into a vertex is of a larger size.
fn of_sizes(model: &Model, choices: &Choices, left: &Selection, point: &Solution) -> Candidates {
    let (sizes, trench_cost) = (&model.problem.sizes, model.problem.scenario.trench_cost);
    let price = |load: u32| trench_cost * sizes.factor(load.into()) + sizes.price(load.into());
    let mut candidates = Vec::new();
    for own in point.support.chunk_by(|a, b| a.0.head == b.0.head) {
        let head = own[0].0.head;
        let mut loads: Vec<u32> = own
            .iter()
            .filter(|entry| entry.0.kind == Kind::Trench)
            .map(|entry| entry.0.least)
            .collect();
        loads.sort_unstable();
        let jump = |pair: &[u32]| price(pair[1]) - price(pair[0]);
        let Some(pair) = loads
            .windows(2)
            .filter(|pair| jump(pair) > 0.0)
            .max_by(|a, b| jump(a).total_cmp(&jump(b)))
        else {
            continue;
        };
        let starts = choices
            .classes
            .ends
            .iter()
            .map(|end| end + 1)
            .filter(|start| (pair[0] + 1..=pair[1]).contains(start));
        let rise = |&start: &u32| price(start) - price(start - 1);
        let least = starts
            .max_by(|a, b| rise(a).total_cmp(&rise(b)))
            .unwrap_or(pair[1]);
        let arcs = left
            .arcs_into(head)
            .filter(|column| column.kind == Kind::Trench)
            .map(|column| column.arc)
            .collect();
        let counted = own
            .iter()
            .filter(|entry| entry.0.kind == Kind::Trench && entry.0.least >= least);
        let subject = Subject::Load {
            vertex: head - 1,
            cables: least,
        };
        let division = Division::new(
            Some(subject),
            Tally { arcs, least },
            counted.map(|entry| entry.1).sum(),
        );
        candidates.extend(division.map(|own| (own, jump(pair))));
    }
    candidates
}

/// The cables beyond what their arcs hold.
#[derive(Clone, Default)]
pub struct Overload(i64);

impl Penalty for Overload {
    fn excess(&self) -> i64 {
        self.0
    }

    fn dig(&mut self, _: u32, arc: &Arc, load: i64, sign: i32) {
        self.0 += i64::from(sign) * (load - arc.most_cables).max(0);
    }

    fn reload(&mut self, arc: &Arc, before: i64, after: i64) {
        self.0 += (after - arc.most_cables).max(0) - (before - arc.most_cables).max(0);
    }
}
