//! The command line. Its names are a promise: add to them, and change none.

use super::groups::{Network, Output, Prices, Search, SiteFiles};
use super::values::{self, Choice};
use cabletrench::{Formulation, InstanceKind, TraceDetail};
use clap::{ArgAction, Args, Parser, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  cabletrench solve site.geojson --cable-cost 4 --trench-cost 4 -o layout.svg
  cabletrench solve buildings.gpkg --streets roads.gpkg --root 24.946,60.1687 -o plan.gpkg
  cabletrench solve points.csv --root 0,0 --certificate proof.jsonl.gz
  cabletrench verify points.csv proof.jsonl.gz
  cabletrench sweep site.geojson --prices 2:4,4:4,4:2 --soft-cost 0,10,100

Exit status: 0 done, 1 a proof or layout is rejected, 2 bad input, 3 no layout exists,
4 a limit came before any layout, 130 interrupted.";

/// Finds the cheapest way to give every site its own cable to a central facility through shared
/// trenches, and proves it
#[derive(Parser)]
#[command(name = "cabletrench", version, after_help = EXAMPLES, arg_required_else_help = true)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub volume: Volume,
}

#[derive(Args)]
pub(crate) struct Volume {
    /// Say more on standard error; repeat for more still
    #[arg(short, long, global = true, action = ArgAction::Count, help_heading = "Messages")]
    pub verbose: u8,
    /// Say nothing on standard error but errors
    #[arg(short, long, global = true, help_heading = "Messages")]
    pub quiet: bool,
}

impl Arguments {
    /// Ends the process if they ask for help, or are wrong.
    pub fn read(given: Vec<OsString>) -> Self {
        match JustSolve::try_parse_from(&given) {
            Ok(JustSolve {
                command: SolveCommand::Solve(solve),
                volume,
            }) => Self {
                command: Command::Solve(solve),
                volume,
            },
            Err(_) => Self::parse_from(given),
        }
    }
}

/// Describing every command to the parser would take a twentieth of a small solve's time.
#[derive(Parser)]
struct JustSolve {
    #[command(subcommand)]
    command: SolveCommand,
    #[command(flatten)]
    volume: Volume,
}

#[derive(Subcommand)]
enum SolveCommand {
    Solve(Box<Solve>),
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Find the cheapest layout and prove it
    #[command(
        after_help = "Examples:\n  cabletrench solve site.geojson --max-edge 250 --soft-cost 10 \
                      -o layout.svg -o report.html\n  cabletrench solve points.csv --obstacles \
                      walls.kml --junctions auto -o trenches.csv -o cables.csv\n  cabletrench \
                      solve edges.csv --textbook --trace search.jsonl"
    )]
    Solve(Box<Solve>),
    /// Check a proof without running the solver
    #[command(
        after_help = "The proof records its options. Any that are given here must agree with \
                      it.\n\nExample:\n  cabletrench verify site.geojson proof.jsonl.gz \
                      --cable-cost 4"
    )]
    Verify(Box<Verify>),
    /// Price a given layout, or say what is wrong with it
    #[command(
        after_help = "Example:\n  cabletrench evaluate site.geojson drawn.csv --cable-cost 4 -o \
                      drawn.svg"
    )]
    Evaluate(Box<Evaluate>),
    /// Solve a grid of prices and soft costs, and compare the layouts
    #[command(
        after_help = "Example:\n  cabletrench sweep site.geojson --prices 2:4,4:4,4:2 --soft-cost \
                      0,10,100 -o study.html"
    )]
    Sweep(Box<Sweep>),
    /// List every layout that is optimal for some ratio of trench price to cable price
    #[command(
        after_help = "Example:\n  cabletrench frontier site.geojson --range 0.5:20 -o \
                      frontier.html"
    )]
    Frontier(Box<Frontier>),
    /// Turn a trace into a page to step through, or tell it as text
    #[command(
        after_help = "Examples:\n  cabletrench view search.jsonl -o page.html\n  cabletrench view \
                      search.jsonl"
    )]
    View(View),
    /// Write the candidate graph (.csv) or a model for another solver (.mps, .lp)
    #[command(
        after_help = "Examples:\n  cabletrench convert site.geojson --soft-cost 10 -o graph.csv\n  cabletrench convert site.geojson --formulation mcgctp -o model.mps"
    )]
    Convert(Box<Convert>),
    /// Write a seeded random instance
    #[command(
        after_help = "Example:\n  cabletrench generate clustered --points 500 --seed 7 -o site.csv"
    )]
    Generate(Generate),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  cabletrench completions bash > \
                            ~/.local/share/bash-completion/completions/cabletrench")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(crate) struct Solve {
    #[command(flatten)]
    pub input: SiteFiles,
    #[command(flatten)]
    pub prices: Prices,
    #[command(flatten)]
    pub network: Network,
    #[command(flatten)]
    pub search: Search,
    /// Begin from a layout: a JSON result, or a table with from,to
    #[arg(long, value_name = "LAYOUT", help_heading = "Search")]
    pub start: Option<PathBuf>,
    /// Solve only the LP relaxation of --formulation
    #[arg(long, help_heading = "Search")]
    pub relaxation: bool,
    #[command(flatten)]
    pub output: Output,
    /// Write a proof; gzipped if the name ends in .gz
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub certificate: Option<PathBuf>,
    /// Write the search as JSON Lines
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub trace: Option<PathBuf>,
    /// How much the trace holds
    #[arg(
        long,
        value_name = "LEVEL",
        value_parser = TraceDetail::parser(),
        default_value = "steps",
        help_heading = "Output",
    )]
    pub trace_detail: TraceDetail,
}

