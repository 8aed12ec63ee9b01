"""Programs and controllers, on cases worked by hand. On the line, a byte takes 1 µs and a link 10 ms."""

import pytest
from common import MEDIA, figures, line, mean

import cachewave as cw


@pytest.mark.parametrize("medium", MEDIA)
@pytest.mark.parametrize("base", [cw.Program, cw.Controller])
def test_one_that_only_listens_changes_nothing(medium, base):
    hooks = [name for name in vars(base) if not name.startswith("_") and name != "check"]
    listener = type("Listener", (base,), {hook: lambda self, view, *_: view.count("heard") for hook in hooks})
    scenario, settings = MEDIA[medium]
    plain, heard = (figures(cw.run(scenario, set=settings | {"programs": them})) for them in [[], [listener]])
    assert heard["metrics"]["heard"]["mean"] > 0
    assert plain["metrics"].items() <= heard["metrics"].items()


def test_each_hook_is_called_for_its_own_news():
    calls = []

    def hook(name):
        return lambda self, node, *rest: calls.append((name, *(type(each).__name__ for each in rest)))

    hooks = [name for name in vars(cw.Program) if not name.startswith("_") and name != "check"]

    class All(type("Each", (cw.Program,), {name: hook(name) for name in hooks})):
        def start(self, node):
            super().start(node)
            node.set_timer_in(1, 0.5)
            node.broadcast("hello", 10)
            node.cache.store(cw.Name(0))
            node.ask(cw.Name(0))

    class Unkind(cw.Program):
        def miss(self, node, interest):
            {3: interest.refuse, 4: interest.discard}.get(interest.name.content, lambda: None)()

    failures = [{"node": 1, "at": "7.5 s", "until": "7.7 s"}]
    cw.run(
        line(programs=[All, {"kind": Unkind, "nodes": 1}], failures=failures),
        set={"workload.lifetime": "1 s"},
    )
    assert set(calls) == {
        *[(name,) for name in ["start", "end", "failed", "recovered"]],
        *[(name, "Interest") for name in ["interest", "miss"]],
        *[(name, "Interest", "Data") for name in ["hit", "produced"]],
        *[(name, "Neighbour") for name in ["face_up", "face_down"]],
        ("timer", "int"),
        ("data", "Data"),
        ("nack", "Nack"),
        ("expired", "Expiry"),
        ("stored", "Name"),
        ("evicted", "Name", "str"),
        ("message", "Neighbour", "Message"),
        ("sent", "Message", "str"),
        ("reply", "Reply"),
    }


def test_a_message_takes_the_time_of_its_size():
    class Greeting(cw.Program):
        def start(self, node):
            if node.name == "2":
                node.set_timer(7, "100 ms")

        def timer(self, node, token):
            assert node.face(node.face_to(1)) == cw.FaceInfo(1, "link", 8e6, 0.01, 0)
            node.send(node.face_to(1), {"token": token}, "5 kB")

        def message(self, node, sender, message):
            assert (node.number, sender.node, message.body, message.size) == (1, 2, {"token": 7}, 5000)
            node.sample("arrival_s", node.now)

    assert mean(cw.run(line(programs=[Greeting])), "arrival_s") == pytest.approx(0.1 + 0.005 + 0.01)


def test_fields_travel_and_add_their_size_and_delays_add_up():
    class Marking(cw.Program):
        def interest(self, node, interest):
            interest.set_field("path", (*(interest.field("path") or ()), node.number), 0)

        def produced(self, node, interest, data):
            assert interest.field("path") == (0, 1, 2)
            data.set_field("kept", True, 1000)
            data.set_field("dropped", True, "500 B")
            data.delay(0.25)

        def data(self, node, data):
            assert data.field("kept") and data.source == "producer"
            data.remove_field("dropped")

    plain, marked = (mean(cw.run(line(programs=programs)), "latency_s") for programs in [[], [Marking]])
    assert marked - plain == pytest.approx(0.25 + 0.0015 + 0.001)


def test_prefetching_makes_every_later_request_a_hit():
    class Prefetch(cw.Program):
        def interest(self, node, interest):
            if not interest.is_from_program:
                node.ask(cw.Name(interest.name.content + 1), tag=4, lifetime="1 s", retries=1)

        def data(self, node, data):
            data.keep()

        def reply(self, node, reply):
            assert (reply.tag, reply.outcome, reply.size, reply.hops) == (4, "served_producer", 1000, 2)
            node.record("latency", reply.latency)

    results = cw.run(line(programs=[{"kind": Prefetch, "nodes": 0}]), set={"cache.insertion": "none"})
    assert mean(results, "served_local") == 9
    assert set(results.series["series"]) == {"latency"}


def test_a_controller_places_and_pins_copies_anywhere():
    class Placing(cw.Controller):
        def start(self, network):
            cache = network.node(1).cache
            cache.resize(4)
            for content in [2, 5, 9]:
                assert cache.store(network.catalogs[0].name(content)) and cache.pin(cw.Name(content))
            assert (len(cache), cache.room, cache.copy(cw.Name(2)).is_pinned) == (3, 1, True)

        def hit(self, network, at, interest, data):
            network.node(at).count("placed_hits")

    results = cw.run(line(programs=[Placing]))
    assert mean(results, "served_cache") == 3
    assert results.nodes.query("metric == 'placed_hits' and mean > 0")["node"].tolist() == ["1"]


def test_each_instance_tosses_its_own_coins_and_the_same_each_time():
    class Tossing(cw.Program):
        def start(self, node):
            node.sample("toss", self.random.random())

    first, again, other = (cw.run(line(programs=[Tossing]), seed=seed).nodes for seed in [1, 1, 2])
    tosses = [set(nodes.query("metric == 'toss'")["mean"]) for nodes in [first, again, other]]
    assert len(tosses[0]) == 3 and tosses[0] == tosses[1] and not tosses[0] & tosses[2]


def test_a_program_can_refuse_a_scenario():
    class Picky(cw.Program):
        def check(self, setting):
            return None if setting.can_meet(0, 2) else f"it needs a link to {setting.node_name(2)}"

    with pytest.raises(cw.ScenarioError, match="`Picky` cannot run here: it needs a link to 2"):
        cw.run(line(programs=[Picky]))


def test_a_hook_may_be_chosen_by_a_parameter():
    class Choosing(cw.Program):
        def __init__(self, refuses):
            self.data = {}
            if refuses:
                self.miss = lambda node, interest: interest.refuse()

    sweep = {"programs": [[{"kind": Choosing, "refuses": refuses}] for refuses in [False, True]]}
    assert cw.run(line(), sweep=sweep).table()["satisfaction"].tolist() == [1, 0]
