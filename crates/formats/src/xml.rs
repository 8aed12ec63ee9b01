//! XML as a stream of elements with line numbers, within the limits on nesting and length.

use std::io::{self, BufRead, Read};
use std::path::Path;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};

use crate::error::{found, over_limit, quoted};
use crate::notes::Notes;
use crate::text::{Head, Text};
use crate::{InputError, limits};

/// One step through a document.
pub(crate) enum Item<'a> {
    Open(Element<'a>),
    Close(&'a str),
    /// A piece of text with its entities resolved; an element's text may come in several.
    Text(&'a str),
    Comment(&'a str),
}

/// A start tag.
pub(crate) struct Element<'a> {
    /// The name without its namespace prefix.
    pub name: &'a str,
    pub line: u64,
    attributes: Vec<(&'a str, std::borrow::Cow<'a, str>)>,
}

impl<'a> Element<'a> {
    fn new(tag: &'a BytesStart<'a>, line: u64) -> Result<Self, String> {
        const ATTRIBUTES: usize = 256;
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(malformed)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            attributes.push((attribute.key.into_inner(), value));
            if attributes.len() > ATTRIBUTES {
                return Err(over_limit(ATTRIBUTES, "attributes in a tag"));
            }
        }
        Ok(Self { name: tag.local_name().into_inner(), line, attributes })
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|(_, value)| value.trim())
    }

    pub fn require(&self, name: &str) -> Result<&str, String> {
        self.get(name).ok_or_else(|| format!("found <{}> without its `{name}` attribute", self.name))
    }
}

fn malformed(error: impl std::fmt::Display) -> String {
    let reason: String = error.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    format!("the XML is malformed: {reason}")
}

/// Whether the file is XML in which the element `root` opens.
pub(crate) fn has_root(head: &Head, root: &str) -> bool {
    let (plain, prefixed) = (format!("<{root}"), format!(":{root}"));
    head.first().starts_with('<')
        && head.lines.iter().any(|(_, text)| text.contains(&plain) || text.contains(&prefixed))
}

/// Calls `visit` with each item of a document whose root must be `root`, and places its complaint.
pub(crate) fn for_each(
    path: &Path,
    root: &str,
    mut visit: impl FnMut(Item<'_>) -> Result<(), String>,
) -> Result<Notes, InputError> {
    let feed = Feed { source: Text::open(path)?, block: String::new(), used: 0, line: 1, item_bytes: 0 };
    let mut reader = Reader::from_reader(feed);
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let (mut depth, mut rooted) = (0, false);
    loop {
        buffer.clear();
        reader.get_mut().item_bytes = 0;
        let line = reader.get_ref().line;
        let outcome = match reader.read_event_into(&mut buffer) {
            Err(quick_xml::Error::Io(error)) => Err(error.to_string()),
            Err(error) => Err(malformed(error)),
            Ok(Event::Start(tag)) => Element::new(&tag, line).and_then(|element| {
                if depth == 0 && rooted {
                    return Err(found(element.name, &format!("nothing after </{root}>")));
                }
                if depth == 0 && element.name != root {
                    return Err(found(element.name, &format!("the root element <{root}>")));
                }
                (depth, rooted) = (depth + 1, true);
                if depth > limits::NESTING {
                    return Err(over_limit(limits::NESTING, "levels of nesting"));
                }
                visit(Item::Open(element))
            }),
            Ok(Event::End(tag)) => {
                depth = depth.saturating_sub(1);
                visit(Item::Close(tag.local_name().into_inner()))
            }
            Ok(Event::Text(text)) => visit(Item::Text(&text)),
            Ok(Event::CData(text)) => visit(Item::Text(&text)),
            Ok(Event::Comment(text)) => visit(Item::Comment(&text)),
            // Entities that a document defines are never expanded: they can grow without bound.
            Ok(Event::GeneralRef(name)) => match escape::unescape(&format!("&{};", &*name)) {
                Ok(text) => visit(Item::Text(&text)),
                Err(_) => {
                    Err(format!("found the entity {}, expected one that XML predefines", quoted(&name)))
                }
            },
            Ok(Event::Eof) if !rooted => Err(format!("found no XML element, expected <{root}>")),
            Ok(Event::Eof) if depth > 0 => Err(format!("the file is cut short: it ends before </{root}>")),
            Ok(Event::Eof) => return Ok(reader.get_ref().source.notes()),
            Ok(_) => Ok(()),
        };
        outcome.map_err(|message| InputError::at(path, line, message))?;
    }
}

/// Hands text to the parser, counting lines and the length of the item being parsed.
struct Feed {
    source: Text,
    block: String,
    used: usize,
    line: u64,
    item_bytes: usize,
}

impl BufRead for Feed {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.item_bytes > limits::LINE_BYTES {
            return Err(io::Error::other(over_limit(
                limits::LINE_BYTES,
                "bytes in an XML tag, text or comment",
            )));
        }
        while self.used == self.block.len() {
            self.block.clear();
            self.used = 0;
            if !self.source.append_to(&mut self.block)? {
                break;
            }
        }
        Ok(&self.block.as_bytes()[self.used..])
    }

    fn consume(&mut self, n: usize) {
        self.line +=
            memchr::memchr_iter(b'\n', &self.block.as_bytes()[self.used..self.used + n]).count() as u64;
        self.used += n;
        self.item_bytes += n;
    }
}

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let n = self.fill_buf()?.read(buffer)?;
        self.consume(n);
        Ok(n)
    }
}
