//! With `CABLETRENCH_KEEP_PROOFS` set to a folder, proofs are left there with their tables for the
//! other checkers: under `held` or `forged`, as ours has found them.

use cabletrench::{Error, Format, Formulation, Problem, Report, Verdict};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

fn write(kind: &str, table: impl FnOnce() -> String, proof: &[u8]) {
    static KEPT: AtomicUsize = AtomicUsize::new(0);
    let Some(top) = std::env::var_os("CABLETRENCH_KEEP_PROOFS") else {
        return;
    };
    let folder = Path::new(&top).join(kind);
    std::fs::create_dir_all(&folder).unwrap();
    let path = folder.join(KEPT.fetch_add(1, Ordering::Relaxed).to_string());
    let table: String = table()
        .lines()
        .filter(|row| !row.contains("forbidden"))
        .flat_map(|row| [row, "\n"])
        .collect();
    std::fs::write(path.with_extension("csv"), table).unwrap();
    std::fs::write(path.with_extension("jsonl"), proof).unwrap();
}

fn table(problem: &Problem) -> String {
    Report::of_model(problem, Formulation::Directed, false)
        .unwrap()
        .render(Format::Csv)
        .unwrap()
}

pub fn keep(table: impl FnOnce() -> String, proof: &str) {
    write("held", table, proof.as_bytes());
}

/// The crate's `verify`, for a proof that may be forged.
pub fn verify(problem: &Problem, proof: &[u8]) -> Result<Verdict, Error> {
    let verdict = cabletrench::verify(problem, proof);
    match &verdict {
        Ok(_) => write("held", || table(problem), proof),
        // A checker that is handed a table takes the options from the proof, where they may hold.
        Err(error) if error.reason().starts_with("the proof is for") => {}
        Err(_) => write("forged", || table(problem), proof),
    }
    verdict
}
