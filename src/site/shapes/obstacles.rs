//! A site's shapes on its plane, and what they say of a point.

use super::borders::{Borders, Flaw, Piece, Side};
use super::contacts::{self, Contacts, Insertion};
use super::drawing::{self, Chain, STRAYING};
use super::{Shape, ShapeRole, antimeridian, crossings};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input};
use crate::geometry::{Bearings, Hurdles, along, distance_to, near, turn, within};
use crate::problem::{Position, Route};
use crate::site::{Coordinates, Frame, Site};
use crate::sorting::Order;

const MOST_CORNERS: usize = 1_000_000;
/// Where the unit is unknown, rounding is at most this share of the drawing's size.
const MOST_ROUNDING: f64 = 5e-5;

pub(crate) struct Obstacles<'a> {
    shapes: &'a [Shape],
    frame: &'a Frame,
    regions: Vec<u32>,
    chains: Vec<Chain>,
    pub(super) borders: Borders,
    /// The sides of hard obstacles and boundaries.
    pub(super) hard: Hurdles<Piece>,
    soft: Hurdles<Piece>,
    /// The sides of ground and of the lease.
    pub(super) areas: rstar::RTree<Side>,
    pub(super) lease_pieces: usize,
    has_boundary: bool,
    /// The convex wedges whose corner is in the open: the only places where a shortest route bends.
    pub(super) wedges: Vec<[Position; 3]>,
    /// The corners of those that the user drew.
    pub drawn_corners: Vec<Position>,
}

/// What keeps trenches from a point.
struct Objection {
    region: u32,
    /// The nearest side of that region, and how far the point is beyond the line that was drawn
    /// there.
    side: Side,
    distance: f64,
}

impl<'a> Obstacles<'a> {
    /// `points` come with the rounding of their coordinates. One that is within rounding of a
    /// border is put on it.
    pub fn new(
        site: &'a Site,
        frame: &'a Frame,
        points: &[(Position, f64)],
        watch: &Watch,
    ) -> Result<Self> {
        let shapes = &site.shapes[..];
        if shapes
            .iter()
            .flat_map(|shape| &shape.lines)
            .map(Vec::len)
            .sum::<usize>()
            > MOST_CORNERS
        {
            bad_input!(
                "the obstacles have more than {MOST_CORNERS} corners, which is the limit; \
                 simplify them"
            );
        }
        let mut drawn = drawing::chains(site, frame, watch)?;
        antimeridian::join_lines(shapes, &mut drawn);
        let most_rounding = most_rounding(frame, &drawn);
        drawn
            .iter_mut()
            .for_each(|chain| chain.rounding = chain.rounding.min(most_rounding));
        let regions = antimeridian::regions(shapes, &drawn);
        let (chains, borders) = valid_borders(shapes, &regions, frame, &drawn, watch)?;
        let has_boundary = shapes.iter().any(|shape| shape.role == ShapeRole::Boundary);
        let mut obstacles = Self {
            shapes,
            frame,
            regions,
            chains,
            borders,
            hard: Hurdles::new(Vec::new()),
            soft: Hurdles::new(Vec::new()),
            areas: rstar::RTree::new(),
            lease_pieces: shapes
                .iter()
                .filter(|shape| shape.role == ShapeRole::Lease)
                .count(),
            has_boundary,
            wedges: Vec::new(),
            drawn_corners: Vec::new(),
        };
        obstacles.index_sides(watch)?;
        obstacles.meet_points(points, most_rounding, watch)?;
        Ok(obstacles)
    }

