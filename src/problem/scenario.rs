//! Prices and decisions that turn a site into a problem.

use super::{Limits, Loads, Quantity};
use crate::error::{Result, bad_input, quoted};
use serde::{Deserialize, Serialize};

pub(crate) const MAX_CABLES: u32 = 1_000_000;
/// Keeps every sum and product of inputs far from overflow and underflow.
const AMOUNTS: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

/// Which junctions to add to those that the site has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Junctions {
    /// Only those that the site has.
    #[default]
    Given,
    /// Also every corner that a route can bend around, so that detours can share a trench.
    Corners,
}

/// How points are joined to streets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Drops {
    /// From a building's outline, around whatever is in the way, to any of the few streets that
    /// are about as near. No cable passes through a terminal.
    #[default]
    Clear,
    /// Straight from the point or centroid to the nearest street.
    Nearest,
}

impl Drops {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Clear => "clear",
            Self::Nearest => "nearest",
        }
    }
}

/// Prices, roots and the engineer's decisions. Values are checked by
/// [`Site::problem`](crate::Site::problem).
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub(crate) cable_cost: f64,
    pub(crate) trench_cost: f64,
    pub(crate) soft_cost: f64,
    pub(crate) max_edge: Option<f64>,
    /// `None` is the site's usual one. That of a problem is known.
    pub(crate) clearance: Option<f64>,
    pub(crate) roots: Vec<String>,
    pub(crate) max_roots: Option<u32>,
    pub(crate) cables: u32,
    pub(crate) load: Option<Quantity>,
    pub(crate) loads: Loads,
    pub(crate) revenue: Option<f64>,
    /// Whether those that terminals state count. For a problem and its proofs: whether it has any.
    pub(crate) counts_revenues: bool,
    pub(crate) ratings: bool,
    pub(crate) opening_cost: f64,
    pub(crate) junctions: Junctions,
    /// Further junctions, on the site's plane.
    pub(crate) forks: Vec<[f64; 2]>,
    pub(crate) required: Vec<[String; 2]>,
    pub(crate) forbidden: Vec<[String; 2]>,
    pub(crate) existing: Vec<[String; 2]>,
    pub(crate) snap: Option<f64>,
    pub(crate) max_drop: Option<f64>,
    pub(crate) drops: Drops,
    pub(crate) drop_cost: Option<f64>,
    /// A property of streets, a value of it, and the factor.
    pub(crate) trench_factors: Vec<(String, String, f64)>,
    pub(crate) limits: Limits,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            cable_cost: 1.0,
            trench_cost: 1.0,
            soft_cost: 0.0,
            max_edge: None,
            clearance: None,
            ratings: false,
            roots: Vec::new(),
            max_roots: None,
            cables: 1,
            load: None,
            loads: Loads::AsStated,
            revenue: None,
            counts_revenues: true,
            opening_cost: 0.0,
            junctions: Junctions::Given,
            forks: Vec::new(),
            required: Vec::new(),
            forbidden: Vec::new(),
            existing: Vec::new(),
            snap: None,
            max_drop: None,
            drops: Drops::Clear,
            drop_cost: None,
            trench_factors: Vec::new(),
            limits: Limits::default(),
        }
    }
}

impl Scenario {
    /// Both prices 1, and nothing else set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The price of one cable, per unit length.
    #[must_use]
    pub fn cable_cost(self, cable_cost: f64) -> Self {
        Self { cable_cost, ..self }
    }

    /// The price of a trench, per unit length.
    #[must_use]
    pub fn trench_cost(self, trench_cost: f64) -> Self {
        Self {
            trench_cost,
            ..self
        }
    }

    /// The length added to a trench for each soft crossing.
    #[must_use]
    pub fn soft_cost(self, soft_cost: f64) -> Self {
        Self { soft_cost, ..self }
    }

    /// Joins only points at most this far apart in a straight line.
    #[must_use]
    pub fn max_edge(self, length: f64) -> Self {
        Self {
            max_edge: Some(length),
            ..self
        }
    }

