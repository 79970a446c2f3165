"""The error of choosing the municipal example's capacities on fewer steps, against the whole year at 3 hours."""

from pathlib import Path

import simren

EXAMPLE = Path(__file__).parents[1] / "configs" / "municipal.yaml"
WHOLE = {"time.step": "3 h", "optimize.pareto": None, "optimize.points": None, "optimize.periods": None}
REDUCTIONS = {f"{count} typical days": {"optimize.periods": {"count": count}} for count in (4, 16, 48)}
REDUCTIONS["a step of 12 h"] = {"optimize.step": "12 h"}

for co2_price in (0, 400):
    settings = WHOLE | {"co2_price": co2_price}
    whole = simren.run(simren.load(EXAMPLE, settings=settings))
    least, outlay = whole.summary["totals"]["cost"], whole.table("capacities")["added_cost"]
    print(f"CO2 at {co2_price} EUR/t: the optimum of the whole year costs {least:,.0f} EUR", flush=True)
    for name, reduction in REDUCTIONS.items():
        result = simren.run(simren.load(EXAMPLE, settings=settings | reduction))
        totals, reduced = result.summary["totals"], result.summary["optimize"]["reduction"]
        misplaced = (result.table("capacities")["added_cost"] - outlay).abs().sum() / outlay.sum()
        unserved = sum(total["unserved_mwh"] for total in totals.values() if isinstance(total, dict))
        print(
            f"  {name}: {reduced['steps']} steps, estimate {100 * (reduced['estimate'] / least - 1):+.2f} %, "
            f"full series {100 * (totals['cost'] / least - 1):+.2f} %, investment misplaced {100 * misplaced:.1f} %, "
            f"unserved {unserved:.1f} MWh",
            flush=True,
        )
