"""The claims about rates, errors and forecasts: Sections 2 and 4.1-4.3."""

from functools import cache, partial

import pandas as pd

from ...inference.autoregression import autoregression
from ...inference.forecasting import Forecast
from ..ledger import Claim, Finding
from .declaration import ERRORS, FORECASTS, TOTALS
from .regions import ND, NY, REGIONS, US, rates, spikes
from .tracking import last_week, predict

# We have neither the authors' files nor their folds. These are the largest changes, in any region,
# over ten shuffles of the folds and with the data a day behind, rounded up to a whole per cent.
NOISE = {"I": 0.10, "R": 0.02, "confirmed": 0.04, "Rt": 0.06}
NOISE_BASIS = "the most that other folds, or data a day behind, change it in any region"
ERROR_NOISE = 0.2
ERROR_BASIS = "other folds, or data a day behind, change such errors by about a fifth"

claim = partial(Claim, part="forecasts")


def named(regions: list[str]) -> str:
    """The regions' initials, in the order of a claim's numbers."""
    return "; ".join("".join(word[0] for word in region.split()) for region in regions)


@cache
def made(region: str, keep_negative: bool = False) -> Forecast:
    """A forecast that the claims share, and never change."""
    return predict(region, keep_negative=keep_negative)


@cache
def _errors(region: str) -> pd.Series:
    return last_week(made(region)).mean()


def _replays() -> Finding:
    histories = [made(region).history for region in REGIONS]
    worst = max((h.replay() - h.counts).abs().max(axis=None) for h in histories)
    return Finding(worst < 0.001, f"largest miss {worst:.3f} people")


def _shape() -> Finding:
    us, ny = (made(r).history.table["beta"].resample("MS").mean() for r in (US, NY))
    us, ny = (dict(zip(means.index.month, means, strict=True)) for means in (us, ny))
    holds = us[3] > us[5] < us[7] > us[9] < us[11] and ny[4] > ny[8] < ny[10] < ny[12]
    return Finding(
        holds,
        f"US β in March, May, July, September, November: "
        f"{', '.join(f'{us[m]:.3f}' for m in (3, 5, 7, 9, 11))}; "
        f"NY in April, August, December: {', '.join(f'{ny[m]:.3f}' for m in (4, 8, 12))}",
    )


def _spikes() -> Finding:
    found = spikes(ND)
    months = {name: [day.month for day in days] for name, days in found.items()}
    beta, gamma = (", ".join(f"{d.day} {d:%B}" for d in days) for days in found.values())
    return Finding(months == {"beta": [5, 12], "gamma": [12]}, f"β on {beta}; γ on {gamma}")


def _beats_constant_rates() -> Finding:
    wins = sum((_errors(r)["LASSO"] < _errors(r)["constant rates"]).sum() for r in REGIONS)
    return Finding(wins == 6, f"{wins} of 6")


def _mostly_small() -> Finding:
    small = sum((_errors(region)["LASSO"] < 0.5).sum() for region in REGIONS)
    return Finding(small > 3, f"{small} of 6")


def _conclusion_totals() -> list[float]:
    return [made(region).table["confirmed"].iloc[-1] / 1e6 for region in (ND, NY)]


def _error_claim(method: str, series: str, regions: list[str], reason: str = "") -> Claim:
    return claim(
        f"Last week's error in {series} (%), {method}: {named(regions)}",
        "Table 2" if method == "LASSO" else "Section 4.2",
        "; ".join(ERRORS[method][region]["IR".index(series)] for region in regions),
        lambda: [_errors(region)[method, series] for region in regions],
        rtol=ERROR_NOISE,
        basis=ERROR_BASIS,
        digits=3,
        reason=reason,
    )


def _forecast_claim(series: str, regions: list[str], reason: str = "") -> Claim:
    def final(keep_negative: bool) -> list[float]:
        return [made(region, keep_negative).table[series].iloc[-1] for region in regions]

    return claim(
        f"Forecast of {'all cases' if series == 'confirmed' else series}: {named(regions)}",
        "Table 3",
        "; ".join(f"{FORECASTS[region][series]:,}" for region in regions),
        partial(final, True),
        corrected=partial(final, False) if US in regions else None,
        correction="negative rates are left out of training" * (US in regions),
        rtol=NOISE[series],
        basis=NOISE_BASIS,
        reason=reason,
    )