    /// Keeps each trench this far from every terminal and root but its own ends, by bending it where
    /// it must. The default is 50 m for a wind farm's file whose unit is known, and otherwise 0.
    #[must_use]
    pub fn clearance(self, length: f64) -> Self {
        Self {
            clearance: Some(length),
            ..self
        }
    }

    /// Whether the power that a wind farm's file gives each turbine is its [load](Self::load) in MW,
    /// and that of a substation its capacity.
    #[must_use]
    pub fn ratings(self, ratings: bool) -> Self {
        Self { ratings, ..self }
    }

    /// Adds a root: a point's name, or `"X,Y"` for a new point in the site's own coordinates.
    /// Roots given here replace the site's, which become terminals.
    #[must_use]
    pub fn root(mut self, root: impl Into<String>) -> Self {
        self.roots.push(root.into());
        self
    }

    /// Uses at most this many roots.
    #[must_use]
    pub fn max_roots(self, count: u32) -> Self {
        Self {
            max_roots: Some(count),
            ..self
        }
    }

    /// The number of cables of each terminal that does not state its own.
    #[must_use]
    pub fn cables(self, cables: u32) -> Self {
        Self { cables, ..self }
    }

    /// The cost of using each root that does not state its own.
    #[must_use]
    pub fn opening_cost(self, opening_cost: f64) -> Self {
        Self {
            opening_cost,
            ..self
        }
    }

    /// Adds junctions to those of the site.
    #[must_use]
    pub fn junctions(self, junctions: Junctions) -> Self {
        Self { junctions, ..self }
    }

    /// Puts the edge between two points in every layout.
    #[must_use]
    pub fn require(mut self, a: impl Into<String>, b: impl Into<String>) -> Self {
        self.required.push([a.into(), b.into()]);
        self
    }

    /// Keeps the edge between two points out of every layout.
    #[must_use]
    pub fn forbid(mut self, a: impl Into<String>, b: impl Into<String>) -> Self {
        self.forbidden.push([a.into(), b.into()]);
        self
    }

    /// Marks the trench between two points as already dug: it costs nothing, though its cables do.
    #[must_use]
    pub fn existing(mut self, a: impl Into<String>, b: impl Into<String>) -> Self {
        self.existing.push([a.into(), b.into()]);
        self
    }

