"""The page of an adequacy study."""

import calendar
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from simren.report import wording
from simren.report.chart import Chart
from simren.report.page import Card, Cell, Grid, KeyFigure, Page, Row, Section, Verdict, View, each, only
from simren.report.studies import risk
from simren.report.studies.risk import CAUSES, MEASURES, Z95
from simren.results.result import Result

_ROWS = {
    "lole_h": "Loss-of-load expectation, LOLE (h)",
    "lole_days": "Days with a shortfall",
    "eens_mwh": "Expected energy not served, EENS (MWh)",
    "eens_ppm": "EENS (ppm of demand)",
    "shortfall_probability": "Chance of any shortfall (0 to 1)",
    "events": "Events",
    "event_duration_h": "Length of an event (h)",
    "event_depth_mw": "Depth of an event (MW)",
    "event_energy_mwh": "Energy of an event (MWh)",
}
_MOST = dict.fromkeys(_ROWS, math.inf) | {"shortfall_probability": 1.0}


def estimate(entry: Mapping[str, Any], unit: str = "") -> str:
    """A mean and its standard error, or the upper bound where no shortfall was seen."""
    found = (
        f"< {wording.number(entry['upper_95'], 2)}"
        if "upper_95" in entry
        else wording.estimate(entry["mean"], entry["se"])
    )
    return f"{found}\N{NO-BREAK SPACE}{unit}".strip()


def _interval(entry: Mapping[str, Any], most: float) -> str:
    if not entry["se"]:
        return ""
    ends = (max(entry["mean"] - Z95 * entry["se"], 0), min(entry["mean"] + Z95 * entry["se"], most))
    return " to ".join(wording.to_error(end, entry["se"]) for end in ends)


def _span(result: Result) -> str:
    return "a year" if result._axis.hours in (8760, 8784) else f"in {wording.hours(result._axis.hours)}"


def _leading(energies: Mapping[str, float], most: int = 3) -> str:
    total, ranked = sum(energies.values()), sorted(energies, key=lambda name: -energies[name])
    shares = [(name, energies[name] / total) for name in ranked[:most] if energies[name] > total / 200]
    return wording.listed(f"{name} ({wording.fixed(100 * share)}\N{NO-BREAK SPACE}%)" for name, share in shares)


def _basis(result: Result) -> tuple[str, str]:
    samples, years = wording.plural(result.summary["samples"], "sample"), len(result.summary["weather_years"])
    if years > 1:
        return "Basis", f"{samples} in {years} weather years. ± is one standard error, of draws and weather together."
    return "Basis", f"{samples} of one weather year. ± is one standard error of the draws; other weather is not in it."


def verdict(result: Result) -> Verdict:
    system, regions = result.summary["system"], result.summary["regions"]
    if not risk.has_shortfall(result):
        lines = [_basis(result)]
        if chance := system["shortfall_probability"].get("upper_95"):
            bound = f"At 95 % confidence the chance of a shortfall is below {wording.percent(chance, 2)}."
            lines.insert(0, ("How sure", f"{bound} More samples lower this bound."))
        return Verdict("good", "No sample fell short.", lines)
    months = dict(zip(calendar.month_name[1:], system["by_month"]["eens_mwh"], strict=True))
    hours = {f"{hour:02}:00": energy for hour, energy in enumerate(system["by_hour"]["eens_mwh"])}
    where = {name: own["eens_mwh"]["mean"] for name, own in regions.items()}
    why = {words: system["causes_mwh"][cause]["mean"] for cause, words in CAUSES.items()}
    lines = [
        *[("Where", f"Most of the missing energy is in {_leading(where)}.")] * (len(regions) > 1),
        ("When", f"In {_leading(months)}; in the hours from {_leading(hours)}."),
        ("Why", f"{wording.capital(_leading(why, 4))}."),
        _basis(result),
    ]
    length, size = estimate(system["lole_h"], "h"), estimate(system["eens_mwh"], "MWh")
    return Verdict("plain", f"Supply is expected to fall short for {length} {_span(result)}, by {size}.", lines)


def key_figures(result: Result) -> list[KeyFigure]:
    system = result.summary["system"]

    def figure(label: str, key: str, unit: str, factor: float = 1) -> KeyFigure:
        entry = {part: value and value * factor for part, value in system[key].items()}
        interval = _interval(entry, _MOST[key] * factor)
        detail = f"95 %: {interval}" if interval else "at 95 % confidence" if "upper_95" in entry else ""
        return KeyFigure(label, estimate(entry, unit), detail)

    figures = [
        figure("LOLE", "lole_h", "h"),
        figure("EENS", "eens_mwh", "MWh"),
        figure("EENS, of demand", "eens_ppm", "ppm"),
        figure("Chance of any shortfall", "shortfall_probability", "%", 100),
    ]
    if risk.has_shortfall(result):
        worst = system["eens_mwh"]
        figures.append(
            KeyFigure("Worst sample", wording.energy(worst["worst"]), f"P95: {wording.energy(worst['p95'])}")
        )
    return figures


