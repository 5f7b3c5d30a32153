//! The choices of the second section: for each vertex, an arc into it with a class of loads.

use super::sums::{Measure, Sums};
use crate::certificate::check::model::{Arc, CAP, Graph, Kind, Model};
use crate::certificate::check::{Check, ensure};
use crate::certificate::{LONGEST_EDGE, LimitRecord, MOST_CHOICES, MOST_LIMITED_CABLES};
use crate::problem::Edge;
use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::rc::Rc;

/// Further corridors are worked out each time.
const MOST_CORRIDOR_BYTES: usize = 1 << 29;
/// The bound covers cables of up to this many times their reach, which is more than a layout may have.
const REACH_COVERED: f64 = 1.000_000_000_002;

#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// A place in the graph's arcs.
    pub arc: usize,
    /// For a share, the terminal whose it is.
    pub share_of: Option<u32>,
    pub least: i128,
    pub most: i128,
    /// It costs `fixed`, and `per_cable` for each of its load.
    pub fixed: i128,
    pub per_cable: i128,
}

/// The same in fewer bytes, before any duals.
pub(super) struct Packed {
    arc: u32,
    /// 0, which is the source, if it is no share.
    share_of: u32,
    loads: [u32; 2],
    fixed: i64,
}

pub(super) struct Choices {
    pub graph: Graph,
    pub all: Vec<Packed>,
    /// By arc.
    pub detour: Vec<i128>,
    /// By vertex: its reach less its distance.
    pub longest_detour: Vec<Option<i128>>,
    pub has_shares: bool,
    sums: Option<Sums>,
    /// By vertex, the places of the arcs into it.
    entering: Vec<Vec<usize>>,
    corridors: RefCell<HashMap<u32, Corridor>>,
}

/// By arc: whether it is barred to a terminal. Empty if none is.
type Corridor = Rc<Vec<bool>>;

impl Choices {
    pub fn new(model: &Model, record: &LimitRecord) -> Check<Self> {
        let (loads, has_shares) = (&record.loads, record.shares);
        let (problem, graph, lengths) = (
            model.problem,
            model.whole()?,
            model.rescaled(record.length_exponent, 1)?,
        );
        let cables = |vertex: u32| graph.vertices[vertex as usize].1;
        let all_cables: i128 = graph.vertices.iter().map(|vertex| vertex.1).sum();
        ensure!(
            all_cables <= MOST_LIMITED_CABLES.into(),
            "the site has more than 2^24 cables"
        );
        ensure!(
            loads.is_sorted_by(|a, b| a < b)
                && loads.last().is_some_and(|&last| all_cables <= last.into()),
            "the loads do not rise to the number of cables"
        );
        let capacity = |root: u32| {
            problem
                .limits_at(root)
                .root_capacity
                .map_or(all_cables, |most| all_cables.min(most.into()))
        };
        let of_roots = problem.network.roots().map(capacity).max().unwrap_or(0);
        let holds = |edge: &Edge| {
            problem
                .most_cables(edge)
                .map_or(of_roots, |most| of_roots.min(most.into()))
        };
        let fullest = problem
            .network
            .all_edges()
            .map(|edge| holds(&edge))
            .max()
            .unwrap_or(0);
        let is_wanted =
            |&vertex: &u32| model.needed[vertex as usize] || model.may_be_waived(vertex);
        let fewest = (1..graph.vertices.len() as u32)
            .filter(is_wanted)
            .map(cables)
            .min()
            .unwrap_or(0);
        ensure!(
            !has_shares || !problem.has_revenues(),
            "with revenues there are no shares"
        );
        let length = |arc: &Arc| match arc.kind {
            Kind::Trench => lengths
                .rounded_down(1.0, problem.network.edge(arc.id / 2).cable)
                .min(LONGEST_EDGE.into()),
            _ => 0,
        };
        let length: Vec<i128> = graph.arcs.iter().map(length).collect();
        let distance = distances(&graph, &length, 0);
        let reach = |vertex: u32| {
            let reach = problem
                .limits_at(model.point(vertex))
                .reach
                .filter(|_| vertex != 0)?;
            Some(lengths.rounded_down(REACH_COVERED, reach)).filter(|&whole| whole < CAP)
        };
        let room = |vertex: u32| Some(reach(vertex)? - distance[vertex as usize]);
        let is_shut = |vertex: u32| {
            !model.needed[vertex as usize] && room(vertex).is_some_and(|room| room < 0)
        };

        let sums = record
            .sums
            .then(|| Sums::new(&graph, loads, fullest))
            .transpose()?;

        let mut all = Vec::new();
        for (index, arc) in graph.arcs.iter().enumerate() {
            let edge = (arc.kind == Kind::Trench).then(|| problem.network.edge(arc.id / 2));
            let (mut least, limit) = match (arc.kind, &edge) {
                (Kind::Unused, _) => (cables(arc.head), cables(arc.head)),
                _ if is_shut(arc.head) => continue,
                (_, None) => (
                    cables(arc.head).max(fewest),
                    capacity(model.point(arc.head)),
                ),
                (_, Some(edge)) => (
                    cables(arc.head).max(fewest),
                    holds(edge).min((fullest - cables(arc.tail)).max(0)),
                ),
            };
            for &end in &loads[loads.partition_point(|&end| i128::from(end) < least)..] {
                if least > limit {
                    break;
                }
                let most = limit.min(end.into());
                if record.sums {
                    // No sum lies within a class and before its end, as far as trenches go.
                    least = least.max(i128::from(end).min(fullest + 1));
                }
                if least > most {
                    break;
                }
                let fixed = edge.map_or(arc.trench, |edge| model.trench_cost(&edge, least));
                all.push(Packed {
                    arc: index as u32,
                    share_of: 0,
                    loads: [least as u32, most as u32],
                    fixed: i64::try_from(fixed).or(Err("a trench's cost is beyond 2^63"))?,
                });
                least = most + 1;
            }
            ensure!(
                all.len() <= MOST_CHOICES,
                "there are more choices than this checker holds"
            );
        }
        let vertices = 0..graph.vertices.len() as u32;
        for (index, opening) in graph
            .arcs
            .iter()
            .enumerate()
            .filter(|(_, arc)| has_shares && arc.kind == Kind::Opening)
        {
            let from_root = distances(&graph, &length, opening.head);
            let is_within = |&vertex: &u32| {
                cables(vertex) > 0 && from_root[vertex as usize] <= reach(vertex).unwrap_or(CAP)
            };
            let share = |vertex| Packed {
                arc: index as u32,
                share_of: vertex,
                loads: [0, 0],
                fixed: 0,
            };
            all.extend(vertices.clone().filter(is_within).map(share));
            ensure!(
                all.len() <= MOST_CHOICES,
                "there are more choices than this checker holds"
            );
        }
        Ok(Self {
            detour: graph
                .arcs
                .iter()
                .zip(length)
                .map(|(arc, length)| {
                    distance[arc.tail as usize] + length - distance[arc.head as usize]
                })
                .collect(),
            longest_detour: vertices
                .map(|vertex| {
                    if is_shut(vertex) {
                        Some(0)
                    } else {
                        room(vertex)
                    }
                })
                .collect(),
            entering: graph.by_end(|arc| arc.head),
            corridors: RefCell::default(),
            graph,
            all,
            has_shares,
            sums,
        })
    }

