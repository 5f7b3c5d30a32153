//! The trenches that local search may dig: a few at each point, in real costs.

use crate::collections::{Lists, NONE};
use crate::control::Watch;
use crate::problem::{Layout, Problem, Role};
use crate::solver::tuning::limited::{NEAR_POINTS, NEAR_ROOTS, ROOTS_TO_CHOOSE_FROM};
use crate::sorting::Order;

/// Routing gives two points a shortest route, and one to either side of what is in its way.
const PARALLEL_ROUTES: usize = 3;

/// An edge in one direction, or the opening of a root. Arcs `2i` and `2i + 1` are opposite.
#[derive(Clone, Copy, Default)]
pub struct Arc {
    /// The edge's index, or `NONE` for an opening, whose tail is the source.
    pub edge: u32,
    pub tail: u32,
    pub head: u32,
    pub length: f64,
    /// What a size cost is paid on.
    pub duct_length: f64,
    pub cable_cost: f64,
    /// Before the factor of a size.
    pub digging_cost: f64,
    pub opening_cost: f64,
    /// [`SHUT`] if it would pass through an endpoint.
    pub most_cables: i64,
    pub is_required: bool,
}

impl Arc {
    pub fn is_opening(&self) -> bool {
        self.edge == NONE
    }
}

/// Such an arc is overloaded by anything that it serves.
pub const SHUT: i64 = -1;

pub struct Arcs {
    pub all: Vec<Arc>,
    pub leaving: Lists<u32>,
    /// It comes after the problem's vertices.
    pub source: u32,
    /// Whether they are little more than a tree, as streets are.
    pub are_sparse: bool,
}

impl Arcs {
    /// They include the trenches of the `layouts`.
    pub fn new(problem: &Problem, layouts: &[&Layout], watch: &Watch) -> Self {
        let (network, source) = (&problem.network, problem.vertex_count() as u32);
        let mut edges = near_edges(problem, watch);
        edges.extend(
            layouts
                .iter()
                .flat_map(|layout| &layout.trenches)
                .map(|trench| trench.link.edge),
        );
        edges.sort_unstable();
        edges.dedup();
        let mut all = Vec::new();
        for &index in &edges {
            let edge = network.edge(index);
            let arc = Arc {
                edge: index,
                tail: edge.from,
                head: edge.to,
                length: edge.cable,
                duct_length: edge.duct_length(),
                cable_cost: problem.costs(&edge).0,
                digging_cost: problem.costs(&edge).1,
                opening_cost: 0.0,
                most_cables: problem.most_cables(&edge).map_or(i64::MAX, i64::from),
                is_required: edge.required,
            };
            for (tail, head) in [(edge.from, edge.to), (edge.to, edge.from)] {
                let is_open = network.may_lead(tail, head);
                all.push(Arc {
                    tail,
                    head,
                    most_cables: if is_open { arc.most_cables } else { SHUT },
                    ..arc
                });
            }
        }
        for root in network.roots() {
            let arc = Arc {
                edge: NONE,
                tail: source,
                head: root,
                opening_cost: problem.vertices()[root as usize].opening_cost,
                most_cables: problem
                    .limits_at(root)
                    .root_capacity
                    .map_or(i64::MAX, i64::from),
                ..Arc::default()
            };
            all.extend([arc, arc]);
        }
        Self {
            leaving: Lists::new(
                source as usize + 1,
                (0..).zip(&all).map(|(number, arc)| (arc.tail, number)),
            ),
            are_sparse: 2 * edges.len() < 3 * source as usize,
            all,
            source,
        }
    }

    /// The arc into a vertex along an edge, or its opening for `NONE`.
    pub fn find(&self, edge: u32, head: u32) -> Option<u32> {
        let is_wanted =
            |&arc: &u32| (self.all[arc as usize].edge, self.all[arc as usize].head) == (edge, head);
        let back = self.leaving.of(head).iter().map(|arc| arc ^ 1);
        if edge == NONE {
            self.leaving.of(self.source).iter().copied().find(is_wanted)
        } else {
            back.into_iter().find(is_wanted)
        }
    }
}

/// At each point, the edges to the roots that are cheapest to reach, and likewise to other points.
fn near_edges(problem: &Problem, watch: &Watch) -> Vec<u32> {
    let neighbours = problem.network.neighbours();
    // Where a root must be chosen, any may have to serve all.
    let is_priced = |root: u32| problem.vertices()[root as usize].opening_cost > 0.0;
    let must_choose =
        problem.scenario.max_roots.is_some() || problem.network.roots().any(is_priced);
    let near_roots = if must_choose {
        ROOTS_TO_CHOOSE_FROM
    } else {
        NEAR_ROOTS
    };
    let (mut edges, mut found) = (Vec::new(), [Vec::new(), Vec::new()]);
    for vertex in
        (0..problem.vertex_count() as u32).take_while(|&vertex| vertex < 1000 || !watch.stopped())
    {
        neighbours.each(
            vertex,
            |_| true,
            |index, edge| {
                let other = edge.other_end(vertex);
                let is_root = problem.vertices()[other as usize].role == Role::Root;
                found[usize::from(is_root)].push((problem.cost_with(edge, 1), index, other));
            },
        );
        for (found, count) in found.iter_mut().zip([NEAR_POINTS, near_roots]) {
            let by_cost =
                |a: &(f64, u32, u32), b: &(f64, u32, u32)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
            if found.len() > PARALLEL_ROUTES * count {
                found.select_nth_unstable_by(PARALLEL_ROUTES * count, by_cost);
                found.truncate(PARALLEL_ROUTES * count);
            }
            found.order_by(by_cost);
            let mut others = Vec::new();
            for (_, index, other) in found.drain(..) {
                if others.len() < count && !others.contains(&other) {
                    others.push(other);
                }
                edges.extend(others.contains(&other).then_some(index));
            }
        }
    }
    edges
}
