//! The groups of options that several commands share. Their names are a promise too.

use super::values::{self, Choice};
use cabletrench::{Branching, Decimal, Drops, Formulation, LpEngine, Method, NodeOrder, Technique};
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
pub(crate) struct SiteFiles {
    /// The site: CSV, .xlsx, GeoJSON, KML, KMZ, GeoPackage, Shapefile, OpenStreetMap, DXF, windIO,
    /// OptiWindNet, OSKAR, CASA, TSPLIB or SteinLib; - for standard input
    pub file: PathBuf,
    /// Dig only along the lines of this file; the site's polygons are then buildings; repeatable
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    pub streets: Vec<PathBuf>,
    /// Add the points or lines of this file as roots; repeatable
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    pub roots: Vec<PathBuf>,
    /// Add the polygons and lines of this file as obstacles; repeatable
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    pub obstacles: Vec<PathBuf>,
    /// The site's layer, in a file with several; any file may also be given as FILE:NAME
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    pub layer: Option<String>,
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
pub(crate) struct Prices {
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
pub(crate) enum AddedJunctions {
    /// Only those in the file
    Given,
    /// Also the corners of hard obstacles
    Corners,
    /// Also corners, and fork points proposed from the layout
    Auto,
}

#[derive(Args)]
#[command(next_help_heading = "Network")]
pub(crate) struct Network {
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
    /// Join the end of a street to the lines within M metres [default: 0.01]
    #[arg(
        long,
        value_name = "M",
        allow_hyphen_values = true,
        help_heading = "Streets"
    )]
    pub snap: Option<f64>,
    /// Multiply the trench weight of the streets with such a property, as in
    /// surface=asphalt:3,gravel:1.5; 0 is an existing duct; repeatable
    #[arg(long, value_name = "FIELD=VALUE:F,…", value_parser = values::trench_factors, help_heading = "Streets")]
    pub trench_factor: Vec<values::TrenchFactors>,
    /// How points join the streets: clear drops end at the wall and go round what is in the way,
    /// and nearest ones run straight from the centroid [default: clear]
    #[arg(long, value_name = "RULE", value_parser = Drops::parser(), help_heading = "Streets")]
    pub drops: Option<Drops>,
    /// The price of a drop's trench, per unit length [default: the trench price]
    #[arg(
        long,
        value_name = "D",
        allow_hyphen_values = true,
        help_heading = "Streets"
    )]
    pub drop_cost: Option<f64>,
    /// Refuse a terminal that needs a drop of more than M metres
    #[arg(
        long,
        value_name = "M",
        allow_hyphen_values = true,
        help_heading = "Streets"
    )]
    pub max_drop: Option<f64>,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
#[command(next_help_heading = "Limits on the layout")]
pub(crate) struct Limits {
    /// The most cables in a trench that states no limit of its own
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub max_cables: Option<u32>,
    /// Sizes of duct or cable: a trench with up to N cables costs F times the trench price, as in
    /// 5:407,10:607; the largest N is a limit
    #[arg(long, value_name = "N:F,…", value_parser = values::sizes, allow_hyphen_values = true)]
    pub sizes: Option<values::Sizes>,
    /// The most cables that end at a root
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub root_capacity: Option<u32>,
    /// The most trenches that leave a root
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub max_feeders: Option<u32>,
    /// The longest cable
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    pub reach: Option<f64>,
    /// Let no trench pass from one side of another to its other side
    #[arg(long)]
    pub no_crossings: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub(crate) struct Search {
    /// The algorithm: auto and lp prove, and the others are heuristics [default: auto]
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
    /// Use N threads; the result does not depend on it [default: all cores]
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
    /// Which open node comes next [default: dive]
    #[arg(
        long,
        value_name = "ORDER",
        value_parser = NodeOrder::parser(),
        help_heading = "Experiments",
    )]
    pub node_order: Option<NodeOrder>,
    /// Which fractional trench to branch on [default: strong]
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
pub(crate) struct Output {
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Write the result in the format that the extension names; repeatable
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
}
