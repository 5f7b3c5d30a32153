//! The formulations written out in full, as MPS or LP files for other solvers.
//!
//! Vertex 0 is a source that feeds the roots, and vertex `v + 1` is the site's point `v`. Names
//! hold numbers only.

mod limits;

use crate::error::{Error, Result, bad_input};
use crate::problem::Problem;
use crate::solver::{Formulation, dominated_ids};
use sprs::TriMatI;
use std::collections::HashSet;
use std::io::Write;

const MOST_COLUMNS: usize = 20_000_000;

#[derive(Default)]
pub(super) struct Milp {
    columns: Vec<Column>,
    /// Each with `E` for equal or `L` for at most, and its right side.
    rows: Vec<(char, f64)>,
    entries: Vec<(u32, u32, f64)>,
}

/// Never negative.
struct Column {
    name: String,
    cost: f64,
    binary: bool,
}

struct Arc {
    tail: usize,
    head: usize,
    cable: f64,
    /// The edge's index, unless it opens a root.
    edge: Option<u32>,
    /// The column that digs it.
    trench: usize,
}

impl Milp {
    pub fn new(problem: &Problem, formulation: Formulation, drop_dominated: bool) -> Result<Self> {
        let needed: Vec<bool> = [false]
            .into_iter()
            .chain(problem.network.needed())
            .collect();
        let cables: Vec<f64> = [0.0]
            .into_iter()
            .chain(problem.vertices().iter().map(|vertex| vertex.demand.into()))
            .collect();
        let wanted: Vec<bool> = [false]
            .into_iter()
            .chain(problem.network.wanted())
            .collect();
        let terminals: Vec<usize> = (0..wanted.len()).filter(|&vertex| wanted[vertex]).collect();
        let mut balances = Vec::new();
        let flows = if formulation == Formulation::Mfgctp {
            2
        } else {
            terminals.len().max(1)
        };
        if 2 * problem.edge_count() * flows > MOST_COLUMNS {
            bad_input!(
                "the model would have more than {MOST_COLUMNS} columns; set ⟦--max-edge⟧, or use \
                 ⟦--formulation mfgctp⟧"
            );
        }
        let dropped = if drop_dominated {
            dominated_ids(problem)?.into_iter().collect()
        } else {
            HashSet::new()
        };
        let mut milp = Self::default();
        let arcs = milp.trenches(problem, formulation == Formulation::Directed, &dropped);
        let dug = milp.columns.len();
        let all_cables: f64 = cables.iter().sum();
        match formulation {
            Formulation::Mfgctp => _ = milp.flow("x", &arcs, 1.0, all_cables, &cables),
            _ => {
                for &terminal in &terminals {
                    let demands: Vec<f64> = (0..needed.len())
                        .map(|vertex| f64::from(vertex == terminal))
                        .collect();
                    let first = milp.flow(
                        &format!("x{terminal}"),
                        &arcs,
                        cables[terminal],
                        1.0,
                        &demands,
                    );
                    balances.push((terminal, first + terminal - 1));
                }
            }
        }
        if problem.has_limits {
            milp.limits(problem, &arcs, &terminals)?;
        }
        let is_plain = problem.network.roots().count() == 1
            && cables.iter().filter(|&&cables| cables == 0.0).count() == 2
            && !terminals.is_empty();
        if formulation == Formulation::Directed {
            let first = milp.rows.len();
            milp.rows.extend(
                wanted[1..]
                    .iter()
                    .map(|&wanted| (if wanted { 'E' } else { 'L' }, 1.0)),
            );
            arcs.iter()
                .for_each(|arc| milp.entry(first + arc.head - 1, arc.trench, 1.0));
            // A terminal that is left out is not entered, and needs no flow.
            for (terminal, balance) in balances.into_iter().filter(|own| !needed[own.0]) {
                let left_out = milp.column(
                    format!("out{terminal}"),
                    problem.revenue(terminal as u32 - 1),
                    true,
                );
                milp.entry(first + terminal - 1, left_out, 1.0);
                milp.entry(balance, left_out, 1.0);
            }
        } else if is_plain {
            milp.row(
                'E',
                needed.len() as f64 - 1.0,
                (0..dug).map(|column| (column, 1.0)),
            );
        } else {
            milp.tree_on_used_vertices(&arcs, dug, &needed);
        }
        Ok(milp)
    }

