"""EnergyPLAN's distribution files: one number for each of the 8,784 hours of a leap year."""

import numpy as np
from pydantic import Field

from simren.errors import InputError, Place
from simren.journal import Journal
from simren.series.axis import HOUR, TimeAxis
from simren.series.fields import File, Quantity, Spec
from simren.series.signal import Signal, lay_year
from simren.series.source import Column, complete
from simren.series.text import decode

HOURS = 8784


class DistributionFile(Spec):
    """An EnergyPLAN distribution, laid by date on each year of the run."""

    distribution: File = Field(description="Path, relative to the file that names it")

    def signal(self, kind: Quantity, axis: TimeAxis, journal: Journal) -> Signal:
        """The file's numbers as they stand, in the unit of `kind`."""
        path = self.distribution.path
        rows = enumerate(decode(journal.read(path), path).rstrip().split("\n"), 1)
        cells = {line: text for line, text in rows if not text.startswith("/")}
        values = []
        for line, text in cells.items():
            try:
                values.append(float(text.replace(",", ".")))
            except ValueError:
                raise InputError(f'"{text}" is not a number.', Place(path, line)) from None
        if len(values) != HOURS:
            raise InputError(f"a distribution has {HOURS} values, but this has {len(values)}.", Place(path))
        column = Column(path, path.stem, 0, HOUR, np.array(values), np.array(list(cells)))
        laid, remark = lay_year(complete(column, slice(0, HOURS), None, kind, axis.clock, journal), axis.clock, axis)
        if remark:
            journal.note(f"In distribution files, {remark}.")
        return laid.within(axis.start, axis.end)
