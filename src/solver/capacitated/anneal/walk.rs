//! The moves of simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983). The forest may break
//! limits for a price, which rises while they stay broken and falls while they hold. So it keeps
//! near the border, where the best layouts are, and can cross what lies between two of them.

use super::forest::Forest;
use crate::collections::NONE;
use crate::problem::Link;
use crate::solver::capacitated::constraints::{KINDS, QUICK_KINDS};
use crate::solver::capacitated::near_arcs::{Arc, Arcs, SHUT};
use crate::solver::tuning::limited::{
    ADAPTATION, LARGEST_TOGGLED_BRANCH, MOVES_A_STAGE, REPAIR_HEAT,
};

/// A price stays within this factor of a usual cost.
const PRICE_RANGE: f64 = 1e4;
/// Random arcs that are drawn in search of one that is not in the forest.
const MOST_DRAWS: usize = 50;

pub struct Walk<'a> {
    arcs: &'a Arcs,
    forest: Forest<'a>,
    /// The cheapest forest that has met all limits.
    pub best: Option<(f64, Vec<Link>)>,
    saved_at: u64,
    /// Of each unit by which a constraint is broken.
    prices: [f64; KINDS],
    random: fastrand::Rng,
    /// Marks the ancestors of a move's tail with the move's number.
    marks: Vec<u64>,
    moves: u64,
    usual_cost: f64,
    /// The terminals that may be left out.
    optional: Vec<u32>,
}

/// The arc into `head` is dug, and the `cut` into `top` is not any more. Both lie below `fork`.
struct Move {
    head: u32,
    cut: u32,
    top: u32,
    fork: u32,
}

impl<'a> Walk<'a> {
    pub fn new(arcs: &'a Arcs, mut forest: Forest<'a>, usual_cost: f64, seed: u64) -> Self {
        Self {
            arcs,
            prices: forest
                .penalties
                .each(|penalty| usual_cost / penalty.resolution()),
            optional: forest.optional_terminals(),
            forest,
            best: None,
            saved_at: 0,
            random: fastrand::Rng::with_seed(seed),
            marks: vec![0; arcs.source as usize + 1],
            moves: 0,
            usual_cost,
        }
    }

    /// The best forest, or else the last.
    pub fn into_links(self) -> Vec<Link> {
        self.best.map_or_else(|| self.forest.links(), |best| best.1)
    }

    /// A stage in search of any forest that meets the limits, at prices of about this `weight` in
    /// usual costs. The temperature is a share of that, so that faults wander until they cancel.
    /// Returns whether they have.
    pub fn repair(&mut self, weight: f64) -> bool {
        let weight = weight * self.usual_cost;
        self.prices = self.forest.penalties.each(|penalty| {
            let spread = if penalty.excess() > 0 { 3.0 } else { 1.0 };
            weight * (1.0 + self.random.f64() * spread) / penalty.resolution()
        });
        for _ in 0..MOVES_A_STAGE {
            if self.forest.faults() == [0; KINDS] {
                self.save();
                return true;
            }
            self.try_any_move(&[], REPAIR_HEAT * weight);
        }
        false
    }

    fn save(&mut self) {
        self.best = Some((self.forest.cost, self.forest.links()));
        self.saved_at = self.moves;
    }

    /// A stage at one `temperature`, in usual costs of a trench. The `liked` arcs are tried more often.
    pub fn wander(&mut self, temperature: f64, liked: &[u32]) {
        let mut stayed_broken = [true; KINDS];
        for _ in 0..MOVES_A_STAGE {
            let (cost, faults) = (self.forest.cost, self.forest.faults());
            // Saving takes a pass over the forest, so a large one is not saved at every step.
            let is_due = self.moves > self.saved_at + u64::from(self.arcs.source) / 32;
            let is_better = |best: &(f64, _)| is_due && cost < best.0 * (1.0 - 1e-12);
            if faults == [0; KINDS] && self.best.as_ref().is_none_or(is_better) {
                self.save();
            }
            for (is_broken, fault) in stayed_broken.iter_mut().zip(faults) {
                *is_broken &= fault > 0;
            }
            self.try_any_move(liked, temperature * self.usual_cost);
        }
        for (price, is_broken) in self.prices.iter_mut().zip(stayed_broken) {
            *price *= if is_broken {
                ADAPTATION
            } else {
                ADAPTATION.recip()
            };
            *price = price.clamp(self.usual_cost / PRICE_RANGE, self.usual_cost * PRICE_RANGE);
        }
    }

    /// Each terminal that may be left out is drawn as often as an arc.
    fn try_any_move(&mut self, liked: &[u32], temperature: f64) {
        let count = self.optional.len();
        if count > 0
            && let Some(&terminal) = self
                .optional
                .get(self.random.usize(..count + self.arcs.all.len()))
        {
            self.try_toggles(terminal, temperature);
        } else {
            let arc = self.draw(liked);
            self.try_move(arc, temperature);
        }
    }

