//! Converting positions: first off their map, to angles on their own datum, then from that datum to
//! WGS 84.
//!
//! Lengths within one file need at most the first step. The second is taken only where a shift is
//! known.

use super::registry::{self, Datum, Entry};
use super::{Coordinates, micrometres};
use crate::error::{Error, Result, bad_input};
use crate::listener::warning;
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use std::sync::Once;

const EARTH_RADIUS: f64 = 6_371_000.0;
/// How well a datum that satellites fixed agrees with WGS 84, in metres.
const MODERN_ACCURACY: f64 = 2.0;
/// A shift less accurate than this gets a warning, and no customary shift may stray this far from
/// EPSG's choice.
const GOOD_ACCURACY: f64 = 4.5;

/// A coordinate system, ready to convert positions near one place.
pub(crate) struct System {
    pub coordinates: Coordinates,
    datum: Option<Datum>,
    /// Of a geographic system.
    degrees_per_unit: f64,
    /// Of a map.
    metres_per_unit: f64,
    /// Between a map and angles on its own datum.
    projection: Option<Conversion>,
    shift: DatumShift,
    warned: Once,
}

enum DatumShift {
    Unknown,
    /// The datum is WGS 84, or lies within EPSG's accuracy of it.
    Negligible,
    Helmert {
        conversion: Conversion,
        accuracy: f64,
    },
    /// One conversion off the map and the datum at once.
    Customary(Conversion),
}

/// Two PROJ systems. Angles are in radians.
struct Conversion(Box<(Proj, Proj)>);

impl Conversion {
    fn new(from: &str, to: &str) -> Option<Self> {
        Some(Self(Box::new((
            Proj::from_proj_string(from).ok()?,
            Proj::from_proj_string(to).ok()?,
        ))))
    }

    fn to_wgs84(from: &str) -> Option<Self> {
        Self::new(from, "+proj=longlat +datum=WGS84")
    }

    fn forward(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        finite(transform_xy(&self.0.0, &self.0.1, x, y).ok()?.into())
    }

    fn backward(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        finite(transform_xy(&self.0.1, &self.0.0, x, y).ok()?.into())
    }
}

fn finite(at: [f64; 2]) -> Option<[f64; 2]> {
    at.iter().all(|value| value.is_finite()).then_some(at)
}

impl System {
    /// A datum may have several shifts, and the one that holds at `sample` serves for the whole
    /// file.
    pub fn new(coordinates: Coordinates, sample: Option<[f64; 2]>) -> Self {
        let mut system = Self {
            coordinates,
            datum: None,
            degrees_per_unit: 1.0,
            metres_per_unit: 1.0,
            projection: None,
            shift: DatumShift::Negligible,
            warned: Once::new(),
        };
        let Some(code) = system.code() else {
            return system;
        };
        match registry::entry(code) {
            Some(Entry::Geographic {
                datum,
                degrees_per_unit,
            }) => {
                (system.datum, system.degrees_per_unit) = (Some(datum), degrees_per_unit);
            }
            Some(Entry::Projected { datum, projection }) => {
                system.projection =
                    Conversion::new(&projection, &format!("+proj=longlat {}", datum.ellipsoid));
                system.metres_per_unit = metres_per_unit(&projection);
                system.datum = Some(datum);
            }
            _ => {}
        }
        system.shift = DatumShift::Unknown;
        if let Some(sample) = sample {
            system.choose_shift(code, sample);
        }
        system
    }

    pub fn code(&self) -> Option<u32> {
        match self.coordinates {
            Coordinates::Projected(code)
            | Coordinates::Geographic(code)
            | Coordinates::WorldMap(code) => Some(code),
            _ => None,
        }
    }

    fn choose_shift(&mut self, code: u32, sample: [f64; 2]) {
        let (Some(datum), Ok(place)) = (&self.datum, self.angles(sample)) else {
            return;
        };
        let accuracy = match datum.shift_at(place) {
            Some(shift) => {
                let definition = format!(
                    "+proj=longlat {} +towgs84={}",
                    datum.ellipsoid, shift.parameters
                );
                let Some(conversion) = Conversion::to_wgs84(&definition) else {
                    return;
                };
                self.shift = DatumShift::Helmert {
                    conversion,
                    accuracy: shift.accuracy,
                };
                shift.accuracy
            }
            None if datum.is_modern => {
                self.shift = DatumShift::Negligible;
                MODERN_ACCURACY
            }
            None => return,
        };
        // Stored proofs depend on the last digit of converted obstacles. So the customary way,
        // which does not change with EPSG's editions, is kept wherever it lands within the accuracy
        // of the best.
        let Some(best) = self.shifted(sample) else {
            return;
        };
        let agrees = |other: [f64; 2]| {
            metres_apart(best, other) <= accuracy.clamp(MODERN_ACCURACY, GOOD_ACCURACY)
        };
        if self.coordinates.is_angular() {
            if agrees(place) {
                self.shift = DatumShift::Negligible;
            }
        } else if let Some(customary) =
            registry::customary_definition(code).and_then(Conversion::to_wgs84)
            && customary
                .forward(sample)
                .is_some_and(|radians| agrees(radians.map(f64::to_degrees)))
            && accuracy <= 2.0 * GOOD_ACCURACY
        {
            self.shift = DatumShift::Customary(customary);
        }
    }

