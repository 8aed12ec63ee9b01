//! Request traces that are tables, from one id a line to the published layouts.

use super::ids::Id;
use super::known::{BLOCKS, KNOWN, PLAIN, Rules};
use super::source::Record;
use super::{Columns, Format, Options, columns};
use crate::error::{found, over_limit};
use crate::notes::Notes;
use crate::table::known::{self, Look};
use crate::table::{Clock, ClockOptions, Layout, Numbers, Separator, Table, heading};
use crate::text::Head;
use crate::{InputError, detect, limits, number};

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
    /// The columns that come before the content's in its id.
    scope: Vec<usize>,
    /// The column, and the bytes in its unit.
    size: Option<(usize, f64)>,
    count: Option<usize>,
    is_request: Vec<(usize, Look)>,
    is_whole: Vec<(usize, Look)>,
    rules: Rules,
    numbers: Numbers,
}

impl Plan {
    pub fn new(head: &Head, options: &Options) -> Result<Self, InputError> {
        let is_mapped = options.columns != Columns::default();
        let told = match options.format {
            Some(format) => known::named(KNOWN, head, format)?,
            None if is_mapped => None,
            None => known::marked(KNOWN, head),
        };
        if let Some((known, layout)) = told {
            if is_mapped {
                return Err(layout.error("`columns` is set, but this format has fixed columns"));
            }
            return Self::with_roles(known.format, layout, known.rules, options, Notes::default());
        }
        let layout = plain_layout(head, options);
        if options.format.is_none() && !is_mapped {
            detect::refuse_other_kind(head, "a request trace")?;
            if let Some((known, layout)) = known::suggested(KNOWN, head, &layout) {
                return Self::with_roles(known.format, layout, known.rules, options, Notes::default());
            }
        }
        Self::of_plain_table(layout, options)
    }

    fn of_plain_table(mut layout: Layout, options: &Options) -> Result<Self, InputError> {
        if layout.rows.is_empty() {
            return Err(layout.error("found no requests, expected at least one"));
        }
        let mut notes = Notes::default();
        if options.format.is_none() && layout.width == 1 {
            if let Some(phrase) = layout.column(0).find(|id| id.contains(' ')) {
                let expected = "ids without spaces; if each line is one id, `format` = \"id-list\" says so";
                return Err(layout.error(found(phrase, expected)));
            }
            if layout.column(0).all(|id| id.matches("::").count() >= 2) {
                notes.say("each line was taken as one id, but may be cells between `::`; `columns` decides");
            }
        }
        let found = columns::find(&layout, &options.columns, &mut notes)?;
        layout.give_roles(["time", "user", "content", "size"].into_iter().zip(found));
        let format = if layout.width == 1 { Format::IdList } else { Format::Csv };
        let lists_blocks =
            layout.width == 1 && layout.column(0).all(|id| id == "*" || id.parse::<i64>().is_ok());
        Self::with_roles(format, layout, if lists_blocks { BLOCKS } else { PLAIN }, options, notes)
    }

    fn with_roles(
        format: Format,
        layout: Layout,
        rules: Rules,
        options: &Options,
        mut notes: Notes,
    ) -> Result<Self, InputError> {
        if let Some(remark) = rules.remark {
            notes.say(remark);
        }
        let (time, size) = (layout.role("time"), layout.role("size"));
        let numbers =
            Numbers::new(&layout, &time.into_iter().chain(size).collect::<Vec<_>>(), options.decimal)?;
        let settings = ClockOptions {
            date_order: options.date_order,
            unit_s: options.time_unit_s.or(rules.unit_s),
            unit_setting: Some("time_unit"),
        };
        let time = time
            .map(|column| Ok((column, Clock::new(&layout, &[column], settings, &mut notes)?)))
            .transpose()?;
        let placed = |tests: &[(&str, Look)]| {
            tests.iter().filter_map(|&(role, look)| Some((layout.role(role)?, look))).collect()
        };
        let cells = Cells {
            time,
            user: layout.role("user"),
            content: layout.role("content").unwrap_or(0),
            scope: ["host", "disk"].into_iter().filter_map(|role| layout.role(role)).collect(),
            size: size.map(|column| (column, bytes_in(heading(layout.name(column)).1))),
            count: layout.role("count"),
            is_request: placed(rules.is_request),
            is_whole: placed(rules.is_whole),
            rules,
            numbers,
        };
        Ok(Self { format, layout, cells, notes })
    }
}

fn plain_layout(head: &Head, options: &Options) -> Layout {
    let is_header = |row: &[String]| columns::is_header(row, &options.columns);
    if options.format == Some(Format::IdList) {
        return Layout::with_separator(head, Separator::None, is_header);
    }
    let layout = Layout::sniff(head, is_header);
    let wants_columns = options.columns.time.is_some()
        || options.columns.user.is_some()
        || options.columns.size.is_some()
        || matches!(options.columns.content, Some(super::Column::Number(2..)));
    if layout.width == 1 && wants_columns && head.mostly(|text| text.contains("::")) {
        return Layout::with_separator(head, Separator::DoubleColon, is_header);
    }
    layout
}

