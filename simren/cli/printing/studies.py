"""The summaries of the studies that a planner reads in the terminal."""

import calendar
import math
from collections.abc import Mapping, Sequence
from typing import Any

from rich.table import Table
from rich.text import Text

from simren.cli.printing.figures import share, show, show_heading, table, typed
from simren.cli.terminal import console
from simren.report.studies import certainty
from simren.report.wording import percent, to_error, with_link_names
from simren.series.axis import spelled_step

_EVENTS, _REGIONS, _POINTS, _PARAMETERS, _COLUMNS = 5, 20, 40, 4, 5
_CAUSES = {
    "links_full": "links full",
    "stores_empty": "stores empty",
    "units_out": "units out",
    "capacity": "too little capacity",
}
_ROWS = {
    "lole_h": "LOLE [h]",
    "lole_days": "LOLE [days]",
    "eens_mwh": "EENS [MWh]",
    "eens_ppm": "EENS [ppm of demand]",
    "shortfall_probability": "Chance of any shortfall",
    "events": "Events",
    "event_duration_h": "Duration of an event [h]",
    "event_depth_mw": "Depth of an event [MW]",
}
_HEADLINES = ("system.lole_h", "system.eens_mwh", "system.cost", "totals.cost", "system.co2_t", "totals.co2_t")
_FIRST = (*_HEADLINES, "system.carriers", "totals.electricity", ".total")


def plain(value: float, digits: int = 4) -> str:
    """`digits` significant digits, without an exponent or trailing zeros."""
    if not value:
        return "0"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def estimate(entry: Mapping[str, Any]) -> str:
    return "" if entry["mean"] is None else typed(certainty.estimate(entry))


def _shares(energies: Mapping[str, float], most: int = 4) -> str:
    total, ranked = sum(energies.values()), sorted(energies, key=lambda name: -energies[name])
    return ", ".join(
        f"{name} {share(energies[name] / total, 0)}" for name in ranked[:most] if energies[name] > total / 200
    )


def _causes(area: Mapping[str, Any], most: int = 4) -> str:
    return _shares({words: area["causes_mwh"][cause]["mean"] for cause, words in _CAUSES.items()}, most)


def _system(system: Mapping[str, Any]) -> Table:
    has_intervals = any(certainty.interval(system[key]) for key in _ROWS)
    made = table("System", "mean ± error", *["95 % interval"] * has_intervals, "P50", "P95", "worst")
    for key, label in _ROWS.items():
        entry = system[key]
        spread = [plain(entry[name], 3) if name in entry else "" for name in ("p50", "p95", "worst")]
        made.add_row(Text(label), estimate(entry), *[typed(certainty.interval(entry))] * has_intervals, *spread)
    return made


def _errors(system: Mapping[str, Any]) -> list[str]:
    """Whether more samples would help, or only more weather years."""
    return [
        f"Error of {name}: {to_error(own['se_draws'], own['se'])} {unit} from draws, "
        f"{to_error(own['se_weather'], own['se'])} {unit} from weather."
        for key, (name, unit) in list(certainty.FIGURES.items())[:2]
        if (own := system[key])["se"] and None not in (own["se_draws"], own["se_weather"])
    ]


def _besides(summary: Mapping[str, Any]) -> list[str]:
    lines = [text for _, text in certainty.remarks(summary)]
    lines += [f"{words}: {certainty.amount(entry, unit)}." for words, entry, unit in certainty.money(summary)]
    drifts = [f"{name} {drift} from {start}" for name, start, drift in certainty.drift_rows(summary)[:3]]
    lines += [f"Drift of stores in a sample: {', '.join(drifts)}."] * bool(drifts)
    lines += [f"Method: {method.rstrip('.')}."] if (method := summary.get("method")) else []
    return [typed(line) for line in lines]


def _regions(regions: Mapping[str, Any]) -> Table:
    keys = ("lole_h", "eens_mwh", "eens_ppm")
    made = table("Region", "LOLE [h]", "EENS [MWh]", "EENS [ppm]", "main cause")
    ranked = sorted(regions, key=lambda name: -regions[name]["eens_mwh"]["mean"])
    for name in ranked[:_REGIONS]:
        made.add_row(
            Text(name), *(typed(certainty.of_part(regions[name][key])) for key in keys), _causes(regions[name], 1)
        )
    if len(ranked) > _REGIONS:
        made.add_row(f"and {len(ranked) - _REGIONS} more")
    return made


def _when_and_why(summary: Mapping[str, Any]) -> list[str]:
    system = summary["system"]
    months = dict(zip(calendar.month_name[1:], system["by_month"]["eens_mwh"], strict=True))
    hours = {f"{hour:02}:00": energy for hour, energy in enumerate(system["by_hour"]["eens_mwh"])}
    years = {str(row["year"]): row["weight"] * row["eens_mwh"] for row in summary["weather_years"]}
    lines = [f"  by cause: {_causes(system)}", f"  by month: {_shares(months)}"]
    lines += [f"  by hour: {_shares(hours)}"] * certainty.has_hours(summary)
    return ["Unserved energy", *lines, *[f"  by weather year: {_shares(years)}"] * (len(years) > 1)]


