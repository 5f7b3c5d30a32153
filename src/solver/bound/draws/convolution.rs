//! The min-plus convolution, which is nearly all the work of a bound over draws.

use fearless_simd::{f32x16, i64x8, prelude::*};
use std::ops::{Add, Range, Sub};

/// So many results stay in registers while all that goes into them is read. A row has as many
/// absent entries on either side, so no loop needs a remainder.
pub const TILE: usize = 64;

/// Whole numbers prove a bound, and `f32` finds its shares at twice their speed.
pub trait Cost: Copy + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Send + Sync {
    type Vector<S: Simd>: SimdBase<S, Element = Self>;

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
    type Vector<S: Simd> = f32x16<S>;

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
    type Vector<S: Simd> = i64x8<S>;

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
pub fn convolve<S: Simd, T: Cost, const STRIDE: isize>(
    simd: S,
    out: &mut [T],
    wanted: &Range<isize>,
    x: &Row<T>,
    y: &Row<T>,
) {
    let lanes = <T::Vector<S>>::LEN;
    let (xs, ys, tile) = (&x.present, &y.present, (4 * lanes) as isize);
    if xs.is_empty() || ys.is_empty() {
        return;
    }
    let reached = match STRIDE {
        -1 => ys.start + xs.start..ys.end + xs.end - 1,
        _ => ys.start - (xs.end - 1)..ys.end - xs.start,
    };
    let end = wanted.end.min(reached.end);
    for first in (wanted.start.max(reached.start)..end).step_by(4 * lanes) {
        let last = end.min(first + tile) - 1;
        let useful = match STRIDE {
            -1 => first - (ys.end - 1)..last - ys.start + 1,
            _ => ys.start - last..ys.end - first,
        };
        let own = &mut out[first as usize + TILE..][..4 * lanes];
        let mut least = four::<S, T>(simd, own);
        for i in xs.start.max(useful.start)..xs.end.min(useful.end) {
            let term = <T::Vector<S>>::splat(simd, x.padded[i as usize + TILE]);
            let window = four::<S, T>(
                simd,
                &y.padded[(first + STRIDE * i + TILE as isize) as usize..],
            );
            for part in 0..4 {
                least[part] = least[part].min(term + window[part]);
            }
        }
        for (vector, own) in least.iter().zip(own.chunks_exact_mut(lanes)) {
            vector.store_slice(own);
        }
    }
}

/// The first four vectors of a slice.
#[inline(always)]
fn four<S: Simd, T: Cost>(simd: S, costs: &[T]) -> [T::Vector<S>; 4] {
    let lanes = <T::Vector<S>>::LEN;
    let costs = &costs[..4 * lanes];
    [
        SimdBase::from_slice(simd, &costs[..lanes]),
        SimdBase::from_slice(simd, &costs[lanes..2 * lanes]),
        SimdBase::from_slice(simd, &costs[2 * lanes..3 * lanes]),
        SimdBase::from_slice(simd, &costs[3 * lanes..]),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};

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
            dispatch!(Level::new(), simd => {
            convolve::<_, _, -1>(simd, &mut sums, &wanted, &x, &y);
                        convolve::<_, _, 1>(simd, &mut differences, &wanted, &x, &y);
            });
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
