//! A node's LP. It holds few of the node's columns, and the exact bound prices the rest.
//!
//! One more column, the *big-M column*, meets every row by itself and costs a little more than the
//! best layout. So the LP is never infeasible, and its duals always point to what is missing.

use super::duals::Dual;
use super::{Choices, Row, Selection, Solution};
use crate::certificate::LENGTH_DUAL_SHIFT;
use crate::lp::{self, Basis, Engine, Solved, Standing};
use crate::model::CAP;
use crate::solver::context::Context;
use crate::solver::search::{CutPool, try_both_sides};
use crate::solver::tolerances::{LEAST_CAPACITY, LEAST_WEIGHT};
use crate::solver::tuning::limited::{OLD_AGE, OLD_AGE_WITH_SHARES};
use crate::solver::tuning::search::TRIALS;
use std::sync::Arc;

/// The engine's units: the best layout costs this for each vertex, and the farthest terminal is as
/// many lengths away.
const COST_OF_A_VERTEX: f64 = 10.0;
/// In best layouts: what the big-M column costs, and the most that any column does.
const BIG_M: f64 = 1.05;
const DEAREST_IN_LAYOUTS: f64 = 100.0;
/// In the engine's lengths.
pub const LONGEST_DETOUR: f64 = 1e4;

/// Where a column or a row stood when an LP ended.
#[derive(Clone, Copy)]
pub struct Stance {
    pub standing: Standing,
    edge_weight: f32,
}

impl Stance {
    pub const OF_NEW_COLUMN: Self = Self {
        standing: Standing::AtLower,
        edge_weight: 0.0,
    };
    const OF_NEW_ROW: Self = Self {
        standing: Standing::Basic,
        edge_weight: 0.0,
    };

    pub fn is_basic(self) -> bool {
        self.standing == Standing::Basic
    }
}

/// The columns, rows and basis that an LP starts from.
#[derive(Clone, Default)]
pub struct Start {
    /// By their numbers, in rising order.
    pub columns: Vec<(u32, Stance)>,
    pub rows: CutPool<(Arc<Row>, Stance)>,
    /// Of the big-M column and the detours.
    others: Vec<Stance>,
}

impl Start {
    pub fn add_row(&mut self, row: Arc<Row>) {
        self.rows.push((row, Stance::OF_NEW_ROW));
    }

    /// Counts a round of cuts.
    pub fn drop_old_cuts(&mut self, choices: &Choices) {
        self.drop_at(old_age(choices));
    }

    pub fn drop_slack_cuts(&mut self) {
        self.drop_at(1);
    }

    fn drop_at(&mut self, old_age: u8) {
        self.rows
            .age(|_, (row, stance)| is_slack_cut(row, stance.standing));
        self.rows.drop_at(old_age);
    }

    /// The same cuts, with no columns or basis, and without the branchings.
    pub fn afresh(&self) -> Self {
        let mut start = Self::default();
        for (row, _) in self.rows.cuts() {
            if !matches!(**row, Row::Decision { .. }) {
                start.add_row(row.clone());
            }
        }
        start
    }
}

fn is_slack_cut(row: &Row, standing: Standing) -> bool {
    row.is_cut() && standing == Standing::Basic
}

fn old_age(choices: &Choices) -> u8 {
    if choices.has_shares && !choices.is_sparse() {
        OLD_AGE_WITH_SHARES
    } else {
        OLD_AGE
    }
}

struct Held {
    row: Arc<Row>,
    /// The engine has the row times this.
    scale: f64,
}

/// Its columns are those of the selection, the big-M column, each vertex's detour if there are paths,
/// and some spare ones for trials.
pub struct Relaxation<'a> {
    context: &'a Context<'a>,
    choices: &'a Choices,
    pub selection: Selection,
    engine: Box<dyn Engine>,
    rows: CutPool<Held>,
    /// The whole cost and the whole length that the engine counts as 1.
    cost_unit: f64,
    pub length_unit: f64,
    first_spare: usize,
    marks: Vec<i64>,
}

