//! What the cells of a column look like, for telling layouts apart.

use super::{dates, loose_value};

pub(crate) fn any(_: &str) -> bool {
    true
}

/// A whole number of zero or more. Data frames write 7 as 7.0.
pub(crate) fn whole(cell: &str) -> bool {
    cell.strip_suffix(".0").unwrap_or(cell).parse::<u64>().is_ok()
}

pub(crate) fn integer(cell: &str) -> bool {
    whole(cell.strip_prefix('-').unwrap_or(cell))
}

pub(crate) fn number(cell: &str) -> bool {
    loose_value(cell).is_some()
}

pub(crate) fn date(cell: &str) -> bool {
    dates::is_date(cell)
}

pub(crate) fn time_of_day(cell: &str) -> bool {
    dates::time_of_day(cell).is_some()
}

/// From 1995 to 2065, in seconds or in thousandths, millionths or billionths of one.
pub(crate) fn unix_time(cell: &str) -> bool {
    loose_value(cell)
        .is_some_and(|time| [1.0, 1e3, 1e6, 1e9].iter().any(|unit| (7.8e8..3e9).contains(&(time / unit))))
}

/// The zone that follows the date in a web server's log: `+0100]`.
pub(crate) fn log_zone(cell: &str) -> bool {
    cell.len() == 6 && cell.starts_with(['+', '-']) && cell.ends_with(']')
}

/// Whether `cell` is one of `words`, in any letter case.
pub(crate) fn one_of(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}
