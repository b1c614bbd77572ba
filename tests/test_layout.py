"""Imports point one way, and the public names are whole."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import epimodels as em

ROOT = Path(__file__).parents[1]
CORE = {"model", "symbolic", "simulation"}
ANALYSIS = CORE | {"inference", "sensitivity", "cases", "sources"}
MAY_IMPORT = {
    "__init__": set(),
    "sources": set(),
    "progress": set(),
    "model": set(),
    "sensitivity": set(),
    "cases": {"sources"},
    "symbolic": {"model"},
    "simulation": {"model"},
    "inference": CORE,
    "display": ANALYSIS,
    "papers": ANALYSIS,
    "course": ANALYSIS | {"display", "papers"},
    "cli": ANALYSIS | {"display", "papers", "course"},
}


def imported_parts(text, package):
    """The parts of the library that a module imports.

    A result's plot method may reach up to display, since it does so only when it is called.
    """
    tree = ast.parse(text)
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and node.name.startswith("plot"):
            node.body = [n for n in node.body if "display" not in getattr(n, "module", "")]
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names |= {f"{base}.{alias.name}" for alias in node.names}
    parts = {f"{name}.everything".split(".")[1] for name in names if name.startswith("epimodels")}
    return {part if part in MAY_IMPORT else "everything" for part in parts}


def test_imports_point_one_way():
    wrong = {}
    for path in (ROOT / "epimodels").rglob("*.py"):
        name = path.relative_to(ROOT).with_suffix("").parts
        found = imported_parts(path.read_text(encoding="utf-8"), ".".join(name[:-1]))
        allowed = (
            MAY_IMPORT[name[1]]
            | {name[1], "progress"}
            | ({"everything"} if name[1] == "course" else set())
        )
        if found - allowed:
            wrong["/".join(name)] = found - allowed
    assert wrong == {}


@pytest.mark.parametrize(
    "text",
    [
        "from ..display import style",
        "from .. import display",
        "def f():\n import epimodels.display",
    ],
)
def test_an_upward_import_is_seen(text):
    assert imported_parts(text, "epimodels.model") == {"display"}


def test_heavy_packages_load_on_first_use():
    code = (
        "import sys, epimodels as em; em.simulate, em.r0, em.fit, em.papers.sun2022.model;"
        "print([m for m in ('numba', 'sklearn', 'SALib', 'matplotlib') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_every_public_name_is_documented_on_the_api_page():
    page = (ROOT / "book/reference/api.md").read_text(encoding="utf-8")
    assert [n for n in em.__all__ if not getattr(em, n).__doc__] == []
    assert [n for n in em.__all__ if f":: epimodels.{n}\n" not in page and n != "papers"] == []