impl<'a> Relaxation<'a> {
    pub fn new(
        context: &'a Context<'a>,
        choices: &'a Choices,
        start: &Start,
        best_cost: i128,
    ) -> Self {
        let graph = &choices.graph;
        let selection = Selection::new(
            choices,
            start.columns.iter().map(|column| column.0).collect(),
        );
        let of_layout = COST_OF_A_VERTEX * graph.len() as f64;
        let cost_unit = best_cost.max(1) as f64 / of_layout;
        let farthest = graph
            .terminals()
            .map(|vertex| graph.distance[vertex as usize])
            .filter(|&distance| distance < CAP)
            .max();
        let column = |cost: f64, upper: f64| lp::Column {
            cost,
            lower: 0.0,
            upper,
        };
        let cost = |whole: i128| (whole as f64 / cost_unit).min(DEAREST_IN_LAYOUTS * of_layout);
        let mut columns: Vec<_> = selection
            .columns
            .iter()
            .map(|own| column(cost(own.cost), 1.0))
            .collect();
        columns.push(column(BIG_M * of_layout, 1.0));
        columns.extend(
            (0..graph.len())
                .filter(|_| choices.has_paths)
                .map(|_| column(0.0, LONGEST_DETOUR)),
        );
        let first_spare = columns.len();
        columns.extend([column(0.0, graph.len() as f64); TRIALS]);

        let mut stances: Vec<Stance> = start.columns.iter().map(|column| column.1).collect();
        stances.extend(&start.others);
        stances.resize(columns.len(), Stance::OF_NEW_COLUMN);
        stances.extend(start.rows.cuts().map(|held| held.1));
        let mut relaxation = Self {
            context,
            choices,
            selection,
            engine: context.options.lp.start(columns),
            rows: CutPool::default(),
            cost_unit,
            length_unit: farthest.unwrap_or(0).max(1 << 30) as f64 / COST_OF_A_VERTEX,
            first_spare,
            marks: vec![0; graph.len()],
        };
        relaxation.rows = start
            .rows
            .map(|(row, _)| relaxation.add_to_engine(row.clone()));
        let (mut columns, weights): (Vec<_>, Vec<_>) = stances
            .iter()
            .map(|stance| (stance.standing, stance.edge_weight))
            .unzip();
        let rows = columns.split_off(first_spare + TRIALS);
        relaxation.engine.set_basis(&Basis { columns, rows });
        relaxation.engine.resume_pricing(&weights);
        relaxation
    }

    fn big_m(&self) -> usize {
        self.selection.columns.len()
    }

    fn terms(&mut self, row: &Row) -> Vec<(u32, f64)> {
        let (mut terms, columns) = (Vec::new(), &self.selection.columns);
        row.each_term(
            self.choices,
            &self.selection,
            &mut self.marks,
            |place, coefficient| {
                let cables = if matches!(row, Row::Detours) {
                    columns[place].load
                } else {
                    1
                };
                if coefficient != 0 && cables != 0 {
                    terms.push((place as u32, coefficient as f64 * f64::from(cables)));
                }
            },
        );
        terms
    }

    fn add_to_engine(&mut self, row: Arc<Row>) -> Held {
        let (mut terms, side) = (self.terms(&row), row.side(self.choices) as f64);
        let scale = match *row {
            Row::Path { .. } => side.max(LEAST_WEIGHT * self.length_unit).recip(),
            Row::Load { rounding, .. } => f64::from(rounding.step).recip(),
            Row::Onward(ramp) => f64::from(ramp.to - ramp.from).recip(),
            Row::Flow { .. } => f64::from(self.choices.classes.lightest()).recip(),
            _ if row.is_of_lengths() => self.length_unit.recip(),
            _ => 1.0,
        };
        let big_m = self.big_m() as u32;
        terms.extend((side != 0.0).then_some((big_m, side)));
        row.each_detour(self.choices, |vertex, factor| {
            terms.push((big_m + 1 + vertex, factor as f64 * self.length_unit))
        });
        terms.iter_mut().for_each(|term| term.1 *= scale);
        let build = if row.is_equation() {
            lp::Row::equal
        } else {
            lp::Row::at_least
        };
        self.engine.add_row(&build(terms, side * scale));
        Held { row, scale }
    }

    /// Adds a round of cuts, and drops those that have long been slack.
    pub fn add(&mut self, cuts: impl Iterator<Item = Arc<Row>>) {
        self.drop_at(old_age(self.choices));
        for cut in cuts {
            let held = self.add_to_engine(cut);
            self.rows.push(held);
        }
    }

    /// Counts a round of cuts, unless the engine has no basis to tell the slack ones by.
    fn drop_at(&mut self, old_age: u8) {
        if let Some(basis) = self.engine.basis() {
            self.rows
                .age(|place, held| is_slack_cut(&held.row, basis.rows[place]));
            self.engine.retain_rows(&self.rows.drop_at(old_age));
        }
    }

