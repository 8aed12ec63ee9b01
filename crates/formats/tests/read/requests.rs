//! Request traces.

use std::fmt::Write;
use std::sync::Arc;

use cachewave_formats::InputError;
use cachewave_formats::requests::{
    self, Column, Columns, DateOrder, Decimal, Format, Options, ROWS_KEPT, Row, Trace,
};

use crate::support::*;

fn read_with(text: &str, options: &Options) -> Result<Trace, InputError> {
    requests::read(file(text).path(), options)
}

fn read(text: &str) -> Result<Trace, InputError> {
    read_with(text, &Options::default())
}

#[test]
fn dialects_of_one_table_give_the_same_requests() {
    for text in [
        "time,user,content,size\n10,ann,x,1500\n11.5,bo,y,20\n14,ann,x,1500\n",
        "Bytes\tObject ID\tCLIENT\tTimeStamp\n1500\tx\tann\t10\n20\ty\tbo\t11.5\n1500\tx\tann\t14\n",
        "10,ann,x,1500\n11.5,bo,y,20\n14,ann,x,1500\n",
        "10 ann x 1500\n11,5 bo y 20\n14 ann x 1500\n",
        "Requests of 3 March\n\ntime;user;content;size;\n10;ann;x;1.500;\n;;;;\n11,5;bo;y;20;\n14;ann;x;1.500;\n",
        "sep=|\ntime|user|content|size\n10|ann|x|1500\n11.5|bo|y|20\ntime|user|content|size\n14|ann|x|1500\n",
        "# size content user time\n1500 x ann 10\n20 y bo 11.5\n1500 x ann 14\n",
        "time, user, content, size, note\n10, \"ann\", x, \"1,500\", \"a,\nb\"\n11.5, bo, y, 2e1,\n14, ann, x, 1500.0,\n",
        ",time_ms,user,content,Size (kB)\n0,0,ann,x,1.5\n1,1500,bo,y,0.02\n2,4000,ann,x,1.5\n",
        "time,user,content,size\n1700000000000,ann,x,1500\n1700000001500,bo,y,20\n1700000004000,ann,x,1500\n",
        "time user content size\n2024-02-29 23:59:59 ann x 1500\n2024-03-01 00:00:00.5 bo y 20\n2024-03-01 00:00:03 ann x 1500\n",
        "date,time,user,content,size\n31.12.2023,23:59:59,ann,x,1500\n01.01.2024,00:00:00.5,bo,y,20\n01.01.2024,00:00:03,ann,x,1500\n",
    ] {
        let trace = read(text).unwrap_or_else(|error| panic!("{text}{error}"));
        assert_eq!(listing(trace), ["0 ann x 1500", "1.5 bo y 20", "4 ann x 1500"], "{text}");
    }
}

#[test]
fn dates_are_exact() {
    for (first, second, seconds) in [
        ("1181102401.229952", "1181102401.229953", 1e-6),
        ("2024-03-01T10:00:00Z", "2024-03-01T12:00:30+02:00", 30.0),
        ("[01/Mar/2024:10:00:00 -0500]", "[01/Mar/2024:15:01:00 +0000]", 60.0),
        ("3/12/24 11:59 PM", "3/13/24 12:01 AM", 120.0),
        ("12/03/2024", "13/03/2024", 86_400.0),
        ("\"Feb 28, 2024\"", "\"March 1, 2024\"", 172_800.0),
        ("20240301T100000", "20240301T100105", 65.0),
    ] {
        assert_eq!(
            read(&format!("time,content\n{first},a\n{second},b\n")).unwrap().span_s,
            seconds,
            "{first}"
        );
    }
}

