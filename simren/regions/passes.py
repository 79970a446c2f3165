"""Running the span, and running it again until each cyclic store starts at the level at which it ends."""

import numpy as np

from simren.journal import Journal, Progress
from simren.regions.kernel.layout import Recording
from simren.regions.kernel.step import operate_and_record
from simren.regions.packing import Packed
from simren.series.axis import Floats

_CHUNK = 2048  # steps between two chances to show progress or to be interrupted


def _one_pass(packed: Packed, start: Floats, recording: Recording, number: int, progress: Progress) -> None:
    """A later pass stops where its stores meet those of the pass before: from there on nothing differs."""
    memory, steps = packed.machine.memory, len(packed.inputs)
    memory.stores["level"], memory.shifts["backlog"], memory.debts[:] = start, 0.0, 0.0
    shifted = np.concatenate([memory.shifts["put_off"], memory.shifts["make_up"]])
    window = int(np.max(memory.shifts["end_debt"] - memory.shifts["first_debt"], initial=0))
    task = "Dispatch" if number == 0 else f"Dispatch, pass {number + 1} for cyclic stores"
    for first in range(0, steps, _CHUNK):
        end = min(first + _CHUNK, steps)
        recent = slice(max(end - window, 0), end)
        level, put_off = recording.level[end - 1].copy(), recording.activity[recent, shifted].any()
        operate_and_record(packed.machine, packed.inputs, first, end, recording)
        progress(task, end, steps)
        owing = put_off or memory.debts.any() or window > _CHUNK
        if number and not owing and np.array_equal(level, recording.level[end - 1]):
            break
    progress(task, steps, steps)


def _next_start(packed: Packed, start: Floats, level: Floats) -> Floats:
    """A store that was never full or empty would drift by as much in every pass, so go to where that leads."""
    stores, drift = packed.machine.memory.stores, level[-1] - start
    slack = 1e-9 * stores["energy"]
    free = (level.max(axis=0) < stores["energy"] - slack) & (level.min(axis=0) > stores["minimum"] + slack)
    forgotten = np.maximum(1 - stores["retention"] ** len(level), 1e-15)
    return np.where(free, np.clip(start + drift / forgotten, stores["minimum"], stores["energy"]), level[-1])


def run_passes(packed: Packed, journal: Journal, progress: Progress) -> tuple[Recording, Floats]:
    """The recording of the last pass, and the stores' levels at its start."""
    machine, steps = packed.machine, len(packed.inputs)
    sizes = (machine.fleet.units, machine.memory.stores, machine.grid.links, machine.grid.buses)
    recording = Recording(*(np.zeros((steps, len(records))) for records in sizes))
    cyclic = np.array([store.initial is None for store in packed.stores], dtype=bool)
    start = machine.memory.stores["level"].copy()
    passes = min(max(1_000_000 // steps, 30), 2000)
    for number in range(passes):
        _one_pass(packed, start, recording, number, progress)
        if not cyclic.any():
            return recording, start
        turnover = np.abs(np.diff(recording.level, axis=0, prepend=start[None])).sum(axis=0)
        gap = np.abs(recording.level[-1] - start) * cyclic
        unsettled = gap > 1e-8 * turnover + 1e-12 * machine.memory.stores["energy"]
        if not unsettled.any():
            return recording, start
        if number + 1 < passes:
            # Jumps of several stores can undo each other; plain repetition cannot.
            following = _next_start(packed, start, recording.level) if number < passes // 2 else recording.level[-1]
            start = np.where(unsettled, following, np.where(cyclic, recording.level[-1], start))
    journal.warn(
        f"After {passes} passes a cyclic store still ends {gap.max():.3g} MWh from where it starts. "
        'Give the stores an "initial" level.'
    )
    return recording, start
