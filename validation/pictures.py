"""Small pictures in one style."""

import io
from collections.abc import Sequence
from pathlib import Path

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter
from PIL import Image

from validation.program import Array


class Picture:
    """Panels in rows, drawn on as they are asked for."""

    def __init__(self) -> None:
        self.figure = matplotlib.figure.Figure(layout="constrained")
        self.panels: list[Axes] = []

    def panel(self, x: str, y: str, title: str = "") -> Axes:
        axes = self.figure.add_subplot(xlabel=x, ylabel=y, title=title)
        axes.title.set_fontsize(10)
        self.panels.append(axes)
        return axes

    def compare(
        self, labels: tuple[str, str], x: Array, computed: Array, exact: Array, title: str = ""
    ) -> Axes:
        axes = self.panel(*labels, title)
        axes.plot(x, computed, label="Kinlay")
        reference(axes, x, exact)
        return axes

    def colours(self, axes: Axes, label: str) -> None:
        """A colour bar for what was drawn last."""
        self.figure.colorbar(
            axes.collections[-1], cax=axes.inset_axes((1.03, 0, 0.04, 1))
        ).set_label(label)

    def save(self, path: Path) -> None:
        if not self.panels:
            return
        count = len(self.panels)
        columns = 2 if count == 4 else min(count, 3)
        rows = -(-count // columns)
        grid = self.figure.add_gridspec(rows, columns)
        for index, axes in enumerate(self.panels):
            axes.set_subplotspec(grid[index])
            if axes.get_legend_handles_labels()[0]:
                axes.legend(fontsize=8, frameon=False)
        self.figure.set_size_inches(max(3.8 * columns, 5.5), 2.9 * rows)
        drawn = io.BytesIO()
        self.figure.savefig(drawn, dpi=85)
        path.parent.mkdir(parents=True, exist_ok=True)
        palette = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
        palette.save(path, optimize=True)


def reference(axes: Axes, x: Array, y: Array, label: str = "exact") -> None:
    axes.plot(x, y, color="black", linewidth=0.8, linestyle="--", label=label)


def measured(axes: Axes, x: Array, y: Array, label: str = "measured") -> None:
    axes.plot(x, y, "k.", markersize=3, label=label)


def convergence(axes: Axes, sizes: Sequence[int], errors: Sequence[float], label: str) -> float:
    """Draws errors against a count of cells or layers, and returns the least-squares order."""
    axes.loglog(sizes, errors, "o-", markersize=3, label=label)
    axes.set_xticks(sizes, [str(size) for size in sizes])
    axes.xaxis.set_minor_formatter(NullFormatter())
    return float(-np.polyfit(np.log(sizes), np.log(errors), 1)[0])