#[test]
fn an_ambiguous_file_names_the_setting_that_decides() {
    let dates = "time,content\n03/04/2024,a\n04/04/2024,b\n";
    assert_refused(read(dates), 2, "`date_order` decides");
    let days = |order| {
        read_with(dates, &Options { date_order: Some(order), ..Options::default() }).unwrap().span_s
            / 86_400.0
    };
    assert_eq!([days(DateOrder::DayFirst), days(DateOrder::MonthFirst)], [1.0, 31.0]);

    let numbers = "time;content\n0;a\n1,500;b\n";
    assert_refused(read(numbers), 3, "`decimal` decides");
    let span =
        |mark| read_with(numbers, &Options { decimal: Some(mark), ..Options::default() }).unwrap().span_s;
    assert_eq!([span(Decimal::Comma), span(Decimal::Point)], [1.5, 1500.0]);

    let serial = "time,content\n45352.4166666667,a\n45352.9166666667,b\n";
    assert_refused(read(serial), 1, "`time_unit` decides");
    assert_eq!(
        read_with(serial, &Options { time_unit_s: Some(86_400.0), ..Options::default() }).unwrap().span_s,
        43_200.0
    );

    assert_refused(read("time,content\n20240301,a\n20240401,b\n"), 1, "`time_unit` decides");
    assert_refused(read("Trace of March\nx\ny\n"), 1, "`format`");
    assert_refused(read("1,7,100\n2,8,200\n"), 1, "`columns` decides");
    assert_refused(read("time,url,key\n1,a,b\n"), 1, "`columns.content` decides");
    assert_refused(read("id,time,artikel\n1,5,a\n2,6,a\n"), 1, "`columns.content` decides");
}

#[test]
fn a_date_far_down_decides_the_order_for_all() {
    let text = format!("time,content\n{}13/04/2024,b\n", "03/04/2024,a\n".repeat(3000));
    assert_eq!(read(&text).unwrap().span_s, 10.0 * 86_400.0);
}

#[test]
fn three_bare_columns_are_told_apart_by_their_values() {
    assert_eq!(listing(read("1 7 100\n2 8 200\n3 7 100\n").unwrap()), ["0 7 100", "1 8 200", "2 7 100"]);
    assert_eq!(read("1 7 100\n2 8 200\n3 7 100\n").unwrap().sizes, Some(vec![100, 200]));
    assert_eq!(read("1 7 100\n2 8 200\n3 7 200\n").unwrap().users, ["7", "8"]);
}

