"""Case counts: the series bundled with the book, and a reader for your own files."""

from epimodels.cases.bundled import load_cases
from epimodels.cases.checks import CaseDataWarning, oddities
from epimodels.cases.reader import read_cases

__all__ = ["CaseDataWarning", "load_cases", "oddities", "read_cases"]
