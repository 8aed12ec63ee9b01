//! libCacheSim's oracleGeneral: packed little-endian `u32` time, `u64` id, `u32` size, `i64` next request.

use std::fmt::Write;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::source::{Record, Source};
use crate::InputError;
use crate::notes::Notes;
use crate::text::Bytes;

const RECORD_BYTES: usize = 24;

fn field<const N: usize>(record: &[u8], at: usize) -> [u8; N] {
    std::array::from_fn(|i| record[at + i])
}

/// The last field is the position of a later request, or a mark for none. Text in any encoding gives
/// a greater number there.
fn is_plausible(record: &[u8]) -> bool {
    matches!(i64::from_le_bytes(field(record, 16)), -2..0x8_0000_0000 | i64::MAX)
}

pub(super) fn recognises(path: &Path) -> Result<bool, InputError> {
    let bytes = Bytes::open(path)?;
    let mut records = bytes.start().chunks_exact(RECORD_BYTES);
    Ok(records.clone().any(|record| record != [0; RECORD_BYTES]) && records.all(is_plausible))
}

pub(super) struct Reader {
    path: PathBuf,
    bytes: BufReader<Bytes>,
    unit_ns: f64,
    records: u64,
    empty_records: u64,
    id: String,
}

impl Reader {
    pub fn open(path: &Path, unit_s: Option<f64>) -> Result<Self, InputError> {
        let bytes = BufReader::with_capacity(64 << 10, Bytes::open(path)?);
        Ok(Self {
            path: path.to_owned(),
            bytes,
            unit_ns: unit_s.unwrap_or(1.0) * 1e9,
            records: 0,
            empty_records: 0,
            id: String::new(),
        })
    }
}

impl Source for Reader {
    fn next(&mut self) -> Result<Option<Record<'_>>, InputError> {
        self.records += 1;
        let mut record = [0; RECORD_BYTES];
        let read = match self.bytes.fill_buf() {
            Ok([]) => return Ok(None),
            Ok(_) => self.bytes.read_exact(&mut record),
            Err(error) => Err(error),
        };
        read.map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => {
                self.error(format!("the file is cut short: expected {RECORD_BYTES} bytes"))
            }
            _ => self.error(error.to_string()),
        })?;
        if !is_plausible(&record) || record == [0; RECORD_BYTES] {
            return Err(self.error("found other data, expected an oracleGeneral record".to_owned()));
        }
        self.id.clear();
        write!(self.id, "{}", u64::from_le_bytes(field(&record, 4))).expect("a string accepts any text");
        let time = u32::from_le_bytes(field(&record, 0));
        let time_ns = if self.unit_ns.fract() == 0.0 {
            i128::from(time) * i128::from(self.unit_ns as u64)
        } else {
            (f64::from(time) * self.unit_ns).round() as i128
        };
        let size = u64::from(u32::from_le_bytes(field(&record, 12)));
        // libCacheSim's own reader skips a record of size 0.
        let is_request = size > 0;
        self.empty_records += u64::from(!is_request);
        let size = Some(size).filter(|_| is_request);
        Ok(Some(Record { is_request, time_ns: Some(time_ns), user: None, content: &self.id, size }))
    }

    fn error(&self, message: String) -> InputError {
        InputError::new(&self.path, format!("record {}: {message}", self.records))
    }

    fn notes(&self) -> Notes {
        let mut notes = Notes::default();
        notes.count("records of size 0, skipped as libCacheSim does", self.empty_records);
        notes
    }
}
