//! Keeps names from users' files inert in the CSV files that cachewave writes.

use std::borrow::Cow;

/// Returns `name` in a form that a spreadsheet shows as text and never evaluates.
///
/// A name that could begin a formula gains a leading apostrophe. Quoting is left to the CSV writer.
///
/// ```
/// use cachewave_formats::cell::as_text;
/// assert_eq!(as_text("=1+1"), "'=1+1");
/// assert_eq!(as_text(" @SUM(A1)"), "' @SUM(A1)");
/// assert_eq!(as_text("leaf-1"), "leaf-1");
/// ```
pub fn as_text(name: &str) -> Cow<'_, str> {
    // Some spreadsheets skip leading blanks, and East Asian ones accept the full-width signs.
    let visible = name.trim_start_matches(|c: char| c.is_whitespace() || c.is_control() || c == '\u{feff}');
    if visible.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || name.starts_with(['\t', '\r', '\n'])
    {
        Cow::Owned(format!("'{name}"))
    } else {
        Cow::Borrowed(name)
    }
}
