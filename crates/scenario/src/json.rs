//! Reading JSON, with the line of every key.

use serde_json::Value;

use crate::keys::{Lines, Syntax, join};

/// The value of a JSON document. A key given twice is an error, as in TOML.
pub fn parse(text: &str) -> Result<(Value, Lines), Syntax> {
    let value = serde_json::from_str(text).map_err(|error| Syntax {
        line: Some(error.line()),
        message: match error.to_string() {
            cause if cause.contains("recursion limit") => {
                "the nesting here reaches the limit of 128 levels".to_owned()
            }
            cause => format!("this is not valid JSON: {cause}"),
        },
    })?;
    Ok((value, lines(text)?))
}

/// An open object or list: its path, and for a list the position of the current item.
struct Open(String, Option<usize>);

/// Walks text that is known to be valid JSON.
fn lines(text: &str) -> Result<Lines, Syntax> {
    let mut lines = Lines::new();
    let mut open: Vec<Open> = Vec::new();
    let (mut line, mut path, mut key_is_next) = (1, String::new(), false);
    let mut bytes = text.bytes().enumerate();
    while let Some((start, byte)) = bytes.next() {
        line += usize::from(byte == b'\n');
        if byte.is_ascii_whitespace() {
            continue;
        }
        if let Some(Open(parent, Some(index))) = open.last() {
            path = join(parent, &index.to_string());
            lines.entry(path.clone()).or_insert(line);
        }
        match byte {
            b'{' | b'[' => open.push(Open(path.clone(), (byte == b'[').then_some(0))),
            b'}' | b']' => drop(open.pop()),
            b',' => open
                .last_mut()
                .and_then(|Open(_, index)| index.as_mut())
                .into_iter()
                .for_each(|index| *index += 1),
            b'"' => {
                let mut escaped = false;
                let closes = |&(_, byte): &(usize, u8)| {
                    let was_escaped = std::mem::replace(&mut escaped, false);
                    escaped = byte == b'\\' && !was_escaped;
                    byte == b'"' && !was_escaped
                };
                let end = bytes.find(closes).map_or(start, |(end, _)| end);
                if key_is_next && let Some(Open(parent, None)) = open.last() {
                    path =
                        join(parent, &serde_json::from_str::<String>(&text[start..=end]).unwrap_or_default());
                    if lines.insert(path.clone(), line).is_some() {
                        return Err(Syntax { line: Some(line), message: format!("`{path}` is given twice") });
                    }
                }
            }
            _ => {}
        }
        key_is_next = matches!(byte, b'{' | b',');
    }
    Ok(lines)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_and_items_have_their_lines() {
        let (_, lines) = parse("{\"a\": \"x\\\",{\",\n\"b\": [1,\n{\"c\":\n2}]}").unwrap();
        assert_eq!(["a", "b", "b.0", "b.1", "b.1.c"].map(|key| lines[key]), [1, 2, 2, 3, 3]);
        assert_eq!(parse("{\"a\": 1,\n\"a\": 2}").unwrap_err().line, Some(2));
    }
}
