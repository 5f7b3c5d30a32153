//! The plane that touches the Earth at one place, on which arrays of antennas are laid out.

use super::micrometres;
use nalgebra::{Rotation3, Vector3};
use proj4rs::Proj;
use proj4rs::adaptors::transform_xyz;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tangent {
    /// Earth-centred, in metres.
    origin: Vector3<f64>,
    /// Takes east, north and up to Earth-centred axes.
    axes: Rotation3<f64>,
}

impl Tangent {
    /// At a longitude and latitude on WGS 84, and a height above it.
    pub fn at(angles: [f64; 2], height: f64) -> Option<Self> {
        Self::through(earth_centred(angles, height)?)
    }

    fn through(origin: Vector3<f64>) -> Option<Self> {
        let ([longitude, latitude], _) = geodetic(origin)?;
        let quarter = std::f64::consts::FRAC_PI_2;
        let axes = Rotation3::from_axis_angle(&Vector3::z_axis(), longitude + quarter)
            * Rotation3::from_axis_angle(&Vector3::x_axis(), quarter - latitude);
        Some(Self { origin, axes })
    }

    /// Turns Earth-centred points into east and north about their mean.
    pub fn flatten(points: &mut [[f64; 3]]) -> Option<Self> {
        let sum: Vector3<f64> = points.iter().map(|&point| Vector3::from(point)).sum();
        let tangent = Self::through(sum / points.len() as f64)?;
        for point in points {
            let [east, north] = tangent.east_and_north(Vector3::from(*point));
            *point = [east, north, 0.0];
        }
        Some(tangent)
    }

    fn east_and_north(&self, position: Vector3<f64>) -> [f64; 2] {
        let local = self.axes.inverse() * (position - self.origin);
        [micrometres(local.x), micrometres(local.y)]
    }

    pub(super) fn lon_lat_of(&self, [east, north]: [f64; 2]) -> Option<[f64; 2]> {
        let (radians, _) = geodetic(self.origin + self.axes * Vector3::new(east, north, 0.0))?;
        Some(radians.map(f64::to_degrees))
    }

    /// The point of the plane that is plumb above a longitude and latitude.
    pub(super) fn above(&self, angles: [f64; 2]) -> Option<[f64; 2]> {
        let [longitude, latitude] = angles.map(f64::to_radians);
        let up = Vector3::new(
            latitude.cos() * longitude.cos(),
            latitude.cos() * longitude.sin(),
            latitude.sin(),
        );
        let ground = earth_centred(angles, 0.0)?;
        Some(self.east_and_north(ground + up * up.dot(&(self.origin - ground))))
    }
}

/// WGS 84 as angles and as Earth-centred metres.
fn wgs84() -> Option<(Proj, Proj)> {
    let system = |definition| Proj::from_proj_string(definition).ok();
    system("+proj=longlat +datum=WGS84").zip(system("+proj=geocent +datum=WGS84"))
}

fn earth_centred([longitude, latitude]: [f64; 2], height: f64) -> Option<Vector3<f64>> {
    let (angles, metres) = wgs84()?;
    let (x, y, z) = transform_xyz(
        &angles,
        &metres,
        longitude.to_radians(),
        latitude.to_radians(),
        height,
    )
    .ok()?;
    Some(Vector3::new(x, y, z))
}

/// Longitude and latitude in radians, and the height.
fn geodetic(position: Vector3<f64>) -> Option<([f64; 2], f64)> {
    let (angles, metres) = wgs84()?;
    let (longitude, latitude, height) =
        transform_xyz(&metres, &angles, position.x, position.y, position.z).ok()?;
    Some(([longitude, latitude], height))
}
