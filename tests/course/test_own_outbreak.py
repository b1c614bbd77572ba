"""The last chapter runs on a reader's file, once its first cell is filled in."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epimodels as em
from epimodels.course import notebooks

CHAPTER = Path(__file__).parents[2] / "book/synthesis/your-outbreak.ipynb"
SETTINGS = """FILE, REGION, COLUMN = "stadt.csv", None, "neue fälle"
RUNNING_TOTAL, POPULATION, FIRST, LAST = False, 2_000_000, None, None"""


def output_with(settings, folder):
    """All that the chapter prints, with these lines added to its first cell."""
    notebook = notebooks.without_solutions(notebooks.read(CHAPTER))
    next(cell for cell in notebook.cells if cell.cell_type == "code").source += f"\n{settings}"
    notebooks.write(notebook, folder / "mine.ipynb")
    cells = notebooks.text_only(notebooks.run(folder / "mine.ipynb")).cells
    return "\n".join(
        o.get("text") or o.data["text/plain"] for c in cells for o in c.get("outputs", [])
    )


def test_it_recovers_a_known_outbreak_from_a_file_of_daily_counts(seir, tmp_path):
    truth = seir.with_values(
        beta=em.Steps({0: 0.36, 35: 0.14}), sigma=1 / 3, gamma=1 / 5, S=2e6, E=200, I=200
    )
    means = 0.4 * em.simulate(truth, 84, flows=True, start="2021-03-01")["E->I"].iloc[1:]
    counts = pd.Series(np.random.default_rng(0).poisson(means), means.index.strftime("%d.%m.%Y"))
    rows = "".join(f"{date};{count}\n" for date, count in counts[::-1].items())
    (tmp_path / "stadt.csv").write_text(f"Meldungen\nDatum;Neue Fälle\n{rows}", encoding="cp1252")

    text = output_with(SETTINGS, tmp_path)
    found = re.search(r"As assumed +([\d.]+) +([\d.]+)", text).groups()
    assert list(map(float, found)) == pytest.approx([0.36 * 5, 0.14 * 5], rel=0.05)


def test_two_weeks_earlier_the_fitted_model_comes_last_as_the_text_says(tmp_path):
    file = CHAPTER.parents[2] / "data/north_dakota_daily.csv"
    text = output_with(f"FILE, LAST = {str(file)!r}, '2020-12-10'", tmp_path)
    errors = dict(re.findall(r"^([\w ]+): [\d,]+ \(([+-]\d+)%\)$", text, re.M))
    assert len(errors) == 3
    assert max(errors, key=lambda name: abs(int(errors[name]))) == "Fitted model"
