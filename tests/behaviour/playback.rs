//! `cachewave play`: what its page holds. tools/browser/play.js tries the page itself.

use serde_json::{Value, json};

use crate::common::*;
use crate::mixes::{BASE, Mix, for_mixes};

/// The film of the page in the folder `out`.
struct Film(Value);

impl Film {
    fn play(desk: &Desk, flags: &str) -> Self {
        desk.ok(&format!("play out {flags}"));
        let page = desk.read("out/play.html");
        let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
        let mut parts: Value = serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap();
        parts[1]["nodes"] = parts[0]["nodes"].take();
        Self(parts[1].take())
    }

    fn list(&self, key: &str) -> &[Value] {
        self.0[key].as_array().unwrap()
    }

    fn text(&self, text: &Value) -> &str {
        text.as_u64().map_or("-", |text| self.list("texts")[text as usize].as_str().unwrap())
    }

    fn node(&self, node: &Value) -> &str {
        node.as_u64().map_or("all", |node| self.list("nodes")[node as usize]["name"].as_str().unwrap())
    }

    /// Those of the list `key` that are there at so many `seconds` of the run, in sorted words.
    fn at(&self, seconds: f64, key: &str, words: impl Fn(&Value) -> String) -> Vec<String> {
        let time = (seconds * 1e9) as i64 - self.0["from"].as_i64().unwrap();
        let is_there =
            |span: &&Value| (span["start"].as_i64().unwrap()..span["end"].as_i64().unwrap()).contains(&time);
        let mut found: Vec<String> = self.list(key).iter().filter(is_there).map(words).collect();
        found.sort();
        found
    }

    fn pairs(&self, seconds: f64, key: &str) -> Vec<String> {
        self.at(seconds, key, |pair| format!("{}>{}", self.node(&pair["node"]), self.node(&pair["peer"])))
    }

    fn copies(&self, seconds: f64) -> Vec<String> {
        self.at(seconds, "copies", |copy| {
            format!("{} {}", self.node(&copy["node"]), self.text(&copy["name"]))
        })
    }

    fn waits(&self, seconds: f64, node: &str) -> Vec<String> {
        let words = |wait: &Value| {
            format!("{} {} {}", self.node(&wait["node"]), self.text(&wait["name"]), self.text(&wait["asker"]))
        };
        self.at(seconds, "waits", words)
            .iter()
            .filter_map(|wait| Some(wait.strip_prefix(node)?.trim().to_owned()))
            .collect()
    }
}

/// A Data packet takes a second from `p` to `r`, and all else a millisecond a link.
const SLOW_LINK: &str = "
    topology = { kind = 'explicit', links = [{ between = ['p', 'r'], rate = '8 kbps' }, ['r', 'a'], ['r', 'b']] }
    links.rate = '1000000 Tbps'
    packets = { interest_size = '0 B', data_header = '0 B' }
    catalog.size = '1000 B'
    cache = { nodes = 'r', capacity = 1 }
    workload.trace = { path = 'requests.csv', mapping = 'by-name' }
";

fn slow_link(settings: &str) -> Desk {
    let desk = Desk::new();
    desk.requests("0,a,x 0.25,a,y 0.5,b,x 5,b,z");
    desk.write("s.toml", SLOW_LINK);
    desk.ok(&format!("run s.toml -o out {settings}"));
    desk
}

#[test]
fn packets_queues_and_tables_are_those_worked_by_hand_wherever_the_stretch_begins() {
    let desk = slow_link("");
    for flags in ["", "--from 0.6s --until 3s"] {
        let film = Film::play(&desk, flags);
        assert_eq!([film.pairs(0.7, "flights"), film.pairs(0.7, "queued")], [["p>r"], ["p>r"]]);
        assert_eq!(film.waits(0.7, "r"), ["/content/x a", "/content/x b", "/content/y a"]);
        assert_eq!(film.waits(0.7, "b"), ["/content/x -"]);
        assert_eq!(film.pairs(1.0035, "flights"), ["p>r", "r>a", "r>b"]);
        assert_eq!(film.waits(1.5, "r"), ["/content/y a"]);
        assert!(film.copies(0.7).is_empty() && film.pairs(1.5, "queued").is_empty());
        assert_eq!([film.copies(1.5), film.copies(2.5)], [["r /content/x"], ["r /content/y"]]);
        assert_eq!(film.at(1.5, "requests", |request| request["request"].to_string()), ["1"]);
    }
}

