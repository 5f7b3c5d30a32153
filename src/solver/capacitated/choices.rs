//! The choices of all vertices, as columns.
//!
//! A choice is an arc with a *class* of loads. Where trenches hold few cables, each load is a class
//! and has one column. Otherwise a class is as wide as a size, and has a column at each end: a load
//! in between is a mixture of the two.

use super::constraints::Corridor;
use crate::certificate::{LONGEST_EDGE, MOST_LIMITED_CABLES, Step};
use crate::collections::{NONE, Queue};
use crate::control::Watch;
use crate::model::{Arc, CAP, Graph, Kind, Meaning, Model, Scale, Tree};
use crate::problem::{Edge, Layout, Position, REACH_TOLERANCE};
use crate::solver::ceilings::MOST_COLUMNS;
use crate::solver::strategy::is_searchable_under_limits;
use crate::solver::tuning::limited::{MOST_SINGLE_LOADS, SPARSE_ARCS};
use std::sync::OnceLock;

/// For the memory limit.
const BYTES_PER_COLUMN: usize = 200;
/// Terminals choose their roots in the LP while points times roots is below this.
const MOST_SHARES: usize = 200_000;
/// Cuts keep to each terminal's corridor while terminals with a reach times arcs is below this.
const MOST_CORRIDOR_BITS: usize = 1 << 29;

/// The longest of the shortest cables has so many bits, as a whole length.
const LENGTH_BITS: i32 = 38;

#[derive(Clone, Copy, Debug, Default)]
pub struct Column {
    pub arc: u32,
    pub kind: Kind,
    pub tail: u32,
    /// The vertex whose choice it is. Beyond the graph's vertices, it is a terminal's *share*: its
    /// choice of the root that its cables end at, whose opening is the `arc`.
    pub head: u32,
    pub load: u32,
    /// The ends of its class.
    pub least: u32,
    pub most: u32,
    pub cost: i128,
}

pub struct Choices {
    /// Its cable costs are whole *lengths*, and its trench costs are not used.
    pub graph: Graph,
    /// By head, arc and load.
    pub columns: Vec<Column>,
    /// The upper ends of the classes.
    pub loads: Vec<u32>,
    /// Whether each load of a trench is a class.
    pub has_single_loads: bool,
    /// Whether the LP follows each terminal's cable, by rows on the length of its path.
    pub has_paths: bool,
    pub has_shares: bool,
    /// For each vertex, whether it is a terminal or an end of a required edge.
    pub is_needed: Vec<bool>,
    /// For each vertex with a reach, the longest detour that it leaves.
    pub longest_detour: Vec<Option<i64>>,
    /// By vertex, found when first needed. Empty where they would take too much memory.
    corridors: Vec<OnceLock<Corridor>>,
    /// The arc along the same edge in the other direction, or else the arc itself.
    pub reverse: Vec<u32>,
    /// The route of each edge, if crossings matter.
    lines: Vec<Vec<Position>>,
    lengths: Scale,
    /// No layout costs more.
    pub dearest: i128,
}

