//! Reading and building sites.

use crate::boundary::*;
use crate::options::cabletrench_options;
use solver::bindings::{add_outline, set_amount};
use solver::jobs::{Base, Command, File, Recipe, Settings};
use solver::{Point, Role, Site};
use std::ffi::{c_char, c_int, c_void};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const LARGEST_FILE: usize = 1 << 30;
const MOST_CORNERS: usize = 1_000_000;

/// A point where cables end.
pub const CABLETRENCH_ROOT: c_int = 0;
/// A point that must be connected.
pub const CABLETRENCH_TERMINAL: c_int = 1;
/// A point where a trench may fork or pass, but need not.
pub const CABLETRENCH_JUNCTION: c_int = 2;

/// Points with obstacles or streets, or a list of edges.
pub struct cabletrench_site {
    /// Results share it, so a change makes a copy while there are any.
    site: Arc<Site>,
    paths: Vec<PathBuf>,
}

impl cabletrench_site {
    pub(crate) fn recipe(&self) -> Arc<Recipe> {
        let base = Base::Built(self.site.clone(), self.paths.clone());
        Arc::new(Recipe::new(
            base,
            Vec::new(),
            Settings::default(),
            File::on_disk,
        ))
    }

    fn read(file: File, options: Option<&cabletrench_options>) -> Outcome<*mut Self> {
        let recipe = Recipe::new(
            Base::File(Arc::new(file)),
            Vec::new(),
            cabletrench_options::settings(options, Command::Read, None)?,
            File::on_disk,
        );
        let (paths, switch) = (
            recipe.paths(),
            options.and_then(|options| options.cancel.as_ref()),
        );
        let site = run(switch, None, move |worker| recipe.site(&worker.watch()))?;
        Ok(handle(Self { site, paths }))
    }
}

unsafe fn changed<'a>(site: *mut cabletrench_site) -> Outcome<&'a mut Site> {
    Ok(Arc::make_mut(&mut unsafe { exclusive(site, "site") }?.site))
}

unsafe fn line<'a>(xy: *const f64, corners: usize, least: usize) -> Outcome<&'a [[f64; 2]]> {
    if corners < least {
        return Err(misuse(format!(
            "`corners` is {corners}; this shape needs at least {least}"
        )));
    }
    unsafe { array(xy.cast(), corners, MOST_CORNERS, "xy") }
}

unsafe fn rings(
    xy: *const f64,
    corners: *const usize,
    count: usize,
) -> Outcome<Vec<Vec<[f64; 2]>>> {
    let sizes = unsafe { array(corners, count, MOST_CORNERS, "corners") }?;
    if sizes.iter().min().is_none_or(|&size| size < 3) {
        return Err(misuse(
            "a polygon needs at least one ring, and each ring 3 corners".into(),
        ));
    }
    let total = sizes
        .iter()
        .fold(0, |sum: usize, &size| sum.saturating_add(size));
    let mut corners = unsafe { line(xy, total, 3) }?.iter().copied();
    Ok(sizes
        .iter()
        .map(|&size| corners.by_ref().take(size).collect())
        .collect())
}

/// `None` for a negative cost, which stands for the option.
fn own_cost(crossing_cost: f64) -> Option<f64> {
    if crossing_cost < 0.0 {
        None
    } else {
        Some(crossing_cost)
    }
}

fn point(name: &str, role: c_int) -> Outcome<Point> {
    let role = match role {
        CABLETRENCH_ROOT => Role::Root,
        CABLETRENCH_TERMINAL => Role::Terminal,
        CABLETRENCH_JUNCTION => Role::Junction,
        _ => {
            return Err(misuse(format!(
                "`role` is {role}; use CABLETRENCH_ROOT, _TERMINAL or _JUNCTION"
            )));
        }
    };
    Ok(Point::new(name, role))
}

/// Makes an empty site whose positions are in `crs`: "plane", "lonlat" or "EPSG:N".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_new(
    crs: *const c_char,
    site: *mut *mut cabletrench_site,
) -> cabletrench_code {
    guarded(|| {
        let (site, crs) = unsafe { (output(site, "site")?, text(crs, "crs")?) };
        *site = handle(cabletrench_site {
            site: Arc::new(Recipe::empty_site(crs)?),
            paths: Vec::new(),
        });
        Ok(())
    })
}

/// Reads a site in any format that the command does. The options are those for reading: "streets",
/// "roots", "obstacles", "layer", "column", "crs", "decimal", "encoding" and "sheet".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_read(
    path: *const c_char,
    options: *const cabletrench_options,
    site: *mut *mut cabletrench_site,
) -> cabletrench_code {
    guarded(|| {
        let (site, path, options) = unsafe {
            (
                output(site, "site")?,
                text(path, "path")?,
                optional(options, "options")?,
            )
        };
        *site = cabletrench_site::read(File::on_disk(Path::new(path)), options)?;
        Ok(())
    })
}

