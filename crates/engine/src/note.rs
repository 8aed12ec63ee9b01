//! A program's words in a step.

use std::fmt;

/// Any more would make every step larger, and slow all replays.
const MOST_BYTES: usize = 55;

/// One line of a program's note. It is kept in place, so that steps stay plain data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Note {
    bytes: [u8; MOST_BYTES],
    length: u8,
}

impl Note {
    /// `text` in as many lines as it needs, broken after blanks where it has any.
    pub(crate) fn lines(mut text: &str) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let mut end = text.floor_char_boundary(MOST_BYTES);
            if end < text.len() {
                end = text[..end].rfind(' ').map_or(end, |blank| blank + 1);
            }
            let mut line = Self { bytes: [0; _], length: end as u8 };
            line.bytes[..end].copy_from_slice(&text.as_bytes()[..end]);
            text = &text[end..];
            (end > 0).then_some(line)
        })
    }

    /// Its text.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length.into()]).unwrap_or_default()
    }
}

impl fmt::Debug for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_text_is_broken_between_words_or_characters_and_nothing_is_lost() {
        let lines = |text: &str| Note::lines(text).map(|line| line.as_str().to_owned()).collect::<Vec<_>>();
        assert_eq!(lines("1 of 2"), ["1 of 2"]);
        assert_eq!(lines(&"eight ch ".repeat(7)), ["eight ch ".repeat(6), "eight ch ".to_owned()]);
        assert_eq!(lines(&"€".repeat(20)), ["€".repeat(18), "€".repeat(2)]);
    }
}
