"""The examples in the README and the manual run as they stand."""

import re
import runpy
from pathlib import Path

import pytest

import epimodels as em

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("page", ["README.md", "book/reference/models.md"])
def test_the_examples_run(page, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    (tmp_path / "examples.py").write_text("\n".join(blocks), encoding="utf-8")
    assert em.r0_value(runpy.run_path(tmp_path / "examples.py")["seir"]) == pytest.approx(5)
