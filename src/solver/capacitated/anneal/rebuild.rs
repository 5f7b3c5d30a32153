//! Moves that ruin a part of the layout and build it again greedily.
//!
//! Where feeders are full or may not branch, no single trench can be exchanged. So this takes a few
//! neighbouring strings of terminals out, which makes room in their feeders, and puts each piece
//! back where it costs least. It follows Christiaens and Vanden Berghe's method for vehicle routing
//! (2020), with trees in place of tours.

use super::pieces::{Ground, Joint, Pieces};
use crate::collections::NONE;
use crate::problem::{Link, Problem};
use crate::solver::capacitated::near_arcs::Arc;
use crate::solver::tuning::limited::{
    ADAPTATION, LONGEST_STRING, MOST_STRINGS, REBUILDS_A_STAGE, SHARE_OF_NEW_FEEDERS,
};

/// The price of a crossing stays within this factor of a usual cost.
const PRICE_RANGE: f64 = 30.0;

pub struct Rebuild<'a> {
    ground: Ground<'a>,
    current: Pieces,
    trial: Pieces,
    /// The cheapest layout that has met all limits.
    pub best: Option<(f64, Vec<Link>)>,
    crossing_price: f64,
    usual_cost: f64,
    random: fastrand::Rng,
    /// Of the piece at hand: its vertices, and by vertex what it costs to make that the top.
    members: Vec<u32>,
    turning_cost: Vec<f64>,
}

/// Where to put a piece: on an arc, and perhaps with another from there that takes the place of the
/// arc into its head.
#[derive(Clone, Copy)]
struct Place {
    cost: f64,
    arc: u32,
    crossings: i64,
    onward: Option<u32>,
}

impl<'a> Rebuild<'a> {
    /// It starts from as many of the `liked` arcs as fit, in their order.
    pub fn new(
        problem: &Problem,
        ground: Ground<'a>,
        liked: &[u32],
        usual_cost: f64,
        seed: u64,
    ) -> Self {
        let mut pieces = Pieces::new(problem, &ground);
        for number in (0..ground.arcs.len() as u32).step_by(2) {
            if ground.arcs[number as usize].is_required {
                pieces.join(&ground, number);
            }
        }
        for &number in liked {
            let arc = &ground.arcs[number as usize];
            if may_join(&pieces, &ground, arc) {
                pieces.hang(&ground, number, pieces.crossings_of(&ground, number));
            }
        }
        let mut members = Vec::new();
        for root in problem.network.roots() {
            pieces.subtree(root, &mut members);
            members
                .iter()
                .for_each(|&own| pieces.change(own).is_loose = false);
        }
        let tops = pieces.loose.iter().copied();
        pieces.loose = tops.filter(|&top| pieces.at(top).arc == NONE).collect();
        Self {
            turning_cost: vec![0.0; problem.vertex_count()],
            current: pieces.clone(),
            trial: pieces,
            ground,
            best: None,
            crossing_price: usual_cost,
            usual_cost,
            random: fastrand::Rng::with_seed(seed),
            members,
        }
    }

    /// The best layout, or else what the last one has on its roots.
    pub fn into_links(self) -> Vec<Link> {
        self.best
            .map_or_else(|| self.current.links(&self.ground), |best| best.1)
    }

    /// A stage at one `temperature`, in usual costs of a trench.
    pub fn wander(&mut self, temperature: f64) {
        // Saving takes a pass over the layout, so a large one is not saved at every step.
        let between_savings = (self.turning_cost.len() / 256).clamp(1, REBUILDS_A_STAGE);
        for step in 0..REBUILDS_A_STAGE {
            self.try_move(temperature * self.usual_cost);
            let now = &self.current;
            let is_better =
                |best: &(f64, _)| step % between_savings == 0 && now.cost < best.0 * (1.0 - 1e-12);
            if now.loose.is_empty()
                && now.crossings == 0
                && self.best.as_ref().is_none_or(is_better)
            {
                self.best = Some((now.cost, now.links(&self.ground)));
            }
        }
        let change = if self.current.crossings > 0 {
            ADAPTATION
        } else {
            ADAPTATION.recip()
        };
        let [least, most] =
            [PRICE_RANGE.recip(), PRICE_RANGE].map(|factor| factor * self.usual_cost);
        self.crossing_price = (self.crossing_price * change).clamp(least, most);
    }

