//! Well-known text, as The ONE reads it: `LINESTRING` and `MULTILINESTRING` in metres, over any number of lines.

use std::path::Path;

use super::builder::{Builder, Direction, Vertex};
use crate::error::{found, over_limit};
use crate::movement::check_metres;
use crate::text::{Head, Lines};
use crate::{InputError, limits, number};

const LINES: [&str; 2] = ["LINESTRING", "MULTILINESTRING"];
const OTHERS: [&str; 4] = ["POINT", "MULTIPOINT", "POLYGON", "MULTIPOLYGON"];
const COLLECTION: &str = "GEOMETRYCOLLECTION";
/// Those that may follow the name of a shape.
const MODIFIERS: [&str; 4] = ["Z", "M", "ZM", "EMPTY"];

fn is_among(word: &str, names: &[&str]) -> bool {
    names.iter().any(|name| name.eq_ignore_ascii_case(word))
}

/// `text` without the `SRID=32632;` that PostGIS puts before a shape.
fn without_system(text: &str) -> &str {
    let system = text.split_once(';').filter(|(before, _)| before.trim_start().starts_with("SRID="));
    system.map_or(text, |(_, rest)| rest)
}

pub(super) fn is_it(head: &Head) -> bool {
    let Some((before, _)) = head.first().split_once('(') else { return false };
    let mut words = without_system(before).split_whitespace();
    words.next().is_some_and(|word| {
        is_among(word, &LINES) || is_among(word, &OTHERS) || is_among(word, &[COLLECTION])
    }) && words.all(|word| is_among(word, &MODIFIERS))
}

/// Where the reading stands.
#[derive(Default)]
struct Parser {
    /// How many brackets are open.
    depth: usize,
    /// Whether the shape that was named last is made of lines; `None` before the first.
    is_of_lines: Option<bool>,
    /// Whether that shape's brackets or `EMPTY` have yet to come.
    is_awaited: bool,
    numbers: Vec<f64>,
    points: Vec<Vertex>,
    /// The greatest size of any coordinate.
    extent: f64,
}

impl Parser {
    fn word(&mut self, word: &str, builder: &mut Builder<'_>) -> Result<(), String> {
        if is_among(word, &LINES) || is_among(word, &OTHERS) {
            if !self.numbers.is_empty() || !self.points.is_empty() {
                return Err(found(word, "the `)` that ends the line before"));
            }
            (self.is_of_lines, self.is_awaited) = (Some(is_among(word, &LINES)), true);
            builder.notes.count("points and polygons, skipped", u64::from(is_among(word, &OTHERS)));
        } else if is_among(word, &MODIFIERS) || is_among(word, &[COLLECTION]) {
            self.is_awaited &= !is_among(word, &["EMPTY"]);
        } else if self.depth == 0 || self.is_of_lines.is_none() {
            return Err(found(word, "LINESTRING or MULTILINESTRING"));
        } else if self.numbers.len() == 4 {
            return Err(found(word, "a comma between two points"));
        } else {
            self.numbers.push(check_metres(number::finite(word, "a coordinate")?)?);
        }
        Ok(())
    }

    fn end_point(&mut self) -> Result<(), String> {
        match self.numbers[..] {
            [] => {}
            [_] => {
                return Err(
                    "found a point with one coordinate, expected two with a blank between them".to_owned()
                );
            }
            [x, y, ..] => {
                self.extent = self.extent.max(x.abs()).max(y.abs());
                self.points.push(Vertex::at([x, y]));
            }
        }
        self.numbers.clear();
        if self.points.len() > limits::MAP_POINTS {
            Err(over_limit(limits::MAP_POINTS, "points in a map"))
        } else {
            Ok(())
        }
    }

    fn sign(&mut self, sign: char, builder: &mut Builder<'_>) -> Result<(), String> {
        match sign {
            '(' => (self.depth, self.is_awaited) = (self.depth + 1, false),
            ',' => self.end_point()?,
            ')' => {
                self.depth = self.depth.checked_sub(1).ok_or("found a `)` that closes nothing")?;
                self.end_point()?;
                if self.is_of_lines == Some(true) {
                    builder.add(self.points.iter().copied().map(Some), Direction::Both)?;
                }
                self.points.clear();
            }
            _ => {}
        }
        Ok(())
    }
}

pub(super) fn read(path: &Path, builder: &mut Builder<'_>) -> Result<(), InputError> {
    let (mut parser, mut last_line) = (Parser::default(), 0);
    let is_break = |c: char| c.is_whitespace() || "(),".contains(c);
    let notes = Lines::for_each(path, |text, line| {
        last_line = line;
        for piece in without_system(text).split_inclusive(is_break) {
            let word = piece.trim_end_matches(is_break);
            if !word.is_empty() {
                parser.word(word, builder)?;
            }
            piece[word.len()..].chars().try_for_each(|sign| parser.sign(sign, builder))?;
        }
        Ok(())
    })?;
    if parser.depth > 0 || parser.is_awaited {
        return Err(InputError::at(path, last_line, "the file is cut short: it ends within a line's points"));
    }
    builder.notes.absorb(notes);
    builder.may_be_in_degrees = parser.extent <= 180.0;
    Ok(())
}
