"""What a sized system must reach."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from simren.errors import InputError, suggestion
from simren.scenario.scenario import Scenario
from simren.series.fields import Quantity
from simren.studies.sizes.roots import log_ratio
from simren.studies.sizes.trials import ROUNDING, Found, area_of
from simren.system import ELECTRICITY

Asked = float | str | Sequence[float | str] | None
"""A limit for all carriers, or as CARRIER=LIMIT for one; or several of these."""

_WORDS = {"lole_h": ("LOLE", "h"), "eens_mwh": ("EENS", "MWh"), "eens_ppm": ("EENS", "ppm")}


@dataclass(frozen=True)
class RiskLimit:
    """The mean `figure` of one carrier must not exceed `limit`, in a `region` or else in the system."""

    carrier: str
    figure: str
    limit: float
    is_named: bool = False
    region: str = ""

    def area(self, found: Found) -> Mapping[str, Any]:
        return area_of(found, self.carrier, self.region)

    def of(self, found: Found) -> float:
        return float(self.area(found)[self.figure])

    def error(self, found: Found, kind: str = "se") -> float:
        """The figure's relative standard error, or with the `kind` "se_draws" that of the draws."""
        return float(self.area(found)[f"{self.figure}_{kind}"] / self.of(found)) if self.of(found) else 0.0

    def excess(self, found: Found) -> float:
        """The figure over the limit."""
        return self.of(found) / self.limit if self.limit else math.inf if self.of(found) else 0.0

    def __str__(self) -> str:
        (name, unit), own = _WORDS[self.figure], "" if self.carrier == ELECTRICITY else f" of {self.carrier}"
        where = f' in "{self.region}"' if self.region else ""
        if not self.limit:
            return f"no shortfall{own}{where} in any sample"
        return f"{name}{own} of at most {self.limit:g} {unit}{where}"


@dataclass(frozen=True)
class Target:
    limits: tuple[RiskLimit, ...]

    def binding(self, found: Found) -> RiskLimit:
        return max(self.limits, key=lambda limit: limit.excess(found))

    def excess(self, found: Found) -> float:
        return self.binding(found).excess(found)

    def is_met(self, found: Found) -> bool:
        return self.excess(found) <= ROUNDING

    def room(self, found: Found) -> float:
        """The logarithm of the binding limit over its figure, which is above 0 if the target is met."""
        return -log_ratio(self.excess(found), ROUNDING)

    def without(self, limits: Collection[RiskLimit]) -> "Target":
        return replace(self, limits=tuple(limit for limit in self.limits if limit not in limits))

    def summary(self) -> dict[str, Any]:
        """All `limits`, and the first one of each carrier and of all."""
        carriers: dict[str, dict[str, Any]] = {}
        for own in self.limits:
            carriers.setdefault(own.carrier, {"figure": own.figure, "limit": own.limit})
        limits = [{key: getattr(own, key) for key in ("region", "carrier", "figure", "limit")} for own in self.limits]
        return next(iter(carriers.values())) | {"carriers": carriers, "limits": limits}

    def __str__(self) -> str:
        return " and ".join(map(str, self.limits))


def _parsed(kind: str, text: float | str) -> tuple[str, float]:
    if kind == "LOLE":
        return "lole_h", Quantity("h", least=0).parse(text)
    if isinstance(text, str) and text.rstrip().endswith("ppm"):
        return "eens_ppm", Quantity(least=0).parse(text.rstrip().removesuffix("ppm").strip())
    if isinstance(text, str) and text.rstrip().endswith("%"):
        return "eens_ppm", 1e6 * Quantity(least=0, most=1).parse(text)
    return "eens_mwh", Quantity("MWh", least=0).parse(text)


def standards_of(scenario: Scenario, regions: Sequence[str]) -> Target | None:
    """All reliability standards; or those of some `regions`, of which one without its own takes the scenario's."""
    general = scenario.spec.reliability_standard.limits() if scenario.spec.reliability_standard else {}
    standards = {"": general} | {region.name: region.reliability_standard for region in scenario.system.regions}
    if regions:
        standards = {region: standards[region] or general for region in regions}
        for region in (region for region, own in standards.items() if not own):
            raise InputError(f'"{region}" has no "reliability_standard". Give it one, or a target such as --lole 3h.')
    limits = [RiskLimit(ELECTRICITY, *limit, True, name) for name, own in standards.items() for limit in own.items()]
    return Target(tuple(limits)) if limits else None


def target_of(lole: Asked, eens: Asked, no_shortfall: bool, demanded: Mapping[str, Sequence[str]]) -> Target | None:
    """It holds in each region of `demanded`, which has the carriers with a demand there, electricity first."""
    carriers = list(dict.fromkeys(carrier for own in demanded.values() for carrier in own))
    asked: dict[str, tuple[str, float]] = {"": ("eens_mwh", 0.0)} if no_shortfall else {}
    kinds: Mapping[str, Asked] = {"LOLE": lole, "EENS": eens}
    for kind, given in kinds.items():
        if given is None:
            continue
        for text in given if isinstance(given, list | tuple) else [given]:
            carrier, _, amount = (part.strip() for part in str(text).rpartition("="))
            if carrier in asked:
                raise InputError(
                    "give one target for each carrier: an LOLE, an EENS, or no shortfall. "
                    'Name a carrier as in --lole "heat=24 h".'
                )
            if carrier and carrier not in carriers:
                raise InputError(f'nothing demands "{carrier}".{suggestion(carrier, carriers)}')
            try:
                asked[carrier] = _parsed(kind, amount if isinstance(text, str) else text)  # type: ignore[arg-type]
            except ValueError as error:
                raise InputError(f"the target for {kind}: {error}") from None
    limits = [
        RiskLimit(name, *own, name in asked, region)
        for region, names in demanded.items()
        for name in names
        if (own := asked.get(name, asked.get("")))
    ]
    return Target(tuple(limits)) if limits else None
