//! Better layouts by small exact searches: most of the best layout stays, and the rest is free.
//! This is large neighbourhood search (Shaw, 1998). It moves many vertices at once, which annealing
//! cannot where every feeder is full.

use super::node::{ByLoads, Decided, Purpose};
use super::{Choices, Column, Kept};
use crate::collections::Queue;
use crate::model::{Kind, Tree};
use crate::solver::bound::Proven;
use crate::solver::context::Context;
use crate::solver::record::Journal;
use crate::solver::search::{Node, Scope, Search};
use crate::solver::tuning::limited::{ADAPTATION, FREED_AT_FIRST, HEURISTIC_SHARE, NESTED_NODES};
use crate::solver::tuning::parallel::HEURISTICS_ABREAST;
use crate::trace::Source;

pub struct Neighbourhoods {
    random: fastrand::Rng,
    /// How many vertices a search frees. It grows while searches finish.
    freed: f64,
    /// The work that the search itself must do before the next, in nodes and cuts.
    waiting: u64,
    failures: u32,
}

impl Neighbourhoods {
    pub fn new(seed: u64) -> Self {
        Self {
            random: fastrand::Rng::with_seed(seed),
            freed: FREED_AT_FIRST,
            waiting: 0,
            failures: 0,
        }
    }

    /// After a turn of the search itself: searches until one fails. They wait longer after each
    /// failure in a row.
    pub fn search_if_due(&mut self, scope: &mut Scope, method: &ByLoads) {
        let work = scope.journal.nodes + scope.journal.cuts;
        self.waiting = self.waiting.saturating_sub(work);
        let Some(root) = method.root.as_ref().filter(|_| self.waiting == 0) else {
            return;
        };
        let mut spent = 0;
        while !scope.context.watch.stopped() {
            let (found, own_work) = self.search(scope.context, root, &method.latest, scope.tree);
            spent += own_work;
            if found.cost >= scope.tree.cost {
                self.failures += 1;
                self.waiting = (spent as f64 * f64::from(self.failures) / HEURISTIC_SHARE) as u64;
                return;
            }
            self.failures = 0;
            scope.offer(0, Some(found), Source::Recombination);
        }
    }

    /// Searches among the columns that the `root` has left. `point` has the arcs of an LP's
    /// solution. Returns the best layout that it found, and its work in nodes and cuts.
    fn search(
        &mut self,
        context: &Context,
        root: &Decided,
        point: &[(u32, f64)],
        best: &Tree,
    ) -> (Tree, u64) {
        let (choices, graph) = (&root.choices, &root.choices.graph);
        let numbers = root.kept.numbers();
        let columns = choices.numbering.columns(graph, &numbers);
        let mut all_kept = Vec::new();
        for turn in 0..HEURISTICS_ABREAST {
            // Every other search mixes the layout with the point, in place of freeing all in a region.
            let is_mixing = turn % 2 == 0;
            let is_free = self.region(
                choices,
                if is_mixing {
                    2.0 * self.freed
                } else {
                    self.freed
                } as usize,
            );
            let mut is_liked = vec![false; graph.arcs.len()];
            let of_point = point
                .iter()
                .map(|entry| entry.0)
                .filter(|&arc| is_free[graph.arcs[arc as usize].head as usize]);
            for arc in best.arcs[1..].iter().copied().chain(of_point) {
                is_liked[arc as usize] = true;
                is_liked[choices.reverse[arc as usize] as usize] = true;
            }
            let is_kept = |column: &Column| {
                let is_within =
                    || !is_mixing && is_free[column.tail as usize] && is_free[column.head as usize];
                column.kind != Kind::Trench || is_liked[column.arc as usize] || is_within()
            };
            let kept = numbers.iter().zip(&columns).filter(|own| is_kept(own.1));
            all_kept.push(Kept::new(&kept.map(|own| *own.0).collect::<Vec<_>>()));
        }
        let searched = context.threads.map(true, all_kept, |kept| {
            let state = Decided::root(choices, Purpose::Layout, kept, root.start.afresh());
            let mut search = Search::new(ByLoads::default(), Node::root(Proven::NOTHING, state));
            let (mut journal, mut tree) = (Journal::default(), best.clone());
            let mut scope = Scope::whole(context, &mut journal, graph, &mut tree);
            search.explore(&mut scope, NESTED_NODES);
            (tree, journal.nodes + journal.cuts + 1, search.is_finished())
        });
        let (mut found, mut all_work) = (best.clone(), 0);
        for (tree, work, is_finished) in searched {
            self.freed *= if is_finished {
                ADAPTATION
            } else {
                ADAPTATION.powi(-2)
            };
            self.freed = self.freed.clamp(
                FREED_AT_FIRST / 2.0,
                graph.len().max(FREED_AT_FIRST as usize) as f64,
            );
            all_work += work;
            if tree.cost < found.cost {
                found = tree;
            }
        }
        (found, all_work)
    }

    /// The roots, and about `count` vertices near a random one.
    fn region(&mut self, choices: &Choices, count: usize) -> Vec<bool> {
        let graph = &choices.graph;
        let mut is_free = choices.roots();
        let (mut queue, mut freed) = (Queue::new(graph.len()), 0);
        queue.offer(self.random.u32(graph.vertices()), 0);
        while let Some((distance, vertex)) = queue.pop().filter(|_| freed < count) {
            freed += usize::from(!std::mem::replace(&mut is_free[vertex as usize], true));
            for arc in graph
                .out_arcs
                .of(vertex)
                .iter()
                .map(|&arc| &graph.arcs[arc as usize])
            {
                if !is_free[arc.head as usize] {
                    queue.offer(arc.head, distance + arc.cable.max(1));
                }
            }
        }
        is_free
    }
}
