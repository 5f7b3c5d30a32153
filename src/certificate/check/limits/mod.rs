//! The second section of a proof, which minds the limits on the layout.

mod choices;
mod duals;
mod geometry;
mod sums;
mod total;

use super::model::Model;
use super::{Check, MOST_BYTES, NO_LAYOUT, UNKNOWN, Verdict, draws, ensure, layout, number};
use crate::certificate::{LARGEST, LimitRecord, RowRecord, Step};
use choices::Choices;
use duals::Reduced;
use std::rc::Rc;

/// The duals are taken off about so many choices at a time, to bound the memory.
const CHOICES_A_BATCH: usize = 1 << 20;

pub(super) struct Section<'a> {
    model: Model<'a>,
    /// The bound of the first section, on this one's scale.
    known: i128,
    /// What sets up the choices. They are listed only when a step needs them.
    setting: LimitRecord,
    choices: Option<Choices>,
    /// Each after its parent.
    nodes: Vec<Node>,
    /// The bytes in nodes.
    held: usize,
    /// It takes over at a `blocks` step.
    by_draws: Option<draws::Search<'a>>,
}

struct Node {
    parent: usize,
    open: Option<State>,
    bound: i128,
    ceiling: i128,
    /// The least bound of its two branches, once it has them.
    below: Option<i128>,
}

#[derive(Clone, Default)]
struct State {
    /// A bit for each choice that it has lost.
    lost: Vec<u64>,
    decisions: Vec<Rc<Decision>>,
}

/// There are at least `count` choices on the arcs whose classes start at `least` or above; or fewer.
struct Decision {
    arcs: Rc<[usize]>,
    least: i128,
    count: i128,
    is_reached: bool,
}

impl State {
    fn bytes(&self) -> usize {
        size_of_val(&self.lost[..]) + size_of_val(&self.decisions[..])
    }
}

impl<'a> Section<'a> {
    /// `proven` is the bound of the first section, on the scale of its `model`.
    pub fn new(model: &Model<'a>, proven: i128, setting: LimitRecord) -> Check<Self> {
        let (own, proven) = (
            model.rescaled(setting.exponent, setting.unit)?,
            proven.clamp(0, LARGEST.into()),
        );
        let shift = setting.exponent - model.exponent;
        let known = if shift < 0 {
            proven >> shift.unsigned_abs().min(127)
        } else {
            proven << shift.min(63)
        };
        let mut section = Self {
            model: own,
            known,
            setting,
            choices: None,
            nodes: Vec::new(),
            held: 0,
            by_draws: None,
        };
        section.open(0, State::default())?;
        Ok(section)
    }

    fn open(&mut self, parent: usize, state: State) -> Check<()> {
        self.held += size_of::<Node>() + state.bytes();
        ensure!(
            self.held <= MOST_BYTES,
            "the tree is larger than this checker holds"
        );
        self.nodes.push(Node {
            parent,
            open: Some(state),
            bound: UNKNOWN,
            ceiling: NO_LAYOUT,
            below: None,
        });
        Ok(())
    }

    fn close(&mut self, node: u32) -> Check<State> {
        let state = self
            .nodes
            .get_mut(node as usize)
            .and_then(|node| node.open.take());
        let state = state.ok_or_else(|| format!("node {node} is not open"))?;
        self.held -= state.bytes();
        Ok(state)
    }

    fn take_choices(&mut self) -> Check<Choices> {
        self.choices
            .take()
            .map_or_else(|| Choices::new(&self.model, &self.setting), Ok)
    }

