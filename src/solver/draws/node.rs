//! A node of a block's search: passes of sweeps and fixing, and then a branching on a load.

use super::cycles::{Cycles, Leaning};
use super::division::division;
use super::sweeps::{Ascent, Schedule};
use super::warm_start::{Held, WarmStart};
use crate::certificate::Step;
use crate::model::{Block, Port};
use crate::solver::Technique;
use crate::solver::bound::INFINITE;
use crate::solver::bound::draws::{Banded, DrawBound, States, bits};
use crate::solver::ceilings::{BYTES_PER_BAND, MOST_BANDS, MOST_WARM_BYTES};
use crate::solver::context::Context;
use crate::solver::record::{Counting, Journal};
use crate::solver::search::{Branch, Finding, Goal, Node, NodeMethod, Origin, Scope};
use crate::solver::tuning::draws::*;
use crate::solver::tuning::limited::FIXING_SHARE;
use crate::solver::tuning::search::NODES_A_TURN;
use crate::trace::{Rule, Source, Subject};
use fastrand::Rng;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Below a gap of 2^−16 of the cost, `f32` is too coarse for the shares.
const FINE_GAP_BITS: u32 = 16;
/// Rounding the shares for the proof loses at most one part in so many of the gap.
const ROUNDING_ONE_IN: i128 = 64;

/// What all nodes of a block have in common.
pub struct Common<'a> {
    pub block: &'a Block,
    schedule: Schedule,
    held: Held,
    /// The draws of the best layout. They change only between the work on nodes.
    incumbent: Mutex<Vec<i64>>,
}

impl Common<'_> {
    fn incumbent(&self) -> MutexGuard<'_, Vec<i64>> {
        self.incumbent
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone)]
pub struct Decided<'a> {
    common: Arc<Common<'a>>,
    states: States,
    precision: u32,
    start: Option<Arc<WarmStart>>,
}

/// What a pass has found.
pub struct Pass {
    pub is_worth_repeating: bool,
    /// A chain, and the last state of its lower side.
    division: Option<(usize, i64)>,
    leanings: Vec<Leaning>,
    bands: usize,
    /// The start that the node had, in case there is no room for its own.
    earlier_start: Option<Arc<WarmStart>>,
    /// The draws of a layout near the shares.
    layout: Option<Vec<i64>>,
}

impl<'a> Decided<'a> {
    pub fn root(context: &Context, block: &'a Block) -> Self {
        Self {
            common: Arc::new(Common {
                block,
                schedule: Schedule::new(block),
                held: Held::default(),
                incumbent: Mutex::default(),
            }),
            states: States::all(block),
            // A coarse cell loses a cable at every fork, and an open block has one for each terminal.
            precision: if block.is_open {
                counting_precision(block)
            } else {
                FIRST_PRECISION
            }
            .min(bits(block.demand))
            .clamp(1, context.thresholds.most_precision),
            start: None,
        }
    }
}

