//! Works out a table's separator, title, header and width from its first lines.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{Separator, Splitter, is_time, looks, loose_value};
use crate::InputError;
use crate::error::{listed, quoted};
use crate::notes::Notes;
use crate::text::Head;

/// The most lines that a title may take.
pub(super) const TITLE_LINES: usize = 20;

/// Whether a row may have more cells than the table has columns.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Width {
    Exact,
    /// Those at the end are passed over.
    OrMore,
    /// They are part of this column's cell, which may hold the separator.
    Stretching(usize),
    /// They are passed over at the end, and before this column, whose cell is the first to begin with `[`.
    AroundBracket(usize),
}

impl Width {
    /// The column whose cell goes on over so many more, in a row of `cells` that should have `width`.
    pub(super) fn surplus<'a>(
        self,
        cells: impl ExactSizeIterator<Item = &'a str>,
        width: usize,
    ) -> (usize, usize) {
        match self {
            Self::Exact | Self::OrMore => (0, 0),
            Self::Stretching(column) => (column, cells.len().saturating_sub(width)),
            Self::AroundBracket(column) => {
                (column - 1, cells.skip(column).position(|cell| cell.starts_with('[')).unwrap_or(0))
            }
        }
    }
}

/// The shape of a table.
#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub path: PathBuf,
    pub separator: Separator,
    pub header: Option<Vec<String>>,
    /// What each column is to its reader, once that is known.
    pub roles: Vec<&'static str>,
    /// The line of the header, or else of the first row.
    pub top_line: u64,
    /// The line from which everything is data.
    pub first_line: u64,
    pub width: usize,
    pub other_widths: Width,
    /// The first rows of data.
    pub rows: Vec<Vec<String>>,
    pub notes: Notes,
}

impl Layout {
    /// `is_header` tells whether a row has the names that the caller knows.
    pub fn sniff(head: &Head, is_header: impl Fn(&[String]) -> bool) -> Self {
        Self::with_separator(
            head,
            declared_separator(head).unwrap_or_else(|| likely_separator(head)),
            is_header,
        )
    }

    pub fn with_separator(head: &Head, separator: Separator, is_header: impl Fn(&[String]) -> bool) -> Self {
        let mut splitter = Splitter::new(separator);
        let (lines, mut rows): (Vec<u64>, Vec<Vec<String>>) = (head.lines.iter())
            .skip(usize::from(declared_separator(head).is_some()))
            .map(|(line, text)| (*line, splitter.owned(text)))
            .filter(|(_, row)| !row.is_empty())
            .unzip();
        let width = commonest(rows.iter().map(Vec::len)).0;
        let mut notes = Notes::default();

        let named = named_header(&rows, width, &is_header);
        let titles = named.unwrap_or_else(|| {
            let titles = rows.iter().take(TITLE_LINES).take_while(|row| is_title(row, &rows, width));
            titles.count().min(rows.len().saturating_sub(1))
        });
        notes.count("title lines skipped above the table", titles as u64);
        rows.drain(..titles);
        let mut top_line = lines.get(titles).copied().unwrap_or(head.lines[head.lines.len() - 1].0 + 1);
        let mut first_line = top_line;

        let mut header = None;
        if named.is_some() || (rows.first().is_some_and(|row| row.len() >= width) && stands_out(&rows)) {
            let names = with_brackets_whole(rows.remove(0), width);
            if named.is_none() {
                notes.say(format!(
                    "line {top_line} was taken as a header: {}",
                    listed(names.iter().map(String::as_str))
                ));
            }
            header = Some(names);
            first_line += 1;
        } else {
            for (line, comment) in head.comments.iter().rev() {
                let is_fit = |names: &Vec<String>| names.len() == width && is_text(names) && is_header(names);
                if let Some(names) = names_in(comment, separator, width).find(is_fit) {
                    notes.say(format!("the comment {} was taken as the header", quoted(comment)));
                    (header, top_line) = (Some(names), *line);
                    break;
                }
            }
        }
        let width = header.as_ref().map_or(width, Vec::len);
        let (path, roles, other_widths) = (head.path.clone(), Vec::new(), Width::Exact);
        Self { path, separator, header, roles, top_line, first_line, width, other_widths, rows, notes }
    }

    /// A file whose every line is a row, however many cells it has.
    pub fn of_all_lines(head: &Head, separator: Separator) -> Self {
        let mut splitter = Splitter::new(separator);
        let rows = head.lines.iter().map(|(_, text)| splitter.owned(text)).filter(|row| !row.is_empty());
        Self {
            path: head.path.clone(),
            separator,
            header: None,
            roles: Vec::new(),
            top_line: head.lines[0].0,
            first_line: head.lines[0].0,
            width: 1,
            other_widths: Width::OrMore,
            rows: rows.collect(),
            notes: Notes::default(),
        }
    }