def _events(summary: Mapping[str, Any]) -> Table:
    events = summary["worst_events"]
    has_years, has_regions = events[0]["weather_year"] is not None, len(summary["regions"]) > 1
    years, regions = ["weather"] * has_years, ["worst in"] * has_regions
    made = table("Worst events", "sample", *years, "lasts", "unserved", "depth", *regions, "main cause")
    for event in events[:_EVENTS]:
        made.add_row(
            event["start"][:16].replace("T", " "),
            str(event["sample"]),
            *[str(event["weather_year"])] * has_years,
            f"{event['hours']:,g} h",
            f"{plain(event['unserved_mwh'], 3)} MWh",
            f"{plain(event['peak_mw'], 3)} MW",
            *[Text(event["region"])] * has_regions,
            _CAUSES[max(_CAUSES, key=lambda cause: event[f"{cause}_mwh"])],
        )
    return made


def _without_shortfall(system: Mapping[str, Any]) -> Text:
    none = "No sample fell short" + " of electricity" * bool(certainty.short_carriers(system))
    if system["lole_h"].get("upper_95") is None:
        return Text(f"{none}, and nothing is left to chance but the weather.", "bold")
    chance = typed(percent(system["shortfall_probability"]["upper_95"], 2))
    return Text(
        f"{none}. At 95 % confidence the chance of a shortfall is below {chance}, so "
        f"LOLE {estimate(system['lole_h'])} h and EENS {estimate(system['eens_mwh'])} MWh. "
        "More samples lower these bounds.",
        "bold",
    )


def print_adequacy(summary: Mapping[str, Any]) -> None:
    system, years = summary["system"], len(summary["weather_years"])
    span = f"{summary['steps']:,} steps of {spelled_step(summary['step_s'])} from {summary['start'][:10]}"
    weather = f" in {years} weather years" if years > 1 else ""
    count = f"{summary['samples']:,} sample{'s' * (summary['samples'] > 1)}"
    show_heading(f"{summary['name']}: {count}{weather}, each {span}; seed {summary['seed']}", summary)
    if not system["lole_h"]["mean"]:
        show(_without_shortfall(system), *_besides(summary))
        return
    lines = [*_errors(system), *_besides(summary)]
    show(_system(system), *[""] * bool(lines), *lines)
    if len(summary["regions"]) > 1:
        show("", _regions(summary["regions"]))
    show("", *_when_and_why(summary), "")
    if not summary["worst_events"]:
        show('Only episodes fell short, so "worst" is 0 and there is no event to replay. For those, give --samples.')
        return
    show(_events(summary), "")
    console().print(f"Replay the worst: {summary['worst_events'][0]['replay']}", soft_wrap=True)  # whole, to be pasted


def print_size(summary: Mapping[str, Any]) -> None:
    if summary["sizes"]:
        made = table("Block", "key", "before", "needed", "in all")
        for row in summary["sizes"]:
            sizes = (typed(certainty.size(row, key)) for key in ("before", "after"))
            made.add_row(Text(certainty.name_of(row)), row["key"], *sizes, typed(certainty.in_all(row)))
        show(made, "")
    for row in summary["credits"]:
        measure, credit = row["figure"].split("_")[0].upper(), typed(certainty.credit(row))
        show(Text(f'Capacity credit of "{row["blocks"]}" at equal {measure}: {credit}.', "bold"), "")
    print_adequacy(summary)


def _short(names: Sequence[str]) -> list[str]:
    """The shortest endings, of two parts or more, that tell paths apart."""
    for parts in range(2, max((name.count(".") for name in names), default=0) + 1):
        if len(set(endings := [".".join(name.split(".")[-parts:]) for name in names])) == len(names):
            return endings
    return list(names)


def _shown_figures(summary: Mapping[str, Any], chosen: bool) -> list[str]:
    """Those that the user chose, or else the main ones that vary. An error is printed with its mean."""
    names = [name for name in summary["figures"] if not name.endswith(certainty.PARTS) or chosen]
    done = [point["figures"] for point in summary["points"] if point["figures"]]
    if not chosen:
        names = [name for name in names if any(row.get(name) != done[0].get(name) for row in done)] or names
        names.sort(key=lambda name: next((n for n, text in enumerate(_FIRST) if text in name), len(_FIRST)))
    return names[:_COLUMNS]


def _cell(figures: Mapping[str, Any], name: str) -> str:
    stem = name.removesuffix("mean")
    if figures.get(name) is not None and stem + "se" in figures:
        return estimate({key: figures[stem + key] for key in ("mean", "se", "upper_95") if stem + key in figures})
    return "" if figures.get(name) is None else plain(figures[name], 5)


def _given(value: object, unit: str) -> Text:
    return Text("" if value is None else f"{value} {unit}".strip())


def print_sweep(summary: Mapping[str, Any], *, chosen: bool) -> None:
    points, names = summary["points"], _shown_figures(summary, chosen)
    parameters = summary["parameters"] if len(summary["parameters"]) <= _PARAMETERS else []
    headers = [
        *_short([with_link_names(path, summary.get("link_names", ())) for path in parameters]),
        *_short([name.removesuffix(".mean") for name in names]),
    ]
    made = table("point", *(header.replace(".", ".\n") for header in headers))
    for point in points[:_POINTS]:
        values = (_given(point["values"].get(path), summary["units"].get(path, "")) for path in parameters)
        cells = [_cell(point["figures"], name) for name in names] if point["status"] == "ok" else [point["status"]]
        made.add_row(str(point["point"]), *values, *cells)
    show_heading(f"{summary['name']}: {len(points):,} point{'s' * (len(points) > 1)}", summary)
    show(made)
    if len(points) > _POINTS or not parameters or len(names) < len(summary["figures"]):
        show(f"\nThe result and --csv have all {len(points):,} rows, with every parameter and figure.")