/// Sweeps, proves the bound and fixes states. Coarse cells come first, as their shares are quickly
/// found and are a good start for finer ones.
pub fn take_pass(
    context: &Context,
    journal: &mut Journal,
    node: &mut Node<Decided>,
    goal: Goal,
) -> Pass {
    let (common, decided) = (node.state.common.clone(), &mut node.state);
    let (block, before) = (common.block, decided.states.clone());
    decided.states.narrow(block);
    let banded = Banded::new(
        block,
        &decided.states,
        decided.precision,
        context.thresholds.vectors,
    );
    let enough = context.scale.least_reaching(goal.cutoff);
    let fine_gap = goal.cost >> FINE_GAP_BITS;
    let was_fine = enough - node.bound.get() <= fine_gap;
    let ascent = Ascent {
        context,
        banded: &banded,
        schedule: &common.schedule,
        target: enough + if was_fine { 0 } else { fine_gap },
        in_parallel: banded.count() >= BANDS_FOR_THREADS,
    };
    let start = WarmStart::shares(decided.start.as_deref(), &banded);
    let (first, estimate) = if was_fine {
        ascent.run::<i64>(&start)
    } else {
        ascent.run::<f32>(&start)
    };
    let beliefs = block
        .is_open
        .then(|| ascent.beliefs(&first, enough - estimate));
    let own_start = WarmStart::new(
        decided.states.clone(),
        decided.precision,
        &first,
        &common.held,
    );
    let earlier_start = decided.start.replace(Arc::new(own_start));

    let grain = (estimate - enough).abs() / (ROUNDING_ONE_IN * block.chains.len() as i128);
    let shift = grain.clamp(1, 1 << 50).ilog2();
    let cutoff = if context.uses(Technique::Fixing) {
        // The tolerance can pass the cost of a cheap block, and a cutoff caps what is proven.
        goal.cutoff.max(0)
    } else {
        INFINITE
    };
    let bound = DrawBound::prove(
        context,
        journal,
        (node.id, &banded, ascent.in_parallel),
        (first, shift),
        cutoff,
    );
    decided.states = bound.left(&banded);
    let left = bound
        .excess
        .iter()
        .flatten()
        .filter(|&&excess| excess <= bound.most_excess)
        .count();
    let gap = enough - bound.proven.max(node.bound).get();
    let excess = beliefs.as_ref().unwrap_or(&bound.excess);
    let division = division(&banded, excess, &decided.states, gap);
    let is_refined = gap > 0 && is_worth_refining(context, &banded, left);
    decided.precision += u32::from(is_refined);
    let is_worth_repeating = is_refined
        || (left as f64) < FIXING_SHARE * banded.count() as f64
        || (gap <= fine_gap && !was_fine)
        || (division.is_none() && decided.states != before);
    node.raise(journal, bound.proven, goal.cost, Source::Draws);
    if gap > 0 {
        journal.trace_count(node.id, Rule::Load, banded.count() - left);
    }
    Pass {
        is_worth_repeating: is_worth_repeating && gap > 0 && !context.watch.stopped(),
        division,
        leanings: if gap > 0 {
            leanings(&banded, excess)
        } else {
            Vec::new()
        },
        bands: left,
        earlier_start,
        layout: None,
    }
}

/// Enough to count the terminals, as far as the bands can be held.
fn counting_precision(block: &Block) -> u32 {
    let held = (MOST_BANDS / block.chains.len()).max(1).ilog2();
    held.min(bits(block.graph.len() as i64))
}

/// One more bit about doubles the bands that are `left`, and the work on each.
fn is_worth_refining(context: &Context, banded: &Banded, left: usize) -> bool {
    let precision = banded.precision;
    precision < bits(banded.block.demand).min(context.thresholds.most_precision)
        && (precision < USUAL_PRECISION || left << precision <= CHEAP_SWEEP)
        && 2 * left <= MOST_BANDS
        && context.watch.affords(BYTES_PER_BAND * left)
}

fn leanings(banded: &Banded, excess: &[Vec<i64>]) -> Vec<Leaning> {
    let mut leanings = Vec::new();
    for ((chain, bands), excess) in banded.block.chains.iter().zip(&banded.chains).zip(excess) {
        let below = |state: i64| bands.states.partition_point(|band| band[0] < state);
        let least = |excess: &[i64]| {
            excess
                .iter()
                .copied()
                .min()
                .unwrap_or(i64::MAX)
                .min(1 << 61)
        };
        let for_upper = |state| least(&excess[..below(state)]) - least(&excess[below(state)..]);
        let cuts = below(0)..below(chain.demand + 1);
        let best_cut = cuts
            .min_by_key(|&band| excess[band])
            .map(|band| bands.states[band][0]);
        leanings.push(Leaning {
            towards: [
                [-for_upper(0), -for_upper(1)],
                [for_upper(chain.demand + 1), for_upper(chain.demand)],
            ],
            cut: best_cut.unwrap_or(0),
        });
    }
    leanings
}

