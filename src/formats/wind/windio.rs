//! windIO's `wind_energy_system` and `wind_farm`, in versions 1 and 2 of its schema.

use super::{Array, Node, add_point, add_polygon, check_spelling, rate};
use crate::control::Watch;
use crate::error::{Result, listed, quoted};
use crate::formats::ReadOptions;
use crate::listener::warning;
use crate::problem::Role;
use crate::site::{Coordinates, ShapeRole, Site};
use std::collections::HashMap;
use std::f64::consts::TAU;

const SIDES_OF_A_CIRCLE: u32 = 90;

struct Reader<'a> {
    site: Site,
    /// The first `crs` that was met.
    system: Option<Node>,
    has_heights: bool,
    watch: &'a Watch,
}

pub(super) fn read(document: &Node, options: &ReadOptions, watch: &Watch) -> Result<Site> {
    let (mut reader, farm, layout) = Reader::with_points(document, options, watch)?;
    let ratings = ratings(
        &farm,
        &layout,
        reader
            .site
            .points
            .iter()
            .filter(|point| point.role == Role::Terminal)
            .count(),
        watch,
    );
    let types = layout
        .get("turbine_types", watch)?
        .map_or(Ok(Vec::new()), |all| all.list(watch))?;
    rate(
        &mut reader.site,
        ratings,
        types.iter().any(|own| own.text() != types[0].text()),
    );
    if let Some(site) = part(document, "site", watch)? {
        reader.add_areas(&site)?;
    }
    if reader.has_heights {
        warning!(
            "its z is not used: lengths are measured on the map, with nothing for depth or slope"
        );
    }
    if let Some(array) = farm.get("electrical_collection_array", watch)? {
        warn_of_cables(&array.need("cables", watch)?, watch)?;
    }
    reader.finish(options)
}

pub(super) fn read_array(document: &Node, options: &ReadOptions, watch: &Watch) -> Result<Array> {
    let (reader, farm, _) = Reader::with_points(document, options, watch)?;
    let edges = farm
        .need("electrical_collection_array", watch)?
        .need("edges", watch)?;
    Array::new(&reader.finish(options)?, &edges, watch)
}

fn part(document: &Node, key: &str, watch: &Watch) -> Result<Option<Node>> {
    if document.is_list() {
        Ok(None)
    } else {
        document.get(key, watch)
    }
}

/// In MW, for so many turbines: by their types, or else by the farm's one turbine.
fn ratings(farm: &Node, layout: &Node, count: usize, watch: &Watch) -> Result<Vec<Option<f64>>> {
    let Some(types) = layout.get("turbine_types", watch)? else {
        let one = farm
            .get("turbines", watch)?
            .map(|turbine| rating(&turbine, watch));
        return Ok(vec![one.transpose()?.flatten(); count]);
    };
    let (listed, Some(known)) = (types.list(watch)?, farm.get("turbine_types", watch)?) else {
        return Ok(Vec::new());
    };
    if listed.len() != count {
        return Err(types.fault(format!(
            "there are {} types for {count} turbines; give each one",
            listed.len()
        )));
    }
    let (mut rated, mut ratings) = (HashMap::new(), Vec::new());
    for key in listed.iter().map(|own| own.text().unwrap_or_default()) {
        if !rated.contains_key(key) {
            rated.insert(key, rating(&known.need(key, watch)?, watch)?);
        }
        ratings.push(rated[key]);
    }
    Ok(ratings)
}

/// Its rated power, or else the top of its power curve, to the kW. The schema has both in W.
fn rating(turbine: &Node, watch: &Watch) -> Result<Option<f64>> {
    let Some(performance) = turbine.get("performance", watch)? else {
        return Ok(None);
    };
    let powers = match (
        performance.get("rated_power", watch)?,
        performance.get("power_curve", watch)?,
    ) {
        (Some(rated), _) => vec![rated],
        (None, Some(curve)) => curve.need("power_values", watch)?.list(watch)?,
        (None, None) => Vec::new(),
    };
    let powers: Vec<f64> = powers.iter().map(Node::number).collect::<Result<_>>()?;
    Ok(powers
        .into_iter()
        .reduce(f64::max)
        .map(|watts| (watts / 1e3).round() / 1e3))
}

