"""Energy, cost, fuel and CO2 by technology."""

from simren.report import wording
from simren.report.chart import Chart, axis, bars, chart, labelled, rows_axis, rows_height
from simren.report.page import Cell, Grid, Row
from simren.report.runs.run import SYSTEM, Run, within


def _spelled(kind: str) -> str:
    return {"co2_cost": "CO₂"}.get(kind, wording.capital(kind.removesuffix("_cost").replace("_", " ")))


def _named(run: Run, technology: str) -> Cell:
    return Cell(run.label(technology), run.colours[technology])


def costs(run: Run) -> Chart | None:
    sums = run.blocks.groupby("technology")["cost"].sum().sort_values(ascending=False)
    if (sums := sums[sums.abs() > 1e-9]).empty:
        return None
    unit, factor = wording.counted(sums.abs().max(), run.currency)
    values = list(sums * factor)
    texts = labelled([wording.number(value) for value in values])
    trace = bars("cost", values, [run.colours[name] for name in sums.index], unit, **texts)
    room = 0.14 * (max(*values, 0) - min(*values, 0))
    x = axis("Cost", unit, range=[min(values) - room if min(values) < 0 else 0, max(*values, 0) + room])
    return chart([trace], x, rows_axis([run.label(name) for name in sums.index]), rows_height(len(sums)), bargap=0.3)


def cost_grid(run: Run) -> Grid | None:
    kinds = [kind for kind in run.result.summary["costs"] if kind in run.blocks and run.blocks[kind].any()]
    if not kinds:
        return None
    sums = run.blocks.groupby("technology")[[*kinds, "cost"]].sum().sort_values("cost", ascending=False)
    unit, factor = wording.counted(sums.abs().max().max() / 100, run.currency)
    decimals = 0 if sums.abs().max().max() * factor >= 1000 else 1

    def cells(values: list[float]) -> list[str]:
        return [wording.fixed(value * factor, decimals) if value else wording.MISSING for value in values]

    rows: list[Row] = [(_named(run, name), *cells(list(row))) for name, row in sums.iterrows() if row.any()]
    return Grid((wording.capital(unit), *map(_spelled, kinds), "Total"), rows, [("Total", *cells(list(sums.sum())))])


def energy_grid(run: Run, carrier: str) -> Grid:
    found = run.totals[carrier]["technologies"]
    keys = ("produced_mwh", "consumed_mwh", "curtailed_mwh")
    unit, factor = wording.prefixed(max((row[key] for row in found.values() for key in keys), default=0) / 10, "Wh")
    own = within(run.flows, SYSTEM, carrier=carrier)[["region", "block"]].drop_duplicates()
    capacity = run.blocks.merge(own).groupby("technology")["capacity_mw"].sum()

    def cells(values: list[float]) -> list[str]:
        return [wording.fixed(value * factor, 1) if value else wording.MISSING for value in values]

    rows: list[Row] = [
        (
            _named(run, name),
            wording.power(capacity[name] or None),
            *cells([found[name][key] for key in keys]),
            wording.MISSING if found[name]["share"] is None else wording.fixed(100 * found[name]["share"], 1),
        )
        for name in sorted(found, key=lambda name: (-found[name]["produced_mwh"], -found[name]["consumed_mwh"]))
    ]
    total = ("Total", "", *cells([sum(row[key] for row in found.values()) for key in keys]), "")
    energies = (f"{word} ({unit})" for word in ("Produced", "Consumed", "Curtailed"))
    return Grid(("Technology", "Rated capacity", *energies, "Share of generation (%)"), rows, [total])


def fuel_grid(run: Run) -> Grid:
    rows = [
        (
            name,
            wording.energy(own["used_mwh"]),
            wording.amount(own["cost"], run.currency),
            wording.amount(own["co2_t"], "t"),
        )
        for name, own in run.result.summary["fuels"].items()
    ]
    return Grid(("Fuel", "Burnt", "Cost", "CO₂"), rows)
