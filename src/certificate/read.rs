//! Reading a certificate line by line, compressed or not.

use super::{FORMAT, Header, Step, VERSION};
use crate::error::{Error, Result};
use crate::problem::Scenario;
use std::io::{BufRead, BufReader, Read};

const LONGEST_HEADER: u64 = 16 << 20;

pub(super) struct Lines<'a> {
    input: Box<dyn BufRead + 'a>,
    line: Vec<u8>,
    pub number: u64,
    /// In bytes.
    pub longest: u64,
}

/// The prices and options that a certificate was written for, from which
/// [`Site::problem`](crate::Site::problem) makes the problem to [`verify`](crate::verify) it
/// against.
pub fn recorded_scenario(certificate: impl Read) -> Result<Scenario> {
    Ok(Lines::new(certificate)?.header()?.options.into())
}

#[cfg(feature = "jobs")]
pub(crate) fn recorded_names(certificate: impl Read) -> Result<Vec<String>> {
    Ok(Lines::new(certificate)?.header()?.vertices)
}

impl<'a> Lines<'a> {
    pub fn new(input: impl Read + 'a) -> Result<Self> {
        let mut input = BufReader::with_capacity(1 << 16, input);
        let gzip = input
            .fill_buf()
            .map_err(|cause| Error::io("read the certificate", cause))?
            .first()
            == Some(&0x1f);
        let input: Box<dyn BufRead> = if gzip {
            Box::new(BufReader::new(flate2::bufread::MultiGzDecoder::new(input)))
        } else {
            Box::new(input)
        };
        Ok(Self {
            input,
            line: Vec::new(),
            number: 0,
            longest: LONGEST_HEADER,
        })
    }

    fn advance(&mut self) -> Result<bool> {
        self.line.clear();
        self.number += 1;
        match self
            .input
            .by_ref()
            .take(self.longest)
            .read_until(b'\n', &mut self.line)
        {
            Ok(length) if length as u64 == self.longest => {
                Err(self.refusal("it is longer than any line of a proof for this site"))
            }
            Ok(length) => Ok(length > 0),
            Err(cause) => Err(self.refusal(&format!("the file is cut off or damaged ({cause})"))),
        }
    }

    fn refusal(&self, why: &str) -> Error {
        Error::rejected(why.chars().take(200).collect::<String>()).at_line(self.number)
    }

    pub fn header(&mut self) -> Result<Header> {
        #[derive(serde::Deserialize)]
        struct Signature {
            format: String,
            version: u32,
        }
        self.advance()?;
        let line = self
            .line
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(&self.line);
        match serde_json::from_slice::<Signature>(line) {
            Ok(found) if found.format == FORMAT && (1..=VERSION).contains(&found.version) => {
                serde_json::from_slice(line).map_err(|cause| self.refusal(&cause.to_string()))
            }
            Ok(found) if found.format == FORMAT => Err(self.refusal(&format!(
                "format version {} needs a newer cabletrench",
                found.version
            ))),
            _ => Err(self.refusal(
                "this is not a certificate, or it is cut off; write one by solving with ⟦--certificate FILE⟧",
            )),
        }
    }

    pub fn step(&mut self) -> Result<Option<Step>> {
        if !self.advance()? {
            return Ok(None);
        }
        let malformed = |cause: serde_json::Error| {
            self.refusal(&if cause.is_eof() {
                "the file is cut off".into()
            } else {
                format!("malformed step ({cause})")
            })
        };
        serde_json::from_slice(&self.line)
            .map(Some)
            .map_err(malformed)
    }
}
