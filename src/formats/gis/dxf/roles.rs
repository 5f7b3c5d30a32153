//! What the name of a layer says of its entities.

use crate::formats::ReadOptions;
use crate::formats::options::Purpose;

/// Each role, after the names of the layers that give it, in the singular.
const ROLES: [(&str, &str); 11] = [
    ("root", "root"),
    ("terminal", "terminal"),
    ("building", "terminal"),
    ("junction", "junction"),
    ("street", "street"),
    ("hard", "hard"),
    ("hard obstacle", "hard"),
    ("soft", "soft"),
    ("soft obstacle", "soft"),
    ("boundary", "boundary"),
    ("zone", "zone"),
];

pub(super) struct Roles {
    purpose: Purpose,
    /// The layer that the user has named, in lower case.
    named: Option<String>,
}

fn singular(layer: &str) -> String {
    let name = layer.to_lowercase().replace('_', " ");
    name.strip_suffix('s').unwrap_or(&name).to_owned()
}

pub(super) fn role_of(layer: &str) -> Option<&'static str> {
    let name = singular(layer);
    ROLES.iter().find(|role| role.0 == name).map(|role| role.1)
}

impl Roles {
    pub fn new(options: &ReadOptions) -> Self {
        Self {
            purpose: options.purpose,
            named: options.layer.as_deref().map(str::to_lowercase),
        }
    }

    pub fn is_of_buildings(layer: &str) -> bool {
        singular(layer) == "building"
    }

    /// Whether it has a role, or the user has named it.
    pub fn matters(&self, layer: &str) -> bool {
        role_of(layer).is_some() || self.named == Some(layer.to_lowercase())
    }

    /// What the user gives as streets or roots is that, whatever its layer is called.
    pub fn role(&self, layer: &str) -> Option<&'static str> {
        role_of(layer).filter(|_| !matches!(self.purpose, Purpose::Streets | Purpose::Roots))
    }

    pub fn has_role_of_points(&self, layer: &str) -> bool {
        matches!(role_of(layer), Some("root" | "terminal" | "junction"))
    }

    /// Whether what is on it would be read as points or buildings.
    pub fn has_points(&self, layer: &str) -> bool {
        let seeks_points = !self.purpose.is_of_lines() && self.purpose != Purpose::Obstacles;
        self.has_role_of_points(layer) || (role_of(layer).is_none() && seeks_points)
    }

    pub fn has_lines(&self, layer: &str) -> bool {
        self.role(layer) == Some("street") || self.purpose.is_of_lines()
    }
}
