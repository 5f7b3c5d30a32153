//! The checker. It shares no code with the solver, and decides nothing in floating point.
//!
//! Sizes: weights are at most 2^57, there are under 2^20 vertices, a node has at most 2^42 cables,
//! and the proof's numbers are at most 2^62. So every sum below fits an `i128`.

mod arborescence;
mod bound;
mod crossing;
mod dead_ends;
mod draws;
mod fold;
mod layout;
mod limits;
mod model;
mod paths;
mod price;
mod reduce;
mod share;
mod sparse;
mod tolls;

use super::read::Lines;
use super::{Step, VERSION};
use crate::error::{Error, Result};
use crate::problem::Problem;
use model::{Graph, Model};
use share::Sharing;
use std::collections::HashMap;
use std::rc::Rc;
use tolls::{Form, Tolls};

/// The reason for a rejection.
type Check<T> = std::result::Result<T, String>;

/// What a certificate proves, for the problem that it was checked against.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// The cost of its layout.
    pub cost: f64,
    /// No layout costs less.
    pub lower_bound: f64,
    /// Whether `cost - lower_bound <= 1e-9 * cost`.
    pub optimal: bool,
    /// Whether no layout is cheaper by any amount at all.
    pub exact: bool,
    /// Whether it proves that no layout meets the limits. The cost and the bound are then infinite.
    pub infeasible: bool,
    /// The number of lines checked.
    pub steps: u64,
}

/// What a proof may make the checker hold, besides a few copies of the first graph.
const MOST_BYTES: usize = 1 << 30;
const LONGEST_LINE: u64 = 256 << 20;
const UNKNOWN: i128 = -(1 << 100);
const NO_LAYOUT: i128 = 1 << 100;

const SITE_WAS_MISREAD: &str = "An earlier release wrote this proof. If these are its files, that \
    release misread them, as the changelog says, and proved the wrong graph; solve again";
const LIMITS_WERE_NOT_READ: &str = "The release that wrote this proof read no limits from a site; \
    to check it without them, leave out each such column, as with ⟦--column reach=⟧";

macro_rules! ensure {
    ($condition:expr, $($why:tt)*) => { if !$condition { return Err(format!($($why)*)); } };
}
use ensure;

/// Checks a certificate, plain or gzipped, without solving anything. A proof that does not hold is
/// an error of kind [`Rejected`](crate::ErrorKind::Rejected) that names the line.
pub fn verify(problem: &Problem, certificate: impl std::io::Read) -> Result<Verdict> {
    let mut lines = Lines::new(certificate)?;
    let header = lines.header()?;
    problem
        .scenario
        .check_recorded_as(&header.options.clone().into())
        .map_err(|error| error.at_line(1))?;
    header
        .check_version(problem)
        .map_err(|error| error.at_line(1))?;
    let does_not_hold = |why: String| {
        let error = Error::rejected(why);
        if header.version == 1 && problem.has_limits {
            error.noting(LIMITS_WERE_NOT_READ)
        } else if header.version < VERSION {
            error.noting(SITE_WAS_MISREAD)
        } else {
            error
        }
    };
    let model = Model::new(problem, &header).map_err(|why| does_not_hold(why).at_line(1))?;
    lines.longest =
        LONGEST_LINE.min((1 << 16) + 200 * (problem.edge_count() + problem.vertex_count()) as u64);
    if problem.has_limits {
        lines.longest = LONGEST_LINE;
    }
    let mut proof = Proof {
        model,
        nodes: Vec::new(),
        sharings: HashMap::new(),
        under_limits: None,
        tolls: Tolls::default(),
        held: 0,
        room: MOST_BYTES,
    };
    while let Some(step) = lines.step()? {
        let name = step.name();
        let is_further_section = proof.under_limits.is_some() && matches!(step, Step::Limit { .. });
        if header.version < step.first_version() || (header.version < 3 && is_further_section) {
            let why = format!("version {} has no such {name} step", header.version);
            return Err(Error::rejected(why).at_line(lines.number));
        }
        let verdict = proof
            .apply(step)
            .map_err(|why| does_not_hold(why).at(format_args!("line {} ({name})", lines.number)))?;
        if let Some(verdict) = verdict {
            let steps = lines.number;
            return lines.step()?.map_or(Ok(Verdict { steps, ..verdict }), |_| {
                Err(Error::rejected("a step after the end").at_line(steps + 1))
            });
        }
    }
    Err(Error::rejected("the file is cut off before its end step").at_line(lines.number))
}

