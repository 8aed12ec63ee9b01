//! The flags that say how to read a file which does not show it by itself.

use cachewave_formats::requests::{self, DateOrder, Decimal, Format};
use cachewave_params::{Duration, from_value};
use cachewave_runner::Error;
use cachewave_scenario::setting_value;
use clap::Args;
use serde::de::DeserializeOwned;

#[derive(Args)]
pub struct TraceOptions {
    /// Which column is which, as in a scenario: '{ content = "url", time = 2 }'
    #[arg(long, value_name = "TABLE")]
    pub columns: Option<String>,
    /// The order of day and month, as in a scenario
    #[arg(long, value_name = "ORDER")]
    date_order: Option<String>,
    /// The decimal mark, as in a scenario
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
    /// The length of one unit of a request trace's times, as in a scenario
    #[arg(long, value_name = "DURATION")]
    time_unit: Option<String>,
}

/// The value of `--flag`, which is written as in a scenario.
pub fn option<T: DeserializeOwned>(flag: &str, given: Option<&String>) -> Result<Option<T>, Error> {
    let read = |text: &String| {
        from_value(&setting_value(text)).map_err(|problem| Error::BadInput(format!("--{flag}: {problem}")))
    };
    given.map(read).transpose()
}

impl TraceOptions {
    pub fn notation(&self) -> Result<(Option<DateOrder>, Option<Decimal>), Error> {
        Ok((option("date-order", self.date_order.as_ref())?, option("decimal", self.decimal.as_ref())?))
    }

    pub fn for_requests(&self, format: Option<Format>) -> Result<requests::Options, Error> {
        let (date_order, decimal) = self.notation()?;
        Ok(requests::Options {
            format,
            columns: option("columns", self.columns.as_ref())?.unwrap_or_default(),
            date_order,
            decimal,
            time_unit_s: option("time-unit", self.time_unit.as_ref())?.map(Duration::secs),
        })
    }
}
