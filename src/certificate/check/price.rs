//! The bound of potentials on the whole graph, which is looked at one vertex at a time.

use super::arborescence::cheapest_arborescence;
use super::bound::Claim;
use super::model::{Arc, CAP, Graph, Kind, MOST_EDGES, Model, ids};
use super::tolls::{Form, Tolls};
use super::{Check, ensure};

/// Returns what is left of node 0.
pub(super) fn check(
    model: &Model,
    tolls: &Tolls,
    claim: &Claim,
    distance: &[i64],
    listed: &[u32],
    floor: &[i64],
) -> Check<Graph> {
    model.check_distances(distance)?;
    ensure!(floor.len() == distance.len(), "it needs one floor a vertex");
    ensure!(
        floor.iter().all(|&floor| i128::from(floor).abs() <= CAP) && claim.root_price <= CAP,
        "a number is out of range"
    );
    ensure!(listed.len() <= 2 * MOST_EDGES, "it keeps too many arcs");
    let arcs = ids(listed)?.map(|id| model.trench_arc(id));
    let graph = model.completed(arcs.collect::<Check<_>>()?);
    let mut value = graph.constant - claim.allowance(&graph)?;
    let mut refunds = Refunds::new(&graph, tolls, distance)?;

    let (neighbours, entering) = (model.neighbours(), graph.by_end(|arc| arc.head));
    let (mut costs, unused_arcs) = (vec![0; graph.arcs.len()], graph.unused_arcs());
    for head in 1..graph.vertices.len() {
        refunds.take_up(head);
        let mut path =
            graph.vertices[head].1 * i128::from(distance[head]) + i128::from(refunds.at_head[head]);
        if let Some(unused) = unused_arcs[head] {
            path = path.min(CAP);
            costs[unused] = graph.arcs[unused].trench - path;
        }
        value += path;
        let is_listed = |arc: &Arc| {
            graph
                .arcs
                .binary_search_by_key(&arc.id, |own| own.id)
                .is_ok()
        };
        let mut fault = None;
        model.each_arc_into(&neighbours, head as u32, |arc| {
            if refunds.detour(arc) < 0 {
                fault = Some(format!(
                    "arc {} is shorter than the distances allow",
                    arc.id
                ));
            } else if refunds.is_below(arc, floor[head].into()) && !is_listed(arc) {
                fault = Some(format!("arc {} is below its floor, and not listed", arc.id));
            }
        });
        fault.map_or(Ok(()), Err)?;
        for &index in &entering[head] {
            let arc = &graph.arcs[index];
            costs[index] =
                refunds.cost(arc) + i128::from(arc.kind == Kind::Opening) * claim.root_price;
        }
    }

    let mut relaxed = graph.with_arcs(graph.arcs.clone());
    for (head, &floor) in (0..).zip(floor).skip(1) {
        relaxed.arcs.push(Arc {
            id: u32::MAX,
            tail: 0,
            head,
            kind: Kind::Trench,
            cable: 0,
            trench: 0,
        });
        costs.push(floor.into());
    }
    value += cheapest_arborescence(&relaxed, &mut costs).ok_or("a stand-in is missing")?;
    claim.check_value(value)?;
    ensure!(
        costs[graph.arcs.len()..]
            .iter()
            .all(|left| value + left >= claim.enough()),
        "removing the arcs that are not listed is not justified"
    );
    Ok(graph)
}

/// The tolls on the arcs into one vertex at a time. In node 0, a vertex's number is its place.
struct Refunds<'a> {
    graph: &'a Graph,
    distance: &'a [i64],
    /// By vertex: terminals, and their potentials there.
    at: Vec<Vec<(u32, i64)>>,
    head: usize,
    /// By terminal.
    at_head: Vec<i64>,
    /// For each terminal with a potential at the head: the least detour on which it pays nothing,
    /// highest first; and the sums of potentials and of cables up to it.
    payers: Vec<(i128, i128, i128)>,
}

impl<'a> Refunds<'a> {
    fn new(graph: &'a Graph, tolls: &Tolls, distance: &'a [i64]) -> Check<Self> {
        let mut at = vec![Vec::new(); graph.vertices.len()];
        for (terminal, line) in (0..).zip(tolls.by_vertex(graph)?) {
            let Some(line) = line else { continue };
            ensure!(line.form == Form::Potentials, "it takes no multipliers");
            for (vertex, potential) in line.placed(graph)? {
                at[vertex].push((terminal, potential));
            }
        }
        Ok(Self {
            graph,
            distance,
            head: 0,
            at_head: vec![0; at.len()],
            at,
            payers: Vec::new(),
        })
    }

    fn take_up(&mut self, head: usize) {
        for &(terminal, _) in &self.at[self.head] {
            self.at_head[terminal as usize] = 0;
        }
        self.head = head;
        self.payers.clear();
        for &(terminal, potential) in &self.at[head] {
            self.at_head[terminal as usize] = potential;
            let (potential, cables) = (i128::from(potential), self.cables(terminal));
            let too_long = if cables == 0 {
                i128::MAX
            } else {
                (potential + cables - 1) / cables
            };
            self.payers.push((too_long, potential, cables));
        }
        self.payers
            .sort_unstable_by_key(|payer| std::cmp::Reverse(payer.0));
        for index in 1..self.payers.len() {
            self.payers[index].1 += self.payers[index - 1].1;
            self.payers[index].2 += self.payers[index - 1].2;
        }
    }

    fn cables(&self, terminal: u32) -> i128 {
        self.graph.vertices[terminal as usize].1
    }

    fn detour(&self, arc: &Arc) -> i128 {
        i128::from(self.distance[arc.tail as usize] - self.distance[arc.head as usize]) + arc.cable
    }

    /// The sum of the tolls if the tail had no potentials. With them it is no higher.
    fn most_refund(&self, detour: i128) -> i128 {
        if self.payers.first().is_none_or(|payer| payer.0 <= detour) {
            return 0;
        }
        let (_, potentials, cables) =
            self.payers[self.payers.partition_point(|payer| payer.0 > detour) - 1];
        potentials - cables * detour
    }

    fn is_below(&self, arc: &Arc, floor: i128) -> bool {
        arc.trench - self.most_refund(self.detour(arc)) < floor && self.cost(arc) < floor
    }

    fn cost(&self, arc: &Arc) -> i128 {
        let detour = self.detour(arc);
        let (mut refund, mut own_behind) = (self.most_refund(detour), 0);
        for &(terminal, behind) in &self.at[arc.tail as usize] {
            let toll = i128::from(self.at_head[terminal as usize]) - self.cables(terminal) * detour;
            refund -= toll.clamp(0, behind.into());
            if terminal == arc.head {
                own_behind = behind;
            }
        }
        let own_rise = i128::from(self.at_head[self.head] - own_behind);
        arc.trench - refund + (self.cables(arc.head) * detour - own_rise).max(0)
    }
}
