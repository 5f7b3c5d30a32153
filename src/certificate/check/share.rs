//! Sharing a node out among districts, and gathering what their trees prove.

use super::bound::rounded_up;
use super::model::{Arc, Graph, Kind, Model};
use super::paths::{FAR, cable_distances};
use super::{Check, Children, NO_LAYOUT, Proof, UNKNOWN, ensure};
use crate::certificate::DistrictRecord;
use crate::sorting::Order;
use std::collections::{HashMap, HashSet};

/// A node that waits for its districts.
pub(super) struct Sharing {
    graph: Graph,
    /// By vertex: the place of its district.
    owners: Vec<usize>,
    /// By district: its nodes, each after its parent.
    pub nodes: Vec<Vec<usize>>,
}

impl Proof<'_> {
    pub(super) fn share(&mut self, node: u32, districts: &[DistrictRecord]) -> Check<()> {
        let graph = self.graph(node)?;
        let whole = Whole::new(&graph, districts)?;
        self.close(node, Children::None)?;
        let mut nodes = Vec::new();
        for (place, district) in districts.iter().enumerate() {
            let index = self.nodes.len();
            self.open_whole(node as usize, whole.district(&self.model, district)?)?;
            self.nodes[index].district = Some((node, place));
            nodes.push(vec![index]);
        }
        let owners = whole.owners;
        self.held += graph.bytes();
        let sharing = Sharing {
            graph,
            owners,
            nodes,
        };
        self.sharings.insert(node, sharing);
        Ok(())
    }

    pub(super) fn gather(&mut self, node: u32, cutoff: i128, remove: &[u32]) -> Check<()> {
        let sharing = self.sharings.remove(&node);
        let Sharing {
            graph,
            owners,
            nodes,
        } = sharing.ok_or_else(|| format!("node {node} is not shared"))?;
        let lows: Vec<i128> = nodes
            .iter()
            .map(|own| self.bound_of(own, UNKNOWN))
            .collect();
        let rests: Vec<i128> = nodes
            .iter()
            .map(|own| self.bound_of(own, NO_LAYOUT))
            .collect();
        let together = Sum::of(graph.constant, &lows);
        let mut kept = Vec::new();
        for own in &nodes {
            kept.push(self.close_all(own)?);
        }

        let (is_terminal, unit) = (graph.terminals(), self.model.unit);
        let mut alive = vec![true; graph.arcs.len()];
        for index in graph.find_arcs(remove)? {
            let Arc { id, head, .. } = graph.arcs[index];
            let owner = owners[head as usize];
            ensure!(is_terminal[head as usize], "arc {id} enters no terminal");
            ensure!(
                !kept[owner].contains(&id),
                "an open node of its district has arc {id}"
            );
            let without_open_nodes = together.replacing(lows[owner], rests[owner]);
            ensure!(
                without_open_nodes.rounded_up(unit) >= cutoff,
                "removing arc {id} is not justified"
            );
            alive[index] = false;
        }
        let own = &mut self.nodes[node as usize];
        own.bound = own.bound.max(together.rounded_up(unit));
        if !remove.is_empty() {
            own.ceiling = own.ceiling.min(cutoff);
        }
        self.held -= graph.bytes();
        self.reopen(node, graph, alive)
    }

    /// The bound of the first of a district's `nodes`, with `below_open` below those that are open.
    fn bound_of(&self, nodes: &[usize], below_open: i128) -> i128 {
        let mut least_children: HashMap<usize, i128> = HashMap::new();
        let mut proven = UNKNOWN;
        for index in nodes.iter().rev() {
            let node = &self.nodes[*index];
            let below = match node.open {
                Some(_) => below_open,
                None => least_children.get(index).copied().unwrap_or(UNKNOWN),
            };
            proven = node.bound.max(below).min(node.ceiling);
            let least = least_children.entry(node.parent).or_insert(proven);
            *least = proven.min(*least);
        }
        proven
    }

    /// Returns the ids of the arcs that the open ones had.
    fn close_all(&mut self, nodes: &[usize]) -> Check<HashSet<u32>> {
        let mut ids = HashSet::new();
        for &node in nodes {
            if self.nodes[node].open.is_some() {
                let (graph, alive) = self.close(node as u32, Children::None)?;
                let arcs = graph.arcs.iter().zip(alive).filter(|(_, alive)| *alive);
                ids.extend(arcs.map(|(arc, _)| arc.id));
            }
        }
        Ok(ids)
    }
}

/// A sum of bounds, which is unknown if any of them is.
#[derive(Clone, Copy)]
struct Sum {
    known: i128,
    unknown: i128,
}

