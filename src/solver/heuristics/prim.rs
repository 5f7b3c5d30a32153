//! MOD_PRIM (Vasko and others, 2002) and its multi-pass variants, and rounding by the same rule.

use crate::collections::{Lists, NONE, Queue};
use crate::control::Watch;
use crate::model::{Graph, Kind, Tree};
use crate::sorting::Order;
use ordered_float::OrderedFloat;

/// What the variants of MOD_PRIM are: they choose among this many best edges, in so many stochastic
/// passes, each of which draws one in this many of its edges, from the start.
const FIRST_EDGES: usize = 5;
const STOCHASTIC_PASSES: usize = 10;
const DRAWN_ONE_IN: usize = 4;
/// In rounding, an arc's cost counts times this less its value, so costs still break ties.
const ROUNDING_CEILING: f64 = 1.001;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passes {
    /// MOD_PRIM.
    Single,
    /// SG_MOD_PRIM: one pass for each of the best few first edges.
    SemiGreedy,
    /// PS_MOD_PRIM: passes whose first edges are drawn from the best few.
    Stochastic,
    /// BEST_PRIM: all of these.
    Best,
}

/// The distinct trees that the passes grow, cheapest first.
pub fn prim_passes(graph: &Graph, passes: Passes, seed: u64, watch: &Watch) -> Vec<Tree> {
    let mut grower = Grower::new(graph, |arc| graph.arcs[arc].trench as f64, 1.0);
    let first_edges = match passes {
        Passes::SemiGreedy | Passes::Best => FIRST_EDGES,
        _ => 1,
    };
    let mut trees = Vec::new();
    for rank in (0..first_edges).take_while(|&rank| rank == 0 || !watch.stopped()) {
        trees.extend(grower.grow(|choice| if choice == 0 { rank } else { 0 }));
    }
    if matches!(passes, Passes::Stochastic | Passes::Best) {
        let mut random = fastrand::Rng::with_seed(seed);
        let drawn = graph.len().div_ceil(DRAWN_ONE_IN);
        // Each rank is half as likely as the one before.
        let mut draw = || (random.u32(..).trailing_zeros() as usize).min(FIRST_EDGES - 1);
        for _ in (0..STOCHASTIC_PASSES).take_while(|_| !watch.stopped()) {
            trees.extend(grower.grow(|choice| if choice < drawn { draw() } else { 0 }));
        }
    }
    trees.order_by_key(|tree| tree.cost);
    trees.dedup_by_key(|tree| tree.cost);
    trees
}

/// Rounds a fractional point: grows a tree along the arcs with the greatest values, the cheaper of
/// equals first.
pub fn guided_prim(graph: &Graph, point: &[f64]) -> Option<Tree> {
    let price = |index: usize| {
        let arc = &graph.arcs[index];
        let own_detour = graph.cables[arc.head as usize] as f64 * graph.hops[index].detour as f64;
        // Required edges have a negative cost, and keep their priority.
        if arc.trench < 0 {
            arc.trench as f64
        } else {
            (ROUNDING_CEILING - point[index].min(1.0)) * (arc.trench as f64 + own_detour + 1.0)
        }
    };

    Grower::new(graph, price, 0.0).grow(|_| 0)
}

/// Prim's algorithm with the key `cable to the root + trench cost for each cable`.
///
/// A junction joins only as part of a path to a terminal, as in the shortest-path heuristic
/// for Steiner trees. Branches whose revenue does not pay for them are trimmed in the end.
struct Grower<'a> {
    graph: &'a Graph,
    /// By tail, so that a pass reads memory in order.
    steps: Lists<Step>,
    queue: Queue<OrderedFloat<f64>>,
}

#[derive(Clone, Copy, Default)]
struct Step {
    arc: u32,
    head: u32,
    cable: f64,
    key: f64,
}

struct Pass {
    arcs: Vec<u32>,
    /// Lower than any once the vertex has joined.
    key: Vec<f64>,
    /// The cable cost from the source by `arcs`.
    reach: Vec<f64>,
    joined: Vec<bool>,
    openings_left: i64,
    /// Room for the vertices that join together.
    path: Vec<u32>,
}

impl<'a> Grower<'a> {
    fn new(graph: &'a Graph, dig: impl Fn(usize) -> f64, cable_weight: f64) -> Self {
        let step = |index: usize| {
            let arc = &graph.arcs[index];
            let cable = cable_weight * arc.cable as f64;
            let dig = dig(index);
            let sharers = if dig < 0.0 || cable_weight == 0.0 {
                1
            } else {
                graph.cables[arc.head as usize].max(1)
            };
            let key = if dig < 0.0 {
                f64::MIN
            } else {
                cable + dig / sharers as f64
            };
            Step {
                arc: index as u32,
                head: arc.head,
                cable,
                key,
            }
        };
        Self {
            graph,
            steps: graph.out_arcs.map(|arc| step(arc as usize)),
            queue: Queue::new(graph.len()),
        }
    }

