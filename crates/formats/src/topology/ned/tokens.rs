//! The words and signs of a NED file, and the whole-number arithmetic in them.

use std::path::Path;

use hashbrown::HashMap;

use crate::error::{found, over_limit, quoted};
use crate::{InputError, limits};

const SIGNS: [&str; 12] = ["<-->", "-->", "<--", "++", "..", "==", "!=", "<=", ">=", "&&", "||", "**"];

/// Operators, from those that bind least.
const LEVELS: [&[&str]; 5] =
    [&["||"], &["&&"], &["==", "!=", "<", "<=", ">", ">="], &["+", "-"], &["*", "/", "%"]];

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub line: u64,
}

pub fn tokens<'a>(text: &'a str, path: &Path) -> Result<Vec<Token<'a>>, InputError> {
    let mut tokens = Vec::new();
    for (line, mut rest) in (1..).zip(text.lines().map(str::trim)) {
        while !rest.is_empty() && !rest.starts_with("//") && !rest.starts_with('#') {
            if tokens.len() as u64 == limits::NED_TOKENS {
                return Err(InputError::at(path, line, over_limit(limits::NED_TOKENS, "words and signs")));
            }
            let (text, after) = rest.split_at(token_length(rest));
            tokens.push(Token { text, line });
            rest = after.trim_start();
        }
    }
    Ok(tokens)
}

fn token_length(text: &str) -> usize {
    if let Some(string) = text.strip_prefix('"') {
        return string.find('"').map_or(text.len(), |end| end + 2);
    }
    // A number keeps its point, its exponent and its unit, but not the `..` of a range.
    let is_number = text.starts_with(|c: char| c.is_ascii_digit());
    let goes_on = |&(at, c): &(usize, char)| {
        let is_point = c == '.' && !text[at..].starts_with("..");
        let is_exponent = matches!(c, '-' | '+') && text[..at].ends_with(['e', 'E']);
        c.is_alphanumeric() || c == '_' || is_number && (is_point || is_exponent)
    };
    let word = text.char_indices().take_while(goes_on).last().map(|(at, c)| at + c.len_utf8());
    let sign = || SIGNS.iter().find(|sign| text.starts_with(**sign)).map(|sign| sign.len());
    word.or_else(sign).unwrap_or_else(|| text.chars().next().map_or(0, char::len_utf8))
}

/// A place among the tokens.
pub struct Cursor<'a> {
    pub path: &'a Path,
    pub tokens: &'a [Token<'a>],
    pub place: usize,
    /// The parameters and the counters of the loops.
    pub values: HashMap<&'a str, i64>,
}

impl<'a> Cursor<'a> {
    /// The token so many places `ahead`, or nothing at the end.
    pub fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.place + ahead).map_or("", |token| token.text)
    }

    pub fn take(&mut self) -> &'a str {
        self.place += 1;
        self.tokens.get(self.place - 1).map_or("", |token| token.text)
    }

    /// Takes `text` if it comes next.
    pub fn skip(&mut self, text: &str) -> bool {
        let is_next = self.peek(0) == text;
        self.place += usize::from(is_next);
        is_next
    }

    pub fn expect(&mut self, text: &str) -> Result<(), InputError> {
        if self.skip(text) { Ok(()) } else { Err(self.error(found(self.peek(0), &format!("`{text}`")))) }
    }

    /// A fault at the next token.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        let token = self.tokens.get(self.place).or(self.tokens.last());
        InputError::at(self.path, token.map_or(1, |token| token.line), message)
    }

    /// Passes over the rest of a block whose `{` has been taken.
    pub fn skip_block(&mut self) -> Result<(), InputError> {
        let mut depth = 1;
        while depth > 0 {
            match self.take() {
                "{" => depth += 1,
                "}" => depth -= 1,
                "" => return Err(self.error("the file is cut short: it ends before its last `}`")),
                _ => {}
            }
        }
        Ok(())
    }

    /// The value of the expression that comes next. Truth is 1.
    pub fn expression(&mut self) -> Result<i64, InputError> {
        self.operation(0, 0)
    }

    fn operation(&mut self, level: usize, depth: usize) -> Result<i64, InputError> {
        let Some(operators) = LEVELS.get(level) else { return self.operand(depth) };
        let mut value = self.operation(level + 1, depth)?;
        while operators.contains(&self.peek(0)) {
            let operator = self.take();
            let result = apply(value, operator, self.operation(level + 1, depth)?);
            value = result.ok_or_else(|| self.error("found a division by zero, or a number too large"))?;
        }
        Ok(value)
    }

    fn operand(&mut self, depth: usize) -> Result<i64, InputError> {
        if depth >= limits::NESTING {
            return Err(self.error(over_limit(limits::NESTING, "levels of nesting")));
        }
        if self.skip("-") {
            return self.operand(depth + 1).map(i64::saturating_neg);
        }
        // `default(5)` is a parameter's value, and division of whole numbers rounds down already.
        if self.peek(1) == "(" && matches!(self.peek(0), "default" | "int" | "floor") {
            self.take();
        }
        if self.skip("(") {
            let value = self.operation(0, depth + 1)?;
            return self.expect(")").map(|()| value);
        }
        let word = self.peek(0);
        let value = word.parse().ok().or_else(|| self.values.get(word).copied());
        let value = value.ok_or_else(|| {
            self.error(format!(
                "found {}, expected a whole number or a parameter that this file sets to one",
                quoted(word)
            ))
        })?;
        self.take();
        Ok(value)
    }
}

fn apply(a: i64, operator: &str, b: i64) -> Option<i64> {
    let truth = |holds: bool| Some(i64::from(holds));
    match operator {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "/" => a.checked_div(b),
        "%" => a.checked_rem(b),
        "||" => truth(a != 0 || b != 0),
        "&&" => truth(a != 0 && b != 0),
        "==" => truth(a == b),
        "!=" => truth(a != b),
        "<" => truth(a < b),
        "<=" => truth(a <= b),
        ">" => truth(a > b),
        _ => truth(a >= b),
    }
}