    /// Whether the coordinates can be written as WGS 84 longitude and latitude just as they are.
    pub fn is_as_good_as_wgs84(&self) -> bool {
        self.coordinates.is_angular()
            && matches!(self.shift, DatumShift::Negligible)
            && self.degrees_per_unit == 1.0
            && self.prime_meridian() == 0.0
    }

    pub fn has_shift(&self) -> bool {
        self.coordinates != Coordinates::Plane && !matches!(self.shift, DatumShift::Unknown)
    }

    /// The unit of lengths on a map, where it has a short name.
    pub fn unit(&self) -> &'static str {
        match self.metres_per_unit {
            1.0 => "m",
            1000.0 => "km",
            0.3048 => "ft",
            foot if (foot - 1200.0 / 3937.0).abs() < 1e-12 => "us-ft",
            _ => "",
        }
    }

    pub fn metres_per_unit(&self) -> f64 {
        self.metres_per_unit
    }

    fn prime_meridian(&self) -> f64 {
        self.datum
            .as_ref()
            .map_or(0.0, |datum| datum.prime_meridian)
    }

    /// Longitude from Greenwich and latitude, in degrees on the system's own datum.
    pub fn angles(&self, at: [f64; 2]) -> Result<[f64; 2]> {
        let found = match self.coordinates {
            Coordinates::LonLat | Coordinates::Geographic(_) => {
                Some(checked(at.map(|angle| angle * self.degrees_per_unit))?)
            }
            Coordinates::TsplibGeo => {
                let degrees = |value: f64| value.trunc() + value.fract() * 100.0 / 60.0;
                Some([degrees(at[1]), degrees(at[0]).clamp(-90.0, 90.0)])
            }
            Coordinates::Flattened(tangent) | Coordinates::Local(tangent) => tangent.lon_lat_of(at),
            _ => self
                .projection
                .as_ref()
                .and_then(|map| map.forward(at))
                .map(|radians| radians.map(f64::to_degrees)),
        };
        let [longitude, latitude] = found.ok_or_else(|| self.not_on_earth(at))?;
        Ok([longitude + self.prime_meridian(), latitude])
    }

    /// The inverse of [`angles`](Self::angles).
    pub fn position(&self, angles: [f64; 2]) -> Result<[f64; 2]> {
        let own = [angles[0] - self.prime_meridian(), angles[1]];
        let found = match self.coordinates {
            Coordinates::LonLat | Coordinates::Geographic(_) => {
                Some(own.map(|angle| angle / self.degrees_per_unit))
            }
            Coordinates::Flattened(tangent) | Coordinates::Local(tangent) => tangent.above(own),
            _ => self
                .projection
                .as_ref()
                .and_then(|map| map.backward(own.map(f64::to_radians)))
                .map(|at| at.map(micrometres)),
        };
        found.ok_or_else(|| self.not_on_earth(angles))
    }

    fn shifted(&self, at: [f64; 2]) -> Option<[f64; 2]> {
        let radians = match &self.shift {
            DatumShift::Unknown => return None,
            DatumShift::Negligible => return self.angles(at).ok(),
            DatumShift::Helmert { conversion, .. } => {
                conversion.forward(self.angles(at).ok()?.map(f64::to_radians))?
            }
            DatumShift::Customary(conversion) => conversion.forward(at)?,
        };
        Some(radians.map(f64::to_degrees))
    }

    pub fn to_wgs84(&self, at: [f64; 2]) -> Result<[f64; 2]> {
        let Some(angles) = self.shifted(at) else {
            self.angles(at)?;
            return Err(self.unknown_shift());
        };
        self.warn_if_rough();
        Ok(angles)
    }

    pub fn position_of_wgs84(&self, angles: [f64; 2]) -> Result<[f64; 2]> {
        self.warn_if_rough();
        let radians = angles.map(f64::to_radians);
        let found = match &self.shift {
            DatumShift::Unknown if self.projection.is_none() && !self.coordinates.is_angular() => {
                None
            }
            DatumShift::Unknown => return Err(self.unknown_shift()),
            DatumShift::Negligible => return self.position(angles),
            DatumShift::Helmert { conversion, .. } => match conversion.backward(radians) {
                Some(own) => return self.position(own.map(f64::to_degrees)),
                None => None,
            },
            DatumShift::Customary(conversion) => {
                conversion.backward(radians).map(|at| at.map(micrometres))
            }
        };
        found.ok_or_else(|| self.not_on_earth(angles))
    }

    /// A position of this system in another.
    pub fn convert(&self, at: [f64; 2], other: &Self) -> Result<[f64; 2]> {
        if self.coordinates == other.coordinates {
            return Ok(at);
        }
        let name = |system: &Self| system.datum.as_ref().map(|datum| datum.name);
        if name(self).is_some() && name(self) == name(other) {
            // On one datum no shift is needed. Two that are sure to cancel do no harm, and stored
            // proofs rest on them.
            let direct = other.position(self.angles(at)?)?;
            let by_wgs84 = self.is_customary() && other.is_customary();
            let close = |far: &[f64; 2]| {
                (far[0] - direct[0]).hypot(far[1] - direct[1]) < other.centimetre()
            };
            let roundabout = by_wgs84
                .then(|| other.position_of_wgs84(self.shifted(at)?).ok())
                .flatten();
            return Ok(roundabout.filter(close).unwrap_or(direct));
        }
        other.position_of_wgs84(self.to_wgs84(at)?)
    }

    fn is_customary(&self) -> bool {
        matches!(
            self.shift,
            DatumShift::Customary(_) | DatumShift::Negligible
        )
    }

    /// In the system's own unit.
    fn centimetre(&self) -> f64 {
        if self.coordinates.is_angular() {
            1e-7
        } else {
            0.01 / self.metres_per_unit
        }
    }

    fn warn_if_rough(&self) {
        if let (DatumShift::Helmert { accuracy, .. }, Some(datum)) = (&self.shift, &self.datum)
            && *accuracy > GOOD_ACCURACY
        {
            self.warned.call_once(|| {
                warning!(
                    "the shift between the datum {} and WGS 84 may be off by {accuracy} m; where \
                     that matters, keep all files in one system",
                    datum.name
                );
            });
        }
    }

    fn unknown_shift(&self) -> Error {
        Error::input(format!(
            "no shift is known here between WGS 84 and the datum {} of EPSG:{}; keep all files in \
             that one system, or convert them with a GIS",
            self.datum.as_ref().map_or("", |datum| datum.name),
            self.code().unwrap_or_default()
        ))
    }

    fn not_on_earth(&self, [x, y]: [f64; 2]) -> Error {
        Error::input(match (self.code(), &self.projection) {
            (Some(code), Some(_)) => format!(
                "({x}, {y}) lies outside the map of EPSG:{code}; check that the code is the file's"
            ),
            (Some(code), None) => format!(
                "the projection of EPSG:{code} is not one that can be converted; keep all files \
                 in that one system, or convert them with a GIS"
            ),
            (None, _) => "these coordinates cannot be placed on Earth; name their system as an \
                          EPSG code"
                .to_owned(),
        })
    }
}

