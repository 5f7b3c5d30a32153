//! What a clear drop finds on the ground: barriers to go round, and frontages to end on.

use super::Points;
use super::span::Span;
use crate::control::Watch;
use crate::error::Result;
use crate::geometry::{Meeting, Segment, bits, distance_to, meeting, near, parts_between, within};
use crate::problem::{Position, distance};
use crate::site::Obstacles;
use crate::site::shapes::Pen;
use crate::site::streets::plan::Plan;
use crate::site::streets::{Access, BarrierKind};
use crate::sorting::Order;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use std::collections::HashMap;

/// A drop bends this far from a corner, in metres. So none slips between houses that share a wall.
const MARGIN: f64 = 0.01;

/// The more serious to cross come later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Line(BarrierKind),
    Building,
    /// A street that takes drops. A drop would end there, and so neither crosses nor rounds it.
    Frontage,
    Hard,
}

pub(super) struct Barrier {
    pub kind: Kind,
    pub name: Option<String>,
    /// Each side, after the corner that comes before it: `[before, start, end]`.
    pub wedges: Vec<[Position; 3]>,
}

/// A straight part of a street that takes drops, which meets no other barrier.
pub(super) struct Frontage {
    pub span: Span,
    pub piece: u32,
    pub line: u32,
}

pub(super) struct Surroundings<'a> {
    pub obstacles: &'a Obstacles<'a>,
    pub margin: f64,
    pub barriers: Vec<Barrier>,
    /// The sides of all barriers, by the numbers of those.
    pub sides: RTree<Segment<u32>>,
    pub frontages: Vec<Frontage>,
    pub frontage_index: RTree<Segment<u32>>,
    buildings: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>,
    /// By vertex: the barrier that is its outline.
    outlines: HashMap<u32, u32>,
}

impl<'a> Surroundings<'a> {
    pub fn new(plan: &Plan<'a>, points: &Points, watch: &Watch) -> Result<Self> {
        let mut barriers = Vec::new();
        let mut outlines = HashMap::new();
        let pen = Pen::new(points.frame, None, None);
        for (vertex, point) in (0..).zip(&points.site.points) {
            watch.poll(vertex as usize, "placing buildings")?;
            let mut wedges = Vec::new();
            for ring in &point.outline {
                let ring = pen
                    .line(ring, true)
                    .map_err(|error| error.at(point.label()))?;
                wedges.extend(wedges_of_ring(&ring));
            }
            if !wedges.is_empty() {
                outlines.insert(vertex, barriers.len() as u32);
                let (kind, name) = (Kind::Building, Some(point.name.clone()));
                barriers.push(Barrier { kind, name, wedges });
            }
        }
        let boxes = (0..).zip(&barriers).map(|(number, building)| {
            let envelope = envelope_of(building.wedges.iter().map(|wedge| wedge[1]));
            GeomWithData::new(Rectangle::from_aabb(envelope), number)
        });
        let buildings = RTree::bulk_load(boxes.collect());
        barriers.extend(drawn_barriers(points, watch)?);
        barriers.extend(
            plan.obstacles
                .hard_walks()
                .into_iter()
                .map(|wedges| Barrier {
                    kind: Kind::Hard,
                    name: None,
                    wedges,
                }),
        );
        let takes_drops = pieces_that_take_drops(plan);
        barriers.extend(streets_as_barriers(plan, &takes_drops));
        let sides = (0..).zip(&barriers).flat_map(|(about, barrier)| {
            let side = move |&[_, start, end]: &[Position; 3]| Segment {
                ends: [start, end],
                about,
            };
            barrier.wedges.iter().map(side)
        });
        let mut surroundings = Self {
            obstacles: plan.obstacles,
            margin: MARGIN * points.frame.metre(),
            sides: RTree::bulk_load(sides.collect()),
            barriers,
            frontages: Vec::new(),
            frontage_index: RTree::new(),
            buildings,
            outlines,
        };
        surroundings.find_frontages(plan, &takes_drops, watch)?;
        Ok(surroundings)
    }

