//! Steps on dead ends: the arcs that lead back out of them, and the terminals that pay together.

use super::model::{Arc, CAP, Graph, Kind, ids};
use super::paths::cable_distances;
use super::{Check, ensure};
use std::collections::HashMap;

/// Removes, one after another, arcs that lead back to the only neighbour that feeds their tail.
pub(super) fn oriented(mut graph: Graph, listed: &[u32]) -> Check<Graph> {
    let (mut ways_in, mut between) = (vec![0; graph.vertices.len()], HashMap::new());
    for arc in graph.arcs.iter().filter(|arc| arc.kind != Kind::Unused) {
        ways_in[arc.head as usize] += 1;
        *between.entry((arc.tail, arc.head)).or_insert(0) += 1;
    }
    let mut is_alive = vec![true; graph.arcs.len()];
    for &id in listed {
        let index = graph.find_arc(id.into())?;
        let Arc { tail, head, .. } = graph.arcs[index];
        let from_head = between.get(&(head, tail)).copied().unwrap_or(0);
        ensure!(
            is_alive[index] && tail != 0 && ways_in[tail as usize] == from_head,
            "arc {id} does not lead back to the only way into its tail"
        );
        is_alive[index] = false;
        ways_in[head as usize] -= 1;
        *between.entry((tail, head)).or_insert(1) -= 1;
    }
    let mut is_alive = is_alive.into_iter();
    graph.arcs.retain(|_| is_alive.next() == Some(true));
    Ok(graph)
}

/// A listed vertex of a `prune` step.
#[derive(Clone, Copy, Default)]
struct Member {
    is_listed: bool,
    is_merged: bool,
    is_dropped: bool,
    /// Its two arcs in.
    way: usize,
    unused: usize,
    /// The first vertex above it that is not listed, and the cable from there.
    foot: usize,
    depth: i128,
    top: usize,
    /// With those of its group below it.
    gain: i128,
    cables: i128,
}

impl Member {
    /// Whether it pays for a cable to the foot at least as dear as the `other` does.
    fn outlasts(&self, other: &Self) -> bool {
        let ratio = |own: &Self| {
            if own.gain > 0 {
                (own.gain, own.cables)
            } else {
                (0, 1)
            }
        };
        ratio(self).0 * ratio(other).1 >= ratio(other).0 * ratio(self).1
    }
}

/// Makes one vertex of each group, and cuts off those that never pay.
pub(super) fn pruned(
    mut graph: Graph,
    numbers: &[u32],
    merged: &[u32],
    dropped: &[u32],
) -> Check<Graph> {
    let (order, mut members) = dead_ends(&graph, numbers)?;
    for (set, is_merged) in [(merged, true), (dropped, false)] {
        for number in ids(set)? {
            let member =
                &mut members[graph.find_vertex(number.try_into().unwrap_or(u32::MAX))? as usize];
            ensure!(
                member.is_listed && !member.is_merged,
                "vertex {number} is not listed, or is both merged and dropped"
            );
            (member.is_merged, member.is_dropped) = (is_merged, !is_merged);
        }
    }
    form_groups(&graph, &order, &mut members)?;
    check_ratios(&graph, &order, &members)?;

    for &vertex in order.iter().filter(|&&vertex| members[vertex].is_merged) {
        let (member, cables) = (members[vertex], graph.vertices[vertex].1);
        let top = members[member.top];
        let cost = graph.arcs[member.way].trench + cables * (member.depth - top.depth);
        graph.constant += cost;
        graph.arcs[top.unused].trench += graph.arcs[member.unused].trench - cost;
    }
    let (mut vertices, mut places) = (Vec::new(), Vec::new());
    for (&(number, cables), member) in graph.vertices.iter().zip(&members) {
        places.push(vertices.len() as u32);
        if !member.is_merged {
            vertices.push((
                number,
                if member.is_listed {
                    member.cables
                } else {
                    cables
                },
            ));
        }
    }
    let mut arcs = Vec::new();
    for mut arc in graph.arcs {
        let (tail, head) = (members[arc.tail as usize], members[arc.head as usize]);
        if head.is_merged || (head.is_dropped && arc.kind != Kind::Unused) {
            continue;
        }
        if tail.is_merged {
            arc.cable += tail.depth - members[tail.top].depth;
            arc.tail = tail.top as u32;
        }
        ensure!(
            arc.kind != Kind::Unused || arc.trench <= CAP,
            "the revenue of a group grows beyond 2^57"
        );
        arcs.push(Arc {
            tail: places[arc.tail as usize],
            head: places[arc.head as usize],
            ..arc
        });
    }
    Ok(Graph {
        vertices,
        arcs,
        ..graph
    })
}

