//! A forest that may break limits, with its cost and its faults kept up to date as it changes.
//!
//! It spans the junctions too. A branch that leads to nothing needed is *idle*: it costs nothing,
//! and is a route ready for a subtree that moves there.

use super::arcs::{Arc, Arcs, SHUT};
use crate::collections::{NONE, Queue};
use crate::problem::{Link, Problem, REACH_TOLERANCE};
use ordered_float::OrderedFloat;

/// The places in [`Forest::faults`]. The last two are known only after [`Forest::settle`].
pub const OVERLOAD: usize = 0;
pub const FEEDERS: usize = 1;
pub const ROOTS: usize = 2;
pub const MISSING: usize = 3;
pub const CROSSINGS: usize = 4;
pub const REACH: usize = 5;
pub const KINDS: usize = 6;

#[derive(Clone, Default)]
struct Joint {
    /// The arc into it, and that arc's tail. `NONE` if no arc reaches it.
    arc: u32,
    parent: u32,
    /// The cables and the needed vertices of its subtree.
    load: i64,
    needed: i32,
    /// How many more trenches leave it than may. At the source, these are openings.
    too_many: i32,
    /// The length of its cable, and its reach.
    distance: f64,
    reach: f64,
}

pub struct Forest<'a> {
    arcs: &'a Arcs,
    joints: Vec<Joint>,
    children: Vec<Vec<u32>>,
    /// By load, up to the largest size.
    size_factors: Vec<f64>,
    pub cost: f64,
    /// By how much each kind of limit is broken. Lengths count in `length_unit`s, rounded up.
    pub faults: [i64; KINDS],
    length_unit: f64,
    has_reach: bool,
    /// For each pair of arcs, whether it is dug, and whether the crossings count it so.
    is_dug: Vec<bool>,
    is_counted: Vec<bool>,
    unsettled: Vec<u32>,
    minds_crossings: bool,
}

impl<'a> Forest<'a> {
    /// Grows from the roots by the arcs of least `rank`.
    pub fn new(
        problem: &Problem,
        arcs: &'a Arcs,
        length_unit: f64,
        rank: impl Fn(u32) -> f64,
    ) -> Self {
        let count = arcs.source as usize;
        let mut joints = vec![
            Joint {
                arc: NONE,
                parent: NONE,
                ..Joint::default()
            };
            count + 1
        ];
        for ((vertex, joint), is_needed) in (0..).zip(&mut joints).zip(problem.network.needed()) {
            let limits = problem.limits_at(vertex);
            (joint.load, joint.needed) = (
                problem.vertices()[vertex as usize].cables.into(),
                is_needed.into(),
            );
            joint.too_many = -(limits.max_feeders.unwrap_or(u32::MAX).min(count as u32) as i32);
            joint.reach = limits
                .reach
                .map_or(f64::INFINITY, |reach| reach * (1.0 + REACH_TOLERANCE));
        }
        joints[count].too_many = -(problem
            .scenario
            .max_roots
            .unwrap_or(u32::MAX)
            .min(count as u32) as i32);
        let largest = problem
            .scenario
            .limits
            .sizes
            .last()
            .map_or(0, |size| size.0.into())
            .min(problem.all_cables());
        let mut forest = Self {
            arcs,
            has_reach: joints[..count].iter().any(|joint| joint.reach.is_finite()),
            joints,
            children: vec![Vec::new(); count + 1],
            size_factors: (0..=largest.min(1 << 20))
                .map(|load| problem.size_factor(load))
                .collect(),
            cost: 0.0,
            faults: [0; KINDS],
            length_unit,
            is_dug: vec![false; arcs.all.len() / 2],
            is_counted: vec![false; arcs.all.len() / 2],
            unsettled: Vec::new(),
            minds_crossings: problem.scenario.limits.no_crossings,
        };
        forest.faults[MISSING] = problem.network.required_edges().count() as i64;
        for vertex in forest.grow(rank).into_iter().skip(1).rev() {
            let Joint {
                parent,
                load,
                needed,
                ..
            } = forest.joints[vertex as usize];
            forest.account(vertex, 1);
            forest.joints[parent as usize].load += load;
            forest.joints[parent as usize].needed += needed;
            forest.children[parent as usize].push(vertex);
        }
        forest.settle(&forest.children[count].clone());
        forest
    }

