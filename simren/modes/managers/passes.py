"""Operating the span, and repeating it until each cyclic store starts at the level at which it ends."""

from typing import NamedTuple

import numpy as np

from simren.journal import Journal, Progress
from simren.modes.managers.cyclic import CyclicSearch
from simren.modes.managers.foresight.closing import closing_guide_curves
from simren.modes.managers.kernel.layout import Recording
from simren.modes.managers.kernel.state import with_levels
from simren.modes.managers.packing import PackedSystem
from simren.modes.managers.span import SpanRunner
from simren.series.axis import Floats
from simren.system import ELECTRICITY, HEAT, Store

_EXACT = 1e-8  # a store has closed if its gap is below this share of its turnover
_NEAR = 1e-3  # under foresight this share, of all stores together, will do after _WORK or after half the passes
_WORK = 2e6  # LP columns x steps x passes
_STEPS_BY_RULES = 1_000_000  # steps x passes
_PASSES, _PASSES_BY_RULES = (6, 40), (30, 2000)  # the bounds of the limit on passes that follows from that work


class LastPass(NamedTuple):
    """`start` has the stores' levels."""

    runner: SpanRunner
    start: Floats

    @property
    def recording(self) -> Recording:
        return self.runner.recording


def _turnover(start: Floats, levels: Floats, gap: Floats) -> Floats:
    """The sum of the changes of level, for the stores that have a `gap`."""
    turnover, apart = np.zeros_like(gap), gap > 0
    turnover[apart] = np.abs(np.diff(levels[apart], prepend=start[apart, None])).sum(axis=1)
    return turnover


def _next_start_by_rules(store: Store, retention: float, start: float, levels: Floats) -> float:
    """Rules move a store regardless of its level. If it met no bound, end = start x retention^steps + a constant."""
    end, slack = float(levels[-1]), 1e-9 * float(np.max(store.top))
    if np.any(levels >= store.top - slack) or np.any(levels <= store.minimum + slack):
        return end
    lost = max(1 - retention ** len(levels), 1e-15)
    return float(np.clip(start + (end - start) / lost, np.ravel(store.minimum)[-1], np.ravel(store.top)[-1]))


def run_passes(packed: PackedSystem, journal: Journal, progress: Progress) -> LastPass:
    """In the first half of the passes the starts jump ahead.

    Jumps of several stores can undo each other, so the second half only repeats. Under foresight it also steers the
    stores that are still open back to their starts.
    """
    runner, stores, steps = SpanRunner(packed), packed.stores, packed.inputs.shape[1]
    cyclic = np.array([store.initial is None for store in stores], dtype=bool)
    start, levels, has_foresight = (
        packed.start[: len(stores)],
        runner.recording.level[: len(stores)],
        packed.order.has_foresight,
    )
    rounding, steered = 1e-12 * np.array([store.energy for store in stores]), np.zeros_like(cyclic)
    buses = {number: store.bus for number, store in enumerate(stores) if cyclic[number]}
    search = CyclicSearch(packed, buses, [(store.minimum, store.top) for store in stores])
    passes = affordable = min(max(_STEPS_BY_RULES // steps, _PASSES_BY_RULES[0]), _PASSES_BY_RULES[1])
    if has_foresight:
        affordable = min(int(_WORK / len(packed.dispatch.lp.columns) / steps), _PASSES[1])
        passes = max(affordable, _PASSES[0])
    for number in range(passes):
        task = "Dispatch" if number == 0 else f"Dispatch, pass {number + 1} for cyclic stores"
        runner.operate(with_levels(packed.start, start), task, progress)
        progress(task, steps, steps)
        gap = np.abs(levels[:, -1] - start) * cyclic
        if not gap.any() or not (has_gap := gap > _EXACT * _turnover(start, levels, gap) + rounding).any():
            return LastPass(runner, start)
        may_end_near = has_foresight and number + 1 >= min(affordable, passes // 2)
        if may_end_near and gap.sum() <= _NEAR * _turnover(start, levels, cyclic * 1.0).sum():
            journal.note(
                f"The cyclic stores end {float(f'{gap.sum():.2g}'):,g} MWh from where they start, "
                "under 0.1 % of their turnover."
            )
            return LastPass(runner, start)
        if number + 1 == passes:
            break
        following, jumps = levels[:, -1], number < passes // 2
        if jumps and has_foresight:
            following = search.next_start(packed.dispatch, start, levels)
        elif jumps:
            following = np.array(
                [*map(_next_start_by_rules, stores, packed.dispatch.stores["retention"], start, levels)]
            )
        start = np.where(has_gap, following, np.where(cyclic, levels[:, -1], start))
        if has_foresight and not jumps:
            steered |= has_gap & [store.bus.carrier in (ELECTRICITY, HEAT) for store in stores]
            runner.set_guide_curves(closing_guide_curves(packed, start, steered))
    journal.warn(
        f"After {passes} passes a cyclic store still ends {gap.max():.3g} MWh from where it starts. "
        'Give the stores an "initial" level.'
    )
    return LastPass(runner, start)
