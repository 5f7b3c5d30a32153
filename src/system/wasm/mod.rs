//! The machine of a WebAssembly module. Its files are in memory, and the rest comes from its host.

pub mod files;
pub(crate) mod output;

use std::sync::OnceLock;

/// What only the program around the module can do.
pub struct Machine {
    /// Whether the user has asked to stop. The module has no other thread that could say so.
    pub wants_stop: fn() -> bool,
    /// A table of coordinate systems, gzipped, by the name of its file. Many sites need none.
    pub table: fn(&str) -> Vec<u8>,
}

static MACHINE: OnceLock<Machine> = OnceLock::new();

impl Machine {
    /// Only the first counts.
    pub fn install(self) {
        _ = MACHINE.set(self);
    }
}

pub(crate) fn host_wants_stop() -> bool {
    MACHINE.get().is_some_and(|machine| (machine.wants_stop)())
}

pub(crate) fn load_table(name: &str) -> &'static str {
    let machine = MACHINE.get().expect("a binding installs the machine first");
    let text = std::io::read_to_string(flate2::read::GzDecoder::new(&(machine.table)(name)[..]));
    text.expect("the package's tables are whole").leak()
}

/// The module's memory never shrinks, so this is the most that it has held.
pub(crate) fn resident_bytes() -> u64 {
    core::arch::wasm32::memory_size(0) as u64 * 65_536
}
