//! The min-plus convolution against the core's peak: the same additions and minima, on registers
//! alone. Prints the rows of a table. `tests/benchmark/run --only kernel` runs it.

#[allow(dead_code)]
#[path = "../../src/solver/bound/draws/convolution.rs"]
mod convolution;

use convolution::{Cost, Row, TILE, convolve};
use fearless_simd::{Level, dispatch, prelude::*};
use std::hint::black_box;
use std::time::Instant;

const CELLS: usize = 1 << 30;

/// In cells a nanosecond: the best of a few runs.
fn rate(cells: usize, mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work();
        cells as f64 / start.elapsed().as_nanos() as f64
    };
    (0..7).map(once).fold(0.0, f64::max)
}

/// Eight chains of additions and minima, which hide each other's latency.
#[inline(always)]
fn on_registers<S: Simd, T: Cost>(simd: S) {
    let splat = |whole| <T::Vector<S>>::splat(simd, T::of_whole(black_box(whole)));
    let (term, ceiling) = (splat(1), splat(1000));
    let mut chains = [0, 1, 2, 3, 4, 5, 6, 7].map(splat);
    for _ in 0..CELLS / (8 * <T::Vector<S>>::LEN) {
        for chain in &mut chains {
            *chain = ceiling.min(*chain + term);
        }
    }
    black_box(chains);
}

fn measure<T: Cost>(name: &str) {
    let level = Level::new();
    let peak = rate(
        CELLS,
        || dispatch!(level, simd => on_registers::<_, T>(simd)),
    );
    for length in [128, 512, 4096] {
        let mut padded = vec![T::ABSENT; length + 2 * TILE];
        let mut out = padded.clone();
        padded[TILE..TILE + length].fill_with(|| T::of_whole(fastrand::i64(0..1000)));
        let present = 0..length as isize;
        let row = Row {
            padded: &padded,
            present,
        };
        // Only the pairs whose sum is within the row count.
        let pairs = length * (length + 1) / 2;
        let ours = rate(CELLS / pairs * pairs, || {
            for _ in 0..CELLS / pairs {
                let out = black_box(&mut out);
                dispatch!(level, simd => convolve::<_, T, -1>(simd, out, &row.present, &row, &row));
            }
        });
        let share = 100.0 * ours / peak;
        println!("| {name} | {length} | {ours:.1} | {peak:.1} | {share:.0}% |");
    }
}

fn main() {
    measure::<f32>("`f32`, for sweeps");
    measure::<i64>("`i64`, for proofs");
}
