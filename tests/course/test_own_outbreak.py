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


def test_it_recovers_a_known_outbreak_from_a_file_of_daily_counts(seir, tmp_path):
    truth = seir.with_values(
        beta=em.Steps({0: 0.36, 35: 0.14}), sigma=1 / 3, gamma=1 / 5, S=2e6, E=200, I=200
    )
    means = 0.4 * em.simulate(truth, 84, flows=True, start="2021-03-01")["E->I"].iloc[1:]
    counts = pd.Series(np.random.default_rng(0).poisson(means), means.index.strftime("%d.%m.%Y"))
    rows = "".join(f"{date};{count}\n" for date, count in counts[::-1].items())
    (tmp_path / "stadt.csv").write_text(f"Meldungen\nDatum;Neue Fälle\n{rows}", encoding="cp1252")

    notebook = notebooks.without_solutions(notebooks.read(CHAPTER))
    next(cell for cell in notebook.cells if cell.cell_type == "code").source = SETTINGS
    notebooks.write(notebook, tmp_path / "mine.ipynb")
    cells = notebooks.text_only(notebooks.run(tmp_path / "mine.ipynb")).cells
    text = "\n".join(
        o.get("text") or o.data["text/plain"] for c in cells for o in c.get("outputs", [])
    )
    found = re.search(r"As assumed +([\d.]+) +([\d.]+)", text).groups()
    assert list(map(float, found)) == pytest.approx([0.36 * 5, 0.14 * 5], rel=0.05)