/// The same, from the `size` bytes of a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_read_bytes(
    bytes: *const c_void,
    size: usize,
    options: *const cabletrench_options,
    site: *mut *mut cabletrench_site,
) -> cabletrench_code {
    guarded(|| {
        let (site, options) = unsafe { (output(site, "site")?, optional(options, "options")?) };
        let bytes = unsafe { array(bytes.cast::<u8>(), size, LARGEST_FILE, "bytes") }?;
        *site = cabletrench_site::read(File::in_memory("site", bytes.to_vec()), options)?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_free(site: *mut cabletrench_site) {
    unsafe { free(site) }
}

/// Adds a point with a new name, at east and north, or at longitude and latitude.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_add_point(
    site: *mut cabletrench_site,
    name: *const c_char,
    role: c_int,
    x: f64,
    y: f64,
) -> cabletrench_code {
    guarded(|| unsafe { Ok(changed(site)?.add_point(point(text(name, "name")?, role)?.at(x, y))?) })
}

/// Adds a point with no position, before the edges that name it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_add_node(
    site: *mut cabletrench_site,
    name: *const c_char,
    role: c_int,
) -> cabletrench_code {
    guarded(|| unsafe { Ok(changed(site)?.add_point(point(text(name, "name")?, role)?)?) })
}

/// Makes a point a building, from x and y of each of the `corners` of its outline. Along streets,
/// its drop ends there, and others go round it. Call it again for a courtyard or another part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_add_outline(
    site: *mut cabletrench_site,
    name: *const c_char,
    xy: *const f64,
    corners: usize,
) -> cabletrench_code {
    guarded(|| unsafe {
        Ok(add_outline(
            changed(site)?,
            text(name, "name")?,
            line(xy, corners, 3)?,
        )?)
    })
}

/// Gives a point its own "cables", "load", "revenue", "opening_cost", "root_capacity", "max_feeders", "max_branches" or "reach".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_set_point(
    site: *mut cabletrench_site,
    name: *const c_char,
    field: *const c_char,
    value: f64,
) -> cabletrench_code {
    guarded(|| unsafe {
        Ok(set_amount(
            changed(site)?,
            text(name, "name")?,
            text(field, "field")?,
            value,
        )?)
    })
}

/// Lists an undirected edge with its two weights, and the most cables that it holds, or 0 for no
/// limit. Once any is listed, no others are candidates. A new name becomes a terminal. If no point
/// is a root, the first name of the first edge is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_add_edge(
    site: *mut cabletrench_site,
    from: *const c_char,
    to: *const c_char,
    cable: f64,
    trench: f64,
    max_cables: u32,
) -> cabletrench_code {
    guarded(|| {
        let (site, from, to) = unsafe { (changed(site)?, text(from, "from")?, text(to, "to")?) };
        match max_cables {
            0 => Ok(site.add_edge(from, to, cable, trench)?),
            most => Ok(site.add_limited_edge(from, to, cable, trench, most)?),
        }
    })
}

/// Adds a street, from x and y of each of its `corners`. Once there is one, trenches run only along
/// streets. `trench_factor` is 1 as a rule, and 0 for an existing duct. `max_cables` is 0 for no limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_add_street(
    site: *mut cabletrench_site,
    xy: *const f64,
    corners: usize,
    trench_factor: f64,
    max_cables: u32,
) -> cabletrench_code {
    guarded(|| {
        let (site, line) = unsafe { (changed(site)?, line(xy, corners, 2)?) };
        match max_cables {
            0 => Ok(site.add_street(line, trench_factor)?),
            most => Ok(site.add_limited_street(line, trench_factor, most)?),
        }
    })
}

/// Keeps drops from the street that was added last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_forbid_drops_on_last_street(
    site: *mut cabletrench_site,
) -> cabletrench_code {
    guarded(|| unsafe { Ok(changed(site)?.forbid_drops_on_last_street()?) })
}

/// Adds a root that is a line, such as an existing main, which streets can join anywhere.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_add_root_line(
    site: *mut cabletrench_site,
    name: *const c_char,
    xy: *const f64,
    corners: usize,
) -> cabletrench_code {
    guarded(|| unsafe {
        Ok(changed(site)?.add_root_line(text(name, "name")?, line(xy, corners, 2)?)?)
    })
}

/// Adds a line that costs `crossing_cost` metres of trench to cross, or if that is negative, the
/// option "soft_cost".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_add_soft_line(
    site: *mut cabletrench_site,
    xy: *const f64,
    corners: usize,
    crossing_cost: f64,
) -> cabletrench_code {
    guarded(|| unsafe {
        Ok(changed(site)?.add_soft_line(line(xy, corners, 2)?, own_cost(crossing_cost))?)
    })
}

/// Adds a polygon that no trench may enter. It has `ring_count` rings: its outline, then any holes.
/// `corners` has the number of corners of each, and `xy` has them all, one ring after another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_add_hard_obstacle(
    site: *mut cabletrench_site,
    xy: *const f64,
    corners: *const usize,
    ring_count: usize,
) -> cabletrench_code {
    guarded(|| unsafe { Ok(changed(site)?.add_hard_obstacle(&rings(xy, corners, ring_count)?)?) })
}

/// Likewise adds a polygon that costs extra for each stretch of trench within it, as a soft line does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_add_soft_area(
    site: *mut cabletrench_site,
    xy: *const f64,
    corners: *const usize,
    ring_count: usize,
    crossing_cost: f64,
) -> cabletrench_code {
    guarded(|| unsafe {
        Ok(changed(site)?
            .add_soft_area(&rings(xy, corners, ring_count)?, own_cost(crossing_cost))?)
    })
}

/// Likewise adds a polygon within which the trench weight is multiplied. Routes may go round it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_add_ground(
    site: *mut cabletrench_site,
    xy: *const f64,
    corners: *const usize,
    ring_count: usize,
    trench_factor: f64,
) -> cabletrench_code {
    guarded(|| unsafe {
        Ok(changed(site)?.add_ground(&rings(xy, corners, ring_count)?, trench_factor)?)
    })
}

/// Likewise adds a polygon that all routes must stay within.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_site_add_boundary(
    site: *mut cabletrench_site,
    xy: *const f64,
    corners: *const usize,
    ring_count: usize,
) -> cabletrench_code {
    guarded(|| unsafe { Ok(changed(site)?.add_boundary(&rings(xy, corners, ring_count)?)?) })
}
