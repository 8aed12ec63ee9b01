"""What becomes of a part's exceptions and mistakes."""

import contextlib
import os
import random
import threading
import traceback

import pytest
from common import Lru, line

import cachewave as cw


class Odd(Exception):
    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def fall_over():
    raise Odd("this", "that")


def part(base, **methods):
    return type("Mine", (base,), methods)


def told(settings, kind=cw.RunError, **options):
    with pytest.raises(kind) as raised:
        cw.run(line(), set=settings, **options)
    return "".join(traceback.format_exception(raised.value))


def falling(*_):
    fall_over()


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    ("key", "base", "method", "place"),
    [
        ("cache.eviction", Lru, "evict", "the eviction policy `Mine` at node `1` raised this in evict()"),
        (
            "cache.insertion",
            cw.Insertion,
            "admit",
            "the insertion policy `Mine` at node `1` raised this in admit()",
        ),
        (
            "forwarding.strategy",
            cw.Strategy,
            "forward",
            "the strategy `Mine` at node `0` raised this in forward()",
        ),
        ("observers", cw.Observer, "step", "the observer `Mine` at node `0` raised this in step()"),
        ("observers", cw.Observer, "metrics", "the observer `Mine` raised this in metrics()"),
        (
            "programs",
            cw.Program,
            "produced",
            "the program `Mine` (programs.0) at node `2` raised this in produced()",
        ),
        (
            "programs",
            cw.Controller,
            "data",
            "the program `Mine` (programs.0) at node `1` raised this in data()",
        ),
    ],
)
def test_an_exception_arrives_with_its_traceback_node_and_time(key, base, method, place, jobs):
    cls = part(base, **{method: falling})
    text = told({key: cls if "." in key else [cls], "run.replications": 2}, Odd, jobs=jobs)
    assert 'in fall_over\n    raise Odd("this", "that")' in text and "Odd: this and that" in text
    assert "replication 0 of point 0: at " in text and f" s, {place}" in text


def test_the_time_is_that_of_the_call():
    times = []
    mine = part(Lru, evict=lambda self, newcomer: falling(times.append(self.around.now)))
    text = told({"cache.eviction": mine}, Odd)
    assert f"at {times[0]} s" in text


def test_so_does_one_from_setting_up():
    assert "while it was being made" in told({"cache.eviction": part(Lru, __init__=falling)}, Odd)
    assert "while it was being made" in told({"programs": [part(cw.Program, __init__=falling)]}, Odd)
    assert "raised this in check()" in told({"programs": [part(cw.Program, check=falling)]}, Odd)
    prefilled = {"cache.eviction": part(Lru, inserted=falling), "cache.prefill": "most-popular"}
    assert "at 0 s, the eviction policy `Mine` at node `0`" in told(prefilled, Odd)


def test_a_victim_must_be_in_the_cache():
    text = told({"cache.eviction": part(Lru, evict=lambda self, newcomer: newcomer.name)})
    assert "at node `1` returned Name(2) from evict(), which the cache does not hold" in text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cache.eviction": part(Lru, evict=lambda *_: 0)}, "returned 0 (of type int) from evict()"),
        ({"cache.eviction": part(Lru, evict=lambda *_: None)}, "must return the Name of a victim"),
        ({"cache.eviction": part(Lru, admits=lambda *_: None)}, "must return True or False"),
        ({"cache.insertion": part(cw.Insertion, admit=lambda *_: 0.3)}, "must return True or False"),
        (
            {"forwarding.strategy": part(cw.Strategy, forward=lambda _, it: it.next_hops[0])},
            "after calling send()",
        ),
        ({"observers": [part(cw.Observer, metrics=lambda _: {"a": "b"})]}, "a dict of names and numbers"),
        (
            {"programs": [part(cw.Program, interest=lambda *_: False)]},
            "from interest(), which must return None",
        ),
        (
            {"cache.eviction": part(Lru, inserted=lambda self, it: self.around.next_use(it.name))},
            "needs_future",
        ),
        (
            {"cache.insertion": part(cw.Insertion, admit=lambda _, data: data.betweenness > 0)},
            "needs_betweenness",
        ),
        (
            {"programs": [part(cw.Program, start=lambda _, node: node.ask(cw.Name(0, catalog=3)))]},
            "catalog number 3",
        ),
        (
            {"programs": [part(cw.Program, produced=lambda _, node, it, data: it.refuse())]},
            "has been answered",
        ),
        ({"programs": [part(cw.Controller, start=lambda _, network: network.node(9))]}, "node number 9"),
        ({"programs": [part(cw.Program, __init__=lambda self: self.random)]}, "from its first hook on"),
    ],
)
def test_a_mistake_is_named(settings, message):
    assert message in told(settings)


