"""What stores and shiftable load do at the beginning and the end of a step, which lasts `hours`.

A store's units that are out keep their content. So a store with several units has two parts: the share `out` of them,
and the `share` that is in service. Their levels, `level_out` and `level`, are each scaled to the whole store. The state
vector has the mean of the two, and at `offset_at` the offset level_out - mean. A unit that has just `failed` takes its
part of the content with it, and one that is repaired adds its content to that of the units in service.
"""

from simren.compiled import jit_inline
from simren.modes.managers.kernel.layout import NONE, Record, Records, current
from simren.series.axis import Floats


@jit_inline
def _part_units(store: Record, mean: float, offset: float) -> None:
    """With the share `still` of the units out since the step before, and the others in service until now:

    level = mean - offset x still / (1 - still)
    level_out = (still x (mean + offset) + failed x level) / out
    """
    if 0 < store.out < 1:
        still = store.out - store.failed
        below = offset * still / (1 - still)
        store.share, store.level, store.level_out = (
            1 - store.out,
            mean - below,
            mean + below * (1 - store.out) / store.out,
        )


@jit_inline
def begin_stores(stores: Records, state: Floats, variables: Records, now: Floats, hours: float) -> None:
    """Apply standing loss, inflow and draw. The level that results bounds the charge and the discharge.

    level = level x retention + net_inflow x hours
    (required - level) x rate / charge_efficiency <= charge <= (maximum - level) x rate / charge_efficiency
    (level - maximum) x rate x discharge_efficiency <= discharge <= (level - minimum) x rate x discharge_efficiency

    with rate = share / hours. Only a store that can spill or has a draw has the lower bounds.
    A store that must discharge does not charge.
    """
    for s in range(len(stores)):
        store = stores[s]
        store.maximum = current(now, store.maximum_series, store.maximum)
        store.minimum = current(now, store.minimum_series, store.minimum)
        store.required = current(now, store.required_series, store.required)
        store.share, store.level, store.level_out, span = 1.0, state[s], state[s], hours
        if store.offset_at != NONE:
            store.out = current(now, store.out_series, store.out)
            store.failed = current(now, store.failed_series, store.failed)
            _part_units(store, state[s], state[store.offset_at])
            span = hours / store.share
        gained = current(now, store.net_inflow_series, store.net_inflow) * hours
        level = store.level = store.level * store.retention + gained
        store.level_out = store.level_out * store.retention + gained
        charge, discharge = variables[store.charge], variables[store.discharge]
        space = max(store.maximum - level, 0.0) / (store.charge_efficiency * span)
        content = max(level - store.minimum, 0.0) * store.discharge_efficiency / span
        charge.ceiling, discharge.energy_limit = min(charge.ceiling, space), content
        if store.share < 1:
            locked = max(store.level_out - store.minimum, 0.0) * store.discharge_efficiency
            discharge.energy_limit += locked * (1 - store.share) / hours
        discharge.ceiling = min(discharge.ceiling, content)
        discharge.floor = min(discharge.floor, discharge.ceiling)
        power = discharge.maximum * discharge.in_service
        charge.duration = discharge.duration = content / power if power else 0.0
        if store.spill_row != NONE:
            charge.floor = min(max(store.required - level, 0.0) / (store.charge_efficiency * span), charge.ceiling)
            excess = min((level - store.maximum) * store.discharge_efficiency / span, discharge.ceiling)
            store.overflow = max(excess - discharge.floor, 0.0)
            discharge.floor += store.overflow
        if discharge.floor > discharge.rounding:
            charge.ceiling = charge.floor = 0.0


@jit_inline
def _within_bounds(store: Record, level: float) -> float:
    return store.maximum if level > store.maximum * (1 - 1e-15) else max(level, 0.0)  # full but for rounding


@jit_inline
def end_stores(stores: Records, state: Floats, buses: Records, variables: Records, hours: float) -> None:
    """level += (charge x charge_efficiency - discharge / discharge_efficiency) x hours / share

    What lies above the maximum is spilled, and what lies below zero is unmet draw.
    """
    for s in range(len(stores)):
        store = stores[s]
        discharge = variables[store.discharge]
        if store.overflow and buses[store.bus].balance > 0:  # overflow that nobody took is spilled instead
            unused = min(buses[store.bus].balance, max(discharge.activity - discharge.floor + store.overflow, 0.0))
            discharge.activity -= unused
            buses[store.bus].balance -= unused
        stored = variables[store.charge].activity * store.charge_efficiency
        level = store.level
        if stored or discharge.activity:
            level += (stored - discharge.activity / store.discharge_efficiency) * hours / store.share
        state[s], offset = _within_bounds(store, level), 0.0
        if store.share < 1:
            apart = _within_bounds(store, store.level_out) - state[s]
            state[s], offset = state[s] + apart * store.out, apart * store.share
            level += (store.level_out - level) * store.out
        if store.offset_at != NONE:
            state[store.offset_at] = offset
        if store.spill_row != NONE:
            store.net_spill = (level - state[s]) / hours
            buses[store.bus].unmet_draw += max(-store.net_spill, 0.0)


@jit_inline
def begin_shifts(shifts: Records, state: Floats, buses: Records, variables: Records, inputs: Floats, step: int) -> None:
    """Load that was deferred a whole window ago becomes fixed load. In the last step all deferred load does."""
    is_last = step == inputs.shape[1] - 1
    for s in range(len(shifts)):
        shift = shifts[s]
        oldest = shift.first_deferred + step % (shift.end_deferred - shift.first_deferred)
        shift.due = state[shift.backlog_at] if is_last else state[oldest]
        state[shift.backlog_at] = max(state[shift.backlog_at] - shift.due, 0.0)
        state[oldest] = 0.0
        buses[shift.bus].balance -= shift.due
        buses[shift.bus].load += shift.due
        buses[shift.bus].fixed_load += shift.due
        variables[shift.make_up].ceiling = min(state[shift.backlog_at], max(shift.recovery - shift.due, 0.0))
        if is_last:
            variables[shift.put_off].ceiling = 0.0
        elif shift.most_series != NONE:
            room = max(inputs[shift.most_series, step] - state[shift.backlog_at], 0.0)
            variables[shift.put_off].ceiling = min(variables[shift.put_off].ceiling, room)


@jit_inline
def end_shifts(shifts: Records, state: Floats, variables: Records, step: int) -> None:
    """backlog += put off - made up. What was made up early counts against the oldest deferred load."""
    for s in range(len(shifts)):
        shift = shifts[s]
        window = shift.end_deferred - shift.first_deferred
        made_up, put_off = variables[shift.make_up].activity, variables[shift.put_off].activity
        state[shift.backlog_at] = max(state[shift.backlog_at] + put_off - made_up, 0.0)
        for age in range(1, window):
            if made_up <= 0:
                break
            at = shift.first_deferred + (step + age) % window
            served = min(made_up, state[at])
            state[at] -= served
            made_up -= served
        state[shift.first_deferred + step % window] = put_off
        variables[shift.make_up].activity += shift.due
