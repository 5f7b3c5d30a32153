//! Options by name, parsed by the command's own parser.

use crate::cli::arguments::{Arguments, Command};
use crate::cli::groups::SiteFiles;
use crate::error::{Error, Result, quoted};
use clap::error::{ContextKind, ErrorKind};
use clap::{ArgAction, Args, CommandFactory, FromArgMatches};
use std::ffi::OsString;

/// An option's name without its first dashes, and its value unless it is a switch.
pub type Setting = (String, Option<OsString>);

/// One option of a command.
#[derive(Clone, Debug)]
pub struct Keyword {
    pub name: String,
    /// What its help calls the value, such as `M`.
    pub value_name: String,
    pub help: String,
    pub choices: Vec<String>,
    pub is_switch: bool,
    /// Whether it says how to read the site.
    pub is_for_reading: bool,
}

/// The options of a command, but for those that concern printing.
pub fn keywords(command: &str) -> Vec<Keyword> {
    let reading = SiteFiles::augment_args(clap::Command::new("read"));
    let all = Arguments::command();
    let own = all.find_subcommand(command).unwrap_or(&reading);
    let keyword = |option: &clap::Arg| {
        let is_switch = matches!(option.get_action(), ArgAction::SetTrue);
        let choices = if is_switch {
            Vec::new()
        } else {
            option.get_possible_values()
        };
        Some(Keyword {
            name: option.get_long().filter(|&name| name != "json")?.to_owned(),
            value_name: option.get_value_names().unwrap_or_default().join(" "),
            help: option
                .get_help()
                .map(ToString::to_string)
                .unwrap_or_default(),
            choices: choices
                .iter()
                .map(|choice| choice.get_name().to_owned())
                .collect(),
            is_switch,
            is_for_reading: reading
                .get_arguments()
                .any(|other| other.get_id() == option.get_id()),
        })
    };
    own.get_arguments().filter_map(keyword).collect()
}

/// Refuses a setting that `solve` would.
pub fn check_setting(setting: &Setting) -> Result<()> {
    parse(&["solve", "site"], std::slice::from_ref(setting)).map(drop)
}

/// `words` are the command and its positional arguments.
pub(super) fn parse(words: &[&str], settings: &[Setting]) -> Result<Command> {
    let mut line: Vec<OsString> = ["cabletrench", words[0]].map(OsString::from).into();
    for (name, value) in settings {
        let mut option = OsString::from(format!("--{name}"));
        if let Some(value) = value {
            option.push("=");
            option.push(value);
        }
        line.push(option);
    }
    line.push("--".into());
    line.extend(words[1..].iter().map(OsString::from));
    let parser = Arguments::command().args_override_self(true);
    let parsed = parser
        .try_get_matches_from(line)
        .and_then(|found| Arguments::from_arg_matches(&found));
    parsed
        .map(|arguments| arguments.command)
        .map_err(|error| refusal(words[0], &error))
}

/// The parser's complaint as one line.
fn refusal(command: &str, error: &clap::Error) -> Error {
    let said = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let option = said(ContextKind::InvalidArg);
    let option = option.split([' ', '=']).next().unwrap_or_default();
    let value = quoted(&said(ContextKind::InvalidValue));
    let choices = said(ContextKind::ValidValue);
    Error::input(match (error.kind(), std::error::Error::source(error)) {
        (ErrorKind::UnknownArgument, _) => {
            format!("{command} has no option {option}; leave it out")
        }
        (ErrorKind::MissingRequiredArgument, _) => format!("{command} needs {option}; give it"),
        (ErrorKind::InvalidValue, _) if choices.is_empty() => {
            format!("{option} is empty; give it a value")
        }
        (ErrorKind::InvalidValue, _) => format!("{option} is {value}; use one of {choices}"),
        (_, Some(cause)) if cause.is::<std::num::ParseFloatError>() => {
            format!("{option} is {value}; use a number")
        }
        (_, Some(cause))
            if cause.is::<std::num::ParseIntError>()
                || cause.to_string().contains("is not in 0..") =>
        {
            format!("{option} is {value}; use a whole number that is neither negative nor huge")
        }
        (_, Some(cause)) => format!("{option} is {value}; {cause}"),
        (kind, None) => format!("an option of {command} is refused: {kind}"),
    })
}
