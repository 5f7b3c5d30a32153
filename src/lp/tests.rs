//! The two engines against each other, and an engine that lies.

use super::simplex::Simplex;
use super::*;
use fastrand::Rng;

fn random_lp(random: &mut Rng) -> (Vec<Column>, Vec<Row>) {
    // Small whole numbers make degenerate vertices and dependent rows common.
    let whole = random.bool();
    let number = |random: &mut Rng, size: i32| {
        f64::from(random.i32(-size..=size)) + if whole { 0.0 } else { random.f64() }
    };
    let columns: Vec<Column> = (0..random.usize(1..25))
        .map(|_| {
            let lower = f64::from(random.i32(-1..=0));
            Column {
                cost: number(random, 3),
                lower,
                upper: lower + f64::from(random.i32(0..4)),
            }
        })
        .collect();
    let inside: Vec<f64> = columns
        .iter()
        .map(|column| {
            if random.bool() {
                column.lower
            } else {
                column.upper
            }
        })
        .collect();
    let mut rows: Vec<Row> = Vec::new();
    for _ in 0..random.usize(0..30) {
        let terms = (0..columns.len() as u32).filter_map(|column| {
            Some((column, number(random, 2))).filter(|term| term.1 != 0.0 && random.u8(..3) == 0)
        });
        let mut row = Row::equal(terms.collect(), 0.0);
        let through = row.activity(&inside)
            + if random.u8(..12) == 0 {
                number(random, 6)
            } else {
                0.0
            };
        (row.lower, row.upper) = [
            (through, through),
            (through, f64::INFINITY),
            (f64::NEG_INFINITY, through + 1.0),
            (through - 1.0, through),
        ][random.usize(..4)];
        rows.extend(std::iter::repeat_n(
            row,
            1 + usize::from(random.u8(..10) == 0),
        ));
    }
    (columns, rows)
}

fn loaded(kind: LpEngine, columns: &[Column], rows: &[Row]) -> Box<dyn Engine> {
    let mut engine = kind.start(columns.to_vec());
    rows.iter().for_each(|row| engine.add_row(row));
    engine
}

/// Solves, and checks an optimum by duality: a feasible point whose cost meets the bound from the
/// duals.
fn certified(engine: &mut dyn Engine, columns: &[Column], rows: &[Row]) -> Option<f64> {
    let watch = Watch::unlimited();
    match engine.solve(usize::MAX, &watch) {
        Solved::Infeasible => return None,
        end => assert_eq!(end, Solved::Optimal),
    }
    let within =
        |value: f64, lower: f64, upper: f64| value >= lower - 1e-6 && value <= upper + 1e-6;
    assert!(
        rows.iter()
            .all(|row| within(row.activity(engine.values()), row.lower, row.upper))
    );
    assert!(
        columns
            .iter()
            .zip(engine.values())
            .all(|(column, &value)| within(value, column.lower, column.upper))
    );
    let bound = bound_from_duals(columns, rows.iter(), &engine.duals(&watch).unwrap());
    assert!(
        (bound - engine.objective()).abs() < 1e-6,
        "bound {bound}, objective {}",
        engine.objective()
    );
    Some(engine.objective())
}

fn assert_same(ours: Option<f64>, theirs: Option<f64>, seed: u64) {
    assert_eq!(ours.is_some(), theirs.is_some(), "seed {seed}");
    assert!(
        (ours.unwrap_or(0.0) - theirs.unwrap_or(0.0)).abs() < 1e-6,
        "seed {seed}: {ours:?} against {theirs:?}"
    );
}

fn by_minilp(columns: &[Column], rows: &[Row]) -> Option<f64> {
    let mut engine = loaded(LpEngine::Minilp, columns, rows);
    match engine.solve(usize::MAX, &Watch::unlimited()) {
        Solved::Infeasible => None,
        end => Some(engine.objective()).inspect(|_| assert_eq!(end, Solved::Optimal)),
    }
}

#[test]
fn the_simplex_agrees_with_minilp_on_random_lps() {
    let mut infeasible = 0;
    for seed in 0..2000 {
        let (columns, rows) = random_lp(&mut Rng::with_seed(seed));
        let ours = certified(
            loaded(LpEngine::Simplex, &columns, &rows).as_mut(),
            &columns,
            &rows,
        );
        assert_same(ours, by_minilp(&columns, &rows), seed);
        infeasible += usize::from(ours.is_none());
    }
    assert!(
        (200..1800).contains(&infeasible),
        "{infeasible} were infeasible"
    );
}

