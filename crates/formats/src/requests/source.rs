//! Chooses the reader of a trace, and opens it for each pass.

use std::path::{Path, PathBuf};

use super::ids::Id;
use super::{Columns, Format, Options, ROWS_KEPT, delimited, oracle_general};
use crate::InputError;
use crate::notes::Notes;
use crate::text::Head;

/// One row as its file gives it.
pub(super) struct Record<'a> {
    /// Any other row, such as a write, tells at most a content's size.
    pub is_request: bool,
    /// Nanoseconds from the file's own zero.
    pub time_ns: Option<i128>,
    pub user: Option<&'a str>,
    pub content: Id<'a>,
    pub size: Option<u64>,
    /// The id of a record a little further on, if that is known.
    pub upcoming: Option<u64>,
}

/// So many rows of a table are given at a time.
const FEW: usize = 256;

/// The records of a file, in file order.
pub(super) enum Source {
    Table(Box<delimited::Reader>),
    Binary(Box<oracle_general::Reader>),
}

impl Source {
    /// Hands the next few to `take`, which may find a fault in one. False at the end of the file.
    #[inline(always)]
    pub fn give(
        &mut self,
        mut take: impl FnMut(Record<'_>) -> Result<(), String>,
    ) -> Result<bool, InputError> {
        let reader = match self {
            Self::Table(reader) => reader,
            Self::Binary(reader) => return reader.give(take),
        };
        for _ in 0..FEW {
            let Some(record) = reader.next()? else { return Ok(false) };
            take(record).map_err(|message| reader.error(message))?;
        }
        Ok(true)
    }

    pub fn notes(&self) -> Notes {
        match self {
            Self::Table(reader) => reader.notes(),
            Self::Binary(reader) => reader.notes(),
        }
    }
}

/// Everything decided about a file, so that each pass reads it alike.
#[derive(Debug)]
pub(super) struct Plan {
    pub path: PathBuf,
    pub format: Format,
    /// `None` for binary records.
    table: Option<delimited::Plan>,
    unit_s: Option<f64>,
}

impl Plan {
    pub fn new(path: &Path, options: &Options) -> Result<Self, InputError> {
        if let Some(unit) = options.time_unit_s.filter(|unit| !(1e-12..=1e9).contains(unit)) {
            return Err(InputError::new(path, format!("`time_unit` is {unit} s, expected 1e-12 to 1e9 s")));
        }
        let is_binary = options
            .format
            .map_or_else(|| super::is_binary(path), |format| Ok(format == Format::OracleGeneral))?;
        if is_binary && options.columns != Columns::default() {
            return Err(InputError::new(path, "`columns` is set, but this format has fixed columns"));
        }
        let table = if is_binary { None } else { Some(delimited::Plan::new(&Head::read(path)?, options)?) };
        let format = table.as_ref().map_or(Format::OracleGeneral, |table| table.format);
        Ok(Self { path: path.to_owned(), format, table, unit_s: options.time_unit_s })
    }

    /// The most rows that are kept in memory if they are in order. Binary records are read again as quickly as that.
    pub fn rows_kept(&self) -> usize {
        if self.table.is_some() { ROWS_KEPT } else { 0 }
    }

    pub fn open(&self) -> Result<Source, InputError> {
        Ok(match &self.table {
            Some(plan) => Source::Table(Box::new(delimited::Reader::open(plan)?)),
            None => Source::Binary(Box::new(oracle_general::Reader::open(&self.path, self.unit_s)?)),
        })
    }
}
