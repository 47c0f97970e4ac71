"""Markets with a bid for each keyword, and deep pages."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np

import adslot_sched as ads

from .measuring import agree, best, report
from .workloads import hostile_paced, paced_market, typical


def _timed(arguments: Any, repeat: int) -> tuple[float, float, float]:
    """Seconds from the arguments to clicks; the process's peak in MB; and the share of budgets that bind."""
    outcomes = []
    seconds = best(lambda: outcomes.append(ads.price_setting(ads.KeywordMarket(*arguments))), repeat)
    if violations := ads.verify(outcomes[0]):
        sys.exit(str(violations[0]))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return seconds, peak, outcomes[0].reasons.count("budget spent") / len(arguments[1])


def _alone(arguments: Any, repeat: int = 1) -> tuple[float, float, float]:
    """The same in a process of its own, so that the peak includes what SciPy's compiled code takes."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_timed, arguments, repeat).result()


def _against_clarabel() -> None:
    from cvxpy import SolverError

    from .rivals import eisenberg_gale

    for bidders in (10_000, 5000, 2000, 1000, 500, 200, 100):
        market, ours = ads.KeywordMarket(*paced_market(bidders)), _timed(paced_market(bidders), 3)[0]
        start = time.perf_counter()
        try:
            revenue = eisenberg_gale(market)[1]
        except SolverError:
            report(
                f"{bidders:,} bidders: Clarabel fails after",
                (time.perf_counter() - start) / ours,
                "times our time",
            )
            continue
        report(
            f"{bidders:,} bidders, against CVXPY",
            (time.perf_counter() - start) / ours,
            "times faster",
            least=20,
        )
        agree(ads.price_setting(market).revenue, revenue, 1e-4)
        return


def pacing() -> None:
    bids, budgets, slots = paced_market(10_000)
    unit, _, binding = _alone((bids, budgets, slots), 3)
    one_bid = _alone(
        ([next(iter(own.values())) for own in bids], budgets, slots, [list(own) for own in bids]), 3
    )[0]
    report(f"a bid for each keyword, 10,000 bidders ({binding:.0%} of budgets bind)", unit, "s")
    report("the same, against one bid each", unit / one_bid, "times the time", 5)
    seconds, peak, _ = _alone(paced_market(100_000))
    report("the same, 10,000 to 100,000 bidders", seconds / unit, "times the time", 20)
    report("100,000 bidders, peak of the process with verify", peak, "MB", 2000)
    for name, arguments in hostile_paced(10_000):
        report(f"10,000 bidders, {name}", _alone(arguments)[0] / unit, "times the usual")
    _against_clarabel()


def deep_pages() -> None:
    bids, budgets, slots = typical(100_000, 1000)
    others = np.random.default_rng(5).permutation(bids)
    markets = {
        "one bid each": (bids, budgets, {"a": slots}, [["a"]] * len(bids)),
        "two keywords with a bid on each": (
            [{"a": x, "b": y} for x, y in zip(bids, others)],
            budgets,
            {"a": slots / 4, "b": slots / 4},
        ),
    }
    for name, arguments in markets.items():
        seconds, peak, _ = _alone(arguments)
        report(f"100,000 bidders on 1,000 slots, {name} ({seconds:.0f} s)", peak, "MB")
