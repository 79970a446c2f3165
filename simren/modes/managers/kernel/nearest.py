"""Finding the group of a stage with the shortest path to a need.

Within a stage, distances only grow. So the groups are kept in a binary heap, and are updated when they reach its top.
"""

from simren.compiled import jit_inline
from simren.modes.managers.kernel.layout import NONE, Grid, Record, Records, StepError
from simren.modes.managers.kernel.paths import UNREACHED, path_room, trace_tree, update_paths


@jit_inline
def _is_before(groups: Records, one: int, other: int) -> bool:
    """Of two equally near groups the lower number goes first, since they are numbered in merit order."""
    return (groups[one].distance, one) < (groups[other].distance, other)


@jit_inline
def _sift_down(groups: Records, first: int, end: int, at: int) -> None:
    entry = groups[at].heap
    while 2 * at - first + 1 < end:
        child = 2 * at - first + 1
        if child + 1 < end and _is_before(groups, groups[child + 1].heap, groups[child].heap):
            child += 1
        if _is_before(groups, entry, groups[child].heap):
            break
        groups[at].heap, at = groups[child].heap, child
    groups[at].heap = entry


@jit_inline
def _distance(grid: Grid, group: Record) -> int:
    return grid.nodes[group.bus].distance if group.has_room else UNREACHED


@jit_inline
def build_heap(grid: Grid, groups: Records, stage: Record) -> int:
    """Make a heap of the stage's open groups that have a path. It starts at `first_group`; its end is returned."""
    first = end = stage.first_group
    for g in range(first, stage.end_group):
        groups[g].distance = _distance(grid, groups[g])
        if groups[g].distance != UNREACHED:
            groups[end].heap = g
            end += 1
    for at in range((first + end) // 2 - 1, first - 1, -1):
        _sift_down(groups, first, end, at)
    return end


@jit_inline
def nearest_group(grid: Grid, groups: Records, first: int, end: int, network: Record, sense: int) -> tuple[int, float]:
    """The open group with the shortest path to a need, or NONE; and the power that this path can move.

    An outdated distance is too small, never too large. So if the path of the heap's top still holds, it is the
    shortest, and the other paths need no update yet.
    """
    for _ in range((end - first + 1) * (network.end_bus - network.first_bus + 2) ** 2):
        if first == end or groups[groups[first].heap].distance == UNREACHED:
            return NONE, 0.0
        group = groups[groups[first].heap]
        if group.distance != _distance(grid, group):
            group.distance = _distance(grid, group)
            _sift_down(groups, first, end, first)
            continue
        power, outdated = path_room(grid, group.bus, sense)
        if outdated == NONE:
            return groups[first].heap, power
        update_paths(grid, network.first_bus, network.end_bus, sense, outdated)
    raise StepError("the least-loss paths did not settle")


@jit_inline
def nearest_in_tree(grid: Grid, groups: Records, stage: Record, root: int, sense: int) -> tuple[int, float]:
    """The same for a single need, at `root`, in a network without rings. This common case is quicker without a heap."""
    trace_tree(grid, root, sense)
    found, least = NONE, UNREACHED
    for g in range(stage.first_group, stage.end_group):
        distance = _distance(grid, groups[g])
        if distance < least:
            found, least = g, distance
    if found == NONE:
        return NONE, 0.0
    power, _ = path_room(grid, groups[found].bus, sense)
    return found, power
