//! Numbers as programs write them. Those of tables, which follow a locale, are in `table::numbers`.

use crate::error::found;

/// The value of `text` if it is a finite number.
pub(crate) fn value(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A finite number; `what` names it in the message, with its article.
pub(crate) fn finite(text: &str, what: &str) -> Result<f64, String> {
    value(text).ok_or_else(|| found(text, &format!("{what} (a finite number)")))
}

/// A finite number of zero or more.
pub(crate) fn non_negative(text: &str, what: &str) -> Result<f64, String> {
    // `abs` turns -0 into 0.
    let value = value(text).filter(|&value| value >= 0.0).map(f64::abs);
    value.ok_or_else(|| found(text, &format!("{what} (a finite number, 0 or more)")))
}

/// A whole number of zero or more.
pub(crate) fn whole(text: &str, what: &str) -> Result<u64, String> {
    text.parse().map_err(|_| found(text, &format!("{what} (a whole number, 0 or more)")))
}

/// Checks a pair of coordinates in degrees.
pub(crate) fn check_degrees(latitude: f64, longitude: f64) -> Result<(), String> {
    if latitude.abs() > 90.0 {
        let hint = if longitude.abs() <= 90.0 { "; are latitude and longitude swapped?" } else { "" };
        return Err(format!("found the latitude {latitude}, expected -90 to 90 degrees{hint}"));
    }
    if longitude.abs() > 180.0 {
        return Err(format!("found the longitude {longitude}, expected -180 to 180 degrees"));
    }
    Ok(())
}
