//! The `duals` step: each row is checked to hold for every solution, and then taken off the costs.
//!
//! Sizes: a dual is at most 2^62, and there are at most 2^20 rows. A count's coefficient is at most
//! 2^41, and a length's at most 2^58 before it is divided by 2^32. So a choice's cost stays below
//! 2^124, and only the sums over all vertices need checking.

mod paths;

use super::choices::{Choice, Choices};
use super::{Decision, geometry};
use crate::certificate::check::model::{Kind, Model, ids};
use crate::certificate::check::{Check, ensure, number};
use crate::certificate::{LENGTH_DUAL_SHIFT, RowRecord};
use crate::problem::Role;
use std::rc::Rc;

const MOST_ROWS: usize = 1 << 20;
const MOST_PARTS: u32 = 1 << 16;

/// Some of a node's choices, with what the rows so far have left of their costs.
pub(super) struct Reduced<'a> {
    model: &'a Model<'a>,
    choices: &'a Choices,
    pub left: Vec<Choice>,
    /// Places in `left`. Those by vertex are of real arcs.
    by_arc: Vec<std::ops::Range<usize>>,
    by_head: Vec<Vec<usize>>,
    by_tail: Vec<Vec<usize>>,
    shares: Vec<Vec<usize>>,
    /// By vertex: that of its unused arc.
    unused: Vec<Option<usize>>,
    /// The sum of each dual times its row's right side.
    pub sides: i128,
    /// By vertex, what a unit of its detour costs, times 2^32.
    pub detour_price: Vec<i128>,
    /// Zero between rows.
    marks: Vec<i128>,
}

pub(super) fn down(product: i128) -> i128 {
    product >> LENGTH_DUAL_SHIFT
}

fn up(product: i128) -> i128 {
    -down(-product)
}

/// The function g of a load cut.
fn rounding([numerator, denominator, step]: [u32; 3]) -> Check<impl Fn(i128) -> i128> {
    ensure!(
        denominator <= MOST_PARTS
            && (1..denominator).contains(&numerator)
            && (1..denominator).contains(&step),
        "its fraction or its step is out of range"
    );
    let [numerator, denominator, step] = [numerator, denominator, step].map(i64::from);
    Ok(move |cables: i128| {
        let scaled = numerator * cables as i64;
        i128::from(step * scaled.div_euclid(denominator) + step.min(scaled.rem_euclid(denominator)))
    })
}

impl<'a> Reduced<'a> {
    pub fn new(model: &'a Model, choices: &'a Choices, left: Vec<Choice>) -> Self {
        let (graph, count) = (&choices.graph, choices.graph.vertices.len());
        let mut by_arc = vec![0..0; graph.arcs.len()];
        let [mut by_head, mut by_tail, mut shares] = [(); 3].map(|()| vec![Vec::new(); count]);
        let mut unused = vec![None; count];
        for (place, choice) in left.iter().enumerate() {
            let (arc, own) = (&graph.arcs[choice.arc], &mut by_arc[choice.arc]);
            if let Some(terminal) = choice.share_of {
                shares[terminal as usize].push(place);
                continue;
            }
            *own = if own.end == 0 { place } else { own.start }..place + 1;
            if arc.kind != Kind::Unused {
                by_head[arc.head as usize].push(place);
                by_tail[arc.tail as usize].push(place);
            } else {
                unused[arc.head as usize] = Some(place);
            }
        }
        Self {
            model,
            choices,
            left,
            by_arc,
            by_head,
            by_tail,
            shares,
            unused,
            sides: 0,
            detour_price: vec![0; count],
            marks: vec![0; count],
        }
    }

    fn cables(&self, vertex: u32) -> i128 {
        self.choices.graph.vertices[vertex as usize].1
    }

    pub fn take_off(
        &mut self,
        flow: &[i64],
        rows: &[(i64, RowRecord)],
        decisions: &[Rc<Decision>],
    ) -> Check<()> {
        let graph = &self.choices.graph;
        ensure!(
            flow.len() + 1 == graph.vertices.len(),
            "it needs one dual of flow a vertex"
        );
        ensure!(rows.len() <= MOST_ROWS, "it has more than 2^20 rows");
        let flow: Vec<i128> = [0]
            .iter()
            .chain(flow)
            .map(|&dual| number(dual))
            .collect::<Check<_>>()?;
        self.sides += graph
            .vertices
            .iter()
            .zip(&flow)
            .map(|(vertex, dual)| vertex.1 * dual)
            .sum::<i128>();
        for choice in &mut self.left {
            let arc = &graph.arcs[choice.arc];
            choice.per_cable -= flow[arc.head as usize] - flow[arc.tail as usize];
        }
        for (index, (dual, row)) in rows.iter().enumerate() {
            ensure!(*dual >= 0, "row {index} has a negative dual");
            self.take_off_row(number(*dual)?, row, decisions)
                .map_err(|why| format!("row {index}: {why}"))?;
        }
        Ok(())
    }

