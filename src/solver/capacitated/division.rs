//! What to branch on: something that a layout has a whole number of, and the point does not.

use super::{Choices, Relaxation, Row, Selection, Solution, Start, Tally};
use crate::model::{Kind, Model};
use crate::solver::Branching;
use crate::solver::context::Context;
use crate::solver::tuning::cuts::WHOLE;
use crate::solver::tuning::limited::{LONG_STREET, TRIAL_ITERATIONS};
use crate::sorting::Order;
use crate::trace::Subject;
use ordered_float::OrderedFloat;

/// The two children have a tally of at least `count`, and below it.
pub struct Division {
    pub tally: Tally,
    pub count: u32,
    pub value: f64,
    /// For the trace: an arc that it is about, and what it counts.
    pub arc: u32,
    pub subject: Option<Subject>,
}

/// The scores that trials have given on the way to a node, by what was tried.
#[derive(Clone, Default)]
pub struct History(Vec<(Option<Subject>, u32, f64)>);

impl History {
    fn score(&self, division: &Division) -> Option<f64> {
        self.0
            .iter()
            .find(|tried| (&tried.0, tried.1) == division.key())
            .map(|tried| tried.2)
    }

    fn learn(&mut self, division: &Division, score: f64) {
        self.0.retain(|tried| (&tried.0, tried.1) != division.key());
        self.0
            .push((division.subject.clone(), division.key().1, score));
    }
}

impl Division {
    fn new(subject: Option<Subject>, tally: Tally, value: f64) -> Option<Self> {
        let is_fractional = (value - value.round()).abs() > WHOLE;
        Some(Self {
            arc: *tally.arcs.first().filter(|_| is_fractional)?,
            count: value.ceil() as u32,
            subject,
            tally,
            value,
        })
    }

    fn key(&self) -> (&Option<Subject>, u32) {
        (
            &self.subject,
            if self.subject.is_some() { 0 } else { self.arc },
        )
    }

    /// From 0 at a whole value, to 1 half way between two.
    fn fractionality(&self) -> f64 {
        2.0 * (self.value - self.value.round()).abs()
    }

    pub fn row(&self, depth: u32, is_reached: bool) -> Row {
        Row::Decision {
            depth,
            tally: self.tally.clone(),
            count: self.count,
            is_reached,
        }
    }
}

/// `None` if the point is whole in every way.
pub fn divide(
    context: &Context,
    choices: &Choices,
    (relaxation, left, start): (&mut Relaxation, &Selection, &Start),
    point: &Solution,
    history: &mut History,
    (trials, cutoff): (usize, i128),
) -> Option<Division> {
    let model = context.model;
    let mut kinds = [
        of_arcs(choices, point),
        of_directions(choices, point),
        of_sets(left, start, point),
        of_sizes(model, choices, left, point),
        of_feeders(choices, left, point),
    ];
    if context.options.branching == Branching::MostFractional {
        return kinds
            .into_iter()
            .find_map(|kind| {
                kind.into_iter()
                    .max_by(|a, b| a.0.fractionality().total_cmp(&b.0.fractionality()))
            })
            .map(|best| best.0);
    }
    // Half the trials go to what did well before, and the rest to the most promising of each kind.
    let mut known = Vec::new();
    for kind in &mut kinds {
        known.extend(
            kind.extract_if(.., |own| history.score(&own.0).is_some())
                .map(|own| own.0),
        );
        kind.order_by(|a, b| (a.1 * a.0.fractionality()).total_cmp(&(b.1 * b.0.fractionality())));
    }
    let promise =
        |division: &Division| history.score(division).unwrap_or(0.0) * division.fractionality();
    known.order_by(|a, b| promise(b).total_cmp(&promise(a)));
    let mut rest = known.split_off(known.len().min(trials / 2));
    let mut candidates = known;
    while candidates.len() < trials && kinds.iter().any(|kind| !kind.is_empty()) {
        candidates.extend(kinds.iter_mut().filter_map(|kind| Some(kind.pop()?.0)));
    }
    candidates.append(&mut rest);
    candidates.truncate(trials);
    if candidates.len() > 1 {
        let (value, rows): (f64, Vec<Row>) = (
            relaxation.value(),
            candidates.iter().map(|own| own.row(0, true)).collect(),
        );
        let gap = (cutoff as f64 - value).max(1.0);
        for (candidate, reached) in candidates
            .iter()
            .zip(relaxation.try_each(&rows, TRIAL_ITERATIONS))
        {
            let [down, up] = reached.map(|reached| (reached - value).clamp(1e-3 * gap, gap));
            history.learn(candidate, down * up);
        }
    }
    let score = |division: &Division| history.score(division).unwrap_or(0.0);
    candidates
        .into_iter()
        .min_by(|a, b| score(b).total_cmp(&score(a)))
}

