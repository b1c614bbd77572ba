"""Li et al. (2021): daily rates forecast by LASSO, and the SEIR and SEVIS models.

``model`` is the SEIR model and ``sevis`` adds vaccination and reinfection. Both have the values
of the paper's long simulations, which begin on ``START``.
"""

from .declaration import FORECASTS, MEAN_RT, START, model, sevis
from .long_run import equation_31, milestones, readings, reproduction_numbers, run
from .regions import REGIONS, data, rates, spikes
from .tracking import confirmed, last_week, new_cases, predict, table_2

__all__ = [
    "FORECASTS",
    "MEAN_RT",
    "REGIONS",
    "START",
    "confirmed",
    "data",
    "equation_31",
    "last_week",
    "milestones",
    "model",
    "new_cases",
    "predict",
    "rates",
    "readings",
    "reproduction_numbers",
    "run",
    "sevis",
    "spikes",
    "table_2",
]
