"""Numbers, times and lists as a reader wants them."""

import datetime as dt
import math
from collections.abc import Iterable
from typing import NamedTuple

MISSING = "\N{EN DASH}"


class Scale(NamedTuple):
    """A unit to show, and what to multiply by to get it."""

    unit: str
    factor: float = 1.0


def prefixed(size: float, unit: str) -> Scale:
    """The prefix that suits `size`, which is in MW or MWh; `unit` is W or Wh."""
    size = abs(size)
    prefix, power = ("T", 6) if size >= 1e6 else ("G", 3) if size >= 1e3 else ("k", -3) if 0 < size < 1 else ("M", 0)
    return Scale(prefix + unit, 10.0**-power)


def counted(size: float, unit: str) -> Scale:
    """Millions or billions of money or tonnes, as suits `size`."""
    word, power = ("billion", 9) if abs(size) >= 1e9 else ("million", 6) if abs(size) >= 1e6 else ("", 0)
    return Scale(f"{word} {unit}".strip(), 10.0**-power)


def fixed(value: float | None, decimals: int = 0) -> str:
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "unlimited"
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def places(size: float, digits: int) -> int:
    """The decimals that give a value of `size` this many significant digits."""
    return max(digits - 1 - math.floor(math.log10(abs(size))), 0) if abs(size) >= 1e-9 else 0


def number(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits, and never an exponent."""
    if value is None or not math.isfinite(value) or abs(value) < 1e-9:
        return fixed(value)
    text = fixed(value, places(value, digits))
    return text.rstrip("0").rstrip(".") if "." in text else text


def to_error(value: float, error: float) -> str:
    """To the place of the error's first digit, or of its second if the first is 1 or 2."""
    place = -math.floor(math.log10(error / 3))
    return fixed(round(value, place), max(place, 0))


def estimate(mean: float | None, error: float | None) -> str:
    """A mean with its standard error, to the digits that this supports."""
    if mean is None or not error or error <= 1e-9 * abs(mean):
        return number(mean, 4)
    return f"{to_error(mean, error)}\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}{to_error(error, error)}"


def scaled(value: float | None, scale: Scale, digits: int = 3) -> str:
    if value is None or not math.isfinite(value):
        return fixed(value)
    return f"{number(value * scale.factor, digits)}\N{NO-BREAK SPACE}{scale.unit}".strip()


def energy(mwh: float | None) -> str:
    return scaled(mwh, prefixed(mwh or 0, "Wh"))


def power(mw: float | None) -> str:
    return scaled(mw, prefixed(mw or 0, "W"))


def amount(value: float | None, unit: str) -> str:
    return scaled(value, counted(value or 0, unit))


def hours(value: float) -> str:
    return f"{number(value * 60)}\N{NO-BREAK SPACE}min" if 0 < value < 1 else f"{number(value, 4)}\N{NO-BREAK SPACE}h"


def percent(share: float | None, digits: int = 3) -> str:
    return MISSING if share is None or math.isnan(share) else f"{number(100 * share, digits)}\N{NO-BREAK SPACE}%"


def share(part: float) -> str:
    """With one decimal, or up to three where it would read as none or all and is not."""
    decimals = next((n for n in (1, 2, 3) if 0 < round(100 * part, n) < 100), 1)
    return f"{fixed(100 * part, decimals)}\N{NO-BREAK SPACE}%"


def moment(stamp: str) -> str:
    """An ISO time, on the clock in which it is written."""
    time = dt.datetime.fromisoformat(stamp)
    return f"{time:%a} {time.day} {time:%b %Y, %H:%M}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int = 4) -> str:
    words = list(names)
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
