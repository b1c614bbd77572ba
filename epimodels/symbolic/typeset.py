"""Results that read well as text, and typeset in a notebook."""

from collections.abc import Callable, Iterable, Mapping

import sympy as sp

from ..model.parts import Frozen

LINE = 24  # names and operations on a typeset line: about 600 pixels


def aligned(rows: Iterable[str]) -> str:
    """Rows of TeX, lined up at their ``&``."""
    return r"\begin{aligned}" + r" \\[4pt] ".join(rows) + r"\end{aligned}"


class Typeset:
    """Gives a class with a ``_latex`` method to both Jupyter and ``sympy.latex``."""

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {sp.latex(self)}$"


class Formulas(Typeset, Frozen[str, sp.Expr]):
    """A dictionary from names to sympy formulas, shown as a list of equations."""

    def __repr__(self) -> str:
        return "\n".join(f"{name} = {value}" for name, value in self.items())

    def _latex(self, printer: object) -> str:
        return aligned(f"{sp.latex(sp.Symbol(n))} &= {sp.latex(v)}" for n, v in self.items())


class Shares(Formulas):
    """Formulas that each belong to a name, without being its value."""

    def __repr__(self) -> str:
        return "\n".join(f"{name}: {value}" for name, value in self.items())

    def _latex(self, printer: object) -> str:
        return aligned(rf"{sp.latex(sp.Symbol(n))}:&\quad {sp.latex(v)}" for n, v in self.items())


class Equations(Formulas):
    """A dictionary from each compartment to its rate of change, shown as a system."""

    def __init__(
        self, terms: Mapping[str, list[sp.Expr]], definitions: Mapping[str, sp.Expr]
    ) -> None:
        super().__init__({name: sp.Add(*parts) for name, parts in terms.items()})
        self._terms, self._definitions = dict(terms), dict(definitions)

    def __reduce__(self) -> tuple:
        return Equations, (self._terms, self._definitions)

    def __repr__(self) -> str:
        rows = [f"d{name}/dt = {value}" for name, value in self.items()]
        return "\n".join(rows + [f"{name} = {value}" for name, value in self._definitions.items()])

    def _latex(self, printer: object) -> str:
        rows = [
            rf"\frac{{d{sp.latex(sp.Symbol(name))}}}{{dt}} &= {_sum(terms, self._tex)}"
            for name, terms in self._terms.items()
        ]
        rows += [
            f"{sp.latex(sp.Symbol(n))} &= {self._tex(v)}" for n, v in self._definitions.items()
        ]
        return aligned(rows)

    def _tex(self, expression: sp.Expr) -> str:
        """TeX with parameters first and compartments in order: sympy sorts by stand-in names."""
        late = [*self._definitions, *self]
        stand_ins = {
            x: sp.Symbol(f"b{late.index(x.name):04}" if x.name in late else f"a{x.name}")
            for x in expression.free_symbols
        }
        names = {new: sp.latex(old) for old, new in stand_ins.items()}
        return sp.latex(expression.xreplace(stand_ins), symbol_names=names)


def _sum(terms: list[sp.Expr], write: Callable[[sp.Expr], str]) -> str:
    """Terms in the order given, with a new line when one is full."""
    text, used = "", 0
    for term in terms:
        width = sum(part.is_Atom for part in sp.preorder_traversal(term))
        if text and used + width > LINE:
            text, used = text + r" \\ &\quad {}", 0
        tex = write(term)
        text += f" {tex}" if not text or tex.startswith("-") else f" + {tex}"
        used += width
    return text or "0"
