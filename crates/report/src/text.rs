//! Making any text fit to show: its characters, its length and its width.

/// `text` in at most `most` characters, with those that XML forbids or that reorder a line made visible.
///
/// A long text loses its middle, since names tend to differ at their ends. Markup is escaped later.
pub fn tidy(text: &str, most: usize) -> String {
    let visible = |c: char| match c {
        '\n' | '\t' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        c if c.is_control() => '\u{fffd}',
        c => c,
    };
    let count = text.chars().count();
    if count <= most {
        return text.chars().map(visible).collect();
    }
    let tail = most / 3;
    let head = text.chars().take(most.saturating_sub(tail + 1));
    head.chain(['…']).chain(text.chars().skip(count - tail)).map(visible).collect()
}

/// A name or a value, as tables show it.
pub fn name(text: &str) -> String {
    tidy(text, 120)
}

/// A note or a reason.
pub fn prose(text: &str) -> String {
    tidy(text, 1500)
}

/// A generous guess at the width of `text` in pixels, since the reader's font is not known.
pub fn width(text: &str, size: f64) -> f64 {
    let ems = |c: char| match c {
        'i' | 'j' | 'l' | '.' | ',' | ':' | ';' | ' ' | '\'' | '/' => 0.32,
        'f' | 't' | 'r' | '(' | ')' | '-' | '[' | ']' | 'I' => 0.4,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 1.0,
        'a'..='z' | '0'..='9' | '_' | 'µ' => 0.62,
        '!'..='~' | '×' | '±' | '−' => 0.8,
        _ => 1.25,
    };
    size * text.chars().map(ems).sum::<f64>()
}

/// `text`, shortened until it is no wider than `room`.
pub fn fit(text: &str, size: f64, room: f64) -> String {
    let mut most = text.chars().count().min(400);
    loop {
        let short = tidy(text, most);
        let wide = width(&short, size);
        if wide <= room || most <= 1 {
            return short;
        }
        most = ((most as f64 * room / wide) as usize).clamp(1, most - 1);
    }
}

/// `text` broken at spaces into at most `most_lines` that are no wider than `room`.
pub fn wrap(text: &str, size: f64, room: f64, most_lines: usize) -> Vec<String> {
    let (mut lines, mut used) = (Vec::<String>::new(), 0.0);
    for word in tidy(text, 1000).split(' ') {
        let (wide, is_last) = (width(word, size) + width(" ", size), lines.len() >= most_lines);
        match lines.last_mut() {
            Some(line) if is_last || used + wide <= room => {
                line.extend([" ", word]);
                used += wide;
            }
            _ => {
                lines.push(word.to_owned());
                used = wide;
            }
        }
    }
    lines.iter().map(|line| fit(line, size, room)).collect()
}

/// A count with its thousands set apart: `100,000`.
pub fn count(number: impl ToString) -> String {
    let mut digits = number.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

/// At most `most` of the positions below `all`, evenly spread, with the first and the last.
pub fn spread(all: usize, most: usize) -> Vec<usize> {
    if all <= most { (0..all).collect() } else { (0..most).map(|k| k * (all - 1) / (most - 1)).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_names_keep_both_ends() {
        assert_eq!(tidy("router-with-a-long-name-17", 9), "route…-17");
        assert_eq!(tidy("a\0b\u{202e}", 9), "a\u{fffd}b\u{fffd}");
        assert!(width(&fit(&"W".repeat(9999), 12.0, 80.0), 12.0) <= 80.0);
    }

    #[test]
    fn counts_are_grouped_and_thinning_keeps_the_ends() {
        assert_eq!([count(999), count(1000), count(1_234_567)], ["999", "1,000", "1,234,567"]);
        assert_eq!(spread(101, 3), [0, 50, 100]);
    }
}
