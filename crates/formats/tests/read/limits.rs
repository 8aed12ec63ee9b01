//! Files that would take memory or time without bound.

use cachewave_formats::text::read_to_string;
use cachewave_formats::{limits, topology};

use crate::support::*;

#[test]
fn endless_inflation_is_refused() {
    for (start, unit) in [
        ("", "\0"),
        ("", "\n"),
        ("", "# note\n"),
        ("", "7\n"),
        ("", "a b\n"),
        ("time,content\n", "1,a\n"),
        ("graph [\n", " "),
        ("<graphml>\n", "<!---->"),
    ] {
        let block = unit.repeat((1 << 20) / unit.len());
        // Each stands for 4 GiB.
        let gzipped = [gzip(start.as_bytes()), gzip(block.as_bytes()).repeat(4096)].concat();
        let zstd = |text: &str| zstd::encode_all(text.as_bytes(), 1).unwrap();
        for bytes in [gzipped, [zstd(start), zstd(&block).repeat(4096)].concat()] {
            let error = contents(file(bytes).path()).unwrap_err();
            assert!(error.message.contains("over the limit"), "{unit:?}: {error}");
        }
    }
}

#[test]
fn honest_data_at_the_start_buys_no_credit() {
    let honest: String =
        (0..400_000_u64).map(|i| format!("# {}\n", i.wrapping_mul(0x9e37_79b9_7f4a_7c15))).collect();
    let bytes = [gzip(honest.as_bytes()), gzip(&[b'\n'; 1 << 20]).repeat(40)].concat();
    assert_refused(read_to_string(file(bytes).path()), None, "for each compressed byte");
}

#[test]
fn deep_nesting_is_refused() {
    for text in [format!("<graphml>{}", "<a>".repeat(100_000)), format!("graph [ {}", "a [ ".repeat(100_000))]
    {
        assert_refused(topology::read(file(text).path(), None), 1, "limit of 64 levels");
    }
}

#[test]
fn a_promised_size_is_not_believed() {
    let header =
        |nodes: &str| file(format!("Topology: ( {nodes} Nodes, 1 Edges )\nNodes: ( {nodes} )\n0 1 1\n"));
    assert_refused(topology::read(header("1000000000000").path(), None), 1, "limit of 20000000 nodes");
    assert_refused(topology::read(header(&"9".repeat(40)).path(), None), 1, "limit of 20000000 nodes");
    assert_refused(topology::read(header("20000000").path(), None), 1, "cut short");
}

#[test]
fn long_lines_and_values_are_refused() {
    let long = "x".repeat(2 * limits::LINE_BYTES);
    for text in [
        format!("a b\n{long}"),
        format!("graph [\nlabel \"{long}\" ]"),
        format!("<graphml>\n<a b='{long}'/></graphml>"),
    ] {
        assert_refused(contents(file(text).path()), 2, "limit of 1048576 bytes");
    }
    assert_refused(read_to_string(file(vec![b'\n'; limits::TEXT_BYTES + 1]).path()), None, "64 MiB");
}

#[test]
fn a_long_default_label_is_not_multiplied() {
    let key = format!("<key id='label'><default>{}</default></key>", "x".repeat(100_000));
    let text = format!("<graphml>{key}<graph><node id='a'/></graph></graphml>");
    assert_eq!(topology::read(file(text).path(), None).unwrap().nodes[0].label, None);
}
