//! Warnings about a site. They go to the log, and stay with the site or problem for its reports.

use std::cell::RefCell;

thread_local! {
    /// Those of the work that this thread is [collecting] for, if it is.
    static COLLECTED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Says that something may not be as the user meant it.
macro_rules! warning {
    ($($message:tt)*) => { $crate::warnings::give(format!($($message)*)) };
}
pub(crate) use warning;

pub(crate) fn give(warning: String) {
    log::warn!("{warning}");
    COLLECTED.with_borrow_mut(|collected| {
        if let Some(collected) = collected {
            collected.push(warning);
        }
    });
}

/// Runs `work`, and returns its warnings too. An outer call does not get them.
pub(crate) fn collecting<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    let outer = COLLECTED.replace(Some(Vec::new()));
    let result = work();
    (result, COLLECTED.replace(outer).unwrap_or_default())
}
