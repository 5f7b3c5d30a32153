//! Every choice of method. Each function is a table from the problem's traits to a method, whose
//! first row that fits wins, and gives the reason for the log.

use super::context::{Context, Request};
use super::{Formulation, Method, Options, Technique};
use crate::certificate::MOST_DEMAND;
use crate::model::Graph;
use crate::problem::{Layout, Link, Problem, Role};
use crate::solver::ceilings::{
    MOST_COLUMNS, MOST_TABLE_COSTS, MOST_TABLE_WORK, MOST_VERTICES_PRICED,
};
use crate::solver::heuristics::first_layout;
use crate::solver::tuning::draws::{FEW_CYCLES, SHARE_OF_SIZES};
use crate::solver::tuning::limited::SPARSE_ARCS;
use crate::solver::tuning::pricing::{MOST_STEINER_EDGES, TRENCH_SHARE_TO_PRICE};
use crate::solver::tuning::{DENSE, SMALL_GRAPH};

/// A method, and why it was chosen.
pub type Chosen<Method> = (Method, &'static str);

pub fn seeks_proof(options: &Options) -> bool {
    matches!(options.method, Method::Auto | Method::Lp)
}

/// How a problem without limits is solved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Course {
    Relaxation,
    UndirectedSearch,
    Heuristic,
    /// On the few cheapest arcs into each vertex.
    ThinHeuristic,
    /// Steps on a core of the arcs, until few enough are left to list.
    Pricing,
    /// Reductions, steps and a search, on the whole graph.
    Listing,
}

/// `first` is any layout.
pub fn course(problem: &Problem, request: Request, first: &Layout) -> Chosen<Course> {
    let (options, vertices) = (request.options, problem.vertex_count());
    let is_large = is_too_large_to_list(problem, request);
    let is_dense = vertices >= SMALL_GRAPH && problem.edge_count() > DENSE * vertices;
    let is_steiner_tree =
        problem.scenario.cable_cost == 0.0 && problem.edge_count() < MOST_STEINER_EDGES;
    if options.relaxation_only {
        (Course::Relaxation, "solving the relaxation alone, as asked")
    } else if options.formulation != Formulation::Directed {
        (
            Course::UndirectedSearch,
            "branch and cut on the paper's formulation, as asked",
        )
    } else if !seeks_proof(options) && is_large {
        (
            Course::ThinHeuristic,
            "a heuristic on the cheapest edges, as there are too many to list",
        )
    } else if !seeks_proof(options) {
        (Course::Heuristic, "a heuristic, as asked")
    } else if vertices > MOST_VERTICES_PRICED {
        (
            Course::Listing,
            "listing the graph, as it has too many points to price",
        )
    } else if is_large {
        (
            Course::Pricing,
            "pricing the graph, as it has too many edges to list",
        )
    } else if options.method == Method::Lp || !options.uses(Technique::Fixing) {
        (
            Course::Listing,
            "listing the graph, as pricing needs steps and fixing",
        )
    } else if !is_dense {
        (
            Course::Listing,
            "listing the graph, as it is small or sparse",
        )
    } else if is_steiner_tree {
        (
            Course::Listing,
            "listing the graph, as cable is free and dual ascent then does better",
        )
    } else if is_mostly_a_choice_of_roots(problem, first) {
        (
            Course::Listing,
            "listing the graph, as its roots are to be chosen and trenches hardly matter",
        )
    } else {
        (Course::Pricing, "pricing the graph, as it is dense")
    }
}

pub fn is_too_large_to_list(problem: &Problem, request: Request) -> bool {
    problem.edge_count() > request.thresholds.most_edges_listed
}

fn is_mostly_a_choice_of_roots(problem: &Problem, first: &Layout) -> bool {
    let has_price = problem
        .vertices()
        .iter()
        .any(|root| root.opening_cost > 0.0);
    let trench = |link: Link| problem.costs(&problem.network.edge(link.edge)).1;
    let trenches: f64 = first.links().into_iter().map(trench).sum();
    problem.network.roots().count() > 1
        && (problem.scenario.max_roots.is_some() || has_price)
        && trenches <= TRENCH_SHARE_TO_PRICE * first.cost
}

/// How the nodes of a part's search are bounded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NodeBound {
    /// In a table of the costs from each root.
    Bids,
    /// If the part falls into several, and otherwise as `Steps`.
    StepsInDistricts,
    Steps,
    Lp,
}

/// `tolls` is the number of the part's multipliers, which would be the entries of the LP's rows.
pub fn node_bound(context: &Context, graph: &Graph, tolls: usize) -> Chosen<NodeBound> {
    let thresholds = context.thresholds;
    let has_dense_rows = tolls >= thresholds.most_lp_entries;
    // Steps never land on a layout or on the exact bound by themselves.
    let can_step = context.uses(Technique::Rounding) && context.uses(Technique::Fixing);
    // Among many junctions, branching on those gains more than districts do.
    let suits_districts = context.uses(Technique::Districts)
        && graph.len() >= thresholds.fewest_for_districts
        && (!graph.has_many_junctions() || thresholds.dealt_districts > 0);
    if context.options.method == Method::Lp {
        (NodeBound::Lp, "branch and cut, as asked")
    } else if graph.has_free_trenches() && suits_bids(graph) {
        (NodeBound::Bids, "branching on roots, as trenches are free")
    } else if !can_step || !graph.has_choice() {
        (
            NodeBound::Lp,
            "branch and cut, as steps cannot close this gap",
        )
    } else if suits_districts && has_dense_rows {
        (
            NodeBound::StepsInDistricts,
            "steps in districts, as the part is large",
        )
    } else if graph.has_many_junctions() {
        (
            NodeBound::Steps,
            "steps at each node, as the LP tails off among junctions",
        )
    } else if has_dense_rows {
        (
            NodeBound::Steps,
            "steps at each node, as the LP's rows would be dense",
        )
    } else {
        (NodeBound::Lp, "branch and cut, as the LP is small")
    }
}

