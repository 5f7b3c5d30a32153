//! The whole-number graph that a proof speaks of, built from the problem.

use super::{Check, ensure, number};
use crate::certificate::Header;
use crate::problem::{Edge, Neighbours, Problem, Role};
use std::collections::HashMap;

pub(super) const CAP: i128 = 1 << 57;
/// Only a thinned or priced graph may be larger.
pub(super) const MOST_EDGES: usize = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Trench,
    Opening,
    Unused,
}

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub id: u32,
    /// Places in `Graph::vertices`.
    pub tail: u32,
    pub head: u32,
    pub kind: Kind,
    pub cable: i128,
    pub trench: i128,
}

#[derive(Default)]
pub(super) struct Graph {
    /// `(number, cables)`, by number; the source first.
    pub vertices: Vec<(u32, i128)>,
    /// By id.
    pub arcs: Vec<Arc>,
    pub constant: i128,
    pub openings: Option<i128>,
}

impl Graph {
    pub fn with_arcs(&self, arcs: Vec<Arc>) -> Self {
        Self {
            vertices: self.vertices.clone(),
            arcs,
            ..*self
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.arcs[..]) + size_of_val(&self.vertices[..])
    }

    /// For each vertex but the source, the place of the one of the `parts` that has it.
    pub fn places_in(&self, parts: &[&[u32]]) -> Check<Vec<usize>> {
        ensure!(
            parts.len() >= 2 && parts.iter().all(|part| !part.is_empty()),
            "it needs two parts or more, none of them empty"
        );
        let mut places = vec![parts.len(); self.vertices.len()];
        for (place, part) in parts.iter().enumerate() {
            for &number in *part {
                let own = &mut places[self.find_vertex(number)? as usize];
                ensure!(*own == parts.len(), "vertex {number} is listed twice");
                *own = place;
            }
        }
        for (&place, (number, _)) in places.iter().zip(&self.vertices).skip(1) {
            ensure!(place < parts.len(), "vertex {number} is in no part");
        }
        Ok(places)
    }

    pub fn find_vertex(&self, number: u32) -> Check<u32> {
        let place = self
            .vertices
            .binary_search_by_key(&number, |vertex| vertex.0)
            .ok()
            .filter(|&place| place != 0);
        place
            .map(|place| place as u32)
            .ok_or_else(|| format!("the node has no vertex {number}"))
    }

    pub fn find_arc(&self, id: u64) -> Check<usize> {
        self.arcs
            .binary_search_by_key(&id, |arc| u64::from(arc.id))
            .map_err(|_| format!("the node has no arc {id}"))
    }

    pub fn find_arcs(&self, gaps: &[u32]) -> Check<Vec<usize>> {
        ids(gaps)?.map(|id| self.find_arc(id)).collect()
    }

    /// By vertex: its unused arc, if it has one.
    pub fn unused_arcs(&self) -> Vec<Option<usize>> {
        let mut unused_arcs = vec![None; self.vertices.len()];
        for (index, arc) in self
            .arcs
            .iter()
            .enumerate()
            .filter(|own| own.1.kind == Kind::Unused)
        {
            unused_arcs[arc.head as usize] = Some(index);
        }
        unused_arcs
    }

    /// For each vertex, whether it has cables, a revenue, or no unused arc.
    pub fn terminals(&self) -> Vec<bool> {
        let mut is_terminal = vec![true; self.vertices.len()];
        is_terminal[0] = false;
        for arc in self.arcs.iter().filter(|arc| arc.kind == Kind::Unused) {
            is_terminal[arc.head as usize] =
                arc.trench != 0 || self.vertices[arc.head as usize].1 != 0;
        }
        is_terminal
    }

    /// For each vertex, whether it is a terminal that may be left out.
    pub fn optional_terminals(&self) -> Vec<bool> {
        let both = self.terminals().into_iter().zip(self.unused_arcs());
        both.map(|(is_terminal, unused)| is_terminal && unused.is_some())
            .collect()
    }

    /// The arcs that a cable can take, listed by the end that `end` picks.
    pub fn by_end(&self, end: impl Fn(&Arc) -> u32) -> Vec<Vec<usize>> {
        let mut lists = vec![Vec::new(); self.vertices.len()];
        self.arcs
            .iter()
            .enumerate()
            .filter(|(_, arc)| arc.kind != Kind::Unused)
            .for_each(|(index, arc)| lists[end(arc) as usize].push(index));
        lists
    }
}

/// The price of a trench or a drop, at the cheapest size that holds so many cables, or else at the
/// largest.
pub(super) fn trench_price(problem: &Problem, is_drop: bool, cables: i128) -> f64 {
    let own_price = problem.scenario.drop_cost.filter(|_| is_drop);
    own_price.unwrap_or(problem.scenario.trench_cost)
        * cheapest(&problem.sizes.factors, cables).unwrap_or(1.0)
}