/// Of a list of farms, the one that `--layer FARM` or `--layer FARM/LAYOUT` names. Also returns the
/// name of the layout, if one is given.
fn chosen_farm<'a>(
    farms: &Node,
    layer: Option<&'a str>,
    watch: &Watch,
) -> Result<(Node, Option<&'a str>)> {
    if !farms.is_list() {
        return Ok((farms.clone(), layer));
    }
    let all = farms.list(watch)?;
    let mut names = Vec::new();
    for (number, farm) in (1..).zip(&all) {
        let own = farm.get("name", watch)?;
        let own = own
            .as_ref()
            .and_then(Node::text)
            .filter(|own| !names.iter().any(|name| name == own));
        let name = own.map_or_else(|| format!("{number}"), str::to_owned);
        match layer.and_then(|layer| layer.strip_prefix(&name)) {
            Some("") => return Ok((farm.clone(), None)),
            Some(rest) if rest.starts_with('/') => return Ok((farm.clone(), Some(&rest[1..]))),
            _ => names.push(name),
        }
    }
    match &all[..] {
        [only] => Ok((only.clone(), layer)),
        [] => Err(farms.fault("there is no farm; add one with its layout")),
        _ => Err(farms.fault(format!(
            "the farms are {}; choose one with ⟦--layer FARM⟧, or one of its layouts with ⟦--layer FARM/LAYOUT⟧",
            listed(names.iter().map(String::as_str))
        ))),
    }
}

impl<'a> Reader<'a> {
    /// With the substations and the turbines. Also returns their farm and their layout.
    fn with_points(
        document: &Node,
        options: &ReadOptions,
        watch: &'a Watch,
    ) -> Result<(Self, Node, Node)> {
        let mut reader = Self {
            site: Site::new(),
            system: None,
            has_heights: false,
            watch,
        };
        let farms = part(document, "wind_farm", watch)?.unwrap_or_else(|| document.clone());
        let (farm, layout_name) = chosen_farm(&farms, options.layer.as_deref(), watch)?;
        if let Some(substations) = farm.get("electrical_substations", watch)? {
            reader.add_substations(&substations)?;
        }
        let layout = reader.chosen_layout(&farm.need("layouts", watch)?, layout_name)?;
        reader.add_turbines(&layout)?;
        Ok((reader, farm, layout))
    }

    fn finish(mut self, options: &ReadOptions) -> Result<Site> {
        self.site.coordinates = match (options.coordinates, &self.system) {
            (Some(given), _) => given,
            (None, Some(stated)) => system_of(stated)?,
            (None, None) => Coordinates::Plane,
        };
        self.site.farm_is_in_metres = Some(true);
        Ok(self.site)
    }

    fn positions(&mut self, coordinates: &Node) -> Result<Vec<([f64; 2], Node)>> {
        let [x, y] = ["x", "y"].map(|axis| coordinates.need(axis, self.watch)?.list(self.watch));
        let (x, y) = (x?, y?);
        if x.len() != y.len() {
            return Err(coordinates.fault(format!(
                "x has {} values and y has {}; give each point both",
                x.len(),
                y.len()
            )));
        }
        if let Some(heights) = coordinates.get("z", self.watch)? {
            let is_level =
                |all: Vec<Node>| all.iter().all(|own| own.number().is_ok_and(|z| z == 0.0));
            self.has_heights |= !heights.list(self.watch).is_ok_and(is_level);
        }
        if let Some(own) = coordinates.get("crs", self.watch)?
            && self.system.get_or_insert_with(|| own.clone()).text() != own.text()
        {
            return Err(own.fault(
                "its crs is not that of the coordinates before; convert all to one system",
            ));
        }
        x.into_iter()
            .zip(y)
            .map(|(x, y)| Ok(([x.number()?, y.number()?], x)))
            .collect()
    }

