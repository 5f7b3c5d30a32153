//! The one error type of the crate.

use crate::message::{Message, printable};
use std::fmt::Display;

/// What kind of failure an [`Error`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, number or option is malformed.
    Input,
    /// The input is well formed, but no layout satisfies it.
    Infeasible,
    /// A proof or a given layout does not hold.
    Rejected,
    /// A file could not be read or written.
    Io,
    /// A limit or a cancellation came before there was any layout.
    Stopped,
    /// The solver caught a fault of its own, and claims nothing.
    Internal,
}

/// A failure, with one line that names its place and its remedy.
///
/// It prints as `file: place: reason`, and each of the three can be had by itself.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

/// They are boxed, so that a `Result` is small and passing one on takes little code.
#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    place: Option<Message>,
    reason: Message,
    has_proof: bool,
}

impl Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for part in self.file().into_iter().chain(self.place()) {
            write!(formatter, "{part}: ")?;
        }
        formatter.write_str(self.reason())
    }
}

impl std::error::Error for Error {}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file at fault, as it was named to the reader or writer.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// Where in the input the fault lies, such as `line 4` or `feature 2 "pond"`.
    pub fn place(&self) -> Option<&str> {
        self.0.place.as_ref().map(Message::as_str)
    }

    /// What is wrong and how to mend it, without the file and the place.
    pub fn reason(&self) -> &str {
        self.0.reason.as_str()
    }

    /// The place and the reason, for a front end that spells options in its own way.
    #[doc(hidden)]
    pub fn messages(&self) -> (Option<&Message>, &Message) {
        (self.0.place.as_ref(), &self.0.reason)
    }

    /// All of it, for putting it into another message.
    pub(crate) fn marked(&self) -> String {
        let place = self.0.place.as_ref().map(Message::marked);
        let parts = [self.file(), place, Some(self.0.reason.marked())];
        Vec::from_iter(parts.into_iter().flatten()).join(": ")
    }

    /// The option that is at fault or would mend the fault, as the command spells it: `--crs`, say.
    pub fn option(&self) -> Option<&str> {
        let in_place = self.0.place.as_ref().and_then(Message::first_option);
        in_place.or_else(|| self.0.reason.first_option())
    }

    /// Whether a search has proven that there is no layout. A [certificate](crate::Solver::certificate)
    /// that it was writing is then complete.
    pub fn has_proof(&self) -> bool {
        self.0.has_proof
    }

    pub(crate) fn proven(mut self) -> Self {
        self.0.has_proof = true;
        self
    }

    /// A failure of the caller's own, such as one to return to [`sweep_with`](crate::sweep_with).
    pub fn new(kind: ErrorKind, reason: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            file: None,
            place: None,
            reason: Message::line(&reason.into()),
            has_proof: false,
        }))
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn infeasible(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Infeasible, message)
    }

    pub(crate) fn rejected(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Rejected, message)
    }

    pub(crate) fn io(action: impl Display, cause: impl Display) -> Self {
        Self::new(ErrorKind::Io, format!("cannot {action}: {cause}"))
    }

    /// Names a row, feature or sheet, in front of any place that lies within it.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.0.place = Some(Message::line(&match &self.0.place {
            Some(inner) => format!("{place}: {}", inner.marked()),
            None => place.to_string(),
        }));
        self
    }

    /// Names a place, unless one is named already or the fault lies in none.
    pub(crate) fn or_at(self, place: impl Display) -> Self {
        if self.0.place.is_some() || self.0.kind == ErrorKind::Stopped {
            self
        } else {
            self.at(place)
        }
    }

    pub(crate) fn at_line(self, line: impl Display) -> Self {
        self.at(format_args!("line {line}"))
    }

    /// Names the file, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, file: impl Display) -> Self {
        self.0
            .file
            .get_or_insert_with(|| printable(&file.to_string()));
        self
    }

    /// Adds a remark at the end.
    pub(crate) fn noting(mut self, remark: impl Display) -> Self {
        self.0.reason = Message::line(&format!("{}. {remark}", self.0.reason.marked()));
        self
    }
}

/// Returns early with an input error, perhaps at a `line = number`.
macro_rules! bad_input {
    (line = $line:expr, $($message:tt)*) => {
        return Err($crate::error::Error::input(format!($($message)*)).at_line($line))
    };
    ($($message:tt)*) => { return Err($crate::error::Error::input(format!($($message)*))) };
}
pub(crate) use bad_input;

/// Users' text for a one-line message: quoted, shortened, with control characters spelled out.
pub(crate) fn quoted(text: &str) -> String {
    let (short, more) = match text.char_indices().nth(60) {
        Some((end, _)) => (&text[..end], "…"),
        None => (text, ""),
    };
    ["\"", &printable(short), more, "\""].concat()
}

/// The first few names, and how many more there are.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    listed_from(&mut names.into_iter())
}

fn listed_from(names: &mut dyn Iterator<Item = &str>) -> String {
    let shown = (&mut *names)
        .take(8)
        .map(quoted)
        .collect::<Vec<_>>()
        .join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
