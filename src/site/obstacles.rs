//! What a straight leg runs into. Every ring is turned so that what it keeps out lies on its left.

use super::geometry::{Meeting, Segment, Side, between, meeting, near, side, turn};
use super::{Frame, Shape, ShapeRole, Site};
use crate::error::{Result, bad_input};
use crate::problem::{Position, Route};
use ordered_float::OrderedFloat;
use rstar::RTree;

const MOST_CORNERS: usize = 1_000_000;

/// Where a segment stands in its line.
#[derive(Clone, Copy)]
struct Piece {
    shape: u32,
    /// Numbered across all shapes.
    line: u32,
    index: u32,
    /// `None` at the ends of an open line.
    before: Option<Position>,
    after: Option<Position>,
}

pub(crate) struct Obstacles<'a> {
    shapes: &'a [Shape],
    /// Hard obstacles and boundaries.
    hard: RTree<Segment<Piece>>,
    soft: RTree<Segment<Piece>>,
    zones: RTree<Segment<Piece>>,
    has_boundary: bool,
    east_limit: f64,
    /// The convex corners in the open, each between its neighbours: the only places where a shortest route bends.
    pub(super) corners: Vec<[Position; 3]>,
}

/// A leg meets a line at one of the line's corners, or at one of its own ends.
struct Contact {
    at: Position,
    /// The sides that the leg comes from and goes to. `None` where the leg or the line ends.
    sides: [Option<Side>; 2],
    line_ends: bool,
}

impl<'a> Obstacles<'a> {
    pub fn new(site: &'a Site, frame: &Frame) -> Result<Self> {
        if site.shapes.iter().flat_map(|shape| &shape.lines).map(Vec::len).sum::<usize>() > MOST_CORNERS {
            bad_input!("the obstacles have more than {MOST_CORNERS} corners, which is the limit; simplify them");
        }
        let (mut hard, mut soft, mut zones) = (Vec::new(), Vec::new(), Vec::new());
        let mut line = 0;
        for (index, shape) in (0..).zip(&site.shapes) {
            let segments = match shape.role {
                ShapeRole::Hard | ShapeRole::Boundary => &mut hard,
                ShapeRole::Soft { .. } => &mut soft,
                ShapeRole::Zone(_) => &mut zones,
            };
            for (place, given) in shape.lines.iter().enumerate() {
                let corners: Result<Vec<Position>> = given.iter().map(|&at| frame.to_plane(at)).collect();
                let anticlockwise = shape.is_area.then_some((place == 0) != (shape.role == ShapeRole::Boundary));
                add_line(segments, corners.map_err(|error| error.at(&shape.label))?, anticlockwise, index, line);
                line += 1;
            }
        }
        let corner = |segment: &Segment<Piece>| {
            Some([segment.about.before?, segment.ends[0], segment.ends[1]]).filter(|&[a, b, c]| turn(a, b, c) > 0)
        };
        let mut corners: Vec<[Position; 3]> = hard.iter().filter_map(corner).collect();
        let mut obstacles = Self {
            shapes: &site.shapes,
            east_limit: hard
                .iter()
                .chain(&soft)
                .chain(&zones)
                .fold(f64::MIN, |most, segment| most.max(segment.ends[0].x)),
            hard: RTree::bulk_load(hard),
            soft: RTree::bulk_load(soft),
            zones: RTree::bulk_load(zones),
            has_boundary: site.shapes.iter().any(|shape| shape.role == ShapeRole::Boundary),
            corners: Vec::new(),
        };
        obstacles.check_rings()?;
        corners.retain(|corner| obstacles.objection(corner[1]).is_none());
        obstacles.corners = corners;
        Ok(obstacles)
    }

    /// Whether every route is a straight line at no extra cost.
    pub fn is_empty(&self) -> bool {
        self.hard.size() + self.soft.size() == 0
    }

