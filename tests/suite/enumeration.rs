//! Small random problems, and their layouts by brute force. Nothing here uses the crate's idea of a
//! layout.

use cabletrench::{Error, Problem, Role, Scenario, Site};
use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Free,
    Required,
    Forbidden,
    Existing,
}

#[derive(Clone, Debug)]
pub struct Case {
    /// `(role, cables, opening cost)`.
    pub points: Vec<(Role, u32, f64)>,
    /// `(from, to, cable, trench, status)`.
    pub edges: Vec<(usize, usize, f64, f64, Status)>,
    pub prices: (f64, f64),
    pub max_roots: Option<u32>,
    pub has_whole_costs: bool,
}

/// What one layout's cost is made of.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub cable: f64,
    pub trench: f64,
    pub opening: f64,
}

impl Case {
    /// One root and one cable a terminal, with the kind of weights that the seed picks.
    pub fn plain(seed: u64, most_points: usize) -> Self {
        let mut random = Rng::with_seed(seed);
        let (count, kind) = (
            random
                .usize(1..=most_points)
                .max(random.usize(1..=most_points)),
            seed % 7,
        );
        let weights = |random: &mut Rng| {
            let mut draw = || match kind {
                0 => f64::from(random.u8(1..60)),
                1 => f64::from(random.u8(1..3)),
                2 => f64::from(random.u8(0..3)) * f64::from(random.u8(0..2)),
                3 => 10f64.powf(15.0 * random.f64() - 6.0),
                4 => [1e-6, 1e9][usize::from(seed.is_multiple_of(2))] * (1.0 + random.f64()),
                _ => 20.0 * random.f64(),
            };
            let cable = draw();
            if kind == 6 {
                (
                    cable.ceil(),
                    (60.0 - 2.6 * cable).ceil() + f64::from(random.u8(..8)),
                )
            } else {
                (cable, draw())
            }
        };
        let mut pairs: Vec<(usize, usize)> =
            (1..count).map(|to| (random.usize(..to), to)).collect();
        pairs.extend(
            (0..random.usize(..=2 * count))
                .map(|_| (random.usize(..count), random.usize(..count)))
                .filter(|(from, to)| from != to),
        );
        let edges = pairs.into_iter().map(|(from, to)| {
            let (cable, trench) = weights(&mut random);
            (from, to, cable, trench, Status::Free)
        });
        Self {
            points: (0..count)
                .map(|index| {
                    if index == 0 {
                        (Role::Root, 0, 0.0)
                    } else {
                        (Role::Terminal, 1, 0.0)
                    }
                })
                .collect(),
            edges: edges.collect(),
            prices: [
                (1.0, 1.0),
                (1.0, 1.0),
                (0.0, 1.0),
                (1.0, 0.0),
                (1.0, 5.0),
                (3.0, 2.0),
            ][random.usize(..6)],
            max_roots: None,
            has_whole_costs: matches!(kind, 0..=2 | 6),
        }
    }

    /// Cables, junctions, roots, their limit and decisions on edges, all mixed. It may have no
    /// layout.
    pub fn mixed(seed: u64, most_points: usize) -> Self {
        let mut case = Self::plain(seed, most_points);
        let mut random = Rng::with_seed(!seed);
        let typical = case.edges.first().map_or(1.0, |edge| edge.3);
        for (index, point) in case.points.iter_mut().enumerate() {
            *point = match if index == 0 { 0 } else { random.u8(..10) } {
                0..2 => (Role::Root, 0, typical * f64::from(random.u8(..3))),
                2..5 => (Role::Junction, 0, 0.0),
                _ => (Role::Terminal, [0, 1, 1, 2, 12][random.usize(..5)], 0.0),
            };
        }
        for edge in &mut case.edges {
            edge.4 = [Status::Required, Status::Forbidden, Status::Existing]
                .get(random.usize(..12))
                .copied()
                .unwrap_or(Status::Free);
        }
        case.max_roots = random.bool().then(|| random.u32(1..3));
        case
    }

    /// Like [`mixed`](Self::mixed), in the shape of streets: long paths, and a few edges that close
    /// loops.
    pub fn sparse(seed: u64) -> Self {
        let mut case = Self::mixed(seed, 11);
        let mut random = Rng::with_seed(seed + 1);
        let count = case.points.len();
        case.edges.truncate(count + random.usize(..3));
        for edge in case.edges.iter_mut().take(count - 1) {
            if random.u8(..4) > 0 {
                edge.0 = edge.1 - 1;
            }
        }
        case
    }

