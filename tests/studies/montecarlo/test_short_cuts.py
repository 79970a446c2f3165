"""Skipping and splitting are used only with features that are listed as safe."""

import numpy as np
import pytest
from study_support import units
from support import demand, scenario

import simren
from simren.journal import Journal
from simren.modes.managers.policy import prepared
from simren.studies.montecarlo import sampling, screening, splitting, years
from simren.system import features


def source():
    load = 560 + 120 * np.sin(np.arange(96) * np.pi / 12)
    return scenario(96, {"a": {"load": demand(load.tolist()), "units": units(100, 11, 0.05, 30)}}, strategy="reserve")


@pytest.fixture(params=[False, True])
def has_new_feature(request, monkeypatch):
    """If so, every block uses a feature that the mode honours and that no list of safe features names."""
    if request.param:
        of_block = features._of_block
        monkeypatch.setattr(features, "_of_block", lambda asset: of_block(asset) | {"inertia": True})
        for module in (screening, years):
            monkeypatch.setattr(module, "HONOURED_IN_SAMPLES", (*module.HONOURED_IN_SAMPLES, "inertia"))
    return request.param


def test_no_step_is_skipped_with_a_new_feature(has_new_feature):
    loaded = simren.load(source())
    spare, _ = screening.spare_capacity(prepared(loaded.system, loaded.spec.strategy, Journal()))
    assert spare.max() == (-np.inf if has_new_feature else pytest.approx(1100 - 440))


def test_no_sample_is_split_with_a_new_feature(has_new_feature, monkeypatch):
    monkeypatch.setattr(sampling, "_QUICK_NS", 0)
    monkeypatch.setattr(splitting, "_PILOT_NS", 3e6)
    summary = simren.adequacy(source(), precision="20 %", workers=1).summary
    assert (summary["episodes"] == 0) == has_new_feature
