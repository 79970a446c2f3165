"""The fuel of a plant: one, or several in fixed proportions."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import PlainValidator, TypeAdapter, WithJsonSchema

from simren.series.fields import Name, Quantity

_NAME = TypeAdapter(Name)


def _fuel(value: object) -> str | dict[str, float]:
    if not isinstance(value, Mapping):
        return _NAME.validate_python(value)
    weights = {str(name): Quantity(least=0).parse(weight) for name, weight in value.items() if weight is not None}
    if not any(weights.values()):
        raise ValueError("a mix needs a fuel with a weight above 0, as in {coal: 1, gas: 2}.")
    return weights


_WEIGHTS = {"type": "object", "additionalProperties": {"type": ["number", "string"]}}
FuelMix = Annotated[
    str | dict[str, float], PlainValidator(_fuel), WithJsonSchema({"anyOf": [{"type": ["string", "number"]}, _WEIGHTS]})
]
"""A fuel's name, or weights by name."""


def fuel_shares(fuel: str | Mapping[str, float] | None) -> dict[str, float]:
    """The share of each fuel in what a plant burns."""
    weights = {fuel: 1.0} if isinstance(fuel, str) else fuel or {}
    total = sum(weights.values())
    return {name: weight / total for name, weight in weights.items() if weight}
