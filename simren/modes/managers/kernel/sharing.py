"""Sharing a shortfall: each region bears the same share of its own deficit, as far as the links allow.

This is Fujishige's decomposition (1980). It minimises the largest share, then the second largest, and so on.
All regions with a deficit form a pool, and exchange power to equalise their shares. If full links prevent that, the
regions behind them remain worse off: they stay in the pool, and the others wait. A pool whose shares are equal is
settled, and the waiting regions form the next one.
"""

import numpy as np

from simren.compiled import jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.exchange import exchange, has_needs
from simren.modes.managers.kernel.layout import SUPPLY, Dispatch, Grid, Record, Records
from simren.modes.managers.kernel.paths import UNREACHED, find_paths
from simren.modes.managers.kernel.pointers import bare

SETTLED, WAITING, IN_POOL = range(3)
_MOST_ROUNDS = 200  # losses change with the flows, so over lossy links the shares only converge
_TOLERANCE = 10  # times the rounding


@jit_inline
def own_deficit(grid: Grid, b: int) -> float:
    """own deficit = unserved power + net import"""
    deficit = -grid.buses[b].balance
    for a in range(grid.nodes[b].first_arc, grid.nodes[b].end_arc):
        link = grid.links[grid.arcs[a].link]
        sent = link.flow * grid.arcs[a].orientation
        deficit -= sent if sent > 0 else sent * link.gain
    return deficit


@jit_inline
def _find_own_deficits(grid: Grid, network: Record) -> int:
    """Returns the number of regions that must share, 0 if none is short."""
    is_short, count = False, 0
    for b in range(network.first_bus, network.end_bus):
        bus = grid.buses[b]
        bus.own_deficit = own_deficit(grid, b)
        bus.sharing_status = WAITING if bus.own_deficit > bus.rounding and bus.balance <= bus.rounding else SETTLED
        is_short |= bus.balance < -bus.rounding
        count += bus.sharing_status == WAITING
    return count if is_short else 0


@jit_inline
def _change_status(buses: Records, network: Record, old: int, new: int) -> int:
    """Returns the number of buses that it changed."""
    count = 0
    for b in range(network.first_bus, network.end_bus):
        if buses[b].sharing_status == old:
            buses[b].sharing_status = new
            count += 1
    return count


@jit_inline
def _add_fair_shortfalls(buses: Records, network: Record) -> float:
    """fair shortfall = own deficit x the pool's unserved power / the pool's own deficits

    It is added to each balance, so that those who bear too much have a need, and those who bear too little a surplus.
    Buses outside the pool get a balance of 0. Returns the largest need.
    """
    unserved = deficit = largest = 0.0
    for b in range(network.first_bus, network.end_bus):
        if buses[b].sharing_status == IN_POOL:
            unserved -= buses[b].balance
            deficit += buses[b].own_deficit
    for b in range(network.first_bus, network.end_bus):
        bus = buses[b]
        bus.fair_shortfall = bus.own_deficit * unserved / deficit if bus.sharing_status == IN_POOL else -bus.balance
        bus.balance += bus.fair_shortfall
        bus.need = max(-bus.balance, 0.0)
        largest = max(largest, bus.need)
    return largest


@jit_inline
def _split_pool(grid: Grid, network: Record) -> bool:
    """If a need is left, the regions that have no path to it leave the pool and wait. Says whether any do."""
    if not has_needs(grid.buses, network):
        return False
    find_paths(grid, network.first_bus, network.end_bus, SUPPLY)
    is_split = False
    for b in range(network.first_bus, network.end_bus):
        bus = grid.buses[b]
        if bus.sharing_status == IN_POOL and grid.nodes[b].distance == UNREACHED:
            bus.sharing_status, is_split = WAITING, True
    return is_split


@jit_linked
def share_shortfall(dispatch: Dispatch, stage: Record) -> None:
    """The stage's groups are the balances of its network."""
    grid, fleet, table = bare(dispatch.grid), bare(dispatch.fleet), bare(dispatch.table)
    buses, network = grid.buses, table.networks[stage.network]
    if _find_own_deficits(grid, network) < 2:
        return
    while _change_status(buses, network, WAITING, IN_POOL) > 1:
        rounds, is_uneven = 0, True
        while is_uneven and rounds < _MOST_ROUNDS:
            is_uneven = _add_fair_shortfalls(buses, network) > _TOLERANCE * buses[network.first_bus].rounding
            if is_uneven:
                exchange(grid, fleet, table, stage, SUPPLY, np.inf)
                if not _split_pool(grid, network):
                    rounds += 1
            for b in range(network.first_bus, network.end_bus):
                buses[b].balance -= buses[b].fair_shortfall
        _change_status(buses, network, IN_POOL, SETTLED)
