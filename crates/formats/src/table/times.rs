//! Reads a column of times, whether numbers or dates, as exact nanoseconds.

use super::dates::{self, Stamp, time_of_day};
use super::{DateOrder, Layout, Numbers, Table, heading, looks, loose_value, settle};
use crate::error::{found, quoted};
use crate::notes::Notes;
use crate::{InputError, number};

pub(crate) const NS_PER_S: i128 = 1_000_000_000;
/// No time lies beyond this many nanoseconds, which keeps all arithmetic on them inside `i128`.
const LATEST_NS: f64 = 1e30;

/// Unix times from 2001 to 2096.
const UNIX_TIMES_NS: std::ops::Range<i128> = 1_000_000_000 * NS_PER_S..4_000_000_000 * NS_PER_S;

/// Whether a cell is a number, a date or a time of day.
pub(crate) fn is_time(cell: &str) -> bool {
    loose_value(cell).is_some() || dates::is_date(cell) || time_of_day(cell).is_some()
}

/// The nanoseconds since 1970 of a date whose form shows the order of day and month.
pub(crate) fn instant(text: &str) -> Result<i128, String> {
    Stamp::parse(text)
        .ok_or_else(|| found(text, "a time such as 2024-03-01T14:05:09Z"))?
        .nanoseconds(text, None)
}

/// The user's settings for times.
#[derive(Default, Clone, Copy)]
pub(crate) struct ClockOptions {
    pub date_order: Option<DateOrder>,
    pub unit_s: Option<f64>,
    /// How this kind of file lets the user give the unit, beside naming it in the header.
    pub unit_setting: Option<&'static str>,
}

/// How a time is written. One file keeps to one form, or its times would not share a zero.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    Number,
    TimeOfDay,
    Date,
    ZonedDate,
}

/// Reads the times of one table.
#[derive(Debug, Clone)]
pub(crate) struct Clock {
    order: Option<DateOrder>,
    unit_ns: f64,
    /// The two columns of a time that is split: a date and a time of day, or a date and its zone.
    halves: Option<[usize; 2]>,
    form: Option<Form>,
    previous_ns: i128,
}

impl Clock {
    /// Works out the unit and the order of dates for `columns`, of which there is at least one.
    pub fn new(
        layout: &Layout,
        columns: &[usize],
        options: ClockOptions,
        notes: &mut Notes,
    ) -> Result<Self, InputError> {
        let first = layout.column(columns[0]).next().unwrap_or_default();
        let date_column = time_of_day(first).and_then(|_| {
            (0..layout.width).find(|&column| layout.column(column).next().is_some_and(dates::is_date))
        });
        if let Some(column) = date_column {
            notes.say(format!("the dates in column {} were joined to the times of day", column + 1));
        }
        let is_zoned =
            first.starts_with('[') && layout.column(columns[0] + 1).next().is_some_and(looks::log_zone);
        let halves =
            date_column.map(|date| [date, columns[0]]).or(is_zoned.then_some([columns[0], columns[0] + 1]));
        let dated: Vec<usize> = columns.iter().copied().chain(date_column).collect();
        let order = if options.date_order.is_some() {
            options.date_order
        } else {
            settle(layout, &dated, dates::evidence)?
        };
        let unit_s = match options.unit_s {
            Some(unit) if unit.is_finite() && unit > 0.0 => unit,
            Some(unit) => return Err(InputError::new(&layout.path, format!("the time unit is {unit} s, expected more than 0"))),
            None => unit_of(layout, columns[0], notes).ok_or_else(|| {
                let setting = options.unit_setting.map(|key| format!("`{key}` decides, or ")).unwrap_or_default();
                layout.error(format!(
                    "the time {} does not look like seconds; {setting}a header such as `time_ms` or `time_days` gives the unit",
                    quoted(first)
                ))
            })?,
        };
        // 1e-6 × 1e9 is not quite 1000 in binary.
        let unit_ns = unit_s * 1e9;
        let unit_ns =
            if (unit_ns - unit_ns.round()).abs() < 1e-12 * unit_ns { unit_ns.round() } else { unit_ns };
        Ok(Self { order, unit_ns, halves, form: None, previous_ns: 0 })
    }

