"""Under a precision, episodes bias no figure, and the error bars hold."""

import numpy as np
import pytest
from pytest import approx
from random_systems import random_scenario
from scipy.stats import binom
from study_support import interrupt_at, made_unreliable, units
from support import demand, scenario, span, wind, write

import simren
from simren.cli.printing.summary import print_summary
from simren.journal import Journal
from simren.modes.managers.kernel.causes import CAUSES
from simren.studies.montecarlo import sampling, splitting
from simren.studies.montecarlo.years import ensemble_of

HOURS = np.arange(24 * 12)
LOAD = 560 + 120 * np.sin(HOURS * np.pi / 12) + 90 * np.sin(HOURS / 50)
SPLIT = "splitting with importance sampling"


@pytest.fixture(autouse=True)
def _always_split(monkeypatch):
    monkeypatch.setattr(sampling, "_QUICK_NS", 0)
    monkeypatch.setattr(splitting, "_PILOT_NS", 3e6)


def exact(load, count=11, rate=0.05):
    """LOLE and EENS of units of 100 MW."""
    lack = np.maximum(np.reshape(load, (-1, 1)) - 100 * np.arange(count + 1), 0)
    chance = binom.pmf(np.arange(count + 1), count, 1 - np.reshape(rate, (-1, 1)))
    return {"lole_h": ((lack > 0) * chance).sum(), "eens_mwh": (lack * chance).sum()}


def system(repair=30, **blocks):
    own = {"load": demand(LOAD.tolist()), "units": units(100, 11, 0.05, repair)} | blocks
    return scenario(len(HOURS), {"a": own}, strategy="reserve")


def assert_honest(entries, truth):
    """Over many seeds: no bias, errors of the right size, and intervals that cover."""
    means, errors, low, high = (np.array([own[key] for own in entries]) for key in ("mean", "se", "low_95", "high_95"))
    assert abs(means.mean() - truth) < 3.5 * means.std() / len(means) ** 0.5
    assert 0.75 < np.std((means - truth) / errors) < 1.25
    assert np.mean((low <= truth) & (truth <= high)) >= 0.9


@pytest.mark.statistics
def test_a_rare_risk_is_found_without_bias_and_with_true_error_bars():
    loaded = simren.load(system())
    found = [simren.adequacy(loaded, precision="4 %", seed=seed, workers=1).summary for seed in range(60)]
    assert {summary["method"] for summary in found} == {SPLIT}
    for figure, truth in exact(LOAD).items():
        assert_honest([summary["system"][figure] for summary in found], truth)


def test_a_rare_outage_that_can_strike_at_any_hour_is_found_beside_a_common_one():
    """Both units of the island are out for 0.0005^2 of the time, in stretches of 5 h."""
    source = system(units=units(100, 13, 0.05, 30))
    source["regions"]["island"] = {"blocks": {"load": demand(500), "units": units(600, 2, 0.0005, 10)}}
    loaded = simren.load(source)
    found = [simren.adequacy(loaded, precision="10 %", seed=seed, workers=1).summary for seed in range(8)]
    means = np.array([summary["regions"]["island"]["eens_mwh"]["mean"] for summary in found])
    assert means.mean() == approx(0.0005**2 * 500 * len(HOURS), rel=0.2)


def test_a_risk_of_heat_alone_gets_episodes_too():
    pumps = {"type": "heat_pump", "capacity": 2, "count": 7, "cop": 3, "outage": {"rate": 0.01, "repair_time": 24}}
    loaded = simren.load(system(town=demand(29, carrier="heat"), pumps=pumps))
    found = [simren.adequacy(loaded, precision="8 %", seed=seed, workers=1).summary for seed in range(6)]
    means = np.array([summary["system"]["carriers"]["heat"]["lole_h"]["mean"] for summary in found])
    np.testing.assert_allclose(means, binom.sf(2, 7, 0.01) * len(HOURS), rtol=0.6)
    assert means.mean() == approx(binom.sf(2, 7, 0.01) * len(HOURS), rel=0.2)


def test_a_study_in_which_only_episodes_fall_short_is_printed(capsys):
    result = simren.adequacy(system(units=units(100, 13, 0.05, 30)), precision="20 %", seed=1, workers=1)
    assert result.summary["system"]["lole_h"]["mean"] > result.summary["system"]["lole_h"]["worst"] == 0
    print_summary(result)
    assert "Only episodes fell short" in capsys.readouterr().out


@pytest.mark.parametrize("preset", ["reserve", "foresight"])
@pytest.mark.statistics
def test_with_a_store_the_error_bars_cover_what_plain_sampling_finds(preset):
    battery = {"type": "battery", "power": 80, "energy": 400, "initial": "100 %"}
    source = system(units=units(100, 9, 0.05, 30), battery=battery) | {"strategy": preset}
    loaded = simren.load(source)
    plain = simren.adequacy(loaded, samples=40_000 if preset == "reserve" else 12_000, seed=999).summary["system"]
    found = [simren.adequacy(loaded, precision="12 %", seed=seed, workers=1).summary["system"] for seed in range(100)]
    for figure in ("lole_h", "eens_mwh"):
        means, errors = (np.array([own[figure][key] for own in found]) for key in ("mean", "se"))
        assert abs(means.mean() - plain[figure]["mean"]) < 3.5 * np.hypot(plain[figure]["se"], means.std() / 10)
        assert 0.7 < means.std(ddof=1) / np.sqrt(np.mean(errors**2)) < 1.3


