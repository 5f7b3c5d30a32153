//! Every option: its name, its type, what help calls its value, and its help.
//!
//! The names are a promise, in the command and in each binding: add to them, and change none.

use super::settings::groups;
use super::structures::{Bytes, Root, Several, Size, TrenchFactors};
use super::values::AddedJunctions;
use crate::{
    Branching, Decimal, Drops, Formulation, InstanceKind, LpEngine, Method, NodeOrder, Technique,
    TraceDetail,
};
use std::path::PathBuf;
use std::time::Duration;

groups! {
    reading: Reading under "Reading" {
        /// Dig only along the lines of this file; the site's polygons are then buildings; repeatable
        streets: Vec<PathBuf> = "FILE",
        /// Add the points or lines of this file as roots; repeatable
        roots: Vec<PathBuf> = "FILE",
        /// Add the polygons and lines of this file as obstacles; repeatable
        obstacles: Vec<PathBuf> = "FILE",
        /// Plan only what is added to this: an earlier result, whose cables are laid, or a layer of
        /// lines that are dug
        built: Option<PathBuf> = "PLAN",
        /// The site's layer, in a file with several; any file may also be given as FILE:NAME
        layer: Option<String> = "NAME",
        /// Say which column or property holds a field, by header or by number, as in x=Easting;
        /// repeatable
        column: Vec<(String, String)> = "FIELD=HEADER",
        /// What the coordinates are: plane, lonlat or EPSG:N
        crs: Option<String> = "SYSTEM",
        /// The decimal mark, where a table leaves it open
        decimal: Option<Decimal> = "MARK",
        /// The code page of a text file, such as gbk, shift_jis, windows-1250 or cp850
        encoding: Option<String> = "NAME",
        /// The sheet of a workbook
        sheet: Option<String> = "NAME",
    }

    prices: Prices under "Prices" {
        /// The price of one cable, per unit length [default: 1]
        cable_cost: Option<f64> = "G",
        /// The price of a trench, per unit length [default: 1]
        trench_cost: Option<f64> = "T",
        /// The length added to a trench for each soft crossing [default: 0]
        soft_cost: Option<f64> = "M",
    }

    network: Network under "Network" {
        /// Join only points at most M apart in a straight line
        max_edge: Option<f64> = "M",
        /// Keep each trench M from every terminal and root but its own ends; it bends where it must
        /// [default: 50 m for a wind farm's file, else 0]
        clearance: Option<f64> = "M",
        /// A root: a point's name, or a new point; repeatable. Replaces the file's roots
        root: Vec<Root> = "NAME|X,Y",
        /// Use at most P of the roots
        max_roots: Option<u32> = "P",
        /// The cost of using each root that states none [default: 0]
        opening_cost: Option<f64> = "C",
        /// The cables of each terminal that states none [default: 1]
        cables: Option<u32> = "N",
        /// The load of each terminal that states none, such as its kW. Loads take the place of cables
        /// in every price and limit, which may then have three decimals
        load: Option<f64> = "X",
        /// The revenue of each terminal that states none. It is then connected only if that pays
        revenue: Option<f64> = "R",
        /// Take the power that a wind farm's file gives each turbine as its load, in MW
        ratings: bool = "",
        /// Where trenches may fork: at the given points, also at the corners of hard obstacles, or with
        /// auto also at points proposed from the layout [default: given]
        junctions: Option<AddedJunctions> = "WHERE",
        /// Put this edge in the layout; repeatable
        require: Vec<[String; 2]> = "A,B",
        /// Keep this edge out of the layout; repeatable
        forbid: Vec<[String; 2]> = "A,B",
        /// This trench is already dug; repeatable
        existing: Vec<[String; 2]> = "A,B",
    }

    streets: Streets under "Streets" {
        /// Join the end of a street to the lines within M metres [default: 0.01]
        snap: Option<f64> = "M",
        /// Multiply the trench weight of the streets with such a property, as in
        /// surface=asphalt:3,gravel:1.5; 0 is an existing duct; repeatable
        trench_factor: Vec<TrenchFactors> = "FIELD=VALUE:F,…",
        /// How points join the streets: clear drops end at the wall and go round what is in the way,
        /// and nearest ones run straight from the centroid [default: clear]
        drops: Option<Drops> = "RULE",
        /// The price of a drop's trench, per unit length [default: the trench price]
        drop_cost: Option<f64> = "D",
        /// Refuse a terminal that needs a drop of more than M metres
        max_drop: Option<f64> = "M",
    }

    limits: Limits under "Limits on the layout" {
        /// The most cables in a trench that states no limit of its own
        max_cables: Option<f64> = "N",
        /// Sizes of trench: one with up to N cables costs F times the trench price, as in
        /// 5:407,10:607; the largest N is a limit
        sizes: Option<Several<Size>> = "N:F,…",
        /// Sizes of duct, pipe or cable: for up to N cables it costs C per unit length, on top of the
        /// trench and in an existing one too; the largest N is a limit
        size_costs: Option<Several<Size>> = "N:C,…",
        /// The most cables that end at a root
        root_capacity: Option<f64> = "N",
        /// The most trenches that leave a root
        max_feeders: Option<u32> = "N",
        /// The most trenches that lead on from a terminal: 1 gives radial strings, and 0 leaves
        max_branches: Option<u32> = "K",
        /// The longest cable
        reach: Option<f64> = "M",
        /// Let no trench pass from one side of another to its other side
        no_crossings: bool = "",
    }

    search: Search under "Search" {
        /// The algorithm: auto and lp prove, and the others are heuristics [default: auto]
        method: Option<Method> = "METHOD",
        /// The model of ⟦--method lp⟧ [default: directed]
        formulation: Option<Formulation> = "FORMULATION",
        /// The LP engine [default: simplex]
        lp: Option<LpEngine> = "ENGINE",
        /// Stop after S seconds; in a sweep, a frontier or a rollout, stop each solve
        time_limit: Option<Duration> = "S",
        /// Stop the whole run after S seconds, and keep what is finished
        total_time_limit: Option<Duration> = "S",
        /// Stop after N nodes
        node_limit: Option<u64> = "N",
        /// Stop at this relative gap: 0.01 is 1%
        gap: Option<f64> = "G",
        /// Stop at this much memory, such as 800M or 4G; a bare number is in MiB
        memory_limit: Option<Bytes> = "SIZE",
        /// Use N threads; the result does not depend on it [default: all cores]
        threads: Option<usize> = "N",
        /// Seeds the heuristics [default: 0]
        seed: Option<u64> = "N",
        /// Make the zones of ⟦--method zones⟧ N equal sectors around the root
        sectors: Option<u32> = "N",
    }

    solving: Solving under "Search" {
        /// Begin from a layout: a JSON result, a table with from,to, or windIO
        start: Option<PathBuf> = "LAYOUT",
        /// Solve only the LP relaxation of ⟦--formulation⟧
        relaxation: bool = "",
    }

    experiments: Experiments under "Experiments" {
        /// Plain LP-based branch and cut: no reductions or heuristics, best bound, most fractional
        textbook: bool = "",
        /// Which open node comes next [default: dive]
        node_order: Option<NodeOrder> = "ORDER",
        /// Which fractional trench to branch on [default: strong]
        branching: Option<Branching> = "RULE",
        /// Switch techniques on, after ⟦--textbook⟧
        with: Vec<Several<Technique>> = "LIST",
        /// Switch techniques off
        without: Vec<Several<Technique>> = "LIST",
    }

    files: Files under "Output" {
        /// Write the result in the format that the extension names; repeatable
        output: Vec<PathBuf> = "FILE",
    }

    records: Records under "Output" {
        /// Write a proof; gzipped if the name ends in .gz
        certificate: Option<PathBuf> = "FILE",
        /// Write the search as JSON Lines
        trace: Option<PathBuf> = "FILE",
        /// How much the trace holds [default: steps]
        trace_detail: Option<TraceDetail> = "LEVEL",
    }

    verifying: Verifying under "Options" {
        /// The proof that a solve wrote
        certificate: Option<PathBuf> = "CERTIFICATE",
    }

    sweeping: Sweeping under "Options" {
        /// The prices to try, as cable:trench [default: 2:4,4:4,4:2]
        prices: Vec<Several<(f64, f64)>> = "G:T,…",
        /// The soft costs to try [default: 0]
        soft_cost: Vec<Several<f64>> = "M,…",
        /// Write a proof for each scenario, with -CABLE-TRENCH-SOFT before the extension
        certificate: Option<PathBuf> = "FILE",
    }

    ratios: Ratios under "Options" {
        /// The ratios of trench price to cable price [default: 0:inf]
        range: Option<(f64, f64)> = "LOW:HIGH",
    }

    phasing: Phasing under "Options" {
        /// Pick the plan on the curve that connects the most for at most this cost
        budget: Option<f64> = "B",
        /// Pick the cheapest plan on the curve that connects this share of the terminals: 0.8 is 80%
        coverage: Option<f64> = "SHARE",
        /// Write the plan that is picked, in any format of a solve; repeatable
        plan: Vec<PathBuf> = "FILE",
        /// Leave out the steps that are within this share of the curve's cost; 0 finds all
        /// [default: 0.001]
        tolerance: Option<f64> = "SHARE",
    }
    comparing: Comparing under "Options" {
        /// Write .html, .svg, .geojson, .json or .txt; repeatable
        output: Vec<PathBuf> = "FILE",
    }
    converting: Converting under "Options" {
        /// Write .csv, .mps or .lp; repeatable
        output: Vec<PathBuf> = "FILE",
        /// The model to write [default: directed]
        formulation: Option<Formulation> = "FORMULATION",
        /// Leave dominated arcs out of the directed model
        drop_dominated: bool = "",
        /// Take the options that this proof records
        certificate: Option<PathBuf> = "FILE",
    }

    viewing: Viewing under "Options" {
        /// Write .html, .dot, .vbc or .txt; repeatable. Without it the story is printed
        output: Vec<PathBuf> = "FILE",
    }

    generating: Generating under "Options" {
        /// Points spread evenly, in clusters or on a grid with many ties; an edge list with unrelated
        /// weights from 1 to 100; or homes along streets [default: uniform]
        kind: Option<InstanceKind> = "KIND",
        /// How many points, the root included [default: 100]
        points: Option<usize> = "N",
        /// How many edges a random-weight instance has [default: all pairs]
        edges: Option<usize> = "M",
        /// The same seed gives the same instance [default: 0]
        seed: Option<u64> = "N",
        /// Write the CSV here, and not to standard output
        output: Option<PathBuf> = "FILE",
    }
}
