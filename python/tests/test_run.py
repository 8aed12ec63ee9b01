"""`run` and its results, against the command line."""

import gc
import json
import pickle
import shutil
import threading
import time
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from common import ROOT, SMALL_TREE, command, flags, line, mean

import cachewave as cw


def test_it_writes_the_bytes_of_the_command_line():
    settings = {key: value for key, value in SMALL_TREE.items() if key != "cache.insertion"}
    results = cw.run("tree", set=settings, sweep={"cache.capacity": [10, 100]}, seed=7, out="python")
    done = command(
        "run", "tree", *flags(settings), "--set=sweep.cache.capacity=[10, 100]", "--seed=7", "-o", "shell"
    )
    for name in ["results.json", "summary.csv", "runs.csv", "nodes.csv", "links.csv", "details.json"]:
        assert Path("python", name).read_bytes() == Path("shell", name).read_bytes(), name
    assert results.to_dict() == json.loads(Path("shell/results.json").read_text())
    assert repr(results) == done.stdout.rstrip()
    for name in ["summary", "runs", "nodes", "links"]:
        stored = pd.read_csv(f"shell/{name}.csv")
        pd.testing.assert_frame_equal(getattr(results, name).astype(str), stored.astype(str))
    points = results.to_dict()["points"]
    assert results.summary["mean"].tolist() == [
        each["mean"] for point in points for each in point["metrics"].values()
    ]
    assert list(results.table("hops")) == ["cache.insertion", "cache.capacity", "hops"]
    assert results.table("hops")["hops"][5] == mean(results, "hops", 5)


def test_a_trace_is_that_of_the_command_line():
    results = cw.run("tree", set=SMALL_TREE, out="here")
    journey = results.trace(request=5, replication=1)
    shown = ["trace", "here", "--request=5", "--replication=1"]
    assert journey == json.loads(command(*shown, "--json").stdout)
    assert repr(journey) == command(*shown).stdout.rstrip()
    assert journey.steps["event"].iloc[-1] == "ended"
    assert [found["request"] for found in results.trace([3, 4])] == [3, 4]
    assert results.trace(slowest=2)[0]["latency_s"] == pytest.approx(
        results.runs["latency_max_s"][0], rel=0.01
    )
    with pytest.raises(cw.ScenarioError, match="there is no request 99999"):
        results.trace(99999)
    with pytest.raises(cw.ScenarioError, match="--slowst"):
        results.trace(slowst=1)


def test_the_folder_of_the_first_release_opens():
    shutil.copytree(ROOT / "tests/stored/format-1", "old")
    results = cw.read_results("old/results")
    assert results.to_dict() == json.loads(Path("old/results/results.json").read_text())
    assert len(results.table()) == len(results.to_dict()["points"])
    assert results.trace(0)["request"] == 0


def test_results_stay_as_they_were_when_their_folder_is_used_again():
    first = cw.run(line(), out="same")
    cw.run(line(), set={"run.requests": 3}, out="same")
    assert first.runs["requests"].tolist() == [10]
    with pytest.raises(cw.ScenarioError, match="no longer holds these results"):
        first.trace(0)


def test_without_out_nothing_is_left_behind():
    results = cw.run(line())
    folder, copy = results.folder, pickle.loads(pickle.dumps(results))
    assert (folder / "report.html").is_file() and not list(Path().iterdir())
    del results
    gc.collect()
    assert not folder.exists()
    assert copy.runs["requests"].tolist() == [10]


def test_pythons_and_numpys_values_mean_what_the_text_does():
    plain = cw.run(line(), set={"links.delay": "1500 ms"}, sweep={"cache.capacity": [1, 2]}).to_dict()
    for capacities in [np.arange(1, 3), range(1, 3), (np.int64(1), 2), pd.Series([1, 2])]:
        settings = {"links.delay": timedelta(seconds=1.5), "links.loss": np.float32(0)}
        assert cw.run(line(), set=settings, sweep={"cache.capacity": capacities}).to_dict() == plain
    dotted = line() | {
        "links": {"rate": "8 Mbps"},
        "links.delay": "1.5 s",
        "sweep": {"cache.capacity": [1, 2]},
    }
    assert cw.run(dotted).to_dict() == plain


def test_a_bad_setting_has_the_message_of_the_command_line():
    for key, value in [("cache.eviction", "lruu"), ("cache.capcity", 3), ("run.requests", -1)]:
        with pytest.raises(cw.ScenarioError) as raised:
            cw.run("tree", set={key: value})
        assert command("run", "tree", f"--set={key}={value}").stderr == f"error: {raised.value}\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scenario": "tre"}, "did you mean `tree`"),
        ({"scenario": 3}, "expected a scenario's name"),
        ({"scenario": line(cache={"capacity": {1, 2}})}, "cache.capacity: a scenario cannot hold"),
        ({"scenario": line() | {"cache.capacity": 3}}, "given twice"),
        ({"set": {"links.loss": float("nan")}}, "links.loss: a scenario cannot hold nan"),
        ({"set": {"run.requests": 10**30}}, "run.requests"),
        ({"set": ["links.loss=0"]}, "expected a dict"),
        ({"sweep": {"cache.capacity": 3}}, "expected a list of values"),
        ({"jobs": 0}, "jobs"),
        ({"memory": "much"}, "memory"),
    ],
)
def test_bad_input_is_a_scenario_error(arguments, message):
    with pytest.raises(cw.ScenarioError, match=message):
        cw.run(**{"scenario": line()} | arguments)


def test_a_folder_of_other_files_is_left_alone():
    Path("mine").mkdir()
    Path("mine/notes.txt").write_text("keep")
    with pytest.raises(cw.ScenarioError, match="holds files that cachewave did not write"):
        cw.run(line(), out="mine")
    assert [path.name for path in Path("mine").iterdir()] == ["notes.txt"]


def test_warnings_go_through_warnings_and_point_at_the_caller():
    with pytest.warns(cw.ScenarioWarning, match="no nodes") as caught:
        cw.run(line(programs=[{"kind": "black-hole", "nodes": "none"}]))
    assert caught[0].filename == __file__


def test_a_run_lets_other_threads_run_and_shows_progress(capsys, monkeypatch):
    monkeypatch.setattr("cachewave._host.PAUSE", 0)
    turns = 0
    settings = {"run.duration": "3000 s", "run.replications": 4}
    runner = threading.Thread(target=lambda: cw.run("ten-hops", set=settings, jobs=1, progress=True))
    runner.start()
    while runner.is_alive():
        turns += 1
        time.sleep(0.001)
    assert turns > 50
    assert " of 4 runs" in capsys.readouterr().err


def test_names_stay_text_in_tables_and_in_the_notebook():
    names = ["007", "NA", "=1+1", "<b>$x$"]
    topology = {"kind": "explicit", "links": [names[0:2], names[1:3], names[2:4]]}
    scenario = line(topology=topology, catalog={"producers": [names[3]]}, workload={"arrivals": "sequential"})
    results = cw.run(scenario, sweep={"workload.consumers": [[names[0]], [names[3]]]})
    assert list(results.nodes["node"].unique()) == names
    assert set(results.links["from"]) == set(names)
    page = results._repr_html_()
    assert "&lt;b&gt;" in page and "<b>" not in page and "<img" in page
