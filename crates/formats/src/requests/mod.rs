//! Request traces: who asked for which content, and when.

mod census;
mod columns;
mod delimited;
mod ids;
mod known;
mod numbers;
mod oracle_general;
mod rows;
mod scan;
mod sizes;
mod source;

use std::borrow::Cow;
use std::path::Path;

pub(crate) use columns::{follows, has_sure_header, is_header, is_time_column};
pub use rows::Rows;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::InputError;
use crate::table::{self, Layout};
pub use crate::table::{Column, DateOrder, Decimal};
use crate::text::Head;

/// The format of a request trace.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "RequestFormat")]
pub enum Format {
    /// A table with a content column and any of time, user and size, separated by commas, semicolons,
    /// tabs, bars or spaces.
    #[serde(alias = "tsv")]
    Csv,
    /// One content id on each line.
    IdList,
    /// The UMass YouTube trace: `time server client verb video server`.
    Umass,
    /// libCacheSim's binary oracleGeneral records.
    OracleGeneral,
    /// A web server's log in the common or the combined format.
    WebLog,
    /// Squid's native access log.
    Squid,
    /// Meta's key-value cache traces, in which `op_count` repeats a row.
    MetaKv,
    /// Meta's CDN traces.
    MetaCdn,
    /// Twitter's cache traces: `time,key,key size,value size,client,operation,TTL`.
    Twitter,
    /// The MSR Cambridge block traces: `time,host,disk,type,offset,size,response time`.
    Msr,
    /// Wikipedia's CDN traces of 2019.
    Wikipedia,
    /// The traces of LRB and webcachesim: `time id size`, and any features.
    Lrb,
    /// MovieLens's ratings: `user::item::rating::time`.
    Movielens,
}

/// Which column of a table holds what. Needed only where the header does not say.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "RequestColumns")]
pub struct Columns {
    /// The time of the request: a number or a date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<Column>,
    /// Who asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user: Option<Column>,
    /// What was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content: Option<Column>,
    /// The content's size in bytes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<Column>,
}

/// Settings for what a trace does not show by itself.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// The format, in place of detection.
    pub format: Option<Format>,
    /// The columns of a table.
    pub columns: Columns,
    /// Whether the day or the month comes first in a date.
    pub date_order: Option<DateOrder>,
    /// Seconds in one unit of a numeric time: 0.001 for milliseconds.
    pub time_unit_s: Option<f64>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
}

/// One request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Row {
    /// Nanoseconds since the first request; always 0 in a trace without times.
    pub time_ns: u64,
    /// An index into [`Trace::users`]; 0 in a trace without users.
    pub user: u32,
    /// An index into [`Trace::counts`].
    pub content: u32,
}

/// A request trace that has been checked from end to end. [`Trace::rows`] gives its requests.
#[derive(Debug)]
pub struct Trace {
    /// The format in which the file was read.
    pub format: Format,
    /// The number of requests; at least 1.
    pub requests: u64,
    /// Users by first appearance in time order; empty without a user column.
    pub users: Vec<String>,
    /// Requests for each content. Contents are numbered by first appearance in time order.
    pub counts: Vec<u64>,
    /// Bytes in each content, at least 1, as its first request that knows them gives them.
    pub sizes: Option<Vec<u64>>,
    /// Whether the file gives times.
    pub timed: bool,
    /// Seconds from the first request to the last.
    pub span_s: f64,
    /// The file's own time of the first request.
    pub start_s: f64,
    /// What was skipped, merged or guessed.
    pub notes: Vec<String>,
    contents: ids::Ids,
    store: rows::Store,
}

impl Trace {
    /// The id that the file gives to a content.
    ///
    /// # Panics
    /// If `content` is not an index into [`Trace::counts`].
    pub fn content_name(&self, content: u32) -> Cow<'_, str> {
        self.contents.name(content)
    }

    /// Whether [`Trace::rows`] reads the file again instead of memory.
    pub fn is_streamed(&self) -> bool {
        matches!(self.store, rows::Store::Disk(_))
    }
}

/// A text trace in time order with more rows than this is not kept in memory.
pub const ROWS_KEPT: usize = 2_000_000;

/// Reads and checks a request trace, in the format that its content shows unless one is given.
pub fn read(path: &Path, options: &Options) -> Result<Trace, InputError> {
    scan::scan(source::Plan::new(path, options)?)
}

/// Whether the file holds binary records, and so has no lines to look at.
pub(crate) fn is_binary(path: &Path) -> Result<bool, InputError> {
    oracle_general::recognises(path)
}

/// The format of a text file that bears its marks. Plain tables and lists have none.
pub(crate) fn marked_format(head: &Head) -> Option<Format> {
    table::known::marked(known::KNOWN, head).map(|(known, _)| known.format)
}

/// The published format that the values of a `plain` table suggest.
pub(crate) fn suggested_format(head: &Head, plain: &Layout) -> Option<Format> {
    table::known::suggested(known::KNOWN, head, plain).map(|(known, _)| known.format)
}
