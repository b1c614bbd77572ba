"""The claims about Japan's first 96 days: R0, the fit, the stages and Table 2."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd
import sympy as sp

from ...model import Model
from ...simulation.adaptive import simulate
from ...symbolic import r0, r0_value
from ..ledger import Claim, Finding
from .declaration import CEILINGS, LAST_DAY, RATES, STAGES, model, printed_model, printed_stages
from .estimation import observed, refit, stage_errors

claim = partial(Claim, part="japan")
IMPORT_RULE = "imported cases enter I, not E (our inference)"


def joined(numbers: Iterable[float], form: str) -> str:
    """Numbers in one format, as the ledger lists them."""
    return "; ".join(format(number, form) for number in numbers)


def _formula() -> Finding:
    printed = model.expression("beta1/mu + beta2/(gamma + delta)")
    same = sp.simplify(r0(model) - printed) == 0
    return Finding(same, "the same formula" if same else str(r0(model)))


def _close_fit(fitted: Model) -> Finding:
    errors = (simulate(fitted, LAST_DAY)["D"] - observed()["D"]).dropna()
    rmse = np.sqrt((errors**2).mean())
    return Finding(rmse <= max(CEILINGS), f"RMSE {rmse:.0f} cases")


def _two_digits(number: float) -> float:
    return float(f"{number:.2g}")


def _under_ceilings(errors: pd.Series, name: str) -> Finding:
    return Finding(
        bool((errors.to_numpy() <= CEILINGS).all()),
        f"{name} {joined(errors.map(_two_digits), ',.0f')}",
    )


def _printed_dates() -> Finding:
    """The search can stop on a date only if the best fit up to it meets the ceiling."""
    least = refit(narrow=False).table["MSE"]
    missed = (least.to_numpy() > CEILINGS).sum()
    evidence = f"on those dates the best fit misses its ceiling in {missed} of 5 stages"
    return Finding(missed == 0, f"{evidence}; the first has an MSE of {least[1]:.0f}")


def _inside(name: str, values: Iterable[float]) -> pd.Series:
    table = printed_stages()
    found = pd.Series(list(values), table.index)
    return found.between(table[f"{name}_low"], table[f"{name}_high"])


def _refitted_rates() -> Finding:
    stages = refit(narrow=False)
    inside = all(_inside(name, stages.table[name]).all() for name in RATES)
    bounded = sum(bool(fit.at_bounds) for fit in stages.fits)
    place = "inside" if inside else "outside"
    return Finding(inside, f"{place} the intervals; on a bound in {bounded} of 5 stages")


def _refitted_r0() -> Finding:
    """Bounds of 0 and 1 decide the verdict, since the narrow ones are taken from the answer."""
    wide, narrow = ([r0_value(fit.model) for fit in refit(narrow=n).fits] for n in (False, True))
    shown = f"{joined(wide, '.1f')} (with narrow bounds: {joined(narrow, '.1f')})"
    return Finding(bool(_inside("R0", wide).all()), shown)


def _holds_last_r0(low: float, high: float) -> Finding:
    value = r0_value(model, STAGES[-1])
    holds = low <= value <= high
    return Finding(holds, f"{value:.3f} is {'inside' if holds else 'outside'} {low} to {high}")


CLAIMS = [
    claim("The formula for R₀", "Eq. 2", "β₁/μ + β₂/(γ + δ)", _formula),
    claim(
        "R₀ in the five stages, from their rates",
        "Table 2",
        joined(printed_stages()["R0"], ".4f"),
        lambda: [r0_value(model, day) for day in STAGES],
        atol=0.0005,
        digits=5,
        basis="the rates are rounded to four decimals",
    ),
    claim(
        "The model follows the reported cases",
        "Fig. 2, Sec. 2.2",
        "a close fit",
        lambda: _close_fit(printed_model),
        corrected=lambda: _close_fit(model),
        correction=IMPORT_RULE,
        basis="the RMSE is within the largest ceiling, 100",
    ),
    claim(
        "Each stage's mean squared error is under its ceiling",
        "Eq. 9, Table 2",
        f"at most {joined(CEILINGS, 'd')}",
        lambda: _under_ceilings(stage_errors(), "MSE"),
        corrected=lambda: _under_ceilings(np.sqrt(stage_errors()), "RMSE"),
        correction="read the ceilings as limits on the RMSE (our inference)",
        reason="Imported cases enter I. On that reading the search would not stop on 4 March.",
    ),
    claim(
        "The search gives five stages",
        "Sec. 3.1",
        "ending on 4, 16 and 27 March, and 5 and 11 April",
        _printed_dates,
        basis="with all four rates free, each printed stage can meet its ceiling",
        reason="Our counts may differ from the authors', and that would move the dates.",
    ),
    claim(
        "Least squares gives the printed rates",
        "Eq. 6, Table 2",
        "four rates in each of five stages",
        _refitted_rates,
        basis="each refitted rate lies in its printed interval",
        reason="One series cannot separate four rates.",
    ),
    claim(
        "Least squares gives the printed R₀",
        "Eq. 6, Table 2",
        joined(printed_stages()["R0"], ".4f"),
        _refitted_r0,
        basis="with rates from 0 to 1, each refitted R₀ lies in its printed interval",
        reason="The counts fix the growth rate; R₀ then depends on the bounds. "
        "The narrow ones come from Table 2 itself, so they are no correction.",
    ),
    claim(
        "The 95% intervals",
        "Table 2",
        "one for each rate and each R₀",
        reason="The paper does not say how they were made, or within what bounds.",
    ),
    claim(
        "The interval of R₀ in stage 5",
        "Sec. 3.1",
        "2.0248, within 1.6758 to 1.9735",
        lambda: _holds_last_r0(1.6758, 1.9735),
        corrected=lambda: _holds_last_r0(*printed_stages().loc[5, ["R0_low", "R0_high"]]),
        correction="take Table 2's interval; the text repeats that of stage 3",
    ),
]
