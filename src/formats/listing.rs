//! Points and edges as a program in another language hands them over.

use super::fields::Field;
use super::{ReadOptions, checked, numbers};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use crate::problem::{Edge, check_amount};
use crate::site::{Decision, Point, Site};
use serde::Deserialize;
use std::collections::BTreeMap;

/// Pickled sites hold it, so it may gain members and lose none.
#[derive(Debug)]
pub struct Listing {
    /// A `Header`, as JSON.
    pub header: String,
    /// For each edge, two places in the header's `names`, as little-endian `u32`.
    pub ends: Vec<u8>,
    /// For each edge, its cable weight and trench weight, as little-endian `f64`.
    pub weights: Vec<u8>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Header {
    points: Vec<ListedPoint>,
    /// `None` if edges are to be routed.
    names: Option<Vec<String>>,
    /// By the number of the edge, from 0.
    details: BTreeMap<usize, Detail>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ListedPoint {
    name: String,
    role: String,
    at: Option<[f64; 2]>,
    zone: Option<String>,
    amounts: BTreeMap<String, f64>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Detail {
    status: String,
    max_cables: Option<f64>,
}

impl Listing {
    pub(crate) fn site(&self, options: &ReadOptions, watch: &Watch) -> Result<Site> {
        if !options.columns.is_empty() {
            bad_input!(
                "a site from arrays or a graph has no columns to choose; leave out ⟦--column⟧"
            );
        }
        options.warn_of_idle(&["⟦--decimal⟧", "⟦--sheet⟧"], "arrays and graphs");
        let header: Header = serde_json::from_str(&self.header)
            .map_err(|cause| Error::input(format!("the site's listing is damaged: {cause}")))?;
        let mut site = Site::new();
        site.coordinates = options.coordinates.unwrap_or_default();
        for (count, listed) in header.points.iter().enumerate() {
            watch.poll(count, "reading")?;
            let at_point = |error: Error| error.at(format_args!("point {}", quoted(&listed.name)));
            listed.add_to(&mut site).map_err(at_point)?;
        }
        if let Some(names) = &header.names {
            self.add_edges(&mut site, names, &header.details, watch)?;
        }
        checked(site, options)
    }

    fn add_edges(
        &self,
        site: &mut Site,
        names: &[String],
        details: &BTreeMap<usize, Detail>,
        watch: &Watch,
    ) -> Result<()> {
        let (ends, weights) = (self.ends.as_chunks().0, self.weights.as_chunks().0);
        let is_named = |end: &[u8; 4]| (u32::from_le_bytes(*end) as usize) < names.len();
        if ends.len() != weights.len() || !ends.iter().all(is_named) {
            bad_input!("the site's listing is damaged: its ends and weights do not match");
        }
        site.edges = Some(Vec::new());
        // Points are numbered as they first appear, as in a table, so that proofs are the same.
        let mut numbers = vec![None; names.len()];
        let usual = Detail::default();
        for (count, (ends, weights)) in ends
            .chunks_exact(2)
            .zip(weights.chunks_exact(2))
            .enumerate()
        {
            watch.poll(count / 16, "reading")?;
            let ends = [ends[0], ends[1]].map(|end| u32::from_le_bytes(end) as usize);
            let weights = [weights[0], weights[1]].map(f64::from_le_bytes);
            let mut add = || {
                let mut points = [0; 2];
                for (point, end) in points.iter_mut().zip(ends) {
                    *point = match numbers[end] {
                        Some(number) => number,
                        None => *numbers[end].insert(site.find_or_add(&names[end])?),
                    };
                }
                details
                    .get(&count)
                    .unwrap_or(&usual)
                    .add_edge(site, points, weights)
            };
            add().map_err(|error| {
                let [from, to] = ends.map(|end| quoted(&names[end]));
                error.at(format_args!("edge {count}, from {from} to {to}"))
            })?;
        }
        site.warn_of_look_alikes();
        Ok(())
    }
}

impl ListedPoint {
    fn add_to(&self, site: &mut Site) -> Result<()> {
        let mut point = Point::new(&self.name, numbers::role(&self.role)?);
        point.at = self.at.map(|[x, y]| [x, y, 0.0]);
        point.zone.clone_from(&self.zone);
        for (field, &value) in &self.amounts {
            point = with_amount(point, field, value)?;
        }
        site.add_point(point)
    }
}

impl Detail {
    fn add_edge(
        &self,
        site: &mut Site,
        [from, to]: [u32; 2],
        [cable, trench]: [f64; 2],
    ) -> Result<()> {
        let cable = check_amount("its cable weight", cable)?;
        let mut edge = Edge::new(from, to, cable, check_amount("its trench weight", trench)?);
        edge.route = site.add_duct(numbers::capacity(Field::MaxCables, self.max_cables)?)?;
        site.push_decided(edge, &Decision::in_status(&self.status)?)
    }
}

fn with_amount(mut point: Point, field: &str, value: f64) -> Result<Point> {
    match field {
        "cables" => point.cables = Some(numbers::cable_count(value)?),
        "load" => point = point.load(value),
        "revenue" => point = point.revenue(value),
        "opening_cost" => point.opening_cost = Some(value),
        "root_capacity" => {
            point.limits.root_capacity = numbers::capacity(Field::RootCapacity, Some(value))?
        }
        "max_feeders" => point.limits.max_feeders = numbers::limit(Field::MaxFeeders, Some(value))?,
        "max_branches" => {
            point.limits.max_branches = numbers::limit(Field::MaxBranches, Some(value))?
        }
        "reach" => point.limits.reach = Some(value),
        _ => bad_input!(
            "a point has no {}; use cables, load, revenue, opening_cost, root_capacity, max_feeders, max_branches or reach",
            quoted(field)
        ),
    }
    Ok(point)
}

/// Gives a point of a site one of the numbers that a table could, such as its `cables`.
pub fn set_amount(site: &mut Site, name: &str, field: &str, value: f64) -> Result<()> {
    change_point(site, name, |point| with_amount(point, field, value))
}

/// Gives a point's building one more ring.
pub fn add_outline(site: &mut Site, name: &str, ring: &[[f64; 2]]) -> Result<()> {
    change_point(site, name, |mut point| {
        point.outline.push(ring.to_vec());
        Ok(point)
    })
}

fn change_point(
    site: &mut Site,
    name: &str,
    change: impl FnOnce(Point) -> Result<Point>,
) -> Result<()> {
    let Some(index) = site.resolve(name)? else {
        bad_input!("the site has no point {}; add it first", quoted(name));
    };
    let point = change(site.points[index as usize].clone())?;
    point.check()?;
    site.points[index as usize] = point;
    Ok(())
}

/// The field, such as `name` or `x`, that a table's header would give.
pub fn field_of(header: &str) -> Option<&'static str> {
    Field::spelled(header).map(|(field, _)| field.word())
}
