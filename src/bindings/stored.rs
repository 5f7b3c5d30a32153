//! A result as text, from which it is made again on its site with no search.

use super::Worker;
use crate::certificate::RecordedOptions;
use crate::error::{Error, Result, bad_input};
use crate::jobs::{Recipe, Solved};
use crate::problem::{Layout, Limit, Link};
use crate::solver::Unlimited;
use crate::{Outcome, Status};
use serde::{Deserialize, Serialize};

const STATUSES: [Status; 9] = [
    Status::Optimal,
    Status::Feasible,
    Status::TimeLimit,
    Status::NodeLimit,
    Status::GapLimit,
    Status::MemoryLimit,
    Status::SizeLimit,
    Status::PrecisionLimit,
    Status::Interrupted,
];
const LIMITS: [Limit; 6] = [
    Limit::Cables,
    Limit::RootCapacity,
    Limit::Feeders,
    Limit::Reach,
    Limit::Crossings,
    Limit::Branches,
];
/// Trigonometry differs between machines in its last bits, and so may a cost, by this share.
const DRIFT: f64 = 1e-9;

/// Pickled results hold it, so it may gain members and lose none.
#[derive(Serialize, Deserialize)]
struct Stored {
    options: RecordedOptions,
    /// Each trench's edge and ends, numbered as in a certificate.
    links: Vec<[u32; 3]>,
    cost: f64,
    status: String,
    lower_bound: f64,
    relaxation: Option<f64>,
    nodes: u64,
    cuts: u64,
    seconds: f64,
    /// The cost without limits, and the limits which that layout breaks.
    unlimited: Option<(f64, Vec<String>)>,
    /// Whether no revenue counts, as in the plan of a rollout.
    #[serde(default)]
    waives_revenues: bool,
}

impl Solved {
    pub fn stored(&self) -> String {
        let outcome = &self.outcome;
        let words = |limits: &[Limit]| limits.iter().map(|limit| limit.word().to_owned()).collect();
        let stored = Stored {
            options: self.problem.scenario.clone().into(),
            links: outcome
                .layout
                .links()
                .iter()
                .map(|link| [link.edge, link.from, link.to])
                .collect(),
            cost: outcome.layout.cost,
            status: outcome.status.as_str().to_owned(),
            lower_bound: outcome.lower_bound,
            relaxation: outcome.relaxation,
            nodes: outcome.nodes,
            cuts: outcome.cuts,
            seconds: outcome.seconds,
            waives_revenues: self.problem.has_revenues()
                && outcome.layout.revenue + outcome.layout.lost_revenue == 0.0,
            unlimited: outcome
                .unlimited
                .as_ref()
                .map(|found| (found.cost, words(&found.broken))),
        };
        serde_json::json!(stored).to_string()
    }

    /// A status holds for one graph, so the layout must fit the site and cost what it did.
    pub fn restore(recipe: &Recipe, text: &str, worker: &Worker) -> Result<Self> {
        const CHANGED: &str = "the stored result does not fit its site as this release reads it; solve the site again";
        let stored: Stored = serde_json::from_str(text)
            .map_err(|cause| Error::input(format!("the stored result is damaged: {cause}")))?;
        let watch = worker.watch();
        let site = recipe.site(&watch)?;
        let problem = site.problem_within(&stored.options.into(), &watch)?;
        let links: Vec<Link> = stored
            .links
            .iter()
            .map(|&[edge, from, to]| Link { edge, from, to })
            .collect();
        let status = STATUSES
            .into_iter()
            .find(|status| status.as_str() == stored.status);
        let Some(status) = status.filter(|_| links.iter().all(|link| problem.has_link(link)))
        else {
            bad_input!("{CHANGED}");
        };
        let problem = match stored.waives_revenues {
            true => problem.settled_on(&Layout::priced(&problem, &links)),
            false => problem,
        };
        let layout = Layout::priced(&problem, &links);
        // A result that an earlier release stored may have a crossing at a point.
        let mut lenient = problem.clone();
        lenient.scenario.limits.no_crossings = false;
        if lenient.check_layout(&layout).is_err()
            || (layout.cost - stored.cost).abs() > DRIFT * stored.cost
        {
            bad_input!("{CHANGED}");
        }
        let unlimited = stored.unlimited.map(|(cost, words)| Unlimited {
            cost,
            broken: LIMITS
                .into_iter()
                .filter(|limit| words.iter().any(|word| word == limit.word()))
                .collect(),
        });
        let outcome = Outcome {
            status,
            layout,
            lower_bound: stored.lower_bound,
            relaxation: stored.relaxation,
            nodes: stored.nodes,
            cuts: stored.cuts,
            seconds: stored.seconds,
            unlimited,
        };
        Ok(Self {
            site,
            problem,
            outcome,
        })
    }
}