    /// Takes `amount` off each choice on these arcs whose class starts at `least` or above.
    fn count(&mut self, arcs: impl IntoIterator<Item = usize>, least: i128, amount: i128) {
        for arc in arcs {
            for choice in self.left[self.by_arc[arc].clone()]
                .iter_mut()
                .filter(|choice| choice.least >= least)
            {
                choice.fixed -= amount;
            }
        }
    }

    fn vertices(&self, gaps: &[u32]) -> Check<Vec<u32>> {
        ids(gaps)?
            .map(|id| {
                self.choices
                    .graph
                    .find_vertex(id.min(u32::MAX.into()) as u32)
            })
            .collect()
    }

    fn opening(&self, root: u32) -> Check<usize> {
        let graph = &self.choices.graph;
        graph.find_arc(
            2 * (self.model.problem.edge_count() as u64 + u64::from(graph.find_vertex(root)?) - 1),
        )
    }

    fn check_cables_of(&self, terminal: u32) -> Check<()> {
        ensure!(
            self.cables(self.choices.graph.find_vertex(terminal)?) > 0,
            "vertex {terminal} has no cables"
        );
        Ok(())
    }

    fn check_shares_of(&self, terminal: u32) -> Check<()> {
        self.choices.graph.find_vertex(terminal)?;
        ensure!(
            self.choices.has_shares && self.cables(terminal) > 0,
            "vertex {terminal} has no shares"
        );
        Ok(())
    }

    fn take_off_row(
        &mut self,
        dual: i128,
        row: &RowRecord,
        decisions: &[Rc<Decision>],
    ) -> Check<()> {
        let (problem, graph) = (self.model.problem, &self.choices.graph);
        match row {
            RowRecord::Required(edge) => {
                ensure!(
                    (*edge as usize) < problem.edge_count() && problem.network.edge(*edge).required,
                    "edge {edge} is not required"
                );
                self.count(self.choices.arcs_along(*edge), 0, dual);
                self.sides += dual;
            }
            RowRecord::Feeders(root) => {
                let most = problem
                    .limits_at(self.model.point(graph.find_vertex(*root)?))
                    .max_feeders;
                let most = most.ok_or("the vertex has no limit on feeders")?;
                self.at_most_leaving(dual, *root, most.into());
            }
            RowRecord::Branches(terminal) => {
                self.at_most_leaving(dual, *terminal, self.most_branches(*terminal)?)
            }
            RowRecord::Onward(terminal, from, to) => self.onward(dual, *terminal, [*from, *to])?,
            RowRecord::Roots => {
                self.at_most_leaving(dual, 0, graph.openings.ok_or("there is no limit on roots")?)
            }
            RowRecord::Across(edge, vertex, string) => {
                let vertex = self.model.point(graph.find_vertex(*vertex)?);
                geometry::check_across(problem, *edge, vertex, string)?;
                for &dug in string.iter().chain([edge]) {
                    self.count(self.choices.arcs_along(dug), 0, -dual);
                }
                self.sides -= dual * string.len() as i128;
            }
            RowRecord::Decision(depth) => {
                let decision = decisions
                    .get(*depth as usize)
                    .ok_or("the node has no such decision")?;
                let (sign, side) = if decision.is_reached {
                    (1, decision.count)
                } else {
                    (-1, 1 - decision.count)
                };
                self.count(decision.arcs.iter().copied(), decision.least, sign * dual);
                self.sides += dual * side;
            }
            RowRecord::Load(set, numerator, denominator, step) => {
                let rounded = rounding([*numerator, *denominator, *step])?;
                self.across_border(dual, &self.vertices(set)?, |cables| cables, rounded);
            }
            RowRecord::Weighed(weights, set, numerator, denominator, step) => {
                let rounded = rounding([*numerator, *denominator, *step])?;
                self.weighed(dual, weights, &self.vertices(set)?, rounded)?;
            }
            RowRecord::Balance(weights, vertex, is_positive) => {
                let signed = |amount: i128| if *is_positive { amount } else { -amount };
                self.weighed(dual, weights, &[graph.find_vertex(*vertex)?], signed)?;
            }
            RowRecord::Feed(id, least) => {
                let (fed, least) = (self.choices.trench((*id).into())?, i128::from(*least));
                self.count([fed], least, -dual);
                let (fed, enough) = (&graph.arcs[fed], least + self.cables(graph.arcs[fed].tail));
                for &place in &self.by_head[fed.tail as usize] {
                    let choice = &mut self.left[place];
                    if graph.arcs[choice.arc].tail != fed.head && choice.most >= enough {
                        choice.fixed -= dual;
                    }
                }
            }
            RowRecord::Entry(set, terminal) => self.entry(dual, set, *terminal)?,
            RowRecord::Clique(gaps) => {
                self.count(geometry::clique(problem, self.choices, gaps)?, 0, -dual);
                self.sides -= dual;
            }
            RowRecord::Overlong(path) => self.overlong(dual, path)?,
            RowRecord::Path(terminal, vertices, heights, by_shares) => {
                self.path(dual, *terminal, (vertices, heights), *by_shares)?
            }
            RowRecord::Detours => {
                for choice in self
                    .left
                    .iter_mut()
                    .filter(|choice| graph.arcs[choice.arc].kind == Kind::Trench)
                {
                    choice.per_cable -= up(dual * self.choices.detour[choice.arc]);
                    ensure!(choice.per_cable >= -(1 << 99), "its dual is too large");
                }
                self.detour_price
                    .iter_mut()
                    .zip(&graph.vertices)
                    .for_each(|(price, vertex)| *price += dual * vertex.1);
            }
            RowRecord::Shares(root) => {
                ensure!(self.choices.has_shares, "there are no shares");
                let opening = self.opening(*root)?;
                for choice in self.left.iter_mut().filter(|choice| choice.arc == opening) {
                    match choice.share_of {
                        Some(terminal) => {
                            choice.fixed += dual * graph.vertices[terminal as usize].1
                        }
                        None => choice.per_cable -= dual,
                    }
                }
            }
            RowRecord::Opened(terminal, root) => {
                self.check_shares_of(*terminal)?;
                let opening = self.opening(*root)?;
                self.count([opening], 0, dual);
                for &place in &self.shares[*terminal as usize] {
                    self.left[place].fixed += if self.left[place].arc == opening {
                        dual
                    } else {
                        0
                    };
                }
            }
        }
        Ok(())
    }