    fn energy(&self, pieces: &Pieces) -> f64 {
        pieces.cost + self.crossing_price * pieces.crossings as f64
    }

    /// Metropolis's rule, but fewer cables that are left loose come first.
    fn try_move(&mut self, temperature: f64) {
        let most = self.energy(&self.current) - temperature * self.random.f64().ln();
        let is_whole = self.current.loose.is_empty();

        self.ruin();
        let is_rebuilt = self.recreate(if is_whole { most } else { f64::INFINITY });
        let [before, after] = [&self.current, &self.trial].map(Pieces::loose_count);
        if is_rebuilt && (after < before || (after == before && self.energy(&self.trial) <= most)) {
            self.current.copy(&mut self.trial);
        } else {
            self.trial.copy(&mut self.current);
        }
    }

    /// Takes a string out of each of a few feeders near one terminal.
    fn ruin(&mut self) {
        let (loose, count) = (&self.trial.loose, self.turning_cost.len() as u32);
        let mut seed = match loose.len() {
            0 => self.random.u32(..count),
            length => loose[self.random.usize(..length)],
        };
        if !loose.is_empty() && self.random.bool() {
            // Room may have to come from some way off.
            for _ in 0..self.random.usize(..LONGEST_STRING) {
                let near = self.ground.entering.of(seed);
                seed = self
                    .random
                    .choice(near)
                    .map_or(seed, |&arc| self.ground.arcs[arc as usize].tail);
            }
        }
        let mut feeders = Vec::new();
        let (strings, near) = (
            self.random.usize(1..=MOST_STRINGS),
            self.ground.entering.of(seed).len(),
        );
        for place in 0..=near {
            let vertex = match place {
                0 => seed,
                _ => self.ground.arcs[self.ground.entering.of(seed)[place - 1] as usize].tail,
            };
            let feeder = self.feeder_of(vertex);
            if self.ground.opening[vertex as usize].is_none() && !feeders.contains(&feeder) {
                feeders.push(feeder);
                self.remove_string(vertex);
                if self.random.f64() < SHARE_OF_NEW_FEEDERS {
                    self.cut(feeder);
                }
            }
            if feeders.len() == strings {
                break;
            }
        }
        for place in 0..self.trial.loose.len() {
            self.trial
                .subtree(self.trial.loose[place], &mut self.members);
            self.mark_members(true);
        }
    }

    fn mark_members(&mut self, is_loose: bool) {
        for &member in &self.members {
            self.trial.change(member).is_loose = is_loose;
        }
    }

    /// The first terminal on its way from the root, before this move.
    fn feeder_of(&self, mut vertex: u32) -> u32 {
        loop {
            let parent = self.current.at(vertex).parent;
            if parent == NONE || self.ground.opening[parent as usize].is_some() {
                return vertex;
            }
            vertex = parent;
        }
    }

    /// A path through a terminal, of which each becomes a piece by itself.
    fn remove_string(&mut self, mut vertex: u32) {
        let length = self.random.usize(1..=LONGEST_STRING);
        for _ in 0..self.random.usize(..length) {
            let children = self.trial.at(vertex).leaving as usize;
            let child = self
                .trial
                .children(vertex)
                .nth(self.random.usize(..children.max(1)));
            vertex = child.unwrap_or(vertex);
        }
        for _ in 0..length {
            let parent = self.trial.at(vertex).parent;
            self.cut(vertex);
            while let Some(child) = {
                self.trial
                    .children(vertex)
                    .find(|&child| self.may_cut(child))
            } {
                self.cut(child);
            }
            if parent == NONE || self.ground.opening[parent as usize].is_some() {
                return;
            }
            vertex = parent;
        }
    }

