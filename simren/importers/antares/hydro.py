"""An area's run-of-river output and its hydro storage."""

import numpy as np

from simren.errors import InputError
from simren.importers.antares.areas import inject
from simren.importers.antares.files import Ini
from simren.importers.antares.study import Study, shares_of
from simren.importers.antares.years import DAYS, WEEK
from simren.importers.draft import InUnit, Keys, Share, peak, steady, without_defaults
from simren.series.axis import HOUR, Floats, TimeAxis
from simren.system import Values
from simren.system.constraints import periods_of

_REFUSED = {"use water": False, "use leeway": False, "use heuristic": True, "power to level": False}
_USED = ("reservoir", "reservoir capacity", "pumping efficiency", "follow load", "intra-daily-modulation")
_OF_THE_HEURISTIC = (
    "inter-daily-breakdown",
    "inter-monthly-breakdown",
    "initialize reservoir date",
    "hard bounds",
    "leeway low",
    "leeway up",
    "overflow spilled cost difference",
)
_MOST_DRAWN = 3  # a column of energy.txt


def _powers(study: Study, area: str) -> tuple[Values, Floats, Values, Floats]:
    """Of the turbines and of the pumps, each with the hours for which it can be kept up in a day."""
    folder, form = (
        "input/hydro/common/capacity",
        study.settings["compatibility"].choice("hydro-pmax", ("daily", "hourly")),
    )
    if form == "daily" and study.version != 910:
        turbines, hours, pumps, pump_hours = study.daily(f"{folder}/maxpower_{area}.txt", (0, 24, 0, 24))[:4]
        return turbines, hours, pumps, pump_hours
    ways = "Gen", "Pump"
    powers = [study.series(f"input/hydro/series/{area}/maxHourly{way}Power.txt", ("h", area)) for way in ways]
    lengths = [study.daily(f"{folder}/maxDaily{way}Energy_{area}.txt", (24,))[0] for way in ways]
    return powers[0], lengths[0], powers[1], lengths[1]


def _sums(power: Values, number: np.ndarray) -> Floats:
    """Each step gets the energy of its period."""
    steps = np.broadcast_to(power, (*np.shape(power)[:-1], len(number)))
    return np.add.reduceat(steps, np.flatnonzero(np.diff(number, prepend=-1)), axis=-1)[..., number]


def _add_budget(study: Study, block: str, per: str, power: Values) -> None:
    """The output of each period is at most the energy of this power."""
    periods = periods_of(per, study.draft.time)
    most = InUnit(_sums(power, periods.number) / periods.share[periods.number], "MWh")
    study.draft.add_under("constraints", f"{block} per {per}", {"blocks": {block: 1.0}, "per": per, "maximum": most})


def _levels(study: Study, area: str) -> Keys:
    """The rule curves hold as each day begins, and are linear between. The year ends at the level at which it began."""
    curves = study.files.matrix(f"input/hydro/common/capacity/reservoir_{area}.txt", DAYS, (0, 0.5, 1))
    days = (np.arange(24 * DAYS)[study.hours] + 1) / 24
    low, high = (np.interp(days, np.arange(DAYS), curves[:, at], period=DAYS) for at in (0, 2))
    stated = [study.years.rules.get((kind, area), {}) for kind in ("hl", "hfl")]
    firsts, lasts = ({own.get(year) for year in study.years.played.tolist()} for own in stated)
    if len(firsts) > 1 or lasts != {None}:
        study.draft.lacks("final levels of reservoirs, and initial levels that differ by year", area)
    initial = firsts.pop() if len(firsts) == 1 else None
    if initial is not None:
        low[-1] = min(max(low[-1], initial), high[-1])
    return {"minimum": Share(low), "maximum": Share(high), "initial": None if initial is None else Share(initial)}


def _reservoir(study: Study, area: str, ini: Ini, turbines: Values, pumps: Values) -> Keys:
    shares = [power / peak(power) for power in (turbines, pumps) if peak(power)]
    if not np.allclose(shares[0], shares[-1]):
        study.draft.lacks("powers of turbines and pumps that vary in different ways", area)
    keys = {"type": "reservoir", "energy": ini["reservoir capacity"].number(area, 0, 0), "power": peak(turbines)}
    keys |= {"availability": shares[0]} | _levels(study, area)
    efficiency = ini["pumping efficiency"].number(area, 1, 0, 1)
    return keys | ({"pump_power": peak(pumps), "pump_efficiency": efficiency} if peak(pumps) else {})


