//! GML: keys followed by a number, a string, or a list of more keys in square brackets.

use std::path::Path;

use super::attributes::{EdgeAttributes, Graph, NodeAttributes};
use super::builder::Builder;
use crate::error::{found, nearest, over_limit};
use crate::text::{Head, Text};
use crate::{InputError, limits};

pub(super) fn recognises(head: &Head) -> bool {
    let mut words = head.texts().take(20).flat_map(str::split_whitespace).take(200).peekable();
    while let Some(word) = words.next() {
        if word.starts_with("graph[")
            || (word == "graph" && words.peek().is_some_and(|next| next.starts_with('[')))
        {
            return true;
        }
    }
    false
}

pub(super) fn read(path: &Path) -> Result<Builder, InputError> {
    let mut tokens = Tokens {
        source: Text::open(path)?,
        block: String::new(),
        used: 0,
        line: 1,
        depth: 0,
        is_from_gephi: false,
    };
    let mut graph = Graph::new();
    read_file(&mut tokens, &mut graph).map_err(|message| InputError::at(path, tokens.line, message))?;
    graph.builder.notes.absorb(tokens.source.notes());
    graph.finish(path)
}

fn read_file(tokens: &mut Tokens, graph: &mut Graph) -> Result<(), String> {
    let mut seen = false;
    while let Some((key, value)) = tokens.pair()? {
        match (key.as_str(), value) {
            ("graph", None) if seen => return Err("found a second graph, expected one".to_owned()),
            ("graph", None) => {
                seen = true;
                read_graph(tokens, graph)?;
            }
            ("node" | "edge", None) => {
                return Err(found(&key, "it inside `graph [ … ]`; is there a `]` too many?"));
            }
            (_, None) => tokens.skip_list()?,
            _ => {}
        }
    }
    Ok(())
}

fn read_graph(tokens: &mut Tokens, graph: &mut Graph) -> Result<(), String> {
    while let Some((key, value)) = tokens.pair()? {
        match (key.as_str(), value) {
            ("node", None) => read_node(tokens, graph)?,
            ("edge", None) => read_edge(tokens, graph)?,
            ("directed", Some(value)) => graph.directed = value == "1",
            (_, Some(_)) => {}
            (other, None) => {
                if let Some(known) = nearest(other, ["node", "edge"]) {
                    return Err(found(other, &format!("a node or an edge; did you mean `{known}`?")));
                }
                tokens.skip_list()?;
            }
        }
    }
    Ok(())
}

fn read_node(tokens: &mut Tokens, graph: &mut Graph) -> Result<(), String> {
    let (mut id, mut attributes) = (None, NodeAttributes::default());
    while let Some((key, value)) = tokens.pair()? {
        match (key.as_str(), value) {
            ("id", Some(value)) => id = id.or(Some(value)),
            (_, Some(value)) => attributes.set(&key, &value)?,
            ("graphics", None) => {
                while let Some((key, value)) = tokens.pair()? {
                    match value {
                        Some(value) if key == "x" || key == "y" => attributes.set(&key, &value)?,
                        Some(_) => {}
                        None => tokens.skip_list()?,
                    }
                }
            }
            (_, None) => tokens.skip_list()?,
        }
    }
    graph.node(&id.ok_or("found a node without an `id`")?, attributes)
}

fn read_edge(tokens: &mut Tokens, graph: &mut Graph) -> Result<(), String> {
    let line = tokens.line;
    let (mut source, mut target, mut attributes) = (None, None, EdgeAttributes::default());
    while let Some((key, value)) = tokens.pair()? {
        match (key.as_str(), value) {
            ("source", Some(value)) => source = source.or(Some(value)),
            ("target", Some(value)) => target = target.or(Some(value)),
            ("value", Some(value)) if tokens.is_from_gephi => attributes.set("weight", &value)?,
            (_, Some(value)) => attributes.set(&key, &value)?,
            (_, None) => tokens.skip_list()?,
        }
    }
    let (source, target) = source.zip(target).ok_or("found an edge without a `source` and a `target`")?;
    graph.edge([&source, &target], attributes, None, Some(line))
}

enum Token {
    Open,
    Close,
    Word(String),
    Quoted(String),
    End,
}

