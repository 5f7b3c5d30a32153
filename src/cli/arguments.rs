//! The command line. Its options are those of `jobs`; here are its commands and their arguments.

use crate::jobs::{Command, Form, Setting, Value};
use clap::builder::{PossibleValuesParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, value_parser};

const ABOUT: &str = "Finds the cheapest way to give every site its own cable to a central facility \
                     through shared trenches, and proves it";
const EXAMPLES: &str = "\
Examples:
  cabletrench solve site.geojson --cable-cost 4 --trench-cost 4 -o layout.svg
  cabletrench solve buildings.gpkg --streets roads.gpkg --root 24.946,60.1687 -o plan.gpkg
  cabletrench solve points.csv --root 0,0 --certificate proof.jsonl.gz
  cabletrench verify points.csv proof.jsonl.gz
  cabletrench sweep site.geojson --prices 2:4,4:4,4:2 --soft-cost 0,10,100

Exit status: 0 done, 1 a proof or layout is rejected, 2 bad input, 3 no layout exists,
4 a limit came before any layout, 130 interrupted.";

const SITE: &str = "The site: CSV, .xlsx, GeoJSON, KML, KMZ, GeoPackage, Shapefile, OpenStreetMap, \
                    DXF, windIO, OptiWindNet, OSKAR, CASA, TSPLIB or SteinLib; - for standard input";

/// Each command, what it does, and the end of its help.
const COMMANDS: [(&str, &str, &str); 11] = [
    (
        "solve",
        "Find the cheapest layout and prove it",
        "Examples:
  cabletrench solve site.geojson --max-edge 250 --soft-cost 10 -o layout.svg -o report.html
  cabletrench solve points.csv --obstacles walls.kml --junctions auto -o trenches.csv -o cables.csv
  cabletrench solve edges.csv --textbook --trace search.jsonl",
    ),
    (
        "verify",
        "Check a proof without running the solver",
        "The proof records its options. Any that are given here must agree with it.\n\nExample:
  cabletrench verify site.geojson proof.jsonl.gz --cable-cost 4",
    ),
    (
        "evaluate",
        "Price a given layout, or say what is wrong with it",
        "Example:\n  cabletrench evaluate site.geojson drawn.csv --cable-cost 4 -o drawn.svg",
    ),
    (
        "sweep",
        "Solve a grid of prices and soft costs, and compare the layouts",
        "Example:
  cabletrench sweep site.geojson --prices 2:4,4:4,4:2 --soft-cost 0,10,100 -o study.html",
    ),
    (
        "frontier",
        "List every layout that is optimal for some ratio of trench price to cable price",
        "Example:\n  cabletrench frontier site.geojson --range 0.5:20 -o frontier.html",
    ),
    (
        "rollout",
        "List the cheapest plans for more and more terminals, and pick one for a budget",
        "Examples:
  cabletrench rollout town.osm.pbf --root 24.946,60.1687 --trench-cost 10 -o rollout.html -o steps.gpkg
  cabletrench rollout town.osm.pbf --root 24.946,60.1687 --budget 250000 --plan phase-1.json",
    ),
    (
        "compare",
        "Show what two plans share, what differs, and their difference in cost",
        "Example:\n  cabletrench compare phase-1.json phase-2.json -o difference.html",
    ),
    (
        "view",
        "Turn a trace into a page to step through, or tell it as text",
        "Examples:\n  cabletrench view search.jsonl -o page.html\n  cabletrench view search.jsonl",
    ),
    (
        "convert",
        "Write the candidate graph (.csv) or a model for another solver (.mps, .lp)",
        "Examples:
  cabletrench convert site.geojson --soft-cost 10 -o graph.csv
  cabletrench convert site.geojson --formulation mcgctp -o model.mps",
    ),
    (
        "generate",
        "Write a seeded random instance",
        "Example:\n  cabletrench generate clustered --points 500 --seed 7 -o site.csv",
    ),
    (
        "completions",
        "Print a completion script for a shell",
        "Example:
  cabletrench completions bash > ~/.local/share/bash-completion/completions/cabletrench",
    ),
];