    fn column(&mut self, name: String, cost: f64, binary: bool) -> usize {
        self.columns.push(Column { name, cost, binary });
        self.columns.len() - 1
    }

    fn entry(&mut self, row: usize, column: usize, factor: f64) {
        self.entries.push((row as u32, column as u32, factor));
    }

    fn row(&mut self, sense: char, side: f64, terms: impl IntoIterator<Item = (usize, f64)>) {
        self.rows.push((sense, side));
        terms
            .into_iter()
            .for_each(|(column, factor)| self.entry(self.rows.len() - 1, column, factor));
    }

    /// The binary columns, with the rows for required edges and for the limit on roots.
    fn trenches(&mut self, problem: &Problem, directed: bool, dropped: &HashSet<u32>) -> Vec<Arc> {
        let roots: Vec<u32> = problem.network.roots().collect();
        let mut arcs = Vec::new();
        for (index, edge) in (0..).zip(problem.network.all_edges()) {
            let ((cable, dig), first) = (problem.costs(&edge), self.columns.len());
            for (id, from, to) in [
                (2 * index, edge.from, edge.to),
                (2 * index + 1, edge.to, edge.from),
            ] {
                if roots != [to] && problem.network.may_lead(from, to) && !dropped.contains(&id) {
                    if directed || self.columns.len() == first {
                        self.column(
                            if directed {
                                format!("z{id}")
                            } else {
                                format!("y{index}")
                            },
                            dig,
                            true,
                        );
                    }
                    arcs.push(Arc {
                        tail: from as usize + 1,
                        head: to as usize + 1,
                        cable,
                        edge: Some(index),
                        trench: self.columns.len() - 1,
                    });
                }
            }
            if edge.required {
                self.row(
                    'E',
                    1.0,
                    (first..self.columns.len()).map(|column| (column, 1.0)),
                );
            }
        }
        let first = self.columns.len();
        for root in roots.into_iter().map(|root| root as usize) {
            let trench = self.column(
                format!("open{}", root + 1),
                problem.vertices()[root].opening_cost,
                true,
            );
            arcs.push(Arc {
                tail: 0,
                head: root + 1,
                cable: 0.0,
                edge: None,
                trench,
            });
        }
        if let Some(limit) = problem.scenario.max_roots {
            self.row(
                'L',
                limit.into(),
                (first..self.columns.len()).map(|column| (column, 1.0)),
            );
        }
        arcs
    }

    /// A flow that meets `demands`, with at most `capacity` in a dug trench. Returns the balance
    /// row of vertex 1.
    fn flow(
        &mut self,
        name: &str,
        arcs: &[Arc],
        cables: f64,
        capacity: f64,
        demands: &[f64],
    ) -> usize {
        let first = self.rows.len();
        self.rows
            .extend(demands[1..].iter().map(|&demand| ('E', demand)));
        for (index, arc) in arcs.iter().enumerate() {
            let column = self.column(format!("{name}_{index}"), cables * arc.cable, false);
            self.entry(first + arc.head - 1, column, 1.0);
            if arc.tail != 0 {
                self.entry(first + arc.tail - 1, column, -1.0);
            }
            if index == 0 || arcs[index - 1].trench != arc.trench {
                self.row('L', 0.0, [(arc.trench, -capacity)]);
            }
            self.entry(self.rows.len() - 1, column, 1.0);
        }
        first
    }

    /// Where vertices are optional: one more flow connects the used ones, and they have one trench
    /// each.
    fn tree_on_used_vertices(&mut self, arcs: &[Arc], dug: usize, needed: &[bool]) {
        let balance = self.flow(
            "reach",
            arcs,
            0.0,
            needed.len() as f64,
            &vec![0.0; needed.len()],
        );
        let first = self.columns.len();
        for (vertex, &needed) in needed.iter().enumerate().skip(1) {
            let used = self.column(format!("used{vertex}"), 0.0, true);
            self.entry(balance + vertex - 1, used, -1.0);
            if needed {
                self.row('E', 1.0, [(used, 1.0)]);
            }
        }
        self.row(
            'E',
            0.0,
            (0..dug)
                .map(|column| (column, 1.0))
                .chain((first..self.columns.len()).map(|column| (column, -1.0))),
        );
    }

