//! Numbers a trace's contents by first appearance. Ids that are whole numbers are never turned into text.

use std::borrow::Cow;

use super::numbers::Numbers;
use crate::error::over_limit;
use crate::limits;
use crate::names::Names;

const WHAT: &str = "contents";

/// How a record names its content.
#[derive(Clone, Copy)]
pub(super) enum Id<'a> {
    Text(&'a str),
    Number(u64),
}

impl<'a> Id<'a> {
    /// The id in a cell. It is a number only if that would be written just so, since `007` is not `7`.
    #[inline]
    pub fn written(text: &'a str) -> Self {
        let may_be_number = matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..]);
        may_be_number.then(|| text.parse().ok()).flatten().map_or(Self::Text(text), Self::Number)
    }
}

/// The ids of all contents.
#[derive(Debug)]
pub(super) struct Ids {
    numbers: Numbers,
    /// By content, its id if that is a number.
    of_content: Vec<u64>,
    texts: Names,
    /// The content of each text, and so in rising order.
    of_text: Vec<u32>,
}

impl Default for Ids {
    fn default() -> Self {
        let (numbers, of_content, of_text) = Default::default();
        Self { numbers, of_content, texts: Names::new(limits::CONTENTS, WHAT), of_text }
    }
}

impl Ids {
    fn id(&self, content: u32) -> Id<'_> {
        match self.of_text.binary_search(&content) {
            Ok(text) => Id::Text(self.texts.name(text as u32)),
            Err(_) => Id::Number(self.of_content[content as usize]),
        }
    }

    /// The id of `content`, as its file has it.
    pub fn name(&self, content: u32) -> Cow<'_, str> {
        match self.id(content) {
            Id::Text(text) => text.into(),
            _ => self.of_content[content as usize].to_string().into(),
        }
    }

    #[inline(always)]
    pub fn get(&self, id: Id<'_>) -> Option<u32> {
        match id {
            Id::Number(id) => self.numbers.get(id),
            Id::Text(text) => self.texts.get(text).map(|text| self.of_text[text as usize]),
        }
    }

    /// This id, if any, is about to be looked up.
    #[inline(always)]
    pub fn prefetch(&self, id: Option<u64>) {
        id.inspect(|&id| self.numbers.prefetch(id));
    }

    /// The content of `id`, which is added if it is new.
    #[inline(always)]
    pub fn number(&mut self, id: Id<'_>) -> Result<u32, String> {
        self.get(id).map_or_else(|| self.add(id), Ok)
    }

    fn add(&mut self, id: Id<'_>) -> Result<u32, String> {
        if self.of_content.len() >= limits::CONTENTS {
            return Err(over_limit(limits::CONTENTS, WHAT));
        }
        let content = self.of_content.len() as u32;
        match id {
            Id::Number(id) => {
                self.numbers.add(id, content);
                self.of_content.push(id);
            }
            Id::Text(text) => {
                self.texts.number(text)?;
                self.of_text.push(content);
                self.of_content.push(0);
            }
        }
        Ok(content)
    }

    /// The same ids, numbered in the order of `contents`.
    pub fn reordered(&self, contents: &[u32]) -> Result<Self, String> {
        let mut ids = Self::default();
        contents.iter().try_for_each(|&content| ids.add(self.id(content)).map(drop))?;
        Ok(ids)
    }
}
