//! Mini-NDN: `name: …` under `[nodes]` and `[switches]`, and `a:b delay=10ms bw=100` under `[links]`.

use std::path::Path;

use hashbrown::HashMap;

use super::builder::{Builder, Reverse};
use super::{Link, Node, units};
use crate::error::{found, nearest};
use crate::text::{Head, Lines};
use crate::{InputError, number};

const SECTIONS: [&str; 3] = ["nodes", "switches", "links"];
const LINK_KEYS: [&str; 4] = ["delay", "bw", "loss", "max_queue_size"];

fn section_name(text: &str) -> Option<String> {
    Some(text.strip_prefix('[')?.split_once(']')?.0.trim().to_ascii_lowercase())
}

pub(super) fn recognises(head: &Head) -> bool {
    head.texts().filter_map(section_name).any(|name| SECTIONS.contains(&name.as_str()))
}

/// Calls `read` with each line and the name of its section.
fn for_each(
    path: &Path,
    mut read: impl FnMut(&str, &str) -> Result<(), String>,
) -> Result<crate::notes::Notes, InputError> {
    let mut section = None;
    Lines::for_each(path, |text, _| {
        let text = text.split(" ;").next().unwrap_or(text).trim_end();
        if text.starts_with(';') {
            return Ok(());
        }
        let Some(name) = section_name(text) else {
            return read(section.as_deref().ok_or_else(|| found(text, "the section [nodes]"))?, text);
        };
        match nearest(&name, SECTIONS) {
            Some(known) if known != name => {
                return Err(found(text, &format!("a section; did you mean `[{known}]`?")));
            }
            _ => section = Some(name),
        }
        Ok(())
    })
}

pub(super) fn read(path: &Path) -> Result<Builder, InputError> {
    let mut builder = Builder::new();
    // Sections come in any order, so each has a pass of its own. The first node, which produces by default, is no switch.
    let notes = for_each(path, |section, text| {
        match section {
            "nodes" => _ = read_node(&mut builder, text)?,
            "switches" | "links" => {}
            _ => builder.notes.count("lines skipped in sections other than nodes, switches and links", 1),
        }
        Ok(())
    })?;
    for_each(path, |section, text| {
        if section == "switches" {
            read_node(&mut builder, text)?.is_switch = true;
        }
        Ok(())
    })?;
    // Mini-NDN's reader puts names in lower case.
    let folded =
        (0..).zip(builder.nodes().iter()).map(|(index, node)| (node.id.to_lowercase(), index)).collect();
    for_each(
        path,
        |section, text| if section == "links" { read_link(&mut builder, &folded, text) } else { Ok(()) },
    )?;
    builder.notes.absorb(notes);
    Ok(builder)
}

fn read_node<'a>(builder: &'a mut Builder, text: &str) -> Result<&'a mut Node, String> {
    let (name, settings) = text.split_once(':').unwrap_or((text, ""));
    if name.trim().contains(char::is_whitespace)
        || settings.starts_with(|c: char| !c.is_whitespace() && c != '_')
    {
        return Err(found(text, "a node such as `a: _`; links come after `[links]`"));
    }
    let position = settings.split_whitespace().find_map(|word| {
        let mut coordinates = word.strip_prefix("position=")?.split(',').map(number::value);
        coordinates.next()?.zip(coordinates.next()?)
    });
    let node = builder.declare(name.trim())?;
    node.position = position;
    Ok(node)
}

fn read_link(builder: &mut Builder, folded: &HashMap<String, u32>, text: &str) -> Result<(), String> {
    let close_up = |text: &str, mark: &str| text.split(mark).map(str::trim).collect::<Vec<_>>().join(mark);
    let tidy = close_up(&close_up(text, "="), ":");
    let mut words = tidy.split_whitespace();
    let ends = words.next().and_then(|ends| ends.split_once(':'));
    let (a, b) = ends.ok_or_else(|| found(text, "a link such as `a:b delay=10ms`"))?;
    let node = |name: &str| {
        let known = builder.index(name).or_else(|| folded.get(&name.to_lowercase()).copied());
        known.map_or_else(|| builder.declared(name), Ok)
    };
    let mut link = Link { a: node(a)?, b: node(b)?, ..Link::default() };
    for word in words.filter(|&word| word != "_") {
        // The units are Mininet's, which hands the delay to `tc`.
        match word.split_once('=').ok_or_else(|| found(word, "a setting such as `delay=10ms`"))? {
            ("delay", value) => {
                link.delay_s = Some(units::delay_s(value, "us")?);
                builder
                    .notes
                    .count("delays without a unit, taken as microseconds", (!units::has_unit(value)).into());
            }
            ("bw", value) => link.rate_bps = Some(number::non_negative(value, "a rate in Mbit/s")? * 1e6),
            ("loss", value) => link.loss = Some(number::non_negative(value, "a loss in percent")? / 100.0),
            ("max_queue_size", value) => {
                link.queue_packets = Some(number::whole(value, "a queue size in packets")?)
            }
            (key, _) => match nearest(key, LINK_KEYS) {
                Some(known) => return Err(found(key, &format!("a link setting; did you mean `{known}`?"))),
                None => builder
                    .notes
                    .count("link settings other than delay, bw, loss and max_queue_size, ignored", 1),
            },
        }
    }
    builder.link(link, Reverse::SameLink).map(drop)
}
