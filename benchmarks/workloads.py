"""Made-up markets, the same on every run."""

from collections.abc import Iterator

import numpy as np

Arrays = tuple[np.ndarray, np.ndarray, np.ndarray]


def typical(bidders: int, slots: int) -> Arrays:
    """Lognormal bids in whole cents, lognormal budgets, and clicks in proportion to j ** -0.8.

    The supply is what all budgets would buy at the 10th percentile of bids, so most bidders win.
    """
    rng = np.random.default_rng(0)
    bids = np.ceil(100 * rng.lognormal(0, 0.6, bidders)) / 100
    budgets = rng.lognormal(4, 1, bidders)
    shape = np.arange(1.0, slots + 1) ** -0.8
    return bids, budgets, shape / shape.sum() * budgets.sum() / np.quantile(bids, 0.1)


def hostile(size: int) -> Iterator[tuple[str, Arrays]]:
    """Shapes that defeat naive methods, with as many slots as bidders."""
    bids, budgets, slots = typical(size, size)
    places = np.arange(1.0, size + 1)
    yield "all bids equal", (np.full(size, 0.5), budgets, slots)
    yield "sorted input", (np.sort(bids)[::-1].copy(), np.sort(budgets), slots)
    yield (
        "one block per bidder",
        (1e3 + bids, np.random.default_rng(1).permutation(places**-1.6), places**-0.8),
    )
    yield "geometric budgets", (bids, 1e9 ** (places / size), slots * 1e6)


def keyword_market(bidders: int) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray], list[list[str]]]:
    """A keyword for every ten bidders, ten keywords a bidder, and three slots a keyword."""
    rng, (bids, budgets, slots) = np.random.default_rng(2), typical(bidders, 3)
    popularity = rng.lognormal(0, 1, bidders // 10)
    pages = {f"k{index}": slots * share for index, share in enumerate(popularity / popularity.sum())}
    interests = [[f"k{index}" for index in rng.choice(len(pages), 10, replace=False)] for _ in bids]
    return bids, budgets, pages, interests
