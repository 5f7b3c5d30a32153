//! The manual's `console` blocks are run, and must print what they show.

use crate::support::{Folder, project};

/// Each shown line must be printed, in order. `...` stands for what is left out.
fn run_page(page: &str) -> usize {
    let (text, folder) = (
        std::fs::read_to_string(project(page)).unwrap(),
        Folder::new(),
    );
    let blocks = text
        .split("```console\n")
        .skip(1)
        .map(|block| format!("\n{}", block.split("```").next().unwrap()));
    let mut commands = 0;
    for example in blocks
        .collect::<String>()
        .split("\n$ ")
        .filter_map(|example| example.strip_prefix("cabletrench "))
    {
        let mut lines = example.lines();
        let command = lines.next().unwrap();
        let printed = folder.ok(command);
        let mut printed_lines = printed.lines().map(str::trim);
        for shown in lines
            .map(str::trim)
            .filter(|line| !["", "..."].contains(line))
        {
            let matches = |line: &str| {
                shown
                    .split_once(" ...")
                    .map_or(line == shown, |(start, end)| {
                        line.starts_with(start) && line.ends_with(end)
                    })
            };
            assert!(
                printed_lines.any(matches),
                "{page}: `{command}` did not print\n{shown}\nin\n{printed}"
            );
        }
        commands += 1;
    }
    commands
}

#[test]
fn the_lesson_holds() {
    assert!(run_page("docs/lesson.md") >= 12);
}

#[test]
#[cfg(feature = "gis")]
fn the_walk_through_a_town_holds() {
    assert_eq!(run_page("docs/planning.md"), 3);
}

#[test]
fn the_other_pages_hold() {
    for page in [
        "README.md",
        "docs/certificate.md",
        "docs/command-line.md",
        "docs/farms.md",
        "docs/limits.md",
        "docs/streets.md",
        "docs/study.md",
        "docs/trace.md",
    ] {
        assert!(run_page(page) > 0, "{page}");
    }
}
