//! The Lagrangian bound of a node, and the bound on layouts through one arc.

use super::arborescence::cheapest_arborescence;
use super::model::{CAP, Graph, Kind};
use super::paths::{Distances, FAR, add_ways, cable_distances};
use super::tolls::{Form, Tolls};
use super::{Check, ensure};

pub(super) struct Claim {
    pub root_price: i128,
    pub value: i128,
    pub cutoff: i128,
    pub unit: i128,
    /// Whether the ways to and from an arc count towards removing it, as they do from version 2.
    pub counts_ways: bool,
}

/// Every layout's cost is a multiple of the unit.
pub(super) fn rounded_up(bound: i128, unit: i128) -> i128 {
    bound + (-bound).rem_euclid(unit)
}

impl Claim {
    pub fn rounded_up(&self, bound: i128) -> i128 {
        rounded_up(bound, self.unit)
    }

    /// The least bound that rounds up to the cutoff.
    pub fn enough(&self) -> i128 {
        self.rounded_up(self.cutoff) - self.unit + 1
    }

    /// The most of the root price that a layout can pay.
    pub fn allowance(&self, graph: &Graph) -> Check<i128> {
        ensure!(
            self.root_price == 0 || (self.root_price > 0 && graph.openings.is_some()),
            "the root price is negative, or there is no limit on roots"
        );
        Ok(self.root_price * graph.openings.unwrap_or(0))
    }

    pub fn check_value(&self, bound: i128) -> Check<()> {
        ensure!(
            self.rounded_up(bound) >= self.value,
            "the multipliers give a bound of {}, not {}",
            self.rounded_up(bound),
            self.value
        );
        Ok(())
    }
}

pub(super) fn check(graph: &Graph, tolls: &Tolls, claim: &Claim, remove: &[u32]) -> Check<()> {
    let allowance = claim.allowance(graph)?;
    let mut cables = Cables::new(graph, tolls)?;
    let mut costs = Vec::with_capacity(graph.arcs.len());
    for arc in &graph.arcs {
        costs.push(arc.trench + i128::from(arc.kind == Kind::Opening) * claim.root_price);
    }
    let (is_terminal, unused_arcs) = (graph.terminals(), graph.unused_arcs());
    let mut path = vec![0; graph.vertices.len()];
    let mut value = graph.constant - allowance;
    for terminal in (0..path.len()).filter(|&vertex| is_terminal[vertex]) {
        cables.take_up(terminal);
        for &arc in cables
            .tolled
            .iter()
            .filter(|&&arc| graph.arcs[arc].kind != Kind::Unused)
        {
            costs[arc] -= i128::from(cables.toll[arc]);
        }
        let shortest_cables = graph.vertices[terminal].1 * cables.distance[terminal];
        path[terminal] = cables.shortest();
        if let Some(unused) = unused_arcs[terminal] {
            let refund = CAP.min(shortest_cables + cables.own_toll(unused));
            costs[unused] -= refund;
            path[terminal] = path[terminal].min(refund - shortest_cables);
        }
        value += shortest_cables + path[terminal];
    }
    let removed = graph.find_arcs(remove)?;
    let Some(trenches) = cheapest_arborescence(graph, &mut costs) else {
        return Ok(());
    };
    value += trenches;
    claim.check_value(value)?;
    if claim.counts_ways && !removed.is_empty() {
        add_ways(graph, &is_terminal, &mut costs);
    }

    // For each head: arcs, and how long its path through each must be.
    let mut doubtful = vec![Vec::new(); path.len()];
    for arc in removed {
        let (head, missing) = (
            graph.arcs[arc].head as usize,
            claim.enough() - value - costs[arc],
        );
        if missing > 0 {
            doubtful[head].push((arc, path[head] + missing));
        }
    }
    for (head, arcs) in doubtful.into_iter().enumerate() {
        let unjustified = match arcs.first() {
            None => None,
            Some(&(arc, _)) if !is_terminal[head] => Some(arc),
            // No cable adds to an unused arc.
            Some(_) if arcs.iter().any(|own| Some(own.0) == unused_arcs[head]) => unused_arcs[head],
            Some(_) => cables.too_short(head, arcs),
        };
        if let Some(arc) = unjustified {
            return Err(format!(
                "removing arc {} is not justified",
                graph.arcs[arc].id
            ));
        }
    }
    Ok(())
}

/// The paths of one terminal at a time. Lengths are measured as detours: a path to k is shorter so
/// by exactly cables(k) * distance(k).
struct Cables<'a> {
    graph: &'a Graph,
    distance: Vec<i128>,
    detours: Vec<i128>,
    /// Real arcs; those that enter a vertex by rising detour.
    entering: Vec<Vec<usize>>,
    leaving: Vec<Vec<usize>>,
    /// By vertex.
    given: Vec<(Form, Vec<(usize, i64)>)>,
    /// The terminal in hand, its toll on each arc, and the arcs that have one.
    terminal: usize,
    toll: Vec<i64>,
    tolled: Vec<usize>,
    /// Zero between uses.
    potential: Vec<i64>,
    behind: Distances,
    ahead: Distances,
}

