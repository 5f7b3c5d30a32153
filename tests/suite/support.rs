//! Running the command in a scratch folder.

use cabletrench::{Options, Outcome, Problem, Scenario, Site, Solver, Status, verify};
use serde_json::Value;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn instance(name: &str, scenario: &Scenario) -> Problem {
    Site::read(project("instances").join(name))
        .unwrap()
        .problem(scenario)
        .unwrap()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-9 * expected.abs(),
        "found {found}, expected {expected}"
    );
}

pub fn with_proof(problem: &Problem, options: &Options) -> (Outcome, String) {
    let mut proof = Vec::new();
    let outcome = Solver::new(problem, options)
        .certificate(&mut proof)
        .run()
        .unwrap();
    (outcome, String::from_utf8(proof).unwrap())
}

/// Solves to optimality, and has the checker confirm it.
#[track_caller]
pub fn proven(problem: &Problem, options: &Options) -> Outcome {
    let (outcome, proof) = with_proof(problem, options);
    assert_eq!(outcome.status, Status::Optimal);
    let verdict = verify(problem, proof.as_bytes()).unwrap();
    assert!(verdict.optimal);
    assert_close(verdict.cost, outcome.layout.cost);
    outcome
}

pub struct Folder(tempfile::TempDir);

pub struct Ended {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, content);
        folder
    }

    /// With the files of one of the project's folders.
    pub fn copy_of(source: &str) -> Self {
        let folder = Self::new();
        for entry in project(source).read_dir().unwrap().map(Result::unwrap) {
            std::fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = self
            .0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Words that start with `instances/` or `tests/` name the project's files.
    pub fn command(&self, line: &str) -> Command {
        let word = |word: &str| {
            if word.starts_with("instances/") || word.starts_with("tests/") {
                project(word)
            } else {
                word.into()
            }
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_cabletrench"));
        command
            .args(line.split_whitespace().map(word))
            .current_dir(&self.0)
            .env_remove("RUST_LOG");
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Ended {
        let output = self.command(line).output().unwrap();
        let ended = Ended {
            code: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        };
        let shows_a_mark = ended.out.contains("⟦--") || ended.err.contains("⟦--");
        assert!(!shows_a_mark, "{line}: {}{}", ended.out, ended.err);
        ended
    }

    /// Sends the signal once the command has logged the `cue`, and returns the exit status.
    #[cfg(unix)]
    pub fn signalled(&self, line: &str, cue: &str, signal: &str) -> Option<i32> {
        use std::io::BufRead;
        let mut child = self.command(line).spawn().unwrap();
        let mut log = std::io::BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().contains(cue)));
        assert!(shell(&format!("kill -{signal} {}", child.id())));
        log.for_each(drop);
        child.wait().unwrap().code()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let ended = self.run(line);
        assert_eq!(ended.code, 0, "{line}: {}", ended.err);
        ended.out
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    #[track_caller]
    pub fn cost(&self, line: &str) -> f64 {
        number(&self.json(line)["cost"])
    }

    /// Solves each row of its `cases.csv`. A row gives a cost, a number of terminals, or a word of
    /// the message that must come where the right value cannot be known.
    pub fn check_cases(&self) {
        let mut cases = csv::Reader::from_path(self.path("cases.csv")).unwrap();
        let rows: Vec<HashMap<String, String>> = cases.deserialize().map(Result::unwrap).collect();
        assert!(rows.len() >= 10);
        for row in rows {
            let (line, why) = (format!("solve {} --json", row["arguments"]), &row["why"]);
            let ended = self.run(&line);
            if !row["message_names"].is_empty() {
                assert!(ended.err.contains(&row["message_names"]), "{line}: {why}");
                continue;
            }
            assert_eq!(ended.code, 0, "{line}: {}", ended.err);
            let result: Value = serde_json::from_str(&ended.out).unwrap();
            if let Ok(expected) = row["cost"].parse::<f64>() {
                let (cost, tolerance) = (
                    number(&result["cost"]),
                    row["tolerance"].parse::<f64>().unwrap(),
                );
                assert!(
                    (cost / expected - 1.0).abs() < tolerance,
                    "{line} costs {cost}: {why}"
                );
            }
            if let Some(Ok(expected)) = row.get("terminals").map(|count| count.parse::<usize>()) {
                let reached = list(&result["trenches"]).len() - list(&result["junctions"]).len();
                assert_eq!(reached, expected, "{line}: {why}");
            }
        }
    }

    /// Expects the exit status, and one line that holds all the `words`.
    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, words: &[&str]) {
        let ended = self.run(&format!("{line} -q"));
        assert_eq!(
            (ended.code, ended.out.as_str(), ended.err.lines().count()),
            (code, "", 1),
            "{line}: {}",
            ended.err
        );
        assert!(
            words.iter().all(|word| ended.err.contains(word)),
            "{line}: {} lacks one of {words:?}",
            ended.err
        );
    }
}

#[cfg(unix)]
fn shell(line: &str) -> bool {
    Command::new("sh")
        .args(["-c", line])
        .status()
        .unwrap()
        .success()
}

/// Under `nohup` the tests, and so the command, ignore SIGHUP.
#[cfg(unix)]
pub fn is_ignored(signal: &str) -> bool {
    shell(&format!("kill -{signal} $$"))
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

pub const NENUFAR: &str = "instances/nenufar.geojson --max-edge 250";

/// `(cable cost, trench cost, soft cost, optimum)`, from HiGHS on the whole multicommodity model.
pub const NENUFAR_OPTIMA: [(f64, f64, f64, f64); 9] = [
    (2.0, 4.0, 0.0, 53863.959671),
    (4.0, 4.0, 0.0, 91174.412837),
    (4.0, 2.0, 0.0, 81947.407644),
    (2.0, 4.0, 10.0, 54713.303649),
    (4.0, 4.0, 10.0, 92128.475621),
    (4.0, 2.0, 10.0, 82467.407644),
    (2.0, 4.0, 100.0, 58772.265387),
    (4.0, 4.0, 100.0, 97351.213857),
    (4.0, 2.0, 100.0, 85926.962238),
];

/// Points at random in a square of 1,000 m, the first of them the root.
pub fn uniform(count: usize, seed: u64) -> cabletrench::Site {
    use cabletrench::{Point, Role, Site};
    let (mut site, mut random) = (Site::new(), fastrand::Rng::with_seed(seed));
    for index in 0..count {
        let role = if index == 0 {
            Role::Root
        } else {
            Role::Terminal
        };
        let point = Point::new(format!("p{index}"), role);
        site.add_point(point.at(1000.0 * random.f64(), 1000.0 * random.f64()))
            .unwrap();
    }
    site
}
