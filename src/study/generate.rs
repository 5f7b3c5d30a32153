//! Seeded random instances, as CSV.

use crate::error::{Error, Result, bad_input};
use crate::site::{MOST_EDGES, MOST_POINTS};
use fastrand::Rng;
use std::io::Write;

const SIDE: f64 = 1000.0;

/// What [`generate`] makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstanceKind {
    /// Points spread evenly over a square, with the root in the middle
    Uniform,
    /// Points in round clusters
    Clustered,
    /// A square grid with the root in a corner: many ties
    Grid,
    /// An edge list with unrelated cable and trench weights from 1 to 100
    RandomWeight,
    /// Homes along a grid of streets, with the root in the middle
    Town,
}

/// Writes a random site as CSV; the same seed gives the same one.
///
/// `points` counts the root. `edges` thins a random-weight graph, which is otherwise complete.
pub fn generate(
    kind: InstanceKind,
    points: usize,
    edges: Option<usize>,
    seed: u64,
    output: &mut dyn Write,
) -> Result<()> {
    if !(2..=MOST_POINTS).contains(&points) {
        bad_input!("⟦--points⟧ is {points}; use 2 to {MOST_POINTS}");
    }
    let pairs = points * (points - 1) / 2;
    let allowed = points - 1..=pairs.min(MOST_EDGES);
    if kind != InstanceKind::RandomWeight && edges.is_some() {
        bad_input!("⟦--edges⟧ applies to random-weight instances only; leave it out");
    }
    if kind == InstanceKind::RandomWeight && !allowed.contains(&edges.unwrap_or(pairs)) {
        bad_input!(
            "{points} points take ⟦--edges⟧ from {} to {}",
            allowed.start(),
            allowed.end()
        );
    }
    let mut random = Rng::with_seed(seed);
    let written = match kind {
        InstanceKind::RandomWeight => {
            write_edges(points, edges.unwrap_or(pairs), &mut random, output)
        }
        InstanceKind::Town => super::town::write(points - 1, &mut random, output),
        _ => write_points(kind, points, &mut random, output),
    };
    written.map_err(|cause| Error::io("write the instance", cause))
}

fn write_points(
    kind: InstanceKind,
    points: usize,
    random: &mut Rng,
    output: &mut dyn Write,
) -> std::io::Result<()> {
    let across = (points as f64).sqrt().ceil() as usize;
    let centres: Vec<[f64; 2]> = (0..across.div_ceil(2))
        .map(|_| [0; 2].map(|_| SIDE * random.f64()))
        .collect();
    writeln!(output, "name,x,y,role")?;
    for index in 0..points {
        let [x, y] = match kind {
            InstanceKind::Grid => [index % across, index / across].map(|step| 10.0 * step as f64),
            _ if index == 0 => [SIDE / 2.0; 2],
            // Three uniform draws add up to nearly a bell.
            InstanceKind::Clustered => {
                centres[random.u32(..centres.len() as u32) as usize].map(|middle| {
                    middle
                        + (random.f64() + random.f64() + random.f64() - 1.5) * SIDE / across as f64
                })
            }
            _ => [0; 2].map(|_| SIDE * random.f64()),
        };
        if index == 0 {
            writeln!(output, "root,{x:.2},{y:.2},root")?
        } else {
            writeln!(output, "P{index},{x:.2},{y:.2},terminal")?
        }
    }
    Ok(())
}

/// A random tree keeps the graph connected; the other pairs are sampled evenly, in one pass.
fn write_edges(
    points: usize,
    edges: usize,
    random: &mut Rng,
    output: &mut dyn Write,
) -> std::io::Result<()> {
    let mut wanted = (edges - (points - 1)) as u64;
    let mut left = ((points - 1) * (points - 2) / 2) as u64;
    writeln!(output, "from,to,cable,trench")?;
    for to in 1..points as u32 {
        let parent = random.u32(..to);
        for from in if wanted == 0 {
            parent..parent + 1
        } else {
            0..to
        } {
            let sampled = from != parent && random.u64(..left) < wanted;
            (wanted, left) = (
                wanted - u64::from(sampled),
                left - u64::from(from != parent),
            );
            if sampled || from == parent {
                writeln!(
                    output,
                    "{from},{to},{},{}",
                    random.u8(1..=100),
                    random.u8(1..=100)
                )?;
            }
        }
    }
    Ok(())
}
