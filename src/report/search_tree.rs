//! The search tree for other tools: Graphviz DOT, and VBC.

use super::figure;
use super::story::{choice, decision};
use crate::message::printable;
use crate::trace::{Event, Fate, Trace};

/// The word, the DOT colour and the VBC colour of a fate.
fn look(fate: Option<Fate>) -> (&'static str, &'static str, u8) {
    match fate {
        Some(Fate::Branched) => ("branched", "#b9d3f0", 2),
        Some(Fate::Split) => ("split", "#d7c8ee", 2),
        Some(Fate::Gathered) => ("gathered", "#b5e0e1", 4),
        Some(Fate::Pruned) => ("pruned", "#bfe3c9", 4),
        Some(Fate::Infeasible) => ("infeasible", "#f1b9bf", 4),
        Some(Fate::Stopped) | None => ("open", "#ffffff", 3),
    }
}

/// Graphviz reads backslashes and entities within labels.
fn label(text: &str) -> String {
    printable(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}

pub(super) fn dot(trace: &Trace) -> String {
    let mut dot = String::from(
        "digraph search {\n  node [shape=box, style=\"filled,rounded\", \
         fontname=\"sans-serif\"];\n  edge [fontname=\"sans-serif\", fontsize=10];\n",
    );
    for (number, node) in trace.nodes.iter().enumerate() {
        let (word, colour, _) = look(node.fate);
        let bound = node
            .bound
            .map_or(String::new(), |bound| format!("\\nbound {}", figure(bound)));
        dot +=
            &format!("  n{number} [label=\"{number}: {word}{bound}\", fillcolor=\"{colour}\"];\n");
        let decision = match (&node.counted, node.require, node.forbid) {
            (Some(counted), ..) => decision(trace, counted),
            (_, Some(arc), _) => format!("with {}", choice(trace, arc)),
            (.., Some(arc)) => format!("without {}", choice(trace, arc)),
            _ if node.is_district => "district".into(),
            _ => "piece".into(),
        };
        dot.extend(node.parent.map(|parent| {
            format!(
                "  n{parent} -> n{number} [label=\"{}\"];\n",
                label(&decision)
            )
        }));
    }
    dot + "}\n"
}

/// VBC numbers nodes from 1, and gives the root the parent 0.
pub(super) fn vbc(trace: &Trace) -> String {
    let mut vbc = String::from(
        "#TYPE: COMPLETE TREE\n#TIME: SET\n#BOUNDS: SET\n#INFORMATION: STANDARD\n#NODE_NUMBER: \
         NONE\n",
    );
    for line in &trace.lines {
        let hundredths = (line.seconds * 100.0) as u64;
        let time = format!(
            "{:02}:{:02}:{:02}.{:02}",
            hundredths / 360_000,
            hundredths / 6000 % 60,
            hundredths / 100 % 60,
            hundredths % 100
        );
        let node = line.node.map_or(0, |node| node + 1);
        vbc += &match &line.event {
            Event::Open { parent, .. } => {
                format!(
                    "{time} N {} {node} {}\n",
                    parent.map_or(0, |parent| parent + 1),
                    look(None).2
                )
            }
            Event::Close { fate, bound, .. } => {
                let (word, _, colour) = look(Some(*fate));
                format!(
                    "{time} I {node} \\inode:\\t{}\\ifate:\\t{word}\\nbound:\\t{}\n{time} P \
                     {node} {colour}\n",
                    node.saturating_sub(1),
                    bound.unwrap_or(f64::INFINITY)
                )
            }
            Event::Incumbent { cost, .. } => format!("{time} U {cost}\n"),
            Event::Bound { value } => format!("{time} L {value}\n"),
            _ => continue,
        };
    }
    vbc
}
