"""The claims about R_t and the long simulations: Sections 3, 4.3 and 4.4."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
import pandas as pd
import sympy as sp

from ... import symbolic
from ..ledger import Claim, Finding
from .claims_forecasts import NOISE, NOISE_BASIS, made
from .declaration import MEAN_RT, START, VACCINATION_DAY, model, sevis
from .long_run import equation_31, milestones, readings, reproduction_numbers, run
from .regions import ND, NY, REGIONS, US, data

claim = partial(Claim, part="long-run")

SAME = 0.05  # two curves within this share of each other look alike in a figure


@cache
def _run(vaccine: bool, reading: str = "as stated") -> pd.DataFrame:
    return run(sevis if vaccine else model, beta=readings()[reading])


def _date(day: pd.Timestamp) -> str:
    return f"{day.day} {day:%B %Y}"


def _matrix() -> Finding:
    found = sp.Matrix(symbolic.next_generation(sevis).K)
    ratio = sevis.expression("beta/gamma")
    evidence = str(found.tolist()).replace("beta", "β").replace("gamma", "γ")
    return Finding(found == sp.Matrix([[ratio, ratio], [0, 0]]), evidence)


def _eigenvalue() -> Finding:
    true = symbolic.r0_value(model)
    printed = equation_31(model.constants["beta"] / model.constants["gamma"])
    evidence = f"at the mean US rates the eigenvalue is {true:.2f}, and Eq. 31 gives {printed:.2f}"
    return Finding(bool(np.isclose(true, printed)), evidence)


def _threshold(corrected: bool) -> Finding:
    ratios = np.array([0.25, 0.75, 0.95, 1.05, 2])
    runs = [run(model, gamma=0.1, beta=0.1 * ratio)["I"] for ratio in ratios]
    grows = np.array([active.iloc[200] > active.iloc[100] for active in runs])
    wrong = ratios[grows != ((ratios if corrected else equation_31(ratios)) > 1)]
    listed = " and ".join(map(str, wrong))
    evidence = f"wrong at β/γ = {listed}" if len(wrong) else "right at all five ratios tried"
    return Finding(not len(wrong), evidence)


def _equilibrium(day: int) -> Finding:
    empty = sevis.with_values(S=sevis.constants["N"], E=0, I=0, V=0)
    change = run(empty, v=sevis.parameters_on(day)["v"])["S"].diff().iloc[1]
    return Finding(change == 0, f"S changes by {change:,.0f} in a day")


def _mean_rt(regions: list[str]) -> list[float]:
    return [reproduction_numbers(made(region).table)["Eq. 31"].mean() for region in regions]


def _always_above_one() -> Finding:
    least = pd.DataFrame({r: reproduction_numbers(made(r).table).min() for r in REGIONS})
    region = least.loc["beta/gamma"].idxmin()
    true, printed = least[region]
    return Finding(true > 1, f"{region} falls to {true:.2f} ({printed:.2f} by Eq. 31)")


def _rarely_below_one() -> Finding:
    below = {r: (reproduction_numbers(made(r).history.table) < 1).mean() for r in REGIONS}
    true, printed = ("; ".join(f"{s.iloc[k]:.0%}" for s in below.values()) for k in range(2))
    holds = all(shares["beta/gamma"] < 0.1 for shares in below.values())
    return Finding(holds, f"{true} of days ({printed} by Eq. 31)")


def _first_counts(day: str) -> list[float]:
    row = data(US)[0].loc[day]
    return [row["infected"], row["recovered"] + row["deaths"]]


def _initial() -> list[float]:
    start = model.values
    exposed = round(start["I"] / 2.399)
    return [exposed, start["N"] - exposed - start["I"] - start["R"]]


def _seir_dates(reading: str) -> Finding:
    peak, _, end = milestones(_run(False, reading))
    early_july = pd.Timestamp("2020-07-01") <= peak <= pd.Timestamp("2020-07-10")
    holds = early_july and end.year == 2021 and end.month in (6, 7, 8, 9)
    return Finding(holds, f"peak on {_date(peak)}, end on {_date(end)}")


def _alike_before_vaccination() -> Finding:
    seir, other = (_run(vaccine)["I"].iloc[: VACCINATION_DAY + 1] for vaccine in (False, True))
    evidence = (
        f"I on 1 January 2021: {seir.iloc[-1] / 1e6:.2f} and {other.iloc[-1] / 1e6:.2f} million"
    )
    return Finding((other / seir - 1).abs().max() < SAME, evidence)


def _sevis_dates(reading: str) -> Finding:
    seir, end = (milestones(_run(vaccine, reading)).end for vaccine in (False, True))
    holds = end > seir and end.year == 2021 and end.month in (9, 10, 11)
    return Finding(holds, f"SEVIS ends on {_date(end)}, SEIR on {_date(seir)}")


def _both_readings(test: Callable[[str], Finding]) -> Finding:
    """The stated rates decide. The other reading is shown beside them."""
    stated, march = (test(reading) for reading in readings())
    return Finding(stated.holds, f"{stated.evidence} (with March's β: {march.evidence})")


def _immunity_shortens() -> Finding:
    ends = [milestones(run(sevis, w=w)).end for w in (0, 0.5, 1)]
    return Finding(ends[0] > ends[1] > ends[2], f"w = 0, 0.5, 1: {', '.join(map(_date, ends))}")


_END = "the end is the first day after the peak with I below 1% of the peak"

CLAIMS = [
    claim("The next-generation matrix", "Section 3.3", "[[β/γ, β/γ], [0, 0]]", _matrix),
    claim(
        "Its dominant eigenvalue, with x = β/γ",
        "Eq. 31",
        "(x + √(x(x + 4)))/2",
        _eigenvalue,
        reason="The matrix is triangular, so its eigenvalues are β/γ and 0.",
    ),
    claim(
        "Infection dies out if Rₜ < 1, and spreads if Rₜ > 1",
        "Section 3.3",
        "a threshold at 1",
        partial(_threshold, False),
        corrected=partial(_threshold, True),
        correction="Rₜ is β/γ",
        reason="Eq. 31 reaches 1 when β/γ is only a half.",
    ),
    claim(
        "The disease-free equilibrium of SEVIS",
        "Section 3.3",
        "everyone in S",
        partial(_equilibrium, VACCINATION_DAY),
        corrected=partial(_equilibrium, 0),
        correction="nobody is being vaccinated",
    ),
    claim(
        "Mean Rₜ of the forecast: US; ND",
        "Section 4.3",
        f"{MEAN_RT[US]}; {MEAN_RT[ND]}",
        partial(_mean_rt, [US, ND]),
        rtol=NOISE["Rt"],
        basis=NOISE_BASIS,
        digits=3,
        reason="Only with Eq. 31, which is too high.",
    ),
    claim(
        "Mean Rₜ of the forecast: NY",
        "Section 4.3",
        str(MEAN_RT[NY]),
        partial(_mean_rt, [NY]),
        rtol=NOISE["Rt"],
        basis=NOISE_BASIS,
        digits=3,
        reason="Both are above 20 because few recoveries were reported. So small a γ depends on "
        "the source.",
    ),
    claim(
        "Rₜ is above 1 on every forecast day",
        "Section 4.3",
        "in all three regions",
        _always_above_one,
        reason="An effect of Eq. 31.",
    ),
    claim(
        "Past Rₜ was seldom below 1: US; NY; ND",
        "Figs. 11-12",
        "very few days",
        _rarely_below_one,
        basis="fewer than one day in ten",
        reason="An effect of Eq. 31.",
    ),
    claim(
        "I and R on the first day, 17 March 2020",
        "Section 4.4",
        "311; 27",
        partial(_first_counts, str(START)),
        corrected=partial(_first_counts, REGIONS[US].first_day),
        correction="the day is 7 March, as in Table 2",
        rtol=0.1,
        basis="a fraction of one day's growth, in another source",
    ),
    claim("E(0) and S(0)", "Section 4.4", "130; 329,227,278", _initial),
    claim(
        "The peak and the end of the SEIR run",
        "Fig. 13",
        "early July 2020; summer 2021",
        partial(_both_readings, _seir_dates),
        basis=_END,
        reason="The stated rates put both a year late. The mean β of March 2020 gives the printed "
        "peak, but pulls SEIR and SEVIS apart before vaccination.",
    ),
    claim(
        "Before vaccination, SEVIS follows SEIR",
        "Fig. 14",
        "nearly identical",
        _alike_before_vaccination,
        basis="I agrees to 5% on every day",
        reason="With the stated rates, but not with the β that gives the printed peak.",
    ),
    claim(
        "The end of the SEVIS run",
        "Section 4.4, Conclusion",
        "autumn 2021, later than SEIR",
        partial(_both_readings, _sevis_dates),
        basis=_END,
        reason="March's β would fit, but it is not the stated one, and it breaks the claim above.",
    ),
    claim("More immunity ends it sooner", "Section 4.4", "a larger w", _immunity_shortens),
]