impl Choices {
    /// `farthest` is the longest of the shortest cables. `None` if there would be too many, for
    /// any search or for the memory limit.
    pub fn new(model: &Model, farthest: f64, watch: &Watch) -> Option<Self> {
        let problem = model.problem;
        let all_cables = problem.all_demand();
        if all_cables > MOST_LIMITED_CABLES || !is_searchable_under_limits(problem) {
            return None;
        }
        if !watch.affords(BYTES_PER_COLUMN * 2 * problem.edge_count()) {
            return None;
        }
        let magnitude = if farthest > 0.0 {
            farthest.log2().floor() as i32
        } else {
            0
        };
        let lengths = Scale {
            exponent: LENGTH_BITS - magnitude,
            unit: 1,
        };
        let graph = graph_of_lengths(model, lengths);
        let reach = |vertex: u32| {
            let reach = problem.limits_at(vertex.checked_sub(1)?).reach?;
            Some(lengths.whole(1.0 + 2.0 * REACH_TOLERANCE, reach)).filter(|&whole| whole < CAP)
        };
        let longest_detour: Vec<_> = (0..)
            .zip(&graph.distance)
            .map(|(vertex, distance)| Some(reach(vertex)? - distance))
            .collect();
        let all_cables = all_cables as u32;
        let capacity = |root: u32| {
            problem
                .limits_at(root)
                .root_capacity
                .unwrap_or(all_cables)
                .min(all_cables)
        };
        let of_roots = problem.network.roots().map(capacity).max().unwrap_or(0);
        let holds = |edge: &Edge| problem.most_cables(edge).unwrap_or(of_roots).min(of_roots);
        let fullest = problem
            .network
            .all_edges()
            .map(|edge| holds(&edge))
            .max()
            .unwrap_or(0);

        let has_single_loads = fullest <= MOST_SINGLE_LOADS
            && (fullest < all_cables || !problem.sizes.is_empty())
            && graph.arcs.len() * fullest as usize <= MOST_COLUMNS;
        let mut loads = problem.sizes.ends();
        loads.extend((0..=fullest).filter(|_| has_single_loads));
        loads.retain(|&load| load < all_cables);
        loads.push(all_cables);
        loads.sort_unstable();
        loads.dedup();
        let classes = loads.partition_point(|&load| load < fullest) + 1;
        let columns_an_arc = if has_single_loads {
            fullest as usize
        } else {
            2 * classes
        };
        let columns = MOST_COLUMNS.min(graph.arcs.len() * columns_an_arc);
        if !watch.affords(BYTES_PER_COLUMN * columns) {
            return None;
        }
        let roots = problem.network.roots();
        let with_reach = longest_detour.iter().flatten().count();
        let mut choices = Self {
            has_single_loads,
            has_paths: !has_single_loads || with_reach > 0,
            has_shares: !has_single_loads
                && roots.clone().any(|root| capacity(root) < all_cables)
                && (2..=MOST_SHARES / graph.len()).contains(&roots.count()),
            corridors: (0..graph.len())
                .filter(|_| with_reach * graph.arcs.len() <= MOST_CORRIDOR_BITS)
                .map(|_| OnceLock::new())
                .collect(),
            reverse: reverses(&graph),
            is_needed: [false]
                .into_iter()
                .chain(problem.network.needed())
                .collect(),
            columns: Vec::new(),
            lines: Vec::new(),
            graph,
            loads,
            longest_detour,
            lengths,
            dearest: 0,
        };
        // Without its dead ends, a layout has a needed vertex beyond each arc.
        let fewest = choices
            .graph
            .vertices()
            .filter(|&vertex| choices.is_needed[vertex as usize]);
        let fewest = fewest
            .map(|vertex| choices.cables(vertex))
            .min()
            .unwrap_or(0);
        for index in 0..choices.graph.arcs.len() {
            let arc = choices.graph.arcs[index];
            let least = choices.cables(arc.head).max(fewest);
            match model.meaning(arc.id) {
                Meaning::Trench(link) => {
                    let edge = problem.network.edge(link.edge);
                    // The tail's own cables come through the trench before, unless it is a root.
                    let most = holds(&edge).min(fullest.saturating_sub(choices.cables(arc.tail)));
                    let cable = i128::from(model.scale.whole(problem.cable_price(), edge.cable));
                    choices.add_classes(index, [least, most], |least, load| {
                        let trench = model.whole_trench(&edge, least.into());
                        i128::from(trench) + i128::from(load) * cable
                    });
                }
                Meaning::Opening(root) => {
                    choices.add_classes(index, [least, capacity(root)], |_, _| arc.trench.into())
                }
                _ => choices.add_classes(index, [0, 0], |_, _| 0),
            }
            if choices.columns.len() > MOST_COLUMNS {
                return None;
            }
        }
        for own in choices.columns.chunk_by(|a, b| a.head == b.head) {
            choices.dearest += own.iter().map(|column| column.cost).max().unwrap_or(0);
        }
        if choices.has_shares {
            choices.add_shares();
        }
        if problem.scenario.limits.no_crossings {
            choices.lines = problem
                .network
                .all_edges()
                .map(|edge| problem.network.polyline(&edge, edge.from))
                .collect();
        }
        Some(choices)
    }

    /// `cost` takes the least load of a class, which sets its size, and a load.
    fn add_classes(
        &mut self,
        index: usize,
        [mut least, limit]: [u32; 2],
        cost: impl Fn(u32, u32) -> i128,
    ) {
        let Arc {
            tail, head, kind, ..
        } = self.graph.arcs[index];
        for &end in &self.loads {
            let most = end.min(limit);
            if least <= most {
                for load in [least].into_iter().chain((most > least).then_some(most)) {
                    let (arc, cost) = (index as u32, cost(least, load));
                    self.columns.push(Column {
                        arc,
                        kind,
                        tail,
                        head,
                        load,
                        least,
                        most,
                        cost,
                    });
                }
                least = most + 1;
            }
        }
    }

    /// A terminal has a share in each root that is within its reach.
    fn add_shares(&mut self) {
        let graph = &self.graph;
        let openings: Vec<(u32, Vec<i64>)> = self
            .openings()
            .map(|arc| (arc, distances_from(graph, graph.arcs[arc as usize].head)))
            .collect();
        for terminal in graph
            .vertices()
            .filter(|&vertex| graph.cables[vertex as usize] > 0)
        {
            let at = terminal as usize;
            let reach = self.longest_detour[at].map_or(CAP, |detour| graph.distance[at] + detour);
            for &(arc, _) in openings
                .iter()
                .filter(|(_, distance)| distance[at] <= reach)
            {
                let head = graph.len() as u32 + terminal;
                self.columns.push(Column {
                    arc,
                    kind: Kind::Opening,
                    head,
                    ..Column::default()
                });
            }
        }
    }

    pub fn cables(&self, vertex: u32) -> u32 {
        self.graph.cables[vertex as usize] as u32
    }

