"""Graphs and DataFrames in place of files."""

import shutil
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from common import ROOT, TRACE, command, figures, line, mean

import cachewave as cw


def replaying(trace, **workload):
    return line(2, run=None, catalog={"producers": 1}, cache={"capacity": 100}) | {
        "workload": {"consumers": 0, "trace": trace, "arrivals": "sequential", **workload}
    }


def test_a_graph_gives_the_figures_of_its_file():
    graph = nx.karate_club_graph()
    nx.write_graphml(graph, "club.graphml")
    scenario = {"run.requests": 2000, "catalog.producers": "16"}
    from_file = cw.run(scenario | {"topology": {"kind": "file", "path": "club.graphml"}})
    for topology in [graph, {"kind": "file", "path": graph}]:
        assert mean(cw.run(scenario | {"topology": topology}), "hops") == mean(from_file, "hops")


def test_a_graphs_attributes_count():
    graph = nx.Graph([((0, 0), "far", {"delay_ms": 7.5, "rate_mbps": 1e6, "colour": object()})])
    results = cw.run(
        line(topology=graph, catalog={"producers": "far"}), set={"workload.consumers": ["(0, 0)"]}
    )
    assert mean(results, "latency_s") == pytest.approx(0.015, abs=1e-7)
    graph.add_edge("far", "further", delay_ms=float("nan"))
    with pytest.raises(cw.ScenarioError, match="link 2"):
        cw.run(line(topology=graph))
    with pytest.raises(cw.ScenarioError, match="would have the same name"):
        cw.run(line(topology=nx.Graph([(1, "1")])))


def test_graphs_can_be_swept():
    table = cw.run(
        line(4), sweep={"topology": [nx.path_graph(4), nx.Graph(nx.cycle_graph(4), name="a ring")]}
    ).table()
    assert table["hops"].tolist() == [3, 1] and "a-ring" in table["topology"][1]


def test_a_frame_gives_the_figures_of_its_file_however_it_holds_them():
    frame = pd.read_csv(TRACE).head(3000)
    frame.to_csv("requests.csv", index=False)
    expected = figures(cw.run(replaying({"path": "requests.csv"}, arrivals="trace")))
    spans = pd.to_timedelta(frame["time"], unit="s")
    for variant in [
        frame,
        frame.set_index("time"),
        frame.set_axis(range(5000, 8000)),
        frame.set_axis(range(4), axis="columns"),
        frame.assign(time=spans),
        frame.assign(time=pd.Timestamp("2024-03-01", tz="Europe/Rome") + spans),
        frame.drop(columns="time").set_axis(
            pd.DatetimeIndex(pd.Timestamp("2024-03-01") + spans).rename(None)
        ),
        frame.assign(content='#a,"b" ' + frame["content"].astype(str))[["content", "time", "user", "size"]],
        frame.astype({"content": "category", "size": float}),
    ]:
        assert figures(cw.run(replaying(variant, arrivals="trace"))) == expected


def test_a_column_of_ids_is_a_trace():
    for ids in [["a", "b", "a", "a"], [7, 8, 7, 7], ["#x", "y z", "#x", "#x"]]:
        for trace in [pd.Series(ids), pd.Series(ids, name="mine"), pd.DataFrame({"request": ids})]:
            assert cw.run(replaying(trace)).runs[["requests", "served_local"]].values.tolist() == [[4, 2]]


@pytest.mark.parametrize("file", ["walkers.csv", "contacts-durations.csv"])
def test_positions_and_contacts_may_be_frames(file):
    path = ROOT / "traces" / file
    scenario = {"radio": {"range": "250 m"} if file == "walkers.csv" else None, "catalog.producers": "none"}
    from_file = cw.run(scenario | {"mobility": {"kind": "trace", "path": path}})
    assert mean(from_file, "contacts") > 0
    assert figures(cw.run(scenario | {"mobility": pd.read_csv(path)})) == figures(from_file)


def test_they_are_kept_in_the_folder_which_can_be_moved_and_traced():
    frame = pd.DataFrame({"time": [0, 1], "content": ["first", "second"]})
    cw.run(replaying(frame) | {"topology": nx.path_graph(2)}, out="results/mine")
    shutil.move("results/mine", "moved")
    assert len(list(Path("moved/inputs").iterdir())) == 2
    assert cw.read_results("moved").trace(1)["content"] == "/content/second"
    assert "/content/second" in command("trace", "moved", "--request=1").stdout
    cw.run(replaying(frame.head(1)), out="moved")
    assert len(list(Path("moved/inputs").iterdir())) == 1


def test_a_frame_that_cannot_be_read_is_refused():
    for frame in [
        pd.DataFrame({"time": [0, -5], "content": [1, 2]}),
        pd.DataFrame({"time": [], "content": []}),
    ]:
        with pytest.raises(cw.ScenarioError, match="^inputs/table-"):
            cw.run(replaying(frame))


def test_times_keep_their_meaning_or_are_refused():
    def span(frame):
        return mean(cw.run(replaying(frame, arrivals="trace")), "measured_s")

    ids = pd.DataFrame({"content": list("abab")})
    assert span(ids.set_axis(pd.period_range("2024-03-31", periods=4, freq="min"))) == 180
    assert span(ids.assign(time=pd.Series([2**31 + 256 * step for step in range(4)], dtype="float32"))) == 768
    with pytest.raises(cw.ScenarioError, match="need no unit"):
        span(ids.assign(time_ms=pd.to_timedelta(range(4), unit="s")))
    contacts = pd.DataFrame(
        {"a": ["x", "y"], "b": ["y", "z"], "start_ms": [0, 20_000], "duration": pd.Timedelta("10 s")}
    )
    assert mean(cw.run({"mobility": contacts, "catalog.producers": "none"}), "contact_duration_s") == 10


def test_timedeltas_with_a_unit_and_a_lone_column_with_gaps_are_refused():
    timed = pd.DataFrame({"time": pd.to_timedelta([0, 1500], unit="ms"), "content": ["a", "a"]})
    gaps = pd.DataFrame({"content": ["a", None, "b"]})
    for trace, words in [({"path": timed, "time_unit": "1 ms"}, "need no unit"), (gaps, "row 1")]:
        with pytest.raises(cw.ScenarioError, match=words):
            cw.run({"topology": {"kind": "line", "nodes": 2}, "workload": {"trace": trace}})
