"""Timing, memory, and the rows of the table."""

import sys
import timeit
import tracemalloc
from collections.abc import Callable
from typing import Any


def best(task: Callable[[], Any], repeat: int = 5) -> float:
    """The shortest of some runs, in seconds."""
    return min(timeit.repeat(task, number=1, repeat=repeat))


def peak_bytes(task: Callable[[], Any]) -> int:
    """The peak of what Python, NumPy and numba allocate."""
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report(case: str, value: float, unit: str, most: float | None = None, least: float | None = None) -> None:
    target = f"at most {most:,}" if most else f"at least {least:,}" if least else ""
    missed = (most and value > most) or (least and value < least)
    print(
        f"| {case} | {value:,.{int(value < 100)}f} {unit} | {target}{', MISSED' if missed else ''} |",
        flush=True,
    )


def agree(ours: float, theirs: float, tolerance: float) -> None:
    if abs(ours - theirs) > tolerance * abs(theirs):
        sys.exit(f"The contenders disagree: {ours} against {theirs}.")
