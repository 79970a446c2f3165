"""The loop over samples.

For each sample it draws the outages, and operates the steps that `screening.py` cannot prove safe. With splitting, it
saves the state wherever a trajectory splits off, and afterwards operates those trajectories (`trajectories.py`).
"""

from simren.compiled import jit_cached, jit_inline
from simren.linking import jit_linked
from simren.modes.managers.kernel.causes import find_causes
from simren.modes.managers.kernel.depletion import follow_stores, has_marginal_store, is_reserve_missing
from simren.modes.managers.kernel.layout import COLD_START_INTERVAL, NONE, Dispatch, Recording
from simren.modes.managers.kernel.limits import excess_of
from simren.modes.managers.kernel.pricing import forget_values, price_step
from simren.modes.managers.kernel.state import copy_state, start_from, states_equal
from simren.modes.managers.kernel.step import run_steps
from simren.results.summary import SHORTFALL
from simren.series.axis import Floats, Ints
from simren.studies.montecarlo.kernel.accounting import (
    book_running_cost,
    book_unserved,
    end_accounts,
    is_short,
    lacks,
    sum_areas,
)
from simren.studies.montecarlo.kernel.counting import count_step, end_sample, forget_shortfalls
from simren.studies.montecarlo.kernel.draws import (
    apply_draws,
    bound_spare,
    count_units_out,
    draw_sample,
    is_out,
    walk_up_to,
)
from simren.studies.montecarlo.kernel.earnings import book_adders, book_earnings, forget_adders
from simren.studies.montecarlo.kernel.layout import (
    ALL_STEPS,
    COST,
    HOURS_OVER_LIMITS,
    NO_STEPS,
    RARE_STEPS,
    RUNNING_COST,
    SYSTEM,
    UNSERVED_COST,
    Batch,
    SampleModel,
    Workspace,
)
from simren.studies.montecarlo.kernel.trajectories import day_at, draw_trajectory, weight_of
from simren.system.randomness import WORD, substream, uniform


@jit_inline
def _is_safe(spare: Floats, at: int) -> bool:
    for bus in range(len(spare)):  # noqa: SIM110 (numba has no generators)
        if spare[bus, at] < 0:
            return False
    return True


@jit_inline
def _weigh(model: SampleModel, work: Workspace, step: int) -> None:
    """The path's weight is computed at the first step of each day that needs it."""
    path, splitting = work.path[0], model.splitting
    if len(splitting.days) and step >= path.begin and path.day != splitting.day_of_step[step]:
        path.day, down = splitting.day_of_step[step], work.down if path.is_sample else work.trajectory_down
        path.weight = weight_of(model.random, splitting, path.day, down, work)


@jit_inline
def _earn(dispatch: Dispatch, model: SampleModel, work: Workspace, step: int, is_rare: bool) -> None:
    """A step that lacks supply or a reserve `is_rare`, and counts by its weight. Others count in the sample alone."""
    path, earnings, now = work.path[0], model.earnings, model.series[step]
    weight = (path.weight if step >= path.begin else 0.0) if is_rare else 1.0 * (path.priced == ALL_STEPS)
    if weight or has_marginal_store(dispatch, earnings.pricing):
        price_step(dispatch, earnings.pricing, step)
    if weight:
        book_earnings(dispatch, model.random, earnings, now, work.earned, dispatch.step_hours * weight)
    if len(earnings.pricing.stores):
        follow_stores(dispatch, earnings.pricing)
        book_adders(dispatch, model.random, earnings, now, work.pending, work.earned, weight)


@jit_inline
def _save(dispatch: Dispatch, model: SampleModel, work: Workspace, row: int, step: int) -> None:
    """Keep the state before a step."""
    copy_state(dispatch.state, work.states[row])
    for w in range(len(model.random.walks)):
        work.excursions[row, w] = walk_up_to(model.random.walks[w], step)


@jit_linked
def _restore(dispatch: Dispatch, model: SampleModel, work: Workspace, row: int, step: int) -> None:
    for w in range(len(model.random.walks)):
        model.random.walks[w].excursion, model.random.walks[w].steps_done = work.excursions[row, w], step
    start_from(dispatch, work.states[row])
    forget_values(model.earnings.pricing)
    forget_adders(model.earnings, work.pending)


@jit_inline
def _row_of(model: SampleModel, step: int) -> int:
    """Where the state is kept from which a path can be operated again up to this step."""
    return len(model.splitting.days) + step // COLD_START_INTERVAL