#[derive(Args)]
pub(crate) struct Verify {
    #[command(flatten)]
    pub input: SiteFiles,
    /// The proof that solve --certificate wrote
    pub certificate: PathBuf,
    /// Print the verdict as one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub prices: Prices,
    #[command(flatten)]
    pub network: Network,
}

#[derive(Args)]
pub(crate) struct Evaluate {
    #[command(flatten)]
    pub input: SiteFiles,
    /// A JSON result, or a table with from,to
    pub layout: PathBuf,
    #[command(flatten)]
    pub prices: Prices,
    #[command(flatten)]
    pub network: Network,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub(crate) struct Sweep {
    #[command(flatten)]
    pub input: SiteFiles,
    /// The prices to try, as cable:trench
    #[arg(
        long,
        value_name = "G:T,…",
        value_delimiter = ',',
        value_parser = values::two_numbers,
        default_value = "2:4,4:4,4:2",
        allow_hyphen_values = true,
    )]
    pub prices: Vec<(f64, f64)>,
    /// The soft costs to try
    #[arg(
        long,
        value_name = "M,…",
        value_delimiter = ',',
        default_value = "0",
        allow_hyphen_values = true
    )]
    pub soft_cost: Vec<f64>,
    #[command(flatten)]
    pub network: Network,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub output: Output,
    /// Write a proof for each scenario, with -CABLE-TRENCH-SOFT before the extension
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub certificate: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Frontier {
    #[command(flatten)]
    pub input: SiteFiles,
    /// The ratios of trench price to cable price
    #[arg(
        long,
        value_name = "LOW:HIGH",
        value_parser = values::two_numbers,
        default_value = "0:inf",
        allow_hyphen_values = true,
    )]
    pub range: (f64, f64),
    #[command(flatten)]
    pub prices: Prices,
    #[command(flatten)]
    pub network: Network,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub(crate) struct View {
    /// What solve --trace wrote; - for standard input
    pub trace: PathBuf,
    /// Write .html, .dot, .vbc or .txt; repeatable. Without it the story is printed
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Convert {
    #[command(flatten)]
    pub input: SiteFiles,
    /// Write .csv, .mps or .lp; repeatable
    #[arg(short, long, value_name = "FILE", required = true)]
    pub output: Vec<PathBuf>,
    /// The model to write
    #[arg(long, value_parser = Formulation::parser(), default_value = "directed")]
    pub formulation: Formulation,
    /// Leave dominated arcs out of the directed model
    #[arg(long)]
    pub drop_dominated: bool,
    /// Take the options that this proof records
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub prices: Prices,
    #[command(flatten)]
    pub network: Network,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Kind {
    /// Points spread evenly over a square, with the root in the middle
    Uniform,
    /// Points in round clusters
    Clustered,
    /// A square grid with the root in a corner: many ties
    Grid,
    /// An edge list with unrelated cable and trench weights from 1 to 100
    RandomWeight,
    /// Homes along a grid of streets, with the root in the middle
    Town,
}

impl From<Kind> for InstanceKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Uniform => Self::Uniform,
            Kind::Clustered => Self::Clustered,
            Kind::Grid => Self::Grid,
            Kind::RandomWeight => Self::RandomWeight,
            Kind::Town => Self::Town,
        }
    }
}

#[derive(Args)]
pub(crate) struct Generate {
    /// The kind of instance
    #[arg(default_value = "uniform")]
    pub kind: Kind,
    /// How many points, the root included
    #[arg(short = 'n', long, value_name = "N", default_value_t = 100)]
    pub points: usize,
    /// How many edges a random-weight instance has [default: all pairs]
    #[arg(long, value_name = "M")]
    pub edges: Option<usize>,
    /// The same seed gives the same instance
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Write the CSV here, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::CommandFactory;

    #[test]
    fn the_short_parser_reads_a_solve_as_the_whole_one_does() {
        for (line, is_valid) in [
            ("-vv solve a.csv --max-edge 3 -o b.svg -o c.csv", true),
            ("solve - --root -1,2 --without prim,fixing -q", true),
            ("solve a.csv --threads many", false),
            ("solve a.csv --range 1:2", false),
        ] {
            let read = |parser: clap::Command| {
                let words = ["cabletrench"].into_iter().chain(line.split(' '));
                let matches = parser.try_get_matches_from(words).ok()?;
                matches.subcommand_matches("solve").cloned()
            };
            let whole = read(Arguments::command());
            assert_eq!(whole.is_some(), is_valid, "{line}");
            assert!(read(JustSolve::command()) == whole, "{line}");
        }
    }
}
