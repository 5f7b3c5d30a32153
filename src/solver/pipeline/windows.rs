//! Improving a large layout one window at a time (POPMUSIC: Taillard and Voss, 2002).
//!
//! Outside the window every vertex keeps its trench. Contraction then leaves a problem of the
//! window's size, in which each branch beyond it is one terminal with many cables.

use super::nested::solved_again;
use super::part::Part;
use super::stages::Stage;
use crate::error::Result;
use crate::model::{Carrier, Graph, Tree};
use crate::solver::bound::Multipliers;
use crate::solver::context::Context;

use crate::solver::tuning::layouts::*;

/// Covers the graph once with windows of this `size`. Within them, the arcs that are `usable` may
/// be dug.
pub fn sweep(
    context: &Context,
    graph: &Graph,
    mut layout: Tree,
    usable: &[bool],
    size: usize,
    seed: u64,
) -> Result<Tree> {
    let mut centres: Vec<u32> = graph.vertices().collect();
    fastrand::Rng::with_seed(seed).shuffle(&mut centres);
    let mut is_covered = vec![false; graph.len()];
    let mut windows = Vec::new();
    for centre in centres {
        if !is_covered[centre as usize] {
            let window = around(graph, usable, centre, size);
            for &vertex in &window[..(window.len() as f64 * WINDOW_COVER).ceil() as usize] {
                is_covered[vertex as usize] = true;
            }
            windows.push(window);
        }
    }
    while !windows.is_empty() && !context.watch.stopped() {
        let before = layout.clone();
        let batch = take_disjoint(&mut windows, graph.len());
        let solve = |window: Vec<u32>| improved(context, graph, &before, usable, &window);
        for found in context.map(true, batch, solve) {
            let Some(found) = found? else { continue };
            // Two changes may spoil each other, and then the later is dropped.
            let mut arcs = layout.arcs.clone();
            for (vertex, arc) in arcs.iter_mut().enumerate() {
                if found.arcs[vertex] != before.arcs[vertex] {
                    *arc = found.arcs[vertex];
                }
            }
            if let Some(merged) = Tree::trimmed(graph, arcs)
                && merged.cost < layout.cost
            {
                layout = merged;
            }
        }
    }
    Ok(layout)
}

/// The vertices that are fewest arcs from the centre, nearest first.
fn around(graph: &Graph, usable: &[bool], centre: u32, size: usize) -> Vec<u32> {
    let mut is_in = vec![false; graph.len()];
    (is_in[0], is_in[centre as usize]) = (true, true);
    let mut window = vec![centre];
    let mut next = 0;
    while next < window.len() && window.len() < size {
        let vertex = window[next];
        let leaving = graph.out_arcs.of(vertex).iter().map(|&arc| arc as usize);
        for arc in graph
            .entering(vertex)
            .chain(leaving)
            .filter(|&arc| usable[arc])
        {
            let other = graph.arcs[arc].tail ^ graph.arcs[arc].head ^ vertex;
            if window.len() < size && !std::mem::replace(&mut is_in[other as usize], true) {
                window.push(other);
            }
        }
        next += 1;
    }
    window
}

/// Takes out a few windows that share no vertex.
fn take_disjoint(windows: &mut Vec<Vec<u32>>, vertex_count: usize) -> Vec<Vec<u32>> {
    let mut is_taken = vec![false; vertex_count];
    let mut batch = Vec::new();
    for window in std::mem::take(windows) {
        if batch.len() < WINDOWS_ABREAST && window.iter().all(|&vertex| !is_taken[vertex as usize])
        {
            for &vertex in &window {
                is_taken[vertex as usize] = true;
            }
            batch.push(window);
        } else {
            windows.push(window);
        }
    }
    batch
}

fn improved(
    context: &Context,
    graph: &Graph,
    layout: &Tree,
    usable: &[bool],
    window: &[u32],
) -> Result<Option<Tree>> {
    let mut is_kept = vec![false; graph.arcs.len()];
    for &arc in &layout.arcs[1..] {
        is_kept[arc as usize] = true;
    }
    for arc in window.iter().flat_map(|&vertex| graph.entering(vertex)) {
        is_kept[arc] |= usable[arc];
    }
    let (sparse, remap) = graph.restricted(|arc| is_kept[arc]);
    let Some(tree) = layout.carried(&Carrier::whole(graph, &sparse, &remap)) else {
        return Ok(None);
    };
    let multipliers = Multipliers::zero(&sparse);
    let part = Part::new(sparse, tree, multipliers, 1.0);
    solved_again(context, graph, part, Stage::Start, WINDOW_LAPS)
}
