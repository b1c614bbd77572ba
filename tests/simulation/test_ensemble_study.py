"""The Hanthanan model through the ensemble, and a live sample against the stored full study."""

import numpy as np
import pandas as pd
import pytest

import epimodels as em
from epimodels.papers.hanthanan2021 import study
from epimodels.papers.hanthanan2021.declaration import RANGES, model
from epimodels.simulation.solver import Solver


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return folder, study.run_study(folder, n=4096, seed=1)


def test_deaths_match_the_adaptive_solver_in_the_corners_of_the_ranges():
    rng = np.random.default_rng(0)
    corners = pd.DataFrame({name: rng.choice(ends, 24) for name, ends in RANGES.items()})
    solver = Solver(model, RANGES)
    expected = [solver.solve(study.DAYS, row)[:, -1] for row in corners.to_numpy()]
    np.testing.assert_allclose(em.ensemble(model, "D", study.DAYS)(corners), expected, rtol=1e-4)


def test_a_study_reads_back_as_it_was_written(live):
    folder, written = live
    read = study.load_study(folder)
    for name in ("first", "total", "second", "first_margin", "total_margin", "second_margin"):
        pd.testing.assert_frame_equal(getattr(read, name), getattr(written, name), atol=1e-5)
    assert (read.n, read.runs, read.seed) == (4096, 4096 * 42, 1)
    assert read.constant[read.constant].index.tolist() == [0]
    assert {file.suffix for file in folder.iterdir()} == {".csv"}


def test_a_missing_study_is_named(tmp_path):
    with pytest.raises(ValueError, match="epimodels study"):
        study.load_study(tmp_path)


@pytest.mark.parametrize("order", ["first", "total", "second"])
def test_a_live_sample_agrees_with_the_full_study(live, order):
    small, full = live[1], study.load_study()
    assert (full.n, full.runs, full.seed) == (1_000_000, 42_000_000, 0)
    gap = (getattr(small, order) - getattr(full, order)).abs().drop(0)
    margin = np.hypot(*(getattr(s, f"{order}_margin") for s in (small, full))).drop(0) + 1e-5
    assert (gap <= margin).to_numpy().mean() > 0.85  # of 95% intervals, on a skewed output
    assert (gap <= 3 * margin).all(axis=None)
    assert gap.loc[:60].max(axis=None) < 0.02  # before the tail grows long
