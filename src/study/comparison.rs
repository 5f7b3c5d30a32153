//! What two plans share and what differs, by where their trenches and terminals are.

use crate::error::Result;
use crate::formats::PlanFile;
use crate::geometry::{Segment, along, distance_to};
use crate::problem::{Position, Role, distance};
use crate::site::{DrawnPlan, DrawnPoint, DrawnTrench, Frame, Point, Site, namesakes, same_points};
use crate::sorting::Order;
use rstar::{AABB, RTree, RTreeObject};
use std::collections::{BTreeMap, HashSet};

/// Trenches within so many metres of each other are the same. A small plan, which may not be in
/// metres, allows only this share of its extent.
const SAME_TRENCH: (f64, f64) = (1.0, 1e-3);
/// The sine of the widest angle at which two sides still run together.
const PARALLEL: f64 = 0.1;

/// Which of two plans have a thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Both,
    First,
    Second,
}

/// A part of a trench. Its line is empty where the plans have no routes.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub side: Side,
    pub names: Option<[String; 2]>,
    pub line: Vec<Position>,
    pub length: f64,
}

/// Two plans side by side. Each counts with all that it has built, and what it was built on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The cost of each, if it is a JSON result.
    pub costs: [Option<f64>; 2],
    /// The length of trench that both have.
    pub shared_length: f64,
    /// That which only the first has, and only the second.
    pub own_lengths: [f64; 2],
    /// The number of terminals that both connect.
    pub shared_terminals: usize,
    /// Those that only the first connects, and only the second.
    pub own_terminals: [Vec<String>; 2],
    pub(crate) names: [String; 2],
    pub(crate) are_extensions: [bool; 2],
    pub(crate) cost_parts: [BTreeMap<String, f64>; 2],
    pub(crate) parts: Vec<Part>,
    pub(crate) points: Vec<(Side, DrawnPoint)>,
    /// It gives the plane that all is on.
    pub(crate) site: Site,
}

/// Holds two plans against each other. They may be of different sites, in different coordinate
/// systems. Plans of listed edges go by names.
pub fn compare(first: &PlanFile, second: &PlanFile) -> Result<Comparison> {
    let mut site = Site::new();
    let has_places = |file: &&PlanFile| {
        file.drawing
            .built
            .iter()
            .any(|plan| plan.corners().next().is_some())
    };
    site.coordinates = [first, second]
        .into_iter()
        .find(has_places)
        .unwrap_or(first)
        .drawing
        .coordinates;
    let drawn = [first.on(&mut site)?, second.on(&mut site)?];
    let has_route = |trench: &DrawnTrench| trench.route.len() > 1;
    let by_names = !drawn.iter().flat_map(|plan| &plan.trenches).all(has_route);
    if let Some(at) = drawn.iter().flat_map(DrawnPlan::corners).next() {
        site.add_point(Point::new("middle", Role::Junction).at(at.x, at.y))?;
    }
    let frame = Frame::of(&site)?;
    let plans = [drawn[0].placed(&frame)?, drawn[1].placed(&frame)?];
    let extent = plans[0].extent().max(plans[1].extent());

    // Of each plan: its length, and how much of that runs along the other. Two trenches may run along one.
    let (mut parts, mut lengths) = (Vec::new(), Vec::new());
    for (own, other, side) in [
        (&plans[0], &plans[1], Side::First),
        (&plans[1], &plans[0], Side::Second),
    ] {
        let tolerance = (SAME_TRENCH.0 * frame.metre()).min(SAME_TRENCH.1 * extent);
        let found = if by_names {
            parts_by_names(own, other, side)
        } else {
            parts_by_place(own, other, side, tolerance)
        };
        let length = |is_counted: fn(&&Part) -> bool| {
            found
                .iter()
                .filter(is_counted)
                .fold(0.0, |sum, part| sum + part.length)
        };
        lengths.push((length(|_| true), length(|part| part.side == Side::Both)));
        parts.extend(
            found
                .into_iter()
                .filter(|part| side == Side::First || part.side != Side::Both),
        );
    }
    let present: Vec<_> = plans[1]
        .points
        .iter()
        .map(|point| (point.name.as_str(), point.role, point.at))
        .collect();
    let same = match by_names || extent == 0.0 {
        true => namesakes(&plans[0].points, &present),
        false => same_points(&plans[0].points, &present, (extent, frame.metre())),
    };
    let points = sides_of_points(&plans, &same);

    let shared_length = lengths[0].1.min(lengths[1].1);
    let own_length = |all: f64| {
        Some(all - shared_length)
            .filter(|&own| own > 1e-6 * all)
            .unwrap_or(0.0)
    };
    let terminals = |side| {
        let own = points
            .iter()
            .filter(|own| own.0 == side && own.1.role == Role::Terminal);
        own.map(|own| own.1.name.clone()).collect::<Vec<_>>()
    };
    Ok(Comparison {
        costs: [first, second].map(|plan| plan.costs.get("cost").copied()),
        shared_length,
        own_lengths: [lengths[0].0, lengths[1].0].map(own_length),
        shared_terminals: terminals(Side::Both).len(),
        own_terminals: [Side::First, Side::Second].map(terminals),
        names: [first, second].map(|plan| plan.name.clone()),
        cost_parts: [first, second].map(|plan| plan.costs.clone()),
        are_extensions: plans.map(|plan| plan.extends_another),
        parts,
        points,
        site,
    })
}

