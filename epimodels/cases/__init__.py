"""Case counts: the series bundled with the book, and a reader for your own files."""

from epimodels.cases.bundled import load_cases

__all__ = ["load_cases"]