/// Likewise the price of what lies in a trench.
pub(super) fn size_price(problem: &Problem, cables: i128) -> f64 {
    cheapest(&problem.sizes.costs, cables).unwrap_or(0.0)
}

fn cheapest(sizes: &[(u32, f64)], cables: i128) -> Option<f64> {
    let largest = sizes
        .iter()
        .map(|size| i128::from(size.0))
        .max()
        .unwrap_or(0);
    let fitting = sizes
        .iter()
        .filter(|size| i128::from(size.0) >= cables.min(largest));
    fitting.map(|size| size.1).min_by(f64::total_cmp)
}

pub(super) fn ids(gaps: &[u32]) -> Check<impl Iterator<Item = u64>> {
    ensure!(
        !gaps.iter().skip(1).any(|&gap| gap == 0),
        "an arc or a vertex is listed twice"
    );
    Ok(gaps.iter().scan(0, |id, &gap| {
        *id += u64::from(gap);
        Some(*id)
    }))
}

#[derive(Clone)]
pub(super) struct Model<'a> {
    pub problem: &'a Problem,
    /// Of the format.
    pub version: u32,
    /// The proof's number of each of the problem's vertices, and the reverse.
    pub numbers: Vec<u32>,
    pub by_number: Vec<usize>,
    /// By number: the vertices that every layout holds.
    pub needed: Vec<bool>,
    sole_root: Option<u32>,
    pub exponent: i32,
    pub unit: i128,
    penalty: i128,
    /// Those of the cheapest size: for a trench, and for a drop.
    least_prices: [f64; 2],
}

impl<'a> Model<'a> {
    pub fn new(problem: &'a Problem, header: &Header) -> Check<Self> {
        let (count, edges) = (problem.vertex_count(), problem.edge_count());
        ensure!(
            header.vertices.len() == count && header.edges == edges as u64,
            "the proof is for {} points and {} edges, and this site has {count} and {edges}",
            header.vertices.len(),
            header.edges
        );
        let mut named: HashMap<&str, u32> = header
            .vertices
            .iter()
            .map(String::as_str)
            .zip(1..)
            .collect();
        let number_of = |name: &str, found: Option<u32>| {
            found.ok_or_else(|| format!("the proof has no point {name:?}"))
        };
        let numbers: Vec<u32> = problem
            .vertices()
            .iter()
            .map(|vertex| {
                number_of(
                    &vertex.name,
                    named
                        .remove(vertex.name.as_str())
                        .or_else(|| named.remove(vertex.alias.as_deref()?)),
                )
            })
            .collect::<Check<_>>()?;
        let (mut by_number, mut needed) = (vec![0; count + 1], vec![false; count + 1]);
        for (index, vertex) in problem.vertices().iter().enumerate() {
            (
                by_number[numbers[index] as usize],
                needed[numbers[index] as usize],
            ) = (
                index,
                vertex.role == Role::Terminal && vertex.revenue.is_none(),
            );
        }
        problem
            .network
            .required_edges()
            .flat_map(|(_, edge)| [edge.from, edge.to])
            .for_each(|end| needed[numbers[end as usize] as usize] = true);
        let roots: Vec<u32> = problem
            .network
            .roots()
            .map(|root| numbers[root as usize])
            .collect();
        let sole_root = (roots.len() == 1 && needed.contains(&true)).then(|| roots[0]);
        let (unit, penalty) = (number(header.unit)?, number(header.penalty)?);
        ensure!(
            header.exponent.unsigned_abs() <= 1000,
            "the exponent is beyond 1000"
        );
        ensure!(
            (1..=CAP).contains(&unit) && (0..=CAP).contains(&penalty) && penalty % unit == 0,
            "the unit or the penalty is out of range"
        );
        Ok(Self {
            problem,
            version: header.version,
            numbers,
            by_number,
            needed,
            sole_root,
            exponent: header.exponent,
            unit,
            penalty,
            least_prices: [false, true].map(|is_drop| trench_price(problem, is_drop, 0)),
        })
    }

    /// The same on another scale, with no penalty.
    pub fn rescaled(&self, exponent: i32, unit: i64) -> Check<Self> {
        ensure!(
            exponent.unsigned_abs() <= 1000,
            "the exponent is beyond 1000"
        );
        ensure!((1..=CAP).contains(&unit.into()), "the unit is out of range");
        Ok(Self {
            exponent,
            unit: unit.into(),
            penalty: 0,
            ..self.clone()
        })
    }

