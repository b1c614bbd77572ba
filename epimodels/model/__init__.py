"""Declaring a model: its flows, parameters and initial state."""

from .declaration import Model
from .errors import ModelError
from .parts import Flow, Impulse, Steps

__all__ = ["Flow", "Impulse", "Model", "ModelError", "Steps"]
