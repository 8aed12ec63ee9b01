//! What a run writes, and what it leaves alone.

use serde_json::{Value, json};

use crate::common::*;

const SHORT: &str = "run ten-hops --set run.duration=2s";

#[test]
fn json_goes_alone_to_standard_output_in_the_documented_shape() {
    let desk = Desk::new();
    let printed = desk.ok(&format!("{SHORT} --json -o out"));
    assert_eq!(printed, desk.read("out/results.json"));
    let results: Value = serde_json::from_str(&printed).unwrap();
    let (point, keys) = (&results["points"][0], |value: &Value| {
        value.as_object().unwrap().keys().cloned().collect::<Vec<_>>()
    });
    assert_eq!(
        (&results["version"], &point["params"], &point["nodes"][1]["name"]),
        (&json!(1), &json!({}), &json!("1"))
    );
    assert_eq!(keys(&point["metrics"]["hit_ratio"]), ["mean", "ci95", "n"]);
    assert!(point["metrics"]["hit_ratio"]["ci95"].is_null() && point["metrics"].get("contacts").is_none());
    assert_eq!(desk.cachewave(&format!("{SHORT} --quiet -o out")).out, "");
}

#[test]
fn the_manifests_filled_scenario_repeats_the_run() {
    let desk = Desk::new();
    for line in [
        SHORT,
        "run crowd --set run={duration='\"5 min\"'}",
        "run spectrum --set run={duration='\"50 s\"'}",
        "run failover",
    ] {
        let results = desk.ok(&format!("{line} --json -o out"));
        let manifest: Value = serde_json::from_str(&desk.read("out/manifest.json")).unwrap();
        assert_eq!(manifest["scenario"]["forwarding"]["hold_off"], "10 ms");
        desk.write("again.json", manifest["scenario"].to_string());
        assert!(results == desk.ok("run again.json --json"), "{line}");
    }
}

#[test]
fn a_folder_that_cachewave_did_not_write_is_never_overwritten() {
    let desk = Desk::new();
    desk.write("thesis/results.json", "mine");
    desk.write("thesis/manifest.json", "{}");
    desk.refused(&format!("{SHORT} -o thesis"), &["thesis", "did not write"]);
    desk.refused(&format!("{SHORT} -o thesis/results.json"), &["is a file"]);
    desk.refused("report thesis", &["thesis"]);
    assert_eq!(
        (desk.read("thesis/results.json").as_str(), std::fs::read_dir(desk.path("thesis")).unwrap().count()),
        ("mine", 2)
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_gives_a_clear_error_and_leaves_earlier_results_whole() {
    let desk = Desk::new();
    desk.ok(&format!("{SHORT} -o out"));
    let before =
        ["results.json", "manifest.json", "report.html"].map(|file| desk.read(&format!("out/{file}")));
    // A limit on the size of files makes writes fail as on a full disk: first a run's, then a result's.
    for blocks in [1, 60] {
        let Finished { status, err: message, .. } = desk.cachewave_under(
            &format!("trap '' XFSZ; ulimit -f {blocks}"),
            &format!("{SHORT} --set 'sweep.run.seed=[2,3,4]' -o out"),
        );
        assert!(status == 1 && message.contains("cannot write out/"), "{message}");
        assert_eq!(
            before,
            ["results.json", "manifest.json", "report.html"].map(|file| desk.read(&format!("out/{file}")))
        );
    }
}

#[test]
fn names_stay_text_in_the_page_the_figures_and_the_tables() {
    let desk = Desk::new();
    desk.write("s.toml", "run.requests = 50\ntopology = { kind = 'explicit', links = [['<script>alert(1)</script>', '=1+1']] }\nsweep.'catalog.producers' = ['=1+1', '<script>alert(1)</script>']");
    desk.ok("run s.toml -o out");
    let figures = std::fs::read_dir(desk.path("out/figures"))
        .unwrap()
        .map(|figure| std::fs::read_to_string(figure.unwrap().path()).unwrap());
    let drawn: Vec<String> = figures.chain([desk.read("out/report.html")]).collect();
    assert!(
        drawn.iter().all(|text| !text.contains("<script>alert"))
            && drawn.iter().filter(|text| text.contains("&lt;script&gt;")).count() > 1
    );
    for table in ["summary.csv", "runs.csv", "nodes.csv", "links.csv"] {
        let rows: Vec<_> = csv::Reader::from_path(desk.path("out").join(table))
            .unwrap()
            .records()
            .map(Result::unwrap)
            .collect();
        assert!(
            rows.iter().flatten().all(|cell| !cell.starts_with('='))
                && rows.iter().flatten().any(|cell| cell == "'=1+1"),
            "{table}"
        );
    }
}

#[test]
fn the_channel_history_accounts_for_the_utilisation() {
    let desk = Desk::new();
    let results =
        desk.json("run spectrum --set cache.eviction=lru --set run={duration='\"200 s\"'} --json -o out");
    let mut table = csv::Reader::from_path(desk.path("out/channels.csv")).unwrap();
    assert_eq!(
        table.headers().unwrap(),
        vec!["point", "holder", "from", "to", "ending", "channel", "start_s", "end_s", "request"]
    );
    let time = |cell: &str| cell.parse::<f64>().unwrap().min(200.0);
    let busy: f64 = table.records().map(Result::unwrap).map(|row| time(&row[7]) - time(&row[6])).sum();
    assert_near(
        busy / 2000.0,
        results["points"][0]["metrics"]["channel_utilisation"]["mean"].as_f64().unwrap(),
        1e-9,
    );
}

#[test]
fn report_rebuilds_the_same_page_from_the_result_files_alone() {
    let desk = Desk::new();
    desk.ok(&format!("{SHORT} -o out"));
    let page = desk.read("out/report.html");
    std::fs::remove_file(desk.path("out/report.html")).unwrap();
    desk.ok("report out");
    assert!(page == desk.read("out/report.html") && desk.path("out/summary.csv").exists());
}

#[test]
fn a_large_network_lists_only_some_nodes_but_counts_them_all() {
    let large = "topology={kind='barabasi-albert', nodes=5000}\nrun.requests=5000\ncatalog.producers=4999\n";
    let point = run("", large);
    assert_eq!(
        (point.nodes.len(), point.nodes[2000].name.as_str(), point.get("satisfaction")),
        (2001, "4999", 1.0)
    );
    assert_eq!(
        run("", &format!("{large}results.nodes=all")).of_nodes("requests").iter().sum::<f64>(),
        5000.0
    );
}
