"""Pictures of a run, with Matplotlib.

A `run` is a folder of results, a dataset from `kinlay.open`, or a `Simulation` in its present
state. A `time` picks the nearest frame, and defaults to the last. Besides the variables of
results.nc, a picture can show "speed".
"""

from kinlay.plot._animation import animate
from kinlay.plot._plan import plan
from kinlay.plot._section import profile, section
from kinlay.plot._series import budget, gauges

__all__ = ["animate", "budget", "gauges", "plan", "profile", "section"]
