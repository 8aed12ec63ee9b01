//! What networkx writes besides plain edge lists: edges with a Python dict, and adjacency lists.

use std::path::Path;

use super::Link;
use super::attributes::EdgeAttributes;
use super::builder::{Builder, Reverse};
use crate::InputError;
use crate::error::found;
use crate::text::{Head, Lines};

/// What may lie between names. Blanks come last, since a name may have them.
const DELIMITERS: [&[char]; 5] = [&[','], &[';'], &['|'], &['\t'], &[' ', '\t']];

/// Whether the lines are two nodes and their edge's attributes: `0 1 {'weight': 3}`.
pub(crate) fn has_dicts(head: &Head) -> bool {
    head.mostly(|text| {
        !text.starts_with('{') && text.ends_with('}') && (text.contains("{'") || text.ends_with("{}"))
    })
}

pub(super) fn read_with_dicts(path: &Path) -> Result<Builder, InputError> {
    let mut builder = Builder::new();
    let notes = Lines::for_each(path, |text, _| {
        let (ends, dict) = text.split_once('{').unwrap_or((text, "}"));
        let dict = dict.strip_suffix('}').ok_or_else(|| found(text, "a `}` at the end of the line"))?;
        let [a, b] = two_names(ends).ok_or_else(|| {
            found(ends.trim(), "two nodes; names with blanks need GraphML or another delimiter")
        })?;
        let mut attributes = EdgeAttributes::default();
        for item in split_outside(dict, &[',']) {
            let [name, value] = split_outside(item, &[':'])[..] else {
                return Err(found(item, "`'name': value`"));
            };
            attributes.set(literal(name), literal(value))?;
        }
        let link = attributes.link([builder.mention(a)?, builder.mention(b)?], &mut builder.notes);
        builder.link(link, Reverse::SameLink).map(drop)
    })?;
    builder.notes.absorb(notes);
    Ok(builder)
}

/// Under the first delimiter that gives two. A name may be a tuple, as a grid's are.
fn two_names(text: &str) -> Option<[&str; 2]> {
    DELIMITERS.into_iter().find_map(|marks| split_outside(text, marks).try_into().ok())
}

/// The trimmed pieces between those `marks` that are outside brackets and quotes, without the empty ones.
fn split_outside<'a>(text: &'a str, marks: &[char]) -> Vec<&'a str> {
    let (mut depth, mut quote, mut previous) = (0_usize, None, ' ');
    let is_break = |c: char| {
        let before = std::mem::replace(&mut previous, c);
        match (quote, c) {
            (Some(open), _) if c == open && before != '\\' => quote = None,
            (Some(_), _) => {}
            // An apostrophe inside a word opens nothing.
            (None, '\'' | '"') if !before.is_alphanumeric() => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) => return depth == 0 && marks.contains(&c),
        }
        false
    };
    text.split(is_break).map(str::trim).filter(|piece| !piece.is_empty()).collect()
}

/// What a Python literal says: `'5ms'`, `3` or NumPy's `np.float64(3.0)`.
fn literal(text: &str) -> &str {
    let inside = text.strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
    if text == "None" { "" } else { inside.unwrap_or(text).trim_matches(['\'', '"']) }
}

/// Whether the file begins with the comment that networkx puts above an adjacency list.
pub(crate) fn is_adjacency_list(head: &Head) -> bool {
    head.has_comment(|text| text.split_whitespace().nth(1) == Some("GMT"))
}

/// Each line is a node and its neighbours.
pub(super) fn read_adjacency_list(head: &Head) -> Result<Builder, InputError> {
    let mut builder = Builder::new();
    let marks =
        DELIMITERS.into_iter().find(|marks| head.texts().any(|text| split_outside(text, marks).len() > 1));
    let notes = Lines::for_each(&head.path, |text, _| {
        let mut names = split_outside(text, marks.unwrap_or_default()).into_iter();
        let Some(a) = names.next().map(|name| builder.mention(name)).transpose()? else { return Ok(()) };
        for name in names {
            let b = builder.mention(name)?;
            builder.link(Link { a, b, ..Link::default() }, Reverse::SameLink)?;
        }
        Ok(())
    })?;
    builder.notes.absorb(notes);
    Ok(builder)
}
