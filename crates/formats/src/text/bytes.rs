//! Opens a file and undoes its compression, within the limits on inflation.

use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::over_limit;
use crate::{InputError, limits};

type Stream = Box<dyn Read + Send>;

/// Bytes looked at to tell the container and the encoding.
const START_BYTES: u64 = 4096;
/// A browser may compress a download that was compressed already.
const LAYERS: usize = 2;

/// The decompressed bytes of a file.
pub(crate) struct Bytes {
    start: Cursor<Vec<u8>>,
    rest: Stream,
}

impl Bytes {
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let unreadable = |error: io::Error| InputError::new(path, format!("cannot be read: {error}"));
        let metadata = fs::metadata(path).map_err(unreadable)?;
        if !metadata.is_file() {
            // A pipe may never end, and cannot be read again once its format is known.
            let kind = if metadata.is_dir() { "a folder" } else { "a pipe or a device" };
            return Err(InputError::new(path, format!("found {kind}, expected a file")));
        }
        let taken = Arc::new(AtomicU64::new(0));
        let file = Counted { file: File::open(path).map_err(unreadable)?, taken: Arc::clone(&taken) };
        let mut bytes = Self::new(Box::new(file)).map_err(unreadable)?;
        for _ in 0..LAYERS {
            let decoder: Stream = match bytes.start() {
                [0x1f, 0x8b, 0x08, ..] => {
                    Box::new(flate2::bufread::MultiGzDecoder::new(BufReader::new(bytes)))
                }
                // The second form is a skippable frame, which parallel compressors write first (RFC 8878).
                [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                    let mut decoder =
                        zstd::Decoder::with_buffer(BufReader::new(bytes)).map_err(unreadable)?;
                    // Large traces are compressed with `--long`, whose window is over the default limit.
                    decoder
                        .window_log_max(if cfg!(target_pointer_width = "64") { 31 } else { 30 })
                        .map_err(unreadable)?;
                    Box::new(decoder)
                }
                [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => {
                    Box::new(bzip2::bufread::MultiBzDecoder::new(BufReader::new(bytes)))
                }
                _ => break,
            };
            let allowance = limits::INFLATION_GRACE_BYTES;
            let guard = Guard { decoder, taken: Arc::clone(&taken), credited: 0, allowance, total: 0 };
            bytes = Self::new(Box::new(guard)).map_err(|error| InputError::new(path, error.to_string()))?;
        }
        match foreign_container(bytes.start()) {
            Some(advice) => Err(InputError::new(path, advice)),
            None => Ok(bytes),
        }
    }

    fn new(mut rest: Stream) -> io::Result<Self> {
        let mut start = Vec::new();
        rest.by_ref().take(START_BYTES).read_to_end(&mut start)?;
        Ok(Self { start: Cursor::new(start), rest })
    }

    /// The first few thousand bytes.
    pub fn start(&self) -> &[u8] {
        self.start.get_ref()
    }
}

impl Read for Bytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.start.read(buffer)? {
            0 => self.rest.read(buffer),
            n => Ok(n),
        }
    }
}

fn foreign_container(start: &[u8]) -> Option<String> {
    let (kind, advice) = match start {
        [b'P', b'K', 3, 4, ..] => ("a zip archive or a workbook", "unpack it, or save the sheet as CSV"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an Excel workbook", "save the sheet as CSV"),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => ("xz data", "decompress it first"),
        [b'7', b'z', 0xbc, 0xaf, ..] => ("a 7z archive", "unpack it first"),
        [0x1f, 0x8b, 0x08, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] => {
            ("data compressed many times", "decompress it first")
        }
        _ if start.get(257..262) == Some(b"ustar") && start.contains(&0) => {
            ("a tar archive", "unpack it first")
        }
        _ if start.starts_with(b"version https://git-lfs") => {
            ("a Git LFS pointer", "fetch the file it stands for")
        }
        _ => return None,
    };
    Some(format!("found {kind}, expected a plain, gzip or zstd file; {advice}"))
}

/// A file that tells how much of it has been read.
struct Counted {
    file: File,
    taken: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let n = self.file.read(buffer)?;
        self.taken.fetch_add(n as u64, Ordering::Relaxed);
        Ok(n)
    }
}

/// A token bucket on a decompressor: bytes of the file fill it and inflated bytes drain it. Its depth is
/// bounded, so honest data at the start buys no credit for endless repetition later.
struct Guard {
    decoder: Stream,
    taken: Arc<AtomicU64>,
    credited: u64,
    allowance: u64,
    total: u64,
}

impl Read for Guard {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let n = self.decoder.read(buffer).map_err(|error| {
            // zstd has no other way to tell.
            let is_memory = error.kind() == io::ErrorKind::OutOfMemory || error.to_string().contains("not enough memory");
            io::Error::other(match is_memory {
                true => "there is not enough memory for the window that it was compressed with; decompress it first".to_owned(),
                false => format!("the compressed data is damaged or cut short ({error})"),
            })
        })?;
        let taken = self.taken.load(Ordering::Relaxed);
        let earned = (taken - self.credited).saturating_mul(limits::INFLATION_RATIO);
        self.credited = taken;
        let Some(left) = self.allowance.saturating_add(earned).checked_sub(n as u64) else {
            let limit = over_limit(limits::INFLATION_RATIO, "decompressed bytes for each compressed byte");
            return Err(io::Error::other(format!("{limit}; if the file is sound, decompress it first")));
        };
        self.allowance = left.min(limits::INFLATION_GRACE_BYTES);
        self.total += n as u64;
        if self.total > limits::DECOMPRESSED_BYTES {
            return Err(io::Error::other(over_limit(limits::DECOMPRESSED_BYTES >> 30, "GiB decompressed")));
        }
        Ok(n)
    }
}
