//! What reaches the terminal, and what happens when nothing can.

use std::process::Stdio;

use crate::common::*;

#[test]
fn a_closed_standard_error_changes_neither_the_results_nor_the_exit_status() {
    let desk = Desk::new();
    for (line, status) in
        [("run ten-hops -v --set run.duration=2s -o out", 0), ("run nowhere", 2), ("--nonsense", 2)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended = desk.command(line).stdout(Stdio::null()).stderr(writer).status().unwrap();
        assert_eq!(ended.code(), Some(status), "{line}");
    }
    assert!(desk.path("out/results.json").exists());
}

#[test]
fn control_characters_in_names_never_reach_the_terminal() {
    let desk = Desk::new();
    let name = r#""a\u001b[2J\r\u000e\u007f\u009b\u202e\nerror: forged""#;
    let topology = format!("topology = {{ kind = 'explicit', links = [['p', {name}]] }}");
    desk.write("s.toml", format!("run.requests = 5\n{topology}\nsweep.workload.consumers = [{name}, 'all']"));
    for line in [
        "run s.toml -o out",
        "run s.toml -o out --json",
        "trace out --request 0",
        "trace out --request 0 --json",
        "trace out --node nobody",
        "check s.toml --set catalog.producers=nobody",
    ] {
        let done = desk.cachewave(line);
        let shown = done.out + &done.err;
        assert!(shown.contains("forged") && !shown.contains("\nerror: forged"), "{line}: {shown}");
        assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{line}: {shown:?}");
    }
    let node = desk.json("trace out --request 0 --json")["node"].take();
    assert_eq!(node, serde_json::from_str::<serde_json::Value>(name).unwrap());
}
