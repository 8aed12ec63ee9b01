//! Rocketfuel's `latencies.intra` and `weights.intra`: `router router value`, once in each direction.

use std::path::Path;

use super::builder::{Builder, Reverse};
use super::{Format, Link};
use crate::error::found;
use crate::text::{Head, Lines};
use crate::{InputError, number};

/// The two files have the same shape, so only the name tells a delay from a cost.
pub(super) fn recognise(head: &Head) -> Result<Option<Format>, InputError> {
    let name = head.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    // Routers are named for their place and numbered: `San+Jose,+CA4062`.
    let is_router = |word: &str| word.contains(",+") && word.ends_with(|c: char| c.is_ascii_digit());
    let shaped = |test: &dyn Fn(&str) -> bool| {
        head.mostly(
            |text| matches!(text.split_whitespace().collect::<Vec<_>>()[..], [a, b, _] if test(a) || test(b)),
        )
    };
    if !(shaped(&is_router) || (name.contains(".intra") && shaped(&|_| true))) {
        return Ok(None);
    }
    match (name.contains("latenc"), name.contains("weight")) {
        (true, false) => Ok(Some(Format::RocketfuelLatencies)),
        (false, true) => Ok(Some(Format::RocketfuelWeights)),
        _ => Err(head.error(
            "the third column of this Rocketfuel file may be a latency or a weight, and the file's name does not \
             tell which; `format` decides (\"rocketfuel-latencies\" or \"rocketfuel-weights\")",
        )),
    }
}

pub(super) fn read(path: &Path, format: Format) -> Result<Builder, InputError> {
    let mut builder = Builder::new();
    let notes = Lines::for_each(path, |text, _| {
        let [a, b, value] = text.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(found(text, "two routers and a number"));
        };
        let mut link = Link { a: builder.mention(a)?, b: builder.mention(b)?, ..Link::default() };
        if format == Format::RocketfuelLatencies {
            link.delay_s = Some(number::non_negative(value, "a latency in milliseconds")? / 1e3);
        } else {
            link.cost = Some(number::non_negative(value, "a weight")?);
        }
        builder.link(link, Reverse::SameLink).map(drop)
    })?;
    builder.notes.absorb(notes);
    Ok(builder)
}
