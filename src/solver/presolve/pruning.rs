//! Solving the dead ends whose terminals may be left out, for every way to reach them.
//!
//! A dead end is a tree that hangs on the rest by its *foot*. All that matters of the rest is what a
//! cable to the foot costs, x. Some vertices that are connected together then earn `gain - cables * x`,
//! and so they pay while x is below their *ratio*, `gain / cables`.
//!
//! A branch with a higher ratio than its parent's pays whenever the parent does, and so the two
//! become one *group* (Horn, 1972). In the end the ratios fall from group to group, away from the
//! foot. Each group is then one terminal, and one that does not pay on the shortest cable goes.
//!
//! Assumes that no limit binds but that on roots.

use super::Reduction;
use super::draft::Draft;
use crate::certificate::{Step, gaps};
use crate::collections::NONE;
use crate::model::{CAP, Fold, Graph, Kind, Remap, Tree, Way};
use crate::solver::Technique;
use crate::trace::Rule;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

pub struct Pruning {
    /// The vertices of the dead ends, each before its parent.
    members: Vec<Member>,
    /// By vertex: its place among those, or `NONE`.
    places: Vec<u32>,
    /// The arcs into the groups that never pay.
    dropped: Vec<u32>,
    folds: Vec<Fold>,
}

#[derive(Clone, Copy)]
struct Member {
    vertex: u32,
    /// Its one way in.
    arc: usize,
    foot: u32,
    /// The cable from the foot.
    depth: i64,
    /// With those that are merged into it.
    worth: Worth,
    /// The first vertex of its group.
    top: u32,
    is_dropped: bool,
}

/// Ordered by ratio.
#[derive(Clone, Copy)]
struct Worth {
    gain: i128,
    cables: i128,
}

impl Worth {
    fn pays_at(self, cable: i128) -> bool {
        self.gain > self.cables * cable
    }

    /// What never pays has the ratio 0.
    fn ratio(self) -> (i128, i128) {
        if self.gain > 0 {
            (self.gain, self.cables)
        } else {
            (0, 1)
        }
    }
}

impl Ord for Worth {
    fn cmp(&self, other: &Self) -> Ordering {
        let (own, others) = (self.ratio(), other.ratio());
        (own.0 * others.1).cmp(&(others.0 * own.1))
    }
}

impl PartialOrd for Worth {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Worth {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Worth {}

impl Reduction for Pruning {
    const TECHNIQUE: Technique = Technique::Pruning;
    const RULE: Rule = Rule::Unprofitable;

    fn find(graph: &Graph, _: &Tree) -> Option<Self> {
        if !graph.has_optional_terminals() {
            return None;
        }
        let mut pruning = Self::of_dead_ends(graph)?;
        pruning.form_groups(graph);
        pruning.decide(graph);
        let mut revenues = vec![0i64; graph.len()];
        for member in &pruning.members {
            let of_group = &mut revenues[member.top as usize];
            *of_group = Some(*of_group + graph.revenue(member.vertex)).filter(|&sum| sum <= CAP)?;
        }
        (pruning.dropped.len() + pruning.folds.len() > 0).then_some(pruning)
    }

    fn arcs(&self) -> &[u32] {
        &self.dropped
    }

    /// Connects just the groups that pay.
    fn adapt(&self, graph: &Graph, layout: &Tree) -> Vec<u32> {
        let (mut arcs, cables) = (layout.arcs.clone(), layout.cable_costs(graph));
        for member in self.members.iter().rev() {
            let pays = |cable| self.member(member.top).worth.pays_at(cable);
            let unused = graph.entering(member.vertex).end - 1;
            let is_connected = cables[member.foot as usize].is_some_and(pays);
            arcs[member.vertex as usize] = if is_connected { member.arc } else { unused } as u32;
        }
        arcs
    }

    fn folds(&self) -> &[Fold] {
        &self.folds
    }

    fn proof(&self, node: u32, graph: &Graph) -> Step {
        let labels = |is_meant: fn(&Member) -> bool| {
            let meant = self.members.iter().filter(|member| is_meant(member));
            meant
                .map(|member| graph.labels[member.vertex as usize])
                .collect()
        };
        Step::Prune {
            node,
            vertices: labels(|_| true),
            merged: gaps(labels(Member::is_merged)),
            dropped: gaps(labels(|member| member.is_dropped)),
        }
    }

