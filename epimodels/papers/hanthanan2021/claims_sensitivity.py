"""Claims about the sensitivity study. Sobol' indices are read from the stored full study."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import pandas as pd

from ...sensitivity import RankCorrelations, prcc, sweep
from ...simulation.ensemble import ensemble
from ..ledger import Claim, Finding
from .deaths import LAST_DAY
from .declaration import INFLUENTIAL, RANGES, model
from .study import NAMED_DAYS, load_study

APRIL = 31  # the first of the month, as a day of the model
SEPTEMBER, OCTOBER, DECEMBER = (184, 213), (214, 244), (275, 305)
SWEEP_DAYS = [99, 199, 299, 409]  # those of Fig. 4
RANK_RUNS = 50_000  # a correlation is then good to 0.01
THRESHOLD = 0.15
_claim = partial(Claim, part="sensitivity")
_in_fives = partial(_claim, atol=2.5, digits=3, basis="the text rounds to the nearest 5")
_study = cache(load_study)
_deaths = cache(lambda: ensemble(model, "D", NAMED_DAYS, progress=False))


@cache
def _ranks() -> RankCorrelations:
    return prcc(_deaths(), RANGES, RANK_RUNS, progress=False)


def _monotone() -> Finding:
    monotone = sweep(_deaths(), RANGES, progress=False).monotone.loc[SWEEP_DAYS].to_numpy()
    return Finding(monotone.all(), f"{monotone.sum()} of {monotone.size} sweeps are monotone")


def _same_measure() -> Finding:
    plain, adjusted = (table.loc[199, "C_beta"] for table in (_ranks().spearman, _ranks().partial))
    return Finding(
        abs(plain - adjusted) <= 0.01,
        f"for C_beta on day 199, Spearman {plain:.1f} and PRCC {adjusted:.1f}",
    )


def _influential(first_day: int) -> Finding:
    largest = _ranks().spearman.loc[first_day:].abs().max()
    found = set(largest.index[largest >= THRESHOLD])
    odd = sorted(found ^ set(INFLUENTIAL))
    return Finding(not odd, f"differs in {', '.join(odd)}" if odd else "the same eight")


def _signs(sign: int, names: Iterable[str]) -> Finding:
    """Whether these are the influential inputs whose correlation has this sign, from April."""
    signed = sign * _ranks().spearman.loc[APRIL:]
    found = set(signed.columns[(signed.max() >= THRESHOLD) & (signed.min() > 0)])
    odd = sorted(found ^ set(names))
    return Finding(not odd, f"differs in {', '.join(odd)}" if odd else "the same four")


def _inward() -> Finding:
    largest = _ranks().spearman["eps_i"].abs().max()
    total = _study().total["eps_i"].max()
    return Finding(largest < THRESHOLD, f"its total index is at most {total:.3f}")


def _during(series: pd.Series, month: tuple[int, int]) -> pd.Series:
    return series.loc[month[0] : month[1]]


def _sigma() -> list[float]:
    share = 100 * _study().first["sigma"]
    return [share[APRIL], _during(share, OCTOBER).mean()]


def _dip() -> Finding:
    share = _study().first["C_beta"].loc[APRIL:]
    day = share.idxmin()
    return Finding(_near(day, OCTOBER), f"lowest on day {day}, at {share[day]:.2f}")


def _near(day: Any, month: tuple[int, int]) -> bool:
    """Whether a day is "around" a month: in it, or within a fortnight of it."""
    return month[0] - 14 <= day <= month[1] + 14


def _total_peaks() -> Finding:
    days = _study().total.loc[APRIL:, ["C_beta", "eta_A"]].idxmax()
    return Finding(
        all(_near(day, SEPTEMBER) for day in days), f"on days {' and '.join(map(str, days))}"
    )


def _outward_grows() -> Finding:
    share = _study().first["eps_o"]
    start, middle, end = share[[APRIL, 199, LAST_DAY]]
    return Finding(start < middle < end, f"{start:.2f}, {middle:.2f} and {end:.2f}")


def _pair(one: str, other: str) -> pd.Series:
    return 100 * _study().second[tuple(sorted((one, other), key=list(RANGES).index))]


def _september_peaks(*pairs: tuple[str, str]) -> Finding:
    """Whether each pair peaks around September, at half the height of C_beta with sigma or more."""
    curves, like = [_pair(*pair) for pair in pairs], _pair("C_beta", "sigma").max()
    return Finding(
        all(_near(curve.idxmax(), SEPTEMBER) and curve.max() >= like / 2 for curve in curves),
        " and ".join(f"{curve.max():.1f}% on day {curve.idxmax()}" for curve in curves),
    )


def _the_rest(first_day: int) -> Finding:
    share = _study().first.loc[first_day:].drop(columns=list(INFLUENTIAL)).sum(axis="columns")
    return Finding(share.max() < 0.05, f"at most {share.max():.0%}, on day {share.idxmax()}")


def _span(*names: str) -> Callable[[], Any]:
    """The lowest and highest that some first-order indices add up to, from April, in per cent."""
    return lambda: 100 * _study().first.loc[APRIL:, list(names)].sum(axis=1).agg(["min", "max"])


def _converged() -> Finding:
    record = _study().convergence[["first", "total"]]
    size = min(record.index.unique(0), key=lambda n: abs(n - 250_000))
    gap = (record.loc[size] - record.loc[_study().n]).abs().max(axis=None)
    return Finding(gap < 0.005, f"at {size:,}, within {gap:.4f} of their final values")


def _leaders() -> Finding:
    """The order of the four inputs that stand for interventions, by their mean total index."""
    levers = _study().total.loc[APRIL:, ["C_beta", "eps_o", "eta_A", "eta_H"]]
    order = list(levers.mean().sort_values(ascending=False).index)
    return Finding(set(order[:2]) == {"C_beta", "eps_o"}, ", then ".join(order))


CLAIMS = [
    _claim(
        "Inputs, and millions of runs",
        "Sections 4.3 and 5.2",
        "21; 44",
        lambda: [len(RANGES), _study().runs / 1e6],
        reason="The text lists 20 inputs, and the authors' code for the model varies the same 20. "
        "No result rests on the count.",
    ),
    _claim(
        "Deaths are monotone in each input, on four days",
        "Fig. 4",
        "all 80 sweeps",
        _monotone,
        reason="This holds about the values of Table 3, and not everywhere in the ranges.",
    ),
    _claim(
        "The PRCC is Spearman's correlation",
        "Section 4.1 and Eq. 19",
        "two names for one measure",
        _same_measure,
        reason="Eq. 19 is Spearman's: it does not allow for the other inputs. The next three "
        "rows use Eq. 19.",
    ),
    _claim(
        "The influential inputs, with a correlation of 0.15 or more",
        "Fig. 5 and Section 6.1",
        ", ".join(INFLUENTIAL),
        lambda: _influential(0),
        corrected=lambda: _influential(APRIL),
        correction="leave out March, when few have died",
        reason="Section 6.1 prints the threshold as 1.5, which no correlation can reach.",
    ),
    _claim(
        "Influential inputs that raise deaths",
        "Section 5.1",
        "sigma, eta_A, eta_H, C_beta",
        lambda: _signs(1, ["sigma", "eta_A", "eta_H", "C_beta"]),
    ),
    _claim(
        "Influential inputs that lower deaths",
        "Section 5.1",
        "eps_o, phi, gamma_I, gamma_H",
        lambda: _signs(-1, ["eps_o", "phi", "gamma_I", "gamma_H"]),
        corrected=lambda: _signs(-1, ["eps_o", "phi", "gamma_I", "gamma_A"]),
        correction="gamma_A for gamma_H, as in Section 6.1",
    ),
    _claim(
        "The inward efficiency of masks",
        "Section 6.2",
        "not influential",
        _inward,
        basis=f"its correlation stays under {THRESHOLD}",
        reason="Few susceptible people in the model wear a mask.",
    ),
    _claim(
        "First-order and total indices have settled",
        "Section 5.2",
        "by 250,000 base samples",
        _converged,
        basis="to two decimal places",
    ),
    _in_fives("First-order index of sigma in April and October, %", "Fig. 6", "35; 5", _sigma),
    _in_fives(
        "First-order index of C_beta, as a rule, %",
        "Fig. 6",
        "20",
        lambda: 100 * _study().first.loc[APRIL:, "C_beta"].median(),
        reason="We take the median from April on. It agrees only narrowly, since the dip is long.",
    ),
    _claim(
        "The first-order index of C_beta dips",
        "Fig. 6",
        "around October",
        _dip,
        basis="within a fortnight of that month",
    ),
    _claim(
        "The total indices of C_beta and eta_A peak",
        "Fig. 6",
        "around September",
        _total_peaks,
        basis="within a fortnight of that month",
    ),
    _claim(
        "The first-order index of eps_o",
        "Fig. 6",
        "grows with time",
        _outward_grows,
        basis="on days 31, 199 and 409",
    ),
    _claim(
        "C_beta with eps_o in December, %",
        "Fig. 7",
        "6",
        lambda: _during(_pair("C_beta", "eps_o"), DECEMBER).max(),
    ),
    _claim(
        "C_beta with sigma at its early peak, %",
        "Fig. 7",
        "4.5",
        lambda: _pair("C_beta", "sigma").max(),
        atol=0.5,
        digits=2,
        basis='the text says "around", and gives the row above in whole per cent',
        reason="A near miss. The peak does come early, in spring.",
    ),
    _claim(
        "A like peak around September",
        "Fig. 7",
        "eta_A with phi",
        lambda: _september_peaks(("eta_A", "phi")),
        corrected=lambda: _september_peaks(("C_beta", "eta_A"), ("C_beta", "phi")),
        correction="each of the two with C_beta, since the figure shows only pairs with C_beta",
        basis="within a fortnight of that month, and at least half as high as the row above",
        reason="A near miss. Both then peak in September, but lower than the text suggests.",
    ),
    _claim(
        "The other twelve inputs' first-order indices",
        "Section 6.1",
        "under 5% throughout",
        lambda: _the_rest(0),
        corrected=lambda: _the_rest(APRIL),
        correction="leave out March, when few have died",
    ),
    _in_fives(
        "First-order share of C_beta, eta_A and eta_H, lowest and highest, %",
        "Section 6.1",
        "30; 35",
        _span("C_beta", "eta_A", "eta_H"),
        reason="From April on. The range fits both springs, but not the dip between them.",
    ),
    _in_fives(
        "First-order share of distancing and outward efficiency, lowest and highest, %",
        "Abstract",
        "25; 45",
        _span("C_beta", "eps_o"),
        reason="A near miss. From April on the share starts and ends close to the two printed "
        "numbers, but it dips below them in late summer.",
    ),
    _in_fives(
        "Further share of distancing with masks and with testing, %",
        "Abstract",
        "10",
        lambda: (_pair("C_beta", "eps_o") + _pair("C_beta", "eta_A")).max(),
        reason="We add the indices of C_beta with eps_o and with eta_A, and take the peak.",
    ),
    _claim(
        "The leading interventions",
        "Abstract and Section 6.2",
        "distancing and the outward efficiency of masks",
        _leaders,
        basis="mean total index from April on",
        reason="The order depends on the ranges.",
    ),
]
