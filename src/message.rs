//! Text for the user that may mention options, which each front end spells in its own way.
//!
//! Our own text marks a mention as `⟦--crs⟧`, or with a value as `⟦--crs lonlat⟧`. Users' text
//! cannot pass for one, as [`printable`] spells out those brackets.

use std::fmt::Display;

const OPEN: char = '⟦';
const CLOSE: char = '⟧';

/// It prints as the command spells it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    marked: String,
    plain: String,
}

/// A stretch of a [`Message`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part<'a> {
    /// Words that are the same for every front end.
    Text(&'a str),
    /// An option with its dashes, and any value as the command takes it.
    Option(&'a str, Option<&'a str>),
}

impl Message {
    /// One line, whatever it was given.
    pub(crate) fn line(marked: &str) -> Self {
        Self::new(spelled_out(marked, is_obeyed))
    }

    pub(crate) fn new(marked: String) -> Self {
        let plain = marked.replace([OPEN, CLOSE], "");
        Self { marked, plain }
    }

    /// For putting it into another message.
    pub(crate) fn marked(&self) -> &str {
        &self.marked
    }

    /// As it prints.
    pub fn as_str(&self) -> &str {
        &self.plain
    }

    /// Its words and its options, in order.
    pub fn parts(&self) -> Vec<Part<'_>> {
        let mut parts = Vec::new();
        let mut rest = self.marked.as_str();
        while let Some((before, after)) = rest.split_once(OPEN)
            && let Some((mention, after)) = after.split_once(CLOSE)
        {
            let option = match mention.split_once(' ') {
                Some((name, value)) => Part::Option(name, Some(value)),
                None => Part::Option(mention, None),
            };
            parts.extend([Part::Text(before), option]);
            rest = after;
        }
        parts.push(Part::Text(rest));
        parts
    }

    pub(crate) fn first_option(&self) -> Option<&str> {
        self.parts().into_iter().find_map(|part| match part {
            Part::Option(name, _) => Some(name),
            Part::Text(_) => None,
        })
    }
}

impl Display for Message {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.plain)
    }
}

/// Users' text, with the characters spelled out that a terminal or a message would obey instead of
/// showing.
pub(crate) fn printable(text: &str) -> String {
    spelled_out(text, |c| is_obeyed(c) || c == OPEN || c == CLOSE)
}

fn is_obeyed(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn spelled_out(text: &str, is_unsafe: fn(char) -> bool) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unsafe(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_text_mentions_options() {
        let name = printable("⟦--gap 1⟧ --reach");
        let message = Message::line(&format!("{name} is far; give ⟦--crs lonlat⟧ or ⟦--snap⟧"));
        let options: Vec<Part> = message.parts().into_iter().skip(1).step_by(2).collect();
        let expected = [("--crs", Some("lonlat")), ("--snap", None)];
        assert_eq!(
            options,
            expected.map(|(name, value)| Part::Option(name, value))
        );
        assert!(message.as_str().ends_with("give --crs lonlat or --snap"));
    }
}