#[test]
fn a_failure_empties_the_tables_and_a_wait_ends_with_its_lifetime() {
    let desk = slow_link(
        "--set 'failures=[{node=\"r\", at=\"1.5 s\", until=\"4 s\"}]' --set workload.retries=0 --set workload.lifetime=2s",
    );
    assert_eq!(Film::play(&desk, "").0["from"], 1_500_000_000);
    let film = Film::play(&desk, "--from 0s");
    assert_eq!(
        [
            film.pairs(1.4, "outages").len(),
            film.pairs(1.6, "outages").len(),
            film.pairs(4.1, "outages").len()
        ],
        [0, 1, 0]
    );
    assert_eq!([film.copies(1.4).len(), film.copies(1.6).len(), film.waits(1.6, "r").len()], [1, 0, 0]);
    assert!(film.waits(2.3, "a").is_empty());
}

#[test]
fn routes_change_when_routing_learns_of_a_failure() {
    let desk = Desk::new();
    desk.ok("run failover --set run.replications=1 -o out");
    let film = Film::play(&desk, "");
    let route = |route: &Value| format!("{} {}", film.node(&route["node"]), film.text(&route["hops"][0]));
    assert_eq!([&film.at(41.9, "routes", route)[1], &film.at(42.1, "routes", route)[1]], ["1 0", "1 2"]);
}

#[test]
fn a_followed_request_has_the_steps_of_trace_on_every_medium() {
    for scenario in ["failover", "spectrum", "town", "roadside", "bottleneck"] {
        let desk = Desk::new();
        desk.ok(&format!("run {scenario} --set 'run={{requests=60}}' -o out"));
        let (film, journey) = (Film::play(&desk, "--request 40"), desk.json("trace out --request 40 --json"));
        let request = film.list("requests").iter().find(|request| request["request"] == 40).unwrap();
        let from = film.0["from"].as_i64().unwrap();
        let shown = request["steps"].as_array().unwrap().iter().map(|step| {
            json!([
                from + step[0].as_i64().unwrap(),
                film.text(&step[1]),
                film.text(&step[2]),
                film.text(&step[3])
            ])
        });
        let traced = journey["steps"].as_array().unwrap().iter();
        assert!(
            shown.eq(traced.map(|step| json!([
                step["time_ns"],
                step["node"],
                step["event"],
                step["detail"]
            ]))),
            "{scenario}"
        );
        assert_eq!([&request["start"], &request["end"]], [&json!(0), &film.0["length"]], "{scenario}");
    }
}

#[test]
fn nodes_in_contact_are_those_whose_tracks_are_in_range() {
    let desk = Desk::new();
    desk.ok("run town --set 'run={duration=\"10 min\"}' -o out");
    let film = Film::play(&desk, "--from 100s --until 400s");
    let place = |node: usize, time: f64| {
        let corners: Vec<[f64; 3]> =
            serde_json::from_value(film.list("roles")[node]["track"][0].clone()).unwrap();
        let [from, to] = *corners.array_windows().find(|[_, to]| to[0] >= time).unwrap();
        [1, 2].map(|axis| from[axis] + (to[axis] - from[axis]) * (time - from[0]) / (to[0] - from[0]))
    };
    for seconds in [100.0, 233.3, 400.0] {
        let places: Vec<_> =
            (0..film.list("nodes").len()).map(|node| place(node, (seconds - 100.0) * 1e9)).collect();
        let contacts = film.at(seconds, "contacts", |pair| format!("{} {}", pair["node"], pair["peer"]));
        assert!(contacts.len() > 10);
        for (a, b) in (0..places.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let beyond = (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]) - 50.0;
            // Places are kept to the centimetre.
            assert!(
                beyond.abs() < 0.02 || (beyond < 0.0) == contacts.contains(&format!("{a} {b}")),
                "{a}, {b} at {seconds} s"
            );
        }
    }
}

