"""Policies, strategies and observers, each against its built-in twin."""

import copy
import json
import pickle
from pathlib import Path

import pytest
from common import MEDIA, SMALL_TREE, TRACE, Lru, figures, line, mean

import cachewave as cw


def twins(scenario, settings, key, built_in, own):
    settings = {name: value for name, value in settings.items() if name != key}
    results = cw.run(scenario, set=settings, sweep={key: [built_in, own]})
    assert figures(results, 0) == figures(results, 1)
    return results


class BestRoute(cw.Strategy):
    def forward(self, interest):
        if not interest.is_pending:
            interest.send_on_best_route()


class Belady(cw.Eviction):
    needs_future = True

    def __init__(self):
        self.held = {}

    def inserted(self, item):
        self.hit(item.name)

    def hit(self, name):
        next_use = self.around.next_use(name)
        self.held[name] = float("inf") if next_use is None else next_use

    def evict(self, newcomer):
        victim = max(self.held, key=self.held.get)
        del self.held[victim]
        return victim


@pytest.mark.parametrize("medium", MEDIA)
def test_lru_gives_the_built_in_ones_figures_on_every_medium(medium):
    twins(*MEDIA[medium], "cache.eviction", "lru", Lru)


def test_lru_hits_the_same_requests_of_a_trace():
    class Hits(cw.Observer):
        def __init__(self):
            self.digest = 0

        def step(self, step):
            if step.outcome == "served_local":
                self.digest = (self.digest * 31 + step.request) % 2**50

        def metrics(self):
            return {"digest": self.digest}

    workload = {"consumers": 0, "trace": {"path": TRACE}, "arrivals": "sequential"}
    scenario = line(2, run=None, catalog={"producers": 1}, cache={"capacity": 100}, workload=workload)
    assert mean(twins(scenario, {"observers": [Hits]}, "cache.eviction", "lru", Lru), "digest") > 0
    optimal = cw.run(scenario, sweep={"cache.eviction": ["belady", Belady]})
    assert mean(optimal, "served_local", 0) == mean(optimal, "served_local", 1)


def test_insertion_policies_give_the_built_in_ones_figures():
    class Down(cw.Insertion):
        def admit(self, data):
            return data.caches_above == 0

    class Coin(cw.Insertion):
        def __init__(self, p):
            self.p = p

        def admit(self, data):
            return data.coin < self.p

    class Central(cw.Insertion):
        needs_betweenness = True

        def admit(self, data):
            is_last = data.caches_below == 0 or data.betweenness > data.betweenness_below
            return data.betweenness >= data.betweenness_above and is_last

    twins("tree", SMALL_TREE, "cache.insertion", "leave-copy-down", Down)
    twins("tree", SMALL_TREE, "cache.insertion", {"kind": "probability", "p": 0.3}, {"kind": Coin, "p": 0.3})
    twins("tree", SMALL_TREE, "cache.insertion", "betweenness", Central)


def test_strategies_give_the_built_in_ones_figures():
    class Flood(cw.Strategy):
        def forward(self, interest):
            interest.send_on_every_face()

    twins("tree", SMALL_TREE, "forwarding.strategy", "best-route", BestRoute)
    twins(*MEDIA["failing"], "forwarding.strategy", "flood", Flood)


def test_a_strategy_hears_how_its_interests_fare():
    heard = []

    class Listening(cw.Strategy):
        def forward(self, interest):
            takeover = interest.take_over()
            assert not takeover.is_repeat and takeover.sendings == []
            if interest.node == 1 and interest.name.content == 1:
                takeover.refuse()
            elif interest.node == 0 or interest.name.content != 2:
                takeover.send(takeover.next_hops[0])

        def answered(self, attempt):
            heard.append((attempt.node, attempt.name.content, "data"))

        def refused(self, attempt, reason):
            heard.append((attempt.node, attempt.name.content, reason))

        def timed_out(self, attempt):
            heard.append((attempt.node, attempt.name.content, attempt.elapsed))

        def pass_on(self, attempt, reason):
            return "at_once"

    settings = {"forwarding.strategy": Listening, "workload.lifetime": "500 ms", "workload.retries": 0}
    cw.Simulation(line(), set=settings).run_for("3.9 s")
    assert heard[:4] == [(1, 0, "data"), (0, 0, "data"), (0, 1, "no_route"), (0, 2, 0.5)]


