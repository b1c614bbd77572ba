"""Sliders: ipywidgets in a kernel, and the same controls on a page that has none.

`view` describes the controls and what they draw. `widgets` shows that description in a kernel,
and `page` shows it as HTML with the scripts in ``assets``. A model is run by `runs` in a
kernel, and on a page by the code that `program` writes for it.
"""

from .frames import Frame, explore_frames
from .models import explore

__all__ = ["Frame", "explore", "explore_frames"]
