//! The lower bound as the viewer plots it.
//!
//! The solver proves a bound only now and then during the cuts at a root, but each LP there is a
//! relaxation of its whole part. So the plot also rises by what those LPs have gained.

use crate::trace::{Event, Line};
use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct PlottedBound {
    cost: f64,
    proven: f64,
    plotted: f64,
    /// By the first node of each piece that has a bound and has not ended or branched.
    pieces: BTreeMap<u32, Piece>,
}

/// A trace adds the other pieces' layouts to both figures. Those only get cheaper, so the gain is
/// never overstated.
#[derive(Default)]
struct Piece {
    proven: Option<f64>,
    gain: f64,
}

impl PlottedBound {
    /// The new bound, if this line raises it.
    pub fn after(&mut self, line: &Line) -> Option<f64> {
        let node = line.node.unwrap_or_default();
        let bound = match &line.event {
            Event::Bound { value } => {
                self.proven = *value;
                *value
            }
            Event::Lp { value, .. } if node == 0 => value.min(self.cost),
            Event::Lp { value, .. } => {
                let piece = self.pieces.get_mut(&node)?;
                piece.gain = piece.gain.max(value - piece.proven?);
                let gains: f64 = self.pieces.values().map(|piece| piece.gain).sum();
                (self.proven + gains).min(self.cost)
            }
            other => {
                self.note(node, other);
                return None;
            }
        };
        if bound <= self.plotted {
            return None;
        }
        self.plotted = bound;
        Some(bound)
    }

    fn note(&mut self, node: u32, event: &Event) {
        match event {
            Event::Open { vertices, .. } if !vertices.is_empty() => {
                self.pieces.insert(node, Piece::default());
            }
            Event::NodeBound { value, .. } => {
                if let Some(piece) = self.pieces.get_mut(&node) {
                    *piece = Piece {
                        proven: Some(*value),
                        gain: 0.0,
                    };
                }
            }
            Event::Close { .. } => {
                self.pieces.remove(&node);
            }
            Event::Incumbent { cost, .. } => self.cost = *cost,
            _ => {}
        }
    }
}