    /// Inside and outside mean nothing for a ring that crosses itself.
    fn check_rings(&self) -> Result<()> {
        let is_boundary = |shape: u32| self.shapes[shape as usize].role == ShapeRole::Boundary;
        for tree in [&self.hard, &self.soft, &self.zones] {
            for segment in tree.iter().filter(|segment| self.shapes[segment.about.shape as usize].is_area) {
                let (own, label) = (segment.about, &self.shapes[segment.about.shape as usize].label);
                let [a, b] = segment.ends;
                let doubles_back = own.after.is_none_or(|c| turn(a, b, c) == 0 && !between(a, c, b));
                let clashes = |other: &&Segment<Piece>| match meeting(segment.ends, other.ends) {
                    Meeting::Apart => false,
                    _ if other.about.shape != own.shape => is_boundary(own.shape) && is_boundary(other.about.shape),
                    Meeting::Crossing => true,
                    Meeting::Touching => {
                        let adjacent = (other.ends[0] == b && own.after == Some(other.ends[1]))
                            || (other.ends[1] == a && own.before == Some(other.ends[0]));
                        other.about.line == own.line && other.about.index != own.index && !adjacent
                    }
                };
                let clash = near(tree, segment.ends).find(clashes).map(|other| other.about.shape);
                let around = if own.index == 0 { self.around(tree, a) } else { Vec::new() };
                let nested =
                    around.iter().any(|&(other, _)| other != own.shape && is_boundary(other) && is_boundary(own.shape));
                if nested || clash.is_some_and(|other| other != own.shape) {
                    bad_input!("{label}: this boundary meets another; merge them into one polygon");
                }
                if doubles_back || clash.is_some() {
                    bad_input!("{label}: the polygon crosses or touches itself; redraw it as a simple outline");
                }
                if own.index == 0 && self.is_stray_hole(tree, segment) {
                    bad_input!("{label}: a hole lies outside the polygon's outline; draw it as a polygon of its own");
                }
            }
        }
        Ok(())
    }

    /// A hole lies inside its outline and no other hole, so a ray from it crosses its shape's other rings oddly often.
    fn is_stray_hole(&self, tree: &RTree<Segment<Piece>>, segment: &Segment<Piece>) -> bool {
        let (own, at) = (segment.about, nalgebra::center(&segment.ends[0], &segment.ends[1]));
        let shape = &self.shapes[own.shape as usize];
        let first_line: usize = if shape.lines.len() == 1 {
            own.line as usize
        } else {
            self.shapes[..own.shape as usize].iter().map(|shape| shape.lines.len()).sum()
        };
        let others = near(tree, [at, Position::new(self.east_limit.max(at.x), at.y)])
            .filter(|other| other.about.shape == own.shape && other.about.line != own.line);
        own.line as usize != first_line && others.filter(|other| crosses_ray(other.ends, at)).count() % 2 == 0
    }

    /// The areas that hold a point, and whether it is on their border.
    fn around(&self, tree: &RTree<Segment<Piece>>, at: Position) -> Vec<(u32, bool)> {
        let mut hits: Vec<(u32, bool)> = Vec::new();
        for segment in near(tree, [at, Position::new(self.east_limit.max(at.x), at.y)])
            .filter(|segment| self.shapes[segment.about.shape as usize].is_area)
        {
            let [a, b] = segment.ends;
            let on_border = turn(a, b, at) == 0 && between(a, b, at);
            if on_border || crosses_ray(segment.ends, at) {
                hits.push((segment.about.shape, on_border));
            }
        }
        hits.sort_unstable();
        let holds =
            |hits: &[(u32, bool)]| hits.last().copied().filter(|&(_, on_border)| on_border || hits.len() % 2 == 1);
        hits.chunk_by(|a, b| a.0 == b.0).filter_map(holds).collect()
    }

    /// Why no trench may reach a point, if none may.
    pub fn objection(&self, at: Position) -> Option<String> {
        let around = self.around(&self.hard, at);
        let with_role =
            |role: ShapeRole| around.iter().filter(move |(shape, _)| self.shapes[*shape as usize].role == role);
        match with_role(ShapeRole::Hard).find(|(_, on_border)| !on_border) {
            Some(&(shape, _)) => Some(format!("lies inside a hard obstacle ({})", self.shapes[shape as usize].label)),
            None => (self.has_boundary && with_role(ShapeRole::Boundary).next().is_none())
                .then(|| "lies outside the boundary".into()),
        }
    }

    pub fn zone(&self, at: Position) -> Option<String> {
        self.around(&self.zones, at).first().and_then(|&(shape, _)| match &self.shapes[shape as usize].role {
            ShapeRole::Zone(name) => Some(name.clone()),
            _ => None,
        })
    }

    /// Whether a leg between two allowed points enters no hard obstacle. It may run along a border.
    #[inline]
    pub fn is_clear(&self, leg: [Position; 2]) -> bool {
        leg[0] == leg[1]
            || near(&self.hard, leg).all(|segment| match meeting(leg, segment.ends) {
                Meeting::Apart => true,
                Meeting::Crossing => false,
                Meeting::Touching => contacts(leg, segment).all(|contact| !contact.sides.contains(&Some(Side::Left))),
            })
    }

    /// The soft areas that a point is strictly inside.
    pub fn soft_areas(&self, at: Position) -> Vec<u32> {
        self.around(&self.soft, at).into_iter().filter(|(_, on_border)| !on_border).map(|(shape, _)| shape).collect()
    }

