//! ndnSIM's annotated topology: `name comment y x` under `router`, then
//! `from to rate cost delay queue loss` under `link`. Later columns may be left out.

use std::path::Path;

use super::builder::{Builder, Reverse};
use super::{Discipline, Link, units};
use crate::error::{found, suggestion};
use crate::text::{Head, Lines};
use crate::{InputError, number};

#[derive(PartialEq)]
enum Section {
    Preamble,
    Routers,
    Links,
}

pub(super) fn recognises(head: &Head) -> bool {
    let has = |keyword| head.texts().any(|text| text.eq_ignore_ascii_case(keyword));
    // One word a line is a list of ids, even if `link` is among them.
    head.first() == "router"
        || ((has("router") || has("link")) && head.mostly(|text| text.contains([' ', '\t'])))
}

pub(super) fn read(path: &Path) -> Result<Builder, InputError> {
    let mut builder = Builder::new();
    let mut section = Section::Preamble;
    let mut previous = Link::default();
    let mut preamble = None;
    let notes = Lines::for_each(path, |text, line| {
        let words: Vec<&str> = text.split_whitespace().collect();
        match section {
            Section::Preamble if text.eq_ignore_ascii_case("router") => section = Section::Routers,
            Section::Preamble => {
                preamble.get_or_insert_with(|| (line, text.to_owned()));
                builder.notes.count("lines skipped above the `router` section", 1);
            }
            Section::Routers if text.eq_ignore_ascii_case("link") => section = Section::Links,
            Section::Routers => read_router(&mut builder, &words)?,
            Section::Links => read_link(&mut builder, &words, &mut previous)?,
        }
        Ok(())
    })?;
    if section != Section::Links {
        return Err(match preamble.filter(|_| section == Section::Preamble) {
            Some((line, text)) => {
                InputError::at(path, line, found(&text, "the line `router`") + &suggestion(&text, ["router"]))
            }
            None => {
                InputError::new(path, "found no `link` section after the routers; is the file cut short?")
            }
        });
    }
    builder.notes.absorb(notes);
    Ok(builder)
}

fn read_router(builder: &mut Builder, words: &[&str]) -> Result<(), String> {
    // The comment may be of several words, such as a city's name.
    let is_comment = |word: &&&str| word.starts_with(char::is_alphabetic) && word.parse::<f64>().is_err();
    let more_words = words.iter().skip(2).take_while(is_comment).count();
    let coordinate = |column: usize| {
        let value =
            words.get(column + more_words).map(|word| number::finite(word, "a coordinate")).transpose();
        value.map_err(|message| message + " in `name comment y x`; links come after the line `link`")
    };
    let (y, x) = (coordinate(2)?, coordinate(3)?);
    // ndnSIM takes zeros as no position.
    builder.declare(words[0])?.position = x.zip(y).filter(|&position| position != (0.0, 0.0));
    Ok(())
}

fn read_link(builder: &mut Builder, words: &[&str], previous: &mut Link) -> Result<(), String> {
    if !(2..=7).contains(&words.len()) {
        return Err(found(&words.join(" "), "2 to 7 columns: from to rate cost delay queue loss"));
    }
    // ndnSIM configures all links through one helper, which keeps its last delay and queue.
    let mut link = Link {
        a: builder.declared(words[0])?,
        b: builder.declared(words[1])?,
        rate_bps: words.get(2).map(|word| units::rate_bps(word)).transpose()?,
        cost: words.get(3).map(|word| number::non_negative(word, "a routing cost")).transpose()?,
        loss: words.get(6).map(|word| loss(word)).transpose()?,
        ..previous.clone()
    };
    if let Some(delay) = words.get(4) {
        link.delay_s = Some(units::delay_s(delay, "s")?);
        builder.notes.count("delays without a unit, taken as seconds", (!units::has_unit(delay)).into());
    }
    if let Some(word) = words.get(5) {
        (link.queue_packets, link.queue_bytes) = queue(word)?;
        link.discipline = discipline(word)?;
        let other_class =
            word.contains("::") && !word.starts_with("ns3::DropTailQueue") && link.discipline.is_none();
        builder.notes.count("queues of another class, simulated as drop-tail", other_class.into());
    }
    if builder.link(link.clone(), Reverse::SameLink)? {
        let bare_rate = words.get(2).is_some_and(|word| !units::has_unit(word));
        let has_queue = link.queue_packets.or(link.queue_bytes).is_some();
        builder.notes.count("rates without a unit, taken as bit/s", bare_rate.into());
        builder.notes.count(
            "links without a delay, given the previous link's",
            (words.len() < 5 && link.delay_s.is_some()).into(),
        );
        builder
            .notes
            .count("links without a queue, given the previous link's", (words.len() < 6 && has_queue).into());
        *previous = link;
    }
    Ok(())
}

