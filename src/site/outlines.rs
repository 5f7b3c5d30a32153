//! What a map shows behind the trenches.

use super::shapes::Pen;
use super::{Frame, ShapeRole, Site};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub role: String,
    pub lines: Vec<Vec<[f64; 2]>>,
}

impl Site {
    /// Its buildings, streets and shapes, on its plane.
    pub(crate) fn outlines(&self, frame: &Frame) -> Vec<Outline> {
        let mut outlines = Vec::new();
        let mut add = |pen: &Pen, role: &str, lines: &[Vec<[f64; 2]>], is_area: bool| {
            let placed = |line: &Vec<[f64; 2]>| {
                pen.line(line, is_area)
                    .unwrap_or_default()
                    .into_iter()
                    .map(Into::into)
                    .collect()
            };
            outlines.push(Outline {
                role: role.into(),
                lines: lines.iter().map(placed).collect(),
            });
        };
        let pen = Pen::new(frame, None, None);
        for point in self.points.iter().filter(|point| !point.outline.is_empty()) {
            add(&pen, "building", &point.outline, true);
        }
        for barriers in self
            .barriers
            .chunk_by(|a, b| a.coordinates == b.coordinates)
        {
            let pen = Pen::new(frame, barriers[0].coordinates, Some(barriers[0].line[0]));
            for barrier in barriers {
                let line = std::slice::from_ref(&barrier.line);
                add(&pen, barrier.kind.word(), line, false);
            }
        }
        for streets in self.streets.chunk_by(|a, b| a.coordinates == b.coordinates) {
            let pen = Pen::new(frame, streets[0].coordinates, Some(streets[0].line[0]));
            for street in streets {
                let role = if street.root.is_some() {
                    "root-line"
                } else {
                    "street"
                };
                add(&pen, role, std::slice::from_ref(&street.line), false);
            }
        }
        for shapes in self.shapes.chunk_by(|a, b| a.coordinates == b.coordinates) {
            let pen = Pen::new(frame, shapes[0].coordinates, Some(shapes[0].lines[0][0]));
            for shape in shapes {
                let role = match (&shape.role, shape.is_area) {
                    (ShapeRole::Hard, _) => "hard",
                    (ShapeRole::Soft { .. }, true) => "soft-area",
                    (ShapeRole::Soft { .. }, false) => "soft",
                    (ShapeRole::Boundary | ShapeRole::Lease, _) => "boundary",
                    (ShapeRole::Ground(_), _) => "ground",
                    (ShapeRole::Zone(_), _) => "zone",
                };
                add(&pen, role, &shape.lines, shape.is_area);
            }
        }
        outlines
    }
}
