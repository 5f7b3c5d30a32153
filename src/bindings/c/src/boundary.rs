//! What every call goes through: checks on pointers, error codes, messages, and caught panics.

use solver::bindings::{Event, Job, Worker, listening};
use solver::jobs::Message;
use solver::{Cancel, Error, ErrorKind, Progress};
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

/// How often a waiting call looks at its switch.
const TICK: Duration = Duration::from_millis(10);
const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "\0");

/// How a call ended. Later releases may add codes.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum cabletrench_code {
    CabletrenchOk = 0,
    /// A proof or a given layout does not hold.
    CabletrenchRejected = 1,
    /// A file, number or option is malformed.
    CabletrenchBadInput = 2,
    /// No layout exists. The message says why.
    CabletrenchInfeasible = 3,
    /// A limit or a cancellation came before there was any layout.
    CabletrenchStopped = 4,
    /// A file could not be read or written.
    CabletrenchIo = 5,
    /// A pointer is NULL or misaligned, text is not UTF-8, or a size or an index is wrong.
    CabletrenchMisuse = 6,
    /// The library caught a fault of its own, and claims nothing.
    CabletrenchInternal = 70,
}
use cabletrench_code::*;

pub struct Failure(cabletrench_code, String);
pub type Outcome<T = ()> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error.kind() {
            ErrorKind::Input => CabletrenchBadInput,
            ErrorKind::Infeasible => CabletrenchInfeasible,
            ErrorKind::Rejected => CabletrenchRejected,
            ErrorKind::Io => CabletrenchIo,
            ErrorKind::Stopped => CabletrenchStopped,
            _ => CabletrenchInternal,
        };
        Self(code, error.to_string())
    }
}

pub fn misuse(message: String) -> Failure {
    Failure(CabletrenchMisuse, message)
}

pub fn bad_input(message: String) -> Failure {
    Error::new(ErrorKind::Input, message).into()
}

thread_local! {
    /// The message and the warnings of this thread's last call.
    static LAST: RefCell<[CString; 2]> = RefCell::default();
    /// The warnings of the call that is running.
    static WARNINGS: RefCell<String> = RefCell::default();
}

fn note_warning(_: log::Level, warning: &Message) {
    _ = WARNINGS.try_with(|lines| *lines.borrow_mut() += &format!("{warning}\n"));
}

/// A zero would end the text early.
pub fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

/// Runs the body of a function of the interface.
pub fn guarded(body: impl FnOnce() -> Outcome) -> cabletrench_code {
    // A callback may call the library, and so this.
    let swap_warnings = |lines| {
        WARNINGS
            .try_with(|own| own.replace(lines))
            .unwrap_or_default()
    };
    let outer = swap_warnings(String::new());
    let caught = listening(log::Level::Warn, note_warning, || {
        catch_unwind(AssertUnwindSafe(body))
    });
    let outcome = caught.unwrap_or_else(|_| {
        let reason = "internal error: a panic was caught; please report it with the input";
        Err(Failure(CabletrenchInternal, reason.into()))
    });
    let Failure(code, message) = outcome
        .err()
        .unwrap_or(Failure(CabletrenchOk, String::new()));
    let lines = swap_warnings(outer);
    _ = LAST.try_with(|last| last.replace([c_text(&message), c_text(&lines)]));
    code
}

/// Runs `work` on a thread with a stack of known size, and `on_progress` on this one. That stops the
/// work by returning true, and so does the `switch`.
pub fn run<T: Send + 'static>(
    switch: Option<&Cancel>,
    on_progress: Option<&dyn Fn(&Progress) -> bool>,
    work: impl FnOnce(&Worker) -> Result<T, Error> + Send + 'static,
) -> Outcome<T> {
    // A callback must not stop the other solves that share the switch.
    let own = Cancel::new();
    let heed_switch = || {
        if switch.is_some_and(Cancel::is_cancelled) {
            own.cancel();
        }
    };
    heed_switch();
    let mut job = Job::start(own.clone(), log::Level::Warn, on_progress.is_some(), work)?;
    loop {
        match job.next(TICK) {
            Event::Done(result) => return Ok(result?),
            Event::Message(level, warning) => note_warning(level, &warning),
            Event::Progress(progress) if on_progress.is_some_and(|call| call(&progress)) => {
                own.cancel()
            }
            Event::Progress(_) | Event::Waiting => {}
        }
        heed_switch();
    }
}