    /// A required trench stays within its piece.
    fn may_cut(&self, vertex: u32) -> bool {
        let arc = self.ground.arcs.get(self.trial.at(vertex).arc as usize);
        arc.is_some_and(|arc| !arc.is_required)
    }

    fn cut(&mut self, vertex: u32) {
        if self.may_cut(vertex) {
            self.trial.unhang(&self.ground, vertex);
            self.trial.loose.push(vertex);
        }
    }

    /// Puts back what fits. Gives up once the energy is above the `most`.
    fn recreate(&mut self, most: f64) -> bool {
        let mut waiting = std::mem::take(&mut self.trial.loose);
        self.random.shuffle(&mut waiting);
        waiting.sort_by_key(|&top| -self.trial.at(top).load);
        // A piece with no place may find one beside another that comes after it.
        for _ in 0..2 {
            let mut is_too_dear = false;
            waiting.retain(|&top| {
                is_too_dear |= self.energy(&self.trial) > most;
                is_too_dear || !self.put_back(top)
            });
            if is_too_dear {
                return false;
            }
        }
        self.trial.loose = waiting;
        true
    }

    /// Returns whether it has found a place.
    fn put_back(&mut self, top: u32) -> bool {
        self.trial.subtree(top, &mut self.members);
        let mut best = self.best_end(top);
        if self.members.len() == 1 {
            self.seek_place_within(top, &mut best);
        }
        if best.arc == NONE {
            return false;
        }
        let (ground, trial) = (&self.ground, &mut self.trial);
        trial.turn_to(ground, ground.arcs[best.arc as usize].head);
        if let Some(onward) = best.onward {
            trial.unhang(ground, ground.arcs[onward as usize].head);
            trial.hang(ground, onward, trial.crossings_of(ground, onward));
            best.crossings = trial.crossings_of(ground, best.arc);
        }
        trial.hang(ground, best.arc, best.crossings);
        self.mark_members(false);
        self.adopt_neighbours(top);
        true
    }

    /// A terminal that has come back may be a better parent for those that were placed without it.
    fn adopt_neighbours(&mut self, terminal: u32) {
        let (ground, trial) = (&self.ground, &mut self.trial);
        for number in ground.entering.of(terminal).iter().map(|arc| arc ^ 1) {
            if trial.at(terminal).leaving >= ground.most_leaving[terminal as usize] {
                return;
            }
            let arc = &ground.arcs[number as usize];
            let Joint {
                arc: old,
                load,
                is_loose,
                ..
            } = *trial.at(arc.head);
            let own = ground.prices.cost(arc, load);
            let is_dearer = |old: &Arc| !old.is_required && ground.prices.cost(old, load) > own;
            if is_loose
                || load > arc.most_cables
                || !ground.arcs.get(old as usize).is_some_and(is_dearer)
            {
                continue;
            }
            let cost = trial.cost;
            let crossings = trial.unhang(ground, arc.head);
            let saving = trial
                .cost_to_carry(ground, terminal, load)
                .map(|carried| cost - trial.cost - own - carried);
            match saving {
                Some(saving) if saving > 0.0 && trial.crossings_of(ground, number) == 0 => {
                    trial.hang(ground, number, 0)
                }
                _ => trial.hang(ground, old, crossings),
            }
        }
    }

