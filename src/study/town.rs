//! A random town: a crooked grid of streets with some left out, and homes on both sides.

use crate::collections::Sets;
use fastrand::Rng;
use nalgebra::Vector2;
use std::io::{Result, Write};

/// In metres.
const BLOCK: f64 = 80.0;
const CROOKEDNESS: f64 = 15.0;
const SETBACKS: std::ops::Range<f64> = 6.0..20.0;
const HOMES_A_CROSSING: f64 = 2.0;
/// Of the streets that would close a block.
const SHARE_KEPT: f64 = 0.77;

pub(super) fn write(homes: usize, random: &mut Rng, output: &mut dyn Write) -> Result<()> {
    let across = ((homes as f64 / HOMES_A_CROSSING).sqrt().round() as u32).max(2);
    let crossings: Vec<Vector2<f64>> = (0..across * across)
        .map(|index| {
            [index % across, index / across]
                .map(|step| BLOCK * f64::from(step) + CROOKEDNESS * (2.0 * random.f64() - 1.0))
                .into()
        })
        .collect();
    let streets = streets(across, random);
    let ends = |street: &[u32; 2]| street.map(|end| crossings[end as usize]);
    let position = |at: Vector2<f64>| format!("{:.2} {:.2}", at.x, at.y);

    writeln!(output, "name,role,wkt")?;
    writeln!(
        output,
        "root,root,POINT ({})",
        position(crossings[(across / 2 * (across + 1)) as usize])
    )?;
    for home in 1..=homes {
        let [a, b] = ends(&streets[random.u32(..streets.len() as u32) as usize]);
        let setback = SETBACKS.start + (SETBACKS.end - SETBACKS.start) * random.f64();
        let aside = Vector2::new(a.y - b.y, b.x - a.x).normalize()
            * if random.bool() { setback } else { -setback };
        writeln!(
            output,
            "H{home},terminal,POINT ({})",
            position(a + (b - a) * (0.1 + 0.8 * random.f64()) + aside)
        )?;
    }
    for (number, street) in (1..).zip(&streets) {
        let [a, b] = ends(street).map(position);
        writeln!(output, "S{number},street,\"LINESTRING ({a}, {b})\"")?;
    }
    Ok(())
}

/// A random spanning tree keeps the town in one piece.
fn streets(across: u32, random: &mut Rng) -> Vec<[u32; 2]> {
    let mut streets = Vec::new();
    for crossing in 0..across * across {
        streets.extend((crossing % across > 0).then(|| (random.u32(..), [crossing - 1, crossing])));
        streets
            .extend((crossing >= across).then(|| (random.u32(..), [crossing - across, crossing])));
    }
    streets.sort_unstable();
    let mut joined = Sets::new((across * across) as usize);
    let mut kept: Vec<[u32; 2]> = streets
        .into_iter()
        .map(|street| street.1)
        .filter(|&[a, b]| joined.join(a, b) || random.f64() < SHARE_KEPT)
        .collect();
    kept.sort_unstable();
    kept
}
