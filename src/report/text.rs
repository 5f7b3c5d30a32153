//! An outcome for a terminal.

use super::Solved;
use crate::error::{listed, quoted};
use crate::figures::{counted, figure};
use crate::message::{Message, printable};
use crate::problem::{Junctions, Problem, Role, Trench};
use crate::site::Site;
use crate::solver::Status;

pub(super) fn aligned(facts: &[(&str, String)]) -> String {
    facts
        .iter()
        .map(|(name, value)| format!("{name:<13}{value}\n"))
        .collect()
}

pub(super) fn graph_size(problem: &Problem) -> String {
    format!(
        "{} and {}",
        counted(problem.vertex_count(), "point"),
        counted(problem.edge_count(), "edge")
    )
}

/// Which column gave each field, and which gave none.
pub(super) fn column_facts(site: &Site) -> Vec<(&'static str, String)> {
    let told = |(field, header): (&str, &str)| {
        if field == header {
            field.to_owned()
        } else {
            format!("{field} from {}", quoted(header))
        }
    };
    let mut facts = Vec::new();
    if !site.columns.is_empty() {
        facts.push((
            "columns",
            site.columns().map(told).collect::<Vec<_>>().join(", "),
        ));
    }
    if !site.unused_columns.is_empty() {
        facts.push(("not used", printable(&site.unused_columns.join(", "))));
    }
    facts
}

/// The longest drop shows at once whether a street is missing.
fn drop_facts(solved: &Solved, length: &dyn Fn(f64) -> String) -> Option<(&'static str, String)> {
    let is_terminal = |trench: &&Trench| {
        solved.problem.vertices()[trench.link.to as usize].role == Role::Terminal
    };
    let drops = || solved.layout().trenches.iter().filter(is_terminal);
    let longest = drops().max_by(|a, b| a.length.total_cmp(&b.length))?;
    let (count, total) = (
        drops().count(),
        length(drops().map(|drop| drop.length).sum()),
    );
    let crossing = match drops().filter(|drop| drop.crosses.is_some()).count() {
        0 => String::new(),
        1 => "; 1 is not clear".into(),
        count => format!("; {count} are not clear"),
    };
    Some((
        "drops",
        format!(
            "{count}, {total} in all; the longest is {}, to {}{crossing}",
            length(longest.length),
            quoted(&longest.to)
        ),
    ))
}

fn revenue_facts(solved: &Solved) -> Vec<(&'static str, String)> {
    let layout = solved.layout();
    if !solved.problem.has_revenues() {
        return Vec::new();
    }
    let all = counted(layout.connected + layout.left_out.len(), "terminal");
    if layout.revenue + layout.lost_revenue == 0.0 {
        return vec![("connected", format!("{} of {all}", layout.connected))];
    }
    let names = match layout.left_out.is_empty() {
        true => "none".into(),
        false => listed(layout.left_out.iter().map(String::as_str)),
    };
    vec![
        ("connected", format!("{} of {all}", layout.connected)),
        (
            "left out",
            format!(
                "{names}; the cost includes {} of lost revenue",
                figure(layout.lost_revenue)
            ),
        ),
        (
            "profit",
            format!(
                "{} = {} of revenue, less {} to build",
                figure(layout.profit()),
                figure(layout.revenue),
                figure(layout.building_cost())
            ),
        ),
    ]
}

