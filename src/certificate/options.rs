//! The options that a proof records.

use super::Header;
use crate::error::{Error, Result};
use crate::message::printable;
use crate::problem::{Drops, Junctions, Limits, Loads, Problem, Quantity, Scenario};
use serde::{Deserialize, Serialize};

/// A [`Scenario`] as stored, so that the public type can change while the format does not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RecordedOptions {
    cable_cost: f64,
    trench_cost: f64,
    soft_cost: f64,
    max_edge: Option<f64>,
    /// What names none had none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    clearance: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    ratings: bool,
    root: Vec<String>,
    max_roots: Option<u32>,
    cables: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    load: Option<Quantity>,
    /// What names no step counts cables, even on a site with loads.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    load_step: Option<Quantity>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    revenue: Option<f64>,
    /// What does not say so leaves no terminal out, even on a site with revenues.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    revenues: bool,
    opening_cost: f64,
    junctions: Junctions,
    forks: Vec<[f64; 2]>,
    require: Vec<[String; 2]>,
    forbid: Vec<[String; 2]>,
    existing: Vec<[String; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    snap: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_drop: Option<f64>,
    /// What names no rule has the nearest drops, or no streets.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    drops: Option<Drops>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    drop_cost: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    trench_factor: Vec<(String, String, f64)>,
    #[serde(default, skip_serializing_if = "Limits::is_empty")]
    limits: Limits,
}

impl From<Scenario> for RecordedOptions {
    fn from(scenario: Scenario) -> Self {
        let Scenario {
            cable_cost,
            trench_cost,
            soft_cost,
            max_edge,
            clearance,
            ratings,
            roots: root,
            max_roots,
            cables,
            load,
            loads,
            revenue,
            counts_revenues: revenues,
            opening_cost,
            junctions,
            forks,
            required: require,
            forbidden: forbid,
            existing,
            snap,
            max_drop,
            drops,
            drop_cost,
            trench_factors: trench_factor,
            limits,
        } = scenario;
        Self {
            cable_cost,
            trench_cost,
            soft_cost,
            max_edge,
            clearance: clearance.filter(|&length| length != 0.0),
            ratings,
            root,
            max_roots,
            cables,
            load,
            load_step: loads.step(),
            revenue,
            revenues,
            opening_cost,
            junctions,
            forks,
            require,
            forbid,
            existing,
            snap,
            max_drop,
            drops: Some(drops).filter(|&drops| drops != Drops::Nearest),
            drop_cost,
            trench_factor,
            limits,
        }
    }
}

impl From<RecordedOptions> for Scenario {
    fn from(options: RecordedOptions) -> Self {
        let RecordedOptions {
            cable_cost,
            trench_cost,
            soft_cost,
            max_edge,
            clearance,
            ratings,
            root: roots,
            max_roots,
            cables,
            load,
            load_step,
            revenue,
            revenues: counts_revenues,
            opening_cost,
            junctions,
            forks,
            require: required,
            forbid: forbidden,
            existing,
            snap,
            max_drop,
            drops,
            drop_cost,
            trench_factor: trench_factors,
            limits,
        } = options;
        Self {
            cable_cost,
            trench_cost,
            soft_cost,
            max_edge,
            clearance: clearance.or(Some(0.0)),
            ratings,
            roots,
            max_roots,
            cables,
            load,
            loads: load_step.map_or(Loads::Unused, Loads::InStepsOf),
            revenue,
            counts_revenues,
            opening_cost,
            junctions,
            forks,
            required,
            forbidden,
            existing,
            snap,
            max_drop,
            drops: drops.unwrap_or(Drops::Nearest),
            drop_cost,
            trench_factors,
            limits,
        }
    }
}

impl Header {
    /// Refuses an earlier version for a problem that it could not state.
    pub(super) fn check_version(&self, problem: &Problem) -> Result<()> {
        if self.version >= 3 {
            return Ok(());
        }
        if problem.has_loads() || !problem.sizes.costs.is_empty() {
            return Err(Error::rejected("loads and size costs need version 3"));
        }
        let options = [
            ("max_branches", self.options.limits.max_branches.is_some()),
            ("clearance", self.options.clearance.is_some()),
            ("ratings", self.options.ratings),
            (
                "revenue",
                self.options.revenue.is_some() || self.options.revenues,
            ),
        ];
        match options.into_iter().find(|own| own.1) {
            Some((name, _)) => Err(Error::rejected(format!(
                "version {} has no option {name}",
                self.version
            ))),
            None => Ok(()),
        }
    }
}

impl Scenario {
    /// Rejects the scenario that a proof [records](crate::recorded_scenario) if it is not this one,
    /// and says how.
    pub fn check_recorded_as(&self, recorded: &Self) -> Result<()> {
        match RecordedOptions::from(recorded.clone()).disagreement(&self.clone().into()) {
            Some(difference) => Err(Error::rejected(difference)),
            None => Ok(()),
        }
    }
}

impl RecordedOptions {
    /// For a proof, which names the rule for drops wherever there are streets.
    pub fn of(scenario: &Scenario, follows_streets: bool) -> Self {
        Self {
            drops: follows_streets.then_some(scenario.drops),
            ..scenario.clone().into()
        }
    }

    /// The first option on which the two differ, in words.
    fn disagreement(&self, given: &Self) -> Option<String> {
        if self == given {
            return None;
        }
        let mut both = [serde_json::json!(self), serde_json::json!(given)];
        if self.limits != given.limits {
            both = [
                serde_json::json!(self.limits),
                serde_json::json!(given.limits),
            ];
        }
        if self.load == given.load && self.load_step != given.load_step {
            let counts = |step: Option<Quantity>| match step {
                Some(step) => format!("loads in steps of {step}"),
                None => "cables".into(),
            };
            let [recorded, given] = [self.load_step, given.load_step].map(counts);
            return Some(format!(
                "the proof counts {recorded}, and the site has {given}"
            ));
        }
        if self.revenue == given.revenue && self.revenues != given.revenues {
            return Some(match self.revenues {
                true => "the proof counts revenues, and the site has none".into(),
                false => {
                    "the proof counts no revenues; leave out the site's with ⟦--column revenue=⟧"
                        .into()
                }
            });
        }
        if self.drops != given.drops {
            let rules = [self.drops, given.drops].map(|drops| drops.unwrap_or(Drops::Nearest));
            both = rules.map(|drops| serde_json::json!({"drops": drops}));
        }
        if self.clearance != given.clearance {
            both = [self, given]
                .map(|own| serde_json::json!({"clearance": own.clearance.unwrap_or(0.0)}));
        }
        let [recorded, given] = both;
        let mut names = recorded
            .as_object()?
            .keys()
            .chain(given.as_object()?.keys());
        let name = names.find(|name| given[name.as_str()] != recorded[name.as_str()])?;
        let short = |value: &serde_json::Value| {
            printable(&value.to_string().chars().take(100).collect::<String>())
        };
        Some(format!(
            "the proof is for ⟦--{}⟧ {}, not {}",
            name.replace('_', "-"),
            short(&recorded[name.as_str()]),
            short(&given[name.as_str()])
        ))
    }
}
