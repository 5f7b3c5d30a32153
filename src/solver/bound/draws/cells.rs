//! A fork's rule: one port feeds it with its own demand and all that the other two draw.
//!
//! Amounts are kept like floating-point numbers, to so many leading bits. Small ones are exact, and
//! a *cell* of level n holds 2^n of them. The rule is applied at the level of the feed, and lets a
//! carry through. That allows all that the exact rule does, and the work grows only with the
//! logarithm of the demand.

use super::convolution::{Cost, Row, TILE, convolve};
use fearless_simd::{Level, Simd, dispatch};
use std::ops::Range;

/// Where each cell lies in a port's table: a row for each level of draws, and then of feeds.
#[derive(Clone, Copy)]
pub struct Cells {
    precision: u32,
    levels: usize,
}

/// The bits of an amount.
pub fn bits(amount: i64) -> u32 {
    i64::BITS - amount.leading_zeros()
}

impl Cells {
    /// For amounts up to `most`.
    pub fn new(precision: u32, most: i64) -> Self {
        let levels = bits(most).saturating_sub(precision) as usize + 1;
        Self { precision, levels }
    }

    #[inline]
    pub fn level(self, amount: i64) -> u32 {
        bits(amount).saturating_sub(self.precision)
    }

    /// A feed's amount leaves out the fork's own demand.
    #[inline]
    pub fn slot(self, is_feed: bool, amount: i64) -> u32 {
        let level = self.level(amount);
        (self.row(is_feed, level as usize).start + TILE + (amount >> level) as usize) as u32
    }

    pub fn blank_table<T: Cost>(self) -> Vec<T> {
        vec![T::ABSENT; self.row(true, self.levels - 1).end]
    }

    fn width(self) -> usize {
        1 << self.precision
    }

    /// With the padding on both sides, which it shares with its neighbours.
    #[inline]
    fn row(self, is_feed: bool, level: usize) -> Range<usize> {
        let start = (usize::from(is_feed) * self.levels + level) * (self.width() + TILE);
        start..start + self.width() + 2 * TILE
    }

    #[inline]
    fn inside(self, is_feed: bool, level: usize) -> Range<usize> {
        let row = self.row(is_feed, level);
        row.start + TILE..row.end - TILE
    }

    /// `tables` has each port's least share in each cell. For each `wanted` port, returns the least
    /// that the other two add to each of its cells.
    pub fn completions<T: Cost>(
        self,
        vectors: Level,
        mut tables: [Vec<T>; 3],
        wanted: [bool; 3],
        may_go_unfed: bool,
    ) -> [Vec<T>; 3] {
        let mut found = [Vec::new(), Vec::new(), Vec::new()];
        dispatch!(vectors, simd => self.complete_all(simd,&mut tables, wanted, &mut found));
        let nothing = self.slot(false, 0) as usize;
        for port in (0..3).filter(|&port| wanted[port] && may_go_unfed) {
            let idle = tables[(port + 1) % 3][nothing] + tables[(port + 2) % 3][nothing];
            found[port][nothing] = found[port][nothing].least(idle);
        }
        found
    }

    #[inline(always)]
    fn complete_all<S: Simd, T: Cost>(
        self,
        simd: S,
        tables: &mut [Vec<T>; 3],
        wanted: [bool; 3],
        found: &mut [Vec<T>; 3],
    ) {
        for table in tables.iter_mut() {
            self.coarsen(table);
        }
        for port in (0..3).filter(|&port| wanted[port]) {
            found[port] = self.blank_table();
        }
        for level in 0..self.levels {
            let mut rows = Vec::with_capacity(3);
            for table in tables.iter() {
                rows.push([
                    self.view(table, false, level),
                    self.view(table, true, level),
                ]);
            }
            for port in (0..3).filter(|&port| wanted[port]) {
                let [draws, feeds] = &rows[port];
                let mut others = [&rows[(port + 1) % 3], &rows[(port + 2) % 3]];
                // The outer loop goes over the shorter row.
                if others[0][0].present.len() > others[1][0].present.len() {
                    others.reverse();
                }
                let [one, other] = others;
                let as_feed = &mut found[port][self.row(true, level)];
                convolve::<S, T, -1>(simd, as_feed, &feeds.present, &one[0], &other[0]);
                let as_draw = &mut found[port][self.row(false, level)];
                for (drawing, feeding) in [(one, other), (other, one)] {
                    convolve::<S, T, 1>(simd, as_draw, &draws.present, &drawing[0], &feeding[1]);
                }
            }
        }
        for port in (0..3).filter(|&port| wanted[port]) {
            self.refine(&mut found[port]);
        }
    }

