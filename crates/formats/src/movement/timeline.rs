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

/// The time that becomes the run's zero. `stamped` says that the times were dates or Unix times.
pub(super) fn zero(earliest_s: f64, stamped: bool) -> f64 {
    if stamped || !(0.0..EPOCH_S).contains(&earliest_s) { earliest_s } else { 0.0 }
}

/// The times and numbers of a table.
pub(super) struct Timeline {
    clock: Clock,
    pub numbers: Numbers,
    /// Taken off dates and Unix times while they are still exact, so that their fractions survive.
    base_ns: Option<i128>,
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
        Ok(Self { clock: Clock::new(layout, times, settings, notes)?, numbers, base_ns: None })
    }

    pub fn seconds(&mut self, row: &Table, column: usize) -> Result<f64, String> {
        let ns = self.clock.read(row, column, &mut self.numbers)?;
        let stamped = self.clock.is_dated() || ns >= EPOCH_S as i128 * NS_PER_S;
        let base = *self.base_ns.get_or_insert_with(|| if stamped { ns - ns % NS_PER_S } else { 0 });
        within_limit(i64::try_from(ns - base).map_or(f64::INFINITY, |ns| {
            // Apart, so that whole seconds stay exact however many there are.
            if ns.unsigned_abs() < 1 << 53 {
                ns as f64 / 1e9
            } else {
                (ns / 1_000_000_000) as f64 + (ns % 1_000_000_000) as f64 / 1e9
            }
        }))
    }

    /// What [`seconds`](Self::seconds) takes off.
    pub fn base_s(&self) -> f64 {
        (self.base_ns.unwrap_or(0) / NS_PER_S) as f64
    }

    /// Whether the times were dates or Unix times.
    pub fn is_stamped(&self) -> bool {
        self.clock.is_dated() || self.base_ns.is_some_and(|base| base != 0)
    }
}