fn bytes_in(unit: &str) -> f64 {
    match unit {
        "bits" => 0.125,
        "kb" | "kilobytes" => 1e3,
        "mb" | "megabytes" => 1e6,
        "gb" => 1e9,
        "kib" => 1024.0,
        "mib" => 1024.0 * 1024.0,
        "gib" => 1024.0 * 1024.0 * 1024.0,
        _ => 1.0,
    }
}

impl Cells {
    /// The size in the current row, if it is known and of the whole content.
    fn size(&mut self, row: &Table) -> Result<Option<u64>, String> {
        let Some((column, unit)) = self.size.filter(|_| passes(row, &self.is_whole)) else { return Ok(None) };
        let cell = row.cell(column);
        if matches!(cell, "" | "-" | "-1" | "-1.0") {
            return Ok(None);
        }
        let bytes = number::non_negative(&self.numbers.plain(cell, "a size", unit == 1.0)?, "a size")? * unit;
        if bytes > limits::CONTENT_BYTES as f64 {
            return Err(over_limit(limits::CONTENT_BYTES, "bytes in a content"));
        }
        if unit == 1.0 && bytes != (bytes as u64) as f64 {
            return Err(found(cell, "a size in whole bytes; a header such as `size_kb` gives another unit"));
        }
        Ok(Some((bytes + 0.5) as u64).filter(|&bytes| bytes > 0 || !self.rules.zero_is_unknown))
    }
}

fn passes(row: &Table, tests: &[(usize, Look)]) -> bool {
    tests.iter().all(|(column, look)| look(row.cell(*column)))
}

pub(super) struct Reader {
    table: Table,
    cells: Cells,
    /// How many more requests the current row stands for.
    repeats: u64,
    /// How many repeats the rows so far would still allow.
    allowance: u64,
    id: String,
    notes: Notes,
}

impl Reader {
    pub fn open(plan: &Plan) -> Result<Self, InputError> {
        Ok(Self {
            table: Table::open(&plan.layout)?,
            cells: plan.cells.clone(),
            repeats: 0,
            allowance: limits::REPEATS_GRACE,
            id: String::new(),
            notes: plan.notes.clone(),
        })
    }

    /// How many requests a new row stands for.
    fn requests_in_row(&mut self) -> Result<u64, String> {
        if !passes(&self.table, &self.cells.is_request) {
            self.notes.count(self.cells.rules.others, 1);
            return Ok(0);
        }
        let Some(column) = self.cells.count else { return Ok(1) };
        let cell = self.table.cell(column);
        let count = number::whole(cell.strip_suffix(".0").unwrap_or(cell), "a count of requests")?;
        let left = (self.allowance + limits::REPEATS_RATIO).checked_sub(count);
        self.allowance =
            left.ok_or_else(|| over_limit(limits::REPEATS_RATIO, "requests for each row, on average"))?;
        Ok(count)
    }
}

/// The request in `row`; or if it is none, what the row tells of a content's size.
fn record<'a>(
    (row, is_request): (&'a Table, bool),
    cells: &mut Cells,
    id: &'a mut String,
    notes: &mut Notes,
) -> Result<Record<'a>, String> {
    let cell = if is_request { row.name(cells.content, "a content id")? } else { row.cell(cells.content) };
    let mut content = (cells.rules.id)(cell);
    if let Some(changed) = cells.rules.changed_ids {
        notes.count(changed, (content != cell).into());
    }
    if !cells.scope.is_empty() {
        id.clear();
        id.extend(cells.scope.iter().flat_map(|&column| [row.cell(column), ":"]).chain([content]));
        content = id;
    }
    let content = Id::written(content);
    if !is_request {
        // A failed or uploading HTTP request has a size too, but not the content's.
        let size = if cells.rules.zero_is_unknown { cells.size(row)? } else { None };
        return Ok(Record { is_request, time_ns: None, user: None, content, size, upcoming: None });
    }
    let time = cells.time.as_mut().map(|(column, clock)| clock.read(row, *column, &mut cells.numbers));
    Ok(Record {
        upcoming: None,
        is_request,
        time_ns: time.transpose()?,
        user: cells.user.map(|column| row.name(column, "a user").map(cells.rules.user)).transpose()?,
        content,
        size: cells.size(row)?,
    })
}

impl Reader {
    pub fn next(&mut self) -> Result<Option<Record<'_>>, InputError> {
        if self.repeats == 0 {
            if !self.table.advance()? {
                return Ok(None);
            }
            self.repeats = self.requests_in_row().map_err(|message| self.table.error(message))?;
        }
        let is_request = self.repeats > 0;
        self.repeats -= u64::from(is_request);
        let record = record((&self.table, is_request), &mut self.cells, &mut self.id, &mut self.notes);
        record.map(Some).map_err(|message| self.table.error(message))
    }

    pub fn error(&self, message: String) -> InputError {
        self.table.error(message)
    }

    pub fn notes(&self) -> Notes {
        let mut notes = self.notes.clone();
        notes.absorb(self.table.notes());
        notes
    }
}
