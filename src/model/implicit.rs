//! The model's graph without listing it: arcs are looked for when they are needed.
//!
//! In a complete graph the points lie in a k-d tree (Bentley, 1975). No arc from a cell is shorter
//! than the way from the cell's box, so one test can rule out all of them.

use super::{Arc, CAP, Model};
use crate::collections::Queue;
use crate::control::Watch;
use crate::problem::{Edge, Edges, Layout, Metric, Neighbours, Unsettled};
use crate::sorting::Order;
use std::ops::Range;

const POINTS_A_LEAF: usize = 12;
/// Estimates in floating point are lowered by this share of their size, which is far more than
/// their rounding errors.
const SAFETY: f64 = 1e-12;

pub(crate) struct Implicit<'a> {
    pub model: &'a Model<'a>,
    neighbours: Neighbours<'a>,
    /// By inner vertex: the cheapest cable from the source, at most `CAP`.
    pub distance: Vec<i64>,
    /// The last arcs of those cables.
    shortest: Vec<Arc>,
    /// The root first. There are none if the edges are listed, or the metric has no boxes.
    cells: Vec<Cell>,
    /// The problem's vertices, cell by cell.
    members: Vec<u32>,
    /// Whole costs for a weight of 1.
    cable_rate: f64,
    trench_rate: f64,
    drop_rate: f64,
}

struct Cell {
    low: [f64; 3],
    high: [f64; 3],
    least_distance: i64,
    members: Range<usize>,
    halves: Option<[usize; 2]>,
}

/// An arc whose exact costs have not been worked out yet.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    index: u32,
    edge: Edge,
    /// An inner vertex.
    pub tail: u32,
    /// Its whole trench cost and detour are at least these.
    pub trench: f64,
    pub detour: f64,
}

/// Looks for some of the arcs into one vertex.
pub(crate) trait Sieve {
    /// Whether it may want any arc whose trench cost and detour are at least these.
    fn may_want(&self, trench: f64, detour: f64) -> bool;

    fn offer(&mut self, candidate: &Candidate);
}

impl<'a> Implicit<'a> {
    /// `None` if a limit comes first.
    pub fn new(model: &'a Model<'a>, watch: &Watch) -> Option<Self> {
        let prices = &model.problem.scenario;
        // An infinite rate would make no number of a weight of 0.
        let rate = |price: f64| (price * model.scale.factor()).min(f64::MAX);
        let mut implicit = Self {
            model,
            neighbours: model.problem.network.neighbours(),
            distance: vec![CAP; model.problem.vertex_count() + 1],
            shortest: Vec::new(),
            cells: Vec::new(),
            members: (0..model.problem.vertex_count() as u32).collect(),
            cable_rate: rate(model.problem.cable_price()),
            trench_rate: rate(prices.trench_cost),
            drop_rate: rate(prices.drop_cost.unwrap_or(prices.trench_cost)),
        };
        implicit.find_distances(watch)?;
        if let Edges::Complete { points, metric } = &model.problem.network.edges
            && *metric != Metric::Geographical
        {
            implicit.add_cell(points, 0..points.len());
        }
        Some(implicit)
    }

    /// The arcs that every listed part of the graph starts from: those of the `layout`, and of the
    /// shortest cables, which keep all detours as they are in the whole.
    pub fn skeleton(&self, layout: &Layout) -> Vec<Arc> {
        let mut arcs = self.shortest.clone();
        for link in layout.links() {
            let edge = self.model.problem.network.edge(link.edge);
            arcs.push(self.model.arc(link.edge, &edge, link.from));
        }
        arcs
    }

    /// The arcs that leave a vertex of the problem.
    pub fn arcs_from(&self, vertex: u32) -> Vec<Arc> {
        let mut arcs = Vec::new();
        let has_arc = |other| self.model.has_arc(vertex, other);
        self.neighbours.each(vertex, has_arc, |index, edge| {
            arcs.push(self.model.arc(index, edge, vertex));
        });
        arcs
    }

    pub fn arc(&self, candidate: &Candidate) -> Arc {
        self.model
            .arc(candidate.index, &candidate.edge, candidate.tail - 1)
    }

    pub fn detour(&self, arc: &Arc) -> i64 {
        self.distance[arc.tail as usize] + arc.cable - self.distance[arc.head as usize]
    }