    /// Prim's rule. Returns the vertices, each after its parent.
    fn grow(&mut self, rank: impl Fn(u32) -> f64) -> Vec<u32> {
        let (mut order, mut queue) = (Vec::new(), Queue::new(self.joints.len()));
        let mut has_joined = vec![false; self.joints.len()];
        queue.offer(self.arcs.source, OrderedFloat(0.0));
        while let Some((_, tail)) = queue.pop() {
            has_joined[tail as usize] = true;
            order.push(tail);
            for &arc in self.arcs.leaving.of(tail) {
                let Arc {
                    head, most_cables, ..
                } = self.arcs.all[arc as usize];
                if most_cables != SHUT
                    && !has_joined[head as usize]
                    && queue.offer(head, OrderedFloat(rank(arc)))
                {
                    (
                        self.joints[head as usize].arc,
                        self.joints[head as usize].parent,
                    ) = (arc, tail);
                }
            }
        }
        order
    }

    #[inline]
    pub fn arc_into(&self, vertex: u32) -> u32 {
        self.joints[vertex as usize].arc
    }

    #[inline]
    pub fn parent(&self, vertex: u32) -> u32 {
        self.joints[vertex as usize].parent
    }

    /// Whether it has an arc, or the opposite one.
    #[inline]
    pub fn has(&self, arc: u32) -> bool {
        let Arc { tail, head, .. } = self.arcs.all[arc as usize];
        self.arc_into(head) / 2 == arc / 2 || self.arc_into(tail) / 2 == arc / 2
    }

    /// The child of `fork` that a vertex lies below, or `NONE`.
    #[inline]
    pub fn branch_of(&self, mut vertex: u32, fork: u32) -> u32 {
        while vertex != NONE && self.parent(vertex) != fork {
            vertex = self.parent(vertex);
        }
        vertex
    }

    #[inline]
    pub fn is_idle(&self, vertex: u32) -> bool {
        self.joints[vertex as usize].needed == 0
    }

    #[inline]
    pub fn cost_of(&self, arc: &Arc, load: i64) -> f64 {
        let factor = self.size_factors[(load as usize).min(self.size_factors.len() - 1)];
        factor * arc.digging_cost + load as f64 * arc.cable_cost + arc.opening_cost
    }

    /// Adds the arc into a vertex to the totals, or with a `sign` of −1 takes it off.
    #[inline]
    fn account(&mut self, vertex: u32, sign: i32) {
        let Joint {
            arc: number,
            parent,
            load,
            needed,
            ..
        } = self.joints[vertex as usize];
        if needed == 0 {
            return;
        }
        let arc = &self.arcs.all[number as usize];
        self.cost += f64::from(sign) * self.cost_of(arc, load);
        self.faults[OVERLOAD] += i64::from(sign) * (load - arc.most_cables).max(0);
        self.faults[MISSING] -= i64::from(sign) * i64::from(arc.is_required);
        let too_many = &mut self.joints[parent as usize].too_many;
        self.faults[if parent == self.arcs.source {
            ROOTS
        } else {
            FEEDERS
        }] += i64::from((*too_many + sign).max(0) - (*too_many).max(0));
        *too_many += sign;
        if self.minds_crossings {
            self.is_dug[number as usize / 2] = sign > 0;
            self.unsettled.push(number / 2);
        }
    }

