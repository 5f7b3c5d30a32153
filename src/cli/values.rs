//! Parsers for the values of options.

use cabletrench::{
    Branching, Decimal, Drops, Formulation, LpEngine, Method, NodeOrder, Technique, TraceDetail,
};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::time::Duration;

/// A library enum as a choice of words, without tying the library's interface to clap.
pub(crate) trait Choice: Copy + Send + Sync + 'static {
    const WORDS: &[(&str, Self)];

    fn parser() -> impl TypedValueParser<Value = Self> {
        let words = PossibleValuesParser::new(Self::WORDS.iter().map(|choice| choice.0));
        words.try_map(|word| {
            Self::WORDS
                .iter()
                .find(|choice| choice.0 == word)
                .map(|choice| choice.1)
                .ok_or("not a choice")
        })
    }
}

macro_rules! choices {
    ($($kind:ty { $($word:literal => $variant:ident),* })*) => {
        $(impl Choice for $kind {
            const WORDS: &[(&str, Self)] = &[$(($word, Self::$variant)),*];
        })*
    };
}

choices! {
    Method {
        "auto" => Auto, "lp" => Lp, "best-prim" => BestPrim, "mod-prim" => ModPrim, "sg-mod-prim" => SgModPrim,
        "ps-mod-prim" => PsModPrim, "one-opt" => OneOpt, "zones" => Zones
    }
    Formulation { "directed" => Directed, "mcgctp" => Mcgctp, "mfgctp" => Mfgctp }
    LpEngine { "simplex" => Simplex, "minilp" => Minilp }
    NodeOrder { "dive" => Dive, "best-bound" => BestBound, "depth" => Depth, "breadth" => Breadth }
    Branching { "strong" => Strong, "pseudo-cost" => PseudoCost, "most-fractional" => MostFractional }
    Technique {
        "flow-cuts" => FlowCuts, "connectivity-cuts" => ConnectivityCuts, "dominance" => Dominance,
        "contraction" => Contraction, "components" => Components, "fixing" => Fixing, "dual-ascent" => DualAscent,
        "prim" => Prim, "one-opt" => OneOpt, "rounding" => Rounding, "recombination" => Recombination, "series" => Series, "long-edges" => LongEdges,
        "blocks" => Blocks, "chains" => Chains, "key-paths" => KeyPaths, "districts" => Districts
    }
    TraceDetail { "tree" => Tree, "steps" => Steps, "full" => Full }
    Drops { "clear" => Clear, "nearest" => Nearest }
    Decimal { "point" => Point, "comma" => Comma }
}

pub(crate) fn column(text: &str) -> Result<(String, String), &'static str> {
    let (field, header) = text
        .split_once('=')
        .ok_or("write it as FIELD=HEADER, such as x=Easting")?;
    Ok((field.to_owned(), header.to_owned()))
}

/// Rules of a property, a value and a factor.
#[derive(Clone)]
pub(crate) struct TrenchFactors(pub Vec<(String, String, f64)>);

/// A rule without a property has that of the rule before it. One that holds a comma is quoted.
pub(crate) fn trench_factors(text: &str) -> Result<TrenchFactors, &'static str> {
    const FORM: &str = "write it as FIELD=VALUE:F,VALUE:F, such as surface=asphalt:3,gravel:1.5";
    let (mut rules, mut property) = (Vec::new(), "");
    let given = cells(text).ok_or(FORM)?;
    for rule in &given {
        let (condition, factor) = rule.rsplit_once(':').ok_or(FORM)?;
        let (named, value) = condition.split_once('=').unwrap_or((property, condition));
        property = Some(named.trim())
            .filter(|named| !named.is_empty())
            .ok_or(FORM)?;
        rules.push((
            property.to_owned(),
            value.trim().to_owned(),
            factor.trim().parse().map_err(|_| FORM)?,
        ));
    }
    Ok(TrenchFactors(rules))
}

#[derive(Clone)]
pub(crate) struct Sizes(pub Vec<(u32, f64)>);

pub(crate) fn sizes(text: &str) -> Result<Sizes, &'static str> {
    let size = |size: &str| {
        let (cables, factor) = size.split_once(':')?;
        cables.trim().parse().ok().zip(factor.trim().parse().ok())
    };
    let sizes: Option<Vec<_>> = text.split(',').map(size).collect();
    sizes
        .map(Sizes)
        .ok_or("write each size as CABLES:FACTOR, with commas between, such as 5:407,10:607")
}

/// What stands between commas, quoted as in CSV if it holds one.
fn cells(text: &str) -> Option<csv::StringRecord> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    reader.records().next()?.ok()
}

pub(crate) fn pair(text: &str) -> Result<[String; 2], &'static str> {
    cells(text)
        .filter(|record| record.len() == 2)
        .map(|record| [record[0].to_owned(), record[1].to_owned()])
        .ok_or("write two names with a comma between, and quote a name that holds a comma")
}

pub(crate) fn two_numbers(text: &str) -> Result<(f64, f64), &'static str> {
    let numbers = text
        .split_once(':')
        .and_then(|(first, second)| first.trim().parse().ok().zip(second.trim().parse().ok()));
    numbers.ok_or("write two numbers with a colon between, such as 2:4")
}

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|seconds| seconds.is_finite() && *seconds >= 0.0);
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.abs().min(1e12)))
        .ok_or("use a finite number of seconds, zero or more")
}

pub(crate) fn bytes(text: &str) -> Result<u64, &'static str> {
    let upper = text.to_uppercase();
    let (number, unit) = upper.split_at(upper.find(char::is_alphabetic).unwrap_or(upper.len()));
    let power = ["K", "M", "G", "T"]
        .iter()
        .position(|prefix| {
            ["", "B", "IB"]
                .iter()
                .any(|end| unit.strip_prefix(prefix) == Some(end))
        })
        .or(unit.is_empty().then_some(1));
    let size = number
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|size| size.is_finite() && *size > 0.0)
        .zip(power);
    size.map(|(size, power)| (size * 1024f64.powi(power as i32 + 1)) as u64)
        .ok_or("use a positive size, such as 800M or 4G")
}