impl Sum {
    fn of(constant: i128, bounds: &[i128]) -> Self {
        let start = Self {
            known: constant,
            unknown: 0,
        };
        bounds.iter().fold(start, |sum, &bound| sum.with(bound, 1))
    }

    fn replacing(self, old: i128, new: i128) -> Self {
        self.with(old, -1).with(new, 1)
    }

    fn with(mut self, bound: i128, times: i128) -> Self {
        if bound == UNKNOWN {
            self.unknown += times;
        } else {
            self.known += times * bound;
        }
        self
    }

    fn rounded_up(self, unit: i128) -> i128 {
        if self.unknown > 0 {
            return UNKNOWN;
        }
        rounded_up(self.known, unit)
    }
}

/// The shared node, with what each district needs to know of it.
struct Whole<'a> {
    graph: &'a Graph,
    owners: Vec<usize>,
    /// By arc: what the shares leave of its trench cost.
    left: Vec<i128>,
    distance: Vec<i128>,
    entering: Vec<Vec<usize>>,
    is_terminal: Vec<bool>,
}

impl<'a> Whole<'a> {
    fn new(graph: &'a Graph, districts: &[DistrictRecord]) -> Check<Self> {
        let is_terminal = graph.terminals();
        let may_pay = |arc: &Arc| arc.trench < 0 && !is_terminal[arc.head as usize];
        ensure!(!graph.arcs.iter().any(may_pay), "a dead end could pay");
        ensure!(
            !graph.optional_terminals().contains(&true),
            "a terminal may be left out"
        );
        let mut left: Vec<i128> = graph.arcs.iter().map(|arc| arc.trench).collect();
        for district in districts {
            for (arc, share) in shares(graph, district)? {
                left[arc] -= share;
                let id = graph.arcs[arc].id;
                ensure!(
                    share > 0 && left[arc] >= 0,
                    "the shares of arc {id} are not positive, or exceed its cost"
                );
            }
        }
        let parts: Vec<&[u32]> = districts.iter().map(|own| &own.vertices[..]).collect();
        Ok(Self {
            graph,
            owners: graph.places_in(&parts)?,
            left,
            distance: cable_distances(graph),
            entering: graph.by_end(|arc| arc.head),
            is_terminal,
        })
    }

    fn district(&self, model: &Model, record: &DistrictRecord) -> Check<Graph> {
        let whole = self.graph;
        // Each member, and whether it is the district's own.
        let mut members = Vec::new();
        for (numbers, is_own) in [(&record.vertices, true), (&record.border, false)] {
            for &number in numbers {
                members.push((whole.find_vertex(number)?, is_own));
            }
        }
        members.sort_unstable();
        let places: HashMap<u32, u32> = members.iter().map(|member| member.0).zip(1..).collect();
        ensure!(
            places.len() == members.len(),
            "a district lists a vertex twice"
        );

        let mut shares: HashMap<usize, i128> = shares(whole, record)?.collect();
        let mut district = Graph {
            vertices: vec![(0, 0)],
            ..Graph::default()
        };
        for (vertex, is_own) in members {
            let (head, (number, cables)) = (places[&vertex], whole.vertices[vertex as usize]);
            district
                .vertices
                .push((number, if is_own { cables } else { 0 }));
            for &index in &self.entering[vertex as usize] {
                let arc = whole.arcs[index];
                let trench = if is_own {
                    self.left[index]
                } else {
                    shares.remove(&index).unwrap_or(0)
                };
                let (tail, before) = match places.get(&arc.tail) {
                    Some(&tail) => (tail, 0),
                    None => (0, self.distance[arc.tail as usize]),
                };
                if before < FAR {
                    let cable = before + arc.cable;
                    district.arcs.push(Arc {
                        tail,
                        head,
                        cable,
                        trench,
                        ..arc
                    });
                }
            }
            if !is_own || !self.is_terminal[vertex as usize] {
                district.arcs.push(Arc {
                    id: model.unused_id(number),
                    tail: 0,
                    head,
                    kind: Kind::Unused,
                    cable: 0,
                    trench: 0,
                });
            }
        }
        ensure!(
            shares.is_empty(),
            "a district has a share of an arc that does not enter its border"
        );
        district.arcs.order_by_key(|arc| arc.id);
        Ok(district)
    }
}

/// A district's arcs, with its share of each.
fn shares(graph: &Graph, record: &DistrictRecord) -> Check<impl Iterator<Item = (usize, i128)>> {
    ensure!(
        record.arcs.len() == record.shares.len(),
        "it needs one share for each arc"
    );
    let amounts = record.shares.iter().map(|&share| i128::from(share));
    Ok(graph.find_arcs(&record.arcs)?.into_iter().zip(amounts))
}
