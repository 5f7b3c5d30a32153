//! Sites whose trenches run along streets.
//!
//! `plan` puts the lines on the plane, `joining` and `twins` find where they meet, `drops` ties
//! each point to them where `access` allows, and `stretches` makes the edges of the candidate graph.

mod access;
mod built;
mod drops;
mod factors;
mod joining;
mod plan;
mod stretches;
mod twins;

pub(crate) use access::{Barrier, BarrierKind};

use super::built::Extension;
use super::vertices::Placed;
use super::{Coordinates, Frame, Point, ShapeRole, Site, check_coordinate};
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::figures::counted;
use crate::listener::warning;
use crate::problem::{
    Drops, Junctions, Metric, Network, Quantity, Role, Scenario, check_amount, check_capacity,
};
use access::Access;
use plan::Plan;
use std::borrow::Cow;
use std::sync::Arc;

/// In metres.
const USUAL_SNAP: f64 = 0.01;
/// In metres: how far rounding may move a corner off the line that it was drawn on.
const ROUNDING: f64 = 1e-6;

/// Names and values, as a file gives them.
pub(crate) type Properties = Arc<[(Arc<str>, String)]>;

/// One line that trenches may follow.
#[derive(Clone, Debug, Default)]
pub(crate) struct Street {
    pub line: Vec<[f64; 2]>,
    pub trench_factor: Option<f64>,
    pub max_cables: Option<Quantity>,
    pub properties: Properties,
    /// If it is a root, such as an existing main: the point that stands for it.
    pub root: Option<u32>,
    /// How messages name it.
    pub label: String,
    /// What it was drawn in, if it comes from another file than the points.
    pub coordinates: Option<Coordinates>,
}

impl Site {
    /// Adds a street. Once there is one, trenches run only along streets, and each point gets a
    /// [drop](Drops) to them. The `trench_factor` multiplies its trench weight, and is 0 for
    /// an existing duct.
    pub fn add_street(&mut self, line: &[[f64; 2]], trench_factor: f64) -> Result<()> {
        self.push_street(Street {
            line: line.to_vec(),
            trench_factor: Some(trench_factor),
            label: format!("street {}", self.streets.len() + 1),
            ..Street::default()
        })
    }

    /// Like [`add_street`](Self::add_street), for one whose trench holds at most `max_cables`.
    pub fn add_limited_street(
        &mut self,
        line: &[[f64; 2]],
        trench_factor: f64,
        max_cables: impl Into<f64>,
    ) -> Result<()> {
        let max_cables = Quantity::new(max_cables);
        check_capacity("max_cables", Some(max_cables))?;
        self.add_street(line, trench_factor)?;
        if let Some(street) = self.streets.last_mut() {
            street.max_cables = Some(max_cables);
        }
        Ok(())
    }

    /// Keeps drops from the street that was added last, as its property `drops` = `no` does.
    pub fn forbid_drops_on_last_street(&mut self) -> Result<()> {
        let Some(street) = self.streets.last_mut() else {
            bad_input!("there is no street to keep drops from; add it first");
        };
        let closed = [("drops".into(), "no".into())].into_iter();
        street.properties = closed.chain(street.properties.iter().cloned()).collect();
        Ok(())
    }

    /// Adds a root that is a line, such as an existing main. A cable may end anywhere on it.
    pub fn add_root_line(&mut self, name: &str, line: &[[f64; 2]]) -> Result<()> {
        let Some(&[x, y]) = line.first() else {
            bad_input!("a line needs at least 2 corners; redraw or remove it");
        };
        let root = Some(self.points.len() as u32);
        let street = Street {
            line: line.to_vec(),
            root,
            label: crate::error::quoted(name),
            ..Street::default()
        };
        street.check()?;
        self.add_point(Point {
            stays_root: true,
            ..Point::new(name, Role::Root).at(x, y)
        })?;
        self.push_street(street)
    }

    pub(crate) fn push_street(&mut self, street: Street) -> Result<()> {
        street.check()?;
        self.streets.push(street);
        Ok(())
    }

    /// Whether its trenches run along streets.
    pub fn has_streets(&self) -> bool {
        self.streets.iter().any(|street| street.root.is_none())
    }
}

impl Street {
    fn check(&self) -> Result<()> {
        if self.line.len() < 2 {
            bad_input!("a line needs at least 2 corners; redraw or remove it");
        }
        check_capacity("max_cables", self.max_cables)?;
        check_amount("trench_factor", self.trench_factor.unwrap_or(1.0))?;
        self.line
            .iter()
            .flatten()
            .try_for_each(|&value| check_coordinate(value))
    }
}

