//! Obstacles, streets and roots from files of their own, which may be in another coordinate system
//! than the site.

use super::options::Purpose;
use super::{Input, ReadOptions, read_layer};
use crate::control::Watch;
use crate::error::{Result, bad_input, listed};
use crate::figures::counted;
use crate::listener::{collecting, warning};
use crate::problem::Role;
use crate::site::{Coordinates, Point, Site, System, unused_name};

impl Site {
    /// Adds the polygons and lines of another file, in whichever coordinate system it is. `options`
    /// are those that the site itself was read with.
    pub fn read_obstacles(
        &mut self,
        input: &Input,
        options: &ReadOptions,
        watch: &Watch,
    ) -> Result<()> {
        self.read_overlay(Purpose::Obstacles, input, options, watch)
    }

    /// Likewise adds roots: points, buildings, or lines that streets can join anywhere. They stay
    /// roots whichever others a scenario names.
    pub fn read_roots(
        &mut self,
        input: &Input,
        options: &ReadOptions,
        watch: &Watch,
    ) -> Result<()> {
        self.read_overlay(Purpose::Roots, input, options, watch)
    }

    pub(crate) fn read_streets(
        &mut self,
        input: &Input,
        options: &ReadOptions,
        watch: &Watch,
    ) -> Result<()> {
        self.read_overlay(Purpose::Streets, input, options, watch)
    }

    fn read_overlay(
        &mut self,
        purpose: Purpose,
        input: &Input,
        options: &ReadOptions,
        watch: &Watch,
    ) -> Result<()> {
        let mut name = input
            .name()
            .unwrap_or_else(|| format!("the {}", purpose.word()));
        if let Some(layer) = &input.layer {
            name = format!("{name}:{}", crate::message::printable(layer));
        }
        let take = |bytes: &[u8]| {
            let own_options = options.for_overlay(purpose, input, bytes);
            let mut other = read_layer(bytes, input, &own_options, watch)?;
            self.chords.take_from(&mut other.chords);
            self.credit = self.credit.or(other.credit);
            match purpose {
                Purpose::Streets => self.take_streets(other, &name),
                Purpose::Roots => self.take_roots(other, &name),
                _ => self.take_obstacles(other, &name),
            }
        };
        let (taken, warnings) = collecting(|| input.parsed(watch, take));
        taken?;
        self.warnings.extend(warnings);
        self.overlays.push((purpose.word(), name));
        Ok(())
    }

    fn take_obstacles(&mut self, other: Site, name: &str) -> Result<()> {
        if other.shapes.is_empty() && other.decisions.is_empty() {
            bad_input!("it holds no obstacles; give a layer of polygons or lines");
        }
        if !other.points.is_empty() {
            warning!(
                "only the polygons and lines of {name} are used, not its {} points",
                other.points.len()
            );
        }
        if !other.streets.is_empty() {
            warning!("the streets of {name} are not used; give it with ⟦--streets⟧ for that");
        }
        if !other.unused_columns.is_empty() {
            warning!(
                "properties of {name} not used: {}",
                listed(other.unused_columns.iter().map(String::as_str))
            );
        }
        let coordinates = self.system_of(&other, name)?;
        self.take_shapes(other, name, coordinates);
        Ok(())
    }

    fn take_streets(&mut self, mut other: Site, name: &str) -> Result<()> {
        if other.streets.is_empty() {
            bad_input!(
                "it holds no lines; give ⟦--streets⟧ a layer of lines, or a table with them as WKT"
            );
        }
        let coordinates = self.system_of(&other, name)?;
        self.take_points_and_lines(&mut other, name, coordinates)?;
        for mut barrier in std::mem::take(&mut other.barriers) {
            barrier.coordinates = coordinates;
            self.barriers.push(barrier);
        }
        let factors = other
            .columns
            .iter()
            .filter(|column| column.0 == "trench_factor");
        self.columns
            .extend(factors.map(|(field, header)| (*field, format!("{header} in {name}"))));
        other.unused_columns.clear();
        self.take_shapes(other, name, coordinates);
        Ok(())
    }

    fn take_roots(&mut self, mut other: Site, name: &str) -> Result<()> {
        if other.points.is_empty() || other.edges.is_some() {
            bad_input!("it holds no roots; give ⟦--roots⟧ a layer of points or lines");
        }
        if self.edges.is_some() {
            bad_input!("its roots would have no edges; name points of the list with ⟦--root⟧");
        }
        // A table gives its rows no role.
        if other
            .points
            .iter()
            .all(|point| point.role == Role::Terminal)
        {
            other
                .points
                .iter_mut()
                .for_each(|point| point.role = Role::Root);
        }
        let coordinates = self.system_of(&other, name)?;
        other.streets.retain(|street| street.root.is_some());
        self.take_points_and_lines(&mut other, name, coordinates)?;
        if !other.unused_columns.is_empty() {
            warning!(
                "properties of {name} not used: {}",
                listed(other.unused_columns.iter().map(String::as_str))
            );
        }
        self.unused_columns.extend(
            other
                .unused_columns
                .iter()
                .map(|property| format!("{property} in {name}")),
        );
        Ok(())
    }

