//! libCacheSim's oracleGeneral: packed little-endian `u32` time, `u64` id, `u32` size, `i64` next request.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::ids::Id;
use super::source::Record;
use crate::InputError;
use crate::notes::Notes;
use crate::text::Bytes;

const RECORD_BYTES: usize = 24;
const BLOCK_RECORDS: usize = 2048;
/// How many records ahead the [upcoming](Record::upcoming) one is.
const AHEAD: usize = 24;

#[inline(always)]
fn field<const N: usize>(record: &[u8], at: usize) -> [u8; N] {
    std::array::from_fn(|i| record[at + i])
}

#[inline(always)]
fn id_of(record: &[u8; RECORD_BYTES]) -> u64 {
    u64::from_le_bytes(field(record, 4))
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

/// Reads until `block` is full or the bytes end. Gives how many came, even if an error followed them. With
/// `read_to_end` in its place, `curve` takes 8% more instructions.
fn fill(block: &mut [u8], bytes: &mut impl Read) -> (usize, std::io::Result<()>) {
    let mut length = 0;
    while length < block.len() {
        match bytes.read(&mut block[length..]) {
            Ok(0) => break,
            Ok(more) => length += more,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return (length, Err(error)),
        }
    }
    (length, Ok(()))
}

pub(super) struct Reader {
    path: PathBuf,
    bytes: Bytes,
    block: Vec<u8>,
    /// How many of its records are sound.
    sound: usize,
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
            block: vec![0; BLOCK_RECORDS * RECORD_BYTES],
            sound: 0,
            fault: None,
            unit_ns,
            whole_unit_ns: (unit_ns.fract() == 0.0).then_some(unit_ns as u64),
            records: 0,
            empty_records: 0,
        })
    }

    fn read_block(&mut self) -> Result<(), InputError> {
        self.records += std::mem::take(&mut self.sound) as u64;
        if self.fault.is_none() {
            let (length, outcome) = fill(&mut self.block, &mut self.bytes);
            let (records, rest) = self.block[..length].as_chunks::<RECORD_BYTES>();
            let is_sound =
                |record: &&[u8; RECORD_BYTES]| is_plausible(*record) && **record != [0; RECORD_BYTES];
            self.sound = records.iter().take_while(is_sound).count();
            self.fault = match outcome {
                _ if self.sound < records.len() => {
                    Some("found other data, expected an oracleGeneral record".to_owned())
                }
                Err(error) => Some(error.to_string()),
                Ok(()) if !rest.is_empty() => {
                    Some(format!("the file is cut short: expected {RECORD_BYTES} bytes"))
                }
                Ok(()) => None,
            };
        }
        self.fault.take_if(|_| self.sound == 0).map_or(Ok(()), |fault| Err(self.error(0, fault)))
    }

    /// Hands `take` the next block of records. False if there are none.
    #[inline(always)]
    pub fn give(
        &mut self,
        mut take: impl FnMut(Record<'_>) -> Result<(), String>,
    ) -> Result<bool, InputError> {
        self.read_block()?;
        let records = &self.block.as_chunks().0[..self.sound];
        for (place, record) in records.iter().enumerate() {
            let time = u32::from_le_bytes(field(record, 0));
            let time_ns = match self.whole_unit_ns {
                Some(unit_ns) => i128::from(time) * i128::from(unit_ns),
                None => (f64::from(time) * self.unit_ns).round() as i128,
            };
            // libCacheSim's own reader skips a record of size 0.
            let size = Some(u64::from(u32::from_le_bytes(field(record, 12)))).filter(|&size| size > 0);
            if size.is_none() {
                self.empty_records += 1;
                continue;
            }
            let (content, upcoming) = (Id::Number(id_of(record)), records.get(place + AHEAD).map(id_of));
            take(Record { is_request: true, time_ns: Some(time_ns), user: None, content, size, upcoming })
                .map_err(|message| self.error(place, message))?;
        }
        Ok(!records.is_empty())
    }

    /// A fault in the record at `place` in the block.
    fn error(&self, place: usize, message: String) -> InputError {
        InputError::new(&self.path, format!("record {}: {message}", self.records + place as u64 + 1))
    }

    pub fn notes(&self) -> Notes {
        let mut notes = Notes::default();
        notes.count("records of size 0, skipped as libCacheSim does", self.empty_records);
        notes
    }
}
