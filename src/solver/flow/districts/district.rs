//! The graph of one district, and the ways between it and the whole.

use super::owners::Owners;
use super::shares::Shares;
use crate::certificate::{DistrictRecord, gaps};
use crate::collections::NONE;
use crate::model::{Arc, Carrier, Graph, Kind, Model, Remap, Tree};
use crate::solver::bound::Multipliers;

pub struct District {
    pub graph: Graph,
    /// Its own vertices and those of its border, as numbered in the whole.
    members: Vec<u32>,
    /// By vertex of the whole.
    is_own: Vec<bool>,
    remap: Remap,
}

impl District {
    pub(super) fn new(
        model: &Model,
        whole: &Graph,
        owners: &Owners,
        shares: &[Shares],
        number: u32,
    ) -> Self {
        let is_own: Vec<bool> = owners.of.iter().map(|&owner| owner == number).collect();
        let Shares { is_border, paid } = &shares[number as usize];
        let is_member = |&vertex: &u32| is_own[vertex as usize] || is_border[vertex as usize];
        let members: Vec<u32> = whole.vertices().filter(is_member).collect();
        let mut remap = Remap::new(whole, vec![NONE; whole.len()]);
        let (mut labels, mut cables) = (vec![whole.labels[0]], vec![0]);
        for &vertex in &members {
            let old = vertex as usize;
            remap.vertices[old] = labels.len() as u32;
            labels.push(whole.labels[old]);
            cables.push(if is_own[old] { whole.cables[old] } else { 0 });
        }

        let (mut kept, mut arcs) = (Vec::new(), Vec::new());
        for &vertex in &members {
            for index in whole.entering(vertex) {
                let mut arc = whole.arcs[index];
                if is_own[vertex as usize] {
                    arc.trench -= shares.iter().map(|other| other.paid[index]).sum::<i64>();
                } else {
                    arc.trench = paid[index];
                }
                arc.head = remap.vertices[vertex as usize];
                // A cable that comes from outside has come at least by a shortest path.
                if remap.vertices[arc.tail as usize] == NONE {
                    arc.cable += whole.distance[arc.tail as usize];
                    arc.tail = 0;
                } else {
                    arc.tail = remap.vertices[arc.tail as usize];
                }
                kept.push(index);
                arcs.push(arc);
            }
        }
        let mut border_terminals = 0;
        for &vertex in &members {
            if is_border[vertex as usize] && whole.is_terminal(vertex) {
                border_terminals += 1;
                arcs.push(Arc {
                    id: model.unused_id(whole.labels[vertex as usize]),
                    head: remap.vertices[vertex as usize],
                    kind: Kind::Unused,
                    ..Arc::default()
                });
            }
        }
        let (mut graph, origins) = Graph::with_origins(labels, cables, arcs, 0, None);
        graph.border_terminals = border_terminals;
        for (new, &origin) in (0..).zip(&origins) {
            if let Some(&old) = kept.get(origin as usize) {
                remap.arcs[old] = new;
            }
        }
        Self {
            graph,
            members,
            is_own,
            remap,
        }
    }

    pub fn carrier<'a>(&'a self, whole: &'a Graph) -> Carrier<'a> {
        Carrier {
            old: whole,
            new: &self.graph,
            remap: &self.remap,
            members: (&self.members).into(),
        }
    }

    /// The terminals of its border are another district's, and pay nothing here.
    pub(super) fn own_tolls(&self, whole: &Graph, multipliers: &Multipliers) -> Multipliers {
        let carrier = Carrier {
            members: self.own_vertices().collect(),
            ..self.carrier(whole)
        };
        multipliers.carried(&carrier)
    }

    /// As numbered in the whole.
    pub fn own_vertices(&self) -> impl Iterator<Item = u32> + '_ {
        let members = self.members.iter().copied();
        members.filter(|&vertex| self.is_own[vertex as usize])
    }

    /// Those of its own vertices.
    pub fn labels(&self, whole: &Graph) -> Vec<u32> {
        let label = |vertex: u32| whole.labels[vertex as usize];
        self.own_vertices().map(label).collect()
    }

    pub fn border(&self) -> impl Iterator<Item = u32> + '_ {
        let members = self.members.iter().copied();
        members.filter(|&vertex| !self.is_own[vertex as usize])
    }

    /// The place here of an arc of the whole that enters a member.
    pub fn arc(&self, of_whole: usize) -> usize {
        self.remap.arcs[of_whole] as usize
    }

    /// What its cables use of a `layout` of the whole.
    pub fn projected(&self, layout: &Tree) -> Option<Tree> {
        let way_in = |&vertex: &u32| self.remap.arcs[layout.arcs[vertex as usize] as usize];
        let arcs = [NONE].into_iter().chain(self.members.iter().map(way_in));
        Tree::trimmed(&self.graph, arcs.collect())
    }

    /// The `layout` of the whole, with the arcs of its `own` layout into its own vertices. `None`
    /// if those do not fit together.
    pub fn spliced(&self, whole: &Graph, layout: &Tree, own: &Tree) -> Option<Tree> {
        let mut arcs = layout.arcs.clone();
        let old_arcs = self.remap.old_arcs(&self.graph);
        for vertex in self.own_vertices() {
            let arc = own.arcs[self.remap.vertices[vertex as usize] as usize] as usize;
            // A junction that it has no use for may still serve a neighbour.
            if self.graph.arcs[arc].kind != Kind::Unused {
                arcs[vertex as usize] = old_arcs[arc];
            }
        }
        Tree::trimmed(whole, arcs)
    }

    pub fn record(&self, whole: &Graph) -> DistrictRecord {
        let (mut border, mut shares) = (Vec::new(), Vec::new());
        for vertex in self.border() {
            border.push(whole.labels[vertex as usize]);
            let arcs = whole
                .entering(vertex)
                .map(|arc| &self.graph.arcs[self.arc(arc)]);
            shares.extend(
                arcs.filter(|arc| arc.trench > 0)
                    .map(|arc| (arc.id, arc.trench)),
            );
        }
        shares.sort_unstable();
        let (ids, shares) = shares.into_iter().unzip();
        DistrictRecord {
            vertices: self.labels(whole),
            border,
            arcs: gaps(ids),
            shares,
        }
    }
}
