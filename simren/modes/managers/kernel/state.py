"""The state vector: the physical state that one step hands to the next, as one array of floats.

It begins with the level of each store, and the offset of each store that has several units (`storage.py`).
The backlog and the deferred load of each shiftable demand follow, and the timers and outputs of committed units.
Threads, repeated passes, the planner's trial runs and split trajectories all copy, compare and reset the vector as a
whole. So a new feature that remembers anything only has to reserve its places in `packing.py`, and to give their
values at the start of a run. The step must reset every other field before it reads it.

The LP's basis also carries over, as a warm start. It only decides between equal optima; see COLD_START_INTERVAL.
"""

from simren.compiled import jit_cached, jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.layout import Dispatch
from simren.modes.managers.kernel.pointers import bare
from simren.modes.managers.kernel.step_lp import reset_basis
from simren.series.axis import Floats


def with_levels(state: Floats, levels: Floats) -> Floats:
    """A copy of `state` with the stores at these levels."""
    changed = state.copy()
    changed[: len(levels)] = levels
    return changed


@jit_inline
def copy_state(source: Floats, target: Floats) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@jit_inline
def states_equal(one: Floats, other: Floats) -> bool:
    for at in range(len(one)):  # noqa: SIM110 (numba has no generators)
        if one[at] != other[at]:
            return False
    return True


@jit_linked
def start_from(dispatch: Dispatch, state: Floats) -> None:
    """`reset_state` for compiled callers."""
    copy_state(state, dispatch.state)
    reset_basis(bare(dispatch.grid), dispatch.limits, bare(dispatch.lp))


@jit_cached
def reset_state(dispatch: Dispatch, state: Floats) -> None:
    """Let the next step start from `state`. The LP's basis is dropped, since it stems from another step."""
    start_from(dispatch, state)
