"""What a market accepts and refuses, and how results show themselves."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import sympy
from markets import figure_2

import adslot_sched as ads


def test_exact_mode_takes_every_kind_of_number():
    tenths = [0.1, np.float32(0.1), "1/10", " 0.1", Decimal("0.10"), sympy.Rational(1, 10), Fraction(1, 10)]
    market = ads.Market(
        tenths, pd.Series([1] * 6 + [sympy.oo], index=range(7, 0, -1)), np.array([3]), exact=True
    )
    assert set(market.bids) == {Fraction(1, 10)} and market.budgets.tolist() == [1] * 6 + [math.inf]


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bids": [1, math.nan]}, "bid of 'B' is nan"),
        ({"bids": [1, "1/0"]}, "bid of 'B'"),
        ({"bids": [1, "1e999999999"]}, "bid of 'B'"),
        ({"budgets": [-1, 1]}, "budget of 'A' is -1"),
        ({"budgets": pd.Series([1, None], dtype="Int64")}, "budget of 'B'"),
        ({"bids": [1, math.inf], "budgets": [1, math.inf]}, "'B' are both unlimited"),
        ({"ctrs": [1, math.inf]}, "ctr of 'B' is infinite"),
        ({"bids": pd.Series([1, 2]), "budgets": pd.Series([1, 2], [1, 0])}, "different orders"),
        ({"ctrs": [1]}, "lengths differ"),
        ({"slots": [1, math.inf]}, "slot 2 is infinite"),
        ({"slots": 5}, "slots must be a list"),
        ({"slots": {"a": [1]}}, "slots must be a list"),
        ({"bids": [[1], [1, 2]]}, "bid of 'A'"),
        ({"names": ["A", "A"]}, "'A' more than once"),
        ({"reserve": -1}, "reserve is -1"),
    ],
)
def test_bad_values_are_named(changes, message, exact):
    arguments = {"bids": [1, 2], "budgets": [3, 4], "slots": [5], "names": ["A", "B"], "exact": exact}
    with pytest.raises(ads.InputError, match=message):
        ads.Market(**arguments | changes)


def test_a_market_is_cut_off_from_its_inputs_and_stays_frozen():
    bids = np.array([1.0, 2.0])
    market = ads.Market(bids, [1, 1], [5])
    bids[0] = 9
    for twin in (market, pickle.loads(pickle.dumps(market, protocol=4))):
        assert twin.bids[0] == 1
        with pytest.raises(ValueError, match="read-only"):
            twin.bids[0] = 9


def test_reasons():
    market = ads.Market([3, 1, 1, 0.5, 0, 2], [50, 99, 99, 9, 9, 0], [100])
    expected = ("budget spent", "threshold", "outbid (lost a tie)", "outbid", "zero bid", "zero budget")
    assert tuple(ads.price_setting(market).to_frame()["reason"]) == expected


def test_slots_keep_their_input_order():
    outcome = ads.price_setting(ads.Market([2, 1], [math.inf] * 2, [10, 0, 30]))
    assert outcome.schedule.at(0.5) == [1, None, 0]


def test_displays_stay_short_and_keep_names_as_text():
    names = [f"<i>[red]{i}\x1b[0m" for i in range(500)]
    outcome = ads.price_setting(ads.Market([1] * 500, [1] * 500, [900], names=names))
    for shown in (outcome, outcome.market, outcome.schedule):
        assert len(repr(shown).splitlines()) < 30 and "<i>[red]0" in repr(shown) and "\x1b" not in repr(shown)
        assert "<i>" not in shown._repr_html_()


@pytest.mark.parametrize(
    "market",
    [
        figure_2(names=[r"$\bad{$", "_hidden", "<b>", "x" * 300], exact=True, reserve=0.6, ctrs=[1, 2, 1, 1]),
        ads.Market([math.inf, 0], [5, math.inf], [3]),
        ads.Market([1], [1], []),
    ],
)
def test_plots_draw_on_the_axes_that_they_are_given(market):
    outcome, (figure, axes) = ads.price_setting(market), plt.subplots(5)
    drawn = [
        ads.plot_schedule(outcome, ax=axes[0]),
        ads.plot_prices(outcome, ax=axes[1]),
        ads.plot_trace(ads.price_trace(market), ax=axes[2]),
        ads.plot_response(market, 0, "bid", ax=axes[3]),
        ads.plot_response(market, 0, "budget", ax=axes[4]),
    ]
    figure.canvas.draw()
    plt.close(figure)
    assert drawn == list(axes) and len(axes[0].collections[0].get_paths()) == len(outcome.schedule)
