"""Stepping."""

import threading

import pytest
from common import MEDIA, Lru, command, line, mean

import cachewave as cw


@pytest.mark.parametrize("medium", MEDIA)
@pytest.mark.parametrize("steps", [1, 7, 100])
def test_stepping_and_looking_give_the_figures_of_run(medium, steps):
    scenario, settings = MEDIA[medium]
    settings = settings | {"run.replications": 1}
    whole = cw.run(scenario, set=settings, seed=3)
    measuring = cw.Simulation(scenario, set=settings, seed=3)
    measuring.run_for("100 y")
    simulation = cw.Simulation(scenario, set=settings, seed=3)
    while not simulation.done:
        simulation.run_for(measuring.now / steps)
        for node in simulation.nodes[:20]:
            _ = node.position, node.neighbours, node.requests, list(node.cache), cw.Name(0) in node.cache
    stepped = simulation.finish()
    assert stepped.to_dict() == whole.to_dict()
    assert (stepped.folder / "details.json").read_text() == (whole.folder / "details.json").read_text()
    assert stepped.trace(5) == whole.trace(5)


def test_so_it_does_with_parts_of_every_kind_and_when_finish_runs_the_rest():
    class Counting(cw.Observer):
        steps = 0

        def step(self, step):
            self.steps += 1

        def metrics(self):
            return {"steps": self.steps}

    class Tossing(cw.Program):
        def data(self, node, data):
            data.keep(self.random.random() < 0.5)

    scenario, settings = MEDIA["failing"]
    settings = settings | {"cache.eviction": Lru, "observers": [Counting], "programs": [Tossing, "traffic"]}
    simulation = cw.Simulation(scenario, set=settings)
    simulation.run_for("30 s")
    assert simulation.finish().to_dict() == cw.run(scenario, set=settings).to_dict()


def test_of_a_sweep_it_takes_the_first_run_and_says_so():
    settings = {"run.warmup": 0, "run.requests": 500}
    with pytest.warns(cw.ScenarioWarning, match="takes the first, with cache.insertion = all"):
        stepped = cw.Simulation("tree", set=settings).finish().runs
    assert stepped["latency_s"].tolist() == [cw.run("tree", set=settings).runs["latency_s"][0]]


def test_a_step_tells_what_was_heard_in_it():
    simulation = cw.Simulation(line(), set={"cache.insertion": "none"})
    simulation.node(1).cache.store(cw.Name(1))
    heard, hits, ended = [[], [], []], 0, 0
    while not simulation.done:
        simulation.run_for(2)
        for node in simulation.nodes:
            heard[node.number] += [name.content for name in node.requests]
        hits, ended = hits + simulation.hits, ended + simulation.ended
    assert heard == [[*range(10)], [*range(10)], [0, *range(2, 10)]]
    assert (hits, ended, simulation.label(cw.Name(1))) == (1, 10, "/content/1")
    assert mean(simulation.finish(), "served_cache") == 1


def test_a_fetch_crosses_the_network_and_can_be_called_off():
    simulation = cw.Simulation(line(), set={"cache.insertion": "none"})
    node, wanted, unwanted = simulation.nodes[0], cw.Name(5), cw.Name(6)
    for name in [wanted, wanted, unwanted]:
        node.fetch(name)
    node.cache.evict(unwanted)
    simulation.run_for("40 ms")
    assert (list(node.cache), node.fetching) == ([], [wanted])
    simulation.run_for("10 ms")
    assert (list(node.cache), node.fetching) == ([wanted], [])
    assert wanted not in simulation.nodes[1].requests
    results = simulation.finish()
    assert [mean(results, metric) for metric in ["requests", "served_local", "program_requests"]] == [
        10,
        1,
        2,
    ]


def test_a_steered_run_is_not_replayed_as_if_it_had_not_been():
    simulation = cw.Simulation(line())
    simulation.nodes[0].cache.store(cw.Name(0))
    results = simulation.finish(out="steered")
    with pytest.raises(cw.ScenarioError, match="steered"):
        results.trace(0)
    assert command("trace", "steered", "--request=0").returncode == 2
    assert not [name for name in results.figures if name.startswith("request-")]


def test_belady_cannot_be_steered():
    simulation = cw.Simulation(line(2, workload={"consumers": 0}), set={"cache.eviction": "belady"})
    with pytest.raises(cw.ScenarioError, match="needs the future"):
        simulation.nodes[0].cache.store(cw.Name(0))


def test_misuse_is_an_error(tmp_path):
    simulation = cw.Simulation(line())
    for time, kind in [(-1, ValueError), (float("nan"), ValueError), ("10", ValueError), (None, TypeError)]:
        with pytest.raises(kind):
            simulation.run_for(time)
    with pytest.raises(TypeError):
        simulation.nodes[0].cache.store(3)
    raised = []
    thread = threading.Thread(target=lambda: raised.append(pytest.raises(cw.RunError, simulation.run_for, 1)))
    thread.start()
    thread.join()
    assert raised
    (tmp_path / "file").touch()
    with pytest.raises(cw.ScenarioError, match="is a file"):
        simulation.finish(out="file")
    assert mean(simulation.finish(), "requests") == 10
    with pytest.raises(cw.RunError, match="has finished"):
        len(simulation.nodes[0].cache)


def test_a_run_that_has_failed_gives_no_figures():
    class Broken(Lru):
        def evict(self, newcomer):
            raise KeyError("broken")

    simulation = cw.Simulation(line(), set={"cache.eviction": Broken})
    with pytest.raises(KeyError, match="broken"):
        simulation.run_for("1 min")
    with pytest.raises(cw.RunError, match=r"raised this in evict\(\)"):
        simulation.finish()
