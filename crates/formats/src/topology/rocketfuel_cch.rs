//! Rocketfuel router maps: `id @place … -> <neighbour> … {-external} … =name rN` for each router.

use std::path::Path;

use super::Link;
use super::builder::{Builder, Reverse};
use crate::error::{found, over_limit};
use crate::text::{Head, Lines};
use crate::{InputError, limits, number};

const EXPECTED: &str = "a whole router line: `id @place (n) -> <neighbour> … =name rN`";

pub(super) fn recognises(head: &Head) -> bool {
    head.mostly(|text| {
        let mut words = text.split_whitespace();
        let (id, next) =
            (words.next().and_then(|id| id.parse::<i64>().ok()), words.next().unwrap_or_default());
        id.is_some_and(|id| {
            if id < 0 { next.starts_with('=') } else { next.starts_with('@') && text.contains("->") }
        })
    })
}

pub(super) fn read(path: &Path) -> Result<Builder, InputError> {
    let mut builder = Builder::new();
    // Router, neighbour's id and line: a neighbour may be described further down.
    let mut neighbours: Vec<(u32, u64, u64)> = Vec::new();
    let notes = Lines::for_each(path, |text, line| {
        let words: Vec<&str> = text.split_whitespace().collect();
        if words[0].parse::<i64>().is_ok_and(|id| id < 0) {
            builder.notes.count("external routers left out", 1);
            return Ok(());
        }
        let id = number::whole(words[0], "a router's id")?.to_string();
        let arrow = words.iter().position(|&word| word == "->").ok_or_else(|| found(text, EXPECTED))?;
        let name = words[arrow..]
            .iter()
            .position(|word| word.starts_with('='))
            .ok_or_else(|| found(text, EXPECTED))?;
        // `T` and `?` stand for places that are not known.
        let place = words[1].strip_prefix('@').filter(|place| !matches!(*place, "" | "T" | "?"));
        builder.declare(&id)?.label = place.map(|place| place.replace('+', " "));
        let router = builder.declared(&id)?;
        for word in &words[arrow + 1..arrow + name] {
            if word.starts_with('{') && word.ends_with('}') {
                builder.notes.count("links to external routers left out", 1);
                continue;
            }
            let id =
                word.strip_prefix('<').and_then(|word| word.strip_suffix('>')).and_then(|id| id.parse().ok());
            neighbours.push((
                router,
                id.ok_or_else(|| found(word, "a neighbour such as <12> or {-34}"))?,
                line,
            ));
        }
        if neighbours.len() > limits::LINKS { Err(over_limit(limits::LINKS, "links")) } else { Ok(()) }
    })?;
    for (a, id, line) in neighbours {
        let b = builder.index(&id.to_string()).ok_or_else(|| {
            InputError::at(
                path,
                line,
                format!("found the neighbour <{id}>, which has no line of its own; the file seems cut short"),
            )
        })?;
        builder
            .link(Link { a, b, ..Link::default() }, Reverse::SameLink)
            .map_err(|message| InputError::at(path, line, message))?;
    }
    builder.notes.absorb(notes);
    Ok(builder)
}
