"""The handicap: no lie pays, whatever ties there are."""

import json
import math
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markets import assert_sound, changed, markets, random_market

import adslot_sched as ads
from adslot_sched.paper.handicap import handicapped

H = Fraction(1, 1000)
TIE = "name,bid,budget\nAcme,1,100\nBirch,1,100\n"


def tied_market(seed, keywords=False):
    options = [{}, {"reserve": 1}, {"ctrs": [1, 2, 1, 0.5]}, {"ctrs": [2, 1, 2, 1], "reserve": 2}][seed % 4]
    return random_market(seed, [1, 2], keywords=keywords, **options)


def can_gain(market, handicap):
    """Whether any bidder gains on a grid of bids, at and between the scaled ties, and of budgets."""
    honest = ads.price_setting(market, handicap=handicap)
    for i, (bid, budget) in enumerate(zip(market.bids, market.budgets)):
        bids = [bid * x for x in (Fraction(1, 2), 1 - H / 4, 1 + H / 8, 1 + H / 4, 1 + H / 2, 1 + H, 2)]
        for lie, money in product(bids, {budget, budget / 2, 2 * budget, honest.spend[i] + 1}):
            outcome = ads.price_setting(market.declare(i, bid=lie, budget=money), handicap=handicap)
            if (
                outcome.clicks[i] > honest.clicks[i]
                and outcome.prices[i] <= bid
                and outcome.spend[i] <= budget
            ):
                return True
    return False


@pytest.mark.parametrize(("keywords", "count"), [(False, 60), (True, 8)])
def test_an_exact_search_finds_gains_only_without_it(keywords, count):
    tied = [tied_market(seed, keywords) for seed in range(count)]
    assert not any(can_gain(market, H) for market in tied)
    assert sum(can_gain(market, 0) for market in tied) >= count // 8


@pytest.mark.parametrize("exact", [False, True])
def test_the_audit_finds_nothing(exact):
    for seed in range(10):
        market = changed(tied_market(seed, keywords=seed == 9), exact=exact)
        assert ads.audit(market, partial(ads.price_setting, handicap=1e-6), progress=False) == []


def test_the_audit_finds_the_tie_that_a_bad_handicap_makes():
    market = ads.Market([0.87, 0.91], [9, 9], [10], ctrs=[0.023, 0.022], exact=True)
    (lie,) = ads.audit(market, partial(ads.price_setting, handicap=H), progress=False)
    assert lie.bidder == 1


@given(markets(extras=True), st.sampled_from([H, Fraction(1, 2)]))
def test_the_fast_rule_equals_the_plain_one(market, handicap):
    scores = [bid * ctr if ctr else 0 for bid, ctr in zip(market.bids, market.ctrs)]
    clicks, prices = handicapped(scores, list(market.budgets), list(market.slots), handicap, market.reserve)
    outcome = ads.price_setting(market, handicap=handicap)
    assert outcome.clicks.tolist() == [x * ctr for x, ctr in zip(clicks, market.ctrs)]
    assert (outcome.prices * market.ctrs).tolist() == prices


@given(markets(extras=True) | markets(extras=True, keywords=True))
def test_floats_follow_fractions_and_both_come_back_from_a_plan(tmp_path, market):
    exact, floats = (ads.price_setting(changed(market, exact=x), handicap=1e-6) for x in (True, False))
    assert floats.clicks == pytest.approx(exact.clicks.astype(float), abs=1e-8)
    for outcome in (exact, floats):
        assert_sound(outcome)
        ads.save_plan(outcome, tmp_path / "plan.json")
        again = ads.load_plan(tmp_path / "plan.json")
        assert again.handicap == outcome.handicap and ads.verify(again) == ads.verify(outcome) == []


def test_a_block_stays_one_block():
    market = ads.demo_market()
    plain, mended = ads.price_setting(market).blocks, ads.price_setting(market, handicap=1e-6).blocks
    assert [x.bidders for x in mended] == [x.bidders for x in plain]
    assert [x.price for x in mended] == pytest.approx([x.price for x in plain], rel=1e-6)


def test_a_million_equal_bids_are_kept_apart():
    size = 10**6
    outcome = ads.price_setting(ads.Market(np.ones(size), np.ones(size), [size / 2]), handicap=1e-6)
    last = np.flatnonzero(outcome.clicks)[-1]
    assert abs(last - size / 2) <= 1 and (outcome.prices[:last] < 1).all() and ads.verify(outcome) == []


def test_the_version_2_plan_opens():
    outcome = ads.load_plan(Path(__file__).parent / "plans/version_2_handicap.json")
    assert (outcome.handicap, outcome.market.reserve, outcome.prices[1]) == (H, Fraction(1, 2), 1)
    assert outcome.prices[0] == (1 + 2 * H / 3) / (1 + H) and ads.verify(outcome) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [({"tick": 0.1}, "together"), ({"handicap": -1}, "negative"), ({"handicap": math.inf}, "infinite")],
)
def test_bad_settings(options, message):
    with pytest.raises(ads.InputError, match=message):
        ads.price_setting(ads.demo_market(), **{"handicap": 1e-6} | options)


def test_the_commands(adslot, write, tmp_path):
    market = [write(TIE), "--slots", "120"]
    assert "--handicap 1e-6" in adslot("run", *market).stderr
    result = adslot("run", *market, "--handicap", "1e-6", "--json", "--out", "out")
    assert (json.loads(result.stdout)["version"], json.loads(result.stdout)["handicap"]) == (2, 1e-6)
    assert "tie" not in result.stderr and "handicap of 1e-06" in (tmp_path / "out/report.html").read_text(
        "utf-8"
    )
    assert json.loads(adslot("run", *market, "--handicap", "0", "--json").stdout)["version"] == 1
    adslot("audit", *market, "--exact", "--handicap", "1e-6")
    assert json.loads(adslot("compare", *market, "--handicap", "1e-6", "--json").stdout)[0]["best_gain"] == 0
    assert (
        "Leave out --handicap"
        in adslot("run", *market, "--handicap", "1", "--mechanism", "gsp", status=2).stderr
    )
    assert (
        "Leave out --tick" in adslot("simulate", *market, "--handicap", "1", "--tick", "1", status=2).stderr
    )
    assert "--exact" in adslot("run", *market, "--handicap", "1e-20", status=2).stderr


@pytest.mark.parametrize(
    ("bid", "options", "fault"),
    [
        ("1.01", ["0.5"], "puts Acme ahead of Birch"),
        ("1.00000001", ["1e-6"], "puts Acme ahead of Birch"),
        ("4/3", ["1", "--exact"], "leaves Acme tied with Birch"),
        ("1", ["1e-14"], "leaves Acme tied with Birch"),
    ],
)
def test_a_handicap_that_does_not_suit_is_noted_with_one_that_does(adslot, write, bid, options, fault):
    market = [write(TIE.replace("Birch,1,", f"Birch,{bid},")), "--slots", "120", "--handicap"]
    note = adslot("run", *market, *options).stderr
    assert (
        fault in note
        and adslot("run", *market, note.split("handicap of ")[1].split()[0]).stderr.count("Note:") == 1
    )


def test_the_public_market(adslot, public_data):
    market = [public_data / "advertisers.csv", "--slots", public_data / "slots.csv", "--exact"]
    adslot("audit", *market, "--handicap", "1e-6", "--bidder", "adv96", "--bidder", "adv03")
