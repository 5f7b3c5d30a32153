//! A layout from which branches can be cut off and hung elsewhere, on trial.

use crate::collections::NONE;
use crate::model::{Graph, Kind, Tree};

pub(super) struct Forest<'a> {
    pub graph: &'a Graph,
    /// The real arc into each vertex. `NONE` if it is unused, or the top of a loose branch.
    pub arcs: Vec<u32>,
    pub children: Vec<Vec<u32>>,
    /// The cables that enter each vertex. A trial leaves them as they were.
    pub loads: Vec<f64>,
    openings_left: i64,
    /// The changes of this trial, as `(vertex, former arc)`.
    changes: Vec<(u32, u32)>,
    /// The depths and delays of the layout before the trial, and of the trial.
    kept: Paths,
    tried: Paths,
    kept_arcs: Vec<u32>,
    /// The trial has changed no vertex that was less deep than this.
    unchanged_above: u32,
}

/// The ways from the source, found as they are needed.
struct Paths {
    /// Each vertex's number of arcs and delay, with the `version` that they are of.
    known: Vec<(u64, u32, f64)>,
    version: u64,
    climbed: Vec<u32>,
}

impl Paths {
    fn new(count: usize) -> Self {
        Self {
            known: vec![(0, 0, 0.0); count],
            version: 1,
            climbed: Vec::new(),
        }
    }

    /// Climbs the `arcs` until it meets a vertex that it knows, or that `short_cut` does.
    fn find(
        &mut self,
        graph: &Graph,
        arcs: &[u32],
        mut vertex: u32,
        mut short_cut: impl FnMut(u32) -> Option<(u32, f64)>,
    ) -> (u32, f64) {
        self.known[0] = (self.version, 0, 0.0);
        let (mut depth, mut delay) = loop {
            let (version, depth, delay) = self.known[vertex as usize];
            if version == self.version {
                break (depth, delay);
            }
            match (
                short_cut(vertex),
                graph.hops.get(arcs[vertex as usize] as usize),
            ) {
                (Some(found), _) => break found,
                (None, Some(hop)) => self.climbed.push(std::mem::replace(&mut vertex, hop.tail)),
                (None, None) => break (u32::MAX, f64::INFINITY),
            }
        };
        while let Some(below) = self.climbed.pop() {
            depth = depth.saturating_add(1);
            delay += graph.hops[arcs[below as usize] as usize].detour as f64;
            self.known[below as usize] = (self.version, depth, delay);
        }
        (depth, delay)
    }
}

impl<'a> Forest<'a> {
    pub fn new(graph: &'a Graph, tree: &Tree) -> Self {
        let mut forest = Self {
            graph,
            arcs: vec![NONE; graph.len()],
            children: vec![Vec::new(); graph.len()],
            loads: tree
                .loads(graph)
                .into_iter()
                .map(|load| load as f64)
                .collect(),
            openings_left: graph.openings.unwrap_or(i64::MAX / 2),
            changes: Vec::new(),
            kept: Paths::new(graph.len()),
            tried: Paths::new(graph.len()),
            kept_arcs: Vec::new(),
            unchanged_above: u32::MAX,
        };
        for vertex in graph.vertices() {
            let arc = tree.arcs[vertex as usize];
            if graph.unused_arc(vertex) != Some(arc) {
                forest.replace(vertex, arc);
            }
        }
        forest.kept_arcs = forest.arcs.clone();
        forest
    }

    pub fn into_tree(mut self) -> Option<Tree> {
        for vertex in self.graph.vertices() {
            if self.arcs[vertex as usize] == NONE {
                self.arcs[vertex as usize] = self.graph.unused_arc(vertex)?;
            }
        }
        Tree::trimmed(self.graph, self.arcs)
    }

    pub fn parent(&self, vertex: u32) -> Option<u32> {
        Some(
            self.graph
                .hops
                .get(self.arcs[vertex as usize] as usize)?
                .tail,
        )
    }

