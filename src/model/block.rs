//! A 2-connected block, as chains between forks.
//!
//! Every fork has three ports. A vertex with more becomes a row of forks, with a splice from each
//! to the next. The first chain has no trenches, and feeds the top with the block's whole demand.
//!
//! In an *open* block, which has waivers, the top is the source and has no fork. All draws from it add
//! up by themselves, and such a fork would lie on a cycle with every terminal.

use super::chain::{Chain, Interval, Segment};
use super::decomposition::{Component, Decomposition, Measure, Span};
use super::{Arc, CAP, Graph, Kind, Model, Tree};
use crate::collections::{Lists, NONE};
use std::collections::HashMap;

/// A chain's end at a fork.
#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub chain: usize,
    pub end: usize,
}

pub(crate) struct Fork {
    pub ports: [Port; 3],
    /// Of the block's graph.
    pub vertex: u32,
    pub demand: i64,
    /// Whether it is its vertex's first. With no demand, that may go unfed.
    pub is_first: bool,
}

pub(crate) struct Block {
    /// Its vertex 0 is the top. An arc's `cable` is the least that a cable can add to its cost,
    /// with its part of the trench, so the distances price a cable at each vertex.
    pub graph: Graph,
    pub measure: Measure,
    pub demand: i64,
    pub is_open: bool,
    /// The supply, those with trenches, and then the splices.
    pub chains: Vec<Chain>,
    pub forks: Vec<Fork>,
    /// By chain: the draws at which one of its trenches is not dug.
    pub cuts: Vec<Vec<i64>>,
}

impl Block {
    pub const SUPPLY: usize = 0;

    /// One for each component that has a cycle.
    pub fn all(model: &Model, whole: &Decomposition) -> Vec<Self> {
        let cyclic = whole.components.iter().filter(|own| own.spans.len() > 1);
        cyclic.map(|own| Self::new(model, whole, own)).collect()
    }

    fn new(model: &Model, whole: &Decomposition, component: &Component) -> Self {
        let (labels, ends) = numbered(component);
        let graph = graph_of(model, whole, component, labels, &ends);
        let mut block = Self {
            graph,
            measure: whole.measure,
            demand: component.demand,
            is_open: false,
            chains: vec![Chain::bare(false)],
            forks: Vec::new(),
            cuts: Vec::new(),
        };
        let met = block.add_chains(model, &component.spans, &ends);
        block.is_open = met.len() > 1 && component.spans.iter().any(|span| span.waived.is_some());
        for (vertex, ports) in met.into_iter().skip(block.is_open.into()) {
            block.add_forks(vertex, ports);
        }
        block.cuts = block.chains.iter().map(|chain| chain.cuts(model)).collect();
        block
    }

    /// Returns the vertices where chains end, with those ends, each in the order of first mention.
    fn add_chains(
        &mut self,
        model: &Model,
        spans: &[Span],
        ends: &[[u32; 2]],
    ) -> Vec<(u32, Vec<Port>)> {
        let graph = &self.graph;
        let at_both_ends = (0..)
            .zip(ends)
            .flat_map(|(place, ends)| ends.map(|end| (end, place)));
        let incident: Lists<usize> = Lists::new(graph.len(), at_both_ends);
        let places: HashMap<u32, u32> = (0..)
            .zip(&graph.arcs)
            .map(|(place, arc)| (arc.id, place))
            .collect();
        let arc_from = |span: Span, tail: u32| {
            let id = span.arc_from(model, graph.labels[tail as usize]);
            id.and_then(|id| places.get(&id).copied()).unwrap_or(NONE)
        };
        let supply = Port {
            chain: Self::SUPPLY,
            end: 1,
        };
        let (mut met, mut place_in_met) = (vec![(0, vec![supply])], vec![NONE; graph.len()]);
        place_in_met[0] = 0;
        let (mut is_taken, mut next) = (vec![false; spans.len()], 0);
        while let Some(&(start, _)) = met.get(next) {
            for &first in incident.of(start) {
                let (mut segments, mut before) = (Vec::new(), 0);
                let (mut place, mut vertex) = (first, start);
                while !std::mem::replace(&mut is_taken[place], true) {
                    let (span, head) = (spans[place], ends[place][0] ^ ends[place][1] ^ vertex);
                    let arcs = [arc_from(span, vertex), arc_from(span, head)];
                    segments.push(Segment { span, before, arcs });
                    vertex = head;
                    if let (&[one, other], true) = (incident.of(head), head != 0) {
                        before += graph.cables[head as usize];
                        place ^= one ^ other;
                    }
                }
                if segments.is_empty() {
                    continue;
                }
                if place_in_met[vertex as usize] == NONE {
                    place_in_met[vertex as usize] = met.len() as u32;
                    met.push((vertex, Vec::new()));
                }
                let chain = self.chains.len();
                for (end, at) in [start, vertex].into_iter().enumerate() {
                    met[place_in_met[at as usize] as usize]
                        .1
                        .push(Port { chain, end });
                }
                self.chains.push(Chain::new(model, self.measure, segments));
            }
            next += 1;
        }
        met
    }

