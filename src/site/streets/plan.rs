//! The streets on the plane, as straight pieces between nodes. Places that are equal are one node.

use super::Access;
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::geometry::{Segment, along, bits, distance_to, foot, offset, parts_between};
use crate::listener::remark;
use crate::problem::Position;
use crate::problem::Quantity;
use crate::site::shapes::Pen;
use crate::site::{Frame, Obstacles, Site};
use rstar::RTree;
use std::collections::HashMap;

/// A street stops this far before a hard obstacle, in metres, so that rounding keeps it outside.
const SHORT_OF_OBSTACLE: f64 = 1e-5;

/// What a trench would be dug in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ground {
    Street {
        trench_factor: f64,
        max_cables: Option<Quantity>,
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
    /// Its place among the site's streets, once the pieces are cut. One that closes a gap has none.
    pub street: Option<u32>,
}

/// The pieces of one drawn line are in a row.
pub(super) struct Line {
    pub pieces: std::ops::Range<usize>,
    pub ground: Ground,
    pub access: Access,
    /// The point that stands for it, if it is a root.
    pub root: Option<u32>,
}

pub(super) struct Plan<'a> {
    pub obstacles: &'a Obstacles<'a>,
    pub nodes: Vec<Position>,
    numbers: HashMap<[u64; 2], u32>,
    pub lines: Vec<Line>,
    pub pieces: Vec<Piece>,
    /// By piece.
    pub line_numbers: Vec<u32>,
    /// The nodes where a street stops at a hard obstacle or the boundary.
    pub stops: std::ops::Range<u32>,
    /// The pieces that trenches may follow, by their numbers.
    pub index: RTree<Segment<u32>>,
    /// Nodes within pieces, as `(piece, node)`.
    pub cuts: Vec<(u32, u32)>,
    /// By the ends of a piece that stands for an arc: how far left of it that runs, halfway.
    pub bulges: HashMap<[u32; 2], f64>,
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
            line_numbers: Vec::new(),
            stops: 0..0,
            index: RTree::new(),
            cuts: Vec::new(),
            bulges: HashMap::new(),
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
                for side in street.line.windows(2) {
                    if let Some(middle) = site.chords.arc_over(side[0], side[1]) {
                        let chord = [pen.place(side[0])?, pen.place(side[1])?];
                        let ends = chord.map(|end| plan.node(end));
                        plan.bulges.insert(ends, offset(chord, pen.place(middle)?));
                    }
                }
                let first = plan.pieces.len();
                plan.pieces.extend(nodes.windows(2).map(|ends| Piece {
                    ends: [ends[0], ends[1]],
                    street: None,
                    ground,
                }));
                if street.root.is_some() && nodes.len() < 2 {
                    bad_input!("{} is a line of no length; make it a point", street.label);
                }
                plan.lines.push(Line {
                    pieces: first..plan.pieces.len(),
                    ground,
                    access: street.access(),
                    root: street.root,
                });
            }
        }
        plan.cut_at_obstacles(frame);
        Ok(plan)
    }

    /// Cuts the pieces where they meet hard obstacles or the boundary, and indexes the open ones.
    fn cut_at_obstacles(&mut self, frame: &Frame) {
        let (drawn, obstacles) = (std::mem::take(&mut self.pieces), self.obstacles);
        let (mut open, mut blocked) = (Vec::new(), Vec::new());
        self.stops.start = self.nodes.len() as u32;
        for number in 0..self.lines.len() {
            let first = self.pieces.len();
            for &piece in &drawn[self.lines[number].pieces.clone()] {
                let ends = self.ends(&piece);
                let mut parts = vec![ends];
                // A root line is there already, whatever stands on it.
                if piece.ground != Ground::RootLine && !obstacles.allows(ends) {
                    let gap = SHORT_OF_OBSTACLE * frame.metre();
                    parts = parts_between(ends, obstacles.hard_sides_near(ends), gap);
                    parts.retain(|&part| obstacles.allows(part));
                    // A street that only touches an obstacle is not cut there.
                    parts.dedup_by(|next, kept| {
                        let is_open = obstacles.allows([kept[0], next[1]]);
                        if is_open {
                            kept[1] = next[1];
                        }
                        is_open
                    });
                    blocked.push(ends);
                }
                // What lies between the open parts stays in the line, but not in the index.
                let mut reached = ends[0];
                for part in parts {
                    self.push_piece([reached, part[0]], piece.ground);
                    let about = self.pieces.len() as u32;
                    open.push(Segment { ends: part, about });
                    self.push_piece(part, piece.ground);
                    reached = part[1];
                }
                self.push_piece([reached, ends[1]], piece.ground);
            }
            self.lines[number].pieces = first..self.pieces.len();
            self.line_numbers.resize(self.pieces.len(), number as u32);
        }
        self.stops.end = self.nodes.len() as u32;
        self.index = RTree::bulk_load(open);
        if let Some(first) = blocked.first() {
            let [from, to] = first.map(|at| frame.place_in_words(at));
            remark!(
                Info,
                "{} of the streets' segments enter a hard obstacle or leave the boundary, and are cut there, such as that from {from} to {to}",
                blocked.len()
            );
        }
    }

    fn push_piece(&mut self, ends: [Position; 2], ground: Ground) {
        if ends[0] != ends[1] {
            let ends = ends.map(|end| self.node(end));
            self.pieces.push(Piece {
                ends,
                ground,
                street: None,
            });
        }
    }

    /// How far a place is from the arc that a piece stands for, if it is abreast of one.
    pub fn distance_to_arc(&self, piece: u32, at: Position) -> Option<f64> {
        let piece = &self.pieces[piece as usize];
        let (bulge, ends) = (self.bulges.get(&piece.ends)?, self.ends(piece));
        let share = Some(along(ends, at)).filter(|share| (0.0..=1.0).contains(share))?;
        // So flat an arc is a parabola.
        Some((offset(ends, at) - 4.0 * bulge * share * (1.0 - share)).abs())
    }

    pub fn line_of(&self, piece: u32) -> &Line {
        &self.lines[self.line_numbers[piece as usize] as usize]
    }

    /// A node's number in the name of its junction. Stops come last, so that an obstacle renames no
    /// other junction.
    pub fn junction_number(&self, node: u32) -> u32 {
        let stops = self.stops.len() as u32;
        1 + if node < self.stops.start {
            node
        } else if node < self.stops.end {
            self.nodes.len() as u32 - stops + (node - self.stops.start)
        } else {
            node - stops
        }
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
        foot(self.ends(&self.pieces[piece as usize]), at)
    }

    /// Makes a node of a place on a piece.
    pub fn cut(&mut self, piece: u32, at: Position) -> u32 {
        let node = self.node(at);
        if !self.pieces[piece as usize].ends.contains(&node) {
            self.cuts.push((piece, node));
        }
        node
    }
}

/// The piece that is nearest to a place, with the distance. Of equals it takes the first drawn,
/// so that the graph does not depend on the index.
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