fn checked([x, y]: [f64; 2]) -> Result<[f64; 2]> {
    if y.abs() <= 90.0 && (-180.0..=360.0).contains(&x) {
        return Ok([x, y]);
    }
    if x.abs() <= 90.0 && y.abs() <= 360.0 {
        bad_input!("the latitude is {y}, so the axes look swapped; put longitude first");
    }
    bad_input!("({x}, {y}) is no longitude and latitude")
}

fn metres_per_unit(projection: &str) -> f64 {
    for word in projection.split_whitespace() {
        match word.split_once('=') {
            Some(("+to_meter", factor)) => return factor.parse().unwrap_or(1.0),
            Some(("+units", unit)) => {
                let probe = Proj::from_proj_string(&format!(
                    "+proj=utm +zone=1 +ellps=WGS84 +units={unit}"
                ));
                return probe.map_or(1.0, |probe| probe.to_meter());
            }
            _ => {}
        }
    }
    1.0
}

/// For places that are close together.
fn metres_apart(a: [f64; 2], b: [f64; 2]) -> f64 {
    let east = ((a[0] - b[0] + 180.0).rem_euclid(360.0) - 180.0) * a[1].to_radians().cos();
    EARTH_RADIUS * east.hypot(a[1] - b[1]).to_radians()
}
