//! Each event of a trace as a plain sentence.

use super::figure;
use crate::figures::counted;
use crate::message::printable;
use crate::problem::demand_in_words;
use crate::trace::{
    Counted, Ends, Event, Family, Fate, Line, OPENED, Rule, Source, Subject, Trace, UNUSED,
};

pub(super) const CUT_OFF: &str =
    "The trace is cut off: the run did not finish writing it. This is the search up to that point.";

/// The whole story, for a terminal.
pub(super) fn text(trace: &Trace) -> String {
    let told = trace
        .lines
        .iter()
        .zip(sentences(trace))
        .zip(1..)
        .map(|((line, sentence), step)| {
            let node = line
                .node
                .map_or(String::new(), |node| format!("node {node}"));
            format!("{step:>5}  {node:<9} {}\n", printable(&sentence))
        });
    told.chain((!trace.is_complete).then(|| format!("{CUT_OFF}\n")))
        .collect()
}

fn name(trace: &Trace, vertex: impl TryInto<usize>) -> &str {
    vertex
        .try_into()
        .ok()
        .and_then(|index| trace.header.vertices.get(index))
        .map_or("?", |vertex| &vertex.name)
}

fn names(trace: &Trace, vertices: &[u32]) -> String {
    let shown = vertices
        .iter()
        .take(6)
        .map(|&vertex| name(trace, vertex))
        .collect::<Vec<_>>()
        .join(", ");
    if vertices.len() > 6 {
        format!("{shown} and {} more", vertices.len() - 6)
    } else {
        shown
    }
}

pub(super) fn choice(trace: &Trace, [from, to]: Ends) -> String {
    match from {
        OPENED => format!("opening root {}", name(trace, to)),
        UNUSED => format!("leaving out {}", name(trace, to)),
        _ => format!(
            "trench {} {} {}",
            name(trace, from),
            if trace.header.directed { '→' } else { '–' },
            name(trace, to)
        ),
    }
}

fn subject(trace: &Trace, of: &Subject) -> String {
    match of {
        Subject::Trench([a, b]) => format!("trench {} – {}", name(trace, *a), name(trace, *b)),
        Subject::Feeders(root) => format!("the feeders of {}", name(trace, *root)),
        Subject::Entering(set) => format!("the trenches into the set of {}", names(trace, set)),
        Subject::Load { vertex, cables } => format!(
            "a trench of {} or more into {}",
            demand_in_words((*cables).into(), trace.header.load_step),
            name(trace, *vertex)
        ),
        Subject::Cables { ends, cables } => {
            let place = match ends[..] {
                [from, to] => format!("in trench {} → {}", name(trace, from), name(trace, to)),
                _ => format!("at {}", names(trace, ends)),
            };
            format!(
                "{} or more {place}",
                demand_in_words(*cables, trace.header.load_step)
            )
        }
    }
}

/// One side of a branching under limits.
pub(super) fn decision(
    trace: &Trace,
    Counted {
        of,
        count,
        is_reached,
    }: &Counted,
) -> String {
    let is_single = matches!(
        of,
        Subject::Trench(_) | Subject::Load { .. } | Subject::Cables { .. }
    );
    match (is_single, is_reached, subject(trace, of)) {
        (true, true, subject) => format!("with {subject}"),
        (true, false, subject) => format!("without {subject}"),
        (false, true, subject) => format!("with {count} or more of {subject}"),
        (false, false, subject) => format!("with at most {} of {subject}", count - 1),
    }
}

