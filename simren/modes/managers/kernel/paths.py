"""Least-loss paths over links with limits, where later power may reroute earlier power.

This is the method of successive highest-gain paths for flow with losses (Onaga, 1966). A link's length is
-log(gain), so the shortest path loses least. Sending against a link's flow cancels that flow and recovers its loss,
and so has a negative length. As long as all power moves along shortest paths, no cycle of negative length arises, and
when no path is left, no other flow could serve more.

A search starts from all buses with a `need`. In the sense SUPPLY power flows towards them, in CONSUME away from them.
"""

import numpy as np

from simren.compiled import jit_callee, jit_inline, jit_inline_early
from simren.modes.managers.kernel.layout import NONE, SUPPLY, Grid, Record, Records, StepError

UNREACHED, _BLOCKED = 2**61, 2**62  # any distance plus _BLOCKED exceeds UNREACHED, and still fits an integer
_MOST_HOPS = 1_000_000


@jit_inline
def _update_arc(arc: Record, twin: Record, link: Record, sent: float, capacity: float) -> None:
    """`sent` is the link's flow in the direction of `arc`."""
    if sent < -link.rounding:
        arc.room, arc.gain, length = -sent * link.gain, link.inverse_gain, -link.path_length
    else:
        arc.room, arc.gain, length = capacity - sent, link.gain, link.path_length
    arc.outward = twin.inward = length if arc.room > link.rounding else _BLOCKED


@jit_inline
def update_arcs(arcs: Records, link: Record) -> None:
    """Update the residual network. Call this after each change of a link's flow or capacity."""
    forward, backward, flow = arcs[link.forward], arcs[link.backward], link.flow
    _update_arc(forward, backward, link, flow, link.capacity)
    _update_arc(backward, forward, link, -flow, link.reverse_capacity)


@jit_inline
def book_flow(grid: Grid, link: Record, sign: float) -> None:
    """Add a link's flow to the balances at its ends, or with a `sign` of -1 take it off them."""
    forward = grid.arcs[link.forward]
    start, end = grid.buses[forward.bus], grid.buses[forward.neighbour]
    start.balance -= sign * link.flow * (1.0 if link.flow > 0 else link.gain)
    end.balance += sign * link.flow * (link.gain if link.flow > 0 else 1.0)


@jit_inline_early
def _relax(grid: Grid, first: int, end: int, sense: int, waiting: int) -> None:
    """Bellman-Ford with a queue, which is a ring buffer over the buses `first` to `end` and holds `waiting` buses.

    Without a cycle of negative length, no bus enters the queue more often than there are buses.
    """
    nodes, head = grid.nodes, first
    for _ in range((end - first + 1) ** 2):
        if not waiting:
            return
        b = nodes[head].queue
        node = nodes[b]
        node.queued = 0
        head = head + 1 if head + 1 < end else first
        waiting -= 1
        if node.distance == UNREACHED:
            continue
        for a in range(node.first_arc, node.end_arc):
            arc = grid.arcs[a]
            other, distance = nodes[arc.neighbour], node.distance + (arc.inward if sense == SUPPLY else arc.outward)
            if distance < other.distance:
                other.distance, other.via, other.parent = distance, a, b
                if not other.queued:
                    other.queued = 1
                    tail = head + waiting
                    nodes[tail if tail < end else tail - end + first].queue = arc.neighbour
                    waiting += 1
    raise StepError("the search for least-loss paths met a cycle of negative length")


@jit_callee
def find_paths(grid: Grid, first: int, end: int, sense: int) -> int:
    """Give each bus of a network its shortest path to a need. Returns the number of buses with a need."""
    nodes, waiting = grid.nodes, 0
    for b in range(first, end):
        node = nodes[b]
        node.via, node.queued, node.distance = NONE, 0, UNREACHED
        if grid.buses[b].need > grid.buses[b].rounding:
            node.queued, node.distance = 1, 0
            nodes[first + waiting].queue = b
            waiting += 1
    _relax(grid, first, end, sense, waiting)
    return waiting


