//! The trenches that a terminal's cable can take within its reach.
//!
//! A bound on the cable's length lets the LP mix a path that is too long with a short one. Leaving
//! the other trenches out of that terminal's cuts forbids it.

use crate::collections::Queue;
use crate::model::{Graph, Kind};

/// One bit for each arc.
pub struct Corridor(Vec<u64>);

impl Corridor {
    /// No detour is negative. So an arc is on no path within reach if its own detour, with the
    /// least from its head to the terminal, is already above the `longest_detour`.
    pub fn new(graph: &Graph, terminal: u32, longest_detour: i64) -> Self {
        let mut words = vec![0; graph.arcs.len().div_ceil(64)];
        let (mut least, mut queue) = (vec![i64::MAX; graph.len()], Queue::new(graph.len()));
        least[terminal as usize] = 0;
        queue.offer(terminal, 0);
        while let Some((onward, head)) = queue.pop() {
            for arc in graph.real_entering(head) {
                let (tail, detour) = (graph.hops[arc].tail, onward + graph.hops[arc].detour);
                // Arcs come in the order of their detours.
                if detour > longest_detour {
                    break;
                }
                words[arc / 64] |= 1 << (arc % 64);
                if graph.arcs[arc].kind == Kind::Trench && detour < least[tail as usize] {
                    least[tail as usize] = detour;
                    queue.offer(tail, detour);
                }
            }
        }
        Self(words)
    }

    #[inline]
    pub fn has(&self, arc: u32) -> bool {
        self.0[arc as usize / 64] >> (arc % 64) & 1 == 1
    }
}