    /// Gives each level the draws of the finer ones too, and lets each of its feeds meet a sum that
    /// is one less, as the bits that were dropped may carry.
    #[inline(always)]
    fn coarsen<T: Cost>(self, table: &mut [T]) {
        let half = self.width() / 2;
        for level in 1..self.levels {
            let (finer, own) = table.split_at_mut(self.inside(false, level).start);
            let pairs = finer[self.inside(false, level - 1)].chunks_exact(2);
            for (cell, pair) in own.iter_mut().zip(pairs) {
                *cell = pair[0].least(pair[1]);
            }
            let feeds = &mut table[self.inside(true, level)][half - 1..];
            for sum in 0..half {
                feeds[sum] = feeds[sum].least(feeds[sum + 1]);
            }
        }
    }

    /// The way back: each cell takes the best of all that stood for it.
    #[inline(always)]
    fn refine<T: Cost>(self, table: &mut [T]) {
        let half = self.width() / 2;
        for level in (1..self.levels).rev() {
            let feeds = &mut table[self.inside(true, level)][half - 1..];
            for cell in (0..half).rev() {
                feeds[cell + 1] = feeds[cell + 1].least(feeds[cell]);
            }
            let (finer, own) = table.split_at_mut(self.inside(false, level).start);
            let pairs = finer[self.inside(false, level - 1)].chunks_exact_mut(2);
            for (&cell, pair) in own.iter().zip(pairs) {
                (pair[0], pair[1]) = (pair[0].least(cell), pair[1].least(cell));
            }
        }
    }

    #[inline(always)]
    fn view<T: Cost>(self, table: &[T], is_feed: bool, level: usize) -> Row<'_, T> {
        let cells = &table[self.inside(is_feed, level)];
        // Sixteen cells are tested at once. The range may then begin and end with absent ones.
        let has_any = |group: &[T]| {
            group
                .iter()
                .fold(false, |any, cell| any | cell.is_present())
        };
        let start = 16 * cells.chunks(16).position(has_any).unwrap_or(0);
        let end = cells
            .chunks(16)
            .rposition(has_any)
            .map_or(0, |last| cells.len().min(16 * last + 16));
        Row {
            padded: &table[self.row(is_feed, level)],
            present: start as isize..end as isize,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each port has a few amounts with their shares. Every true triple must be allowed at no more
    /// than its cost, and with enough bits nothing else is.
    #[test]
    fn cells_allow_all_that_the_exact_rule_does() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..400 {
            let (most, precision) = (random.i64(1..200), random.u32(1..9));
            let cells = Cells::new(precision, most);
            let mut state = || (random.bool(), random.i64(0..=most), random.i64(-50..50));
            let ports = [(); 3].map(|()| Vec::from_iter((0..25).map(|_| state())));
            let tables = ports.clone().map(|states| {
                let mut table = cells.blank_table::<i64>();
                for (is_feed, amount, share) in states {
                    let cell = &mut table[cells.slot(is_feed, amount) as usize];
                    *cell = share.min(*cell);
                }
                table
            });
            let found = cells.completions(Level::new(), tables, [true; 3], false);
            for port in 0..3 {
                for own in &ports[port] {
                    let mut exact = None;
                    for one in &ports[(port + 1) % 3] {
                        for other in &ports[(port + 2) % 3] {
                            let triple = [own, one, other];
                            let feeds = triple.iter().filter(|state| state.0).count();
                            let sum: i64 =
                                triple.iter().map(|s| if s.0 { -s.1 } else { s.1 }).sum();
                            if feeds == 1 && sum == 0 {
                                exact = Some(exact.unwrap_or(i64::MAX).min(one.2 + other.2));
                            }
                        }
                    }
                    let found = found[port][cells.slot(own.0, own.1) as usize];
                    assert!(exact.is_none_or(|exact| found <= exact));
                    if bits(most) <= precision {
                        assert_eq!(Some(found).filter(|cost| cost.is_present()), exact);
                    }
                }
            }
        }
    }
}
