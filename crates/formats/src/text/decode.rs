//! Turns a file's bytes into UTF-8 with `\n` line endings, a block at a time.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Bytes;
use crate::InputError;
use crate::notes::Notes;

const BLOCK_BYTES: u64 = 64 << 10;

/// A stream of decoded text.
pub(crate) struct Text {
    bytes: Bytes,
    /// `None` for UTF-8, in which stray bytes are taken as Windows-1252.
    decoder: Option<Decoder>,
    /// Bytes not yet decoded: a character may straddle two blocks.
    raw: Vec<u8>,
    block: String,
    started: bool,
    ended: bool,
    after_cr: bool,
    has_nul: bool,
    stray_bytes: u64,
}

impl Text {
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let bytes = Bytes::open(path)?;
        if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = bytes.start() {
            return Err(InputError::new(path, "found UTF-32 text, expected UTF-8 or UTF-16"));
        }
        let encoding = encoding_of(bytes.start());
        Ok(Self {
            bytes,
            decoder: (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling()),
            raw: Vec::new(),
            block: String::new(),
            started: false,
            ended: false,
            after_cr: false,
            has_nul: false,
            stray_bytes: 0,
        })
    }

    /// Appends the next block to `text`, or returns false at the end of the file.
    pub fn append_to(&mut self, text: &mut String) -> io::Result<bool> {
        if self.ended {
            return Ok(false);
        }
        self.ended = (self.bytes.by_ref().take(BLOCK_BYTES).read_to_end(&mut self.raw)? as u64) < BLOCK_BYTES;
        self.decode()?;
        let mut block = self.block.as_str();
        if !self.started {
            block = block.trim_start_matches('\u{feff}');
            self.started = true;
        }
        if self.ended {
            // DOS marks the end of a file with Ctrl-Z.
            block = block.trim_end_matches('\u{1a}');
        }
        if self.after_cr {
            block = block.strip_prefix('\n').unwrap_or(block);
        }
        self.after_cr = block.ends_with('\r');
        self.has_nul |= memchr::memchr(0, block.as_bytes()).is_some();
        while let Some(at) = memchr::memchr(b'\r', block.as_bytes()) {
            text.push_str(&block[..at]);
            block = &block[at + 1..];
            if !block.starts_with('\n') {
                text.push('\n');
            }
        }
        text.push_str(block);
        Ok(true)
    }

    fn decode(&mut self) -> io::Result<()> {
        self.block.clear();
        if let Some(decoder) = &mut self.decoder {
            // No encoding needs more than three bytes of UTF-8 for one of its own.
            self.block.reserve(3 * self.raw.len() + 16);
            let (result, _) =
                decoder.decode_to_string_without_replacement(&self.raw, &mut self.block, self.ended);
            self.raw.clear();
            return match result {
                DecoderResult::InputEmpty => Ok(()),
                _ => Err(io::Error::other(format!("found bytes that are not {}", decoder.encoding().name()))),
            };
        }
        if let Ok(text) = str::from_utf8(&self.raw) {
            self.block.push_str(text);
            self.raw.clear();
            return Ok(());
        }
        let mut used = 0;
        for chunk in self.raw.utf8_chunks() {
            self.block.push_str(chunk.valid());
            used += chunk.valid().len();
            if !self.ended && used + chunk.invalid().len() == self.raw.len() {
                break;
            }
            self.block.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            self.stray_bytes += chunk.invalid().len() as u64;
            used += chunk.invalid().len();
        }
        self.raw.drain(..used);
        Ok(())
    }

    /// Whether a NUL character has come so far.
    pub fn has_nul(&self) -> bool {
        self.has_nul
    }

    pub fn notes(&self) -> Notes {
        let mut notes = Notes::default();
        notes.count("bytes that are not UTF-8, read as Windows-1252", self.stray_bytes);
        notes
    }
}

fn encoding_of(start: &[u8]) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(start) {
        return encoding;
    }
    // Digits and separators are ASCII, whose UTF-16 forms have one zero byte, always on the same side.
    let zeros = |side: usize| start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if odd > start.len() / 8 && even <= odd / 8 {
        UTF_16LE
    } else if even > start.len() / 8 && odd <= even / 8 {
        UTF_16BE
    } else {
        declared_in_xml(start).unwrap_or(UTF_8)
    }
}

fn declared_in_xml(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = after.split(|byte| b"\"'".contains(byte)).nth(1)?;
    // A file that is legible as ASCII is not UTF-16, whatever it says.
    Encoding::for_label(label).filter(|encoding| encoding.is_ascii_compatible())
}
