//! Turns a file's times into seconds from the run's zero.

use super::Options;
use crate::error::over_limit;
use crate::notes::Notes;
use crate::table::{Clock, ClockOptions, Layout, NS_PER_S, Numbers, Table};
use crate::{InputError, limits, number};

/// A trace that begins this late counts from 1970: no simulation idles for three years first.
const EPOCH_S: f64 = 1e8;

/// A time as a simulator writes it.
pub(super) fn simulated(text: &str) -> Result<f64, String> {
    within_limit(number::non_negative(text, "a time in seconds")?)
}

pub(super) fn within_limit(seconds: f64) -> Result<f64, String> {
    if seconds.abs() <= limits::SPAN_S {
        Ok(seconds)
    } else {
        Err(over_limit(limits::SPAN_S, "seconds (100 years) in a trace"))
    }
}

/// What is taken off a file's times as they are read. Dates and Unix times lose it while they are still
/// exact, so that their fractions survive. The files of a folder share one.
#[derive(Default)]
pub(super) struct Origin {
    base_ns: Option<i128>,
    /// Whether the times were dates or Unix times.
    is_stamped: bool,
}

impl Origin {
    /// For times from which the reader has taken `base_s` itself.
    pub fn at(base_s: f64) -> Self {
        Self { base_ns: Some((base_s * 1e9).round() as i128), is_stamped: false }
    }

    pub fn seconds_of_date(&mut self, ns: i128) -> Result<f64, String> {
        self.is_stamped = true;
        self.seconds(ns)
    }

    fn seconds(&mut self, ns: i128) -> Result<f64, String> {
        self.is_stamped |= self.base_ns.is_none() && ns >= EPOCH_S as i128 * NS_PER_S;
        let base = *self.base_ns.get_or_insert(if self.is_stamped { ns - ns % NS_PER_S } else { 0 });
        within_limit(i64::try_from(ns - base).map_or(f64::INFINITY, seconds_in))
    }

    /// What else must be taken off to count from the run's zero, and the file's own time at that zero.
    pub fn zero(&self, earliest_s: f64) -> (f64, f64) {
        let rest_s = if self.is_stamped || !(0.0..EPOCH_S).contains(&earliest_s) { earliest_s } else { 0.0 };
        let base_ns = self.base_ns.unwrap_or(0);
        (rest_s, (base_ns / NS_PER_S) as f64 + (base_ns % NS_PER_S) as f64 / 1e9 + rest_s)
    }
}

/// Whole seconds stay exact however many there are.
fn seconds_in(ns: i64) -> f64 {
    if ns.unsigned_abs() < 1 << 53 {
        ns as f64 / 1e9
    } else {
        (ns / 1_000_000_000) as f64 + (ns % 1_000_000_000) as f64 / 1e9
    }
}

/// The times and numbers of a table.
pub(super) struct Timeline {
    clock: Clock,
    pub numbers: Numbers,
}

impl Timeline {
    /// `times` and `values` are the columns of times and of other numbers.
    pub fn new(
        layout: &Layout,
        times: &[usize],
        values: &[usize],
        options: &Options,
        notes: &mut Notes,
    ) -> Result<Self, InputError> {
        let numbers = Numbers::new(layout, &[times, values].concat(), options.decimal)?;
        let settings = ClockOptions { date_order: options.date_order, ..ClockOptions::default() };
        Ok(Self { clock: Clock::new(layout, times, settings, notes)?, numbers })
    }

    pub fn seconds(&mut self, row: &Table, column: usize, origin: &mut Origin) -> Result<f64, String> {
        let ns = self.clock.read(row, column, &mut self.numbers)?;
        if self.clock.is_dated() { origin.seconds_of_date(ns) } else { origin.seconds(ns) }
    }

    /// The seconds in one unit of the times.
    pub fn unit_s(&self) -> f64 {
        self.clock.unit_s()
    }
}
