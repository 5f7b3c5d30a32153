//! What a drop must not cross in an extract: water, railways, and the roads that take no trench.

use super::{Element, Extract, Tags, known_parts, tag};
use crate::site::{Barrier, BarrierKind};

const WATERWAYS: [&str; 8] = [
    "river",
    "stream",
    "canal",
    "drain",
    "ditch",
    "riverbank",
    "dock",
    "tidal_channel",
];
const RAILWAYS: [&str; 8] = [
    "rail",
    "light_rail",
    "tram",
    "subway",
    "narrow_gauge",
    "funicular",
    "monorail",
    "preserved",
];
const MOTORWAYS: [&str; 2] = ["motorway", "motorway_link"];

/// What runs in a tunnel or on a bridge is in no drop's way.
pub(super) fn kind(tags: &Tags) -> Option<BarrierKind> {
    let is =
        |key: &str, values: &[&str]| tag(tags, key).is_some_and(|value| values.contains(&value));
    let has = |key: &str| tag(tags, key).is_some_and(|value| value != "no");
    if has("tunnel") || has("bridge") || is("location", &["underground"]) {
        None
    } else if is("waterway", &WATERWAYS)
        || is("natural", &["water", "coastline"])
        || is("landuse", &["reservoir", "basin"])
        || is("leisure", &["swimming_pool"])
    {
        Some(BarrierKind::Water)
    } else if is("railway", &RAILWAYS) {
        Some(BarrierKind::Railway)
    } else {
        is("highway", &MOTORWAYS).then_some(BarrierKind::Street)
    }
}

impl Extract {
    /// An area counts by its banks, so one that the extract cuts still does.
    pub(super) fn barriers(&self) -> Vec<Barrier> {
        let mut barriers = Vec::new();
        let mut add = |element: &Element, kind, corners: &[Option<[f64; 2]>]| {
            barriers.extend(known_parts(corners).map(|(line, goes_on)| Barrier {
                kind,
                name: tag(&element.tags, "name").map(str::to_owned),
                line,
                goes_on,
                coordinates: None,
            }));
        };
        for way in &self.ways {
            if let Some(kind) = kind(&way.tags) {
                add(way, kind, &self.corners(way));
            }
        }
        for relation in &self.relations {
            if let Some(kind) = kind(&relation.tags) {
                for corners in self.corners_of_members(relation) {
                    add(relation, kind, &corners);
                }
            }
        }
        barriers
    }
}
