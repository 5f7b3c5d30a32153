//! A graph whose vertices can be folded away one by one, each in constant time.

use crate::collections::NONE;
use crate::model::{Arc, Fold, Graph, Remap, Way};

/// Arcs and vertices keep the numbers that they have in the graph, and arcs keep their heads.
pub struct Draft {
    pub arcs: Vec<Arc>,
    pub cables: Vec<i64>,
    pub constant: i128,
    pub folds: Vec<Fold>,
    is_alive: Vec<bool>,
    /// The real arcs out of each vertex, and each arc's place in its list.
    leaving: Vec<Vec<u32>>,
    places: Vec<u32>,
    /// `(arc, heir)`: the heir has taken over the arc's trench.
    joined: Vec<(u32, u32)>,
    /// `(vertex, heir)`: the heir has taken over its cables, or is `NONE`.
    gone: Vec<(u32, u32)>,
}

impl Draft {
    pub fn of(graph: &Graph) -> Self {
        let vertices = 0..graph.len() as u32;
        let leaving: Vec<Vec<u32>> = vertices
            .map(|vertex| graph.out_arcs.of(vertex).to_vec())
            .collect();
        let mut places = vec![NONE; graph.arcs.len()];
        for arcs in &leaving {
            for (place, &arc) in (0..).zip(arcs) {
                places[arc as usize] = place;
            }
        }
        Self {
            arcs: graph.arcs.clone(),
            cables: graph.cables.clone(),
            constant: graph.constant,
            folds: Vec::new(),
            is_alive: vec![true; graph.arcs.len()],
            leaving,
            places,
            joined: Vec::new(),
            gone: Vec::new(),
        }
    }

    /// The real arcs into a vertex.
    pub fn entering(&self, graph: &Graph, vertex: u32) -> Vec<usize> {
        graph
            .real_entering(vertex)
            .filter(|&arc| self.is_alive[arc])
            .collect()
    }

    pub fn leaving(&self, vertex: u32) -> &[u32] {
        &self.leaving[vertex as usize]
    }

    pub fn is_alive(&self, arc: usize) -> bool {
        self.is_alive[arc]
    }

    pub fn remove(&mut self, arc: usize) {
        self.is_alive[arc] = false;
        self.unlist(arc);
    }

    fn unlist(&mut self, arc: usize) {
        let place = std::mem::replace(&mut self.places[arc], NONE);
        if place != NONE {
            let leaving = &mut self.leaving[self.arcs[arc].tail as usize];
            leaving.swap_remove(place as usize);
            if let Some(&moved) = leaving.get(place as usize) {
                self.places[moved as usize] = place;
            }
        }
    }

    /// Lets an arc start at another vertex, and lengthens its cables by the way from there.
    pub fn extend_back(&mut self, arc: usize, tail: u32, cable: i64) {
        self.unlist(arc);
        self.arcs[arc].tail = tail;
        self.arcs[arc].cable += cable;
        self.places[arc] = self.leaving[tail as usize].len() as u32;
        self.leaving[tail as usize].push(arc as u32);
    }

    /// Removes an arc whose trench the `carrier` pays for from now on.
    pub fn join(&mut self, graph: &Graph, arc: usize, carrier: usize) -> Way {
        self.remove(arc);
        self.joined.push((arc as u32, carrier as u32));
        Way {
            head: graph.labels[self.arcs[carrier].head as usize],
            carrier: self.arcs[carrier].id,
            own: self.arcs[arc].id,
        }
    }

    /// Removes a vertex whose arcs are gone. The `heir` takes its cables, unless it is `NONE`.
    pub fn remove_vertex(&mut self, vertex: u32, heir: u32) {
        if heir != NONE {
            self.cables[heir as usize] += self.cables[vertex as usize];
        }
        self.gone.push((vertex, heir));
    }

    /// The same, with its way back.
    pub fn fold(&mut self, vertex: u32, heir: u32, fold: Fold) {
        self.remove_vertex(vertex, heir);
        self.folds.push(fold);
    }

    pub fn to_graph(&self, graph: &Graph) -> (Graph, Remap) {
        let mut vertices = vec![0; graph.len()];
        for &(vertex, _) in &self.gone {
            vertices[vertex as usize] = NONE;
        }
        let (mut labels, mut cables) = (Vec::new(), Vec::new());
        for (vertex, new) in vertices.iter_mut().enumerate() {
            if *new != NONE {
                *new = labels.len() as u32;
                labels.push(graph.labels[vertex]);
                cables.push(self.cables[vertex]);
            }
        }
        let kept: Vec<usize> = (0..self.arcs.len())
            .filter(|&arc| self.is_alive[arc])
            .collect();
        let renumbered = |&arc: &usize| Arc {
            tail: vertices[self.arcs[arc].tail as usize],
            head: vertices[self.arcs[arc].head as usize],
            ..self.arcs[arc]
        };
        let arcs = kept.iter().map(renumbered).collect();
        let (smaller, origins) =
            Graph::with_origins(labels, cables, arcs, self.constant, graph.openings);

        // An heir may have gone later itself, so the last come first.
        for &(vertex, heir) in self.gone.iter().rev().filter(|gone| gone.1 != NONE) {
            vertices[vertex as usize] = vertices[heir as usize];
        }
        let mut remap = Remap::new(graph, vertices);
        remap.place(&kept, &origins);
        remap.joins_arcs = true;
        for &(arc, heir) in self.joined.iter().rev() {
            remap.arcs[arc as usize] = remap.arcs[heir as usize];
        }
        (smaller, remap)
    }
}
