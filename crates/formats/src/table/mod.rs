//! Delimited text as spreadsheets, scripts and people write it: the layer under every tabular format.

mod columns;
mod dates;
pub(crate) mod known;
mod layout;
pub(crate) mod looks;
mod numbers;
mod split;
mod times;

pub use columns::Column;
pub(crate) use columns::{Role, assign, heading};
pub use dates::DateOrder;
pub(crate) use layout::{Layout, Width};
pub use numbers::Decimal;
pub(crate) use numbers::{Numbers, loose_value};
pub(crate) use split::Separator;
use split::Splitter;
pub(crate) use times::{Clock, ClockOptions, NS_PER_S, instant, is_time, named_unit_s};

use crate::error::{found, over_limit};
use crate::notes::Notes;
use crate::text::{Lines, is_comment, is_spreadsheet_error};
use crate::{InputError, limits};

/// A cursor on the data rows of a table.
pub(crate) struct Table {
    lines: Lines,
    cells: Splitter,
    header: Vec<String>,
    first_line: u64,
    /// The line on which the current row begins.
    line: u64,
    /// The fewest and the most cells that a row may have.
    widths: (usize, usize),
    other_widths: Width,
    notes: Notes,
}

impl Table {
    /// Opens a table whose rows must all be as wide as `layout` says: a row with a cell too few or too many
    /// would put its values in the wrong columns.
    pub fn open(layout: &Layout) -> Result<Self, InputError> {
        let is_open_ended = matches!(layout.other_widths, Width::OrMore | Width::AroundBracket(_));
        let table = Self::with_widths(
            layout,
            layout.width,
            if is_open_ended { limits::COLUMNS } else { layout.width },
        )?;
        Ok(Self { other_widths: layout.other_widths, ..table })
    }

    /// Opens a table whose rows may have from `fewest` to `most` cells.
    pub fn with_widths(layout: &Layout, fewest: usize, most: usize) -> Result<Self, InputError> {
        Ok(Self {
            lines: Lines::open(&layout.path)?,
            cells: Splitter::new(layout.separator),
            header: layout.header.clone().unwrap_or_default(),
            first_line: layout.first_line,
            line: 0,
            widths: (fewest, most),
            other_widths: Width::Exact,
            notes: layout.notes.clone(),
        })
    }

    /// Moves to the next row, or returns false at the end of the file.
    pub fn advance(&mut self) -> Result<bool, InputError> {
        while self.lines.advance()? {
            self.line = self.lines.number();
            let trimmed = self.lines.text().trim_start();
            if self.line < self.first_line || trimmed.is_empty() {
                continue;
            }
            if is_comment(trimmed) {
                self.notes.count("comment lines skipped among the rows", 1);
                continue;
            }
            self.split_row()?;
            self.join_surplus();
            let filled = self.cells.filled();
            if filled == 0 {
                continue;
            }
            if filled == self.header.len()
                && self.header.iter().enumerate().all(|(i, name)| name == self.cell(i))
            {
                self.notes.count("repeats of the header skipped", 1);
                continue;
            }
            let (fewest, most) = self.widths;
            if self.cells.len() < fewest || filled > most {
                let expected = if filled > most { most } else { fewest };
                let bound = if fewest == most {
                    ""
                } else if filled > most {
                    "at most "
                } else {
                    "at least "
                };
                let row = crate::error::quoted(self.lines.text().trim());
                return Err(self.error(format!("found {filled} cells in {row}, expected {bound}{expected}")));
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Makes one cell of those that the layout lets a separator break up.
    fn join_surplus(&mut self) {
        let cells = (0..self.cells.filled()).map(|column| self.cells.get(column));
        if let (column, surplus @ 1..) = self.other_widths.surplus(cells, self.widths.0) {
            self.cells.merge(column, surplus);
            self.notes.count("rows with more cells than the layout has, in which some were taken as one", 1);
        }
    }

    /// Splits the current line, and the following ones while a quoted cell stays open.
    fn split_row(&mut self) -> Result<(), InputError> {
        let mut complete = self.cells.split(self.lines.text());
        let mut bytes = self.lines.text().len();
        while !complete {
            if !self.lines.advance()? {
                return Err(self.error("found a quote that is never closed"));
            }
            bytes += self.lines.text().len() + 1;
            if bytes > limits::LINE_BYTES {
                let limit = over_limit(limits::LINE_BYTES, "bytes in a row");
                return Err(self.error(format!("{limit}; is a quote left open?")));
            }
            complete = self.cells.resume(self.lines.text());
        }
        if self.cells.len() > limits::COLUMNS {
            return Err(self.error(over_limit(limits::COLUMNS, "columns")));
        }
        Ok(())
    }

    /// A cell of the current row, trimmed; empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column)
    }

    /// How many cells the current row has, without the empty ones at its end.
    pub fn width(&self) -> usize {
        self.cells.filled()
    }

    /// A cell that names something, and so cannot be empty.
    pub fn name(&self, column: usize, what: &str) -> Result<&str, String> {
        match self.cell(column) {
            "" => Err(found("", &format!("{what} in column {}", column + 1))),
            name if name.contains('\n') => {
                Err(found(name, &format!("{what} on one line; is a quote left open?")))
            }
            name if is_spreadsheet_error(name) => Err(found(name, what)),
            name if is_rounded_id(name) => {
                Err(found(name, &format!("{what} in full; a spreadsheet seems to have rounded it")))
            }
            name => Ok(name),
        }
    }

    /// The line on which the current row begins.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// A fault in the current row.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError::at(self.lines.path(), self.line, message)
    }

    pub fn notes(&self) -> Notes {
        let mut notes = self.notes.clone();
        notes.absorb(self.lines.notes());
        notes
    }

    /// Calls `read` on each row and places its complaint on that row's line.
    pub fn for_each(
        mut self,
        mut read: impl FnMut(&Self) -> Result<(), String>,
    ) -> Result<Notes, InputError> {
        while self.advance()? {
            read(&self).map_err(|message| self.error(message))?;
        }
        Ok(self.notes())
    }
}

/// Whether a name is like `1.23457E+11`, into which a spreadsheet turns many long ids at once.
fn is_rounded_id(name: &str) -> bool {
    matches!(name.as_bytes(), [_, b'.' | b',', .., b'E', b'+', _, _]) && loose_value(name).is_some()
}

/// What one cell says about a convention of its file, such as the decimal mark.
enum Evidence<T> {
    Irrelevant,
    Ambiguous,
    Decides(T),
}

/// Finds the first cell of `columns` that decides a convention. The whole file is searched only if its
/// first rows are ambiguous.
fn settle<T>(
    layout: &Layout,
    columns: &[usize],
    judge: impl Fn(&str) -> Evidence<T>,
) -> Result<Option<T>, InputError> {
    let mut ambiguous = false;
    for cell in layout.rows.iter().flat_map(|row| columns.iter().filter_map(|&column| row.get(column))) {
        match judge(cell) {
            Evidence::Decides(convention) => return Ok(Some(convention)),
            Evidence::Ambiguous => ambiguous = true,
            Evidence::Irrelevant => {}
        }
    }
    if ambiguous {
        let mut table = Table::with_widths(layout, 0, limits::COLUMNS)?;
        while table.advance()? {
            for &column in columns {
                if let Evidence::Decides(convention) = judge(table.cell(column)) {
                    return Ok(Some(convention));
                }
            }
        }
    }
    Ok(None)
}
