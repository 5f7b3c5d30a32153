//! Choosing among parallel routes so that none cross. A layout that the user gives names only the
//! ends of its trenches, and not on which side each passes what is in its way.

use super::{Link, Problem, crossing};
use crate::collections::{Lists, Sets};

/// The search of one group gives up after so many tries, with the best that it has.
const MOST_TRIES: usize = 1_000_000;

impl Problem {
    /// `routes` has for each trench its links with their costs, the cheapest first. Where no choice
    /// keeps a group of trenches apart, they take their first.
    pub(super) fn kept_apart(&self, routes: &[Vec<(Link, f64)>]) -> Vec<Link> {
        let all = (0..)
            .zip(routes)
            .flat_map(|(trench, own)| own.iter().map(move |route| (trench, *route)));
        let (owners, all): (Vec<u32>, Vec<(Link, f64)>) = all.unzip();
        let line = |(link, _): &(Link, f64)| {
            self.network
                .polyline(&self.network.edge(link.edge), link.from)
        };
        let mut pairs = crossing::pairs(&all.iter().map(line).collect::<Vec<_>>());
        pairs.retain(|&[a, b]| owners[a as usize] != owners[b as usize]);
        let mut groups = Sets::new(routes.len());
        for &[a, b] in &pairs {
            groups.join(owners[a as usize], owners[b as usize]);
        }
        let members: Vec<_> = (0..routes.len() as u32)
            .map(|trench| (groups.find(trench), trench))
            .collect();
        let members = Lists::new(routes.len(), members.into_iter());
        let of_trench = Lists::new(routes.len(), owners.iter().copied().zip(0..));
        let crossed = Lists::new(all.len(), pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)]));
        let mut links: Vec<Link> = routes.iter().map(|own| own[0].0).collect();
        let mut blocked = vec![0; all.len()];
        for group in 0..routes.len() as u32 {
            let mut search = Search {
                options: members
                    .of(group)
                    .iter()
                    .map(|&trench| of_trench.of(trench))
                    .collect(),
                all: &all,
                crossed: &crossed,
                blocked: &mut blocked,
                taken: Vec::new(),
                best: (f64::INFINITY, Vec::new()),
                tries: 0,
            };
            search.go_on(0.0);
            for route in search.best.1 {
                links[owners[route as usize] as usize] = all[route as usize].0;
            }
        }
        links
    }
}

/// Branch and bound on the trenches whose routes cross one another's.
struct Search<'a> {
    /// The routes of each trench that is still undecided.
    options: Vec<&'a [u32]>,
    all: &'a [(Link, f64)],
    crossed: &'a Lists<u32>,
    /// By route: how many of those that are taken cross it.
    blocked: &'a mut [i32],
    taken: Vec<u32>,
    best: (f64, Vec<u32>),
    tries: usize,
}

impl Search<'_> {
    fn free(&self, routes: &[u32]) -> Vec<u32> {
        routes
            .iter()
            .copied()
            .filter(|&route| self.blocked[route as usize] == 0)
            .collect()
    }

    /// Takes the trench with the fewest routes left.
    fn go_on(&mut self, cost: f64) {
        self.tries += self.options.len();
        let free: Vec<Vec<u32>> = self
            .options
            .iter()
            .map(|routes| self.free(routes))
            .collect();
        let cheapest = |routes: &Vec<u32>| {
            routes
                .first()
                .map_or(f64::INFINITY, |&route| self.all[route as usize].1)
        };
        if cost + free.iter().map(cheapest).sum::<f64>() >= self.best.0 || self.tries > MOST_TRIES {
            return;
        }
        let Some(next) = (0..free.len()).min_by_key(|&place| free[place].len()) else {
            self.best = (cost, self.taken.clone());
            return;
        };
        let options = self.options.remove(next);
        for &route in &free[next] {
            self.block(route, 1);
            self.taken.push(route);
            self.go_on(cost + self.all[route as usize].1);
            self.taken.pop();
            self.block(route, -1);
        }
        self.options.insert(next, options);
    }

    fn block(&mut self, route: u32, change: i32) {
        for &other in self.crossed.of(route) {
            self.blocked[other as usize] += change;
        }
    }
}