/// `same` gives each point of the first plan its place in the second.
fn sides_of_points(plans: &[DrawnPlan; 2], same: &[Option<usize>]) -> Vec<(Side, DrawnPoint)> {
    let shared: HashSet<&usize> = same.iter().flatten().collect();
    let of_first = plans[0].points.iter().zip(same);
    let of_first =
        of_first.map(|(point, same)| (same.map_or(Side::First, |_| Side::Both), point.clone()));
    let of_second = (0..)
        .zip(&plans[1].points)
        .filter(|own| !shared.contains(&own.0));
    of_first
        .chain(of_second.map(|own| (Side::Second, own.1.clone())))
        .collect()
}

fn parts_by_names(own: &DrawnPlan, other: &DrawnPlan, side: Side) -> Vec<Part> {
    let key = |trench: &DrawnTrench| {
        let mut names = trench.names.clone().unwrap_or_default();
        names.sort_unstable();
        (
            names,
            trench.weights.map(|weights| weights.map(f64::to_bits)),
        )
    };
    let others: HashSet<_> = other.trenches.iter().map(key).collect();
    let part = |trench: &DrawnTrench| Part {
        side: if others.contains(&key(trench)) {
            Side::Both
        } else {
            side
        },
        names: trench.names.clone(),
        line: trench.route.clone(),
        length: trench.weights.map_or(0.0, |weights| weights[1]),
    };
    own.trenches.iter().map(part).collect()
}

/// Cuts each trench where the other plan joins or leaves it.
fn parts_by_place(own: &DrawnPlan, other: &DrawnPlan, side: Side, tolerance: f64) -> Vec<Part> {
    let sides = other
        .trenches
        .iter()
        .flat_map(|trench| trench.route.windows(2));
    let others = RTree::bulk_load(
        sides
            .map(|ends| Segment {
                ends: [ends[0], ends[1]],
                about: (),
            })
            .collect(),
    );
    let mut parts: Vec<Part> = Vec::new();
    for trench in &own.trenches {
        let first = parts.len();
        for ends in trench.route.windows(2).filter(|ends| ends[0] != ends[1]) {
            let (ends, mut reached) = ([ends[0], ends[1]], 0.0);
            let mut add = |side: Side, until: f64| {
                let [from, to] =
                    [reached, until].map(|share| ends[0] + share * (ends[1] - ends[0]));
                if until > reached && parts[first..].last().is_none_or(|last| last.side != side) {
                    parts.push(Part {
                        side,
                        names: trench.names.clone(),
                        line: vec![from],
                        length: 0.0,
                    });
                }
                if let Some(part) = parts.last_mut().filter(|_| until > reached) {
                    part.line.push(to);
                    (part.length, reached) = (part.length + distance(from, to), until);
                }
            };
            for [from, to] in shared_stretches(ends, &others, tolerance) {
                add(side, from);
                add(Side::Both, to);
            }
            add(side, 1.0);
        }
    }
    parts
}

/// As shares of the segment, in order. Each is widened to the next, or to an end, if that is within rounding.
fn shared_stretches(
    ends: [Position; 2],
    others: &RTree<Segment<()>>,
    tolerance: f64,
) -> Vec<[f64; 2]> {
    let (heading, own) = (
        (ends[1] - ends[0]).normalize(),
        Segment { ends, about: () }.envelope(),
    );
    let around = AABB::from_corners(
        own.lower().map(|at| at - tolerance),
        own.upper().map(|at| at + tolerance),
    );
    let mut stretches = Vec::new();
    for other in others.locate_in_envelope_intersecting(around) {
        let [a, b] = other.ends.map(|at| along(ends, at).clamp(0.0, 1.0));
        let is_near = |share: f64| {
            distance_to(other.ends, ends[0] + share * (ends[1] - ends[0])) <= tolerance
        };
        let step = other.ends[1] - other.ends[0];
        if a != b && is_near(a) && is_near(b) && heading.perp(&step).abs() <= PARALLEL * step.norm()
        {
            stretches.push([a.min(b), a.max(b)]);
        }
    }
    stretches.order_by(|a, b| a[0].total_cmp(&b[0]));
    let (rounding, mut reached) = (tolerance / 100.0 / distance(ends[0], ends[1]), 0.0f64);
    for [from, to] in &mut stretches {
        *from = if *from - reached <= rounding {
            reached
        } else {
            *from
        };
        *to = if 1.0 - *to <= rounding { 1.0 } else { *to };
        reached = reached.max(*to);
    }
    stretches
}
