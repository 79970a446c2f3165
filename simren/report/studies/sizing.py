"""The page of `simren size`: what was found, how, and the adequacy of the sized system."""

from functools import partial

from simren.report import wording
from simren.report.chart import Chart, axis, chart, error_bars, legend_above, line
from simren.report.colours import ACCENT, ALARM, MUTED
from simren.report.page import Card, Grid, Page, Section, Verdict, each, only
from simren.report.studies import adequacy
from simren.report.studies.risk import Z95
from simren.results.result import Result

_FIGURES = {"lole_h": ("LOLE", "h"), "eens_mwh": ("EENS", "MWh"), "eens_ppm": ("EENS", "ppm")}


def searches(result: Result) -> list[str]:
    """Those that tried more than one size."""
    counts = result.table("trials").groupby("search", sort=False).size()
    return list(counts.index[counts > 1])


def _goal(result: Result, search: str) -> tuple[str, float, str, str]:
    """The figure that a search watched, its limit, the limit's name, and the title of what was changed."""
    for credit in result.summary["credits"]:
        if search == f"credit of {credit['blocks']}":
            return credit["figure"], credit["without"], "without the blocks", "Added load (MW)"
    sizes, target = result.summary["sizes"], result.summary["target"]
    own = next((row for row in sizes if search == f"{row['region']}.{row['block']}"), None)
    lead = own or max(sizes, key=lambda row: row["before"])
    title = f"{wording.capital(lead['key'])} of {lead['region']}.{lead['block']} ({lead['unit']})"
    return target["figure"], target["limit"], "target", title


def trials(result: Result, search: str) -> Chart:
    rows = result.table("trials").query("search == @search").sort_values("size")
    figure, limit, limit_name, title = _goal(result, search)
    (name, unit), x, y = _FIGURES[figure], list(rows["size"]), list(rows[figure])
    errors = error_bars(y, Z95 * rows[f"{figure}_se"].to_numpy()) | {"color": MUTED}
    traces = [
        line(f"{name}, with its 95 % interval", x, y, ACCENT, unit, mode="lines+markers", error_y=errors),
        line(limit_name, [x[0], x[-1]], [limit, limit], ALARM, unit, "dash"),
    ]
    near = {"range": [0, 30 * limit]} if 0 < 30 * limit < max(y) else {"rangemode": "tozero"}
    return chart(traces, axis(title), axis(name, unit, **near), legend=legend_above())


def _size_grid(result: Result) -> Grid:
    rows = [
        (
            f"{row['region']}.{row['block']}",
            row["key"],
            *(f"{wording.number(row[key], 5)} {row['unit']}" for key in ("before", "after")),
            wording.power(row["capacity_mw"]),
        )
        for row in result.summary["sizes"]
    ]
    return Grid(("Block", "Changed", "Before", "Needed", "In all"), rows, texts=(0, 1))


def _credits(result: Result) -> list[str]:
    return [
        f"{row['blocks']} can carry {wording.power(row['elcc_mw'])} of added load at equal {_FIGURES[row['figure']][0]}"
        + (
            f", {wording.percent(row['share'])} of {wording.power(row['capacity_mw'])}."
            if row["share"] is not None
            else "."
        )
        for row in result.summary["credits"]
    ]


def _verdict(result: Result) -> Verdict:
    risk, target, credits = adequacy.verdict(result), result.summary["target"], _credits(result)
    if not target:
        others = [("Credit", text) for text in credits[1:]]
        return Verdict("plain", f"Capacity credit: {credits[0]}", [*others, ("Risk", risk.headline), *risk.lines])
    name, unit = _FIGURES[target["figure"]]
    goal = f"{name} of at most {wording.number(target['limit'], 6)} {unit}" if target["limit"] else "No shortfall"
    needs = wording.listed(
        f"{row['region']}.{row['block']} at {wording.number(row['after'], 5)} {row['unit']}"
        for row in result.summary["sizes"]
    )
    lines = [*(("Credit", text) for text in credits), ("Then", risk.headline), *risk.lines]
    return Verdict("good", f"{goal} takes {needs}.", lines)


def page(result: Result) -> Page:
    cards = [
        Card(
            "trials",
            "The search",
            each("search", searches(result), partial(trials, result)),
            "Every trial has the same draws.",
        ),
        Card("sizes", "Sizes", only(_size_grid(result))),
    ]
    sections = [Section("Overview", cards), *adequacy.sections(result, "Adequacy")]
    return Page("Sizing study", _verdict(result), adequacy.key_figures(result), sections)