    /// Version 1 has one map for all, and version 2 a list.
    fn add_substations(&mut self, substations: &Node) -> Result<()> {
        for entry in if substations.is_list() {
            substations.list(self.watch)?
        } else {
            vec![substations.clone()]
        } {
            let substation = entry
                .get("electrical_substation", self.watch)?
                .unwrap_or(entry);
            let capacity = substation
                .get("capacity", self.watch)?
                .map(|own| own.number());
            for (at, node) in self.positions(&substation.need("coordinates", self.watch)?)? {
                let number = self.site.points.len() + 1;
                add_point(&mut self.site, Role::Root, (None, number), at, &node)?;
                self.site.points[number - 1].rating.clone_from(&capacity);
            }
        }
        Ok(())
    }

    /// Version 1 names its layouts. Version 2 has one, or a list, which we number from 1.
    fn chosen_layout(&mut self, layouts: &Node, name: Option<&str>) -> Result<Node> {
        let mut all: Vec<(String, Node)> = if layouts.is_list() {
            (1..)
                .map(|number: usize| number.to_string())
                .zip(layouts.list(self.watch)?)
                .collect()
        } else if layouts.keys().contains(&"coordinates") {
            vec![("1".into(), layouts.clone())]
        } else {
            layouts
                .keys()
                .into_iter()
                .map(|name| Ok((name.into(), layouts.need(name, self.watch)?)))
                .collect::<Result<_>>()?
        };
        let names = listed(all.iter().map(|layout| layout.0.as_str()));
        all.retain(|layout| name.is_none_or(|name| name == layout.0));
        match &all[..] {
            [(name, layout)] => {
                self.site.layer = Some(name.clone());
                Ok(layout.clone())
            }
            _ if names.is_empty() => {
                Err(layouts.fault("there is no layout; add one with its coordinates"))
            }
            _ => Err(layouts.fault(format!(
                "the layouts are {names}; choose one of them with ⟦--layer⟧"
            ))),
        }
    }

    fn add_turbines(&mut self, layout: &Node) -> Result<()> {
        let positions = self.positions(&layout.need("coordinates", self.watch)?)?;
        let names = layout.get("turbine_identifiers", self.watch)?;
        let names = names.map_or(Ok(Vec::new()), |all| all.list(self.watch))?;
        if !names.is_empty() && names.len() != positions.len() {
            return Err(names[0].fault(format!(
                "there are {} identifiers for {} turbines; give each one",
                names.len(),
                positions.len()
            )));
        }
        for (index, (at, node)) in positions.into_iter().enumerate() {
            add_point(
                &mut self.site,
                Role::Terminal,
                (names.get(index).and_then(Node::text), index + 1),
                at,
                &node,
            )?;
        }
        Ok(())
    }

    fn add_areas(&mut self, site: &Node) -> Result<()> {
        check_spelling(site, &["boundaries", "exclusions"])?;
        if let Some(boundaries) = site.get("boundaries", self.watch)? {
            // A circle's sides stay outside it, as turbines often stand on it.
            for (ring, node) in self.rings(&boundaries, 1.001)? {
                add_polygon(&mut self.site, ShapeRole::Lease, ring, &node)?;
            }
        }
        for (ring, node) in site
            .get("exclusions", self.watch)?
            .map_or(Ok(Vec::new()), |areas| self.rings(&areas, 1.0))?
        {
            add_polygon(&mut self.site, ShapeRole::Hard, ring, &node)?;
        }
        Ok(())
    }