    pub fn measure(&self, weights: &[u32]) -> Check<Measure> {
        self.sums
            .as_ref()
            .ok_or("the section has no sums")?
            .measure(weights)
    }

    /// The place of a trench arc.
    pub fn trench(&self, id: u64) -> Check<usize> {
        let arc = self.graph.find_arc(id)?;
        ensure!(
            self.graph.arcs[arc].kind == Kind::Trench,
            "arc {id} is no trench"
        );
        Ok(arc)
    }

    /// The places of those arcs of an edge that the model has.
    pub fn arcs_along(&self, edge: u32) -> impl Iterator<Item = usize> {
        let ids = [0, 1].map(|way| 2 * u64::from(edge) + way);
        ids.into_iter()
            .filter_map(|id| self.graph.find_arc(id).ok())
    }

    pub fn get(&self, index: usize) -> Choice {
        let packed = &self.all[index];
        let share_of = Some(packed.share_of).filter(|&terminal| terminal != 0);
        let of_arc = self.graph.arcs[packed.arc as usize].cable;
        Choice {
            arc: packed.arc as usize,
            share_of,
            least: packed.loads[0].into(),
            most: packed.loads[1].into(),
            fixed: packed.fixed.into(),
            per_cable: if share_of.is_some() { 0 } else { of_arc },
        }
    }

    /// No detour is negative. So a trench is on no path within the terminal's reach if its own
    /// detour, with the least from its head to the terminal, is more than the reach leaves.
    pub fn barred_to(&self, terminal: u32) -> Corridor {
        let Some(longest) = self.longest_detour[terminal as usize] else {
            return Corridor::default();
        };
        let (arcs, mut known) = (&self.graph.arcs, self.corridors.borrow_mut());
        if let Some(barred) = known.get(&terminal) {
            return barred.clone();
        }
        let mut barred: Vec<bool> = arcs.iter().map(|arc| arc.kind == Kind::Trench).collect();
        let mut is_settled = vec![false; self.graph.vertices.len()];
        let mut queue = BinaryHeap::from([Reverse((0, terminal))]);
        while let Some(Reverse((onward, head))) = queue.pop() {
            if std::mem::replace(&mut is_settled[head as usize], true) {
                continue;
            }
            for &arc in &self.entering[head as usize] {
                if arcs[arc].kind == Kind::Trench && onward + self.detour[arc] <= longest {
                    barred[arc] = false;
                    queue.push(Reverse((onward + self.detour[arc], arcs[arc].tail)));
                }
            }
        }
        let barred = Rc::new(barred);
        if known.len() * arcs.len() < MOST_CORRIDOR_BYTES {
            known.insert(terminal, barred.clone());
        }
        barred
    }

    /// No solution costs more.
    pub fn dearest(&self) -> i128 {
        let mut by_head = vec![0; self.graph.vertices.len()];
        for choice in (0..self.all.len()).map(|index| self.get(index)) {
            let dearest = &mut by_head[self.graph.arcs[choice.arc].head as usize];
            *dearest = (choice.fixed + choice.most * choice.per_cable).max(*dearest);
        }
        by_head.into_iter().sum()
    }
}

/// Over real arcs, and at most `CAP`.
fn distances(graph: &Graph, length: &[i128], start: u32) -> Vec<i128> {
    let leaving = graph.by_end(|arc| arc.tail);
    let (mut distance, mut queue) = (
        vec![CAP; graph.vertices.len()],
        BinaryHeap::from([Reverse((0, start))]),
    );
    while let Some(Reverse((reached, vertex))) = queue.pop() {
        if reached < distance[vertex as usize] {
            distance[vertex as usize] = reached;
            queue.extend(
                leaving[vertex as usize]
                    .iter()
                    .map(|&arc| Reverse((reached + length[arc], graph.arcs[arc].head))),
            );
        }
    }
    distance
}
