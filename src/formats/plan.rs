//! A plan by its geometry: a result as JSON or as layers, or any layer of lines.

use super::features::Geometry;
use super::options::Purpose;
use super::{Input, ReadOptions, read_layer, text};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use crate::listener::{collecting, warning};
use crate::problem::{Laid, Position, Quantity, Role, check_amount};
use crate::site::{Coordinates, DrawnPlan, DrawnPoint, DrawnTrench, Site, check_coordinate};
use serde::Deserialize;
use serde_json::Value;
use std::collections::BTreeMap;

/// A plan to [`compare`](crate::compare) with another. It needs no site.
#[derive(Clone, Debug)]
pub struct PlanFile {
    pub(crate) name: String,
    /// It has nothing but the plan, and its coordinate system.
    pub(crate) drawing: Site,
    /// `cost` and its parts, if it is a JSON result.
    pub(crate) costs: BTreeMap<String, f64>,
}

impl PlanFile {
    /// Reads a result as JSON, GeoJSON or GeoPackage, or a layer of lines. Of the `options`, only the
    /// encoding matters, and whether all is on a plane.
    pub fn read(input: &Input, options: &ReadOptions, watch: &Watch) -> Result<Self> {
        let (drawing, costs) = input.parsed(watch, |bytes| {
            let own_options = options.for_overlay(Purpose::Built, input, bytes);
            match as_result(bytes, &own_options) {
                Some(result) => Ok((of_result(&result)?, costs(&result))),
                None => Ok((
                    of_layers(bytes, input, &own_options, watch)?,
                    BTreeMap::new(),
                )),
            }
        })?;
        let name = input.name().unwrap_or_else(|| "the plan".into());
        Ok(Self {
            name,
            drawing,
            costs,
        })
    }

    /// Its plan, to go on a site.
    pub(crate) fn on(&self, site: &mut Site) -> Result<DrawnPlan> {
        let plan = self.drawing.built.clone().unwrap_or_default();
        let coordinates = match site.edges.is_none() && plan.corners().next().is_some() {
            true => site.system_of(&self.drawing, &self.name),
            false => Ok(None),
        };
        Ok(DrawnPlan {
            coordinates: coordinates.map_err(|error| error.in_file(&self.name))?,
            ..plan
        })
    }
}

impl Site {
    /// Says what is built: an earlier result, whose cables are laid, or a layer of lines that are
    /// dug. It may be in another coordinate system. The site's problems are then about what to add.
    pub fn read_built(
        &mut self,
        input: &Input,
        options: &ReadOptions,
        watch: &Watch,
    ) -> Result<()> {
        let (read, warnings) = collecting(|| {
            let file = PlanFile::read(input, options, watch)?;
            Ok::<_, Error>((file.on(self)?, file.name))
        });
        let (plan, name) = read?;
        self.built = Some(plan);
        self.warnings.extend(warnings);
        self.overlays
            .retain(|overlay| overlay.0 != Purpose::Built.word());
        self.overlays.push((Purpose::Built.word(), name));
        Ok(())
    }
}

/// GeoJSON has no `format_version`.
fn as_result(bytes: &[u8], options: &ReadOptions) -> Option<Value> {
    let text = text::decode(bytes, options.encoding).ok()?;
    let mut document: Value = serde_json::from_str(&text).ok()?;
    document.get("format_version")?;
    // That of a rollout holds the plan that it chose.
    let chosen = document.get_mut("plan").filter(|plan| plan.is_object());
    Some(chosen.map(Value::take).unwrap_or(document))
}

#[derive(Deserialize)]
struct ListedResult {
    crs: String,
    points: Vec<ListedPoint>,
    trenches: Vec<ListedTrench>,
    #[serde(default)]
    built: Vec<ListedTrench>,
}

#[derive(Deserialize)]
struct ListedPoint {
    name: String,
    role: Role,
    at: Option<[f64; 2]>,
    cables: u32,
    load: Option<f64>,
}