@pytest.mark.parametrize(
    ("key", "base", "method", "use"),
    [
        ("programs", cw.Program, "interest", lambda node, interest: node.now),
        ("programs", cw.Program, "interest", lambda node, interest: interest.name),
        ("programs", cw.Program, "data", lambda node, data: data.discard()),
        ("programs", cw.Controller, "interest", lambda network, at, interest: network.nodes),
        ("forwarding.strategy", cw.Strategy, "forward", lambda interest: interest.send_on_best_route()),
    ],
)
def test_a_handle_is_of_no_use_after_its_call(key, base, method, use):
    kept = []

    def keeping(self, *handles):
        kept.append(handles)
        if len(kept) > 1:
            use(*kept[0])

    cls = part(base, **{method: keeping})
    assert "works only during the call" in told({key: cls if "." in key else [cls]})
    with pytest.raises(cw.RunError, match="works only during the call"):
        use(*kept[1])


def test_a_handle_is_of_no_use_on_another_thread():
    raised = []

    def start(self, node):
        thread = threading.Thread(target=lambda: raised.append(pytest.raises(cw.RunError, node.count, "x")))
        thread.start()
        thread.join()

    cw.run(line(programs=[part(cw.Program, start=start)]))
    assert raised


def test_a_face_of_another_node_is_refused():
    def forward(self, interest):
        interest.send(vars(self).setdefault("first", interest.next_hops[0]))

    assert "a face of another node" in told(
        {"forwarding.strategy": part(cw.Strategy, forward=forward)}, ValueError
    )


def test_a_program_cannot_carry_on_after_a_policy_has_failed_under_it():
    def start(self, node):
        with contextlib.suppress(Exception):
            node.cache.store(cw.Name(0))

    settings = {"programs": [part(cw.Program, start=start)], "cache.eviction": part(Lru, inserted=falling)}
    assert "called on the eviction policy `Mine`, which raised this in inserted()" in told(settings, Odd)


def test_a_worker_that_dies_is_an_error():
    settings = {"programs": [part(cw.Program, start=lambda *_: os._exit(3))], "run.replications": 2}
    assert "has ended with status 3" in told(settings, jobs=2)


@pytest.mark.parametrize(
    ("eviction", "message"),
    [
        (Lru(), "found an instance of Lru"),
        (dict, "is no part"),
        (part(cw.Eviction), r"has no method evict\(\)"),
        (part(cw.Program), "unknown eviction policy `Mine`"),
        (type("lru", (Lru,), {}), "is built in"),
        (part(Lru, hit=lambda *_: (yield)), "would never run"),
    ],
)
def test_what_is_no_policy_is_refused(eviction, message):
    with pytest.raises(cw.ScenarioError, match=message):
        cw.run(line(), set={"cache.eviction": eviction})


def test_a_misspelt_hook_gets_a_warning():
    with pytest.warns(
        cw.ScenarioWarning, match=r"never calls Mine.on_interest\(\); did you mean interest\(\)"
    ):
        cw.run(line(programs=[part(cw.Program, on_interest=falling)]))


@pytest.mark.parametrize("jobs", [1, 2])
def test_state_that_outlives_a_run_is_warned_of(jobs):
    class First(cw.Program):
        seen = set()  # noqa: RUF012

        def miss(self, node, interest):
            self.seen.add(interest.name.content)

    class Coin(cw.Insertion):
        def admit(self, data):
            return random.random() < 0.5

    for settings, words in [({"programs": [First]}, "First.seen"), ({"cache.insertion": Coin}, "`random`")]:
        with pytest.warns(UserWarning, match=words):
            cw.run(line(), set={**settings, "run.replications": 2}, jobs=jobs)


def test_a_stop_iteration_in_a_worker_keeps_its_node_and_time():
    stopping = part(cw.Insertion, admit=lambda self, data: next(iter(())))
    text = told({"cache.insertion": stopping, "run.replications": 2}, jobs=2)
    assert "StopIteration" in text and "node" in text
