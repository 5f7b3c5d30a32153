//! Swapping one root for another, by Whitaker's fast interchange (1983). Opening or closing one is
//! a swap with no root.

use super::{Choice, Location};
use crate::control::Watch;
use crate::solver::tolerances::LEAST_GAIN;

/// How one terminal is served.
#[derive(Clone, Copy)]
struct Service {
    /// Its root's place among the open ones, or one beyond the last for none.
    place: usize,
    cost: f64,
    /// Without that root.
    second_cost: f64,
}

impl Location {
    /// The best that swaps make of no roots at all.
    pub fn first_choice(&self, watch: &Watch) -> Choice {
        self.swapped(Vec::new(), watch)
    }

    /// Tries each root in turn, until no move helps.
    pub(super) fn swapped(&self, mut open: Vec<usize>, watch: &Watch) -> Choice {
        let count = self.openings.len();
        let mut services = self.services(&open);
        let (mut root, mut idle) = (0, 0);
        while idle < count && !watch.stopped() {
            idle += 1;
            if self.improve(&mut open, root, &services) {
                (services, idle) = (self.services(&open), 0);
            }
            root = (root + 1) % count;
        }
        self.choice(open)
    }

    fn services(&self, open: &[usize]) -> Vec<Service> {
        let unserved = |&cost: &f64| Service {
            place: open.len(),
            cost,
            second_cost: cost,
        };
        let mut services: Vec<Service> = self.fallback.iter().map(unserved).collect();
        for (place, &root) in open.iter().enumerate() {
            for (service, &cost) in services.iter_mut().zip(&self.costs[root]) {
                if cost < service.cost {
                    *service = Service {
                        place,
                        cost,
                        second_cost: service.cost,
                    };
                } else if cost < service.second_cost {
                    service.second_cost = cost;
                }
            }
        }
        services
    }

    /// Closes the root if it is open, or else opens it, perhaps in place of another. Returns false,
    /// and changes nothing, if that gains nothing.
    fn improve(&self, open: &mut Vec<usize>, root: usize, services: &[Service]) -> bool {
        // Sums of costs are rounded, and a gain below that might be made over and over.
        let is_gain =
            |gain: f64, loss: f64| gain - loss > LEAST_GAIN + 1e-11 * (gain.abs() + loss.abs());
        if let Some(place) = open.iter().position(|&other| other == root) {
            let own = services.iter().filter(|service| service.place == place);
            let closes = is_gain(
                self.prices[root],
                own.map(|service| service.second_cost - service.cost).sum(),
            );
            if closes {
                open.swap_remove(place);
            }
            return closes;
        }
        let (mut gain, mut losses) = (0.0, vec![0.0; open.len() + 1]);
        for (service, &cost) in services.iter().zip(&self.costs[root]) {
            if cost < service.cost {
                gain += service.cost - cost;
            } else {
                losses[service.place] += cost.min(service.second_cost) - service.cost;
            }
        }
        let mut best = (
            if open.len() < self.limit {
                0.0
            } else {
                f64::INFINITY
            },
            None,
        );
        for (place, &other) in open.iter().enumerate() {
            if losses[place] - self.prices[other] < best.0 {
                best = (losses[place] - self.prices[other], Some(place));
            }
        }
        if !is_gain(gain, best.0 + self.prices[root]) {
            return false;
        }
        match best.1 {
            Some(place) => open[place] = root,
            None => open.push(root),
        }
        true
    }
}