#[derive(Deserialize)]
struct ListedTrench {
    from: String,
    to: String,
    #[serde(default)]
    route: Vec<[f64; 2]>,
    length: f64,
    cable_length: f64,
    cables: f64,
    load: Option<f64>,
    size: Option<f64>,
    kind: Option<String>,
    /// Whether the list `built` has it too.
    #[serde(default)]
    built: bool,
}

fn of_result(result: &Value) -> Result<Site> {
    if result.get("trenches").is_none() {
        bad_input!(
            "it holds no one plan; give a result of solve, or of a rollout with ⟦--budget⟧ or ⟦--coverage⟧"
        );
    } else if result.get("points").is_none() {
        bad_input!(
            "it is a result of an earlier release, which has no routes; give the plan's .geojson or .gpkg, or write it again with `cabletrench evaluate SITE PLAN -o new.json` on the site as it was"
        );
    }
    let listed = ListedResult::deserialize(result).map_err(|cause| {
        Error::input(format!("the result is damaged ({cause}); write it again"))
    })?;
    let mut plan = DrawnPlan {
        extends_another: !listed.built.is_empty(),
        ..DrawnPlan::default()
    };
    for point in listed.points {
        let laid =
            laid(point.cables.into(), point.load).map_err(|error| error.at(quoted(&point.name)))?;
        plan.has_loads |= point.load.is_some();
        plan.points.push(DrawnPoint {
            name: point.name,
            role: point.role,
            at: point.at.map(position).transpose()?,
            laid,
        });
    }
    let new = listed.trenches.into_iter().filter(|trench| !trench.built);
    for trench in listed.built.into_iter().chain(new) {
        let label = format!("trench {} – {}", quoted(&trench.from), quoted(&trench.to));
        let drawn = || {
            Ok::<_, Error>(DrawnTrench {
                route: trench
                    .route
                    .into_iter()
                    .map(position)
                    .collect::<Result<_>>()?,
                weights: Some([trench.cable_length, trench.length]),
                laid: laid(trench.cables, trench.load)?,
                size: trench.size.map(size).transpose()?,
                is_drop: trench.kind.as_deref() == Some("drop"),
                names: Some([trench.from, trench.to]),
                label: label.clone(),
            })
        };
        plan.trenches
            .push(drawn().map_err(|error| error.at(&label))?);
    }
    let mut drawing = Site::new();
    (drawing.coordinates, drawing.built) = (Coordinates::named(&listed.crs)?, Some(plan));
    Ok(drawing)
}

fn costs(result: &Value) -> BTreeMap<String, f64> {
    let parts = result["costs"].as_object().into_iter().flatten();
    let parts = parts.map(|(name, cost)| (name.as_str(), cost));
    let all = parts.chain([("cost", &result["cost"])]);
    all.filter_map(|(name, cost)| Some((name.to_owned(), cost.as_f64()?)))
        .collect()
}

fn position(at: [f64; 2]) -> Result<Position> {
    at.into_iter().try_for_each(check_coordinate)?;
    Ok(at.into())
}

fn laid(cables: f64, load: Option<f64>) -> Result<Laid> {
    if check_amount("its number of cables", cables)? != f64::from(cables as u32) {
        bad_input!("it has {cables} cables; use a whole number that is not huge");
    }
    Ok(Laid {
        cables: cables as u64,
        load: Quantity::new(load.unwrap_or(cables))
            .check_as_load("its load")?
            .0,
    })
}

fn size(most: f64) -> Result<f64> {
    Ok(Quantity::new(most).check_as_limit("its size")?.0)
}