    fn add_forks(&mut self, vertex: u32, ports: Vec<Port>) {
        let mut first = ports[0];
        for place in 1..ports.len() - 1 {
            let splice = |end| Port {
                chain: self.chains.len(),
                end,
            };
            let is_last = place + 2 == ports.len();
            let own = [
                first,
                ports[place],
                if is_last { ports[place + 1] } else { splice(0) },
            ];
            first = splice(1);
            self.chains.extend((!is_last).then(|| Chain::bare(true)));
            for port in own {
                self.chains[port.chain].forks[port.end] = self.forks.len() as u32;
            }
            let is_first = place == 1;
            self.forks.push(Fork {
                ports: own,
                vertex,
                demand: if is_first {
                    self.graph.cables[vertex as usize]
                } else {
                    0
                },
                is_first,
            });
        }
    }

    /// The fork at a chain's end. The supply starts at none.
    #[inline]
    pub fn fork_at(&self, chain: &Chain, end: usize) -> Option<&Fork> {
        self.forks.get(chain.forks[end] as usize)
    }

    /// What a cable is taken to cost at a fork. Any price is valid. The ceiling keeps what a chain
    /// is refunded for its feed within the range of costs.
    pub fn price(&self, fork: &Fork) -> i64 {
        let ceiling = CAP / self.measure.cables(self.demand).max(1);
        self.graph.distance[fork.vertex as usize].min(ceiling)
    }

    /// The states that a chain can have in a layout, in rising order.
    pub fn states(&self, place: usize) -> Vec<Interval> {
        if place == Self::SUPPLY {
            return vec![[if self.is_open { 0 } else { self.demand }; 2]];
        }
        let chain = &self.chains[place];
        let [least, most] = chain.bearable();
        let (least, most) = (least.max(chain.demand - self.demand), most.min(self.demand));
        // A chain that feeds a fork meets at least that fork's own demand.
        let fed = |end| {
            let demand = self.fork_at(chain, end).map_or(0, |fork| fork.demand);
            demand.max((!chain.is_splice).into())
        };
        let shift = i64::from(chain.is_splice);
        let mut states = vec![[least - shift, most.min(-fed(0)) - shift]];
        states.extend(self.cuts[place].iter().map(|&cut| [cut; 2]));
        states.push([least.max(chain.demand + fed(1)), most]);
        states.retain(|[first, last]| first <= last);
        states
    }

    /// What a chain costs if the block's whole demand runs along it.
    pub fn dearness(&self, chain: usize) -> f64 {
        self.chains[chain].rough_cost(self.measure, self.demand)
    }

    /// What each chain with trenches draws from its first end.
    pub fn draws_in(&self, tree: &Tree) -> Vec<i64> {
        let loads = tree.loads(&self.graph);
        let load = |arc: u32| match self.graph.arcs.get(arc as usize) {
            Some(own) if tree.holds(&self.graph, arc as usize) => loads[own.head as usize],
            _ => 0,
        };
        let draw = |chain: &Chain| {
            let first = chain.segments.first();
            first.map_or(0, |first| load(first.arcs[0]) - load(first.arcs[1]))
        };
        self.chains.iter().map(draw).collect()
    }

