//! Sparse multipliers: for each terminal, the arcs on which its cable pays a toll.

use crate::collections::NONE;
use crate::model::{CAP, Carrier, Graph};
use crate::solver::context::Context;
use crate::solver::potentials::Heights;
use crate::solver::tuning::parallel::{BATCH, ENTRIES_TO_SEARCH};
use std::sync::Arc;

/// One multiplier: a terminal's toll on an arc, between 0 and `CAP`.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub arc: u32,
    pub value: i64,
}

#[derive(Clone, Debug)]
pub struct Multipliers {
    /// Each arc at most once for each terminal; nothing for other vertices.
    pub by_vertex: Vec<Vec<Entry>>,
    /// The multiplier of the limit on roots, between 0 and `CAP`.
    pub root_price: i64,
    /// The potentials that they were made from, while they are on the same graph and unchanged.
    /// A proof then holds those, which are far fewer.
    pub potentials: Option<Arc<Heights>>,
}

impl Multipliers {
    pub fn zero(graph: &Graph) -> Self {
        Self {
            by_vertex: vec![Vec::new(); graph.len()],
            root_price: 0,
            potentials: None,
        }
    }

    pub fn entry_count(&self) -> usize {
        self.by_vertex.iter().map(Vec::len).sum()
    }

    /// For each arc, how many terminals pay a toll on it.
    pub fn payers(&self, graph: &Graph) -> Vec<u32> {
        let mut payers = vec![0; graph.arcs.len()];
        for entry in self.by_vertex.iter().flatten() {
            payers[entry.arc as usize] += u32::from(entry.value > 0);
        }
        payers
    }

    /// For each arc, the share of its trench that the tolls pay for.
    pub fn shares_paid(&self, graph: &Graph) -> Vec<f64> {
        let mut shares = vec![0.0; graph.arcs.len()];
        for entry in self.by_vertex.iter().flatten() {
            let arc = entry.arc as usize;
            shares[arc] += entry.value as f64 / graph.arcs[arc].trench.max(1) as f64;
        }
        shares
    }

    /// Once as many roots must open as may, the highest price rules out the others. If more must
    /// open, it rules out every layout.
    pub fn price_out_roots(&mut self, graph: &Graph) {
        if graph
            .openings
            .is_some_and(|limit| graph.roots_that_must_open(|_| true) >= limit)
        {
            self.root_price = CAP;
        }
    }

    /// The multipliers in a reduced graph. Merged terminals add theirs up.
    pub fn carried(&self, carrier: &Carrier) -> Self {
        if !carrier.remap.cut_vertices.is_empty() {
            return self.shared_among_blocks(carrier);
        }
        Self::gathered(carrier, self.root_price, |old| self.by_vertex[old].clone())
    }

    /// The same with no copy, where the old graph is done with.
    pub fn moved(mut self, carrier: &Carrier) -> Self {
        if !carrier.remap.cut_vertices.is_empty() {
            return self.shared_among_blocks(carrier);
        }
        Self::gathered(carrier, self.root_price, |old| {
            std::mem::take(&mut self.by_vertex[old])
        })
    }

    fn gathered(
        carrier: &Carrier,
        root_price: i64,
        mut entries_of: impl FnMut(usize) -> Vec<Entry>,
    ) -> Self {
        let mut carried = Self::zero(carrier.new);
        let mut merged = Vec::new();
        for &old in carrier.members.iter() {
            let new = carrier.remap.vertices[old as usize];
            if new == NONE || new == 0 {
                continue;
            }
            let (mut own, mut count) = (entries_of(old as usize), 0);
            for index in 0..own.len() {
                let arc = carrier.arc(own[index].arc);
                own[count] = Entry {
                    arc: arc.unwrap_or(NONE),
                    ..own[index]
                };
                count += usize::from(arc.is_some());
            }
            own.truncate(count);
            let entries = &mut carried.by_vertex[new as usize];
            if !entries.is_empty() || carrier.remap.joins_arcs {
                merged.push(new);
                entries.append(&mut own);
            } else {
                *entries = own;
            }
        }
        merged.sort_unstable();
        merged.dedup();
        for vertex in merged {
            add_up(&mut carried.by_vertex[vertex as usize]);
        }
        if carrier.new.openings.is_some() {
            carried.root_price = root_price;
        }
        carried
    }