    /// Finds the corners to bend at, and fills the trees.
    fn index_sides(&mut self, watch: &Watch) -> Result<()> {
        let (mut hard, mut soft, mut areas) = (Vec::new(), Vec::new(), Vec::new());
        let (mut wedges, mut drawn_corners) = (Vec::new(), Vec::new());
        for (count, mut side) in self.borders.sides.iter().copied().enumerate() {
            watch.poll(count, "preparing obstacles")?;
            let role = &self.shapes[side.about.shape as usize].role;
            if role.is_soft() {
                soft.push(side);
            } else if role.is_passable() {
                areas.push(side);
            } else if role.blocks() {
                let own = self.regions[side.about.shape as usize];
                if let Some(wedge) = convex_wedge(&side)
                    .filter(|wedge| self.regions_against(wedge[1], Some(own)).is_empty())
                {
                    side.about.corner = wedges.len() as u32;
                    wedges.push(wedge);
                    if self.chains[side.about.chain as usize].corners[side.about.index as usize]
                        .is_drawn
                    {
                        drawn_corners.push(wedge[1]);
                    }
                }
                hard.push(side);
            }
        }
        (self.hard, self.soft) = (Hurdles::new(hard), Hurdles::new(soft));
        self.areas = rstar::RTree::bulk_load(areas);
        (self.wedges, self.drawn_corners) = (wedges, drawn_corners);
        Ok(())
    }

    /// Bends borders by up to the rounding, to pass through the points that were meant to lie on
    /// them.
    fn meet_points(
        &mut self,
        points: &[(Position, f64)],
        most_rounding: f64,
        watch: &Watch,
    ) -> Result<()> {
        let mut insertions = Vec::new();
        for (count, &(at, rounding)) in points.iter().enumerate() {
            watch.poll(count, "placing points")?;
            let allowed = |side: &Side| {
                rounding.min(most_rounding) + self.chains[side.about.chain as usize].rounding
            };
            let mut sides = Vec::new();
            for objection in self.objections(at) {
                if objection.distance <= allowed(&objection.side) {
                    sides.push(objection.side);
                }
            }
            // On the wrong hand of a soft line, a point would be charged for a crossing that nobody
            // digs.
            let reach = (3.0 * STRAYING * self.frame.metre()).min(2.0 * most_rounding);
            let mut soft: Vec<Side> = within(&self.soft.tree, at, reach).copied().collect();
            soft.order_by(|a, b| {
                a.about
                    .walk
                    .cmp(&b.about.walk)
                    .then(distance_to(a.ends, at).total_cmp(&distance_to(b.ends, at)))
            });
            soft.dedup_by_key(|side| side.about.walk);
            for side in soft {
                let is_exact = turn(side.ends[0], side.ends[1], at) == 0;
                if !is_exact && self.distance_from_drawn(&side, at).abs() <= allowed(&side) {
                    sides.push(side);
                }
            }
            insertions.extend(sides.iter().map(|side| Insertion {
                chain: side.about.chain,
                side: side.about.index,
                at,
            }));
        }
        if !insertions.is_empty() {
            contacts::insert(&mut self.chains, insertions);
            self.borders = Borders::new(self.shapes, &self.regions, &self.chains, watch)?;
            self.index_sides(watch)?;
        }
        Ok(())
    }

    /// Negative if the point is on one hand of the side's chord, and on the other of the line that
    /// was drawn.
    fn distance_from_drawn(&self, side: &Side, at: Position) -> f64 {
        if !(0.0..=1.0).contains(&along(side.ends, at)) {
            return distance_to(side.ends, at);
        }
        let depth = contacts::depth(
            self.chains[side.about.chain as usize].side(side.about.index as usize),
            at,
        );
        depth * f64::from(turn(side.ends[0], side.ends[1], at))
    }

    /// Whether every route is a straight line at no extra cost.
    pub fn is_empty(&self) -> bool {
        self.hard.tree.size() + self.soft.tree.size() == 0 && !self.has_areas()
    }

    pub fn has_areas(&self) -> bool {
        self.areas.size() > 0
    }

    pub(super) fn role(&self, region: u32) -> &ShapeRole {
        &self.shapes[region as usize].role
    }

