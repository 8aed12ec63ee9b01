//! An input file that is replaced while a sweep runs never gets into its results.

use std::sync::Once;

use cachewave::{Error, Results};
use cachewave_runner::{Job, Parts, Progress, Settings};
use cachewave_scenario::Document;

use crate::common::*;

/// Does something when the first run has finished.
struct Meanwhile<'a>(Once, &'a (dyn Fn() + Sync));

impl Progress for Meanwhile<'_> {
    fn update(&self, done: f64, _: u64) {
        if done >= 1.0 {
            self.0.call_once(self.1);
        }
    }
}

/// Sweeps `key` over so many `files`, named by number, with two replications.
fn sweep_of(
    desk: &Desk,
    (frame, key): (&str, &str),
    files: usize,
    change: &(dyn Fn() + Sync),
) -> Result<Results, Error> {
    let names: Vec<String> = (0..files).map(|number| format!("{number}.txt")).collect();
    desk.write(
        "s.toml",
        format!("run = {{ requests = 3, replications = 2 }}\n{frame}\nsweep.'{key}' = {names:?}"),
    );
    let parts = Parts::default();
    let (job, worlds) = Job::prepare(Document::load(&desk.path("s.toml"))?, &parts)?;
    let settings = Settings { jobs: Some(1), ..Settings::default() };
    let published =
        job.run_into(worlds, &desk.path("out"), &settings, &Meanwhile(Once::new(), change), &|_, _, _| {
            Ok(())
        })?;
    Ok(published.outcome.unwrap().results)
}

const TRACE: (&str, &str) = ("topology = { kind = 'line', nodes = 2 }", "workload.trace.path");
/// Two versions of a trace, of one size.
const REQUESTS: [&str; 2] = ["content\na\na\na\n", "content\na\nb\nc\n"];

fn desk_with(text: &str) -> Desk {
    let desk = Desk::new();
    (0..6).for_each(|number| drop(desk.write(&format!("{number}.txt"), text)));
    desk
}

/// Puts another file in the place of the first, with the same date.
fn replace(desk: &Desk, text: &str) {
    let date = desk.path("0.txt").metadata().unwrap().modified().unwrap();
    desk.write("new", text);
    std::fs::File::options().write(true).open(desk.path("new")).unwrap().set_modified(date).unwrap();
    std::fs::rename(desk.path("new"), desk.path("0.txt")).unwrap();
}

#[test]
fn a_file_of_any_kind_that_must_be_read_again_stops_the_sweep_until_it_is_put_back() {
    for (kind, [old, new]) in [
        (TRACE, REQUESTS),
        (("topology.kind = 'file'", "topology.path"), ["a b\nb c\n", "a b\na c\n"]),
        (
            ("mobility.kind = 'trace'", "mobility.path"),
            ["1 CONN a b up\n9 CONN a b down\n", "2 CONN a b up\n9 CONN a b down\n"],
        ),
    ] {
        let desk = desk_with(old);
        let error = sweep_of(&desk, kind, 6, &|| replace(&desk, new)).unwrap_err().to_string();
        assert!(error.contains("0.txt") && error.contains("has changed"), "{error}");
        assert!(!desk.path("out/results.json").exists());
        replace(&desk, old);
        assert_eq!(sweep_of(&desk, kind, 6, &|| ()), sweep_of(&desk_with(old), kind, 6, &|| ()));
    }
}

#[test]
fn the_same_bytes_again_and_a_file_that_is_held_in_memory_do_no_harm() {
    for (files, new) in [(6, REQUESTS[0]), (2, REQUESTS[1])] {
        let desk = desk_with(REQUESTS[0]);
        let results = sweep_of(&desk, TRACE, files, &|| replace(&desk, new)).unwrap();
        assert!(results.points.iter().all(|point| point.get("hit_ratio") == 2.0 / 3.0));
    }
}

#[cfg(unix)]
#[test]
fn a_link_that_is_pointed_elsewhere_is_not_followed_again() {
    let desk = desk_with(REQUESTS[0]);
    desk.write("other.txt", REQUESTS[1]);
    let link = |target: &str| {
        std::fs::remove_file(desk.path("0.txt")).unwrap();
        std::os::unix::fs::symlink(target, desk.path("0.txt")).unwrap();
    };
    link("1.txt");
    assert_eq!(
        sweep_of(&desk, TRACE, 2, &|| link("other.txt")).unwrap().points[0].get("hit_ratio"),
        2.0 / 3.0
    );
}

#[test]
fn a_streamed_trace_is_watched_even_if_no_run_reads_to_its_end() {
    let (desk, rest) = (Desk::new(), "b\nc\n".repeat(cachewave_formats::requests::ROWS_KEPT / 2));
    desk.write("0.txt", [REQUESTS[0], &rest].concat());
    let error = sweep_of(&desk, TRACE, 1, &|| replace(&desk, &[REQUESTS[1], &rest].concat())).unwrap_err();
    assert!(error.to_string().contains("has changed"), "{error}");
}
