"""Plans that are kept on disk."""

import pytest
from support import demand, scenario

import simren
from simren import cache
from simren.modes.managers import policy


@pytest.fixture
def planned(tmp_path, monkeypatch):
    """Counts the plans that are computed."""
    monkeypatch.setenv("SIMREN_CACHE_MB", "1")
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(cache, "_WORTH_KEEPING", 0.0)
    calls, plan = [], policy._planned
    monkeypatch.setattr(policy, "_planned", lambda *own: calls.append(1) or plan(*own))
    return calls


def cost(load=(5, 20, 5, 20), efficiency=0.9, strategy="foresight", **keys):
    blocks = {
        "load": demand(list(load)),
        "store": {"type": "battery", "power": 5, "energy": 5, "efficiency": efficiency},
    }
    blocks["cheap"] = {"type": "power_plant", "capacity": 12, "variable_cost": 10}
    blocks["dear"] = {
        "type": "power_plant",
        "capacity": 9,
        "variable_cost": 90,
        "outage": {"rate": 0.1, "repair_time": 2},
    }
    return simren.run(scenario(4, {"a": blocks}, strategy=strategy, **keys)).summary["totals"]["cost"]


def test_a_plan_is_used_again_only_for_the_same_system_and_strategy(planned):
    assert (cost(), len(planned)) == (cost(name="other"), 1)
    changes = [{"load": (5, 20, 5, 20.001)}, {"efficiency": 0.8}, {"unserved_price": 500}]
    for count, change in enumerate([*changes, {"strategy": {"preset": "foresight", "margin": 0.5}}], 2):
        cost(**change)
        assert len(planned) == count


def test_a_damaged_plan_is_made_anew(planned, tmp_path):
    first, (file,) = cost(), (tmp_path / "plans").iterdir()
    file.write_bytes(file.read_bytes()[:-20] + bytes(20))
    assert (cost(), cost(), len(planned)) == (first, first, 2)


def test_the_results_that_were_used_longest_ago_make_room(planned, tmp_path, monkeypatch):
    for key in "abc":
        cache.remembered(lambda: bytes(400_000), key)
    assert len(list((tmp_path / "plans").iterdir())) == 2
    assert (cache.remembered(lambda: 1, "a"), cache.remembered(lambda: 1, "c")) == (1, bytes(400_000))
    monkeypatch.setenv("SIMREN_CACHE_MB", "0")
    assert cache.remembered(lambda: 2, "c") == 2
    monkeypatch.setenv("SIMREN_CACHE_MB", "1 GB")
    with pytest.raises(simren.InputError, match="whole number of megabytes"):
        cost()


def test_what_has_no_known_content_is_not_kept(planned):
    assert [cache.remembered(lambda own=own: own, len) for own in (1, 2)] == [1, 2]