_OTHER_US = "Our US series is another source's, and one week's errors depend on its daily detail."
_OTHER_ND = "The paper used JHU CSSE's series; ours is the COVID Tracking Project's."

CLAIMS = [
    claim(
        "Cases by country and by state",
        "Figs. 1-2",
        "two figures",
        reason="We have neither the figures nor the counts for other countries and states.",
    ),
    claim(
        "North Dakota's cases, as % of its people",
        "Section 4",
        "11.94",
        lambda: 100 * made(ND).table["confirmed"].iloc[0] / REGIONS[ND].population,
        atol=0.03,
        basis="one day's cases; the paper does not give the population",
    ),
    claim(
        "Confirmed cases on 24 December: US; NY; ND",
        "Table 3",
        "; ".join(f"{total:,}" for total in TOTALS.values()),
        lambda: [made(region).table["confirmed"].iloc[0] for region in REGIONS],
        rtol=0.01,
        basis="about one day's cases, since sources close their days at different hours",
        digits=9,
    ),
    claim(
        "The rates solve the daily equations",
        "Eqs. 12-14",
        "stepping with them gives back the data",
        _replays,
        reason="In the SIR form, which the paper uses for all its data. Nobody counts the exposed.",
    ),
    claim(
        "Sizes of the training sets: US; NY; ND",
        "Table 2",
        "287; 235; 251",
        lambda: [len(autoregression(rates(r).table["beta"], penalty=0).residuals) for r in REGIONS],
        reason="These sizes run to 24 December, so they include the week of the test.",
    ),
    claim(
        "The course of the transmission rate",
        "Section 4.1",
        "US: a steep fall to May, a surge in July, a rise from September. NY: a fall, then a rise",
        _shape,
        reason="The paper puts these changes down to policies and holidays, which is not tested.",
    ),
    claim(
        "North Dakota's rates have three spikes",
        "Section 4.1",
        "β in May and December; γ in December",
        _spikes,
        basis="more than four standard deviations above the mean",
        reason=f"{_OTHER_ND} Spikes come from reporting, so each source has its own.",
    ),
    claim(
        "95% prediction intervals for the rates",
        "Figs. 5-6",
        "grey bands",
        reason="The paper gives no method for them, and we have not seen the figures.",
    ),
    _error_claim("constant rates", "I", [US, NY, ND]),
    _error_claim("constant rates", "R", [NY, ND]),
    _error_claim("constant rates", "R", [US], _OTHER_US),
    _error_claim("LASSO", "I", [NY, ND]),
    _error_claim("LASSO", "I", [US], f"Ours is the smaller. {_OTHER_US}"),
    _error_claim(
        "LASSO",
        "R",
        [US, NY, ND],
        "All are small, and our sources differ. New York's fit is pulled up by its erratic first "
        "weeks of recoveries.",
    ),
    claim(
        "LASSO has smaller errors than constant rates",
        "Section 4.2",
        "6 of 6",
        _beats_constant_rates,
        reason="It wins clearly on I in every region. The exception is New York's R.",
    ),
    claim(
        "The errors are mostly below 0.5%",
        "Abstract",
        "4 of 6 in Table 2",
        _mostly_small,
        reason="A near miss, again through New York's R. In the paper too, the errors in I for "
        "the United States and North Dakota are well above 0.5%.",
    ),
    _forecast_claim("confirmed", [US, NY, ND]),
    _forecast_claim("I", [US, NY]),
    _forecast_claim("I", [ND], f"{_OTHER_ND} A small I is the difference of two large totals."),
    _forecast_claim("R", [US, ND]),
    _forecast_claim("R", [NY], "Our source counts several thousand fewer deaths than JHU CSSE."),
    claim(
        "Forecast totals, in millions: ND; NY",
        "Conclusion",
        "1.26; 0.96",
        _conclusion_totals,
        reason="A slip. Table 3 has it right: 1.26 million for New York, 0.097 for North Dakota.",
        rtol=NOISE["confirmed"],
        basis=NOISE_BASIS,
        digits=3,
    ),
]
