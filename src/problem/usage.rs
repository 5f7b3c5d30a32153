//! How near a layout comes to each limit, and which it breaks.

use super::contacts::{contacts, string_across};
use super::{Layout, Problem, Trench, crossing};
use crate::error::{Error, Result, quoted};
use crate::figures::{counted, figure};

/// A cable may be longer than its reach by this share, which is the rounding of a sum of lengths.
pub(crate) const REACH_TOLERANCE: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Cables,
    RootCapacity,
    Feeders,
    Branches,
    Reach,
    Crossings,
}

impl Limit {
    /// As results name it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Cables => "max_cables",
            Self::RootCapacity => "root_capacity",
            Self::Feeders => "max_feeders",
            Self::Branches => "max_branches",
            Self::Reach => "reach",
            Self::Crossings => "no_crossings",
        }
    }
}

/// The place where a layout takes most of one kind of limit.
#[derive(Clone, Debug)]
pub(crate) struct Usage {
    pub limit: Limit,
    pub used: f64,
    pub allowed: f64,
    pub place: String,
    /// Whether `used` and `allowed` are loads.
    pub is_load: bool,
    /// At how many places it is broken.
    pub broken: usize,
}

impl Usage {
    /// `places` gives what each uses, what it is allowed, and a number for `name` to know it by.
    fn fullest(
        limit: Limit,
        places: impl Iterator<Item = (f64, f64, usize)> + Clone,
        name: impl Fn(usize) -> String,
    ) -> Option<Self> {
        let leeway = match limit {
            Limit::Reach => 1.0 + REACH_TOLERANCE,
            _ => 1.0,
        };
        let is_broken = |place: &(f64, f64, usize)| place.0 > place.1 * leeway;
        let broken = places.clone().filter(is_broken).count();
        let share = |place: &(f64, f64, usize)| place.0 / place.1.max(f64::MIN_POSITIVE);
        let (used, allowed, place) = places.min_by(|a, b| share(b).total_cmp(&share(a)))?;
        Some(Self {
            limit,
            used,
            allowed,
            place: name(place),
            is_load: false,
            broken,
        })
    }

    pub fn in_words(&self) -> String {
        let (place, used, allowed) = (&self.place, figure(self.used), figure(self.allowed));
        let carried = match self.is_load {
            true => format!("a load of {used}"),
            false => counted(self.used as usize, "cable"),
        };
        match self.limit {
            Limit::Cables => format!("the trench {place} holds {carried}, and may hold {allowed}"),
            Limit::RootCapacity => {
                format!("the root {place} takes {carried}, and may take {allowed}")
            }
            Limit::Feeders => {
                format!(
                    "the root {place} has {}, and may have {allowed}",
                    counted(self.used as usize, "feeder")
                )
            }
            Limit::Branches => {
                let branches = if self.used == 1.0 {
                    "branch"
                } else {
                    "branches"
                };
                format!("the terminal {place} has {used} {branches}, and may have {allowed}")
            }
            Limit::Reach => format!("the cable to {place} is {used} long, and may be {allowed}"),
            Limit::Crossings if self.broken == 0 => "no trenches cross".into(),
            Limit::Crossings => place.clone(),
        }
    }
}

impl Problem {
    /// One entry for each kind of limit that applies to the layout.
    pub(crate) fn usage(&self, layout: &Layout) -> Vec<Usage> {
        if !self.has_limits {
            return Vec::new();
        }
        let (count, trenches) = (self.vertex_count(), &layout.trenches);
        let (mut length, mut leaving, mut served) =
            (vec![0.0; count], vec![0.0; count], vec![0u64; count]);
        for trench in trenches {
            let (from, to) = (trench.link.from as usize, trench.link.to as usize);
            length[to] = length[from] + trench.cable_length;
            leaving[from] += 1.0;
            served[from] += trench.demand;
        }
        let point = |vertex: usize| quoted(self.name(vertex as u32));
        let pair = |index: usize| self.pair(trenches[index].link.from, trenches[index].link.to);
        let limits = |vertex: usize| self.limits_at(vertex as u32);
        let of_trenches = trenches.iter().enumerate().filter_map(|(index, trench)| {
            let most = self.stated_most(&self.network.edge(trench.link.edge))?;
            Some((trench.load, most.0, index))
        });
        let opened = layout.root_vertices.iter().map(|&root| root as usize);
        let of_roots = opened.filter_map(|root| {
            let most = self.stated_capacity(root as u32)?;
            Some((self.quantity(served[root]).0, most.0, root))
        });
        let of_feeders = (0..count)
            .filter_map(|root| Some((leaving[root], limits(root).max_feeders?.into(), root)));
        let of_branches =
            (0..count).filter_map(|at| Some((leaving[at], limits(at).max_branches?.into(), at)));
        let of_cables =
            (0..count).filter_map(|vertex| Some((length[vertex], limits(vertex).reach?, vertex)));
        let of_crossings = self
            .scenario
            .limits
            .no_crossings
            .then(|| self.crossings(trenches));
        let of_demand = |usage| Usage {
            is_load: self.has_loads(),
            ..usage
        };
        [
            Usage::fullest(Limit::Cables, of_trenches, pair).map(of_demand),
            Usage::fullest(Limit::RootCapacity, of_roots, point).map(of_demand),
            Usage::fullest(Limit::Feeders, of_feeders, point),
            Usage::fullest(Limit::Branches, of_branches, point),
            Usage::fullest(Limit::Reach, of_cables, point),
            of_crossings,
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    fn crossings(&self, trenches: &[Trench]) -> Usage {
        let lines: Vec<_> = trenches.iter().map(|own| self.polyline(own)).collect();
        let ends = trenches.iter().map(|own| [own.link.from, own.link.to]);
        let ends: Vec<_> = ends.collect();
        let name = |index: u32| self.pair(ends[index as usize][0], ends[index as usize][1]);
        let pairs = crossing::pairs(&lines);
        let at_points = (0..).zip(contacts(&lines, &ends));
        let at_points: Vec<_> = at_points
            .filter_map(|(index, own)| Some((index, string_across(&own, |_| 1.0)?.vertex)))
            .collect();
        let place = match (pairs.first(), at_points.first()) {
            (Some(&[a, b]), _) => format!("the trenches {} and {} cross", name(a), name(b)),
            (None, Some(&(index, vertex))) => format!(
                "a string crosses the trench {} at {}",
                name(index),
                quoted(self.name(vertex))
            ),
            (None, None) => String::new(),
        };
        let broken = pairs.len() + at_points.len();
        Usage {
            limit: Limit::Crossings,
            used: broken as f64,
            allowed: 0.0,
            place,
            is_load: false,
            broken,
        }
    }

    /// Names each limit that the layout breaks.
    pub(super) fn check_limits(&self, layout: &Layout) -> Result<()> {
        let told = |usage: &Usage| match usage.broken {
            1 => format!("{} ({})", usage.in_words(), usage.limit.word()),
            count => format!(
                "{} ({}, broken {count} times)",
                usage.in_words(),
                usage.limit.word()
            ),
        };
        let broken: Vec<String> = self
            .usage(layout)
            .iter()
            .filter(|usage| usage.broken > 0)
            .map(told)
            .collect();
        if broken.is_empty() {
            return Ok(());
        }
        Err(Error::rejected(format!(
            "the layout breaks {}: {}; change the layout or the limits",
            counted(broken.len(), "limit"),
            broken.join("; ")
        )))
    }
}
