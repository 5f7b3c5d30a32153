//! The lazy rows of an LP: adding, ageing and restoring them.

use crate::lp::{Basis, Engine, Row, Standing};
use crate::model::{self, Graph};
use crate::solver::record::{Journal, Traced};
use crate::solver::tuning::cuts::OLD_AGE;
use crate::trace::{Family, TraceDetail};
use std::collections::HashMap;
use std::sync::Arc;

/// A cut with more room than this is slack.
const SLACK: f64 = 1e-6;

pub struct Cut {
    pub row: Row,
    pub family: Family,
    pub terminal: u32,
    /// Whether its dual must become multipliers of the terminal. If not, the arborescence accounts
    /// for it.
    pub is_priced: bool,
    /// The vertices that it is about, for traces.
    pub vertices: Vec<u32>,
    /// What one unit of the row stands for in a trace: a real cost, or 1 for a count of trenches.
    pub weight: f64,
}

impl Cut {
    pub fn violation(&self, values: &[f64]) -> f64 {
        self.row.lower - self.row.activity(values)
    }

    pub fn trace(
        &self,
        journal: &mut Journal,
        node: u32,
        graph: &Graph,
        trenches: &[model::Arc],
        values: &[f64],
    ) {
        let label = |&vertex: &u32| graph.labels[vertex as usize];
        let named = |&(column, factor): &(u32, f64)| {
            Some((trenches.get(column as usize)?.id, factor * self.weight))
        };
        let terms = if journal.traces(TraceDetail::Full) {
            &self.row.terms[..]
        } else {
            &[]
        };
        journal.trace(TraceDetail::Steps, node, || Traced::Cut {
            family: self.family,
            terminal: label(&self.terminal),
            violation: self.violation(values) * self.weight,
            vertices: self.vertices.iter().map(label).collect(),
            terms: terms.iter().filter_map(named).collect(),
        });
    }
}

/// The cuts that an LP holds, each with the number of rounds for which it has been slack.
///
/// A slack cut has no dual, so dropping it leaves the bound as it is and makes the simplex quicker.
/// It is kept for a few rounds all the same, as separation would often find it again.
#[derive(Clone)]
pub struct CutPool<C>(Vec<(C, u8)>);

impl<C> Default for CutPool<C> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<C> CutPool<C> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn cuts(&self) -> impl Iterator<Item = &C> {
        self.0.iter().map(|held| &held.0)
    }

    pub fn push(&mut self, cut: C) {
        self.0.push((cut, 0));
    }

    /// The same cuts in another form, as old as they are.
    pub fn map<D>(&self, mut form: impl FnMut(&C) -> D) -> CutPool<D> {
        CutPool(self.0.iter().map(|(cut, age)| (form(cut), *age)).collect())
    }

    /// Counts a round. `is_slack` also gets the cut's place.
    pub fn age(&mut self, is_slack: impl Fn(usize, &C) -> bool) {
        for (place, (cut, age)) in self.0.iter_mut().enumerate() {
            *age = if is_slack(place, cut) {
                age.saturating_add(1)
            } else {
                0
            };
        }
    }

    fn count_at(&self, old_age: u8) -> usize {
        self.0.iter().filter(|held| held.1 >= old_age).count()
    }

    /// Drops the cuts of that age or more. Returns for each whether it stays.
    pub fn drop_at(&mut self, old_age: u8) -> Vec<bool> {
        let stays = self.0.iter().map(|held| held.1 < old_age).collect();
        self.0.retain(|held| held.1 < old_age);
        stays
    }
}

/// An engine whose first rows stay, and whose cuts come and go.
pub struct LazyLp {
    pub engine: Box<dyn Engine>,
    pub model_rows: Vec<Row>,
    pool: CutPool<Arc<Cut>>,
    /// A whole cost is `offset + unit * objective`.
    pub offset: i128,
    pub unit: f64,
}

/// The cuts and basis that a node starts from.
pub struct Snapshot {
    cuts: Vec<Arc<Cut>>,
    basis: Basis,
}

impl LazyLp {
    pub fn new(mut engine: Box<dyn Engine>, model_rows: Vec<Row>, offset: i128, unit: f64) -> Self {
        for row in &model_rows {
            engine.add_row(row);
        }
        Self {
            engine,
            model_rows,
            pool: CutPool::default(),
            offset,
            unit,
        }
    }

    /// The engine's objective as a whole cost. It steers the search, and proves nothing.
    pub fn value(&self) -> f64 {
        self.offset as f64 + self.unit * self.engine.objective()
    }

    /// The rise in the engine's objective that would take it to `cost`.
    pub fn rise_to(&self, cost: i128) -> f64 {
        (cost as f64 - self.value()) / self.unit
    }

    pub fn cuts(&self) -> impl Iterator<Item = &Cut> {
        self.pool.cuts().map(Arc::as_ref)
    }

    pub fn push(&mut self, cut: Arc<Cut>) {
        self.engine.add_row(&cut.row);
        self.pool.push(cut);
    }

    /// Adds a round of cuts, and drops old ones.
    pub fn add(&mut self, cuts: Vec<Cut>) {
        let values = self.engine.values();
        self.pool
            .age(|_, cut| cut.row.activity(values) > cut.row.lower + SLACK);
        // An engine with no basis starts afresh when it loses a row.
        let old = self.pool.count_at(OLD_AGE);
        if old > 0 && (2 * old > self.pool.len() || self.engine.basis().is_some()) {
            let mut keep = vec![true; self.model_rows.len()];
            keep.extend(self.pool.drop_at(OLD_AGE));
            self.engine.retain_rows(&keep);
        }
        for cut in cuts {
            self.push(Arc::new(cut));
        }
    }

    /// The basis, with only the cuts that hold it.
    pub fn snapshot(&self) -> Option<Arc<Snapshot>> {
        let mut basis = self.engine.basis()?;
        let standings = basis.rows.split_off(self.model_rows.len());
        let mut cuts = Vec::new();
        for (cut, standing) in self.pool.cuts().zip(standings) {
            if standing != Standing::Basic {
                cuts.push(cut.clone());
                basis.rows.push(standing);
            }
        }
        Some(Arc::new(Snapshot { cuts, basis }))
    }

    /// Other cuts stay, as slack rows, until they age.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        let (of_model, of_cuts) = snapshot.basis.rows.split_at(self.model_rows.len());
        let mut wanted: HashMap<*const Cut, Standing> = HashMap::new();
        for (cut, &standing) in snapshot.cuts.iter().zip(of_cuts) {
            wanted.insert(Arc::as_ptr(cut), standing);
        }
        let mut rows = of_model.to_vec();
        for cut in self.pool.cuts() {
            rows.push(wanted.remove(&Arc::as_ptr(cut)).unwrap_or(Standing::Basic));
        }
        for cut in &snapshot.cuts {
            if let Some(standing) = wanted.remove(&Arc::as_ptr(cut)) {
                self.push(cut.clone());
                rows.push(standing);
            }
        }
        let columns = snapshot.basis.columns.clone();
        self.engine.set_basis(&Basis { columns, rows });
    }
}