    fn at_most_leaving(&mut self, dual: i128, vertex: u32, most: i128) {
        self.sides -= dual * most;
        for &place in &self.by_tail[vertex as usize] {
            self.left[place].fixed += dual;
        }
    }

    fn most_branches(&self, terminal: u32) -> Check<i128> {
        let point = self.model.point(self.choices.graph.find_vertex(terminal)?);
        let most = self.model.problem.limits_at(point).max_branches;
        Ok(most.ok_or("the vertex has no limit on branches")?.into())
    }

    /// Each branch counts its cables above `from`, up to `to`. That adds up to most if as many
    /// branches as possible have just `to`, and one more has the rest.
    fn onward(&mut self, dual: i128, terminal: u32, [from, to]: [u32; 2]) -> Check<()> {
        ensure!(from < to, "its range is empty");
        let (branches, own) = (self.most_branches(terminal)?, self.cables(terminal));
        let [from, to] = [from, to].map(i128::from);
        let counted = |cables: i128| cables.clamp(from, to) - from;
        for &place in &self.by_head[terminal as usize] {
            let onward = self.left[place].most - own;
            let most = match onward / to {
                full if full >= branches => branches * counted(to),
                full => full * counted(to) + counted(onward % to),
            };
            self.left[place].fixed -= dual * most;
        }
        for &place in &self.by_tail[terminal as usize] {
            self.left[place].fixed += dual * counted(self.left[place].least);
        }
        Ok(())
    }

    fn weighed(
        &mut self,
        dual: i128,
        weights: &[u32],
        set: &[u32],
        rounded: impl Fn(i128) -> i128,
    ) -> Check<()> {
        let (measure, points) = (
            self.choices.measure(weights)?,
            self.model.problem.vertices(),
        );
        let is_root = |&vertex: &u32| points[self.model.point(vertex) as usize].role == Role::Root;
        ensure!(!set.iter().any(is_root), "its set has a root");
        self.across_border(dual, set, |cables| measure.of(cables), rounded);
        Ok(())
    }

    /// What enters the set, less what leaves it, is its own. Each amount is `measured`, and then
    /// `rounded` with its sign.
    fn across_border(
        &mut self,
        dual: i128,
        set: &[u32],
        measured: impl Fn(i128) -> i128,
        rounded: impl Fn(i128) -> i128,
    ) {
        let arcs = &self.choices.graph.arcs;
        set.iter()
            .for_each(|&vertex| self.marks[vertex as usize] = 1);
        for &vertex in set {
            for &place in self.by_head[vertex as usize]
                .iter()
                .chain(&self.unused[vertex as usize])
            {
                let choice = &mut self.left[place];
                if self.marks[arcs[choice.arc].tail as usize] == 0 {
                    choice.fixed -= dual * rounded(measured(choice.most));
                }
            }
            for &place in &self.by_tail[vertex as usize] {
                let choice = &mut self.left[place];
                if self.marks[arcs[choice.arc].head as usize] == 0 {
                    choice.fixed -= dual * rounded(-measured(choice.least));
                }
            }
        }
        set.iter()
            .for_each(|&vertex| self.marks[vertex as usize] = 0);
        self.sides += dual
            * rounded(
                set.iter()
                    .map(|&vertex| measured(self.cables(vertex)))
                    .sum(),
            );
    }
}