def test_a_policy_hears_misses_and_may_refuse_newcomers():
    class Even(Lru):
        def missed(self, name):
            self.last = name

        def admits(self, newcomer, is_full):
            assert self.last == newcomer.name and is_full == (len(self.order) == self.info.capacity)
            return newcomer.name.content % 2 == 0

    simulation = cw.Simulation(line(), set={"cache.eviction": Even})
    simulation.run_for("1 min")
    assert list(simulation.nodes[1].cache) == [cw.Name(6), cw.Name(8)]


def test_coins_are_the_runs_whatever_process_tosses_them():
    class Random(Lru):
        def evict(self, newcomer):
            victim = self.random.choice(list(self.order))
            del self.order[victim]
            return victim

    one, two = (cw.run("tree", set=SMALL_TREE | {"cache.eviction": Random}, jobs=jobs) for jobs in [1, 2])
    assert one.to_dict() == two.to_dict()


def test_parameters_are_checked_swept_and_recorded():
    class Few(Lru):
        def __init__(self, most, unused="so"):
            super().__init__()
            self.most = most

        def admits(self, newcomer, is_full):
            return len(self.order) < self.most

    results = cw.run(line(), set={"cache.eviction": Few}, sweep={"cache.eviction.most": [0, 1]}, out="o")
    assert results.table()["cache.eviction.most"].tolist() == [0, 1]
    recorded = json.loads(Path("o/manifest.json").read_text())["scenario"]["cache"]
    assert '{"kind": "Few", "most": 0, "unused": "so"}' in json.dumps(recorded)
    for part, message in [
        (Few, "missing key `most`"),
        ({"kind": Few, "mots": 1}, "did you mean `most`"),
        ({"kind": Few, "most": {0: 1}}, "keys are text"),
        ({"kind": Few, "most": 1, "unused": None}, "would get its default"),
    ]:
        with pytest.raises(cw.ScenarioError, match=message):
            cw.run(line(), set={"cache.eviction": part})


def test_two_classes_of_one_name_stay_apart():
    def constant(answer):
        class Constant(cw.Insertion):
            def admit(self, data):
                return answer

        return Constant

    settings = {key: value for key, value in SMALL_TREE.items() if key != "cache.insertion"}
    table = cw.run("tree", set=settings, sweep={"cache.insertion": [constant(False), constant(True)]}).table()
    assert table["cache.insertion"].tolist() == ["Constant", "Constant-2"]
    assert table["hit_ratio"][0] == 0 < table["hit_ratio"][1]


def test_a_file_may_name_a_class_and_a_changed_class_is_noticed_in_a_trace():
    class Mine(cw.Insertion):
        def admit(self, data):
            return True

    Path("mine.toml").write_text(
        "run.requests = 500\ntopology = { kind = 'line', nodes = 3 }\ncache.insertion = 'Mine'"
    )
    cw.run("mine.toml", parts=[Mine], out="o")
    assert cw.read_results("o").trace(3)["request"] == 3
    Mine.admit = lambda self, data: False
    with pytest.warns(cw.ScenarioWarning, match="have changed since .* no longer gives the stored"):
        cw.read_results("o").trace(3)


def test_names_are_values():
    name = cw.Name(5, catalog=1, segment=2)
    assert (name.catalog, name.content, name.segment, repr(name)) == (
        1,
        5,
        2,
        "Name(5, catalog=1, segment=2)",
    )
    assert len({name, cw.Name.from_id(name.id), pickle.loads(pickle.dumps(name)), copy.deepcopy(name)}) == 1
    assert cw.Name(4) < cw.Name(5) < name and name != 5
    with pytest.raises(ValueError):
        cw.Name(10**10)


def test_a_strategy_that_waits_by_distance_silences_the_nearer_relay():
    class Furthest(cw.Strategy):
        def forward(self, interest):
            distance = interest.sender_distance
            interest.broadcast(None if distance is None else 0.01 * (1 - distance))

    places = [[f"{x} m", "0 m"] for x in (0, 140, 50, 90)]
    settings = {
        "topology": {"kind": "isolated", "positions": places},
        "radio": {"access": "csma"},
        "catalog": {"producers": 1},
        "cache": {"capacity": 0},
        "workload": {"consumers": 0},
        "run": {"requests": 1},
        "forwarding": {"strategy": Furthest},
    }
    assert cw.run(settings).runs["frames"].tolist() == [4]
