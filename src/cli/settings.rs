//! From arguments to the library's site, scenario and options.

use super::arguments::{AddedJunctions, Input, Network, Prices, Search};
use super::files;
use crate::certificate::{RecordedOptions, recorded_scenario};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input};
use crate::formats::{ReadOptions, parse, read_layout};
use crate::{Formulation, Junctions, Layout, Method, Options, Problem, Scenario, Site};
use std::path::{Path, PathBuf};

impl Input {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.file].into_iter().chain(&self.obstacles)
    }

    /// `after_waiting` runs once standard input, if that is the site, has been read.
    pub fn site(&self, watch: &Watch, after_waiting: impl FnOnce()) -> Result<Site> {
        let options = ReadOptions {
            columns: self.column.clone(),
            decimal: self.decimal,
            coordinates: self.crs,
            sheet: self.sheet.clone(),
        };
        let bytes = files::read(&self.file, watch)?;
        after_waiting();
        let mut site = parse(&bytes, Some(&files::name(&self.file)), &options, watch)?;
        // `--crs plane` also covers obstacles drawn on the same plane, which have no way to say so.
        let options = ReadOptions {
            coordinates: self.crs.filter(|&system| system == crate::site::Coordinates::Plane),
            ..ReadOptions::default()
        };
        for path in &self.obstacles {
            site.add_shapes_of(parse(&files::read(path, watch)?, Some(&files::name(path)), &options, watch)?)?;
        }
        Ok(site)
    }
}

impl Network {
    /// What was given, over `base`.
    pub fn scenario(&self, prices: &Prices, base: Scenario) -> Scenario {
        fn or<T: Clone>(given: &[T], base: Vec<T>) -> Vec<T> {
            if given.is_empty() { base } else { given.to_vec() }
        }
        Scenario {
            cable_cost: prices.cable_cost.unwrap_or(base.cable_cost),
            trench_cost: prices.trench_cost.unwrap_or(base.trench_cost),
            soft_cost: prices.soft_cost.unwrap_or(base.soft_cost),
            max_edge: self.max_edge.or(base.max_edge),
            roots: or(&self.root, base.roots),
            max_roots: self.max_roots.or(base.max_roots),
            cables: self.cables.unwrap_or(base.cables),
            opening_cost: self.opening_cost.unwrap_or(base.opening_cost),
            junctions: self.junctions.map_or(base.junctions, |added| {
                if added == AddedJunctions::Given { Junctions::Given } else { Junctions::Corners }
            }),
            forks: base.forks,
            required: or(&self.require, base.required),
            forbidden: or(&self.forbid, base.forbidden),
            existing: or(&self.existing, base.existing),
        }
    }

    /// The scenario that a proof records, which must agree with whatever was given.
    pub fn recorded_in(&self, prices: &Prices, certificate: &Path) -> Result<Scenario> {
        let in_file = |error: Error| error.at(certificate.display());
        let recorded = recorded_scenario(files::open(certificate)?).map_err(in_file)?;
        recorded.check().map_err(|error| in_file(Error::rejected(format!("line 1: {error}"))))?;
        let given = self.scenario(prices, recorded.clone());
        given.check()?;
        RecordedOptions::from(recorded.clone())
            .disagreement(&given.into())
            .map_or(Ok(recorded), |difference| Err(in_file(Error::rejected(difference))))
    }

    pub fn proposes_forks(&self) -> bool {
        self.junctions == Some(AddedJunctions::Auto)
    }

    /// For commands that need one fixed graph.
    pub fn refuse_forks(&self, command: &str) -> Result<()> {
        if self.proposes_forks() {
            bad_input!(
                "--junctions auto proposes forks during a solve, so {command} cannot use it; use --junctions corners"
            );
        }
        Ok(())
    }
}

impl Search {
    pub fn options(&self) -> Options {
        let mut options = if self.textbook { Options::textbook() } else { Options::new() };
        options.formulation = self.formulation.unwrap_or_default();
        options.method = self.method.unwrap_or(if options.formulation == Formulation::Directed {
            options.method
        } else {
            Method::Lp
        });
        options.lp = self.lp.unwrap_or_default();
        (options.time_limit, options.node_limit, options.memory_limit) =
            (self.time_limit, self.node_limit, self.memory_limit);
        (options.gap, options.threads) = (self.gap.unwrap_or(0.0), self.threads.unwrap_or(0));
        (options.seed, options.sectors) = (self.seed, self.sectors);
        options.node_order = self.node_order.unwrap_or(options.node_order);
        options.branching = self.branching.unwrap_or(options.branching);
        let switches = self
            .with
            .iter()
            .map(|&technique| (technique, true))
            .chain(self.without.iter().map(|&technique| (technique, false)));
        switches.fold(options, |options, (technique, on)| options.technique(technique, on))
    }
}

/// A layout from a file, with the forks that it brings along.
pub(super) struct GivenLayout {
    name: String,
    pairs: Vec<(String, String)>,
    junctions: Vec<(String, [f64; 2])>,
}

impl GivenLayout {
    pub fn read(path: &Path, watch: &Watch) -> Result<Self> {
        let name = files::name(path);
        let (pairs, junctions) = read_layout(&files::read(path, watch)?).map_err(|error| error.at(&name))?;
        Ok(Self { name, pairs, junctions })
    }

    /// Adds the forks that an earlier `--junctions auto` proposed, and renames them to match.
    pub fn adopt_forks(&mut self, site: &Site, scenario: &mut Scenario) -> Result<()> {
        let frame = crate::site::Frame::of(site)?;
        let mut renamed = std::collections::HashMap::new();
        for (name, at) in
            self.junctions.iter().filter(|(name, _)| name.starts_with("fork-") && site.find(name).is_none())
        {
            renamed.insert(name, crate::site::fork_name(site, scenario.forks.len()));
            scenario.forks.push(frame.output_to_plane(*at)?.into());
        }
        for end in self.pairs.iter_mut().flat_map(|(from, to)| [from, to]) {
            renamed.get(end).inspect(|name| end.clone_from(name));
        }
        Ok(())
    }

    pub fn evaluate(&self, problem: &Problem) -> Result<Layout> {
        problem.evaluate(self.pairs.iter().map(|(from, to)| (from, to))).map_err(|error| error.at(&self.name))
    }
}