#[test]
fn warm_starts_survive_rows_and_bounds_that_come_and_go() {
    for (seed, kind) in (0..400).map(|seed| {
        (
            seed,
            if seed % 4 == 0 {
                LpEngine::Minilp
            } else {
                LpEngine::Simplex
            },
        )
    }) {
        let mut random = Rng::with_seed(seed);
        let (mut columns, mut waiting) = random_lp(&mut random);
        let (mut engine, mut rows) = (kind.start(columns.clone()), Vec::new());
        for _ in 0..8 {
            let keep: Vec<bool> = rows.iter().map(|_| random.u8(..6) != 0).collect();
            engine.retain_rows(&keep);
            rows = rows
                .into_iter()
                .zip(keep)
                .filter(|(_, keep)| *keep)
                .map(|(row, _)| row)
                .collect();
            for row in waiting.drain(..waiting.len().min(4)) {
                engine.add_row(&row);
                rows.push(row);
            }
            let changed = random.usize(..columns.len());
            columns[changed].upper = columns[changed].lower + f64::from(random.u8(..5));
            engine.set_bounds(changed, columns[changed].lower, columns[changed].upper);
            assert_same(
                certified(engine.as_mut(), &columns, &rows),
                by_minilp(&columns, &rows),
                seed,
            );
        }
    }
}

#[test]
fn any_basis_is_a_start_even_a_singular_one() {
    for seed in 0..500 {
        let mut random = Rng::with_seed(seed);
        let (columns, rows) = random_lp(&mut random);
        let mut standings = |count: usize| {
            (0..count)
                .map(|_| [Standing::Basic, Standing::AtLower, Standing::AtUpper][random.usize(..3)])
                .collect()
        };
        let mut engine = loaded(LpEngine::Simplex, &columns, &rows);
        engine.set_basis(&Basis {
            columns: standings(columns.len()),
            rows: standings(rows.len()),
        });
        assert_same(
            certified(engine.as_mut(), &columns, &rows),
            by_minilp(&columns, &rows),
            seed,
        );
    }
}

#[test]
fn any_duals_give_a_valid_bound() {
    for seed in 0..500 {
        let mut random = Rng::with_seed(seed);
        let (columns, rows) = random_lp(&mut random);
        let duals: Vec<f64> = rows
            .iter()
            .map(|_| [0.0, random.f64() - 0.5, 1e300, f64::NAN][random.usize(..4)])
            .collect();
        assert!(
            bound_from_duals(&columns, rows.iter(), &duals)
                <= by_minilp(&columns, &rows).unwrap_or(f64::INFINITY) + 1e-9,
            "seed {seed}"
        );
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault {
    AlwaysFails,
    ClaimsInfeasible,
    InflatesObjective,
    GarblesDuals,
    GarblesPoint,
}

thread_local! {
    /// While set, every engine started on this thread has the fault.
    pub(crate) static FAULT: std::cell::Cell<Option<Fault>> = const { std::cell::Cell::new(None) };
}

pub(super) struct Faulty {
    fault: Fault,
    inner: Simplex,
    garbled: Vec<f64>,
    random: Rng,
}

impl Faulty {
    pub fn new(fault: Fault, inner: Simplex) -> Self {
        Self {
            fault,
            garbled: inner.values().to_vec(),
            inner,
            random: Rng::with_seed(1),
        }
    }

    fn nonsense(&mut self) -> f64 {
        [0.0, 1.0, self.random.f64(), -3.0, 1e30, f64::NAN][self.random.usize(..6)]
    }
}

impl Engine for Faulty {
    fn add_row(&mut self, row: &Row) {
        self.inner.add_row(row);
    }

    fn retain_rows(&mut self, keep: &[bool]) {
        self.inner.retain_rows(keep);
    }

    fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        self.inner.set_bounds(column, lower, upper);
    }

    fn solve(&mut self, iterations: usize, watch: &Watch) -> Solved {
        self.garbled = (0..self.garbled.len()).map(|_| self.nonsense()).collect();
        match self.fault {
            Fault::AlwaysFails => Solved::Failed,
            Fault::ClaimsInfeasible => Solved::Infeasible,
            _ => self.inner.solve(iterations, watch),
        }
    }

    fn values(&self) -> &[f64] {
        if matches!(self.fault, Fault::GarblesPoint) {
            &self.garbled
        } else {
            self.inner.values()
        }
    }

    fn objective(&self) -> f64 {
        self.inner.objective()
            + if matches!(self.fault, Fault::InflatesObjective) {
                1e6
            } else {
                0.0
            }
    }

    fn duals(&mut self, watch: &Watch) -> Option<Vec<f64>> {
        let duals = self.inner.duals(watch)?;
        Some(if matches!(self.fault, Fault::GarblesDuals) {
            duals.iter().map(|_| self.nonsense()).collect()
        } else {
            duals
        })
    }
}
