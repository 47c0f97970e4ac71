"""Keyword markets against brute force, a convex solver and the one-keyword case."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from markets import changed, markets, random_market

import adslot_sched as ads
from adslot_sched.paper.model import best_utility


def subsets(items):
    return [set(group) for size in range(len(items) + 1) for group in combinations(items, size)]


def supply(market, group):
    crowds = {key: sum(key in market.interests[i] for i in group) for key in market.slots}
    return sum(sum(sorted(market.slots[key], reverse=True)[:size]) for key, size in crowds.items())


def by_rank(market):
    able = [i for i, (bid, budget) in enumerate(zip(market.bids, market.budgets)) if bid and budget]
    return sorted(able, key=lambda i: -market.bids[i])


def falling_price(market):
    """The paper's procedure, with every subset in place of every prefix."""
    served, money, clicks = set(), {}, [0] * len(market.bids)

    def left(group):
        return supply(market, served | group) - supply(market, served)

    def serve_down_to(floor):
        while options := [(sum(money[i] for i in x) / left(x), len(x), x) for x in subsets(money) if left(x)]:
            price, _, block = max(options, key=lambda option: option[:2])
            if price < floor:
                return
            for i in block:
                clicks[i] = money.pop(i) / price
            served.update(block)

    for i in by_rank(market):
        bid = market.bids[i]
        serve_down_to(bid)
        if left({i}):
            room = min(bid * left(x | {i}) - sum(money[j] for j in x) for x in subsets(money))
            money[i] = min(market.budgets[i], room)
    serve_down_to(0)
    return clicks


@given(markets(keywords=True, size=5))
def test_price_setting_equals_brute_force(market):
    assert ads.price_setting(market).clicks.tolist() == falling_price(market)


@given(markets(keywords=True, size=5))
def test_greedy_equals_brute_force(market):
    clicks = {}
    for i in (i for i in by_rank(market) if market.bids[i] < math.inf):
        room = min(supply(market, x | {i}) - sum(clicks[j] for j in x) for x in subsets(clicks))
        clicks[i] = min(room, market.budgets[i] / market.bids[i])
    assert ads.greedy_first_price(market).clicks.tolist() == [
        clicks.get(i, 0) for i in range(len(market.bids))
    ]


@pytest.mark.parametrize("mechanism", [ads.price_setting, ads.greedy_first_price, ads.gsp])
@given(markets(extras=True))
def test_one_keyword_is_a_plain_market(mechanism, market):
    options = {"ctrs": market.ctrs, "reserve": market.reserve, "exact": True}
    twin = ads.KeywordMarket(
        market.bids, market.budgets, {"a": market.slots}, [["a"]] * len(market.bids), **options
    )
    one, other = mechanism(twin), mechanism(market)
    assert one.clicks.tolist() == other.clicks.tolist() and one.prices.tolist() == other.prices.tolist()


@pytest.mark.parametrize("keywords", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_convex_solver_finds_the_same_outcome(seed, keywords):
    from benchmarks.rivals import eisenberg_gale

    market = changed(random_market(seed, np.arange(1, 60) / 4, size=12, keywords=keywords), exact=False)
    worth, revenue = eisenberg_gale(market)
    assert ads.price_setting(market).clicks == pytest.approx(worth / market.bids, abs=0.01)
    assert ads.price_setting(market).revenue == pytest.approx(revenue, rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_no_lie_and_no_hidden_keyword_pays(seed):
    market = random_market(seed, range(1, 10), keywords=True)
    assert ads.audit(market, progress=False) == []


def test_hiding_a_keyword_can_pay_under_gsp_and_is_found():
    # On "dear" a rival makes her pay 5 a click, which burns the budget that would last all day on "cheap".
    market = ads.KeywordMarket([6, 5], [10, 99], {"dear": [10], "cheap": [30]}, [["dear", "cheap"], ["dear"]])

    def blind_to_bids(declared):
        return ads.gsp(changed(declared, bids=market.bids))

    (lie,) = ads.audit(market, blind_to_bids, bidders=[0], progress=False)
    assert lie.hidden == ("dear",) and lie.gain == pytest.approx(30 - 40 / 5)


@pytest.mark.parametrize(("keywords", "count"), [(False, 25), (True, 4)])
def test_equilibrium_bids_with_ties_rates_and_keywords(keywords, count):
    epsilon = Fraction(1, 20)
    for seed in range(count):
        truth = random_market(seed, [1, 2, 4], keywords=keywords, ctrs=[1, 2, 1, 0.5] if seed % 2 else None)
        play = changed(truth, bids=ads.equilibrium_bids(truth, epsilon))
        clicks = ads.greedy_first_price(play).clicks
        assert max(abs(clicks - ads.price_setting(truth).clicks)) <= epsilon
        for bidder, own in enumerate(clicks):
            assert best_utility(ads.greedy_first_price, play, truth, bidder) <= own + epsilon


def test_huge_fractions_stay_exact():
    tiny = Fraction(1, 3**90)
    market = ads.KeywordMarket([2, 1], [5 + tiny, 99], {"a": [7], "b": [1]}, [["a"], ["a", "b"]], exact=True)
    assert ads.price_setting(market).clicks.tolist() == [5 + tiny, 3 - tiny]