@pytest.mark.parametrize("repair", [1e-4, 1, 200])
def test_rates_that_vary(repair):
    """The share that is out follows the rate with a lag."""
    rate = np.where(HOURS % 72 < 20, 0.1, 0.02)
    out, fade = [rate[0]], np.exp(-1 / (repair * (1 - rate)))
    for step in HOURS[:-1]:
        out.append(rate[step + 1] if repair < 1e-3 else rate[step] + (out[-1] - rate[step]) * fade[step])
    fleet = units(100, 11, outage={"rate": rate.tolist(), "repair_time": repair})
    summary = simren.adequacy(system(units=fleet), precision="2 %").summary
    assert summary["method"] == SPLIT
    for figure, truth in exact(LOAD, rate=out).items():
        assert summary["system"][figure]["mean"] == approx(truth, abs=3.5 * summary["system"][figure]["se"])


def test_weather_years_with_weights(tmp_path):
    for year, share in ((2001, 0), (2002, 0.5), (2003, 1)):
        write(tmp_path, f"{year}.csv", "wind\n" + f"{share}\n" * len(HOURS))
    turbines = {"type": "wind", "capacity": 120, "availability": {"file": str(tmp_path / "$year.csv")}}
    source = system(wind=turbines) | {"weather_years": {2001: 1, 2002: 2, 2003: 5}}
    summary = simren.adequacy(source, precision="1 %").summary
    each = [exact(LOAD - power)["eens_mwh"] for power in (0, 60, 120)]
    eens = summary["system"]["eens_mwh"]
    assert eens["mean"] == approx(np.average(each, weights=[1, 2, 5]), abs=3.5 * eens["se_draws"])
    for row, truth in zip(summary["weather_years"], each, strict=True):
        assert row["eens_mwh"] == approx(truth, abs=4 * row["eens_mwh_se"])


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6])
@pytest.mark.bounds
def test_episodes_leave_the_mean_of_every_figure_in_every_region(seed):
    """With all kinds of block, maintenance, lines and fluctuations. The samples themselves stay as they are."""
    source = random_scenario(2 * seed, steps=60) | {"time": span(60, "2 h")}
    source["regions"] = dict(list(source["regions"].items())[:2])
    source["links"] = [link for link in source["links"] if set(link["between"]) <= set(source["regions"])]
    for block in (block for region in source["regions"].values() for block in region["blocks"].values()):
        block |= {"initial": "40 %"} if "initial" in block else {}
    source["regions"]["r0"]["blocks"] |= {"base": demand(90), "units": units(30, 4, 0.1)}
    loaded = made_unreliable(source, np.random.default_rng(seed))
    plain = ensemble_of(
        lambda _: loaded.changed({"strategy.preset": "foresight"}) if seed % 2 else loaded, 0, Journal()
    )
    split = splitting.with_trajectories(plain.samplers, np.ones(1), 0.05, 0).samplers[0]
    (alone, _), (both, _) = (sampler.run(range(150)) for sampler in (plain.samplers[0], split))
    assert np.array_equal(alone.outcomes, both.outcomes)
    pairs = [(both.weighted[name], both.outcomes[name]) for name in ("hours", "days", "energy", "events", *CAUSES)]
    assert not np.array_equal(*pairs[2])
    for weighed, own in [*pairs, (both.totals, alone.totals)]:
        often = np.count_nonzero(own, axis=0) > 30
        apart = (weighed - own)[:, often]
        assert np.all(np.abs(apart.mean(axis=0)) <= 4 * apart.std(axis=0) / 150**0.5 + 1e-6)


@pytest.mark.bounds
def test_workers_and_interruptions_change_nothing_and_the_worst_event_replays(tmp_path):
    source = system(units=units(100, 10, 0.05, 30), battery={"type": "battery", "power": 50, "energy": 100})
    whole = simren.adequacy(source, precision="2 %", workers=1).summary
    options = {"precision": "2 %", "checkpoint": tmp_path / "state"}
    with pytest.raises(KeyboardInterrupt):
        simren.adequacy(source, **options, workers=3, progress=interrupt_at(3, "Samples"))
    assert simren.adequacy(source, **options, workers=2, resume=True).summary == whole
    worst = whole["worst_events"][0]
    replayed = simren.replay(source, worst["sample"]).summary["totals"]["electricity"]["worst_events"][0]
    assert replayed["unserved_mwh"] == approx(worst["unserved_mwh"])
    assert sum(own["mean"] for own in whole["system"]["causes_mwh"].values()) == approx(
        whole["system"]["eens_mwh"]["mean"]
    )


def test_a_risk_that_no_sample_meets_still_gets_its_figures_and_a_report(tmp_path):
    result = simren.adequacy(system(units=units(100, 14, 0.05, 30)), precision="5 %")
    assert not result.summary["worst_events"]
    assert result.summary["system"]["lole_h"]["mean"] == approx(exact(LOAD, 14)["lole_h"], rel=0.18)
    result.report(tmp_path / "report.html")


def test_a_size_to_a_precision():
    result = simren.size(system(firm=units(10), sun=wind(0)), "firm", eens=2, precision="2 %")
    found = result.summary["sizes"][0]
    assert result.summary["system"]["eens_mwh"]["mean"] <= 2
    assert exact(LOAD - found["after"])["eens_mwh"] == approx(2, rel=0.1)
    assert 0.3 < found["se"] < 2


def test_plain_sampling_stays_where_it_is_the_less_work(monkeypatch):
    """Every sample falls short many times."""
    monkeypatch.setattr(sampling, "_QUICK_NS", 2e8)
    assert simren.adequacy(system(units=units(100, 7, 0.05, 0.5)), precision="0.04 %").summary["method"] != SPLIT
    assert simren.adequacy(system(repair=30), precision="0.5 %").summary["method"] == SPLIT
