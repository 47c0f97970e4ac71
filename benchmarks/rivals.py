"""General solvers on the same markets. They take positive, finite values, and no rates or reserve."""

from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

import adslot_sched as ads
from adslot_sched.model.market import shape_of


def eisenberg_gale(market: Any) -> tuple[np.ndarray, float]:
    """The worth of each bidder's clicks, and the revenue, by the quasi-linear Eisenberg-Gale program.

    There is a share of time for each bidder and each slot that she may stand in. Her utility is what her
    clicks are worth at her bid, plus the money that she keeps.
    """
    count, keyworded = len(market.bids), isinstance(market, ads.KeywordMarket)
    pages = dict(market.slots) if keyworded else {None: market.slots}
    first = dict(zip(pages, np.cumsum([0, *map(len, pages.values())])))
    seats = [(i, key) for i in range(count) for key in (market.interests[i] if keyworded else [None])]
    shares = [
        (i, seat, first[key] + j) for seat, (i, key) in enumerate(seats) for j in range(len(pages[key]))
    ]
    bidder, seat, slot = np.array(shares).T

    def sums(rows: np.ndarray, weights: Any = 1.0, height: int | None = None) -> Any:
        entries = (np.ones(len(rows)) * weights, (rows, np.arange(len(rows))))
        return sparse.csr_array(entries, shape=(height or rows.max() + 1, len(rows)))

    time, kept = cp.Variable(len(shares), nonneg=True), cp.Variable(count, nonneg=True)
    shape = shape_of(market)
    worths = shape.links.bid[shape.link_at(bidder, slot)] * shape.supply[slot]
    worth = sums(bidder, worths, count) @ time
    scale = market.budgets.mean()  # keeps the objective near 1 a bidder, which the solver needs
    utility = cp.multiply(1 / market.budgets, worth) + kept
    goal = cp.Maximize((market.budgets / scale) @ (cp.log(utility) - kept))
    problem = cp.Problem(goal, [sums(seat) @ time <= 1, sums(slot) @ time <= 1])
    problem.solve(solver=cp.CLARABEL)
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise cp.SolverError(problem.status)
    return worth.value, float(np.minimum(market.budgets, worth.value).sum())
