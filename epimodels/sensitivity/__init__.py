"""Which inputs matter? Sweeps, rank correlations, Sobol' indices and eFAST.

These methods know functions, not models. Each is called as ``method(f, ranges, n, seed=0)``.

``f`` takes a DataFrame with a row per run and a column per input. It returns one number per
run, or a table of runs by outputs. The same row must always give the same answer. The columns
of a returned DataFrame name the outputs; failing that, the attribute ``f.outputs`` does.

``ranges`` maps each input's name to ``(low, high)``. Inputs are independent and uniform.
"""

from .fourier import efast
from .ranks import RankCorrelations, prcc
from .results import SobolIndices, VarianceIndices
from .sweeps import Sweep, sweep
from .variance import sobol

__all__ = [
    "RankCorrelations",
    "SobolIndices",
    "Sweep",
    "VarianceIndices",
    "efast",
    "prcc",
    "sobol",
    "sweep",
]
