//! A point as it was given.

use crate::error::{Result, bad_input, quoted};
use crate::listener::warning;
use crate::problem::{MAX_CABLES, PointLimits, Quantity, Role, check_amount};

const LARGEST_COORDINATE: f64 = 1e15;

/// A root, terminal or junction to add to a [`Site`](super::Site).
#[derive(Clone, Debug)]
pub struct Point {
    pub(crate) name: String,
    /// Another name that options, stored layouts and proofs may know it by.
    pub(crate) alias: Option<String>,
    pub(crate) role: Role,
    pub(crate) at: Option<[f64; 3]>,
    pub(crate) cables: Option<u32>,
    /// One that cannot be read is a fault only where loads count.
    pub(crate) load: Option<Result<Quantity>>,
    /// Likewise.
    pub(crate) revenue: Option<Result<f64>>,
    /// In MW, as a wind farm's file gives it: a turbine's power, or a substation's capacity.
    pub(crate) rating: Option<Result<f64>>,
    pub(crate) opening_cost: Option<f64>,
    pub(crate) zone: Option<String>,
    pub(crate) limits: PointLimits,
    /// What its file gives as its reach, if that is no number.
    pub(crate) reach_in_words: Option<String>,
    /// The rings of its building, if it is one.
    pub(crate) outline: Vec<Vec<[f64; 2]>>,
    /// Whether its file has only a part of its outline, as at the edge of an extract.
    pub(crate) is_incomplete: bool,
    /// Whether a list of edges says that no cable passes through it.
    pub(crate) is_endpoint: bool,
    /// Whether it is a root even if the scenario names others.
    pub(crate) stays_root: bool,
    /// Its row or feature, for messages.
    pub(crate) place: Option<String>,
}

impl Point {
    /// A point with no position, as in a list of edges.
    pub fn new(name: impl Into<String>, role: Role) -> Self {
        Self {
            name: name.into(),
            alias: None,
            role,
            at: None,
            cables: None,
            load: None,
            revenue: None,
            rating: None,
            opening_cost: None,
            zone: None,
            limits: PointLimits::default(),
            reach_in_words: None,
            outline: Vec::new(),
            is_incomplete: false,
            is_endpoint: false,
            stays_root: false,
            place: None,
        }
    }

    /// Places it: east and north, or longitude and latitude on a [`Site::lon_lat`](super::Site::lon_lat).
    #[must_use]
    pub fn at(self, x: f64, y: f64) -> Self {
        Self {
            at: Some([x, y, 0.0]),
            ..self
        }
    }

    /// Makes it a building with these rings: its outlines, and those of its courtyards. Along
    /// streets, its [clear drop](crate::Drops::Clear) ends there, and others go round it.
    #[must_use]
    pub fn outline(self, rings: &[Vec<[f64; 2]>]) -> Self {
        Self {
            outline: rings.to_vec(),
            ..self
        }
    }

    /// The number of cables of a terminal. With 0 it needs a trench but no cable.
    #[must_use]
    pub fn cables(self, cables: u32) -> Self {
        Self {
            cables: Some(cables),
            ..self
        }
    }

    /// The load of a terminal, such as its kW, with up to three decimals. It takes the place of its
    /// cables in every price and limit. Every other terminal then needs one too.
    #[must_use]
    pub fn load(self, load: f64) -> Self {
        Self {
            load: Some(Ok(Quantity::new(load))),
            ..self
        }
    }

    /// What a terminal earns if it is connected. It may then be left out, which loses that.
    #[must_use]
    pub fn revenue(self, revenue: f64) -> Self {
        Self {
            revenue: Some(Ok(revenue)),
            ..self
        }
    }

    /// What a root costs if it is used.
    #[must_use]
    pub fn opening_cost(self, cost: f64) -> Self {
        Self {
            opening_cost: Some(cost),
            ..self
        }
    }

    /// The most cables, or the most load, that may end at a root.
    #[must_use]
    pub fn root_capacity(mut self, cables: impl Into<f64>) -> Self {
        self.limits.root_capacity = Some(Quantity::new(cables));
        self
    }

    /// The most trenches that may leave a root.
    #[must_use]
    pub fn max_feeders(mut self, trenches: u32) -> Self {
        self.limits.max_feeders = Some(trenches);
        self
    }

    /// The most trenches that may lead on from a terminal.
    #[must_use]
    pub fn max_branches(mut self, trenches: u32) -> Self {
        self.limits.max_branches = Some(trenches);
        self
    }

    /// How long a terminal's cables may be.
    #[must_use]
    pub fn reach(mut self, length: f64) -> Self {
        self.limits.reach = Some(length);
        self
    }

    /// Its zone, for [`Method::Zones`](crate::Method::Zones).
    #[must_use]
    pub fn zone(self, zone: impl Into<String>) -> Self {
        Self {
            zone: Some(zone.into()),
            ..self
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let name = || quoted(&self.name);
        if self.name.trim().is_empty() {
            bad_input!("a point has no name; give it one");
        }
        self.at
            .iter()
            .flatten()
            .try_for_each(|&value| check_coordinate(value))?;
        let corners = self.outline.iter().flatten().flatten();
        corners.copied().try_for_each(check_coordinate)?;
        if self.is_endpoint && self.role == Role::Junction {
            bad_input!(
                "{} is a junction, so no cable ends there; take off `endpoint`",
                name()
            );
        }
        if let Some(cables) = self.cables.filter(|&cables| cables > MAX_CABLES) {
            bad_input!("{} has {cables} cables; use at most {MAX_CABLES}", name());
        }
        if self.role == Role::Junction && self.cables.is_some_and(|cables| cables > 0) {
            warning!("{} is a junction, so its cable count is not used", name());
        }
        self.limits.check()?;
        self.opening_cost
            .map(|cost| check_amount("the opening cost", cost))
            .transpose()
            .map(drop)
    }

    /// How messages name it.
    pub(crate) fn label(&self) -> String {
        self.place.as_ref().map_or_else(
            || quoted(&self.name),
            |place| format!("{place}: {}", quoted(&self.name)),
        )
    }
}

pub(crate) fn check_coordinate(value: f64) -> Result<()> {
    if !value.is_finite()
        || value.abs() > LARGEST_COORDINATE
        || (value != 0.0 && value.abs() < 1e-60)
    {
        bad_input!(
            "a coordinate is {value:e}; use 0 or a magnitude between 1e-60 and \
             {LARGEST_COORDINATE:e}"
        );
    }
    Ok(())
}