    /// A circle's radius is multiplied by `widening`.
    fn rings(&mut self, areas: &Node, widening: f64) -> Result<Vec<(Vec<[f64; 2]>, Node)>> {
        let mut rings = Vec::new();
        if let Some(circle) = areas.get("circle", self.watch)? {
            let (centre, radius) = (
                circle.need("center", self.watch)?,
                widening * circle.need("radius", self.watch)?.number()?,
            );
            let (x, y) = (
                centre.need("x", self.watch)?.number()?,
                centre.need("y", self.watch)?.number()?,
            );
            if self
                .system
                .as_ref()
                .is_some_and(|stated| system_of(stated).is_ok_and(Coordinates::is_angular))
            {
                return Err(circle.fault(
                    "a circle in metres does not suit coordinates in degrees; give it as a polygon",
                ));
            }
            let angles = (0..SIDES_OF_A_CIRCLE)
                .map(|side| TAU * f64::from(side) / f64::from(SIDES_OF_A_CIRCLE));
            rings.push((
                angles
                    .map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()])
                    .collect(),
                circle,
            ));
            if areas.get("polygons", self.watch)?.is_none() {
                return Ok(rings);
            }
        }
        let mut corners = 0;
        for polygon in areas.need("polygons", self.watch)?.list(self.watch)? {
            let ring: Vec<[f64; 2]> = self
                .positions(&polygon)?
                .into_iter()
                .map(|corner| corner.0)
                .collect();
            corners += ring.len();
            if corners > super::MOST_CORNERS {
                return Err(polygon.fault("the polygons have too many corners; simplify them"));
            }
            rings.push((ring, polygon));
        }
        Ok(rings)
    }
}

/// The schema gives a cable's capacity no unit, so it cannot be taken as a number of turbines.
fn warn_of_cables(cables: &Node, watch: &Watch) -> Result<()> {
    let (capacities, costs) = (
        cables.need("capacity", watch)?.list(watch)?,
        cables.need("cost", watch)?.list(watch)?,
    );
    let size = |(capacity, cost): (&Node, &Node)| {
        Some(format!(
            "{}:{}",
            capacity.number().ok()?,
            cost.number().ok()?
        ))
    };
    let sizes: Vec<String> = capacities
        .iter()
        .zip(&costs)
        .filter_map(size)
        .take(30)
        .collect();
    warning!(
        "the cables of its electrical_collection_array set no prices; if their capacities count turbines, they are ⟦--cable-cost 0⟧ ⟦--sizes {}⟧",
        sizes.join(",")
    );
    Ok(())
}

/// From an EPSG code, or from the PROJ string of WGS 84 or one of its UTM zones.
fn system_of(stated: &Node) -> Result<Coordinates> {
    let text = stated.text().unwrap_or_default();
    let words: Vec<&str> = text.split_whitespace().collect();
    let value = |key: &str| {
        words
            .iter()
            .find_map(|word| word.strip_prefix('+')?.strip_prefix(key)?.strip_prefix('='))
    };
    let is_wgs84 = value("datum").or(value("ellps")) == Some("WGS84")
        && value("units").is_none_or(|unit| unit == "m");
    let zone = value("zone")
        .and_then(|zone| zone.parse::<u32>().ok())
        .filter(|zone| (1..=60).contains(zone));
    let found = match (value("proj"), zone) {
        (None, _) => Coordinates::named(value("init").unwrap_or(text)).ok(),
        (Some("longlat" | "latlong"), _) if is_wgs84 => Some(Coordinates::LonLat),
        (Some("utm"), Some(zone)) if is_wgs84 => Coordinates::of_code(
            zone + if words.contains(&"+south") {
                32700
            } else {
                32600
            },
        )
        .ok(),
        _ => None,
    };
    found.ok_or_else(|| {
        stated.fault(format!(
            "the crs {} matches no EPSG code; name one with ⟦--crs EPSG:N⟧, or give ⟦--crs plane⟧",
            quoted(text)
        ))
    })
}
