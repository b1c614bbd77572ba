"""Check a declaration's names and read its text into a System."""

from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

import sympy as sp

from .errors import ModelError, unknown
from .expressions import names_in, parse
from .parts import Steps, Value
from .system import TIME, Stepped, System

if TYPE_CHECKING:
    from .declaration import Model


def check_names(model: "Model") -> None:
    """Refuse a name that means two things, or a compartment that does not exist."""
    seen: dict[str, str] = {}
    for kind, names in (
        ("a compartment", model.compartments),
        ("a parameter", model.parameters),
        ("a definition", model.definitions),
    ):
        for name in names:
            if name in seen:
                raise ModelError(f"{name!r} is declared twice: as {seen[name]} and as {kind}.")
            seen[name] = kind
    for where, used in (
        ("flows", [end for f in model.flows for end in (f.source, f.target) if end]),
        ("infected", model.infected),
        ("initial", model.initial),
        ("disease_free", model.disease_free),
        ("impulses", [impulse.compartment for impulse in model.impulses]),
    ):
        for name in used:
            if name not in model.compartments:
                raise ModelError(f"In {where}: {unknown(name, model.compartments, 'compartment')}")
    if len(set(model.infected)) < len(model.infected):
        raise ModelError(f"infected lists a compartment twice: {', '.join(model.infected)}.")
    for flow in model.flows:
        if flow.infection and flow.target not in model.infected:
            raise ModelError(
                f"The flow {flow.name} is marked as an infection, so its target must be "
                "listed in infected."
            )


def symbols(model: "Model") -> dict[str, sp.Expr]:
    """Every name in the model, as a plain symbol."""
    names = (*model.compartments, *model.parameters, *model.definitions, TIME.name)
    return {name: sp.Symbol(name) for name in names}


def meanings(model: "Model") -> dict[str, sp.Expr]:
    """Every name in the model, with the definitions written out."""
    names = symbols(model)
    texts = {name: str(text) for name, text in model.definitions.items()}
    needs = {name: [n for n in names_in(text) if n in texts] for name, text in texts.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        raise ModelError(f"The definitions run in a circle: {', '.join(error.args[1])}.") from None
    for name in order:
        names[name] = parse(texts[name], names, f"The definition of {name}")
    return names


def read(model: "Model", names: Mapping[str, sp.Expr]) -> System:
    """The model's System, given the `meanings` of its names."""
    constants = tuple(sp.Symbol(name) for name in model.constants)
    timed = (*constants, TIME)
    index = {name: i for i, name in enumerate(model.compartments)}

    def term(value: Value, where: str, allowed: Collection[sp.Symbol] = constants) -> sp.Expr:
        if not isinstance(value, str):
            return sp.Number(value)
        expression = parse(value, names, where)
        if extra := sorted(s.name for s in expression.free_symbols if s not in allowed):
            raise ModelError(
                f"{where}, {value!r}, depends on {extra[0]}, which changes during a run. "
                f"It may use only constant parameters{' and t' if TIME in allowed else ''}."
            )
        return expression

    for name, value in model.disease_free.items():
        parse(str(value), names, f"The disease-free value of {name}")
    return System(
        states=tuple(sp.Symbol(name) for name in index),
        constants=constants,
        stepped=tuple(
            Stepped(
                sp.Symbol(name),
                tuple(term(day, f"A switch day of {name}") for day in steps),
                tuple(term(v, f"{name} from day {day}", timed) for day, v in steps.items()),
            )
            for name, steps in model.parameters.items()
            if isinstance(steps, Steps)
        ),
        rates=tuple(parse(f.rate, names, f"The rate of {f.name}") for f in model.flows),
        ends=tuple((index.get(f.source or ""), index.get(f.target or "")) for f in model.flows),
        initial=tuple(term(model.initial.get(n, 0), f"The initial value of {n}") for n in index),
        impulses=tuple(
            (
                term(impulse.day, f"The day of {impulse}"),
                index[impulse.compartment],
                term(impulse.amount, f"The amount of {impulse}"),
            )
            for impulse in model.impulses
        ),
    )