    /// The same where blocks were cut loose, and all vertices stay.
    fn shared_among_blocks(&self, carrier: &Carrier) -> Self {
        let mut carried = Self::zero(carrier.new);
        for (terminal, entries) in (0..).zip(&self.by_vertex) {
            for entry in entries {
                let head = carrier.old.arcs[entry.arc as usize].head;
                if let Some(arc) = carrier.arc(entry.arc)
                    && let Some(payer) = carrier.remap.payer(terminal, head)
                {
                    carried.by_vertex[payer as usize].push(Entry { arc, ..*entry });
                }
            }
        }
        carried.add_up();
        carried.root_price = self.root_price;
        carried
    }

    /// Back from a restricted graph, whose arcs were `old_arcs` in the whole.
    pub fn renumber(&mut self, old_arcs: &[u32]) {
        for entry in self.by_vertex.iter_mut().flatten() {
            entry.arc = old_arcs[entry.arc as usize];
        }
    }

    /// Restores "each arc at most once" after entries were appended.
    pub fn add_up(&mut self) {
        for entries in &mut self.by_vertex {
            add_up(entries);
        }
    }

    /// The tolls that potentials stand for, on the arcs that are `kept` or else on all. After a
    /// limit, some terminals get none.
    pub fn of_potentials(
        context: &Context,
        graph: &Graph,
        heights: Heights,
        root_price: i64,
        kept: Option<&[bool]>,
    ) -> Self {
        let mut by_vertex = vec![Vec::new(); graph.len()];
        let in_parallel = heights.iter().map(Vec::len).sum::<usize>() > ENTRIES_TO_SEARCH;
        let finished = context.threads.map(
            in_parallel,
            by_vertex.chunks_mut(BATCH).enumerate(),
            |(index, batch)| {
                if in_parallel && context.watch.stopped() {
                    return false;
                }
                let (mut at, mut tolls) = (vec![0; graph.len()], Vec::new());
                for (terminal, entries) in (index * BATCH..).zip(batch) {
                    let (own, cables) = (&heights[terminal], graph.cables[terminal]);
                    for &(vertex, height) in own {
                        at[vertex as usize] = height;
                    }
                    for &(head, height) in own {
                        for arc in graph.real_entering(head) {
                            let hop = graph.hops[arc];
                            let left = height.saturating_sub(cables.saturating_mul(hop.detour));
                            // Later arcs have longer detours still.
                            if left <= 0 {
                                break;
                            }
                            let value = left - at[hop.tail as usize];
                            if value > 0 && kept.is_none_or(|kept| kept[arc]) {
                                tolls.push(Entry {
                                    arc: arc as u32,
                                    value,
                                });
                            }
                        }
                    }
                    for &(vertex, _) in own {
                        at[vertex as usize] = 0;
                    }
                    entries.append(&mut tolls);
                }
                true
            },
        );
        // A checker caps no distance. Well below the cap, that makes no difference to any toll.
        let is_low =
            |&(vertex, height): &(u32, i64)| graph.distance[vertex as usize].max(height) < CAP / 2;
        let are_same =
            kept.is_none() && !finished.contains(&false) && heights.iter().flatten().all(is_low);
        Self {
            by_vertex,
            root_price,
            potentials: are_same.then(|| Arc::new(heights)),
        }
    }
}

fn add_up(entries: &mut Vec<Entry>) {
    entries.sort_by_key(|entry| entry.arc);
    entries.dedup_by(|next, kept| {
        let is_same = next.arc == kept.arc;
        if is_same {
            kept.value = (kept.value + next.value).min(CAP);
        }
        is_same
    });
}
