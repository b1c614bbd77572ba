"""The explorer in a kernel: ipywidgets, and a figure that matplotlib redraws."""

import base64
import io
import math
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import ipywidgets as ipw
import matplotlib.dates as mdates
import numpy as np

from .. import style
from .page import asset
from .view import Array, Curve, Scene, Slider, View, readout_html


class Explorer(ipw.VBox):
    """Sliders and the chart that they move. A page with no kernel shows its HTML twin.

    Attributes
    ----------
    sliders, curves
        The slider widgets and the legend's checkboxes, by name.
    """

    def __init__(
        self, view: View, source: Callable[[Mapping[str, float]], Scene], html: str
    ) -> None:
        self._view, self._source, self._html, self._resetting = view, source, html, False
        self.sliders = {slider.name: _slider(slider) for slider in view.sliders}
        self.curves = {curve.name: _checkbox(curve.key(), curve.shown) for curve in view.curves}
        self._log = _checkbox("Log scale", view.log)
        self._headings = {name: ipw.HTML() for name in self.sliders}
        self._display, self._hint = ipw.HTML(), _classed(ipw.HTML(), "em-hint")
        button = ipw.Button(description="Reset")
        button.on_click(lambda _: self.reset())
        rows = [
            _classed(ipw.VBox([self._headings[name], slider]), "em-slider")
            for name, slider in self.sliders.items()
        ]
        super().__init__(
            [
                _classed(ipw.HTML(f"<style>{asset('explorer.css')}</style>"), "em-style"),
                self._display,
                _classed(ipw.Box(list(self.curves.values())), "em-legend"),
                _classed(ipw.Box(rows), "em-sliders"),
                _classed(ipw.Box([self._hint, self._log, button]), "em-tools"),
            ]
        )
        for name in ("em-explorer", "em-live", "mathjax_ignore", "tex2jax_ignore"):
            self.add_class(name)
        for control in (*self.sliders.values(), *self.curves.values(), self._log):
            control.observe(self._redraw, "value")
        self._first = source(self.values)
        self._redraw()

    @property
    def values(self) -> dict[str, float]:
        """The value of each slider, by name."""
        return {name: slider.meant for name, slider in self.sliders.items()}

    def reset(self) -> None:
        """Put every control back as it was at first."""
        self._resetting = True
        for slider in self._view.sliders:
            self.sliders[slider.name].value = slider.value
        for curve in self._view.curves:
            self.curves[curve.name].value = curve.shown
        self._log.value = self._view.log
        self._resetting = False
        self._redraw()

    def _redraw(self, _change: object = None) -> None:
        if self._resetting:
            return
        view, values = self._view, self.values
        moved = any(values[slider.name] != slider.value for slider in view.sliders)
        self._scene = scene = self._source(values) if moved else self._first
        for slider in view.sliders:
            self._headings[slider.name].value = slider.heading(values[slider.name])
        shown = [curve for curve in view.curves if self.curves[curve.name].value]
        ghost = self._first if moved and scene.lines and not view.sliders[0].choices else Scene()
        self._hint.value = "Faint lines: before your changes" if ghost.lines else ""
        chart = _chart(view, scene, ghost, shown, self._log.value)
        self._display.value = (
            f'{readout_html(scene.readout)}<div class="em-stage">{chart}'
            f'<div class="em-error" role="alert">{escape(scene.error)}</div></div>'
        )

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        bundle = super()._repr_mimebundle_(**options)
        return {**bundle, "text/html": self._html, "text/plain": repr(self)}

    def __repr__(self) -> str:
        return f"<Explorer: {', '.join(self.sliders)}>"


def _classed(widget: ipw.DOMWidget, name: str) -> ipw.DOMWidget:
    widget.add_class(name)
    return widget


def _checkbox(html: str, value: bool) -> ipw.Checkbox:
    return ipw.Checkbox(value, description=html, description_allow_html=True, indent=False)


class _ExactSlider(ipw.FloatSlider):
    """The browser moves a handle to its nearest stop, so that stop stands for the first value."""

    def __init__(self, value: float, **options: Any) -> None:
        self._first, self._snapped = value, math.nan
        super().__init__(value, **options)

    def set_state(self, sync_data: dict[str, Any]) -> None:
        if abs(sync_data.get("value", math.inf) - self._first) < 0.501 * self.step:
            self._snapped = sync_data["value"]
        super().set_state(sync_data)

    @property
    def meant(self) -> float:
        return self._first if self.value == self._snapped else self.value


def _slider(slider: Slider) -> _ExactSlider:
    ends = {"min": slider.low, "max": slider.high, "step": slider.step}
    return _ExactSlider(slider.value, description=slider.name, readout=False, **ends)


def _chart(view: View, scene: Scene, ghost: Scene, shown: list[Curve], log: bool) -> str:
    """The figure, as an image element. `ghost` is drawn faintly, to compare with."""
    fig, ax = style.figure(height=3.1)
    origin = mdates.date2num(view.start) if view.start else 0
    drawn = []
    for curve in shown:
        paint = {"color": curve.colour}
        if curve.name in scene.bands:
            days, low, high = scene.bands[curve.name]
            ax.fill_between(origin + days, low, high, alpha=0.18, linewidth=0, **paint)
        if curve.name in view.observed:
            drawn.append(rows := view.observed[curve.name])
            ax.plot(origin + rows[0], rows[1], "o", ms=3, mew=0, alpha=0.5, **paint)
        if curve.name in scene.lines:
            drawn.append(rows := scene.lines[curve.name])
            ax.plot(origin + rows[0], rows[1], linestyle=(0, curve.dashes), linewidth=2, **paint)
            if (before := ghost.lines.get(curve.name)) is not None:
                ax.plot(origin + before[0], before[1], linewidth=1, alpha=0.3, **paint)
    for day in scene.marks:
        ax.axvline(origin + day, color=style.GREY, linewidth=0.8, linestyle=":")
    limits = (view.log_limits if log else view.limits) or _limits(drawn, log)
    ax.set_ylim(limits)
    if log:
        ax.set_yscale("log", nonpositive="mask")
    if view.start:
        ax.xaxis_date()
    ax.set(xlim=np.add(view.span, origin), ylim=limits, ylabel=style.plain(view.ylabel))
    ax.set_xlabel("Date" if view.start else "Day")
    alt = f"{view.ylabel} over time: {', '.join(curve.name for curve in shown) or 'no curve'}."
    style.Picture(fig, alt).save(png := io.BytesIO())
    data = base64.b64encode(png.getvalue()).decode()
    return f'<img class="em-chart" alt="{escape(alt)}" src="data:image/png;base64,{data}">'


def _limits(drawn: list[Array], log: bool) -> tuple[float, float]:
    """The vertical range. A log axis stops a decade below the lowest start of any curve."""
    series = [row[row > 0 if log else np.isfinite(row)] for _, row in drawn]
    series = [row for row in series if len(row)] or [np.ones(1)]
    low, high = min(map(np.min, series)), max(map(np.max, series))
    if log:
        return max(low, min(row[0] for row in series) / 10, high * 1e-12) / 1.5, high * 1.5
    return min(1.05 * low, 0), max(1.05 * high, 0) or float(low == 0)