    /// Adds a subtree's cables and needed vertices on the way up from a vertex to an ancestor.
    #[inline]
    fn carry(&mut self, mut vertex: u32, ancestor: u32, load: i64, needed: i32) {
        while vertex != ancestor {
            let joint = &self.joints[vertex as usize];
            if joint.needed > 0 && joint.needed + needed > 0 {
                let (arc, before, after) = (
                    &self.arcs.all[joint.arc as usize],
                    joint.load,
                    joint.load + load,
                );
                self.cost += self.cost_of(arc, after) - self.cost_of(arc, before);
                self.faults[OVERLOAD] +=
                    (after - arc.most_cables).max(0) - (before - arc.most_cables).max(0);
                self.joints[vertex as usize].load = after;
                self.joints[vertex as usize].needed += needed;
            } else {
                self.account(vertex, -1);
                self.joints[vertex as usize].load += load;
                self.joints[vertex as usize].needed += needed;
                self.account(vertex, 1);
            }
            vertex = self.parent(vertex);
        }
    }

    /// Cuts off the subtree of `top`, and hangs it on an arc into one of its vertices. `fork` is an
    /// ancestor of both the old place and the new. Taking the old arc, with the new arc's head as
    /// the top, undoes it.
    pub fn rehang(&mut self, arc: u32, top: u32, fork: u32) {
        let Joint {
            parent: old_parent,
            load,
            needed,
            ..
        } = self.joints[top as usize];
        let (tail, mut vertex) = (
            self.arcs.all[arc as usize].tail,
            self.arcs.all[arc as usize].head,
        );
        let mut taken = vertex;
        self.account(top, -1);
        while taken != top {
            self.account(taken, -1);
            taken = self.parent(taken);
        }
        self.carry(old_parent, fork, -load, -needed);
        // The arcs from the new head up to the top turn round, and carry what they did not.
        let (mut arc, mut parent, mut below) = (arc, tail, (0, 0));
        loop {
            let old = self.joints[vertex as usize].clone();
            self.joints[vertex as usize] = Joint {
                arc,
                parent,
                load: load - below.0,
                needed: needed - below.1,
                ..old
            };
            self.account(vertex, 1);
            if self.has_reach {
                self.children[old.parent as usize].retain(|&child| child != vertex);
                self.children[parent as usize].push(vertex);
            }
            if vertex == top {
                break;
            }
            (arc, parent, below, vertex) =
                (old.arc ^ 1, vertex, (old.load, old.needed), old.parent);
        }
        self.carry(tail, fork, load, needed);
    }

    /// Brings the crossings up to date, and the lengths in the subtrees that have moved.
    pub fn settle(&mut self, moved: &[u32]) {
        while let Some(pair) = self.unsettled.pop() {
            let is_dug = self.is_dug[pair as usize];
            if std::mem::replace(&mut self.is_counted[pair as usize], is_dug) != is_dug {
                let crossed = self
                    .arcs
                    .crossing
                    .of(pair)
                    .iter()
                    .filter(|&&other| self.is_counted[other as usize]);
                self.faults[CROSSINGS] += crossed.count() as i64 * if is_dug { 1 } else { -1 };
            }
        }
        self.unsettled
            .extend(moved.iter().filter(|_| self.has_reach));
        while let Some(vertex) = self.unsettled.pop() {
            let joint = &self.joints[vertex as usize];
            let distance = self.joints[joint.parent as usize].distance
                + self.arcs.all[joint.arc as usize].length;
            let excess = |distance: f64| {
                if distance > joint.reach {
                    ((distance - joint.reach) / self.length_unit) as i64 + 1
                } else {
                    0
                }
            };
            self.faults[REACH] += excess(distance) - excess(joint.distance);
            self.joints[vertex as usize].distance = distance;
            self.unsettled.extend(&self.children[vertex as usize]);
        }
    }

    /// After a move that was undone before it was settled, there is nothing to settle.
    pub fn forget(&mut self) {
        self.unsettled.clear();
    }

    pub fn links(&self) -> Vec<Link> {
        let used = self
            .joints
            .iter()
            .filter(|joint| joint.needed > 0)
            .filter_map(|joint| self.arcs.all.get(joint.arc as usize));
        used.filter(|arc| arc.edge != NONE)
            .map(|arc| Link {
                edge: arc.edge,
                from: arc.tail,
                to: arc.head,
            })
            .collect()
    }
}