    /// Takes the other file's streets, and those of its points that are roots.
    fn take_points_and_lines(
        &mut self,
        other: &mut Site,
        name: &str,
        coordinates: Option<Coordinates>,
    ) -> Result<()> {
        other.number_namesakes();
        let theirs = System::new(
            coordinates.unwrap_or(self.coordinates),
            other.positions().next(),
        );
        let own = System::new(self.coordinates, self.positions().next());
        let mut numbers = Vec::new();
        for point in &other.points {
            numbers.push(self.points.len() as u32);
            let Some([x, y, _]) = point.at.filter(|_| point.role == Role::Root) else {
                continue;
            };
            let [x, y] = theirs
                .convert([x, y], &own)
                .map_err(|error| error.at(point.label()))?;
            // Each layer numbers its features from 1.
            let is_unclear = self
                .resolve(&point.name)
                .map_or(true, |found| found.is_some())
                || point.name.parse::<u64>().is_ok();
            let own_name = if is_unclear {
                unused_name(self, format!("root-{}", point.name))
            } else {
                point.name.clone()
            };
            let place = point.place.as_ref().map(|place| format!("{name}, {place}"));
            let converted =
                |ring: &Vec<[f64; 2]>| ring.iter().map(|&at| theirs.convert(at, &own)).collect();
            let outline: Result<Vec<_>> = point.outline.iter().map(converted).collect();
            self.add_point(Point {
                name: own_name,
                alias: None,
                outline: outline.map_err(|error| error.at(point.label()))?,
                place,
                stays_root: true,
                ..point.clone().at(x, y)
            })?;
        }
        let left_out = other
            .points
            .iter()
            .filter(|point| point.role != Role::Root)
            .count();
        if left_out > 0 {
            warning!(
                "left out, as they have another role than root: {} of {name}",
                counted(left_out, "point")
            );
        }
        for mut street in std::mem::take(&mut other.streets) {
            (street.label, street.coordinates) = (format!("{name}, {}", street.label), coordinates);
            street.root = street.root.map(|root| numbers[root as usize]);
            self.streets.push(street);
        }
        Ok(())
    }

    fn take_shapes(&mut self, other: Site, name: &str, coordinates: Option<Coordinates>) {
        for mut shape in other.shapes {
            (shape.label, shape.coordinates) = (format!("{name}, {}", shape.label), coordinates);
            self.shapes.push(shape);
        }
        for mut drawn in other.decisions {
            (drawn.label, drawn.coordinates) = (format!("{name}, {}", drawn.label), coordinates);
            self.decisions.push(drawn);
        }
        self.unused_columns.extend(
            other
                .unused_columns
                .iter()
                .map(|property| format!("{property} in {name}")),
        );
    }

    /// What the other file is in, unless that is the site's own system.
    pub(super) fn system_of(&mut self, other: &Site, name: &str) -> Result<Option<Coordinates>> {
        let decided = other
            .decisions
            .iter()
            .flat_map(|drawn| drawn.parts.iter().flatten().copied());
        let built = other
            .built
            .iter()
            .flat_map(|plan| plan.corners())
            .map(Into::into);
        let mut positions = other.corners().chain(decided).chain(built).peekable();
        let has_lines = positions.peek().is_some();
        let could_be_degrees = positions
            .chain(other.positions().filter(|_| !has_lines))
            .all(|at| at[0].abs() <= 360.0 && at[1].abs() <= 90.0);
        match (self.coordinates, other.coordinates) {
            (own, theirs) if own == theirs => Ok(None),
            (own, _)
                if other.is_crs_assumed
                    && !could_be_degrees
                    && !own.is_angular()
                    && !matches!(own, Coordinates::Flattened(_)) =>
            {
                warning!(
                    "{name} names no coordinate system and is not in degrees, so it is taken to \
                     be in the site's"
                );
                Ok(None)
            }
            (own, Coordinates::Plane)
                if could_be_degrees && own.is_angular() && (other.is_crs_assumed || !has_lines) =>
            {
                Ok(None)
            }
            (Coordinates::Plane, Coordinates::Projected(code)) => {
                warning!("the points are taken to be in EPSG:{code}, as {name} is");
                self.coordinates = other.coordinates;
                Ok(None)
            }
            (Coordinates::Projected(_) | Coordinates::Local(_), Coordinates::Plane) => Ok(None),
            (Coordinates::Plane, _) => bad_input!(
                "it has a place on Earth, but the site is on a bare plane; name the site's system \
                 with ⟦--crs EPSG:N⟧, or give ⟦--crs plane⟧ if both are on that plane"
            ),
            (_, Coordinates::Plane) => bad_input!(
                "it is on a bare plane, but the site has a place on Earth; save it with its coordinate system, as in a `crs` member or a .prj"
            ),
            (_, theirs) => Ok(Some(theirs)),
        }
    }
}