    /// The id that the unused arc of a vertex has, or would have.
    pub fn unused_id(&self, vertex: u32) -> u32 {
        2 * (self.problem.edge_count() as u32 + vertex - 1) + 1
    }

    /// The problem's own index of a vertex.
    pub fn point(&self, vertex: u32) -> u32 {
        self.by_number[vertex as usize] as u32
    }

    /// Whether it is a terminal that may be left out.
    pub fn may_be_waived(&self, vertex: u32) -> bool {
        let has_revenue = || {
            self.problem.vertices()[self.point(vertex) as usize]
                .revenue
                .is_some()
        };
        vertex != 0 && !self.needed[vertex as usize] && has_revenue()
    }

    pub fn vertex_count(&self) -> usize {
        self.by_number.len()
    }

    /// For display only; rounded down.
    pub fn real(&self, whole: i128) -> f64 {
        let nearest = whole as f64;
        (if nearest as i128 > whole {
            nearest.next_down()
        } else {
            nearest
        }) * 0.5f64.powi(self.exponent)
    }

    /// `price * weight * 2^exponent`, rounded down and up; `None` from 2^62 on.
    pub fn scaled(&self, price: f64, weight: f64) -> Option<(i128, i128)> {
        let split = |value: f64| match (
            (value.to_bits() >> 52 & 0x7ff) as i32,
            i128::from(value.to_bits() & ((1 << 52) - 1)),
        ) {
            (0, fraction) => (fraction, -1074),
            (biased, fraction) => (fraction + (1 << 52), biased - 1075),
        };
        let ((a, a_power), (b, b_power)) = (split(price), split(weight));
        let (product, power) = (a * b, a_power + b_power + self.exponent);
        let down = match power {
            _ if product == 0 => return Some((0, 0)),
            ..0 => product >> power.unsigned_abs().min(127),
            _ => product.checked_mul(1 << power.min(63))?,
        };
        let inexact = power < 0 && product.trailing_zeros() < power.unsigned_abs();
        (down < 1 << 62).then_some((down, down + i128::from(inexact)))
    }

    pub fn rounded_down(&self, price: f64, weight: f64) -> i128 {
        let whole = self
            .scaled(price, weight)
            .map_or(CAP, |(down, _)| down.min(CAP)) as i64;
        (if self.unit == 1 {
            whole
        } else {
            whole - whole % self.unit as i64
        })
        .into()
    }

    /// The arcs along an edge: forward, and back.
    fn both_ways(&self, index: u32, edge: &Edge) -> [Arc; 2] {
        let price = self.least_prices[usize::from(edge.is_drop)];
        let mut trench = self.rounded_down(price, self.problem.trench_weight(edge));
        if edge.required {
            trench -= self.penalty;
        }
        let forward = Arc {
            id: 2 * index,
            tail: self.numbers[edge.from as usize],
            head: self.numbers[edge.to as usize],
            kind: Kind::Trench,
            cable: self.rounded_down(self.problem.cable_price(), edge.cable),
            trench,
        };
        let back = Arc {
            id: forward.id + 1,
            tail: forward.head,
            head: forward.tail,
            ..forward
        };
        [forward, back]
    }

    /// Whether a trench from `tail` to `head` would lead cables through an endpoint.
    pub fn passes_endpoint(&self, tail: u32, head: u32) -> bool {
        let [from, to] =
            [tail, head].map(|end| &self.problem.vertices()[self.by_number[end as usize]]);
        (from.is_endpoint && from.role == Role::Terminal)
            || (to.is_endpoint && to.role == Role::Root)
    }

    /// Whether an edge between two vertices may be dug in this direction.
    pub fn has_arc(&self, tail: u32, head: u32) -> bool {
        Some(head) != self.sole_root && !self.passes_endpoint(tail, head)
    }

    fn has(&self, arc: &Arc) -> bool {
        self.has_arc(arc.tail, arc.head)
    }

    /// Of an edge with so many cables: digging it, and what lies in it.
    pub fn trench_cost(&self, edge: &Edge, cables: i128) -> i128 {
        let problem = self.problem;
        self.rounded_down(
            trench_price(problem, edge.is_drop, cables),
            problem.trench_weight(edge),
        ) + self.rounded_down(size_price(problem, cables), edge.duct_length())
    }