    /// Leaves out a branch at a terminal, or connects one with all on the way to it. The terminals
    /// of a street often pay only together, so the branch may begin some way up.
    fn try_toggles(&mut self, terminal: u32, temperature: f64) {
        let (forest, connects) = (&self.forest, self.forest.is_left_out(terminal));
        let mut top = terminal;
        while self.random.bool() && forest.parent(top) != self.arcs.source {
            top = forest.parent(top);
        }
        let (mut toggled, mut pending) = (Vec::new(), vec![top]);
        while let Some(vertex) = pending.pop() {
            toggled.extend((forest.state(vertex) == Some(connects)).then_some(vertex));
            pending.extend(
                forest
                    .children(vertex)
                    .filter(|&child| connects || !forest.is_idle(child)),
            );
            if toggled.len() > LARGEST_TOGGLED_BRANCH {
                return;
            }
        }
        if connects {
            let above = std::iter::successors(Some(forest.parent(top)), |&at| {
                Some(forest.parent(at)).filter(|&up| up != NONE)
            });
            toggled.extend(above.filter(|&vertex| forest.is_left_out(vertex)));
        } else if toggled.len() != forest.served(top) {
            return;
        }
        self.moves += 1;
        let (most, cost) = (
            self.energy(KINDS) - temperature * self.random.f64().ln(),
            self.forest.cost,
        );
        let toggle_all = |forest: &mut Forest| {
            toggled.iter().for_each(|&terminal| forest.toggle(terminal));
            forest.settle(&toggled);
        };
        toggle_all(&mut self.forest);
        if self.energy(KINDS) > most {
            toggle_all(&mut self.forest);
            self.forest.cost = cost;
        }
    }

    /// Whether the branch of a move would be served through a terminal that is left out.
    fn passes_left_out(&self, arc: u32, top: u32) -> bool {
        let Arc { tail, head, .. } = self.arcs.all[arc as usize];
        let is_blocked = |mut vertex: u32| {
            while vertex != top && vertex != NONE && self.forest.is_idle(vertex) {
                if self.forest.is_left_out(vertex) {
                    return true;
                }
                vertex = self.forest.parent(vertex);
            }
            false
        };
        !self.optional.is_empty() && (is_blocked(tail) || is_blocked(head))
    }

    /// Along streets nearly every arc is in the forest already, so it may take many draws.
    fn draw(&mut self, liked: &[u32]) -> u32 {
        let is_liked = !liked.is_empty() && self.random.bool();
        let mut arc = 0;
        for _ in 0..MOST_DRAWS {
            arc = if is_liked {
                liked[self.random.usize(..liked.len())]
            } else {
                self.random.u32(..self.arcs.all.len() as u32)
            };
            if !self.forest.has(arc) && self.arcs.all[arc as usize].most_cables != SHUT {
                break;
            }
        }
        arc
    }

    /// The cost, with the penalties of the first so many kinds of fault.
    fn energy(&mut self, kinds: usize) -> f64 {
        let faults = self.prices.iter().zip(self.forest.faults()).take(kinds);
        faults.fold(self.forest.cost, |sum, (price, fault)| {
            sum + price * fault as f64
        })
    }

    /// Finds a random arc to drop on the cycle that a new arc closes.
    fn plan(&mut self, arc: u32) -> Option<Move> {
        self.moves += 1;
        let (tail, head) = (
            self.arcs.all[arc as usize].tail,
            self.arcs.all[arc as usize].head,
        );
        let old_arc = self.forest.arc_into(head);
        if old_arc == NONE
            || self.forest.has(arc)
            || (tail != self.arcs.source && self.forest.arc_into(tail) == NONE)
        {
            return None;
        }
        let mut above = tail;
        while above != NONE {
            self.marks[above as usize] = self.moves;
            above = self.forest.parent(above);
        }
        let (mut fork, mut depth) = (head, 0);
        while self.marks[fork as usize] != self.moves {
            (fork, depth) = (self.forest.parent(fork), depth + 1);
        }
        if depth == 0 {
            return None;
        }
        // The arc into an endpoint cannot turn round, so it moves alone.
        if self.arcs.all[old_arc as usize ^ 1].most_cables == SHUT {
            depth = 1;
        }
        // Most good moves shift little.
        let steps = (f64::from(depth + 1).powf(self.random.f64()) as u32).clamp(1, depth) - 1;
        let top = (0..steps).fold(head, |vertex, _| self.forest.parent(vertex));
        Some(Move {
            head,
            top,
            fork,
            cut: self.forest.arc_into(top),
        })
    }

    /// Metropolis's rule: a move stays if it costs less than a random allowance.
    fn try_move(&mut self, arc: u32, temperature: f64) {
        let Some(Move {
            head,
            cut,
            top,
            fork,
        }) = self.plan(arc)
        else {
            return;
        };
        let allowance = -temperature * self.random.f64().ln();
        if self.forest.is_idle(top) {
            if top == head && self.idle_cost(arc) <= self.idle_cost(cut) + allowance {
                self.forest.rehang(arc, top, fork);
                self.forest.settle(&[head]);
            }
            return;
        }
        if self.passes_left_out(arc, top) {
            return;
        }
        let (most, cost) = (self.energy(KINDS) + allowance, self.forest.cost);
        self.forest.rehang(arc, top, fork);
        // The slow penalties can only add to the rest, so most moves fail before they are needed.
        let is_settled = self.energy(QUICK_KINDS) <= most;
        if is_settled {
            self.forest.settle(&[head]);
            if self.energy(KINDS) <= most {
                return;
            }
        }
        self.forest.rehang(cut, head, fork);
        self.forest.cost = cost;
        if is_settled {
            self.forest.settle(&[top])
        } else {
            self.forest.forget()
        }
    }

    /// What it would cost to dig an arc, and the idle branch that leads to it. Idle branches keep
    /// this low, so that they are worth moving to.
    fn idle_cost(&self, arc: u32) -> f64 {
        let (mut arc, mut cost) = (&self.arcs.all[arc as usize], 0.0);
        loop {
            cost += self.forest.cost_of(arc, 1);
            if arc.tail == self.arcs.source || !self.forest.is_idle(arc.tail) {
                return cost;
            }
            arc = &self.arcs.all[self.forest.arc_into(arc.tail) as usize];
        }
    }
}
