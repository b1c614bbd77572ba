"""The SEIR and SEVIS models of the long simulations, and the numbers that the paper prints."""

import datetime

from ...model import Flow, Model, Steps
from .regions import ND, NY, REGIONS, US, rates

START = datetime.date(2020, 3, 17)  # day 0 of the simulations (Section 4.4)
VACCINATION_DAY = (datetime.date(2021, 1, 1) - START).days

_MEANS = rates(US).table.mean()
_INFECTION = [Flow("S", "E", "beta*S*I/N", infection=True), Flow("E", "I", "sigma*E")]
_LABELS = {
    "S": "susceptible",
    "E": "exposed",
    "I": "infectious",
    "beta": "transmission rate",
    "sigma": "rate of becoming infectious",
    "gamma": "recovery rate",
    "N": "population",
}

# Eqs. 1-4, with the values of Section 4.4: beta and gamma are the means of the US rates.
model = Model(
    flows=[*_INFECTION, Flow("I", "R", "gamma*I")],
    infected=["E", "I"],
    parameters={
        "beta": _MEANS["beta"],
        "sigma": 1 / 5.1,
        "gamma": _MEANS["gamma"],
        "N": REGIONS[US].population,
    },
    initial={"S": 329_227_278, "E": 130, "I": 311, "R": 27},
    labels=_LABELS | {"R": "recovered or dead"},
)

# Eqs. 25-28. The paper gives no V(0); the 27 who have recovered keep the total at N.
sevis = Model(
    flows=[
        *_INFECTION,
        Flow("I", "V", "w*gamma*I"),
        Flow("I", "S", "(1 - w)*gamma*I"),
        Flow("S", "V", "v*S"),
    ],
    infected=["E", "I"],
    parameters={**model.parameters, "w": 0.5, "v": Steps({0: 0, VACCINATION_DAY: 0.01})},
    initial={"S": 329_227_278, "E": 130, "I": 311, "V": 27},
    labels=_LABELS | {"V": "immune", "w": "share who recover immune", "v": "vaccination rate"},
)

# Mean errors in I and R over the last week, in % (Table 2 and Section 4.2), digit for digit.
ERRORS = {
    "LASSO": {US: ("2.35", "0.39"), NY: ("0.2", "0.2"), ND: ("4.67", "0.09")},
    "constant rates": {US: ("10.18", "0.62"), NY: ("3.64", "0.53"), ND: ("15.84", "0.3")},
}
# The forecasts for 23 January 2021 (Table 3).
FORECASTS = {
    US: {"I": 9_723_682, "R": 15_971_038, "confirmed": 25_694_720},
    NY: {"I": 1_111_117, "R": 153_277, "confirmed": 1_264_394},
    ND: {"I": 1_760, "R": 95_016, "confirmed": 96_776},
}
TOTALS = {US: 18_829_816, NY: 891_270, ND: 90_947}  # confirmed by 24 December (Table 3)
MEAN_RT = {US: 2.48, NY: 22.28, ND: 1.68}  # over the thirty forecast days (Section 4.3)