pub(super) fn parser() -> clap::Command {
    let volume = |name: &'static str, short, action, help: &'static str| {
        let option = Arg::new(name).long(name).short(short).action(action);
        option.help(help).help_heading("Messages").global(true)
    };
    // Describing every command's options would take a twentieth of a small solve's time.
    let commands = COMMANDS.map(|(name, about, examples)| {
        let command = clap::Command::new(name).about(about).after_help(examples);
        command.defer(with_arguments)
    });
    clap::Command::new("cabletrench")
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .arg(volume(
            "verbose",
            'v',
            ArgAction::Count,
            "Say more on standard error; repeat for more still",
        ))
        .arg(volume(
            "quiet",
            'q',
            ArgAction::SetTrue,
            "Say nothing on standard error but errors",
        ))
        .subcommands(commands)
}

fn with_arguments(parser: clap::Command) -> clap::Command {
    let Some(command) = Command::named(parser.get_name()) else {
        let shell = Arg::new("SHELL").value_parser(value_parser!(clap_complete::Shell));
        return parser.arg(shell.required(true));
    };
    let file = |name: &'static str, help: &'static str| {
        let argument = Arg::new(name).value_parser(ValueParser::path_buf());
        argument.required(true).help(help)
    };
    let files = match command {
        Command::Generate => vec![],
        Command::Compare => vec![
            file(
                "FIRST",
                "A result as .json, .geojson or .gpkg, or a layer of lines",
            ),
            file("SECOND", "Another"),
        ],
        Command::View => vec![file(
            "TRACE",
            "What solve --trace wrote; - for standard input",
        )],
        Command::Evaluate => vec![
            file("FILE", SITE),
            file("LAYOUT", "A JSON result, a table with from,to, or windIO"),
        ],
        _ => vec![file("FILE", SITE)],
    };
    let parser = parser
        .args(files)
        .args(command.settings().map(|setting| argument(command, setting)));
    if matches!(
        command,
        Command::Generate | Command::View | Command::Convert
    ) {
        return parser;
    }
    let json = Arg::new("json").long("json").action(ArgAction::SetTrue);
    parser.arg(
        json.help("Print the result as one JSON object")
            .help_heading("Output"),
    )
}

/// The parser only splits the line, and knows choices for its help. `Settings` reads the values.
fn argument(command: Command, setting: &Setting) -> Arg {
    let name = setting.name();
    let mut argument = Arg::new(&name).help(setting.help().to_string());
    argument = match setting.form {
        Form::Switch => argument.action(ArgAction::SetTrue),
        Form::Numbers => argument.allow_hyphen_values(true),
        Form::Text => argument,
        Form::Path => argument.value_parser(ValueParser::path_buf()),
        Form::Choice(words) => {
            let delimiter = setting.is_repeatable.then_some(',');
            argument
                .value_parser(PossibleValuesParser::new(words))
                .value_delimiter(delimiter)
        }
    };
    if setting.form != Form::Switch {
        argument = argument.value_name(setting.value_name);
    }
    if setting.is_repeatable {
        argument = argument.action(ArgAction::Append);
    }
    match (command, name.as_str()) {
        (Command::Verify, "certificate") => return argument.required(true),
        (Command::Generate, "kind") => return argument,
        (_, "output") => argument = argument.short('o'),
        (_, "points") => argument = argument.short('n'),
        _ => {}
    }
    let heading = Some(setting.heading).filter(|&heading| heading != "Options");
    argument.long(name).help_heading(heading)
}

/// Each option that the line has, with its value.
pub(super) fn given(command: Command, line: &ArgMatches) -> Vec<(String, Value)> {
    let mut given = Vec::new();
    for setting in command.settings() {
        let name = setting.name();
        if line.value_source(&name) == Some(clap::parser::ValueSource::CommandLine) {
            let values = line.get_raw(&name).into_iter().flatten();
            given.extend(values.map(|value| (name.clone(), Value::Text(value.into()))));
        }
    }
    given
}
