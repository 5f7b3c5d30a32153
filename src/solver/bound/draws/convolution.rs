//! The min-plus convolution, which is nearly all the work of a bound over draws.

use std::ops::{Add, Range, Sub};

/// So many results stay in registers while all that goes into them is read. A row has as many
/// absent entries on either side, so no loop needs a remainder.
pub const TILE: usize = 64;

/// Whole numbers prove a bound, and `f32` finds its shares at twice their speed.
pub trait Cost: Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Send + Sync {
    /// Of a state that is not there. Its sum with any other is absent too.
    const ABSENT: Self;

    fn is_present(self) -> bool;
    fn of_whole(whole: i64) -> Self;
    fn whole(self) -> i64;
    fn times(self, factor: f32) -> Self;

    /// One instruction, unlike `f32::min`.
    #[inline(always)]
    fn least(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
}

impl Cost for f32 {
    const ABSENT: Self = Self::INFINITY;

    #[inline(always)]
    fn is_present(self) -> bool {
        self < Self::ABSENT
    }

    #[inline(always)]
    fn of_whole(whole: i64) -> Self {
        whole as Self
    }

    #[inline(always)]
    fn whole(self) -> i64 {
        self as i64
    }

    #[inline(always)]
    fn times(self, factor: f32) -> Self {
        self * factor
    }
}

/// A share is within ±2^58. So a sum of three is below 2^61, and one with an absent term is above.
impl Cost for i64 {
    const ABSENT: Self = (1 << 62) - 1;

    #[inline(always)]
    fn is_present(self) -> bool {
        self < 1 << 61
    }

    #[inline(always)]
    fn of_whole(whole: i64) -> Self {
        whole
    }

    #[inline(always)]
    fn whole(self) -> i64 {
        self
    }

    #[inline(always)]
    fn times(self, factor: f32) -> Self {
        (self as f64 * f64::from(factor)) as Self
    }
}

/// Costs by index, of which the entry `TILE` is index 0.
#[derive(Clone)]
pub struct Row<'a, T> {
    pub padded: &'a [T],
    /// No entry outside is present.
    pub present: Range<isize>,
}

/// Lowers `out[k]` to `x[i] + y[k + STRIDE·i]` for every i, at least for the `wanted` k. The stride
/// is −1 for a sum of two indices, and 1 for a difference.
#[inline(always)]
pub fn convolve<T: Cost, const STRIDE: isize>(
    out: &mut [T],
    wanted: &Range<isize>,
    x: &Row<T>,
    y: &Row<T>,
) {
    let (xs, ys, tile) = (&x.present, &y.present, TILE as isize);
    if xs.is_empty() || ys.is_empty() {
        return;
    }
    let reached = match STRIDE {
        -1 => ys.start + xs.start..ys.end + xs.end - 1,
        _ => ys.start - (xs.end - 1)..ys.end - xs.start,
    };
    let end = wanted.end.min(reached.end);
    for first in (wanted.start.max(reached.start)..end).step_by(TILE) {
        let last = end.min(first + tile) - 1;
        let useful = match STRIDE {
            -1 => first - (ys.end - 1)..last - ys.start + 1,
            _ => ys.start - last..ys.end - first,
        };
        let own = &mut out[(first + tile) as usize..][..TILE];
        let mut least = [T::ABSENT; TILE];
        least.copy_from_slice(own);
        for i in xs.start.max(useful.start)..xs.end.min(useful.end) {
            let term = x.padded[(i + tile) as usize];
            let window = &y.padded[(first + STRIDE * i + tile) as usize..][..TILE];
            for lane in 0..TILE {
                least[lane] = least[lane].least(term + window[lane]);
            }
        }
        own.copy_from_slice(&least);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_give_what_the_definition_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let length = random.isize(1..200);
            let mut some_range = || {
                let start = random.isize(0..length);
                start..random.isize(start..=length)
            };
            let (wanted, ranges) = (some_range(), [some_range(), some_range()]);
            let blank = vec![i64::ABSENT; length as usize + 2 * TILE];
            let costs = ranges.clone().map(|present| {
                let mut padded = blank.clone();
                present.for_each(|index| padded[index as usize + TILE] = random.i64(-99..99));
                padded
            });
            let [x, y] = [0, 1].map(|which| Row {
                padded: &costs[which],
                present: ranges[which].clone(),
            });
            let (mut sums, mut differences) = (blank.clone(), blank);
            convolve::<_, -1>(&mut sums, &wanted, &x, &y);
            convolve::<_, 1>(&mut differences, &wanted, &x, &y);
            let at = |costs: &[i64], index: isize| costs[index as usize + TILE];
            for (stride, out) in [(-1, sums), (1, differences)] {
                for k in wanted.clone() {
                    let pairs = x
                        .present
                        .clone()
                        .filter(|i| y.present.contains(&(k + stride * i)));
                    let least = pairs
                        .map(|i| at(x.padded, i) + at(y.padded, k + stride * i))
                        .min();
                    assert_eq!(Some(at(&out, k)).filter(|cost| cost.is_present()), least);
                }
            }
        }
    }
}