    /// Where a street passes a barrier, a drop can reach it up to there. So it is cut in two.
    fn find_frontages(&mut self, plan: &Plan, takes_drops: &[bool], watch: &Watch) -> Result<()> {
        let mut pieces = Vec::new();
        let mut segments = Vec::new();
        for piece in (0..plan.pieces.len() as u32).filter(|&piece| takes_drops[piece as usize]) {
            watch.poll(piece as usize, "finding drops")?;
            let ends = plan.ends(&plan.pieces[piece as usize]);
            // No street enters a hard obstacle.
            let passed = near(&self.sides, ends)
                .filter(|side| self.kind(side.about) < Kind::Frontage)
                .map(|side| side.ends);
            for ends in parts_between(ends, passed, 2.0 * self.margin) {
                let about = segments.len() as u32;
                segments.push(Segment { ends, about });
                pieces.push(piece);
            }
        }
        self.frontage_index = RTree::bulk_load(segments.clone());
        for (segment, piece) in segments.into_iter().zip(pieces) {
            let onward = segment.ends.map(|end| {
                within(&self.frontage_index, end, self.margin)
                    .filter(|other| other.about != segment.about)
                    .flat_map(|other| other.ends)
                    .filter(|&next| distance_to(segment.ends, next) > 2.0 * self.margin)
                    .collect()
            });
            self.frontages.push(Frontage {
                span: Span {
                    ends: segment.ends,
                    onward,
                },
                piece,
                line: plan.line_numbers[piece as usize],
            });
        }
        Ok(())
    }

    pub fn kind(&self, barrier: u32) -> Kind {
        self.barriers[barrier as usize].kind
    }

    /// The building whose wall a point's drop ends at: its own, or else one that it stands in.
    pub fn building_of(&self, vertex: u32, at: Position) -> Option<u32> {
        let own = self.outlines.get(&vertex).copied();
        own.or_else(|| self.buildings_at(at).min())
    }

    pub fn walls(&self, building: u32) -> Vec<Span> {
        let wedges = &self.barriers[building as usize].wedges;
        let after: HashMap<_, _> = wedges
            .iter()
            .map(|wedge| ([wedge[0], wedge[1]].map(bits), wedge[2]))
            .collect();
        let wall = |&[before, start, end]: &[Position; 3]| {
            let mut ends = [(start, before), (end, after[&[start, end].map(bits)])];
            ends.order_by_key(|&(at, _)| bits(at));
            Span {
                ends: ends.map(|(at, _)| at),
                onward: ends.map(|(_, next)| vec![next]),
            }
        };
        // Of equal drops the first is taken, and formats differ in which way a ring turns.
        let mut walls: Vec<Span> = wedges.iter().map(wall).collect();
        walls.order_by_key(|wall| wall.ends.map(bits));
        walls
    }

    /// By the even-odd rule, so a courtyard is outside.
    pub fn buildings_at(&self, at: Position) -> impl Iterator<Item = u32> + '_ {
        let holds = move |&building: &u32| {
            let is_east = |&&[_, a, b]: &&[Position; 3]| {
                (a.y > at.y) != (b.y > at.y)
                    && at.x < a.x + (b.x - a.x) * (at.y - a.y) / (b.y - a.y)
            };
            let wedges = self.barriers[building as usize].wedges.iter();
            wedges.filter(is_east).count() % 2 == 1
        };
        let around = self
            .buildings
            .locate_in_envelope_intersecting(AABB::from_point(at.into()));
        around.map(|found| found.data).filter(holds)
    }

    /// The sides that a leg crosses or touches.
    pub fn sides_met(&self, leg: [Position; 2]) -> impl Iterator<Item = &Segment<u32>> {
        near(&self.sides, leg).filter(move |side| meeting(leg, side.ends) != Meeting::Apart)
    }

    /// To the nearest frontage, in a straight line.
    pub fn distance_to_street(&self, at: Position) -> f64 {
        let nearest = self.frontage_index.nearest_neighbor(at.into());
        nearest.map_or(f64::INFINITY, |frontage| distance_to(frontage.ends, at))
    }

    /// No shortest way around hard obstacles is longer, from a place among the streets.
    pub fn longest_way(&self) -> f64 {
        let sides = || {
            self.sides
                .iter()
                .filter(|side| self.kind(side.about) >= Kind::Frontage)
        };
        let around = envelope_of(sides().flat_map(|side| side.ends));
        let across = distance(around.lower().into(), around.upper().into());
        sides().fold(across, |sum, side| {
            sum + distance(side.ends[0], side.ends[1])
        })
    }
}

