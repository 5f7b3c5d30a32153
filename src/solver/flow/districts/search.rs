//! Searching the districts of a part side by side, and gathering what they prove.
//!
//! A layout of the part costs at least its cost in one district plus the bounds of the others. So
//! each district has a cutoff that falls as the others gain. Its search stops short of that, once
//! it has nearly closed its own gap, and the nodes that are still open hold all that a better layout
//! can use of it. The part loses the rest of its arcs, which are most, and goes on as usual.

use super::District;
use crate::certificate::{Step, gaps, stored};
use crate::error::Result;
use crate::model::{Graph, Tree};
use crate::solver::bound::{INFINITE, ProofLog, Proven, gathered};
use crate::solver::context::Context;
use crate::solver::flow::by_steps::BySteps;
use crate::solver::flow::layouts::recombine;
use crate::solver::flow::part::Part;
use crate::solver::flow::primal_dual::PrimalDual;
use crate::solver::record::Journal;
use crate::solver::search::{Aim, Goal, NodeMethod, Scope, Search};
use crate::solver::tuning::districts::{LAYOUTS_A_MERGE, MARGIN, MARGINS_ABOVE};
use crate::trace::{Rule, Source};

pub struct DistrictSearch {
    searches: Vec<OneSearch>,
    /// The part's gap when they began.
    first_gap: i128,
    /// Whether the open nodes are getting their last fixing.
    is_settling: bool,
    /// The roundings of the latest nodes, as layouts of the part.
    layouts: Vec<Tree>,
}

struct OneSearch {
    district: District,
    search: Search<BySteps>,
    /// Its own best layout, which may be no piece of any layout of the part.
    tree: Tree,
    /// The lowest that its nodes have had.
    cutoff: i128,
}

impl DistrictSearch {
    /// `None` unless the part falls into several districts.
    pub fn new(
        context: &Context,
        journal: &mut Journal,
        part: &mut Part,
        method: &PrimalDual,
    ) -> Option<Self> {
        let (multipliers, groups) = (part.best.multipliers(), part.groups.as_deref());
        let drawn = super::draw(
            context,
            &part.graph,
            &part.tree,
            method,
            multipliers,
            groups,
        )?;
        let searches = context.threads.map(true, drawn, |(district, tolls)| {
            let tree = district.projected(&part.tree)?;
            let method = method.carried(&district.carrier(&part.graph));
            Some(OneSearch {
                search: BySteps::of_district(&district.graph, &tree, tolls, method),
                district,
                tree,
                cutoff: INFINITE,
            })
        });
        let searches: Vec<OneSearch> = searches.into_iter().collect::<Option<_>>()?;

        part.write_bound(context, journal);
        let districts = || searches.iter().map(|own| &own.district);
        journal.prove(|| Step::Share {
            node: 0,
            districts: districts().map(|own| own.record(&part.graph)).collect(),
        });
        journal.open_districts(districts().map(|own| own.labels(&part.graph)).collect());
        part.log(
            context,
            journal,
            format_args!("{} districts", searches.len()),
        );
        Some(Self {
            searches,
            first_gap: part.gap(),
            is_settling: false,
            layouts: Vec::new(),
        })
    }

    /// Solves up to `nodes` nodes below the districts' roots. Returns whether there is more to do.
    pub fn take_turn(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        part: &mut Part,
        nodes: u64,
    ) -> Result<bool> {
        if self.bound(context, part).reaches(part.goal(context).cutoff) {
            return Ok(false);
        }
        let aims = self.aims(context, part);
        let mut searches = self.searches.iter().zip(&aims);
        if searches.all(|(own, &aim)| own.search.nodes_to_solve(aim) == 0) {
            if self.is_settling {
                return Ok(false);
            }
            self.is_settling = true;
            for own in &mut self.searches {
                own.search.take_up_again();
            }
            return Ok(true);
        }
        self.explore(context, journal, part, aims, nodes);
        journal.announce(self.bound(context, part));
        self.seek_layouts(context, journal, part)?;
        Ok(true)
    }

    fn aims(&self, context: &Context, part: &Part) -> Vec<Aim> {
        let margin = (MARGIN * self.first_gap as f64) as i128;
        let aim = |(own, cutoff): (&OneSearch, i128)| {
            let cutoff = cutoff.min(own.cutoff);
            Aim {
                goal: Goal {
                    cost: cutoff.min(own.tree.cost + MARGINS_ABOVE * margin),
                    cutoff,
                },
                enough: own.tree.cost - margin,
                is_last: self.is_settling,
            }
        };
        let cutoffs = self.cutoffs(context, part);
        self.searches.iter().zip(cutoffs).map(aim).collect()
    }

    /// For each district, the cost at which it and the bounds of the others reach the part's cutoff.
    fn cutoffs(&self, context: &Context, part: &Part) -> Vec<i128> {
        let bounds: Vec<Proven> = self.searches.iter().map(OneSearch::bound).collect();
        if bounds.contains(&Proven::NOTHING) {
            return vec![INFINITE; bounds.len()];
        }
        let together = part.graph.constant + bounds.iter().map(|bound| bound.get()).sum::<i128>();
        let missing = context.scale.least_reaching(part.goal(context).cutoff) - together;
        let cutoff = |bound: &Proven| (bound.get() + missing).min(INFINITE);
        bounds.iter().map(cutoff).collect()
    }

