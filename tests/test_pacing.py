"""A bid for each keyword, against an exact certificate of the tests' own and a convex solver."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import accumulate, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import BUDGETS, CTRS, SLOTS, assert_sound, markets

import adslot_sched as ads
from adslot_sched.mechanisms import paced
from benchmarks.workloads import hostile_paced, paced_market

BIDS = st.sampled_from([0, *(Fraction(x, 10) for x in (1, 3, 10, 10, 20, 20, 30))])


@st.composite
def arguments(draw):
    """For exact markets that are full of ties, with rates, a reserve, zeros and unlimited values."""
    count = draw(st.integers(2, 6))
    bids = [draw(st.dictionaries(st.sampled_from("abc"), BIDS, min_size=i < 2)) for i in range(count)]
    bids[0], budgets = bids[0] | {"a": 1, "b": draw(st.sampled_from([2, 3]))}, [draw(BUDGETS) for _ in bids]
    if draw(st.booleans()) and budgets[-1] < math.inf:
        bids[-1] = dict.fromkeys(bids[-1], math.inf)
    return {
        "bids": bids,
        "budgets": budgets,
        "slots": {key: draw(SLOTS) for key in "abc"},
        "ctrs": draw(st.none() | st.lists(CTRS, min_size=count, max_size=count)),
        "reserve": draw(st.sampled_from([0, 0, Fraction(3, 10), 1])),
    }


def assert_certificate(outcome):
    """From the table alone, in fractions. An unlimited bid is taken as a very large one."""
    market, rows = outcome.market, list(outcome.by_keyword().itertuples())
    budgets, ctrs = dict(zip(market.names, market.budgets)), dict(zip(market.names, market.ctrs))
    worth, pages = defaultdict(Fraction), defaultdict(list)
    for row in rows:
        assert type(row.clicks) is type(row.price) is type(row.spend) is Fraction and row.clicks >= 0
        worth[row.name] += min(row.bid, 10**9) * row.clicks
    for row in rows:
        pacing = budgets[row.name] / worth[row.name] if worth[row.name] > budgets[row.name] else 1
        price = min(row.bid, 10**9) * pacing * (budgets[row.name] > 0)
        assert row.spend == row.clicks * row.price and row.price == (price if row.clicks else 0)
        if (level := price * ctrs[row.name]) and level >= market.reserve:
            pages[row.keyword].append((level, row.clicks / ctrs[row.name]))
        else:
            assert not row.clicks
    for keyword, offers in pages.items():
        best = [0, *accumulate(sorted([*market.slots[keyword], *[0] * len(offers)], reverse=True))]
        assert all(x <= y for x, y in zip(accumulate(sorted((x for _, x in offers), reverse=True)), best[1:]))
        for level in {level for level, _ in offers} - {market.reserve}:
            above = [clicks for other, clicks in offers if other >= level]
            assert sum(above) == best[len(above)]


def assert_within_limits(outcome):
    rows, market = outcome.by_keyword(), outcome.market
    assert (rows["price"] <= rows["bid"]).all() and (outcome.spend <= market.budgets).all()
    for name, spends in rows.groupby("name")["spend"]:
        budget = market.budgets[market.names.index(name)]
        assert max(map(sum, permutations(spends))) <= budget and sum(map(Fraction, spends)) <= budget


@given(arguments())
def test_fractions_meet_the_certificate_and_floats_follow(arguments):
    exact, floats = (ads.price_setting(ads.KeywordMarket(**arguments, exact=x)) for x in (True, False))
    assert_certificate(exact)
    assert floats.spend == pytest.approx(exact.spend.astype(float), rel=1e-9, abs=1e-12)
    for outcome in (exact, floats):
        assert_sound(outcome)
        assert_within_limits(outcome)
        assert ads.verify(outcome) == []


@pytest.mark.parametrize("mechanism", [ads.greedy_first_price, ads.gsp, ads.vcg])
@given(arguments(), st.booleans())
def test_the_other_mechanisms_are_sound(mechanism, arguments, exact):
    outcome = mechanism(ads.KeywordMarket(**arguments, exact=exact))
    assert_sound(outcome)
    assert_within_limits(outcome)
    assert ads.verify(outcome) == []


def test_gsp_ranks_each_keyword_by_its_own_bids():
    bids = [{"a": 3, "b": 1}, {"a": 2, "b": 4}]
    rows = ads.gsp(ads.KeywordMarket(bids, [99, 99], {"a": [10], "b": [5]})).by_keyword()
    assert rows["clicks"].tolist() == [10, 0, 0, 5] and rows["price"].tolist() == [2, 0, 0, 1]


@given(markets(keywords=True, extras=True, size=5))
def test_equal_bids_give_the_outcome_of_one_bid(market):
    bids = [dict.fromkeys(keywords, bid) for bid, keywords in zip(market.bids, market.interests)]
    options = {"ctrs": market.ctrs, "reserve": market.reserve, "exact": True}
    one, other = (
        ads.price_setting(x)
        for x in (market, ads.KeywordMarket(bids, market.budgets, market.slots, **options))
    )
    assert one.clicks.tolist() == other.clicks.tolist() and list(one.schedule) == list(other.schedule)
    assert_certificate(other)


@given(markets(keywords=True, extras=True, size=5))
def test_the_general_solver_breaks_ties_as_the_one_bid_engine_does(market):
    # A bidder on two keywords of her own makes the market paced, and affects nobody.
    bids = [dict.fromkeys(keywords, bid) for bid, keywords in zip(market.bids, market.interests)]
    wider = ads.KeywordMarket(
        [*bids, {"x": 1, "y": 2}],
        [*market.budgets, 1],
        {**market.slots, "x": [1], "y": [1]},
        ctrs=[*market.ctrs, 1],
        reserve=market.reserve,
        exact=True,
    )
    assert ads.price_setting(wider).clicks[:-1].tolist() == ads.price_setting(market).clicks.tolist()


@pytest.mark.parametrize("seed", range(12))
def test_a_convex_solver_finds_the_same_pacing_and_revenue(seed):
    from benchmarks.rivals import eisenberg_gale

    rng = np.random.default_rng(seed)
    bids = [{int(key): int(rng.integers(1, 4)) for key in rng.choice(4, 3)} for _ in range(8)]
    market = ads.KeywordMarket(bids, rng.integers(1, 30, 8), {key: rng.integers(1, 9, 2) for key in range(4)})
    rows, (worth, revenue) = ads.price_setting(market).by_keyword(), eisenberg_gale(market)
    ours = (rows["bid"] * rows["clicks"]).groupby(rows["name"]).sum()[list(market.names)]
    assert np.maximum(ours, market.budgets).tolist() == pytest.approx(
        np.maximum(worth, market.budgets), rel=1e-3
    )
    assert rows["spend"].sum() == pytest.approx(revenue, rel=1e-4)


@pytest.mark.parametrize("shape", list(dict(hostile_paced(120))))
def test_hostile_shapes(shape):
    arguments = dict(hostile_paced(120))[shape]
    exact, floats = (ads.price_setting(ads.KeywordMarket(*arguments, exact=x)) for x in (True, False))
    assert_certificate(exact)
    assert floats.revenue == pytest.approx(float(exact.revenue), rel=1e-9) and ads.verify(floats) == []


def test_a_run_repeats_whatever_the_estimate(monkeypatch):
    rng = np.random.default_rng(0)
    bids = [{key: int(rng.integers(1, 3)) for key in "abcd"} for _ in range(7)]
    market = ads.KeywordMarket(bids, rng.integers(1, 9, 7), dict.fromkeys("abcd", [3, 1]), exact=True)
    usual = ads.price_setting(market).by_keyword()
    for _ in range(5):
        monkeypatch.setattr(paced, "estimate_pacing", lambda offers: rng.uniform(0.1, 1, len(offers.budgets)))
        assert ads.price_setting(market).by_keyword().equals(usual)


@pytest.mark.parametrize("answer", [lambda offers: None, lambda offers: (offers.budgets**0, offers.slots)])
def test_an_answer_that_fails_the_certificate_is_not_returned(monkeypatch, answer):
    monkeypatch.setattr(paced, "cross_over", lambda offers, estimate: answer(offers))
    with pytest.raises(ads.InputError, match="did not converge"):
        ads.price_setting(ads.KeywordMarket(*paced_market(100)))


@pytest.mark.parametrize("mechanism", [ads.price_setting, ads.greedy_first_price])
@pytest.mark.parametrize("seed", range(4))
def test_a_deep_page_gives_what_one_page_gives(mechanism, seed):
    rng = np.random.default_rng(seed)
    columns = rng.integers(1, 30, 90), np.ceil(rng.lognormal(4, 2, 90))
    slots = np.ceil(rng.lognormal(2, 1.5, 60))
    deep = mechanism(ads.KeywordMarket(*columns, {"a": slots}, [["a"]] * 90, exact=True))
    assert deep.clicks.tolist() == mechanism(ads.Market(*columns, slots, exact=True)).clicks.tolist()
    assert_sound(deep)


@pytest.mark.parametrize("differ", [False, True])
def test_memory_follows_the_interests(differ):
    import tracemalloc

    rng, count, slots = np.random.default_rng(0), 3000, np.arange(1.0, 501) ** -0.8
    bids = [{"a": bid, "b": bid + differ} for bid in rng.integers(1, 200, count)]
    market = ads.KeywordMarket(bids, rng.lognormal(-4, 1, count), {"a": slots, "b": slots})
    tracemalloc.start()
    outcome = ads.price_setting(market)
    assert len(outcome.schedule)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * count * len(slots) * 20  # an arc for each interest and slot would take 150 bytes
