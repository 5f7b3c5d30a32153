//! Steps that fold vertices into the arcs around them, one after another.

use super::model::{Arc, CAP, Graph, Kind};
use super::{Check, ensure};
use crate::sorting::Order;

struct Folding {
    graph: Graph,
    is_gone: Vec<bool>,
    is_alive: Vec<bool>,
    is_terminal: Vec<bool>,
    /// Real arcs. An entry is void once its arc is gone, or has another tail.
    entering: Vec<Vec<usize>>,
    leaving: Vec<Vec<usize>>,
}

impl Folding {
    fn new(graph: Graph) -> Self {
        Self {
            is_gone: vec![false; graph.vertices.len()],
            is_alive: vec![true; graph.arcs.len()],
            is_terminal: graph.terminals(),
            entering: graph.by_end(|arc| arc.head),
            leaving: graph.by_end(|arc| arc.tail),
            graph,
        }
    }

    /// A vertex by its number, with its real arcs in and out.
    fn look_up(&mut self, number: u32) -> Check<(u32, Vec<usize>, Vec<usize>)> {
        let vertex = self.graph.find_vertex(number)?;
        ensure!(
            !self.is_gone[vertex as usize],
            "vertex {number} is gone already"
        );
        let (entering, leaving) = (
            &mut self.entering[vertex as usize],
            &mut self.leaving[vertex as usize],
        );
        entering.retain(|&arc| self.is_alive[arc]);
        leaving.retain(|&arc| self.is_alive[arc] && self.graph.arcs[arc].tail == vertex);
        let is_plain = |&arc: &usize| {
            self.graph.arcs[arc].kind == Kind::Trench && self.graph.arcs[arc].trench >= 0
        };
        ensure!(
            entering.iter().all(is_plain),
            "an arc into vertex {number} is an opening or has a negative cost"
        );
        Ok((vertex, entering.clone(), leaving.clone()))
    }

    /// Lets an arc start where the arc `before` it did.
    fn extend_back(&mut self, index: usize, before: &Arc) -> Check<()> {
        let arc = &mut self.graph.arcs[index];
        (arc.tail, arc.cable) = (before.tail, before.cable + arc.cable);
        self.leaving[arc.tail as usize].push(index);
        ensure!(arc.cable <= CAP, "arc {} grows beyond 2^57", arc.id);
        Ok(())
    }

    fn set_trench(&mut self, index: usize, trench: i128) -> Check<()> {
        self.graph.arcs[index].trench = trench;
        ensure!(
            trench <= CAP,
            "arc {} grows beyond 2^57",
            self.graph.arcs[index].id
        );
        Ok(())
    }

    /// Removes a vertex with those of its `arcs` that still touch it.
    fn remove(&mut self, vertex: u32, arcs: &[usize]) {
        self.is_gone[vertex as usize] = true;
        for &index in arcs {
            let arc = &self.graph.arcs[index];
            self.is_alive[index] &= arc.tail != vertex && arc.head != vertex;
        }
    }

    fn bypass(&mut self, number: u32) -> Check<()> {
        let (vertex, entering, leaving) = self.look_up(number)?;
        ensure!(
            !self.is_terminal[vertex as usize],
            "vertex {number} is a terminal"
        );
        ensure!(leaving.len() <= 2, "vertex {number} has over two arcs out");
        let mut pairs: Vec<(usize, usize)> = Vec::new();
        for &way_in in &entering {
            for &way_out in &leaving {
                if self.graph.arcs[way_in].tail != self.graph.arcs[way_out].head {
                    let is_new = pairs
                        .iter()
                        .all(|pair| pair.0 != way_in && pair.1 != way_out);
                    ensure!(is_new, "an arc has two ways through vertex {number}");
                    pairs.push((way_in, way_out));
                }
            }
        }
        for (way_in, way_out) in pairs {
            let before = self.graph.arcs[way_in];
            self.extend_back(way_out, &before)?;
            self.set_trench(way_out, before.trench + self.graph.arcs[way_out].trench)?;
        }
        self.remove(vertex, &[entering, leaving].concat());
        Ok(())
    }