    fn bound(&self, context: &Context, part: &Part) -> Proven {
        let bounds = self.searches.iter().map(OneSearch::bound);
        gathered(context, &part.graph, bounds)
    }

    fn explore(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        part: &Part,
        aims: Vec<Aim>,
        mut nodes: u64,
    ) {
        let mut turns = Vec::new();
        for (own, aim) in self.searches.iter_mut().zip(aims) {
            let mut count = own.search.nodes_to_solve(aim).min(BySteps::ABREAST);
            // No district has a cutoff until all roots are solved, so those never wait.
            if own.search.has_begun() {
                count = count.min(nodes);
                nodes -= count;
            }
            own.cutoff = aim.goal.cutoff;
            turns.push((own.journal(journal, part), own, aim, count));
        }
        let in_district = &context.of_district();
        let journals = context
            .threads
            .map(true, turns, |(mut journal, own, aim, count)| {
                let mut scope = Scope {
                    context: in_district,
                    journal: &mut journal,
                    graph: &own.district.graph,
                    tree: &mut own.tree,
                    weight: 0.0,
                };
                own.search.explore_towards(&mut scope, aim, count);
                journal
            });
        for (number, own_journal) in journals.into_iter().enumerate() {
            journal.append_district(number, own_journal);
        }
    }

    /// Tries the roundings of each district's nodes in the part's layout, and the other way round.
    fn seek_layouts(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        part: &mut Part,
    ) -> Result<()> {
        for own in &mut self.searches {
            for layout in own.search.method_mut().take_layouts() {
                let found = own.district.spliced(&part.graph, &part.tree, &layout);
                self.layouts.extend(found.clone());
                part.offer(journal, found, Source::Rounding);
            }
        }
        if self.layouts.len() >= LAYOUTS_A_MERGE {
            recombine::merge(context, journal, part, &std::mem::take(&mut self.layouts))?;
        }
        for own in &mut self.searches {
            if let Some(projected) = own.district.projected(&part.tree)
                && projected.cost < own.tree.cost
            {
                own.tree = projected;
            }
        }
        Ok(())
    }

    /// Ends the searches, and gives the part their bound. Returns the arcs that it can do without.
    pub fn gather(self, context: &Context, journal: &mut Journal, part: &mut Part) -> Vec<u32> {
        let (bound, cutoff) = (self.bound(context, part), part.goal(context).cutoff);
        let mut removed = Vec::new();
        if bound > Proven::NOTHING && !bound.reaches(cutoff) {
            for (own, cutoff) in self.searches.iter().zip(self.cutoffs(context, part)) {
                removed.extend(own.lost_arcs(&part.graph, cutoff));
            }
            removed.retain(|&arc| !part.tree.holds(&part.graph, arc as usize));
        }
        let layouts = self.searches.iter().map(|own| (&own.district, &own.tree));
        part.groups = Some(super::regrouped(&part.graph, &Vec::from_iter(layouts)).into());

        for (number, own) in self.searches.into_iter().enumerate() {
            let mut own_journal = own.journal(journal, part);
            own.search.hand_over(&mut own_journal, own.tree.cost);
            journal.append_district(number, own_journal);
        }
        journal.prove(|| Step::Gather {
            node: 0,
            cutoff: stored(cutoff),
            remove: gaps(part.graph.ids(&removed)),
        });
        if !removed.is_empty() {
            journal.note_ceiling(cutoff);
        }
        part.take_written_bound(journal, bound, Source::Districts);
        journal.trace_fixing(0, &part.graph, Rule::Districts, &removed);
        removed
    }
}

impl OneSearch {
    /// Its nodes have lost only layouts that reach the cutoff.
    fn bound(&self) -> Proven {
        self.search.bound().at_most(self.cutoff)
    }

    fn journal(&self, of_part: &Journal, part: &Part) -> Journal {
        of_part.of_district(part.tree.cost - self.tree.cost)
    }

    /// The arcs of the `whole` with which the district costs `cutoff` or more: those into its own
    /// terminals that no open node has. A junction may serve a neighbour alone, so its arcs stay.
    fn lost_arcs(&self, whole: &Graph, cutoff: i128) -> Vec<u32> {
        let of_the_rest = self.search.closed_bound().at_most(self.cutoff);
        if !of_the_rest.reaches(cutoff) {
            return Vec::new();
        }
        let (open_ids, mut lost) = (BySteps::open_arc_ids(&self.search), Vec::new());
        for vertex in self.district.own_vertices() {
            if whole.is_terminal(vertex) {
                let is_lost = |&arc: &usize| !open_ids.contains(&whole.arcs[arc].id);
                lost.extend(whole.entering(vertex).filter(is_lost).map(|arc| arc as u32));
            }
        }
        lost
    }
}
