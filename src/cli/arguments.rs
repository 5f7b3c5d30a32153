//! The command line. Its names are a promise: add to them, and change none.

use super::values::{self, Choice};
use cabletrench::{
    Branching, Decimal, Formulation, InstanceKind, LpEngine, Method, NodeOrder, Technique,
    TraceDetail,
};
use clap::{ArgAction, Args, Parser, Subcommand};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  cabletrench solve site.geojson --cable-cost 4 --trench-cost 4 -o layout.svg
  cabletrench solve points.csv --root 0,0 --certificate proof.jsonl.gz
  cabletrench verify points.csv proof.jsonl.gz
  cabletrench sweep site.geojson --prices 2:4,4:4,4:2 --soft-cost 0,10,100

Exit status: 0 done, 1 a proof or layout is rejected, 2 bad input, 3 no layout exists,
4 a limit came before any layout, 130 interrupted.";

/// Finds the cheapest way to give every site its own cable to a central facility through shared
/// trenches, and proves it
#[derive(Parser)]
#[command(name = "cabletrench", version, after_help = EXAMPLES, arg_required_else_help = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Say more on standard error; repeat for more still
    #[arg(short, long, global = true, action = ArgAction::Count, help_heading = "Messages")]
    pub verbose: u8,
    /// Say nothing on standard error but errors
    #[arg(short, long, global = true, help_heading = "Messages")]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub(super) enum Command {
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
pub(super) struct SiteFiles {
    /// The site: CSV, .xlsx, GeoJSON, KML, KMZ, OSKAR, CASA, TSPLIB or SteinLib; - for standard
    /// input
    pub file: PathBuf,
    /// Add the polygons and lines of a GeoJSON or KML file; repeatable
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    pub obstacles: Vec<PathBuf>,
    /// Say which column or property holds a field, by header or by number, as in x=Easting;
    /// repeatable
    #[arg(
        long,
        value_name = "FIELD=HEADER",
        value_parser = values::column,
        help_heading = "Reading",
    )]
    pub column: Vec<(String, String)>,
    /// What the coordinates are: plane, lonlat or EPSG:N
    #[arg(long, value_name = "SYSTEM", help_heading = "Reading")]
    pub crs: Option<String>,
    /// The decimal mark, where a table leaves it open
    #[arg(long, value_name = "MARK", value_parser = Decimal::parser(), help_heading = "Reading")]
    pub decimal: Option<Decimal>,
    /// The code page of a text file, such as gbk, shift_jis, windows-1250 or cp850
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    pub encoding: Option<String>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    pub sheet: Option<String>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Prices")]
pub(super) struct Prices {
    /// The price of one cable, per unit length [default: 1]
    #[arg(long, value_name = "G", allow_hyphen_values = true)]
    pub cable_cost: Option<f64>,
    /// The price of a trench, per unit length [default: 1]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub trench_cost: Option<f64>,
    /// The length added to a trench for each soft crossing [default: 0]
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    pub soft_cost: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum AddedJunctions {
    /// Only those in the file
    Given,
    /// Also the corners of hard obstacles
    Corners,
    /// Also corners, and fork points proposed from the layout
    Auto,
}

#[derive(Args)]
#[command(next_help_heading = "Network")]
pub(super) struct Network {
    /// Join only points at most M apart in a straight line
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    pub max_edge: Option<f64>,
    /// A root: a point's name, or a new point; repeatable. Replaces the file's roots
    #[arg(long, value_name = "NAME|X,Y", allow_hyphen_values = true)]
    pub root: Vec<String>,
    /// Use at most P of the roots
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    pub max_roots: Option<u32>,
    /// The cost of using each root that states none [default: 0]
    #[arg(long, value_name = "C", allow_hyphen_values = true)]
    pub opening_cost: Option<f64>,
    /// The cables of each terminal that states none [default: 1]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub cables: Option<u32>,
    /// Where else trenches may fork
    #[arg(long, value_name = "WHERE")]
    pub junctions: Option<AddedJunctions>,
    /// Put this edge in the layout; repeatable
    #[arg(long, value_name = "A,B", value_parser = values::pair)]
    pub require: Vec<[String; 2]>,
    /// Keep this edge out of the layout; repeatable
    #[arg(long, value_name = "A,B", value_parser = values::pair)]
    pub forbid: Vec<[String; 2]>,
    /// This trench is already dug; repeatable
    #[arg(long, value_name = "A,B", value_parser = values::pair)]
    pub existing: Vec<[String; 2]>,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub(super) struct Search {
    /// [default: auto]
    #[arg(long, value_parser = Method::parser())]
    pub method: Option<Method>,
    /// The model of --method lp [default: directed]
    #[arg(long, value_parser = Formulation::parser())]
    pub formulation: Option<Formulation>,
    /// The LP engine [default: simplex]
    #[arg(long, value_name = "ENGINE", value_parser = LpEngine::parser())]
    pub lp: Option<LpEngine>,
    /// Stop after S seconds; in a sweep or a frontier, stop each solve
    #[arg(long, value_name = "S", value_parser = values::seconds, allow_hyphen_values = true)]
    pub time_limit: Option<std::time::Duration>,
    /// Stop the whole run after S seconds, and keep what is finished
    #[arg(long, value_name = "S", value_parser = values::seconds, allow_hyphen_values = true)]
    pub total_time_limit: Option<std::time::Duration>,
    /// Stop after N nodes
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub node_limit: Option<u64>,
    /// Stop at this relative gap: 0.01 is 1%
    #[arg(long, value_name = "G", allow_hyphen_values = true)]
    pub gap: Option<f64>,
    /// Stop at this much memory, such as 800M or 4G; a bare number is in MiB
    #[arg(long, value_name = "SIZE", value_parser = values::bytes, allow_hyphen_values = true)]
    pub memory_limit: Option<u64>,
    /// [default: all cores]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub threads: Option<usize>,
    /// Seeds the heuristics
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Make the zones of --method zones N equal sectors around the root
    #[arg(long, value_name = "N")]
    pub sectors: Option<u32>,
    /// Plain LP-based branch and cut: no reductions or heuristics, best bound, most fractional
    #[arg(long, help_heading = "Experiments")]
    pub textbook: bool,
    /// [default: dive]
    #[arg(
        long,
        value_name = "ORDER",
        value_parser = NodeOrder::parser(),
        help_heading = "Experiments",
    )]
    pub node_order: Option<NodeOrder>,
    /// [default: strong]
    #[arg(
        long,
        value_name = "RULE",
        value_parser = Branching::parser(),
        help_heading = "Experiments",
    )]
    pub branching: Option<Branching>,
    /// Switch techniques on, after --textbook
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        value_parser = Technique::parser(),
        help_heading = "Experiments",
    )]
    pub with: Vec<Technique>,
    /// Switch techniques off
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        value_parser = Technique::parser(),
        help_heading = "Experiments",
    )]
    pub without: Vec<Technique>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Write the result in the format that the extension names; repeatable
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
}

#[derive(Args)]
pub(super) struct Solve {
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
pub(super) struct Verify {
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
pub(super) struct Evaluate {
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
pub(super) struct Sweep {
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
pub(super) struct Frontier {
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
pub(super) struct View {
    /// What solve --trace wrote; - for standard input
    pub trace: PathBuf,
    /// Write .html, .dot, .vbc or .txt; repeatable. Without it the story is printed
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
}

#[derive(Args)]
pub(super) struct Convert {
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
pub(super) enum Kind {
    /// Points spread evenly over a square, with the root in the middle
    Uniform,
    /// Points in round clusters
    Clustered,
    /// A square grid with the root in a corner: many ties
    Grid,
    /// An edge list with unrelated cable and trench weights from 1 to 100
    RandomWeight,
}

impl From<Kind> for InstanceKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Uniform => Self::Uniform,
            Kind::Clustered => Self::Clustered,
            Kind::Grid => Self::Grid,
            Kind::RandomWeight => Self::RandomWeight,
        }
    }
}

#[derive(Args)]
pub(super) struct Generate {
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