    /// The regions that keep trenches from a point. A corner is on the border of its `own`, which
    /// need not be asked.
    fn regions_against(&self, at: Position, own: Option<u32>) -> Vec<u32> {
        let mut against = Vec::new();
        let mut is_within_boundary =
            !self.has_boundary || own.is_some_and(|own| *self.role(own) == ShapeRole::Boundary);
        for holder in self.borders.holders(at, |region| {
            self.role(region).blocks() && Some(region) != own
        }) {
            if *self.role(holder.region) == ShapeRole::Boundary {
                is_within_boundary = true;
            } else if !holder.is_on_border {
                against.push(holder.region);
            }
        }
        if !is_within_boundary {
            against.extend(
                self.shapes
                    .iter()
                    .position(|shape| shape.role == ShapeRole::Boundary)
                    .map(|first| first as u32),
            );
        }
        against
    }

    fn objections(&self, at: Position) -> Vec<Objection> {
        let mut objections = Vec::new();
        for region in self.regions_against(at, None) {
            let mut by_distance = self.hard.tree.nearest_neighbor_iter(at.into());
            if let Some(&side) =
                by_distance.find(|side| self.regions[side.about.shape as usize] == region)
            {
                objections.push(Objection {
                    region,
                    side,
                    distance: self.distance_from_drawn(&side, at),
                });
            }
        }
        objections
    }

    /// Why no trench may reach a point, if none may.
    pub fn objection(&self, at: Position) -> Option<String> {
        let objection = self.objections(at).into_iter().next()?;
        let distance = self.frame.length_in_words(objection.distance);
        Some(match self.role(objection.region) {
            ShapeRole::Boundary => format!("lies {distance} outside the boundary"),
            _ => format!(
                "lies {distance} inside a hard obstacle ({})",
                self.shapes[objection.side.about.shape as usize].label
            ),
        })
    }

    /// Whether a trench may run straight from one place to another.
    pub fn allows(&self, leg: [Position; 2]) -> bool {
        self.hard.tree.size() == 0
            || (leg.iter().all(|&end| self.objections(end).is_empty())
                && super::sightlines::is_clear(&self.hard, leg, Bearings::default()))
    }

    pub fn zone(&self, at: Position) -> Option<String> {
        let holders = self
            .borders
            .holders(at, |region| matches!(self.role(region), ShapeRole::Zone(_)));
        match self.role(holders.first()?.region) {
            ShapeRole::Zone(name) => Some(name.clone()),
            _ => None,
        }
    }

    /// The soft areas that a point is strictly inside.
    pub fn soft_areas(&self, at: Position) -> Vec<u32> {
        let holders = self
            .borders
            .holders(at, |region| self.role(region).is_soft());
        holders
            .into_iter()
            .filter(|holder| !holder.is_on_border)
            .map(|holder| holder.region)
            .collect()
    }

    /// Notes in `route` the soft obstacles that its `polyline` crosses.
    pub fn count_crossings(
        &self,
        polyline: &[Position],
        starts_within: &[u32],
        known: Bearings,
        route: &mut Route,
    ) {
        crossings::count(
            self.shapes,
            &self.soft,
            polyline,
            starts_within,
            known,
            route,
        );
    }

    /// Where a place lies from the soft borders.
    pub fn bearings(&self, at: Position) -> Bearings {
        self.soft.bearings(at)
    }

    /// The corners that routes may bend at, by their numbers.
    pub fn corners(&self) -> Vec<Position> {
        self.wedges.iter().map(|wedge| wedge[1]).collect()
    }

    /// The sides of hard obstacles and boundaries, as a list for each closed walk along them. Each
    /// comes after the corner before it.
    pub fn hard_walks(&self) -> Vec<Vec<[Position; 3]>> {
        let wedge = |side: &Side| Some([side.about.before?, side.ends[0], side.ends[1]]);
        let sides = self.hard_sides();
        let walks = sides.chunk_by(|a, b| a.about.walk == b.about.walk);
        walks
            .map(|walk| walk.iter().filter_map(wedge).collect())
            .collect()
    }

