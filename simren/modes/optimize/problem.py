"""One programme with its limits, solved for one account after another."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simren.modes.optimize.balances import PRICED
from simren.modes.optimize.commitment import as_scheduled
from simren.modes.optimize.formulation import formulate, in_terms_of, tie_sizes
from simren.modes.optimize.horizon import Horizon
from simren.modes.optimize.integers import Effort
from simren.modes.optimize.limits import Bound, add_limits, mean_bound, parts_of
from simren.modes.optimize.model import WASTE, Model
from simren.modes.optimize.programme import INF, TYPICAL_COST, Label, LpOptimum, Programme, typical_size
from simren.modes.optimize.reserves import GIVEN_UP
from simren.modes.optimize.solver import Solver
from simren.modes.optimize.terms import EXCESS, PROTECTED, UNPRICED, Terms
from simren.results.summary import SHORTFALL
from simren.scenario.keys.optimize import TOTAL, OptimizeSpec
from simren.series.axis import HOUR, Floats
from simren.system import Process, System
from simren.system.footprint import COST
from simren.system.investment import Size

_WITHOUT_RESERVES = "cost, if reserves were given up for nothing"
_BINDING = 1e-7  # a smaller dual is none


class NoOptimumError(Exception):
    """The programme is infeasible, or unbounded in `account`."""

    def __init__(self, account: str) -> None:
        super().__init__(account)
        self.account = account


class LimitState(NamedTuple):
    bound: Bound
    reached: float
    price: float

    @property
    def is_broken(self) -> bool:
        return (
            self.bound.sign * (self.reached - self.bound.size) > 1e-7 * abs(self.bound.size) + 1e-6 * self.bound.scale
        )


@dataclass(frozen=True, eq=False)
class Solution:
    """`series` has the values of the model's readings, the `price` at each bus and of each reserve, and the `worth` of
    each store's content.

    Prices are in the objective's unit, and infinite where more would take from a reserve that must be held.
    `size_prices` is what one more unit of each size's maximum would gain.
    Of several weather years this is the first, with the `others` beside it. The `totals` are their weighted means.
    With whole units, no solution has an objective below the `bound`.
    `domain_prices` has the price of each row of a domain, summed over the steps of the first period.
    """

    series: dict[tuple[str, Hashable], Floats]
    start_levels: dict[Process, float]
    additions: dict[Size, float]
    size_prices: dict[Size, float]
    totals: dict[str, float]
    limits: list[LimitState]
    others: tuple["Solution", ...] = ()
    bound: float | None = None
    is_timed_out: bool = False
    domain_prices: dict[str, Floats] = field(default_factory=dict)

    @property
    def years(self) -> tuple["Solution", ...]:
        return (self, *self.others)


class Problem:
    """The `others` are further weather years, which get the same sizes and each keep the limits.

    Units are committed whole, with the given `effort`, if the programme has every step and chooses no capacity.
    """

    def __init__(
        self,
        system: System,
        horizon: Horizon,
        terms: Terms,
        spec: OptimizeSpec,
        others: Sequence[tuple[System, Horizon]] = (),
        effort: Effort | None = None,
    ) -> None:
        self.spec, self.others, programme = spec, others, Programme()
        self.effort = effort or Effort(spec.gap, spec.time_limit * HOUR)
        terms = replace(terms, spills=spec.spill, contingencies=spec.contingencies(system))
        self.models = [
            formulate(*year, terms, spec.first_objective, programme) for year in [(system, horizon), *others]
        ]
        self.model = self.models[0]
        self.bounds = add_limits(self.model, spec)
        self._other_bounds = []
        for model in self.models[1:]:
            tie_sizes(self.model, model)
            self._other_bounds.append(add_limits(model, spec.model_copy(update={"capacity_limits": {}})))
        self.front = mean_bound(self.model, spec.pareto[1]) if spec.pareto else None
        is_priced = any(system.price_of_unserved(bus) is not None for bus in system.buses)
        self._trades_supply, may_give_up = bool(spec.pareto or spec.objective != COST), self.sums(GIVEN_UP)[0].any()
        self._unserved = mean_bound(self.model, PRICED) if is_priced and (self._trades_supply or may_give_up) else None
        self._given_up = mean_bound(self.model, GIVEN_UP) if self._trades_supply and may_give_up else None
        self.solver = Solver(self.model.programme, interior_start=spec.interior_start)
        self._surcharge: Floats | float = 0.0
        is_whole = horizon.count.max() == 1 and horizon.sequence is None and not self.model.growth
        integers = self.model.integers if is_whole and spec.commitment == "integer" else []
        self._integers = np.concatenate([np.zeros(0, np.int64), *integers])
        self._least: dict[str, float] = {}
        self._is_timed_out = False

    def sums(self, account: str) -> tuple[Floats, float]:
        if account == _WITHOUT_RESERVES:
            return self.sums(COST)[0] - self.sums(GIVEN_UP)[0], 0.0
        return self.model.programme.account(account, parts_of(TOTAL))

    def write(self, path: Path) -> None:
        self.solver.write(path, *self.sums(self.spec.first_objective), self._integers)

    def _costs(self, account: str) -> tuple[Floats, float]:
        """An account's factors at a size that suits the solver, and by what they were divided."""
        factors = self.sums(account)[0]
        scale = typical_size(factors) / TYPICAL_COST
        is_objective = (COST if account == _WITHOUT_RESERVES else account) == self.spec.first_objective
        surcharge = self._surcharge if is_objective else 0.0
        return (factors + surcharge) / scale, scale

    def _minimise(self, account: str, *, tidy: bool = False) -> tuple[LpOptimum, float]:
        costs, scale = self._costs(account)
        waste, is_probe = self.sums(WASTE)[0], account in self.model.terms.soft
        point = self.solver.minimise(costs, waste / typical_size(waste), tidy=tidy, is_probe=is_probe)
        if point is None:
            raise NoOptimumError(account)
        return point, scale

    def price_limits(self, prices: Sequence[float]) -> None:
        """Keep no limit, but add its price to the objective for each unit that counts towards it."""
        self._surcharge = surcharge = np.zeros(self.model.programme.columns.size)
        for bound, price in zip(self.bounds, prices, strict=True):
            surcharge[bound.columns] += price * bound.sign * bound.factors
            self.solver.cap(bound.row, INF)

    def approach(self, prices: Sequence[float]) -> None:
        """Get near the optimum, given about what the limits' prices are.

        A binding limit ties all steps together and slows every iteration, so most are made before it binds.
        """
        if not any(prices):
            return
        uppers = self.solver.row_upper.copy()
        self.price_limits(prices)
        with suppress(NoOptimumError):
            self._minimise(self.spec.first_objective)
            for bound, price in zip(self.bounds, prices, strict=True):
                self.solver.cap(bound.row, uppers[bound.row], uppers[bound.row] if price else -INF)
            self._minimise(self.spec.first_objective)
        self._surcharge = 0.0
        for bound in self.bounds:
            self.solver.cap(bound.row, uppers[bound.row])

    def runaways(self, account: str) -> list[Label]:
        return self.solver.runaways(self._costs(account)[0])

    def _cap(self, bound: Bound, values: Floats) -> None:
        self.solver.cap(bound.row, bound.upper(bound.reached(values) * (1 + 1e-9)))

    def _keep_supply(self) -> None:
        """Unserved demand and missing reserves emit nothing. So no more of them is allowed than at the least cost."""
        bounds = [bound for bound in (self._unserved, self._given_up) if bound]
        if self._trades_supply and any(self.solver.row_upper[bound.row] == INF for bound in bounds):
            point = self._with_load_first([*self.model.terms.soft, COST])[-1][0]
            for bound in bounds:
                self._cap(bound, point.values)

    def _with_load_first(self, accounts: Sequence[str], *, tidy: bool = False) -> list[tuple[LpOptimum, float]]:
        """No more load goes unserved than if the reserves that are not protected cost nothing.

        Their price alone does not ensure that: a MWh that stays in a store is a reserve for many hours.
        The duals remain those without this bound, whose own dual would add to the price of every tight step.
        """
        points, bound = self._in_turn(accounts, tidy=tidy), self._unserved
        if not bound or self.solver.row_upper[bound.row] < INF or not self.sums(GIVEN_UP)[0].any():
            return points
        if (unserved := bound.reached(points[-1][0].values)) < SHORTFALL:
            return points
        values = self._in_turn([*self.model.terms.soft, _WITHOUT_RESERVES])[-1][0].values
        if unserved < bound.reached(values) + SHORTFALL:
            return points
        self._cap(bound, values)
        bounded = self._in_turn(accounts, tidy=tidy)[-1][0].values
        return [*points[:-1], (points[-1][0]._replace(values=bounded), points[-1][1])]

    def _commit(self, accounts: Sequence[str]) -> None:
        used = [account for account in accounts if self.sums(account)[0].any() or account == accounts[-1]]
        scaled, schedule = {account: self._costs(account) for account in used}, self.effort.schedule
        start = as_scheduled(self.model, schedule())[self._integers] if schedule else None
        found = self.solver.fix_integers(self._integers, [costs for costs, _ in scaled.values()], self.effort, start)
        if not found:
            raise NoOptimumError(accounts[-1])
        self._least |= {
            name: bound * scale + self.sums(name)[1]
            for (name, (_, scale)), bound in zip(scaled.items(), found.bounds, strict=True)
        }
        self._is_timed_out |= found.is_timed_out

    def _in_turn(self, accounts: Sequence[str], *, tidy: bool = False) -> list[tuple[LpOptimum, float]]:
        """Each account is made as small as it can be without raising those before it."""
        points: list[tuple[LpOptimum, float]] = []
        if len(self._integers):
            self._commit(accounts)
        for number, account in enumerate(accounts, 1):
            if points:
                self.solver.hold(points[-1][0])
            if account == EXCESS:  # from another objective's optimum, the limits' dense rows make for slow progress
                self.solver.forget()
            points.append(self._minimise(account, tidy=tidy and number == len(accounts)))
        self.solver.release()
        return points

    def solve_for(self, *accounts: str) -> Solution:
        """The least of these accounts, one after the other, whatever it costs."""
        point, scale = self._in_turn(accounts)[-1]
        return self._solution(point.values, point, scale)

    def solve(self, *objectives: str) -> Solution:
        """The optimum of the first objective, whose prices it has. The others, and then money, decide ties."""
        self._keep_supply()
        soft, objectives = self.model.terms.soft, objectives or (self.spec.first_objective,)
        points = self._with_load_first([*soft, *dict.fromkeys([*objectives, COST])], tidy=True)
        before = [point for account, (point, _) in zip(soft, points, strict=False) if account in (PROTECTED, UNPRICED)]
        return self._solution(points[-1][0].values, *points[len(soft)], before)

    def _solution(self, values: Floats, priced: LpOptimum, scale: float, before: Sequence[LpOptimum] = ()) -> Solution:
        """`before` are the optima of what comes before any price."""

        def of_all_rows(point: LpOptimum) -> Floats:
            return np.pad(point.row_duals, (0, self.model.programme.rows.size - len(point.row_duals)))

        duals = of_all_rows(priced) * scale
        unbounded = sum((np.where(of_all_rows(point) > _BINDING, INF, 0.0) for point in before), np.zeros_like(duals))
        sums = {account: self.sums(account) for account in (COST, *self.model.system.accounts)}
        totals = {account: float(np.dot(factors, values)) + constant for account, (factors, constant) in sums.items()}
        gains = [
            -scale * sum(float(priced.column_duals[c[0]]) * in_terms_of(size, sizes[0][0]) for size, c in sizes)
            for sizes in zip(*(model.growth.items() for model in self.models), strict=True)
        ]

        def of_year(model: Model, bounds: list[Bound]) -> Solution:
            series, hours = {key: values[columns] for key, columns in model.readings.items()}, model.horizon.weight
            own = duals / model.horizon.share
            for owner, rows in (*model.balance_rows.items(), *model.reserve_rows.items()):
                series["price", owner] = own[rows] / hours + unbounded[rows]
            series |= {("worth", store): own[rows] for store, rows in model.level_rows.items()}
            series |= {key: sum((values[c] * f for c, f in terms), 0 * hours) for key, terms in model.sums.items()}
            point = LpOptimum(values, priced.column_duals * scale / model.horizon.share, own)
            series |= {("price", owner): price(point) for owner, price in model.prices.items()}
            of_domains = {
                key.name: added.by_limit(own, model.horizon, len(key.maximum))
                for key, added in model.domain_rows.items()
            }
            return Solution(
                series,
                {store: float(values[column[0]]) for store, column in model.start_levels.items()},
                {size: float(values[column[0]]) + 0.0 for size, column in model.growth.items()},
                dict(zip(model.growth, (np.maximum(gains, 0.0) + 0.0).tolist(), strict=True)),
                totals,
                [LimitState(bound, bound.reached(values), bound.price(duals) + 0.0) for bound in bounds],
                domain_prices=of_domains,
            )

        first = of_year(self.model, [*self.bounds, *filter(None, [self.front])])
        others, objective = tuple(map(of_year, self.models[1:], self._other_bounds)), self.spec.first_objective
        bound = None if np.any(self._surcharge) else self._least.get(objective)
        return replace(first, others=others, bound=bound, is_timed_out=self._is_timed_out)
