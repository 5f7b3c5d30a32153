//! The borders of regions.
//!
//! The rings of a valid polygon may touch, and the parts of a boundary may share a side, so a ring
//! alone does not say what is kept out near it. Here sides that lie back to back are dropped, and
//! at each corner every side is paired with the next one round that spot. What lies between such a
//! pair is a *wedge* of the region, whatever rings they are from.

use super::drawing::Chain;
use super::{Shape, ShapeRole};
use crate::collections::NONE;
use crate::control::Watch;
use crate::error::Result;
use crate::geometry::{
    Meeting, Segment, anticlockwise_order, between, bits, meeting, near, turn, twice_area,
};
use crate::problem::Position;
use crate::sorting::Order;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use std::collections::HashMap;

/// A side of a ring or line, with what is kept out on its left.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub shape: u32,
    /// Its place among the chains.
    pub chain: u32,
    pub index: u32,
    /// The closed walk or open line that it is part of.
    pub walk: u32,
    /// The far end of the other side of the wedge at its start. `None` at the start of an open
    /// line.
    pub before: Option<Position>,
    pub ends_line: bool,
    /// The number of its start among the corners that routes may bend at, or `NONE`.
    pub corner: u32,
}

pub(super) type Side = Segment<Piece>;

/// Why a region has no clear inside.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flaw {
    /// The shapes of two sides that cross or overlap.
    Crossing(u32, u32),
    /// A ring of this shape lies on the wrong side of the others.
    Misplaced(u32),
}

/// A closed walk along a region's border.
struct Walk {
    region: u32,
    first: Side,
    is_anticlockwise: bool,
    sides: RTree<Segment<()>>,
}

pub(super) struct Borders {
    /// In the order drawn.
    pub sides: Vec<Side>,
    walks: Vec<Walk>,
    /// The box of each closed walk, with its place in `walks`.
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    /// Found while pairing sides.
    flaws: Vec<Flaw>,
}

/// A region that holds a point.
#[derive(Clone, Copy)]
pub(super) struct Holder {
    pub region: u32,
    pub is_on_border: bool,
}

impl Borders {
    pub fn new(shapes: &[Shape], regions: &[u32], chains: &[Chain], watch: &Watch) -> Result<Self> {
        let mut borders = Self {
            sides: sides(chains),
            walks: Vec::new(),
            boxes: RTree::new(),
            flaws: Vec::new(),
        };
        borders.drop_inner_sides(shapes, regions, chains);
        watch.check("preparing obstacles")?;
        let previous = borders.pair_sides(shapes, regions);
        borders.trace_walks(&previous, regions, chains.len() as u32, watch)?;
        Ok(borders)
    }

    /// Two sides back to back have the region on both hands, or on neither.
    fn drop_inner_sides(&mut self, shapes: &[Shape], regions: &[u32], chains: &[Chain]) {
        let mut waiting: HashMap<_, usize> = HashMap::new();
        let mut is_inner = vec![false; self.sides.len()];
        for (number, side) in self.sides.iter().enumerate() {
            let (shape, region) = (
                &shapes[side.about.shape as usize],
                regions[side.about.shape as usize],
            );
            let corners = chains[side.about.chain as usize].side(side.about.index as usize);
            let is_cut = shape.is_area && corners.iter().all(|corner| corner.is_on_seam);
            if !is_cut && shape.role != ShapeRole::Boundary {
                continue;
            }
            let [a, b] = side.ends.map(bits);
            match waiting.get(&(region, b, a)) {
                Some(&other)
                    if !is_inner[other]
                        && (is_cut || self.sides[other].about.shape != side.about.shape) =>
                {
                    (is_inner[number], is_inner[other]) = (true, true);
                }
                _ => _ = waiting.insert((region, a, b), number),
            }
        }
        let mut is_inner = is_inner.into_iter();
        self.sides.retain(|_| is_inner.next() == Some(false));
    }

    /// Sets the wedges of regions, and returns for each of their sides the one that comes before
    /// it.
    fn pair_sides(&mut self, shapes: &[Shape], regions: &[u32]) -> Vec<u32> {
        // Each side twice, by its ends: the region and the spot, the far end, the side, and whether
        // it leaves the spot.
        let mut arms = Vec::new();
        for (number, side) in self.sides.iter().enumerate() {
            if shapes[side.about.shape as usize].is_area {
                let (region, [a, b]) = (regions[side.about.shape as usize], side.ends);
                arms.extend([
                    ((region, bits(a)), b, number, true),
                    ((region, bits(b)), a, number, false),
                ]);
            }
        }
        arms.order_by_key(|arm| (arm.0, arm.2));
        let mut previous = vec![NONE; self.sides.len()];
        for fan in arms.chunk_by_mut(|a, b| a.0 == b.0) {
            let spot = self.sides[fan[0].2].ends[usize::from(!fan[0].3)];
            fan.order_by(|a, b| anticlockwise_order(spot, a.1, b.1));
            for (place, &(_, far, number, leaves)) in fan.iter().enumerate() {
                let (_, next_far, next, next_leaves) = fan[(place + 1) % fan.len()];
                // Round a spot, the region and its outside must take turns.
                if leaves == next_leaves || anticlockwise_order(spot, far, next_far).is_eq() {
                    self.flaws.push(Flaw::Crossing(
                        self.sides[number].about.shape,
                        self.sides[next].about.shape,
                    ));
                } else if leaves {
                    (self.sides[number].about.before, previous[number]) =
                        (Some(next_far), next as u32);
                }
            }
        }
        previous
    }

