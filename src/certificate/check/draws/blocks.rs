//! The `blocks` step: checks that the listed blocks hang on each other by single vertices, and sets
//! up their chains and forks.

use super::chain::{Chain, Site};
use crate::certificate::BlockRecord;
use crate::certificate::check::model::CAP;
use crate::certificate::check::{Check, ensure};
use std::collections::{HashMap, HashSet};

pub(super) struct Fork {
    /// A chain, and one of its ends.
    pub ports: [(usize, usize); 3],
    pub demand: i64,
    pub price: i128,
    pub may_go_unfed: bool,
}

pub(super) struct Block {
    pub demand: i64,
    /// By chain: whether its end 0 is at no fork.
    pub starts_free: Vec<bool>,
    /// The supply comes first.
    pub chains: Vec<Chain>,
    pub forks: Vec<Fork>,
}

/// A listed chain: its vertices, and the spans between them.
struct Walk<'a> {
    vertices: Vec<u32>,
    spans: &'a [u32],
}

/// Returns the cost of the bridges, or `None` if one cannot bear its load, and the other blocks.
pub(super) fn check(site: &Site, records: &[BlockRecord]) -> Check<(Option<i128>, Vec<Block>)> {
    let mut is_member = vec![false; site.demands.len()];
    is_member[0] = true;
    let (mut listed, mut walked) = (HashSet::new(), Vec::new());
    for record in records {
        let walks = record
            .chains
            .iter()
            .map(|chain| walk(site, chain, &mut listed));
        let walks = walks.collect::<Check<Vec<Walk>>>()?;
        let members = enrol(&walks, &mut is_member)?;
        walked.push((walks, members));
    }
    for span in (0..site.span_count()).filter(|span| !listed.contains(span)) {
        let touches = site
            .ends(span)
            .is_some_and(|ends| ends.iter().any(|&end| is_member[end as usize]));
        ensure!(!touches, "span {span} is in no block");
    }

    let (mut demands, mut bridges, mut blocks) = (site.demands.clone(), Some(0), Vec::new());
    for ((walks, members), record) in walked.iter().zip(records).rev() {
        let top = walks[0].vertices[0];
        let demand = members.iter().map(|&member| demands[member as usize]).sum();
        if let [Walk { spans: [_], .. }] = walks[..] {
            ensure!(record.prices.is_empty(), "a bridge has prices");
            let bridge = Chain::new(site, &walks[0].vertices, walks[0].spans, &demands, top);
            bridges = bridges
                .zip(bridge.cost_as_bridge(site, demand))
                .map(|(sum, own)| sum + own);
        } else {
            blocks.push(Block::new(site, walks, &record.prices, &demands, demand)?);
        }
        demands[top as usize] += demand;
    }
    blocks.reverse();
    Ok((bridges, blocks))
}

fn walk<'a>(site: &Site, chain: &'a [u32], listed: &mut HashSet<u32>) -> Check<Walk<'a>> {
    ensure!(chain.len() >= 2, "a chain has no span");
    let mut vertices = vec![chain[0]];
    for &span in &chain[1..] {
        let at = vertices[vertices.len() - 1];
        let ends = site.ends(span).filter(|ends| ends.contains(&at));
        let [one, other] = ends.ok_or_else(|| format!("span {span} does not leave vertex {at}"))?;
        ensure!(listed.insert(span), "span {span} is listed twice");
        vertices.push(if at == one { other } else { one });
    }
    Ok(Walk {
        vertices,
        spans: &chain[1..],
    })
}

/// Returns the block's vertices other than its top, which must all be new.
fn enrol(walks: &[Walk], is_member: &mut [bool]) -> Check<Vec<u32>> {
    let top = walks.first().ok_or("a block has no chain")?.vertices[0];
    ensure!(
        is_member[top as usize],
        "the top {top} is in no earlier block"
    );
    let (mut ends, mut members) = (HashSet::from([top]), Vec::new());
    for Walk { vertices, .. } in walks {
        let last = vertices.len() - 1;
        members.extend(
            [vertices[0], vertices[last]]
                .into_iter()
                .filter(|&end| ends.insert(end)),
        );
        members.extend(&vertices[1..last]);
    }
    for &member in &members {
        let is_new = !std::mem::replace(&mut is_member[member as usize], true);
        ensure!(
            is_new,
            "vertex {member} is in two blocks, or within a chain and elsewhere"
        );
    }
    Ok(members)
}

impl Block {
    fn new(
        site: &Site,
        walks: &[Walk],
        prices: &[i64],
        demands: &[i64],
        demand: i64,
    ) -> Check<Self> {
        let top = walks[0].vertices[0];
        let mut chains = vec![Chain::bare(false)];
        let (mut junctions, mut places) = (vec![(top, vec![(0, 1)])], HashMap::from([(top, 0)]));
        for Walk { vertices, spans } in walks {
            for (end, vertex) in [vertices[0], vertices[spans.len()]].into_iter().enumerate() {
                let place = *places.entry(vertex).or_insert(junctions.len());
                if place == junctions.len() {
                    junctions.push((vertex, Vec::new()));
                }
                junctions[place].1.push((chains.len(), end));
            }
            chains.push(Chain::new(site, vertices, spans, demands, top));
        }
        let has_waiver = walks
            .iter()
            .flat_map(|walk| walk.spans)
            .any(|&span| site.is_waiver(span));
        let (is_open, mut starts_free) = (has_waiver && walks.len() > 1, vec![false; chains.len()]);
        if is_open {
            for (chain, end) in junctions.remove(0).1.into_iter().skip(1) {
                ensure!(end == 0, "a chain of an open block ends at its top");
                starts_free[chain] = true;
            }
        }
        ensure!(
            prices.len() == junctions.len()
                && prices
                    .iter()
                    .all(|&price| (0..=CAP).contains(&price.into())),
            "a block needs one price from 0 to 2^57 for each vertex where chains end"
        );
        ensure!(is_open || prices[0] == 0, "the price at a top is not 0");
        let mut forks = Vec::new();
        for ((vertex, ports), &price) in junctions.into_iter().zip(prices) {
            ensure!(
                ports.len() >= 3,
                "fewer than three chains end at vertex {vertex}"
            );
            let own_demand = if vertex == top {
                0
            } else {
                demands[vertex as usize]
            };
            let count = ports.len() - 2;
            for place in 0..count {
                let before = if place == 0 {
                    ports[0]
                } else {
                    (chains.len() - 1, 1)
                };
                let mut after = ports[place + 2];
                if place + 1 < count {
                    after = (chains.len(), 0);
                    chains.push(Chain::bare(true));
                }
                let fork = Fork {
                    ports: [before, ports[place + 1], after],
                    demand: if place == 0 { own_demand } else { 0 },
                    price: price.into(),
                    may_go_unfed: place == 0 && own_demand == 0,
                };
                for (chain, end) in fork.ports {
                    (chains[chain].fork_demands[end], chains[chain].prices[end]) =
                        (fork.demand, fork.price);
                }
                forks.push(fork);
            }
        }
        starts_free.resize(chains.len(), false);
        Ok(Self {
            demand,
            starts_free,
            chains,
            forks,
        })
    }
}