fn cut_under_limits(trace: &Trace, family: Family, vertices: &[u32]) -> String {
    let point = |place: usize| {
        vertices
            .get(place)
            .map_or("?", |&vertex| name(trace, vertex))
    };
    match family {
        Family::Load => format!(
            "The cables of {} cannot come in parts of trenches, as the LP has them. A load cut rounds each load on the set's border up to whole trenches.",
            names(trace, vertices)
        ),
        Family::Feed => format!(
            "Trench {} → {} carries more cables than any other trench brings to {}. A cut demands one that brings them.",
            point(0),
            point(1),
            point(0)
        ),
        Family::Crossing => format!(
            "Trench {} – {} crosses {} – {}. A cut allows only one of them, and of others that clash with both.",
            point(0),
            point(1),
            point(2),
            point(3)
        ),
        Family::Across => format!(
            "Trench {} – {} runs through {}, where a string crosses it. A cut forbids digging all of them.",
            point(0),
            point(1),
            point(2)
        ),
        Family::Branches => format!(
            "More leads on from {} than its limit on branches allows for the cables that come in. A cut ties the two.",
            point(0)
        ),
        Family::Reach => format!(
            "The way through {} is too long for its last cable. A cut forbids digging all of it.",
            names(trace, vertices)
        ),
        Family::Share => format!(
            "More of the cable to {} ends at {} than that root is open. A cut ties the two.",
            point(1),
            point(0)
        ),
        _ => format!(
            "Through these trenches, the cable to {} is longer than the LP allowed for. A path constraint adds that.",
            point(0)
        ),
    }
}

fn reason(rule: Rule) -> &'static str {
    match rule {
        Rule::Dominance => {
            "Ruled out by dominance, since a trench straight from the root is no dearer"
        }
        Rule::ReducedCost => {
            "Ruled out by reduced cost, since using one would lift the bound to the best layout"
        }
        Rule::Districts => "Ruled out since no open node of their district has them",
        Rule::Choice => "Ruled out by reduced cost, each for one number of cables or one size",
        Rule::Load => {
            "Ruled out since each would lift the bound to the best layout, or cannot add up"
        }
        Rule::Unprofitable => "Ruled out since the revenue beyond them cannot pay for them",
        Rule::DeadEnd => "Ruled out as dead ends, which lead to no terminal",
        Rule::LongEdge => "Ruled out as too long, since a path is no dearer to dig or to cable",
        Rule::Block => {
            "Ruled out since they lead back to a point that all their cables have passed"
        }
        Rule::Contraction => "Fixed for good, as the only way left into their points",
        Rule::Chain => "Dug one way or the other, since their chain is better cut elsewhere",
    }
}

fn source(source: Source) -> &'static str {
    match source {
        Source::First => "A first greedy pass",
        Source::Start => "The start file",
        Source::Prim => "Prim's heuristic",
        Source::OneOpt => "Exchanging edges (1-opt)",
        Source::Zones => "Laying out zones",
        Source::Dominance => "Hanging points on the root",
        Source::Rounding => "Rounding the relaxation",
        Source::Annealing => "Simulated annealing",
        Source::Recombination => "Recombining good layouts",
        Source::RootSwaps => "Swapping roots",
        Source::Bids => "Bidding for the roots",
        Source::Trees => "Adding the shortest cables to the cheapest trenches",
        Source::DualAscent => "Dual ascent",
        Source::Subgradient => "Adjusting the multipliers",
        Source::PrimalDual => "Moving flows and potentials",
        Source::Districts => "Adding up the bounds of the districts",
        Source::Unlimited => "Solving with fewer limits",
        Source::Bridges => "Pricing the bridges, whose loads are the same in every layout,",
        Source::Draws => "Sharing each street's cost between its forks, where loads must add up,",
        Source::Lp => "The LP",
    }
}

/// What the lines before one have told.
#[derive(Default)]
struct SoFar {
    best: f64,
    nodes_opened: usize,
    /// In words. A node is closed just after it has branched.
    branched_on: String,
}

