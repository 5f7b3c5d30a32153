//! From bytes to text, whatever saved them.

use crate::control::Watch;
use crate::error::{Error, Result, bad_input};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::io::Read;

const LARGEST_FILE: u64 = 1 << 30;
const CHUNK: u64 = 16 << 20;

/// Reads everything. `size` is what is known beforehand, or 0.
pub(crate) fn read_bytes(mut input: impl Read, size: u64, name: &str, watch: &Watch) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(if size <= LARGEST_FILE { size as usize + 1 } else { 0 });
    loop {
        if size.max(bytes.len() as u64) > LARGEST_FILE {
            bad_input!("{name}: it is larger than 1 GiB, which is the limit; leave out the longest edges");
        }
        if input
            .by_ref()
            .take(CHUNK)
            .read_to_end(&mut bytes)
            .map_err(|cause| Error::io(format_args!("read {name}"), cause))?
            < CHUNK as usize
        {
            return Ok(bytes);
        }
        watch.check("reading")?;
    }
}

/// The text, with no byte-order mark and with every line ending in `\n`.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    for (signature, what) in [
        (&b"\xD0\xCF\x11\xE0"[..], "an old or encrypted Excel file; save it as .xlsx or CSV"),
        (b"\x1f\x8b", "compressed; unpack it first"),
    ] {
        if bytes.starts_with(signature) {
            bad_input!("it is {what}");
        }
    }
    let zeros = |parity: usize| bytes.iter().take(400).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let wide = bytes.len().min(400) / 4;
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match (zeros(0) > wide, zeros(1) > wide) {
        (false, true) => (UTF_16LE, 0),
        (true, false) => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let text = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) => text,
        None if encoding == UTF_8 && (mark > 0 || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())) => {
            let line = bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().matches('\n').count()) + 1;
            bad_input!("line {line}: this is not UTF-8, though other parts of the file are; save it all as UTF-8")
        }
        None if encoding == UTF_8 => {
            log::warn!("the file is not UTF-8, so it is read as Windows-1252; check the names");
            WINDOWS_1252.decode_without_bom_handling(bytes).0
        }
        None => bad_input!("it is not valid {}; save it as UTF-8", encoding.name()),
    };
    if text.contains('\0') {
        bad_input!("it is not a text file in UTF-8, UTF-16 or Windows-1252; save it as one");
    }
    // Some tools leave a second mark, or an end-of-file character.
    if text.contains('\r') || text.starts_with('\u{feff}') || text.ends_with('\u{1a}') {
        return Ok(text.trim_matches(['\u{feff}', '\u{1a}']).replace("\r\n", "\n").replace('\r', "\n").into());
    }
    Ok(text)
}

fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Puts an apostrophe before text that a spreadsheet would run.
pub(crate) fn spreadsheet_safe(text: &str) -> Cow<'_, str> {
    if looks_like_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// Undoes [`spreadsheet_safe`].
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(text)
}
