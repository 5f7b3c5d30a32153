//! What the user says of a file.

use super::fields::Field;
use super::numbers::Decimal;
use super::text::Encoding;
use crate::error::{Result, bad_input, quoted};
use crate::listener::warning;
use crate::site::Coordinates;

/// Settles what a file leaves open. Each method is named after the command's option, which errors
/// may advise.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Each field's header, or its position from 1.
    pub(crate) columns: Vec<(Field, String)>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) coordinates: Option<Coordinates>,
    pub(crate) sheet: Option<String>,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) layer: Option<String>,
    pub(crate) purpose: Purpose,
}

/// What a file is read for. That decides which of its layers fits, and what a feature with no role
/// is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    #[default]
    Site,
    /// A site whose streets come from other files.
    Buildings,
    Streets,
    Roots,
    Obstacles,
    /// A plan that is built, or one to compare.
    Built,
}

impl Purpose {
    pub fn is_site(self) -> bool {
        matches!(self, Self::Site | Self::Buildings)
    }

    /// Whether its lines are meant, whatever else it has.
    pub fn is_of_lines(self) -> bool {
        matches!(self, Self::Streets | Self::Built)
    }

    /// The option that gives such a file.
    pub fn word(self) -> &'static str {
        match self {
            Self::Site | Self::Buildings => "site",
            Self::Streets => "streets",
            Self::Roots => "roots",
            Self::Obstacles => "obstacles",
            Self::Built => "built",
        }
    }
}

impl ReadOptions {
    /// Nothing settled: the file must speak for itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Says which column or property holds a field, such as `x` or `cables`: by its header, or by
    /// its number from 1.
    pub fn column(mut self, field: &str, header: &str) -> Result<Self> {
        let Some((field, _)) = Field::spelled(field) else {
            let fields: Vec<&str> = Field::all().map(Field::word).collect();
            bad_input!(
                "⟦--column⟧ names the field {}; use one of {}",
                quoted(field),
                fields.join(", ")
            );
        };
        self.columns.push((field, header.trim().to_owned()));
        Ok(self)
    }

    /// Says what the coordinates are: `plane`, `lonlat` or `EPSG:N`. It overrules the file.
    pub fn crs(self, system: &str) -> Result<Self> {
        let coordinates = Coordinates::named(system).map_err(|error| error.at("⟦--crs⟧"))?;
        Ok(Self {
            coordinates: Some(coordinates),
            ..self
        })
    }

    /// Names the code page of a text file, such as `gbk`, `windows-1250` or `cp850`.
    pub fn encoding(self, name: &str) -> Result<Self> {
        let encoding = Encoding::named(name).map_err(|error| error.at("⟦--encoding⟧"))?;
        Ok(Self {
            encoding: Some(encoding),
            ..self
        })
    }

    /// Gives the decimal mark of a table's numbers.
    #[must_use]
    pub fn decimal(self, mark: Decimal) -> Self {
        Self {
            decimal: Some(mark),
            ..self
        }
    }

    /// Chooses the sheet of a workbook.
    #[must_use]
    pub fn sheet(self, name: impl Into<String>) -> Self {
        Self {
            sheet: Some(name.into()),
            ..self
        }
    }

    /// Chooses the layer of a site's file that has several. [`Input::layer`](crate::Input::layer)
    /// does so for any file.
    #[must_use]
    pub fn layer(self, name: impl Into<String>) -> Self {
        Self {
            layer: Some(name.into()),
            ..self
        }
    }

    /// Those for another file than the site's, which has these `bytes`.
    pub(super) fn for_overlay(&self, purpose: Purpose, input: &super::Input, bytes: &[u8]) -> Self {
        Self {
            // `--crs plane` also covers what is drawn on the same plane, and has no way to say so.
            coordinates: self
                .coordinates
                .filter(|&system| system == Coordinates::Plane),
            encoding: super::text::encoding_beside(bytes, self.encoding),
            layer: input.layer.clone(),
            purpose,
            ..Self::default()
        }
    }

    /// Warns of those of the `options` that were given, since they mean nothing for this `format`.
    pub(super) fn warn_of_idle(&self, options: &[&str], format: &str) {
        let given = [
            ("⟦--decimal⟧", self.decimal.is_some()),
            ("⟦--sheet⟧", self.sheet.is_some()),
            ("⟦--encoding⟧", self.encoding.is_some()),
        ];
        for (option, is_given) in given {
            if is_given && options.contains(&option) {
                warning!("{option} means nothing for {format}, and is not used");
            }
        }
    }
}
