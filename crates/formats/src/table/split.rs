//! Splits a line into trimmed cells.

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::dates::is_date;
use crate::text::without_comment;

/// What lies between the cells of a row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Separator {
    /// One ASCII character, with quoting as in RFC 4180.
    Char(u8),
    /// Any run of spaces and tabs.
    Blanks,
    /// The same, as servers write their logs: a backslash escapes a quote, and a row is one whole line.
    Log,
    /// `::`, with no quoting.
    DoubleColon,
    /// The line is one cell.
    None,
}

/// The cells of one row, in buffers that the next row reuses.
pub(super) struct Splitter {
    separator: Separator,
    text: String,
    cells: Vec<(usize, usize)>,
    /// Made on the first quote, since most traces have none.
    quoted: Option<Box<csv_core::Reader>>,
    unquoted: Vec<u8>,
}

impl Splitter {
    pub fn new(separator: Separator) -> Self {
        Self { separator, text: String::new(), cells: Vec::new(), quoted: None, unquoted: Vec::new() }
    }

    /// Splits a new row. Returns false if it ends inside quotes, and so goes on in the next line.
    pub fn split(&mut self, line: &str) -> bool {
        self.text.clear();
        self.cells.clear();
        let line = if self.separator == Separator::Blanks { without_comment(line) } else { line };
        if self.separator != Separator::DoubleColon && memchr::memchr(b'"', line.as_bytes()).is_some() {
            self.unquoted.clear();
            self.quoted.iter_mut().for_each(|reader| reader.reset());
            return self.resume(line);
        }
        self.text.push_str(line);
        let mut start = 0;
        match self.separator {
            Separator::None => {}
            Separator::Char(separator) => {
                for (at, _) in line.bytes().enumerate().filter(|&(_, byte)| byte == separator) {
                    self.push(start, at);
                    start = at + 1;
                }
            }
            Separator::DoubleColon => {
                for (at, mark) in line.match_indices("::") {
                    self.push(start, at);
                    start = at + mark.len();
                }
            }
            Separator::Blanks | Separator::Log => {
                for (at, _) in line.bytes().enumerate().filter(|&(_, byte)| byte == b' ' || byte == b'\t') {
                    self.push_word(start, at);
                    start = at + 1;
                }
                self.push_word(start, line.len());
                return true;
            }
        }
        self.push(start, line.len());
        true
    }

    /// Goes on with a row that has quotes.
    pub fn resume(&mut self, line: &str) -> bool {
        let delimiter = match self.separator {
            Separator::Char(separator) => separator,
            Separator::Blanks | Separator::Log => b' ',
            Separator::None | Separator::DoubleColon => 0,
        };
        let is_log = self.separator == Separator::Log;
        let blanks = is_log || self.separator == Separator::Blanks;
        let new_reader =
            || Box::new(ReaderBuilder::new().delimiter(delimiter).escape(is_log.then_some(b'\\')).build());
        let mut reader = self.quoted.take().unwrap_or_else(new_reader);
        let line = if blanks { line.replace('\t', " ") } else { line.to_owned() } + "\n";
        let (mut input, mut output) = (line.as_bytes(), [0; 256]);
        let mut cell_begins = self.unquoted.is_empty();
        let mut complete = false;
        while !input.is_empty() && !complete {
            // A quote opens a cell only as its first character, but people put a space after the separator.
            while cell_begins && input[0] == b' ' {
                input = &input[1..];
            }
            let (result, read, written) = reader.read_field(input, &mut output);
            input = &input[read..];
            self.unquoted.extend_from_slice(&output[..written]);
            cell_begins = matches!(result, ReadFieldResult::Field { .. });
            if let ReadFieldResult::Field { record_end } = result {
                let start = self.text.len();
                self.text.push_str(&String::from_utf8_lossy(&self.unquoted));
                self.unquoted.clear();
                self.push(start, self.text.len());
                complete = record_end;
            }
        }
        self.quoted = Some(reader);
        complete || is_log
    }

    /// Makes one cell of that in `column` and the `surplus` ones after it.
    pub fn merge(&mut self, column: usize, surplus: usize) {
        self.cells[column].1 = self.cells[column + surplus].1;
        self.cells.drain(column + 1..=column + surplus);
    }

    fn push(&mut self, start: usize, end: usize) {
        let bytes = self.text.as_bytes();
        if start < end && bytes[start].is_ascii_graphic() && bytes[end - 1].is_ascii_graphic() {
            self.cells.push((start, end));
            return;
        }
        let padding = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        let rest = self.text[start..end].trim_start_matches(padding);
        let start = end - rest.len();
        self.cells.push((start, start + rest.trim_end_matches(padding).len()));
    }

    /// Adds a blank-separated word, keeping a time of day in one cell with the date before it.
    fn push_word(&mut self, start: usize, end: usize) {
        let word = &self.text.as_bytes()[start..end];
        let clock = matches!(word, [_, b':', ..] | [_, _, b':', ..] | b"AM" | b"PM");
        match self.cells.last_mut() {
            _ if word.is_empty() => {}
            Some(last) if clock && is_date(&self.text[last.0..end]) => last.1 = end,
            _ => self.push(start, end),
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells without the empty ones at the end, which spreadsheets add.
    pub fn filled(&self) -> usize {
        self.cells.iter().rposition(|(start, end)| start < end).map_or(0, |last| last + 1)
    }

    pub fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |&(start, end)| &self.text[start..end])
    }

    /// The cells of `line` up to the last that is not empty.
    pub fn owned(&mut self, line: &str) -> Vec<String> {
        self.split(line);
        (0..self.filled().min(crate::limits::COLUMNS)).map(|column| self.get(column).to_owned()).collect()
    }
}
