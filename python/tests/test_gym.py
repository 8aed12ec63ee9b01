"""The Gymnasium environment."""

import gymnasium
import numpy as np
import pytest
from common import MEDIA, line, mean
from gymnasium.utils.env_checker import check_env

import cachewave as cw
from cachewave.gym import CacheEnv

ZIPF = line(
    run={"duration": "1000 s"},
    cache={"nodes": 0, "capacity": 10},
    workload={"consumers": 0, "arrivals": {"kind": "poisson", "rate": "20/s"}},
)


def play(env, action):
    env.reset(seed=1)
    total, is_over = 0, False
    while not is_over:
        seen, reward, _, is_over, _ = env.step(action)
        total += reward
    return total, seen


@pytest.mark.parametrize("medium", MEDIA)
def test_it_passes_gymnasiums_checker(medium):
    scenario, settings = MEDIA[medium]
    check_env(CacheEnv(scenario, "1 s", set=settings, contents=30), skip_render_check=True)


def test_it_is_registered():
    check_env(gymnasium.make("cachewave/Cache-v0", scenario=ZIPF).unwrapped)


@pytest.mark.parametrize("fetch", [True, False])
def test_holding_the_ten_most_popular_pays_their_share_of_zipf(fetch):
    env = CacheEnv(ZIPF, "100 s", fetch=fetch)
    hits, seen = play(env, np.linspace(1, 0.1, 100)[None])
    results = env.results()
    weights, requests = np.arange(1, 101) ** -0.8, mean(results, "requests")
    share = weights[:10].sum() / weights.sum()
    assert hits == mean(results, "served_local")
    assert hits / requests == pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / requests))
    assert seen["cached"].tolist() == [[1] * 10 + [0] * 90]
    assert results.runs.get("program_fetched_bytes", [0])[0] == 10_000 * fetch


def test_nothing_is_cached_unasked_and_ties_do_not_favour_the_popular():
    env = CacheEnv(ZIPF, "100 s")
    assert play(env, np.zeros((1, 100)))[0] == 0
    held = np.flatnonzero(play(env, np.ones((1, 100)))[1]["cached"])
    assert len(held) == 10 and held.max() > 20
    assert mean(env.results(), "program_requests") == 10


def test_chunked_contents_are_held_whole_and_dropped_when_unwanted():
    env = CacheEnv(ZIPF, set={"catalog.size": "3 kB", "catalog.chunk": "1 kB", "cache.capacity": "7 kB"})
    env.reset(seed=1)
    for best in [[0, 1, 2], [50, 1, 2]]:
        action = np.zeros((1, 100))
        action[0, best] = [1, 0.9, 0.8]
        assert set(np.flatnonzero(env.step(action)[0]["cached"])) == set(best[:2])
        assert len(env.simulation.nodes[0].cache) == 6


def test_misuse_is_an_error():
    with pytest.raises(cw.ScenarioError, match="more than no time"):
        CacheEnv(ZIPF, 0)
    with pytest.raises(cw.ScenarioError, match="`contents`"):
        CacheEnv(ZIPF, set={"catalog.contents": 10**9})
    env = CacheEnv(ZIPF)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(env.action_space.sample())
    env.reset()
    with pytest.raises(ValueError, match=r"\(1, 100\)"):
        env.step(np.ones(100))


def test_rewards_add_up_to_the_hits_when_stores_answer_waiting_requests():
    env = CacheEnv(ZIPF, "0.2 s", fetch=False, set={"run.duration": "20 s", "links.delay": "50 ms"})
    (seen, _), hits, ended, is_over = env.reset(seed=1), 0, 0, False
    while not is_over:
        seen, reward, _, is_over, info = env.step(np.minimum(seen["requests"], 1))
        hits, ended = hits + reward, ended + info["ended"]
    assert [hits, ended] == [mean(env.results(), metric) for metric in ["served_local", "requests"]]


def test_a_policy_that_does_not_keep_the_action_is_warned_of():
    env = CacheEnv(ZIPF, "100 s", fetch=False, set={"cache.eviction": "slru"})
    with pytest.warns(UserWarning, match="does not keep"):
        play(env, np.ones(env.action_space.shape, np.float32))
