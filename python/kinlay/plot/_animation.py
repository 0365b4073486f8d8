"""Animations."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.animation import FuncAnimation, writers
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kinlay._core import InputError
from kinlay.plot import _style
from kinlay.plot._frame import Run, dataset_of
from kinlay.plot._plan import plan
from kinlay.plot._section import section
from kinlay.results import StrPath
from kinlay.simulation import Simulation

WRITERS = {".gif": "pillow", ".html": "html"}


def animate(
    run: Run,
    variable: str | None = None,
    file: StrPath | None = None,
    *,
    draw: Callable[..., Axes] | None = None,
    fps: int = 10,
    every: int = 1,
    **options: Any,
) -> FuncAnimation:
    """Animates the frames of a run, with the same axes and colour scale throughout.

    Args:
        file: Where to save it: .gif, .html, or with ffmpeg .mp4 and others. In a notebook, show
            the result with ``IPython.display.HTML(animation.to_jshtml())``.
        draw: `section` or `plan`. Default: the first for a channel, and otherwise the second.
        every: Take only every so many frames.
        **options: For `draw`.
    """
    writer = WRITERS.get(Path(file).suffix.lower(), "ffmpeg") if file else "pillow"
    if not writers.is_available(writer):
        raise InputError(f"{file} needs ffmpeg (apt-get install ffmpeg); a .gif does not")
    data = dataset_of(run.folder if isinstance(run, Simulation) and run.folder else run)
    if "time" not in data.dims:
        raise InputError("an animation needs stored frames; give the folder of a run")
    times = data["time"].values[::every]
    picture = draw or (section if data.attrs["mesh_type"] == "channel" else plan)
    name = variable or ("along" if picture is section else "depth")

    ax = picture(data, name, times[0], **options)
    figure = ax.figure
    assert isinstance(figure, Figure)
    plt.close(figure)

    def show(time: float) -> Axes:
        figure.clear()
        return picture(data, name, time, ax=figure.add_subplot(), **options)

    limits: list[float] = []
    heights: list[float] = []
    for time in times:
        ax = show(time)
        shown: Any = next(c for c in ax.collections if c.colorbar).get_array()
        limits += [shown.min(), shown.max()] if np.ma.count(shown) else []
        heights += ax.get_ylim()
    options = _style.colours(name, np.array(limits, dtype=float), options)

    def update(time: float) -> list[Axes]:
        ax = show(time)
        ax.set_ylim(min(heights), max(heights))
        return [ax]

    animation = FuncAnimation(figure, update, times, interval=1000 / fps)
    if file:
        animation.save(Path(file), writer=writer, fps=fps)
    return animation