/// Whether there are roots to choose, and few enough for a table of the costs from each.
pub fn suits_bids(graph: &Graph) -> bool {
    let openings = graph.out_arcs.of(0).iter();
    let roots = openings
        .filter(|&&arc| graph.decides_root(arc as usize))
        .count();
    roots >= 2
        && !graph.has_optional_terminals()
        && graph.openings.is_none_or(|limit| limit > 0)
        && roots * graph.arcs.len() <= MOST_TABLE_WORK
        && roots * graph.terminals().count() <= MOST_TABLE_COSTS
}

/// Whether a part seeks layouts by diving and merging. In a small one the search itself is as quick.
pub fn recombines(context: &Context, graph: &Graph) -> bool {
    context.uses(Technique::Recombination) && graph.len() >= SMALL_GRAPH
}

/// Whether a solve under limits seeks layouts by annealing.
pub fn anneals(options: &Options) -> bool {
    options.method == Method::OneOpt || (seeks_proof(options) && options.uses(Technique::OneOpt))
}

/// How annealing changes a layout.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moves {
    Exchanges,
    Rebuilds,
}

pub fn moves(problem: &Problem) -> Chosen<Moves> {
    let count = problem.vertex_count() as u32;
    let has_junctions = problem
        .vertices()
        .iter()
        .any(|vertex| vertex.role == Role::Junction);
    let has_reach = (0..count).any(|vertex| problem.limits_at(vertex).reach.is_some());
    if has_junctions || 2 * problem.edge_count() < SPARSE_ARCS * count as usize {
        (
            Moves::Exchanges,
            "annealing by exchanges, as few terminals are neighbours",
        )
    } else if has_reach || problem.has_revenues() {
        (
            Moves::Exchanges,
            "annealing by exchanges, which mind a reach and revenues",
        )
    } else {
        (
            Moves::Rebuilds,
            "annealing by rebuilding strings, as the site is in open ground",
        )
    }
}

/// How the nodes of a search under limits are bounded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LimitedBound {
    Draws,
    Choices,
    /// Choices, after a search over draws that minds only the limits on loads.
    Both,
}

pub fn limited_bound(problem: &Problem, request: Request) -> Chosen<LimitedBound> {
    let vertices = problem.vertex_count();
    let is_sparse = 2 * problem.edge_count() < SPARSE_ARCS * vertices;
    let cycles = (problem.edge_count() + problem.network.roots().count()).saturating_sub(vertices);
    let bare = problem.network.wanted().into_iter().zip(problem.vertices());
    let bare = bare
        .filter(|(is_wanted, vertex)| *is_wanted && vertex.demand == 0)
        .count();
    let demand = u128::from(problem.all_demand() + 1) * (bare as u128 + 1);
    // Draws are weak on many cycles, and the LP is weak by about as much as sizes add to the cost.
    let draws_suffice = || cycles <= FEW_CYCLES && problem.limits_only_loads();
    if request.options.method == Method::Lp {
        (LimitedBound::Choices, "branch, cut and price, as asked")
    } else if !is_sparse || demand > MOST_DEMAND as u128 {
        (
            LimitedBound::Choices,
            "branch, cut and price, as the graph has many cycles",
        )
    } else if !draws_suffice() && !sizes_matter(problem, request) {
        (
            LimitedBound::Choices,
            "branch, cut and price, as sizes add little to the cost",
        )
    } else if !problem.limits_only_loads() {
        (
            LimitedBound::Both,
            "branch, cut and price, as not only loads are limited",
        )
    } else {
        (
            LimitedBound::Draws,
            "a search over the draws of chains, as the graph is sparse and only loads are limited",
        )
    }
}

/// Whether a greedy layout costs much more with its sizes than it would with only the cheapest.
fn sizes_matter(problem: &Problem, request: Request) -> bool {
    if problem.sizes.is_empty() {
        return false;
    }
    let Ok(greedy) = first_layout(&problem.unlimited(), request.watch) else {
        return true;
    };
    let layout = Layout::priced(problem, &greedy.links());
    let added = layout.trenches.iter().map(|trench| {
        let edge = problem.network.edge(trench.link.edge);
        let cost = |demand| problem.digging_cost(&edge, demand) + problem.size_cost(&edge, demand);
        cost(trench.demand) - cost(0)
    });
    added.sum::<f64>() > SHARE_OF_SIZES * layout.cost
}

/// Whether a search under limits could hold a column for each arc. If not, the problem gets only
/// heuristics and the bound without limits.
pub fn is_searchable_under_limits(problem: &Problem) -> bool {
    2 * problem.edge_count() <= MOST_COLUMNS
}
