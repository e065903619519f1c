"""A floor under the cost of every feasible design, from a mixed-integer relaxation.

The relaxation keeps coverage, neighbors, counts, roles and connectivity, also after the failures
that must be survived, and what the capacities imply. It leaves out how routers choose their
routes, reliability floors and the budget. Its value is a true bound wherever the work stops, and
the work is counted, never timed, so the result repeats.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from meshspec.plant.arrays import EMPTY, Floats, Plant, Roles
from meshspec.search.bound_lp import OutOfWorkError
from meshspec.search.bound_needs import Needs
from meshspec.search.bound_rows import Model
from meshspec.search.bound_tree import Tree

WORK = 1.5e9
"""The work for a plant of up to 100 sites. More sites get more, up to `MOST_WORK`."""
MOST_WORK = 8 * WORK
_STRIDE = 0.015
"""Each proof aims this far above the last, where the prices' step is finer."""
_MOST_SEEDS = 8


@dataclass(frozen=True)
class CostFloor:
    """No feasible design costs less than `value`; none exists if it is infinite."""

    value: float
    seeds: tuple[Roles, ...] = ()
    """Solutions of the relaxation, cheapest first. They may break rules that it leaves out."""


class _Prices:
    """A plant's prices as the solver's costs, which are near 1, and the way back."""

    def __init__(self, plant: Plant) -> None:
        price = plant.price
        nodes, gateways = np.diff(price).T
        money = np.concatenate([nodes, gateways, np.zeros(1)])
        self._base = float(price[:, EMPTY].sum())
        self._unit = float(np.median(np.abs(money[money != 0]))) if money.any() else 1.0
        self.costs = money / self._unit
        self._step = _common_step(money)
        self.slack = 1e-6 + 2e-7 * len(money)
        """Covers the solver's tolerances."""
        self.least = float(price.min(axis=1).sum())

    def at_least(self, cost: float) -> float:
        """The least price of a design whose cost in the solver is `cost` or more."""
        if np.isinf(cost):
            return cost
        money = (cost - self.slack) * self._unit
        if self._step:
            money = math.ceil(money / self._step) * self._step
        return round(self._base + money, 9)

    def of(self, solution: Floats) -> float:
        return self._base + float(self.costs @ solution) * self._unit

    def cutoff(self, price: float) -> float:
        """A cost that lets in every design of this price or less."""
        money = price - self._base
        if self._step:
            money = math.floor(money / self._step + 1e-6) * self._step
        return money / self._unit + 3 * self.slack


def cost_floor(plant: Plant, effort: float = 1.0) -> CostFloor:
    """The floor, and designs to start a search from. `effort` scales the work."""
    prices, model = _Prices(plant), Model(Needs(plant))
    tree = Tree(model, prices.costs)
    work = effort * min(WORK * max(1, model.sites / 100), MOST_WORK)
    floor, solutions = prices.least, []

    tree.allowance = 0.6 * work
    with suppress(OutOfWorkError):
        for cost in tree.root_costs():
            floor = max(floor, prices.at_least(cost))
    if np.isinf(floor):
        return CostFloor(floor)

    tree.allowance = tree.work + 0.4 * work
    with suppress(OutOfWorkError):
        if (found := tree.dive()) is not None:
            solutions.append(found)

    tree.allowance = work
    with suppress(OutOfWorkError):
        if not solutions:
            if (found := tree.search(np.inf)) is None:
                return CostFloor(np.inf)
            solutions.append(found)
        while True:
            # Aim a little above the floor, but under the best solution known.
            under_best = prices.cutoff(prices.of(solutions[-1])) - 8 * prices.slack
            cutoff = min(prices.cutoff(floor + _STRIDE * abs(floor)), under_best)
            if cutoff < prices.cutoff(floor) - 4 * prices.slack:
                break
            if (found := tree.search(cutoff)) is not None:
                solutions.append(found)
            elif (proved := prices.at_least(cutoff)) > floor:
                floor = proved
            else:
                break
    seeds = [(each[: model.sites] + each[model.sites : -1]).astype(np.int8) for each in solutions]
    return CostFloor(floor, tuple(seeds[::-1][:_MOST_SEEDS]))


def _common_step(money: Floats) -> float:
    """The greatest amount of which every price is a multiple; 0 if it is under a thousandth."""
    thousandths = np.round(money * 1000)
    if np.abs(thousandths - money * 1000).max() > 1e-6:
        return 0.0
    return math.gcd(*map(int, thousandths)) / 1000