    pub fn openings(&self) -> impl Iterator<Item = u32> + '_ {
        self.graph.out_arcs.of(0).iter().copied()
    }

    /// The head of a terminal's shares.
    pub fn shares_of(&self, terminal: u32) -> u32 {
        self.graph.len() as u32 + terminal
    }

    /// The heads that each make one choice.
    pub fn choosers(&self) -> impl Iterator<Item = u32> + '_ {
        let terminals = self
            .graph
            .vertices()
            .filter(|&vertex| self.has_shares && self.cables(vertex) > 0);
        self.graph
            .vertices()
            .chain(terminals.map(|terminal| self.shares_of(terminal)))
    }

    /// Whether a trench arc may lie on a path to the terminal that is within its reach.
    #[inline]
    pub fn may_serve(&self, terminal: u32) -> impl Fn(u32) -> bool + '_ {
        let corridor = self.longest_detour[terminal as usize]
            .zip(self.corridors.get(terminal as usize))
            .map(|(longest, known)| {
                known.get_or_init(|| Corridor::new(&self.graph, terminal, longest))
            });
        move |arc| corridor.is_none_or(|corridor| corridor.has(arc))
    }

    /// Whether the graph is little more than a tree, as streets are.
    pub fn is_sparse(&self) -> bool {
        self.graph.arcs.len() < SPARSE_ARCS * self.graph.len()
    }

    pub fn forbids_crossings(&self) -> bool {
        !self.lines.is_empty()
    }

    /// The route of a trench arc.
    pub fn line(&self, arc: u32) -> &[Position] {
        &self.lines[self.graph.arcs[arc as usize].id as usize / 2]
    }

    /// The tail and the head of each arc, in turn.
    pub fn ends_of(&self, arcs: &[u32]) -> Vec<u32> {
        let arcs = arcs.iter().map(|&arc| &self.graph.arcs[arc as usize]);
        arcs.flat_map(|arc| [arc.tail, arc.head]).collect()
    }

    /// The layout as a tree, if it meets every limit. Each incumbent passes through here.
    pub fn tree_of(&self, model: &Model, layout: &Layout) -> Option<Tree> {
        model.problem.check_layout(layout).ok()?;
        let arcs = Tree::from_ids(&self.graph, &model.arc_ids(layout))?.arcs;
        Some(Tree {
            arcs,
            cost: model.whole_cost(layout),
        })
    }

    /// Likewise from the arc into each vertex, if those are a layout.
    pub fn tree_with(&self, model: &Model, arcs: &[u32]) -> Option<Tree> {
        let mut ids = vec![NONE];
        for &arc in &arcs[1..] {
            ids.push(self.graph.arcs.get(arc as usize)?.id);
        }
        self.tree_of(model, &model.layout(&ids))
    }

    /// The step of a proof that sets up these choices.
    pub fn step(choices: Option<&Self>, model: &Model) -> Step {
        Step::Limit {
            exponent: model.scale.exponent,
            unit: model.scale.unit,
            length_exponent: choices.map_or(0, |choices| choices.lengths.exponent),
            loads: choices
                .map(|choices| choices.loads.clone())
                .unwrap_or_default(),
            shares: choices.is_some_and(|choices| choices.has_shares),
        }
    }
}

fn graph_of_lengths(model: &Model, lengths: Scale) -> Graph {
    let Graph {
        labels,
        cables,
        mut arcs,
        openings,
        ..
    } = model.graph();
    for arc in arcs.iter_mut().filter(|arc| arc.kind == Kind::Trench) {
        arc.cable = lengths
            .whole(1.0, model.problem.network.edge(arc.id / 2).cable)
            .min(LONGEST_EDGE);
    }
    Graph::new(labels, cables, arcs, 0, openings)
}

fn reverses(graph: &Graph) -> Vec<u32> {
    let mut by_id = vec![
        None;
        graph
            .arcs
            .iter()
            .map(|arc| arc.id as usize + 2)
            .max()
            .unwrap_or(0)
    ];
    for (index, arc) in (0..)
        .zip(&graph.arcs)
        .filter(|(_, arc)| arc.kind == Kind::Trench)
    {
        by_id[arc.id as usize] = Some(index);
    }
    (0..)
        .zip(&graph.arcs)
        .map(|(index, arc)| by_id[arc.id as usize ^ 1].unwrap_or(index))
        .collect()
}

fn distances_from(graph: &Graph, root: u32) -> Vec<i64> {
    let (mut distance, mut queue) = (vec![CAP; graph.len()], Queue::new(graph.len()));
    distance[root as usize] = 0;
    queue.offer(root, 0);
    while let Some((reached, vertex)) = queue.pop() {
        for arc in graph
            .out_arcs
            .of(vertex)
            .iter()
            .map(|&arc| &graph.arcs[arc as usize])
        {
            if reached + arc.cable < distance[arc.head as usize] {
                distance[arc.head as usize] = reached + arc.cable;
                queue.offer(arc.head, reached + arc.cable);
            }
        }
    }
    distance
}
