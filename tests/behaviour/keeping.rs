//! Writing into a folder again loses nothing unasked.

use std::fs;

use crate::common::*;

const RUN: &str = "run ten-hops --set run.duration=2s --set run.replications=2";

/// What a command that must succeed says on standard error.
#[track_caller]
fn said(desk: &Desk, line: &str) -> String {
    let done = desk.cachewave(line);
    assert_eq!(done.status, 0, "{line}: {}", done.err);
    done.err
}

#[test]
fn results_are_not_replaced_by_another_kind() {
    let desk = Desk::new();
    desk.ok(&format!("{RUN} -o whole"));
    ["1", "2", "1"].iter().for_each(|shard| drop(desk.ok(&format!("{RUN} --shard {shard}/2 -o s{shard}"))));
    desk.ok(&format!("{RUN} --seed 9 --shard 1/2 -o other"));
    let before = desk.read("whole/results.json");
    desk.refused(&format!("{RUN} --shard 1/2 -o whole"), &["whole holds the finished results", "shard 1/2"]);
    desk.refused(&format!("{RUN} --shard 2/2 -o s1"), &["s1 holds shard 1/2"]);
    desk.refused(&format!("{RUN} -o other"), &["other holds shard 1/2"]);
    desk.refused("merge s1 s2 --out other", &["other holds shard 1/2"]);
    desk.refused("study cognitive-d2d --quick -o whole", &["a study"]);
    assert!(desk.read("whole/results.json") == before && !desk.path("whole/.cachewave-work").exists());
    desk.ok("merge s1 s2 --out whole");
    desk.ok(&format!("{RUN} -o s1"));
    assert!(desk.read("s1/results.json") == before && !desk.path("s1/runs").exists());
}

#[test]
fn what_was_edited_or_added_is_kept_and_the_rest_is_replaced() {
    let desk = Desk::new();
    let sweep = format!("{RUN} --set 'sweep.cache.capacity=[1, 2]' -o out");
    desk.ok(&sweep);
    assert_eq!(said(&desk, &format!("{sweep} -q --seed 2")), "");
    assert!(!desk.path("out/kept-1").exists());
    // One file that the next run writes, one that it no longer does, one that it newly does, and one it never does.
    let mine = ["summary.csv", "figures/hit_ratio-by-cache.capacity.svg", "flows", "notes.txt"];
    assert!(desk.path("out").join(mine[1]).exists());
    mine.iter().for_each(|name| drop(desk.write(&format!("out/{name}"), "mine")));
    let warning = said(&desk, &format!("{RUN} -q --export jsonl -o out"));
    assert!(
        mine[..3]
            .iter()
            .all(|name| warning.contains(name) && desk.read(&format!("out/kept-1/{name}")) == "mine")
    );
    assert!(desk.read("out/summary.csv").starts_with("point,") && desk.read("out/notes.txt") == "mine");
    assert_eq!(fs::read_dir(desk.path("out/kept-1")).unwrap().count(), 3);

    // An edit outlives a command that leaves that file alone.
    desk.write("out/summary.csv", "mine again");
    desk.write("out/report.html", "my page");
    desk.ok("report out");
    desk.ok(&format!("{RUN} -o out"));
    let kept = ["kept-1/summary.csv", "kept-2/report.html", "kept-3/summary.csv"];
    assert_eq!(kept.map(|name| desk.read(&format!("out/{name}"))), ["mine", "my page", "mine again"]);
}

#[test]
fn a_folder_with_no_checksums_keeps_whatever_differs() {
    for lost in [&[".cachewave-sums"][..], &[".cachewave-sums", ".cachewave-files"]] {
        let desk = Desk::new();
        desk.ok(&format!("{RUN} -o out"));
        lost.iter().for_each(|name| fs::remove_file(desk.path("out").join(name)).unwrap());
        desk.write("out/summary.csv", "mine");
        assert!(said(&desk, &format!("{RUN} -o out")).contains("kept-1"));
        assert!(desk.read("out/kept-1/summary.csv") == "mine" && !desk.path("out/kept-1/runs.csv").exists());
    }
}

#[test]
fn what_file_managers_leave_does_not_make_a_folder_foreign() {
    let desk = Desk::new();
    let litter = ["out/.DS_Store", "out/._out", "out/Thumbs.db", "out/desktop.ini", "out/.gitkeep"];
    litter.iter().for_each(|name| drop(desk.write(name, "x")));
    desk.ok(&format!("{RUN} -o out"));
    assert!(litter.iter().all(|name| desk.read(name) == "x"));
    ["thesis/.DS_Store", "thesis/main.tex"].iter().for_each(|name| drop(desk.write(name, "x")));
    desk.refused(&format!("{RUN} -o thesis"), &["did not write"]);
}

#[cfg(target_os = "linux")]
#[test]
fn saved_runs_that_do_not_fit_are_announced_and_stay_until_a_sweep_finishes() {
    let desk = Desk::new();
    desk.write("t.txt", "content\na\nb\n");
    desk.write(
        "s.toml",
        "run.replications = 2\ntopology = { kind = 'line', nodes = 2 }\nworkload.trace.path = 't.txt'",
    );
    // The runs are small enough to be saved, and the report is not.
    let interrupt = |flags: &str| {
        let done = desk.cachewave_under("trap '' XFSZ; ulimit -f 20", &format!("run s.toml -o out {flags}"));
        assert_eq!(done.status, 1, "{}", done.err);
        done.err
    };
    interrupt("");
    assert!(interrupt("--seed 2").contains("2 in all, come from another scenario, setting or seed"));
    assert!(said(&desk, "run s.toml -o out").contains("carried on from 2 runs"));
    assert!(!desk.path("out/.cachewave-work").exists());

    interrupt("");
    ["1", "2"].iter().for_each(|shard| drop(desk.ok(&format!("run s.toml --shard {shard}/2 -o s{shard}"))));
    desk.ok("merge s1 s2 --out out");
    desk.write("t.txt", "content\na\na\n");
    assert!(said(&desk, "run s.toml -q -o out").contains("2 in all, come from other input files"));
}

/// As on NFS, a file that is removed while this process has it open stays in its folder.
#[cfg(target_os = "linux")]
const NFS: &str = r#"
    #include <fcntl.h>
    #include <sys/stat.h>
    #include <sys/syscall.h>
    #include <unistd.h>
    int unlinkat(int folder, const char *name, int flags) {
        struct stat file, open;
        int is_file = flags == 0 && fstatat(folder, name, &file, AT_SYMLINK_NOFOLLOW) == 0;
        for (int fd = 0; is_file && fd < 100; fd++)
            if (fstat(fd, &open) == 0 && open.st_dev == file.st_dev && open.st_ino == file.st_ino) return 0;
        return syscall(SYS_unlinkat, folder, name, flags);
    }
    int unlink(const char *name) { return unlinkat(AT_FDCWD, name, 0); }
"#;

#[cfg(target_os = "linux")]
#[test]
fn on_nfs_a_finished_command_succeeds_and_leaves_no_work_behind() {
    let desk = Desk::new();
    desk.write("nfs.c", NFS);
    let preload = "cc -shared -fPIC nfs.c -o nfs.so || exit 9; export LD_PRELOAD=./nfs.so";
    for line in [&format!("{RUN} -o out"), &format!("{RUN} -o out"), "report out"] {
        let done = desk.cachewave_under(preload, line);
        assert!(done.status == 0 && !desk.path("out/.cachewave-work").exists(), "{line}: {}", done.err);
    }
}
