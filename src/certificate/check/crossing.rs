//! Whether two routes cross. Each decision is the exact sign of a determinant, or a comparison.

use crate::problem::Position;
use crate::sorting::Order;

fn turn(a: Position, b: Position, c: Position) -> i32 {
    let [a, b, c] = [a, b, c].map(|at| robust::Coord { x: at.x, y: at.y });
    let area = robust::orient2d(a, b, c);
    i32::from(area > 0.0) - i32::from(area < 0.0)
}

/// Whether `at` is on the segment from `a` to `b`, ends included.
fn is_on(a: Position, b: Position, at: Position) -> bool {
    (0..2).all(|axis| a[axis].min(b[axis]) <= at[axis] && at[axis] <= a[axis].max(b[axis]))
        && turn(a, b, at) == 0
}

/// The corners of `line` with every corner of either route that lies on it, and none twice in a row.
fn refined(line: &[Position], other: &[Position]) -> Vec<Position> {
    let mut corners = line[..1].to_vec();
    for leg in line.windows(2) {
        let mut ahead: Vec<Position> = line
            .iter()
            .chain(other)
            .copied()
            .filter(|&at| is_on(leg[0], leg[1], at))
            .collect();
        let mut from = leg[0];
        while from != leg[1] {
            ahead.retain(|&at| at != from);
            from = ahead.iter().fold(leg[1], |nearest, &at| {
                if is_on(from, nearest, at) {
                    at
                } else {
                    nearest
                }
            });
            corners.push(from);
        }
    }
    corners
}

/// 1 if the way from a corner to `target` is on the left of a line, −1 on the right, and 0 along it.
fn side(line: &[Position], corner: usize, target: Position) -> i32 {
    let (before, at, after) = (line[corner - 1], line[corner], line[corner + 1]);
    if target == before || target == after {
        return 0;
    }
    let (first, second) = (turn(before, at, target) > 0, turn(at, after, target) > 0);
    let is_left = if turn(before, at, after) > 0 {
        first && second
    } else {
        first || second
    };
    if is_left { 1 } else { -1 }
}

pub(super) fn cross(first: &[Position], second: &[Position]) -> bool {
    let parts =
        |a: &[Position], b: &[Position]| turn(a[0], a[1], b[0]) * turn(a[0], a[1], b[1]) < 0;
    if first
        .windows(2)
        .any(|a| second.windows(2).any(|b| parts(a, b) && parts(b, a)))
    {
        return true;
    }
    if first.len() < 3 && second.len() < 3 {
        return false;
    }
    let mut routes = [refined(first, second), refined(second, first)];
    // Either route as P, and each in both directions.
    for _ in 0..2 {
        for reversed in [0, 1, 0, 1] {
            if changes_side(&routes[0], &routes[1]) {
                return true;
            }
            routes[reversed].reverse();
        }
        routes.reverse();
    }
    false
}

/// Whether `other` meets `line` from one side and leaves it on the other.
fn changes_side(line: &[Position], other: &[Position]) -> bool {
    let mut corners = (1..line.len()).flat_map(|i| (1..other.len()).map(move |j| (i, j)));
    corners.any(|(i, j)| {
        let run = line[i..]
            .iter()
            .zip(&other[j..])
            .take_while(|(a, b)| a == b)
            .count();
        let goes_on = run > 0 && i + run < line.len() && j + run < other.len();
        goes_on && side(line, i, other[j - 1]) * side(line, i + run - 1, other[j + run]) < 0
    })
}

/// The side to which a `route` leaves the `line` that it starts within, or 0 if it ends within it
/// and never leaves. `None` if it starts elsewhere, or follows the line to an end.
pub(super) fn leaves(line: &[Position], route: &[Position]) -> Option<i32> {
    let (line, route) = (refined(line, route), refined(route, line));
    let last = line.len() - 1;
    let mut i = line.iter().position(|&at| at == route[0])?;
    for j in 1..=route.len() {
        if line[i] == line[0] || line[i] == line[last] {
            return None;
        }
        match route.get(j) {
            Some(&next) if next == line[i + 1] => i += 1,
            Some(&next) if next == line[i - 1] => i -= 1,
            Some(&next) => return Some(side(&line, i, next)),
            None => {}
        }
    }
    Some(0)
}

/// Whether a string of the trenches crosses another, at points that this runs through. Each has
/// its route, and the vertices at its ends.
pub(super) fn any_string_crosses(trenches: &[(Vec<Position>, [u32; 2])]) -> bool {
    let mut starting = trenches.to_vec();
    let backward = |(route, [from, to]): &(Vec<Position>, [u32; 2])| {
        (route.iter().rev().copied().collect(), [*to, *from])
    };
    starting.extend(trenches.iter().map(backward));
    starting.order_by(|a, b| a.0[0].x.total_cmp(&b.0[0].x));
    trenches.iter().any(|(line, _)| {
        let mut met = Vec::new();
        for leg in line.windows(2) {
            let [west, east] = [leg[0].x.min(leg[1].x), leg[0].x.max(leg[1].x)];
            let beside = &starting[starting.partition_point(|other| other.0[0].x < west)..];
            let beside = beside.iter().take_while(|other| other.0[0].x <= east);
            for (route, ends) in beside.filter(|other| is_on(leg[0], leg[1], other.0[0])) {
                met.extend(leaves(line, route).map(|side| (side, *ends)));
            }
        }
        // The vertices that a string from the left reaches.
        let mut reached: Vec<u32> = met
            .iter()
            .filter(|own| own.0 > 0)
            .map(|own| own.1[0])
            .collect();
        let mut next = 0;
        while let Some(&vertex) = reached.get(next) {
            for &(side, [_, far]) in met.iter().filter(|own| own.1[0] == vertex) {
                if side < 0 {
                    return true;
                } else if side == 0 && !reached.contains(&far) {
                    reached.push(far);
                }
            }
            next += 1;
        }
        false
    })
}

pub(super) fn any_cross(lines: Vec<Vec<Position>>) -> bool {
    let span = |line: &[Position], axis: usize| {
        line.iter().fold([f64::MAX, f64::MIN], |[low, high], at| {
            [low.min(at[axis]), high.max(at[axis])]
        })
    };
    let mut boxed: Vec<_> = lines
        .iter()
        .map(|line| (span(line, 0), span(line, 1), line))
        .collect();
    boxed.order_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    boxed.iter().enumerate().any(|(index, (x, y, line))| {
        let mut beside = boxed[index + 1..]
            .iter()
            .take_while(|other| other.0[0] <= x[1]);
        beside.any(|other| other.1[0] <= y[1] && y[0] <= other.1[1] && cross(line, other.2))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checker_and_the_solver_agree_on_lines_that_touch_in_every_way() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut crossings = 0;
        for _ in 0..20_000 {
            let mut line = || -> Vec<Position> {
                (0..random.usize(2..5))
                    .map(|_| Position::new(random.i8(-1..3).into(), random.i8(-1..3).into()))
                    .collect()
            };
            let (first, second) = (line(), line());
            let expected = crate::problem::crossing::cross(&first, &second);
            let backward: Vec<Position> = first.iter().rev().copied().collect();
            let found = [
                cross(&first, &second),
                cross(&second, &first),
                cross(&backward, &second),
            ];
            assert_eq!(found, [expected; 3], "{first:?} {second:?}");
            crossings += usize::from(expected);
        }
        assert!((5000..15_000).contains(&crossings), "{crossings}");
    }
}
