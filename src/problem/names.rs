//! When two names are the same to a reader.

use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;

/// The name as it looks: with its accents composed, every kind of space as a plain one, and no
/// characters that take no room.
pub(crate) fn as_seen(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return name.into();
    }
    let is_unseen = |letter: &char| {
        matches!(
            letter,
            '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}'
        )
    };
    name.chars()
        .filter(|letter| !is_unseen(letter))
        .map(|letter| if letter.is_whitespace() { ' ' } else { letter })
        .nfc()
        .collect()
}
