"""The twelve-compartment model of masks and fear (Eqs. 4-18), with the values of Table 3."""

import datetime

from ...model import Flow, Model, Steps

START = datetime.date(2020, 3, 1)  # day 0

# Eqs. 16 and 17. Each stage starts from the level at which the one before it ended.
_AT_TAU2 = "b1 + b2*exp(-l1*(tau2 - tau1))"
_AT_TAU3 = f"{_AT_TAU2} + b3*(1 - exp(-l2*(tau3 - tau2)))"
_BETA = Steps(
    {
        0: "b1 + b2",
        "tau1": "b1 + b2*exp(-l1*(t - tau1))",
        "tau2": f"{_AT_TAU2} + b3*(1 - exp(-l2*(t - tau2)))",
        "tau3": f"{_AT_TAU3} + b4*exp(-l1*(t - tau3))",
        "tau4": f"{_AT_TAU3} + b4*exp(-l1*(t - tau3)) + b5*(1 - exp(-l2*(t - tau4)))",
    }
)

# Each name's value and meaning. C_beta and C_theta scale a whole curve in the sensitivity study.
_PARAMETERS: dict[str, tuple[float | Steps, str]] = {
    "N": (328.2e6, "population"),
    "beta": (_BETA, "transmission rate"),
    "theta": (Steps({0: "theta1", "tau2": "theta2"}), "rate at which the sick put on masks"),
    "C_beta": (1, "scale of the transmission rate"),
    "C_theta": (1, "scale of the rate at which the sick put on masks"),
    "eps_i": (0.5, "inward efficiency of a mask"),
    "eps_o": (0.5, "outward efficiency of a mask"),
    "beta_f": (4.8, "rate of masking from fear"),
    "mu_f": (0.54, "rate of giving up masks"),
    "lambda_3": (0.0388, "how soon fear sets in"),
    "f": (0.25, "share without symptoms"),
    "eta_A": (0.5, "relative infectiousness without symptoms"),
    "eta_H": (0.5, "relative infectiousness in hospital"),
    "nu": (0.083, "rate of moving to intensive care"),
    "sigma": (1 / 5.1, "rate of becoming infectious"),
    "phi": (1 / 5, "rate of admission to hospital"),
    "gamma_I": (1 / 10, "recovery rate with symptoms"),
    "gamma_A": (0.13978, "recovery rate without symptoms"),
    "gamma_H": (1 / 8, "recovery rate in hospital"),
    "gamma_ICU": (1 / 10, "recovery rate in intensive care"),
    "delta_I": (0.015, "death rate with symptoms"),
    "delta_A": (0.0075, "death rate without symptoms"),
    "delta_H": (0.015, "death rate in hospital"),
    "delta_ICU": (0.0225, "death rate in intensive care"),
    "b1": (0.225, "lowest transmission rate"),
    "b2": (0.659, "fall in transmission in spring"),
    "b3": (0.097, "rise in transmission in June"),
    "b4": (0.5671, "burst of transmission in July"),
    "b5": (0.10658, "rise in transmission in October"),
    "l1": (0.179, "speed of a fall in transmission"),
    "l2": (13.53, "speed of a rise in transmission"),
    "tau1": (27.5, "day of the spring fall"),
    "tau2": (97.98, "day of the June rise"),
    "tau3": (127.6, "day of the July burst"),
    "tau4": (222.1, "day of the October rise"),
    "theta1": (0.1098, "masking of the sick before June"),
    "theta2": (0.847, "masking of the sick from June"),
}
_COMPARTMENTS = {
    "S_U": "susceptible, unmasked",
    "S_M": "susceptible, masked",
    "E_U": "exposed, unmasked",
    "E_M": "exposed, masked",
    "I_U": "symptomatic, unmasked",
    "I_M": "symptomatic, masked",
    "A_U": "asymptomatic, unmasked",
    "A_M": "asymptomatic, masked",
    "I_H": "in hospital",
    "I_ICU": "in intensive care",
    "R": "recovered",
    "D": "dead",
}
_SEEDS = {"S_M": 3_276_578, "I_U": 169, "A_U": 440, "A_M": 877, "R": 2014, "D": 1}
# The subscript of the recovery and death rates that apply in each compartment.
_OUTCOMES = {"I_U": "I", "I_M": "I", "A_U": "A", "A_M": "A", "I_H": "H", "I_ICU": "ICU"}

model = Model(
    flows=[
        Flow("S_U", "E_U", "force*S_U", infection=True),
        Flow("S_M", "E_M", "(1 - eps_i)*force*S_M", infection=True),
        Flow("S_U", "S_M", "beta_f*(1 - exp(-lambda_3*D*t))*D/n*S_U"),
        Flow("S_M", "S_U", "mu_f*(S_U + R)/n*S_M"),
        *(Flow(f"E_{x}", f"I_{x}", f"(1 - f)*sigma*E_{x}") for x in "UM"),
        *(Flow(f"E_{x}", f"A_{x}", f"f*sigma*E_{x}") for x in "UM"),
        Flow("I_U", "I_M", "C_theta*theta*I_U"),
        *(Flow(f"I_{x}", "I_H", f"phi*I_{x}") for x in "UM"),
        Flow("I_H", "I_ICU", "nu*I_H"),
        *(Flow(name, "R", f"gamma_{kind}*{name}") for name, kind in _OUTCOMES.items()),
        *(Flow(name, "D", f"delta_{kind}*{name}") for name, kind in _OUTCOMES.items()),
    ],
    infected=["E_U", "E_M", "I_U", "I_M", "A_U", "A_M", "I_H"],  # nobody in intensive care infects
    parameters={name: value for name, (value, _) in _PARAMETERS.items()},
    initial={"S_U": f"N - {sum(_SEEDS.values())}", **_SEEDS},
    definitions={
        "n": "N - D - I_ICU",
        "force": "C_beta*beta*(I_U + eta_A*A_U + (1 - eps_o)*(I_M + eta_A*A_M + eta_H*I_H))/n",
    },
    disease_free={"S_U": "N"},
    compartments=list(_COMPARTMENTS),
    labels={name: label for name, (_, label) in _PARAMETERS.items()}
    | _COMPARTMENTS
    | {"n": "people who mix", "force": "force of infection"},
)

_SPREADS = dict.fromkeys(["C_beta", "C_theta"], 0.10) | dict.fromkeys(
    ["eps_i", "eps_o", "beta_f", "mu_f", "f", "eta_A", "eta_H", "nu", "sigma", "phi"]
    + [f"{rate}_{kind}" for rate in ("gamma", "delta") for kind in ("I", "A", "H", "ICU")],
    0.25,
)
# The 20 inputs of the sensitivity study, each uniform around its value in Table 3.
RANGES = {
    name: (model.constants[name] * (1 - spread), model.constants[name] * (1 + spread))
    for name, spread in _SPREADS.items()
}
# The eight inputs that Section 6.1 finds influential.
INFLUENTIAL = ("C_beta", "eps_o", "eta_A", "eta_H", "sigma", "phi", "gamma_I", "gamma_A")
