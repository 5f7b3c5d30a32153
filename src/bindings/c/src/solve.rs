//! Solving, evaluating and verifying.

use crate::boundary::*;
use crate::options::{cabletrench_options, cabletrench_progress};
use crate::result::cabletrench_result;
use crate::site::cabletrench_site;
use solver::Progress;
use solver::bindings::gap;
use solver::jobs::{Call, Command, File, Product, Value};
use std::ffi::{c_char, c_int};
use std::path::Path;
use std::sync::Arc;

/// What a proof shows.
#[repr(C)]
pub struct cabletrench_verdict {
    /// Of its layout; infinite if there is none.
    pub cost: f64,
    /// No layout costs less.
    pub lower_bound: f64,
    /// 1 if cost - lower_bound <= 1e-9 * cost.
    pub optimal: c_int,
    /// 1 if no layout is cheaper by any amount at all.
    pub exact: c_int,
    /// 1 if it proves that no layout meets the limits.
    pub infeasible: c_int,
}

fn call(
    command: Command,
    more: Option<(String, Value)>,
    site: &cabletrench_site,
    options: Option<&cabletrench_options>,
) -> Outcome<Call> {
    Ok(Call {
        command,
        recipe: site.recipe(),
        settings: cabletrench_options::settings(options, command, more)?,
        layout: options.and_then(|options| options.start.clone()),
    })
}

fn product(call: Call, options: Option<&cabletrench_options>) -> Outcome<Product> {
    let callback = options.and_then(|options| Some((options.callback?, options.user_data)));
    let on_progress = callback.map(|(callback, user_data)| {
        move |now: &Progress| {
            let progress = cabletrench_progress {
                cost: now.cost,
                lower_bound: now.lower_bound,
                gap: gap(now),
                seconds: now.seconds,
                nodes: now.nodes,
            };
            unsafe { callback(&progress, user_data) != 0 }
        }
    });
    let switch = options.and_then(|options| options.cancel.clone());
    let on_progress = on_progress
        .as_ref()
        .map(|call| call as &dyn Fn(&Progress) -> bool);
    let product = run(switch.as_ref(), on_progress, move |worker| call.run(worker))?;
    product.ok_or_else(|| misuse("the command gave no result".into()))
}

fn solved(call: Call, options: Option<&cabletrench_options>) -> Outcome<*mut cabletrench_result> {
    let paths = call.recipe.paths();
    cabletrench_result::new(product(call, options)?, paths).map(handle)
}

/// Finds the cheapest layout and proves it. A limit, the callback or a cancellation gives
/// CABLETRENCH_OK too, with the best layout so far: look at the result's status.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_solve(
    site: *const cabletrench_site,
    options: *const cabletrench_options,
    result: *mut *mut cabletrench_result,
) -> cabletrench_code {
    guarded(|| {
        let (result, site, options) = unsafe {
            (
                output(result, "result")?,
                shared(site, "site")?,
                optional(options, "options")?,
            )
        };
        *result = solved(call(Command::Solve, None, site, options)?, options)?;
        Ok(())
    })
}

/// Prices the layout in a file: a JSON result, or a table with `from` and `to`. Options of the
/// search are refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_evaluate(
    site: *const cabletrench_site,
    layout_path: *const c_char,
    options: *const cabletrench_options,
    result: *mut *mut cabletrench_result,
) -> cabletrench_code {
    guarded(|| {
        let (result, site, options) = unsafe {
            (
                output(result, "result")?,
                shared(site, "site")?,
                optional(options, "options")?,
            )
        };
        let mut call = call(Command::Evaluate, None, site, options)?;
        call.layout = Some(Arc::new(File::on_disk(Path::new(unsafe {
            text(layout_path, "layout_path")
        }?))));
        *result = solved(call, options)?;
        Ok(())
    })
}

/// Checks the proof that a solve with the option "certificate" wrote. The proof records its prices
/// and limits, so `options` may be NULL. Any that are given must agree, and those of the search are
/// refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_verify(
    site: *const cabletrench_site,
    certificate_path: *const c_char,
    options: *const cabletrench_options,
    verdict: *mut *mut cabletrench_verdict,
) -> cabletrench_code {
    guarded(|| {
        let (verdict, site, options) = unsafe {
            (
                output(verdict, "verdict")?,
                shared(site, "site")?,
                optional(options, "options")?,
            )
        };
        let path = unsafe { text(certificate_path, "certificate_path") }?;
        let proof = ("certificate".into(), path.into());
        let call = call(Command::Verify, Some(proof), site, options)?;
        let Product::Verdict(_, _, found) = product(call, options)? else {
            unreachable!("verify gives a verdict");
        };
        *verdict = handle(cabletrench_verdict {
            cost: found.cost,
            lower_bound: found.lower_bound,
            optimal: found.optimal.into(),
            exact: found.exact.into(),
            infeasible: found.infeasible.into(),
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_verdict_free(verdict: *mut cabletrench_verdict) {
    unsafe { free(verdict) }
}
