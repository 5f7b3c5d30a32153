//! The choices of all vertices. A choice is an arc with a *class* of loads.

use super::classes::Classes;
use super::constraints::Corridor;
use super::measures::Measure;
use super::numbering::{Column, Numbering};
use crate::certificate::{LONGEST_EDGE, LimitRecord, MOST_CHOICES, MOST_LIMITED_CABLES, Step};
use crate::collections::{NONE, Queue};
use crate::control::Watch;
use crate::model::{CAP, Graph, Kind, Meaning, Model, Scale, Tree};
use crate::problem::{Edge, Layout, Position, REACH_TOLERANCE};
use crate::solver::ceilings::MOST_COLUMNS;
use crate::solver::strategy::is_searchable_under_limits;
use crate::solver::tuning::limited::SPARSE_ARCS;
use std::sync::OnceLock;

/// For the memory limit.
const BYTES_PER_LISTED_COLUMN: usize = 200;
const BYTES_PER_ARC: usize = 300;
/// Terminals choose their roots in the LP while points times roots is below this.
const MOST_SHARES: usize = 200_000;
/// Cuts keep to each terminal's corridor while terminals with a reach times arcs is below this.
const MOST_CORRIDOR_BITS: usize = 1 << 29;

/// The longest of the shortest cables has so many bits, as a whole length.
const LENGTH_BITS: i32 = 38;

pub struct Choices {
    /// Its cable costs are whole *lengths*, and its trench costs are not used.
    pub graph: Graph,
    pub classes: Classes,
    pub measures: Vec<Measure>,
    pub numbering: Numbering,
    /// Whether the LP follows each terminal's cable, by rows on the length of its path.
    pub has_paths: bool,
    pub has_shares: bool,
    /// For each vertex, whether every layout holds it.
    pub is_needed: Vec<bool>,
    pub max_branches: Vec<Option<u32>>,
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
        if !watch.affords(BYTES_PER_ARC * 2 * problem.edge_count()) {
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
        let mut longest_detour: Vec<_> = (0..)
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

        // Rows on paths need every column to be listed.
        let with_reach = longest_detour.iter().flatten().count();
        let room = if with_reach > 0 {
            MOST_COLUMNS
        } else {
            MOST_CHOICES
        };
        let classes = Classes::new(problem, fullest, room / graph.arcs.len().max(1));
        let has_paths = !classes.has_single_loads || with_reach > 0;
        let is_needed: Vec<bool> = [false]
            .into_iter()
            .chain(problem.network.needed())
            .collect();
        let cables = |vertex: u32| graph.cables[vertex as usize] as u32;
        // Without its dead ends, a layout has a wanted vertex beyond each arc.
        let wanted = (1..).zip(problem.network.wanted()).filter(|own| own.1);
        let fewest = wanted.map(|own| cables(own.0)).min().unwrap_or(0);
        // A terminal that is out of reach can only be left out.
        let mut is_shut = vec![false; graph.len()];
        for (vertex, room) in longest_detour.iter_mut().enumerate() {
            if !is_needed[vertex] && room.is_some_and(|room| room < 0) {
                (is_shut[vertex], *room) = (true, Some(0));
            }
        }
        let range = |index: usize| {
            let arc = &graph.arcs[index];
            let least = cables(arc.head).max(fewest);
            match model.meaning(arc.id) {
                Meaning::Trench(_) if is_shut[arc.head as usize] => [1, 0],
                Meaning::Trench(link) => {
                    // The tail's own cables come through the trench before, unless it is a root.
                    let most = fullest.saturating_sub(cables(arc.tail));
                    [least, most.min(holds(&problem.network.edge(link.edge)))]
                }
                Meaning::Opening(root) => [least, capacity(root)],
                // The cables of a terminal that is left out count as coming from the source.
                _ => [cables(arc.head); 2],
            }
        };
        let most = if has_paths {
            MOST_COLUMNS
        } else {
            MOST_CHOICES
        };
        let numbering = Numbering::new(model, &graph, &classes, range, most)?;
        let listed = if has_paths {
            numbering.of_shares().end as usize
        } else {
            0
        };
        if !watch.affords(BYTES_PER_LISTED_COLUMN * listed) {
            return None;
        }
        let dearest_into = |head: u32| {
            let slots = graph
                .entering(head)
                .flat_map(|arc| numbering.slots(arc as u32));
            slots.map(|(_, cost)| cost).max().unwrap_or(0)
        };
        let max_branches = |vertex: u32| problem.limits_at(vertex.checked_sub(1)?).max_branches;
        let roots = problem.network.roots();
        let mut choices = Self {
            has_paths,
            has_shares: !classes.has_single_loads
                && !problem.has_revenues()
                && roots.clone().any(|root| capacity(root) < all_cables)
                && (2..=MOST_SHARES / graph.len()).contains(&roots.count()),
            corridors: (0..graph.len())
                .filter(|_| with_reach * graph.arcs.len() <= MOST_CORRIDOR_BITS)
                .map(|_| OnceLock::new())
                .collect(),
            reverse: reverses(&graph),
            max_branches: (0..graph.len() as u32).map(max_branches).collect(),
            dearest: graph.vertices().map(dearest_into).sum(),
            lines: Vec::new(),
            measures: Measure::all(&classes),
            is_needed,
            graph,
            classes,
            numbering,
            longest_detour,
            lengths,
        };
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
                self.numbering.shares.push(Column {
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

    /// A trench's load by one of the measures, or as it is.
    #[inline]
    pub fn measured(&self, measure: Option<usize>, load: u32) -> u32 {
        measure.map_or(load, |measure| self.measures[measure].of(load))
    }

    pub fn openings(&self) -> impl Iterator<Item = u32> + '_ {
        self.graph.out_arcs.of(0).iter().copied()
    }

    /// For each vertex, whether it is a root.
    pub fn roots(&self) -> Vec<bool> {
        let mut is_root = vec![false; self.graph.len()];
        for opening in self.openings() {
            is_root[self.graph.arcs[opening as usize].head as usize] = true;
        }
        is_root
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
        Step::Limit(LimitRecord {
            exponent: model.scale.exponent,
            unit: model.scale.unit,
            length_exponent: choices.map_or(0, |choices| choices.lengths.exponent),
            loads: choices
                .map(|choices| choices.classes.ends.clone())
                .unwrap_or_default(),
            shares: choices.is_some_and(|choices| choices.has_shares),
            sums: choices.is_some_and(|choices| choices.classes.skips_loads),
        })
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
