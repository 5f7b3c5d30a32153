//! The options of each command, by name.

pub use super::groups::Settings;
use super::groups::*;
use super::values::{Form, Taken, Value};
use crate::error::{Error, Result, quoted};
use crate::message::Message;

/// What a front end can ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Reading a site, and no more. Its options go beside those of each command on a site.
    Read,
    Solve,
    Verify,
    Evaluate,
    Sweep,
    Frontier,
    Rollout,
    Compare,
    View,
    Convert,
    Generate,
}

/// One option.
pub struct Setting {
    pub(super) field: &'static str,
    /// What its help calls the value, such as `M`.
    pub value_name: &'static str,
    /// Of its part of the help.
    pub heading: &'static str,
    pub form: Form,
    pub is_repeatable: bool,
    pub(super) help: &'static str,
    pub(super) fill: fn(&mut Settings, &Value) -> Taken<()>,
}

/// Declares `Settings`, with a struct for each group and a `Setting` for each of their fields.
macro_rules! groups {
    ($($group:ident: $name:ident under $heading:literal {
        $($(#[doc = $help:literal])+ $field:ident: $kind:ty = $value_name:literal,)*
    })*) => {
        /// What the user gave. An option that was not given is `None`, empty or false.
        #[derive(Clone, Default)]
        pub struct Settings {
            $(pub(super) $group: $name,)*
        }

        $(#[derive(Clone, Default)]
        pub(super) struct $name {
            $(pub $field: $kind,)*
        }

        impl $name {
            pub const ALL: &[super::Setting] = &[$(super::Setting {
                field: stringify!($field),
                value_name: $value_name,
                heading: $heading,
                form: <$kind as super::values::Slot>::FORM,
                is_repeatable: <$kind as super::values::Slot>::IS_REPEATABLE,
                help: concat!($($help),+),
                fill: |settings, value| super::values::Slot::fill(&mut settings.$group.$field, value),
            }),*];
        })*
    };
}
pub(super) use groups;

impl Setting {
    /// With dashes between its words, and none in front.
    pub fn name(&self) -> String {
        self.field.replace('_', "-")
    }

    pub fn help(&self) -> Message {
        Message::new(self.help.trim_start().to_owned())
    }
}

impl Command {
    const NAMES: [(Self, &str); 11] = [
        (Self::Read, "read"),
        (Self::Solve, "solve"),
        (Self::Verify, "verify"),
        (Self::Evaluate, "evaluate"),
        (Self::Sweep, "sweep"),
        (Self::Frontier, "frontier"),
        (Self::Rollout, "rollout"),
        (Self::Compare, "compare"),
        (Self::View, "view"),
        (Self::Convert, "convert"),
        (Self::Generate, "generate"),
    ];

    pub fn named(name: &str) -> Option<Self> {
        let found = Self::NAMES.iter().find(|known| known.1 == name);
        found.map(|known| known.0)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    /// Its options, in the order of its help.
    pub fn settings(self) -> impl Iterator<Item = &'static Setting> {
        let site = [Reading::ALL, Network::ALL, Streets::ALL, Limits::ALL];
        let priced = [
            Reading::ALL,
            Prices::ALL,
            Network::ALL,
            Streets::ALL,
            Limits::ALL,
        ];
        let search = [Search::ALL, Experiments::ALL, Files::ALL];
        let groups: Vec<&[Setting]> = match self {
            Self::Read => vec![Reading::ALL],
            Self::Solve => [&priced[..], &search, &[Solving::ALL, Records::ALL]].concat(),
            Self::Verify => [&priced[..], &[Verifying::ALL]].concat(),
            Self::Evaluate => [&priced[..], &[Files::ALL]].concat(),
            Self::Sweep => [&[Sweeping::ALL][..], &site, &search].concat(),
            Self::Frontier => [&[Ratios::ALL][..], &priced, &search].concat(),
            Self::Rollout => [&[Phasing::ALL][..], &priced, &search].concat(),
            Self::Compare => vec![Comparing::ALL],
            Self::View => vec![Viewing::ALL],
            Self::Convert => [&[Converting::ALL][..], &priced].concat(),
            Self::Generate => vec![Generating::ALL],
        };
        groups.into_iter().flatten()
    }

    /// Its option of that name, which may have dashes or underscores.
    pub fn setting(self, name: &str) -> Option<&'static Setting> {
        let field = name.trim_start_matches('-').replace('-', "_");
        self.settings().find(|setting| setting.field == field)
    }
}

impl Settings {
    /// Fails at the first option that the command lacks, or whose value is not of its type.
    pub fn of(command: Command, given: &[(String, Value)]) -> Result<Self> {
        let mut settings = Self::default();
        for (name, value) in given {
            let Some(setting) = command.setting(name) else {
                let name = Command::Solve
                    .setting(name)
                    .map_or_else(|| quoted(name), |known| format!("⟦--{}⟧", known.name()));
                return Err(Error::input(format!(
                    "{} has no option {name}; leave it out",
                    command.name()
                )));
            };
            (setting.fill)(&mut settings, value).map_err(|remedy| {
                Error::input(format!(
                    "⟦--{}⟧ is {}; {remedy}",
                    setting.name(),
                    value.shown()
                ))
            })?;
        }
        Ok(settings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scenario(name: &str, value: Value) -> Result<crate::Scenario> {
        Settings::of(Command::Solve, &[(name.into(), value)])?.scenario(crate::Scenario::new())
    }

    #[test]
    fn a_typed_value_means_what_its_text_does() {
        use Value::{List, Number, Truth, Whole};
        let size = |cables, factor| List(vec![Whole(cables), Number(factor)]);
        for (name, typed, text) in [
            ("trench_cost", Number(0.1 + 0.2), "0.30000000000000004"),
            ("max-cables", Number(7.0), "7"),
            ("no_crossings", Truth(true), "true"),
            (
                "sizes",
                List(vec![size(5, 1.5), size(9, 2.0)]),
                "5:1.5, 9:2",
            ),
            ("forbid", List(vec!["a,b".into(), Whole(3)]), "\"a,b\",3"),
            (
                "trench-factor",
                List(vec!["soil".into(), "a:b".into(), Whole(3)]),
                "soil=a:b:3",
            ),
        ] {
            let from_typed = scenario(name, typed).unwrap();
            assert_ne!(from_typed, crate::Scenario::new(), "{name}");
            assert_eq!(from_typed, scenario(name, text.into()).unwrap(), "{name}");
        }
    }

    #[test]
    fn a_value_that_does_not_fit_is_refused_with_its_option() {
        for value in [
            Value::Number(2.5),
            Value::Whole(-1),
            Value::Whole(1 << 32),
            Value::Number(f64::NAN),
            Value::Truth(true),
        ] {
            let error = scenario("max_feeders", value).unwrap_err();
            assert_eq!(error.option(), Some("--max-feeders"));
            assert!(error.reason().contains("whole number"));
        }
    }

    #[test]
    fn a_command_is_found_by_its_name_and_has_no_option_twice() {
        for (command, name) in Command::NAMES {
            assert_eq!(command.name(), name);
            for setting in command.settings() {
                assert_eq!(command.setting(setting.field).unwrap().help, setting.help);
            }
        }
    }
}
