"""The three Hubei models of Zhao and Jiang (2021), at their printed rates.

States are head counts, rates are per day, and day 0 is the first day of a model's phase. The
paper gives no initial states, so each phase starts from the counts of its first day.
"""

from ...model import Flow, Model
from .counts import observed

POPULATION = 60_000_000

# The paper gives no values for these. Its simulator has the same five days of incubation.
_ASSUMED = {"tau": 1 / 5, "omega": 0.5, "nu": 0.9, "phi": 1 / 3, "lambda": 0.5, "eps": 0.8}
# How far we vary them, to see whether a finding depends on our choice.
RANGES = {
    "tau": (1 / 14, 1 / 3),
    "omega": (0.0, 1.0),
    "nu": (0.5, 1.0),
    "phi": (1 / 7, 1.0),
    "lambda": (0.0, 1.0),
    "eps": (0.2, 1.0),
}

_LABELS = {
    "S": "susceptible",
    "E": "exposed",
    "I": "diagnosed",
    "Q": "in quarantine",
    "L": "no symptoms",
    "R": "removed",
    "beta": "transmission",
    "alpha": "removal",
    "eta": "removal, no symptoms",
    "tau": "end of incubation",
    "omega": "infectiousness of E",
    "lambda": "infectiousness of L",
    "nu": "weight of quarantine",
    "phi": "reporting",
    "eps": "share with symptoms",
    "N": "population",
}


def _phase(flows: list[Flow], rates: dict[str, float], start: dict[str, float]) -> Model:
    """A model in which S starts as N less everyone else, so that N can be fitted."""
    parameters = {**rates, "N": POPULATION}
    return Model(
        flows,
        infected=[name for name in start if name != "R"],
        parameters=parameters,
        initial={"S": f"N - {sum(start.values()):g}", **start},
        compartments=["S", *start],
        labels={name: _LABELS[name] for name in ["S", *start, *parameters]},
    )


_first, _second, _third = (observed(phase).iloc[0] for phase in (1, 2, 3))
_AFTER_DIAGNOSIS = [
    Flow("I", "Q", "nu*phi*I"),
    Flow("I", "R", "alpha*(1 - nu)*I"),
    Flow("Q", "R", "alpha*Q"),
]

sir = _phase(
    [Flow("S", "I", "beta*S*I/N", infection=True), Flow("I", "R", "alpha*I")],
    {"beta": 0.5, "alpha": 0.08},
    {"I": _first["I"], "R": _first["R"]},
)

# The even split of the active cases between I and Q is an assumption.
seiqr = _phase(
    [
        Flow("S", "E", "beta*(omega*E + I + Q)*S/N", infection=True),
        Flow("E", "I", "tau*E"),
        *_AFTER_DIAGNOSIS,
    ],
    {
        "beta": 0.1,
        "alpha": 0.025,
        **{name: _ASSUMED[name] for name in ("tau", "omega", "nu", "phi")},
    },
    {"E": _second["E"], "I": _second["I + Q"] / 2, "Q": _second["I + Q"] / 2, "R": _second["R"]},
)

# So are a start with every active case in quarantine, and the thousand without symptoms.
seiqlr = model = _phase(
    [
        Flow("S", "E", "beta*(omega*E + I + Q + lambda*L)*S/N", infection=True),
        Flow("E", "I", "eps*tau*E"),
        Flow("E", "L", "(1 - eps)*tau*E"),
        *_AFTER_DIAGNOSIS,
        Flow("L", "R", "eta*L"),
    ],
    {"beta": 0.21, "alpha": 0.13, "eta": 0.04, **_ASSUMED},
    {"E": 0, "I": 0, "Q": _third["I + Q"], "L": 1000, "R": _third["R"]},
)

# Eq. 2 as printed takes the newly infected out of S, and out of E as well.
misprinted_seiqr = seiqr.replace(
    flows=[*(Flow(source, None, seiqr.flows[0].rate) for source in "SE"), *seiqr.flows[1:]]
)

# Eq. 3 as printed has the digit 1 in place of I.
misprinted_seiqlr = seiqlr.replace(
    flows=[
        Flow("S", "E", "beta*(omega*E + 1 + Q + lambda*L)*S/N", infection=True),
        *seiqlr.flows[1:],
    ]
)