@jit_linked
def _count(dispatch: Dispatch, model: SampleModel, work: Workspace, batch: Batch, number: int, step: int) -> None:
    """Count a short step. Pilots, which have traces, need no causes."""
    book_unserved(dispatch, model, work, batch.totals[number], step)
    for c in range(len(model.carriers)):
        carrier = model.carriers[c]
        if lacks(model.analysis.buses, carrier):
            if not len(batch.traces):
                find_causes(dispatch, model.analysis, carrier.first_bus, carrier.end_bus)
            sum_areas(model, carrier, work.areas)
            count_step(model, work, batch, number, c, step, dispatch.step_hours)


@jit_linked
def _operate(
    dispatch: Dispatch,
    inputs: Floats,
    model: SampleModel,
    work: Workspace,
    nothing: Recording,
    batch: Batch,
    number: int,
    first: int,
    end: int,
    may_skip: bool,
) -> int:
    """Operate the present path from the step `first` up to `end`. Returns how many steps were not skipped.

    The step before a trajectory's day is counted with the weight 0, to tell whether an event goes on over midnight.
    """
    path, operated = work.path[0], 0
    if first >= end:
        return operated
    down = work.down if path.is_sample else work.trajectory_down
    bound_spare(model.random, model.screen, down, work.least_spare, first, end)
    is_at_rest = may_skip and states_equal(dispatch.state, model.screen.rest)
    for word in range(first // WORD, (end + WORD - 1) // WORD):
        if is_at_rest and _is_safe(work.least_spare, word):
            continue
        start = max(word * WORD, first)
        width = min((word + 1) * WORD, end) - start
        count_units_out(model.random, model.screen, work, down, start, width)
        for at in range(width):
            if is_at_rest and _is_safe(work.spare, at):
                continue
            step = start + at
            if model.earnings.lookback and path.is_sample and step % COLD_START_INTERVAL == 0:
                _save(dispatch, model, work, _row_of(model, step), step)
            apply_draws(dispatch, model.random, down, work.out, model.series[step], step, at)
            run_steps(dispatch, inputs, step, step + 1, nothing)
            if path.is_sample and not path.is_repeat:
                if model.has_costs:
                    book_running_cost(dispatch, model, model.series[step], batch.totals[number])
                if excess_of(dispatch.lp) >= SHORTFALL:
                    batch.totals[number, HOURS_OVER_LIMITS] += dispatch.step_hours
            is_counted = step + 1 >= path.begin and is_short(dispatch.grid.buses, model.accounts)
            is_rare = is_counted or (len(model.earnings.buses) > 0 and is_reserve_missing(dispatch))
            if is_rare:
                _weigh(model, work, step)
                if path.is_sample and not path.is_repeat:
                    work.rare_until[step // COLD_START_INTERVAL] = step + 1
            if is_counted and not path.is_repeat:
                _count(dispatch, model, work, batch, number, step)
            if path.priced != NO_STEPS:
                _earn(dispatch, model, work, step, is_rare)
            is_at_rest = may_skip and states_equal(dispatch.state, model.screen.rest)
            operated += 1
    return operated


@jit_inline
def _move_earnings(work: Workspace, target: Floats, other: Floats, factor: float) -> None:
    """Add what the path has earned to the `target`, and that times the `factor` to the `other`."""
    for at in range(len(target)):
        target[at] += work.earned[at]
        other[at] += factor * work.earned[at] if factor else 0.0
        work.earned[at] = 0.0


@jit_linked
def _settle(
    dispatch: Dispatch,
    inputs: Floats,
    model: SampleModel,
    work: Workspace,
    nothing: Recording,
    batch: Batch,
    number: int,
) -> None:
    """Book the earnings of a sample that has been operated.

    With a `lookback` its rare steps are operated once more, with prices, and so are the steps that lead up to them.
    """
    path, totals, rest, done = work.path[0], batch.totals[number], batch.rest[number], NONE
    if not model.earnings.lookback:
        _move_earnings(work, totals, rest, 0.0)
        return
    _move_earnings(work, rest, totals, 0.0)
    factor, path.priced, path.is_repeat = -1.0 * (path.priced == ALL_STEPS), RARE_STEPS, True
    for interval in range(len(work.rare_until)):
        if work.rare_until[interval]:
            start = max((interval - model.earnings.lookback) * COLD_START_INTERVAL, 0)
            if start > done:
                _restore(dispatch, model, work, _row_of(model, start), start)
            start, done, work.rare_until[interval] = max(start, done), work.rare_until[interval], 0
            _operate(dispatch, inputs, model, work, nothing, batch, number, start, done, False)
    _move_earnings(work, totals, rest, factor)


@jit_inline
def _start_sample(dispatch: Dispatch, model: SampleModel, work: Workspace, sample: int, steps: int) -> None:
    path = work.path[0]
    path.is_sample, path.is_repeat, path.begin, path.day, path.weight = 1, 0, 0, NONE, 1.0
    for c in range(len(work.events)):
        work.events[c].sample = sample
    draw_sample(model.random, work.down, sample, steps)
    start_from(dispatch, model.start)
    forget_values(model.earnings.pricing)
    forget_adders(model.earnings, work.pending)
    forget_shortfalls(work)


@jit_inline
def _start_trajectory(dispatch: Dispatch, model: SampleModel, work: Workspace, day: int, key: int) -> None:
    path, random, own = work.path[0], model.random, model.splitting.days[day]
    path.is_sample, path.is_repeat, path.begin, path.day = 0, 0, own.begin, NONE
    path.priced = NO_STEPS
    draw_trajectory(random, model.splitting, day, key, work.down, work.trajectory_down, path)
    _restore(dispatch, model, work, day, own.split)
    forget_shortfalls(work)


@jit_inline
def _trace(model: SampleModel, work: Workspace, batch: Batch, number: int, trajectory: int, day: int) -> None:
    trace, system, path = batch.traces[trajectory], batch.weighted[number, SYSTEM], work.path[0]
    trace.day, trace.tilt, trace.hours, trace.energy = day, path.tilt, system.hours, system.energy
    trace.weight = path.weight
    for c in range(len(model.random.components)):
        for unit in range(model.random.components[c].first_unit, model.random.components[c].end_unit):
            batch.traced_out[trajectory, c] += is_out(work.trajectory_down, unit, path.tilt_step)


@jit_linked
def _run_sample(
    dispatch: Dispatch,
    inputs: Floats,
    model: SampleModel,
    work: Workspace,
    nothing: Recording,
    batch: Batch,
    number: int,
    sample: int,
) -> int:
    """A sample's trajectories are dealt to the days by systematic sampling.

    Trajectory i goes to the day at the place offset + i, with one uniform offset. So each day gets its mean number,
    even if that is a fraction.
    """
    steps, days, operated, is_priced = inputs.shape[1], model.splitting.days, 0, len(model.earnings.buses) > 0
    total = days[len(days) - 1].before + days[len(days) - 1].trajectories if len(days) else 0.0
    key, totals = substream(model.splitting.key, sample), batch.totals[number]
    offset, may_skip, done = uniform(key, 0), sample >= model.full_samples, 0
    trajectories = int(total - offset + 1)

    _start_sample(dispatch, model, work, sample, steps)
    work.path[0].priced = ALL_STEPS if is_priced and batch.is_priced[number] else NO_STEPS
    for trajectory in range(trajectories):
        day = day_at(days, offset + trajectory)
        operated += _operate(dispatch, inputs, model, work, nothing, batch, number, done, days[day].split, may_skip)
        done = days[day].split
        _save(dispatch, model, work, day, done)
    operated += _operate(dispatch, inputs, model, work, nothing, batch, number, done, steps, may_skip)
    end_accounts(dispatch, model, totals)
    if is_priced:
        _settle(dispatch, inputs, model, work, nothing, batch, number)

    for trajectory in range(trajectories):
        day = day_at(days, offset + trajectory)
        first, end, lookback = days[day].split, days[day].end, model.earnings.lookback * COLD_START_INTERVAL
        priced_from = max(days[day].begin - lookback, first) if lookback else first
        _start_trajectory(dispatch, model, work, day, substream(key, 1 + trajectory))
        operated += _operate(dispatch, inputs, model, work, nothing, batch, number, first, priced_from, True)
        work.path[0].priced = RARE_STEPS if is_priced else NO_STEPS
        operated += _operate(dispatch, inputs, model, work, nothing, batch, number, priced_from, end, True)
        if trajectory < len(batch.traces):
            _trace(model, work, batch, number, trajectory, day)
        if is_priced:
            _move_earnings(work, totals, totals, 0.0)
    totals[COST] = totals[RUNNING_COST] + totals[UNSERVED_COST]
    end_sample(work, batch, number)
    return operated


@jit_cached
def run_samples(
    dispatch: Dispatch,
    inputs: Floats,
    model: SampleModel,
    samples: Ints,
    work: Workspace,
    nothing: Recording,
    batch: Batch,
) -> int:
    """Fill `batch` for the samples with these numbers. Returns how many steps had to be operated."""
    operated = 0
    for number in range(len(samples)):
        operated += _run_sample(dispatch, inputs, model, work, nothing, batch, number, samples[number])
    return operated
