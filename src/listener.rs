//! Where the library's remarks go: to the `log` crate, and to whoever listens on this thread.
//!
//! `log` has one logger for a whole process, which is the host's to set. A job that wants its own
//! remarks listens instead. Warnings about a site also stay with it, for its reports.

use crate::message::Message;
use log::Level;
use std::cell::RefCell;
use std::rc::Rc;

type Listener = (Level, Rc<dyn Fn(Level, &Message)>);

thread_local! {
    static LISTENER: RefCell<Option<Listener>> = const { RefCell::new(None) };
    /// The warnings of the work that this thread is [collecting] for, if it is.
    static COLLECTED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Makes a remark at a `log` level, as in `remark!(Info, "…")`.
macro_rules! remark {
    ($level:ident, $($message:tt)*) => {
        if $crate::listener::is_heard(log::Level::$level) {
            $crate::listener::say(log::Level::$level, &format!($($message)*));
        }
    };
}
pub(crate) use remark;

/// Says that something may not be as the user meant it.
macro_rules! warning {
    ($($message:tt)*) => { $crate::listener::warn(&format!($($message)*)) };
}
pub(crate) use warning;

fn listener(level: Level) -> Option<Listener> {
    let listener = LISTENER.try_with(|listener| listener.borrow().clone());
    listener.ok()?.filter(|(lowest, _)| level <= *lowest)
}

pub(crate) fn is_heard(level: Level) -> bool {
    log::log_enabled!(target: "cabletrench", level) || listener(level).is_some()
}

pub(crate) fn say(level: Level, marked: &str) -> Message {
    let message = Message::line(marked);
    log::log!(target: "cabletrench", level, "{message}");
    if let Some((_, hear)) = listener(level) {
        hear(level, &message);
    }
    message
}

pub(crate) fn warn(marked: &str) {
    let warning = say(Level::Warn, marked);
    COLLECTED.with_borrow_mut(|collected| {
        if let Some(collected) = collected {
            collected.push(warning.to_string());
        }
    });
}

/// Runs `work`, and returns its warnings too. An outer call does not get them.
pub(crate) fn collecting<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    let outer = COLLECTED.replace(Some(Vec::new()));
    let result = work();
    (result, COLLECTED.replace(outer).unwrap_or_default())
}

/// Runs `work`, and has `hear` called with each of its remarks down to the `lowest` level.
#[cfg(feature = "bindings")]
pub fn listening<T>(
    lowest: Level,
    hear: impl Fn(Level, &Message) + 'static,
    work: impl FnOnce() -> T,
) -> T {
    // A host may call while its thread ends, when there is no place for a listener any more.
    let swap = |new| LISTENER.try_with(|old| old.replace(new)).ok().flatten();
    let outer = swap(Some((lowest, Rc::new(hear))));
    let result = work();
    swap(outer);
    result
}
