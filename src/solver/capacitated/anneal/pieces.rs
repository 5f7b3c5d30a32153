//! A layout in pieces: some hang on roots, and the others are *loose*. It keeps to every limit but
//! that on crossings, which it counts.

use super::prices::Prices;
use crate::collections::{Lists, NONE};
use crate::problem::{Link, Problem, Role};
use crate::solver::capacitated::constraints::Conflicts;
use crate::solver::capacitated::near_arcs::{Arc, Arcs};
use crate::sorting::Order;

/// What stays the same while the pieces change.
pub struct Ground<'a> {
    pub arcs: &'a [Arc],
    pub prices: Prices,
    pub conflicts: Option<&'a Conflicts>,
    /// By vertex: the trench arcs into it, the cheapest first.
    pub entering: Lists<u32>,
    /// By vertex: its opening, if it is a root, and the most trenches that may leave it.
    pub opening: Vec<Option<&'a Arc>>,
    pub most_leaving: Vec<u32>,
    most_roots: u32,
}

impl<'a> Ground<'a> {
    pub fn new(problem: &Problem, arcs: &'a Arcs, conflicts: Option<&'a Conflicts>) -> Self {
        let (count, prices) = (problem.vertex_count(), Prices::new(problem));
        let mut opening = vec![None; count];
        let mut trenches = Vec::new();
        for (number, arc) in (0..).zip(&arcs.all) {
            if arc.is_opening() {
                opening[arc.head as usize] = Some(arc);
            } else {
                trenches.push((prices.cost(arc, 1), arc.head, number));
            }
        }
        trenches.order_by(|a, b| a.0.total_cmp(&b.0));
        let most_leaving = |vertex: u32| {
            let limits = problem.limits_at(vertex);
            limits
                .max_feeders
                .or(limits.max_branches)
                .unwrap_or(u32::MAX)
        };
        Self {
            arcs: &arcs.all,
            prices,
            conflicts,
            entering: Lists::new(count, trenches.iter().map(|own| (own.1, own.2))),
            opening,
            most_leaving: (0..count as u32).map(most_leaving).collect(),
            most_roots: problem.scenario.max_roots.unwrap_or(u32::MAX),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Joint {
    /// The arc into it and that arc's tail, or `NONE` for a root and for the top of a loose piece.
    pub arc: u32,
    pub parent: u32,
    /// Its children are a linked list.
    first_child: u32,
    next_sibling: u32,
    pub leaving: u32,
    /// The cables of its subtree.
    pub load: i64,
    pub is_loose: bool,
}

#[derive(Clone)]
pub struct Pieces {
    joints: Vec<Joint>,
    /// The vertices whose joints have changed since it was last copied, some more than once.
    changed: Vec<u32>,
    /// The top of each loose piece.
    pub loose: Vec<u32>,
    /// By edge.
    is_dug: Vec<bool>,
    /// With the trenches within loose pieces.
    pub cost: f64,
    pub crossings: i64,
    opened: u32,
}

impl Pieces {
    /// Each terminal is loose.
    pub fn new(problem: &Problem, ground: &Ground) -> Self {
        let joint = |vertex: &crate::problem::Vertex| Joint {
            arc: NONE,
            parent: NONE,
            first_child: NONE,
            next_sibling: NONE,
            leaving: 0,
            load: vertex.demand.into(),
            is_loose: vertex.role != Role::Root,
        };
        let joints: Vec<Joint> = problem.vertices().iter().map(joint).collect();
        Self {
            loose: (0..joints.len() as u32)
                .filter(|&at| joints[at as usize].is_loose)
                .collect(),
            joints,
            changed: Vec::new(),
            is_dug: vec![false; ground.arcs.len() / 2],
            cost: 0.0,
            crossings: 0,
            opened: 0,
        }
    }

    /// Makes it like the `other`, which it was like when either was last copied.
    pub fn copy(&mut self, other: &mut Self) {
        for vertex in self.changed.drain(..).chain(other.changed.drain(..)) {
            let joint = other.joints[vertex as usize];
            let old = std::mem::replace(&mut self.joints[vertex as usize], joint);
            for edge in [old.arc, joint.arc]
                .into_iter()
                .filter(|&arc| arc != NONE)
                .map(|arc| arc as usize / 2)
            {
                self.is_dug[edge] = other.is_dug[edge];
            }
        }
        self.loose.clone_from(&other.loose);
        (self.cost, self.crossings, self.opened) = (other.cost, other.crossings, other.opened);
    }

    #[inline]
    pub fn at(&self, vertex: u32) -> &Joint {
        &self.joints[vertex as usize]
    }

    #[inline]
    pub fn change(&mut self, vertex: u32) -> &mut Joint {
        self.changed.push(vertex);
        &mut self.joints[vertex as usize]
    }

    /// How many terminals hang on no root.
    pub fn loose_count(&self) -> usize {
        let mut members = Vec::new();
        let size = |&top: &u32| {
            self.subtree(top, &mut members);
            members.len()
        };
        self.loose.iter().map(size).sum()
    }

    #[inline]
    pub fn children(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let known = |child: u32| (child != NONE).then_some(child);
        let first = known(self.at(vertex).first_child);
        std::iter::successors(first, move |&child| known(self.at(child).next_sibling))
    }

    /// Leaves in `members` those of a subtree, each after its parent.
    pub fn subtree(&self, top: u32, members: &mut Vec<u32>) {
        members.clear();
        members.push(top);
        let mut next = 0;
        while let Some(&vertex) = members.get(next) {
            members.extend(self.children(vertex));
            next += 1;
        }
    }

    /// The crossings that the trench of an arc adds, or would add.
    #[inline]
    pub fn crossings_of(&self, ground: &Ground, arc: u32) -> i64 {
        ground
            .conflicts
            .map_or(0, |conflicts| conflicts.added_by(arc / 2, &self.is_dug))
    }

    /// What a further load at a vertex costs on its way to the root. `None` if it does not fit.
    #[inline]
    pub fn cost_to_carry(&self, ground: &Ground, mut vertex: u32, load: i64) -> Option<f64> {
        let mut cost = 0.0;
        loop {
            let joint = self.at(vertex);
            if joint.arc == NONE {
                let (opening, is_open) = (ground.opening[vertex as usize]?, joint.leaving > 0);
                let fits = joint.load + load <= opening.most_cables
                    && (is_open || self.opened < ground.most_roots);
                return fits.then_some(if is_open {
                    cost
                } else {
                    cost + opening.opening_cost
                });
            }
            let arc = &ground.arcs[joint.arc as usize];
            if joint.load + load > arc.most_cables {
                return None;
            }
            cost +=
                ground.prices.cost(arc, joint.load + load) - ground.prices.cost(arc, joint.load);
            vertex = joint.parent;
        }
    }

    /// Adds the arc into a vertex to the totals, or with a `sign` of −1 takes it off.
    fn account(&mut self, ground: &Ground, vertex: u32, sign: i32) {
        let Joint {
            arc, parent, load, ..
        } = *self.at(vertex);
        self.cost += f64::from(sign) * ground.prices.cost(&ground.arcs[arc as usize], load);
        let before = self.at(parent).leaving;
        let after = before.wrapping_add_signed(sign);
        self.change(parent).leaving = after;
        if let Some(opening) = ground.opening[parent as usize].filter(|_| before == 0 || after == 0)
        {
            self.cost += f64::from(sign) * opening.opening_cost;
            self.opened = self.opened.wrapping_add_signed(sign);
        }
        let (mut above, load) = (parent, i64::from(sign) * load);
        while above != NONE {
            let joint = *self.at(above);
            if let Some(arc) = ground.arcs.get(joint.arc as usize) {
                self.cost += ground.prices.cost(arc, joint.load + load)
                    - ground.prices.cost(arc, joint.load);
            }
            self.change(above).load += load;
            above = joint.parent;
        }
    }

    /// The head of the arc must be the top of a piece. The trench adds so many `crossings`.
    pub fn hang(&mut self, ground: &Ground, arc: u32, crossings: i64) {
        let Arc { tail, head, .. } = ground.arcs[arc as usize];
        let next_sibling = std::mem::replace(&mut self.change(tail).first_child, head);
        let joint = self.change(head);
        (joint.arc, joint.parent, joint.next_sibling) = (arc, tail, next_sibling);
        self.is_dug[arc as usize / 2] = true;
        self.crossings += crossings;
        self.account(ground, head, 1);
    }

    /// Takes out the arc into a vertex. Returns the crossings that go with it.
    pub fn unhang(&mut self, ground: &Ground, vertex: u32) -> i64 {
        let Joint {
            arc,
            parent,
            next_sibling,
            ..
        } = *self.at(vertex);
        self.account(ground, vertex, -1);
        let before = self
            .children(parent)
            .find(|&child| self.at(child).next_sibling == vertex);
        match before {
            Some(before) => self.change(before).next_sibling = next_sibling,
            None => self.change(parent).first_child = next_sibling,
        }
        let joint = self.change(vertex);
        (joint.arc, joint.parent, joint.next_sibling) = (NONE, NONE, NONE);
        let crossings = if self.crossings > 0 {
            self.crossings_of(ground, arc)
        } else {
            0
        };
        self.is_dug[arc as usize / 2] = false;
        self.crossings -= crossings;
        crossings
    }

    /// Makes a vertex of a loose piece its top. The arcs above it turn round.
    pub fn turn_to(&mut self, ground: &Ground, vertex: u32) {
        let Joint { arc, parent, .. } = *self.at(vertex);
        if arc != NONE {
            self.turn_to(ground, parent);
            let crossings = self.unhang(ground, vertex);
            self.hang(ground, arc ^ 1, crossings);
        }
    }

    /// Digs the trench of an arc in whichever direction it can be, heedless of the limits.
    pub fn join(&mut self, ground: &Ground, arc: u32) {
        let top = |end: u32| {
            let above =
                |&vertex: &u32| Some(self.at(vertex).parent).filter(|&parent| parent != NONE);
            std::iter::successors(Some(end), above)
                .last()
                .unwrap_or(end)
        };
        let leads_to_loose = |&arc: &u32| {
            let Arc { tail, head, .. } = ground.arcs[arc as usize];
            top(head) != top(tail) && ground.opening[top(head) as usize].is_none()
        };
        if let Some(arc) = [arc, arc ^ 1].into_iter().find(leads_to_loose) {
            self.turn_to(ground, ground.arcs[arc as usize].head);
            self.hang(ground, arc, self.crossings_of(ground, arc));
        }
    }

    pub fn links(&self, ground: &Ground) -> Vec<Link> {
        let hung = self.joints.iter().filter(|joint| !joint.is_loose);
        let link = |arc: &Arc| Link {
            edge: arc.edge,
            from: arc.tail,
            to: arc.head,
        };
        hung.filter_map(|joint| ground.arcs.get(joint.arc as usize))
            .map(link)
            .collect()
    }
}
