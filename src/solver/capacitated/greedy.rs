//! A first layout within the limits, by rules that take a moment on any site.

use crate::control::Watch;
use crate::problem::{Edge, Layout, Link, Position, Problem, Role, distance};
use crate::solver::heuristics::first_layout;
use crate::sorting::Order;
use ordered_float::OrderedFloat;

/// The first of a few greedy layouts that meets the limits, if any does. Trees of least length do
/// not cross themselves, and shortest paths keep within any reach that can be kept.
pub fn greedy_layout(problem: &Problem, watch: &Watch) -> Option<Layout> {
    let (cable_cost, trench_cost, soft_cost) = problem.prices();
    let sectors = sectors(problem);
    for prices in [(cable_cost, trench_cost), (0.0, 1.0), (1.0, 0.0)] {
        let whole = || {
            let repriced = problem
                .unlimited()
                .repriced(prices.0, prices.1, soft_cost)
                .ok()?;
            Some(first_layout(&repriced, watch).ok()?.links())
        };
        let by_sectors = || links_in(problem, sectors.as_ref()?, prices);
        for links in [&whole as &dyn Fn() -> Option<Vec<Link>>, &by_sectors] {
            watch.check("building a first layout").ok()?;
            let layout = links().map(|links| Layout::priced(problem, &links));
            if let Some(layout) = layout.filter(|layout| problem.check_layout(layout).is_ok()) {
                return Some(layout);
            }
        }
    }
    None
}

/// A root, and then the terminals that one of its feeders serves, with their positions.
type Sector = Vec<(u32, Position)>;

/// Gillett and Miller's sweep (1974): a ray turns about each root, and starts a new sector whenever
/// the last is full. `None` if the site is not in open ground, or nothing limits a feeder.
fn sectors(problem: &Problem) -> Option<Vec<Sector>> {
    let vertices = problem.vertices();
    let placed = |vertex: u32| Some((vertex, vertices[vertex as usize].position?));
    let roots: Vec<(u32, Position)> = problem.network.roots().map(placed).collect::<Option<_>>()?;
    if problem.network.follows_streets {
        return None;
    }
    let mut served = vec![Vec::new(); roots.len()];
    for vertex in
        (0..vertices.len() as u32).filter(|&at| vertices[at as usize].role == Role::Terminal)
    {
        let (_, at) = placed(vertex)?;
        let nearest =
            (0..roots.len()).min_by_key(|&root| OrderedFloat(distance(roots[root].1, at)))?;
        served[nearest].push((vertex, at));
    }
    let usual = Edge::new(0, 0, 0.0, 0.0);
    let of_trench = problem.most_cables(&usual);
    let cables = |terminal: &(u32, Position)| u64::from(vertices[terminal.0 as usize].demand);
    let mut sectors = Vec::new();
    for (root, mut terminals) in roots.into_iter().zip(served) {
        let all: u64 = terminals.iter().map(cables).sum();
        let shared_out = problem
            .limits_at(root.0)
            .max_feeders
            .map(|feeders| all.div_ceil(feeders.into()));
        let most = of_trench.map(u64::from).or(shared_out)?;
        terminals.order_by_key(|&(_, at)| OrderedFloat(bearing(root.1, at)));
        let mut load = u64::MAX;
        for terminal in terminals {
            if load.saturating_add(cables(&terminal)) > most {
                sectors.push(vec![root]);
                load = 0;
            }
            load += cables(&terminal);
            sectors.last_mut()?.push(terminal);
        }
    }
    Some(sectors)
}

/// It rises with the angle, and needs no trigonometry, whose last bits differ between machines.
fn bearing(from: Position, to: Position) -> f64 {
    let along = to - from;
    let slope = along.x / (along.x.abs() + along.y.abs()).max(f64::MIN_POSITIVE);
    if along.y < 0.0 {
        slope - 1.0
    } else {
        1.0 - slope
    }
}

/// MOD_PRIM in each sector, with one trench from the root, and no branch where those are limited.
/// `None` if it takes an edge that the
/// graph lacks.
fn links_in(
    problem: &Problem,
    sectors: &[Sector],
    (cable_cost, trench_cost): (f64, f64),
) -> Option<Vec<Link>> {
    let (neighbours, mut links) = (problem.network.neighbours(), Vec::new());
    for sector in sectors {
        // Each with the price of its best way in, where that starts, and the length of its cable.
        let mut waiting: Vec<_> = sector[1..]
            .iter()
            .map(|&own| (own, f64::INFINITY, 0, 0.0))
            .collect();
        let (mut newest, mut reach) = (sector[0], 0.0);
        while !waiting.is_empty() {
            for (own, best, from, cable) in &mut waiting {
                let length = distance(newest.1, own.1);
                let price = cable_cost * (reach + length) + trench_cost * length;
                let is_radial = problem.limits_at(*from).max_branches.is_some();
                if price < *best || *from == sector[0].0 || is_radial {
                    (*best, *from, *cable) = (price, newest.0, reach + length);
                }
            }
            let cheapest =
                (0..waiting.len()).min_by_key(|&place| OrderedFloat(waiting[place].1))?;
            let from;
            (newest, _, from, reach) = waiting.swap_remove(cheapest);
            let edge = *neighbours.between(from, newest.0).first()?;
            links.push(Link {
                edge,
                from,
                to: newest.0,
            });
        }
    }
    Some(links)
}
