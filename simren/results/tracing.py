"""Where each block's output comes from, traced back through fuel mixes, converters, stores and links.

Over the span, a bus hands on the mix of all that it received, and a converter the mix of its inputs. Seen from one
carrier, each MWh is `renewable`, other primary energy, or that same carrier come round again, as electricity does
through a battery or through hydrogen. The last is not generated a second time.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from simren.results.flows import CONSUMED, PRODUCED
from simren.results.table import Table
from simren.series.axis import Floats
from simren.system import Asset, Bus, Converter, Source, Store, System

RENEWABLE, OTHER, AGAIN, CO2 = range(4)
_NATURAL = (None, "hydro", "geothermal")
_PURE = np.eye(4)
_ROUNDS = 400  # of handing the mixes on; flows in circles only approach theirs

Key = Bus | tuple[str, str, Bus]
"""A bus, or a block's output to one."""


class _Mixes:
    """mix[node] = own[node] + the sum of weight x mix[other]. All but the tonnes of CO2 per MWh are shares."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.own: dict[Key, Floats] = {}
        self.weights: dict[Key, list[tuple[Key, float, float]]] = defaultdict(list)

    def of_fuel(self, bus: Bus, otherwise: int) -> Floats:
        fuel = self.system.fuels.get(bus.carrier)
        return _PURE[otherwise if fuel is None else RENEWABLE if fuel.renewable else OTHER]

    def add_output(
        self, asset: Asset, key: tuple[str, str, Bus], made: float, taken: dict[Bus, float], row: Any
    ) -> None:
        """`row` is that of the block's store, if it has one."""
        bus = key[2]
        makers = [p for p in asset.processes if bus in p.buses and not isinstance(p, Store)]
        process = min(makers, key=lambda own: not isinstance(own, Source), default=None)  # a field, not its turbine
        if process is None:
            store = next(p for p in asset.processes if isinstance(p, Store))
            put_in = max(taken.get(bus, 0.0) - row.draw_missed_mwh, 0.0) * store.charge_efficiency
            stock = max(row.level_start_mwh - row.level_end_mwh, 0.0)
            natural = row.inflow_mwh - row.spill_mwh + (stock if store.role == "reservoir" else 0.0)
            fresh = natural + (stock if bus.carrier in self.system.fuels else 0.0)
            share = fresh / (fresh + put_in) if fresh > 0 else 0.0
            self.own[key] = share * self.of_fuel(bus, RENEWABLE)
            self.weights[key].append((bus, 1 - share, 1 - share))
        elif isinstance(process, Converter) and process.role == "heat_pipe":
            self.own[key], source = np.zeros(4), process.ports[1].bus
            self.weights[key].append((source, 1.0, taken[source] / made))
        elif isinstance(process, Converter) and (whole := sum(taken.values())):
            self.own[key] = np.zeros(4)
            self.weights[key] += [(source, size / whole, size / made) for source, size in taken.items()]
        else:
            is_natural = isinstance(process, Source) and process.role in _NATURAL
            self.own[key] = self.of_fuel(bus, RENEWABLE if is_natural else OTHER)

    def solved(self, carrier: str) -> dict[Key, Floats]:
        """Whatever was once `carrier` has come round again, except the fuel that is bought."""
        number = {key: at for at, key in enumerate(self.own)}
        own = np.array(list(self.own.values())).reshape(-1, 4)
        ended = [isinstance(key, Bus) and key.carrier == carrier and not self.system.is_bought(key) for key in self.own]
        own[ended] = _PURE[AGAIN]
        edges = [
            (number[key], number[other], share, amount)
            for key, others in self.weights.items()
            for other, share, amount in others
            if not ended[number[key]]
        ]
        to, source = (np.array([edge[side] for edge in edges], dtype=np.int64) for side in (0, 1))
        factors, mix = np.array([[edge[2]] * 3 + [edge[3]] for edge in edges]).reshape(-1, 4), own
        cells = (4 * to[:, None] + np.arange(4)).ravel()  # `add.at` is quick along one axis only
        for _ in range(_ROUNDS):
            before, mix = mix, own.copy()
            np.add.at(mix.ravel(), cells, (factors * before.take(source, axis=0)).ravel())
            if np.array_equal(mix, before):
                break
        return dict(zip(self.own, mix, strict=True))


def _mixes(system: System, flows: Table, blocks: Table, stores: Table, links: Table) -> _Mixes:
    made: dict[tuple[str, str], dict[Bus, float]] = defaultdict(dict)
    taken: dict[tuple[str, str], dict[Bus, float]] = defaultdict(dict)
    mixes, received = _Mixes(system), defaultdict[Bus, list[tuple[Key, float, float]]](list)
    for row in flows.records():
        if row.kind in (PRODUCED, CONSUMED) and row.energy_mwh > 0:
            bus = Bus(row.region, row.carrier, row.network)
            (made if row.kind == PRODUCED else taken)[row.region, row.block][bus] = row.energy_mwh
            mixes.own[bus] = mixes.of_fuel(bus, AGAIN)
    held = {(row.region, row.block): row for row in stores.records()}
    for asset, emitted in zip(system.assets, blocks.rows["co2_t"], strict=True):
        name = asset.region, asset.name
        output = sum(made[name].values())
        for bus, energy in made[name].items():
            key = (*name, bus)
            inputs = {source: size for source, size in taken[name].items() if source not in made[name]}
            mixes.add_output(asset, key, output, inputs or taken[name], held.get(name))
            mixes.own[key] = mixes.own[key] + _PURE[CO2] * emitted / output
            received[bus].append((key, energy, energy))
    for link, row in zip(system.links, links.records(), strict=True):
        for sender, receiver, sent in (
            (link.start, link.end, row.forward_mwh),
            (link.end, link.start, row.backward_mwh),
        ):
            mixes.own.setdefault(sender, mixes.of_fuel(sender, AGAIN))
            received[receiver].append((sender, sent * (1 - link.loss), sent))
    for bus, sources in received.items():
        if (whole := sum(size for _, size, _ in sources)) > 1e-9:
            mixes.own[bus] = np.zeros(4)
            mixes.weights[bus] = [(key, size / whole, amount / whole) for key, size, amount in sources]
    return mixes


def traced(system: System, flows: Table, blocks: Table, stores: Table, links: Table) -> Table:
    """`flows` with what each output `generated` anew, the `renewable` part of that, and the CO2 that it carries.

    That CO2 is the block's own and that of the other carriers which it used, shared among its outputs by energy.
    """
    mixes, rows = _mixes(system, flows, blocks, stores, links), flows.records()
    by_carrier = {carrier: mixes.solved(carrier) for carrier in {row.carrier for row in rows if row.kind == PRODUCED}}
    parts = np.zeros((len(rows), 4))
    for at, row in enumerate(rows):
        if row.kind == PRODUCED and row.energy_mwh > 0:
            key = (row.region, row.block, Bus(row.region, row.carrier, row.network))
            parts[at] = by_carrier[row.carrier][key] * row.energy_mwh
    added = {"generated_mwh": parts[:, RENEWABLE] + parts[:, OTHER], "renewable_mwh": parts[:, RENEWABLE]}
    units = {**flows.units, **dict.fromkeys(added, "MWh"), "traced_co2_t": "t"}
    return replace(flows, rows=flows.rows.assign(**added, traced_co2_t=parts[:, CO2]), units=units)
