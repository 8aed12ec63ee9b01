//! Numbers in tables, with either decimal mark and with or without groups of thousands.

use std::borrow::Cow;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Evidence, Layout, Separator, settle};
use crate::error::{found, quoted};
use crate::{InputError, number};

/// The mark between a number's whole part and its fraction. Needed only where the file does not show it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Decimal {
    /// 1.5 is one and a half, and 1,500 is fifteen hundred.
    Point,
    /// 1,5 is one and a half, and 1.500 is fifteen hundred.
    Comma,
}

/// Reads the numbers of one table, all with the same decimal mark.
#[derive(Debug, Clone)]
pub(crate) struct Numbers {
    mark: Option<Decimal>,
    separator: Separator,
}

impl Numbers {
    /// Takes the decimal mark from the setting, or else from the cells of `columns`.
    pub fn new(layout: &Layout, columns: &[usize], setting: Option<Decimal>) -> Result<Self, InputError> {
        let mark = if setting.is_some() { setting } else { settle(layout, columns, evidence)? };
        Ok(Self { mark, separator: layout.separator })
    }

    /// A cell as Rust writes numbers. `whole` says that a fraction would be surprising in it.
    pub fn plain<'a>(&mut self, cell: &'a str, what: &str, whole: bool) -> Result<Cow<'a, str>, String> {
        if self.mark.is_none() && !cell.bytes().all(|byte| byte.is_ascii_digit()) {
            match evidence(cell) {
                Evidence::Decides(mark) => self.mark = Some(mark),
                // Where commas separate cells, a comma in a count can only group its thousands.
                Evidence::Ambiguous
                    if whole && self.separator == Separator::Char(b',') && cell.contains(',') => {}
                // Semicolons come from the locales in which 1.500 is fifteen hundred.
                Evidence::Ambiguous
                    if whole || self.separator == Separator::Char(b';') || cell.contains(',') =>
                {
                    return Err(format!(
                        "{} may have a fraction or a group of thousands, and nothing in the file tells which; \
                         `decimal` decides (\"point\" or \"comma\")",
                        quoted(cell)
                    ));
                }
                _ => {}
            }
        }
        let mark = self.mark.unwrap_or(Decimal::Point);
        rewrite(cell, mark).ok_or_else(|| match (mark, loose_value(cell)) {
            (_, None) => found(cell, &format!("{what} (a finite number)")),
            (Decimal::Point, _) => {
                found(cell, &format!("{what} with a decimal point, by the other rows or `decimal`"))
            }
            (Decimal::Comma, _) => {
                found(cell, &format!("{what} with a decimal comma, by the other rows or `decimal`"))
            }
        })
    }

    pub fn finite(&mut self, cell: &str, what: &str) -> Result<f64, String> {
        if self.mark == Some(Decimal::Point)
            && let Some(value) = number::value(cell)
        {
            return Ok(value);
        }
        number::finite(&self.plain(cell, what, false)?, what)
    }

    pub fn non_negative(&mut self, cell: &str, what: &str) -> Result<f64, String> {
        if self.mark == Some(Decimal::Point)
            && let Ok(value) = cell.parse::<u32>()
        {
            return Ok(value.into());
        }
        number::non_negative(&self.plain(cell, what, false)?, what)
    }
}

/// The value of a cell under whichever decimal mark fits. For telling formats apart, never for results.
pub(crate) fn loose_value(cell: &str) -> Option<f64> {
    value(cell, Decimal::Point).or_else(|| value(cell, Decimal::Comma))
}

fn value(cell: &str, mark: Decimal) -> Option<f64> {
    number::value(&rewrite(cell, mark)?)
}

fn evidence(cell: &str) -> Evidence<Decimal> {
    match (value(cell, Decimal::Point), value(cell, Decimal::Comma)) {
        (Some(_), None) => Evidence::Decides(Decimal::Point),
        (None, Some(_)) => Evidence::Decides(Decimal::Comma),
        (Some(a), Some(b)) if a != b => Evidence::Ambiguous,
        _ => Evidence::Irrelevant,
    }
}

/// Drops the marks between thousands and makes the decimal mark a point, if both are where they may be.
fn rewrite(cell: &str, mark: Decimal) -> Option<Cow<'_, str>> {
    let (point, group) = if mark == Decimal::Point { ('.', ',') } else { (',', '.') };
    if cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-' || (byte == b'.' && point == '.')) {
        return Some(Cow::Borrowed(cell));
    }
    let (sign, digits) = match cell.strip_prefix(['-', '\u{2212}']) {
        Some(digits) => ("-", digits),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (whole, fraction) =
        digits.split_once(point).map_or((digits, None), |(whole, rest)| (whole, Some(rest)));
    let groups: Vec<&str> = whole.split([group, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let in_threes = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..]
            .iter()
            .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    if (groups.len() > 1 && !in_threes) || fraction.is_some_and(|fraction| fraction.contains(['.', ','])) {
        return None;
    }
    let fraction = fraction.map(|digits| format!(".{digits}")).unwrap_or_default();
    Some(Cow::Owned(format!("{sign}{}{fraction}", groups.concat())))
}