/// One for each line. Nodes that are solved side by side do not know of each other's layouts, so
/// the best cost is taken from the story, and not from the node.
pub(super) fn sentences(trace: &Trace) -> impl Iterator<Item = String> {
    let mut so_far = SoFar::default();
    trace.lines.iter().map(move |line| {
        match line.event {
            Event::Incumbent { cost, .. } => so_far.best = cost,
            Event::Open { .. } => so_far.nodes_opened += 1,
            Event::Branch {
                arc, ref counted, ..
            } => {
                let of_count = counted.as_ref().map(|own| subject(trace, &own.of));
                so_far.branched_on = of_count.unwrap_or_else(|| choice(trace, arc));
            }
            _ => {}
        }
        sentence(trace, line, &so_far)
    })
}

/// The tree also has pieces and districts, and nodes that their parent's bound has closed.
fn node_count(solved: usize, opened: usize) -> String {
    match opened.saturating_sub(solved) {
        0 => format!("It took {}.", counted(solved, "node")),
        others => format!(
            "It took {} of search. The tree shows {opened}: the other {others} are parts of the problem, or needed no solve of their own.",
            counted(solved, "node")
        ),
    }
}

fn sentence(trace: &Trace, line: &Line, so_far: &SoFar) -> String {
    let node = line.node.unwrap_or(0);
    match &line.event {
        Event::Open { parent: None, .. } => {
            format!(
                "The search starts with the whole problem: {}.",
                counted(trace.header.vertices.len(), "point")
            )
        }
        Event::Open {
            parent: Some(parent),
            counted: Some(counted),
            ..
        } => {
            format!("Node {node} is node {parent} {}.", decision(trace, counted))
        }
        Event::Open {
            parent: Some(parent),
            require: Some(arc),
            ..
        } => {
            format!(
                "Node {node} is node {parent} with {} required.",
                choice(trace, *arc)
            )
        }
        Event::Open {
            parent: Some(parent),
            forbid: Some(arc),
            ..
        } => {
            format!(
                "Node {node} is node {parent} with {} forbidden.",
                choice(trace, *arc)
            )
        }
        Event::Open {
            parent: Some(parent),
            vertices,
            district: true,
            ..
        } => {
            format!(
                "Node {node} is the district of node {parent} that cables {}. It shares the \
                 trenches on its border with its neighbours, so their bounds add up.",
                names(trace, vertices)
            )
        }
        Event::Open {
            parent: Some(parent),
            vertices,
            ..
        } => {
            format!(
                "Node {node} is the piece of node {parent} that holds {}.",
                names(trace, vertices)
            )
        }
        Event::Incumbent {
            cost,
            source: found_by,
            ..
        } => {
            format!(
                "{} gives a layout that costs {}.",
                source(*found_by),
                figure(*cost)
            )
        }
        Event::Bound { value } => {
            format!("No layout at all can cost less than {}.", figure(*value))
        }
        Event::NodeBound {
            value,
            source: found_by,
            ..
        } => {
            let step = trace
                .header
                .cost_step
                .filter(|_| *found_by != Source::Trees);
            let rounded = step.map_or(String::new(), |step| {
                format!(
                    " (rounded up, as all costs are multiples of {})",
                    figure(step)
                )
            });
            format!(
                "{} shows that every layout in this node costs at least {}{rounded}; the best \
                 layout costs {}.",
                source(*found_by),
                figure(*value),
                figure(so_far.best)
            )
        }
        Event::Fix { rule, count, .. } => {
            let unit = if *rule == Rule::Load { "load" } else { "arc" };
            format!("{}: {}.", reason(*rule), counted(*count, unit))
        }
        Event::Lp { value, point } => match point.iter().filter(|entry| entry.2 < 1.0).count() {
            0 => format!(
                "The LP costs {}, and digs every trench wholly or not at all.",
                figure(*value)
            ),
            partly => format!(
                "The LP costs {}, with {} dug only in part.",
                figure(*value),
                counted(partly, "arc")
            ),
        },
        Event::Cut {
            family: Family::Flow,
            terminal,
            violation,
            ..
        } => {
            format!(
                "Through these trenches, the cable to {} costs {} more than the LP allowed for. A \
                 flow constraint adds that.",
                name(trace, *terminal),
                figure(*violation)
            )
        }
        Event::Cut {
            family: Family::Connectivity,
            violation,
            vertices,
            ..
        } if *violation > 1.0 - 1e-6 => {
            format!(
                "No trench leads into the set of {}. A cut demands one.",
                names(trace, vertices)
            )
        }
        Event::Cut {
            family: Family::Connectivity,
            violation,
            vertices,
            ..
        } => {
            format!(
                "Only {} of a trench leads into the set of {}. A cut demands a whole one.",
                figure(((1.0 - violation) * 1e6).round() / 1e6),
                names(trace, vertices)
            )
        }
        Event::Cut {
            family: Family::Cycle,
            vertices,
            ..
        } => {
            format!(
                "The trenches among {} form a cycle. A cut forbids it.",
                names(trace, vertices)
            )
        }
        Event::Cut {
            family, vertices, ..
        } => cut_under_limits(trace, *family, vertices),
        Event::Branch {
            counted:
                Some(Counted {
                    of: of @ Subject::Cables { .. },
                    ..
                }),
            ..
        } => format!(
            "The bound mixes layouts with {} and layouts without. A layout is one or the other, so the search tries both.",
            subject(trace, of)
        ),
        Event::Branch {
            counted: Some(counted),
            value,
            ..
        } => format!(
            "The relaxation puts {} at {}. A layout has a whole number, so the search tries at most {} and at least {}.",
            subject(trace, &counted.of),
            figure(*value),
            counted.count - 1,
            counted.count
        ),
        Event::Branch { arc, value, .. } => format!(
            "The relaxation puts {} at {}. A layout has it or not, so the search tries both.",
            choice(trace, *arc),
            figure(*value)
        ),
        Event::Close { fate, bound, .. } => closing(*fate, *bound, so_far),
        Event::End {
            status,
            cost,
            nodes,
            ..
        } if status == "optimal" => format!(
            "No node is left open, so the layout that costs {} is optimal. {}",
            figure(*cost),
            node_count(*nodes as usize, so_far.nodes_opened)
        ),
        Event::End {
            status,
            cost,
            lower_bound,
            ..
        } => format!(
            "The run ends ({status}) with a layout that costs {}; none costs less than {}.",
            figure(*cost),
            figure(*lower_bound)
        ),
        Event::Unknown => String::new(),
    }
}

