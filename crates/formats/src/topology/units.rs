//! Rates and delays with their units, as ns-3 and Linux traffic control write them.

use crate::error::found;
use crate::number;

/// Splits `10Mbps` into a number of zero or more and its unit.
fn split(text: &str) -> Option<(f64, &str)> {
    let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '/');
    let value = number::value(digits.trim_end()).filter(|&value| value >= 0.0)?;
    Some((value.abs(), &text[digits.len()..]))
}

/// Whether a value ends in a unit.
pub(super) fn has_unit(text: &str) -> bool {
    split(text).is_some_and(|(_, unit)| !unit.is_empty())
}

/// Bits per second, which is also what a bare number counts. `B` is a byte, and `Ki` is 1024.
pub(super) fn rate_bps(text: &str) -> Result<f64, String> {
    let rate = split(text).and_then(|(value, unit)| {
        let stems = [("bps", 1.0), ("b/s", 1.0), ("bit/s", 1.0), ("bit", 1.0), ("Bps", 8.0), ("B/s", 8.0)];
        let (prefix, bits) = match unit {
            "" => ("", 1.0),
            _ => stems.iter().find_map(|&(stem, bits)| Some((unit.strip_suffix(stem)?, bits)))?,
        };
        let scale = match prefix {
            "" => 1.0,
            "k" | "K" => 1e3,
            "m" | "M" => 1e6,
            "g" | "G" => 1e9,
            "T" => 1e12,
            "Ki" => 1024.0,
            "Mi" => 1024.0 * 1024.0,
            "Gi" => 1024.0 * 1024.0 * 1024.0,
            _ => return None,
        };
        Some(value * scale * bits)
    });
    rate.ok_or_else(|| found(text, "a rate above 0, such as 10Mbps (bps, kbps, Mbps or Gbps)"))
}

/// Seconds. A bare number is in the unit `bare`.
pub(super) fn delay_s(text: &str, bare: &str) -> Result<f64, String> {
    let delay = split(text).and_then(|(value, unit)| match if unit.is_empty() { bare } else { unit } {
        "h" => Some(value * 3600.0),
        "min" => Some(value * 60.0),
        "s" | "sec" | "secs" | "seconds" => Some(value),
        "ms" | "msec" | "msecs" | "milliseconds" => Some(value / 1e3),
        "us" | "µs" | "usec" | "usecs" | "microseconds" => Some(value / 1e6),
        "ns" => Some(value / 1e9),
        "ps" => Some(value / 1e12),
        _ => None,
    });
    delay.ok_or_else(|| found(text, "a delay of 0 or more, such as 10ms (s, ms, us or ns)"))
}
