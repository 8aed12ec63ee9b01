//! BRITE output: `id x y …` under `Nodes:`, and `id from to length delay bandwidth …` under `Edges:`.

use std::path::Path;

use super::Link;
use super::builder::{Builder, Reverse};
use crate::error::{found, over_limit, quoted};
use crate::text::{Head, Lines};
use crate::{InputError, limits, number};

const KINDS: [(&str, usize); 2] = [("nodes", limits::NODES), ("edges", limits::LINKS)];

pub(super) fn recognises(head: &Head) -> bool {
    head.texts().take(20).any(|text| text.starts_with("Topology:") && text.contains("Nodes"))
}

pub(super) fn read(path: &Path) -> Result<Builder, InputError> {
    let mut builder = Builder::new();
    // Kind (an index into `KINDS`), count and line of each number that a heading promises.
    let mut promised = Vec::new();
    let mut listed = [0; 2];
    let mut section = None;
    let notes = Lines::for_each(path, |text, line| {
        let kinds: &[usize] = match text.split_once(':').map(|(heading, _)| heading.trim()) {
            Some("Topology") => &[0, 1],
            Some("Nodes") => &[0],
            Some("Edges") => &[1],
            _ => &[],
        };
        let counts = text.split(|c: char| c.is_whitespace() || "(),:".contains(c));
        for (&kind, count) in
            kinds.iter().zip(counts.filter(|word| word.starts_with(|c: char| c.is_ascii_digit())))
        {
            let (what, limit) = KINDS[kind];
            let within = count.parse::<usize>().ok().filter(|&count| count <= limit);
            let count = within
                .ok_or_else(|| format!("found {} {what}, {}", quoted(count), over_limit(limit, what)))?;
            promised.push((kind, count, line));
        }
        match (kinds, section) {
            (&[kind], _) => section = Some(kind),
            ([], Some(kind)) => {
                let words: Vec<&str> = text.split_whitespace().collect();
                listed[kind] += 1;
                if kind == 0 { read_node(&mut builder, &words)? } else { read_edge(&mut builder, &words)? }
            }
            _ => {}
        }
        Ok(())
    })?;
    if let Some(&(kind, count, line)) = promised.iter().find(|&&(kind, count, _)| listed[kind] != count) {
        let message = format!(
            "found {} {}, expected the {count} that this line gives; is the file cut short?",
            listed[kind], KINDS[kind].0
        );
        return Err(InputError::at(path, line, message));
    }
    builder.notes.absorb(notes);
    Ok(builder)
}

fn read_node(builder: &mut Builder, words: &[&str]) -> Result<(), String> {
    let [id, x, y, ..] = words else { return Err(found(&words.join(" "), "a node: id x y …")) };
    let position = (number::finite(x, "an x coordinate")?, number::finite(y, "a y coordinate")?);
    builder.declare(id)?.position = Some(position);
    Ok(())
}

fn read_edge(builder: &mut Builder, words: &[&str]) -> Result<(), String> {
    let [_, from, to, _, delay, rate, ..] = words else {
        return Err(found(&words.join(" "), "an edge: id from to length delay bandwidth …"));
    };
    let mut link = Link { a: builder.declared(from)?, b: builder.declared(to)?, ..Link::default() };
    // Milliseconds and Mbit/s, as ns-3's BRITE helper also reads them. A delay of -1 stands for none.
    link.rate_bps = Some(number::non_negative(rate, "a bandwidth in Mbit/s")? * 1e6);
    if number::value(delay) == Some(-1.0) {
        builder.notes.count("links with a delay of -1, taken as not given", 1);
    } else {
        link.delay_s = Some(number::non_negative(delay, "a delay in milliseconds")? / 1e3);
    }
    builder
        .link(link, if words.last() == Some(&"U") { Reverse::Parallel } else { Reverse::SameLink })
        .map(drop)
}
