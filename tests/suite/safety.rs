//! Nothing is lost: no output replaces an input, and a signal or a limit keeps what was found.

use crate::support::{Folder, list};
use serde_json::Value;

const TRIANGLE: &str = "from,to,length\nhut,A,4\nA,B,9\nhut,B,12\n";

#[test]
fn outputs_are_checked_first_and_never_half_written() {
    let folder = Folder::with("edges.csv", TRIANGLE);
    folder.write("old.svg", "precious");
    folder.fails(
        "solve instances/uniform-2000.csv -o absent/map.svg",
        2,
        &["absent/map.svg"],
    );
    folder.fails("solve edges.csv -o edges.csv", 2, &["already an input"]);
    folder.fails("solve edges.csv -o map.png", 2, &["map.png", ".svg"]);
    folder.fails(
        "solve edges.csv -o old.svg -o map.kml",
        2,
        &[".kml", "position"],
    );
    folder.fails(
        "solve edges.csv -o old.svg --certificate proof --forbid hut,A --forbid hut,B",
        3,
        &[],
    );
    assert_eq!(
        (
            folder.read("old.svg").as_str(),
            folder.read("edges.csv").as_str()
        ),
        ("precious", TRIANGLE)
    );
    assert_eq!(folder.names(), ["edges.csv", "old.svg"]);
}

#[test]
fn no_output_replaces_an_input_by_any_name() {
    let folder = Folder::with("edges.csv", TRIANGLE);
    let layout = "from,to\nhut,A\nhut,B\n";
    folder.write("layout.csv", layout);
    std::fs::hard_link(folder.path("edges.csv"), folder.path("link.csv")).unwrap();
    folder.fails(
        "solve edges.csv --start layout.csv -o layout.csv",
        2,
        &["already an input"],
    );
    folder.fails("solve edges.csv -o link.csv", 2, &["already an input"]);
    folder.fails("solve edges.csv --trace link.csv", 2, &["already an input"]);
    let site = std::fs::File::open(folder.path("edges.csv")).unwrap();
    let through_standard_input = folder
        .command("solve - -o edges.csv")
        .stdin(site)
        .output()
        .unwrap();
    assert_eq!(through_standard_input.status.code(), Some(2));
    assert_eq!(
        (
            folder.read("edges.csv").as_str(),
            folder.read("layout.csv").as_str()
        ),
        (TRIANGLE, layout)
    );
}

#[test]
fn a_study_keeps_what_it_finished_when_its_total_time_runs_out() {
    let folder = Folder::new();
    folder.ok("generate --points 300 -o site.csv");
    let frontier = folder.json("frontier site.csv --total-time-limit 1");
    assert!(frontier["complete"] == false && !list(&frontier["layouts"]).is_empty());
    let sweep = folder.json(
        "sweep instances/uniform-1000.csv --prices 1:10,1:11,1:12 --threads 1 --total-time-limit 1",
    );
    assert!(sweep["complete"] == false && list(&sweep["scenarios"]).len() < 3);
}

#[test]
fn more_overlaps_than_can_be_listed_are_said_to_be() {
    let points: String = (1..600).map(|x| format!("{x},{},0,\n", 1000 * x)).collect();
    let folder = Folder::with("site.csv", format!("name,x,y,role\n0,0,0,root\n{points}"));
    let star: String = (1..600).map(|x| format!("0,{x}\n")).collect();
    folder.write("star.csv", format!("from,to\n{star}"));
    let result: Value = folder.json("evaluate site.csv star.csv");
    assert!(
        result["overlaps_complete"] == false && list(&result["overlaps"]).len() < 599 * 598 / 2
    );
}

#[cfg(unix)]
mod unix {
    use super::*;
    use crate::support::is_ignored;
    use std::os::unix::fs::PermissionsExt;

    #[test]
    fn a_signal_writes_the_best_layout_and_a_proof_and_leaves_no_draft() {
        for signal in ["INT", "TERM", "HUP"] {
            if signal == "HUP" && is_ignored(signal) {
                continue;
            }
            let folder = Folder::new();
            let line = "solve instances/uniform-1000.csv --trench-cost 10 -v -o result.json \
                        --certificate proof.gz";
            assert_eq!(folder.signalled(line, "edges after", signal), Some(130));
            let result: Value = serde_json::from_str(&folder.read("result.json")).unwrap();
            assert_eq!(result["status"], "interrupted");
            assert_eq!(
                folder.json("verify instances/uniform-1000.csv proof.gz")["lower_bound"],
                result["lower_bound"]
            );
            assert_eq!(folder.names(), ["proof.gz", "result.json"]);
        }
    }

    #[test]
    fn an_interrupted_sweep_keeps_what_it_finished() {
        let folder = Folder::new();
        let line = "sweep instances/uniform-1000.csv --prices 0:1,1:10,1:11,1:12 --threads 1 -o \
                    study.json";
        assert_eq!(folder.signalled(line, "optimal", "INT"), Some(130));
        let sweep: Value = serde_json::from_str(&folder.read("study.json")).unwrap();
        assert!(sweep["complete"] == false && sweep["scenarios"][0]["status"] == "optimal");
    }

    #[test]
    fn the_time_limit_ends_a_wait_for_input() {
        let folder = Folder::new();
        let mut command = folder.command("solve - --time-limit 0 -o result.json");
        let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
        let _held_open = child.stdin.take();
        assert_eq!(child.wait().unwrap().code(), Some(4));
        assert!(folder.names().is_empty());
    }

    #[test]
    fn standard_output_is_appended_to() {
        let folder = Folder::with("edges.csv", TRIANGLE);
        folder.write("log", "earlier\n");
        let log = std::fs::OpenOptions::new()
            .append(true)
            .open(folder.path("log"))
            .unwrap();
        let mut command = folder.command("solve edges.csv --certificate /dev/stdout");
        assert!(command.stdout(log).status().unwrap().success());
        let log = folder.read("log");
        assert!(
            log.starts_with("earlier\n{") && log.contains("status       optimal"),
            "{log}"
        );
    }

    #[test]
    fn a_closed_trace_pipe_does_not_lose_the_layout() {
        let folder = Folder::with("edges.csv", TRIANGLE);
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command("solve edges.csv --trace /dev/stdout -o result.json");
        assert!(command.stdout(writer).status().unwrap().success());
        assert!(folder.read("result.json").contains("optimal"));
    }

    #[test]
    fn a_replaced_file_keeps_its_mode() {
        let folder = Folder::with("edges.csv", TRIANGLE);
        for mode in [0o600, 0o664] {
            folder.write("result.json", "old");
            std::fs::set_permissions(folder.path("result.json"), PermissionsExt::from_mode(mode))
                .unwrap();
            folder.ok("solve edges.csv -o result.json");
            assert!(folder.read("result.json").contains("optimal"));
            assert_eq!(
                folder
                    .path("result.json")
                    .metadata()
                    .unwrap()
                    .permissions()
                    .mode()
                    & 0o777,
                mode
            );
        }
    }
}
