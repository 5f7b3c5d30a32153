//! Where drops may go: which streets take them, and what else lies in their way.

use super::Street;
use crate::error::quoted;
use crate::listener::warning;
use crate::site::Coordinates;

const NO: [&str; 7] = ["no", "false", "0", "n", "f", "none", "null"];
const YES: [&str; 5] = ["yes", "true", "1", "y", "t"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Open,
    /// It has `drops` = `no`.
    Closed,
    /// A tunnel or a bridge, which a clear drop passes over or under.
    OffGround,
    /// Both of those.
    ClosedOffGround,
}

/// The more serious to cross come later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum BarrierKind {
    Street,
    Water,
    Railway,
}

impl BarrierKind {
    pub const ALL: [Self; 3] = [Self::Street, Self::Water, Self::Railway];

    /// That of a feature which is one.
    pub fn role(self) -> &'static str {
        match self {
            Self::Street => "motorway",
            Self::Water => "water",
            Self::Railway => "railway",
        }
    }
}

/// A line that no clear drop crosses, such as a river's bank.
#[derive(Clone, Debug)]
pub(crate) struct Barrier {
    pub kind: BarrierKind,
    pub name: Option<String>,
    /// At least two corners.
    pub line: Vec<[f64; 2]>,
    /// Whether it goes on beyond its start and its end, where an extract has cut it.
    pub goes_on: [bool; 2],
    /// What it was drawn in, if it comes from another file than the points.
    pub coordinates: Option<Coordinates>,
}

impl BarrierKind {
    pub fn word(self) -> &'static str {
        match self {
            Self::Street => "street",
            Self::Water => "water",
            Self::Railway => "railway",
        }
    }
}

impl Access {
    pub fn is_closed(self) -> bool {
        matches!(self, Self::Closed | Self::ClosedOffGround)
    }

    pub fn is_off_ground(self) -> bool {
        matches!(self, Self::OffGround | Self::ClosedOffGround)
    }
}

impl Street {
    pub(super) fn property(&self, name: &str) -> Option<&str> {
        let mut properties = self.properties.iter();
        let found = properties.find(|property| property.0.eq_ignore_ascii_case(name))?;
        Some(&found.1)
    }

    /// Layers that were made from OpenStreetMap keep its `tunnel` and `bridge`.
    pub(super) fn access(&self) -> Access {
        let is_off_ground = ["tunnel", "bridge"].into_iter().any(|name| {
            self.property(name)
                .is_some_and(|value| !is_among(&NO, value))
        });
        match self.property("drops") {
            Some(value) if is_among(&YES, value) => Access::Open,
            Some(value) if is_among(&NO, value) && is_off_ground => Access::ClosedOffGround,
            Some(value) if is_among(&NO, value) => Access::Closed,
            _ if is_off_ground => Access::OffGround,
            _ => Access::Open,
        }
    }
}

fn is_among(words: &[&str], value: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(value))
}

pub(super) fn warn_of_unclear_values(streets: &[Street]) {
    let mut values = streets
        .iter()
        .filter_map(|street| Some((street, street.property("drops")?)));
    if let Some((street, value)) =
        values.find(|(_, value)| !is_among(&YES, value) && !is_among(&NO, value))
    {
        warning!(
            "{} has `drops` = {}, which is not used; only `no` keeps drops from a street",
            street.label,
            quoted(value)
        );
    }
}