#[test]
fn columns_are_mapped_by_name_or_number() {
    let columns: Columns = serde_json::from_str(r#"{ "time": "zeit", "content": 1 }"#).unwrap();
    let text = "Artikel,Zeit\nx,5\ny,7\n";
    assert_eq!(listing(read_with(text, &Options { columns, ..Options::default() }).unwrap()), ["0 x", "2 y"]);
    let with = |content| {
        read_with(
            text,
            &Options {
                columns: Columns { content: Some(content), ..Columns::default() },
                ..Options::default()
            },
        )
    };
    assert_refused(with(Column::Name("Artikle".into())), 1, "did you mean `Artikel`?");
    assert_refused(with(Column::Number(0)), 1, "expected 1 to 2");
    assert_refused(read(text), 1, "`columns.content`");
}

#[test]
fn sorting_is_stable_and_numbers_follow_time_order() {
    let trace = read("time,user,content,size\n9,ann,x,5\n3,bo,y,1\n3,ann,z,2\n4,bo,x,7\n").unwrap();
    assert_eq!((&trace.counts, &trace.sizes), (&vec![1, 1, 2], &Some(vec![1, 2, 7])));
    assert_eq!(trace.users, ["bo", "ann"]);
    assert_noted(&trace.notes, "sorted: 3");
    assert_noted(&trace.notes, "first size: 1");
    assert_eq!(listing(trace), ["0 bo y 1", "0 ann z 2", "1 bo x 7", "6 ann x 7"]);
}

#[test]
fn a_list_of_ids_loses_none() {
    let trace = read("apple\npear\nvideo\napple").unwrap();
    assert_eq!((trace.format, trace.timed), (Format::IdList, false));
    assert_eq!(listing(trace), ["apple", "pear", "video", "apple"]);
    assert_eq!(listing(read("content\n7\n007\n").unwrap()), ["7", "007"]);
    let titles =
        read_with("Big Fish\nUp, Up\n", &Options { format: Some(Format::IdList), ..Options::default() });
    assert_eq!(listing(titles.unwrap()), ["Big Fish", "Up, Up"]);
}

#[test]
fn umass_takes_the_client_and_cuts_the_query() {
    let text = "1200000002.5 192.0.2.1 192.0.2.7 GETVIDEO abc&start=3 192.0.2.9\n1200000000 192.0.2.1 192.0.2.8 LLNWD abc 192.0.2.9\n";
    assert_eq!(listing(read(text).unwrap()), ["0 192.0.2.8 abc", "2.5 192.0.2.7 abc"]);
}

#[test]
fn oracle_general_is_read_plain_or_compressed() {
    let record = |time: u32, id: u64, size: u32, next: i64| {
        [&time.to_le_bytes()[..], &id.to_le_bytes(), &size.to_le_bytes(), &next.to_le_bytes()].concat()
    };
    // The first time looks like a byte-order mark.
    let bytes =
        [record(0xfeff, u64::MAX, 512, 3), record(0xff00, 4, 9, -1), record(0xff01, u64::MAX, 512, i64::MAX)]
            .concat();
    for bytes in [bytes.clone(), zstd::encode_all(&bytes[..], 3).unwrap()] {
        let saved = file(bytes);
        let trace = requests::read(saved.path(), &Options::default()).unwrap();
        assert_eq!(listing(trace), ["0 18446744073709551615 512", "1 4 9", "2 18446744073709551615 512"]);
    }
    assert_refused(
        requests::read(file(&bytes[..60]).path(), &Options::default()),
        None,
        "record 3: the file is cut short",
    );
}

#[test]
fn a_broken_row_is_refused_on_its_line() {
    for (row, words) in [
        ("2,bo,y", "found 3 cells"),
        ("2,bo,y,1,9", "found 5 cells"),
        ("NaN,bo,y,1", "a time"),
        ("-2,bo,y,1", "0 or more"),
        ("1e12,bo,y,1", "limit"),
        ("#DIV/0!,bo,y,1", "a time"),
        ("2,bo,#N/A,1", "a content id"),
        ("2,,y,1", "a user"),
        ("2,bo,1.23457E+11,1", "rounded"),
        ("2,bo,y,-2", "a size"),
        ("2,bo,y,1.5", "whole bytes"),
        ("2,bo,y,1e30", "limit"),
        ("2,bo,\"y,1", "never closed"),
    ] {
        assert_refused(read(&format!("time,user,content,size\n1,ann,x,1\n\n{row}\n3,ann,x,1\n")), 4, words);
    }
    assert_refused(read("1,ann\n2,bo,y\n3,ann,x\n4,bo,x\n"), 1, "found 2 cells");
    assert_refused(read("tiem,user,content\n1,ann,x\n"), 1, "did you mean `time`?");
    assert_refused(read("time user content\n1 0.5 ann x\n2 0.7 bo y\n"), 2, "found 4 cells");
    assert_refused(read("time,content\n2023-02-29,x\n"), 2, "a date that exists");
    assert_refused(read("time,content\n23:59:00,x\n00:01:00,y\n"), 3, "midnight");
    assert_refused(read("content,time\nx,1700000000\ny,17000"), 3, "Unix time");
    assert_refused(read("time,content\n"), 1, "no requests");
}

#[test]
fn a_long_trace_is_streamed_unless_it_must_be_sorted() {
    let rows = ROWS_KEPT as u64 + 10;
    let mut text = String::from("time,content\n");
    (0..rows).for_each(|i| writeln!(text, "{},{}", i + 5, i % 7).unwrap());
    let long = file(&text);
    let trace = Arc::new(requests::read(long.path(), &Options::default()).unwrap());
    assert!(trace.is_streamed());
    let expected = (0..rows).map(|i| Row { time_ns: i * 1_000_000_000, user: 0, content: (i % 7) as u32 });
    let replay = trace.rows().unwrap();
    assert!(std::thread::spawn(|| replay.map(Result::unwrap).eq(expected)).join().unwrap());

    std::fs::write(long.path(), "time,content\n5,0\n").unwrap();
    assert_refused(trace.rows().unwrap().last().unwrap(), None, "has changed");

    let sorted = Arc::new(read(&(text + "0,late\n")).unwrap());
    assert_eq!((sorted.is_streamed(), &*sorted.content_name(0)), (false, "late"));
    assert_eq!(sorted.rows().unwrap().count() as u64, rows + 1);
}
