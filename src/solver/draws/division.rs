//! Choosing the chain to branch on, and the load at which to part its states.
//!
//! The bound falls short where it mixes layouts, and then a chain has nearly best states far apart.
//! Parting those gains most on a dear chain, as a cheap one is easily gone round.

use crate::model::Interval;
use crate::solver::bound::draws::{Banded, States};
use crate::solver::tuning::draws::NEARLY_BEST;
use ordered_float::OrderedFloat;

/// A chain, and the last state of its lower side. `None` if nothing is left to decide.
pub fn division(
    banded: &Banded,
    excess: &[Vec<i64>],
    left: &States,
    gap: i128,
) -> Option<(usize, i64)> {
    let mut best = None;
    for (place, chain) in banded.block.chains.iter().enumerate() {
        let [lowest, highest] = left.extent(place)?;
        if !chain.segments.is_empty() && lowest < highest {
            let (bands, excess) = (&banded.chains[place].states, &excess[place]);
            let (spread, last) =
                widest_parting(bands, excess, chain.demand, NEARLY_BEST * gap.max(1) as f64)?;
            let score = OrderedFloat(spread * banded.block.dearness(place));
            best = best.max(Some((score, place, last.clamp(lowest, highest - 1))));
        }
    }
    best.map(|(_, chain, last)| (chain, last))
}

/// The parting with the greatest deviation between its two sides (Otsu, 1979), and that deviation.
fn widest_parting(
    bands: &[Interval],
    excess: &[i64],
    demand: i64,
    scale: f64,
) -> Option<(f64, i64)> {
    let least = *excess.iter().min()?;
    // Each nearly best band, its weight, and its position.
    let mut weighted = Vec::new();
    for (&[first, last], &excess) in bands.iter().zip(excess) {
        let fall = (excess - least) as f64 / scale;
        if fall < 10.0 {
            // Sizes are concave, so a cable more matters less in a full trench.
            let load = (first + last - demand) as f64 / 2.0;
            let position = load.signum() * (load.abs() * load.abs().sqrt()).sqrt();
            weighted.push(([first, last], (-fall).exp(), position));
        }
    }
    let weight: f64 = weighted.iter().map(|own| own.1).sum();
    let moment: f64 = weighted.iter().map(|own| own.1 * own.2).sum();
    // A single one is halved, so that loads become exact in the end.
    let [first, last] = weighted[0].0;
    let mut widest = (
        f64::MIN_POSITIVE * (last - first) as f64,
        (first + last).div_euclid(2),
    );
    let (mut lower_weight, mut lower_moment) = (0.0, 0.0);
    for &([_, last], own_weight, position) in &weighted[..weighted.len() - 1] {
        lower_weight += own_weight;
        lower_moment += own_weight * position;
        let upper_weight = weight - lower_weight;
        let distance = (moment - lower_moment) / upper_weight - lower_moment / lower_weight;
        let deviation = distance * (lower_weight * upper_weight).sqrt() / weight;
        if deviation > widest.0 {
            widest = (deviation, last);
        }
    }
    Some(widest)
}