    /// The layout in which each chain with trenches has these draws, if they make one that meets the
    /// limits on loads. Every incumbent of a block passes through here.
    pub fn tree(&self, model: &Model, draws: &[i64]) -> Option<Tree> {
        let graph = &self.graph;
        let mut arcs = vec![NONE];
        arcs.extend(
            graph
                .vertices()
                .map(|vertex| graph.unused_arc(vertex).unwrap_or(NONE)),
        );
        let segments = || self.chains.iter().flat_map(|chain| &chain.segments);
        for (chain, &draw) in self.chains.iter().zip(draws) {
            for segment in chain
                .segments
                .iter()
                .filter(|segment| segment.before != draw)
            {
                let arc = segment.arcs[usize::from(draw < segment.before)];
                arcs[graph.arcs.get(arc as usize)?.head as usize] = arc;
            }
        }
        // The loads are counted again, so nothing here rests on the draws being consistent.
        let mut tree = Tree::new(graph, arcs)?;
        let loads = tree.loads(graph);
        tree.cost = 0;
        for Segment { span, arcs, .. } in segments() {
            let is_dug = |&&arc: &&u32| arc != NONE && tree.holds(graph, arc as usize);
            let load = arcs
                .iter()
                .find(is_dug)
                .map_or(0, |&arc| loads[graph.arcs[arc as usize].head as usize]);
            let cables = self.measure.cables(load);
            let is_overloaded = span
                .most_cables(model)
                .is_some_and(|most| cables > most.into())
                || span.waived.is_some_and(|own| load > own);
            if is_overloaded || (load == 0 && span.edge(model).is_some_and(|edge| edge.required)) {
                return None;
            } else if load > 0 {
                let (trench, cable) = span.costs(model, cables);
                tree.cost += i128::from(trench) + i128::from(cables) * i128::from(cable);
            }
        }
        Some(tree)
    }
}

/// The labels of a component's vertices, with its top first, and each span's ends among those.
fn numbered(component: &Component) -> (Vec<u32>, Vec<[u32; 2]>) {
    let (mut labels, mut places) = (vec![component.top], HashMap::from([(component.top, 0)]));
    let mut place_of = |label| {
        *places.entry(label).or_insert_with(|| {
            labels.push(label);
            labels.len() as u32 - 1
        })
    };
    let ends = component
        .spans
        .iter()
        .map(|span| span.ends.map(&mut place_of))
        .collect();
    (labels, ends)
}

fn graph_of(
    model: &Model,
    whole: &Decomposition,
    component: &Component,
    labels: Vec<u32>,
    ends: &[[u32; 2]],
) -> Graph {
    let mut demands: Vec<i64> = labels
        .iter()
        .map(|&label| whole.demands[label as usize])
        .collect();
    demands[0] = 0;
    let (mut arcs, sizes) = (Vec::new(), model.problem.sizes.ends());
    for (span, &[one, other]) in component.spans.iter().zip(ends) {
        let shared = |&size: &u32| span.costs(model, size.into()).0 / i64::from(size);
        let trench_share = span.edge(model).and(sizes.iter().map(shared).min());
        let cable = CAP.min(span.costs(model, 0).1 + trench_share.unwrap_or(0));
        for (tail, head) in [(one, other), (other, one)] {
            if let Some(id) = span
                .arc_from(model, labels[tail as usize])
                .filter(|_| head != 0)
            {
                arcs.push(Arc {
                    id,
                    tail,
                    head,
                    cable,
                    kind: if span.waived.is_some() {
                        Kind::Unused
                    } else {
                        Kind::Trench
                    },
                    ..Arc::default()
                });
            }
        }
    }
    for head in (1..labels.len() as u32).filter(|&head| demands[head as usize] == 0) {
        let id = model.unused_id(labels[head as usize]);
        arcs.push(Arc {
            id,
            head,
            kind: Kind::Unused,
            ..Arc::default()
        });
    }
    Graph::new(labels, demands, arcs, 0, None)
}
