//! The published layouts of request traces.

use cachewave_formats::requests::{self, Column, Columns, Format, Options};
use cachewave_formats::{InputError, detect};

use crate::support::*;

fn read(text: &str) -> Result<requests::Trace, InputError> {
    requests::read(file(text).path(), &Options::default())
}

fn rows(text: &str) -> Vec<String> {
    listing(read(text).unwrap_or_else(|error| panic!("{text}{error}")))
}

#[test]
fn each_sample_gives_the_requests_that_its_source_defines() {
    let web = |user: u8, rest: &str| format!("192.0.2.{user} {rest}");
    let (index, logo) = ("/index.html 5120", "/logo.png 900");
    let timed = |time: &str, rest: String| format!("{time} {rest}");
    let expected: [(&str, Vec<String>); 9] = [
        (
            "access.log",
            vec![
                timed("0", web(7, index)),
                timed("2", web(8, logo)),
                timed("5", web(7, logo)),
                timed("9", web(9, index)),
            ],
        ),
        (
            "squid.log",
            [("0", 7, index), ("1.25", 8, logo), ("3.5", 7, logo)]
                .map(|(time, user, path)| timed(time, web(user, &format!("http://example.org{path}"))))
                .into(),
        ),
        ("meta-kv.csv", texts(["0 k1 400", "0 k1 400", "3 k2 90"])),
        ("meta-cdn.csv", texts(["0 aa01 4000", "0.25 bb02 70000", "1.5 aa01 4000"])),
        ("twitter.csv", texts(["0 11 u:aXb7 230", "1 12 t:q1z9 80", "3 12 u:aXb7 230"])),
        ("msr.csv", texts(["0 web:0:8192 4096", "1.5 web:1:8192 65536", "2.0000001 web:0:8192 4096"])),
        ("wikipedia.tsv", texts(["0 -5012 30400", "0 771 980", "2 -5012 30400"])),
        ("lrb.tr", texts(["0 7 4000", "1 8 250", "1 7 4000", "3 9 90000", "4 8 250"])),
        ("ratings.dat", texts(["0 1 51", "30 2 50", "60 1 50"])),
    ];
    for (name, expected) in expected {
        let trace = requests::read(&sample(name), &Options::default()).unwrap();
        let named = Options { format: Some(trace.format), ..Options::default() };
        assert_eq!(listing(trace), expected, "{name}");
        assert_eq!(listing(requests::read(&sample(name), &named).unwrap()), expected, "{name}");
    }
}

fn texts<const N: usize>(rows: [&str; N]) -> Vec<String> {
    rows.map(str::to_owned).into()
}

