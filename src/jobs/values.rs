//! What a front end gives for an option, and how that becomes a value of the option's type.

use crate::error::quoted;
use crate::{
    Branching, Decimal, Drops, Formulation, InstanceKind, LpEngine, Method, NodeOrder, Technique,
    TraceDetail,
};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

/// Every option takes `Text`, as the command has nothing else. Most take other kinds too.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Truth(bool),
    Whole(i128),
    Number(f64),
    Text(OsString),
    List(Vec<Value>),
}

/// What an option's values look like, for help, completion and a command line's parser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Switch,
    /// One or more, so that it may begin with a minus sign.
    Numbers,
    Text,
    Path,
    Choice(&'static [&'static str]),
}

/// On failure, what to give instead.
pub(super) type Taken<T> = Result<T, String>;

impl Value {
    pub(super) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => text.to_str(),
            _ => None,
        }
    }

    /// What it means for a switch.
    pub fn as_truth(&self) -> Option<bool> {
        match (self, String::from_value(self).as_deref()) {
            (Self::Truth(truth), _) => Some(*truth),
            (_, Ok("true" | "1")) => Some(true),
            (_, Ok("false" | "0")) => Some(false),
            _ => None,
        }
    }

    /// For a message.
    pub(super) fn shown(&self) -> String {
        match self {
            Self::Truth(truth) => truth.to_string(),
            Self::Whole(number) => number.to_string(),
            Self::Number(number) => format!("{number:?}"),
            Self::Text(text) => quoted(&text.to_string_lossy()),
            Self::List(items) => {
                let items: Vec<String> = items.iter().take(4).map(Self::shown).collect();
                format!("[{}]", items.join(", "))
            }
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

/// The type of an option, or of a part of one.
pub(super) trait FromValue: Sized {
    const FORM: Form;
    fn from_value(value: &Value) -> Taken<Self>;
}

impl FromValue for f64 {
    const FORM: Form = Form::Numbers;
    fn from_value(value: &Value) -> Taken<Self> {
        let number = match *value {
            Value::Whole(number) => Some(number as f64),
            Value::Number(number) => Some(number),
            _ => value.as_text().and_then(|text| text.trim().parse().ok()),
        };
        number.ok_or_else(|| "use a number".into())
    }
}

fn whole<T: TryFrom<i128>>(value: &Value) -> Taken<T> {
    let number = match *value {
        Value::Whole(number) => Some(number),
        Value::Number(number) if number.fract() == 0.0 => Some(number as i128),
        _ => value.as_text().and_then(|text| text.trim().parse().ok()),
    };
    let fitting = number.and_then(|number| number.try_into().ok());
    fitting.ok_or_else(|| "use a whole number that is neither negative nor huge".into())
}

macro_rules! whole_numbers {
    ($($kind:ty),*) => {
        $(impl FromValue for $kind {
            const FORM: Form = Form::Numbers;
            fn from_value(value: &Value) -> Taken<Self> {
                whole(value)
            }
        })*
    };
}
whole_numbers!(u32, u64, usize);

/// A name may be a number, as that of a sheet often is.
impl FromValue for String {
    const FORM: Form = Form::Text;
    fn from_value(value: &Value) -> Taken<Self> {
        match value {
            Value::Whole(number) => Ok(number.to_string()),
            Value::Number(number) => Ok(number.to_string()),
            _ => Ok(value.as_text().ok_or("use text, in UTF-8")?.to_owned()),
        }
    }
}

impl FromValue for PathBuf {
    const FORM: Form = Form::Path;
    fn from_value(value: &Value) -> Taken<Self> {
        match value {
            Value::Text(path) if !path.is_empty() => Ok(path.into()),
            _ => Err("give the path of a file".into()),
        }
    }
}

impl FromValue for Duration {
    const FORM: Form = Form::Numbers;
    fn from_value(value: &Value) -> Taken<Self> {
        match f64::from_value(value) {
            // Adding a longer time to the clock could overflow.
            Ok(seconds) if seconds.is_finite() && seconds >= 0.0 => {
                Ok(Self::from_secs_f64(seconds.abs().min(1e12)))
            }
            _ => Err("use a finite number of seconds, zero or more".into()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AddedJunctions {
    Given,
    Corners,
    /// Corners, and forks proposed from the layout.
    Auto,
}

fn place_among(words: &[&str], value: &Value) -> Taken<usize> {
    let place = words.iter().position(|&word| value.as_text() == Some(word));
    place.ok_or_else(|| format!("use one of {}", words.join(", ")))
}

macro_rules! choices {
    ($($kind:ty { $($word:literal => $variant:ident),* })*) => {
        $(impl FromValue for $kind {
            const FORM: Form = Form::Choice(&[$($word),*]);
            fn from_value(value: &Value) -> Taken<Self> {
                Ok([$(Self::$variant),*][place_among(&[$($word),*], value)?])
            }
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
        "blocks" => Blocks, "chains" => Chains, "pruning" => Pruning, "key-paths" => KeyPaths, "districts" => Districts
    }
    TraceDetail { "tree" => Tree, "steps" => Steps, "full" => Full }
    Drops { "clear" => Clear, "nearest" => Nearest }
    AddedJunctions { "given" => Given, "corners" => Corners, "auto" => Auto }
    InstanceKind {
        "uniform" => Uniform, "clustered" => Clustered, "grid" => Grid, "random-weight" => RandomWeight, "town" => Town
    }
    Decimal { "point" => Point, "comma" => Comma }
}

/// A field of the settings. Setting it again replaces its value, or adds to a list.
pub(super) trait Slot {
    const FORM: Form;
    const IS_REPEATABLE: bool = false;
    fn fill(&mut self, value: &Value) -> Taken<()>;
}

impl Slot for bool {
    const FORM: Form = Form::Switch;
    fn fill(&mut self, value: &Value) -> Taken<()> {
        *self = value.as_truth().ok_or("use true or false")?;
        Ok(())
    }
}

impl<T: FromValue> Slot for Option<T> {
    const FORM: Form = T::FORM;
    fn fill(&mut self, value: &Value) -> Taken<()> {
        *self = Some(T::from_value(value)?);
        Ok(())
    }
}

impl<T: FromValue> Slot for Vec<T> {
    const FORM: Form = T::FORM;
    const IS_REPEATABLE: bool = true;
    fn fill(&mut self, value: &Value) -> Taken<()> {
        self.push(T::from_value(value)?);
        Ok(())
    }
}
