//! Finds which column plays which role, from the header and the user's settings.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Layout;
use crate::InputError;
use crate::error::{listed, quoted, suggestion};
use crate::notes::Notes;

/// A column of a table: its number, from 1, or its name in the header.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a column's name in the header, or its number from 1")]
#[schemars(title = "name in the header, or number from 1")]
pub enum Column {
    /// The column's number; the first is 1.
    Number(usize),
    /// The column's name in the header, in any letter case.
    Name(String),
}

/// Something that a column can hold.
pub(crate) struct Role {
    /// The key under `columns`.
    pub key: &'static str,
    /// Header names as [`heading`] gives them, separated by spaces, in groups from the surest to the vaguest.
    pub names: &'static [&'static str],
}

impl Role {
    /// The group in which a header cell is found.
    pub fn rank(&self, cell: &str) -> Option<usize> {
        let (name, unit) = heading(cell);
        let rank =
            |name: &str| self.names.iter().position(|group| group.split(' ').any(|known| known == name));
        // The `b` of `node_b` is no unit.
        rank(&format!("{name}{unit}")).or_else(|| rank(&name))
    }

    /// Whether a header has this role, by a known name or by the user's.
    pub fn is_in(&self, header: &[String], chosen: Option<&Column>) -> bool {
        header.iter().any(|cell| {
            self.rank(cell).is_some() || matches!(chosen, Some(Column::Name(name)) if same_name(cell, name))
        })
    }
}

const UNITS: &str = "s sec secs seconds ms msec millis milliseconds us µs usec micros microseconds ns nanos \
    nanoseconds min minutes h hours days b bytes kb mb gb kib mib gib bits m meters metres km ft deg degrees utc \
    bps kbps mbps gbps byte kilobytes megabytes second millisecond microsecond nanosecond";

/// A header cell in lower case without punctuation, and the unit that ends it: `Time (ms)` is `time`, `ms`.
pub(crate) fn heading(cell: &str) -> (String, &'static str) {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in cell.chars() {
        // `timeMs` is two words, but `kB` and `MiB` are one.
        if after_lower && c.is_uppercase() && c != 'B' {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        if c.is_alphanumeric() { spaced.extend(c.to_lowercase()) } else { spaced.push(' ') }
    }
    let mut words: Vec<&str> = spaced.split_whitespace().collect();
    let unit = UNITS.split(' ').find(|unit| words.len() > 1 && words.last() == Some(unit));
    if unit.is_some() {
        words.pop();
        words.pop_if(|word| *word == "in");
    }
    (words.concat(), unit.unwrap_or(""))
}

fn same_name(cell: &str, name: &str) -> bool {
    cell.to_lowercase() == name.trim().to_lowercase()
}

/// The column of each role: the one the user chose, or else the one with the surest name in the header.
pub(crate) fn assign<const N: usize>(
    layout: &Layout,
    roles: [(&Role, Option<&Column>); N],
    notes: &mut Notes,
) -> Result<[Option<usize>; N], InputError> {
    let header = layout.header.as_deref().unwrap_or_default();
    let mut columns = [None; N];
    for (i, (role, chosen)) in roles.iter().enumerate() {
        let Some(chosen) = chosen else { continue };
        let column = locate(layout, role, chosen).map_err(|message| layout.error(message))?;
        if let Some(other) = columns.iter().position(|&taken| taken == Some(column)) {
            let (a, b) = (roles[other].0.key, role.key);
            return Err(
                layout.error(format!("`columns.{a}` and `columns.{b}` are both column {}", column + 1))
            );
        }
        columns[i] = Some(column);
    }
    for (i, (role, _)) in roles.iter().enumerate().filter(|(_, (_, chosen))| chosen.is_none()) {
        let free = (0..header.len()).filter(|column| !columns.contains(&Some(*column)));
        let mut ranked: Vec<_> =
            free.filter_map(|column| Some((role.rank(&header[column])?, column))).collect();
        ranked.sort_unstable();
        if let [(first, a), (second, b), ..] = ranked[..]
            && first == second
        {
            let (a, b, key) = (quoted(&header[a]), quoted(&header[b]), role.key);
            return Err(
                layout.error(format!("both {a} and {b} could be the {key} column; `columns.{key}` decides"))
            );
        }
        columns[i] = ranked.first().map(|&(_, column)| column);
        if let Some(&(1.., column)) = ranked.first() {
            notes.say(format!("the column {} was taken as the {}", quoted(&header[column]), role.key));
        }
    }
    let unused: Vec<&str> = (0..header.len())
        .filter(|column| !columns.contains(&Some(*column)) && !header[*column].is_empty())
        .map(|column| header[column].as_str())
        .collect();
    // A misspelt header would otherwise drop its column, and the run would go on without it.
    for ((role, _), _) in
        roles.iter().zip(columns).filter(|((role, _), column)| column.is_none() && role.key.len() > 3)
    {
        let key = role.key;
        if let Some(name) = unused.iter().find(|name| is_misspelling(&heading(name).0, key)) {
            let name = quoted(name);
            return Err(layout.error(format!("found the column {name} and no `{key}`; did you mean `{key}`? Rename it, or set `columns.{key}`")));
        }
    }
    if !unused.is_empty() {
        notes.say(format!("columns not used: {} ({})", unused.len(), listed(unused)));
    }
    Ok(columns)
}

/// One slip of the keyboard. A changed letter in a short word gives another word (`site`), and is not one.
fn is_misspelling(word: &str, key: &str) -> bool {
    word.len() < 64
        && strsim::osa_distance(word, key) == 1
        && (key.len() > 4 || strsim::hamming(word, key) != Ok(1))
}

fn locate(layout: &Layout, role: &Role, chosen: &Column) -> Result<usize, String> {
    let key = role.key;
    match (chosen, &layout.header) {
        (&Column::Number(number), _) if (1..=layout.width).contains(&number) => Ok(number - 1),
        (Column::Number(number), _) => {
            Err(format!("`columns.{key}` is {number}, expected 1 to {}", layout.width))
        }
        (Column::Name(name), None) => Err(format!(
            "`columns.{key}` is {}, but the file has no header; give a number from 1",
            quoted(name)
        )),
        (Column::Name(name), Some(header)) => {
            let names = || header.iter().map(String::as_str);
            let exact = names().any(|cell| cell == name);
            let mut matches = (0..header.len())
                .filter(|&i| if exact { header[i] == *name } else { same_name(&header[i], name) });
            match (matches.next(), matches.next()) {
                (Some(column), None) => Ok(column),
                (Some(_), Some(_)) => {
                    Err(format!("two columns are named {}; give `columns.{key}` a number", quoted(name)))
                }
                (None, _) => Err(format!(
                    "`columns.{key}` is {}, expected one of {}{}",
                    quoted(name),
                    listed(names()),
                    suggestion(name, names())
                )),
            }
        }
    }
}
