//! The sides that stand for circular arcs. What was drawn on an arc is a little off its chord.

use crate::geometry::bits;
use std::collections::HashMap;

/// In the coordinates of its file: the start, the middle of the arc, and the end.
#[cfg(feature = "gis")]
pub(crate) type Chord = [[f64; 2]; 3];

#[derive(Clone, Debug, Default)]
pub(crate) struct Chords(HashMap<[[u64; 2]; 2], [f64; 2]>);

fn key(from: [f64; 2], to: [f64; 2]) -> [[u64; 2]; 2] {
    let mut ends = [from, to].map(|end| bits(end.into()));
    ends.sort_unstable();
    ends
}

impl Chords {
    #[cfg(feature = "gis")]
    pub fn add(&mut self, chords: &[Chord]) {
        for &[from, middle, to] in chords {
            self.0.insert(key(from, to), middle);
        }
    }

    pub fn take_from(&mut self, other: &mut Self) {
        self.0.extend(other.0.drain());
    }

    /// The middle of the arc that a side stands for, if it does.
    pub fn arc_over(&self, from: [f64; 2], to: [f64; 2]) -> Option<[f64; 2]> {
        self.0.get(&key(from, to)).copied()
    }
}
