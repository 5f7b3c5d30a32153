//! Following arcs and vertices from a graph into a smaller one.

use super::Graph;
use crate::collections::NONE;
use std::borrow::Cow;
use std::ops::Range;

/// Where the arcs and vertices of a graph went in a reduction; `NONE` for those that are gone.
pub(crate) struct Remap {
    pub arcs: Vec<u32>,
    pub vertices: Vec<u32>,
    /// Whether arcs have gone, and nothing else has changed.
    pub only_drops_arcs: bool,
    /// Whether several old arcs may have gone into one.
    pub joins_arcs: bool,
    /// If blocks were cut loose: for each vertex, the cut vertex that its cables passed, or 0.
    pub cut_vertices: Vec<u32>,
}

impl Remap {
    /// With no arc placed yet.
    pub fn new(old: &Graph, vertices: Vec<u32>) -> Self {
        Self {
            arcs: vec![NONE; old.arcs.len()],
            vertices,
            only_drops_arcs: false,
            joins_arcs: false,
            cut_vertices: Vec::new(),
        }
    }

    /// The old vertex that now pays what the old `terminal` paid on an arc into `head`. Beyond its
    /// own block, that is the cut vertex which has taken over its cables.
    #[inline]
    pub fn payer(&self, mut terminal: u32, head: u32) -> Option<u32> {
        if let Some(&block) = self.cut_vertices.get(head as usize) {
            while self.cut_vertices[terminal as usize] != block {
                terminal = self.cut_vertices[terminal as usize];
                if terminal == 0 {
                    return None;
                }
            }
        }
        Some(terminal)
    }

    /// Notes that the old arcs `kept` were given to [`Graph::with_origins`], which sorted them.
    pub fn place(&mut self, kept: &[usize], origins: &[u32]) {
        for (new, &origin) in origins.iter().enumerate() {
            self.arcs[kept[origin as usize]] = new as u32;
        }
    }

    /// The old arcs that have a place.
    pub fn kept_arcs(&self) -> impl Iterator<Item = usize> {
        (0..self.arcs.len()).filter(|&arc| self.arcs[arc] != NONE)
    }

    /// The old arc of each arc in the one `new` graph.
    pub fn old_arcs(&self, new: &Graph) -> Vec<u32> {
        let mut old_arcs = vec![NONE; new.arcs.len()];
        for (old, &arc) in self.arcs.iter().enumerate() {
            if arc != NONE {
                old_arcs[arc as usize] = old as u32;
            }
        }
        old_arcs
    }
}

/// Takes layouts, multipliers and estimates from a graph to a reduced one, or to one of its pieces.
pub(crate) struct Carrier<'a> {
    pub old: &'a Graph,
    pub new: &'a Graph,
    pub remap: &'a Remap,
    /// The old vertices that the new graph stands for.
    pub members: Cow<'a, [u32]>,
}

impl<'a> Carrier<'a> {
    pub fn whole(old: &'a Graph, new: &'a Graph, remap: &'a Remap) -> Self {
        Self {
            old,
            new,
            remap,
            members: old.vertices().collect(),
        }
    }

    /// Whether the new graph is all that is left of the old, and no piece of it.
    pub fn is_whole(&self) -> bool {
        self.members.len() + 1 == self.old.len()
    }

    /// The new arc, unless the old one is gone or went to another piece.
    #[inline]
    pub fn arc(&self, old: u32) -> Option<u32> {
        let new = self.remap.arcs[old as usize];
        if self.is_whole() {
            return (new != NONE).then_some(new);
        }
        let arc = self.new.arcs.get(new as usize)?;
        (self.remap.joins_arcs || arc.id == self.old.arcs[old as usize].id).then_some(new)
    }

    /// Carries a list that has one value for each arc.
    pub fn by_arc<T: Clone + Default>(&self, values: &[T]) -> Vec<T> {
        // The arcs that are gone share a spare place, as no processor could predict a branch on them.
        let spare = self.new.arcs.len();
        let mut carried = vec![T::default(); spare + 1];
        let mut carry = |arcs: Range<usize>| {
            for (&new, value) in self.remap.arcs[arcs.clone()].iter().zip(&values[arcs]) {
                carried[spare.min(new as usize)] = value.clone();
            }
        };
        if self.is_whole() {
            carry(0..self.old.arcs.len());
        } else {
            for &vertex in self.members.iter() {
                carry(self.old.entering(vertex));
            }
        }
        carried.truncate(spare);
        carried
    }
}
