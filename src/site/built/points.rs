//! Which of the site's points are those of a built plan.
//!
//! The place counts before the name, since a name may be a row's number.

use super::{DrawnPoint, Extension};
use crate::error::{Result, bad_input, listed, quoted};
use crate::figures::counted;
use crate::listener::warning;
use crate::problem::{Position, Role, Vertex, distance};
use crate::sorting::Order;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::collections::HashMap;

/// A point within so many metres is the same one, and so is one of the same name within the second
/// distance. A small plan, which may not be in metres, allows only the shares of its extent.
const SAME_PLACE: (f64, f64) = (2.0, 0.002);
const SAME_NAME: (f64, f64) = (25.0, 0.05);

/// For each of the `sought` points, the one among the `present` that it is. Each is taken once.
/// `extent` and `metre` are lengths on their plane.
pub(crate) fn same_points(
    sought: &[DrawnPoint],
    present: &[(&str, Role, Option<Position>)],
    (extent, metre): (f64, f64),
) -> Vec<Option<usize>> {
    let [near, far] =
        [SAME_PLACE, SAME_NAME].map(|(most, share)| (most * metre).min(share * extent));
    let entries = present.iter().enumerate();
    let entries = entries.filter_map(|(index, own)| Some(GeomWithData::new(own.2?.into(), index)));
    let index: RTree<GeomWithData<[f64; 2], usize>> = RTree::bulk_load(entries.collect());
    let mut pairs = Vec::new();
    for (number, point) in sought.iter().enumerate() {
        let Some(at) = point.at else { continue };
        for found in index.locate_within_distance(at.into(), far * far) {
            let (name, role, _) = present[found.data];
            let away = distance(at, (*found.geom()).into());
            if role == point.role && (away <= near || name == point.name) {
                let rank = (away > near / 100.0, away > near, name != point.name);
                pairs.push((rank, away, number, found.data));
            }
        }
    }
    pairs.order_by(|a, b| {
        a.0.cmp(&b.0)
            .then(a.1.total_cmp(&b.1))
            .then((a.2, a.3).cmp(&(b.2, b.3)))
    });
    let (mut same, mut is_taken) = (vec![None; sought.len()], vec![false; present.len()]);
    for (_, _, number, found) in pairs {
        if same[number].is_none() && !std::mem::replace(&mut is_taken[found], true) {
            same[number] = Some(found);
        }
    }
    same
}

/// The same where there are no places.
pub(crate) fn namesakes(
    sought: &[DrawnPoint],
    present: &[(&str, Role, Option<Position>)],
) -> Vec<Option<usize>> {
    let index: HashMap<&str, usize> = present.iter().map(|own| own.0).zip(0..).collect();
    let find = |point: &DrawnPoint| {
        let found = index.get(point.name.as_str()).copied();
        found.filter(|&found| present[found].1 == point.role)
    };
    sought.iter().map(find).collect()
}

impl Extension<'_> {
    pub(super) fn find_points(&self, vertices: &[Vertex]) -> Result<HashMap<String, u32>> {
        let present = vertices
            .iter()
            .map(|own| (own.name.as_str(), own.role, own.position));
        let (sought, present) = (&self.plan.points, Vec::from_iter(present));
        let found = match self.goes_by_names() {
            true => namesakes(sought, &present),
            false => same_points(sought, &present, (self.plan.extent(), self.frame.metre())),
        };
        let (mut vertex_of, mut gone) = (HashMap::new(), Vec::new());
        for (point, found) in sought.iter().zip(found) {
            match found {
                Some(vertex) => _ = vertex_of.insert(point.name.clone(), vertex as u32),
                None if point.role == Role::Root => bad_input!(
                    "the built plan is fed from {}{}, which is no root of this site; give it with ⟦--root⟧, or check the plan's coordinate system",
                    quoted(&point.name),
                    self.place_of(point)
                ),
                None => gone.push(point),
            }
        }
        if let Some(first) = gone.first() {
            warning!(
                "the site no longer has {} of the built plan: {}, the first{}; their cables stay where they are",
                counted(gone.len(), "terminal"),
                listed(gone.iter().map(|point| point.name.as_str())),
                self.place_of(first)
            );
        }
        Ok(vertex_of)
    }

    fn place_of(&self, point: &DrawnPoint) -> String {
        let at = point.at.filter(|_| !self.goes_by_names());
        at.map_or(String::new(), |at| {
            format!(" at {}", self.frame.place_in_words(at))
        })
    }
}
