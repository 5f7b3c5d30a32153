//! Where the trenches of a layout cross or run together. The model charges each for itself, so
//! these are savings missed.

use crate::geometry::{Meeting, Segment, crossing_point, meeting, near, turn};
use crate::problem::{Layout, Position, Problem};
use crate::sorting::Order;
use rstar::RTree;

/// Every pair of trenches may overlap, so both the search and the lists have a limit that grows
/// only with the layout.
const MOST_TESTS: usize = 4_000_000;
const MORE_TESTS_A_SEGMENT: usize = 100;
const MOST_LISTED: usize = 50_000;

/// Trenches are named by their places in the layout.
#[derive(Debug, Default)]
pub(crate) struct Conflicts {
    pub crossings: Vec<([usize; 2], Position)>,
    /// With the length that the two share.
    pub overlaps: Vec<([usize; 2], f64)>,
    /// Whether there were too many pairs to test or to list, so that there may be more.
    pub is_cut_short: bool,
}

pub(crate) fn conflicts(problem: &Problem, layout: &Layout) -> Conflicts {
    let mut segments = Vec::new();
    for (index, trench) in layout.trenches.iter().enumerate() {
        let line = problem.polyline(trench);
        segments.extend(
            line.windows(2)
                .filter(|leg| leg[0] != leg[1])
                .map(|leg| Segment {
                    ends: [leg[0], leg[1]],
                    about: index,
                }),
        );
    }
    let tree = RTree::bulk_load(segments);
    let mut found = Conflicts::default();
    let mut tests_left = MOST_TESTS + MORE_TESTS_A_SEGMENT * tree.size();
    'search: for first in tree.iter() {
        let [p, q] = first.ends;
        for second in near(&tree, first.ends) {
            if tests_left == 0 || found.crossings.len() + found.overlaps.len() >= MOST_LISTED {
                found.is_cut_short = true;
                break 'search;
            }
            tests_left -= 1;
            if second.about <= first.about {
                continue;
            }
            let ([a, b], pair) = (second.ends, [first.about, second.about]);
            match meeting(first.ends, second.ends) {
                Meeting::Crossing => {
                    let at = crossing_point(first.ends, second.ends);
                    found.crossings.extend(at.map(|at| (pair, at)));
                }
                Meeting::Touching if turn(p, q, a) == 0 && turn(p, q, b) == 0 => {
                    let length = (q - p).norm();
                    let [from, to] =
                        [a, b].map(|end| ((end - p).dot(&(q - p)) / length).clamp(0.0, length));
                    found.overlaps.extend(
                        Some((pair, (to - from).abs())).filter(|overlap| overlap.1 > 1e-9 * length),
                    );
                }
                _ => {}
            }
        }
    }
    found.crossings.order_by_key(|crossing| crossing.0);
    found.overlaps.order_by_key(|overlap| overlap.0);
    found.overlaps.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
        next.0 == kept.0
    });
    found
}