    fn apply(&self, graph: &Graph) -> (Graph, Remap) {
        let mut draft = Draft::of(graph);
        let mut revenues = vec![0i128; graph.len()];
        for member in &self.members {
            let (arc, top) = (graph.arcs[member.arc], self.member(member.top));
            let unused = graph.entering(member.vertex).end - 1;
            revenues[top.vertex as usize] += i128::from(graph.arcs[unused].trench);
            if member.is_merged() {
                // The group pays this just if it is connected. So every layout pays it, and leaving
                // the group out loses that much less.
                let cables = i128::from(graph.cables[member.vertex as usize]);
                let cost = i128::from(arc.trench) + cables * i128::from(member.depth - top.depth);
                draft.constant += cost;
                revenues[top.vertex as usize] -= cost;
                draft.remove(member.arc);
                draft.remove(unused);
                draft.remove_vertex(member.vertex, top.vertex);
                continue;
            }
            draft.arcs[unused].trench = revenues[top.vertex as usize] as i64;
            if member.is_dropped {
                draft.remove(member.arc);
            } else if arc.tail != member.foot {
                let parent = self.member(arc.tail);
                draft.extend_back(
                    member.arc,
                    parent.top,
                    parent.depth - self.member(parent.top).depth,
                );
            }
        }
        draft.to_graph(graph)
    }
}

impl Member {
    fn is_merged(&self) -> bool {
        self.top != self.vertex
    }
}

impl Pruning {
    fn member(&self, vertex: u32) -> &Member {
        &self.members[self.places[vertex as usize] as usize]
    }

    /// Each member is a group by itself. `None` if a cable is too dear to count.
    fn of_dead_ends(graph: &Graph) -> Option<Self> {
        let only_way_in = |vertex: u32| {
            let arcs = graph.real_entering(vertex);
            let arc = graph
                .arcs
                .get(arcs.start)
                .filter(|_| arcs.len() == 1 && graph.is_optional(vertex))?;
            (arc.kind == Kind::Trench && arc.trench >= 0).then_some(arcs.start)
        };
        let mut ways_on: Vec<usize> = (0..graph.len() as u32)
            .map(|at| graph.out_arcs.of(at).len())
            .collect();
        let mut pending: Vec<u32> = graph
            .vertices()
            .filter(|&at| ways_on[at as usize] == 0)
            .collect();
        let (mut members, mut places) = (Vec::new(), vec![NONE; graph.len()]);
        while let Some(vertex) = pending.pop() {
            let Some(arc) = only_way_in(vertex) else {
                continue;
            };
            let foot = graph.arcs[arc].tail;
            places[vertex as usize] = members.len() as u32;
            members.push(Member {
                vertex,
                arc,
                foot,
                depth: graph.arcs[arc].cable,
                worth: Worth {
                    gain: 0,
                    cables: graph.cables[vertex as usize].into(),
                },
                top: vertex,
                is_dropped: false,
            });
            ways_on[foot as usize] -= 1;
            pending.extend(Some(foot).filter(|&at| at != 0 && ways_on[at as usize] == 0));
        }
        for place in (0..members.len()).rev() {
            let parent = members
                .get(places[members[place].foot as usize] as usize)
                .copied();
            let member = &mut members[place];
            if let Some(parent) = parent {
                (member.foot, member.depth) = (parent.foot, parent.depth + member.depth);
            }
            if member.depth >= CAP {
                return None;
            }
            let trench = graph.arcs[member.arc].trench;
            member.worth.gain = i128::from(graph.revenue(member.vertex) - trench)
                - member.worth.cables * i128::from(member.depth);
        }
        Some(Self {
            members,
            places,
            dropped: Vec::new(),
            folds: Vec::new(),
        })
    }

    /// From the leaves inward, each vertex takes in the best group below it while that raises its ratio.
    fn form_groups(&mut self, graph: &Graph) {
        let mut below: Vec<BinaryHeap<(Worth, usize)>> =
            vec![BinaryHeap::new(); self.members.len()];
        for place in 0..self.members.len() {
            let mut groups = std::mem::take(&mut below[place]);
            let Member {
                vertex,
                arc,
                mut worth,
                ..
            } = self.members[place];
            while let Some(&(best, other)) = groups
                .peek()
                .filter(|best| best.0.gain > 0 && best.0 >= worth)
            {
                groups.pop();
                (worth.gain, worth.cables) = (worth.gain + best.gain, worth.cables + best.cables);
                self.members[other].top = vertex;
            }
            self.members[place].worth = worth;
            groups.push((worth, place));
            if let Some(parents) =
                below.get_mut(self.places[graph.arcs[arc].tail as usize] as usize)
            {
                parents.append(&mut groups);
            }
        }
        for place in (0..self.members.len()).rev() {
            self.members[place].top = self.member(self.members[place].top).top;
        }
    }

    fn decide(&mut self, graph: &Graph) {
        for place in 0..self.members.len() {
            let member = self.members[place];
            if member.is_merged() {
                let top = self.member(member.top);
                let way = Way {
                    head: graph.labels[top.vertex as usize],
                    carrier: graph.arcs[top.arc].id,
                    own: graph.arcs[member.arc].id,
                };
                self.folds.push(Fold {
                    label: graph.labels[member.vertex as usize],
                    ways: vec![way],
                    otherwise: graph.arcs[graph.entering(member.vertex).end - 1].id,
                });
            } else if !member
                .worth
                .pays_at(graph.distance[member.foot as usize].into())
            {
                self.members[place].is_dropped = true;
                self.dropped.push(member.arc as u32);
            }
        }
    }
}
