"""Run a model for an explorer: its curves, and the numbers in its readout.

assets/model.js does the same on a page.
"""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from ...model import Model, ModelError
from ...model.system import TIME
from ...simulation.solver import Solver
from ...symbolic.states import disease_free
from .hosts import hosts
from .text import formula, number
from .threshold import Entries, generation_entries, radius
from .view import Array, Scene, Slider

MOST_MARKS = 12  # switch days drawn as rules; more would hide the curves
MOST_STAGES = 5  # that each get an R0 unasked


@dataclass(frozen=True)
class Runs:
    """A model, the values that slide, and what to report of each run."""

    model: Model
    days: int
    sliders: Sequence[Slider]
    curves: Sequence[str]
    peak: str | None
    final: Sequence[str]
    r0_day: Sequence[float] | None
    start: datetime.date | None

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.model, [slider.name for slider in self.sliders], flows=True)

    @property
    def wanted(self) -> list[str]:
        """Every series that a run must give."""
        return list(dict.fromkeys([*self.curves, *filter(None, [self.peak]), *self.final]))

    @cached_property
    def generation(self) -> Entries:
        return generation_entries(self.solver, self.sliders)

    @cached_property
    def r0_changes(self) -> bool:
        timed = [TIME, *(stepped.symbol for stepped in self.solver.system.stepped)]
        return any(entry.has(*timed) for entry in self.generation)

    @cached_property
    def r0_days(self) -> list[sp.Expr]:
        """Unless given: day 0, the start of each stage that slides, and the run's last day."""
        if not self.generation:
            return []
        if self.r0_day is not None:
            return [sp.Float(day) for day in self.r0_day]
        system, constants = self.solver.system, self.solver.constants()
        sliding = [system.constants[slot] for slot in self.solver.slots]
        used = [s for s in system.stepped if any(e.has(s.symbol) for e in self.generation)]
        stages = [stage for s in used for stage in zip(s.days, s.values, strict=True)]
        days = list(dict.fromkeys([sp.S.Zero, *(day for day, value in stages if value in sliding)]))
        days = days if len(days) <= MOST_STAGES else days[:1]
        endings = [*self.generation, *(s.values[-1] for s in used)]
        covered = all(s.days[-1] in days for s in used) and not any(e.has(TIME) for e in endings)
        days.sort(key=lambda day: system.number(day, constants, "A switch day"))
        return days if covered else [*days, sp.Integer(self.days)]

    @cached_property
    def r0_missing(self) -> list[tuple[str, str]]:
        """A tile that says what to add, if R0 lacks only the disease-free state."""
        if self.generation or self.r0_day == [] or not self.infections:
            return []
        try:
            disease_free(self.model)
        except ModelError:
            return [("–", "the model needs disease_free")]
        return []

    @cached_property
    def counted(self) -> list[str]:
        """The compartments that the final size is about."""
        return hosts(self.model)

    @cached_property
    def infections(self) -> list[int]:
        """The flows that add to those ever infected: new infections, and infected arrivals."""
        flows, infected = self.model.flows, self.model.infected
        if not any(flow.infection for flow in flows):
            return []
        return [
            place
            for place, flow in enumerate(flows)
            if flow.source not in infected
            and flow.target in self.counted
            and (flow.infection or (flow.source is None and flow.target in infected))
        ]

    @cached_property
    def repeats(self) -> bool:
        """Whether one person can be infected twice."""
        reached = set(self.model.infected)
        for _ in self.model.compartments:
            reached |= {f.target for f in self.model.flows if f.source in reached and f.target}
        return any(self.model.flows[place].source in reached for place in self.infections)

    @property
    def has_share(self) -> bool:
        """Whether the final size is a share of a fixed set of people."""
        arrivals = [f for f in self.model.flows if not f.source and f.target in self.counted]
        return not self.repeats and not arrivals

    @cached_property
    def titles(self) -> list[str]:
        """The readout's headings, in HTML."""
        titles = [formula("R_0")] * len(self.r0_days or self.r0_missing)
        if self.peak:
            whole = self.peak == " + ".join(self.model.infected) and len(self.model.infected) > 2
            titles.append("Peak infected" if whole else f"Peak of {formula(self.peak)}")
        if self.infections:
            struck = [flow for flow in self.model.flows if flow.infection]
            partial = any(flow.target not in self.counted for flow in struck)
            route = formula(self.model.flow_names[self.infections[0]])
            titles.append(f"Final size, {route}" if partial else "Final size")
        return titles + [f"Final {formula(name)}" for name in self.final]

    def scene(self, values: Mapping[str, float]) -> Scene:
        """The run with these values of the sliders, or the reason why it fails."""
        try:
            return self._scene([values[slider.name] for slider in self.sliders])
        except ModelError as error:
            return Scene(readout=[(title, "–", "") for title in self.titles], error=str(error))

    def _scene(self, values: list[float]) -> Scene:
        solver, size = self.solver, len(self.model.compartments)
        times, constants = np.arange(self.days + 1.0), solver.constants(values)
        path = solver.solve(times, values)
        path[:, :size] = np.maximum(path[:, :size], 0)
        series = {
            name: np.diff(path[:, solver.columns.index(name)], prepend=np.nan)
            if name in self.model.flow_names
            else solver.output(name)(times, path, values)
            for name in self.wanted
        }
        series = {name: np.where(np.isfinite(row), row, np.nan) for name, row in series.items()}
        tiles = [self._r0(day, constants) for day in self.r0_days] + self.r0_missing
        if self.peak:
            tiles.append(self._peak(series[self.peak]))
        if self.infections:
            tiles.append(self._final_size(path[-1, size:], constants))
        tiles += [(number(series[name][-1]), f"on {self._when(self.days)}") for name in self.final]
        marks = {day for days in solver.system.switches(constants) for day in days if day > 0}
        return Scene(
            lines={name: np.array([times, series[name]]) for name in self.curves},
            readout=[(title, *tile) for title, tile in zip(self.titles, tiles, strict=True)],
            marks=sorted(marks) if len(marks) <= MOST_MARKS else [],
        )

    def _when(self, day: float) -> str:
        if self.start is None:
            return f"day {number(day)}"
        date = self.start + datetime.timedelta(days=math.floor(day))
        return f"{date.day} {date:%b %Y}"

    def _r0(self, when: sp.Expr, constants: list[float]) -> tuple[str, str]:
        system = self.solver.system
        day = system.number(when, constants, "The day of R0")
        value = radius(system, self.generation, constants, day)
        note = f"at the rates of {self._when(day)}" if self.r0_changes else "cases from one case"
        return f"{value:.2f}" if value < 1000 else number(value), note

    def _peak(self, series: Array) -> tuple[str, str]:
        if np.isnan(series).all():
            return number(math.nan), ""
        day = int(np.nanargmax(series))
        return number(series[day]), "still rising" if day == self.days else f"on {self._when(day)}"

    def _final_size(self, totals: Array, constants: list[float]) -> tuple[str, str]:
        system, names = self.solver.system, self.model.compartments
        added = list(enumerate(system.initial_state(constants)))
        added += [(i, n) for day, i, n in system.jumps(constants) if day <= self.days and n > 0]
        added = [(i, amount) for i, amount in added if names[i] in self.counted]
        everyone = sum(amount for _, amount in added)
        count = sum(amount for i, amount in added if names[i] in self.model.infected)
        count += totals[self.infections].sum()
        what = "infections" if self.repeats else "infected"
        share = f"{number(100 * count / everyone, 3)}% " if self.has_share and everyone else ""
        return number(count), f"{share}{what} by {self._when(self.days)}"
