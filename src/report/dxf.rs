//! The layout for CAD, as DXF release 12 on the site's plane.

use super::map::is_area;
use super::{Solved, figure};
use crate::problem::Position;
use crate::sorting::Order;
use std::fmt::Display;

/// Each with its colour number.
const LAYERS: [(&str, u8); 18] = [
    ("TRENCH_BUILT", 8),
    ("LEFT_OUT", 9),
    ("TRENCH", 30),
    ("TRENCH_EXISTING", 3),
    ("TRENCH_LABEL", 8),
    ("ROOT", 1),
    ("TERMINAL", 5),
    ("JUNCTION", 4),
    ("POINT_LABEL", 7),
    ("HARD", 8),
    ("SOFT", 2),
    ("BOUNDARY", 6),
    ("ZONE", 9),
    ("STREET", 9),
    ("FOOTPRINT", 9),
    ("ROOT_LINE", 1),
    ("WATER", 4),
    ("RAILWAY", 8),
];

#[derive(Default)]
struct Dxf(String);

impl Dxf {
    fn put(&mut self, code: u16, value: impl Display) -> &mut Self {
        self.0 += &format!("{code:>3}\r\n{value}\r\n");
        self
    }

    fn entity(&mut self, kind: &str, layer: &str, at: Position) -> &mut Self {
        self.put(0, kind)
            .put(8, layer)
            .put(10, at.x)
            .put(20, at.y)
            .put(30, 0)
    }

    /// `data` is attached as extended data: a length and a cable count.
    fn polyline(&mut self, layer: &str, line: &[Position], closed: bool, data: Option<(f64, u64)>) {
        self.entity("POLYLINE", layer, Position::origin())
            .put(66, 1)
            .put(70, u8::from(closed));
        if let Some((length, cables)) = data {
            self.put(1001, "CABLETRENCH")
                .put(1000, "length")
                .put(1040, length)
                .put(1000, "cables")
                .put(1040, cables);
        }
        line.iter()
            .for_each(|&at| _ = self.entity("VERTEX", layer, at));
        self.put(0, "SEQEND").put(8, layer);
    }

    /// Percent signs, carets and backslashes start control codes, and a line break would start a
    /// new group.
    fn text(&mut self, layer: &str, at: Position, height: f64, text: &str) {
        let unit = |unit: u16| match char::from_u32(unit.into()) {
            Some(plain @ ' '..='~') if !"%^\\".contains(plain) => plain.to_string(),
            Some('\0'..='\u{1f}') => "?".into(),
            _ => format!("\\U+{unit:04X}"),
        };
        let pieces = text.encode_utf16().map(unit).scan(0, |length, piece| {
            *length += piece.len();
            (*length <= 250).then_some(piece)
        });
        self.entity("TEXT", layer, at)
            .put(40, height)
            .put(1, pieces.collect::<String>());
    }
}

pub(super) fn drawing(solved: &Solved) -> String {
    let mut dxf = Dxf::default();
    dxf.put(0, "SECTION")
        .put(2, "HEADER")
        .put(9, "$ACADVER")
        .put(1, "AC1009")
        .put(0, "ENDSEC");
    dxf.put(0, "SECTION")
        .put(2, "TABLES")
        .put(0, "TABLE")
        .put(2, "LTYPE")
        .put(70, 1);
    dxf.put(0, "LTYPE")
        .put(2, "CONTINUOUS")
        .put(70, 0)
        .put(3, "Solid line")
        .put(72, 65)
        .put(73, 0)
        .put(40, 0)
        .put(0, "ENDTAB");
    dxf.put(0, "TABLE").put(2, "LAYER").put(70, LAYERS.len());
    LAYERS.iter().for_each(|(name, colour)| {
        _ = dxf
            .put(0, "LAYER")
            .put(2, name)
            .put(70, 0)
            .put(62, colour)
            .put(6, "CONTINUOUS")
    });
    dxf.put(0, "ENDTAB")
        .put(0, "TABLE")
        .put(2, "APPID")
        .put(70, 1)
        .put(0, "APPID")
        .put(2, "CABLETRENCH")
        .put(70, 0)
        .put(0, "ENDTAB")
        .put(0, "ENDSEC");

    dxf.put(0, "SECTION").put(2, "ENTITIES");
    let stretches = solved.stretches();
    let mut spans: Vec<f64> = stretches
        .iter()
        .map(|stretch| stretch.route(solved))
        .map(|route| (route[1] - route[0]).norm())
        .filter(|&span| span > 0.0)
        .collect();
    spans.order_by(f64::total_cmp);
    let height = spans
        .get(spans.len() / 2)
        .map_or(1.0, |median| median / 25.0);
    for trench in solved.built_trenches() {
        dxf.polyline(
            "TRENCH_BUILT",
            &trench.route,
            false,
            Some((trench.length, trench.laid.cables)),
        );
    }
    for (stretch, number) in stretches.iter().zip(1..) {
        let (trench, route) = (stretch.first(), stretch.route(solved));
        dxf.polyline(
            if trench.existing {
                "TRENCH_EXISTING"
            } else {
                "TRENCH"
            },
            &route,
            false,
            Some((stretch.length(), trench.cables)),
        );
        dxf.text(
            "TRENCH_LABEL",
            nalgebra::center(&route[0], &route[1]),
            height,
            &format!(
                "T{number} length {} cables {}{}{}{}",
                figure(stretch.length()),
                trench.cables,
                if solved.problem.has_loads() {
                    format!(" load {}", trench.load)
                } else {
                    String::new()
                },
                trench
                    .size_load
                    .map_or(String::new(), |size| format!(" size {size}")),
                trench
                    .crosses
                    .as_ref()
                    .map_or(String::new(), |what| format!(" crosses {what}"))
            ),
        );
    }
    for (vertex, used) in solved.listed() {
        let Some(at) = vertex.position else { continue };
        let layer = match vertex.shown_role() {
            crate::Role::Terminal if !used => "LEFT_OUT".into(),
            role => role.word().to_uppercase(),
        };
        dxf.entity("POINT", &layer, at);
        dxf.text("POINT_LABEL", at, height, &vertex.name);
    }
    for outline in solved.site.outlines(&solved.frame) {
        for line in &outline.lines {
            let line: Vec<Position> = line.iter().map(|&at| at.into()).collect();
            // Read back, a layer of buildings would give each terminal twice.
            let layer = outline
                .role
                .trim_end_matches("-area")
                .replace("building", "footprint")
                .replace('-', "_");
            dxf.polyline(&layer.to_uppercase(), &line, is_area(&outline.role), None);
        }
    }
    dxf.put(0, "ENDSEC").put(0, "EOF");
    dxf.0
}
