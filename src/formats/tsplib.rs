//! TSPLIB's symmetric instances.

use super::numbers::{Decimal, number};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use crate::listener::warning;
use crate::problem::{Edge, Metric, Role, check_amount};
use crate::site::{Coordinates, MOST_EDGES, MOST_POINTS, Point, Site};
use std::collections::HashMap;

pub(super) fn recognises(text: &str) -> bool {
    let is_key = |line: &str| {
        line.split_once(':').is_some_and(|(key, _)| {
            ["DIMENSION", "EDGE_WEIGHT_TYPE"]
                .iter()
                .any(|known| key.trim().eq_ignore_ascii_case(known))
        })
    };
    text.lines().take(100).any(is_key)
}

#[derive(Default)]
struct Contents<'a> {
    settings: HashMap<String, String>,
    /// The lines of each section, with their numbers.
    sections: HashMap<String, Vec<(usize, &'a str)>>,
}

impl<'a> Contents<'a> {
    fn of(text: &'a str) -> Result<Self> {
        let mut contents = Self::default();
        let mut section = None;
        for (line, content) in (1..)
            .zip(text.lines().map(str::trim))
            .filter(|(_, content)| !content.is_empty() && !content.starts_with('#'))
        {
            if !content.starts_with(char::is_alphabetic) {
                let Some(lines) = section
                    .as_ref()
                    .and_then(|name| contents.sections.get_mut(name))
                else {
                    bad_input!(
                        line = line,
                        "these numbers are in no section; put NODE_COORD_SECTION or \
                         EDGE_WEIGHT_SECTION before them"
                    );
                };
                lines.push((line, content));
                continue;
            }
            let (key, value) = content.split_once(':').unwrap_or((content, ""));
            let (key, value) = (key.trim().to_uppercase(), value.trim().to_uppercase());
            let repeated = match key.as_str() {
                "EOF" => break,
                "COMMENT" => false,
                _ if key.ends_with("_SECTION") => contents
                    .sections
                    .insert(section.insert(key.clone()).clone(), Vec::new())
                    .is_some(),
                _ if content.contains(':') => {
                    contents.settings.insert(key.clone(), value).is_some()
                }
                _ => {
                    bad_input!(
                        line = line,
                        "{} is no TSPLIB keyword or number; correct or remove it",
                        quoted(content)
                    )
                }
            };
            if repeated {
                bad_input!(line = line, "{} comes twice; keep one", quoted(&key));
            }
        }
        Ok(contents)
    }

    fn setting(&self, key: &str) -> &str {
        self.settings
            .get(key)
            .and_then(|value| value.split_whitespace().next())
            .unwrap_or_default()
    }

