//! windIO's `electrical_collection_array`, as a layout.

use super::Node;
use crate::control::Watch;
use crate::error::{Error, Result, quoted};
use crate::listener::warning;
use crate::problem::{Position, Problem, Role, distance};
use crate::site::{Frame, Site};

/// Two maps of one farm agree in their distances to within this share.
const SAME_DISTANCE: f64 = 0.01;

/// A farm's points, with its substations first, and the cables between them.
#[derive(Clone, Debug)]
pub(in crate::formats) struct Array {
    points: Vec<(String, Position)>,
    substations: usize,
    edges: Vec<[usize; 2]>,
}

impl Array {
    /// Turbines count from 0. The schema does not say how substations do: they follow the turbines,
    /// or count up to −1, as OptiWindNet's do.
    pub(super) fn new(farm: &Site, edges: &Node, watch: &Watch) -> Result<Self> {
        let (frame, mut points) = (Frame::of(farm)?, Vec::new());
        for (point, at) in farm.points.iter().zip(farm.positions()) {
            points.push((point.name.clone(), frame.to_plane(at)?));
        }
        let substations = farm
            .points
            .iter()
            .filter(|point| point.role == Role::Root)
            .count();
        let (first, count) = (-(substations as f64), points.len() as f64);
        let place = |node: &Node| {
            match node.number()? {
            number if number.fract() == 0.0 && (first..count).contains(&number) => {
                Ok(((number - first) % count) as usize)
            }
            number => Err(node.fault(format!(
                "the farm has no point {number}; number its turbines from 0, and its substations up to -1"
            ))),
        }
        };
        let ends = |edge: &Node| match &edge.list(watch)?[..] {
            [from, to] | [from, to, _] => Ok([place(from)?, place(to)?]),
            _ => Err(edge.fault("this is no edge; write it as [from, to, cable type]")),
        };
        let edges = edges.list(watch)?.iter().map(ends).collect::<Result<_>>()?;
        let array = Self {
            points,
            substations,
            edges,
        };
        if array.length(|own| substations - 1 - own) < array.length(|own| own) {
            warning!(
                "its cables would be shorter if -1 were the first substation, but it is taken as the last; if it is the first, list them the other way round"
            );
        }
        Ok(array)
    }

    /// With each substation in the place of another.
    fn length(&self, other: impl Fn(usize) -> usize) -> f64 {
        let at = |end: usize| {
            self.points[if end < self.substations {
                other(end)
            } else {
                end
            }]
            .1
        };
        self.edges
            .iter()
            .map(|&[from, to]| distance(at(from), at(to)))
            .sum()
    }

    /// The names that each cable joins in a problem. Substations have none in windIO, so each is the
    /// root that is as far from every turbine.
    pub fn pairs(&self, problem: &Problem) -> Result<Vec<(String, String)>> {
        let mut names: Vec<&str> = self.points.iter().map(|point| point.0.as_str()).collect();
        let placed = problem
            .vertices()
            .iter()
            .filter_map(|vertex| Some((vertex.name.as_str(), vertex.position?)));
        let placed: std::collections::HashMap<&str, Position> = placed.collect();
        let turbines = self.points[self.substations..].iter();
        let turbines: Vec<_> = turbines
            .filter_map(|(name, at)| Some((*at, *placed.get(name.as_str())?)))
            .collect();
        for (name, &(_, at)) in names.iter_mut().zip(&self.points[..self.substations]) {
            let mismatch = |root: u32| {
                let own = placed.get(problem.name(root))?;
                let apart = turbines
                    .iter()
                    .map(|&(theirs, ours)| (distance(at, theirs), distance(*own, ours)));
                let (difference, all) =
                    apart.fold((0.0, 0.0), |sum, (a, b)| (sum.0 + (a - b).abs(), sum.1 + a));
                Some((root, difference / all.max(f64::MIN_POSITIVE)))
            };
            let roots: Vec<u32> = problem.network.roots().collect();
            let nearest = roots
                .iter()
                .copied()
                .filter_map(mismatch)
                .min_by(|a, b| a.1.total_cmp(&b.1));
            *name = problem.name(match nearest {
                _ if roots.len() == 1 && self.substations == 1 => roots[0],
                Some((root, mismatch)) if mismatch <= SAME_DISTANCE => root,
                _ => {
                    return Err(Error::rejected(format!(
                        "no root of the site stands where its substation {} does; give the site that it was made for",
                        quoted(name)
                    )));
                }
            });
        }
        let has_moved = |&&[from, to]: &&[usize; 2]| {
            let length = distance(self.points[from].1, self.points[to].1);
            let ends = placed.get(names[from]).zip(placed.get(names[to]));
            ends.is_some_and(|(&a, &b)| (distance(a, b) - length).abs() > SAME_DISTANCE * length)
        };
        if let Some(&[from, to]) = self.edges.iter().find(has_moved) {
            warning!(
                "{} and {} are not as far apart in the given layout as on the site, whose positions are used",
                quoted(names[from]),
                quoted(names[to])
            );
        }
        Ok(self
            .edges
            .iter()
            .map(|&[from, to]| (names[from].into(), names[to].into()))
            .collect())
    }
}
