//! The UMass YouTube trace: `time server client verb video server`, a table with fixed columns.

use super::delimited::Plan;
use super::{Format, Options};
use crate::notes::Notes;
use crate::table::{Layout, Separator};
use crate::text::Head;
use crate::{InputError, number};

pub(super) fn recognises(head: &Head) -> bool {
    head.mostly(|text| {
        matches!(text.split_whitespace().collect::<Vec<_>>()[..], [time, server, _, verb, _, _]
            if number::value(time).is_some()
                && (verb == "GETVIDEO" || verb == "LLNWD" || (server.parse::<std::net::Ipv4Addr>().is_ok() && verb.starts_with("GETV"))))
    })
}

pub(super) fn plan(head: &Head, options: &Options) -> Result<Plan, InputError> {
    let mut layout = Layout::with_separator(head, Separator::Blanks, |_| false);
    layout.width = 6;
    Plan::with_columns(Format::Umass, layout, [Some(0), Some(2), Some(4), None], options, Notes::default())
}

/// The id of a video without the query, such as `&start=30`, that may follow it.
pub(super) fn video(cell: &str) -> &str {
    cell.split_once('&').map(|(id, _)| id).filter(|id| !id.is_empty()).unwrap_or(cell)
}