    fn section(&self, name: &str) -> Result<&[(usize, &'a str)]> {
        self.sections
            .get(name)
            .map(Vec::as_slice)
            .ok_or_else(|| Error::input(format!("{name} is missing; the file may be cut off")))
    }
}

pub(super) fn read(text: &str, watch: &Watch) -> Result<Site> {
    let contents = Contents::of(text)?;
    if !["TSP", ""].contains(&contents.setting("TYPE"))
        || contents.sections.contains_key("EDGE_DATA_SECTION")
    {
        bad_input!(
            "TYPE is {}; only symmetric TSP files on a complete graph are read",
            quoted(contents.setting("TYPE"))
        );
    }
    if contents.sections.contains_key("FIXED_EDGES_SECTION") {
        warning!("FIXED_EDGES_SECTION concerns tours and is not used; ⟦--require⟧ fixes a trench");
    }
    let Some(count) = contents
        .setting("DIMENSION")
        .parse()
        .ok()
        .filter(|count| (1..=MOST_POINTS).contains(count))
    else {
        bad_input!(
            "DIMENSION is {}; use a whole number from 1 to {MOST_POINTS}",
            quoted(contents.setting("DIMENSION"))
        );
    };
    let mut site = Site::new();
    let kind = contents.setting("EDGE_WEIGHT_TYPE");
    let axes = if kind.ends_with("3D") { 3 } else { 2 };
    site.metric = match kind {
        "EUC_2D" | "EUC_3D" | "EXPLICIT" => Metric::Rounded,
        "CEIL_2D" => Metric::Ceiling,
        "MAN_2D" | "MAN_3D" => Metric::Manhattan,
        "MAX_2D" | "MAX_3D" => Metric::Maximum,
        "ATT" => Metric::PseudoEuclidean,
        "GEO" => Metric::Geographical,
        _ => bad_input!(
            "EDGE_WEIGHT_TYPE is {}; use EUC, MAN or MAX in 2D or 3D, CEIL_2D, ATT, GEO or \
             EXPLICIT",
            quoted(kind)
        ),
    };
    let positions = match contents.sections.get("DISPLAY_DATA_SECTION") {
        _ if kind != "EXPLICIT" => positions(contents.section("NODE_COORD_SECTION")?, count, axes)?,
        Some(lines) => positions(lines, count, 2)?,
        None => vec![None; count],
    };
    for (id, at) in (1..).zip(positions) {
        site.add_point(Point {
            at,
            ..Point::new(format!("{id}"), Role::Terminal)
        })
        .map_err(|error| error.at(format_args!("node {id}")))?;
    }
    site.default_root = Some(0);
    if site.metric == Metric::Geographical {
        site.coordinates = Coordinates::TsplibGeo;
    }
    if kind == "EXPLICIT" {
        site.edges = Some(matrix(
            contents.section("EDGE_WEIGHT_SECTION")?,
            contents.setting("EDGE_WEIGHT_FORMAT"),
            count,
            watch,
        )?);
    }
    Ok(site)
}

fn positions(lines: &[(usize, &str)], count: usize, axes: usize) -> Result<Vec<Option<[f64; 3]>>> {
    let mut positions = vec![None; count];
    for &(line, content) in lines {
        let words: Vec<&str> = content.split_whitespace().take(5).collect();
        let slot = words[0]
            .parse::<usize>()
            .ok()
            .and_then(|id| positions.get_mut(id.checked_sub(1)?));
        let Some(slot) =
            slot.filter(|slot| slot.is_none() && words.len() == axes + 1 && !content.contains(','))
        else {
            bad_input!(
                line = line,
                "expected a new node number from 1 to {count} and {axes} coordinates; correct the \
                 line or DIMENSION"
            );
        };
        let at = slot.insert([0.0; 3]);
        for (value, word) in at.iter_mut().zip(&words[1..]) {
            *value = number("a coordinate", word, Decimal::Point)
                .map_err(|error| error.at_line(line))?;
        }
    }
    if lines.len() != count {
        bad_input!(
            "DIMENSION is {count}, but {} nodes are listed; the file may be cut off",
            lines.len()
        );
    }
    Ok(positions)
}

fn matrix(lines: &[(usize, &str)], format: &str, count: usize, watch: &Watch) -> Result<Vec<Edge>> {
    if count * (count - 1) / 2 > MOST_EDGES {
        bad_input!(
            "a matrix of {count} nodes has more than {MOST_EDGES} edges, which is the limit; give \
             coordinates instead"
        );
    }
    // In a symmetric matrix, a triangle by columns reads like the other triangle by rows.
    let row: fn(usize, usize) -> std::ops::Range<usize> = match format {
        "FULL_MATRIX" => |_, count| 0..count,
        "UPPER_ROW" | "LOWER_COL" => |row, count| row + 1..count,
        "LOWER_ROW" | "UPPER_COL" => |row, _| 0..row,
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, count| row..count,
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, _| 0..row + 1,
        _ => {
            bad_input!(
                "EDGE_WEIGHT_FORMAT is {}; use FULL_MATRIX or one of the eight triangular forms",
                quoted(format)
            )
        }
    };
    let mut words = lines
        .iter()
        .flat_map(|&(line, content)| content.split_whitespace().map(move |word| (line, word)));
    let mut lower: Vec<Vec<f64>> = vec![Vec::new(); count];
    for from in 0..count {
        watch.check("reading")?;
        for to in row(from, count) {
            let (line, word) = words.next().ok_or_else(|| {
                Error::input(format!(
                    "the matrix ends in row {} of {count}; the file may be cut off",
                    from + 1
                ))
            })?;
            let weight = number("a weight", word, Decimal::Point).and_then(|weight| {
                if from == to {
                    Ok(0.0)
                } else {
                    check_amount("a weight", weight)
                }
            });
            let weight = weight.map_err(|error| error.at_line(line))?;
            let (low, high) = (from.min(to), from.max(to));
            match lower[high].get(low) {
                Some(&mirror) if mirror != weight => bad_input!(
                    line = line,
                    "the matrix is not symmetric at nodes {} and {}; make both weights equal",
                    low + 1,
                    high + 1
                ),
                None if low != high => lower[high].push(weight),
                _ => {}
            }
        }
    }
    if let Some((line, _)) = words.next() {
        bad_input!(
            line = line,
            "there are more weights than {format} has for {count} nodes; check the format and \
             DIMENSION"
        );
    }
    let pairs = (0..count).flat_map(|low| (low + 1..count).map(move |high| (low, high)));
    Ok(pairs
        .map(|(low, high)| Edge::new(low as u32, high as u32, lower[high][low], lower[high][low]))
        .collect())
}
