//! A layout that the user gives: a JSON result, a table with `from` and `to`, or windIO.

use super::table::Table;
use super::text::decode_beside;
use super::{Input, ReadOptions};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input};
use crate::problem::{Drops, Layout, Problem, Scenario};
use crate::site::{Frame, Site, fork_name};
use serde::Deserialize;
use serde_json::Value;
use std::collections::HashMap;

/// A layout as a file lists it, not yet checked against a site.
#[derive(Clone, Debug, Default)]
pub struct LayoutFile {
    name: Option<String>,
    /// The names that each trench joins.
    pairs: Vec<(String, String)>,
    /// The same, with the junctions that a schedule of streets lists between them.
    pairs_via: Option<Vec<(String, String)>>,
    /// The cable length and the length that a JSON result gives each.
    weights: Vec<[f64; 2]>,
    /// The positions that a JSON result gives its junctions.
    junctions: Vec<(String, [f64; 2])>,
    /// The rule that made its drops, if it is a result or a schedule.
    drops: Option<Drops>,
    /// That of a result.
    clearance: Option<f64>,
    /// In place of the pairs.
    #[cfg(feature = "gis")]
    array: Option<super::wind::Array>,
}

impl LayoutFile {
    /// Reads a JSON result, a table with `from` and `to`, or windIO's collection array. Of the site's
    /// `options`, only the encoding matters, and the layer if the file has several farms.
    pub fn read(input: &Input, options: &ReadOptions, watch: &Watch) -> Result<Self> {
        let listed = input.parsed(watch, |bytes| {
            if bytes.starts_with(b"SQLite format 3\0") {
                bad_input!("a layout is not read from a GeoPackage; write the plan as .json or .csv too, and give that");
            }
            let text = decode_beside(bytes, options.encoding)?;
            if text.trim_start().starts_with('{') {
                return Self::of_result(&text);
            }
            #[cfg(feature = "gis")]
            if let Some(array) = super::wind::read_array(&text, input, options, watch) {
                return Ok(Self { array: Some(array?), ..Self::default() });
            }
            let table = Table::in_text(&text, &[]);
            let [pairs, pairs_via] =
                [false, true].map(|follows_via| table.as_ref()?.pairs(follows_via, watch));
            let Some(pairs) = pairs else {
                bad_input!(
                    "it has no header with `from` and `to`; give such a table, or a JSON result"
                );
            };
            let has = |header| table.as_ref().is_some_and(|table| table.has_header(header));
            let drops = if has("crosses") { Drops::Clear } else { Drops::Nearest };
            Ok(Self {
                drops: Some(drops).filter(|_| has("kind") && has("via")),
                pairs: pairs?,
                pairs_via: pairs_via.transpose()?,
                ..Self::default()
            })
        })?;
        Ok(Self {
            name: input.name(),
            ..listed
        })
    }

    fn of_result(text: &str) -> Result<Self> {
        let result: Value = serde_json::from_str(text).map_err(|cause| {
            Error::input(format!(
                "it is not valid JSON ({cause}); write it again with ⟦--output result.json⟧"
            ))
        })?;
        let Some(trenches) = result["trenches"].as_array() else {
            bad_input!(
                "it has no list of `trenches`; give a result of solve, or a table with from,to"
            )
        };
        let name = |value: &Value| {
            value
                .as_str()
                .map(str::to_owned)
                .or_else(|| value.as_number().map(ToString::to_string))
        };
        let mut listed = Self::default();
        if result.get("format_version").is_some() {
            listed.drops = Some(Drops::deserialize(&result["drops"]).unwrap_or(Drops::Nearest));
            listed.clearance = Some(result["clearance"].as_f64().unwrap_or(0.0));
        }
        for (number, trench) in (1..).zip(trenches) {
            let Some(pair) = name(&trench["from"]).zip(name(&trench["to"])) else {
                bad_input!("trench {number} needs `from` and `to`; add them");
            };
            listed.pairs.push(pair);
            listed.weights.push(
                ["cable_length", "length"].map(|key| trench[key].as_f64().unwrap_or(f64::NAN)),
            );
        }
        for junction in result["junctions"].as_array().into_iter().flatten() {
            if let (Some(name), Some(x), Some(y)) = (
                name(&junction["name"]),
                junction["at"][0].as_f64(),
                junction["at"][1].as_f64(),
            ) {
                listed.junctions.push((name, [x, y]));
            }
        }
        Ok(listed)
    }

    /// Adds to a scenario the forks that were [proposed](crate::propose_forks) for this layout, and
    /// takes their new names. Without them the layout's trenches would end at points that the site
    /// does not have.
    pub fn adopt_forks(&mut self, site: &Site, mut scenario: Scenario) -> Result<Scenario> {
        let frame = Frame::of(site)?;
        let mut renamed = HashMap::new();
        for (name, at) in &self.junctions {
            if name.starts_with("fork-") && site.find(name).is_none() {
                renamed.insert(name, fork_name(site, scenario.forks.len()));
                scenario.forks.push(frame.output_to_plane(*at)?.into());
            }
        }
        for end in self.pairs.iter_mut().flat_map(|(from, to)| [from, to]) {
            if let Some(name) = renamed.get(end) {
                end.clone_from(name);
            }
        }
        Ok(scenario)
    }

    /// The rule that made its drops, if it tells. A result or a schedule that names none was made
    /// with [`Drops::Nearest`]. Along streets it fits only a problem with that rule.
    pub fn drops(&self) -> Option<Drops> {
        self.drops
    }

    /// The [clearance](Scenario::clearance) that it was made with, if it is a result. One that names
    /// none had none.
    pub fn clearance(&self) -> Option<f64> {
        self.clearance
    }

    /// Prices it, as [`Problem::evaluate`] does.
    pub fn evaluate(&self, problem: &Problem) -> Result<Layout> {
        let in_file = |error| self.name.iter().fold(error, Error::in_file);
        // The same names mean other junctions under another rule.
        let is_other = |&drops: &Drops| drops != problem.scenario.drops;
        if let Some(drops) = self
            .drops
            .filter(is_other)
            .filter(|_| problem.network.follows_streets)
        {
            return Err(in_file(Error::rejected(format!(
                "it was made with ⟦--drops {}⟧; give that rule, or solve again",
                drops.word()
            ))));
        }
        #[cfg(feature = "gis")]
        if let Some(array) = &self.array {
            return array
                .pairs(problem)
                .and_then(|pairs| problem.evaluate(pairs))
                .map_err(in_file);
        }
        // On other sites a column `via` is the user's own.
        let pairs = self
            .pairs_via
            .as_ref()
            .filter(|_| problem.network.follows_streets)
            .unwrap_or(&self.pairs);
        let layout =
            problem.evaluate_measured(pairs.iter().map(|(from, to)| (from, to)), &self.weights);
        layout.map_err(in_file)
    }
}