    /// Whether it is a junction that no trench touches.
    #[inline]
    pub fn is_free(&self, vertex: u32) -> bool {
        self.arcs[vertex as usize] == NONE
            && self.children[vertex as usize].is_empty()
            && self.graph.is_junction(vertex)
    }

    /// Whether it is a fork or a connected terminal. A *key path* leads from one such vertex to the next.
    pub fn is_key(&self, vertex: u32) -> bool {
        self.arcs[vertex as usize] != NONE
            && (self.graph.is_terminal(vertex) || self.children[vertex as usize].len() > 1)
    }

    pub fn may_take(&self, arc: usize) -> bool {
        self.openings_left > 0 || self.graph.arcs[arc].kind != Kind::Opening
    }

    /// The detour of a cable from the source to the vertex; infinite if none gets there.
    pub fn delay(&mut self, vertex: u32) -> f64 {
        let Self {
            graph,
            kept,
            kept_arcs,
            unchanged_above,
            ..
        } = self;
        let as_before = |vertex| {
            Some(kept.find(graph, kept_arcs, vertex, |_| None))
                .filter(|(depth, _)| depth < unchanged_above)
        };
        self.tried.find(graph, &self.arcs, vertex, as_before).1
    }

    /// Gives a vertex another arc, or `NONE`, on trial.
    pub fn set(&mut self, vertex: u32, arc: u32) {
        let (depth, _) = self
            .kept
            .find(self.graph, &self.kept_arcs, vertex, |_| None);
        self.unchanged_above = self.unchanged_above.min(depth);
        let former = self.replace(vertex, arc);
        self.changes.push((vertex, former));
    }

    fn replace(&mut self, vertex: u32, arc: u32) -> u32 {
        let former = std::mem::replace(&mut self.arcs[vertex as usize], arc);
        if let Some(former) = self.graph.arcs.get(former as usize) {
            self.children[former.tail as usize].retain(|&child| child != vertex);
            self.openings_left += i64::from(former.kind == Kind::Opening);
        }
        if let Some(arc) = self.graph.arcs.get(arc as usize) {
            self.children[arc.tail as usize].push(vertex);
            self.openings_left -= i64::from(arc.kind == Kind::Opening);
        }
        self.tried.version += 1;
        former
    }

    /// Cuts off a branch, and frees the junctions that served it alone. Returns what that saves.
    pub fn cut_off(&mut self, top: u32) -> f64 {
        let mut saving = self.loads[top as usize] * self.delay(top);
        let mut vertex = top;
        while let Some(parent) = self.parent(vertex) {
            saving += self.graph.arcs[self.arcs[vertex as usize] as usize].trench as f64;
            self.set(vertex, NONE);
            if !self.graph.is_junction(parent) || !self.children[parent as usize].is_empty() {
                break;
            }
            vertex = parent;
        }
        saving
    }

    pub fn undo_trial(&mut self) {
        self.unchanged_above = u32::MAX;
        while let Some((vertex, former)) = self.changes.pop() {
            self.replace(vertex, former);
        }
    }

    /// Brings the loads up to date, from each end of each changed arc to the source.
    pub fn keep_trial(&mut self) {
        self.unchanged_above = u32::MAX;
        self.kept.version += 1;
        for (changed, former) in std::mem::take(&mut self.changes) {
            self.kept_arcs[changed as usize] = self.arcs[changed as usize];
            let former_parent = self.graph.hops.get(former as usize).map(|hop| hop.tail);
            for mut next in [Some(changed), former_parent] {
                while let Some(vertex) = next.filter(|&vertex| vertex != 0) {
                    let below = self.children[vertex as usize]
                        .iter()
                        .map(|&child| self.loads[child as usize]);
                    self.loads[vertex as usize] =
                        self.graph.cables[vertex as usize] as f64 + below.sum::<f64>();
                    next = self.parent(vertex);
                }
            }
        }
    }
}
