//! The streets on the plane, as straight pieces between nodes. Places that are equal are one node.

use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::geometry::{Segment, along, bits, distance_to};
use crate::problem::Position;
use crate::site::shapes::Pen;
use crate::site::{Frame, Obstacles, Site};
use rstar::RTree;
use std::collections::HashMap;

/// What a trench would be dug in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ground {
    Street {
        trench_factor: f64,
        max_cables: Option<u32>,
    },
    /// Nothing is dug or laid along it.
    RootLine,
}

impl Ground {
    pub const PLAIN: Self = Self::Street {
        trench_factor: 1.0,
        max_cables: None,
    };
}

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub ends: [u32; 2],
    pub ground: Ground,
}

/// The pieces of one drawn line are in a row.
pub(super) struct Line {
    pub pieces: std::ops::Range<usize>,
    pub ground: Ground,
    /// The point that stands for it, if it is a root.
    pub root: Option<u32>,
}

pub(super) struct Plan<'a> {
    pub obstacles: &'a Obstacles<'a>,
    pub nodes: Vec<Position>,
    numbers: HashMap<[u64; 2], u32>,
    pub lines: Vec<Line>,
    pub pieces: Vec<Piece>,
    /// The pieces that trenches may follow, by their numbers.
    pub index: RTree<Segment<u32>>,
    /// Nodes within pieces, as `(piece, node)`.
    pub cuts: Vec<(u32, u32)>,
    /// Pieces that were not drawn, and close a gap.
    pub links: Vec<Piece>,
}

impl<'a> Plan<'a> {
    pub fn new(
        site: &Site,
        frame: &Frame,
        factors: &[f64],
        obstacles: &'a Obstacles<'a>,
        watch: &Watch,
    ) -> Result<Self> {
        let mut plan = Self {
            obstacles,
            nodes: Vec::new(),
            numbers: HashMap::new(),
            lines: Vec::new(),
            pieces: Vec::new(),
            index: RTree::new(),
            cuts: Vec::new(),
            links: Vec::new(),
        };
        for streets in site.streets.chunk_by(|a, b| a.coordinates == b.coordinates) {
            let pen = Pen::new(frame, streets[0].coordinates, Some(streets[0].line[0]));
            for street in streets {
                watch.poll(plan.lines.len(), "placing streets")?;
                let corners = pen
                    .line(&street.line, false)
                    .map_err(|error| error.at(&street.label))?;
                let ground = match street.root {
                    Some(_) => Ground::RootLine,
                    None => Ground::Street {
                        trench_factor: factors[plan.lines.len()],
                        max_cables: street.max_cables,
                    },
                };
                let nodes: Vec<u32> = corners.into_iter().map(|at| plan.node(at)).collect();
                let first = plan.pieces.len();
                plan.pieces.extend(nodes.windows(2).map(|ends| Piece {
                    ends: [ends[0], ends[1]],
                    ground,
                }));
                if street.root.is_some() && nodes.len() < 2 {
                    bad_input!("{} is a line of no length; make it a point", street.label);
                }
                plan.lines.push(Line {
                    pieces: first..plan.pieces.len(),
                    ground,
                    root: street.root,
                });
            }
        }
        // A root line is there already, whatever stands on it.
        let is_open = |plan: &Self, piece: &Piece| {
            piece.ground == Ground::RootLine || obstacles.allows(plan.ends(piece))
        };
        plan.keep_pieces(is_open);
        let blocked = plan.pieces.len() - plan.index.size();
        if blocked > 0
            && let Some(first) = plan.pieces.iter().find(|piece| !is_open(&plan, piece))
        {
            let [from, to] = plan.ends(first).map(|at| frame.place_in_words(at));
            log::info!(
                "{blocked} of the streets' segments enter a hard obstacle or leave the boundary, and are left out whole, such as that from {from} to {to}"
            );
        }
        Ok(plan)
    }

    pub fn keep_pieces(&mut self, is_kept: impl Fn(&Self, &Piece) -> bool) {
        let kept = (0..)
            .zip(&self.pieces)
            .filter(|(_, piece)| is_kept(self, piece));
        self.index = RTree::bulk_load(
            kept.map(|(about, piece)| Segment {
                ends: self.ends(piece),
                about,
            })
            .collect(),
        );
    }

    pub fn node(&mut self, at: Position) -> u32 {
        *self.numbers.entry(bits(at)).or_insert_with(|| {
            self.nodes.push(at);
            self.nodes.len() as u32 - 1
        })
    }

    pub fn ends(&self, piece: &Piece) -> [Position; 2] {
        piece.ends.map(|end| self.nodes[end as usize])
    }

    /// The place on a piece that is nearest to another.
    pub fn foot(&self, piece: u32, at: Position) -> Position {
        let [a, b] = self.ends(&self.pieces[piece as usize]);
        match along([a, b], at) {
            ..=0.0 => a,
            1.0.. => b,
            share => a + (b - a) * share,
        }
    }

    /// Makes a node of a place on a piece.
    pub fn cut(&mut self, piece: u32, at: Position) -> u32 {
        let node = self.node(at);
        if !self.pieces[piece as usize].ends.contains(&node) {
            self.cuts.push((piece, node));
        }
        node
    }

    /// The piece that is nearest to a place, with the distance.
    pub fn nearest(&self, at: Position) -> Option<(f64, u32)> {
        nearest_in(&self.index, at)
    }
}

/// Of equals it takes the first drawn, so that the graph does not depend on the index.
pub(super) fn nearest_in(index: &RTree<Segment<u32>>, at: Position) -> Option<(f64, u32)> {
    let mut best: Option<(f64, u32)> = None;
    for segment in index.nearest_neighbor_iter(at.into()) {
        let found = (distance_to(segment.ends, at), segment.about);
        match best {
            Some((least, _)) if found.0 > least * (1.0 + 1e-9) => break,
            Some(known) if known < found => {}
            _ => best = Some(found),
        }
    }
    best
}
