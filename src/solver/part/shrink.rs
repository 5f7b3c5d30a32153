//! Making a part smaller. Each reduction keeps the best layout, and goes into the certificate and the trace.

use super::{Part, Turn};
use crate::certificate::{Step, gaps};
use crate::error::Result;
use crate::model::{Graph, Remap, Tree};
use crate::solver::bound::{INFINITE, Lagrangian};
use crate::solver::journal::{Journal, Note};
use crate::solver::reduce::{Piece, components, contracted, dominated, forced_arcs};
use crate::solver::{Technique, fault};
use crate::trace::{Fate, Rule, Source};

impl Part {
    /// Removes arcs by reduced cost, if enough would go to be worth a new start. Returns whether it did.
    pub(super) fn fix(&mut self, journal: &mut Journal) -> Result<bool> {
        let context = journal.context;
        self.gap_at_fixing = self.gap();
        let mut lagrangian = Lagrangian::new(&self.graph);
        if !context.uses(Technique::Fixing)
            || context.watch.stopped()
            || lagrangian.evaluate(context, &self.graph, &mut self.best.multipliers)
                != Some(self.best.value)
        {
            return Ok(false);
        }
        let cutoff = self.cutoff(journal);
        let mut removed = lagrangian.fixable(context, &self.graph, &self.best.multipliers, cutoff);
        removed.retain(|&arc| !self.tree.holds(&self.graph, arc as usize));
        if removed.is_empty() || removed.len() * 15 < self.graph.arcs.len() {
            return Ok(false);
        }
        let value = context.model.scale.round_up(self.best.value);
        journal.prove_bound(
            0,
            &self.graph,
            &self.best.multipliers,
            value,
            cutoff,
            &removed,
        );
        self.proven = self.proven.max(value);
        journal.notes.push(Note::Ceiling(cutoff));
        journal.trace_fixing(0, &self.graph, Rule::ReducedCost, &removed);
        self.remove(journal, &removed)?;
        Ok(true)
    }

    /// Dominance and contraction, in turn, until they find little more.
    pub(super) fn simplify(&mut self, journal: &mut Journal) -> Result<()> {
        let context = journal.context;
        while !context.watch.stopped() {
            let size = self.graph.arcs.len();
            let forced = if context.uses(Technique::Contraction) {
                forced_arcs(&self.graph)
            } else {
                Vec::new()
            };
            if !forced.is_empty() {
                self.write_bound(journal);
                journal.prove_contraction(0, &self.graph, &forced);
                let (graph, remap) = contracted(&self.graph, &forced);
                self.move_to(graph, &remap)?;
            }
            if context.uses(Technique::Dominance) && !context.watch.stopped() {
                self.remove_dominated(journal)?;
            }
            // Rebuilding a large graph for a few arcs is not worth it.
            if (size - self.graph.arcs.len()) * 50 <= size
                && (size > 500 || size == self.graph.arcs.len())
            {
                break;
            }
        }
        Ok(())
    }

    fn remove_dominated(&mut self, journal: &mut Journal) -> Result<()> {
        let (removed, mut replacements): (Vec<u32>, Vec<u32>) =
            dominated(&self.graph).into_iter().unzip();
        if removed.is_empty() {
            return Ok(());
        }
        let mut arcs = self.tree.arcs.clone();
        for (&arc, &better) in removed
            .iter()
            .zip(&replacements)
            .filter(|(arc, _)| self.tree.holds(&self.graph, **arc as usize))
        {
            arcs[self.graph.arcs[arc as usize].head as usize] = better;
        }
        if arcs != self.tree.arcs {
            let moved = Tree::new(&self.graph, arcs)
                .filter(|moved| moved.cost <= self.tree.cost)
                .ok_or_else(|| fault("dominance made the layout worse"))?;
            journal.replace(0, &self.graph, &mut self.tree, moved, Source::Dominance);
        }
        self.write_bound(journal);
        replacements.dedup();
        journal.prove(|| Step::Dominate {
            node: 0,
            by: gaps(self.graph.ids(replacements)),
            remove: gaps(self.graph.ids(removed.iter().copied())),
        });
        journal.trace_fixing(0, &self.graph, Rule::Dominance, &removed);
        self.remove(journal, &removed)
    }

    fn remove(&mut self, journal: &mut Journal, arcs: &[u32]) -> Result<()> {
        self.write_bound(journal);
        let mut kept = vec![true; self.graph.arcs.len()];
        arcs.iter().for_each(|&arc| kept[arc as usize] = false);
        let (graph, remap) = self.graph.restricted(|arc| kept[arc]);
        self.move_to(graph, &remap)
    }

    fn move_to(&mut self, graph: Graph, remap: &Remap) -> Result<()> {
        let tree = self
            .tree
            .carried(&graph, remap, self.graph.vertices())
            .filter(|tree| tree.cost == self.tree.cost);
        self.tree = tree.ok_or_else(|| fault("a reduction changed the best layout"))?;
        self.best.multipliers =
            self.best
                .multipliers
                .carried(&self.graph, &graph, remap, self.graph.vertices());
        self.steps = self
            .steps
            .as_ref()
            .map(|steps| steps.carried(&self.graph, &graph, remap, self.graph.vertices()));
        self.estimate = remap.carry(&self.estimate, &self.graph, &graph, self.graph.vertices());
        (self.graph, self.best.value) = (graph, -INFINITE);
        Ok(())
    }

    pub(super) fn split(&mut self, journal: &mut Journal) -> Result<Option<Turn>> {
        let Some((pieces, remap)) = journal
            .context
            .uses(Technique::Components)
            .then(|| components(&self.graph))
            .flatten()
        else {
            return Ok(None);
        };
        self.write_bound(journal);
        journal.prove(|| Step::Split {
            node: 0,
            parts: pieces
                .iter()
                .map(|piece| piece.graph.labels[1..].to_vec())
                .collect(),
        });
        journal.trace_close(0, Fate::Split, self.bound, self.tree.cost);
        let part = |Piece { graph, members }| {
            let tree = self
                .tree
                .carried(&graph, &remap, members.iter().copied())
                .ok_or_else(|| fault("a split broke the best layout"))?;
            let multipliers =
                self.best
                    .multipliers
                    .carried(&self.graph, &graph, &remap, members.iter().copied());
            let share = self.share * members.len() as f64 / (self.graph.len() - 1) as f64;
            Ok(Self {
                steps: self.steps.as_ref().map(|steps| {
                    steps.carried(&self.graph, &graph, &remap, members.iter().copied())
                }),
                steps_at_recombining: self.steps_at_recombining,
                estimate: remap.carry(&self.estimate, &self.graph, &graph, members.iter().copied()),
                ..Self::new(graph, tree, multipliers, share)
            })
        };
        Ok(Some(Turn::Split {
            constant: self.graph.constant,
            pieces: pieces.into_iter().map(part).collect::<Result<_>>()?,
        }))
    }
}
