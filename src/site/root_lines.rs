//! Roots that are lines, in open ground. A trench to one ends at the nearest place on it.

use super::shapes::Pen;
use super::{Frame, Obstacles, Site};
use crate::error::{Result, bad_input};
use crate::geometry::{distance_to, foot, parts_between};
use crate::problem::{Position, distance};

pub(super) struct RootLine {
    pub root: u32,
    /// Those of its sides, or parts of them, that a trench may reach.
    open: Vec<[Position; 2]>,
}

impl RootLine {
    pub fn all(site: &Site, frame: &Frame, obstacles: &Obstacles) -> Result<Vec<Self>> {
        let mut lines = Vec::new();
        for street in &site.streets {
            let Some(root) = street.root else { continue };
            let pen = Pen::new(frame, street.coordinates, Some(street.line[0]));
            let line = pen
                .line(&street.line, false)
                .map_err(|error| error.at(&street.label))?;
            let parts = line.windows(2).flat_map(|side| {
                let side = [side[0], side[1]];
                let gap = 1e-6 * distance(side[0], side[1]);
                parts_between(side, obstacles.hard_sides_near(side), gap)
            });
            let is_open = |part: &[Position; 2]| {
                obstacles
                    .objection(nalgebra::center(&part[0], &part[1]))
                    .is_none()
            };
            let open: Vec<_> = parts.filter(is_open).collect();
            if open.is_empty() {
                bad_input!(
                    "{} has no length that a trench may reach; draw it within the boundary, and outside the hard obstacles",
                    street.label
                );
            }
            lines.push(Self { root, open });
        }
        Ok(lines)
    }

    pub fn nearest_to(&self, at: Position) -> Position {
        let nearest = self
            .open
            .iter()
            .min_by(|&&a, &&b| distance_to(a, at).total_cmp(&distance_to(b, at)));
        nearest.map_or(at, |&side| foot(side, at))
    }
}
