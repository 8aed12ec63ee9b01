//! Request traces that are tables, from one id a line to time, user, content and size.

use super::source::{Record, Source};
use super::{Format, Options, columns, umass};
use crate::error::{found, over_limit};
use crate::notes::Notes;
use crate::table::{Clock, ClockOptions, Layout, Numbers, Separator, Table, heading};
use crate::text::Head;
use crate::{InputError, limits, number};

/// How to read one table.
#[derive(Debug)]
pub(super) struct Plan {
    pub format: Format,
    layout: Layout,
    cells: Cells,
    notes: Notes,
}

/// Where the values of a request are, and how they are written.
#[derive(Debug, Clone)]
struct Cells {
    time: Option<(usize, Clock)>,
    user: Option<usize>,
    content: usize,
    /// The column, and the bytes in its unit.
    size: Option<(usize, f64)>,
    numbers: Numbers,
}

impl Plan {
    pub fn new(head: &Head, options: &Options) -> Result<Self, InputError> {
        let is_header = |row: &[String]| columns::is_header(row, &options.columns);
        let layout = match options.format {
            Some(Format::IdList) => Layout::with_separator(head, Separator::None, is_header),
            _ => Layout::sniff(head, is_header),
        };
        if layout.rows.is_empty() {
            return Err(layout.error("found no requests, expected at least one"));
        }
        if options.format.is_none()
            && layout.width == 1
            && let Some(phrase) = layout.column(0).find(|id| id.contains(' '))
        {
            return Err(layout.error(found(
                phrase,
                "ids without spaces; if each line is one id, `format` = \"id-list\" says so",
            )));
        }
        let mut notes = Notes::default();
        let columns = columns::find(&layout, &options.columns, &mut notes)?;
        let format = if layout.width == 1 { Format::IdList } else { Format::Csv };
        Self::with_columns(format, layout, columns, options, notes)
    }

    pub fn with_columns(
        format: Format,
        layout: Layout,
        [time, user, content, size]: [Option<usize>; 4],
        options: &Options,
        mut notes: Notes,
    ) -> Result<Self, InputError> {
        let numbers =
            Numbers::new(&layout, &time.into_iter().chain(size).collect::<Vec<_>>(), options.decimal)?;
        let settings = ClockOptions {
            date_order: options.date_order,
            unit_s: options.time_unit_s,
            unit_setting: Some("time_unit"),
        };
        let time = time
            .map(|column| Ok((column, Clock::new(&layout, &[column], settings, &mut notes)?)))
            .transpose()?;
        let size = size.map(|column| (column, bytes_in(heading(layout.name(column)).1)));
        Ok(Self {
            format,
            layout,
            cells: Cells { time, user, content: content.unwrap_or(0), size, numbers },
            notes,
        })
    }
}

fn bytes_in(unit: &str) -> f64 {
    match unit {
        "bits" => 0.125,
        "kb" => 1e3,
        "mb" => 1e6,
        "gb" => 1e9,
        "kib" => 1024.0,
        "mib" => 1024.0 * 1024.0,
        "gib" => 1024.0 * 1024.0 * 1024.0,
        _ => 1.0,
    }
}

pub(super) struct Reader {
    format: Format,
    table: Table,
    cells: Cells,
    notes: Notes,
}

impl Reader {
    pub fn open(plan: &Plan) -> Result<Self, InputError> {
        Ok(Self {
            format: plan.format,
            table: Table::open(&plan.layout)?,
            cells: plan.cells.clone(),
            notes: plan.notes.clone(),
        })
    }
}

impl Cells {
    fn record<'a>(&mut self, row: &'a Table) -> Result<Record<'a>, String> {
        Ok(Record {
            time_ns: self
                .time
                .as_mut()
                .map(|(column, clock)| clock.read(row, *column, &mut self.numbers))
                .transpose()?,
            user: self.user.map(|column| row.name(column, "a user")).transpose()?,
            content: row.name(self.content, "a content id")?,
            size: self.size.map(|(column, unit)| self.bytes(row.cell(column), unit)).transpose()?,
        })
    }

    fn bytes(&mut self, cell: &str, unit: f64) -> Result<u64, String> {
        let bytes = number::non_negative(&self.numbers.plain(cell, "a size", unit == 1.0)?, "a size")? * unit;
        if bytes > limits::CONTENT_BYTES as f64 {
            return Err(over_limit(limits::CONTENT_BYTES, "bytes in a content"));
        }
        if unit == 1.0 && bytes != (bytes as u64) as f64 {
            return Err(found(cell, "a size in whole bytes; a header such as `size_kb` gives another unit"));
        }
        Ok((bytes + 0.5) as u64)
    }
}

impl Source for Reader {
    fn next(&mut self) -> Result<Option<Record<'_>>, InputError> {
        if !self.table.advance()? {
            return Ok(None);
        }
        let mut record = self.cells.record(&self.table).map_err(|message| self.table.error(message))?;
        if self.format == Format::Umass {
            let video = umass::video(record.content);
            self.notes.count("video ids cut at `&`", (video != record.content).into());
            record.content = video;
        }
        Ok(Some(record))
    }

    fn error(&self, message: String) -> InputError {
        self.table.error(message)
    }

    fn notes(&self) -> Notes {
        let mut notes = self.notes.clone();
        notes.absorb(self.table.notes());
        notes
    }
}
