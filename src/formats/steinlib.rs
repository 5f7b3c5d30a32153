//! SteinLib's STP format, of which PACE's is a subset.

use super::numbers::{Decimal, number};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use crate::problem::{Edge, Role, check_amount};
use crate::site::{MOST_POINTS, Point, Site};

pub(super) fn recognises(text: &str) -> bool {
    let opens_graph = |line: &str| {
        line.split_whitespace()
            .take(3)
            .map(str::to_lowercase)
            .eq(["section", "graph"])
    };
    text.lines()
        .take(200)
        .any(|line| line.starts_with("33D32945") || (line.len() < 100 && opens_graph(line)))
}

#[derive(Default)]
struct Reader {
    site: Site,
    section: Option<String>,
    /// How many edges and terminals were announced, and how many have come.
    announced: [Option<usize>; 2],
    found: [usize; 2],
    first_terminal: Option<u32>,
    root: Option<u32>,
}

pub(super) fn read(text: &str, watch: &Watch) -> Result<Site> {
    let mut reader = Reader::default();
    reader.site.edges = Some(Vec::new());
    for (line, content) in (1u64..).zip(text.lines()) {
        let lower = content.split('#').next().unwrap_or_default().to_lowercase();
        let words: Vec<&str> = lower.split_whitespace().take(8).collect();
        if words == ["eof"] {
            break;
        }
        reader.take(&words).map_err(|error| error.at_line(line))?;
        if line.is_multiple_of(1 << 14) {
            watch.check("reading")?;
        }
    }
    if let Some(section) = reader.section {
        bad_input!(
            "the section {} has no END; the file may be cut off",
            quoted(&section)
        );
    }
    for (index, what) in ["edges", "terminals"].into_iter().enumerate() {
        if reader.announced[index] != Some(reader.found[index]) {
            bad_input!(
                "it lists {} {what} but announces {}; correct the count, or the file may be cut \
                 off",
                reader.found[index],
                reader.announced[index].map_or("none".into(), |count| count.to_string())
            );
        }
    }
    if reader.found[1] == 0 && reader.root.is_none() {
        bad_input!("it has no terminals; list them in SECTION Terminals");
    }
    // Prizes alone name no root, as the tree may then be anywhere.
    reader.site.default_root = reader.root.or(reader.first_terminal);
    if let Some(root) = reader.site.default_root {
        reader.site.points[root as usize].revenue = None;
    }
    Ok(reader.site)
}

impl Reader {
    fn node(&self, word: &str) -> Result<u32> {
        let id = word
            .parse::<u32>()
            .ok()
            .filter(|&id| id >= 1 && id as usize <= self.site.points.len());
        id.map(|id| id - 1).ok_or_else(|| {
            Error::input(format!(
                "{} is not a node from 1 to {}; correct it or `Nodes`",
                quoted(word),
                self.site.points.len()
            ))
        })
    }

    /// A node that is listed twice must be connected if either line says so.
    fn add_terminal(&mut self, word: &str, prize: Option<f64>) -> Result<u32> {
        let node = self.node(word)?;
        let point = &mut self.site.points[node as usize];
        if point.revenue.is_some() && prize.is_some() {
            bad_input!("node {word} has a prize already; give it one");
        }
        point.revenue = prize.filter(|_| point.role != Role::Terminal).map(Ok);
        point.role = Role::Terminal;
        self.found[1] += 1;
        Ok(node)
    }

    fn take(&mut self, words: &[&str]) -> Result<()> {
        let count = |word: &str| {
            word.parse::<usize>().map_err(|_| {
                Error::input(format!(
                    "{} is not a count; use a whole number",
                    quoted(word)
                ))
            })
        };
        let real = |what, word: &str| {
            if word.contains(',') {
                bad_input!("{what} is {}; write it with no comma", quoted(word))
            } else {
                number(what, word, Decimal::Point)
            }
        };
        match (self.section.as_deref(), words) {
            (_, ["end"]) => self.section = None,
            (None, ["section", name, ..]) => self.section = Some((*name).to_owned()),
            (Some("graph"), ["nodes", word]) if self.site.points.is_empty() => {
                (1..=count(word)?.min(MOST_POINTS + 1)).try_for_each(|id| {
                    self.site
                        .add_point(Point::new(id.to_string(), Role::Junction))
                })?;
            }
            (Some("graph"), ["edges", word]) => self.announced[0] = Some(count(word)?),
            (Some("graph"), ["e", from, to, weight]) => {
                let weight = check_amount("the weight", real("the weight", weight)?)?;
                self.site
                    .push_edge(Edge::new(self.node(from)?, self.node(to)?, weight, weight))?;
                self.found[0] += 1;
            }
            (Some("terminals"), ["terminals", word]) => self.announced[1] = Some(count(word)?),
            (Some("terminals"), ["t", word]) => {
                let node = self.add_terminal(word, None)?;
                self.first_terminal.get_or_insert(node);
            }
            (Some("terminals"), ["tp", word, prize]) => {
                let prize = check_amount("the prize", real("the prize", prize)?)?;
                self.add_terminal(word, Some(prize))?;
            }
            (Some("terminals"), ["rootp", word]) if self.root.is_none() => {
                self.root = Some(self.add_terminal(word, None)?);
            }
            (Some("terminals"), ["root", word]) => self.root = Some(self.node(word)?),
            (Some("coordinates"), ["dd" | "ddd", word, x, y, ..]) => {
                let (node, at) = (self.node(word)?, [real("x", x)?, real("y", y)?, 0.0]);
                self.site.points[node as usize].at =
                    Some(at).filter(|at| at.iter().all(|value| value.abs() <= 1e15));
            }
            (Some("graph" | "terminals"), [_, ..]) | (None, ["e" | "t", ..]) => {
                bad_input!(
                    "{} is not read here; only undirected edges `E a b weight` and terminals `T \
                     a`, `TP a prize` and one `RootP a` are, each in its section",
                    quoted(&words.join(" "))
                )
            }
            (Some(section @ ("maximumdegrees" | "nodeweights")), _) => {
                bad_input!(
                    "the section {section} changes the problem and is not supported; remove it"
                )
            }
            _ => {}
        }
        Ok(())
    }
}