/// Each candidate comes with a guess at how much it matters, beside others of its kind.
type Candidates = Vec<(Division, f64)>;

/// Whether a trench is dug, either way; a root is opened; or a junction is left out.
fn of_arcs(choices: &Choices, point: &Solution) -> Candidates {
    let mut candidates = Vec::new();
    for own in point.by_arc() {
        let column = own[0].0;
        let back = choices.reverse[column.arc as usize];
        if back < column.arc && point.dug[back as usize] > 0.0 {
            continue;
        }
        let mut arcs = vec![column.arc.min(back), column.arc.max(back)];
        arcs.dedup();
        let value = arcs.iter().map(|&arc| point.dug[arc as usize]).sum();
        let subject = (column.kind == Kind::Trench).then(|| {
            Subject::Trench([
                column.tail.min(column.head) - 1,
                column.tail.max(column.head) - 1,
            ])
        });
        let weight = if column.kind == Kind::Opening {
            f64::MAX
        } else {
            own.iter()
                .map(|(column, value)| value * column.cost as f64)
                .sum::<f64>()
                / point.dug[column.arc as usize]
                + 1.0
        };
        candidates.extend(
            Division::new(subject, Tally { arcs, least: 0 }, value).map(|own| (own, weight)),
        );
    }
    candidates
}

/// Which way a trench leads. Along a street that is fed from both ends, all arcs have one value, and
/// the one in the middle parts the ways to cut that street most evenly.
fn of_directions(choices: &Choices, point: &Solution) -> Candidates {
    let mut arcs = Vec::new();
    for own in point.by_arc() {
        let (arc, back) = (own[0].0.arc, choices.reverse[own[0].0.arc as usize]);
        let (value, of_back) = (point.dug[arc as usize], point.dug[back as usize]);
        if back != arc
            && of_back > WHOLE
            && (value, arc) < (of_back, back)
            && value + of_back > 1.0 - WHOLE
        {
            let load: f64 = own
                .iter()
                .map(|(column, value)| value * f64::from(column.load))
                .sum();
            arcs.push(((value / WHOLE).round() as u32, OrderedFloat(load), arc));
        }
    }
    arcs.sort_unstable();
    let middle = |alike: &[(u32, OrderedFloat<f64>, u32)]| {
        let arc = alike[alike.len() / 2].2;
        Some((
            Division::new(
                None,
                Tally {
                    arcs: vec![arc],
                    least: 0,
                },
                point.dug[arc as usize],
            )?,
            alike.len() as f64,
        ))
    };
    arcs.chunk_by(|a, b| a.0 == b.0)
        .flat_map(|alike| alike.chunks(alike.len().div_ceil(3).max(LONG_STREET)))
        .filter_map(middle)
        .collect()
}

fn tallied(point: &Solution, arcs: Vec<u32>) -> (Tally, f64) {
    let value = arcs.iter().map(|&arc| point.dug[arc as usize]).sum();
    (Tally { arcs, least: 0 }, value)
}