/// The value of one attribute in `ns3::Class,Name=value,…`.
fn attribute<'a>(object: &'a str, name: &str) -> Option<&'a str> {
    object
        .split(',')
        .skip(1)
        .filter_map(|pair| pair.split_once('='))
        .find(|(key, _)| *key == name)
        .map(|(_, value)| value)
}

/// A queue's limit in packets or in bytes, from a size or from a class with attributes.
fn queue(word: &str) -> Result<(Option<u64>, Option<u64>), String> {
    if !word.contains("::") {
        return queue_size(word, false);
    }
    let in_bytes = attribute(word, "Mode").map(|mode| mode.to_ascii_uppercase().contains("BYTES"));
    let (packets, bytes) = (attribute(word, "MaxPackets"), attribute(word, "MaxBytes"));
    match (attribute(word, "MaxSize").or(attribute(word, "QueueLimit")), packets, bytes) {
        (Some(size), _, _) => queue_size(size, in_bytes == Some(true)),
        (_, _, Some(size)) if in_bytes.unwrap_or(packets.is_none()) => queue_size(size, true),
        (_, Some(size), _) if in_bytes != Some(true) => queue_size(size, false),
        _ => Ok((None, None)),
    }
}

/// The discipline of a RED or CoDel queue class.
fn discipline(word: &str) -> Result<Option<Discipline>, String> {
    let amount = |name: &str| attribute(word, name).map(|text| number::non_negative(text, name)).transpose();
    let seconds = |name: &str| attribute(word, name).map(|text| units::delay_s(text, "s")).transpose();
    if word.starts_with("ns3::CoDelQueue") {
        return Ok(Some(Discipline::Codel {
            target_s: seconds("Target")?,
            interval_s: seconds("Interval")?,
        }));
    }
    if !word.starts_with("ns3::RedQueue") {
        return Ok(None);
    }
    // The thresholds have the unit of the queue's limit, and ns-3 takes a packet to have 500 bytes.
    let mean_bytes = amount("MeanPktSize")?;
    let in_bytes =
        queue(word)?.1.is_some() || attribute(word, "Mode").is_some_and(|mode| mode.contains("BYTES"));
    let packets =
        |threshold: f64| if in_bytes { threshold / mean_bytes.unwrap_or(500.0).max(1.0) } else { threshold };
    Ok(Some(Discipline::Red {
        min_threshold: amount("MinTh")?.map(packets),
        max_threshold: amount("MaxTh")?.map(packets),
        max_probability: amount("LInterm")?.map(|inverse| inverse.max(1.0).recip()),
        weight: amount("QW")?.map(|weight| weight.min(1.0)),
        mean_bytes,
    }))
}

fn queue_size(text: &str, bare_is_bytes: bool) -> Result<(Option<u64>, Option<u64>), String> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let (scale, bytes) = match &text[digits.len()..] {
        "" => (Some(1), bare_is_bytes),
        "p" => (Some(1), false),
        "B" => (Some(1), true),
        "kB" | "KB" => (Some(1000), true),
        "KiB" => (Some(1 << 10), true),
        "MB" => (Some(1_000_000), true),
        "MiB" => (Some(1 << 20), true),
        _ => (None, false),
    };
    let size = digits.parse::<u64>().ok().zip(scale).and_then(|(count, scale)| count.checked_mul(scale));
    let size =
        size.ok_or_else(|| found(text, "a queue size such as 100, 100p or 64KB, or an ns-3 queue class"))?;
    Ok(if bytes { (None, Some(size)) } else { (Some(size), None) })
}

/// The probability of losing a packet. Other models are refused, since leaving one out would change the results.
fn loss(word: &str) -> Result<f64, String> {
    const EXPECTED: &str = "a loss per packet: ns3::RateErrorModel,ErrorUnit=ERROR_UNIT_PACKET,ErrorRate=…";
    if number::value(word).is_some() {
        return number::non_negative(word, "a loss probability");
    }
    let rate = attribute(word, "ErrorRate").filter(|_| word.starts_with("ns3::RateErrorModel,"));
    let rate = number::non_negative(rate.ok_or_else(|| found(word, EXPECTED))?, "an error rate")?;
    match attribute(word, "ErrorUnit") {
        _ if matches!(attribute(word, "IsEnabled"), Some("false" | "0")) => Ok(0.0),
        Some("ERROR_UNIT_PACKET" | "EU_PKT") => Ok(rate),
        _ if rate == 0.0 => Ok(0.0),
        _ => Err(format!("found an error rate per byte (ns-3's default) or per bit, expected {EXPECTED}")),
    }
}
