//! Writing a bound into the certificate.

use super::path_bounds::height_at;
use super::{Entry, Multipliers, Proven};
use crate::certificate::{Step, gaps, stored};
use crate::model::Graph;
use crate::solver::potentials::Heights;
use std::sync::Arc;

/// Where the steps of a proof go.
pub trait ProofLog {
    /// If not, no step need be made.
    fn is_proving(&self) -> bool;

    fn write(&mut self, step: Step);

    /// Notes that arcs were fixed, and that no best layout that costs less than `cutoff` needs them.
    fn note_ceiling(&mut self, cutoff: i128);
}

/// The proof of a bound, and of the removal of arcs whose own bound reaches `cutoff`.
pub(super) fn write_bound(
    log: &mut dyn ProofLog,
    (node, graph): (u32, &Graph),
    (multipliers, refunds): (&Multipliers, &[i64]),
    bound: Proven,
    (cutoff, removed): (i128, &[u32]),
) {
    if !removed.is_empty() {
        log.note_ceiling(cutoff);
    }
    if !log.is_proving() {
        return;
    }
    let unused_toll = |terminal: u32| {
        let (arc, &value) = graph.waiver(terminal).zip(refunds.get(terminal as usize))?;
        Some(Entry {
            arc: arc as u32,
            value,
        })
    };
    // Potentials stand for a toll on the unused arc too, which must be the one that was used.
    let stand_for_all = |heights: &&Arc<Heights>| {
        let agrees = |at: u32| {
            unused_toll(at).is_none_or(|toll| toll.value == height_at(&heights[at as usize], at))
        };
        graph.vertices().all(agrees)
    };
    match multipliers.potentials.as_ref().filter(stand_for_all) {
        Some(heights) => write_potentials(log, &graph.labels, heights),
        None => {
            for terminal in graph.terminals() {
                let own = multipliers.by_vertex[terminal as usize].iter().copied();
                write_tolls(log, graph, terminal, own.chain(unused_toll(terminal)));
            }
        }
    }
    log.write(Step::Bound {
        node,
        // Without a limit on roots, the bound has not used it.
        root_price: graph.openings.map_or(0, |_| multipliers.root_price),
        value: stored(bound.get()),
        cutoff: stored(cutoff),
        remove: gaps(graph.ids(removed)),
    });
}

/// Each terminal's potentials must be in rising order of vertex, as `labels` are.
pub(super) fn write_potentials(log: &mut dyn ProofLog, labels: &[u32], heights: &Heights) {
    for (&vertex, own) in labels.iter().zip(heights) {
        if let Some(shift) = own.iter().map(|height| height.1.trailing_zeros()).min() {
            log.write(Step::Potentials {
                vertex,
                shift,
                vertices: gaps(own.iter().map(|height| labels[height.0 as usize]).collect()),
                values: own.iter().map(|height| height.1 >> shift).collect(),
            });
        }
    }
}

fn write_tolls(
    log: &mut dyn ProofLog,
    graph: &Graph,
    terminal: u32,
    entries: impl Iterator<Item = Entry>,
) {
    let mut tolls = Vec::new();
    for entry in entries {
        if entry.value > 0 {
            tolls.push((graph.arcs[entry.arc as usize].id, entry.value));
        }
    }
    tolls.sort_unstable();
    if let Some(shift) = tolls.iter().map(|toll| toll.1.trailing_zeros()).min() {
        log.write(Step::Multipliers {
            vertex: graph.labels[terminal as usize],
            shift,
            arcs: gaps(tolls.iter().map(|toll| toll.0).collect()),
            values: tolls.iter().map(|toll| toll.1 >> shift).collect(),
        });
    }
}