@jit_callee
def update_paths(grid: Grid, first: int, end: int, sense: int, outdated: int) -> None:
    """Find new shortest paths for the bus `outdated`, and for the buses whose paths lead through it."""
    nodes, count, done = grid.nodes, 1, 0
    nodes[first].queue = outdated
    while done < count:  # collect that subtree in the queue
        node = nodes[nodes[first + done].queue]
        node.via, node.queued, node.distance = NONE, 1, UNREACHED
        for a in range(node.first_arc, node.end_arc):
            if nodes[grid.arcs[a].neighbour].via == a:
                nodes[first + count].queue = grid.arcs[a].neighbour
                count += 1
        done += 1
    for at in range(first, first + count):  # attach each of its buses to the best neighbour outside it
        bus, node = grid.buses[nodes[at].queue], nodes[nodes[at].queue]
        if bus.need > bus.rounding:
            node.distance = 0
        for a in range(node.first_arc, node.end_arc):
            arc = grid.arcs[a]
            other = nodes[arc.neighbour]
            if not other.queued and other.distance != UNREACHED:
                distance = other.distance + (arc.outward if sense == SUPPLY else arc.inward)
                if distance < node.distance:
                    node.distance, node.via, node.parent = distance, arc.twin, arc.neighbour
    _relax(grid, first, end, sense, count)


@jit_inline
def trace_tree(grid: Grid, root: int, sense: int) -> None:
    """In a network without rings each bus has just one path to the need at `root`, so no search is needed."""
    grid.nodes[root].distance, grid.nodes[root].via = 0, NONE
    for at in range(grid.buses[root].first_branch, grid.buses[root].end_branch):
        arc = grid.arcs[grid.branches[at]]
        node, before = grid.nodes[arc.neighbour], grid.nodes[arc.bus].distance
        distance = before + (arc.inward if sense == SUPPLY else arc.outward)
        node.distance = distance if max(before, distance) < UNREACHED else UNREACHED
        node.via, node.parent = grid.branches[at], arc.bus


@jit_inline
def _arc_of_flow(arcs: Records, node: Record, sense: int) -> Record:
    """The arc between a bus and its parent that points the way the power flows."""
    return arcs[arcs[node.via].twin if sense == SUPPLY else node.via]


@jit_inline
def path_room(grid: Grid, b: int, sense: int) -> tuple[float, int]:
    """The most power, measured at bus `b`, that its path can move; and the bus at which the path is outdated.

    A path is outdated where an arc's length has changed or the need is met. Of several such buses, the one nearest to
    the need is returned, and NONE if there is none.
    """
    most, scale, outdated = np.inf, 1.0, NONE
    node, hops = grid.nodes[b], 0
    while node.via != NONE:
        hops += 1
        if hops > _MOST_HOPS:
            raise StepError("a least-loss path runs in a circle")
        arc, parent = _arc_of_flow(grid.arcs, node, sense), grid.nodes[node.parent]
        if parent.distance + arc.outward != node.distance:
            outdated = b
        sending = scale if sense == SUPPLY else scale / arc.gain
        most = min(most, arc.room / sending)
        scale = scale * arc.gain if sense == SUPPLY else sending
        b, node = node.parent, parent
    bus = grid.buses[b]
    return min(most, bus.need / scale), outdated if bus.need > bus.rounding else b


@jit_inline
def send(grid: Grid, b: int, sense: int, power: float) -> float:
    """Move `power`, measured at bus `b`, along its path. Returns the need that is left at the path's end."""
    grid.buses[b].balance -= sense * power
    while grid.nodes[b].via != NONE:
        arc = _arc_of_flow(grid.arcs, grid.nodes[b], sense)
        link, gain = grid.links[arc.link], arc.gain
        sent = power if sense == SUPPLY else power / gain
        link.flow += arc.orientation * (sent * gain if arc.outward < 0 else sent)
        update_arcs(grid.arcs, link)
        power = power * gain if sense == SUPPLY else sent
        b = grid.nodes[b].parent
    bus = grid.buses[b]
    bus.balance += sense * power
    bus.need -= power
    return bus.need
