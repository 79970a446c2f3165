"""How the weather years of a study bear on each other, on random systems that span a whole year."""

import shutil

import numpy as np
import pytest
from equivalent_systems import without
from full_systems import STRATEGIES, YEARS, cases, with_chance, year_system
from pytest import approx

import simren
from simren.studies.montecarlo import start_levels

FIRST, SECOND = YEARS


def first_year_of(spec):
    study = simren.adequacy(spec, samples=8, workers=1)
    return study.table("samples").to_numpy()[:: len(YEARS)]


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(("family", "seed"), cases("years"))
def test_a_year_that_closes_on_itself_does_not_feel_the_next(family, seed, strategy, tmp_path, monkeypatch):
    """Maintenance without dates is planned for all years at once."""
    monkeypatch.setattr(start_levels, "_MOST_PILOTS", 4)  # or their number would follow the effort of all years
    spec = without(with_chance(year_system(seed, strategy), seed, tmp_path), "maintenance")
    spec["consecutive_years"] = False
    before = first_year_of(spec)
    for file in tmp_path.glob(f"*_{FIRST}.csv"):  # the second year gets the weather of the first
        shutil.copy(file, file.with_name(file.name.replace(f"_{FIRST}", f"_{SECOND}")))
    assert first_year_of(spec) == approx(before, rel=1e-9)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(("family", "seed"), cases("years"))
def test_years_that_close_on_themselves_are_the_mean_of_their_runs(family, seed, strategy, tmp_path):
    spec = without(with_chance(year_system(seed, strategy), seed, tmp_path), "outage", "fluctuation")
    spec["consecutive_years"] = False
    runs = [simren.run(spec | {"weather_year": year}).summary["totals"] for year in YEARS]
    system = simren.adequacy(spec, workers=1).summary["system"]
    for account in "cost", "co2_t":
        mean = np.average([run[account] for run in runs], weights=list(YEARS.values()))
        assert system[account]["mean"] == approx(mean, rel=1e-7), account