impl Pass {
    /// Reads a layout from the shares, and anneals for a steady part of the node's time: that
    /// layout, or at every other node the best one.
    pub fn round(&mut self, context: &Context, node: &Node<Decided>) {
        if self.leanings.is_empty() {
            return;
        }
        let common = &node.state.common;
        let mut cycles = Cycles::new(common.block, &self.leanings);
        if context.uses(Technique::Rounding) && !context.watch.stopped() {
            let mut random = Rng::with_seed(context.options.seed ^ u64::from(node.id) << 16);
            let moves = self.bands / BANDS_A_MOVE + cycles.count();
            if node.id.is_multiple_of(2) {
                cycles.anneal(moves, [ROUNDING_HEAT, COLDEST], &mut random);
            } else {
                let mut polished = Cycles::of_draws(common.block, &common.incumbent());
                polished.anneal_quarters(moves, &mut random);
                let cost = |own: &Cycles| own.best.as_ref().map_or(f64::INFINITY, |best| best.1);
                if cost(&polished) < cost(&cycles) {
                    cycles = polished;
                }
            }
        }
        self.layout = cycles.best.map(|best| best.0);
    }

    pub fn offer_layout(&mut self, scope: &mut Scope, node: &Node<Decided>) {
        let (common, draws) = (&node.state.common, self.layout.take());
        let tree = draws.and_then(|draws| common.block.tree(scope.context.model, &draws));
        scope.offer(node.id, tree, Source::Rounding);
        *common.incumbent() = common.block.draws_in(scope.tree);
    }
}

#[derive(Default)]
pub struct ByDraws<'a>(std::marker::PhantomData<&'a Block>);

impl<'a> NodeMethod for ByDraws<'a> {
    type State = Decided<'a>;
    type Work = Pass;

    /// Nodes differ much in their work, so with fewer a thread would often wait.
    const ABREAST: u64 = NODES_A_TURN;

    fn prepare(
        context: &Context,
        journal: &mut Journal,
        node: &mut Node<Decided>,
        goal: Goal,
    ) -> Pass {
        let mut pass = take_pass(context, journal, node, goal);
        let earlier_start = pass.earlier_start.take();
        while pass.is_worth_repeating {
            pass = take_pass(context, journal, node, goal);
        }
        pass.round(context, node);
        Pass {
            earlier_start,
            ..pass
        }
    }

    fn bound(&mut self, scope: &mut Scope, node: &mut Node<Decided>, pass: &mut Pass) -> Finding {
        pass.offer_layout(scope, node);
        // An empty node may be one that fixing has emptied, so it is told of as pruned.
        Finding::MayHaveLayouts
    }

    fn branch(
        &mut self,
        scope: &Scope,
        node: &Node<Decided<'a>>,
        pass: Pass,
    ) -> Option<Branch<Decided<'a>>> {
        let ((place, last), mut decided) = (pass.division?, node.state.clone());
        if decided.common.held.load(Relaxed) > MOST_WARM_BYTES && pass.earlier_start.is_some() {
            decided.start = pass.earlier_start;
        }
        // Either way round, it is told as a load that one side has and the other has not.
        let block = decided.common.block;
        let chain = &block.chains[place];
        let (end, least, segment) = match last {
            0.. => (0, last + 1, chain.segments.first()?),
            _ => (1, chain.demand - last, chain.segments.last()?),
        };
        let children = [[least, block.demand], [-block.demand, least - 1]].map(|draws| {
            let mut child = decided.clone();
            child
                .states
                .restrict(block, Port { chain: place, end }, draws);
            child
        });
        let arc = scope.graph.arcs[segment.arcs[end] as usize];
        let labels = [arc.tail, arc.head].map(|end| scope.graph.labels[end as usize]);
        Some(Branch {
            arc,
            label: labels[1],
            origin: Origin {
                column: 0,
                up: true,
                value: 0.5,
                objective: 0.0,
            },
            counting: Some(Counting {
                step: Step::Carry {
                    node: node.id,
                    chain: place as u32,
                    end: end as u32,
                    least,
                },
                count: 1,
                subject: Some(Subject::Cables {
                    ends: labels
                        .iter()
                        .filter_map(|label| label.checked_sub(1))
                        .collect(),
                    cables: block.measure.cables(least) as u64,
                }),
            }),
            children,
        })
    }
}