/// How many trenches enter the set of a load cut.
fn of_sets(left: &Selection, start: &Start, point: &Solution) -> Candidates {
    let mut sets: Vec<&Vec<u32>> = Vec::new();
    for (row, stance, _) in &start.rows {
        if let Row::Load { set, .. } = &**row
            && !stance.is_basic()
            && set.len() > 1
            && !sets.contains(&set)
        {
            sets.push(set);
        }
    }
    let candidate = |set: &Vec<u32>| {
        let enters = |column: &&super::Column| {
            column.kind != Kind::Unused && set.binary_search(&column.tail).is_err()
        };
        let inside = point
            .support
            .iter()
            .filter(|entry| set.binary_search(&entry.0.head).is_ok());
        let value: f64 = inside
            .filter(|entry| enters(&&entry.0))
            .map(|entry| entry.1)
            .sum();
        if (value - value.round()).abs() < 0.2 {
            return None;
        }
        let arcs = set
            .iter()
            .flat_map(|&vertex| left.arcs_into(vertex))
            .filter(enters)
            .map(|column| column.arc);
        let subject = Subject::Entering(set.iter().map(|vertex| vertex - 1).collect());
        let (tally, value) = tallied(point, arcs.collect());
        Some((Division::new(Some(subject), tally, value)?, value.recip()))
    };
    sets.into_iter().filter_map(candidate).collect()
}

/// Whether the trench into a vertex is of a larger size.
fn of_sizes(model: &Model, choices: &Choices, left: &Selection, point: &Solution) -> Candidates {
    let price =
        |load: u32| model.problem.scenario.trench_cost * model.problem.size_factor(load.into());
    let mut candidates = Vec::new();
    for own in point.support.chunk_by(|a, b| a.0.head == b.0.head) {
        let head = own[0].0.head;
        let mut loads: Vec<u32> = own
            .iter()
            .filter(|entry| entry.0.kind == Kind::Trench)
            .map(|entry| entry.0.least)
            .collect();
        loads.sort_unstable();
        let jump = |pair: &[u32]| price(pair[1]) - price(pair[0]);
        let Some(pair) = loads
            .windows(2)
            .filter(|pair| jump(pair) > 0.0)
            .max_by(|a, b| jump(a).total_cmp(&jump(b)))
        else {
            continue;
        };
        let starts = choices
            .loads
            .iter()
            .map(|end| end + 1)
            .filter(|start| (pair[0] + 1..=pair[1]).contains(start));
        let rise = |&start: &u32| price(start) - price(start - 1);
        let least = starts
            .max_by(|a, b| rise(a).total_cmp(&rise(b)))
            .unwrap_or(pair[1]);
        let arcs = left
            .arcs_into(head)
            .filter(|column| column.kind == Kind::Trench)
            .map(|column| column.arc)
            .collect();
        let counted = own
            .iter()
            .filter(|entry| entry.0.kind == Kind::Trench && entry.0.least >= least);
        let subject = Subject::Load {
            vertex: head - 1,
            cables: least,
        };
        let division = Division::new(
            Some(subject),
            Tally { arcs, least },
            counted.map(|entry| entry.1).sum(),
        );
        candidates.extend(division.map(|own| (own, jump(pair))));
    }
    candidates
}

/// How many trenches leave a root.
fn of_feeders(choices: &Choices, left: &Selection, point: &Solution) -> Candidates {
    let of_root = |opening: u32| {
        let root = choices.graph.arcs[opening as usize].head;
        let mut arcs: Vec<u32> = left.leaving(root).map(|(_, column)| column.arc).collect();
        arcs.dedup();
        let (tally, value) = tallied(point, arcs);
        Some((
            Division::new(Some(Subject::Feeders(root - 1)), tally, value)?,
            1.0,
        ))
    };
    choices.openings().filter_map(of_root).collect()
}
