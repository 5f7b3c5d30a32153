//! Reading and writing a layout.

use crate::boundary::*;
use solver::jobs::Product;
use std::ffi::{CString, c_char, c_int};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// The totals of a result, as in its JSON.
#[repr(C)]
pub struct cabletrench_summary {
    /// "optimal" if it is proven, or else why the solve ended, such as "time_limit" or "interrupted".
    pub status: *const c_char,
    pub cost: f64,
    /// No layout costs less.
    pub lower_bound: f64,
    /// (cost - lower_bound) / cost.
    pub gap: f64,
    pub cable_length: f64,
    pub trench_length: f64,
    pub seconds: f64,
    pub nodes: u64,
    pub trench_count: usize,
}

/// One trench of a layout.
#[repr(C)]
pub struct cabletrench_trench {
    /// The end nearer the root.
    pub from: *const c_char,
    pub to: *const c_char,
    pub cables: u64,
    /// For an edge with two weights, the trench weight.
    pub length: f64,
    /// The length of one cable along it.
    pub cable_length: f64,
    /// What its length counts times in the trench cost.
    pub trench_factor: f64,
    pub soft_crossings: u32,
    /// With the option "size_costs" or "sizes", the most cables of its size; otherwise 0.
    pub size: u32,
    /// 1 if it is already dug.
    pub existing: c_int,
    /// What it crosses, in words, if it is a drop that has no clear way; otherwise empty.
    pub crosses: *const c_char,
    /// The load that it carries. If terminals have none, it is `cables`.
    pub load: f64,
    /// `size` with its decimals, which it may have if terminals have loads.
    pub size_load: f64,
}

/// A layout, and a bound that no layout beats.
pub struct cabletrench_result {
    product: Arc<Product>,
    inputs: Vec<PathBuf>,
    summary: cabletrench_summary,
    trenches: Vec<cabletrench_trench>,
    routes: OnceLock<Vec<Vec<[f64; 2]>>>,
    /// What the pointers in the summary and the trenches lead to.
    _texts: Vec<CString>,
}

impl cabletrench_result {
    pub(crate) fn new(product: Product, inputs: Vec<PathBuf>) -> Outcome<Self> {
        let outcome = &product.solved()?.outcome;
        let layout = &outcome.layout;
        let mut texts = vec![c_text(outcome.status.as_str())];
        texts.extend(
            layout
                .trenches
                .iter()
                .flat_map(|trench| {
                    [
                        &trench.from,
                        &trench.to,
                        trench.crosses.as_deref().unwrap_or_default(),
                    ]
                })
                .map(c_text),
        );
        let trenches = layout
            .trenches
            .iter()
            .zip(texts[1..].chunks(3))
            .map(|(trench, ends)| cabletrench_trench {
                from: ends[0].as_ptr(),
                to: ends[1].as_ptr(),
                cables: trench.cables,
                length: trench.length,
                cable_length: trench.cable_length,
                trench_factor: trench.trench_factor,
                soft_crossings: trench.soft_crossings,
                size: trench.size.unwrap_or(0),
                existing: trench.existing.into(),
                crosses: ends[2].as_ptr(),
                load: trench.load,
                size_load: trench.size_load.unwrap_or(0.0),
            });
        Ok(Self {
            summary: cabletrench_summary {
                status: texts[0].as_ptr(),
                cost: layout.cost,
                lower_bound: outcome.lower_bound,
                gap: outcome.gap(),
                cable_length: layout.cable_length,
                trench_length: layout.trench_length,
                seconds: outcome.seconds,
                nodes: outcome.nodes,
                trench_count: layout.trenches.len(),
            },
            trenches: trenches.collect(),
            product: Arc::new(product),
            inputs,
            routes: OnceLock::new(),
            _texts: texts,
        })
    }

    pub(crate) fn render(&self, format: &str) -> Outcome<String> {
        let (product, format) = (self.product.clone(), format.to_owned());
        run(None, None, move |_| product.render(&format))
    }

    fn trench(&self, index: usize) -> Outcome<&cabletrench_trench> {
        let count = self.trenches.len();
        self.trenches.get(index).ok_or_else(|| {
            misuse(format!(
                "`index` is {index}; the layout has {count} trenches, numbered from 0"
            ))
        })
    }

    fn route(&self, index: usize) -> Outcome<&[[f64; 2]]> {
        self.trench(index)?;
        if let Some(routes) = self.routes.get() {
            return Ok(&routes[index]);
        }
        let routes = self.product.solved()?.routes()?;
        Ok(&self.routes.get_or_init(|| routes)[index])
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_result_free(result: *mut cabletrench_result) {
    unsafe { free(result) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_result_summary(
    result: *const cabletrench_result,
    summary: *mut *const cabletrench_summary,
) -> cabletrench_code {
    guarded(|| {
        let (summary, result) = unsafe { (output(summary, "summary")?, shared(result, "result")?) };
        *summary = &result.summary;
        Ok(())
    })
}

/// One trench, by its number from 0. Each comes after the one that leads to it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_result_trench(
    result: *const cabletrench_result,
    index: usize,
    trench: *mut *const cabletrench_trench,
) -> cabletrench_code {
    guarded(|| {
        let (trench, result) = unsafe { (output(trench, "trench")?, shared(result, "result")?) };
        *trench = result.trench(index)?;
        Ok(())
    })
}

/// That trench's route, as x and y of each of its `corners`, in the site's coordinates. There are
/// none if an end has no position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_result_route(
    result: *const cabletrench_result,
    index: usize,
    xy: *mut *const f64,
    corners: *mut usize,
) -> cabletrench_code {
    guarded(|| {
        let (xy, corners) = unsafe { (output(xy, "xy"), output(corners, "corners")) };
        let (xy, corners) = (xy?, corners?);
        let route = unsafe { shared(result, "result") }?.route(index)?;
        if !route.is_empty() {
            (*xy, *corners) = (route.as_ptr().cast(), route.len());
        }
        Ok(())
    })
}

/// Writes a file, whole or not at all, in the format that its extension names. No input is replaced.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_result_write(
    result: *const cabletrench_result,
    path: *const c_char,
) -> cabletrench_code {
    guarded(|| {
        let (result, path) = unsafe {
            (
                shared(result, "result")?,
                PathBuf::from(text(path, "path")?),
            )
        };
        let (product, inputs) = (result.product.clone(), result.inputs.clone());
        run(None, None, move |worker| {
            product.write(&path, &inputs, worker)
        })
    })
}

/// What such a file would hold: `format` is "json", "txt", "svg", "html", "geojson", "kml", "dxf",
/// "yaml", "csv" or "cables.csv". Free it with cabletrench_text_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_result_render(
    result: *const cabletrench_result,
    format: *const c_char,
    rendered: *mut *mut c_char,
) -> cabletrench_code {
    guarded(|| {
        let (rendered, result, format) = unsafe {
            (
                output(rendered, "rendered")?,
                shared(result, "result")?,
                text(format, "format")?,
            )
        };
        *rendered = c_text(&result.render(format)?).into_raw();
        Ok(())
    })
}

/// The text must still have its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_text_free(rendered: *mut c_char) {
    if !rendered.is_null() {
        drop(unsafe { CString::from_raw(rendered) });
    }
}
