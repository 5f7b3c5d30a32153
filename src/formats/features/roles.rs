//! What a feature is, by its role, its geometry, and what its file is read for.

use super::geometry::{Geometry, centroid, centroid_along_streets, label_point};
use super::{Feature, Features};
use crate::error::{Result, bad_input, quoted};
use crate::formats::fields::Field;
use crate::formats::numbers;
use crate::formats::options::Purpose;
use crate::problem::Role;
use crate::site::{
    Barrier, BarrierKind, Decision, DrawnDecision, Point, Shape, ShapeRole, Street,
    check_coordinate,
};
use std::ops::Range;

const POINT_ROLES: [&str; 3] = ["root", "terminal", "junction"];
const SHAPE_ROLES: [&str; 7] = [
    "hard", "soft", "boundary", "lease", "ground", "zone", "street",
];
const POINT_AMONG_STREETS: &str = "is a point, not a street, and is left out";
const POLYGON_AMONG_STREETS: &str = "is a polygon, not a street, and is left out";
const EXISTING_AS_PROPERTY: &str = "has a property `existing`, which counts only with a rule such as ⟦--trench-factor existing=yes:0⟧";
const TAKEN_AS_SOFT: &str = "has no role, so it is taken as a soft obstacle";

type Line = Vec<[f64; 2]>;

/// Polygons with no role are obstacles, unless their file turns out to have streets.
pub(super) struct Undecided {
    feature: Feature,
    shapes: Range<usize>,
}