/// The result, as names and values.
pub(super) fn facts(solved: &Solved) -> Vec<(&'static str, String)> {
    let (outcome, layout, prices) = (solved.outcome, solved.layout(), &solved.problem.scenario);
    let length = |length: f64| {
        format!("{} {}", figure(length), solved.frame.unit())
            .trim_end()
            .to_owned()
    };
    let gap = if outcome.status == Status::Optimal {
        String::new()
    } else {
        format!(" (gap {}%)", figure(100.0 * outcome.gap()))
    };
    let crossings = match layout.soft_crossings {
        0 => String::new(),
        count => format!(
            " + {} for {}",
            length(layout.crossing_length),
            counted(count as usize, "soft crossing")
        ),
    };
    let has_size_factors = !solved.problem.sizes.factors.is_empty();
    let weighted = if solved.has_factors() || has_size_factors {
        let counted = if has_size_factors {
            figure(layout.weighted_length)
        } else {
            length(layout.weighted_length)
        };
        format!(", which count as {counted}")
    } else {
        String::new()
    };
    let mut facts = vec![
        ("status", outcome.status.to_string()),
        ("cost", figure(layout.cost)),
        ("lower bound", figure(outcome.lower_bound) + &gap),
    ];
    facts.extend(
        outcome
            .relaxation
            .map(|value| ("relaxation", format!("{value:.6}"))),
    );
    let loaded = match solved.problem.has_loads() {
        true => format!(
            ", which with their loads count as {}",
            figure(layout.load_length)
        ),
        false => String::new(),
    };
    facts.push((
        "cable",
        format!(
            "{}{loaded} at {} = {}",
            length(layout.cable_length),
            figure(prices.cable_cost),
            figure(layout.cable_cost)
        ),
    ));
    let has_own_price =
        |trench: &&Trench| prices.drop_cost.is_some() && solved.is_drop(trench) && !trench.existing;
    let drops = layout.trenches.iter().filter(has_own_price);
    let drop_length = drops.fold(0.0, |sum, drop| sum + drop.length);
    facts.push((
        "trench",
        format!(
            "{}{weighted}{crossings} at {} = {}",
            length((layout.trench_length - drop_length).max(0.0)),
            figure(prices.trench_cost),
            figure(prices.trench_cost * layout.trench_weight())
        ),
    ));
    facts.extend(prices.drop_cost.map(|price| {
        let [price, cost] = [price, layout.drop_cost].map(figure);
        (
            "drop trench",
            format!("{} at {price} = {cost}", length(drop_length)),
        )
    }));
    facts.extend(super::limits::facts(solved, &length));
    if solved.problem.network.roots().count() > 1 || layout.opening_cost > 0.0 {
        facts.push((
            "roots",
            format!(
                "{}, opened for {}",
                listed(layout.roots.iter().map(String::as_str)),
                figure(layout.opening_cost)
            ),
        ));
    }
    facts.extend(solved.built_fact(&length));
    facts.extend(revenue_facts(solved));
    let junctions: Vec<bool> = solved
        .problem
        .vertices()
        .iter()
        .zip(solved.used())
        .filter(|(vertex, _)| vertex.shown_role() == Role::Junction)
        .map(|(_, used)| used)
        .collect();
    if solved.follows_streets() {
        facts.extend(drop_facts(solved, &length));
    } else if !junctions.is_empty() {
        facts.push((
            "junctions",
            format!(
                "{} used of {}",
                junctions.iter().filter(|&&used| used).count(),
                junctions.len()
            ),
        ));
    }
    facts.extend(solved.nearest_pass().map(|(pass, trench)| {
        let clearance = prices.clearance.filter(|&own| own > 0.0);
        let told = format!(
            "{}, of the trench {} at {}{}",
            length(pass.distance),
            solved.problem.pair(trench.link.from, trench.link.to),
            quoted(solved.problem.name(pass.point)),
            clearance.map_or(String::new(), |own| format!(
                "; the clearance is {}",
                length(own)
            ))
        );
        ("nearest pass", told)
    }));
    let (overlaps, crossings) = (&solved.conflicts().overlaps, &solved.conflicts().crossings);
    let is_cut_short = solved.conflicts().is_cut_short;
    if !overlaps.is_empty() || !crossings.is_empty() || is_cut_short {
        let shared = length(overlaps.iter().fold(0.0, |sum, overlap| sum + overlap.1));
        let hint = if prices.junctions == Junctions::Given
            && !solved.follows_streets()
            && prices.clearance == Some(0.0)
        {
            "; ⟦--junctions auto⟧ lets trenches share"
        } else {
            ""
        };
        facts.push((
            "overlaps",
            format!(
                "{}{} ({shared} dug twice), {}{hint}",
                if is_cut_short {
                    "too many to count; at least "
                } else {
                    ""
                },
                counted(overlaps.len(), "overlap"),
                counted(crossings.len(), "trench crossing")
            ),
        ));
    }
    facts.extend(column_facts(solved.site));
    facts.extend(solved.site.credit.map(|credit| ("data", credit.to_owned())));
    facts.push((
        "graph",
        format!(
            "{}; the bound covers this candidate graph only",
            graph_size(solved.problem)
        ),
    ));
    facts.push((
        "time",
        format!(
            "{:.3} s, {}",
            outcome.seconds,
            counted(outcome.nodes as usize, "node")
        ),
    ));
    facts
}

pub(super) fn summary(solved: &Solved) -> Message {
    Message::new(aligned(&facts(solved)))
}
