//! Users' names in tab-separated tables.

use cachewave_formats::cell::as_text;

/// `name` as one cell that is text to a spreadsheet and to R's `read.table`.
///
/// `read.table` splits at blanks, opens a quotation at an apostrophe and a comment at `#`, so a name
/// that is not plain goes in double quotes. Readers differ on escapes within quotes, so what would
/// need one is percent-encoded.
pub fn cell(name: &str) -> String {
    let name = as_text(name);
    if !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "-_.:/".contains(c)) {
        return name.into_owned();
    }
    let mut quoted = String::from('"');
    for c in name.chars() {
        if c.is_control() || "\"\\%\u{2028}\u{2029}".contains(c) {
            quoted.extend(c.encode_utf8(&mut [0; 4]).bytes().map(|byte| format!("%{byte:02X}")));
        } else {
            quoted.push(c);
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_one_cell_of_text() {
        assert_eq!(cell("leaf-1"), "leaf-1");
        assert_eq!(cell("New York #2"), "\"New York #2\"");
        assert_eq!(cell("=1+1"), "\"'=1+1\"");
        assert_eq!(cell("a\tb\n\"5%\""), "\"a%09b%0A%225%25%22\"");
    }
}
