//! Swept values as numbers on an axis.

use cachewave_params::{
    BitRate, Bits, Distance, Duration, Frequency, Leaf, NoiseDensity, Power, Rate, Speed,
};
use serde_json::Value;

/// Readers of each kind of quantity, into its base unit.
const KINDS: [fn(&Value) -> Option<f64>; 9] = [
    |value| Duration::read(value).ok().map(Duration::secs),
    |value| Bits::read(value).ok().map(|bits| bits.0 as f64),
    |value| BitRate::read(value).ok().map(|rate| rate.0),
    |value| Rate::read(value).ok().map(|rate| rate.0),
    |value| Frequency::read(value).ok().map(|frequency| frequency.0),
    |value| Distance::read(value).ok().map(|distance| distance.0),
    |value| Speed::read(value).ok().map(|speed| speed.0),
    |value| Power::read(value).ok().map(|power| power.0),
    |value| NoiseDensity::read(value).ok().map(|noise| noise.0),
];

/// The number that `value` starts with, and its unit.
fn split(value: &Value) -> Option<(f64, String)> {
    let Value::String(text) = value else { return Some((value.as_f64()?, String::new())) };
    let text = text.trim().replace('_', "");
    let digits = text.bytes().take(64).take_while(|byte| b"0123456789+-.eE".contains(byte)).count();
    let (number, end) = (1..=digits).rev().find_map(|end| Some((text[..end].parse::<f64>().ok()?, end)))?;
    let unit: String = text[end..].split_whitespace().collect();
    (number.is_finite() && !unit.is_empty()).then_some((number, unit))
}

/// `values` in one unit, and that unit; or `None` if they are categories, or of different kinds.
pub fn numbers(values: &[&Value]) -> Option<(Vec<f64>, String)> {
    let parts: Vec<_> = values.iter().map(|value| split(value)).collect::<Option<_>>()?;
    // A bare zero is zero in any unit but decibels.
    let is_bare_zero = |(number, unit): &(f64, String)| *number == 0.0 && unit.is_empty();
    let mut written: Vec<_> = parts.iter().filter(|part| !is_bare_zero(part)).map(|part| &part.1).collect();
    let unit = written.get(written.len() / 2).map_or_else(String::new, |unit| (*unit).clone());
    let one = Value::from(format!("1 {unit}"));
    let has_decibels = written.iter().any(|unit| unit.starts_with("dB"));
    if has_decibels && written.len() < parts.len() {
        return None;
    }
    written.dedup();
    if written.len() <= 1 {
        let is_known =
            matches!(unit.as_str(), "" | "%" | "dB") || KINDS.iter().any(|read| read(&one).is_some());
        return is_known.then(|| (parts.iter().map(|part| part.0).collect(), unit));
    }
    let convert = |read: &fn(&Value) -> Option<f64>| {
        let size = read(&one)?;
        let each = values
            .iter()
            .zip(&parts)
            .map(|(value, part)| if is_bare_zero(part) { Some(0.0) } else { Some(read(value)? / size) });
        each.collect::<Option<Vec<_>>>()
    };
    KINDS.iter().filter(|_| !has_decibels).find_map(convert).map(|numbers| (numbers, unit))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn read(values: Value) -> Option<(Vec<f64>, String)> {
        numbers(&values.as_array().unwrap().iter().collect::<Vec<_>>())
    }

    #[test]
    fn quantities_share_one_unit() {
        assert_eq!(read(json!(["30 min", "5 h", "1 d"])), Some((vec![0.5, 5.0, 24.0], "h".into())));
        assert_eq!(read(json!([0, "500 MB", "10 GB"])), Some((vec![0.0, 0.5, 10.0], "GB".into())));
        assert_eq!(read(json!(["1%", "2.5%"])), Some((vec![1.0, 2.5], "%".into())));
        assert_eq!(read(json!(["-10 dBm", "20 dBm"])), Some((vec![-10.0, 20.0], "dBm".into())));
    }

    #[test]
    fn values_of_different_kinds_are_categories() {
        for values in [
            json!([100, "1%"]),
            json!([5, "1 GB"]),
            json!([0.1, "optimal"]),
            json!(["1.csv", "2.csv"]),
            json!(["1 W", "3 dBm"]),
        ] {
            assert_eq!(read(values.clone()), None, "{values}");
        }
    }
}
