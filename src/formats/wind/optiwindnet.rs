//! OptiWindNet's locations, as its function `L_from_yaml` documents them.

use super::{Node, add_point, add_polygon, check_spelling, rate};
use crate::control::Watch;
use crate::error::{Result, quoted};
use crate::formats::ReadOptions;
use crate::formats::numbers::{Decimal, angle};
use crate::problem::Role;
use crate::site::{Coordinates, ShapeRole, Site};

struct Entry {
    label: Option<String>,
    at: [f64; 2],
    node: Node,
}

pub(super) fn read(document: &Node, options: &ReadOptions, watch: &Watch) -> Result<Site> {
    check_spelling(
        document,
        &["COORDINATE_FORMAT", "EXTENTS", "OBSTACLES", "SUBSTATIONS"],
    )?;
    let is_planar = match document.get("COORDINATE_FORMAT", watch)? {
        None => false,
        Some(format) if format.text() == Some("latlon") => false,
        Some(format) if format.text() == Some("planar") => true,
        Some(format) => {
            return Err(format.fault("COORDINATE_FORMAT is not known; use latlon or planar"));
        }
    };
    let mut site = Site::new();
    site.coordinates = options.coordinates.unwrap_or(if is_planar {
        Coordinates::Plane
    } else {
        Coordinates::LonLat
    });
    if site.coordinates.is_angular() == is_planar {
        return Err(document.fault("⟦--crs⟧ does not suit its COORDINATE_FORMAT, which is latlon unless it says planar; leave one out"));
    }
    let substations = document
        .get("SUBSTATIONS", watch)?
        .map(|listed| (Role::Root, listed));
    for (role, listed) in substations
        .into_iter()
        .chain([(Role::Terminal, document.need("TURBINES", watch)?)])
    {
        for (number, entry) in (1..).zip(entries(&listed, is_planar, watch)?) {
            add_point(
                &mut site,
                role,
                (entry.label.as_deref(), number),
                entry.at,
                &entry.node,
            )?;
        }
    }
    let ring = |listed: &Node| -> Result<_> {
        Ok(entries(listed, is_planar, watch)?
            .iter()
            .map(|entry| entry.at)
            .collect())
    };
    if let Some(extents) = document.get("EXTENTS", watch)? {
        add_polygon(&mut site, ShapeRole::Lease, ring(&extents)?, &extents)?;
    }
    for obstacle in document
        .get("OBSTACLES", watch)?
        .map_or(Ok(Vec::new()), |all| all.list(watch))?
    {
        add_polygon(&mut site, ShapeRole::Hard, ring(&obstacle)?, &obstacle)?;
    }
    if let Some(models) = document.get("TURBINE", watch)? {
        let ratings = ratings(&site, &models, watch);
        rate(
            &mut site,
            ratings,
            models.list(watch).is_ok_and(|all| all.len() > 1),
        );
    }
    site.farm_is_in_metres = Some(false);
    Ok(site)
}

/// One model is for all turbines. Of a list, each claims those whose labels have its `prefix`, or
/// else the next `qty`.
fn ratings(site: &Site, models: &Node, watch: &Watch) -> Result<Vec<Option<f64>>> {
    let turbines = site
        .points
        .iter()
        .filter(|point| point.role == Role::Terminal);
    let names: Vec<&str> = turbines.map(|point| point.name.as_str()).collect();
    let power = |model: &Node| {
        model
            .get("power_MW", watch)?
            .map(|own| own.number())
            .transpose()
    };
    if !models.is_list() {
        return Ok(vec![power(models)?; names.len()]);
    }
    let (mut claims, mut next) = (vec![Vec::new(); names.len()], 0);
    for model in models.list(watch)? {
        let power = power(&model)?;
        let mut claim = |place: usize| claims[place].push(power);
        if let Some(prefix) = model.get("prefix", watch)? {
            let prefix = prefix.text().unwrap_or_default();
            (0..names.len())
                .filter(|&place| names[place].starts_with(prefix))
                .for_each(claim);
            continue;
        }
        let count = model.need("qty", watch)?.number()?;
        if count.fract() != 0.0 || !(0.0..=(names.len() - next) as f64).contains(&count) {
            return Err(model.fault(format!(
                "its qty does not fit the {} turbines; make all add up to that",
                names.len()
            )));
        }
        (next..next + count as usize).for_each(&mut claim);
        next += count as usize;
    }
    match claims.iter().position(|own| own.len() != 1) {
        Some(place) => Err(models.fault(format!(
            "{} of these models claim the turbine {}; give each turbine one, by `qty` or by `prefix`",
            claims[place].len(),
            quoted(names[place])
        ))),
        None => Ok(claims.concat()),
    }
}

/// Each is a line of a text, or a list: perhaps a label, then east and north or latitude and longitude.
fn entries(listed: &Node, is_planar: bool, watch: &Watch) -> Result<Vec<Entry>> {
    let nodes = if listed.text().is_some() {
        listed.lines()
    } else {
        listed.list(watch)?
    };
    let entry = |node: Node| {
        let words: Vec<String> = match node.text() {
            Some(line) => line
                .split(|letter: char| letter.is_whitespace() || ",;".contains(letter))
                .filter(|word| !word.is_empty())
                .map(Into::into)
                .collect(),
            None => node
                .list(watch)?
                .iter()
                .map(|word| word.text().unwrap_or_default().into())
                .collect(),
        };
        let ([first, second] | [_, first, second]) = &words[..] else {
            return Err(node.fault(format!("{} is not a position; write a label with no spaces, and two coordinates with decimal points", quoted(&words.join(" ")))));
        };
        let [first, second] = [first, second].map(|word| word.trim_matches(['(', '[', ']', ')']));
        let number = |word: &str| {
            word.parse().map_err(|_| {
                node.fault(format!(
                    "{} is not a number; write it like 1250.5",
                    quoted(word)
                ))
            })
        };
        let degrees = |what, word, letters| {
            angle(what, word, letters, Decimal::Point).map_err(|error| error.at(node.place()))
        };
        let at = if is_planar {
            [number(first)?, number(second)?]
        } else {
            [degrees("lon", second, "EW")?, degrees("lat", first, "NS")?]
        };
        Ok(Entry {
            label: (words.len() == 3).then(|| words[0].clone()),
            at,
            node,
        })
    };
    nodes.into_iter().map(entry).collect()
}
