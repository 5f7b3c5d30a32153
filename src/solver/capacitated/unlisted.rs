//! The arcs of a large site whose columns are priced without being listed.
//!
//! Nearly every row's term for a column is a part for its head plus a part for its tail. So two
//! tables, by vertex and load, give the reduced cost of any arc at once. Where a term is not of
//! that form, the tables take too much off. That keeps the bound valid, and an arc that it makes
//! look cheap is listed and priced exactly.

use super::duals::Dual;
use super::{Choices, Row};
use crate::model::Kind;
use crate::solver::tuning::limited::{COLUMNS_A_ROUND, LISTED_COLUMNS, NEAR_POINTS};
use crate::sorting::Order;

/// Trench arcs in rising order, and so by head.
#[derive(Default)]
pub struct Unlisted(pub Vec<u32>);

impl Unlisted {
    /// All but the arcs from roots and the shortest into each vertex. None if there are few, or if
    /// the LP has rows on paths, which tables cannot hold.
    pub fn at_first(choices: &Choices) -> Self {
        let (graph, mut arcs) = (&choices.graph, Vec::new());
        if choices.has_paths || choices.numbering.of_shares().end as usize <= LISTED_COLUMNS {
            return Self::default();
        }
        let is_root = choices.roots();
        for head in graph.vertices() {
            let is_ordinary = |&arc: &usize| {
                let own = &graph.arcs[arc];
                own.kind == Kind::Trench && !is_root[own.tail as usize]
            };
            let mut entering: Vec<usize> = graph.real_entering(head).filter(is_ordinary).collect();
            entering.order_by_key(|&arc| graph.arcs[arc].cable);
            arcs.extend(entering.into_iter().skip(NEAR_POINTS).map(|arc| arc as u32));
        }
        arcs.sort_unstable();
        Self(arcs)
    }

    pub fn column_count(&self, choices: &Choices) -> usize {
        self.0
            .iter()
            .map(|&arc| choices.numbering.of_arc(arc).len())
            .sum()
    }

    /// For each arc, at most the least reduced cost of its columns.
    pub fn reduced_costs(&self, choices: &Choices, duals: &[Dual]) -> Vec<i128> {
        if self.0.is_empty() {
            return Vec::new();
        }
        let tables = self.tables(choices, duals);
        let of_arc = |&arc: &u32| {
            let own = &choices.graph.arcs[arc as usize];
            let entering = &tables.entering[own.head as usize];
            let leaving = &tables.leaving[own.tail as usize];
            let costs = choices.numbering.slots(arc).map(|(slot, cost)| {
                cost - entering[slot.class as usize] - leaving[slot.class as usize]
            });
            costs.min().unwrap_or(NO_COLUMN)
        };
        self.0.iter().map(of_arc).collect()
    }

    fn tables<'a>(&self, choices: &'a Choices, duals: &[Dual]) -> Tables<'a> {
        let (graph, classes) = (&choices.graph, &choices.classes);
        let loads = &classes.ends[..classes.ends.partition_point(|&end| end <= classes.fullest)];
        let zeros = vec![vec![0; loads.len()]; graph.len()];
        let mut tables = Tables {
            loads,
            entering: zeros.clone(),
            leaving: zeros,
        };
        for (row, dual) in duals {
            let mut counted: &[u32] = &[];
            match &**row {
                Row::Flow { vertex } => tables.add(&[*vertex], *dual, |load| [load, -load]),
                // An arc within the set has no term, and gets two that add up to 0 or more.
                Row::Load {
                    set,
                    rounding,
                    measure,
                } => tables.add(set, *dual, |load| {
                    let load = i64::from(choices.measured(*measure, load as u32));
                    [rounding.of(load), rounding.of(-load)]
                }),
                Row::Balance { vertex, measure } => tables.add(&[*vertex], *dual, |load| {
                    let load = i64::from(choices.measures[*measure].of(load as u32));
                    [load, -load]
                }),
                Row::Entry { set, .. } => tables.add(set, *dual, |_| [1, 0]),
                Row::Feed { arc, least } => {
                    let tail = graph.arcs[*arc as usize].tail;
                    let enough = i64::from(least + choices.cables(tail));
                    tables.add(&[tail], *dual, |load| [(load >= enough).into(), 0]);
                }
                Row::Onward(ramp) => tables.add(&[ramp.terminal], *dual, |load| {
                    let onward = (load as u32).saturating_sub(choices.cables(ramp.terminal));
                    [ramp.most_of(onward), -ramp.of(load as u32)]
                }),
                Row::Count {
                    arcs, sign: 1.., ..
                } => counted = arcs,
                Row::Decision {
                    tally,
                    is_reached: true,
                    ..
                } => counted = &tally.arcs,
                // Their terms only add to a cost.
                Row::Count { .. } | Row::Decision { .. } => {}
                Row::Choose { .. }
                | Row::Path { .. }
                | Row::Detours
                | Row::Reach { .. }
                | Row::Shares { .. }
                | Row::Opened { .. } => unreachable!("with such rows, every arc is listed"),
            }
            for arc in counted
                .iter()
                .filter(|arc| self.0.binary_search(arc).is_ok())
            {
                tables.add(&[graph.arcs[*arc as usize].head], *dual, |_| [1, 0]);
            }
        }
        tables
    }

    /// For each vertex, the few arcs that are cheapest by these `costs` of theirs, if they are
    /// cheaper than every column that it has `listed`.
    pub fn promising(
        &self,
        choices: &Choices,
        costs: &[i128],
        listed: impl Fn(u32) -> Option<i128>,
    ) -> Vec<u32> {
        let head = |arc: u32| choices.graph.arcs[arc as usize].head;
        let (mut promising, mut costs) = (Vec::new(), costs.iter().copied());
        for arcs in self.0.chunk_by(|&a, &b| head(a) == head(b)) {
            let limit = listed(head(arcs[0])).unwrap_or(NO_COLUMN);
            let priced = arcs.iter().zip(&mut costs).map(|(&arc, cost)| (cost, arc));
            let mut cheaper: Vec<_> = priced.filter(|own| own.0 < limit).collect();
            cheaper.order_by(Ord::cmp);
            promising.extend(cheaper.iter().take(COLUMNS_A_ROUND).map(|own| own.1));
        }
        promising.sort_unstable();
        promising
    }
}

/// Above every reduced cost, with room to add up.
const NO_COLUMN: i128 = 1 << 100;

/// What the duals take off a column, by its head or its tail and by its class.
struct Tables<'a> {
    loads: &'a [u32],
    entering: Vec<Vec<i128>>,
    leaving: Vec<Vec<i128>>,
}

impl Tables<'_> {
    /// `terms` gives, for a load, those of a column into any of the `vertices` and out of one.
    fn add(&mut self, vertices: &[u32], dual: i64, terms: impl Fn(i64) -> [i64; 2]) {
        for (class, &load) in self.loads.iter().enumerate() {
            let [entering, leaving] =
                terms(load.into()).map(|own| i128::from(own) * i128::from(dual));
            for &vertex in vertices {
                self.entering[vertex as usize][class] += entering;
                self.leaving[vertex as usize][class] += leaving;
            }
        }
    }
}
