"""Short-term storage. Each week it ends at the level at which it began."""

import numpy as np

from simren.importers.antares.files import Section
from simren.importers.antares.study import Study, clusters_of
from simren.importers.antares.years import WEEK
from simren.importers.draft import Keys, Share, peak, without_defaults

_COSTS = ("injection", "withdrawal", "level", "variation-injection", "variation-withdrawal")
_WITHOUT_EFFECT = "penalize-variation-(injection|withdrawal)|allow-overflow"


def _add_storage(study: Study, area: str, cluster: str, own: Section) -> None:
    """Antares's level falls by `efficiencywithdrawal` for each MWh given. Here the content counts as what it gives."""
    draft, name, folder = study.draft, own.text("name", own.name), f"input/st-storage/series/{area}/{cluster}"
    per_mwh, energy = own.number("efficiencywithdrawal", 1, 1e-9), own.number("reservoircapacity", 0, 0)
    limits = {
        way: own.number(f"{way}nominalcapacity", 0, 0) * study.hourly(f"{folder}/PMAX-{way}.txt", (1,))[0]
        for way in ("withdrawal", "injection")
    }
    powers = {way: peak(limit) for way, limit in limits.items()}
    if not (shares := [limits[way] / power for way, power in powers.items() if power]):
        return
    if not np.allclose(shares[0], shares[-1]):
        draft.lacks("powers of injection and withdrawal that vary in different ways", name)
    if any(study.hourly(f"{folder}/cost-{kind}.txt").any() for kind in _COSTS):
        draft.lacks("costs of short-term storage", name)
    if any(
        study.files.has(f"input/st-storage/constraints/{at}/additional-constraints.ini")
        for at in (area, f"{area}/{cluster}")
    ):
        draft.lacks("additional constraints on short-term storage", name)
    low, high = (
        study.hourly(f"{folder}/{side}-rule-curve.txt", (at,))[0].copy() for at, side in enumerate(("lower", "upper"))
    )
    initial, is_chosen = own.number("initiallevel", 0.5, 0, 1), own.flag("initialleveloptim")
    if not is_chosen:
        low[WEEK - 1 :: WEEK] = high[WEEK - 1 :: WEEK] = initial
    elif draft.time.steps > WEEK:
        draft.lacks(
            "a level that is chosen for each week (initialleveloptim); stores would keep energy over weeks", name
        )
    inflow = study.series(f"{folder}/inflows.txt", ("sts", area, cluster)) / per_mwh
    keys: Keys = {"type": "battery", "technology": own.text("group") or None, "energy": energy / per_mwh}
    keys |= {"power": powers["withdrawal"], "charge_power": powers["injection"], "availability": shares[0]}
    keys |= {"efficiency": 1.0, "charge_efficiency": own.number("efficiency", 1, 1e-9, per_mwh) / per_mwh}
    keys |= {"initial": None if is_chosen else Share(initial), "minimum": Share(low), "maximum": Share(high)}
    keys |= {"inflow": np.maximum(inflow, 0), "draw": np.maximum(-inflow, 0)}
    keys = without_defaults(keys, availability=1, minimum=0, maximum=1, inflow=0, draw=0, charge_power=keys["power"])
    study.add(area, name, keys, may_spill=False)
    study.refuse_unread(own, name, _WITHOUT_EFFECT)


def add_storages(study: Study, area: str) -> None:
    for cluster, own in clusters_of(study.files, "st-storage", area).items():
        if own.flag("enabled", True):
            _add_storage(study, area, cluster, own)