fn of_layers(bytes: &[u8], input: &Input, options: &ReadOptions, watch: &Watch) -> Result<Site> {
    let mut drawing = read_layer(bytes, input, options, watch)?;
    let mut plan = drawing.built.take().unwrap_or_default();
    let has_cables = plan.trenches.iter().any(|trench| trench.names.is_some());
    // Our GeoPackage has its points on a layer of their own.
    if has_cables && plan.points.is_empty() && drawing.layer.is_some() {
        let options = ReadOptions {
            layer: Some("points".into()),
            ..options.clone()
        };
        let points = read_layer(bytes, input, &options, watch)
            .ok()
            .and_then(|own| own.built);
        plan.points = points.map(|own| own.points).unwrap_or_default();
    }
    if plan.trenches.is_empty() && !plan.is_result && drawing.layer.as_deref() != Some("trenches") {
        bad_input!("it holds no trenches; give a result of solve, or a layer of lines");
    }
    if has_cables && plan.points.is_empty() {
        warning!(
            "the trenches of {} have cables, but it has no points to say whose; they count as dug, and all cables as still to be laid",
            input.file_name()
        );
        plan.trenches
            .iter_mut()
            .for_each(|trench| (trench.laid, trench.size) = (Laid::default(), None));
    }
    drawing.built = Some(plan);
    Ok(drawing)
}

impl DrawnPlan {
    /// Adds a feature of a layer. `property` gives its value for a name in lower case.
    pub(super) fn add_feature<'a>(
        &mut self,
        label: &str,
        property: &dyn Fn(&str) -> Option<&'a str>,
        geometries: Vec<Geometry>,
    ) -> Result<()> {
        let number = |name: &str| {
            let parsed = property(name)
                .map(|text| super::numbers::number(name, text, super::Decimal::Point));
            parsed.transpose()
        };
        let is_true = |name| {
            property(name)
                .is_some_and(|text| ["true", "1", "t", "y"].contains(&&*text.to_lowercase()))
        };
        let (role, ends) = (
            property("role").unwrap_or_default(),
            property("from").zip(property("to")),
        );
        let is_ours =
            property("cables").is_some() && (ends.is_some() || property("used").is_some());
        self.is_result |= is_ours;
        self.has_loads |= is_ours && property("load").is_some();
        let own_cables = || laid(number("cables")?.unwrap_or(0.0), number("load")?);
        let mut route = Vec::new();
        for geometry in geometries {
            match geometry {
                Geometry::Point(at) if is_ours && is_true("used") && role != "junction" => {
                    self.points.push(DrawnPoint {
                        name: property("name").unwrap_or_default().to_owned(),
                        role: super::numbers::role(role)?,
                        at: Some(position(at)?),
                        laid: own_cables()?,
                    })
                }
                // The parts of one of our trenches are in a row.
                Geometry::Line(line) if is_ours && ["trench", "built"].contains(&role) => {
                    route.extend(line)
                }
                // Each side is looked for by itself, so one that strays takes no others with it.
                Geometry::Line(line) => {
                    for side in line.windows(2).filter(|side| side[0] != side[1]) {
                        self.trenches.push(DrawnTrench {
                            route: vec![position(side[0])?, position(side[1])?],
                            size: number("max_cables")?.map(size).transpose()?,
                            label: label.to_owned(),
                            ..DrawnTrench::default()
                        });
                    }
                }
                Geometry::Polygon(_) => {
                    bad_input!("it is a polygon, and a trench is a line; leave it out of the layer")
                }
                Geometry::Point(_) => {}
            }
        }
        if route.len() > 1 && !(role == "trench" && is_true("built")) {
            self.trenches.push(DrawnTrench {
                names: ends.map(|(from, to)| [from.to_owned(), to.to_owned()]),
                route: route.into_iter().map(position).collect::<Result<_>>()?,
                weights: None,
                laid: own_cables()?,
                size: number("size")?
                    .filter(|&most| most != 0.0)
                    .map(size)
                    .transpose()?,
                is_drop: property("kind") == Some("drop"),
                label: label.to_owned(),
            });
        }
        Ok(())
    }
}
