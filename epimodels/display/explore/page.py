"""The explorer for a page with no kernel: HTML, with its style and scripts inside it."""

import datetime
import json
import math
from collections.abc import Iterable
from dataclasses import asdict, is_dataclass
from functools import cache
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np

from .view import Slider, View, readout_html


@cache
def asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def as_script(value: Any) -> str:
    """JSON that can stand in a script element, whatever text it holds."""
    text = json.dumps(value, default=_plain, separators=(",", ":"), allow_nan=False)
    return text.replace("<", r"\u003c")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):  # eight figures are more than a chart can show
        return [[float(f"{x:.8g}") if math.isfinite(x) else None for x in row] for row in value]
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    return value.isoformat() if isinstance(value, datetime.date) else dict(value)


def page(view: View, source: str, scripts: Iterable[str] = ()) -> str:
    """The HTML. `source` is JavaScript for a function from the sliders' values to a scene."""
    code = "\n".join(map(asset, ["numbers.js", "chart.js", "controls.js", *scripts]))
    keys = "".join(
        f'<label class="em-choice"><input type="checkbox" data-name="{escape(curve.name)}"'
        f' autocomplete="off"{" checked" * curve.shown}>{curve.key()}</label>'
        for curve in view.curves
    )
    return (
        '<div class="em-explorer mathjax_ignore tex2jax_ignore" role="group" '
        f'aria-label="Interactive chart"><style>{asset("explorer.css")}</style>'
        f"{readout_html([])}"
        '<div class="em-stage"><svg class="em-chart" role="img" aria-label="Chart"></svg>'
        '<div class="em-tip" aria-hidden="true" hidden></div>'
        '<div class="em-error" role="alert"></div></div>'
        "<noscript>This chart needs JavaScript.</noscript>"
        f'<div class="em-legend" role="group" aria-label="Curves to draw">{keys}</div>'
        f'<div class="em-sliders">{"".join(map(_slider, view.sliders))}</div>'
        '<div class="em-tools"><span class="em-hint"></span><label class="em-log">'
        f'<input type="checkbox" autocomplete="off"{" checked" * view.log}> Log scale</label>'
        '<button type="button" class="em-reset">Reset</button></div>'
        f'<script>(() => {{\n"use strict";\n{code}\nconst view = {as_script(view)};\n'
        f"mount(document.currentScript.parentElement, view, {source});\n}})();</script></div>"
    )


def _slider(slider: Slider) -> str:
    """It has no name attribute, since the site's search script fills in any input named q."""
    step = "1" if slider.choices else "any"  # a grid would move the model's own value
    return (
        f'<label class="em-slider">{slider.heading(slider.value)}'
        f'<input type="range" data-name="{escape(slider.name)}" min="{slider.low!r}" '
        f'max="{slider.high!r}" step="{step}" value="{slider.value!r}" autocomplete="off"></label>'
    )
