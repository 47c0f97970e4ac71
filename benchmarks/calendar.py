"""A year of bidders with their own dates, against the keyword benchmark."""

import io
import sys
from datetime import date, timedelta

import numpy as np

import adslot_sched as ads

from .measuring import best, report
from .workloads import keyword_market, typical


def _account(kind: str) -> tuple[str, np.ndarray]:
    """1,000 bidders whose start and end are two random days of 2027; and one day's slots."""
    (bids, budgets, slots), rng = typical(1000, 3), np.random.default_rng(6)
    rows = ["name,bid,budget,budget type,start,end"]
    for number, days in enumerate(np.sort(rng.integers(0, 365, (1000, 2))).tolist()):
        budget = budgets[number] / (days[1] - days[0] + 1 if kind == "daily" else 1)
        start, end = (date(2027, 1, 1) + timedelta(day) for day in days)
        rows.append(f"sponsor {number},{bids[number]},{budget:.4f},{kind},{start},{end}")
    return "\n".join(rows), slots / 365


def calendar() -> None:
    arguments = keyword_market(10_000)
    unit = best(lambda: ads.price_setting(ads.KeywordMarket(*arguments)), 3)
    for kind in ("", "daily"):
        text, slots = _account(kind)

        def year(text: str = text, slots: np.ndarray = slots) -> ads.Outcome:
            days = {"from_date": "2027-01-01", "to_date": "2027-12-31", "timezone": "Europe/Berlin"}
            return ads.price_setting(ads.read_market(io.StringIO(text), slots, **days))

        if violations := ads.verify(year()):
            sys.exit(str(violations[0]))
        label = f"a year for 1,000 bidders with {kind or 'plain'} budgets, from the file"
        report(label, best(year, 3) / unit, "times the keyword benchmark", 5)
