"""The arrays of the search for a schedule, in the conventions of `simren.modes.managers.kernel.layout`."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simren.modes.managers.kernel.layout import Records, Units, record
from simren.series.axis import Floats

READY, WAITING = -1.0, -2.0
"""The limits of a unit that is off: one that could start, and one that could not. That of one online is its most."""

AS_READY, AS_WAITING, AT_LEAST, AT_MOST = range(4)
"""The ways for a unit to stand in a step: off, or online with its least or its most output as its limit."""

ALONE, FORWARDS, BACKWARDS = range(3)
"""How a step is operated: by itself, with the stores and ramps of the last run; or as part of a new run."""

SETTINGS = record("width lift trust weight inertia", "way heeds_ramps is_relaxed may_fill")
"""How the steps are operated now.

width, lift   each bus may buy at its mean price x `lift` + `width` x its scale. Unless the problem `is_relaxed`, it may
              sell at its mean price less as much.
trust         the share of its power by which a storage may leave the last run
may_fill      it may also charge more, or discharge less, by any amount
weight        while the problem `is_relaxed`: that of the present duals, and of the present schedule, in their means
inertia       what a unit must save, for each MW and hour in which it changes its status, for that to be tried
"""

PRICED_ROW = record("scale cap elastic", "has_no_sink")
"""A balance or a reserve's requirement: the `scale` of its prices, and the most that a shortfall costs.

So many MW are `elastic`. At a bus that `has_no_sink` a surplus has a cost.
"""

FIRST = record(integers="timer earliest_stop is_like_last")
"""A unit before the run, and the first step in which its output lets it stop.

One that `is_like_last` differs in nothing from the unit before it in its block, unless in its schedule.
"""


class Search(NamedTuple):
    """`units` are the committed ones, which the search itself bounds.

    statuses, limits     `[unit, step]`: as in `committed.py`; and the schedule
    lower, upper         `[step, segment]`: the range of all units online
    rise, fall           `[step, block]`: the reach of its ramps into the step
    output               `[step, block]`: that of the last run
    above, below         `[step, block]`: what ramps took off each end of its range in that run
    states, activity     `[step, ...]`: that run's state vector before the step, and its storages' charge and discharge
    cost, duals, means   by step: the cost of its dispatch, its duals, and their means over the rounds so far
    changes              `[step, unit, way to stand]`: a lower bound on the change of that cost
    tried                `[step, unit]`: a limit that was tried, and the exact change of cost that it makes
    own, trial           scratch for one unit's dynamic programme, and the limits that it finds
    """

    units: Units
    settings: Records
    rows: Records
    reserves: Records
    first: Records
    statuses: NDArray[np.int8]
    limits: Floats
    lower: Floats
    upper: Floats
    rise: Floats
    fall: Floats
    output: Floats
    above: Floats
    below: Floats
    states: Floats
    activity: Floats
    cost: Floats
    duals: Floats
    means: Floats
    changes: NDArray[Any]
    tried: NDArray[Any]
    own: Records
    trial: Floats


STAGE = record(
    "online lessened waiting summed start stop",
    "stopped_at started_at",
)
"""A step of one unit's dynamic programme. Its costs are those beyond being off and ready.

online, waiting             the cost of being online, and of being off but not ready
lessened                    what it adds to be held to the least load
summed                      `online` over all steps before
start, stop                 the least cost of all steps before, if the unit starts, or stops, in this one
stopped_at, started_at      the stop before that start, and the start before that stop
"""
