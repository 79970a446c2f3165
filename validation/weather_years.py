"""An adequacy study over ten real years of Dutch offshore wind and PV, beside exact convolution."""

import numpy as np
import pandas as pd
from common import DATA

import simren

FOLDER, YEARS = DATA / "multiyear" / "nl-2010-2019", range(2010, 2020)
WIND, PV, UNIT, COUNT, RATE = 12_000, 15_000, 500, 32, 0.06


def scenario(**more: dict) -> dict:
    wind = {"file": str(FOLDER / "wind_$year.csv"), "column": "electricity", "zone": "UTC", "year": "$year"}
    blocks = {
        "households": {"use": "german_households", "annual": "35 TWh", "fluctuation": None},
        "business": {"use": "german_commerce", "annual": "55 TWh", "fluctuation": None},
        "wind": {"type": "wind", "capacity": WIND, "availability": wind},
        "pv": {"type": "pv", "capacity": PV, "availability": {"file": str(FOLDER / "solar_$year.csv"), "unit": "1"}},
        "gas": {"type": "power_plant", "capacity": UNIT, "count": COUNT, "outage": {"rate": RATE, "repair_time": 48}},
    }
    head = {"simren": 1, "time": {"year": 2023, "step": "1 h", "zone": "UTC"}, "weather_years": list(YEARS)}
    region = {"zone": "Europe/Amsterdam", "holidays": "NL", "blocks": blocks | more}
    return head | {"strategy": "reserve", "regions": {"nl": region}}


def exact(year: int, load: np.ndarray) -> tuple[float, float]:
    """From the files themselves, without 29 February."""
    wind = pd.read_csv(FOLDER / f"wind_{year}.csv", index_col=0)["electricity"]
    wind = wind[~wind.index.str.contains("-02-29")].to_numpy()
    net = load - WIND * wind - PV * pd.read_csv(FOLDER / f"solar_{year}.csv").iloc[:, 0].to_numpy()
    chances = np.ones(1)
    for _ in range(COUNT):
        chances = np.convolve(chances, [RATE, 1 - RATE])
    lacking = np.maximum(net[:, None] - UNIT * np.arange(COUNT + 1), 0)
    return float((lacking > 0).sum(axis=0) @ chances), float(lacking.sum(axis=0) @ chances)


def describe(name: str, system: dict) -> None:
    print(name)
    for key in ("lole_h", "eens_mwh"):
        print("  {}: {mean:.4g} ± {se:.2g} (draws {se_draws:.2g}, weather {se_weather:.2g})".format(key, **system[key]))


if __name__ == "__main__":
    load = simren.run(scenario()).series("buses", "demand").to_numpy()[:, 0]
    result = simren.adequacy(scenario(), samples=20_000, seed=1)
    years = result.table("weather_years").drop(columns="weight")
    years[["exact_lole_h", "exact_eens_mwh"]] = [exact(year, load) for year in YEARS]
    print(years.round(2).to_string())
    print(f"Exact means: {years['exact_lole_h'].mean():.4g} h, {years['exact_eens_mwh'].mean():.5g} MWh")
    describe("20,000 samples", result.summary["system"])
    battery = {"type": "battery", "power": "1 GW", "energy": "4 GWh"}
    stored = simren.adequacy(scenario(battery=battery), samples=20_000, seed=1)
    describe("With a battery of 1 GW and 4 GWh", stored.summary["system"])
