//! The split of a site into its blocks, and the turns of each.

use super::cycles::Cycles;
use super::node::{ByDraws, Decided, take_pass};
use crate::certificate::{BlockRecord, Step};
use crate::error::Result;
use crate::model::{Block, Decomposition, Model, Tree};
use crate::solver::bound::{INFINITE, Proven};
use crate::solver::context::Context;
use crate::solver::driver::{Next, Task};
use crate::solver::fault;
use crate::solver::record::Journal;
use crate::solver::search::{Finding, Node, Scope, Search};
use crate::solver::tuning::SMALL_GRAPH;
use crate::solver::tuning::draws::{COLDEST, FIRST_HEAT, MOVES_A_CYCLE};
use crate::solver::tuning::limited::FEWEST_STAGES;
use crate::solver::tuning::search::ABREAST;
use crate::trace::{Fate, Source};
use fastrand::Rng;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// By annealing, from a layout that may break the limits.
    Layout,
    Proof,
}

/// A site as its bridges and blocks.
pub struct Blocks {
    whole: Decomposition,
    cyclic: Vec<Block>,
}

impl Blocks {
    pub fn new(model: &Model) -> Self {
        let whole = Decomposition::new(model);
        Self {
            cyclic: Block::all(model, &whole),
            whole,
        }
    }

    /// `ids` are those of a layout, and `cost` is its whole cost.
    pub fn task(&self, ids: Vec<u32>, cost: i128, purpose: Purpose) -> Box<dyn Task + '_> {
        Box::new(Site {
            blocks: self,
            ids,
            cost,
            purpose,
        })
    }

    /// The steps that prove that there is no layout, if a bridge shows that.
    pub fn refutation(&self, model: &Model) -> Option<Vec<Step>> {
        self.whole.overloaded_bridge(model)?;
        let closings = (1..=self.cyclic.len() as u32).map(|node| Step::Close { node });
        Some([self.step()].into_iter().chain(closings).collect())
    }

    fn step(&self) -> Step {
        let mut cyclic = self.cyclic.iter();
        let records = self
            .whole
            .components
            .iter()
            .filter_map(|own| match own.spans[..] {
                [bridge] => Some(BlockRecord {
                    chains: vec![vec![own.top, bridge.number]],
                    prices: Vec::new(),
                }),
                _ => cyclic.next().map(record),
            });
        Step::Blocks {
            blocks: records.collect(),
        }
    }
}

fn record(block: &Block) -> BlockRecord {
    let mut chains = Vec::new();
    for chain in block
        .chains
        .iter()
        .filter(|chain| !chain.segments.is_empty())
    {
        let start =
            block.graph.labels[block.fork_at(chain, 0).map_or(0, |fork| fork.vertex) as usize];
        let numbers = chain.segments.iter().map(|segment| segment.span.number);
        chains.push([start].into_iter().chain(numbers).collect());
    }
    let of_vertices = block.forks.iter().filter(|fork| fork.is_first);
    BlockRecord {
        chains,
        prices: of_vertices.map(|fork| block.price(fork)).collect(),
    }
}

struct Site<'a> {
    blocks: &'a Blocks,
    ids: Vec<u32>,
    cost: i128,
    purpose: Purpose,
}

impl Task for Site<'_> {
    fn best_cost(&self) -> i128 {
        self.cost
    }

    fn take_turn<'a>(
        self: Box<Self>,
        context: &Context,
        journal: &mut Journal,
        _: u64,
    ) -> Result<Next<'a>>
    where
        Self: 'a,
    {
        let Blocks { whole, cyclic } = self.blocks;
        let bridges = Proven::of_bridges(context.model, whole);
        journal.prove(|| self.blocks.step());
        journal.trace_bound(0, bridges, self.cost, Source::Bridges);
        journal.announce(bridges);
        if cyclic.is_empty() {
            journal.trace_close(0, Fate::Pruned, bridges, self.cost);
            return Ok(Next::Closed);
        }
        journal.trace_close(0, Fate::Split, bridges, self.cost);
        let all_chains: usize = cyclic.iter().map(|block| block.chains.len()).sum();
        let mut pieces: Vec<(_, Box<dyn Task>)> = Vec::new();
        for block in cyclic {
            let weight = block.chains.len() as f64 / all_chains as f64;
            let open = OpenBlock::new(context, block, &self.ids, weight, self.purpose)?;
            pieces.push((block.graph.labels[1..].to_vec(), Box::new(open)));
        }
        Ok(Next::Split {
            constant: bridges.get(),
            pieces,
        })
    }

    fn abandon(self: Box<Self>, _: &Context, _: &mut Journal) {}
}

struct OpenBlock<'a> {
    block: &'a Block,
    tree: Tree,
    /// Its part in the tolerance.
    weight: f64,
    stage: Stage<'a>,
}