/// Refuses the options that mean nothing with streets, or without them.
pub(super) fn check_options(site: &Site, scenario: &Scenario) -> Result<()> {
    let has_listed_drops = site.edges.iter().flatten().any(|edge| edge.is_drop);
    let own_options = [
        ("⟦--snap⟧", scenario.snap.is_some()),
        ("⟦--max-drop⟧", scenario.max_drop.is_some()),
        ("⟦--trench-factor⟧", !scenario.trench_factors.is_empty()),
        (
            "⟦--drop-cost⟧",
            scenario.drop_cost.is_some() && !has_listed_drops,
        ),
    ];
    match site.streets.iter().find(|street| street.root.is_none()) {
        None if !site.streets.is_empty() && !site.is_open_ground() => {
            bad_input!(
                "{} is a line, which needs a site of points, not a list of edges or TSPLIB distances",
                site.streets[0].label
            )
        }
        None => match own_options.iter().find(|option| option.1) {
            Some((option, _)) => {
                bad_input!("{option} needs streets; give ⟦--streets⟧, or leave it out")
            }
            None => Ok(()),
        },
        Some(_) if site.edges.is_some() || site.metric != Metric::Horizontal => {
            bad_input!(
                "streets need a site of points or buildings, not a list of edges or TSPLIB distances"
            )
        }
        Some(_) if scenario.max_edge.is_some() => {
            bad_input!(
                "⟦--max-edge⟧ means nothing along streets; leave it out, or limit the drops with ⟦--max-drop⟧"
            )
        }
        Some(_) if scenario.junctions != Junctions::Given || !scenario.forks.is_empty() => {
            bad_input!("trenches may fork anywhere on the streets already; leave out ⟦--junctions⟧")
        }
        Some(_) => match site.shapes.iter().find(|shape| shape.role.is_passable()) {
            Some(shape) if shape.role != ShapeRole::Lease => bad_input!(
                "{} is ground, which does not apply along streets; give the streets in it a `trench_factor`",
                shape.label
            ),
            Some(_) => {
                warning!(
                    "the farm's border is not used along streets, as it does not hold every point"
                );
                Ok(())
            }
            None => Ok(()),
        },
    }
}

/// The rule `nearest` digs to a building's centroid, which an incomplete outline does not give.
pub(super) fn as_the_rule_takes<'a>(site: &'a Site, scenario: &Scenario) -> Cow<'a, Site> {
    let is_nearest = site.has_streets() && scenario.drops == Drops::Nearest;
    let mut incomplete = site.points.iter().filter(|point| point.is_incomplete);
    let Some(first) = incomplete.next().filter(|_| is_nearest) else {
        return Cow::Borrowed(site);
    };
    warning!(
        "⟦--drops nearest⟧ leaves out {} with an outline that is open or leaves the extract, such as {}; ⟦--drops clear⟧ takes all",
        counted(1 + incomplete.count(), "building"),
        first.label()
    );
    Cow::Owned(site.with_only(|point| !point.is_incomplete))
}

/// The candidate graph: the site's own points, then the junctions of its streets.
pub(super) fn network(
    site: &Site,
    scenario: &Scenario,
    frame: &Frame,
    (placed, extension): (&Placed, Option<&mut Extension>),
    watch: &Watch,
) -> Result<Network> {
    check_root_lines(site, scenario, placed)?;
    access::warn_of_unclear_values(&site.streets);
    let factors = factors::of_streets(site, scenario)?;
    let mut plan = Plan::new(site, frame, &factors, &placed.obstacles, watch)?;
    let snap = scenario.snap.unwrap_or(USUAL_SNAP) * frame.metre();
    // Stored plans with the nearest drops have a junction at the tip of a line that overshoots.
    let joins_at_crossing = scenario.drops == Drops::Clear || scenario.limits.no_crossings;
    joining::join_ends(&mut plan, snap, joins_at_crossing, watch)?;
    joining::join_root_lines(&mut plan);
    let together = snap.clamp(ROUNDING * frame.metre(), USUAL_SNAP * frame.metre());
    let twins = twins::Twins::find(&plan, together, watch)?;
    twins.share_nodes(&mut plan);
    joining::keep_main_network(&mut plan, frame)?;
    let mut connections = drops::connect(&mut plan, site, scenario, frame, placed, watch)?;
    if let Some(built) = extension {
        built.part_where_it_strays(|at| {
            plan::nearest_in(&plan.index, at).map_or(f64::INFINITY, |found| found.0)
        });
        let rounding = USUAL_SNAP * frame.metre();
        connections.built_forks =
            built::nodes_at(&mut plan, built.forks(), built.tolerance, rounding);
    }
    twins.share_nodes(&mut plan);
    stretches::network(site, &plan, &placed.vertices, connections, scenario)
}

/// Cables run free along a root line, which is right only if they end there.
fn check_root_lines(site: &Site, scenario: &Scenario, placed: &Placed) -> Result<()> {
    let roots = placed
        .vertices
        .iter()
        .filter(|vertex| vertex.role == Role::Root)
        .count();
    let is_limited = scenario
        .max_roots
        .is_some_and(|limit| (limit as usize) < roots);
    for street in &site.streets {
        let own = street
            .root
            .and_then(|root| placed.vertices[root as usize].limits.max_feeders);
        if street.root.is_some() && own.or(scenario.limits.max_feeders).is_some() {
            bad_input!(
                "{} is a line, whose feeders cannot be limited; leave out ⟦--max-feeders⟧, or make it a point",
                street.label
            );
        }
        let capacity = street.root.and_then(|root| {
            placed.vertices[root as usize]
                .limits
                .root_capacity
                .or(scenario.limits.root_capacity)
        });
        if capacity.is_some() && roots > 1 {
            bad_input!(
                "{} is a line, and among several roots it can have no capacity; give the others a root_capacity of their own, or make it a point",
                street.label
            );
        }
        if let Some(root) = street.root
            && (is_limited || (roots > 1 && placed.vertices[root as usize].opening_cost > 0.0))
        {
            bad_input!(
                "{} is a line, and such a root is always open; among several roots give it no opening cost and leave out ⟦--max-roots⟧, or make it a point",
                street.label
            );
        }
    }
    Ok(())
}