    /// The best place at which to hang the piece on another, by any of its members.
    fn best_end(&mut self, top: u32) -> Place {
        let (ground, trial) = (&self.ground, &self.trial);
        let load = trial.at(top).load;
        let has_room =
            |vertex: u32| trial.at(vertex).leaving < ground.most_leaving[vertex as usize];
        let mut best = Place {
            cost: f64::INFINITY,
            arc: NONE,
            crossings: 0,
            onward: None,
        };
        for &member in &self.members {
            let joint = trial.at(member);
            let turning_cost = ground.arcs.get(joint.arc as usize).map_or(0.0, |arc| {
                let (back, rest) = (&ground.arcs[joint.arc as usize ^ 1], load - joint.load);
                let change = ground.prices.cost(back, rest) - ground.prices.cost(arc, joint.load);
                let change = if rest > back.most_cables {
                    f64::INFINITY
                } else {
                    change
                };
                self.turning_cost[joint.parent as usize] + change
            });
            self.turning_cost[member as usize] = turning_cost;
            if member != top && !has_room(member) {
                continue;
            }
            for &number in ground.entering.of(member) {
                let arc = &ground.arcs[number as usize];
                if trial.at(arc.tail).is_loose || load > arc.most_cables || !has_room(arc.tail) {
                    continue;
                }
                let own = turning_cost + ground.prices.cost(arc, load);
                if own >= best.cost {
                    break;
                }
                let carried = trial.cost_to_carry(ground, arc.tail, load);
                let Some(cost) = carried
                    .map(|carried| own + carried)
                    .filter(|&cost| cost < best.cost)
                else {
                    continue;
                };
                let crossings = trial.crossings_of(ground, number);
                let cost = cost + self.crossing_price * crossings as f64;
                if cost < best.cost {
                    best = Place {
                        cost,
                        arc: number,
                        crossings,
                        onward: None,
                    };
                }
            }
        }
        best
    }

    /// A single terminal may also go between the two ends of a trench.
    fn seek_place_within(&mut self, terminal: u32, best: &mut Place) {
        let (ground, trial) = (&self.ground, &self.trial);
        if ground.most_leaving[terminal as usize] == 0 {
            return;
        }
        let (entering, load) = (ground.entering.of(terminal), trial.at(terminal).load);
        for onward in entering.iter().map(|arc| arc ^ 1) {
            let second = &ground.arcs[onward as usize];
            let next = trial.at(second.head);
            if next.is_loose || next.arc == NONE || next.load > second.most_cables {
                continue;
            }
            let old = &ground.arcs[next.arc as usize];
            let change = ground.prices.cost(second, next.load) - ground.prices.cost(old, next.load);
            for &number in entering {
                let first = &ground.arcs[number as usize];
                if first.tail != next.parent || old.is_required {
                    continue;
                }
                let own = change + ground.prices.cost(first, next.load + load);
                if own >= best.cost || next.load + load > first.most_cables {
                    continue;
                }
                let carried = trial.cost_to_carry(ground, first.tail, load);
                let Some(cost) = carried
                    .map(|carried| own + carried)
                    .filter(|&cost| cost < best.cost)
                else {
                    continue;
                };
                let crossings =
                    trial.crossings_of(ground, number) + trial.crossings_of(ground, onward);
                let cost = cost + self.crossing_price * crossings as f64;
                if cost < best.cost {
                    *best = Place {
                        cost,
                        arc: number,
                        crossings,
                        onward: Some(onward),
                    };
                }
            }
        }
    }
}

/// Whether an arc can join two pieces, in no set order, within the limits.
fn may_join(pieces: &Pieces, ground: &Ground, arc: &Arc) -> bool {
    let (head, tail) = (pieces.at(arc.head), arc.tail);
    if arc.is_opening() || head.arc != NONE || ground.opening[arc.head as usize].is_some() {
        return false;
    }
    let mut top = tail;
    while let Some(above) = ground.arcs.get(pieces.at(top).arc as usize) {
        if pieces.at(top).load + head.load > above.most_cables {
            return false;
        }
        top = above.tail;
    }
    let fits = match ground.opening[top as usize] {
        Some(_) => pieces.cost_to_carry(ground, tail, head.load).is_some(),
        None => top != arc.head && pieces.at(top).load + head.load <= arc.most_cables,
    };
    fits && head.load <= arc.most_cables
        && pieces.at(tail).leaving < ground.most_leaving[tail as usize]
}
