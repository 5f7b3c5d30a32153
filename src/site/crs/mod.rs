//! Coordinate systems: their names, and the way from each to longitude and latitude.

mod registry;
mod system;
mod tangent;

#[cfg(feature = "gis")]
pub(crate) use registry::{all_wkt, projection_of, wkt_of};
pub(crate) use system::System;
pub(crate) use tangent::Tangent;

use crate::error::{Result, bad_input, quoted};
use registry::Entry;

/// Projections whose units are true lengths only along one line.
const WORLD_MAPS: [&str; 9] = [
    "merc", "webmerc", "eqc", "cea", "moll", "robin", "sinu", "eqearth", "mill",
];
/// What Web Mercator was called before EPSG gave it the code 3857.
const WEB_MERCATOR_ALIASES: [u32; 4] = [900_913, 102_100, 102_113, 3785];

/// What a file's coordinates are. Numbers are EPSG codes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Coordinates {
    /// Lengths, with no place on Earth.
    #[default]
    Plane,
    /// Lengths on a map.
    Projected(u32),
    /// Degrees on WGS 84.
    LonLat,
    /// Longitude and latitude on another datum.
    Geographic(u32),
    /// A map such as Web Mercator, whose units are not true lengths.
    WorldMap(u32),
    /// x, y and z from the Earth's centre. A reader turns these into `Flattened`.
    EarthCentred { is_wgs84: bool },
    /// Metres east and north of the mean of Earth-centred positions.
    Flattened(Tangent),
    /// Metres east and north of a place that the file states.
    Local(Tangent),
    /// TSPLIB's latitude and longitude, as degrees.minutes.
    TsplibGeo,
}

impl Coordinates {
    /// Reads the name of a coordinate system, as GeoJSON or `--crs` gives it.
    pub fn named(name: &str) -> Result<Self> {
        let upper = name.trim().to_ascii_uppercase();
        if ["PLANE", "LOCAL"].contains(&upper.as_str())
            || upper.starts_with("LOCAL_CS")
            || upper.starts_with("ENGCRS")
        {
            return Ok(Self::Plane);
        }
        if ["LONLAT", "WGS84", "WGS 84"].contains(&upper.as_str())
            || ["CRS84", "CRS84H", "CRS83", "CRS:84"]
                .iter()
                .any(|end| upper.ends_with(end))
        {
            return Ok(Self::LonLat);
        }
        match horizontal_code(&upper) {
            Some(code) => Self::of_code(code),
            None => bad_input!(
                "the coordinate system {} is not known; use EPSG:N, lonlat or plane",
                quoted(name)
            ),
        }
    }

    pub fn of_code(code: u32) -> Result<Self> {
        Ok(match registry::entry(code) {
            Some(Entry::Geographic { .. }) if code == 4326 || code == 4979 => Self::LonLat,
            Some(Entry::Geographic { .. }) => Self::Geographic(code),
            Some(Entry::Projected { projection, .. }) => {
                let method = projection
                    .split_whitespace()
                    .find_map(|word| word.strip_prefix("+proj="));
                if method.is_some_and(|method| WORLD_MAPS.contains(&method)) {
                    Self::WorldMap(code)
                } else {
                    Self::Projected(code)
                }
            }
            Some(Entry::EarthCentred { datum }) => Self::EarthCentred {
                is_wgs84: datum.is_modern,
            },
            Some(Entry::Compound(horizontal)) => Self::of_code(horizontal)?,
            Some(Entry::Local) => Self::Plane,
            Some(Entry::Height) => {
                bad_input!("EPSG:{code} is a system of heights; name the horizontal one")
            }
            None => bad_input!(
                "EPSG:{code} is not known; check the code, or use plane if the coordinates are \
                 lengths"
            ),
        })
    }

    /// Whether the coordinates are longitude and latitude, in that order.
    pub fn is_angular(self) -> bool {
        matches!(self, Self::LonLat | Self::Geographic(_))
    }

    /// Whether lengths are measured on the coordinates as they stand.
    pub fn is_planar(self) -> bool {
        matches!(
            self,
            Self::Plane | Self::Projected(_) | Self::Flattened(_) | Self::Local(_)
        )
    }
}

/// The code in `27700`, `EPSG:27700`, `EPSG:27700+5701`, or one of OGC's longer forms. Heights come
/// last in each.
fn horizontal_code(name: &str) -> Option<u32> {
    let first = match name.find("EPSG") {
        Some(start) => name[start..].split(['+', ',', '&']).next()?,
        None => name,
    };
    let code = first
        .trim()
        .rsplit([':', '/', '#', ' '])
        .next()?
        .trim_start_matches("EPSG")
        .parse()
        .ok()?;
    if WEB_MERCATOR_ALIASES.contains(&code) {
        return Some(3857);
    }
    (code == 3857 || first.contains("EPSG") || first.parse() == Ok(code)).then_some(code)
}

/// Hides the last bits of the platform's trigonometry, so that a proof checks on another machine.
pub(super) fn micrometres(metres: f64) -> f64 {
    (metres * 1e6).round() / 1e6
}
