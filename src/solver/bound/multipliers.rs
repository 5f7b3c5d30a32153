//! Sparse multipliers.

use crate::collections::NONE;
use crate::model::{CAP, Graph, Kind, Remap};

#[derive(Clone, Copy, Debug)]
pub(in crate::solver) struct Entry {
    pub arc: u32,
    /// Where subgradient steps are taking it.
    pub drift: f32,
    /// Between 0 and `CAP`.
    pub value: i64,
}

#[derive(Debug, Default)]
pub(in crate::solver) struct Multipliers {
    /// Each arc at most once for each terminal; nothing for other vertices.
    pub by_vertex: Vec<Vec<Entry>>,
    /// The multiplier of the limit on roots, between 0 and `CAP`.
    pub root_price: i64,
}

impl Clone for Multipliers {
    fn clone(&self) -> Self {
        Self {
            by_vertex: self.by_vertex.clone(),
            root_price: self.root_price,
        }
    }

    fn clone_from(&mut self, other: &Self) {
        self.by_vertex.clone_from(&other.by_vertex);
        self.root_price = other.root_price;
    }
}

impl Multipliers {
    pub fn zero(graph: &Graph) -> Self {
        Self {
            by_vertex: vec![Vec::new(); graph.len()],
            root_price: 0,
        }
    }

    /// Once as many roots must open as may, the highest price rules out the others; if more must, it rules out all.
    pub fn price_out_roots(&mut self, graph: &Graph) {
        let must_open = |&vertex: &u32| {
            graph
                .entering(vertex)
                .all(|arc| graph.arcs[arc].kind == Kind::Opening)
        };
        if graph
            .openings
            .is_some_and(|limit| graph.vertices().filter(must_open).count() as i64 >= limit)
        {
            self.root_price = CAP;
        }
    }

    pub fn entry_count(&self) -> usize {
        self.by_vertex.iter().map(Vec::len).sum()
    }

    /// The multipliers of the old vertices `members` in a reduced graph. Merged vertices add theirs up.
    pub fn carried(
        &self,
        whole: &Graph,
        reduced: &Graph,
        remap: &Remap,
        members: impl Iterator<Item = u32>,
    ) -> Self {
        let mut carried = Self::zero(reduced);
        let mut merged = Vec::new();
        for old in members {
            let new = remap.vertices[old as usize];
            if new != NONE && new != 0 {
                let entries = &mut carried.by_vertex[new as usize];
                if !entries.is_empty() {
                    merged.push(new);
                }
                // After a split, an arc may have gone to another piece.
                let is_here = |entry: &&Entry| {
                    reduced
                        .arcs
                        .get(remap.arcs[entry.arc as usize] as usize)
                        .is_some_and(|arc| arc.id == whole.arcs[entry.arc as usize].id)
                };
                entries.reserve(self.by_vertex[old as usize].len());
                entries.extend(
                    self.by_vertex[old as usize]
                        .iter()
                        .filter(is_here)
                        .map(|entry| Entry {
                            arc: remap.arcs[entry.arc as usize],
                            ..*entry
                        }),
                );
            }
        }
        merged.sort_unstable();
        merged.dedup();
        merged
            .into_iter()
            .for_each(|vertex| add_up(&mut carried.by_vertex[vertex as usize]));
        carried.root_price = if reduced.openings.is_some() {
            self.root_price
        } else {
            0
        };
        carried
    }

    /// Restores "each arc at most once" after entries were appended.
    pub fn add_up(&mut self) {
        self.by_vertex.iter_mut().for_each(add_up);
    }
}

fn add_up(entries: &mut Vec<Entry>) {
    entries.sort_by_key(|entry| entry.arc);
    entries.dedup_by(|next, kept| {
        if next.arc == kept.arc {
            (kept.value, kept.drift) = (
                (kept.value + next.value).min(CAP),
                (kept.drift + next.drift) / 2.0,
            );
        }
        next.arc == kept.arc
    });
}
