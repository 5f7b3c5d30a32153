//! What the manual says of the code's layout is so.

use crate::support::{Folder, project};
use std::path::Path;

/// Each may import only those before it.
const SOLVER_FOLDERS: [&str; 12] = [
    "potentials",
    "bound",
    "record",
    "heuristics",
    "presolve",
    "search",
    "driver",
    "flow",
    "capacitated",
    "draws",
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

/// The files of the library, each with its code.
fn library_files() -> Vec<(String, String)> {
    let (mut files, mut folders) = (Vec::new(), vec![project("src")]);
    while let Some(folder) = folders.pop() {
        for path in std::fs::read_dir(folder).unwrap() {
            let path = path.unwrap().path();
            let name = path.strip_prefix(project("src")).unwrap();
            let name = name.to_str().unwrap().replace('\\', "/");
            let is_apart = [
                "cli",
                "bindings/c",
                "bindings/js",
                "bindings/python",
                "site/crs/build.rs",
            ];
            if is_apart.contains(&name.as_str()) || name.ends_with("tests.rs") {
                continue;
            } else if path.is_dir() {
                folders.push(path);
            } else if name.ends_with(".rs") {
                files.push((name, code_in(&path)));
            }
        }
    }
    files
}

#[test]
fn the_library_reaches_the_machine_at_one_place() {
    let calls = [
        "Instant::now",
        "SystemTime",
        "thread::spawn",
        "thread::scope",
        "thread::Builder",
        "rayon",
        "memory_stats",
        "std::fs",
    ];
    for (name, code) in library_files() {
        let call = calls.iter().find(|call| code.contains(**call));
        assert!(
            name.starts_with("system/") || call.is_none(),
            "{name}: {call:?}"
        );
    }
}

/// A binding can respell an option only if it is marked, and is one of the table's.
#[test]
fn every_option_in_a_message_is_marked_and_exists() {
    let commands = [
        "solve", "sweep", "frontier", "convert", "generate", "evaluate", "verify", "view",
        "rollout", "compare",
    ];
    let help = commands.map(|command| Folder::new().ok(&format!("{command} --help")));
    let mut marked = 0;
    for (name, code) in library_files() {
        let lines = code.lines().filter(|line| !line.trim().starts_with("//"));
        for line in lines.filter(|_| name != "jobs/groups.rs") {
            for (place, _) in line.match_indices("--") {
                let letters =
                    line[place + 2..].split(|c: char| !c.is_ascii_lowercase() && c != '-');
                let option = format!("--{}", letters.take(1).collect::<String>());
                let words = help.iter().flat_map(|help| help.split_whitespace());
                let exists = words.into_iter().any(|word| word == option);
                let is_marked = line[..place].ends_with('⟦');
                assert!(option == "--" || exists == is_marked, "{name}: {line}");
                marked += usize::from(is_marked);
            }
        }
    }
    assert!(marked > 100);
}