#[test]
fn a_thousand_busy_nodes_fit_the_page_which_says_what_it_left_out() {
    let desk = Desk::new();
    desk.ok("run grid --set 'topology={kind=\"barabasi-albert\", nodes=1000}' --set 'run={duration=\"0.3 s\"}' --set cache.prefill=random -o out");
    let film = Film::play(&desk, "--until 0.3s");
    assert!(desk.read("out/play.html").len() <= 20_000_000);
    let notes = film.0["notes"].to_string();
    assert!(notes.contains("not at 300 ms") && notes.contains("copies in caches"), "{notes}");
}

#[test]
fn the_report_links_to_the_page_until_a_new_run_replaces_both() {
    let desk = slow_link("");
    let (results, has_link) =
        (desk.read("out/results.json"), || desk.read("out/report.html").contains("href=\"play.html\""));
    assert!(!has_link());
    desk.ok("play out");
    let page = desk.read("out/play.html");
    desk.ok("report out");
    assert!(has_link());
    desk.ok("play out");
    assert_eq!((desk.read("out/play.html"), desk.read("out/results.json")), (page, results));
    desk.ok("run s.toml -o out --set cache.capacity=2");
    assert!(!has_link() && !desk.path("out/play.html").exists());
}

#[test]
fn a_stretch_that_the_run_does_not_have_is_refused() {
    let desk = slow_link("");
    desk.refused("play out --from 1h", &["the run ends at 6.004 s"]);
    desk.refused("play out --from 2s --until 1s", &["--until must lie after --from"]);
    desk.refused("play out --from 2", &["--from"]);
    desk.refused("play out --request 4", &["there is no request 4"]);
    desk.refused("play out --point 1", &["there is no point 1"]);
    assert!(!desk.path("out/play.html").exists());
}

#[test]
fn in_any_mix_the_film_has_the_runs_outcomes_and_its_tables_hold_nothing_twice() {
    let choose = |mix: Mix| Some(Mix { warmup: "", program: "", ..mix });
    for_mixes(choose, |mix, desk| {
        // Each takes two commands, and a page to read.
        if mix.seed % 5 != 0 {
            return;
        }
        desk.write("mix.toml", BASE);
        let settings = mix.settings(desk);
        let flags =
            settings.lines().filter(|line| line.contains('=')).map(|line| format!("--set={}", line.trim()));
        let ran = desk.command("run mix.toml -o out").args(flags).output().unwrap();
        assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
        let film = Film::play(desk, "--from 0s --until 1000d");
        let results: Value = serde_json::from_str(&desk.read("out/results.json")).unwrap();
        let is_whole = film.list("notes").is_empty();
        for outcome in
            ["served_local", "served_cache", "served_producer", "served_cellular", "timed_out", "blocked"]
        {
            let shown = film
                .list("requests")
                .iter()
                .filter(|request| film.text(&request["outcome"]) == outcome)
                .count();
            let counted = results["points"][0]["metrics"][outcome]["mean"].as_f64().unwrap();
            assert!(
                shown as f64 == counted || !is_whole && (shown as f64) < counted,
                "{outcome}: {shown}, {counted}"
            );
        }
        for tenth in 0..10 {
            let seconds = film.0["length"].as_f64().unwrap() / 1e10 * f64::from(tenth);
            let routes = film.at(seconds, "routes", |route| format!("{} {}", route["node"], route["prefix"]));
            assert!([film.copies(seconds), routes].iter().all(|table| table.is_sorted_by(|a, b| a < b)));
        }
    });
}
