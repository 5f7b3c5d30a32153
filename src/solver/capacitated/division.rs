//! What to branch on: something that a layout has a whole number of, and the point does not.

use super::{Choices, Relaxation, Row, Selection, Solution, Start, Tally, constraints};
use crate::model::Kind;
use crate::solver::Branching;
use crate::solver::context::Context;
use crate::solver::tolerances::WHOLE;
use crate::solver::tuning::limited::LONG_STREET;
use crate::solver::tuning::search::TRIALS;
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
    /// On how many of the `arcs` are dug. `None` if the point digs a whole number.
    pub fn of_count(subject: Subject, arcs: Vec<u32>, point: &Solution) -> Option<Self> {
        let value = arcs.iter().map(|&arc| point.dug[arc as usize]).sum();
        Self::new(Some(subject), Tally { arcs, least: 0 }, value)
    }

    pub fn new(subject: Option<Subject>, tally: Tally, value: f64) -> Option<Self> {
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
    cutoff: i128,
) -> Option<Division> {
    let mut kinds = vec![
        of_arcs(choices, left, point),
        of_directions(choices, point),
        of_sets(left, start, point),
    ];
    kinds.extend(constraints::ALL.map(|own| own.divisions(context.model, choices, left, point)));
    // While a root is half open, its feeders are half built, and nothing else is worth deciding.
    let opens_root =
        |own: &(Division, f64)| choices.graph.arcs[own.0.arc as usize].kind == Kind::Opening;
    if choices.graph.openings.is_some() && kinds[0].iter().any(opens_root) {
        kinds.truncate(1);
        kinds[0].retain(opens_root);
    }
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
    let mut rest = known.split_off(known.len().min(TRIALS / 2));
    let mut candidates = known;
    while candidates.len() < TRIALS && kinds.iter().any(|kind| !kind.is_empty()) {
        candidates.extend(kinds.iter_mut().filter_map(|kind| Some(kind.pop()?.0)));
    }
    candidates.append(&mut rest);
    candidates.truncate(TRIALS);
    if candidates.len() > 1 {
        let (value, rows): (f64, Vec<Row>) = (
            relaxation.value(),
            candidates.iter().map(|own| own.row(0, true)).collect(),
        );
        let gap = (cutoff as f64 - value).max(1.0);
        for (candidate, reached) in candidates.iter().zip(relaxation.try_each(&rows)) {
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
pub type Candidates = Vec<(Division, f64)>;

/// Whether a trench is dug, either way; a root is opened; or a junction is left out.
fn of_arcs(choices: &Choices, left: &Selection, point: &Solution) -> Candidates {
    let mut candidates = Vec::new();
    for own in point.by_arc() {
        let column = own[0].0;
        let back = choices.reverse[column.arc as usize];
        if back < column.arc && point.dug[back as usize] > 0.0 {
            continue;
        }
        let mut arcs = vec![column.arc.min(back), column.arc.max(back)];
        arcs.dedup();
        let dug = |arcs: &[u32]| arcs.iter().map(|&arc| point.dug[arc as usize]).sum::<f64>();
        // To rule out one of several routes between two points gains little, so that comes last.
        let between = |[tail, head]: [u32; 2]| {
            let parallel = left.arcs_into(head).filter(move |own| own.tail == tail);
            parallel
                .filter(|own| own.kind == Kind::Trench)
                .map(|own| own.arc)
        };
        let ways = [[column.tail, column.head], [column.head, column.tail]];
        let mut parallel: Vec<u32> = ways
            .into_iter()
            .flat_map(between)
            .chain(arcs.clone())
            .collect();
        parallel.sort_unstable();
        parallel.dedup();
        let is_about_pair = parallel.len() == arcs.len() || dug(&parallel) < 1.0 - WHOLE;
        if is_about_pair {
            let is_dug = |&&arc: &&u32| point.dug[arc as usize] > 0.0;
            if parallel.iter().find(is_dug) != Some(&column.arc) {
                continue;
            }
            arcs = parallel;
        }
        let value = dug(&arcs);
        let subject = (column.kind == Kind::Trench && is_about_pair).then(|| {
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

/// How many trenches enter the set of a load cut.
fn of_sets(left: &Selection, start: &Start, point: &Solution) -> Candidates {
    let mut sets: Vec<&Vec<u32>> = Vec::new();
    for (row, stance) in start.rows.cuts() {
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
        Some((
            Division::of_count(subject, arcs.collect(), point)?,
            value.recip(),
        ))
    };
    sets.into_iter().filter_map(candidate).collect()
}
