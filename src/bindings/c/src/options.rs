//! Options, callbacks and cancellation.

use crate::boundary::*;
use crate::result::cabletrench_result;
use solver::Cancel;
use solver::jobs::{Command, File, Form, Settings, Value};
use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;

/// A switch that stops solves. It stays thrown.
pub struct cabletrench_cancel(Cancel);

/// The state of a running solve.
#[repr(C)]
pub struct cabletrench_progress {
    /// Of the best layout so far; infinite until there is one.
    pub cost: f64,
    /// No layout costs less.
    pub lower_bound: f64,
    pub gap: f64,
    pub seconds: f64,
    pub nodes: u64,
}

/// Returns 0 to go on, or anything else to stop with the best layout so far. It must return: no
/// longjmp and no exception may leave it. It may call the library, but not change the options.
pub type cabletrench_callback = Option<
    unsafe extern "C" fn(progress: *const cabletrench_progress, user_data: *mut c_void) -> c_int,
>;

/// The command's options, by name. Those for reading go to cabletrench_site_read, in a handle of
/// their own. Wherever options are taken, NULL gives the defaults.
#[derive(Default)]
pub struct cabletrench_options {
    given: Vec<(String, Value)>,
    pub(crate) callback: cabletrench_callback,
    pub(crate) user_data: *mut c_void,
    pub(crate) cancel: Option<Cancel>,
    pub(crate) start: Option<Arc<File>>,
}

impl cabletrench_options {
    /// An option that is given to the wrong call is refused, where ignoring it could mislead.
    pub(crate) fn settings(
        options: Option<&Self>,
        command: Command,
        more: Option<(String, Value)>,
    ) -> Outcome<Settings> {
        let mut given = options.map_or(Vec::new(), |options| options.given.clone());
        given.extend(more);
        for (name, _) in &given {
            let is_for_reading = Command::Read.setting(name).is_some();
            if is_for_reading != (command == Command::Read) {
                return Err(bad_input(if is_for_reading {
                    format!(
                        "--{name} says how to read the site; give it to cabletrench_site_read alone"
                    )
                } else {
                    format!(
                        "--{name} is no option for reading; give it to cabletrench_solve, in a handle of its own"
                    )
                }));
            }
        }
        Ok(Settings::of(command, &given)?)
    }

    fn set(&mut self, name: &str, value: Value) -> Outcome {
        let Some(setting) = Command::Solve.setting(name) else {
            return Err(bad_input(format!(
                "there is no option {name:?}; `cabletrench solve --help` lists them"
            )));
        };
        let given = (setting.name(), value);
        Settings::of(Command::Solve, std::slice::from_ref(&given))?;
        if !setting.is_repeatable {
            self.given.retain(|earlier| earlier.0 != given.0);
        }
        match (given.0.as_str(), &given.1) {
            ("start", Value::Text(path)) => {
                self.start = Some(Arc::new(File::on_disk(path.as_ref())))
            }
            // A switch that is off is not given, so a call that lacks it does not mind.
            (_, value) if setting.form == Form::Switch && value.as_truth() == Some(false) => {}
            _ => self.given.push(given),
        }
        Ok(())
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_options_new(
    options: *mut *mut cabletrench_options,
) -> cabletrench_code {
    guarded(|| {
        let options = unsafe { output(options, "options") }?;
        *options = handle(cabletrench_options::default());
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_options_free(options: *mut cabletrench_options) {
    unsafe { free(options) }
}

/// Sets any option of `cabletrench solve`, with its value as the command takes it: "max_edge" and
/// "250", "sizes" and "5:407,10:607", or "no_crossings" and "true". Setting it again replaces the
/// value, or adds one if the command lets it be repeated, as "root" and "output".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_options_set(
    options: *mut cabletrench_options,
    name: *const c_char,
    value: *const c_char,
) -> cabletrench_code {
    guarded(|| unsafe {
        exclusive(options, "options")?.set(text(name, "name")?, text(value, "value")?.into())
    })
}

/// The same for a number, with all its digits and whatever the locale.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_options_set_number(
    options: *mut cabletrench_options,
    name: *const c_char,
    value: f64,
) -> cabletrench_code {
    guarded(|| unsafe {
        exclusive(options, "options")?.set(text(name, "name")?, Value::Number(value))
    })
}

/// Has `callback` called after each round of a solve. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_options_set_callback(
    options: *mut cabletrench_options,
    callback: cabletrench_callback,
    user_data: *mut c_void,
) -> cabletrench_code {
    guarded(|| {
        let options = unsafe { exclusive(options, "options") }?;
        (options.callback, options.user_data) = (callback, user_data);
        Ok(())
    })
}

/// Lets `cancel` stop a solve, or the reading of a site. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_options_set_cancel(
    options: *mut cabletrench_options,
    cancel: *const cabletrench_cancel,
) -> cabletrench_code {
    guarded(|| unsafe {
        exclusive(options, "options")?.cancel =
            optional(cancel, "cancel")?.map(|cancel| cancel.0.clone());
        Ok(())
    })
}

/// Has a solve begin from the layout of an earlier result. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_options_set_start(
    options: *mut cabletrench_options,
    result: *const cabletrench_result,
) -> cabletrench_code {
    guarded(|| {
        let (options, result) =
            unsafe { (exclusive(options, "options")?, optional(result, "result")?) };
        let json = result.map(|result| result.render("json")).transpose()?;
        options.start = json.map(|json| Arc::new(File::in_memory("start", json.into_bytes())));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_cancel_new(
    cancel: *mut *mut cabletrench_cancel,
) -> cabletrench_code {
    guarded(|| {
        let cancel = unsafe { output(cancel, "cancel") }?;
        *cancel = handle(cabletrench_cancel(Cancel::new()));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_cancel_free(cancel: *mut cabletrench_cancel) {
    unsafe { free(cancel) }
}

/// Throws the switch. Any thread may call it, and so may a signal handler. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cabletrench_cancel_request(cancel: *const cabletrench_cancel) {
    if let Some(cancel) = unsafe { cancel.as_ref() } {
        cancel.0.cancel();
    }
}
