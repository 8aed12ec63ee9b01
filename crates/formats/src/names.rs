//! Numbers names by first appearance, in one allocation however many there are.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::error::over_limit;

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
        self.table.find(self.hasher.hash_one(name), |&number| self.name(number) == name).copied()
    }

    /// The number of `name`, which is added if it is new.
    pub fn number(&mut self, name: &str) -> Result<u32, String> {
        if let Some(number) = self.get(name) {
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

    /// The numbers of the names in natural order.
    pub fn sorted(&self) -> Vec<u32> {
        let mut numbers: Vec<u32> = (0..self.len() as u32).collect();
        numbers.sort_by(|&a, &b| natural_order(self.name(a), self.name(b)));
        numbers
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
