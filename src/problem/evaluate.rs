//! Checking and pricing a layout that the user gives.

use super::as_seen;
use super::{Edge, Layout, Link, Problem, Role, Trench};
use crate::collections::{Lists, Sets};
use crate::error::{Error, Result, listed, quoted};
use crate::sorting::Order;
use ordered_float::OrderedFloat;
use std::cell::LazyCell;
use std::collections::HashMap;

impl Problem {
    /// Prices the layout with a trench between each pair of names, or says what is wrong with it.
    ///
    /// Pairs may come in either direction. Of parallel edges the cheapest for its load is taken, or
    /// the shortest where a reach needs that, or those that do not cross. A tree that holds several roots is fed from the one that all its pairs lead away from, or else
    /// from the cheapest.
    pub fn evaluate<S: AsRef<str>>(
        &self,
        trenches: impl IntoIterator<Item = (S, S)>,
    ) -> Result<Layout> {
        self.evaluate_measured(trenches, &[])
    }

    /// Under limits the cheapest of parallel edges may not be the one that was meant. `weights` may
    /// give each trench's cable length and length, which tell them apart.
    pub(crate) fn evaluate_measured<S: AsRef<str>>(
        &self,
        trenches: impl IntoIterator<Item = (S, S)>,
        weights: &[[f64; 2]],
    ) -> Result<Layout> {
        let aliases = self
            .vertices()
            .iter()
            .zip(0..)
            .filter_map(|(vertex, index)| Some((vertex.alias.as_deref()?, index)));
        let names = self
            .vertices()
            .iter()
            .map(|vertex| vertex.name.as_str())
            .zip(0..);
        let index: HashMap<&str, u32> = aliases.chain(names).collect();
        let as_they_look: LazyCell<HashMap<_, u32>, _> = LazyCell::new(|| {
            let names = self.vertices().iter().map(|vertex| as_seen(&vertex.name));
            names.zip(0..).collect()
        });
        let find = |name: &str| {
            let numbered = format!("{name} (1)");
            match index.get(name).or_else(|| as_they_look.get(&as_seen(name))) {
                Some(&found) => Ok(found),
                None if index.contains_key(numbered.as_str()) => Err(Error::rejected(format!(
                    "{} is a duplicate name; say which point is meant, as in {}",
                    quoted(name),
                    quoted(&numbered)
                ))),
                None if name.starts_with("fork-") => Err(Error::rejected(format!(
                    "the site has no point {}; for a plan with proposed forks, give its JSON result and ⟦--junctions auto⟧",
                    quoted(name)
                ))),
                None => Err(Error::rejected(format!(
                    "the site has no point {}",
                    quoted(name)
                ))),
            }
        };
        let neighbours = self.network.neighbours();
        let mut trees = Sets::new(self.vertex_count());
        let mut links = Vec::new();
        for (a, b) in trenches {
            let (from, to) = (find(a.as_ref())?, find(b.as_ref())?);
            let Some(&edge) = neighbours.between(from, to).first() else {
                return Err(self.missing_edge(from, to));
            };
            if !trees.join(from, to) {
                return Err(Error::rejected(format!(
                    "the trench {} closes a cycle; remove one of its trenches",
                    self.pair(from, to)
                )));
            }
            links.push(Link { edge, from, to });
        }
        // Before it is chosen, an edge is the first between its ends.
        let stated: HashMap<u32, &[f64; 2]> = links
            .iter()
            .map(|link| link.edge)
            .zip(weights)
            .filter(|_| self.has_limits)
            .collect();
        let loads = Layout::priced(self, &self.oriented(&links, &mut trees)?);
        let with_edges_by = |measure: &dyn Fn(&Edge, u64) -> f64| {
            let routes = |trench: &Trench| {
                let rank = |&index: &u32| {
                    let edge = self.network.edge(index);
                    let is_other = stated
                        .get(&trench.link.edge)
                        .is_some_and(|&&own| own != [edge.cable, edge.length]);
                    let is_overfull = self
                        .most_cables(&edge)
                        .is_some_and(|most| trench.demand > most.into());
                    (
                        [!edge.required, is_other, is_overfull],
                        measure(&edge, trench.demand),
                    )
                };
                let between = neighbours.between(trench.link.from, trench.link.to);
                let fittest = between.iter().map(|index| rank(index).0).min();
                let fitting = between
                    .iter()
                    .filter(|index| Some(rank(index).0) == fittest);
                let route = |&edge: &u32| {
                    (
                        Link {
                            edge,
                            ..trench.link
                        },
                        rank(&edge).1,
                    )
                };
                let mut routes: Vec<_> = fitting.map(route).collect();
                routes.order_by(|a, b| a.1.total_cmp(&b.1));
                routes
            };
            let routes: Vec<_> = loads.trenches.iter().map(routes).collect();
            let has_choice = routes.iter().any(|own| own.len() > 1);
            let links = match self.scenario.limits.no_crossings && has_choice {
                true => self.kept_apart(&routes),
                false => routes.iter().map(|own| own[0].0).collect(),
            };
            let layout = Layout::priced(self, &links);
            self.check_layout(&layout).map(|()| layout)
        };
        with_edges_by(&|edge, demand| self.cost_with(edge, demand))
            .or_else(|error| with_edges_by(&|edge, _| edge.cable).map_err(|_| error))
    }

