"""What the validation scripts share."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import simren

DATA = Path(os.environ.get("SIMREN_VALIDATION_DATA", Path(__file__).parents[2] / "shared" / "data"))


def output_of(block: dict, station: dict, time: dict) -> pd.Series:
    """What one block offers at one station, in MW."""
    regions = {"site": {"station": "site", "blocks": {"block": block}}}
    result = simren.run({"simren": 1, "time": time, "weather": {"site": station}, "regions": regions})
    for warning in result.warnings:
        print("warning:", warning)
    return result.series("flows").sum(axis=1)


def agreement(simulated: pd.Series, measured: pd.Series, capacity: float) -> str:
    both = pd.concat([simulated, measured], axis=1, sort=True).dropna().to_numpy().T
    error = both[0] - both[1]
    return (
        f"r = {np.corrcoef(both)[0, 1]:.3f}, energy {100 * error.sum() / both[1].sum():+.1f} %, "
        f"RMSE {100 * np.sqrt(np.mean(error**2)) / capacity:.1f} % of capacity, {len(error):,} values"
    )
