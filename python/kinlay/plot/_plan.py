"""Maps."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.patheffects import withStroke

from kinlay._arrays import Array
from kinlay._core import InputError
from kinlay.plot import _style
from kinlay.plot._frame import Frame, Run, folder_of
from kinlay.results import read_particles

ARROWS_ACROSS = 28


def _in_layer(frame: Frame, name: str, layer: int | None) -> Array:
    values = frame.values(name)
    if values.ndim == 1:
        return values
    if layer is not None and not -len(values) <= layer < len(values):
        raise InputError(f"{name} has no layer {layer}: its layers are 0 to {len(values) - 1}")
    return frame.mean(values) if layer is None else values[layer]


def _velocity(frame: Frame, layer: int | None) -> list[Array]:
    means = layer is None and frame.has("u", "v")
    return [_in_layer(frame, name if means else f"{name}_layer", layer) for name in "uv"]


def _paint(
    ax: Axes, frame: Frame, values: Array, vmin: Any = None, vmax: Any = None, **style: Any
) -> Collection:
    """Leaves out the cells whose value is NaN."""
    style = {"norm": Normalize(vmin, vmax), "rasterized": True, **style}
    if frame.kind == "grid":
        x, y = frame.edges("x"), frame.edges("y")
        return ax.pcolormesh(x, y, values.reshape(len(y) - 1, -1), **style)
    shown = np.isfinite(values)
    polygons: Any = frame.corners[shown]
    cells = PolyCollection(polygons, array=values[shown], antialiased=False, lw=0, **style)
    return ax.add_collection(cells)


def _draw_arrows(ax: Axes, frame: Frame, velocity: list[Array], wet: Any) -> None:
    """At the wet cell nearest to each point of a lattice."""
    gap = np.ptp(frame.box, axis=0).max() / ARROWS_ACROSS
    cells = np.flatnonzero(wet)
    place = (frame.centres[cells] - frame.box[0]) / gap
    order = np.argsort(np.hypot(*(place % 1 - 0.5).T))
    cells = cells[order[np.unique(place[order].astype(int), axis=0, return_index=True)[1]]]
    u, v = (component[cells] for component in velocity)
    if len(cells) == 0 or not (fast := float(f"{np.quantile(np.hypot(u, v), 0.95):.1g}")) > 0:
        return
    arrows = ax.quiver(
        *frame.centres[cells].T, u, v, angles="xy", scale_units="xy", scale=1.1 * fast / gap,
        pivot="middle", width=0.003, color="white", edgecolor="0.2", linewidth=0.3, minlength=0,
    )  # fmt: skip
    ax.quiverkey(arrows, 0.97, 1.025, fast, f"{fast:g} m/s", labelpos="W", color="0.2")


def _draw_particles(ax: Axes, run: Run, time: float) -> None:
    paths = read_particles(folder_of(run)).sel(time=slice(None, time))
    outline = [withStroke(linewidth=2.6, foreground="white")]
    ax.plot(paths["x"], paths["y"], color="black", linewidth=1.1, path_effects=outline)
    ax.plot(paths["x"][-1], paths["y"][-1], "o", color="black", markeredgecolor="white")


def plan(
    run: Run,
    variable: str = "depth",
    time: float | None = None,
    *,
    layer: int | None = None,
    arrows: bool = False,
    particles: bool = False,
    dry: float | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draws a map of a grid or a mesh, with dry cells as land.

    Args:
        layer: For a layered variable, the speed and the arrows: 0 at the bed, -1 at the surface.
            Default: the depth mean.
        arrows: Show the velocity.
        particles: Show their paths so far; the run must have a folder.
        dry: The depth up to which a cell is land. Default: 1 cm, or less in shallow water.
        **style: For Matplotlib, such as cmap, vmin and vmax.
    """
    frame = Frame(run, time)
    if frame.kind == "channel":
        raise InputError("a channel has no plan; draw it with kinlay.plot.section")
    is_speed = variable == "speed"
    values = np.hypot(*_velocity(frame, layer)) if is_speed else _in_layer(frame, variable, layer)
    wet = frame.wet(variable, dry)
    if variable != "bed":
        values = np.where(wet, values, np.nan)
    width, height = np.ptp(frame.box, axis=0)
    ax = _style.axes(ax, 8, float(np.clip(6.2 * height / width + 0.9, 2.5, 6.5)))
    _paint(ax, frame, np.where(wet, np.nan, frame.bed), cmap=_style.TERRAIN)
    picture = _paint(ax, frame, values, **_style.colours(variable, values, style))
    if arrows:
        _draw_arrows(ax, frame, _velocity(frame, layer), wet)
    if particles:
        _draw_particles(ax, run, frame.time)

    label = _style.label_of(frame, variable)
    if len(frame.heights) > 1 and (is_speed or frame.is_layered(variable)):
        where = {None: "depth mean", 0: "bottom", -1: "surface", len(frame.heights) - 1: "surface"}
        label += f", {where.get(layer, f'layer {layer}')}"
    _style.add_colour_bar(ax, picture, label)
    _style.label_lengths(ax, max(width, height), x="x", y="y")
    ax.set(xlim=frame.box[:, 0], ylim=frame.box[:, 1], aspect="equal")
    timed = not (variable.startswith("max_") or variable == "arrival_time")
    ax.set_title(_style.title_of(frame, timed), loc="left")
    return ax
