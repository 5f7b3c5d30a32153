//! Sending each terminal's cable through a point. That finds a set which it cannot enter, and
//! the least detour that it has.

use super::relaxation::LONGEST_DETOUR;
use super::{Capacities, Choices, Row, Solution};
use crate::model::Kind;
use crate::solver::flow::cuts::{Flow, Separated, Support};
use crate::solver::tuning::limited::{ENOUGH_FROM_INSIDE, LEAST_VIOLATION, PROBE_STEP};
use std::collections::HashSet;

/// A smaller detour, in the engine's lengths, is rounding.
const LEAST_DETOUR: f64 = 1e-6;

struct Separator<'a> {
    choices: &'a Choices,
    point: &'a Solution,
    /// Wherever a cut is found, its violation is that at these.
    of_point: &'a Capacities,
    /// The whole length that the LP counts as 1.
    length_unit: f64,
    /// For each vertex, whether its cable starts from its shares.
    by_shares: Vec<bool>,
    sets: HashSet<(Vec<u32>, Option<u32>)>,
    cuts: Vec<(Row, f64)>,
}

/// With `inside`, cuts are first sought on the way from there to the point.
pub fn violated(
    choices: &Choices,
    point: &Solution,
    inside: Option<&Capacities>,
    length_unit: f64,
) -> Vec<(Row, f64)> {
    let of_point = &Capacities::of(choices, point);
    let has_shares = |&cables: &i64| choices.has_shares && cables > 0;
    let mut separator = Separator {
        choices,
        point,
        of_point,
        length_unit,
        by_shares: choices.graph.cables.iter().map(has_shares).collect(),
        sets: HashSet::new(),
        cuts: Vec::new(),
    };
    if let Some(inside) = inside {
        let mut between = inside.clone();
        between.move_towards(of_point, PROBE_STEP);
        separator.send_all(&between);
    }
    let has_enough = separator.cuts.len() >= ENOUGH_FROM_INSIDE;
    separator.check_shares();
    separator.check_reaches();
    if !has_enough {
        separator.send_all(of_point);
    }
    separator.cuts
}

impl Separator<'_> {
    /// A share above its root's opening gets a cut, and that cable starts from the openings instead.
    fn check_shares(&mut self) {
        for (share, value) in &self.point.shares {
            let violation = value - self.point.dug[share.arc as usize];
            if violation > LEAST_VIOLATION {
                let (terminal, opening) = (share.head - self.choices.shares_of(0), share.arc);
                self.cuts
                    .push((Row::Opened { terminal, opening }, violation));
                self.by_shares[terminal as usize] = false;
            }
        }
    }

    /// How much of a terminal the point does not leave out.
    fn connected(&self, terminal: u32) -> f64 {
        1.0 - self
            .choices
            .graph
            .waiver(terminal)
            .map_or(0.0, |arc| self.point.dug[arc])
    }

    fn check_reaches(&mut self) {
        let limits = self.point.detours.iter().zip(&self.choices.longest_detour);
        for (terminal, (allowed, longest)) in (0..).zip(limits) {
            let excess = longest.map_or(0.0, |longest| allowed - longest as f64) / self.length_unit;
            if excess > LEAST_DETOUR {
                self.cuts.push((Row::Reach { terminal }, excess));
            }
        }
    }

    fn send_all(&mut self, capacities: &Capacities) {
        let (choices, graph) = (self.choices, &self.choices.graph);
        let longest = if choices.has_paths {
            LONGEST_DETOUR
        } else {
            0.0
        };
        let mut support = Support::new(graph, &capacities.dug, self.length_unit.recip(), longest);
        // The arcs whose capacity differs from cable to cable.
        let varying: Vec<u32> = if choices.longest_detour.iter().any(Option::is_some) {
            let arcs = 0..graph.arcs.len() as u32;
            arcs.filter(|&arc| capacities.dug[arc as usize] > 0.0)
                .collect()
        } else {
            choices.openings().filter(|_| choices.has_shares).collect()
        };
        let mut flow = Flow::new(graph);
        for terminal in graph
            .vertices()
            .filter(|&vertex| choices.is_needed[vertex as usize] || graph.waiver(vertex).is_some())
        {
            let capacity =
                capacities.for_cable(choices, terminal, self.by_shares[terminal as usize]);
            for &arc in &varying {
                support.set_capacity(arc, capacity(arc));
            }
            let has_path = choices.has_paths && choices.cables(terminal) > 0;
            let mut separated = flow.separate(&support, terminal);
            if let Separated::Disconnected { set, entering } = separated {
                // With paths even a slight shortfall counts, as a cable that falls short hides its detour.
                let least = if has_path {
                    LEAST_DETOUR
                } else {
                    LEAST_VIOLATION
                };
                self.check_entry(terminal, set, &entering, least);
                if !has_path {
                    continue;
                }
                separated = flow.as_far_as_it_goes(&support, terminal);
            }
            if has_path {
                self.check_detour(terminal, separated);
            }
        }
    }

    fn check_entry(&mut self, terminal: u32, set: Vec<u32>, entering: &[u32], least: f64) {
        let choices = self.choices;
        let may_serve = choices.may_serve(terminal);
        let is_barred =
            |&arc: &u32| choices.graph.arcs[arc as usize].kind == Kind::Trench && !may_serve(arc);
        // A cut that needs nothing of the terminal's own serves all in the set.
        let is_own = self.by_shares[terminal as usize]
            || !choices.is_needed[terminal as usize]
            || entering.iter().any(is_barred);
        let capacity = self
            .of_point
            .for_cable(choices, terminal, is_own && choices.has_shares);
        let violation =
            self.connected(terminal) - entering.iter().map(|&arc| capacity(arc)).sum::<f64>();
        let terminal = is_own.then_some(terminal);
        if violation > least && self.sets.insert((set.clone(), terminal)) {
            self.cuts.push((Row::Entry { set, terminal }, violation));
        }
    }

    fn check_detour(&mut self, terminal: u32, separated: Separated) {
        let Separated::Priced {
            vertices,
            heights,
            tolls,
            length,
        } = separated
        else {
            return;
        };
        let by_shares = self.by_shares[terminal as usize];
        let capacity = self.of_point.for_cable(self.choices, terminal, by_shares);
        // The flow counts a length once for each of the terminal's cables.
        let whole = self.length_unit / f64::from(self.choices.cables(terminal));
        let refund: f64 = tolls.iter().map(|&(arc, toll)| toll * capacity(arc)).sum();
        let allowed = self.point.detours[terminal as usize];
        let violation =
            ((length * self.connected(terminal) - refund) * whole - allowed) / self.length_unit;
        if violation > LEAST_DETOUR {
            let mut heights: Vec<_> = vertices
                .into_iter()
                .zip(heights)
                .map(|(vertex, height)| (vertex, (height * whole) as i64))
                .collect();
            heights.sort_unstable();
            heights.dedup_by_key(|height| height.0);
            self.cuts.push((
                Row::Path {
                    terminal,
                    heights,
                    by_shares,
                },
                violation,
            ));
        }
    }
}