    /// A terminal of a chain, with its arcs from the `other` and from beyond, and its arcs out.
    fn member(&mut self, number: u32, other: u32) -> Check<(u32, [usize; 2], Vec<usize>)> {
        let (vertex, mut entering, leaving) = self.look_up(number)?;
        let (other, arcs) = (self.graph.find_vertex(other)?, &self.graph.arcs);
        entering.order_by_key(|&arc| arcs[arc].tail != other);
        let not_in_chain = || format!("vertex {number} is no terminal of a chain");
        let [inner, outer] = entering[..] else {
            return Err(not_in_chain());
        };
        let is_in_chain = self.is_terminal[vertex as usize]
            && arcs[inner].tail == other
            && arcs[outer].tail != other
            && arcs[inner].cable <= CAP
            && leaving.len() <= 2
            && leaving
                .iter()
                .all(|&arc| arcs[arc].head == other || arcs[arc].head == arcs[outer].tail);
        if !is_in_chain {
            return Err(not_in_chain());
        }
        Ok((vertex, [inner, outer], leaving))
    }

    fn merge(&mut self, [stays, goes]: [u32; 2]) -> Check<()> {
        let (x, [y_to_x, into_x], _) = self.member(stays, goes)?;
        let (y, [x_to_y, into_y], out_of_y) = self.member(goes, stays)?;
        let [a, b, c, d] = [into_x, y_to_x, x_to_y, into_y].map(|arc| self.graph.arcs[arc]);
        let [q_x, q_y] = [x, y].map(|vertex| self.graph.vertices[vertex as usize].1);
        let (moving_x, moving_y) = (b.trench - a.trench, c.trench - d.trench);
        let pays = if q_x + q_y == 0 {
            moving_x.min(moving_y) <= 0
        } else {
            let cables = (q_x * q_y).saturating_mul(b.cable + c.cable);
            cables.saturating_add(q_y * moving_x + q_x * moving_y) <= 0
        };
        ensure!(
            pays,
            "the trench between vertices {stays} and {goes} may not pay"
        );

        let (forward, backward) = (c.trench + q_y * c.cable, b.trench - q_y * b.cable);
        let least = forward.min(backward);
        self.set_trench(into_x, a.trench + forward - least)?;
        self.set_trench(y_to_x, d.trench + backward - least)?;
        self.graph.constant += least;
        self.graph.vertices[x as usize].1 += q_y;
        for arc in out_of_y {
            self.extend_back(arc, if arc == y_to_x { &d } else { &c })?;
        }
        self.remove(y, &[x_to_y, into_y]);
        Ok(())
    }

    fn finish(mut self) -> Graph {
        let mut places = Vec::with_capacity(self.is_gone.len());
        let mut vertices = Vec::new();
        for (&vertex, &is_gone) in self.graph.vertices.iter().zip(&self.is_gone) {
            places.push(vertices.len() as u32);
            if !is_gone {
                vertices.push(vertex);
            }
        }
        let mut arcs = Vec::new();
        for (arc, is_alive) in self.graph.arcs.drain(..).zip(self.is_alive) {
            if is_alive && !self.is_gone[arc.head as usize] {
                arcs.push(Arc {
                    tail: places[arc.tail as usize],
                    head: places[arc.head as usize],
                    ..arc
                });
            }
        }
        Graph {
            vertices,
            arcs,
            ..self.graph
        }
    }
}

/// Joins each way into a listed junction with its one way out, and drops the arcs that have none.
pub(super) fn bypassed(graph: Graph, numbers: &[u32]) -> Check<Graph> {
    let mut folding = Folding::new(graph);
    for &number in numbers {
        folding.bypass(number)?;
    }
    Ok(folding.finish())
}

/// Merges neighbours in a chain, the second of each pair into the first.
pub(super) fn merged(graph: Graph, pairs: &[[u32; 2]]) -> Check<Graph> {
    let mut folding = Folding::new(graph);
    for &pair in pairs {
        folding.merge(pair)?;
    }
    Ok(folding.finish())
}
