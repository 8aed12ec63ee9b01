//! Splitting `"2 Mbps"` into a number and a unit.

use serde_json::Value;

use crate::{describe, suggestion};

/// A kind of quantity and the ways to write it.
pub struct Units {
    /// What the quantity is called: "a duration".
    pub what: &'static str,
    /// A well-formed value.
    pub example: &'static str,
    /// Units and their size in the base unit.
    pub plain: &'static [(&'static str, f64)],
    /// Units that also take k, M, G, T, Ki, Mi, Gi and Ti.
    pub prefixed: &'static [(&'static str, f64)],
    /// Logarithmic units, and the value of 0 dB in the base unit.
    pub decibels: &'static [(&'static str, f64)],
    /// Whether zero makes sense.
    pub zero: bool,
    /// The largest value in the base unit, and how to say it.
    pub limit: (f64, &'static str),
}

const KIBI: f64 = 1024.0;
const PREFIXES: [(&str, f64); 10] = [
    ("", 1.0),
    ("k", 1e3),
    ("M", 1e6),
    ("G", 1e9),
    ("T", 1e12),
    ("K", 1e3),
    ("Ki", KIBI),
    ("Mi", KIBI * KIBI),
    ("Gi", KIBI * KIBI * KIBI),
    ("Ti", KIBI * KIBI * KIBI * KIBI),
];

impl Units {
    /// Defaults for struct update syntax.
    pub const NONE: Self = Self {
        what: "",
        example: "",
        plain: &[],
        prefixed: &[],
        decibels: &[],
        zero: false,
        limit: (0.0, ""),
    };

    /// The value in the base unit.
    pub fn read(&self, value: &Value) -> Result<f64, String> {
        let expected = || format!("expected {} such as \"{}\"", self.what, self.example);
        let text = match value {
            Value::String(text) => text.trim(),
            Value::Number(number) if number.as_f64() == Some(0.0) && self.zero => return Ok(0.0),
            Value::Number(number) => return Err(format!("{number} has no unit; {}", expected())),
            other => return Err(format!("found {}; {}", describe(other), expected())),
        };
        let Some((number, unit)) = split(text) else {
            return Err(format!("\"{text}\" does not start with a finite number; {}", expected()));
        };
        if unit.starts_with(',') {
            return Err(format!("\"{text}\" has a comma; write decimals with a point and no separators"));
        }
        let linear = self.all().find(|(name, _)| *name == unit).map(|(_, size)| number * size);
        let logarithmic = self.decibels.iter().find(|(name, _)| *name == unit);
        let amount = match (linear, logarithmic) {
            (Some(amount), _) => amount,
            (None, Some((_, reference))) => reference * 10f64.powf(number / 10.0),
            (None, None) if unit.is_empty() => return Err(format!("\"{text}\" has no unit; {}", expected())),
            (None, None) => {
                let names: Vec<String> = self.all().map(|(name, _)| name).collect();
                let near = suggestion(&unit, names.iter().map(String::as_str).filter(|name| name.len() > 2));
                return Err(format!("wrong unit `{unit}` in \"{text}\"; {}{near}", expected()));
            }
        };
        if amount < 0.0 {
            Err(format!("\"{text}\" is negative; {}", expected()))
        } else if amount < 1e-300 && !self.zero {
            Err(format!("\"{text}\" must be more than zero"))
        } else if amount > self.limit.0 {
            Err(format!("\"{text}\" is over the limit of {} for {}", self.limit.1, self.what))
        } else {
            Ok(amount.abs())
        }
    }

    fn all(&self) -> impl Iterator<Item = (String, f64)> {
        let prefixed = self.prefixed.iter().flat_map(|&(unit, size)| {
            PREFIXES.iter().map(move |(prefix, factor)| (format!("{prefix}{unit}"), size * factor))
        });
        self.plain.iter().map(|&(unit, size)| (unit.to_owned(), size)).chain(prefixed)
    }

    /// The JSON Schema of such a quantity.
    pub fn schema(&self, title: &str) -> Value {
        serde_json::json!({ "title": title, "type": ["string", "number"], "examples": [self.example] })
    }
}

/// The longest leading number, and the rest without spaces.
fn split(text: &str) -> Option<(f64, String)> {
    let text = text.replace('_', "");
    let digits = text.bytes().take(64).take_while(|byte| b"0123456789+-.eE".contains(byte)).count();
    let (number, end) = (1..=digits).rev().find_map(|end| Some((text[..end].parse::<f64>().ok()?, end)))?;
    number.is_finite().then(|| (number, text[end..].split_whitespace().collect()))
}

/// Writes `amount` in the largest of `units` (largest first) that it is a whole number of.
pub fn write_whole(amount: u64, units: &[(&str, u64)]) -> String {
    let fits = |&&(_, size): &&(&str, u64)| amount.is_multiple_of(size) && (amount > 0 || size == 1);
    let (unit, size) = units.iter().find(fits).unwrap_or(&("", 1));
    format!("{} {unit}", amount / size)
}
