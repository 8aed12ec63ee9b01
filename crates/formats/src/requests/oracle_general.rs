//! libCacheSim's oracleGeneral: packed little-endian `u32` time, `u64` id, `u32` size, `i64` next request.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::ids::{Id, Ids};
use super::source::Record;
use crate::InputError;
use crate::notes::Notes;
use crate::text::Bytes;

const RECORD_BYTES: usize = 24;
/// So many ids are looked up in one go, since the processor can then wait for several at once.
const BLOCK_RECORDS: usize = 2048;

#[inline(always)]
fn field<const N: usize>(record: &[u8], at: usize) -> [u8; N] {
    std::array::from_fn(|i| record[at + i])
}

/// The last field is the position of a later request, or a mark for none. Text in any encoding gives
/// a greater number there.
#[inline(always)]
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
    bytes: Bytes,
    block: Vec<u8>,
    /// The content of each whole record in the block, if its id was known when that was read.
    contents: Vec<Option<u32>>,
    /// How many of them have been given.
    taken: usize,
    /// Why there is no record after the block.
    fault: Option<String>,
    unit_ns: f64,
    /// The same, if it is a whole number.
    whole_unit_ns: Option<u64>,
    /// The records before the block.
    records: u64,
    empty_records: u64,
}

impl Reader {
    pub fn open(path: &Path, unit_s: Option<f64>) -> Result<Self, InputError> {
        let unit_ns = unit_s.unwrap_or(1.0) * 1e9;
        Ok(Self {
            path: path.to_owned(),
            bytes: Bytes::open(path)?,
            block: Vec::with_capacity(BLOCK_RECORDS * RECORD_BYTES),
            contents: Vec::new(),
            taken: 0,
            fault: None,
            unit_ns,
            whole_unit_ns: (unit_ns.fract() == 0.0).then_some(unit_ns as u64),
            records: 0,
            empty_records: 0,
        })
    }

    /// False at the end of the file.
    #[inline(never)]
    fn read_block(&mut self, ids: &Ids) -> Result<bool, InputError> {
        self.records += std::mem::take(&mut self.taken) as u64;
        self.block.clear();
        self.contents.clear();
        if self.fault.is_none() {
            let read =
                self.bytes.by_ref().take((BLOCK_RECORDS * RECORD_BYTES) as u64).read_to_end(&mut self.block);
            let (records, rest) = self.block.as_chunks::<RECORD_BYTES>();
            let is_sound =
                |record: &&[u8; RECORD_BYTES]| is_plausible(*record) && **record != [0; RECORD_BYTES];
            let content =
                |record: &[u8; RECORD_BYTES]| ids.get(Id::Number(u64::from_le_bytes(field(record, 4))));
            self.contents.extend(records.iter().take_while(is_sound).map(content));
            self.fault = match read {
                _ if self.contents.len() < records.len() => {
                    Some("found other data, expected an oracleGeneral record".to_owned())
                }
                Err(error) => Some(error.to_string()),
                Ok(_) if !rest.is_empty() => {
                    Some(format!("the file is cut short: expected {RECORD_BYTES} bytes"))
                }
                Ok(_) => None,
            };
        }
        if self.contents.is_empty()
            && let Some(fault) = self.fault.take()
        {
            self.records += 1;
            return Err(self.error(fault));
        }
        Ok(!self.contents.is_empty())
    }

    #[inline(always)]
    pub fn next(&mut self, ids: &Ids) -> Result<Option<Record<'static>>, InputError> {
        if self.taken == self.contents.len() && !self.read_block(ids)? {
            return Ok(None);
        }
        let (record, known) =
            (&self.block.as_chunks::<RECORD_BYTES>().0[self.taken], self.contents[self.taken]);
        self.taken += 1;
        let content = known.map_or(Id::Number(u64::from_le_bytes(field(record, 4))), Id::Known);
        let time = u32::from_le_bytes(field(record, 0));
        let time_ns = match self.whole_unit_ns {
            Some(unit_ns) => i128::from(time) * i128::from(unit_ns),
            None => (f64::from(time) * self.unit_ns).round() as i128,
        };
        let size = u64::from(u32::from_le_bytes(field(record, 12)));
        // libCacheSim's own reader skips a record of size 0.
        let is_request = size > 0;
        self.empty_records += u64::from(!is_request);
        let size = Some(size).filter(|_| is_request);
        Ok(Some(Record { is_request, time_ns: Some(time_ns), user: None, content, size }))
    }

    pub fn error(&self, message: String) -> InputError {
        InputError::new(&self.path, format!("record {}: {message}", self.records + self.taken as u64))
    }

    pub fn notes(&self) -> Notes {
        let mut notes = Notes::default();
        notes.count("records of size 0, skipped as libCacheSim does", self.empty_records);
        notes
    }
}