    /// Counts each change of side at a soft line, and each stretch within a soft area. Touching is free.
    pub fn count_crossings(&self, polyline: &[Position], starts_within: &[u32], route: &mut Route) {
        let mut cross = |shape: u32| {
            route.crossings += 1;
            match self.shapes[shape as usize].role {
                ShapeRole::Soft { crossing_cost: Some(cost) } => route.own_crossing_cost += cost,
                _ => route.crossings_at_soft_cost += 1,
            }
        };
        starts_within.iter().copied().for_each(&mut cross);
        let mut touches = Vec::new();
        for (number, leg) in
            polyline.windows(2).map(|leg| [leg[0], leg[1]]).enumerate().filter(|(_, leg)| leg[0] != leg[1])
        {
            for segment in near(&self.soft, leg) {
                match meeting(leg, segment.ends) {
                    Meeting::Apart => {}
                    Meeting::Crossing
                        if self.shapes[segment.about.shape as usize].is_area
                            && turn(segment.ends[0], segment.ends[1], leg[1]) < 0 => {}
                    Meeting::Crossing => cross(segment.about.shape),
                    Meeting::Touching => touches.extend(
                        contacts(leg, segment)
                            .map(|contact| (segment.about, number, (contact.at - leg[0]).abs().sum(), contact)),
                    ),
                }
            }
        }
        touches.sort_by_key(|(piece, number, along, _)| (piece.line, *number, OrderedFloat(*along)));
        for line in touches.chunk_by(|a, b| a.0.line == b.0.line) {
            let mut came_from = None;
            for (piece, _, _, Contact { sides, line_ends, .. }) in line {
                let [from, to] = sides.map(|side| side.filter(|&side| side != Side::Along));
                came_from = from.or(came_from).filter(|_| !line_ends);
                let Some(to) = to else { continue };
                let from = came_from.take();
                if if self.shapes[piece.shape as usize].is_area {
                    to == Side::Left && from != Some(to)
                } else {
                    from.is_some_and(|from| from != to)
                } {
                    cross(piece.shape);
                }
            }
        }
    }
}

/// Whether a segment crosses the ray due east of `at`; its lower end counts, its upper does not.
fn crosses_ray([a, b]: [Position; 2], at: Position) -> bool {
    (a.y > at.y) != (b.y > at.y) && (turn(a, b, at) > 0) == (b.y > a.y)
}

/// Each corner of a line belongs to the segment that starts at it.
fn contacts([p, q]: [Position; 2], segment: &Segment<Piece>) -> impl Iterator<Item = Contact> {
    let [a, b] = segment.ends;
    let on_leg = |at: Position| turn(p, q, at) == 0 && between(p, q, at);
    let within_segment = |at: Position| at != a && at != b && turn(a, b, at) == 0 && between(a, b, at);
    let passing = |wedge: [Position; 3]| Contact {
        at: wedge[1],
        sides: [p, q].map(|end| (end != wedge[1]).then(|| side(wedge, end))),
        line_ends: false,
    };
    let ending = |at| Contact { at, sides: [None; 2], line_ends: true };
    [
        on_leg(a).then(|| segment.about.before.map_or_else(|| ending(a), |before| passing([before, a, b]))),
        (segment.about.after.is_none() && on_leg(b)).then(|| ending(b)),
        within_segment(p).then(|| passing([a, p, b])),
        within_segment(q).then(|| passing([a, q, b])),
    ]
    .into_iter()
    .flatten()
}

/// `anticlockwise` is `None` for a line, which is closed only if it ends where it starts.
fn add_line(
    segments: &mut Vec<Segment<Piece>>,
    mut corners: Vec<Position>,
    anticlockwise: Option<bool>,
    shape: u32,
    line: u32,
) {
    corners.dedup();
    let returns = corners.len() > 2 && corners.first() == corners.last();
    corners.truncate(corners.len() - usize::from(returns));
    let (count, closed) = (corners.len(), returns || anticlockwise.is_some());
    // A ring turns its own way at its lowest corner.
    let lowest =
        (0..count).min_by_key(|&index| (OrderedFloat(corners[index].y), OrderedFloat(corners[index].x))).unwrap_or(0);
    if anticlockwise
        == Some(turn(corners[(lowest + count - 1) % count], corners[lowest], corners[(lowest + 1) % count]) < 0)
    {
        corners.reverse();
    }
    let corner = |index: usize| {
        if closed { Some(corners[(index + count - 1) % count]) } else { corners.get(index.checked_sub(1)?).copied() }
    };
    for index in 0..count - usize::from(!closed) {
        let about = Piece { shape, line, index: index as u32, before: corner(index), after: corner(index + 3) };
        segments.push(Segment { ends: [corners[index], corners[(index + 1) % count]], about });
    }
}
