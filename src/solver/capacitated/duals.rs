//! The exact bound under limits, from any duals of the rows.
//!
//! Every layout meets each row, so taking `dual × (terms − side)` off its cost makes it no dearer.
//! The columns are then independent, and each vertex takes its cheapest choice.

use super::{Choices, Row, Selection, Unlisted};
use crate::certificate::{LARGEST, LENGTH_DUAL_SHIFT, Step, stored};
use crate::model::Scale;
use crate::solver::bound::{ChoiceBound, ProofLog, Proven};
use crate::solver::record::Journal;
use std::sync::Arc;

/// A row and its whole dual. That of a row of lengths is times 2^[`LENGTH_DUAL_SHIFT`].
pub type Dual = (Arc<Row>, i64);

pub struct DualBound {
    duals: Vec<Dual>,
    pub of_choices: ChoiceBound,
    /// For each unlisted arc, no more than the least extra of its columns.
    of_unlisted: Vec<i128>,
}

fn rounded_down(product: i128) -> i128 {
    product >> LENGTH_DUAL_SHIFT
}

fn rounded_up(product: i128) -> i128 {
    -rounded_down(-product)
}

impl DualBound {
    /// Of a node that has left the `selection`, and every column of the `unlisted` arcs.
    pub fn new(
        choices: &Choices,
        (selection, unlisted): (&Selection, &Unlisted),
        mut duals: Vec<Dual>,
    ) -> Self {
        for (row, dual) in &mut duals {
            *dual = (*dual).clamp(if row.is_equation() { -LARGEST } else { 0 }, LARGEST);
        }
        duals.retain(|(row, dual)| {
            *dual != 0 && !matches!(**row, Row::Choose { .. } | Row::Reach { .. })
        });
        let mut value = cost_of_detours(choices, &mut duals);
        let mut extra: Vec<i128> = selection.columns.iter().map(|column| column.cost).collect();
        let mut marks = vec![0; choices.graph.len()];
        for (row, dual) in &duals {
            let times = |coefficient: i64| i128::from(*dual) * i128::from(coefficient);
            if row.is_of_lengths() {
                value += rounded_down(times(row.side(choices)));
                row.each_term(choices, selection, &mut marks, |place, coefficient| {
                    let cables = if matches!(**row, Row::Detours) {
                        selection.columns[place].load
                    } else {
                        1
                    };
                    extra[place] -= i128::from(cables) * rounded_up(times(coefficient));
                });
            } else {
                value += times(row.side(choices));
                row.each_term(choices, selection, &mut marks, |place, coefficient| {
                    extra[place] -= times(coefficient)
                });
            }
        }
        let mut detours = choices.longest_detour.iter().flatten();
        let all_are_in_reach = detours.all(|&detour| detour >= 0);
        let mut of_unlisted = unlisted.reduced_costs(choices, &duals);
        let heads = unlisted
            .0
            .iter()
            .map(|&arc| choices.graph.arcs[arc as usize].head as usize);
        let mut least = vec![None; 2 * choices.graph.len()];
        for (head, &cost) in heads.clone().zip(&of_unlisted) {
            least[head] = Some(cost.min(least[head].unwrap_or(cost)));
        }
        let groups = choices
            .choosers()
            .map(|head| (selection.of_head(head), least[head as usize]));
        let of_choices = ChoiceBound::new(all_are_in_reach.then_some(value), extra, groups);
        for (head, cost) in heads.zip(&mut of_unlisted) {
            // The vertices are the first choosers, and start at 1.
            *cost -= of_choices.cheapest[head - 1];
        }
        Self {
            duals,
            of_choices,
            of_unlisted,
        }
    }

    /// Some unlisted arcs that look cheaper than all that is listed into their heads.
    pub fn promising(
        &self,
        choices: &Choices,
        selection: &Selection,
        unlisted: &Unlisted,
    ) -> Vec<u32> {
        let listed = |head| {
            self.of_choices.extra[selection.of_head(head)]
                .iter()
                .copied()
                .min()
        };
        unlisted.promising(choices, &self.of_unlisted, listed)
    }

    pub fn value(&self, scale: Scale) -> i128 {
        scale.round_up(self.of_choices.unrounded())
    }

    /// The numbers of the columns that a layout below the `cutoff` may use, and likewise the
    /// unlisted arcs. The two ends of a class stay or go together, since a load in between costs at
    /// least the cheaper.
    pub fn kept(
        &self,
        (selection, unlisted): (&Selection, &Unlisted),
        scale: Scale,
        cutoff: i128,
    ) -> (Vec<u32>, Unlisted) {
        // The greatest extra that does not round up to the cutoff.
        let room = scale.round_up(cutoff) - i128::from(scale.unit) - self.of_choices.unrounded();
        let extra = &self.of_choices.extra;
        let is_kept = |place: usize| {
            let column = &selection.columns[place];
            let other_end = place + usize::from(column.load < column.most)
                - usize::from(column.load > column.least);
            extra[place].min(extra[other_end]) <= room
        };
        let places = (0..extra.len()).filter(|&place| is_kept(place));
        let arcs = unlisted
            .0
            .iter()
            .zip(&self.of_unlisted)
            .filter(|own| *own.1 <= room);
        (
            places.map(|place| selection.numbers[place]).collect(),
            Unlisted(arcs.map(|own| *own.0).collect()),
        )
    }

    /// Writes the proof, in which the node keeps the columns that [`kept`](Self::kept) gives.
    pub fn prove(
        &self,
        journal: &mut Journal,
        node: u32,
        choices: &Choices,
        scale: Scale,
        cutoff: i128,
    ) -> Proven {
        let bound = self.of_choices.proven(scale);
        journal.note_ceiling(cutoff);
        journal.prove(|| {
            let (mut flow, mut rows) = (vec![0; choices.graph.len() - 1], Vec::new());
            for (row, dual) in &self.duals {
                match **row {
                    Row::Flow { vertex } => flow[vertex as usize - 1] = *dual,
                    _ => rows.extend(
                        row.record(choices, *dual)
                            .map(|record| (dual.abs(), record)),
                    ),
                }
            }
            Step::Duals {
                node,
                flow,
                rows,
                value: stored(bound.get()),
                cutoff: stored(cutoff),
            }
        });
        bound
    }
}

/// A terminal's detour takes whichever value is cheapest under the duals: 0, or all that its reach
/// leaves. One with no reach must not be worth raising, so the duals of its paths are cut back.
fn cost_of_detours(choices: &Choices, duals: &mut [Dual]) -> i128 {
    let of_detours = duals
        .iter()
        .find(|dual| *dual.0 == Row::Detours)
        .map_or(0, |dual| i128::from(dual.1));
    let mut price: Vec<i128> = choices
        .graph
        .cables
        .iter()
        .map(|&cables| i128::from(cables) * of_detours)
        .collect();
    for (row, dual) in duals {
        if let Row::Path { terminal, .. } = **row {
            if choices.longest_detour[terminal as usize].is_none() {
                *dual = i128::from(*dual).min(price[terminal as usize]) as i64;
            }
            price[terminal as usize] -= i128::from(*dual);
        }
    }
    let cost = |(price, longest): (i128, &Option<i64>)| {
        rounded_down(
            price
                .min(0)
                .saturating_mul(longest.unwrap_or(0).max(0).into()),
        )
    };
    price
        .into_iter()
        .zip(&choices.longest_detour)
        .map(cost)
        .sum()
}
