//! The way back from arcs that stand for several edges.
//!
//! A reduction may *fold* a vertex into the arcs around it. An arc that *carries* the vertex keeps
//! its own id and head, so a layout of the smaller graph says which arc entered the vertex.

use std::collections::HashMap;

#[derive(Clone, Debug)]
pub(crate) struct Fold {
    pub label: u32,
    pub ways: Vec<Way>,
    /// The id of its arc if no carrier is taken.
    pub otherwise: u32,
}

/// If the arc `carrier` enters the vertex labelled `head`, the folded vertex is entered by `own`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Way {
    pub head: u32,
    pub carrier: u32,
    pub own: u32,
}

/// All folds of a solve, in the order that they were made.
#[derive(Default)]
pub(crate) struct Folds {
    folds: Vec<Fold>,
    /// By the id of a carrier: the arcs that are dug with it.
    carried: HashMap<u32, Vec<u32>>,
}

impl Folds {
    pub fn extend(&mut self, folds: Vec<Fold>) {
        for way in folds.iter().flat_map(|fold| &fold.ways) {
            self.carried.entry(way.carrier).or_default().push(way.own);
        }
        self.folds.extend(folds);
    }

    /// Brings the folded vertices of a layout up to date, in its list of arc ids by label. Returns
    /// the ids that are new.
    pub fn unfold(&self, ids: &mut [u32]) -> Vec<u32> {
        let mut changed = Vec::new();
        for fold in self.folds.iter().rev() {
            let taken = fold
                .ways
                .iter()
                .find(|way| ids[way.head as usize] == way.carrier);
            let id = taken.map_or(fold.otherwise, |way| way.own);
            if std::mem::replace(&mut ids[fold.label as usize], id) != id {
                changed.push(id);
            }
        }
        changed
    }

    /// An arc's own id, and those of all that it stands for.
    pub fn edges_of(&self, id: u32) -> Vec<u32> {
        let mut ids = vec![id];
        let mut next = 0;
        while let Some(id) = ids.get(next).copied() {
            ids.extend(self.carried.get(&id).into_iter().flatten());
            next += 1;
        }
        ids
    }
}
