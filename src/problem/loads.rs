//! Loads with decimals, as whole numbers of one step.
//!
//! The solver knows only *demands*, which it calls cables. Without loads, a terminal's demand is its
//! cables. With them it is its load in steps, and the step is their greatest common divisor: so a
//! site takes the same work in W as in MW. Any sum of loads is a whole number of steps, and so it
//! fits a limit just if it fits that limit rounded down to steps.

use super::{Duct, Network, Problem, Scenario};
use crate::error::{Result, bad_input, quoted};
use crate::figures::counted;
use serde::{Deserialize, Serialize, Serializer};
use std::fmt;

/// A double holds each thousandth up to here.
const LARGEST: f64 = 1e12;
/// The step where there are no loads.
const ONE_CABLE: Quantity = Quantity(1.0);

/// A number of cables or a load, as the user gave it.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Deserialize)]
#[serde(transparent)]
pub(crate) struct Quantity(pub f64);

impl Quantity {
    /// A spreadsheet shows 3 × 0.1 as 0.3, and saves it with a stray last bit.
    pub fn new(value: impl Into<f64>) -> Self {
        let value = value.into();
        let tidy = (1000.0 * value).round() / 1000.0 + 0.0;
        let is_near = (tidy - value).abs() <= 4.0 * f64::EPSILON * tidy;
        Self(if is_near { tidy } else { value })
    }

    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    fn thousandths(self) -> u64 {
        (1000.0 * self.0 + 0.5) as u64
    }

    fn has_three_decimals(self) -> bool {
        self.thousandths() as f64 / 1000.0 == self.0
    }

    pub fn check_as_load(self, what: &str) -> Result<Self> {
        if !(0.0..=LARGEST).contains(&self.0) {
            bad_input!("{what} is {self}; use a number from 0 to {LARGEST:e}");
        }
        if !self.has_three_decimals() {
            bad_input!("{what} is {self}; round it to three decimals, or use a smaller unit");
        }
        Ok(self)
    }

    pub fn check_as_limit(self, what: &str) -> Result<Self> {
        if self.0 == 0.0 {
            bad_input!("{what} is 0; allow at least 1, or leave it out for no limit");
        }
        if !(0.0..=LARGEST).contains(&self.0) || !self.has_three_decimals() {
            bad_input!(
                "{what} is {self}; use a whole number from 1, or for loads a positive one with up to three decimals"
            );
        }
        Ok(self)
    }