    /// The separator of such a file: a mark that its first line has, or else blanks.
    pub fn separator_within(head: &Head) -> Separator {
        (*b";,|")
            .into_iter()
            .find(|&mark| head.first().contains(char::from(mark)))
            .map_or(Separator::Blanks, Separator::Char)
    }

    /// Notes the column of each role that has one.
    pub fn give_roles(&mut self, roles: impl IntoIterator<Item = (&'static str, Option<usize>)>) {
        self.roles = vec![""; self.width];
        for (role, column) in roles {
            if let Some(place) = column.and_then(|column| self.roles.get_mut(column)) {
                *place = role;
            }
        }
    }

    /// The column that has `role`.
    pub fn role(&self, role: &str) -> Option<usize> {
        self.roles.iter().position(|other| *other == role)
    }

    /// The cells of one column in the first rows.
    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(move |row| row.get(column)).map(String::as_str)
    }

    /// Whether more than half of the first rows pass `test`, so that a broken one does not hide the format.
    pub fn mostly(&self, test: impl Fn(&[String]) -> bool) -> bool {
        2 * self.rows.iter().filter(|row| test(row)).count() > self.rows.len()
    }

    /// Whether a column holds mostly numbers.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.mostly(|row| row.get(column).is_some_and(|cell| loose_value(cell).is_some()))
    }

    /// Whether a cell of `column` comes twice in the first rows.
    pub fn repeats(&self, column: usize) -> bool {
        let mut seen = hashbrown::HashSet::new();
        !self.column(column).all(|cell| seen.insert(cell))
    }

    /// Whether a column holds Unix times, and not rates or sizes as large, which are round or come again and again.
    pub fn has_unix_times(&self, column: usize) -> bool {
        let distinct: hashbrown::HashSet<&str> = self.column(column).collect();
        self.mostly(|row| row.get(column).is_some_and(|cell| looks::unix_time(cell)))
            && distinct.iter().any(|cell| loose_value(cell).is_some_and(|time| time % 1e6 != 0.0))
            && (distinct.len() > 1 || self.rows.len() == 1)
    }

    /// The name of a column, or nothing without a header.
    pub fn name(&self, column: usize) -> &str {
        self.header.as_ref().and_then(|header| header.get(column)).map_or("", String::as_str)
    }

    /// A fault in the header or the first row.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError::at(&self.path, self.top_line, message)
    }
}

/// The ways to read a comment as the names of `width` columns. People set them off with commas whatever
/// separates the cells, and may begin with a word such as `Columns:`.
fn names_in(comment: &str, separator: Separator, width: usize) -> impl Iterator<Item = Vec<String>> {
    let text = comment.trim_start_matches(['#', '%', '/']);
    let is_label = |label: &str| looks::one_of(label.trim(), &["columns", "fields", "format", "header"]);
    let text = text.split_once(':').filter(|(label, _)| is_label(label)).map_or(text, |(_, names)| names);
    [separator, Separator::Char(b',')]
        .into_iter()
        .map(move |separator| with_brackets_whole(Splitter::new(separator).owned(text), width))
}

/// A header of more than `width` names, without the breaks inside or before a bracket, as in
/// `operation [read:1, write:2]` or `time (ms)`.
fn with_brackets_whole(names: Vec<String>, width: usize) -> Vec<String> {
    let (mut whole, mut depth) = (Vec::<String>::new(), 0_usize);
    for name in &names {
        match whole.last_mut() {
            Some(last) if depth > 0 || name.starts_with(['(', '[']) => last.extend([" ", name]),
            _ => whole.push(name.clone()),
        }
        depth = (depth + name.matches(['(', '[']).count()).saturating_sub(name.matches([')', ']']).count());
    }
    if names.len() > width && whole.len() == width { whole } else { names }
}

pub(super) fn is_text(row: &[String]) -> bool {
    !row.iter().any(|cell| is_time(cell))
}

/// The row that `is_header` accepts, with nothing above it that could be data.
fn named_header(rows: &[Vec<String>], width: usize, is_header: impl Fn(&[String]) -> bool) -> Option<usize> {
    let numbered = rows.last().is_some_and(|row| !is_text(row));
    let prose = |row: &&Vec<String>| {
        row.len() != width || is_title(row, rows, width) || (is_text(row) && numbered && width > 1)
    };
    let top = &rows[..rows.len().min(1 + rows.iter().take(TITLE_LINES).take_while(prose).count())];
    let from =
        |narrowest| top.iter().position(|row| row.len() >= narrowest && is_text(row) && is_header(row));
    // A header that is a cell short must be refused with its rows, not skipped as a title.
    from(width).or_else(|| from(width.saturating_sub(1).max(2)))
}

