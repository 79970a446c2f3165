"""Errors that are the user's to mend, each with the place that caused it."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


def shown(path: Path) -> str:
    """Spell a path as the user would: relative where it lies below the working folder."""
    try:
        return str(path.absolute().relative_to(Path.cwd()))
    except (ValueError, OSError):
        return str(path)


@dataclass(frozen=True)
class Place:
    """A line of a file, or an argument of the command line."""

    file: Path | None = None
    line: int | None = None
    argument: str = ""

    def __str__(self) -> str:
        if self.file is None:
            return self.argument
        return shown(self.file) + (f":{self.line}" if self.line else "")


@dataclass(frozen=True)
class Problem:
    """One mistake in the input."""

    message: str
    place: Place | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(Exception):
    """The input cannot be used. `problems` lists every mistake that was found."""

    def __init__(self, what: str | Iterable[Problem], place: Place | None = None) -> None:
        problems = [Problem(what, place)] if isinstance(what, str) else what
        self.problems = list(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InfeasibleError(Exception):
    """The scenario is well formed, but no operation meets all that it demands."""


class Problems:
    """Gathers mistakes, so that one pass reports them all."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, message: str, place: Place | None) -> None:
        self.found.append(Problem(message, place))

    @contextmanager
    def gather(self, place: Place | None = None, subject: str = "") -> Iterator[None]:
        """Keep the problems of an `InputError` raised inside; those without a place get `place` and `subject`."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                if problem.place is None:
                    self.add(f"{subject}: {problem.message}" if subject else problem.message, place)
                else:
                    self.found.append(problem)

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(sorted(self.found, key=_reading_order))


@contextmanager
def placed(place: Place | None) -> Iterator[None]:
    """Give `place` to the problems of an `InputError` raised inside that have none."""
    try:
        yield
    except InputError as error:
        raise InputError(Problem(problem.message, problem.place or place) for problem in error.problems) from error


def _reading_order(problem: Problem) -> tuple[str, int]:
    place = problem.place or Place()
    return str(place.file or ""), place.line or 0


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest of `choices` or lists them."""
    choices = list(choices)
    folded = {choice.casefold(): choice for choice in choices}
    if close := difflib.get_close_matches(word.casefold(), folded, n=1):
        return f' Did you mean "{folded[close[0]]}"?'
    if not choices:
        return ""
    listed = ", ".join(choices[:30]) + (", ..." if len(choices) > 30 else "")
    return f" Choose from: {listed}."
