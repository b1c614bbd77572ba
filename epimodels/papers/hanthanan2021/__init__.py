"""Hanthanan Arachchilage and Hussaini (2021): masks, fear and global sensitivity."""

from .declaration import RANGES, START, model

__all__ = ["RANGES", "START", "model"]