enum Stage<'a> {
    /// Runs that cool side by side, and the turns that they have had.
    Anneal(Vec<(Cycles<'a>, Rng)>, usize),
    /// One pass in each turn.
    Root(Node<Decided<'a>>),
    Branch(Search<ByDraws<'a>>),
}

impl<'a> OpenBlock<'a> {
    fn new(
        context: &Context,
        block: &'a Block,
        ids: &[u32],
        weight: f64,
        purpose: Purpose,
    ) -> Result<Self> {
        let tree = Tree::from_ids(&block.graph, ids);
        let mut tree = tree.ok_or_else(|| fault("the first layout is not in its block"))?;
        let draws = block.draws_in(&tree);
        tree.cost = block
            .tree(context.model, &draws)
            .map_or(INFINITE, |own| own.cost);
        let stage = match purpose {
            Purpose::Proof => Stage::Root(Node::root(
                Proven::OF_ANY_BLOCK,
                Decided::root(context, block),
            )),
            Purpose::Layout => {
                let start = Cycles::of_draws(block, &draws);
                let seed = |run| {
                    Rng::with_seed(context.options.seed.wrapping_mul(ABREAST).wrapping_add(run))
                };
                Stage::Anneal(
                    (0..ABREAST).map(|run| (start.clone(), seed(run))).collect(),
                    0,
                )
            }
        };
        Ok(Self {
            block,
            tree,
            weight,
            stage,
        })
    }
}

impl Task for OpenBlock<'_> {
    fn best_cost(&self) -> i128 {
        self.tree.cost
    }

    fn vertices(&self) -> usize {
        self.block.graph.len()
    }

    fn is_branching(&self) -> bool {
        matches!(self.stage, Stage::Branch(_))
    }

    fn take_turn<'a>(
        self: Box<Self>,
        context: &Context,
        journal: &mut Journal,
        nodes: u64,
    ) -> Result<Next<'a>>
    where
        Self: 'a,
    {
        let Self {
            block,
            mut tree,
            weight,
            stage,
        } = *self;
        let mut scope = Scope {
            context,
            journal,
            graph: &block.graph,
            tree: &mut tree,
            weight,
        };
        let stage = match stage {
            Stage::Anneal(mut runs, turns) => {
                anneal(&mut scope, block, &mut runs, turns);
                (turns + 1 < FEWEST_STAGES).then_some(Stage::Anneal(runs, turns + 1))
            }
            Stage::Root(node) => bound_root(&mut scope, node),
            Stage::Branch(mut search) => {
                search.explore(&mut scope, nodes);
                (!search.is_finished()).then_some(Stage::Branch(search))
            }
        };
        Ok(stage.map_or(Next::Closed, |stage| {
            Next::Again(Box::new(Self {
                block,
                tree,
                weight,
                stage,
            }))
        }))
    }

    fn abandon(self: Box<Self>, _: &Context, journal: &mut Journal) {
        match self.stage {
            Stage::Anneal(..) => {}
            Stage::Root(node) => {
                journal.announce(node.bound);
                journal.close(0, Fate::Stopped, node.bound, self.tree.cost);
            }
            Stage::Branch(search) => search.abandon(journal, self.tree.cost),
        }
    }
}

fn anneal(scope: &mut Scope, block: &Block, runs: &mut [(Cycles, Rng)], turn: usize) {
    let heat = |turn| FIRST_HEAT * (COLDEST / FIRST_HEAT).powf(turn as f64 / FEWEST_STAGES as f64);
    let in_parallel = block.graph.len() > SMALL_GRAPH;
    scope
        .context
        .threads
        .each(in_parallel, runs, |(cycles, random)| {
            // A waiver's cycle has only two places to be cut at.
            let waivers = block
                .chains
                .iter()
                .filter(|chain| chain.is_waiver())
                .count();
            let cycles_of_streets = cycles.count().saturating_sub(waivers) + waivers.isqrt();
            let moves = (MOVES_A_CYCLE * cycles_of_streets).div_ceil(FEWEST_STAGES);
            cycles.anneal(moves, [heat(turn), heat(turn + 1)], random);
        });
    for (draws, _) in runs.iter().filter_map(|run| run.0.best.as_ref()) {
        scope.offer(0, block.tree(scope.context.model, draws), Source::Annealing);
    }
}

fn bound_root<'a>(scope: &mut Scope, mut node: Node<Decided<'a>>) -> Option<Stage<'a>> {
    let goal = scope.goal();
    let mut pass = take_pass(scope.context, scope.journal, &mut node, goal);
    pass.round(scope.context, &node);
    pass.offer_layout(scope, &node);
    scope.journal.announce(node.bound);
    if pass.is_worth_repeating && !node.bound.reaches(scope.cutoff()) {
        return Some(Stage::Root(node));
    }
    let search = Search::after_root(
        ByDraws::default(),
        scope,
        node,
        (pass, Finding::MayHaveLayouts),
    );
    (!search.is_finished()).then_some(Stage::Branch(search))
}
