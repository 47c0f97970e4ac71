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


Paced = tuple[list[dict[int, float]], np.ndarray, dict[int, np.ndarray]]


def _paced_arrays(bidders: int, keywords: int) -> tuple[np.ndarray, ...]:
    rng, (_, budgets, slots) = np.random.default_rng(3), typical(bidders, 3)
    wanted = np.array([rng.choice(keywords, 10, replace=False) for _ in budgets])
    bids, popularity = np.ceil(100 * rng.lognormal(0, 0.6, wanted.shape)) / 100, rng.lognormal(0, 1, keywords)
    return wanted, bids, budgets, np.outer(popularity / popularity.sum(), slots / 3)


def _as_mappings(wanted: np.ndarray, bids: np.ndarray, budgets: np.ndarray, slots: np.ndarray) -> Paced:
    return [dict(zip(*pair)) for pair in zip(wanted.tolist(), bids.tolist())], budgets, dict(enumerate(slots))


def paced_market(bidders: int, keywords: int | None = None) -> Paced:
    """The same with a bid on each keyword, and a supply at which most budgets bind, but not all."""
    return _as_mappings(*_paced_arrays(bidders, keywords or bidders // 10))


def hostile_paced(bidders: int) -> Iterator[tuple[str, Paced]]:
    wanted, bids, budgets, slots = _paced_arrays(bidders, bidders // 10)
    rng, flat = np.random.default_rng(4), np.ones_like(bids)

    def spread(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        return values * 10.0 ** rng.integers(-4, 6, shape)

    yield "all bids equal", _as_mappings(wanted, flat, budgets, slots)
    flat[0, 0] = 2
    yield "all bids equal but one", _as_mappings(wanted, flat, budgets, slots)
    everybody = np.column_stack([wanted[:, 1:], np.full(bidders, len(slots))])
    yield (
        "one keyword for everybody",
        _as_mappings(everybody, bids, budgets, np.vstack([slots, slots.sum(0)]) / 2),
    )
    groups = rng.integers(0, len(slots) // 5, (bidders, 1)) * 5 + np.arange(5)
    yield "unconnected groups", _as_mappings(groups, bids[:, :5], budgets, slots)
    yield "unlimited budgets", _as_mappings(wanted, bids, np.where(budgets > 60, np.inf, budgets), slots)
    wide = spread(bids, bids.shape), spread(budgets, budgets.shape), spread(slots, (len(slots), 1))
    yield "bids, budgets and slots over nine orders", _as_mappings(wanted, *wide)
    depth = np.arange(1.0, min(bidders // 3, 1000)) ** -0.8
    deep = np.tile(depth / depth.sum() * slots.sum() / 4, (4, 1))
    yield "four keywords of many slots", _as_mappings(wanted[:, :2] % 4, bids[:, :2], budgets, deep)