    fn matrix(&self) -> TriMatI<f64, u32> {
        let mut matrix =
            TriMatI::with_capacity((self.rows.len(), self.columns.len()), self.entries.len());
        self.entries
            .iter()
            .filter(|entry| entry.2 != 0.0)
            .for_each(|&(row, column, factor)| {
                matrix.add_triplet(row as usize, column as usize, factor)
            });
        matrix
    }

    pub fn write(&self, as_mps: bool, output: &mut dyn Write) -> Result<()> {
        if as_mps {
            self.write_mps(output)
        } else {
            self.write_lp(output)
        }
        .map_err(|cause| Error::io("write the model", cause))
    }

    fn write_mps(&self, output: &mut dyn Write) -> std::io::Result<()> {
        writeln!(output, "NAME cabletrench\nROWS\n N cost")?;
        self.rows
            .iter()
            .enumerate()
            .try_for_each(|(row, (sense, _))| writeln!(output, " {sense} r{row}"))?;
        writeln!(output, "COLUMNS")?;
        let mut in_integers = false;
        for (column, entries) in self
            .columns
            .iter()
            .zip(self.matrix().to_csc::<usize>().outer_iterator())
        {
            if std::mem::replace(&mut in_integers, column.binary) != column.binary {
                writeln!(
                    output,
                    "    MARKER 'MARKER' '{}'",
                    if column.binary { "INTORG" } else { "INTEND" }
                )?;
            }
            writeln!(output, "    {} cost {:?}", column.name, column.cost)?;
            entries.iter().try_for_each(|(row, factor)| {
                writeln!(output, "    {} r{row} {factor}", column.name)
            })?;
        }
        writeln!(
            output,
            "{}RHS",
            if in_integers {
                "    MARKER 'MARKER' 'INTEND'\n"
            } else {
                ""
            }
        )?;
        self.rows
            .iter()
            .enumerate()
            .filter(|(_, row)| row.1 != 0.0)
            .try_for_each(|(row, (_, side))| writeln!(output, "    RHS r{row} {side}"))?;
        writeln!(output, "BOUNDS")?;
        self.columns
            .iter()
            .filter(|column| column.binary)
            .try_for_each(|column| writeln!(output, " BV BOUND {}", column.name))?;
        writeln!(output, "ENDATA")
    }

    fn write_lp(&self, output: &mut dyn Write) -> std::io::Result<()> {
        let sum = |output: &mut dyn Write, terms: &mut dyn Iterator<Item = (usize, f64)>| {
            let mut terms = terms.enumerate().peekable();
            if terms.peek().is_none() {
                write!(output, " 0 {}", self.columns[0].name)?;
            }
            terms.try_for_each(|(place, (column, factor))| {
                write!(
                    output,
                    "{} {} {:?} {}",
                    if place % 6 == 5 { "\n" } else { "" },
                    if factor < 0.0 { '-' } else { '+' },
                    factor.abs(),
                    self.columns[column].name
                )
            })
        };
        write!(output, "Minimize\n cost:")?;
        sum(
            output,
            &mut self.columns.iter().map(|column| column.cost).enumerate(),
        )?;
        writeln!(output, "\nSubject To")?;
        for (row, (entries, (sense, side))) in self
            .matrix()
            .to_csr::<usize>()
            .outer_iterator()
            .zip(&self.rows)
            .enumerate()
        {
            write!(output, " r{row}:")?;
            sum(
                output,
                &mut entries.iter().map(|(column, &factor)| (column, factor)),
            )?;
            writeln!(output, " {} {side}", if *sense == 'E' { "=" } else { "<=" })?;
        }
        writeln!(output, "Binary")?;
        self.columns
            .iter()
            .filter(|column| column.binary)
            .try_for_each(|column| writeln!(output, " {}", column.name))?;
        writeln!(output, "End")
    }
}
