//! The optimum of a case, by brute force.

use super::Case;
use cabletrench::Role;

impl Case {
    /// Tries every way to give each place an edge to its parent, or none.
    pub fn optimum(&self) -> Option<f64> {
        self.best_from(&mut Vec::new())
    }

    fn best_from(&self, ways: &mut Vec<Option<usize>>) -> Option<f64> {
        let Some(place) = self.places.get(ways.len()) else {
            return self.cost(ways);
        };
        let index = ways.len();
        let edges = (0..self.links.len())
            .filter(|&link| self.links[link].ends.contains(&index))
            .map(Some);
        let mut costs = Vec::new();
        for way in
            edges.chain((place.role != Role::Terminal || place.revenue.is_some()).then_some(None))
        {
            if way.is_none() || !ways.contains(&way) {
                ways.push(way);
                costs.extend(self.best_from(ways));
                ways.pop();
            }
        }
        costs.into_iter().reduce(f64::min)
    }

    /// `None` if it is no layout, or breaks a limit.
    fn cost(&self, ways: &[Option<usize>]) -> Option<f64> {
        let count = ways.len();
        let (mut load, mut feeders) = ([0; 12], [0; 12]);
        for (start, place) in self
            .places
            .iter()
            .enumerate()
            .filter(|(start, _)| ways[*start].is_some())
        {
            let (mut at, mut length) = (start, 0.0);
            for step in 0.. {
                load[at] += place.cables;
                let Some(link) = ways[at].map(|way| &self.links[way]) else {
                    break;
                };
                (at, length) = (link.ends[0] + link.ends[1] - at, length + link.cable);
                feeders[at] += u32::from(step == 0);
                (step < count).then_some(())?;
            }
            let is_within_reach =
                place.cables == 0 || place.reach.is_none_or(|reach| length <= reach + 1e-9);
            (self.places[at].role == Role::Root && is_within_reach).then_some(())?;
        }
        let (mut cost, mut opened) = (0.0, 0);
        for (index, place) in self.places.iter().enumerate() {
            let is_passed = match place.role {
                Role::Root => ways[index].is_some(),
                _ => feeders[index] > 0,
            };
            (!place.is_endpoint || !is_passed).then_some(())?;
            place
                .max_feeders
                .or(place.max_branches)
                .is_none_or(|most| feeders[index] <= most)
                .then_some(())?;
            if let Some(link) = ways[index].map(|way| &self.links[way]) {
                link.max_cables
                    .is_none_or(|most| load[index] <= most)
                    .then_some(())?;
                let cheapest = |sizes: &[(u32, f64)], with_none: f64| {
                    let fitting = sizes.iter().filter(|size| size.0 >= load[index]);
                    let least = fitting.map(|size| size.1).reduce(f64::min);
                    least.or(sizes.is_empty().then_some(with_none))
                };
                let factor = cheapest(&self.sizes, 1.0)?;
                cost += cheapest(&self.size_costs, 0.0)? * link.cable;
                let price = self
                    .drop_cost
                    .filter(|_| link.is_drop)
                    .unwrap_or(self.prices.1);
                cost += self.prices.0 * self.stated(load[index]) * link.cable
                    + price * factor * link.trench;
            } else if feeders[index] > 0 {
                place
                    .root_capacity
                    .is_none_or(|most| load[index] <= most)
                    .then_some(())?;
                (cost, opened) = (cost + place.opening_cost, opened + 1);
            } else {
                cost += place.revenue.unwrap_or(0.0);
            }
        }
        let dug = || {
            ways.iter()
                .flatten()
                .map(|&way| self.links[way].ends.map(|end| self.places[end].at))
        };
        let parts = |line, other: [[i32; 2]; 2]| turn(line, other[0]) * turn(line, other[1]) < 0;
        let does_cross = self.no_crossings
            && dug()
                .any(|a| dug().any(|b| parts(a, b) && parts(b, a)) || self.is_straddled(a, ways));
        let has_required = (0..self.links.len())
            .all(|link| !self.links[link].is_required || ways.contains(&Some(link)));
        (has_required && !does_cross && self.max_roots.is_none_or(|most| opened <= most))
            .then_some(cost)
    }

    /// Whether dug links lead from the left of a line to its right, by places within it.
    fn is_straddled(&self, line: [[i32; 2]; 2], ways: &[Option<usize>]) -> bool {
        let side = |place: usize| turn(line, self.places[place].at).signum();
        let is_within = |place: usize| {
            let at = self.places[place].at;
            side(place) == 0 && line[0].min(line[1]) < at && at < line[0].max(line[1])
        };
        let steps = ways.iter().flatten().map(|&way| self.links[way].ends);
        let steps = steps.flat_map(|[a, b]| [[a, b], [b, a]]);
        let mut is_reached = [false; 12];
        for _ in 0..ways.len() {
            let mut has_grown = false;
            for [from, to] in steps.clone() {
                if is_reached[from] && side(to) < 0 {
                    return true;
                }
                if (is_reached[from] || side(from) > 0) && is_within(to) {
                    has_grown |= !std::mem::replace(&mut is_reached[to], true);
                }
            }
            if !has_grown {
                break;
            }
        }
        false
    }
}

fn turn([a, b]: [[i32; 2]; 2], c: [i32; 2]) -> i32 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}