    /// Numbers the closed walks from `first_number` on. A line keeps the number of its chain.
    fn trace_walks(
        &mut self,
        previous: &[u32],
        regions: &[u32],
        first_number: u32,
        watch: &Watch,
    ) -> Result<()> {
        let mut boxes = Vec::new();
        for start in 0..self.sides.len() {
            watch.poll(start, "preparing obstacles")?;
            let number = first_number + self.walks.len() as u32;
            let mut walked = Vec::new();
            let mut side = start;
            while previous[side] != NONE && self.sides[side].about.walk < first_number {
                self.sides[side].about.walk = number;
                walked.push(Segment {
                    ends: self.sides[side].ends,
                    about: (),
                });
                side = previous[side] as usize;
            }
            if !walked.is_empty() {
                let is_anticlockwise =
                    twice_area(walked.iter().rev().map(|side| side.ends[0])) > 0.0;
                let (first, sides) = (self.sides[start], RTree::bulk_load(walked));
                boxes.push(GeomWithData::new(
                    Rectangle::from_aabb(sides.root().envelope()),
                    self.walks.len(),
                ));
                self.walks.push(Walk {
                    region: regions[first.about.shape as usize],
                    first,
                    is_anticlockwise,
                    sides,
                });
            }
        }
        self.boxes = RTree::bulk_load(boxes);
        Ok(())
    }

    /// The flaws of all regions. A region that has any has at least one here.
    pub fn flaws(&self, shapes: &[Shape], regions: &[u32], watch: &Watch) -> Result<Vec<Flaw>> {
        let mut flaws = self.flaws.clone();
        let region = |side: &Side| regions[side.about.shape as usize];
        let mut sides: Vec<Side> = self
            .sides
            .iter()
            .filter(|side| shapes[side.about.shape as usize].is_area)
            .copied()
            .collect();
        sides.order_by_key(region);
        let mut count = 0;
        for of_region in sides.chunk_by(|a, b| region(a) == region(b)) {
            let tree = RTree::bulk_load(of_region.to_vec());
            for side in of_region {
                watch.poll(count, "preparing obstacles")?;
                count += 1;
                if let Some(other) = near(&tree, side.ends)
                    .find(|other| meeting(side.ends, other.ends) == Meeting::Crossing)
                {
                    flaws.push(Flaw::Crossing(side.about.shape, other.about.shape));
                    break;
                }
            }
        }
        for (number, walk) in self.walks.iter().enumerate() {
            watch.poll(number, "preparing obstacles")?;
            // Outlines and holes take turns from the outside in.
            let middle = nalgebra::center(&walk.first.ends[0], &walk.first.ends[1]);
            let others = self
                .walks_near(middle)
                .filter(|&other| other != number && self.walks[other].region == walk.region);
            let depth = others
                .filter(|&other| self.walks[other].holds(middle) == Some(false))
                .count();
            let is_outline =
                walk.is_anticlockwise != (shapes[walk.region as usize].role == ShapeRole::Boundary);
            if is_outline != depth.is_multiple_of(2) {
                flaws.push(Flaw::Misplaced(walk.first.about.shape));
            }
        }
        Ok(flaws)
    }

    fn walks_near(&self, at: Position) -> impl Iterator<Item = usize> {
        self.boxes
            .locate_all_at_point(at.into())
            .map(|found| found.data)
    }

    /// Which of the `wanted` regions hold a point, in the order drawn.
    pub fn holders(&self, at: Position, wanted: impl Fn(u32) -> bool) -> Vec<Holder> {
        let mut hits = Vec::new();
        for walk in self
            .walks_near(at)
            .map(|number| &self.walks[number])
            .filter(|walk| wanted(walk.region))
        {
            hits.extend(
                walk.holds(at)
                    .map(|is_on_border| (walk.region, is_on_border)),
            );
        }
        hits.sort_unstable();
        let mut holders = Vec::new();
        for of_region in hits.chunk_by(|a, b| a.0 == b.0) {
            let (region, is_on_border) = of_region[of_region.len() - 1];
            if is_on_border || of_region.len() % 2 == 1 {
                holders.push(Holder {
                    region,
                    is_on_border,
                });
            }
        }
        holders
    }
}

impl Walk {
    /// `None` if the point is outside, and otherwise whether it is on the walk. Counts the
    /// crossings of a ray due east.
    fn holds(&self, at: Position) -> Option<bool> {
        let east = self.sides.root().envelope().upper()[0].max(at.x);
        let mut is_inside = false;
        for &Segment { ends: [a, b], .. } in near(&self.sides, [at, Position::new(east, at.y)]) {
            let hand = turn(a, b, at);
            if hand == 0 && between(a, b, at) {
                return Some(true);
            }
            // A side's lower end counts, and its upper end does not.
            is_inside ^= (a.y > at.y) != (b.y > at.y) && (hand > 0) == (b.y > a.y);
        }
        is_inside.then_some(false)
    }
}

fn sides(chains: &[Chain]) -> Vec<Side> {
    let mut sides = Vec::new();
    for (number, chain) in (0..)
        .zip(chains)
        .filter(|(_, chain)| chain.corners.len() > 1)
    {
        let count = chain.corners.len();
        for index in 0..chain.side_count() {
            let about = Piece {
                shape: chain.shape,
                chain: number,
                index: index as u32,
                walk: number,
                before: (chain.is_closed || index > 0)
                    .then(|| chain.corners[(index + count - 1) % count].at),
                ends_line: !chain.is_closed && index + 1 == chain.side_count(),
                corner: NONE,
            };
            sides.push(Segment {
                ends: chain.side(index).map(|corner| corner.at),
                about,
            });
        }
    }
    sides
}