/// The tokens of a file, which need not be split into lines.
struct Tokens {
    source: Text,
    block: String,
    used: usize,
    line: u64,
    depth: usize,
    /// Whether a `Creator` has named Gephi, which calls an edge's weight its `value`.
    is_from_gephi: bool,
}

impl Tokens {
    /// The next key of the current list and its value, which is `None` if it opens a list.
    fn pair(&mut self) -> Result<Option<(String, Option<String>)>, String> {
        let key = match self.next()? {
            Token::Word(key) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
            Token::Word(text) | Token::Quoted(text) => return Err(found(&text, "a key")),
            Token::Close if self.depth > 0 => {
                self.depth -= 1;
                return Ok(None);
            }
            Token::End if self.depth == 0 => return Ok(None),
            Token::End => return Err("the file is cut short: it ends before its last `]`".to_owned()),
            Token::Close => return Err(found("]", "a key")),
            Token::Open => return Err(found("[", "a key")),
        };
        let value = self.next()?;
        if let ("Creator", Token::Word(creator) | Token::Quoted(creator)) = (key.as_str(), &value) {
            self.is_from_gephi |= creator.contains("Gephi");
        }
        match value {
            Token::Word(value) => Ok(Some((key, Some(value)))),
            // A bare `&` is common, and stays as it is.
            Token::Quoted(value) => {
                Ok(Some((key, Some(html_escape::decode_html_entities(&value).trim().to_owned()))))
            }
            Token::Open if self.depth >= limits::NESTING => {
                Err(over_limit(limits::NESTING, "levels of nesting"))
            }
            Token::Open => {
                self.depth += 1;
                Ok(Some((key, None)))
            }
            Token::Close | Token::End => Err(found(&key, "a value after it")),
        }
    }

    /// Passes over the list that has just opened.
    fn skip_list(&mut self) -> Result<(), String> {
        let (depth, mut element) = (self.depth, None);
        while self.depth >= depth {
            if let Some((key, None)) = self.pair()?
                && (key == "node" || key == "edge")
            {
                element = Some(key);
            }
        }
        element.map_or(Ok(()), |key| Err(found(&key, "it only directly inside `graph [ … ]`")))
    }

    fn next(&mut self) -> Result<Token, String> {
        loop {
            self.take_while(char::is_whitespace, None)?;
            let Some(first) = self.block[self.used..].chars().next() else { return Ok(Token::End) };
            let mut text = String::new();
            match first {
                '#' => self.take_while(|c| c != '\n', None)?,
                '[' | ']' => {
                    self.used += 1;
                    return Ok(if first == '[' { Token::Open } else { Token::Close });
                }
                '"' => {
                    let opened = self.line;
                    self.used += 1;
                    self.take_while(|c| c != '"', Some(&mut text))?;
                    if self.used == self.block.len() {
                        self.line = opened;
                        return Err("found a quote that is never closed".to_owned());
                    }
                    self.used += 1;
                    return Ok(Token::Quoted(text));
                }
                _ => {
                    self.take_while(
                        |c| !c.is_whitespace() && !matches!(c, '[' | ']' | '"'),
                        Some(&mut text),
                    )?;
                    return Ok(Token::Word(text));
                }
            }
        }
    }

    /// Advances to the first character that fails `test`, or to the end of the file.
    fn take_while(
        &mut self,
        test: impl Fn(char) -> bool,
        mut kept: Option<&mut String>,
    ) -> Result<(), String> {
        loop {
            let rest = &self.block[self.used..];
            let run = &rest[..rest.find(|c| !test(c)).unwrap_or(rest.len())];
            self.line += run.bytes().filter(|&byte| byte == b'\n').count() as u64;
            self.used += run.len();
            if let Some(kept) = &mut kept {
                kept.push_str(run);
                if kept.len() > limits::LINE_BYTES {
                    return Err(over_limit(limits::LINE_BYTES, "bytes in a value"));
                }
            }
            if self.used < self.block.len() {
                return Ok(());
            }
            self.block.clear();
            self.used = 0;
            if !self.source.append_to(&mut self.block).map_err(|error| error.to_string())? {
                return Ok(());
            }
        }
    }
}