    pub fn apply(&mut self, step: Step) -> Check<Option<Verdict>> {
        let ends_section = matches!(
            step,
            Step::End { .. } | Step::NoLayout {} | Step::Limit { .. }
        );
        if let Some(search) = self.by_draws.as_mut().filter(|_| !ends_section) {
            return search.apply(step).map(|()| None);
        }
        match step {
            Step::Blocks { blocks } => {
                ensure!(
                    self.choices.is_none(),
                    "it must be the first step of its section"
                );
                self.close(0)?;
                self.by_draws = Some(draws::Search::new(&self.model, &blocks)?);
            }
            Step::Limit(record) => {
                let proven = self.proven()?.max(self.known);
                *self = Self::new(&self.model, proven, record)?;
            }
            Step::Duals {
                node,
                flow,
                rows,
                value,
                cutoff,
            } => self.duals(node, (&flow, &rows), number(value)?, number(cutoff)?)?,
            Step::Divide {
                node,
                arcs,
                least,
                count,
            } => {
                let (state, choices) = (self.close(node)?, self.take_choices()?);
                let arcs: Rc<[usize]> = self.choices.insert(choices).graph.find_arcs(&arcs)?.into();
                // Any node below may hold these, so they count to the end.
                self.held += size_of_val(&*arcs) + 2 * size_of::<Decision>();
                self.nodes[node as usize].below = Some(NO_LAYOUT);
                for is_reached in [true, false] {
                    let mut child = state.clone();
                    child.decisions.push(Rc::new(Decision {
                        arcs: arcs.clone(),
                        least: least.into(),
                        count: count.into(),
                        is_reached,
                    }));
                    self.open(node as usize, child)?;
                }
            }
            Step::Close { node } => _ = self.close(node)?,
            Step::End {
                arcs,
                cost,
                bound,
                optimal,
            } => {
                let proven = self.proven()?.max(self.known);
                return layout::verdict(
                    &self.model,
                    proven,
                    &arcs,
                    (cost, number(bound)?, optimal),
                )
                .map(Some);
            }
            Step::NoLayout {} => {
                let proven = self.proven()?;
                let is_refuted = match &self.by_draws {
                    Some(search) => search.has_overloaded_bridge(),
                    None => proven > self.take_choices()?.dearest(),
                };
                ensure!(is_refuted, "the steps do not rule out every layout");
                let (cost, lower_bound) = (f64::INFINITY, f64::INFINITY);
                return Ok(Some(Verdict {
                    cost,
                    lower_bound,
                    optimal: false,
                    exact: false,
                    infeasible: true,
                    steps: 0,
                }));
            }
            _ => return Err("it does not hold under limits".into()),
        }
        Ok(None)
    }

    fn duals(
        &mut self,
        node: u32,
        (flow, rows): (&[i64], &[(i64, RowRecord)]),
        value: i128,
        cutoff: i128,
    ) -> Check<()> {
        let (mut state, choices) = (self.close(node)?, self.take_choices()?);
        state.lost.resize(choices.all.len().div_ceil(64), 0);
        let left: Vec<u32> = (0..choices.all.len() as u32)
            .filter(|index| state.lost[*index as usize / 64] >> (index % 64) & 1 == 0)
            .collect();
        let mut total = total::Total::new(&choices);
        let mut rest = &left[..];
        loop {
            let batch;
            (batch, rest) = rest.split_at(rest.len().min(CHOICES_A_BATCH));
            let batch = batch.iter().map(|&index| choices.get(index as usize));
            let mut reduced = Reduced::new(&self.model, &choices, batch.collect());
            reduced.take_off(flow, rows, &state.decisions)?;
            total.add(reduced);
            if rest.is_empty() {
                break;
            }
        }
        let bound = total.bound()?;
        // A cost rounds up to a multiple of the unit. This is the greatest that stays below a limit.
        let below = |limit: i128| limit - 1 - (limit - 1).rem_euclid(self.model.unit);
        ensure!(
            value <= 0 || bound > below(value),
            "the duals prove {}, not {}",
            self.model.real(bound.clamp(0, LARGEST.into())),
            self.model.real(value)
        );
        let most_extra = below(cutoff) - bound;
        for (&index, &cost) in left.iter().zip(&total.costs) {
            let extra = cost - total.cheapest_beside(&choices.get(index as usize));
            state.lost[index as usize / 64] |= u64::from(extra > most_extra) << (index % 64);
        }
        self.held += state.bytes();
        let node = &mut self.nodes[node as usize];
        (node.bound, node.ceiling, node.open) =
            (node.bound.max(value), node.ceiling.min(cutoff), Some(state));
        self.choices = Some(choices);
        Ok(())
    }

    fn proven(&mut self) -> Check<i128> {
        if let Some(search) = &mut self.by_draws {
            return search.proven();
        }
        let mut proven = UNKNOWN;
        for index in (0..self.nodes.len()).rev() {
            let Node {
                parent,
                ref open,
                bound,
                ceiling,
                below,
            } = self.nodes[index];
            ensure!(open.is_none(), "node {index} was never closed");
            proven = bound.max(below.unwrap_or(UNKNOWN)).min(ceiling);
            self.nodes[parent].below = self.nodes[parent].below.map(|least| least.min(proven));
        }
        Ok(proven)
    }
}