#[test]
fn another_separator_or_empty_rows_change_no_layout() {
    let samples = [
        ("squid.log", " "),
        ("meta-kv.csv", ","),
        ("meta-cdn.csv", ","),
        ("twitter.csv", ","),
        ("msr.csv", ","),
        ("wikipedia.tsv", "\t"),
        ("lrb.tr", " "),
        ("ratings.dat", "::"),
        ("as-rel.txt", "|"),
        ("t-drive.txt", ","),
        ("rome.txt", ";"),
        ("walk.plt", ","),
        ("walkers.movements", " "),
        ("contacts-durations.csv", ","),
        ("contacts-sightings.txt", " "),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (name, own) in samples {
        let text = std::fs::read_to_string(sample(name)).unwrap();
        for separator in [",", ";", "\t", "|"] {
            let row = |line: &str| {
                let cells: Vec<&str> = line.split(own).filter(|cell| !cell.is_empty()).collect();
                format!("{}\n{}\n", cells.join(separator), separator.repeat(cells.len() - 1))
            };
            let copy = folder.path().join(name);
            std::fs::write(&copy, text.lines().map(row).collect::<String>()).unwrap();
            let read = contents(&copy).unwrap_or_else(|error| panic!("{separator:?}: {error}"));
            assert_eq!(read, contents(&sample(name)).unwrap(), "{name} with {separator:?}");
        }
    }
    let saved = "h,-,-,[01/Mar/2024:10:00:00,+0000],GET /a HTTP/1.0,200,5\n,,,,,,,\nh,-,-,[01/Mar/2024:10:00:04,+0000],GET /a HTTP/1.0,304,-\n";
    assert_eq!(rows(saved), ["0 h /a 5", "4 h /a 5"]);
}

#[test]
fn a_web_log_keeps_its_zones_and_survives_odd_requests() {
    let text = r#"www:80 a - - [31/Mar/2024:01:59:59 +0100] "GET /x?q=\"1\" HTTP/1.1" 206 10 "-" "say \"hi\", ok"
www:80 b - - [31/Mar/2024:03:00:00 +0200] "\x16\x03" 400 0 "-" "-"
www:80 b - - [31/Mar/2024:03:00:00 +0200] "GET /old" 200 7 "-" "never closed
www:80 b - - [31/Mar/2024:03:00:01 +0200] "GET /x?q=\"1\" HTTP/1.1" 200 99 "-" "-"
"#;
    assert_eq!(rows(text), [r#"0 a www:80:/x?q="1" 99"#, "1 b www:80:/old 7", r#"2 b www:80:/x?q="1" 99"#]);
    assert_refused(read(&format!("{text}www:80 b - - [31/Mar")), 5, "cells");
}

#[test]
fn a_size_that_is_unknown_or_zero_is_taken_from_another_row() {
    let trace = read("content,size\na,-\nb,0\na,10\nb,30\nc,-1\nd,0\ne,20\n").unwrap();
    assert_eq!(trace.sizes, Some(vec![10, 30, 20, 1, 20]));
    assert_noted(&trace.notes, "given the median size: 1");
    assert_eq!(read("content,size\na,-\n").unwrap().sizes, None);

    let columns = Columns {
        time: Some(Column::Number(4)),
        content: Some(Column::Number(6)),
        size: Some(Column::Number(8)),
        user: None,
    };
    let log = "h - - [01/Mar/2024:10:00:00 +0000] \"GET /a\" 304 -\nh - - [01/Mar/2024:10:00:01 +0000] \"GET /a\" 200 5\n";
    let mapped = requests::read(file(log).path(), &Options { columns, ..Options::default() });
    assert_eq!(listing(mapped.unwrap()), ["0 GET /a 5", "1 GET /a 5"]);
}

#[test]
fn oracle_general_skips_records_of_size_zero_and_may_have_a_long_window() {
    let record = |time: u32, size: u32| {
        [&time.to_le_bytes()[..], &7_u64.to_le_bytes(), &size.to_le_bytes(), &[0xff; 8]].concat()
    };
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(28).unwrap();
    std::io::Write::write_all(
        &mut encoder,
        &[record(1, 0), record(2, 512), record(3, 0), record(5, 512)].concat(),
    )
    .unwrap();
    let saved = file(encoder.finish().unwrap());
    let trace = requests::read(saved.path(), &Options::default()).unwrap();
    assert_eq!(listing(trace), ["0 7 512", "3 7 512"]);
}

#[test]
fn other_forms_of_the_layouts_are_read() {
    assert_eq!(rows("key,op,size,op_count,key_size\n5,GET,9,2,40\n6,SET,9,1,40\n"), ["5 9", "5 9"]);
    assert_eq!(rows("1,a,b,3,10,7,get,0\n2,c,1,20,7,get,0\n"), ["0 7 a,b 10", "1 7 c 20"]);
    let header = "relative_unix\thashed_host_path_query\tresponse_size\ttime_firstbyte\n";
    assert_eq!(rows(&format!("{header}0\t-4\t9\t1E-4\n{header}3\t-4\t9\t1E-4\n")), ["0 -4 9", "3 -4 9"]);
    assert_eq!(
        rows(
            "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime\n128170000000000000,h,0,Read,0,512,3\n"
        ),
        ["0 h:0:0 512"]
    );
    assert_eq!(rows("1 10 900000060\n1 11 900000000\n2 10 900000030\n"), ["0 1 11", "30 2 10", "60 1 10"]);
    assert_eq!(rows("1\n2\n*\n1\n*\n"), ["1", "2", "1"]);
    assert_eq!(rows("a\n*\n"), ["a", "*"]);
}

#[test]
fn a_header_in_a_comment_keeps_its_units_and_brackets() {
    for (header, separator) in [
        ("# time (ms), operation [read:1, write:2], object id, object size (byte)", ","),
        ("# time (ms), operation, object id, object size (byte)", " "),
        ("# Columns: time (ms) op object size [bytes]", " "),
    ] {
        let text = format!("{header}\n{}", "0,1,x,10\n250,2,y,20\n".replace(',', separator));
        assert_eq!(rows(&text), ["0 x 10", "0.25 y 20"], "{header}");
    }
}

#[test]
fn a_guess_between_two_readings_names_both() {
    let notes = |text| read(text).unwrap().notes.join("\n");
    assert!(
        notes("1 7 100 1\n2 8 200 1\n3 7 100 1\n4 8 200 1\n")
            .contains("not as time, user, content, size; `columns`")
    );
    assert!(notes("1 7 100 1\n2 8 200 1\n").contains("may be LRB's"));
    assert!(notes("1::F::25::10::48067\n2::M::56::16::70072\n").contains("cells between `::`; `columns`"));
    assert_eq!(rows("1 7 100 5\n2 7 200 9\n3 7 100 5\n4 8 200 9\n")[0], "0 7 100 5");
    assert_refused(
        read("7,2009-05-11 10:00:00,116,39\n8,2009-05-11 10:00:01,116,39\n"),
        1,
        "`columns` decides",
    );
}

#[test]
fn counts_of_requests_are_limited_and_a_named_layout_must_fit() {
    assert_refused(
        read("key,op,size,op_count,key_size\n5,GET,9,1,4\n5,GET,9,900000000000,4\n"),
        3,
        "limit of 100 requests",
    );
    assert_refused(read("key,op,size,op_count,key_size\n5,SET,9,1,4\n"), None, "other than GET");
    let named = |format| {
        requests::read(&sample("requests.csv"), &Options { format: Some(format), ..Options::default() })
    };
    assert!(named(Format::MetaCdn).unwrap_err().message.contains("no header with `cacheKey`"));
    assert!(named(Format::Twitter).unwrap_err().message.contains("cells"));
    assert_eq!(
        detect(file("1\t10\t1\t900000000\n2\t11\t2\t900004200\n").path()).unwrap().name(),
        "movielens"
    );
}

#[test]
fn what_a_proxy_or_a_container_adds_to_a_log_is_passed_over() {
    let log = |starts: [&str; 2]| {
        starts
            .map(|start| format!("{start} [01/Mar/2024:10:00:00 +0000] \"GET /a HTTP/1.1\" 200 5\n"))
            .concat()
    };
    for starts in [
        ["192.0.2.1, 10.0.0.1 - -", "192.0.2.1 - -"],
        ["192.0.2.1,10.0.0.1 - -", "192.0.2.1,10.0.0.2 - -"],
        ["192.0.2.1 10.0.0.1 - -", "192.0.2.1 10.0.0.2 - -"],
        ["192.0.2.1 - Ann Lee", "192.0.2.1 - -"],
        ["2024-03-01T10:00:00.1Z 192.0.2.1 - -", "2024-03-01T10:00:00.2Z 192.0.2.1 - -"],
    ] {
        assert_eq!(rows(&log(starts)), ["0 192.0.2.1 /a 5"; 2], "{starts:?}");
    }
    assert!(read("0,5,k,1,9,0,get,0\n1,5,k,1,9,0,get,0\n2,7,k,1,9,0,get,0\n").is_err());
    assert!(read("1.28166E+17,hm,1,Read,0,512,9\n1.28166E+17,hm,1,Read,0,512,9\n").is_err());
}
