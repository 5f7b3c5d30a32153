//! Where each block has potentials. A *slot* is one block at one vertex of its *region*.

use super::lanes_in;
use std::ops::Range;

/// The slot of every block outside its region, and at the source. Its potentials are 0.
pub const OUTSIDE: u32 = 0;

/// For each vertex, a set of blocks.
#[derive(Clone)]
pub struct Members {
    words_a_vertex: usize,
    words: Vec<u64>,
}

impl Members {
    pub fn none(vertices: usize, blocks: usize) -> Self {
        let words_a_vertex = blocks.div_ceil(64);
        Self {
            words_a_vertex,
            words: vec![0; vertices * words_a_vertex],
        }
    }

    #[inline]
    pub fn add(&mut self, vertex: u32, block: u32) {
        if vertex != 0 {
            self.words[vertex as usize * self.words_a_vertex + block as usize / 64] |=
                1 << (block % 64);
        }
    }
}

pub struct Regions {
    members: Members,
    /// The slot of the lowest bit of each word.
    first_slots: Vec<u32>,
    by_vertex: Vec<Range<u32>>,
    /// By slot.
    pub blocks: Vec<u32>,
}

impl Regions {
    /// Slots go by vertex, in the given `order`, and then by block.
    pub fn new(members: Members, order: &[u32]) -> Self {
        let mut first_slots = vec![0; members.words.len()];
        let mut by_vertex = vec![0..0; order.len() + 1];
        let mut blocks = vec![0];
        for &vertex in order {
            let start = blocks.len() as u32;
            for word in 0..members.words_a_vertex {
                let index = vertex as usize * members.words_a_vertex + word;
                first_slots[index] = blocks.len() as u32;
                blocks.extend(lanes_in(members.words[index]).map(|bit| (64 * word + bit) as u32));
            }
            by_vertex[vertex as usize] = start..blocks.len() as u32;
        }
        Self {
            members,
            first_slots,
            by_vertex,
            blocks,
        }
    }

    pub fn slot_count(&self) -> usize {
        self.blocks.len()
    }

    #[inline]
    pub fn slots_at(&self, vertex: u32) -> Range<usize> {
        let slots = &self.by_vertex[vertex as usize];
        slots.start as usize..slots.end as usize
    }

    #[inline(always)]
    pub fn slot(&self, vertex: u32, block: u32) -> u32 {
        let index = vertex as usize * self.members.words_a_vertex + block as usize / 64;
        let (word, bit) = (self.members.words[index], block % 64);
        let slot = self.first_slots[index] + (word & ((1 << bit) - 1)).count_ones();
        // Multiplying spares a branch that no processor could predict.
        slot * (word >> bit & 1) as u32
    }
}
