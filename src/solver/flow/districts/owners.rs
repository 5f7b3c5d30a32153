//! Choosing the district of each vertex. Any choice is valid, but a border through a fractional
//! area, or close by one, leaves a gap that no district can close.

use crate::collections::{NONE, Sets};
use crate::model::{Graph, Tree};
use crate::solver::potentials::Heights;
use crate::solver::tuning::districts::{
    LEAST_FRACTION, LEAST_FRACTIONAL_SHARE, MOST_CROSSING, SLIGHT_ONE_IN,
};
use crate::sorting::Order;
use std::collections::BTreeMap;

/// Each has a graph and a share of the proof of its own.
const MOST_DISTRICTS: u32 = 40;

pub struct Owners {
    pub count: u32,
    /// By vertex; `NONE` for the source.
    pub of: Vec<u32>,
}

/// `None` if all would be one district.
pub fn choose(
    graph: &Graph,
    layout: &Tree,
    estimate: &[f64],
    loads: &[f32],
    heights: &Heights,
) -> Option<Owners> {
    let mut sets = branches(graph, layout, loads);
    let fractional_costs = fractional_costs(graph, estimate, &mut sets);
    let least_cost = LEAST_FRACTIONAL_SHARE * fractional_costs.iter().sum::<f64>();
    let mut is_fractional: Vec<bool> = fractional_costs
        .iter()
        .map(|&cost| cost > least_cost)
        .collect();
    let mut sizes = vec![0; graph.len()];
    for vertex in graph.vertices() {
        sizes[sets.find(vertex) as usize] += 1;
    }
    // Whole branches join each other, and the smallest join any. Borders then lie along the weakest
    // ties, and a district that needs a search has no more vertices than it must.
    for [one, other] in ties(graph, heights, &mut sets) {
        let (one, other) = (sets.find(one) as usize, sets.find(other) as usize);
        let is_slight =
            |set: usize| !is_fractional[set] && sizes[set] * SLIGHT_ONE_IN < graph.len();
        let are_whole = !is_fractional[one] && !is_fractional[other];
        if one != other && (are_whole || is_slight(one) || is_slight(other)) {
            sets.join(one as u32, other as u32);
            sizes[other] += sizes[one];
            is_fractional[other] |= is_fractional[one];
        }
    }
    Owners::numbered(graph, |vertex| sets.find(vertex))
}

impl Owners {
    /// One district for each `group` of vertices. `None` if they are one, or too many.
    pub fn numbered(graph: &Graph, mut group: impl FnMut(u32) -> u32) -> Option<Self> {
        let (mut numbers, mut of) = (BTreeMap::new(), vec![NONE]);
        for vertex in graph.vertices() {
            let next = numbers.len() as u32;
            of.push(*numbers.entry(group(vertex)).or_insert(next));
        }
        let count = numbers.len() as u32;
        (2..=MOST_DISTRICTS)
            .contains(&count)
            .then_some(Self { count, of })
    }
}

/// The main branches of the layout. Those between which the LP sends many cables are one.
fn branches(graph: &Graph, layout: &Tree, loads: &[f32]) -> Sets {
    let mut sets = Sets::new(graph.len());
    for arc in layout.arcs[1..]
        .iter()
        .map(|&arc| &graph.arcs[arc as usize])
    {
        if arc.tail != 0 {
            sets.join(arc.head, arc.tail);
        }
    }
    let mut crossing: BTreeMap<[u32; 2], f64> = BTreeMap::new();
    for (arc, &load) in graph.arcs.iter().zip(loads) {
        let (one, other) = (sets.find(arc.tail), sets.find(arc.head));
        if arc.tail != 0 && one != other && load > 0.0 {
            *crossing
                .entry([one.min(other), one.max(other)])
                .or_default() += f64::from(load);
        }
    }
    // A load counts each terminal by the root of its cables.
    let mut sizes = vec![0.0; graph.len()];
    for vertex in graph.vertices() {
        sizes[sets.find(vertex) as usize] += (graph.cables[vertex as usize].max(1) as f64).sqrt();
    }
    for ([one, other], load) in crossing {
        if load > MOST_CROSSING * sizes[one as usize].min(sizes[other as usize]) {
            sets.join(one, other);
        }
    }
    sets
}

/// For each set, by the vertex that names it: the cost of the trenches that the LP digs only in part.
fn fractional_costs(graph: &Graph, estimate: &[f64], sets: &mut Sets) -> Vec<f64> {
    let mut fractional_costs = vec![0.0; graph.len()];
    for (arc, &value) in graph.arcs.iter().zip(estimate) {
        let from_whole = value.min(1.0 - value);
        if from_whole > LEAST_FRACTION {
            fractional_costs[sets.find(arc.head) as usize] += from_whole * arc.trench.max(0) as f64;
        }
    }
    fractional_costs
}

/// Pairs of sets, the most strongly tied first: by the potentials that the terminals of each have
/// in the other, and then by having an arc between them.
fn ties(graph: &Graph, heights: &Heights, sets: &mut Sets) -> Vec<[u32; 2]> {
    let set_of: Vec<u32> = (0..graph.len() as u32)
        .map(|vertex| sets.find(vertex))
        .collect();
    let mut strengths: BTreeMap<[u32; 2], i128> = BTreeMap::new();
    let mut tie = |one: u32, other: u32, strength: i64| {
        let (one, other) = (set_of[one as usize], set_of[other as usize]);
        if one != other {
            *strengths
                .entry([one.min(other), one.max(other)])
                .or_default() += i128::from(strength);
        }
    };
    for (terminal, own) in (0..).zip(heights) {
        for &(vertex, height) in own {
            tie(terminal, vertex, height);
        }
    }
    for arc in graph.arcs.iter().filter(|arc| arc.tail != 0) {
        tie(arc.tail, arc.head, 0);
    }
    let mut ties: Vec<[u32; 2]> = strengths.keys().copied().collect();
    ties.order_by_key(|pair| -strengths[pair]);
    ties
}
