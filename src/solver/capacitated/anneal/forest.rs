//! A forest that may break limits, with its cost and its faults kept up to date as it changes.
//!
//! It spans the junctions too. A branch that leads to nothing needed is *idle*: it costs nothing,
//! and is a route ready for a subtree that moves there. A terminal that is left out is idle too, and
//! so must all below it be.

use super::prices::Prices;
use crate::collections::{NONE, Queue};
use crate::problem::{Link, Problem};
use crate::solver::capacitated::constraints::{KINDS, Penalties};
use crate::solver::capacitated::near_arcs::{Arc, Arcs, SHUT};
use ordered_float::OrderedFloat;

#[derive(Clone, Default)]
struct Joint {
    /// The arc into it, and that arc's tail. `NONE` if no arc reaches it.
    arc: u32,
    parent: u32,
    /// The cables and the needed vertices of its subtree.
    load: i64,
    needed: i32,
}

/// A terminal that may be left out.
#[derive(Clone, Copy)]
struct Optional {
    revenue: f64,
    cables: i64,
    is_left_out: bool,
}

pub struct Forest<'a> {
    /// By vertex.
    optional: Vec<Option<Optional>>,
    arcs: &'a Arcs,
    joints: Vec<Joint>,
    prices: Prices,
    pub cost: f64,
    pub penalties: Penalties,
}

impl<'a> Forest<'a> {
    /// Grows from the roots by the arcs of least `rank`. A terminal that may be left out is connected
    /// only if its arc's rank is below −½, or that of one below it.
    pub fn new(
        problem: &Problem,
        arcs: &'a Arcs,
        penalties: Penalties,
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
        let needs = problem.vertices().iter().zip(problem.network.needed());
        let mut optional = Vec::new();
        for (joint, (vertex, is_needed)) in joints.iter_mut().zip(needs) {
            let (revenue, cables) = (vertex.revenue.filter(|_| !is_needed), vertex.demand.into());
            optional.push(revenue.map(|revenue| Optional {
                revenue,
                cables,
                is_left_out: true,
            }));
            if is_needed {
                (joint.load, joint.needed) = (cables, 1);
            }
        }
        optional.push(None);
        let mut forest = Self {
            cost: optional.iter().flatten().map(|own| own.revenue).sum(),
            optional,
            arcs,
            joints,
            prices: Prices::new(problem),

            penalties,
        };
        let mut roots = Vec::new();
        for vertex in forest.grow(&rank).into_iter().skip(1).rev() {
            if let Some(own) = &mut forest.optional[vertex as usize] {
                let joint = &mut forest.joints[vertex as usize];
                own.is_left_out = joint.needed == 0 && rank(joint.arc) > -0.5;
                if !own.is_left_out {
                    (joint.load, joint.needed) = (joint.load + own.cables, joint.needed + 1);
                    forest.cost -= own.revenue;
                }
                forest
                    .penalties
                    .each(|penalty| penalty.leave_out(vertex, own.is_left_out));
            }
            let Joint {
                parent,
                load,
                needed,
                ..
            } = forest.joints[vertex as usize];
            forest.account(vertex, 1);
            forest.hang(vertex);
            forest.joints[parent as usize].load += load;
            forest.joints[parent as usize].needed += needed;
            roots.extend((parent == arcs.source).then_some(vertex));
        }
        forest.settle(&roots);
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

    /// By how much each constraint is broken.
    #[inline]
    pub fn faults(&mut self) -> [i64; KINDS] {
        self.penalties.each(|penalty| penalty.excess())
    }

    #[inline]
    pub fn is_idle(&self, vertex: u32) -> bool {
        self.joints[vertex as usize].needed == 0
    }

    #[inline]
    pub fn is_left_out(&self, vertex: u32) -> bool {
        self.state(vertex) == Some(true)
    }

    /// Those that some arc reaches.
    pub fn optional_terminals(&self) -> Vec<u32> {
        let is_meant = |&vertex: &u32| {
            self.optional[vertex as usize].is_some() && self.arc_into(vertex) != NONE
        };
        (0..self.arcs.source).filter(is_meant).collect()
    }

    /// Those that hang on a vertex.
    pub fn children(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let leaving = self.arcs.leaving.of(vertex).iter();
        let heads = leaving.map(|&arc| (arc, self.arcs.all[arc as usize].head));
        heads
            .filter(|&(arc, head)| self.arc_into(head) == arc)
            .map(|own| own.1)
    }

    /// Whether it is a terminal that may be left out, and if so whether it is.
    pub fn state(&self, vertex: u32) -> Option<bool> {
        self.optional[vertex as usize].map(|own| own.is_left_out)
    }

    /// The terminals and other needed vertices that are served through it, itself included.
    pub fn served(&self, vertex: u32) -> usize {
        self.joints[vertex as usize].needed as usize
    }

    /// Connects a terminal that is left out, or the reverse.
    pub fn toggle(&mut self, terminal: u32) {
        let Some(own) = &mut self.optional[terminal as usize] else {
            return;
        };
        own.is_left_out ^= true;
        let Optional {
            revenue,
            cables,
            is_left_out,
        } = *own;
        let sign = if is_left_out { -1 } else { 1 };
        self.cost -= f64::from(sign) * revenue;
        self.carry(terminal, self.arcs.source, i64::from(sign) * cables, sign);
        self.penalties
            .each(|penalty| penalty.leave_out(terminal, is_left_out));
    }

    #[inline]
    pub fn cost_of(&self, arc: &Arc, load: i64) -> f64 {
        self.prices.cost(arc, load)
    }

    /// Adds the arc into a vertex to the totals, or with a `sign` of −1 takes it off.
    #[inline]
    fn account(&mut self, vertex: u32, sign: i32) {
        let Joint {
            arc: number,
            load,
            needed,
            ..
        } = self.joints[vertex as usize];
        if needed == 0 {
            return;
        }
        let arc = &self.arcs.all[number as usize];
        self.cost += f64::from(sign) * self.cost_of(arc, load);
        self.penalties
            .each(|penalty| penalty.dig(number, arc, load, sign));
    }

    #[inline]
    fn hang(&mut self, vertex: u32) {
        let arc = &self.arcs.all[self.arc_into(vertex) as usize];
        self.penalties.each(|penalty| penalty.hang(arc));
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
                self.penalties
                    .each(|penalty| penalty.reload(arc, before, after));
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
            };
            self.account(vertex, 1);
            self.hang(vertex);
            if vertex == top {
                break;
            }
            (arc, parent, below, vertex) =
                (old.arc ^ 1, vertex, (old.load, old.needed), old.parent);
        }
        self.carry(tail, fork, load, needed);
    }

    /// Brings the slow penalties up to date, after the subtrees of these vertices have `moved`.
    pub fn settle(&mut self, moved: &[u32]) {
        self.penalties.each(|penalty| penalty.settle(moved));
    }

    /// After a move that was undone before it was settled, there is nothing to settle.
    pub fn forget(&mut self) {
        self.penalties.each(|penalty| penalty.forget());
    }

    pub fn links(&self) -> Vec<Link> {
        let used = self
            .joints
            .iter()
            .filter(|joint| joint.needed > 0)
            .filter_map(|joint| self.arcs.all.get(joint.arc as usize));
        used.filter(|arc| !arc.is_opening())
            .map(|arc| Link {
                edge: arc.edge,
                from: arc.tail,
                to: arc.head,
            })
            .collect()
    }
}