    pub fn solve(&mut self) -> bool {
        self.engine.solve(usize::MAX, self.context.watch) == Solved::Optimal
    }

    /// As a whole cost. It steers the search, and proves nothing.
    pub fn value(&self) -> f64 {
        self.engine.objective() * self.cost_unit
    }

    /// `None` if the LP leans on the big-M column.
    pub fn point(&self) -> Option<Solution> {
        let (values, graph) = (self.engine.values(), &self.choices.graph);
        let rest = 1.0 - values[self.big_m()];
        if rest < 0.5 {
            return None;
        }
        let all = self
            .selection
            .columns
            .iter()
            .zip(values)
            .map(|(&column, value)| (column, value / rest));
        let positive = all.filter(|entry| entry.1 > LEAST_CAPACITY);
        let (support, shares): (Vec<_>, _) =
            positive.partition(|entry| (entry.0.head as usize) < graph.len());
        let mut dug = vec![0.0; graph.arcs.len()];
        support
            .iter()
            .for_each(|(column, value)| dug[column.arc as usize] += value);
        let detours = values[self.big_m() + 1..self.first_spare]
            .iter()
            .map(|detour| detour * self.length_unit / rest);
        Some(Solution {
            support,
            shares,
            dug,
            detours: detours.collect(),
        })
    }

    /// The engine's duals in whole numbers, or none if it has failed.
    pub fn duals(&mut self) -> Vec<Dual> {
        let duals = self.engine.duals(self.context.watch).unwrap_or_default();
        let whole = |held: &Held, dual: f64| {
            let shift = if held.row.is_of_lengths() {
                LENGTH_DUAL_SHIFT
            } else {
                0
            };
            (dual * held.scale * self.cost_unit * (1u64 << shift) as f64).round() as i64
        };
        self.rows
            .cuts()
            .zip(duals)
            .map(|(held, dual)| (held.row.clone(), whole(held, dual)))
            .collect()
    }

    pub fn start(&self) -> Start {
        let basis = self.engine.basis().unwrap_or_else(|| {
            let standing = |&value: &f64| {
                if value > 0.0 {
                    Standing::Basic
                } else {
                    Standing::AtLower
                }
            };
            Basis {
                columns: self.engine.values().iter().map(standing).collect(),
                rows: vec![Standing::AtLower; self.rows.len()],
            }
        });
        let weights = self
            .engine
            .edge_weights()
            .into_iter()
            .chain(std::iter::repeat(0.0));
        let standings = basis.columns.iter().chain(&basis.rows);
        let mut stances: Vec<Stance> = standings
            .zip(weights)
            .map(|(&standing, edge_weight)| Stance {
                standing,
                edge_weight,
            })
            .collect();
        let mut of_rows = stances.split_off(basis.columns.len()).into_iter();
        stances.truncate(self.first_spare);
        Start {
            others: stances.split_off(self.big_m()),
            columns: self
                .selection
                .numbers
                .iter()
                .copied()
                .zip(stances)
                .collect(),
            rows: self.rows.map(|held| {
                (
                    held.row.clone(),
                    of_rows.next().unwrap_or(Stance::OF_NEW_ROW),
                )
            }),
        }
    }

    /// Strong branching: estimates the value with each decision's tally below its count, and at it.
    /// There are at most [`TRIALS`]. The LP is of no further use.
    pub fn try_each(&mut self, decisions: &[Row]) -> Vec<[f64; 2]> {
        let (value, most) = (self.value(), self.choices.graph.len() as f64);
        self.drop_at(1);
        let Some(mut basis) = self.engine.basis() else {
            return vec![[value; 2]; decisions.len()];
        };
        // Each tally gets a column of its own, so that a trial only changes bounds.
        let mut counts = Vec::new();
        for (spare, decision) in (self.first_spare..).zip(decisions) {
            let mut terms = self.terms(decision);
            terms.push((spare as u32, -1.0));
            self.engine.add_row(&lp::Row::equal(terms, 0.0));
            basis.columns[spare] = Standing::Basic;
            basis.rows.push(Standing::AtLower);
            counts.push((spare, decision.side(self.choices) as f64));
        }
        self.engine.set_basis(&basis);
        self.solve();
        let try_one = |(spare, count): (usize, f64)| {
            let reached = try_both_sides(self.context, self.engine.as_mut(), spare, count, most);
            reached.map(|objective| objective * self.cost_unit)
        };
        counts.into_iter().map(try_one).collect()
    }
}