/// Whether a row is prose above a table: it begins with a word, and cannot be one of the table's rows.
fn is_title(row: &[String], rows: &[Vec<String>], width: usize) -> bool {
    let wordy = row[0].chars().any(char::is_alphabetic) && !is_time(&row[0]);
    let last = &rows[rows.len() - 1];
    let rows_begin_with_numbers = is_time(&last[0]);
    let phrase = row.len() == 1 && row[0].contains(' ') && !last[0].contains(' ');
    wordy
        && ((row.len() != width && rows_begin_with_numbers)
            || (phrase && (width > 1 || rows_begin_with_numbers)))
}

/// Whether the first row is a header of unknown names: words that never recur, one of them above numbers.
fn stands_out(rows: &[Vec<String>]) -> bool {
    let Some((first, rest)) = rows.split_first() else { return false };
    let above_numbers = |column: usize| {
        let numbers = rest.iter().filter(|row| row.get(column).is_some_and(|cell| is_time(cell))).count();
        !first[column].is_empty() && numbers > 0 && 10 * numbers >= 9 * rest.len()
    };
    let recurs = || {
        rest.iter()
            .filter(|row| *row != first)
            .flatten()
            .any(|cell| !cell.is_empty() && first.iter().take(64).any(|name| name == cell))
    };
    is_text(first) && (0..first.len().min(64)).any(above_numbers) && !recurs()
}

/// The commonest value, the larger on a tie, and how often it occurs.
fn commonest(values: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).unwrap_or((0, 0))
}

/// The separator named by the `sep=;` line that Excel understands.
fn declared_separator(head: &Head) -> Option<Separator> {
    match head.lines[0].1.trim_matches([' ', '"']).strip_prefix("sep=")?.as_bytes() {
        &[separator] if b",;\t|:".contains(&separator) => Some(Separator::Char(separator)),
        _ => None,
    }
}

/// Whether a word has one comma with digits on both sides, as `0,5` has and the `0,` of `0, 5` has not.
fn is_decimal_comma(word: &str) -> bool {
    word.matches(',').count() == 1 && !word.starts_with(',') && !word.ends_with(',')
}

/// The separator that gives most lines the same number of cells; on a tie, the one least common in text.
fn likely_separator(head: &Head) -> Separator {
    let lines = || head.lines.iter().take(200).map(|(_, text)| text.as_str());
    let shape = |separator| {
        let mut splitter = Splitter::new(separator);
        let widths: Vec<usize> = (lines().map(|line| {
            splitter.split(line);
            (splitter.len(), splitter.filled())
        }))
        // A tab that merely trails a line separates nothing.
        .map(|(cells, filled)| if separator == Separator::Char(b'\t') && filled < 2 { filled } else { cells })
        .filter(|&cells| cells > 1)
        .collect();
        (widths.len(), commonest(widths.into_iter()).1)
    };
    // In `0,5 7 12` and `3 4<tab>5`, blanks separate although a comma or a tab is on every line.
    let numbers_between_blanks = |mark: char| {
        let mut rows = lines().skip(1).chain(lines().take(1).filter(|_| head.lines.len() == 1));
        rows.all(|line| {
            let numeric = |word| loose_value(word).is_some();
            line.trim().contains(' ')
                && match mark {
                    ',' => line
                        .split_whitespace()
                        .filter(|word| word.contains(','))
                        .all(|word| is_decimal_comma(word) && numeric(word)),
                    '\t' => {
                        line.split('\t').all(|cell| !numeric(cell.trim()) || !cell.trim().contains(' '))
                            && line.split_whitespace().all(numeric)
                    }
                    _ => false,
                }
        })
    };
    let mut best = (Separator::None, 0);
    for separator in (*b"\t;|,").map(Separator::Char).into_iter().chain([Separator::Blanks]) {
        let (split, agreeing) = shape(separator);
        let decoy = matches!(separator, Separator::Char(mark) if numbers_between_blanks(char::from(mark)));
        // Blanks also split `a, b` and titles, so they must do much better than a real separator.
        let needed = match (separator, best.0) {
            (Separator::Blanks, Separator::Char(mark)) if mark != b'\t' => 2 * best.1,
            _ => best.1,
        };
        if 2 * split >= lines().count() && agreeing > needed && !decoy {
            best = (separator, agreeing);
        }
    }
    best.0
}