def _is_nothing_drawn(study: Study, area: str) -> bool:
    if not study.generates("h"):
        return False
    if study.files.matrix(f"input/hydro/prepro/{area}/energy.txt", 12, [0.0] * 5)[:, _MOST_DRAWN].any():
        study.draft.lacks("hydro series that Antares draws from a model, in place of the stored ones", area)
        return False
    return True


def _inflow(study: Study, area: str, ini: Ini) -> Values:
    """Antares shares out a reservoir's whole year, and else whole months, also where the run covers only a part."""
    power = np.repeat(study.files.matrix(f"input/hydro/series/{area}/mod.txt", DAYS), 24, axis=0).T / 24
    time = study.draft.time
    if ini["reservoir"].flag(area):
        power = power if time.steps > 24 * DAYS - WEEK else np.broadcast_to(power.mean(axis=1)[:, None], power.shape)
    elif ini["follow load"].flag(area, True):
        months = periods_of("month", TimeAxis(time.start - HOUR * study.hours.start, HOUR, 24 * DAYS))
        power = _sums(power, months.number) / months.hours[months.number]
    return study.by_year(power[:, study.hours], ("h", area))


def add_hydro(study: Study, area: str) -> None:
    draft, ini, folder = study.draft, study.files.ini("input/hydro/hydro.ini"), f"input/hydro/series/{area}"
    inflow: Values = 0.0
    if not _is_nothing_drawn(study, area):
        inject(study, area, "river", study.series(f"{folder}/ror.txt", ("h", area)))
        inflow = _inflow(study, area, ini)
    (turbines, hours, pumps, pump_hours), has_lake = _powers(study, area), ini["reservoir"].flag(area)
    if min(np.min(inflow), np.min(turbines), np.min(pumps)) < 0:
        raise InputError(f'the hydro storage of "{area}" has a negative inflow or power.')
    if not np.any(turbines) or not (np.any(inflow) or np.any(pumps)):
        return
    for name, usual in _REFUSED.items():
        if ini[name].flag(area, usual) != usual:
            draft.lacks(f'hydro with "{name}" = {str(not usual).lower()}', area)
    for section in ini:
        if section.name.lower() not in (*_REFUSED, *_USED, *_OF_THE_HEURISTIC) and section.text(area):
            draft.lacks(f'hydro with "{section.name}"', area)
    if np.any(pumps) and not has_lake:
        draft.lacks("pumps without a reservoir", area)
    if np.any(pumps) and (np.any((pumps > 0) & (pump_hours < 24)) or hours.min() < 24):
        draft.lacks("daily energies of hydro with pumps", area)
    per = "month" if ini["follow load"].flag(area, True) else "week"
    if has_lake:
        keys = _reservoir(study, area, ini, turbines, pumps) | {"inflow": inflow}
    else:
        if per == "week":
            turbines = np.minimum(turbines, inflow * ini["intra-daily-modulation"].number(area, 24, 1))
        keys = {"type": "hydro"} | shares_of(turbines) if np.any(turbines) else {}
    if not keys:
        return
    keys["must_run"] = steady(np.minimum(study.series(f"{folder}/mingen.txt", ("h", area)), turbines))
    keys = without_defaults(keys, availability=1, minimum=0, maximum=1, must_run=0, inflow=0)
    block = study.add(area, "hydro", keys, may_spill="pump_power" not in keys)
    if not has_lake:
        _add_budget(study, block, per, inflow)
    if hours.min() < 24 and "pump_power" not in keys:
        _add_budget(study, block, "day", turbines * hours / 24)
        if has_lake:
            study.leave_to_optimiser(f"{block} per day")
    if has_lake or per == "month":
        draft.warn(
            "simren schedules hydro storage itself, within its inflow, powers and rule curves. Antares shares the "
            'water out by a heuristic, and caps each hour by "intra-daily-modulation", so its figures differ',
            area,
        )


def needs_weeks(ini: Ini) -> bool:
    """Whether some hydro storage may get a budget for each week."""
    return any(not ini["follow load"].flag(area, True) for area, *_ in ini["follow load"].entries)
