//! Dates and times of day in the forms that logs and spreadsheets use.

use jiff::civil::{Date, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Evidence, NS_PER_S};
use crate::error::{found, quoted};

/// How to read a date such as 03/04/2024. Needed only where no date in the file shows it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    /// 03/04/2024 is the 3rd of April.
    #[serde(alias = "dmy")]
    DayFirst,
    /// 03/04/2024 is the 4th of March.
    #[serde(alias = "mdy")]
    MonthFirst,
}

/// A date and time as written, before the order of day and month is known.
pub(super) struct Stamp {
    year: i16,
    /// Day and month, in the order written.
    pair: (i8, i8),
    /// The order, where the form fixes it.
    order: Option<DateOrder>,
    /// Dates with dots are day-first wherever they are customary.
    dotted: bool,
    time_ns: i128,
    /// Seconds ahead of UTC, if a zone is given.
    pub offset_s: Option<i32>,
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

pub(super) fn is_date(text: &str) -> bool {
    Stamp::parse(text).is_some()
}

/// What a cell shows of the order of day and month.
pub(super) fn evidence(cell: &str) -> Evidence<DateOrder> {
    match Stamp::parse(cell).filter(|stamp| stamp.order.is_none()).map(|stamp| stamp.pair) {
        Some((13.., ..=12)) => Evidence::Decides(DateOrder::DayFirst),
        Some((..=12, 13..)) => Evidence::Decides(DateOrder::MonthFirst),
        Some(_) => Evidence::Ambiguous,
        None => Evidence::Irrelevant,
    }
}

impl Stamp {
    pub fn parse(text: &str) -> Option<Self> {
        let mut cursor = Cursor(text.trim_matches(['[', ']']));
        if cursor.name(&WEEKDAYS).is_some() {
            cursor.skip(&[',', ' ']);
        }
        let mut stamp = cursor.date()?;
        cursor.skip(&['T', 't', ' ', '\t', ',', ':', '_', '\u{a0}']);
        if !cursor.0.is_empty() {
            stamp.time_ns = cursor.time_of_day()?;
            stamp.offset_s = cursor.zone();
        }
        cursor.0.is_empty().then_some(stamp)
    }

