//! ccnSim's networks, in OMNeT++'s NED: `node[0].face++ <--> { delay = 1ms; } <--> node[1].face++;`

mod tokens;

use std::collections::BTreeSet;
use std::path::Path;

use hashbrown::HashMap;
use tokens::{Cursor, tokens};

use super::builder::{Builder, Reverse};
use super::{Link, units};
use crate::error::{found, over_limit, quoted};
use crate::text::{Head, read_to_string};
use crate::{InputError, limits};

pub(super) fn recognises(head: &Head) -> bool {
    let opens_network = |text: &str| text.split_whitespace().next() == Some("network");
    head.texts().any(opens_network)
        && head.texts().any(|text| text.contains("<-->") || text.starts_with("connections"))
}

/// A module's name, and its index if it is one of several.
type End<'a> = (&'a str, Option<i64>);

struct Reader<'a> {
    cursor: Cursor<'a>,
    builder: Builder,
    /// The values of each type of channel.
    channels: HashMap<&'a str, Link>,
    connections: Vec<([End<'a>; 2], Link, u64)>,
    /// How many more tokens the loops may repeat.
    allowance: u64,
}

pub(super) fn read(path: &Path) -> Result<Builder, InputError> {
    let decoded = read_to_string(path)?;
    let tokens = tokens(&decoded.text, path)?;
    let mut reader = Reader {
        cursor: Cursor { path, tokens: &tokens, place: 0, values: HashMap::new() },
        builder: Builder::new(),
        channels: HashMap::new(),
        connections: Vec::new(),
        allowance: limits::NED_TOKENS,
    };
    decoded.notes.iter().for_each(|note| reader.builder.notes.say(note));
    reader.read_declarations()?;
    reader.cursor.skip("allowunconnected");
    reader.cursor.expect(":")?;
    reader.read_connections(0)?;
    if tokens.iter().skip(reader.cursor.place).any(|token| token.text == "connections") {
        return Err(reader.cursor.error("found the connections of a second module, expected one network"));
    }
    reader.finish()
}

impl<'a> Reader<'a> {
    /// Reads up to the connections: the types of channel, and the parameters that are whole numbers.
    fn read_declarations(&mut self) -> Result<(), InputError> {
        let mut before = "";
        loop {
            let word = self.cursor.take();
            match word {
                "" => return Err(self.cursor.error("found no `connections`, expected a network of ccnSim")),
                "connections" => return Ok(()),
                "channel" => {
                    let name = self.cursor.take();
                    self.cursor.skip("extends");
                    let link = self.read_channel()?;
                    self.channels.insert(name, link);
                }
                "node_repos" | "node_clients" => {
                    self.builder.notes.say("`node_repos` and `node_clients` are not read; set `catalog.producers` and `workload.consumers`");
                }
                _ if before != "." && self.cursor.skip("=") => {
                    if let (Ok(value), ";") = (self.cursor.expression(), self.cursor.peek(0)) {
                        self.cursor.values.entry(word).or_insert(value);
                    }
                }
                _ => {}
            }
            before = word;
        }
    }

    /// Reads a type's name, or settings in braces, or both.
    fn read_channel(&mut self) -> Result<Link, InputError> {
        let mut link = Link::default();
        if self.cursor.peek(0) != "{" {
            let mut name = self.cursor.take();
            while self.cursor.skip(".") {
                name = self.cursor.take();
            }
            match self.channels.get(name) {
                Some(declared) => link = declared.clone(),
                None if matches!(name, "IdealChannel" | "DelayChannel" | "DatarateChannel") => {}
                None => self.builder.notes.say(format!(
                    "the channel {} is defined elsewhere, so its delay and rate are not known",
                    quoted(name)
                )),
            }
        }
        if self.cursor.skip("{") {
            while !self.cursor.skip("}") {
                self.read_setting(&mut link)?;
            }
        }
        Ok(link)
    }

    fn read_setting(&mut self, link: &mut Link) -> Result<(), InputError> {
        let name = self.cursor.take();
        if name.is_empty() {
            return Err(self.cursor.error("the file is cut short: it ends before its last `}`"));
        }
        if !matches!(name, "delay" | "datarate" | "per") || !self.cursor.skip("=") {
            return Ok(());
        }
        let mut words = Vec::new();
        while !matches!(self.cursor.peek(0), ";" | "}" | "") {
            words.push(self.cursor.take());
        }
        let value = words.concat();
        let value =
            value.strip_prefix("default(").and_then(|inside| inside.strip_suffix(')')).unwrap_or(&value);
        let set = match name {
            "delay" => units::delay_s(value, "s").map(|delay| link.delay_s = Some(delay)),
            // A rate of 0 says that sending takes no time, which leaves it to the scenario.
            "datarate" => {
                units::rate_bps(value).map(|rate| link.rate_bps = Some(rate).filter(|&rate| rate > 0.0))
            }
            _ => crate::number::non_negative(value, "a packet error rate").map(|loss| link.loss = Some(loss)),
        };
        set.map_err(|message| self.cursor.error(message))
    }

    /// Reads connections and groups of them, up to and with the `}` that ends them.
    fn read_connections(&mut self, depth: usize) -> Result<(), InputError> {
        if depth >= limits::NESTING {
            return Err(self.cursor.error(over_limit(limits::NESTING, "levels of nesting")));
        }
        while !self.cursor.skip("}") {
            match self.cursor.peek(0) {
                "" => return Err(self.cursor.error("the file is cut short: it ends before its last `}`")),
                ";" => drop(self.cursor.take()),
                "for" | "if" => self.read_group(depth + 1)?,
                _ => self.read_connection()?,
            }
        }
        Ok(())
    }

    /// Reads `for i = 0..n-1`, `if i > 0` or several of those, and then their block as often as they say.
    fn read_group(&mut self, depth: usize) -> Result<(), InputError> {
        if depth >= limits::NESTING {
            return Err(self.cursor.error(over_limit(limits::NESTING, "levels of nesting")));
        }
        let (counter, range) = if self.cursor.skip("if") {
            ("", 1..=i64::from(self.cursor.expression()? != 0))
        } else {
            self.cursor.expect("for")?;
            let counter = self.cursor.take();
            self.cursor.expect("=")?;
            let first = self.cursor.expression()?;
            self.cursor.expect("..")?;
            (counter, first..=self.cursor.expression()?)
        };
        let body = self.cursor.place;
        while !matches!(self.cursor.take(), "{" | "") {}
        self.cursor.skip_block()?;
        let end = std::mem::replace(&mut self.cursor.place, body);
        let turns = (i128::from(*range.end()) - i128::from(*range.start()) + 1).max(0);
        let left = i128::from(self.allowance) - turns.max(1).saturating_mul((end - body) as i128);
        self.allowance = u64::try_from(left).map_err(|_| {
            self.cursor.error(over_limit(limits::NED_TOKENS, "words and signs repeated by loops"))
        })?;
        for value in range {
            self.cursor.place = body;
            self.cursor.values.insert(counter, value);
            if self.cursor.skip(",") {
                self.read_group(depth + 1)?;
            } else {
                self.cursor.expect("{")?;
                self.read_connections(depth)?;
            }
        }
        self.cursor.place = end;
        Ok(())
    }

    fn read_connection(&mut self) -> Result<(), InputError> {
        let line = self.cursor.tokens[self.cursor.place].line;
        let (a, a_gate) = self.read_gate()?;
        self.cursor.expect("<-->")?;
        // A gate's module is followed by an index, or by a point and the gate's name and then no further arrow.
        let statement = self.cursor.tokens.iter().skip(self.cursor.place).map(|token| token.text);
        let has_channel =
            statement.take_while(|text| !matches!(*text, ";" | "}")).any(|text| matches!(text, "{" | "<-->"));
        let mut link = Link::default();
        if has_channel {
            link = self.read_channel()?;
            self.cursor.expect("<-->")?;
        }
        let (b, b_gate) = self.read_gate()?;
        let is_made = !self.cursor.skip("if") || self.cursor.expression()? != 0;
        self.cursor.expect(";")?;
        match (is_made, [a_gate, b_gate]) {
            (false, _) => {}
            (true, ["face", "face"]) => self.connections.push(([a, b], link, line)),
            _ => self.builder.notes.count("connections that are not between two faces, skipped", 1),
        }
        Ok(())
    }

    /// Reads `node[3].face++`, and gives the module and the gate's name.
    fn read_gate(&mut self) -> Result<(End<'a>, &'a str), InputError> {
        let module = self.cursor.peek(0);
        if !module.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(self.cursor.error(found(module, "a gate such as `node[0].face++`")));
        }
        self.cursor.take();
        let index = self.read_index()?;
        self.cursor.expect(".")?;
        let gate = self.cursor.take();
        if !self.cursor.skip("++") {
            self.read_index()?;
        }
        Ok(((module, index), gate))
    }

    fn read_index(&mut self) -> Result<Option<i64>, InputError> {
        if !self.cursor.skip("[") {
            return Ok(None);
        }
        let index = self.cursor.expression()?;
        if index < 0 {
            return Err(self.cursor.error(format!("found the index {index}, expected 0 or more")));
        }
        self.cursor.expect("]").map(|()| Some(index))
    }

    /// Nodes are named by their index, as ccnSim's settings name them, unless there are several kinds of module.
    fn finish(self) -> Result<Builder, InputError> {
        let Self { cursor, mut builder, connections, .. } = self;
        let ends: BTreeSet<End> = connections.iter().flat_map(|(ends, ..)| *ends).collect();
        let Some(&(kind, _)) = ends.first() else {
            return Err(InputError::new(
                cursor.path,
                "found no connection between two `face` gates, expected a network of ccnSim",
            ));
        };
        let is_one_kind = ends.iter().all(|(module, _)| *module == kind);
        let name = |(module, index): End| match index {
            Some(index) if is_one_kind => index.to_string(),
            Some(index) => format!("{module}[{index}]"),
            None => module.to_owned(),
        };
        for &end in &ends {
            builder.mention(&name(end)).map_err(|message| InputError::new(cursor.path, message))?;
        }
        let declared = cursor.values.get("n").and_then(|&nodes| u64::try_from(nodes).ok()).unwrap_or(0);
        if declared > limits::NODES as u64 {
            return Err(InputError::new(cursor.path, over_limit(limits::NODES, "nodes")));
        }
        builder
            .notes
            .count("nodes without a connection, left out", declared.saturating_sub(ends.len() as u64));
        for ([a, b], link, line) in connections {
            let link = Link {
                a: builder.index(&name(a)).unwrap_or(0),
                b: builder.index(&name(b)).unwrap_or(0),
                ..link
            };
            builder
                .link(link, Reverse::Parallel)
                .map_err(|message| InputError::at(cursor.path, line, message))?;
        }
        Ok(builder)
    }
}
