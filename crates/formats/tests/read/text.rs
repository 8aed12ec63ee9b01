//! The shared input layer.

use std::fs;

use cachewave_formats::text::read_to_string;

use crate::support::*;

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn the_way_a_file_was_saved_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let paths = fs::read_dir(sample("")).unwrap().map(|entry| entry.unwrap().path());
    let mut samples = 0;
    for path in paths
        .filter(|path| {
            path.is_file() && path.extension().is_some_and(|end| end != "bin" && end != "pbf" && end != "md")
        })
        .chain([sample("taxis/new_amber.txt")])
    {
        let (text, expected) = (fs::read_to_string(&path).unwrap(), contents(&path).unwrap());
        let (front, back) = text.as_bytes().split_at(text.len() / 2);
        let comment = match text.as_bytes()[0] {
            b'<' => "<!-- saved -->\n",
            b'{' => "",
            _ => "# saved\n",
        };
        let variants: [(&str, Vec<u8>); 15] = [
            ("gzip", gzip(text.as_bytes())),
            ("gzip in two members", [gzip(front), gzip(back)].concat()),
            ("zstd", zstd::encode_all(text.as_bytes(), 3).unwrap()),
            ("byte-order mark", format!("\u{feff}{text}").into()),
            ("UTF-16LE", utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
            ("UTF-16LE, unmarked", utf16(&text, u16::to_le_bytes)),
            ("UTF-16BE, unmarked, gzip", gzip(&utf16(&text, u16::to_be_bytes))),
            ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&text).0.into()),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("tabs", text.replace(' ', "\t").into()),
            ("blank lines", text.replace('\n', "\n\n").into()),
            ("comments", text.replace('\n', &format!("\n{comment}")).into()),
            ("trailing blanks", text.replace('\n', " \t\n").into()),
            ("no last newline", text.trim_end().into()),
        ];
        for (change, bytes) in variants {
            let copy = folder.path().join(path.file_name().unwrap());
            fs::write(&copy, bytes).unwrap();
            let read = contents(&copy).unwrap_or_else(|error| panic!("{change}: {error}"));
            assert_eq!(read, expected, "{path:?}: {change}");
        }
        samples += 1;
    }
    assert!(samples >= 42);
}

#[test]
fn characters_and_line_endings_may_straddle_blocks() {
    // Eleven bytes a line, so that block boundaries fall at every place in it.
    let text = "é€😀\r\n".repeat(70_000);
    for bytes in [text.clone().into_bytes(), utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)] {
        let decoded = read_to_string(file(bytes).path()).unwrap();
        assert!(decoded.text == text.replace('\r', "") && decoded.notes.is_empty());
    }
}

#[test]
fn a_guessed_code_page_is_noted_and_a_declared_one_is_used() {
    let decoded = read_to_string(file(b"name = \"Z\xfcrich\"").path()).unwrap();
    assert_eq!(decoded.text, "name = \"Zürich\"");
    assert_noted(&decoded.notes, "Windows-1252: 1");
    let declared =
        read_to_string(file(b"<?xml version='1.0' encoding='windows-1251'?>\xca\xe8\xbf\xe2").path());
    assert!(declared.unwrap().text.ends_with("Київ"));
}

#[test]
fn what_is_not_whole_text_is_refused() {
    let whole = gzip(&fs::read(sample("requests.csv")).unwrap());
    assert_refused(contents(file(&whole[..whole.len() - 20]).path()), None, "cut short");
    assert_refused(contents(file(b"PK\x03\x04....").path()), None, "save the sheet as CSV");
    assert_refused(contents(file("1\n2\n3\n4\n5\n6\0\n").path()), 6, "binary");
    assert_refused(contents(file("\n# nothing\n").path()), None, "empty");
    assert_refused(read_to_string(&sample("taxis")), None, "a folder");
    assert_refused(read_to_string(&sample("absent")), None, "cannot be read");
}
