"""The audit, the tie and the tick."""

from fractions import Fraction
from functools import partial

import pytest
from markets import changed, random_market

import adslot_sched as ads
from adslot_sched.analysis.ties import tie_gains

TIED = [random_market(seed, [1, 2]) for seed in range(16)]


def audit(market, mechanism=ads.price_setting):
    return ads.audit(market, mechanism, progress=False)


def assert_gains_are_within_the_slack(tick):
    for market in TIED:
        plain = ads.price_setting(market)
        slack = tick * sum(clicks / price for clicks, price in zip(plain.clicks, plain.prices) if clicks)
        assert all(lie.gain <= slack for lie in audit(market, partial(ads.price_setting, tick=tick)))
        assert max(abs(ads.price_setting(market, tick=tick).clicks - plain.clicks)) <= slack


@pytest.mark.parametrize("tick", [Fraction(1, 10**3), Fraction(1, 10**6), Fraction(1, 10**9)])
def test_gains_shrink_with_the_tick(tick):
    assert_gains_are_within_the_slack(tick)


def test_the_same_check_fails_without_a_tick():
    with pytest.raises(AssertionError):
        assert_gains_are_within_the_slack(0)


@pytest.mark.parametrize("exact", [False, True])
def test_distinct_bids_leave_nothing_to_find(exact):
    for seed in range(12):
        options = {"ctrs": [1, 1.01, 0.53, 2.07], "reserve": 1} if seed % 2 else {}
        assert audit(changed(random_market(seed, range(1, 9), **options), exact=exact)) == []


@pytest.mark.parametrize("exact", [False, True])
def test_the_quick_tie_test_agrees_with_the_audit(exact):
    gamed = 0
    for market in (changed(market, exact=exact) for market in TIED):
        gains, _ = tie_gains(ads.price_setting(market), limit=9)
        assert {lie.bidder: lie.gain for lie in audit(market)} == pytest.approx(gains)
        gamed += bool(gains)
    assert gamed > 3


@pytest.mark.parametrize("mechanism", [ads.price_setting, ads.greedy_first_price, ads.gsp, ads.vcg])
def test_every_reported_lie_can_be_replayed(mechanism):
    lies = [(market, lie) for market in TIED[:6] for lie in audit(market, mechanism)]
    assert lies
    for market, (i, bid, budget, gain, _) in lies:
        outcome = mechanism(market.declare(i, bid=bid, budget=budget))
        assert outcome.clicks[i] - mechanism(market).clicks[i] == gain > 0
        assert outcome.prices[i] <= market.bids[i] and outcome.spend[i] <= market.budgets[i]


def test_a_joint_lie_is_found_in_a_mechanism_of_ones_own():
    def odd(market):
        """The price is a tenth of the declared budget, and a bid over 5 buys that many clicks."""
        (bid,), (budget,) = market.bids, min(market.budgets, [100], key=list)
        return ads.Outcome(market, [budget if bid > 5 else 1], [budget / 10])

    (lie,) = audit(ads.Market([1.7], [40], [100]), odd)
    assert lie.bid > 5 and lie.gain == pytest.approx(17 - 0, abs=1e-5)


def test_a_tick_that_floats_would_lose_is_refused():
    with pytest.raises(ads.InputError, match="lost in rounding"):
        ads.price_setting(ads.Market([1, 1], [100, 100], [120]), tick=1e-30)


def test_the_public_market(public_data):
    market = ads.read_market(public_data / "advertisers.csv", public_data / "slots.csv", exact=True)
    (lie,) = ads.audit(market, bidders=["adv03", "adv96", "adv00"], progress=False)
    assert (lie.bidder, lie.gain) == (96, Fraction(28000, 51))
    assert lie.bid > market.bids[96] and lie.budget < market.budgets[96]
    mended = audit(changed(market, exact=False), partial(ads.price_setting, tick=1e-9))
    assert all(lie.gain < 0.01 for lie in mended)