    /// Offers the sieve every trench arc into the inner vertex `head` that it may want.
    #[inline(always)]
    pub fn sift(&self, head: u32, sieve: &mut impl Sieve) {
        let vertex = head - 1;
        if self.model.sole_root == Some(vertex) {
            return;
        }
        let (Edges::Complete { points, metric }, false) =
            (&self.model.problem.network.edges, self.cells.is_empty())
        else {
            let mut wanted = Vec::new();
            self.neighbours.each(
                vertex,
                |other| self.model.has_arc(other, vertex),
                |index, edge| {
                    let candidate = self.candidate(head, index, edge);
                    if sieve.may_want(candidate.trench, candidate.detour) {
                        wanted.push(candidate);
                    }
                },
            );
            for candidate in &wanted {
                if sieve.may_want(candidate.trench, candidate.detour) {
                    sieve.offer(candidate);
                }
            }
            return;
        };
        let point = points[vertex as usize];
        // Each of these metrics grows with the difference along each axis, in floating point too.
        let length_from = |cell: usize| {
            let Cell { low, high, .. } = &self.cells[cell];
            let within = |axis: usize| point[axis].max(low[axis]).min(high[axis]);
            let nearest = [within(0), within(1), within(2)];
            (metric.between(nearest, point), cell)
        };
        let mut pending = vec![length_from(0)];
        while let Some((length, cell)) = pending.pop() {
            let cell = &self.cells[cell];
            let trench = self.at_least(self.trench_rate * length);
            if !sieve.may_want(trench, self.least_detour(cell.least_distance, length, head)) {
                continue;
            }
            if let Some(halves) = cell.halves {
                // The nearer half comes first: good arcs make a sieve finer.
                let (first, second) = (length_from(halves[0]), length_from(halves[1]));
                pending.extend(if first.0 < second.0 {
                    [second, first]
                } else {
                    [first, second]
                });
                continue;
            }
            for &other in &self.members[cell.members.clone()] {
                if other != vertex {
                    let (index, edge) = Neighbours::straight(points, *metric, vertex, other);
                    let candidate = self.candidate(head, index, &edge);
                    if sieve.may_want(candidate.trench, candidate.detour) {
                        sieve.offer(&candidate);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn candidate(&self, head: u32, index: u32, edge: &Edge) -> Candidate {
        let tail = edge.other_end(head - 1) + 1;
        let rate = if edge.is_drop {
            self.drop_rate
        } else {
            self.trench_rate
        };
        let mut trench = self.at_least(rate * self.model.problem.trench_weight(edge));
        if edge.required {
            trench -= self.model.penalty as f64 * (1.0 + SAFETY);
        }
        Candidate {
            index,
            edge: *edge,
            tail,
            trench,
            detour: self.least_detour(self.distance[tail as usize], edge.cable, head),
        }
    }

    /// A number that the whole cost is not below, given its estimate in floating point.
    #[inline(always)]
    fn at_least(&self, estimate: f64) -> f64 {
        // A whole cost loses less than 1 to rounding, or else less than a unit to the cap.
        estimate.min((CAP - self.model.scale.unit) as f64) * (1.0 - SAFETY) - 1.0
    }

    #[inline(always)]
    fn least_detour(&self, behind: i64, weight: f64, head: u32) -> f64 {
        let drop = (behind - self.distance[head as usize]) as f64;
        (self.at_least(self.cable_rate * weight) + drop - SAFETY * drop.abs()).max(0.0)
    }

    /// Dijkstra's algorithm.
    fn find_distances(&mut self, watch: &Watch) -> Option<()> {
        let model = self.model;
        let count = model.problem.vertex_count();
        let mut last_arcs = vec![None; count];
        let weight_a_cost = 1.0 / self.cable_rate.clamp(1e-200, 1e280);
        let as_weight = |cost: i64| cost as f64 * weight_a_cost;
        // No longer an edge than a vertex's key, less what is behind it, can shorten its cable.
        let (mut unsettled, mut edges) = (Unsettled::new(&model.problem.network), Vec::new());
        let mut queue = Queue::new(count);
        self.distance[0] = 0;
        for root in model.problem.network.roots() {
            self.distance[root as usize + 1] = 0;
            queue.offer(root, 0);
        }
        while let Some((reached, vertex)) = queue.pop() {
            if watch.stopped() {
                return None;
            }
            unsettled.settle(vertex);
            let behind = as_weight(reached) * (1.0 - SAFETY);
            unsettled.list_edges(vertex, |key| key - behind, &mut edges);
            for (index, edge) in &edges {
                let (other, arc) = (edge.other_end(vertex), model.arc(*index, edge, vertex));
                let known = &mut self.distance[other as usize + 1];
                if reached + arc.cable < *known && model.has_arc(vertex, other) {
                    *known = reached + arc.cable;
                    // A cable just below the cap may be an edge of any length.
                    if *known < CAP - model.scale.unit {
                        *unsettled.key(other) = as_weight(*known + 1) * (1.0 + SAFETY);
                    }
                    last_arcs[other as usize] = Some(arc);
                    queue.offer(other, *known);
                }
            }
        }
        self.shortest = last_arcs.into_iter().flatten().collect();
        Some(())
    }

    /// Makes a cell of these members, and halves it across its longest side.
    fn add_cell(&mut self, points: &[[f64; 3]], members: Range<usize>) -> usize {
        let mut cell = Cell {
            low: [f64::INFINITY; 3],
            high: [f64::NEG_INFINITY; 3],
            least_distance: CAP,
            members: members.clone(),
            halves: None,
        };
        for &member in &self.members[members.clone()] {
            for (axis, &coordinate) in points[member as usize].iter().enumerate() {
                cell.low[axis] = cell.low[axis].min(coordinate);
                cell.high[axis] = cell.high[axis].max(coordinate);
            }
            cell.least_distance = cell.least_distance.min(self.distance[member as usize + 1]);
        }
        let width = |axis: usize| cell.high[axis] - cell.low[axis];
        let axis = (0..3)
            .max_by(|&a, &b| width(a).total_cmp(&width(b)))
            .unwrap_or(0);
        let index = self.cells.len();
        self.cells.push(cell);
        if members.len() > POINTS_A_LEAF {
            let along = |member: &u32| points[*member as usize][axis];
            self.members[members.clone()].order_by(|a, b| along(a).total_cmp(&along(b)));
            let middle = members.start + members.len() / 2;
            let halves = [members.start..middle, middle..members.end];
            self.cells[index].halves = Some(halves.map(|half| self.add_cell(points, half)));
        }
        index
    }
}
