//! The longest cable to a terminal.
//!
//! The cuts here forbid one path each. Where the LP follows each cable, `path_cuts` bounds its
//! length too, and keeps it to its `corridor`.

use super::{Arc, Constraint, Decided, Penalty};
use crate::certificate::RowRecord;
use crate::collections::{NONE, Queue};
use crate::error::quoted;
use crate::figures::figure;
use crate::model::Kind;
use crate::problem::{Problem, REACH_TOLERANCE};
use crate::solver::capacitated::{Choices, Row, Selection, Solution};
use crate::solver::tuning::limited::{LEAST_VIOLATION, REACH_STEPS};
use crate::trace::Family;
use ordered_float::OrderedFloat;

pub struct Reach;

impl Constraint for Reach {
    fn objection(&self, problem: &Problem, shortest: &[f64]) -> Option<String> {
        out_of_reach(problem, shortest)
    }

    fn cuts(&self, choices: &Choices, _: &Selection, point: &Solution) -> Vec<(Row, f64)> {
        overlong_paths(choices, point)
    }

    fn cut_off(&self, decided: &Decided) -> Option<Row> {
        let choices = decided.choices;
        decided.reached.iter().find_map(|&vertex| {
            let room = choices.longest_detour[vertex as usize]?;
            let arcs = decided.path_to(vertex);
            let detour = |&arc: &u32| i128::from(choices.graph.hops[arc as usize].detour);
            let is_too_long =
                !arcs.is_empty() && arcs.iter().map(detour).sum::<i128>() > room.into();
            is_too_long.then(|| overlong(choices, arcs))
        })
    }
}

/// No detour is negative, so however a cable comes to this path, it takes its last vertex out of
/// reach. A layout therefore lacks one of its arcs.
fn overlong(choices: &Choices, arcs: Vec<u32>) -> Row {
    let record = RowRecord::Overlong(choices.graph.ids(&arcs));
    let mut vertices = choices.ends_of(&arcs);
    vertices.dedup();
    Row::at_most(arcs.len() as i64 - 1, arcs, record).into_cut(Family::Reach, vertices)
}

/// Follows the likeliest arcs back from each terminal, for as long as they are nearly whole.
fn overlong_paths(choices: &Choices, point: &Solution) -> Vec<(Row, f64)> {
    let (graph, likeliest) = (&choices.graph, point.likeliest(choices));
    let mut cuts = Vec::new();
    for (terminal, longest) in choices.longest_detour.iter().enumerate() {
        let Some(mut room) = *longest else { continue };
        let (mut arcs, mut vertex, mut violation) = (Vec::new(), terminal, 1.0);
        while room >= 0 && violation > LEAST_VIOLATION {
            let arc = likeliest[vertex];
            let Some(own) = graph
                .arcs
                .get(arc as usize)
                .filter(|own| own.kind == Kind::Trench && !arcs.contains(&arc))
            else {
                break;
            };
            room -= graph.hops[arc as usize].detour;
            violation -= 1.0 - point.dug[arc as usize];
            vertex = own.tail as usize;
            arcs.push(arc);
        }
        if room < 0 && violation > LEAST_VIOLATION && !arcs.is_empty() {
            arcs.reverse();
            cuts.push((overlong(choices, arcs), violation));
        }
    }
    cuts
}

/// For each point, the shortest cable from any root.
pub fn shortest_cables(problem: &Problem) -> Vec<f64> {
    let neighbours = problem.network.neighbours();
    let (mut shortest, mut queue) = (
        vec![f64::INFINITY; problem.vertex_count()],
        Queue::new(problem.vertex_count()),
    );
    for root in problem.network.roots() {
        queue.offer(root, OrderedFloat(0.0));
    }
    while let Some((reached, vertex)) = queue.pop() {
        shortest[vertex as usize] = reached.0;
        let is_open = |other: u32| {
            shortest[other as usize].is_infinite() && problem.network.may_lead(vertex, other)
        };
        neighbours.each(vertex, is_open, |_, edge| {
            _ = queue.offer(edge.other_end(vertex), reached + edge.cable)
        });
    }
    shortest
}

