"""The mode heatcost against a linear programme, and the cost of each quality of spot prognosis over a year."""

import numpy as np
import pandas as pd
from common import DATA
from heatcost_lp import least_cost, least_cost_by_month, random_plant, scenario_of

import simren

START = "2023-01-31 16:00"


def random_plants(count: int = 200) -> None:
    gaps = []
    for seed in range(count):
        plant = random_plant(seed)
        result = simren.run(scenario_of(plant, START))
        gaps.append(abs(result.summary["totals"]["cost"] - least_cost_by_month(plant, result.time.month)))
    print(f"{count} random plants with a lossless tank: the cost is at most {max(gaps):.1e} EUR from the LP's")


def measured_plant() -> dict:
    """Three engines, a heat pump, a boiler and a tank, on a year of load and prices."""
    table = pd.read_csv(DATA / "plants/heat/oemof_dh_2019.csv", sep=";")
    always, price = np.ones(len(table)), table["el_spot_price"].to_numpy()
    units = {
        "engines": (3 * 2.114 * always, 5.267 / 2.114, 2 / 2.114),
        "pump": (3 * always, 0.0, -1 / 3),
        "boiler": (20 * always, 1 / 0.95, 0.0),
    }
    series = {"demand": table["heat demand"].to_numpy(), "gas": table["gas price"].to_numpy()}
    tank = {"energy": 100.0, "power": None, "initial": 0.5, "efficiency": 1.0, "loss": 0.0}
    return series | tank | {"hours": 1.0, "buy": price, "sell": price, "own": 0.0, "units": units, "rejection": 0.0}


def year() -> None:
    plant = measured_plant()

    def run(changes: dict, **options) -> simren.Result:
        return simren.run(scenario_of(plant | changes, "2019-01-01 00:00", **options))

    def line(label: str, result: simren.Result, optimum: float) -> None:
        cost, heat = result.summary["totals"]["cost"], result.summary["totals"]["heat"]
        print(
            f"{label:<40}{cost:>12,.0f}{optimum:>12,.0f}{round(100 * (cost / optimum - 1), 2) + 0:>+9.2f} %"
            f"   {heat['unserved_mwh']:.1f} of {heat['demand_mwh']:,.0f} MWh unserved"
        )

    months = run({}).time.month
    optimum = least_cost_by_month(plant, months)
    print(f"{'2019':<40}{'cost, EUR':>12}{'LP, EUR':>12}")
    for quality in ("perfect", "detailed", "rough", "none"):
        line(f"prognosis {quality}", run({}, prognosis=quality), optimum)
    line("horizon: run", run({}, horizon="run"), least_cost(plant, slice(0, len(months))))
    for label, changes in {
        "standing loss 0.1 %/h": {"loss": 0.001},
        "tank 95 % each way": {"efficiency": 0.95},
        "buying 20 EUR/MWh dearer": {"buy": plant["sell"] + 20},
        "the same, and 1 MW of own demand": {"buy": plant["sell"] + 20, "own": 1.0},
    }.items():
        line(label, run(changes), least_cost_by_month(plant | changes, months))


if __name__ == "__main__":
    random_plants()
    year()
