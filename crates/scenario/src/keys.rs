//! Dotted keys into a scenario's value.

use std::collections::HashMap;

use serde_json::{Value, json};

/// The line of each dotted key.
pub type Lines = HashMap<String, usize>;

/// Text that could not be read.
#[derive(Debug)]
pub struct Syntax {
    pub line: Option<usize>,
    pub message: String,
}

const DEEPEST: usize = 16;

pub fn join(parent: &str, key: &str) -> String {
    if parent.is_empty() { key.to_owned() } else { format!("{parent}.{key}") }
}

/// Whether `key` is `parent` or lies under it.
pub fn is_within(key: &str, parent: &str) -> bool {
    key.strip_prefix(parent).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Sets `key`, making tables on the way. A part given by name becomes a table, and in a list of
/// tables a key with no position applies to all of them.
pub fn set(root: &mut Value, key: &str, value: &Value) -> Result<(), String> {
    let path: Vec<&str> = key.split('.').collect();
    if path.len() > DEEPEST {
        return Err(format!("the key is nested deeper than the limit of {DEEPEST}"));
    }
    set_path(root, &path, value)
}

fn set_path(place: &mut Value, path: &[&str], value: &Value) -> Result<(), String> {
    let Some((&first, rest)) = path.split_first() else {
        *place = value.clone();
        return Ok(());
    };
    match (&mut *place, first.parse::<usize>()) {
        (Value::Array(items), Ok(index)) => {
            let count = items.len();
            let item =
                items.get_mut(index).ok_or(format!("there is no item {index} in a list of {count}"))?;
            set_path(item, rest, value)
        }
        (Value::Array(items), Err(_)) => items.iter_mut().try_for_each(|item| set_path(item, path, value)),
        (Value::Object(table), Ok(0)) if !table.contains_key(first) && !rest.is_empty() => {
            set_path(place, rest, value)
        }
        (Value::Object(table), _) => set_path(table.entry(first).or_insert(Value::Null), rest, value),
        (Value::String(kind), _) => {
            *place = json!({ "kind": kind });
            set_path(place, path, value)
        }
        _ => {
            *place = json!({});
            set_path(place, path, value)
        }
    }
}

/// Drops keys that are null and moves each `kind` to the front of its table, where parts expect it.
pub fn tidy(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Object(table) => {
            table.retain(|_, value| !value.is_null());
            table.values_mut().for_each(tidy);
            if let Some(kind) = table.shift_remove("kind") {
                table.shift_insert(0, "kind".to_owned(), kind);
            }
        }
        _ => {}
    }
}

/// `key` as the scenario spells it: without the position 0 where a list was given as one table.
pub fn as_written(root: &Value, key: &str) -> String {
    let mut place = Some(root);
    let mut kept = Vec::new();
    for part in key.split('.') {
        match (place, part.parse::<usize>()) {
            (Some(Value::Array(items)), Ok(index)) => place = items.get(index),
            (table, Ok(0)) if table.is_none_or(|table| table.get(part).is_none()) => continue,
            (table, _) => place = table.and_then(|table| table.get(part)),
        }
        kept.push(part);
    }
    kept.join(".")
}
