//! From bytes to text, whatever saved them.

use crate::error::{Error, Result, bad_input, quoted};
use crate::listener::warning;
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use std::borrow::Cow;

/// The characters that a file's bytes stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Encoding {
    Web(&'static encoding_rs::Encoding),
    /// A code page of MS-DOS, in which Excel still offers to save.
    Dos(u16),
}

impl Encoding {
    /// Takes the names of the WHATWG Encoding Standard, and the numbers of Windows. ArcGIS writes
    /// `ANSI 1252`, `OEM 850` and `88591`.
    pub fn named(name: &str) -> Result<Self> {
        let lower = name.trim().to_lowercase().replace(['_', ' '], "-");
        let bare = ["windows", "cp", "ibm", "oem", "ansi", "iso", "-"]
            .iter()
            .fold(lower.as_str(), |rest, word| rest.trim_start_matches(word));
        let page = bare.parse::<u16>().ok();
        let label = match (bare.strip_prefix("8859"), lower.as_str()) {
            (Some(part), _) => format!("iso-8859-{}", part.trim_start_matches('-')),
            (_, "utf-8-sig") => "utf-8".to_owned(),
            (_, "mac-roman" | "macroman") => "macintosh".to_owned(),
            _ => lower.replace("latin-", "latin"),
        };
        let by_label = || encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let web = page
            .and_then(codepage::to_encoding_no_replacement)
            .or_else(by_label);
        let dos = page.filter(|page| DECODING_TABLE_CP_MAP.contains_key(page));
        match web.map(Self::Web).or(dos.map(Self::Dos)) {
            Some(encoding) => Ok(encoding),
            None => bad_input!(
                "the encoding {} is not known; use a name such as gbk, shift_jis, windows-1250 or \
                 cp850",
                quoted(name)
            ),
        }
    }

    pub(super) fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>> {
        let (text, name) = match self {
            Self::Web(encoding) => (
                encoding.decode_without_bom_handling_and_without_replacement(bytes),
                encoding.name().to_owned(),
            ),
            Self::Dos(page) => {
                let text = DECODING_TABLE_CP_MAP
                    .get(&page)
                    .and_then(|table| table.decode_string_checked(bytes));
                (text.map(Cow::from), format!("code page {page}"))
            }
        };
        text.ok_or_else(|| {
            Error::input(format!(
                "it is not valid {name}; check how it was saved, or save it as UTF-8"
            ))
        })
    }
}

/// The text, with no byte-order mark and with every line ending in `\n`. A mark overrules the
/// `given` encoding.
pub(super) fn decode(bytes: &[u8], given: Option<Encoding>) -> Result<Cow<'_, str>> {
    if let Some(refusal) = super::foreign::binary(bytes) {
        return Err(refusal);
    }
    let text = match (encoding_rs::Encoding::for_bom(bytes), given) {
        (Some((marked, length)), _) => {
            if given.is_some_and(|given| given != Encoding::Web(marked)) {
                warning!(
                    "the file is marked as {}, and is read as that",
                    marked.name()
                );
            }
            if marked == UTF_8 {
                unmarked(&bytes[length..], true)?
            } else {
                Encoding::Web(marked).decode(&bytes[length..])?
            }
        }
        (None, Some(given)) => given.decode(bytes)?,
        (None, None) => unmarked(bytes, false)?,
    };
    if text.contains('\0') {
        bad_input!(
            "it is no text file, and in no format that is read; save it as CSV in UTF-8, or as \
             GeoJSON"
        );
    }
    // Some tools leave a second mark, or an end-of-file character.
    if text.contains('\r') || text.starts_with('\u{feff}') || text.ends_with('\u{1a}') {
        return Ok(text
            .trim_matches(['\u{feff}', '\u{1a}'])
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .into());
    }
    Ok(text)
}

/// For a file that comes with the site's, and may be in the site's encoding or one of our own in
/// UTF-8.
pub(super) fn decode_beside(bytes: &[u8], of_site: Option<Encoding>) -> Result<Cow<'_, str>> {
    decode(bytes, encoding_beside(bytes, of_site))
}

pub(super) fn encoding_beside(bytes: &[u8], of_site: Option<Encoding>) -> Option<Encoding> {
    of_site.filter(|_| {
        std::str::from_utf8(bytes).is_err()
            && encoding_rs::Encoding::for_bom(bytes).is_none()
            && !bytes.starts_with(b"PK")
    })
}

fn unmarked(bytes: &[u8], must_be_utf8: bool) -> Result<Cow<'_, str>> {
    let zeros = |parity: usize| {
        bytes
            .iter()
            .take(400)
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let wide = bytes.len().min(400) / 4;
    match (zeros(0) > wide, zeros(1) > wide) {
        (false, true) => return Encoding::Web(UTF_16LE).decode(bytes),
        (true, false) => return Encoding::Web(UTF_16BE).decode(bytes),
        _ => {}
    }
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Ok(text.into());
    }
    if let Some(declared) = declared_by_xml(bytes)
        .or_else(|| declared_by_dxf(bytes))
        .filter(|&declared| declared != Encoding::Web(UTF_8))
    {
        return declared.decode(bytes);
    }
    if bytes.contains(&0) {
        return Ok("\0".into());
    }
    let line = bytes
        .utf8_chunks()
        .next()
        .map_or(0, |chunk| chunk.valid().matches('\n').count())
        + 1;
    if must_be_utf8 {
        bad_input!(
            line = line,
            "this is not UTF-8, though the file is marked so; save it all as UTF-8"
        );
    }
    if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        bad_input!(
            line = line,
            "this is not UTF-8, though other parts could be; name the file's code page with \
             ⟦--encoding⟧, or save it all as UTF-8"
        );
    }
    warning!(
        "the file is not UTF-8, so it is read as Windows-1252; if names come out wrong, give \
         ⟦--encoding⟧"
    );
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0)
}

fn declared_by_xml(bytes: &[u8]) -> Option<Encoding> {
    let start = bytes.utf8_chunks().next()?.valid().strip_prefix("<?xml")?;
    let (_, after) = start.split_once("?>")?.0.split_once("encoding")?;
    Encoding::named(after.split(['"', '\'']).nth(1)?).ok()
}

/// Drawings from before 2007 name a code page of Windows.
fn declared_by_dxf(bytes: &[u8]) -> Option<Encoding> {
    let (_, after) = bytes
        .utf8_chunks()
        .next()?
        .valid()
        .split_once("$DWGCODEPAGE")?;
    let page = after.split_whitespace().nth(1)?.to_lowercase();
    Encoding::named(page.trim_start_matches("ansi_").trim_start_matches("dos")).ok()
}

fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Puts an apostrophe before text that a spreadsheet would run.
pub(crate) fn spreadsheet_safe(text: &str) -> Cow<'_, str> {
    if looks_like_formula(text) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Undoes [`spreadsheet_safe`].
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| looks_like_formula(rest))
        .unwrap_or(text)
}