    pub(crate) fn pair(&self, a: u32, b: u32) -> String {
        format!("{} – {}", quoted(self.name(a)), quoted(self.name(b)))
    }

    fn missing_edge(&self, a: u32, b: u32) -> Error {
        let forbidden = self
            .network
            .forbidden
            .iter()
            .any(|&pair| pair == (a, b) || pair == (b, a));
        let why = if forbidden {
            "is forbidden"
        } else {
            "does not exist in the candidate graph"
        };
        Error::rejected(format!(
            "the edge {} {why}; check the names and the site's options",
            self.pair(a, b)
        ))
    }

    /// Directs every tree away from its root.
    fn oriented(&self, links: &[Link], trees: &mut Sets) -> Result<Vec<Link>> {
        let count = self.vertex_count();
        let reversed = |link: &Link| Link {
            from: link.to,
            to: link.from,
            ..*link
        };
        let leaving = Lists::new(
            count,
            links
                .iter()
                .flat_map(|link| [(link.from, *link), (link.to, reversed(link))]),
        );
        let away_from = |root: u32| {
            let mut tree = leaving.of(root).to_vec();
            let mut next = 0;
            while let Some(&link) = tree.get(next) {
                tree.extend(
                    leaving
                        .of(link.to)
                        .iter()
                        .filter(|onward| onward.to != link.from),
                );
                next += 1;
            }
            tree
        };
        let mut entered = vec![0; count];
        links.iter().for_each(|link| entered[link.to as usize] += 1);
        let mut mixed_directions = vec![false; count];
        (0..count)
            .filter(|&v| entered[v] > 1)
            .for_each(|v| mixed_directions[trees.find(v as u32) as usize] = true);
        let roots_by_tree: Vec<(u32, u32)> = self
            .network
            .roots()
            .map(|root| (trees.find(root), root))
            .collect();
        let roots_by_tree = Lists::new(count, roots_by_tree.into_iter());

        let in_layout = |v: u32| {
            let vertex = &self.vertices()[v as usize];
            (vertex.role == Role::Terminal && vertex.revenue.is_none()) || !leaving.of(v).is_empty()
        };
        let unreached: Vec<u32> = (0..count as u32)
            .filter(|&v| in_layout(v) && roots_by_tree.of(trees.find(v)).is_empty())
            .collect();
        if !unreached.is_empty() {
            let names = listed(unreached.iter().map(|&vertex| self.name(vertex)));
            return Err(Error::rejected(format!(
                "unreached: no trench leads from a root to {names}; connect them"
            )));
        }
        let mut oriented = Vec::with_capacity(links.len());
        for tree in 0..count as u32 {
            let roots = roots_by_tree.of(tree).iter().copied();
            let stated = roots
                .clone()
                .find(|&root| entered[root as usize] == 0 && !mixed_directions[tree as usize]);
            let cheapest = || {
                roots.min_by_key(|&root| {
                    let tree = Layout::priced(self, &away_from(root));
                    let fault = self.check_endpoints(&tree).and(self.check_limits(&tree));
                    (fault.is_err(), OrderedFloat(tree.cost))
                })
            };
            oriented.extend(stated.or_else(cheapest).map(away_from).unwrap_or_default());
        }
        Ok(oriented)
    }

    /// Checks a priced forest against the terminals, the required edges and all limits.
    pub(crate) fn check_layout(&self, layout: &Layout) -> Result<()> {
        let terminals = self
            .vertices()
            .iter()
            .filter(|vertex| vertex.shown_role() == Role::Terminal);
        if layout.connected + layout.left_out.len() != terminals.count() {
            return Err(Error::rejected("a terminal is unreached"));
        }
        self.check_endpoints(layout)?;
        let mut used: Vec<u32> = layout
            .trenches
            .iter()
            .map(|trench| trench.link.edge)
            .collect();
        used.sort_unstable();
        if let Some((_, edge)) = self
            .network
            .required_edges()
            .find(|(index, _)| used.binary_search(index).is_err())
        {
            return Err(Error::rejected(format!(
                "the required edge {} is missing; add it",
                self.pair(edge.from, edge.to)
            )));
        }
        match self.scenario.max_roots {
            Some(limit) if layout.roots.len() > limit as usize => Err(Error::rejected(format!(
                "it uses {} roots, but ⟦--max-roots⟧ is {limit}; join its trees or raise the limit",
                layout.roots.len()
            ))),
            _ => self.check_limits(layout),
        }
    }
}
