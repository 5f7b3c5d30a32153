//! Required, forbidden and existing edges.

use super::{Coordinates, Site};
use crate::error::{Error, Result, bad_input, quoted};
use crate::listener::warning;
use crate::problem::{Edge, Edges, Network, Scenario};
use std::collections::{HashMap, HashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decision {
    Required,
    Forbidden,
    Existing,
}

/// A line in a file that decides the edge between two named points.
#[derive(Clone, Debug)]
pub(crate) struct DrawnDecision {
    pub decision: Decision,
    pub ends: [String; 2],
    pub parts: Vec<Vec<[f64; 2]>>,
    /// How messages name it.
    pub label: String,
    /// What it was drawn in, if it comes from another file than the points.
    pub coordinates: Option<Coordinates>,
}

impl Decision {
    pub fn named(word: &str) -> Option<Self> {
        match word.to_lowercase().as_str() {
            "required" | "require" => Some(Self::Required),
            "forbidden" | "forbid" => Some(Self::Forbidden),
            "existing" => Some(Self::Existing),
            _ => None,
        }
    }

    /// Those that the `status` of a listed edge names.
    pub fn in_status(status: &str) -> Result<Vec<Self>> {
        let mut decisions = Vec::new();
        for word in status
            .split(|letter: char| !letter.is_alphanumeric())
            .filter(|word| !word.is_empty())
        {
            match Self::named(word) {
                Some(decision) => decisions.push(decision),
                None if ["optional", "candidate", "new", "drop", "ducted"]
                    .contains(&word.to_lowercase().as_str()) => {}
                None => bad_input!(
                    "status is {}; use required, forbidden, existing or nothing",
                    quoted(word)
                ),
            }
        }
        Ok(decisions)
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Required => "required",
            Self::Forbidden => "forbidden",
            Self::Existing => "existing",
        }
    }
}

impl Site {
    /// Lists an edge with what has been decided of it.
    pub(crate) fn push_decided(&mut self, mut edge: Edge, decisions: &[Decision]) -> Result<()> {
        edge.required = decisions.contains(&Decision::Required);
        edge.existing = decisions.contains(&Decision::Existing);
        if !decisions.contains(&Decision::Forbidden) {
            return self.push_edge(edge);
        }
        if edge.required {
            let [from, to] =
                [edge.from, edge.to].map(|end| quoted(&self.points[end as usize].name));
            return Err(Error::infeasible(format!(
                "the edge {from} – {to} is both required and forbidden; drop one of the two"
            )));
        }
        self.default_root.get_or_insert(edge.from);
        self.forbidden.push((edge.from, edge.to));
        Ok(())
    }
}

/// The decisions that are given by names, with the names looked up: the site's own first.
pub(super) fn gather(
    site: &Site,
    scenario: &Scenario,
    network: &Network,
) -> Result<Vec<(Decision, u32, u32)>> {
    let options = [
        (Decision::Required, &scenario.required),
        (Decision::Forbidden, &scenario.forbidden),
        (Decision::Existing, &scenario.existing),
    ];
    let options = options
        .into_iter()
        .flat_map(|(decision, pairs)| pairs.iter().map(move |pair| (decision, pair)));
    let added = || network.vertices.iter().zip(0..).skip(site.points.len());
    let mut decided = Vec::new();
    for (decision, pair) in site
        .decisions
        .iter()
        .map(|drawn| (drawn.decision, &drawn.ends))
        .chain(options)
    {
        let find = |name: &String| {
            let found = site.resolve(name)?.or_else(|| {
                added()
                    .find(|(vertex, _)| vertex.name == *name)
                    .map(|(_, index)| index)
            });
            found.ok_or_else(|| {
                Error::input(format!(
                    "a {} edge names {}, which is no point; check its spelling",
                    decision.word(),
                    quoted(name)
                ))
            })
        };
        let (a, b) = (find(&pair[0])?, find(&pair[1])?);
        if a == b {
            bad_input!(
                "a {} edge joins {} to itself; name two points",
                decision.word(),
                quoted(&pair[0])
            );
        }
        decided.push((decision, a, b));
    }
    Ok(decided)
}

fn ordered(a: u32, b: u32) -> (u32, u32) {
    (a.min(b), a.max(b))
}

/// Marks and removes edges. `too_long` are those that `--max-edge` has ruled out.
pub(super) fn apply(
    network: &mut Network,
    decided: &[(Decision, u32, u32)],
    too_long: &[Edge],
) -> Result<()> {
    let Network {
        edges: Edges::Listed(edges),
        vertices,
        forbidden,
        ..
    } = network
    else {
        return Ok(());
    };
    let pair = |a: u32, b: u32| {
        format!(
            "{} – {}",
            quoted(&vertices[a as usize].name),
            quoted(&vertices[b as usize].name)
        )
    };
    let beyond_reach = |edge: &Edge| {
        Error::infeasible(format!(
            "the edge {} is required, but longer than ⟦--max-edge⟧; raise that to {}",
            pair(edge.from, edge.to),
            edge.cable
        ))
    };
    if let Some(edge) = too_long.iter().find(|edge| edge.required) {
        return Err(beyond_reach(edge));
    }
    let mut found: HashMap<(u32, u32), Vec<usize>> = decided
        .iter()
        .map(|&(_, a, b)| (ordered(a, b), Vec::new()))
        .collect();
    for (index, edge) in
        edges
            .iter()
            .enumerate()
            .take(if found.is_empty() { 0 } else { usize::MAX })
    {
        found
            .entry(ordered(edge.from, edge.to))
            .and_modify(|indices| indices.push(index));
    }
    let banned: HashSet<(u32, u32)> = decided
        .iter()
        .filter(|made| made.0 == Decision::Forbidden)
        .map(|&(_, a, b)| ordered(a, b))
        .collect();
    let contradiction = |a, b| {
        Error::infeasible(format!(
            "the edge {} is both required and forbidden; drop one of the two",
            pair(a, b)
        ))
    };
    for &(decision, a, b) in decided.iter().filter(|made| made.0 != Decision::Forbidden) {
        let same_pair = |from, to| ordered(from, to) == ordered(a, b);
        match (decision, &found[&ordered(a, b)][..]) {
            (Decision::Required, &[index]) => edges[index].required = true,
            (_, &[index]) => edges[index].existing = true,
            (Decision::Required, []) if forbidden.iter().any(|&(from, to)| same_pair(from, to)) => {
                return Err(contradiction(a, b));
            }
            (Decision::Required, []) => {
                let absent = || {
                    Error::infeasible(format!(
                        "the edge {} is required, but the site has no such edge or route; add it \
                         or drop the requirement",
                        pair(a, b)
                    ))
                };
                return Err(too_long
                    .iter()
                    .find(|edge| same_pair(edge.from, edge.to))
                    .map_or_else(absent, beyond_reach));
            }
            (_, []) => warning!(
                "the existing trench {} is not a candidate edge, so it is not used",
                pair(a, b)
            ),
            _ => bad_input!(
                "several edges join {}; mark the {} one in the file's `status` column",
                pair(a, b),
                decision.word()
            ),
        }
    }
    if !banned.is_empty() {
        if let Some(edge) = edges
            .iter()
            .find(|edge| edge.required && banned.contains(&ordered(edge.from, edge.to)))
        {
            return Err(contradiction(edge.from, edge.to));
        }
        edges.retain(|edge| !banned.contains(&ordered(edge.from, edge.to)));
        forbidden.extend(banned);
    }
    Ok(())
}