    /// Three hubs, and three terminals that each reach two of them: the LP digs half of everything,
    /// which leaves a gap.
    pub fn odd_cover(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut edges = vec![(0, 1, 1.0, 1.0, Status::Free)];
        for hub in 0..3 {
            edges.push((0, 2 + hub, 1.0, f64::from(random.u8(58..66)), Status::Free));
            edges.push((1, 2 + hub, 40.0, 1.0, Status::Free));
            edges.extend([hub, (hub + 1) % 3].map(|terminal| {
                (
                    2 + hub,
                    5 + terminal,
                    f64::from(random.u8(45..48)),
                    200.0,
                    Status::Free,
                )
            }));
        }
        let points = (0..8)
            .map(|index| {
                if index == 0 {
                    (Role::Root, 0, 0.0)
                } else {
                    (Role::Terminal, 1, 0.0)
                }
            })
            .collect();
        Self {
            points,
            edges,
            prices: (1.0, 1.0),
            max_roots: None,
            has_whole_costs: true,
        }
    }

    pub fn csv(&self) -> String {
        let word = |text: String| text.to_lowercase().replace("free", "");
        let points = self
            .points
            .iter()
            .enumerate()
            .map(|(name, (role, cables, opening))| {
                word(format!("{name},,,,,{role:?},{cables},{opening}\n"))
            });
        let edges = self.edges.iter().map(|(from, to, cable, trench, status)| {
            word(format!("{from},{to},{cable},{trench},{status:?},,,\n"))
        });
        ["from,to,cable,trench,status,role,cables,opening_cost\n".to_owned()]
            .into_iter()
            .chain(points)
            .chain(edges)
            .collect()
    }

    pub fn problem(&self) -> Result<Problem, Error> {
        let scenario = Scenario::new()
            .cable_cost(self.prices.0)
            .trench_cost(self.prices.1);
        Site::from_bytes(self.csv().as_bytes())?.problem(
            &self
                .max_roots
                .into_iter()
                .fold(scenario, Scenario::max_roots),
        )
    }

    pub fn optimum(&self) -> Option<f64> {
        let cost = |totals: Totals| {
            self.prices.0 * totals.cable + self.prices.1 * totals.trench + totals.opening
        };
        self.layouts().into_iter().map(cost).reduce(f64::min)
    }

    /// Every way for each point to choose an edge towards a root, to be an open root, or to stay
    /// out.
    pub fn layouts(&self) -> Vec<Totals> {
        let choices = |(index, point): (usize, &(Role, u32, f64))| {
            let usable = |&edge: &usize| {
                self.edges[edge].4 != Status::Forbidden
                    && [self.edges[edge].0, self.edges[edge].1].contains(&index)
            };
            let others = [
                (point.0 == Role::Root).then_some(Choice::Open),
                (point.0 != Role::Terminal).then_some(Choice::Out),
            ];
            (0..self.edges.len())
                .filter(usable)
                .map(Choice::Edge)
                .chain(others.into_iter().flatten())
                .collect()
        };
        let choices: Vec<Vec<Choice>> = self.points.iter().enumerate().map(choices).collect();
        let mut found = Vec::new();
        self.choose(&choices, &mut Vec::new(), &mut found);
        found
    }

    fn choose(&self, choices: &[Vec<Choice>], chosen: &mut Vec<Choice>, found: &mut Vec<Totals>) {
        let Some(next) = choices.get(chosen.len()) else {
            return found.extend(self.totals(chosen));
        };
        for &choice in next {
            if !matches!(choice, Choice::Edge(_)) || !chosen.contains(&choice) {
                chosen.push(choice);
                self.choose(choices, chosen, found);
                chosen.pop();
            }
        }
    }

    fn totals(&self, chosen: &[Choice]) -> Option<Totals> {
        let mut totals = Totals::default();
        for (start, &choice) in chosen
            .iter()
            .enumerate()
            .filter(|(_, choice)| **choice != Choice::Out)
        {
            let (mut at, mut hops) = (start, 0);
            while let Choice::Edge(edge) = chosen[at] {
                let (from, to, cable, ..) = self.edges[edge];
                totals.cable += f64::from(self.points[start].1) * cable;
                (at, hops) = (
                    from + to - at,
                    Some(hops + 1).filter(|&hops| hops < chosen.len())?,
                );
            }
            match choice {
                _ if chosen[at] == Choice::Out => return None,
                Choice::Edge(edge) if self.edges[edge].4 != Status::Existing => {
                    totals.trench += self.edges[edge].3
                }
                Choice::Open => totals.opening += self.points[start].2,
                _ => {}
            }
        }
        let holds_required = (0..self.edges.len()).all(|edge| {
            self.edges[edge].4 != Status::Required || chosen.contains(&Choice::Edge(edge))
        });
        let opened = chosen
            .iter()
            .filter(|&&choice| choice == Choice::Open)
            .count() as u32;
        (holds_required && self.max_roots.is_none_or(|limit| opened <= limit)).then_some(totals)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Edge(usize),
    Open,
    Out,
}