fn closing(fate: Fate, bound: Option<f64>, so_far: &SoFar) -> String {
    let (best, subject) = (so_far.best, &so_far.branched_on);
    let is_below_best = bound.is_some_and(|bound| bound < best * (1.0 - 1e-6));
    match (fate, bound.map(figure), figure(best)) {
        (Fate::Pruned, Some(bound), _) if is_below_best => format!(
            "This node's bound, {bound}, is all that its district needs to show, so nothing below it is solved."
        ),
        (Fate::Pruned, Some(bound), best) => {
            format!(
                "This node's bound, {bound}, {} the best layout, {best}, so nothing below it can \
                 be better.",
                if bound == best { "equals" } else { "is above" }
            )
        }
        (Fate::Pruned | Fate::Infeasible, ..) => {
            "This node's decisions leave no layout at all.".into()
        }
        (Fate::Branched, Some(bound), best) => {
            format!(
                "This node's bound, {bound}, is below the best layout, {best}, so it branches on {subject}."
            )
        }
        (Fate::Branched, None, _) => format!("It branches on {subject}."),
        (Fate::Split, ..) => {
            "What is left falls into pieces that do not affect each other, so each \
                              is solved by itself."
                .into()
        }
        (Fate::Gathered, ..) => {
            "Its district's search ends here, and hands back the arcs that this \
                                 node still has."
                .into()
        }
        (Fate::Stopped, ..) => "The run ends with this node still open.".into(),
    }
}
