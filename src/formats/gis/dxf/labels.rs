//! The texts that name points.

use super::entities::Entity;
use super::records::{Record, number_in, position_in, unescaped};
use crate::error::Result;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// A text is *beside* a point if it is anchored within so many times its height.
const BESIDE: f64 = 4.0;

#[derive(Clone, Default)]
pub(super) struct Text {
    /// As it is stored, and as it is shown.
    pub stored: String,
    pub shown: String,
    /// Where it starts, and what it is aligned to.
    pub anchors: [[f64; 2]; 2],
    pub height: f64,
    /// Whether it is anchored at the very point that it names.
    pub is_on_point: bool,
}

impl Text {
    pub fn of(record: &Record) -> Result<Self> {
        let stored = unescaped(record.text(1).unwrap_or_default());
        let is_aligned = record.kind == "TEXT"
            && [72, 73]
                .iter()
                .any(|&code| record.text(code).is_some_and(|how| how != "0"));
        let anchor = |code| position_in(&record.groups, code);
        Ok(Self {
            shown: if record.kind == "MTEXT" {
                without_formats(&stored)
            } else {
                stored.clone()
            },
            stored,
            anchors: [anchor(10)?, anchor(if is_aligned { 11 } else { 10 })?],
            height: number_in(&record.groups, 40)?,
            is_on_point: false,
        })
    }
}

/// MTEXT sets fonts and sizes within its text, as in `{\fArial|b1;Hub}`.
fn without_formats(text: &str) -> String {
    let (mut shown, mut letters) = (String::new(), text.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '{' | '}' => {}
            '\\' => match letters.next() {
                Some('P' | 'N' | '~') => shown.push(' '),
                Some('L' | 'l' | 'O' | 'o' | 'K' | 'k') => {}
                Some('A' | 'C' | 'c' | 'F' | 'f' | 'H' | 'Q' | 'T' | 'W' | 'p') => {
                    letters.find(|&next| next == ';');
                }
                other => shown.extend(other),
            },
            _ => shown.push(letter),
        }
    }
    shown.trim().to_owned()
}

/// A text that is anchored at a point names it. So does the only text that is beside it, and no
/// nearer to another point.
pub(super) fn name_points(entities: &mut [&mut Entity], texts: &[Text]) {
    let points = entities.iter().enumerate();
    let points =
        points.filter_map(|(index, entity)| Some(GeomWithData::new(entity.point()?, index)));
    let points = RTree::bulk_load(points.collect());
    let mut beside = vec![Vec::new(); entities.len()];
    for text in texts.iter().filter(|text| !text.shown.is_empty()) {
        for point in points.locate_all_at_point(text.anchors[0]) {
            entities[point.data].label = Some(Text {
                is_on_point: true,
                ..text.clone()
            });
        }
        let nearest = text
            .anchors
            .iter()
            .filter_map(|&at| points.nearest_neighbor_iter_with_distance_2(at).next());
        if let Some((point, squared)) = nearest.min_by(|a, b| a.1.total_cmp(&b.1))
            && squared.sqrt() <= BESIDE * text.height
        {
            beside[point.data].push(text);
        }
    }
    for (entity, texts) in entities.iter_mut().zip(beside) {
        if let [only] = texts[..] {
            entity.label.get_or_insert_with(|| only.clone());
        }
    }
}
