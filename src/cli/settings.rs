//! From arguments to the library's site, scenario and options.

use super::groups::{AddedJunctions, Network, Prices, Search, SiteFiles};
use cabletrench::{
    Error, ErrorKind, Formulation, Input, Junctions, Method, Options, ReadOptions, Scenario, Site,
    Watch, recorded_scenario,
};
use std::fs::File;
use std::path::Path;

/// A path of `-` is standard input.
pub(crate) fn input(path: &Path) -> Input<'static> {
    if path == Path::new("-") {
        Input::standard_input()
    } else {
        Input::file(path)
    }
}

/// `FILE:NAME` is a layer of a file, unless a file has that very name.
pub(crate) fn layered_input(path: &Path) -> Input<'static> {
    let text = path.to_str().filter(|_| !path.exists()).unwrap_or_default();
    let mut splits = text
        .match_indices(':')
        .map(|(colon, _)| (Path::new(&text[..colon]), &text[colon + 1..]));
    match splits.find(|(file, _)| file.is_file() || *file == Path::new("-")) {
        Some((file, layer)) => input(file).layer(layer),
        None => input(path),
    }
}

/// A certificate may be larger than memory, so it is read as it is needed.
pub(crate) fn open_certificate(path: &Path) -> Result<File, Error> {
    File::open(path).map_err(|cause| {
        Error::new(
            ErrorKind::Io,
            format!("cannot read it: {cause}; check the path"),
        )
        .in_file(path.display())
    })
}

impl SiteFiles {
    pub fn inputs(&self) -> Vec<Input<'static>> {
        let own = [&self.file]
            .into_iter()
            .chain(&self.streets)
            .chain(&self.roots)
            .chain(&self.obstacles);
        own.map(|path| layered_input(path)).collect()
    }

    pub fn options(&self) -> Result<ReadOptions, Error> {
        let mut options = ReadOptions::new();
        for (field, header) in &self.column {
            options = options.column(field, header)?;
        }
        if let Some(system) = &self.crs {
            options = options.crs(system)?;
        }
        if let Some(encoding) = &self.encoding {
            options = options.encoding(encoding)?;
        }
        if let Some(mark) = self.decimal {
            options = options.decimal(mark);
        }
        if let Some(sheet) = &self.sheet {
            options = options.sheet(sheet);
        }
        Ok(set(options, self.layer.as_ref(), ReadOptions::layer))
    }

    pub fn site(&self, watch: &Watch) -> Result<Site, Error> {
        let options = self.options()?;
        let streets: Vec<Input> = self
            .streets
            .iter()
            .map(|path| layered_input(path))
            .collect();
        let mut site = Site::read_along(&layered_input(&self.file), &streets, &options, watch)?;
        for path in &self.obstacles {
            site.read_obstacles(&layered_input(path), &options, watch)?;
        }
        for path in &self.roots {
            site.read_roots(&layered_input(path), &options, watch)?;
        }
        Ok(site)
    }
}

/// Applies a setter if its option was given.
fn set<B, T>(base: B, given: Option<T>, setter: impl FnOnce(B, T) -> B) -> B {
    match given {
        Some(value) => setter(base, value),
        None => base,
    }
}

fn unless_empty<T: Clone>(list: &[T]) -> Option<Vec<T>> {
    Some(list.to_vec()).filter(|list| !list.is_empty())
}