    fn trench_arcs(&self) -> impl Iterator<Item = Arc> + '_ {
        (0..)
            .zip(self.problem.network.all_edges())
            .flat_map(|(index, edge)| self.both_ways(index, &edge))
            .filter(|arc| self.has(arc))
    }

    pub fn trench_arc(&self, id: u64) -> Check<Arc> {
        ensure!(
            id / 2 < self.problem.edge_count() as u64,
            "arc {id} is along no edge"
        );
        let index = (id / 2) as u32;
        let arc = self.both_ways(index, &self.problem.network.edge(index))[id as usize % 2];
        ensure!(self.has(&arc), "the node has no arc {id}");
        Ok(arc)
    }

    pub fn neighbours(&self) -> Neighbours<'_> {
        self.problem.network.neighbours()
    }

    pub fn each_arc_into(&self, neighbours: &Neighbours, head: u32, mut visit: impl FnMut(&Arc)) {
        let vertex = self.by_number[head as usize] as u32;
        let visit_edge = |index, edge: &Edge| {
            let arc = self.both_ways(index, edge)[usize::from(edge.from == vertex)];
            if self.has(&arc) {
                visit(&arc);
            }
        };
        neighbours.each(vertex, |_| true, visit_edge);
    }

    /// The conditions on the distances of a `thin` or `price` step, but for those on each edge.
    pub fn check_distances(&self, distance: &[i64]) -> Check<()> {
        ensure!(
            distance.len() == self.vertex_count(),
            "it needs one distance a vertex"
        );
        ensure!(
            distance.iter().all(|&far| (0..=CAP).contains(&far.into())),
            "a number is out of range"
        );
        let is_at_source = |root: u32| distance[self.numbers[root as usize] as usize] == 0;
        ensure!(
            distance[0] == 0 && self.problem.network.roots().all(is_at_source),
            "a root's distance is not 0"
        );
        Ok(())
    }

    /// The graph of these trench arcs, and of all arcs from the source.
    pub fn completed(&self, mut arcs: Vec<Arc>) -> Graph {
        let mut vertices = vec![(0, 0)];
        for head in 1..self.vertex_count() as u32 {
            let vertex = &self.problem.vertices()[self.by_number[head as usize]];
            let id = 2 * (self.problem.edge_count() as u32 + head - 1);
            if vertex.role == Role::Root {
                arcs.push(Arc {
                    id,
                    tail: 0,
                    head,
                    kind: Kind::Opening,
                    cable: 0,
                    trench: self.rounded_down(1.0, vertex.opening_cost),
                });
            }
            if !self.needed[head as usize] && self.sole_root != Some(head) {
                arcs.push(Arc {
                    id: self.unused_id(head),
                    tail: 0,
                    head,
                    kind: Kind::Unused,
                    cable: 0,
                    trench: self.rounded_down(1.0, vertex.revenue.unwrap_or(0.0)),
                });
            }
            vertices.push((head, vertex.demand.into()));
        }
        let constant = self.penalty * self.problem.network.required_edges().count() as i128;
        Graph {
            vertices,
            arcs,
            constant,
            openings: self.problem.scenario.max_roots.map(i128::from),
        }
    }

    pub fn whole(&self) -> Check<Graph> {
        ensure!(
            self.problem.edge_count() <= MOST_EDGES,
            "a proof for over {MOST_EDGES} edges must begin with a thin or a price step"
        );
        Ok(self.completed(self.trench_arcs().collect()))
    }

    /// Replaces each vertex's dear arcs by one stand-in from the source, which is no worse than any
    /// of them.
    pub fn thinned(&self, distance: &[i64], threshold: &[Option<i64>]) -> Check<Graph> {
        let count = self.vertex_count();
        self.check_distances(distance)?;
        ensure!(
            threshold.len() == count && threshold[0].is_none(),
            "it needs one threshold a vertex"
        );
        ensure!(self.unit == 1, "it needs a unit of 1");
        let in_range = |&value: &i64| i128::from(value).abs() <= CAP;
        ensure!(
            threshold.iter().flatten().all(in_range),
            "a number is out of range"
        );
        let frame = self.completed(Vec::new());
        let mut arcs = Vec::new();
        for arc in self.trench_arcs() {
            let detour = i128::from(distance[arc.tail as usize]) + arc.cable
                - i128::from(distance[arc.head as usize]);
            ensure!(
                detour >= 0,
                "arc {} is shorter than the distances allow",
                arc.id
            );
            if threshold[arc.head as usize].is_none_or(|limit| {
                arc.trench + frame.vertices[arc.head as usize].1 * detour < limit.into()
            }) {
                ensure!(arcs.len() < 2 * MOST_EDGES, "it keeps too many arcs");
                arcs.push(arc);
            }
        }
        let mut graph = self.completed(arcs);
        let before_stand_ins = 2 * (self.problem.edge_count() + count - 1) as u32;
        graph
            .arcs
            .extend((0..).zip(threshold).filter_map(|(head, limit)| {
                limit.map(|limit| Arc {
                    id: before_stand_ins + head - 1,
                    tail: 0,
                    head,
                    kind: Kind::Trench,
                    cable: distance[head as usize].into(),
                    trench: limit.into(),
                })
            }));
        Ok(graph)
    }
}