impl<'a> Cables<'a> {
    fn new(graph: &'a Graph, tolls: &Tolls) -> Check<Self> {
        let (count, distance) = (graph.vertices.len(), cable_distances(graph));
        let mut given = vec![(Form::Multipliers, Vec::new()); count];
        for (vertex, line) in tolls.by_vertex(graph)?.into_iter().enumerate() {
            let Some(line) = line else { continue };
            let values = line.placed(graph)?;
            ensure!(
                line.form == Form::Multipliers
                    || values.iter().all(|value| distance[value.0] < FAR),
                "a vertex that no cable reaches has a potential"
            );
            given[vertex] = (line.form, values);
        }
        let mut detours = Vec::with_capacity(graph.arcs.len());
        for arc in &graph.arcs {
            detours.push(distance[arc.tail as usize] + arc.cable - distance[arc.head as usize]);
        }
        let mut entering = graph.by_end(|arc| arc.head);
        for arcs in &mut entering {
            arcs.sort_unstable_by_key(|&arc| detours[arc]);
        }
        Ok(Self {
            graph,
            distance,
            detours,
            entering,
            leaving: graph.by_end(|arc| arc.tail),
            given,
            terminal: 0,
            toll: vec![0; graph.arcs.len()],
            tolled: Vec::new(),
            potential: vec![0; count],
            behind: Distances::new(count),
            ahead: Distances::new(count),
        })
    }

    fn take_up(&mut self, terminal: usize) {
        self.terminal = terminal;
        for arc in self.tolled.drain(..) {
            self.toll[arc] = 0;
        }
        let (form, values) = &self.given[terminal];
        if *form == Form::Multipliers {
            for &(arc, toll) in values {
                self.toll[arc] = toll;
                self.tolled.push(arc);
            }
            return;
        }
        for &(vertex, potential) in values {
            self.potential[vertex] = potential;
        }
        for &(head, potential) in values {
            for &arc in &self.entering[head] {
                let left = i128::from(potential) - self.cable(arc);
                if left <= 0 {
                    break;
                }
                let toll = left as i64 - self.potential[self.graph.arcs[arc].tail as usize];
                if toll > 0 {
                    self.toll[arc] = toll;
                    self.tolled.push(arc);
                }
            }
        }
        for &(vertex, _) in values {
            self.potential[vertex] = 0;
        }
    }

    /// That of the terminal in hand on its `unused` arc.
    fn own_toll(&self, unused: usize) -> i128 {
        let (form, values) = &self.given[self.terminal];
        let place = if *form == Form::Multipliers {
            unused
        } else {
            self.terminal
        };
        values
            .iter()
            .find(|value| value.0 == place)
            .map_or(0, |value| value.1.into())
    }

    fn cable(&self, arc: usize) -> i128 {
        self.graph.vertices[self.terminal].1 * self.detours[arc]
    }

    fn length(&self, arc: usize) -> i128 {
        self.cable(arc) + i128::from(self.toll[arc])
    }

    fn shortest(&mut self) -> i128 {
        self.search_back(|behind| behind.to[0]);
        self.behind.to[0]
    }

    /// Finds the distance to the terminal from each vertex that is nearer than the `radius`.
    fn search_back(&mut self, radius: impl Fn(&Distances) -> i128) {
        self.behind.start_at(self.terminal);
        while let Some((head, reached)) = self.behind.settle()
            && reached < radius(&self.behind)
        {
            for &arc in &self.entering[head] {
                if reached + self.cable(arc) >= radius(&self.behind) {
                    break;
                }
                let through = reached + self.length(arc);
                self.behind
                    .offer(self.graph.arcs[arc].tail as usize, through);
            }
        }
    }

    /// One of the arcs into `terminal` that ends a path shorter than the length beside it.
    fn too_short(&mut self, terminal: usize, mut arcs: Vec<(usize, i128)>) -> Option<usize> {
        self.take_up(terminal);
        arcs.retain(|&(arc, least)| self.length(arc) < least);
        let radius = arcs.iter().map(|arc| arc.1).max()?;
        self.search_back(|_| radius);
        // Every vertex of a path that is shorter than the radius was reached by that search.
        self.ahead.start_at(0);
        while let Some((tail, reached)) = self.ahead.settle() {
            for &arc in &self.leaving[tail] {
                let head = self.graph.arcs[arc].head as usize;
                if self.behind.to[head] < radius {
                    let through = reached + self.length(arc);
                    if through + self.behind.to[head] < radius {
                        self.ahead.offer(head, through);
                    }
                }
            }
        }
        let is_short = |&(arc, least): &(usize, i128)| {
            self.ahead.to[self.graph.arcs[arc].tail as usize] + self.length(arc) < least
        };
        arcs.into_iter().find(is_short).map(|arc| arc.0)
    }
}
