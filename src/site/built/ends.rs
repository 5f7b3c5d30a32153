//! The vertices that built trenches end at. Where there is none, a junction is added.

use super::{DrawnTrench, Extension};
use crate::geometry::bits;
use crate::problem::{Position, Role, Vertex, distance, length_of};
use crate::site::unused_name;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::collections::{HashMap, HashSet};

/// In open ground, whose unit may not be known, an end moves by at most this share of its trench.
const LOOSE_SHARE: f64 = 0.05;

pub(super) struct Ends<'a> {
    extension: &'a Extension<'a>,
    anchors: RTree<GeomWithData<[f64; 2], u32>>,
    /// Those of the terminals that a result does not list. It may have a trench to one that it had lost.
    unlisted: HashMap<[i64; 2], u32>,
    added: usize,
    /// Trenches that met in the plan meet in the graph.
    known: HashMap<[u64; 2], u32>,
}

/// A place to the centimetre.
fn cell(extension: &Extension, at: Position) -> [i64; 2] {
    [at.x, at.y].map(|along| (100.0 * along / extension.frame.metre()).round() as i64)
}

impl<'a> Ends<'a> {
    /// `walls` are further places at which a trench reaches a vertex.
    pub fn new(
        extension: &'a Extension<'a>,
        vertices: &[Vertex],
        walls: Vec<(u32, Position)>,
    ) -> Self {
        let places = (0..)
            .zip(vertices)
            .filter_map(|(index, vertex)| Some((index, vertex.position?)));
        // A result names the terminals that it reaches, so its other ends are at none.
        let is_result = !extension.plan.points.is_empty();
        let is_anchor =
            |own: &(u32, Position)| !is_result || vertices[own.0 as usize].role != Role::Terminal;
        let (anchors, terminals): (Vec<_>, Vec<_>) = places.chain(walls).partition(is_anchor);
        let (anchors, listed) = (
            anchors.into_iter(),
            HashSet::<&u32>::from_iter(extension.vertex_of.values()),
        );
        let unlisted = terminals.into_iter().filter(|own| !listed.contains(&own.0));
        Self {
            unlisted: unlisted
                .map(|(index, at)| (cell(extension, at), index))
                .collect(),
            added: vertices
                .iter()
                .filter(|vertex| vertex.name.starts_with("built-"))
                .count(),
            extension,
            anchors: RTree::bulk_load(
                anchors
                    .map(|(index, at)| GeomWithData::new(at.into(), index))
                    .collect(),
            ),
            known: HashMap::new(),
        }
    }

    pub fn vertex(&mut self, trench: &DrawnTrench, end: usize, vertices: &mut Vec<Vertex>) -> u32 {
        let (extension, at) = (self.extension, trench.end(end));
        if let Some(vertex) = extension
            .point_at(trench, end)
            .or(self.known.get(&bits(at)).copied())
        {
            return vertex;
        }
        if let Some(&vertex) = self.unlisted.get(&cell(extension, at)) {
            return vertex;
        }
        let mut tolerance = extension.tolerance;
        if extension.site.is_open_ground() {
            tolerance = tolerance.min(LOOSE_SHARE * length_of(&trench.route));
        }
        let nearest = self.anchors.nearest_neighbor(at.into());
        let vertex = match nearest.filter(|own| distance(at, (*own.geom()).into()) <= tolerance) {
            Some(anchor) => anchor.data,
            None => {
                let name = unused_name(extension.site, format!("built-{}", self.added + 1));
                self.added += 1;
                self.anchors
                    .insert(GeomWithData::new(at.into(), vertices.len() as u32));
                vertices.push(Vertex::junction(name, at));
                vertices.len() as u32 - 1
            }
        };
        self.known.insert(bits(at), vertex);
        vertex
    }
}
