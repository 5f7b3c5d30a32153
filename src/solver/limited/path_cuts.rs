//! Sending each needed vertex's cable through a point. That finds a set which it cannot enter, and
//! the least detour that it has.

use super::{Choices, Point, Row};
use crate::solver::cuts::{Flow, Separated, Support};
use crate::solver::tuning::limited::{LEAST_DETOUR, LEAST_VIOLATION, LONGEST_DETOUR};
use std::collections::HashSet;

struct Separator<'a> {
    choices: &'a Choices,
    point: &'a Point,
    /// The whole length that the LP counts as 1.
    length_unit: f64,
    support: Support<'a>,
    cuts: Vec<(Row, f64)>,
}

pub fn violated(choices: &Choices, point: &Point, length_unit: f64) -> Vec<(Row, f64)> {
    let graph = &choices.graph;
    let longest = if choices.has_paths {
        LONGEST_DETOUR
    } else {
        0.0
    };
    let support = Support::new(graph, &point.dug, length_unit.recip(), longest);
    let mut separator = Separator {
        choices,
        point,
        length_unit,
        support,
        cuts: Vec::new(),
    };
    let (mut flow, mut sets) = (Flow::new(graph), HashSet::new());
    for terminal in graph
        .vertices()
        .filter(|&vertex| choices.is_needed[vertex as usize])
    {
        let by_shares = choices.has_shares && separator.open_roots_for(terminal);
        let mut separated = flow.separate(&separator.support, terminal);
        let has_path = choices.has_paths && choices.cables(terminal) > 0;
        if let Separated::Disconnected { set, entering } = separated {
            let violation = 1.0
                - entering
                    .iter()
                    .map(|&arc| separator.support.capacity(arc))
                    .sum::<f64>();
            let owner = by_shares.then_some(terminal);
            // With paths even a slight shortfall counts, as a cable that falls short hides its detour.
            if (has_path || violation > LEAST_VIOLATION) && sets.insert((set.clone(), owner)) {
                separator.cuts.push((
                    Row::Entry {
                        set,
                        terminal: owner,
                    },
                    violation,
                ));
            }
            if !has_path {
                continue;
            }
            separated = flow.as_far_as_it_goes(&separator.support, terminal);
        }
        if has_path {
            separator.check_detour(terminal, separated, by_shares);
        }
    }
    separator.cuts
}

impl Separator<'_> {
    /// Opens each root by the terminal's share in it, and returns true. But a share above its root's
    /// opening gets a cut, and the openings are used as they are.
    fn open_roots_for(&mut self, terminal: u32) -> bool {
        let (point, head) = (self.point, self.choices.shares_of(terminal));
        let [first, end] =
            [head, head + 1].map(|head| point.shares.partition_point(|share| share.0.head < head));
        let shares = &point.shares[first..end];
        let mut by_shares = !shares.is_empty();
        for (share, value) in shares {
            let violation = value - point.dug[share.arc as usize];
            if violation > LEAST_VIOLATION {
                self.cuts.push((
                    Row::Opened {
                        terminal,
                        opening: share.arc,
                    },
                    violation,
                ));
                by_shares = false;
            }
        }
        for opening in self.choices.openings() {
            let share = shares
                .iter()
                .find(|share| share.0.arc == opening)
                .map_or(0.0, |share| share.1);
            self.support.set_capacity(
                opening,
                if by_shares {
                    share
                } else {
                    point.dug[opening as usize]
                },
            );
        }
        by_shares
    }

    fn check_detour(&mut self, terminal: u32, separated: Separated, by_shares: bool) {
        let Separated::Priced {
            vertices,
            heights,
            tolls,
            length,
        } = separated
        else {
            return;
        };
        let allowed = self.point.detours[terminal as usize];
        let longest = self.choices.longest_detour[terminal as usize];
        let excess = longest.map_or(0.0, |longest| allowed - longest as f64) / self.length_unit;
        if excess > LEAST_DETOUR {
            self.cuts.push((Row::Reach { terminal }, excess));
        }
        // The flow counts a length once for each of the terminal's cables.
        let whole = self.length_unit / f64::from(self.choices.cables(terminal));
        let refund: f64 = tolls
            .iter()
            .map(|&(arc, toll)| toll * self.support.capacity(arc))
            .sum();
        let violation = ((length - refund) * whole - allowed) / self.length_unit;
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
