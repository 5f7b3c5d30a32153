//! Putting the trace in the user's terms: real costs, and the ends of trenches.

use super::Traced;
use crate::model::{Folds, Meaning, Model};
use crate::problem::Problem;
use crate::solver::Formulation;
use crate::solver::bound::INFINITE;
use crate::solver::context::Context;
use crate::trace::{self, Ends, Event, Header, OPENED, Outline, TraceDetail, TraceVertex, UNUSED};

/// A trace lists the candidate edges, and the bends of their routes, of graphs up to these sizes.
const MOST_EDGES: usize = 600;
const MOST_ROUTES: usize = 100_000;

pub(super) fn header(context: &Context, detail: TraceDetail, obstacles: Vec<Outline>) -> Header {
    let Model { problem, scale, .. } = context.model;
    let mut vertices = Vec::new();
    for vertex in problem.vertices() {
        vertices.push(TraceVertex {
            name: vertex.name.clone(),
            role: vertex.role,
            at: vertex.position.map(Into::into),
        });
    }
    let mut edges = Vec::new();
    if problem.edge_count() <= MOST_EDGES {
        edges.extend(problem.network.all_edges().map(|edge| [edge.from, edge.to]));
    }
    Header {
        format: trace::FORMAT.into(),
        version: trace::VERSION,
        detail,
        cable_cost: problem.scenario.cable_cost,
        trench_cost: problem.scenario.trench_cost,
        load_step: problem.load_step(),
        directed: context.options.formulation == Formulation::Directed,
        cost_step: scale.is_exact().then(|| scale.real(scale.unit.into())),
        vertices,
        edges,
        obstacles,
        corners: problem
            .network
            .corners
            .iter()
            .map(|&corner| corner.into())
            .collect(),
        bends: bends(problem),
    }
}

fn bends(problem: &Problem) -> Vec<Vec<u32>> {
    let network = &problem.network;
    let mut bends = Vec::new();
    if network.routes.len() <= MOST_ROUTES && !network.corners.is_empty() {
        for edge in network.all_edges() {
            if let Some(route) = network.route(&edge)
                && !route.bends.is_empty()
            {
                bends.push([&[edge.from, edge.to], &route.bends[..]].concat());
            }
        }
    }
    bends
}

pub(super) fn ends(model: &Model, id: u32) -> Ends {
    match model.meaning(id) {
        Meaning::Trench(link) => [link.from as i32, link.to as i32],
        Meaning::Opening(vertex) | Meaning::StandIn(vertex) => [OPENED, vertex as i32],
        Meaning::Unused(vertex) => [UNUSED, vertex as i32],
    }
}

/// `outside` is the cost of the other parts' layouts, so that each figure is one of the whole site.
pub(super) fn event(model: &Model, folds: &Folds, traced: Traced, outside: i128) -> Event {
    let real = |cost: i128| model.scale.real(cost + outside);
    let term = |(id, factor): (u32, f64)| {
        let [from, to] = ends(model, id);
        (from, to, factor)
    };
    match traced {
        Traced::Bound {
            value,
            best,
            source,
        } => Event::NodeBound {
            value: real(value),
            best: real(best),
            source,
        },
        Traced::Fix { rule, count, arcs } => Event::Fix {
            rule,
            count,
            arcs: arcs
                .into_iter()
                .flat_map(|id| folds.edges_of(id))
                .map(|id| ends(model, id))
                .collect(),
        },
        Traced::Point { value, point } => Event::Lp {
            value: (value + outside as f64) / model.scale.factor(),
            point: point
                .into_iter()
                .flat_map(|(id, value)| folds.edges_of(id).into_iter().map(move |id| (id, value)))
                .filter_map(|(id, value)| point_entry(model, id, value))
                .collect(),
        },
        Traced::Cut {
            family,
            terminal,
            violation,
            vertices,
            terms,
        } => Event::Cut {
            family,
            terminal: terminal - 1,
            violation,
            vertices: vertices
                .into_iter()
                .map(|label| label.saturating_sub(1))
                .collect(),
            terms: terms.into_iter().map(term).collect(),
        },
        Traced::Branch {
            arc,
            value,
            counted,
        } => Event::Branch {
            counted,
            arc: ends(model, arc),
            value,
        },
        Traced::Close { fate, bound, best } => Event::Close {
            fate,
            bound: (bound.abs() < INFINITE).then(|| real(bound)),
            best: real(best),
        },
    }
}

fn point_entry(model: &Model, id: u32, value: f64) -> Option<(i32, i32, f64, f64)> {
    let [from, to] = ends(model, id);
    let cable = if from < 0 {
        0.0
    } else {
        model.problem.network.edge(id / 2).cable
    };
    let value = to_decimals(value, 4);
    (value > 0.0).then_some((from, to, value, to_decimals(cable, 6)))
}

pub(super) fn to_decimals(value: f64, decimals: i32) -> f64 {
    let factor = 10f64.powi(decimals);
    (value * factor).round() / factor
}
