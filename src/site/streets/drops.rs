//! The straight drop from each point to the nearest street.

use super::plan::Plan;
use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};
use crate::problem::{Role, Scenario};
use crate::site::vertices::Placed;
use crate::site::{Frame, Site};

/// A longer drop most likely means a missing street, or a point in another system. In metres.
const LONG_DROP: f64 = 250.0;

pub(super) struct Drop {
    pub vertex: u32,
    /// The node where it meets the street.
    pub tap: u32,
    length: f64,
}

pub(super) fn connect(
    plan: &mut Plan,
    site: &Site,
    scenario: &Scenario,
    frame: &Frame,
    placed: &Placed,
    watch: &Watch,
) -> Result<Vec<Drop>> {
    let mut is_line = vec![false; placed.vertices.len()];
    for root in plan.lines.iter().filter_map(|line| line.root) {
        is_line[root as usize] = true;
    }
    let label = |vertex: u32| match site.points.get(vertex as usize) {
        Some(point) => point.label(),
        None => format!("--root {}", quoted(&placed.vertices[vertex as usize].name)),
    };
    let mut drops = Vec::with_capacity(placed.vertices.len());
    for (vertex, point) in (0..).zip(&placed.vertices) {
        watch.poll(vertex as usize, "finding drops")?;
        let Some(at) = point.position.filter(|_| !is_line[vertex as usize]) else {
            continue;
        };
        let Some((length, piece)) = plan.nearest(at) else {
            continue;
        };
        let foot = plan.foot(piece, at);
        if !plan.obstacles.allows([at, foot]) {
            bad_input!(
                "{} has a hard obstacle or the boundary between it and the nearest street; draw a street to it, or move it",
                label(vertex)
            );
        }
        drops.push(Drop {
            vertex,
            tap: plan.cut(piece, foot),
            length,
        });
    }

    let in_words = |far: Vec<&Drop>| {
        let farthest = far.iter().max_by(|a, b| a.length.total_cmp(&b.length))?;
        let others = match far.len() {
            1 => String::new(),
            count => format!(", the farthest of {count} that are too far"),
        };
        let length = frame.length_in_words(farthest.length);
        Some((
            format!(
                "{} is {length} from the nearest street{others}",
                label(farthest.vertex)
            ),
            farthest.length,
        ))
    };
    let is_limited = |drop: &Drop| {
        scenario.max_drop.is_some() && placed.vertices[drop.vertex as usize].role == Role::Terminal
    };
    let longest = scenario.max_drop.unwrap_or(f64::INFINITY) * frame.metre();
    if let Some((fault, length)) = in_words(
        drops
            .iter()
            .filter(|drop| is_limited(drop) && drop.length > longest)
            .collect(),
    ) {
        bad_input!(
            "{fault}; add the missing streets, or raise --max-drop to {}",
            (length / frame.metre()).ceil()
        );
    }
    if let Some((doubt, _)) = in_words(
        drops
            .iter()
            .filter(|drop| !is_limited(drop) && drop.length > LONG_DROP * frame.metre())
            .collect(),
    ) {
        log::warn!(
            "{doubt}; check its coordinates and the streets, or say with --max-drop how far is right"
        );
    }
    Ok(drops)
}