/// The listed vertices, which must each come after all that they lead to.
fn dead_ends(graph: &Graph, numbers: &[u32]) -> Check<(Vec<usize>, Vec<Member>)> {
    let (entering, leaving) = (graph.by_end(|arc| arc.head), graph.by_end(|arc| arc.tail));
    let unused_arcs = graph.unused_arcs();
    let (mut order, mut members) = (Vec::new(), vec![Member::default(); graph.vertices.len()]);
    for &number in numbers {
        let vertex = graph.find_vertex(number)? as usize;
        let (&[way], Some(unused)) = (&entering[vertex][..], unused_arcs[vertex]) else {
            return Err(format!(
                "vertex {number} is needed, or has not just one way in"
            ));
        };
        let is_listed = |&arc: &usize| members[graph.arcs[arc].head as usize].is_listed;
        ensure!(
            graph.arcs[way].kind == Kind::Trench
                && graph.arcs[way].trench >= 0
                && !members[vertex].is_listed
                && leaving[vertex].iter().all(is_listed),
            "vertex {number} is in no dead end, or is out of its turn"
        );
        members[vertex] = Member {
            is_listed: true,
            way,
            unused,
            ..Member::default()
        };
        order.push(vertex);
    }
    Ok((order, members))
}

fn form_groups(graph: &Graph, order: &[usize], members: &mut [Member]) -> Check<()> {
    for &vertex in order.iter().rev() {
        let (way, (number, cables)) = (&graph.arcs[members[vertex].way], graph.vertices[vertex]);
        let parent = members[way.tail as usize];
        let member = &mut members[vertex];
        ensure!(
            parent.is_listed || !member.is_merged,
            "vertex {number} has no listed parent to be merged into"
        );
        member.foot = if parent.is_listed {
            parent.foot
        } else {
            way.tail as usize
        };
        member.top = if member.is_merged { parent.top } else { vertex };
        member.depth = parent.depth + way.cable;
        ensure!(
            member.depth <= CAP,
            "the cable to vertex {number} grows beyond 2^57"
        );
        member.cables = cables;
        member.gain = graph.arcs[member.unused].trench - way.trench - cables * member.depth;
    }
    for &vertex in order {
        let member = members[vertex];
        if member.is_merged {
            let parent = &mut members[graph.arcs[member.way].tail as usize];
            (parent.gain, parent.cables) =
                (parent.gain + member.gain, parent.cables + member.cables);
        }
    }
    Ok(())
}

fn check_ratios(graph: &Graph, order: &[usize], members: &[Member]) -> Check<()> {
    let distance = cable_distances(graph);
    for &vertex in order {
        let (member, number) = (&members[vertex], graph.vertices[vertex].0);
        let parent = &members[graph.arcs[member.way].tail as usize];
        if member.is_merged {
            ensure!(
                member.gain > 0 && member.outlasts(&members[member.top]),
                "vertex {number} does not pay whenever its group does"
            );
        } else if parent.is_listed {
            ensure!(
                members[parent.top].outlasts(member),
                "vertex {number} may pay where the group before it does not"
            );
        }
        ensure!(
            !member.is_dropped || member.gain <= member.cables * distance[member.foot],
            "vertex {number} may pay"
        );
    }
    Ok(())
}
