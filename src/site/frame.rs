//! Between a file's coordinates and the plane on which lengths are measured.

use super::Site;
use super::crs::{Coordinates, System, micrometres};
use super::shapes::densified;
use crate::error::Result;
use crate::problem::Position;
use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};
use nalgebra::Vector3;

/// Geographic sites go on an azimuthal equidistant plane about their middle, which knows no
/// antimeridian.
pub(crate) struct Frame {
    pub system: System,
    /// The plane's origin as longitude and latitude, if it is not the file's own plane.
    pub centre: Option<[f64; 2]>,
    earth: Geodesic,
}

impl Frame {
    pub fn of(site: &Site) -> Result<Self> {
        let system = System::new(site.coordinates, site.positions().next());
        let mut frame = Self {
            system,
            centre: None,
            earth: Geodesic::wgs84(),
        };
        if site.coordinates.is_planar() {
            return Ok(frame);
        }
        let (mut low, mut high) = (Vector3::repeat(1.0), Vector3::repeat(-1.0));
        // Both rules for drops share one plane, though `nearest` takes only whole buildings.
        for point in site.points.iter().filter(|point| !point.is_incomplete) {
            let Some([x, y, _]) = point.at else { continue };
            let [longitude, latitude] = frame
                .angles([x, y])
                .map_err(|error| error.at(point.label()))?
                .map(f64::to_radians);
            let direction = Vector3::new(
                latitude.cos() * longitude.cos(),
                latitude.cos() * longitude.sin(),
                latitude.sin(),
            );
            (low, high) = (direction.inf(&low), direction.sup(&high));
        }
        // The middle of the extent, not the mean, keeps the farthest point nearest.
        let middle: Vector3<f64> = low + high;
        let radians = [middle.y.atan2(middle.x), middle.z.atan2(middle.xy().norm())];
        frame.centre = Some(radians.map(|angle| (angle.to_degrees() * 1e6).round() / 1e6));
        Ok(frame)
    }

    pub fn coordinates(&self) -> Coordinates {
        self.system.coordinates
    }

    /// Lengths need no datum shift. A world map gets one where it can, as its stored proofs did.
    fn is_shifted(&self) -> bool {
        matches!(self.coordinates(), Coordinates::WorldMap(_)) && self.system.has_shift()
    }

    /// The longitude and latitude that are projected.
    fn angles(&self, at: [f64; 2]) -> Result<[f64; 2]> {
        if self.is_shifted() {
            self.system.to_wgs84(at)
        } else {
            self.system.angles(at)
        }
    }

    pub fn to_plane(&self, at: [f64; 2]) -> Result<Position> {
        match self.centre {
            Some(centre) => Ok(self.projected(centre, self.angles(at)?)),
            None => Ok(at.into()),
        }
    }

    fn projected(&self, centre: [f64; 2], [longitude, latitude]: [f64; 2]) -> Position {
        let (metres, azimuth, _, _): (f64, f64, f64, f64) = self
            .earth
            .inverse(centre[1], centre[0], latitude, longitude);
        let (east, north) = azimuth.to_radians().sin_cos();
        Position::new(micrometres(metres * east), micrometres(metres * north))
    }

    fn unprojected(&self, centre: [f64; 2], at: Position) -> [f64; 2] {
        let (latitude, longitude): (f64, f64) = self.earth.direct(
            centre[1],
            centre[0],
            at.x.atan2(at.y).to_degrees(),
            at.coords.norm(),
        );
        tidy([longitude, latitude])
    }

    /// The inverse of [`to_plane`](Self::to_plane).
    fn to_input(&self, at: Position) -> Result<[f64; 2]> {
        match self.centre {
            Some(centre) if self.is_shifted() => {
                self.system.position_of_wgs84(self.unprojected(centre, at))
            }
            Some(centre) => self.system.position(self.unprojected(centre, at)),
            None => Ok(at.into()),
        }
    }

    pub fn to_wgs84(&self, at: Position) -> Result<[f64; 2]> {
        match self.centre {
            Some(centre) if self.is_shifted() || self.coordinates() == Coordinates::TsplibGeo => {
                Ok(self.unprojected(centre, at))
            }
            _ => self.system.to_wgs84(self.to_input(at)?).map(tidy),
        }
    }

    /// Whether outputs are in WGS 84 because no map program would take the file's own coordinates.
    fn writes_wgs84_instead(&self) -> bool {
        matches!(
            self.coordinates(),
            Coordinates::Flattened(_) | Coordinates::TsplibGeo
        )
    }

    /// Whether outputs are in WGS 84 longitude and latitude.
    pub fn writes_wgs84(&self) -> bool {
        self.writes_wgs84_instead() || self.system.is_as_good_as_wgs84()
    }

    /// A position as outputs give it.
    pub fn to_output(&self, at: Position) -> Result<[f64; 2]> {
        if self.writes_wgs84_instead() {
            self.to_wgs84(at)
        } else {
            self.to_input(at)
        }
    }

    /// A route as outputs give it, with enough corners that its straight lines are straight there
    /// too.
    pub fn line_to_output(&self, route: &[Position]) -> Result<Vec<[f64; 2]>> {
        let is_angular = self.writes_wgs84() || self.coordinates().is_angular();
        densified(route, is_angular, &|at| self.to_output(at), self.metre())
    }

    pub fn line_to_wgs84(&self, route: &[Position]) -> Result<Vec<[f64; 2]>> {
        densified(route, true, &|at| self.to_wgs84(at), self.metre())
    }

    /// The inverse of [`to_output`](Self::to_output), for sites that can have forks.
    pub fn output_to_plane(&self, at: [f64; 2]) -> Result<Position> {
        self.to_plane(if self.writes_wgs84_instead() {
            self.system.position_of_wgs84(at)?
        } else {
            at
        })
    }

    /// The unit of lengths, where it is known.
    pub fn unit(&self) -> &'static str {
        match self.coordinates() {
            Coordinates::Plane => "",
            Coordinates::Projected(_) => self.system.unit(),
            Coordinates::TsplibGeo => "km",
            _ => "m",
        }
    }

    /// A length to three figures, with its unit.
    pub fn length_in_words(&self, length: f64) -> String {
        let (length, unit) = match self.unit() {
            "m" if length >= 1000.0 => (length / 1000.0, "km"),
            unit => (length, unit),
        };
        let decimals = (2.0 - length.abs().log10().floor()).clamp(0.0, 12.0) as usize;
        format!("{length:.decimals$} {unit}").trim_end().to_owned()
    }

    /// A place in the coordinates of outputs, as `--root` would take it.
    pub fn place_in_words(&self, at: Position) -> String {
        let decimals = if self.writes_wgs84() || self.coordinates().is_angular() {
            6
        } else {
            1
        };
        let [x, y] = self.to_output(at).unwrap_or(at.into());
        format!("{x:.decimals$},{y:.decimals$}")
    }

    /// The length of a metre on the plane, taking a plane of no known unit to be in metres.
    pub fn metre(&self) -> f64 {
        match self.coordinates() {
            Coordinates::Projected(_) => 1.0 / self.system.metres_per_unit(),
            _ => 1.0,
        }
    }
}

/// Ten decimals of a degree are a hundredth of a millimetre.
fn tidy(angles: [f64; 2]) -> [f64; 2] {
    angles.map(|angle| (angle * 1e10).round() / 1e10)
}