def _system_grid(result: Result) -> Grid:
    parts = ("se_draws", "se_weather") * (len(result.summary["weather_years"]) > 1)
    rows = []
    for key, label in _ROWS.items():
        if (entry := result.summary["system"][key])["mean"] is not None:
            errors = (wording.to_error(entry[part], entry["se"]) if entry["se"] else "" for part in parts)
            spread = (wording.number(entry[name]) if name in entry else "" for name in ("p50", "p95", "worst"))
            rows.append((label, estimate(entry), _interval(entry, _MOST[key]), *errors, *spread))
    own = ("Error from draws", "Error from weather")[: len(parts)]
    return Grid(("Whole system", "Mean ± error", "95 % interval", *own, "P50", "P95", "Worst"), rows)


def _main_cause(energies: Mapping[str, float]) -> str:
    return CAUSES[max(CAUSES, key=energies.__getitem__)] if any(energies.values()) else ""


def _region_grid(result: Result) -> Grid | None:
    if len(regions := result.summary["regions"]) < 2:
        return None
    rows = [
        (
            name,
            *(estimate(own[key]) for key in ("lole_h", "lole_days", "eens_mwh", "eens_ppm", "events")),
            _main_cause({cause: entry["mean"] for cause, entry in own["causes_mwh"].items()}),
        )
        for name, own in sorted(regions.items(), key=lambda item: -item[1]["eens_mwh"]["mean"])
    ]
    return Grid(("Region", "LOLE (h)", "Days", "EENS (MWh)", "EENS (ppm)", "Events", "Main cause"), rows, texts=(0, 6))


def _event_grid(result: Result) -> Grid:
    """A study made in Python knows no file, so its commands have a placeholder."""
    rows: list[Row] = [
        (
            wording.moment(event["start"])
            + (f" (weather of {event['weather_year']})" if event["weather_year"] else ""),
            wording.hours(event["hours"]),
            wording.energy(event["unserved_mwh"]),
            wording.power(event["peak_mw"]),
            event["region"],
            _main_cause({cause: event[f"{cause}_mwh"] for cause in CAUSES}),
            Cell(
                event.get("replay", f"simren run FILE --sample {event['sample']} --seed {result.seed}"), kind="command"
            ),
        )
        for event in result.summary["worst_events"]
    ]
    return Grid(
        ("Start", "Length", "Unserved", "Deepest", "Worst in", "Main cause", "Replay"), rows, texts=(0, 4, 5, 6)
    )


def _by_measure(result: Result, make: Callable[[Result, str], Chart | None]) -> list[View]:
    return each("measure", MEASURES, partial(make, result))


def _by_area(result: Result, make: Callable[..., Chart | None]) -> list[View]:
    return [
        View({"area": name, **view.when}, view.body)
        for number, name in enumerate(risk.areas(result))
        for view in each("measure", MEASURES, partial(make, result, region=name if number else ""))
    ]


def sections(result: Result, title: str) -> list[Section]:
    whiskers = "Whiskers are 95 % intervals."
    overview = [
        Card("intervals", "Risk by region", _by_measure(result, risk.intervals), whiskers, half=True),
        Card(
            "causes", "Causes", only(risk.causes(result)), "What was at its limit when energy was missing.", half=True
        ),
        Card("system", "Figures", only(_system_grid(result))),
        Card("regions", "Regions", only(_region_grid(result))),
    ]
    when = [
        Card("risk", "Risk by month and hour", _by_area(result, risk.risk_map)),
        Card("risk_by_month", "By month", _by_area(result, partial(risk.risk_by, by="month")), whiskers, half=True),
        Card("risk_by_hour", "By hour", _by_area(result, partial(risk.risk_by, by="hour")), whiskers, half=True),
        Card("weather_years", "By weather year", _by_measure(result, risk.weather_years), whiskers),
    ]
    kept = f"Of {wording.plural(len(result.table('samples')), 'sample')}, each counted once."
    certainty = [
        Card(
            "convergence",
            "Convergence",
            _by_measure(result, risk.convergence),
            "The estimate as samples were added.",
            half=True,
        ),
        Card("distribution", "How bad a sample gets", only(risk.distribution(result)), kept, half=True),
    ]
    hint = "Each command runs that sample in full. Add --report to see it."
    events = [Card("events", "Most unserved energy", only(_event_grid(result)), hint)]
    return [
        Section(title, overview),
        Section("When", when),
        Section("Certainty", certainty),
        Section("Worst events", events),
    ]


def page(result: Result) -> Page:
    return Page("Adequacy study", verdict(result), key_figures(result), sections(result, "Overview"))
