//! A file gives the same result however it was saved.

use std::io::Write;

use crate::common::*;

const SCENARIO: &str = "# Zürich\nversion = 1\n\n[topology]\nkind = \"explicit\"\nlinks = [[\"Zürich\", \"Köln\"]]\n\n[workload]\ntrace = { path = \"t.csv\" }\n";
const TRACE: &str = "time,user,content\n0.5,zoë,a\n1.5,zoë,b\n2.5,zoë,a\n";

fn ways_to_save(text: &str) -> Vec<Vec<u8>> {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    vec![
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n\n").trim_end().into(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|latin_1| latin_1 as u8).collect(),
        gzip.finish().unwrap(),
    ]
}

#[test]
fn encodings_line_ends_and_compression_change_nothing() {
    let desk = Desk::new();
    desk.write("s.toml", SCENARIO);
    desk.write("t.csv", TRACE);
    let clean = desk.ok("run s.toml --json");
    assert!(clean.contains("Köln"));
    for (way, (scenario, trace)) in ways_to_save(SCENARIO).into_iter().zip(ways_to_save(TRACE)).enumerate() {
        desk.write("s.toml", scenario);
        desk.write("t.csv", trace);
        assert!(desk.ok("run s.toml --json") == clean, "way {way}");
    }
}
