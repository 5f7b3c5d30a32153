//! Lengths that no path falls short of, known from potentials with no search.
//!
//! The tolls of potentials make each arc at least as long as the potential rises along it. The
//! rises of a path add up to the terminal's own potential, since that of the source is 0. Near an
//! optimum a search finds next to nothing more.

use crate::model::{CAP, Carrier, Graph};
use crate::solver::potentials::Heights;

/// For each vertex, at most the length of its shortest path under the multipliers in hand.
#[derive(Clone)]
pub(super) struct PathBounds(Vec<i64>);

impl PathBounds {
    pub fn of(heights: &Heights) -> Self {
        let own = |(terminal, own): (u32, &Vec<_>)| height_at(own, terminal);
        Self((0..).zip(heights).map(own).collect())
    }

    pub fn at(&self, terminal: u32) -> i64 {
        self.0[terminal as usize]
    }

    /// Losing arcs makes no path cheaper. But lengths are detours, so they lose whatever the
    /// terminal's distance has gained. `None` after any other change, and where a terminal may be
    /// cut off, which only a search is sure to show.
    pub fn carried(&self, carrier: &Carrier) -> Option<Self> {
        let Carrier { old, new, .. } = *carrier;
        let is_far = |terminal: u32| new.distance[terminal as usize] == CAP;
        if !carrier.remap.only_drops_arcs || new.terminals().any(is_far) {
            return None;
        }
        let lowered = |(vertex, &least): (usize, &i64)| {
            let farther = new.distance[vertex] - old.distance[vertex];
            (least - new.cables[vertex].saturating_mul(farther)).max(0)
        };
        Some(Self(self.0.iter().enumerate().map(lowered).collect()))
    }
}

/// For each arc into the terminal, a lower bound on the shortest path that ends with it: the way to
/// its tail is no shorter than the terminal's `own` potential there.
pub(super) fn through_last_arcs(graph: &Graph, terminal: u32, own: &[(u32, i64)]) -> Vec<i64> {
    at_least(graph, terminal, height_at(own, terminal), own)
}

/// The same where only the `length` of its shortest path is known.
pub(super) fn through_last_arcs_alone(graph: &Graph, terminal: u32, length: i64) -> Vec<i64> {
    at_least(graph, terminal, length, &[])
}

fn at_least(graph: &Graph, terminal: u32, least: i64, own: &[(u32, i64)]) -> Vec<i64> {
    let cables = graph.cables[terminal as usize];
    let through = |arc: usize| {
        let hop = graph.hops[arc];
        let cable = cables.saturating_mul(hop.detour).min(2 * CAP);
        least.max(height_at(own, hop.tail) + cable)
    };
    graph.real_entering(terminal).map(through).collect()
}

pub(super) fn height_at(heights: &[(u32, i64)], vertex: u32) -> i64 {
    let place = heights.binary_search_by_key(&vertex, |&(vertex, _)| vertex);
    place.map_or(0, |place| heights[place].1)
}

#[cfg(test)]
mod tests {
    use crate::model::{CAP, Carrier, Graph, Tree};
    use crate::solver::bound::{Best, Claim, Proven};
    use crate::solver::potentials::Heights;
    use crate::solver::record::Journal;
    use crate::solver::samples::{all_layouts, optimum, random_graph, with_context};

    fn random_heights(graph: &Graph, random: &mut fastrand::Rng) -> Heights {
        let mut heights = vec![Vec::new(); graph.len()];
        for terminal in graph.terminals() {
            for vertex in graph.vertices() {
                if vertex == terminal || random.u8(..3) == 0 {
                    heights[terminal as usize].push((vertex, random.i64(1..8)));
                }
            }
        }
        heights
    }

    #[test]
    fn any_potentials_give_at_most_what_searches_do_also_after_arcs_are_lost() {
        with_context(|context| {
            let (mut equal, mut moved) = (0, 0);
            for seed in 0..1000 {
                let (graph, mut random) = (random_graph(seed), fastrand::Rng::with_seed(seed));
                let heights = random_heights(&graph, &mut random);
                let whole = Best::of_potentials(context, &graph, heights, random.i64(0..10));
                let lost = random.choose_multiple(0..graph.arcs.len() as u32, seed as usize % 4);
                let (smaller, remap) = graph.without(&lost);
                let carried = whole.carried(&Carrier::whole(&graph, &smaller, &remap));
                let searched = Best::of(context, &smaller, carried.multipliers().clone()).unwrap();
                let floored = carried.evaluated(context, &smaller).unwrap();
                assert!(floored.value() <= searched.value(), "seed {seed}");
                let is_cut_off = |vertex: u32| smaller.distance[vertex as usize] == CAP;
                if smaller.terminals().any(is_cut_off) {
                    assert_eq!(floored.value(), searched.value(), "seed {seed}");
                }
                equal += usize::from(floored.value() == searched.value());
                moved += usize::from(smaller.distance != graph.distance);
            }
            assert!(equal > 100 && moved > 100, "{equal} equal, {moved} moved");
        });
    }

    #[test]
    fn any_potentials_fix_only_arcs_of_dear_layouts() {
        with_context(|context| {
            let mut fixed = 0;
            for seed in 0..1000 {
                let (graph, mut random) = (random_graph(seed), fastrand::Rng::with_seed(seed));
                let heights = random_heights(&graph, &mut random);
                let best = Best::of_potentials(context, &graph, heights, random.i64(0..10));
                // Carried path bounds have no potentials, so fixing knows only their lengths.
                let (same, remap) = graph.without(&[]);
                let carried = best.carried(&Carrier::whole(&graph, &same, &remap));
                let best = if seed % 2 == 0 { best } else { carried };
                let mut best = best.evaluated(context, &graph).unwrap();
                assert!(best.value() <= optimum(&graph), "seed {seed}");
                let cutoff = optimum(&graph) + i128::from(random.u8(..10));
                let claim = Claim {
                    node: 0,
                    graph: &graph,
                    known: Proven::NOTHING,
                };
                let (_, removed) =
                    best.prove_and_fix(context, &mut Journal::default(), claim, cutoff, |_| {});
                for layout in all_layouts(&graph).into_iter().filter(|l| l.cost < cutoff) {
                    let layout = Tree::trimmed(&graph, layout.arcs).unwrap();
                    let is_held = |&arc: &u32| layout.holds(&graph, arc as usize);
                    assert!(!removed.iter().any(is_held), "seed {seed}");
                }
                fixed += removed.len();
            }
            assert!(fixed > 500, "only {fixed} arcs were fixed");
        });
    }
}
