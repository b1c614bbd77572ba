"""Showing models and results: house style, plots, diagrams and sliders."""
