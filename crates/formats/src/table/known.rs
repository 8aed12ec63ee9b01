//! Tables whose layout is published, described as data: how to tell each, and what its columns hold.

use super::layout::{TITLE_LINES, is_text};
use super::{Layout, Separator, Splitter, Width, heading};
use crate::InputError;
use crate::error::listed;
use crate::notes::Notes;
use crate::text::Head;

/// So many lines are enough to tell whether a table's cells look right.
const TRIED_LINES: usize = 60;

/// Whether a cell could be of a column. [`looks`](super::looks) has the common ones.
pub(crate) type Look = fn(&str) -> bool;

/// A published layout of `format`, with the `rules` that its kind of file adds.
pub(crate) struct Known<F, R = ()> {
    pub format: F,
    /// What it is, in words.
    pub what: &'static str,
    pub sign: Sign,
    pub rules: R,
}

/// How a layout is told. Each column gets the *role* that the reader knows it by, or `""`.
pub(crate) enum Sign {
    /// By a header that has these names, in any order, each with its role.
    Header(&'static [(&'static str, &'static str)]),
    /// By cells that no other table has, so that any header is passed over.
    Cells(Cells),
    /// By cells that other tables may have too, so only where there is no header.
    BareCells(Cells),
}

/// The columns of a table without a header.
#[derive(Clone, Copy)]
pub(crate) struct Cells {
    pub columns: &'static [(&'static str, Look)],
    pub width: Width,
    /// As published. The usual others are tried too.
    pub separator: Separator,
    /// The lines above the rows, whatever they hold.
    pub heading_lines: usize,
    /// What must hold as well, unless the user names the format.
    pub confirm: fn(&Layout) -> bool,
}

impl Cells {
    pub const COMMAS: Self = Self {
        columns: &[],
        width: Width::Exact,
        separator: Separator::Char(b','),
        heading_lines: 0,
        confirm: |_| true,
    };
    pub const BLANKS: Self = Self { separator: Separator::Blanks, ..Self::COMMAS };

    /// `row` with a cell for each column, if those look right.
    fn fitted(&self, row: &[String]) -> Option<Vec<String>> {
        let (column, surplus) = self.width.surplus(row.iter().map(String::as_str), self.columns.len());
        let mut row = row.to_vec();
        row.drain((column + 1).min(row.len())..(column + 1 + surplus).min(row.len()));
        let is_wide_enough =
            row.len() == self.columns.len() || row.len() > self.columns.len() && self.width != Width::Exact;
        (is_wide_enough && self.columns.iter().zip(&row).all(|((_, look), cell)| look(cell))).then_some(row)
    }

    fn fits(&self, row: &[String]) -> bool {
        self.fitted(row).is_some()
    }

    /// The separator under which most rows fit.
    fn separator_of(&self, head: &Head) -> Option<Separator> {
        let usual = (*b",\t;|").map(Separator::Char).into_iter().chain([Separator::Blanks]);
        std::iter::once(self.separator).chain(usual).find(|&separator| {
            let rows: Vec<_> = rows_of(head, separator).take(TRIED_LINES).collect();
            let rows = &rows[self.lines_above(&rows)..];
            2 * rows.iter().filter(|(_, row)| self.fits(row)).count() > rows.len()
        })
    }

    /// How many of the first rows are a title or a header. A broken row is neither.
    fn lines_above(&self, rows: &[(u64, Vec<String>)]) -> usize {
        let is_above = |(place, (_, row)): &(usize, &(u64, Vec<String>))| {
            let is_prose = row.len() < self.columns.len() && !row[0].contains(|c: char| c.is_ascii_digit());
            let is_header = is_text(row) && !row.concat().contains(['/', ':']);
            !self.fits(row) && (*place < self.heading_lines || is_prose || is_header)
        };
        rows.iter().enumerate().take(TITLE_LINES).take_while(is_above).count()
    }