struct Proof<'a> {
    model: Model<'a>,
    /// Each after its parent.
    nodes: Vec<Node>,
    /// By the node that waits for its districts.
    sharings: HashMap<u32, Sharing>,
    /// It takes over at a `limit` step.
    under_limits: Option<limits::Section<'a>>,
    /// Those given since the last bound.
    tolls: Tolls,
    /// The bytes in nodes and their graphs, and the most allowed.
    held: usize,
    room: usize,
}

struct Node {
    parent: usize,
    /// While it is open: a graph, shared with its relatives, and which of that graph's arcs it has.
    open: Option<(Rc<Graph>, Vec<bool>)>,
    /// Holds for what fixing has left, and for what it has removed.
    bound: i128,
    ceiling: i128,
    children: Children,
    /// If it is in a district: the node that was shared, and the district's place.
    district: Option<(u32, usize)>,
}

#[derive(Clone, Copy)]
enum Children {
    None,
    /// The least bound of the branches so far.
    Least(i128),
    /// The constant, and the bounds of the parts so far.
    Sum(i128),
}

impl Proof<'_> {
    fn open(&mut self, parent: usize, graph: Rc<Graph>, alive: Vec<bool>) -> Check<()> {
        self.held += size_of::<Node>();
        self.hold(&graph, &alive)?;
        let district = self.nodes.get(parent).and_then(|parent| parent.district);
        if let Some((shared, place)) = district
            && let Some(sharing) = self.sharings.get_mut(&shared)
        {
            sharing.nodes[place].push(self.nodes.len());
        }
        self.nodes.push(Node {
            parent,
            open: Some((graph, alive)),
            bound: UNKNOWN,
            ceiling: NO_LAYOUT,
            children: Children::None,
            district,
        });
        Ok(())
    }

    /// A graph counts while any node has it.
    fn bytes(graph: &Rc<Graph>, alive: &[bool]) -> usize {
        alive.len()
            + if Rc::strong_count(graph) == 1 {
                graph.bytes()
            } else {
                0
            }
    }

    fn hold(&mut self, graph: &Rc<Graph>, alive: &[bool]) -> Check<()> {
        self.held += Self::bytes(graph, alive);
        self.room += if self.nodes.is_empty() {
            4 * self.held
        } else {
            0
        };
        ensure!(
            self.held <= self.room,
            "the tree is larger than this checker holds"
        );
        Ok(())
    }

    fn open_whole(&mut self, parent: usize, graph: Graph) -> Check<()> {
        let alive = vec![true; graph.arcs.len()];
        self.open(parent, Rc::new(graph), alive)
    }

    fn state(&mut self, node: u32) -> Check<&mut (Rc<Graph>, Vec<bool>)> {
        self.nodes
            .get_mut(node as usize)
            .and_then(|node| node.open.as_mut())
            .ok_or_else(|| format!("node {node} is not open"))
    }

    fn graph(&mut self, node: u32) -> Check<Graph> {
        let (graph, alive) = self.state(node)?;
        Ok(graph.with_arcs(
            graph
                .arcs
                .iter()
                .zip(alive)
                .filter(|(_, alive)| **alive)
                .map(|(arc, _)| *arc)
                .collect(),
        ))
    }

    fn remove(&mut self, node: u32, gaps: &[u32]) -> Check<()> {
        let (graph, alive) = self.state(node)?;
        graph
            .find_arcs(gaps)?
            .into_iter()
            .for_each(|arc| alive[arc] = false);
        Ok(())
    }

    fn close(&mut self, node: u32, children: Children) -> Check<(Rc<Graph>, Vec<bool>)> {
        let state = std::mem::take(self.state(node)?);
        self.held -= Self::bytes(&state.0, &state.1);
        (
            self.nodes[node as usize].open,
            self.nodes[node as usize].children,
        ) = (None, children);
        Ok(state)
    }

    /// Gives an open node the graph that `change` makes of its own.
    fn rebuild(&mut self, node: u32, change: impl FnOnce(Graph) -> Check<Graph>) -> Check<()> {
        let graph = change(self.graph(node)?)?;
        self.close(node, Children::None)?;
        let alive = vec![true; graph.arcs.len()];
        self.reopen(node, graph, alive)
    }

    fn reopen(&mut self, node: u32, graph: Graph, alive: Vec<bool>) -> Check<()> {
        let graph = Rc::new(graph);
        self.hold(&graph, &alive)?;
        self.nodes[node as usize].open = Some((graph, alive));
        Ok(())
    }

    /// Opens node 0. Returns whether that was all that the step does.
    fn begin(&mut self, step: &Step) -> Check<bool> {
        match step {
            Step::Thin {
                distance,
                threshold,
            } => {
                self.open_whole(0, self.model.thinned(distance, threshold)?)?;
            }
            Step::Price {
                distance,
                root_price,
                arcs,
                floor,
                value,
                cutoff,
            } => {
                let claim = self.claim(*root_price, *value, *cutoff)?;
                let tolls = std::mem::take(&mut self.tolls);
                let graph = price::check(&self.model, &tolls, &claim, distance, arcs, floor)?;
                self.open_whole(0, graph)?;
                (self.nodes[0].bound, self.nodes[0].ceiling) = (claim.value, claim.cutoff);
            }
            _ => {
                // A proof that closes at once needs no graph, however large that would be.
                let is_needed = !matches!(step, Step::Close { .. });
                let graph = if is_needed {
                    self.model.whole()?
                } else {
                    Graph::default()
                };
                self.open_whole(0, graph)?;
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn claim(&self, root_price: i64, value: i64, cutoff: i64) -> Check<bound::Claim> {
        Ok(bound::Claim {
            root_price: number(root_price)?,
            value: number(value)?,
            cutoff: number(cutoff)?,
            unit: self.model.unit,
            counts_ways: self.model.version >= 2,
        })
    }

    fn apply(&mut self, mut step: Step) -> Check<Option<Verdict>> {
        if let Some(section) = &mut self.under_limits {
            return section.apply(step);
        }
        let gives_tolls = matches!(step, Step::Multipliers { .. } | Step::Potentials { .. });
        ensure!(
            self.tolls.is_empty()
                || gives_tolls
                || matches!(step, Step::Bound { .. } | Step::Price { .. }),
            "multipliers must be followed by a bound"
        );
        if self.nodes.is_empty() && !gives_tolls && self.begin(&step)? {
            return Ok(None);
        }
        let named = step
            .node_mut()
            .and_then(|node| self.nodes.get(*node as usize));
        let is_in_district = named.is_some_and(|node| node.district.is_some());
        // The other steps keep some best solution, but gathering needs every one below the cutoff.
        ensure!(
            !is_in_district
                || matches!(
                    step,
                    Step::Bound { .. } | Step::Branch { .. } | Step::Close { .. }
                ),
            "a district has only bound, branch and close steps"
        );
        let count = self.model.vertex_count();
        match step {
            Step::Thin { .. } | Step::Price { .. } => {
                return Err("it must be the first step".into());
            }
            Step::Dominate { node, by, remove } => {
                reduce::check_dominance(&self.graph(node)?, &by, &remove)?;
                self.remove(node, &remove)?;
            }
            Step::Contract { node, vertices } => {
                self.rebuild(node, |graph| reduce::contracted(&graph, &vertices))?
            }
            Step::Bypass { node, vertices } => {
                self.rebuild(node, |graph| fold::bypassed(graph, &vertices))?
            }
            Step::Merge { node, pairs } => {
                self.rebuild(node, |graph| fold::merged(graph, &pairs))?
            }
            Step::Reroute { node, arcs, paths } => {
                self.rebuild(node, |graph| sparse::rerouted(graph, &arcs, &paths))?
            }
            Step::Detach {
                node,
                vertices,
                tops,
            } => self.rebuild(node, |graph| sparse::detached(graph, &vertices, &tops))?,
            Step::Orient { node, arcs } => {
                self.rebuild(node, |graph| dead_ends::oriented(graph, &arcs))?
            }
            Step::Prune {
                node,
                vertices,
                merged,
                dropped,
            } => self.rebuild(node, |graph| {
                dead_ends::pruned(graph, &vertices, &merged, &dropped)
            })?,
            Step::Split { node, parts } => {
                let graph = self.graph(node)?;
                self.close(node, Children::Sum(graph.constant))?;
                reduce::split(&graph, &parts)?
                    .into_iter()
                    .try_for_each(|part| self.open_whole(node as usize, part))?;
            }
            Step::Share { node, districts } => self.share(node, &districts)?,
            Step::Gather {
                node,
                cutoff,
                remove,
            } => self.gather(node, number(cutoff)?, &remove)?,
            Step::Branch { node, vertex, arcs } => self.branch(node, vertex, &arcs)?,
            Step::Multipliers {
                vertex,
                shift,
                arcs,
                values,
            } => self
                .tolls
                .add(vertex, count, Form::Multipliers, shift, arcs, values)?,
            Step::Potentials {
                vertex,
                shift,
                vertices,
                values,
            } => {
                self.tolls
                    .add(vertex, count, Form::Potentials, shift, vertices, values)?;
            }
            Step::Bound {
                node,
                root_price,
                value,
                cutoff,
                remove,
            } => {
                let tolls = std::mem::take(&mut self.tolls);
                let mut claim = self.claim(root_price, value, cutoff)?;
                if is_in_district {
                    // Its shares need be no multiples of the unit.
                    claim.unit = 1;
                }
                bound::check(&self.graph(node)?, &tolls, &claim, &remove)?;
                self.remove(node, &remove)?;
                let node = &mut self.nodes[node as usize];
                node.bound = node.bound.max(claim.value);
                node.ceiling = if remove.is_empty() {
                    node.ceiling
                } else {
                    node.ceiling.min(claim.cutoff)
                };
            }
            Step::Limit(record) => {
                let proven = self.proven()?;
                self.under_limits = Some(limits::Section::new(&self.model, proven, record)?);
            }
            Step::Duals { .. }
            | Step::Divide { .. }
            | Step::NoLayout {}
            | Step::Blocks { .. }
            | Step::Draws { .. }
            | Step::Carry { .. } => {
                return Err("it must follow a limit step".into());
            }
            Step::Close { node } => _ = self.close(node, Children::None)?,
            Step::End {
                arcs,
                cost,
                bound,
                optimal,
            } => {
                let proven = self.proven()?;
                return layout::verdict(
                    &self.model,
                    proven,
                    &arcs,
                    (cost, number(bound)?, optimal),
                )
                .map(Some);
            }
        }
        Ok(None)
    }

    /// A layout has one arc into the vertex: either one of those listed, or another.
    fn branch(&mut self, node: u32, vertex: u32, gaps: &[u32]) -> Check<()> {
        let (graph, alive) = self.close(node, Children::Least(NO_LAYOUT))?;
        let (head, listed) = (graph.find_vertex(vertex)?, graph.find_arcs(gaps)?);
        ensure!(
            listed
                .iter()
                .all(|&arc| alive[arc] && graph.arcs[arc].head == head),
            "a listed arc does not enter vertex {vertex}"
        );
        let (mut with, mut without) = (alive.clone(), alive);
        listed.iter().for_each(|&arc| without[arc] = false);
        let others: Vec<usize> = (0..graph.arcs.len())
            .filter(|&arc| without[arc] && graph.arcs[arc].head == head)
            .collect();
        ensure!(
            !listed.is_empty() && !others.is_empty(),
            "one side of the branch has no arc"
        );
        others.into_iter().for_each(|arc| with[arc] = false);
        self.open(node as usize, graph, with)?;
        let shared = self.state(self.nodes.len() as u32 - 1)?.0.clone();
        self.open(node as usize, shared, without)
    }

    /// The bound of node 0.
    fn proven(&mut self) -> Check<i128> {
        if let Some(node) = self.sharings.keys().min() {
            return Err(format!("node {node} was never gathered"));
        }
        let mut proven = UNKNOWN;
        for index in (0..self.nodes.len()).rev() {
            let node = &self.nodes[index];
            if node.district.is_some() {
                continue;
            }
            ensure!(node.open.is_none(), "node {index} was never closed");
            let below = match node.children {
                Children::None => UNKNOWN,
                Children::Least(value) | Children::Sum(value) => value,
            };
            proven = node.bound.max(below).min(node.ceiling);
            let parent = node.parent;
            match &mut self.nodes[parent].children {
                Children::Least(least) => *least = proven.min(*least),
                // An unknown part leaves the sum unknown, whatever the others are.
                Children::Sum(sum) => {
                    *sum = if proven == UNKNOWN || *sum == UNKNOWN {
                        UNKNOWN
                    } else {
                        (*sum + proven).clamp(UNKNOWN, NO_LAYOUT)
                    }
                }
                Children::None => {}
            }
        }
        Ok(proven)
    }
}

fn number(value: i64) -> Check<i128> {
    ensure!(
        value.unsigned_abs() <= super::LARGEST as u64,
        "{value} is beyond 2^62"
    );
    Ok(value.into())
}
