//! Obstacles from a file of their own, which may be in another coordinate system than the points.

use super::{Input, ReadOptions, by_content, text};
use crate::control::Watch;
use crate::error::{Result, bad_input, listed};
use crate::problem::Correction;
use crate::site::{Coordinates, Site};

impl Site {
    /// Adds the polygons and lines of another file, in whichever coordinate system it is. `options`
    /// are those that the site itself was read with.
    pub fn read_obstacles(
        &mut self,
        input: &Input,
        options: &ReadOptions,
        watch: &Watch,
    ) -> Result<()> {
        let name = input.name().unwrap_or_else(|| "the obstacles".into());
        input.parsed(watch, |bytes| {
            let own_options = ReadOptions {
                // `--crs plane` also covers obstacles drawn on the same plane, which have no way to
                // say so.
                coordinates: options
                    .coordinates
                    .filter(|&system| system == Coordinates::Plane),
                encoding: text::encoding_beside(bytes, options.encoding),
                ..ReadOptions::default()
            };
            self.take_shapes(by_content(bytes, "", &own_options, watch)?, &name)
        })?;
        self.overlays.push(name);
        Ok(())
    }

    fn take_shapes(&mut self, other: Site, name: &str) -> Result<()> {
        if other.shapes.is_empty() && other.decisions.is_empty() {
            bad_input!("it holds no obstacles; give a GeoJSON or KML file with polygons or lines");
        }
        if !other.points.is_empty() {
            log::warn!(
                "only the polygons and lines of {name} are used, not its {} points",
                other.points.len()
            );
        }
        if !other.unused_columns.is_empty() {
            log::warn!(
                "properties of {name} not used: {}",
                listed(other.unused_columns.iter().map(String::as_str))
            );
        }
        let coordinates = self.system_of(&other, name)?;
        if coordinates.is_some_and(|theirs| [theirs, self.coordinates] != [Coordinates::LonLat; 2])
        {
            self.corrections.push(Correction::Datum);
        }
        if !other.decisions.is_empty() {
            self.corrections.push(Correction::DrawnTrench);
        }
        self.corrections.extend(
            other
                .corrections
                .iter()
                .filter(|&&correction| correction != Correction::ReadingOption),
        );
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
        Ok(())
    }

    /// What the other file is in, unless that is the site's own system.
    fn system_of(&mut self, other: &Site, name: &str) -> Result<Option<Coordinates>> {
        let lines = other
            .shapes
            .iter()
            .flat_map(|shape| &shape.lines)
            .chain(other.decisions.iter().flat_map(|drawn| &drawn.parts));
        let could_be_degrees = lines
            .flatten()
            .all(|at| at[0].abs() <= 360.0 && at[1].abs() <= 90.0);
        match (self.coordinates, other.coordinates) {
            (own, theirs) if own == theirs => Ok(None),
            (own, _)
                if other.is_crs_assumed
                    && !could_be_degrees
                    && !own.is_angular()
                    && !matches!(own, Coordinates::Flattened(_)) =>
            {
                log::warn!(
                    "{name} names no coordinate system and is not in degrees, so it is taken to \
                     be in the site's"
                );
                Ok(None)
            }
            (own, Coordinates::Plane)
                if other.is_crs_assumed && could_be_degrees && own.is_angular() =>
            {
                Ok(None)
            }
            (Coordinates::Plane, Coordinates::Projected(code)) => {
                log::warn!("the points are taken to be in EPSG:{code}, as {name} is");
                self.coordinates = other.coordinates;
                Ok(None)
            }
            (Coordinates::Projected(_) | Coordinates::Local(_), Coordinates::Plane) => Ok(None),
            (Coordinates::Plane, _) => bad_input!(
                "it has a place on Earth, but the site is on a bare plane; name the site's system \
                 with --crs EPSG:N, or give --crs plane if both are on that plane"
            ),
            (_, Coordinates::Plane) => bad_input!(
                "it is on a bare plane, but the site has a place on Earth; name its system in a \
                 `crs` member"
            ),
            (_, theirs) => Ok(Some(theirs)),
        }
    }
}
