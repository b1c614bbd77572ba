"""The functions that a kernel calls, written so that a loop over runs can use vector registers."""

import math
from typing import Any

import numpy as np
from numba import njit

# Fused multiply-adds are allowed, but no reordering and no assuming that numbers are finite.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "nogil": True}
inlined = njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)

# Adding this rounds to a whole number k, and leaves the exponent of 2**k in the lowest bits.
_ROUNDER = 1.5 * 2.0**52 + 1023
_LN2 = math.log(2)


@inlined
def exp(x: float) -> float:
    """The exponential to nine digits, with no branch. The C library's takes one run at a time."""
    x = -709.0 if x < -709.0 else x
    x = 709.8 if x > 709.8 else x
    rounded = x * (1 / _LN2) + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LN2
    square = r * r
    high = (1 / 24 + r * (1 / 120)) + square * (1 / 720 + r * (1 / 5040) + square * (1 / 40320))
    series = 1 + r + square * ((1 / 2 + r * (1 / 6)) + square * high)
    return series * np.int64(np.float64(rounded).view(np.int64) << 52).view(np.float64)


@inlined
def least(a: float, b: float) -> float:
    """The smaller number, or NaN if either is."""
    return a if (a < b) | (a != a) else b


@inlined
def most(a: float, b: float) -> float:
    """The larger number, or NaN if either is."""
    return a if (a > b) | (a != a) else b


@inlined
def lower(a: float, b: float) -> float:
    """The smaller number, in one instruction, where NaN is caught elsewhere."""
    return a if a < b else b


@inlined
def during(since: float, begin: float, end: float, value: float) -> float:
    """`value` in a step that starts within a stage, and 0 in any other."""
    return value if (begin <= since) & (since < end) else 0.0


@inlined
def on(t: float, day: float, value: float) -> float:
    """`value` on one day, and 0 at any other time."""
    return value if t == day else 0.0


@inlined
def compare(
    records: np.ndarray,
    days: int,
    watches: int,
    size: int,
    lanes: int,
    limits: np.ndarray,
    worst: np.ndarray,
    peak: np.ndarray,
) -> None:
    """Raise `worst` to each run's largest gap between its two solutions, as a share of the limit.

    An output's gap is relative to its value that day, and a compartment's to its peak. The finer
    outputs are then improved by Richardson's rule: halving the step cuts the error 16 times.
    """
    for day in range(days):
        coarse, fine = records[0, day * lanes :], records[1, day * lanes :]
        for lane in range(lanes):
            gap = fine[lane] - coarse[lane]
            worst[lane] = most(worst[lane], abs(gap) / (limits[0] * abs(fine[lane]) + 1e-290))
            fine[lane] += gap * (1 / 15)
    for state in range(size):
        peak[:] = 0.0
        for watch in range(watches):
            fine = records[1, (days + watch * size + state) * lanes :]
            for lane in range(lanes):
                peak[lane] = most(peak[lane], abs(fine[lane]))
        for watch in range(watches):
            first = (days + watch * size + state) * lanes
            coarse, fine = records[0, first:], records[1, first:]
            for lane in range(lanes):
                gap = abs(fine[lane] - coarse[lane])
                worst[lane] = most(worst[lane], gap / (limits[1] * peak[lane] + 1e-290))
