//! Reading TOML into a JSON value, with the line of every key.

use serde_json::{Map, Number, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::keys::{Lines, Syntax, join};

/// The value of a TOML document.
pub fn parse(text: &str) -> Result<(Value, Lines), Syntax> {
    let mut reader =
        Reader { newlines: text.match_indices('\n').map(|(at, _)| at).collect(), lines: Lines::new() };
    let table = DeTable::parse(text).map_err(|error| Syntax {
        line: error.span().map(|span| reader.line(span.start)),
        message: match error.message().trim() {
            cause if cause.contains("recurs") => "this is nested deeper than the limit of 80".to_owned(),
            cause => format!("this is not valid TOML: {cause}"),
        },
    })?;
    Ok((reader.table(table.get_ref(), "")?, reader.lines))
}

struct Reader {
    newlines: Vec<usize>,
    lines: Lines,
}

impl Reader {
    fn line(&self, offset: usize) -> usize {
        self.newlines.partition_point(|&newline| newline < offset) + 1
    }

    fn table(&mut self, table: &DeTable<'_>, path: &str) -> Result<Value, Syntax> {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let mut map = Map::new();
        for (key, value) in entries {
            let path = join(path, key.get_ref());
            self.lines.insert(path.clone(), self.line(key.span().start));
            map.insert(key.get_ref().to_string(), self.value(value, &path)?);
        }
        Ok(map.into())
    }

    fn value(&mut self, value: &Spanned<DeValue<'_>>, path: &str) -> Result<Value, Syntax> {
        let line = Some(self.line(value.span().start));
        let refuse = |cause: String| Syntax { line, message: format!("{path}: {cause}") };
        Ok(match value.get_ref() {
            DeValue::String(text) => text.as_ref().into(),
            DeValue::Boolean(flag) => (*flag).into(),
            DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
                .ok()
                .and_then(Number::from_i128)
                .ok_or_else(|| refuse(format!("{number} is over the limit of a 64-bit number")))?
                .into(),
            DeValue::Float(number) => number
                .as_str()
                .parse()
                .ok()
                .and_then(Number::from_f64)
                .ok_or_else(|| refuse(format!("found {number}; expected a finite number")))?
                .into(),
            DeValue::Datetime(date) => {
                return Err(refuse(format!("found the date {date}; no key takes one")));
            }
            DeValue::Table(table) => self.table(table, path)?,
            DeValue::Array(items) => {
                let mut list = Vec::new();
                for (index, item) in items.iter().enumerate() {
                    let path = join(path, &index.to_string());
                    self.lines.insert(path.clone(), self.line(item.span().start));
                    list.push(self.value(item, &path)?);
                }
                list.into()
            }
        })
    }
}
