"""Claims about how the rates were estimated, and about the eFAST indices."""

from functools import cache, partial

import pandas as pd

from ...inference.stages import fit_stages
from ...sensitivity import VarianceIndices, efast
from ..ledger import Claim, Finding
from .claims_forecast import same_leaders
from .declaration import RATES, STAGES
from .indices import SENSITIVE, outcomes, printed_indices
from .scenarios import SWEEPS, last_stage
from .scores import LAST_TRAINING_DAY, observed

SET_UP = "our eFAST of the peak of I, over the ranges of the paper's sweeps"
_claim = partial(Claim, part="estimation")


def _refit_stays() -> Finding:
    """If the rates of stage 5 were the least-squares answer, a search would not leave them."""
    stage, day = last_stage(), STAGES[-1]
    data = observed().loc[day + 1 : LAST_TRAINING_DAY].rename(index=lambda d: d - day)
    free = dict.fromkeys(RATES, (1e-6, 1))
    # Stopping early can only favour the claim: the search has less time to move away.
    result = fit_stages(stage, data, free, [], starts=1, tolerance=1e-3, progress=False).model
    ratios = pd.Series({name: result.values[name] / stage.values[name] for name in RATES})
    moved = int((~ratios.between(0.5, 2)).sum())
    # The exact count is an accident of the search, and differs between computers.
    many = "most" if moved > len(RATES) / 2 else "some" if moved else "none"
    return Finding(not moved, f"a refit moves {many} of the rates more than twofold")


def _within_one() -> Finding:
    total = printed_indices()["first"].sum()
    return Finding(bool(total <= 1), f"the first-order indices sum to {total:.2f}")


@cache
def _indices() -> VarianceIndices:
    return efast(outcomes, SWEEPS, 641, curves=3, progress=False)


def _totals() -> pd.Series:
    return _indices().total.loc["peak I"]


def _above_half() -> Finding:
    ours, theirs = _totals() > SENSITIVE, printed_indices()["total"] > SENSITIVE
    return Finding(bool((ours == theirs).all()), ", ".join(ours.index[ours]) or "none")


CLAIMS = [
    _claim(
        "Least squares yields the printed rates",
        "NLS Method",
        "five sets of ten rates",
        _refit_stays,
        reason="The data cannot separate the rates, and the paper gives no starting values or "
        "bounds.",
        basis="a search of stage 5 that starts at the repaired rates should stay near them",
    ),
    _claim(
        "The eFAST indices",
        "Table 3, Fig. 6",
        "first order: 0.5521 for r1, 0.3133 for r3, and so on",
        _within_one,
        reason="They are separate shares of one variance. No output, ranges or sample size "
        "is given.",
        basis="for any one output they can sum to 1 at most",
    ),
    _claim(
        "The five rates with the largest total indices",
        "Table 3",
        "r1, r3, d, g, f1",
        lambda: same_leaders(_totals()),
        reason="They agree as a set, not in order.",
        basis=SET_UP,
    ),
    _claim(
        "The rates whose total index is above 0.5",
        "Table 3",
        "r1, r3, d, g, f1",
        _above_half,
        basis=SET_UP,
    ),
]