fn out_of_reach(problem: &Problem, shortest: &[f64]) -> Option<String> {
    let with_reach = (0..)
        .zip(shortest)
        .filter_map(|(vertex, &length)| Some((vertex, length, problem.limits_at(vertex).reach?)));
    let beyond = with_reach.filter(|&(_, length, reach)| length > reach * (1.0 + REACH_TOLERANCE));
    let (vertex, length, reach) = beyond.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let enough = (length * 1e4).ceil() / 1e4;
    Some(format!(
        "the shortest cable to {} is {} long, and may be {}; raise {} to at least {}",
        quoted(problem.name(vertex)),
        figure(length),
        figure(reach),
        if problem.vertices()[vertex as usize].limits.reach.is_some() {
            "its reach"
        } else {
            "⟦--reach⟧"
        },
        enough.max(length)
    ))
}

/// By how much cables are too long, each rounded up to the `unit`.
#[derive(Clone)]
pub struct TooFar {
    /// By vertex, with the source last. Empty if no terminal has a reach.
    cables: Vec<Cable>,
    unit: f64,
    unsettled: Vec<u32>,
    excess: i64,
}

#[derive(Clone)]
struct Cable {
    parent: u32,
    children: Vec<u32>,
    /// From the parent, and from the root.
    step: f64,
    length: f64,
    reach: f64,
    is_left_out: bool,
    /// What it adds to the whole.
    excess: i64,
}

impl TooFar {
    pub fn new(problem: &Problem, usual_length: f64) -> Self {
        let cable = |reach: Option<f64>| Cable {
            parent: NONE,
            children: Vec::new(),
            step: 0.0,
            length: 0.0,
            is_left_out: false,
            excess: 0,
            reach: reach.map_or(f64::INFINITY, |reach| reach * (1.0 + REACH_TOLERANCE)),
        };
        let reaches = (0..problem.vertex_count() as u32).map(|at| problem.limits_at(at).reach);
        let mut cables = Vec::new();
        if reaches.clone().any(|reach| reach.is_some()) {
            cables.extend(reaches.chain([None]).map(cable));
        }
        Self {
            cables,
            unit: usual_length / REACH_STEPS,
            unsettled: Vec::new(),
            excess: 0,
        }
    }
}

impl Penalty for TooFar {
    fn excess(&self) -> i64 {
        self.excess
    }

    fn resolution(&self) -> f64 {
        REACH_STEPS
    }

    fn hang(&mut self, arc: &Arc) {
        let Some(cable) = self.cables.get_mut(arc.head as usize) else {
            return;
        };
        cable.step = arc.length;
        let former = std::mem::replace(&mut cable.parent, arc.tail);
        if let Some(former) = self.cables.get_mut(former as usize) {
            former.children.retain(|&child| child != arc.head);
        }
        self.cables[arc.tail as usize].children.push(arc.head);
    }

    fn leave_out(&mut self, terminal: u32, is_left_out: bool) {
        if let Some(cable) = self.cables.get_mut(terminal as usize) {
            cable.is_left_out = is_left_out;
        }
    }

    fn settle(&mut self, moved: &[u32]) {
        if !self.cables.is_empty() {
            self.unsettled.extend(moved);
        }
        while let Some(vertex) = self.unsettled.pop() {
            let cable = &self.cables[vertex as usize];
            let length = self.cables[cable.parent as usize].length + cable.step;
            let excess = match length - cable.reach {
                beyond if beyond > 0.0 && !cable.is_left_out => (beyond / self.unit) as i64 + 1,
                _ => 0,
            };
            self.excess += excess - cable.excess;
            self.unsettled.extend(&cable.children);
            let cable = &mut self.cables[vertex as usize];
            (cable.length, cable.excess) = (length, excess);
        }
    }
}