    /// The time in `column` of the current row, in nanoseconds from the file's own zero.
    pub fn read(&mut self, row: &Table, column: usize, numbers: &mut Numbers) -> Result<i128, String> {
        // A start and an end may share one column of dates.
        let join = |[first, second]: [usize; 2]| {
            format!("{} {}", row.cell(first), row.cell(if first == column { second } else { column }))
        };
        let joined = self.halves.map(join);
        let cell = joined.as_deref().unwrap_or(row.cell(column));
        let (form, ns) = if self.form == Some(Form::Number) || loose_value(cell).is_some() {
            (Form::Number, self.scaled(&numbers.plain(cell, "a time", false)?)?)
        } else if let Some(stamp) = Stamp::parse(cell) {
            (
                if stamp.offset_s.is_some() { Form::ZonedDate } else { Form::Date },
                stamp.nanoseconds(cell, self.order)?,
            )
        } else if let Some(ns) = time_of_day(cell) {
            if cell.matches(':').count() == 1 && !cell.ends_with(['M', 'm']) {
                return Err(found(cell, "hours, minutes and seconds, since two parts could be either pair"));
            }
            if self.previous_ns - ns > 12 * 3600 * NS_PER_S {
                return Err(found(cell, "a date with it, since the times seem to pass midnight"));
            }
            (Form::TimeOfDay, ns)
        } else {
            return Err(found(cell, "a time: a finite number, or a date such as 2024-03-01 14:05:09"));
        };
        // A time cut short, or a 0 for one that is unknown, would move the zero of the run by decades.
        let (less, more) = (ns.min(self.previous_ns), ns.max(self.previous_ns));
        if self.form == Some(Form::Number) && UNIX_TIMES_NS.contains(&more) && less < more / 5 {
            return Err(found(
                cell,
                "a time on the scale of the one before it: only one of the two is a Unix time",
            ));
        }
        self.previous_ns = ns;
        match *self.form.get_or_insert(form) {
            first if first == form => Ok(ns),
            Form::ZonedDate => Err(found(cell, "a date with a time zone, as in the first row")),
            Form::Date => Err(found(cell, "a date without a time zone, as in the first row")),
            _ => Err(found(cell, "a time in the same form as in the first row")),
        }
    }

    /// The seconds in one unit of a time that is a number.
    pub fn unit_s(&self) -> f64 {
        self.unit_ns / 1e9
    }

    /// Whether the times read so far were dates.
    pub fn is_dated(&self) -> bool {
        matches!(self.form, Some(Form::Date | Form::ZonedDate))
    }

    fn scaled(&self, plain: &str) -> Result<i128, String> {
        // An `f64` holds a Unix time only to a quarter of a microsecond, so plain decimals are read as integers.
        let (whole, fraction) = plain.split_once('.').unwrap_or((plain, ""));
        let unit = self.unit_ns as u64;
        if unit as f64 == self.unit_ns
            && unit < 1 << 50
            && fraction.len() <= 18
            && let Ok(whole) = whole.parse::<u64>()
        {
            let whole = i128::from(whole) * i128::from(unit);
            if fraction.is_empty() && (whole as f64) < LATEST_NS {
                return Ok(whole);
            }
            if fraction.bytes().all(|byte| byte.is_ascii_digit())
                && (whole as f64) < LATEST_NS
                && let Ok(part) = fraction.parse::<u64>()
            {
                let scale = 10_i128.pow(fraction.len() as u32);
                return Ok(whole + (i128::from(part) * i128::from(unit) + scale / 2) / scale);
            }
        }
        let ns = number::non_negative(plain, "a time")? * self.unit_ns;
        if ns < LATEST_NS {
            Ok(ns.round() as i128)
        } else {
            Err(found(plain, "a time within the limit of 1e21 seconds"))
        }
    }
}

/// The seconds in the unit that ends the name of a column, if one does.
pub(crate) fn named_unit_s(name: &str) -> Option<f64> {
    match heading(name).1 {
        "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
        "ms" | "msec" | "millis" | "millisecond" | "milliseconds" => Some(1e-3),
        "us" | "µs" | "usec" | "micros" | "microsecond" | "microseconds" => Some(1e-6),
        "ns" | "nanos" | "nanosecond" | "nanoseconds" => Some(1e-9),
        "min" | "minutes" => Some(60.0),
        "h" | "hours" => Some(3600.0),
        "days" => Some(86_400.0),
        _ => None,
    }
}

/// The seconds in one unit of a column, from its name or the size of its first value; `None` if in doubt.
fn unit_of(layout: &Layout, column: usize, notes: &mut Notes) -> Option<f64> {
    if let Some(unit) = named_unit_s(layout.name(column)) {
        return Some(unit);
    }
    let name = heading(layout.name(column)).0;
    let Some(first) = layout.column(column).next().and_then(loose_value) else { return Some(1.0) };
    if first < 1e10 {
        // A small number under `date` is a spreadsheet's count of days, or a date without its separators.
        return (first >= 1e8
            || !(name.starts_with("date") || counts_days(layout, column) || packs_dates(layout, column)))
        .then_some(1.0);
    }
    // Unix times from 1995 to 2065.
    let units = [(1e-3, "milliseconds"), (1e-6, "microseconds"), (1e-9, "nanoseconds")];
    let (unit, word) = units.into_iter().find(|(unit, _)| (8e8..3e9).contains(&(first * unit)))?;
    notes.say(format!("times were taken as Unix times in {word}, from their size"));
    Some(unit)
}

/// Whether a column holds a spreadsheet's dates: days since 1900, with long fractions that are whole seconds.
fn counts_days(layout: &Layout, column: usize) -> bool {
    let off_whole = |value: f64| (value - value.round()).abs();
    let values = || layout.column(column).filter_map(loose_value);
    values().all(|days| (25_000.0..75_000.0).contains(&days) && off_whole(days * 86_400.0) < 0.05)
        && values().any(|days| off_whole(days * 1e5) > 1e-3)
}

/// Whether a column holds dates without their separators, such as 20240301.
fn packs_dates(layout: &Layout, column: usize) -> bool {
    layout.column(column).all(|cell| {
        cell.len() == 8
            && cell.parse::<jiff::civil::Date>().is_ok_and(|date| (1990..2100).contains(&date.year()))
    })
}
