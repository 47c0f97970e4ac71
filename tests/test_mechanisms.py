"""Price setting and greedy on one page of slots: properties, and the paper's procedures as the oracle."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import BIDS, BUDGETS, assert_sound, changed, markets

import adslot_sched as ads
from adslot_sched.paper import budgets_only, greedy, single_slot
from adslot_sched.paper import price_setting as paper

ORACLES = {ads.price_setting: paper.price_setting, ads.greedy_first_price: greedy.greedy_first_price}
both = pytest.mark.parametrize("mechanism", ORACLES)


def assert_equal(one, other):
    assert one.clicks.tolist() == other.clicks.tolist() and one.prices.tolist() == other.prices.tolist()


@both
@given(markets(extras=True, size=12))
def test_exact_mode_equals_the_paper(mechanism, market):
    assert_equal(mechanism(market), ORACLES[mechanism](market))


@both
@pytest.mark.parametrize("slots", [7, 8, 9, 63, 64, 65, 80])
def test_larger_markets_equal_the_paper(mechanism, slots):
    """The slot counts lie around the sizes at which the scheduler's tree gains a level."""
    rng = np.random.default_rng(slots)
    for _ in range(3):
        columns = rng.integers(1, 9, 70), rng.integers(1, 20, 70) ** 2, rng.integers(1, 60, slots)
        outcome = mechanism(market := ads.Market(*columns, exact=True))
        assert_equal(outcome, ORACLES[mechanism](market))
        assert_sound(outcome)


@pytest.mark.parametrize("mechanism", [*ORACLES, ads.gsp, ads.vcg, lambda x: ads.price_setting(x, tick=0.01)])
@given(markets(extras=True) | markets(extras=True, keywords=True), st.booleans())
def test_outcomes_are_feasible_and_within_limits(mechanism, market, exact):
    outcome = mechanism(changed(market, exact=exact))
    assert_sound(outcome)
    assert ads.verify(outcome) == []
    assert (
        sorted(i for block in outcome.blocks for i in block.bidders)
        == np.flatnonzero(outcome.clicks).tolist()
    )


@both
@given(markets(size=12), st.booleans())
def test_schedules_have_few_placements(mechanism, market, exact):
    outcome = mechanism(changed(market, exact=exact))
    assert len(outcome.schedule) <= np.count_nonzero(outcome.clicks) + 2 * max(len(market.slots) - 1, 0)


@given(markets(extras=True), st.sampled_from(["bid", "budget"]), st.data())
def test_clicks_are_monotone_in_bid_and_in_budget(market, field, data):
    values = sorted(data.draw(st.lists(BIDS if field == "bid" else BUDGETS, min_size=2, max_size=4)))
    for bidder, other in enumerate(market.budgets if field == "bid" else market.bids):
        declared = [market.declare(bidder, **{field: x}) for x in values if min(x, other) < math.inf]
        clicks = [ads.price_setting(x).clicks[bidder] for x in declared]
        assert clicks == sorted(clicks)


ONE_SLOT = st.lists(st.integers(1, 40), min_size=1, max_size=1)


@pytest.mark.parametrize(
    ("special", "kind"),
    [
        (single_slot.price_setting, markets(slots=ONE_SLOT)),
        (single_slot.highest_bid_wins, markets(slots=ONE_SLOT, budgets=st.just(math.inf))),
        (single_slot.proportional_sharing, markets(slots=ONE_SLOT, bids=st.just(math.inf))),
        (budgets_only.bids_only, markets(budgets=st.just(math.inf))),
        (budgets_only.budgets_only, markets(bids=st.just(math.inf))),
    ],
)
@given(st.data())
def test_the_general_mechanism_equals_its_special_cases(special, kind, data):
    market = data.draw(kind)
    assert_equal(ads.price_setting(market), special(market))


@given(markets(extras=True))
def test_price_setting_earns_half_of_greedy_or_more(market):
    assert 2 * ads.price_setting(market).revenue >= ads.greedy_first_price(market).revenue


def test_rates_are_reported_per_real_click():
    outcome = ads.price_setting(ads.Market([1, 1.5], [math.inf] * 2, [100, 10], ctrs=[2, 1], exact=True))
    assert outcome.clicks.tolist() == [200, 10] and outcome.prices.tolist() == [1, Fraction(3, 2)]


def test_a_reserve_stops_the_price_and_leaves_clicks_unsold():
    outcome = ads.price_setting(ads.Market([3, 1, 0.5], [20, 5, 9], [100], reserve=1))
    assert outcome.clicks.tolist() == [20, 5, 0] and outcome.reasons[2] == "below reserve"


@pytest.mark.parametrize(
    ("jobs", "speeds", "time"), [([], [], 0), ([1], [0], math.inf), ([1, 1, 1], [2], 1.5)]
)
def test_makespan_at_the_edges(jobs, speeds, time):
    assert ads.makespan(jobs, speeds) == time


def test_makespan_is_exact_for_exact_input_only():
    assert ads.makespan(np.array([1, 4]), ["3", Fraction(3)]) == Fraction(4, 3)
    assert type(ads.makespan([1.0], [3])) is float


def test_gsp_by_hand():
    # Acme pays 2 x 10 a day and has 10, so she leaves at noon. Birch then pays the reserve on top.
    outcome = ads.gsp(ads.Market([3, 2], [10, 100], [10, 4], reserve=1, exact=True))
    assert outcome.clicks.tolist() == [5, 2 + 5] and outcome.spend.tolist() == [10, 7]
    assert outcome.schedule.at(0.25) == [0, 1] and outcome.schedule.at(0.75) == [1, None]


@given(markets(budgets=st.just(math.inf)))
def test_vcg_charges_the_harm_done_to_the_others(market):
    def welfare(bids):
        return sum(x * y for x, y in zip(sorted(bids, reverse=True), sorted(market.slots, reverse=True)))

    outcome = ads.vcg(market)
    for i, bid in enumerate(market.bids):
        assert outcome.spend[i] == welfare(np.delete(market.bids, i)) - (
            welfare(market.bids) - bid * outcome.clicks[i]
        )


@given(markets(keywords=True) | markets())
def test_slates_give_the_planned_clicks(market):
    outcome, clicks = ads.price_setting(market), [0] * len(market.bids)
    pages = market.slots if isinstance(market, ads.KeywordMarket) else {None: market.slots}
    weights = dict.fromkeys(pages, 0)
    for weight, bidders, keyword in outcome.schedule.slates():
        weights[keyword] += weight
        shown = {
            bidder: slot for bidder, slot in zip(bidders, pages[keyword], strict=True) if bidder is not None
        }
        assert len(shown) == len(bidders) - bidders.count(None)
        for bidder, slot in shown.items():
            clicks[bidder] += weight * slot
    assert clicks == outcome.clicks.tolist() and set(weights.values()) == {1}
