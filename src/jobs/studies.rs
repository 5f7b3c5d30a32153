//! The commands that take several solves.

use super::host::{checked_outputs, deliver, save};
use super::structures::all_of;
use super::{Call, Host, Product, Settings};
use crate::error::{Result, bad_input};
use crate::listener::warning;
use crate::sorting::Order;
use crate::system::disk;
use crate::{Format, Options, Problem, Report, RolloutGoal, Solver, Watch};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

const USUAL_TOLERANCE: f64 = 0.001;

impl Call {
    pub(super) fn sweep(
        &self,
        host: &dyn Host,
        options: &Options,
        watch: &Watch,
    ) -> Result<Product> {
        let Settings {
            sweeping, files, ..
        } = &self.settings;
        let scenario = self.settings.scenario_without_forks("sweep")?;
        let (mut prices, mut soft_costs) = (all_of(&sweeping.prices), all_of(&sweeping.soft_cost));
        if prices.is_empty() {
            prices = vec![(2.0, 4.0), (4.0, 4.0), (4.0, 2.0)];
        }
        if soft_costs.is_empty() {
            soft_costs = vec![0.0];
        }
        let proof_at = |prices| Some(scenario_path(sweeping.certificate.as_deref()?, prices));
        let mut proofs = Vec::new();
        for &soft in &soft_costs {
            proofs.extend(
                prices
                    .iter()
                    .filter_map(|&(cable, trench)| proof_at((cable, trench, soft))),
            );
        }
        // A scenario that comes twice has an error of its own.
        proofs.order_by(PathBuf::cmp);
        proofs.dedup();
        let proofs: Vec<&Path> = proofs.iter().map(PathBuf::as_path).collect();
        let outputs = checked_outputs(&files.output, Format::STUDY, &proofs, &self.inputs(None))?;
        let (site, problem, _) = self.prepare(scenario, None, &[], watch)?;

        host.expect_result();
        let recorded = Mutex::new(Ok(()));
        let solve = |problem: &Problem, options: &Options| {
            let Some(path) = proof_at(problem.prices()) else {
                return crate::solve(problem, options);
            };
            let mut certificate = host.create(&path)?;
            let solver = Solver::new(problem, options).certificate(&mut certificate);
            let outcome = solver.run()?;
            if let (Err(error), Ok(mut recorded)) = (certificate.finish(), recorded.lock()) {
                *recorded = Err(error);
            }
            Ok(outcome)
        };
        let sweep = crate::sweep_with(&problem, &prices, &soft_costs, options, solve)?;
        deliver(host, &Report::of_sweep(&site, &sweep)?, &outputs)
            .and(recorded.into_inner().unwrap_or(Ok(())))?;
        Ok(Product::Sweep(site, sweep))
    }

    pub(super) fn frontier(
        &self,
        host: &dyn Host,
        options: &Options,
        watch: &Watch,
    ) -> Result<Product> {
        let Settings {
            prices,
            ratios,
            files,
            ..
        } = &self.settings;
        let scenario = self.settings.scenario_without_forks("frontier")?;
        if prices.trench_cost.is_some() {
            warning!(
                "the frontier covers every trench price in ⟦--range⟧, so ⟦--trench-cost⟧ is not used"
            );
        }
        let outputs = checked_outputs(&files.output, Format::STUDY, &[], &self.inputs(None))?;
        let (site, problem, _) = self.prepare(scenario, None, &[], watch)?;

        host.expect_result();
        let range = ratios.range.unwrap_or((0.0, f64::INFINITY));
        let frontier = crate::frontier(&problem, range, options)?;
        deliver(host, &Report::of_frontier(&site, &frontier)?, &outputs)?;
        Ok(Product::Frontier(site, frontier))
    }

    pub(super) fn rollout(
        &self,
        host: &dyn Host,
        options: &Options,
        watch: &Watch,
    ) -> Result<Product> {
        let Settings { phasing, files, .. } = &self.settings;
        let goal = match (phasing.budget, phasing.coverage) {
            (Some(_), Some(_)) => {
                bad_input!("⟦--budget⟧ and ⟦--coverage⟧ each pick a plan; give one of them")
            }
            (None, None) if !phasing.plan.is_empty() => {
                bad_input!("⟦--plan⟧ needs a plan to be picked; give ⟦--budget⟧ or ⟦--coverage⟧")
            }
            (budget, share) => budget
                .map(RolloutGoal::Budget)
                .or(share.map(RolloutGoal::Coverage)),
        };
        goal.map_or(Ok(()), RolloutGoal::check)?;
        let mut scenario = self.settings.scenario_without_forks("rollout")?;
        let (of_plan, inputs) = (
            Vec::from_iter(phasing.plan.iter().map(PathBuf::as_path)),
            self.inputs(None),
        );
        let outputs = checked_outputs(&files.output, Format::ROLLOUT_FILES, &of_plan, &inputs)?;
        let plans = checked_outputs(&phasing.plan, Format::OUTCOME_FILES, &[], &inputs)?;
        // So a terminal that no root can reach is left out, and is no error.
        if scenario.revenue.is_none()
            && self
                .recipe
                .site(watch)?
                .points
                .iter()
                .all(|point| point.revenue.is_none())
        {
            scenario = scenario.revenue(1.0);
        }
        let (site, problem, _) =
            self.prepare(scenario, None, &[&outputs[..], &plans].concat(), watch)?;
        host.expect_result();
        let rollout = crate::rollout(
            &problem,
            phasing.tolerance.unwrap_or(USUAL_TOLERANCE),
            goal,
            options,
        )?;
        let mut written = deliver(host, &Report::of_rollout(&site, &rollout)?, &outputs);
        if let Some((problem, outcome)) = rollout.choice.map(|choice| rollout.plan(choice.step)) {
            written = written.and(save(
                host,
                &Report::of_outcome(&site, &problem, &outcome)?,
                &plans,
            ));
        }
        written.map(|()| Product::Rollout(site, Box::new(rollout)))
    }
}

/// `proof.jsonl.gz` becomes `proof-2-4-10.jsonl.gz`.
fn scenario_path(path: &Path, (cable, trench, soft): (f64, f64, f64)) -> PathBuf {
    let tag = format!("-{cable}-{trench}-{soft}");
    if disk::is_folder(path) {
        return path.join(format!("proof{tag}.jsonl.gz"));
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let (stem, extensions) = name.split_at(name.find('.').unwrap_or(name.len()));
    path.with_file_name(format!("{stem}{tag}{extensions}"))
}