    fn is_a_count(self) -> bool {
        f64::from(self.0 as u32) == self.0
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// A count is written as one, for programs that read it into an integer.
impl Serialize for Quantity {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        if self.is_a_count() {
            serializer.serialize_u32(self.0 as u32)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

/// What a scenario makes of the loads that terminals state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Loads {
    /// They count, if there are any.
    AsStated,
    /// That of a problem with loads, and of its proofs.
    InStepsOf(Quantity),
    /// That of a problem without. A proof of it is about cables, whatever else its site says.
    Unused,
}

impl Loads {
    pub fn step(self) -> Option<Quantity> {
        match self {
            Self::InStepsOf(step) => Some(step),
            Self::AsStated | Self::Unused => None,
        }
    }
}

impl Scenario {
    /// The load of each terminal that states none, with up to three decimals. It takes the place
    /// of the terminal's cables in every price and limit.
    #[must_use]
    pub fn load(self, load: f64) -> Self {
        Self {
            load: Some(Quantity::new(load)),
            loads: self.loads.step().map_or(Loads::AsStated, Loads::InStepsOf),
            ..self
        }
    }
}

/// Finds the step, and gives each vertex its demand.
pub(super) fn count_in_steps(network: &mut Network, scenario: &Scenario) -> Result<Loads> {
    let limits = stated_limits(network, scenario);
    let loads = network.vertices.iter().filter_map(|vertex| vertex.load);
    if loads.clone().next().is_none() && scenario.load.is_none() {
        if let Some((limit, whose)) = limits.iter().find(|limit| !limit.0.is_a_count()) {
            bad_input!(
                "{} is {limit}, and no terminal has a load; use a whole number of cables that is not huge, or give ⟦--load⟧",
                whose.in_words(network)
            );
        }
        return Ok(Loads::Unused);
    }
    let thousandths = loads.clone().map(Quantity::thousandths);
    let recorded = scenario.loads.step().map_or(0, Quantity::thousandths);
    let of_loads = match thousandths.clone().fold(recorded, gcd) {
        0 => 1000,
        divisor => divisor,
    };
    // No limit is to be rounded down to nothing.
    let limits = limits.iter().map(|limit| limit.0.thousandths());
    let step = limits.filter(|&limit| limit < of_loads).fold(of_loads, gcd);
    let in_units = Quantity(step as f64 / 1000.0);
    let all: u128 = thousandths.map(|load| u128::from(load / step)).sum();
    if all > u32::MAX.into() {
        bad_input!(
            "the loads add up to {all} steps of {in_units}, and may have {}; round them to fewer digits",
            u32::MAX
        );
    }
    for vertex in &mut network.vertices {
        vertex.demand = vertex
            .load
            .map_or(0, |load| (load.thousandths() / step) as u32);
    }
    Ok(Loads::InStepsOf(in_units))
}

/// Who states a limit.
enum Owner {
    Option(&'static str),
    Root(usize),
    Route(u32),
}

impl Owner {
    fn in_words(&self, network: &Network) -> String {
        let name = |vertex: usize| quoted(&network.vertices[vertex].name);
        match *self {
            Self::Option(option) => option.into(),
            Self::Root(root) => format!("the root_capacity of {}", name(root)),
            Self::Route(route) => match network.all_edges().find(|edge| edge.route == route) {
                Some(edge) => format!(
                    "the max_cables of {} – {}",
                    name(edge.from as usize),
                    name(edge.to as usize)
                ),
                None => "the max_cables of an edge".into(),
            },
        }
    }
}

fn stated_limits(network: &Network, scenario: &Scenario) -> Vec<(Quantity, Owner)> {
    let (usual, mut limits) = (&scenario.limits, Vec::new());
    let of_option = |option| move |limit| (limit, Owner::Option(option));
    limits.extend(usual.max_cables.map(of_option("⟦--max-cables⟧")));
    limits.extend(usual.root_capacity.map(of_option("⟦--root-capacity⟧")));
    for (sizes, option) in [
        (&usual.sizes, "a size of ⟦--sizes⟧"),
        (&usual.size_costs, "a size of ⟦--size-costs⟧"),
    ] {
        limits.extend(sizes.iter().map(|size| size.0).map(of_option(option)));
    }
    for (index, vertex) in network.vertices.iter().enumerate() {
        let capacity = vertex.limits.root_capacity;
        limits.extend(capacity.map(|limit| (limit, Owner::Root(index))));
    }
    for (index, route) in (0..).zip(&network.routes) {
        if let Duct::Holds(limit) = route.duct {
            limits.push((limit, Owner::Route(index)));
        }
    }
    limits
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// A limit as a demand. One too large to count is beyond all demands together.
pub(super) fn in_steps(limit: Quantity, loads: Loads) -> u32 {
    let step = loads.step().unwrap_or(ONE_CABLE);
    u32::try_from(limit.thousandths() / step.thousandths()).unwrap_or(u32::MAX)
}

/// The cables or the load that a demand stands for.
fn quantity_of(demand: u64, step: Option<Quantity>) -> Quantity {
    Quantity(demand as f64 * step.unwrap_or(ONE_CABLE).thousandths() as f64 / 1000.0)
}

/// Likewise for a message: "12 cables", or "a load of 7.5".
pub(crate) fn demand_in_words(demand: u64, step: Option<Quantity>) -> String {
    match step {
        Some(_) => format!("a load of {}", quantity_of(demand, step)),
        None => counted(demand as usize, "cable"),
    }
}

impl Problem {
    pub(crate) fn has_loads(&self) -> bool {
        self.load_step().is_some()
    }

    #[inline]
    pub(crate) fn load_step(&self) -> Option<Quantity> {
        self.scenario.loads.step()
    }

    /// What a demand of 1 costs for each unit of length.
    #[inline]
    pub(crate) fn cable_price(&self) -> f64 {
        self.scenario.cable_cost * self.load_step().unwrap_or(ONE_CABLE).0
    }

    pub(crate) fn quantity(&self, demand: impl Into<u64>) -> Quantity {
        quantity_of(demand.into(), self.load_step())
    }

    pub(crate) fn demand_in_words(&self, demand: impl Into<u64>) -> String {
        demand_in_words(demand.into(), self.load_step())
    }

    pub(crate) fn all_demand(&self) -> u64 {
        let vertices = self.vertices().iter();
        vertices.map(|vertex| u64::from(vertex.demand)).sum()
    }
}
