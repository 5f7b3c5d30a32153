//! What the manual says of the code's layout is so.

use crate::support::project;
use std::path::Path;

/// Each may import only those before it.
const SOLVER_FOLDERS: [&str; 11] = [
    "potentials",
    "bound",
    "record",
    "heuristics",
    "presolve",
    "search",
    "driver",
    "flow",
    "capacitated",
    "paper",
    "course",
];

/// All code in a folder, without the tests at the end of each file.
fn code_in(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries
            .map(|entry| code_in(&entry.unwrap().path()))
            .collect(),
        Err(_) => {
            let text = std::fs::read_to_string(path.with_extension("rs")).unwrap();
            text.split("#[cfg(test)]\nmod tests {")
                .next()
                .unwrap()
                .to_owned()
        }
    }
}

#[test]
fn no_two_folders_of_the_solver_import_each_other() {
    for (place, folder) in SOLVER_FOLDERS.into_iter().enumerate() {
        let code = code_in(&project(&format!("src/solver/{folder}")));
        let names = |other: &str| code.contains(&format!("solver::{other}::"));
        // Only a folder's own `mod.rs` reaches the others through `super`.
        let top = ["/mod.rs", ".rs"].map(|end| project(&format!("src/solver/{folder}{end}")));
        let top: String = top.iter().flat_map(std::fs::read_to_string).collect();
        for later in &SOLVER_FOLDERS[place + 1..] {
            let imports = names(later) || top.contains(&format!("super::{later}::"));
            assert!(!imports, "{folder} imports {later}");
        }
    }
}

#[test]
fn the_manual_prints_the_loop_as_it_is() {
    let manual = std::fs::read_to_string(project("docs/architecture.md")).unwrap();
    let printed = manual
        .split("```rust\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    assert!(printed.contains("loop {") && code_in(&project("src/solver/driver")).contains(printed));
}
