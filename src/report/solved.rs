//! One solved problem, with all that its files need.

use crate::problem::{Layout, Position, Problem, Role, Trench, Vertex};
use crate::site::{Conflicts, Frame, Pass, Passes, Site, conflicts};
use crate::solver::Outcome;
use std::cell::OnceCell;
use std::rc::Rc;

pub(super) struct Solved<'a> {
    pub site: &'a Site,
    pub frame: Rc<Frame>,
    pub problem: &'a Problem,
    pub outcome: &'a Outcome,
    conflicts: OnceCell<Conflicts>,
}

pub(super) fn positions(problem: &Problem) -> Option<Vec<Position>> {
    problem
        .vertices()
        .iter()
        .map(|vertex| vertex.position)
        .collect()
}

impl<'a> Solved<'a> {
    pub fn new(
        site: &'a Site,
        frame: &Rc<Frame>,
        problem: &'a Problem,
        outcome: &'a Outcome,
    ) -> Self {
        Self {
            site,
            frame: frame.clone(),
            problem,
            outcome,
            conflicts: OnceCell::new(),
        }
    }

    pub fn layout(&self) -> &'a Layout {
        &self.outcome.layout
    }

    pub fn conflicts(&self) -> &Conflicts {
        // The positions that come with a list of edges are only a sketch.
        let find = || {
            if self.site.edges.is_none() {
                conflicts(self.problem, self.layout())
            } else {
                Conflicts::default()
            }
        };
        self.conflicts.get_or_init(find)
    }

    /// In open ground: where a trench comes nearest to a terminal or a root that it does not end at.
    pub fn nearest_pass(&self) -> Option<(Pass, &'a Trench)> {
        if !self.site.is_open_ground() {
            return None;
        }
        let network = &self.problem.network;
        let passes = Passes::new(network, &self.site.root_lines());
        let of_trench = |trench: &'a Trench| {
            Some((
                passes.nearest(&network.edge(trench.link.edge), &self.route(trench))?,
                trench,
            ))
        };
        let all = self.layout().trenches.iter().filter_map(of_trench);
        all.min_by(|a, b| a.0.distance.total_cmp(&b.0.distance))
    }

    pub fn title(&self) -> &str {
        let source = self.site.source.as_deref().unwrap_or("site");
        source.rsplit(['/', '\\']).next().unwrap_or(source)
    }

    /// Whether some street or ground is dearer or cheaper to dig than its length says.
    pub fn has_factors(&self) -> bool {
        self.problem
            .network
            .routes
            .iter()
            .any(|route| route.trench_factor.is_some())
    }

    pub fn route(&self, trench: &Trench) -> Vec<Position> {
        self.problem.polyline(trench)
    }

    /// For each vertex, whether the layout holds it, or it is a terminal or a root of a built plan.
    pub fn used(&self) -> Vec<bool> {
        let mut used = Vec::from_iter(
            self.problem
                .vertices()
                .iter()
                .map(|vertex| vertex.laid.is_some()),
        );
        for &end in self
            .problem
            .network
            .built
            .iter()
            .flat_map(|trench| &trench.ends)
        {
            used[end as usize] |= self.problem.vertices()[end as usize].role == Role::Root;
        }
        for trench in &self.layout().trenches {
            used[trench.link.from as usize] = true;
            used[trench.link.to as usize] = true;
        }
        used
    }

    /// The vertices that a drawing shows: all but unused junctions.
    pub fn shown(&self) -> impl Iterator<Item = (&'a Vertex, bool)> {
        self.problem
            .vertices()
            .iter()
            .zip(self.used())
            .filter(|(vertex, used)| *used || vertex.role != Role::Junction)
    }

    /// Those of them that the stretches end at.
    pub fn listed(&self) -> impl Iterator<Item = (&'a Vertex, bool)> {
        let mut used = self.used();
        for stretch in self.stretches() {
            stretch.parts[1..]
                .iter()
                .for_each(|part| used[part.link.from as usize] = false);
        }
        self.problem
            .vertices()
            .iter()
            .zip(used)
            .filter(|(vertex, used)| *used || vertex.role != Role::Junction)
    }
}
