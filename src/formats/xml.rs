//! Making XML safe and fit for the parser.

use crate::error::{Result, bad_input};
use std::borrow::Cow;

const DEEPEST_NESTING: usize = 128;
/// ArcGIS and older Google Earth use these prefixes without declaring them.
const USUAL_PREFIXES: [&str; 4] = ["xsi", "gx", "atom", "kml"];

/// The name of the outermost element, without its prefix, and where that name ends.
pub(super) fn outermost(text: &str) -> Option<(&str, usize)> {
    let mut from = 0;
    loop {
        let start = from + text[from..].find('<')? + 1;
        let tag = &text[start..];
        if tag.starts_with("!--") {
            from = start + tag.find("-->")?;
        } else if tag.starts_with(['?', '!']) {
            from = start;
        } else {
            let length =
                tag.find(|letter: char| letter.is_whitespace() || "/>".contains(letter))?;
            return Some((tag[..length].rsplit(':').next()?, start + length));
        }
    }
}

/// The text with the usual prefixes declared on its outermost element, where they are used and
/// never declared.
pub(super) fn with_prefixes(text: &str) -> Cow<'_, str> {
    let is_undeclared = |prefix: &&str| {
        text.contains(&format!("{prefix}:")) && !text.contains(&format!("xmlns:{prefix}"))
    };
    let missing: String = USUAL_PREFIXES
        .into_iter()
        .filter(is_undeclared)
        .map(|prefix| format!(" xmlns:{prefix}=\"{prefix}\""))
        .collect();
    match outermost(text) {
        Some((_, end)) if !missing.is_empty() => {
            [&text[..end], &missing, &text[end..]].concat().into()
        }
        _ => text.into(),
    }
}

/// The parser recurses, so depth is checked first.
pub(super) fn check_nesting(text: &str) -> Result<()> {
    let (mut depth, mut rest) = (0usize, text);
    while let Some((_, tag)) = rest.split_once('<') {
        let closer = [("![CDATA[", "]]>"), ("!--", "-->"), ("?", "?>")]
            .into_iter()
            .find(|(opener, _)| tag.starts_with(opener));
        let mut quote = None;
        let mut ends_tag = |next: char| {
            quote = if quote == Some(next) {
                None
            } else {
                quote.or(Some(next).filter(|next| "\"'".contains(*next)))
            };
            next == '>' && quote.is_none()
        };
        let end = closer
            .map_or_else(|| tag.find(&mut ends_tag), |(_, closer)| tag.find(closer))
            .unwrap_or(tag.len());
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if closer.is_none() && !tag[..end].ends_with('/') {
            depth += 1;
        }
        if depth > DEEPEST_NESTING {
            bad_input!(
                "its elements nest more than {DEEPEST_NESTING} deep, which is the limit; flatten \
                 its folders"
            );
        }
        rest = &tag[end..];
    }
    Ok(())
}
