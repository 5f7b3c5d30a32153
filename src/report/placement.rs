//! Positions for a graph that has none.

use crate::collections::Lists;
use crate::problem::Position;
use crate::sorting::Order;
use nalgebra::Vector2;

/// Larger graphs are drawn as their tree alone.
const MOST_RELAXED: usize = 150;

/// Draws the tree of `(parent, child)` pairs in rings; a small graph is then relaxed so that
/// distances on the page follow the number of `edges` between points.
pub(super) fn placed(count: usize, tree: &[[u32; 2]], edges: &[[u32; 2]]) -> Vec<Position> {
    let mut positions = in_rings(count, tree);
    let all: Vec<[u32; 2]> = [tree, edges].concat();
    if count <= 12 && 4 * edges.len() > count * count {
        let mut order: Vec<usize> = (0..count).collect();
        order.order_by(|&a, &b| {
            positions[a]
                .y
                .atan2(positions[a].x)
                .total_cmp(&positions[b].y.atan2(positions[b].x))
        });
        for (place, vertex) in order.into_iter().enumerate() {
            positions[vertex] = on_circle(1.0, place as f64 / count as f64);
        }
    } else if count <= MOST_RELAXED {
        relax(
            &mut positions,
            if all.len() <= 4 * count { &all } else { tree },
        );
    }
    positions
}

fn on_circle(radius: f64, turn: f64) -> Position {
    let (sine, cosine) = (std::f64::consts::TAU * turn).sin_cos();
    Position::new(radius * cosine, radius * sine)
}

/// Breadth first from `starts`: each vertex reached, with the one before it.
fn walk(next: &Lists<u32>, count: usize, starts: &[u32]) -> Vec<(usize, Option<usize>)> {
    let mut seen = vec![false; count];
    starts.iter().for_each(|&start| seen[start as usize] = true);
    let mut order: Vec<(usize, Option<usize>)> =
        starts.iter().map(|&start| (start as usize, None)).collect();
    let mut done = 0;
    while let Some(&(vertex, _)) = order.get(done) {
        let fresh = next
            .of(vertex as u32)
            .iter()
            .filter(|&&onward| !std::mem::replace(&mut seen[onward as usize], true));
        order.extend(fresh.map(|&onward| (onward as usize, Some(vertex))));
        done += 1;
    }
    order
}

/// Each subtree gets a wedge in proportion to its size. Vertices outside the tree go around it.
fn in_rings(count: usize, tree: &[[u32; 2]]) -> Vec<Position> {
    let mut is_top = vec![false; count];
    tree.iter()
        .for_each(|&[parent, _]| is_top[parent as usize] = true);
    tree.iter()
        .for_each(|&[_, child]| is_top[child as usize] = false);
    let tops: Vec<u32> = (0..count as u32)
        .filter(|&vertex| is_top[vertex as usize])
        .collect();
    let order = walk(
        &Lists::new(count, tree.iter().map(|&[parent, child]| (parent, child))),
        count,
        &tops,
    );
    let mut leaves = vec![0.0f64; count];
    for &(vertex, parent) in order.iter().rev() {
        leaves[vertex] = leaves[vertex].max(1.0);
        parent.inspect(|&parent| leaves[parent] += leaves[vertex]);
    }
    let all: f64 = tops.iter().map(|&top| leaves[top as usize]).sum();
    let (mut depth, mut cursor, mut outer_cursor) = (vec![0.0; count], vec![0.0; count], 0.0);
    let mut positions = vec![None; count];
    for &(vertex, parent) in &order {
        let start = parent.map_or(&mut outer_cursor, |parent| &mut cursor[parent]);
        *start += leaves[vertex];
        cursor[vertex] = *start - leaves[vertex];
        depth[vertex] = parent.map_or(f64::from(tops.len() > 1), |parent| depth[parent] + 1.0);
        positions[vertex] = Some(on_circle(
            depth[vertex],
            (cursor[vertex] + leaves[vertex] / 2.0) / all,
        ));
    }
    let rim = depth.iter().copied().fold(0.0, f64::max) + 1.0;
    positions
        .into_iter()
        .zip(0..)
        .map(|(at, index)| at.unwrap_or_else(|| on_circle(rim, f64::from(index) / count as f64)))
        .collect()
}

/// Stress majorisation, one vertex at a time.
fn relax(positions: &mut [Position], edges: &[[u32; 2]]) {
    let count = positions.len();
    let next = Lists::new(count, edges.iter().flat_map(|&[a, b]| [(a, b), (b, a)]));
    let hops_from = |start: u32| {
        let mut hops = vec![0.0; count];
        walk(&next, count, &[start])
            .into_iter()
            .for_each(|(vertex, before)| {
                hops[vertex] = before.map_or(0.0, |before| hops[before] + 1.0)
            });
        hops
    };
    let hops: Vec<Vec<f64>> = (0..count as u32).map(hops_from).collect();
    for (vertex, hops) in std::iter::repeat_n(hops.iter().enumerate(), 60).flatten() {
        let (mut sum, mut weight) = (Vector2::zeros(), 0.0);
        for (other, &wanted) in positions
            .iter()
            .zip(hops)
            .filter(|(_, wanted)| **wanted > 0.0)
        {
            let away = (positions[vertex] - other)
                .try_normalize(1e-9)
                .unwrap_or_else(|| on_circle(1.0, vertex as f64 * 0.618).coords);
            sum += (other.coords + away * wanted) / (wanted * wanted);
            weight += 1.0 / (wanted * wanted);
        }
        if weight > 0.0 {
            positions[vertex] = (sum / weight).into();
        }
    }
}