    /// Nanoseconds since 1970, taking a time without a zone as UTC.
    pub fn nanoseconds(&self, text: &str, setting: Option<DateOrder>) -> Result<i128, String> {
        let (first, second) = self.pair;
        let (day, month, expected) = match self.order.or(setting) {
            Some(DateOrder::DayFirst) => (first, second, "day first"),
            Some(DateOrder::MonthFirst) => (second, first, "month first"),
            None if first > 12 || (self.dotted && second <= 12) => (first, second, "day first"),
            None => {
                return Err(format!(
                    "{} may have the day or the month first, and no date in the file tells which; \
                     `date_order` decides (\"day-first\" or \"month-first\")",
                    quoted(text)
                ));
            }
        };
        let date = Date::new(self.year, month, day).map_err(|_| match self.order {
            Some(_) => found(text, "a date that exists"),
            None => found(text, &format!("a date that exists, {expected} by the other rows or `date_order`")),
        })?;
        let midnight = date.duration_since(Date::constant(1970, 1, 1)).as_nanos();
        Ok(midnight + self.time_ns - i128::from(self.offset_s.unwrap_or(0)) * NS_PER_S)
    }
}

/// The nanoseconds since midnight of a time without a date, such as `14:05:09.5`.
pub(super) fn time_of_day(text: &str) -> Option<i128> {
    let mut cursor = Cursor(text);
    cursor.time_of_day().filter(|_| cursor.0.is_empty())
}

/// The text still to be read.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn skip(&mut self, marks: &[char]) {
        self.0 = self.0.trim_start_matches(marks);
    }

    fn mark(&mut self, marks: &[char]) -> Option<char> {
        let mark = self.0.chars().next().filter(|c| marks.contains(c))?;
        self.0 = &self.0[mark.len_utf8()..];
        Some(mark)
    }

    fn digits(&mut self, most: usize) -> Option<&'a str> {
        let (digits, rest) =
            self.0.split_at(self.0.bytes().take(most).take_while(u8::is_ascii_digit).count());
        self.0 = rest;
        (!digits.is_empty()).then_some(digits)
    }

    fn small(&mut self) -> Option<i8> {
        self.digits(2)?.parse().ok()
    }

    /// The number, from 1, of the name that comes next in full or cut to three letters or more.
    fn name(&mut self, names: &[&str]) -> Option<i8> {
        let (word, rest) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_alphabetic).count());
        let fits = |name: &&str| {
            word.len() >= 3 && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        let index = names.iter().position(fits)?;
        self.0 = rest;
        Some(index as i8 + 1)
    }

    fn year(&mut self) -> Option<i16> {
        let digits = self.digits(4)?;
        match (digits.len(), digits.parse().ok()?) {
            (4, year) => Some(year),
            // The pivot of POSIX `strptime`.
            (2, year) => Some(year + if year < 69 { 2000 } else { 1900 }),
            _ => None,
        }
    }

    fn date(&mut self) -> Option<Stamp> {
        const BETWEEN: [char; 5] = ['-', '/', '.', ' ', ','];
        let stamp =
            |year, pair, order, dotted| Some(Stamp { year, pair, order, dotted, time_ns: 0, offset_s: None });
        if let Some(month) = self.name(&MONTHS) {
            self.skip(&BETWEEN);
            let day = self.small()?;
            self.skip(&BETWEEN);
            return stamp(self.year()?, (month, day), Some(DateOrder::MonthFirst), false);
        }
        let first = self.digits(8)?;
        if first.len() == 8 && self.0.starts_with('T') {
            let pair = (first[4..6].parse().ok()?, first[6..].parse().ok()?);
            return stamp(first[..4].parse().ok()?, pair, Some(DateOrder::MonthFirst), false);
        }
        let mark = self.mark(&BETWEEN[..4])?;
        if first.len() == 4 && mark != ' ' {
            let month = self.name(&MONTHS).or_else(|| self.small())?;
            self.mark(&[mark])?;
            return stamp(first.parse().ok()?, (month, self.small()?), Some(DateOrder::MonthFirst), false);
        }
        let first = first.parse().ok()?;
        if let Some(month) = self.name(&MONTHS) {
            self.skip(&BETWEEN);
            return stamp(self.year()?, (first, month), Some(DateOrder::DayFirst), false);
        }
        let second = self.small()?;
        self.mark(&[mark]).filter(|&mark| mark != ' ')?;
        // 24-03-04 could also begin with its year.
        if mark == '-' && self.0.bytes().take_while(u8::is_ascii_digit).count() < 4 {
            return None;
        }
        stamp(self.year()?, (first, second), None, mark == '.')
    }

    fn time_of_day(&mut self) -> Option<i128> {
        let compact = self.0.bytes().take_while(u8::is_ascii_digit).count() == 6;
        let hour = self.small()?;
        if !compact {
            self.mark(&[':'])?;
        }
        let minute = self.small()?;
        let second = if compact || self.mark(&[':']).is_some() {
            self.small()?
        } else {
            return self.half_day(hour, minute, 0, 0);
        };
        let mut nanosecond = 0;
        if self.mark(&['.', ',']).is_some() {
            let digits = self.digits(9)?;
            nanosecond = digits.parse::<i32>().ok()? * 10_i32.pow(9 - digits.len() as u32);
            self.digits(usize::MAX);
        }
        self.half_day(hour, minute, second, nanosecond)
    }

    /// Applies the `AM` or `PM` that may follow.
    fn half_day(&mut self, mut hour: i8, minute: i8, second: i8, nanosecond: i32) -> Option<i128> {
        self.skip(&[' ', '\u{a0}', '\u{202f}']);
        for (word, added) in [("am", 0), ("pm", 12)] {
            if self.0.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(word))
                && (1..=12).contains(&hour)
            {
                self.0 = &self.0[2..];
                hour = hour % 12 + added;
                break;
            }
        }
        // A leap second is counted as the second before it.
        let time = Time::new(hour, minute, if second == 60 { 59 } else { second }, nanosecond).ok()?;
        Some(time.duration_since(Time::midnight()).as_nanos())
    }

    /// Reads a zone if one comes next, and leaves anything else unread.
    fn zone(&mut self) -> Option<i32> {
        self.skip(&[' ']);
        let named = ["UTC", "GMT", "Z", "z"].iter().find_map(|name| self.0.strip_prefix(name));
        self.0 = named.unwrap_or(self.0);
        let mut ahead = Cursor(self.0);
        let Some(sign) = ahead.mark(&['+', '-']) else { return named.map(|_| 0) };
        let hours = ahead.small().filter(|&hours| hours < 24)?;
        ahead.mark(&[':']);
        let minutes = Some(ahead.small().unwrap_or(0)).filter(|&minutes| minutes < 60)?;
        self.0 = ahead.0;
        Some((i32::from(hours) * 3600 + i32::from(minutes) * 60) * if sign == '-' { -1 } else { 1 })
    }
}