    /// The sides of hard obstacles and boundaries that may meet a leg.
    pub fn hard_sides_near(&self, leg: [Position; 2]) -> impl Iterator<Item = [Position; 2]> {
        near(&self.hard.tree, leg).map(|side| side.ends)
    }

    /// In the order drawn.
    pub(super) fn hard_sides(&self) -> Vec<Side> {
        let mut sides: Vec<Side> = self.hard.tree.iter().copied().collect();
        sides.sort_unstable_by_key(|side| (side.about.walk, side.about.chain, side.about.index));
        sides
    }
}

/// The wedge at the start of a side, if it is less than a half turn.
pub(super) fn convex_wedge(side: &Side) -> Option<[Position; 3]> {
    let wedge = [side.about.before?, side.ends[0], side.ends[1]];
    (turn(wedge[0], wedge[1], wedge[2]) > 0).then_some(wedge)
}

fn most_rounding(frame: &Frame, chains: &[Chain]) -> f64 {
    let mut corners = chains
        .iter()
        .flat_map(|chain| &chain.corners)
        .map(|corner| corner.at);
    match corners.next() {
        Some(first) if frame.coordinates() == Coordinates::Plane => {
            let (low, high) = corners.fold((first, first), |(low, high), at| {
                (low.inf(&at), high.sup(&at))
            });
            // Coordinates far from the origin are those of a survey, however small the drawing.
            MOST_ROUNDING * (high - low).max().max(0.01 * low.coords.amax())
        }
        _ => f64::INFINITY,
    }
}

/// Makes contacts exact. A region that is then still flawed gets a second try, with the rounding of
/// its coordinates.
fn valid_borders(
    shapes: &[Shape],
    regions: &[u32],
    frame: &Frame,
    drawn: &[Chain],
    watch: &Watch,
) -> Result<(Vec<Chain>, Borders)> {
    let mut is_rough = vec![false; shapes.len()];
    let mut first_flaws: Vec<Flaw> = Vec::new();
    loop {
        let mut chains = drawn.to_vec();
        contacts::insert(
            &mut chains,
            Contacts {
                shapes,
                regions,
                frame,
                is_rough: &is_rough,
            }
            .find(drawn, watch)?,
        );
        let borders = Borders::new(shapes, regions, &chains, watch)?;
        let flaws = borders.flaws(shapes, regions, watch)?;
        let region = |flaw: &Flaw| match *flaw {
            Flaw::Crossing(shape, _) | Flaw::Misplaced(shape) => regions[shape as usize] as usize,
        };
        let Some(flaw) = flaws.first() else {
            return Ok((chains, borders));
        };
        if let Some(as_drawn) = first_flaws
            .iter()
            .find(|first| region(first) == region(flaw))
        {
            return Err(refusal(shapes, regions, *as_drawn));
        } else if !first_flaws.is_empty() {
            return Err(refusal(shapes, regions, *flaw));
        }
        flaws.iter().for_each(|flaw| is_rough[region(flaw)] = true);
        first_flaws = flaws;
    }
}

fn refusal(shapes: &[Shape], regions: &[u32], flaw: Flaw) -> Error {
    const MEETS: &str = "this boundary overlaps another; merge them into one polygon";
    let (shape, reason) = match flaw {
        Flaw::Crossing(a, b) if a != b && shapes[a as usize].role == ShapeRole::Boundary => {
            (a, MEETS)
        }
        Flaw::Crossing(a, _) => (
            a,
            "the polygon crosses or touches itself along a side; redraw it as a simple outline",
        ),
        Flaw::Misplaced(a)
            if shapes[a as usize].lines.len() == 1
                && regions
                    .iter()
                    .filter(|&&region| region == regions[a as usize])
                    .count()
                    > 1 =>
        {
            (a, MEETS)
        }
        Flaw::Misplaced(a) => (
            a,
            "a hole lies outside the polygon's outline, or within another hole; draw it as a \
             polygon of its own",
        ),
    };
    Error::input(reason).at(&shapes[shape as usize].label)
}