fn check<T>(pointer: *const T, name: &str) -> Outcome {
    if pointer.is_null() {
        return Err(misuse(format!("`{name}` is NULL; pass a valid pointer")));
    }
    if !pointer.is_aligned() {
        return Err(misuse(format!(
            "`{name}` is misaligned; pass a valid pointer"
        )));
    }
    Ok(())
}

pub unsafe fn shared<'a, T>(pointer: *const T, name: &str) -> Outcome<&'a T> {
    check(pointer, name).map(|()| unsafe { &*pointer })
}

pub unsafe fn exclusive<'a, T>(pointer: *mut T, name: &str) -> Outcome<&'a mut T> {
    check(pointer, name).map(|()| unsafe { &mut *pointer })
}

pub unsafe fn optional<'a, T>(pointer: *const T, name: &str) -> Outcome<Option<&'a T>> {
    (!pointer.is_null())
        .then(|| unsafe { shared(pointer, name) })
        .transpose()
}

/// Clears an output, which may hold nothing yet, so that it is defined whatever happens next.
pub unsafe fn output<'a, T: Default>(pointer: *mut T, name: &str) -> Outcome<&'a mut T> {
    check(pointer, name)?;
    unsafe {
        pointer.write(T::default());
        Ok(&mut *pointer)
    }
}

pub unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Outcome<&'a str> {
    check(pointer, name)?;
    let given = unsafe { CStr::from_ptr(pointer) };
    given.to_str().map_err(|cause| {
        misuse(format!(
            "`{name}` is not UTF-8 at byte {}; convert it",
            cause.valid_up_to()
        ))
    })
}

/// A count above `most` is refused before anything is read: it is often a negative number.
pub unsafe fn array<'a, T>(
    pointer: *const T,
    count: usize,
    most: usize,
    name: &str,
) -> Outcome<&'a [T]> {
    if count > most {
        return Err(misuse(format!(
            "`{name}` is said to hold {count} items; the limit is {most}"
        )));
    }
    if count == 0 {
        return Ok(&[]);
    }
    check(pointer, name).map(|()| unsafe { std::slice::from_raw_parts(pointer, count) })
}

pub fn handle<T>(value: T) -> *mut T {
    Box::into_raw(Box::new(value))
}

pub unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        _ = catch_unwind(AssertUnwindSafe(|| drop(unsafe { Box::from_raw(handle) })));
    }
}

fn last(which: usize) -> *const c_char {
    LAST.try_with(|last| last.borrow()[which].as_ptr())
        .unwrap_or(c"".as_ptr())
}

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn cabletrench_version() -> *const c_char {
    VERSION.as_ptr().cast()
}

/// One line on why this thread's last call that returns a code failed, with the place and the
/// remedy, or "" if it did not. It lives until the thread's next such call has returned.
#[unsafe(no_mangle)]
pub extern "C" fn cabletrench_error_message() -> *const c_char {
    last(0)
}

/// The warnings of that call, each on a line, or "". Show them: they say what was doubtful or unused.
#[unsafe(no_mangle)]
pub extern "C" fn cabletrench_warnings() -> *const c_char {
    last(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_code_and_the_next_call_works() {
        let message = || unsafe { CStr::from_ptr(cabletrench_error_message()) }.to_owned();
        assert_eq!(guarded(|| panic!("here")), CabletrenchInternal);
        assert!(message().to_bytes().starts_with(b"internal error"));
        assert_eq!(
            guarded(|| run(None, None, |_| panic!("there"))),
            CabletrenchInternal
        );
        assert!(message().to_string_lossy().contains("there"));
        assert_eq!(guarded(|| Ok(())), CabletrenchOk);
        assert!(message().is_empty());
    }
}