    fn layout(&self, head: &Head, separator: Separator) -> Layout {
        let mut rows: Vec<_> = rows_of(head, separator).collect();
        let above: Vec<_> = rows.drain(..self.lines_above(&rows)).collect();
        let mut notes = Notes::default();
        notes.count("lines skipped above the table", above.len().saturating_sub(self.heading_lines) as u64);
        let first_line = rows.first().map_or(head.lines[head.lines.len() - 1].0 + 1, |(line, _)| *line);
        let width = self.columns.len();
        Layout {
            path: head.path.clone(),
            separator,
            header: above.into_iter().map(|(_, row)| row).next_back().filter(|row| row.len() == width),
            roles: self.columns.iter().map(|(role, _)| *role).collect(),
            top_line: first_line,
            first_line,
            width,
            other_widths: self.width,
            rows: rows.iter().filter_map(|(_, row)| self.fitted(row)).collect(),
            notes,
        }
    }
}

fn rows_of(head: &Head, separator: Separator) -> impl Iterator<Item = (u64, Vec<String>)> {
    let mut splitter = Splitter::new(separator);
    head.lines
        .iter()
        .map(move |(line, text)| (*line, splitter.owned(text)))
        .filter(|(_, row)| !row.is_empty())
}

fn by_header(head: &Head, columns: &[(&str, &'static str)]) -> Option<Layout> {
    let is_named = |cell: &str, name: &str| heading(cell) == heading(name);
    let has_all =
        |row: &[String]| columns.iter().all(|(name, _)| row.iter().any(|cell| is_named(cell, name)));
    // Most files are ruled out without working out their separator.
    let mut top = head.comments.iter().chain(head.lines.iter().take(TITLE_LINES + 1));
    top.find(|(_, text)| text.len() < 4096 && heading(text).0.contains(&heading(columns[0].0).0))?;
    let mut layout = Layout::sniff(head, has_all);
    let role =
        |cell: &String| columns.iter().find(|(name, _)| is_named(cell, name)).map_or("", |(_, role)| *role);
    layout.roles = layout.header.as_ref().filter(|header| has_all(header))?.iter().map(role).collect();
    Some(layout)
}

/// A known layout, and the table that has it.
pub(crate) type Told<F, R> = (&'static Known<F, R>, Layout);

/// The first of `all` whose marks the file bears.
pub(crate) fn marked<F, R>(all: &'static [Known<F, R>], head: &Head) -> Option<Told<F, R>> {
    all.iter().filter(|_| !head.is_markup()).find_map(|known| match &known.sign {
        Sign::Header(columns) => Some((known, by_header(head, columns)?)),
        Sign::Cells(cells) => Some((known, confirmed(cells, head)?)),
        Sign::BareCells(_) => None,
    })
}

/// The first of `all` that the values of a table suggest. `plain` is that table as it is read otherwise.
pub(crate) fn suggested<F, R>(
    all: &'static [Known<F, R>],
    head: &Head,
    plain: &Layout,
) -> Option<Told<F, R>> {
    all.iter().filter(|_| plain.header.is_none()).find_map(|known| {
        let Sign::BareCells(cells) = &known.sign else { return None };
        let mut layout = confirmed(cells, head)?;
        layout.notes.say(format!("there is no header, and the values were taken as {}", known.what));
        Some((known, layout))
    })
}

fn confirmed(cells: &Cells, head: &Head) -> Option<Layout> {
    Some(cells.layout(head, cells.separator_of(head)?)).filter(cells.confirm)
}

/// The file in the `format` that the user has named, if that is among `all`. Rows that do not fit are
/// left for the reader to refuse on their lines.
pub(crate) fn named<F: PartialEq, R>(
    all: &'static [Known<F, R>],
    head: &Head,
    format: F,
) -> Result<Option<Told<F, R>>, InputError> {
    let mut variants = all.iter().filter(|known| known.format == format);
    let fitting = variants.clone().find_map(|known| match &known.sign {
        Sign::Header(columns) => Some((known, by_header(head, columns)?)),
        Sign::Cells(cells) | Sign::BareCells(cells) => {
            Some((known, cells.layout(head, cells.separator_of(head)?)))
        }
    });
    let (None, Some(known)) = (&fitting, variants.next()) else { return Ok(fitting) };
    match &known.sign {
        Sign::Cells(cells) | Sign::BareCells(cells) => Ok(Some((known, cells.layout(head, cells.separator)))),
        Sign::Header(columns) => {
            let names = listed(columns.iter().map(|(name, _)| *name));
            Err(head.error(format!("found no header with {names}, expected {}", known.what)))
        }
    }
}
