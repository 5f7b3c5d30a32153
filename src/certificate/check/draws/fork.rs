//! The least totals of shares that a fork's rule allows.

use fearless_simd::{Level, dispatch};

/// Shares are within ±2^58. So a sum of two is below `NO_SHARE / 2`, unless one of them is this.
const NO_SHARE: i64 = 1 << 61;

/// A band at one port.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub feeds: bool,
    pub amount: i64,
    pub share: i64,
}

pub(super) fn level(amount: i64, precision: u32) -> u32 {
    (64 - amount.leading_zeros()).saturating_sub(precision)
}

/// By port and entry: the least total with it, if the rule allows any.
pub(super) fn totals(
    ports: &[Vec<Entry>; 3],
    precision: u32,
    may_go_unfed: bool,
) -> [Vec<Option<i64>>; 3] {
    let width = 1 << precision;
    let levels = ports
        .iter()
        .flatten()
        .map(|entry| level(entry.amount, precision) as usize + 1);
    let levels = levels.max().unwrap_or(1);
    // By port, level and amount without its low bits. A feed is entered at each sum that it meets.
    let blank = || [(); 3].map(|()| vec![vec![NO_SHARE; width]; levels]);
    let (mut draws, mut feeds) = (blank(), blank());
    let place = |entry: &Entry| {
        let level = level(entry.amount, precision);
        let cell = (entry.amount >> level) as usize;
        (
            level as usize,
            cell - usize::from(entry.feeds && level > 0),
            cell,
        )
    };
    for port in 0..3 {
        for entry in &ports[port] {
            let (level, lower, upper) = place(entry);
            let row = if entry.feeds {
                &mut feeds[port][level]
            } else {
                &mut draws[port][level]
            };
            row[lower] = row[lower].min(entry.share);
            row[upper] = row[upper].min(entry.share);
        }
        for level in 1..levels {
            for cell in 0..width / 2 {
                let finer = &draws[port][level - 1];
                draws[port][level][cell] = finer[2 * cell].min(finer[2 * cell + 1]);
            }
        }
    }
    // The same places, for the least that the other two ports add.
    let (mut to_draws, mut to_feeds) = (blank(), blank());
    for level in 0..levels {
        for [feeding, one, other] in [[0, 1, 2], [1, 0, 2], [2, 0, 1]] {
            let (below, above) = to_draws.split_at_mut(other);
            let shares = [
                &feeds[feeding][level],
                &draws[one][level],
                &draws[other][level],
            ];
            let added = [
                &mut to_feeds[feeding][level],
                &mut below[one][level],
                &mut above[0][level],
            ];
            dispatch!(Level::new(), _simd => try_all_pairs(shares, added));
        }
    }
    for (port, to_draws) in to_draws.iter_mut().enumerate() {
        for level in (1..levels).rev() {
            for cell in 0..width {
                to_draws[level - 1][cell] =
                    to_draws[level - 1][cell].min(to_draws[level][cell / 2]);
            }
        }
        if may_go_unfed {
            to_draws[0][0] =
                to_draws[0][0].min(draws[(port + 1) % 3][0][0] + draws[(port + 2) % 3][0][0]);
        }
    }
    [0, 1, 2].map(|port| {
        let total = |entry: &Entry| {
            let (level, lower, upper) = place(entry);
            let row = if entry.feeds {
                &to_feeds[port][level]
            } else {
                &to_draws[port][level]
            };
            let added = row[lower].min(row[upper]);
            (added < NO_SHARE / 2).then_some(entry.share + added)
        };
        ports[port].iter().map(total).collect()
    })
}

/// Both have a row for the feed, by the sum of the two draws, and then one for each draw.
#[inline(always)]
fn try_all_pairs(
    [feed, mut one, mut other]: [&Vec<i64>; 3],
    [to_feed, mut to_one, mut to_other]: [&mut Vec<i64>; 3],
) {
    let extent = |row: &[i64]| {
        let start = row.iter().position(|&share| share < NO_SHARE).unwrap_or(0);
        start
            ..row
                .iter()
                .rposition(|&share| share < NO_SHARE)
                .map_or(0, |last| last + 1)
    };
    if extent(one).len() > extent(other).len() {
        (one, other, to_one, to_other) = (other, one, to_other, to_one);
    }
    let (sums, others) = (extent(feed), extent(other));
    for first in extent(one).filter(|&first| one[first] < NO_SHARE) {
        let start = others.start.max(sums.start.saturating_sub(first));
        let count = others
            .end
            .min(sums.end.saturating_sub(first))
            .saturating_sub(start);
        if count == 0 {
            continue;
        }
        let (feed, to_feed) = (
            &feed[first + start..][..count],
            &mut to_feed[first + start..][..count],
        );
        let (other, to_other) = (&other[start..][..count], &mut to_other[start..][..count]);
        let (share, mut least) = (one[first], to_one[first]);
        for second in 0..count {
            to_feed[second] = to_feed[second].min(share.wrapping_add(other[second]));
            to_other[second] = to_other[second].min(share.wrapping_add(feed[second]));
            least = least.min(other[second].wrapping_add(feed[second]));
        }
        to_one[first] = least;
    }
}
