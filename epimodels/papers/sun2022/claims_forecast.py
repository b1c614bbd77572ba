"""Claims about the validation, the long forecast, the sweeps and the strategies."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from ...symbolic import elasticities
from ..ledger import Claim, Finding
from .claims_model import REPAIRED
from .declaration import STAGES, model, printed_model
from .indices import SENSITIVE, printed_indices
from .scenarios import INFECTED, STRATEGIES, controlled_model, long_run, sweep_changes
from .scores import accuracy

SOLVER = "daily Euler steps and an accurate solver differ by this much"
_GROUPS = ["A", "A_D", "I"]
_claim = partial(Claim, part="forecast")
_run, _changes = cache(long_run), cache(sweep_changes)


def _from_runs(
    claim: str, where: str, printed: str, read: Callable[[pd.DataFrame], Any], **more: Any
) -> Claim:
    """A claim that is read from the long run: as printed, and then repaired."""
    return _claim(
        claim,
        where,
        printed,
        lambda: read(_run(printed_model)),
        corrected=lambda: read(_run(model)),
        correction=REPAIRED,
        **more,
    )


def same_leaders(sizes: pd.Series) -> Finding:
    """Whether the rates with the largest `sizes` are those that the paper calls sensitive."""
    total = printed_indices()["total"]
    sensitive = set(total.index[total > SENSITIVE])
    leaders = set(sizes.nlargest(len(sensitive)).index)
    return Finding(leaders == sensitive, ", ".join(name for name in total.index if name in leaders))


def _directions() -> Finding:
    signs = {"r1": 1, "r3": 1, "g": -1, "f1": -1}
    moves = _changes()[INFECTED]
    holds = all(np.sign(moves[name]) == sign for name, sign in signs.items())
    return Finding(holds, ", ".join(f"{name} {moves[name]:+.1f}" for name in signs) + " points")


def _r1_beats_r3() -> Finding:
    moves, push = _changes()[INFECTED], elasticities(model, STAGES[-1])
    return Finding(
        bool(moves["r1"] > moves["r3"]),
        f"the peak moves {moves['r1']:.1f} points against {moves['r3']:.1f}; "
        f"elasticities of R₀ {push['r1']:.2f} against {push['r3']:.2f}",
    )


def _rises_with_g() -> Finding:
    moves = _changes().loc["g", [*_GROUPS, "D"]]
    shown = ", ".join(f"{name} {move:+.1f}" for name, move in moves.items())
    return Finding(bool((moves > 0).all()), f"{shown} points")


def _strategies_help() -> Finding:
    base = _run(model)
    runs = [long_run(controlled_model.with_values(plan)) for plan in STRATEGIES.values()]
    holds = all((run[["I", "D"]].max() < base[["I", "D"]].max()).all() for run in runs)
    dead = [100 * run["D"].iloc[-1] for run in (base, *runs)]
    return Finding(
        holds, f"deaths go from {dead[0]:.1f}% to {min(dead[1:]):.1f}–{max(dead[1:]):.1f}%"
    )


CLAIMS = [
    _from_runs(
        "Accuracy of I, R and D over 40 days, %",
        "Eq. 7, Fig. 3",
        "98.33; 98.2; 98.96",
        accuracy,
        atol=0.5,
        basis="rounding the first cases to a whole number moves the scores this much",
    ),
    _from_runs(
        "Peaks of A, A_D and I, %",
        "Fig. 4",
        "1.53; 10.32; 17.92",
        lambda run: 100 * run[_GROUPS].max(),
        atol=0.05,
        basis=SOLVER,
    ),
    _from_runs(
        "Days of the peaks of A, A_D, I and their sum",
        "Figs. 4 and 5",
        "518; 570; 679; 624",
        lambda run: run[[*_GROUPS, INFECTED]].idxmax(),
        atol=6,
        basis="one first case more or fewer moves the peaks this far",
        reason="A near miss. The paper says “around” for the last two, and the peaks are flat.",
    ),
    _from_runs(
        "S on day 1,560, R on day 1,533 and D on day 1,619, %",
        "Fig. 4",
        "4.45; 91.87; 3.16",
        lambda run: [100 * run["S"][1560], 100 * run["R"][1533], 100 * run["D"][1619]],
        atol=0.05,
        basis=SOLVER,
    ),
    _claim(
        "Days on which A, A_D and I drop to 0%",
        "Fig. 4",
        "1,367; 1,440; 1,852",
        reason="They decay exponentially and never reach zero. No threshold is given.",
    ),
    _from_runs(
        "The highest “attack rate”",
        "Eq. 6, Fig. 5",
        "0.281",
        lambda run: run[INFECTED].max(),
        atol=0.001,
        basis="half the last printed digit, plus the effect of the solver",
        reason="It is the share infected at one time.",
    ),
    _claim(
        "Directions of the sweeps",
        "Fig. 7",
        "the peak rises with r1 and r3, and falls with g and f1",
        _directions,
        basis="the repaired model, with each sweep from day 250",
    ),
    _claim(
        "The rates whose sweeps matter most",
        "Fig. 7, supplement",
        "r1, r3, d, g, f1",
        lambda: same_leaders(_changes()[INFECTED].abs()),
        basis="the five largest changes in the peak share infected",
    ),
    _claim(
        "r₁ has more effect than r₃",
        "Verified Results",
        "the sweeps confirm it",
        _r1_beats_r3,
        reason="r₃ moves the peak further, though the paper's range for it is much narrower.",
    ),
    _claim(
        "The three strategies help",
        "Conclusion",
        "isolate; monitor the diagnosed; treat the ill",
        _strategies_help,
        basis="halving or doubling each rate must lower both the peak of I and the deaths",
    ),
    _claim(
        "The effect of faster recovery, g",
        "Conclusion, strategy 2",
        "A, A_D, I and D rise with g",
        _rises_with_g,
        reason="They fall. It reads as a slip of the pen, since the strategy is to raise g.",
    ),
]
