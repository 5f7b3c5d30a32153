//! Better layouts for a part, from what its relaxation suggests.

use super::{Part, Turn};
use crate::error::Result;
use crate::heuristics::{anneal, guided_prim};
use crate::model::{Graph, Remap, Tree};
use crate::solver::Technique;
use crate::solver::bound::Subgradient;
use crate::solver::context::Context;
use crate::solver::journal::{Journal, Note};
use crate::trace::Source;

const FEWEST_VERTICES: usize = 120;
const MOST_SWEEPS: usize = 3000;
/// Before this, the average arborescence is too noisy to say which arcs matter.
const STEPS_BEFORE_RECOMBINING: usize = 100;
const REAL_SHARE: f64 = 0.03;
const RECOMBINING_TURNS: usize = 60;

impl Part {
    /// Rounds after every run of steps. Anneals and recombines each time their number has grown by a fixed factor.
    pub(super) fn improve_layout(
        &mut self,
        journal: &mut Journal,
        steps: &Subgradient,
    ) -> Result<()> {
        let context = journal.context;
        self.round(journal, &steps.average);
        let taken = steps.pace.steps;
        if !self.is_worth_recombining(context)
            || (taken as f64) < 1.6 * self.steps_at_recombining as f64 + 20.0
        {
            return Ok(());
        }
        self.steps_at_recombining = taken;
        let mut others = vec![self.tree.clone()];
        let sweeps = (taken * self.graph.len() / 250).min(MOST_SWEEPS);
        let chain = |chain: u64| {
            anneal(
                &self.graph,
                &self.tree,
                &steps.core,
                sweeps,
                context.options.seed ^ (taken as u64) << 8 ^ chain,
                context.watch,
            )
        };
        for found in context.map(true, 0..2, chain) {
            others.extend(found.clone());
            journal.offer(0, &self.graph, &mut self.tree, found, Source::Annealing);
        }
        if taken >= STEPS_BEFORE_RECOMBINING {
            self.recombine(journal, &steps.average, &others)
        } else {
            Ok(())
        }
    }

    pub(super) fn round(&mut self, journal: &mut Journal, shares: &[f64]) {
        let context = journal.context;
        if context.uses(Technique::Rounding) && !context.watch.stopped() {
            let polish = |tree| context.polished(&self.graph, tree);
            let found = guided_prim(&self.graph, shares).map(polish);
            journal.offer(0, &self.graph, &mut self.tree, found, Source::Rounding);
        }
    }

    /// Solves the part again, for a while, on the arcs that have a real share or are in one of the `others`.
    pub(super) fn recombine(
        &mut self,
        journal: &mut Journal,
        shares: &[f64],
        others: &[Tree],
    ) -> Result<()> {
        let keep = |arc: usize| {
            shares[arc] > REAL_SHARE || others.iter().any(|other| other.holds(&self.graph, arc))
        };
        let sparse = self
            .is_worth_recombining(journal.context)
            .then(|| self.within(keep))
            .flatten();
        let Some((graph, remap, start)) =
            sparse.filter(|sparse| 3 * sparse.0.arcs.len() < 2 * self.graph.arcs.len())
        else {
            return Ok(());
        };
        let nested = journal.context.nested();
        let multipliers =
            self.best
                .multipliers
                .carried(&self.graph, &graph, &remap, self.graph.vertices());
        let steps = Some(Subgradient::new(&nested, &graph, multipliers.clone()));
        let mut parts = vec![Self {
            steps,
            ..Self::new(graph, start, multipliers, self.share)
        }];
        let mut ids = self.ids(&nested);
        for _ in (0..RECOMBINING_TURNS).take_while(|_| !nested.watch.stopped()) {
            let turns = nested.map(parts.len() > 1, std::mem::take(&mut parts), |mut part| {
                let mut journal = Journal::new(&nested, 0);
                (part.take_turn(&mut journal, 2), part, journal.notes)
            });
            for (turn, part, notes) in turns {
                match turn? {
                    Turn::Again => parts.push(part),
                    Turn::Closed => {}
                    Turn::Split { pieces, .. } => parts.extend(pieces),
                }
                for note in notes {
                    if let Note::Layout { arcs, .. } = note {
                        arcs.into_iter()
                            .for_each(|(label, id)| ids[label as usize] = id);
                    }
                }
            }
        }
        journal.offer(
            0,
            &self.graph,
            &mut self.tree,
            Tree::from_ids(&self.graph, &ids),
            Source::Recombination,
        );
        Ok(())
    }

    /// A small part is solved as soon by the search itself.
    fn is_worth_recombining(&self, context: &Context) -> bool {
        context.uses(Technique::Recombination)
            && !context.nested
            && self.graph.len() >= FEWEST_VERTICES
            && !context.watch.stopped()
    }

    /// The graph of the arcs that `keep` accepts and those of the best layout, with that layout.
    fn within(&self, keep: impl Fn(usize) -> bool) -> Option<(Graph, Remap, Tree)> {
        let (graph, remap) = self
            .graph
            .restricted(|arc| keep(arc) || self.tree.holds(&self.graph, arc));
        let tree = self.tree.carried(&graph, &remap, self.graph.vertices())?;
        Some((graph, remap, tree))
    }

    /// The best layout, as arc ids by label.
    fn ids(&self, context: &Context) -> Vec<u32> {
        let mut ids = vec![0; context.model.problem.vertex_count() + 1];
        self.tree.write_ids(&self.graph, &mut ids);
        ids
    }
}
