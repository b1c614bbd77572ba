"""The paper's Sobol' study at full size: a million base samples, or 42 million runs."""

from pathlib import Path
from typing import Any

import pandas as pd

from ...sensitivity import SobolIndices, sobol
from ...sources import DATA
from .declaration import RANGES, model

BASE_SAMPLES = 1_000_000
NAMED_DAYS = [10, 31, 45, 60, 99, 199, 230, 270, 299, 409]  # those that the claims speak of
DAYS = sorted({2, 4, *range(0, 409, 7), *NAMED_DAYS})
METHOD = (
    "Sobol' indices of cumulative deaths; Saltelli's design on 16 scrambled Sobol' sequences; "
    "margins are half-widths of 95% jackknife intervals"
)
_QUANTITIES = ["first", "total", "first_margin", "total_margin"]


def _file(folder: str | Path, part: str) -> Path:
    return Path(folder) / f"hanthanan_sobol_{part}.csv"


def run_study(
    folder: str | Path = DATA,
    *,
    n: int = BASE_SAMPLES,
    seed: int = 0,
    client: Any = None,
    progress: bool = True,
) -> SobolIndices:
    """Work out the Sobol' indices of cumulative deaths, and write them to `folder` as CSV.

    A study that is interrupted leaves a checkpoint in `folder`, and the same call resumes it.
    `n`, `seed`, `client` and `progress` are those of `sobol`.
    """
    from ...simulation.ensemble import ensemble

    Path(folder).mkdir(parents=True, exist_ok=True)
    checkpoint = Path(folder) / "hanthanan_sobol.checkpoint"
    deaths = ensemble(model, "D", DAYS, progress=False)
    study = sobol(deaths, RANGES, n, seed, checkpoint=checkpoint, client=client, progress=progress)
    sizes, days = (study.convergence.index.get_level_values(level) for level in (0, 1))
    pairs = {"second": study.second, "second_margin": study.second_margin}
    tables = {
        "indices": study.convergence[(sizes == study.n) | days.isin(NAMED_DAYS)],
        "pairs": pd.concat(pairs, names=["quantity"]),
    }
    for part, table in tables.items():
        (table.round(5) + 0.0).to_csv(_file(folder, part))  # adding 0 turns -0.0 into 0.0
    about = {"n": study.n, "runs": study.runs, "seed": study.seed, "method": METHOD}
    pd.DataFrame([about]).to_csv(_file(folder, "method"), index=False)
    checkpoint.unlink(missing_ok=True)
    return study


def load_study(folder: str | Path = DATA) -> SobolIndices:
    """Read the indices that `run_study` wrote: by default, the book's own full study.

    The tables have a row for each of `DAYS`. The convergence record holds `NAMED_DAYS`.

    Examples
    --------
    >>> study = load_study()
    >>> study.runs, study.total.loc[199].idxmax()
    (42000000, 'C_beta')
    """
    parts = ("method", "indices", "pairs")
    if missing := [file for part in parts if not (file := _file(folder, part)).is_file()]:
        raise ValueError(f"There is no {missing[0]}. The command `epimodels study` writes it.")
    about = pd.read_csv(_file(folder, "method")).iloc[0]
    indices, pairs = (
        pd.read_csv(_file(folder, part), header=[0, 1], index_col=[0, 1]) for part in parts[1:]
    )
    final = indices.loc[about["n"]]
    return SobolIndices(
        **{name: final[name] for name in _QUANTITIES},
        second=pairs.loc["second"],
        second_margin=pairs.loc["second_margin"],
        convergence=indices[indices.index.get_level_values("day").isin(NAMED_DAYS)],
        constant=final.isna().all(axis=1).rename("constant"),
        method="Sobol'",
        **{name: int(about[name]) for name in ("n", "runs", "seed")},
    )
