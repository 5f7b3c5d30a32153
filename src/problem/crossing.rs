//! Whether one trench passes from one side of another to its other side, decided exactly.
//!
//! Touching is no crossing, nor is running together. But a trench that joins another from the left
//! and leaves it to the right has crossed it. Several that do so together are for `contacts`.

use super::Position;
use crate::geometry::{Hand, Meeting, Segment, between, hand, meeting, near, turn};
use crate::sorting::Order;
use rstar::RTree;

pub(crate) fn cross(first: &[Position], second: &[Position]) -> bool {
    let mut do_touch = false;
    for own in first.windows(2) {
        for other in second.windows(2) {
            match meeting([own[0], own[1]], [other[0], other[1]]) {
                Meeting::Crossing => return true,
                Meeting::Touching => do_touch = true,
                Meeting::Apart => {}
            }
        }
    }
    if !do_touch || (first.len() == 2 && second.len() == 2) {
        return false;
    }
    // A line has no clear sides where it doubles back. So that the order and the directions
    // do not matter there, all are tried.
    let [firsts, seconds] = [(first, second), (second, first)].map(|(line, other)| {
        let forward = with_corners_of(line, other);
        [forward.iter().rev().copied().collect(), forward]
    });
    firsts.iter().any(|first| {
        seconds
            .iter()
            .any(|second| changes_side(first, second) || changes_side(second, first))
    })
}

/// The line with no corner twice in a row, and with every corner of either line that lies on it.
pub(super) fn with_corners_of(line: &[Position], other: &[Position]) -> Vec<Position> {
    let mut corners = Vec::new();
    for leg in line.windows(2) {
        let (from, to) = (leg[0], leg[1]);
        let mut on_leg = vec![from, to];
        on_leg.extend(
            line.iter()
                .chain(other)
                .filter(|&&at| turn(from, to, at) == 0 && between(from, to, at)),
        );
        // Along a line, the order by x and then y is the order of the way, or its reverse.
        on_leg.order_by(|a, b| {
            (a.x + 0.0)
                .total_cmp(&(b.x + 0.0))
                .then(a.y.total_cmp(&b.y))
        });
        if on_leg[0] != from {
            on_leg.reverse();
        }
        corners.extend(on_leg);
    }
    corners.dedup();
    corners
}

/// Whether `other` comes from one hand of `line`, runs with it for some corners in the same
/// direction, and leaves to the other hand.
fn changes_side(line: &[Position], other: &[Position]) -> bool {
    let side = |corner: usize, target: Position| {
        hand([line[corner - 1], line[corner], line[corner + 1]], target)
    };
    for start in 1..line.len().saturating_sub(1) {
        for joined in (1..other.len()).filter(|&joined| other[joined] == line[start]) {
            let shared = line[start..]
                .iter()
                .zip(&other[joined..])
                .take_while(|(a, b)| a == b)
                .count();
            if start + shared < line.len() && joined + shared < other.len() {
                let hands = [
                    side(start, other[joined - 1]),
                    side(start + shared - 1, other[joined + shared]),
                ];
                if matches!(hands, [Hand::Left, Hand::Right] | [Hand::Right, Hand::Left]) {
                    return true;
                }
            }
        }
    }
    false
}

/// The pairs of lines that cross, in rising order.
pub(crate) fn pairs(lines: &[Vec<Position>]) -> Vec<[u32; 2]> {
    let legs = (0..).zip(lines).flat_map(|(about, line)| {
        line.windows(2).map(move |leg| Segment {
            ends: [leg[0], leg[1]],
            about,
        })
    });
    let index = RTree::bulk_load(legs.collect());
    let (mut pairs, mut others) = (Vec::new(), Vec::new());
    for (number, line) in (0..).zip(lines) {
        others.clear();
        for leg in line.windows(2) {
            others.extend(
                near(&index, [leg[0], leg[1]])
                    .map(|other| other.about)
                    .filter(|&other| other > number),
            );
        }
        others.sort_unstable();
        others.dedup();
        let crossed = others
            .iter()
            .filter(|&&other| cross(line, &lines[other as usize]));
        pairs.extend(crossed.map(|&other| [number, other]));
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_crosses_only_if_it_changes_side() {
        let line = |corners: &[[i32; 2]]| -> Vec<Position> {
            corners
                .iter()
                .map(|&[x, y]| Position::new(x.into(), y.into()))
                .collect()
        };
        let bent = line(&[[0, 0], [4, 0], [4, 4]]);
        for (other, expected) in [
            (&[[2, -1], [2, 1]][..], true),
            (&[[2, -1], [2, 0]], false),
            (&[[2, -1], [2, 0], [3, 1]], true),
            (&[[2, -1], [2, 0], [3, -1]], false),
            (&[[5, -1], [3, 1]], true),
            (&[[3, -1], [5, 1]], false),
            (&[[1, 1], [1, 0], [3, 0], [3, 1]], false),
            (&[[1, 1], [1, 0], [3, 0], [3, -1]], true),
            (&[[1, 1], [1, 0], [6, 0]], true),
            (&[[1, 1], [1, 0], [4, 0], [4, 0], [4, 2], [5, 2]], true),
            (&[[1, 1], [1, 0], [4, 0], [4, 6], [5, 6]], false),
            (&[[0, -1], [0, 1]], false),
        ] {
            let mut other = line(other);
            for _ in 0..2 {
                assert_eq!(
                    [cross(&bent, &other), cross(&other, &bent)],
                    [expected; 2],
                    "{other:?}"
                );
                other.reverse();
            }
        }
    }
}
