//! From the settings to the library's options for reading, scenario and options for solving.

use super::Settings;
use super::structures::{Several, Size, all_of};
use super::values::AddedJunctions;
use crate::error::{Error, Result, bad_input};
use crate::system::disk;
use crate::{Formulation, Junctions, Method, Options, ReadOptions, Scenario, recorded_scenario};
use std::io::Read;
use std::path::Path;

/// A certificate may be larger than memory, so it is read as it is needed.
pub(super) fn open_certificate(path: &Path) -> Result<impl Read> {
    let opened = disk::open(path).map_err(|error| error.in_file(path.display()));
    opened.map(|(file, _)| file)
}

/// Applies each setter of `$base` whose option was given.
macro_rules! given {
    ($base:ident: $($setter:ident($value:expr),)*) => {
        $(if let Some(value) = $value {
            $base = $base.$setter(value);
        })*
    };
}

fn unless_empty<T: Clone>(list: &[T]) -> Option<Vec<T>> {
    Some(list.to_vec()).filter(|list| !list.is_empty())
}

impl Settings {
    pub(super) fn read_options(&self) -> Result<ReadOptions> {
        let reading = &self.reading;
        let mut options = ReadOptions::new();
        for (field, header) in &reading.column {
            options = options.column(field, header)?;
        }
        if let Some(system) = &reading.crs {
            options = options.crs(system)?;
        }
        if let Some(encoding) = &reading.encoding {
            options = options.encoding(encoding)?;
        }
        given! { options:
            decimal(reading.decimal),
            sheet(&reading.sheet),
            layer(&reading.layer),
        }
        Ok(options)
    }

    /// What was given, over another `scenario`.
    pub(super) fn scenario(&self, mut scenario: Scenario) -> Result<Scenario> {
        let Self {
            prices,
            network,
            streets,
            limits,
            ..
        } = self;
        let junctions = network.junctions.map(|added| match added {
            AddedJunctions::Given => Junctions::Given,
            AddedJunctions::Corners | AddedJunctions::Auto => Junctions::Corners,
        });
        let roots: Vec<String> = network.root.iter().map(|root| root.0.clone()).collect();
        let factors = streets.trench_factor.iter();
        let factors: Vec<_> = factors.flat_map(|rules| rules.0.clone()).collect();
        let catalogue = |sizes: Several<Size>| sizes.0.into_iter().map(|size| size.0);
        given! { scenario:
            cable_cost(prices.cable_cost),
            trench_cost(prices.trench_cost),
            soft_cost(prices.soft_cost),
            max_edge(network.max_edge),
            clearance(network.clearance),
            ratings(network.ratings.then_some(true)),
            max_roots(network.max_roots),
            cables(network.cables),
            load(network.load),
            revenue(network.revenue),
            opening_cost(network.opening_cost),
            junctions(junctions),
            roots(unless_empty(&roots)),
            required_edges(unless_empty(&network.require)),
            forbidden_edges(unless_empty(&network.forbid)),
            existing_edges(unless_empty(&network.existing)),
            snap(streets.snap),
            max_drop(streets.max_drop),
            drops(streets.drops),
            drop_cost(streets.drop_cost),
            trench_factors(unless_empty(&factors)),
            max_cables(limits.max_cables),
            sizes(limits.sizes.clone().map(catalogue)),
            size_costs(limits.size_costs.clone().map(catalogue)),
            root_capacity(limits.root_capacity),
            max_feeders(limits.max_feeders),
            max_branches(limits.max_branches),
            reach(limits.reach),
            no_crossings(limits.no_crossings.then_some(true)),
        }
        scenario.check()?;
        Ok(scenario)
    }

    /// The scenario that a proof records, which must agree with whatever was given.
    pub(super) fn recorded_in(&self, certificate: &Path) -> Result<Scenario> {
        let in_file = |error: Error| error.in_file(certificate.display());
        let recorded = recorded_scenario(open_certificate(certificate)?).map_err(in_file)?;
        if let Err(error) = recorded.check() {
            return Err(in_file(Error::rejected(error.marked()).at_line(1)));
        }
        self.scenario(recorded.clone())?
            .check_recorded_as(&recorded)
            .map_err(in_file)?;
        Ok(recorded)
    }

    pub(super) fn proposes_forks(&self) -> bool {
        self.network.junctions == Some(AddedJunctions::Auto)
    }

    /// The scenario of a command that needs one fixed graph.
    pub(super) fn scenario_without_forks(&self, command: &str) -> Result<Scenario> {
        if self.proposes_forks() {
            bad_input!(
                "⟦--junctions auto⟧ proposes forks during a solve, so {command} cannot use it; use ⟦--junctions corners⟧"
            );
        }
        self.scenario(Scenario::new())
    }

    pub(super) fn options(&self) -> Options {
        let Self {
            search,
            experiments,
            ..
        } = self;
        let mut options = if experiments.textbook {
            Options::textbook()
        } else {
            Options::new()
        };
        let is_the_papers = search
            .formulation
            .is_some_and(|model| model != Formulation::Directed);
        given! { options:
            method(search.method.or(is_the_papers.then_some(Method::Lp))),
            formulation(search.formulation),
            lp(search.lp),
            time_limit(search.time_limit),
            total_time_limit(search.total_time_limit),
            node_limit(search.node_limit),
            memory_limit(search.memory_limit.map(|bytes| bytes.0)),
            gap(search.gap),
            threads(search.threads),
            seed(search.seed),
            sectors(search.sectors),
            node_order(experiments.node_order),
            branching(experiments.branching),
        }
        for (techniques, on) in [(&experiments.with, true), (&experiments.without, false)] {
            for technique in all_of(techniques) {
                options = options.technique(technique, on);
            }
        }
        options.relaxation_only(self.solving.relaxation)
    }
}