    /// `rank` says, for each choice in turn, how many of the best candidates to pass over.
    fn grow(&mut self, mut rank: impl FnMut(usize) -> usize) -> Option<Tree> {
        let count = self.graph.len();
        let mut pass = Pass {
            arcs: vec![NONE; count],
            key: vec![f64::INFINITY; count],
            reach: vec![0.0; count],
            joined: vec![false; count],
            openings_left: self.graph.openings.unwrap_or(i64::MAX),
            path: Vec::new(),
        };
        pass.joined[0] = true;
        self.queue.clear();
        self.relax(&mut pass, 0);
        let mut choices = 0;
        let mut candidates = Vec::new();
        while let Some(best) = self.next_terminal(&mut pass) {
            candidates.push(best);
            let passed_over = if best.0.0 == f64::MIN {
                0
            } else {
                rank(choices)
            };
            candidates.extend((0..passed_over).map_while(|_| self.next_terminal(&mut pass)));
            choices += usize::from(passed_over == 0 || candidates.len() > 1);
            let (_, chosen) = candidates.pop()?;
            for (key, vertex) in candidates.drain(..) {
                self.queue.offer(vertex, key);
            }
            self.join(&mut pass, chosen);
        }
        for vertex in (0..count).filter(|&vertex| !pass.joined[vertex]) {
            pass.arcs[vertex] = NONE;
        }
        Tree::trimmed(self.graph, pass.arcs)
    }

    fn next_terminal(&mut self, pass: &mut Pass) -> Option<(OrderedFloat<f64>, u32)> {
        loop {
            let (key, vertex) = self.queue.pop()?;
            if pass.joined[vertex as usize] {
                continue;
            }
            if self.graph.is_terminal(vertex) {
                return Some((key, vertex));
            }
            self.relax(pass, vertex);
        }
    }

    /// Adds a terminal and the junctions on its path.
    fn join(&mut self, pass: &mut Pass, terminal: u32) {
        let mut vertex = terminal;
        let could_open = pass.openings_left > 0;
        let mut path = std::mem::take(&mut pass.path);
        while !std::mem::replace(&mut pass.joined[vertex as usize], true) {
            let arc = &self.graph.arcs[pass.arcs[vertex as usize] as usize];
            pass.openings_left -= i64::from(arc.kind == Kind::Opening);
            pass.key[vertex as usize] = f64::NEG_INFINITY;
            path.push(vertex);
            vertex = arc.tail;
        }
        // Only now: an arc back along the path must not replace the one that leads to it.
        for vertex in path.drain(..) {
            self.relax(pass, vertex);
        }
        pass.path = path;
        if could_open && pass.openings_left == 0 {
            // Paths through roots that can no longer open are void.
            self.queue.clear();
            for (key, &joined) in pass.key.iter_mut().zip(&pass.joined) {
                if !joined {
                    *key = f64::INFINITY;
                }
            }
            for vertex in 0..pass.key.len() {
                if pass.joined[vertex] {
                    self.relax(pass, vertex as u32);
                }
            }
        }
    }

    #[inline]
    fn relax(&mut self, pass: &mut Pass, tail: u32) {
        let reach = pass.reach[tail as usize];
        let start = if pass.joined[tail as usize] {
            reach
        } else {
            pass.key[tail as usize]
        };
        for step in self.steps.of(tail) {
            let head = step.head as usize;
            let key = if step.key == f64::MIN {
                f64::MIN
            } else {
                start + step.key
            };
            if key < pass.key[head]
                && (tail != 0
                    || pass.openings_left > 0
                    || self.graph.arcs[step.arc as usize].kind != Kind::Opening)
            {
                (pass.key[head], pass.reach[head], pass.arcs[head]) =
                    (key, reach + step.cable, step.arc);
                self.queue.offer(step.head, OrderedFloat(key));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::samples::random_graph;

    #[test]
    fn rounding_any_point_gives_a_layout_unless_roots_are_limited() {
        for seed in 0..2000 {
            let (graph, mut random) = (random_graph(seed), fastrand::Rng::with_seed(seed));
            let point: Vec<f64> = graph.arcs.iter().map(|_| random.f64()).collect();
            assert!(
                graph.openings.is_some() || guided_prim(&graph, &point).is_some(),
                "seed {seed}"
            );
        }
    }
}