impl Network {
    /// What was given, over `base`.
    pub fn scenario(&self, prices: &Prices, base: Scenario) -> Result<Scenario, Error> {
        let junctions = self.junctions.map(|added| {
            if added == AddedJunctions::Given {
                Junctions::Given
            } else {
                Junctions::Corners
            }
        });
        let mut scenario = set(base, prices.cable_cost, Scenario::cable_cost);
        scenario = set(scenario, prices.trench_cost, Scenario::trench_cost);
        scenario = set(scenario, prices.soft_cost, Scenario::soft_cost);
        scenario = set(scenario, self.max_edge, Scenario::max_edge);
        scenario = set(scenario, self.max_roots, Scenario::max_roots);
        scenario = set(scenario, self.cables, Scenario::cables);
        scenario = set(scenario, self.opening_cost, Scenario::opening_cost);
        scenario = set(scenario, junctions, Scenario::junctions);
        scenario = set(scenario, unless_empty(&self.root), Scenario::roots);
        scenario = set(
            scenario,
            unless_empty(&self.require),
            Scenario::required_edges,
        );
        scenario = set(
            scenario,
            unless_empty(&self.forbid),
            Scenario::forbidden_edges,
        );
        scenario = set(
            scenario,
            unless_empty(&self.existing),
            Scenario::existing_edges,
        );
        scenario = set(scenario, self.snap, Scenario::snap);
        scenario = set(scenario, self.max_drop, Scenario::max_drop);
        scenario = set(scenario, self.drops, Scenario::drops);
        scenario = set(scenario, self.drop_cost, Scenario::drop_cost);
        let rules: Vec<_> = self
            .trench_factor
            .iter()
            .flat_map(|given| given.0.clone())
            .collect();
        scenario = set(scenario, unless_empty(&rules), Scenario::trench_factors);
        let limits = &self.limits;
        scenario = set(scenario, limits.max_cables, Scenario::max_cables);
        scenario = set(
            scenario,
            limits.sizes.clone().map(|sizes| sizes.0),
            Scenario::sizes,
        );
        scenario = set(scenario, limits.root_capacity, Scenario::root_capacity);
        scenario = set(scenario, limits.max_feeders, Scenario::max_feeders);
        scenario = set(scenario, limits.reach, Scenario::reach);
        scenario = set(
            scenario,
            limits.no_crossings.then_some(true),
            Scenario::no_crossings,
        );
        scenario.check()?;
        Ok(scenario)
    }

    /// The scenario that a proof records, which must agree with whatever was given.
    pub fn recorded_in(&self, prices: &Prices, certificate: &Path) -> Result<Scenario, Error> {
        let in_file = |error: Error| error.in_file(certificate.display());
        let recorded = recorded_scenario(open_certificate(certificate)?).map_err(in_file)?;
        if let Err(error) = recorded.check() {
            return Err(in_file(Error::new(
                ErrorKind::Rejected,
                format!("line 1: {error}"),
            )));
        }
        self.scenario(prices, recorded.clone())?
            .check_recorded_as(&recorded)
            .map_err(in_file)?;
        Ok(recorded)
    }

    pub fn proposes_forks(&self) -> bool {
        self.junctions == Some(AddedJunctions::Auto)
    }

    /// For commands that need one fixed graph.
    pub fn refuse_forks(&self, command: &str) -> Result<(), Error> {
        if !self.proposes_forks() {
            return Ok(());
        }
        let reason = format!(
            "--junctions auto proposes forks during a solve, so {command} cannot use it; use \
             --junctions corners"
        );
        Err(Error::new(ErrorKind::Input, reason))
    }
}

impl Search {
    pub fn options(&self) -> Options {
        let mut options = if self.textbook {
            Options::textbook()
        } else {
            Options::new()
        };
        if self
            .formulation
            .is_some_and(|formulation| formulation != Formulation::Directed)
        {
            options = options.method(Method::Lp);
        }
        options = set(options, self.formulation, Options::formulation);
        options = set(options, self.method, Options::method);
        options = set(options, self.lp, Options::lp);
        options = set(options, self.time_limit, Options::time_limit);
        options = set(options, self.total_time_limit, Options::total_time_limit);
        options = set(options, self.node_limit, Options::node_limit);
        options = set(options, self.memory_limit, Options::memory_limit);
        options = set(options, self.gap, Options::gap);
        options = set(options, self.threads, Options::threads);
        options = set(options, self.sectors, Options::sectors);
        options = set(options, self.node_order, Options::node_order);
        options = set(options, self.branching, Options::branching);
        for (techniques, on) in [(&self.with, true), (&self.without, false)] {
            for &technique in techniques {
                options = options.technique(technique, on);
            }
        }
        options.seed(self.seed)
    }
}