    /// Sets all the roots at once, in place of any that [`root`](Self::root) has added.
    #[must_use]
    pub fn roots(self, roots: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            roots: roots.into_iter().map(Into::into).collect(),
            ..self
        }
    }

    /// Sets all the edges that [`require`](Self::require) adds to.
    #[must_use]
    pub fn required_edges(self, pairs: impl IntoIterator<Item = [impl Into<String>; 2]>) -> Self {
        Self {
            required: owned(pairs),
            ..self
        }
    }

    /// Sets all the edges that [`forbid`](Self::forbid) adds to.
    #[must_use]
    pub fn forbidden_edges(self, pairs: impl IntoIterator<Item = [impl Into<String>; 2]>) -> Self {
        Self {
            forbidden: owned(pairs),
            ..self
        }
    }

    /// Sets all the edges that [`existing`](Self::existing) adds to.
    #[must_use]
    pub fn existing_edges(self, pairs: impl IntoIterator<Item = [impl Into<String>; 2]>) -> Self {
        Self {
            existing: owned(pairs),
            ..self
        }
    }

    /// Joins the end of a street to each line within so many metres. The default is 0.01.
    #[must_use]
    pub fn snap(self, metres: f64) -> Self {
        Self {
            snap: Some(metres),
            ..self
        }
    }

    /// The rule by which points are joined to streets.
    #[must_use]
    pub fn drops(self, drops: Drops) -> Self {
        Self { drops, ..self }
    }

    /// The price of a drop's trench, per unit length. The default is the trench price.
    #[must_use]
    pub fn drop_cost(self, price: f64) -> Self {
        Self {
            drop_cost: Some(price),
            ..self
        }
    }

    /// Refuses a terminal that needs a drop of more than so many metres.
    #[must_use]
    pub fn max_drop(self, metres: f64) -> Self {
        Self {
            max_drop: Some(metres),
            ..self
        }
    }

    /// Sets the rules `(property, value, factor)` that multiply the trench weights of streets. An
    /// empty value matches the streets that have none, and a factor of 0 is an existing duct.
    #[must_use]
    pub fn trench_factors(
        self,
        rules: impl IntoIterator<Item = (impl Into<String>, impl Into<String>, f64)>,
    ) -> Self {
        let owned = rules
            .into_iter()
            .map(|(property, value, factor)| (property.into(), value.into(), factor));
        Self {
            trench_factors: owned.collect(),
            ..self
        }
    }

    /// Refuses values that no site could take, before any is read.
    pub fn check(&self) -> Result<()> {
        check_amount("⟦--cable-cost⟧", self.cable_cost)?;
        check_amount("⟦--trench-cost⟧", self.trench_cost)?;
        check_amount("⟦--drop-cost⟧", self.drop_cost.unwrap_or(0.0))?;
        check_amount("⟦--soft-cost⟧", self.soft_cost)?;
        check_amount("⟦--opening-cost⟧", self.opening_cost)?;
        check_amount("⟦--revenue⟧", self.revenue.unwrap_or(0.0))?;
        check_amount("⟦--max-edge⟧", self.max_edge.unwrap_or(0.0))?;
        check_amount("⟦--clearance⟧", self.clearance.unwrap_or(0.0))?;
        check_amount("⟦--snap⟧", self.snap.unwrap_or(0.0))?;
        check_amount("⟦--max-drop⟧", self.max_drop.unwrap_or(0.0))?;
        for (index, (property, value, factor)) in self.trench_factors.iter().enumerate() {
            check_amount("⟦--trench-factor⟧", *factor)?;
            if self.trench_factors[..index]
                .iter()
                .any(|rule| rule.0.eq_ignore_ascii_case(property) && rule.1 == *value)
            {
                bad_input!(
                    "⟦--trench-factor⟧ has {} twice; give it one factor",
                    quoted(&format!("{property}={value}"))
                );
            }
        }
        let has_size_cost = self.limits.size_costs.iter().any(|size| size.1 > 0.0);
        if self.cable_cost == 0.0 && self.trench_cost == 0.0 && !has_size_cost {
            bad_input!("⟦--cable-cost⟧ and ⟦--trench-cost⟧ are both 0; make at least one positive");
        }
        if self.max_roots == Some(0) {
            bad_input!("⟦--max-roots⟧ is 0; allow at least one root");
        }
        if self.cables > MAX_CABLES {
            bad_input!("⟦--cables⟧ is {}; use at most {MAX_CABLES}", self.cables);
        }
        if let Some(load) = self.load {
            load.check_as_load("⟦--load⟧")?;
        }
        if self.load.is_some() && self.loads == Loads::Unused {
            bad_input!("⟦--load⟧ is given where cables are counted; leave it out");
        }
        if let Some(step) = self.loads.step() {
            step.check_as_limit("the step of the loads")?;
        }
        self.limits.check(self.trench_cost)?;
        self.drop_cost
            .map_or(Ok(()), |price| self.limits.check(price))
    }
}

fn owned(pairs: impl IntoIterator<Item = [impl Into<String>; 2]>) -> Vec<[String; 2]> {
    pairs.into_iter().map(|pair| pair.map(Into::into)).collect()
}

/// Accepts a length, weight or price.
#[inline]
pub(crate) fn check_amount(what: &str, value: f64) -> Result<f64> {
    if !value.is_finite() || value < 0.0 {
        bad_input!("{what} is {value}; use a finite number, zero or more");
    }
    if value != 0.0 && !AMOUNTS.contains(&value) {
        bad_input!("{what} is {value:e}; change units so that it is 0 or between 1e-100 and 1e100");
    }
    Ok(value.abs())
}
