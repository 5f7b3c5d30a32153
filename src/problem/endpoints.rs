//! Endpoints: terminals and roots that no cable passes through, such as buildings with two drops.
//!
//! They make reaching a one-way matter, so a connected graph may still have no layout.

use super::{Edge, Layout, Neighbours, Network, Problem, Role};
use crate::collections::Sets;
use crate::error::{Error, Result, bad_input, listed, quoted};
use crate::sorting::Order;

/// Which way each edge can be dug, in a layout that holds the required edges.
pub(crate) struct Passage<'a> {
    network: &'a Network,
    /// By vertex: whether it is an endpoint with a required edge. Such a terminal has no other
    /// trench, and such a root is opened.
    is_pinned: Vec<bool>,
}

/// Roots to open, and the needed vertices that no root reaches.
pub(crate) struct Cover {
    pub roots: Vec<u32>,
    unreached: Vec<u32>,
}

impl<'a> Passage<'a> {
    pub fn of(network: &'a Network) -> Self {
        let mut is_pinned = vec![false; network.vertices.len()];
        for (_, edge) in network.required_edges() {
            for end in [edge.from as usize, edge.to as usize] {
                is_pinned[end] = network.vertices[end].is_endpoint;
            }
        }
        Self { network, is_pinned }
    }

    #[inline]
    pub fn allows(&self, edge: &Edge, from: u32) -> bool {
        let to = edge.other_end(from);
        self.network.may_lead(from, to) && (edge.required || !self.is_pinned[to as usize])
    }

    /// Few roots that reach all they can, by the greedy rule for set cover: the pinned ones, and
    /// then always the one that reaches most of the rest.
    pub fn cover(&self) -> Cover {
        let (neighbours, needed) = (self.network.neighbours(), self.network.needed());
        let mut is_reached = vec![false; needed.len()];
        let (mut roots, mut others): (Vec<u32>, Vec<u32>) = self
            .network
            .roots()
            .partition(|&root| self.is_pinned[root as usize]);
        for &root in &roots {
            self.spread(&neighbours, root, &mut is_reached);
        }
        let opening_cost = |root: u32| self.network.vertices[root as usize].opening_cost;
        others.order_by(|&a, &b| opening_cost(a).total_cmp(&opening_cost(b)));
        loop {
            let vertices = 0..needed.len() as u32;
            let unreached: Vec<u32> = vertices
                .filter(|&vertex| needed[vertex as usize] && !is_reached[vertex as usize])
                .collect();
            let mut best = None;
            let mut most_gained = 0;
            for &root in &others {
                if most_gained == unreached.len() {
                    break;
                }
                let mut with_it = is_reached.clone();
                self.spread(&neighbours, root, &mut with_it);
                let gained = unreached.iter().filter(|&&at| with_it[at as usize]).count();
                if gained > most_gained {
                    (best, most_gained) = (Some((root, with_it)), gained);
                }
            }
            let Some((root, with_it)) = best else {
                return Cover { roots, unreached };
            };
            roots.push(root);
            is_reached = with_it;
        }
    }

    fn spread(&self, neighbours: &Neighbours, root: u32, is_reached: &mut [bool]) {
        let mut pending = vec![root];
        while let Some(from) = pending.pop() {
            if !std::mem::replace(&mut is_reached[from as usize], true) {
                let follow = |_, edge: &Edge| {
                    pending.extend(self.allows(edge, from).then(|| edge.other_end(from)));
                };
                neighbours.each(from, |other| !is_reached[other as usize], follow);
            }
        }
    }
}

impl Problem {
    /// Whether the endpoints leave a layout, in a graph that would have one without them.
    pub(crate) fn check_passage(&self) -> Result<()> {
        if !self.network.has_endpoints() {
            return Ok(());
        }
        self.check_required_at_endpoints()?;
        let passage = Passage::of(&self.network);
        let Cover { roots, unreached } = passage.cover();
        if !unreached.is_empty() {
            return Err(Error::infeasible(format!(
                "no root can reach {} but through a point where cables end; forbid fewer edges, or add edges or a root there",
                listed(unreached.iter().map(|&vertex| self.name(vertex)))
            )));
        }
        let limit = self
            .scenario
            .max_roots
            .map_or(usize::MAX, |most| most as usize);
        if roots.len() <= limit {
            return Ok(());
        }
        let remedy = format!("⟦--max-roots⟧ is {limit}; raise it to {}", roots.len());
        // The pinned roots are needed, and the greedy rule finds one more if one is enough.
        let pinned = roots
            .iter()
            .filter(|&&root| passage.is_pinned[root as usize]);
        if limit <= pinned.count() + 1 {
            return Err(Error::infeasible(format!(
                "as no cable passes through an endpoint, more roots are needed, but {remedy}"
            )));
        }
        bad_input!(
            "the endpoints cut the site into pieces, and no first choice of so few roots was found that reaches them all: {remedy}"
        )
    }

    /// The required edges form trees, and each must be able to lead away from one place.
    fn check_required_at_endpoints(&self) -> Result<()> {
        let mut trees = Sets::new(self.vertex_count());
        let mut degrees = vec![0; self.vertex_count()];
        for (_, edge) in self.network.required_edges() {
            trees.join(edge.from, edge.to);
            degrees[edge.from as usize] += 1;
            degrees[edge.to as usize] += 1;
        }
        let mut has_endpoint_root = vec![false; self.vertex_count()];
        for (index, vertex) in (0..).zip(self.vertices()).filter(|own| own.1.is_endpoint) {
            let is_passed = match vertex.role {
                Role::Root => {
                    std::mem::replace(&mut has_endpoint_root[trees.find(index) as usize], true)
                }
                _ => degrees[index as usize] > 1,
            };
            if is_passed {
                return Err(Error::infeasible(format!(
                    "the required edges lead through {}, where cables only end; drop one of them",
                    quoted(&vertex.name)
                )));
            }
        }
        Ok(())
    }

    pub(super) fn check_endpoints(&self, layout: &Layout) -> Result<()> {
        for trench in &layout.trenches {
            let (from, to) = (trench.link.from, trench.link.to);
            if !self.network.may_lead(from, to) {
                return Err(Error::rejected(format!(
                    "the trench {} leads cables through a point where they only end; take another way",
                    self.pair(from, to)
                )));
            }
        }
        Ok(())
    }
}