pub(super) fn envelope_of(places: impl Iterator<Item = Position>) -> AABB<[f64; 2]> {
    AABB::from_points(&places.map(<[f64; 2]>::from).collect::<Vec<_>>())
}

fn wedges_of_ring(mut ring: &[Position]) -> Vec<[Position; 3]> {
    if ring.len() > 1 && ring.first() == ring.last() {
        ring = &ring[1..];
    }
    let count = if ring.len() > 1 { ring.len() } else { 0 };
    let wedge = |first: usize| [0, 1, 2].map(|step| ring[(first + step) % count]);
    (0..count).map(wedge).collect()
}

/// At each end of an open line, the wedge turns right round. Where the line `goes_on` unseen there
/// is no way round it, so no wedge turns.
fn wedges_of_line(line: &[Position], goes_on: [bool; 2]) -> Vec<[Position; 3]> {
    let [first, second, ..] = *line else {
        return Vec::new();
    };
    let [before_last, last] = [line[line.len() - 2], line[line.len() - 1]];
    if first == last {
        return wedges_of_ring(line);
    }
    let bends = line.windows(3).map(|three| [three[0], three[1], three[2]]);
    let before = if goes_on[0] {
        first + (first - second)
    } else {
        second
    };
    let end = (!goes_on[1]).then_some([before_last, last, before_last]);
    bends.chain([[before, first, second]]).chain(end).collect()
}

fn drawn_barriers(points: &Points, watch: &Watch) -> Result<Vec<Barrier>> {
    let mut barriers = Vec::new();
    for drawn in points
        .site
        .barriers
        .chunk_by(|a, b| a.coordinates == b.coordinates)
    {
        let pen = Pen::new(points.frame, drawn[0].coordinates, Some(drawn[0].line[0]));
        for barrier in drawn {
            watch.poll(barriers.len(), "placing water and railways")?;
            barriers.push(Barrier {
                kind: Kind::Line(barrier.kind),
                name: barrier.name.clone(),
                wedges: wedges_of_line(&pen.line(&barrier.line, false)?, barrier.goes_on),
            });
        }
    }
    Ok(barriers)
}

fn pieces_that_take_drops(plan: &Plan) -> Vec<bool> {
    let mut takes_drops = vec![false; plan.pieces.len()];
    for piece in &plan.index {
        takes_drops[piece.about as usize] = plan.line_of(piece.about).access == Access::Open;
    }
    takes_drops
}

/// A street that is left out, or takes no drops, is still in the way, unless it is off the ground.
fn streets_as_barriers(plan: &Plan, takes_drops: &[bool]) -> Vec<Barrier> {
    let mut barriers = Vec::new();
    for line in plan
        .lines
        .iter()
        .filter(|line| !line.access.is_off_ground())
    {
        let pieces: Vec<usize> = line.pieces.clone().collect();
        for run in pieces.chunk_by(|&a, &b| takes_drops[a] == takes_drops[b]) {
            let mut corners = vec![plan.ends(&plan.pieces[run[0]])[0]];
            corners.extend(run.iter().map(|&piece| plan.ends(&plan.pieces[piece])[1]));
            barriers.push(Barrier {
                kind: if takes_drops[run[0]] {
                    Kind::Frontage
                } else {
                    Kind::Line(BarrierKind::Street)
                },
                name: None,
                wedges: wedges_of_line(&corners, [false; 2]),
            });
        }
    }
    barriers
}
