//! The vertices that Prim's or Dijkstra's algorithm has yet to settle, and the edges to them.
//!
//! In a complete graph each step looks at all of them, so their positions lie in flat lists.

use super::{Edge, Edges, Neighbours, Network};
use crate::collections::NONE;

/// So many points are tested at once.
const GROUP: usize = 16;

pub(crate) struct Unsettled<'a> {
    network: &'a Network,
    neighbours: Neighbours<'a>,
    /// By vertex: its place in the lists below, or `NONE` once it is settled.
    places: Vec<u32>,
    vertices: Vec<u32>,
    keys: Vec<f64>,
    /// Empty unless the graph is complete.
    xs: Vec<f64>,
    ys: Vec<f64>,
}

impl<'a> Unsettled<'a> {
    /// All vertices, with infinite keys.
    pub fn new(network: &'a Network) -> Self {
        let vertices: Vec<u32> = (0..network.vertices.len() as u32).collect();
        let (xs, ys) = match &network.edges {
            Edges::Complete { points, .. } => points.iter().map(|at| (at[0], at[1])).unzip(),
            Edges::Listed(_) => Default::default(),
        };
        Self {
            network,
            neighbours: network.neighbours(),
            places: vertices.clone(),
            keys: vec![f64::INFINITY; vertices.len()],
            vertices,
            xs,
            ys,
        }
    }

    pub fn holds(&self, vertex: u32) -> bool {
        self.places[vertex as usize] != NONE
    }

    /// Of a vertex that it holds.
    pub fn key(&mut self, vertex: u32) -> &mut f64 {
        &mut self.keys[self.places[vertex as usize] as usize]
    }

    pub fn settle(&mut self, vertex: u32) {
        let place = std::mem::replace(&mut self.places[vertex as usize], NONE);
        self.vertices.swap_remove(place as usize);
        self.keys.swap_remove(place as usize);
        if !self.xs.is_empty() {
            self.xs.swap_remove(place as usize);
            self.ys.swap_remove(place as usize);
        }
        if let Some(&moved) = self.vertices.get(place as usize) {
            self.places[moved as usize] = place;
        }
    }

    /// Lists the edges from a settled `vertex` to the unsettled, with their indices. In a complete
    /// graph it may leave out those that are longer than `longest` of their other end's key.
    #[inline]
    pub fn list_edges(
        &self,
        vertex: u32,
        longest: impl Fn(f64) -> f64,
        found: &mut Vec<(u32, Edge)>,
    ) {
        found.clear();
        let Edges::Complete { points, metric } = &self.network.edges else {
            return self.list_all_edges(vertex, found);
        };
        let Some((factor, margin)) = metric.stretch() else {
            return self.list_all_edges(vertex, found);
        };
        let [own_x, own_y, _] = points[vertex as usize];
        let is_near = |x: f64, y: f64, key: f64| {
            let (dx, dy) = (x - own_x, y - own_y);
            let reach = factor * longest(key) + margin;
            dx * dx + dy * dy <= reach * reach.abs()
        };
        for first in (0..self.vertices.len()).step_by(GROUP) {
            let group = first..self.vertices.len().min(first + GROUP);
            let (xs, ys) = (&self.xs[group.clone()], &self.ys[group.clone()]);
            let ends = xs.iter().zip(ys).zip(&self.keys[group.clone()]);
            let are_near = ends.map(|((&x, &y), &key)| is_near(x, y, key));
            // Nearly all are far, and a count with no branch uses vector instructions.
            if are_near.clone().map(u64::from).sum::<u64>() == 0 {
                continue;
            }
            for (&other, is_near) in self.vertices[group].iter().zip(are_near) {
                if is_near {
                    found.push(Neighbours::straight(points, *metric, vertex, other));
                }
            }
        }
    }

    fn list_all_edges(&self, vertex: u32, found: &mut Vec<(u32, Edge)>) {
        let add = |index, edge: &Edge| found.push((index, *edge));
        self.neighbours.each(vertex, |other| self.holds(other), add);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Point, Role, Scenario, Site};

    #[test]
    fn it_lists_each_short_edge_to_an_unsettled_vertex_once() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut site = Site::new();
        for index in 0..70 {
            let point = Point::new(format!("p{index}"), Role::Root).at(random.f64(), random.f64());
            site.add_point(point).unwrap();
        }
        let problem = site.problem(&Scenario::new()).unwrap();
        let keys: Vec<f64> = (0..70).map(|_| random.f64() - 0.2).collect();
        let (mut unsettled, mut found) = (Unsettled::new(&problem.network), Vec::new());
        for (vertex, &key) in (0..).zip(&keys) {
            *unsettled.key(vertex) = key;
        }
        let mut waiting: Vec<u32> = (0..70).collect();
        random.shuffle(&mut waiting);
        while let Some(vertex) = waiting.pop() {
            unsettled.settle(vertex);
            unsettled.list_edges(vertex, |key| key, &mut found);
            let mut expected = Vec::new();
            for (index, edge) in (0..).zip(problem.network.all_edges()) {
                let is_at_vertex = edge.from == vertex || edge.to == vertex;
                let other = edge.other_end(vertex);
                if is_at_vertex && waiting.contains(&other) && edge.cable <= keys[other as usize] {
                    expected.push(index);
                }
            }
            found.sort_by_key(|edge| edge.0);
            assert!(found.iter().map(|edge| edge.0).eq(expected));
        }
    }
}
