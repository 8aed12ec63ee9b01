//! Plain numbers with a range.

use serde_json::{Value, json};

use crate::{Leaf, describe, leaf};

/// A whole number from `MIN` to `MAX`. `1e6` is a whole number too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count<const MIN: u64, const MAX: u64>(pub u64);

impl<const MIN: u64, const MAX: u64> Leaf for Count<MIN, MAX> {
    fn read(value: &Value) -> Result<Self, String> {
        let whole = |number: &f64| *number >= 0.0 && number.fract() == 0.0;
        match value.as_u64().or_else(|| value.as_f64().filter(whole).map(|number| number as u64)) {
            Some(count) if count > MAX => Err(format!("{value} is over the limit of {MAX}")),
            Some(count) if count >= MIN => Ok(Self(count)),
            _ => Err(format!("found {}; expected a whole number, {MIN} or more", describe(value))),
        }
    }

    fn write(&self) -> Value {
        self.0.into()
    }

    fn schema() -> Value {
        json!({ "title": "count", "type": "integer", "minimum": MIN, "maximum": MAX })
    }
}

leaf!([const MIN: u64, const MAX: u64] Count<MIN, MAX>);

macro_rules! bounded {
    ($(#[$doc:meta])* $name:ident, $expected:literal, $read:expr, $schema:tt) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
        pub struct $name(pub f64);

        impl Leaf for $name {
            fn read(value: &Value) -> Result<Self, String> {
                $read(value).map(Self).ok_or_else(|| format!("found {}; expected {}", describe(value), $expected))
            }

            fn write(&self) -> Value {
                self.0.into()
            }

            fn schema() -> Value {
                json!($schema)
            }
        }

        leaf!($name);
    };
}

bounded!(
    /// A number that is zero or more.
    NonNegative,
    "a number from 0 to the limit of 1e12",
    |value: &Value| value.as_f64().filter(|number| (0.0..=1e12).contains(number)),
    { "title": "number", "type": "number", "minimum": 0 }
);

bounded!(
    /// A number above zero.
    Positive,
    "a number above 0, up to the limit of 1e12",
    |value: &Value| value.as_f64().filter(|number| *number > 0.0 && *number <= 1e12),
    { "title": "number", "type": "number", "exclusiveMinimum": 0 }
);

bounded!(
    /// A probability or a share: `0.2` or `"20%"`.
    Probability,
    "a number from 0 to 1, or a share from \"0%\" to \"100%\"",
    |value: &Value| value.as_f64().or_else(|| percent(value)).filter(|share| (0.0..=1.0).contains(share)),
    { "title": "share", "type": ["number", "string"], "minimum": 0, "maximum": 1 }
);

bounded!(
    /// A ratio of powers in decibels: `4` or `"4 dB"`.
    Decibels,
    "decibels from -100 to 100, such as \"4 dB\"",
    |value: &Value| value.as_f64().or_else(|| decibels(value)).filter(|level| level.abs() <= 100.0),
    { "title": "decibels", "type": ["number", "string"] }
);

impl Decibels {
    /// The ratio itself.
    pub fn ratio(self) -> f64 {
        10f64.powf(self.0 / 10.0)
    }
}

fn decibels(value: &Value) -> Option<f64> {
    value.as_str()?.trim().strip_suffix("dB")?.trim().replace('−', "-").parse().ok()
}

fn percent(value: &Value) -> Option<f64> {
    let number: f64 = value.as_str()?.trim().strip_suffix('%')?.trim().parse().ok()?;
    Some(number / 100.0)
}