impl Features<'_> {
    pub(super) fn add_feature(
        &mut self,
        feature: Feature,
        mut geometries: Vec<Geometry>,
    ) -> Result<()> {
        let role = self.role_of(&feature)?;
        let role = role.as_deref();
        if geometries.is_empty() && role.is_some() {
            bad_input!("it has a role but no geometry; draw it or remove it");
        } else if geometries.is_empty() {
            self.remark("has no geometry and is left out", &feature.label);
        }
        let decision = role.and_then(Decision::named);
        let is_shape = decision.is_some() || role.is_some_and(|role| SHAPE_ROLES.contains(&role));
        if let Some(index) = label_point(&geometries, is_shape, role.is_some()) {
            geometries.remove(index);
            self.remark(
                "has a point that only marks its label, and is left out",
                &feature.label,
            );
        }
        let role = role.or((self.purpose == Purpose::Roots).then_some("root"));
        let is_duct = decision == Some(Decision::Existing) && self.purpose == Purpose::Streets;
        let is_building = match role {
            None => self.purpose == Purpose::Buildings,
            Some(role) => POINT_ROLES.contains(&role),
        };
        let count =
            |is_kind: fn(&Geometry) -> bool| geometries.iter().filter(|part| is_kind(part)).count();
        let has_several_points = count(|part| matches!(part, Geometry::Point(_))) > 1;
        let has_several_lines = count(|part| matches!(part, Geometry::Line(_))) > 1;
        let is_among_streets = role.is_none() && self.purpose == Purpose::Streets;
        let is_undecided = role.is_none()
            && self.purpose == Purpose::Site
            && geometries
                .iter()
                .any(|part| matches!(part, Geometry::Polygon(_)));

        let barrier = BarrierKind::ALL
            .into_iter()
            .find(|kind| role == Some(kind.role()));
        let first_shape = self.site.shapes.len();
        let (mut decided_parts, mut building) = (Vec::new(), Vec::new());
        for (part, geometry) in (1..).zip(geometries) {
            match geometry {
                Geometry::Point(_) if is_among_streets => {
                    self.remark(POINT_AMONG_STREETS, &feature.label)
                }
                Geometry::Point(at) => {
                    let point = self.point(
                        &feature,
                        role,
                        "point",
                        has_several_points.then_some(part),
                        at,
                    )?;
                    self.site.add_listed(point)?;
                }
                Geometry::Line(line) if is_duct => self.add_street(&feature, line, Some(0.0))?,
                Geometry::Line(line) if is_among_streets || role == Some("street") => {
                    self.add_street(&feature, line, None)?
                }
                Geometry::Line(line) if role == Some("root") => {
                    self.add_root_line(&feature, line, has_several_lines.then_some(part))?
                }
                Geometry::Line(line) if barrier.is_some() => {
                    self.add_barrier(&feature, barrier, line)?
                }
                Geometry::Line(line) if decision.is_some() => decided_parts.push(line),
                Geometry::Line(line) => self.add_shape(&feature, role, false, vec![line])?,
                Geometry::Polygon(_) if is_among_streets => {
                    self.remark(POLYGON_AMONG_STREETS, &feature.label)
                }
                Geometry::Polygon(rings) if is_building => building.push(rings),
                Geometry::Polygon(rings) => self.add_shape(&feature, role, true, rings)?,
            }
        }
        self.add_building(&feature, role, building)?;
        if let Some(decision) = decision.filter(|_| !is_duct) {
            self.add_decision(&feature, decision, decided_parts)?;
        }
        if is_undecided {
            self.undecided.push(Undecided {
                feature,
                shapes: first_shape..self.site.shapes.len(),
            });
        }
        Ok(())
    }

    /// Layers of streets and roots are seldom made for us, and may mean something else by `role`.
    fn role_of(&mut self, feature: &Feature) -> Result<Option<String>> {
        let role = self
            .get(&feature.values, Field::Role)?
            .map(str::to_lowercase);
        let is_ours = |role: &str| {
            POINT_ROLES.contains(&role)
                || SHAPE_ROLES.contains(&role)
                || Decision::named(role).is_some()
        };
        if matches!(self.purpose, Purpose::Streets | Purpose::Roots)
            && !role.as_deref().is_none_or(is_ours)
        {
            self.remark(
                "has a role that is not known, and is taken like one with none",
                &feature.label,
            );
            return Ok(None);
        }
        Ok(role)
    }

    /// `kind` names a point that has no name, and `part` tells it from others of its feature.
    fn point(
        &mut self,
        feature: &Feature,
        role: Option<&str>,
        kind: &str,
        part: Option<usize>,
        [x, y]: [f64; 2],
    ) -> Result<Point> {
        let values = &feature.values;
        let kind = if self.purpose == Purpose::Roots {
            "root"
        } else {
            kind
        };
        let mut name = feature
            .name
            .clone()
            .unwrap_or_else(|| format!("{kind}-{}", feature.number));
        if let Some(part) = part {
            name = format!("{name}-{part}");
        }
        let mut alias = None;
        if let Some(shown) = feature.shown_name.as_ref().filter(|&shown| *shown != name) {
            alias = Some(std::mem::replace(&mut name, shown.clone()));
        }
        let reach = self.get(values, Field::Reach)?;
        Ok(Point {
            alias,
            reach_in_words: reach.and_then(numbers::reach_in_words),
            cables: self
                .amount(values, Field::Cables)?
                .map(numbers::cable_count)
                .transpose()?,
            load: numbers::load(self.amount(values, Field::Load)),
            revenue: numbers::revenue(self.amount(values, Field::Revenue)),
            opening_cost: self.amount(values, Field::OpeningCost)?,
            zone: self.get(values, Field::Zone)?.map(str::to_owned),
            limits: numbers::point_limits(|field| self.amount(values, field))?,
            place: Some(feature.place.clone()),
            ..Point::new(name, numbers::role(role.unwrap_or_default())?).at(x, y)
        })
    }

    /// All its polygons make one point, at their centroid.
    fn add_building(
        &mut self,
        feature: &Feature,
        role: Option<&str>,
        polygons: Vec<Vec<Line>>,
    ) -> Result<()> {
        // A polygon with no role is a building only along streets.
        let centre = match role {
            None => centroid_along_streets(&polygons),
            Some(_) => centroid(&polygons),
        };
        if let Some(at) = centre {
            let point = self.point(feature, role, "building", None, at)?;
            let outline = polygons.concat();
            self.site.add_listed(Point { outline, ..point })?;
        }
        Ok(())
    }

    fn add_street(&mut self, feature: &Feature, line: Line, factor: Option<f64>) -> Result<()> {
        let named = |(key, value): &(usize, String)| (self.keys[*key].name.clone(), value.clone());
        let properties = feature.values.0.iter().map(named).collect();
        // Any property may serve --trench-factor.
        for (key, _) in &feature.values.0 {
            self.keys[*key].is_of_streets = true;
        }
        if feature
            .values
            .0
            .iter()
            .any(|(key, _)| self.keys[*key].name.eq_ignore_ascii_case("existing"))
        {
            self.remark(EXISTING_AS_PROPERTY, &feature.label);
        }
        let trench_factor = factor.or(self.amount(&feature.values, Field::TrenchFactor)?);
        let max_cables = numbers::capacity(
            Field::MaxCables,
            self.amount(&feature.values, Field::MaxCables)?,
        )?;
        self.site.push_street(Street {
            line,
            trench_factor,
            max_cables,
            properties,
            label: feature.label.clone(),
            ..Street::default()
        })
    }

    fn add_barrier(
        &mut self,
        feature: &Feature,
        kind: Option<BarrierKind>,
        line: Line,
    ) -> Result<()> {
        if line.len() < 2 {
            bad_input!("a line needs at least 2 corners; redraw or remove it");
        }
        line.iter()
            .flatten()
            .try_for_each(|&value| check_coordinate(value))?;
        let goes_on = ["cut_before", "cut_after"].map(|name| {
            let own = feature
                .values
                .0
                .iter()
                .find(|own| &*self.keys[own.0].name == name);
            own.inspect(|own| self.keys[own.0].is_of_streets = true)
                .is_some_and(|own| own.1 == "true")
        });
        let barrier = |kind| Barrier {
            kind,
            name: feature.name.clone(),
            line,
            goes_on,
            coordinates: None,
        };
        self.site.barriers.extend(kind.map(barrier));
        Ok(())
    }

    fn add_root_line(&mut self, feature: &Feature, line: Line, part: Option<usize>) -> Result<()> {
        let point = self.point(
            feature,
            Some(Role::Root.word()),
            "root",
            part,
            line.first().copied().unwrap_or_default(),
        )?;
        let root = Some(self.site.points.len() as u32);
        self.site.push_street(Street {
            line,
            root,
            label: feature.label.clone(),
            ..Street::default()
        })?;
        self.site.add_listed(Point {
            stays_root: true,
            ..point
        })
    }

    fn add_decision(
        &mut self,
        feature: &Feature,
        decision: Decision,
        parts: Vec<Line>,
    ) -> Result<()> {
        let values = &feature.values;
        let Some((from, to)) = self
            .get(values, Field::From)?
            .zip(self.get(values, Field::To)?)
        else {
            bad_input!(
                "a required, forbidden or existing trench needs the properties `from` and `to`, naming its points; along streets, an existing duct is a street with the trench_factor 0"
            );
        };
        self.site.add_decision(DrawnDecision {
            decision,
            ends: [from.to_owned(), to.to_owned()],
            parts,
            label: feature.label.clone(),
            coordinates: None,
        })
    }

    fn add_shape(
        &mut self,
        feature: &Feature,
        role: Option<&str>,
        is_area: bool,
        lines: Vec<Line>,
    ) -> Result<()> {
        let values = &feature.values;
        if role.is_none() && !is_area {
            self.remark(TAKEN_AS_SOFT, &feature.label);
        } else if role.is_none() && self.purpose != Purpose::Site {
            self.remark_on_hard(&feature.label);
        }
        let role = match role {
            Some("hard") => ShapeRole::Hard,
            None if is_area => ShapeRole::Hard,
            None | Some("soft") => ShapeRole::Soft {
                crossing_cost: self.amount(values, Field::CrossingCost)?,
            },
            Some("boundary") => ShapeRole::Boundary,
            Some("lease") => ShapeRole::Lease,
            Some("ground") => match self.amount(values, Field::TrenchFactor)? {
                Some(factor) => ShapeRole::Ground(factor),
                None => bad_input!(
                    "it is ground, and has no `trench_factor`; say how many times dearer it is to dig"
                ),
            },
            Some("zone") => {
                let zone = self.get(values, Field::Zone)?.or(feature.name.as_deref());
                ShapeRole::Zone(
                    zone.map_or_else(|| format!("point-{}", feature.number), str::to_owned),
                )
            }
            Some("terminal") => bad_input!(
                "it is a line, and a building needs a closed outline; close it, or give it another role"
            ),
            Some(other) => bad_input!(
                "its role is {}; use hard, soft, boundary, ground, zone or terminal for a polygon, and soft, street or root for a line",
                quoted(other)
            ),
        };
        self.site.add_shape(Shape {
            role,
            is_area,
            lines,
            label: feature.label.clone(),
            coordinates: None,
        })
    }

    fn remark_on_hard(&mut self, label: &str) {
        self.remark("has no role, so it is taken as a hard obstacle", label);
    }

    pub(super) fn decide_polygons(&mut self) -> Result<()> {
        let undecided = std::mem::take(&mut self.undecided);
        if !self.site.has_streets() {
            undecided
                .iter()
                .for_each(|polygons| self.remark_on_hard(&polygons.feature.label));
            return Ok(());
        }
        let mut shapes: Vec<Option<Shape>> = self.site.shapes.drain(..).map(Some).collect();
        for Undecided {
            feature,
            shapes: own,
        } in undecided
        {
            let polygons = shapes[own]
                .iter_mut()
                .filter_map(|shape| shape.take_if(|shape| shape.is_area));
            let polygons = polygons.map(|shape| shape.lines).collect();
            self.add_building(&feature, None, polygons)
                .map_err(|error| error.at(&feature.label))?;
        }
        self.site.shapes.extend(shapes.into_iter().flatten());
        Ok(())
    }

    /// A layer of the wrong kind gets one error, and no warnings of its features.
    pub(super) fn check_kind(&self) -> Result<()> {
        let has_remark = |what| self.remarks.iter().any(|remark| remark.what == what);
        match self.purpose {
            Purpose::Site | Purpose::Obstacles | Purpose::Built => {}
            _ if self.count == 0 => bad_input!(
                "it is empty; save the layer again with its features, and not only a selection"
            ),
            Purpose::Streets if self.site.streets.is_empty() => {
                let held = match (
                    has_remark(POLYGON_AMONG_STREETS),
                    has_remark(POINT_AMONG_STREETS),
                ) {
                    (true, _) => "polygons and no streets",
                    (false, true) => "points and no streets",
                    (false, false) => "no streets",
                };
                bad_input!(
                    "it holds {held}; give ⟦--streets⟧ a layer of lines, such as the centre lines of roads"
                );
            }
            Purpose::Buildings if self.site.points.is_empty() && has_remark(TAKEN_AS_SOFT) => {
                bad_input!(
                    "it holds lines and no buildings; give a layer of points or polygons as the site, and the lines with ⟦--streets⟧"
                );
            }
            Purpose::Streets | Purpose::Buildings | Purpose::Roots => {}
        }
        Ok(())
    }
}
