"""The five papers: each one's model, printed values, analyses and claims."""

from importlib import import_module
from types import ModuleType

PAPERS = ("zhao2021", "chen2022", "sun2022", "li2021", "hanthanan2021")


def __getattr__(name: str) -> ModuleType:
    if name not in PAPERS:
        raise AttributeError(f"There is no paper {name!r}. The papers are {', '.join(PAPERS)}.")
    return import_module(f".{name}", __name__)


def __dir__() -> list[str]:
    return list(PAPERS)
