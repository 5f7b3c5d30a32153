//! One straight drop from each point to the nearest street, as topotherm and DHNx make them.

use super::{Connections, Drop, Points, no_street_takes_drops};
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::site::streets::plan::{Plan, nearest_in};
use rstar::RTree;

pub(super) fn connect(plan: &mut Plan, points: &Points, watch: &Watch) -> Result<Connections> {
    let pieces = plan.index.iter().copied();
    let open = pieces.filter(|piece| !plan.line_of(piece.about).access.is_closed());
    let open = RTree::bulk_load(open.collect());
    let mut connections = Connections::default();
    for &(vertex, at) in &points.all {
        watch.poll(vertex as usize, "finding drops")?;
        let Some((_, piece)) = nearest_in(&open, at) else {
            return no_street_takes_drops();
        };
        let foot = plan.foot(piece, at);
        if !plan.obstacles.allows([at, foot]) {
            bad_input!(
                "{} has a hard obstacle or the boundary between it and the nearest street; draw a street to it, move it, or give ⟦--drops clear⟧",
                points.label(vertex)
            );
        }
        connections.drops.push(Drop {
            vertex,
            tap: plan.cut(piece, foot),
            line: vec![foot, at],
            crosses: None,
        });
    }
    Ok(connections)
}
