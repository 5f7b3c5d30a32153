//! The Lagrangian bound of a node, and the bound on layouts through one arc.

use super::model::{Graph, Kind};
use super::{Check, ensure};
use crate::certificate::LARGEST;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// Stands for "no path". A longer path counts as this long too, which only lowers a bound.
const FAR: i128 = 1 << 80;
const MOST_MULTIPLIERS: usize = 100_000_000;

/// By vertex number: arc ids as gaps, and their values.
pub(super) struct Multipliers(BTreeMap<u32, (Vec<u32>, Vec<i64>)>, usize);

impl Multipliers {
    pub fn new() -> Self {
        Self(BTreeMap::new(), 0)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(
        &mut self,
        vertex: u32,
        shift: u32,
        arcs: Vec<u32>,
        values: &[i64],
        vertex_count: usize,
    ) -> Check<()> {
        ensure!(
            (vertex as usize) < vertex_count && arcs.len() == values.len(),
            "it needs a vertex, and one value for each arc"
        );
        ensure!(
            values.iter().all(|&value| value >= 0),
            "a multiplier is negative"
        );
        ensure!(
            shift <= 62 && values.iter().all(|&value| value <= LARGEST >> shift),
            "a multiplier is beyond 2^62"
        );
        self.1 += values.len();
        ensure!(
            self.1 <= MOST_MULTIPLIERS,
            "there are more multipliers than this checker holds"
        );
        let values = values.iter().map(|value| value << shift).collect();
        ensure!(
            self.0.insert(vertex, (arcs, values)).is_none(),
            "vertex {vertex} has multipliers already"
        );
        Ok(())
    }
}

/// The length of each arc, for one terminal.
type Lengths<'a> = dyn Fn(usize) -> i128 + 'a;

pub(super) struct Claim {
    pub root_price: i128,
    pub value: i128,
    pub cutoff: i128,
    pub unit: i128,
}

pub(super) fn check(
    graph: &Graph,
    multipliers: &Multipliers,
    claim: &Claim,
    remove: &[u32],
) -> Check<()> {
    ensure!(
        claim.root_price == 0 || (claim.root_price > 0 && graph.openings.is_some()),
        "the root price is negative, or there is no limit on roots"
    );
    let count = graph.vertices.len();
    let mut terminal = vec![true; count];
    graph
        .arcs
        .iter()
        .filter(|arc| arc.kind == Kind::Unused)
        .for_each(|arc| terminal[arc.head as usize] = false);
    let mut costs: Vec<i128> = graph
        .arcs
        .iter()
        .map(|arc| {
            arc.trench
                + if arc.kind == Kind::Opening {
                    claim.root_price
                } else {
                    0
                }
        })
        .collect();
    let mut tolls = vec![Vec::new(); count];
    for (&number, (gaps, values)) in &multipliers.0 {
        let vertex = graph.find_vertex(number)? as usize;
        ensure!(
            terminal[vertex],
            "vertex {number} has multipliers but may be unused"
        );
        tolls[vertex] = graph
            .find_arcs(gaps)?
            .into_iter()
            .zip(values.iter().map(|&value| i128::from(value)))
            .collect();
        tolls[vertex]
            .iter()
            .for_each(|&(arc, toll)| costs[arc] -= toll);
    }
    let removed = graph.find_arcs(remove)?;
    let Some(trenches) = cheapest_arborescence(graph, &mut costs) else {
        return Ok(());
    };

    // Lengths are measured as detours: a path to k is shorter so by exactly cables(k) *
    // distance(k).
    let distance = cable_distances(graph);
    let detours: Vec<i128> = graph
        .arcs
        .iter()
        .map(|arc| distance[arc.tail as usize] + arc.cable - distance[arc.head as usize])
        .collect();
    let (entering, leaving) = (graph.by_end(|arc| arc.head), graph.by_end(|arc| arc.tail));
    let mut toll = vec![0; graph.arcs.len()];
    let mut with_lengths_of = |vertex: usize, work: &mut dyn FnMut(&Lengths)| {
        tolls[vertex]
            .iter()
            .for_each(|&(arc, value)| toll[arc] = value);
        work(&|arc| graph.vertices[vertex].1 * detours[arc] + toll[arc]);
        tolls[vertex].iter().for_each(|&(arc, _)| toll[arc] = 0);
    };
    let mut path = vec![0; count];
    let mut value = graph.constant + trenches - claim.root_price * graph.openings.unwrap_or(0);
    for vertex in (1..count).filter(|&vertex| terminal[vertex]) {
        with_lengths_of(vertex, &mut |length| {
            path[vertex] = shortest(&entering, vertex, Some(0), |arc| {
                (graph.arcs[arc].tail, length(arc))
            })[0]
        });
        value += graph.vertices[vertex].1 * distance[vertex] + path[vertex];
    }
    // Every layout's cost is a multiple of the unit.
    let rounded_up = |bound: i128| bound + (-bound).rem_euclid(claim.unit);
    ensure!(
        rounded_up(value) >= claim.value,
        "the multipliers give a bound of {}, not {}",
        rounded_up(value),
        claim.value
    );

    let mut doubtful = vec![Vec::new(); count];
    removed
        .into_iter()
        .filter(|&arc| rounded_up(value + costs[arc]) < claim.cutoff)
        .for_each(|arc| doubtful[graph.arcs[arc].head as usize].push(arc));
    let mut unjustified = None;
    for (head, arcs) in doubtful
        .iter()
        .enumerate()
        .filter(|(_, arcs)| !arcs.is_empty())
    {
        with_lengths_of(head, &mut |length| {
            let falls_short = |arc: usize, ahead: i128| {
                !terminal[head]
                    || rounded_up(value + costs[arc] + ahead + length(arc) - path[head])
                        < claim.cutoff
            };
            if arcs.iter().any(|&arc| falls_short(arc, 0)) {
                let ahead = shortest(&leaving, 0, None, |arc| (graph.arcs[arc].head, length(arc)));
                unjustified = unjustified.or(arcs
                    .iter()
                    .find(|&&arc| falls_short(arc, ahead[graph.arcs[arc].tail as usize])));
            }
        });
    }
    unjustified.map_or(Ok(()), |&arc| {
        Err(format!(
            "removing arc {} is not justified",
            graph.arcs[arc].id
        ))
    })
}

pub(super) fn cable_distances(graph: &Graph) -> Vec<i128> {
    shortest(&graph.by_end(|arc| arc.tail), 0, None, |arc| {
        (graph.arcs[arc].head, graph.arcs[arc].cable)
    })
}

/// Dijkstra's algorithm. With a `goal`, only its distance is final.
fn shortest(
    arcs_at: &[Vec<usize>],
    start: usize,
    goal: Option<usize>,
    follow: impl Fn(usize) -> (u32, i128),
) -> Vec<i128> {
    let mut distance = vec![FAR; arcs_at.len()];
    distance[start] = 0;
    let mut queue = BinaryHeap::from([Reverse((0, start))]);
    while let Some(Reverse((reached, vertex))) = queue.pop().filter(|next| Some(next.0.1) != goal) {
        for &arc in arcs_at[vertex].iter().take(if reached == distance[vertex] {
            usize::MAX
        } else {
            0
        }) {
            let (next, length) = follow(arc);
            if reached + length
                < distance[next as usize].min(goal.map_or(FAR, |goal| distance[goal]))
            {
                distance[next as usize] = reached + length;
                queue.push(Reverse((reached + length, next as usize)));
            }
        }
    }
    distance
}

/// Edmonds' algorithm. Each group of vertices pays for its cheapest entering arc, and that comes
/// off all arcs that enter it. Returns the sum paid and leaves the remainders in `costs`, or `None`
/// if some group cannot be entered.
fn cheapest_arborescence(graph: &Graph, costs: &mut [i128]) -> Option<i128> {
    let count = graph.vertices.len();
    let mut entering = vec![Vec::new(); count];
    graph
        .arcs
        .iter()
        .enumerate()
        .for_each(|(index, arc)| entering[arc.head as usize].push(index));
    let mut group_of: Vec<usize> = (0..count).collect();
    let mut members: Vec<Vec<usize>> = (0..count).map(|vertex| vec![vertex]).collect();
    let (mut rooted, mut on_walk) = (vec![false; count], vec![false; count]);
    rooted[0] = true;
    let mut paid = 0;
    for start in 1..count {
        let (mut walk, mut group) = (Vec::new(), group_of[start]);
        while !rooted[group] {
            on_walk[group] = true;
            walk.push(group);
            let cheapest = *entering[group].iter().min_by_key(|&&arc| costs[arc])?;
            let price = costs[cheapest];
            entering[group].iter().for_each(|&arc| costs[arc] -= price);
            paid += price;
            group = group_of[graph.arcs[cheapest].tail as usize];
            if on_walk[group] && !rooted[group] {
                let cycle = walk.split_off(walk.iter().rposition(|&earlier| earlier == group)?);
                group = *cycle.iter().max_by_key(|&&part| members[part].len())?;
                for part in cycle.into_iter().filter(|&part| part != group) {
                    let (vertices, arcs) = (
                        std::mem::take(&mut members[part]),
                        std::mem::take(&mut entering[part]),
                    );
                    vertices.iter().for_each(|&vertex| group_of[vertex] = group);
                    members[group].extend(vertices);
                    entering[group].extend(arcs);
                }
                entering[group].retain(|&arc| group_of[graph.arcs[arc].tail as usize] != group);
            }
        }
        walk.into_iter().for_each(|group| rooted[group] = true);
    }
    Some(paid)
}
