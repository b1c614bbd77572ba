"""The examples in the README and the manual run as they stand."""

import re
import runpy
from pathlib import Path

import pytest

import epimodels as em

ROOT = Path(__file__).parents[1]


def run_examples(page, folder):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    (folder / "examples.py").write_text("\n".join(blocks), encoding="utf-8")
    return runpy.run_path(folder / "examples.py")


@pytest.mark.parametrize("page", ["README.md", "book/reference/models.md"])
def test_the_examples_run(page, tmp_path):
    assert em.r0_value(run_examples(page, tmp_path)["seir"]) == pytest.approx(5)


def test_the_class_activity_shows_suns_misprint(tmp_path, capsys):
    run_examples("book/teaching/class-notes.md", tmp_path)
    rows = [[float(word) for word in line.split()] for line in capsys.readouterr().out.splitlines()]
    assert [day for day, _, _ in rows] == list(em.papers.sun2022.STAGES)
    assert all(abs(recomputed / printed - 1) > 0.1 for _, printed, recomputed in rows[2:])
