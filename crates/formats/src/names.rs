//! Numbers names by first appearance, in one allocation however many there are.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use unicode_normalization::UnicodeNormalization;

use crate::error::{over_limit, quoted};
use crate::notes::Notes;

/// A set of names, each with the number of its arrival.
#[derive(Debug, Clone)]
pub(crate) struct Names {
    text: String,
    /// Name `i` lies between `bounds[i]` and `bounds[i + 1]`.
    bounds: Vec<usize>,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
    limit: usize,
    what: &'static str,
}

impl Names {
    /// An empty set that refuses more than `limit` of `what`.
    pub fn new(limit: usize, what: &'static str) -> Self {
        let hasher = DefaultHashBuilder::default();
        Self { text: String::new(), bounds: vec![0], table: HashTable::new(), hasher, limit, what }
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn name(&self, number: u32) -> &str {
        slice(&self.text, &self.bounds, number)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as u32).map(|number| self.name(number))
    }

    pub fn get(&self, name: &str) -> Option<u32> {
        self.find(&canonical(name))
    }

    fn find(&self, name: &str) -> Option<u32> {
        self.table.find(self.hasher.hash_one(name), |&number| self.name(number) == name).copied()
    }

    /// The number of `name`, which is added if it is new.
    pub fn number(&mut self, name: &str) -> Result<u32, String> {
        let name = &*canonical(name);
        if let Some(number) = self.find(name) {
            return Ok(number);
        }
        if self.len() >= self.limit {
            return Err(over_limit(self.limit, self.what));
        }
        let number = self.len() as u32;
        self.text.push_str(name);
        self.bounds.push(self.text.len());
        let rehash = |&number: &u32| self.hasher.hash_one(slice(&self.text, &self.bounds, number));
        self.table.insert_unique(self.hasher.hash_one(name), number, rehash);
        Ok(number)
    }

    /// Notes names that a slip of the keyboard may have split in two. They stay apart, since ids are exact.
    pub fn note_lookalikes(&self, notes: &mut Notes) {
        // Sets larger than this were not typed.
        const TYPED: usize = 100_000;
        if self.len() > TYPED {
            return;
        }
        let mut seen = HashMap::new();
        let mut twins = self.iter().filter_map(|name| {
            let folded: String = name.nfkc().flat_map(char::to_lowercase).collect();
            let key =
                folded.strip_suffix(".0").unwrap_or(&folded).trim_end_matches('.').trim_start_matches('0');
            seen.insert(key.to_owned(), name).map(|twin| (twin, name))
        });
        if let Some((a, b)) = twins.next() {
            let (what, count, a, b) = (self.what, 1 + twins.count(), quoted(a), quoted(b));
            notes.say(format!("{what} named almost like another, kept apart: {count} (such as {a} and {b})"));
        }
    }

    /// The numbers of the names in natural order.
    pub fn sorted(&self) -> Vec<u32> {
        let mut numbers: Vec<u32> = (0..self.len() as u32).collect();
        numbers.sort_by(|&a, &b| natural_order(self.name(a), self.name(b)));
        numbers
    }
}

/// One spelling for names that look the same: accents composed, and no-break spaces plain.
fn canonical(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        Cow::Borrowed(name)
    } else {
        name.nfc().map(|c| if c == '\u{a0}' { ' ' } else { c }).collect()
    }
}

fn slice<'a>(text: &'a str, bounds: &[usize], number: u32) -> &'a str {
    &text[bounds[number as usize]..bounds[number as usize + 1]]
}

/// Orders runs of digits by value, so that `n2` comes before `n10`.
pub(crate) fn natural_order(a: &str, b: &str) -> Ordering {
    fn keys(name: &str) -> impl Iterator<Item = (u8, usize, &[u8])> {
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|run| {
            let digits = &run[run.iter().take_while(|&&byte| byte == b'0').count()..];
            if run[0].is_ascii_digit() { (b'0', digits.len(), digits) } else { (run[0], 0, run) }
        })
    }
    keys(a).cmp(keys(b)).then_with(|| a.cmp(b))
}
