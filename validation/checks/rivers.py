"""Rivers, rain and boundaries."""

import numpy as np

from validation.exact import G
from validation.figures import Figure
from validation.harness import Figures, Study, check, percent_error
from validation.pictures import reference

KARMAN = 0.4


@check("Normal depth of a Manning river")
def normal_depth(study: Study) -> Figures:
    """2 m²/s on a slope of 1e-3 with Manning's 0.03, over 5 km and 100 cells. Only `layers` changes
    between the runs. The error is the largest over the middle half."""
    normal = (2 * 0.03 / np.sqrt(1e-3)) ** 0.6
    depths = study.picture.panel("x (m)", "depth (m)")
    profiles = study.picture.panel("u (m/s)", "height over depth")
    for layers in (1, 5, 20):
        run = study.run("normal_depth", {"mesh.layers": layers})
        depth = run.last("depth")
        depths.plot(run["x"], depth, label=f"layers = {layers}")
        profiles.plot(run.last("u_layer")[:, 50], run["layer"], ".-")
        error = percent_error(depth[25:75], normal)
        yield Figure(f"Error of depth, `layers = {layers}`", error, "%", at_most=3)
    reference(depths, run["x"], np.full_like(depth, normal), "Manning")


@check("A thin sheet of rain on a steep slope")
def rain_sheet(study: Study) -> Figures:
    """3.6 mm/h falls on 100 m of a 10 % slope with Manning's 0.03. The bed drops 0.1 m a cell and
    the sheet is at most 1 mm deep. The steady depth of the kinematic wave is (n r x/√S)^0.6."""
    run = study.run("rain_sheet")
    x, depth = run["x"], run.last("depth")
    kinematic = (0.03 * 1e-6 * x / np.sqrt(0.1)) ** 0.6
    study.picture.compare(("x (m)", "depth (mm)"), x, 1000 * depth, 1000 * kinematic)
    error = percent_error((depth / kinematic)[10:90], 1)
    yield Figure("Largest relative error of depth, 10 < x < 90 m", error, "%", at_most=5)


@check("Reflection from an open end")
def open_end(study: Study) -> Figures:
    """A hump 1 mm high on 1 m of water splits in two, and each half leaves through an `open` end.
    The reflection is the largest level that remains, over the height of a half."""
    axes = study.picture.panel("x (m)", "level left behind (% of the wave)")
    for layers in (1, 5):
        run = study.run("open_end", {"mesh.layers": layers})
        left = 100 * run.last("level") / 0.5e-3
        axes.plot(run["x"], left, label=f"layers = {layers}")
        yield Figure(f"Reflection, `layers = {layers}`", np.abs(left).max(), "%", at_most=1)


@check("The volume budget with every boundary and source")
def volume_budget(study: Study) -> Figures:
    """A partly dry grid with three layers has all six kinds of open boundary, a spring, a pump,
    rain, evaporation, infiltration and wind. The volume is summed afresh from the depths in
    `results.nc`, and compared with the shares in `budget.csv`."""
    run = study.run("volume_budget")
    budget = run.table("budget")
    shares = {key[:-7]: column for key, column in budget.items() if key.endswith(".volume")}
    axes = study.picture.panel("time (s)", "volume entered (m³)")
    for name, column in shares.items():
        if column.any():
            axes.plot(
                budget["time"], column, linestyle="--" if len(axes.lines) > 9 else "-", label=name
            )
    axes.set_xlim(0, 1.4 * budget["time"][-1])
    held = 2 * 2 * run["depth"].sum(axis=(1, 2))
    entered = sum(column[-1] for column in shares.values())
    yield Figure("Shares that moved water", len(axes.lines), at_least=11)
    closure = abs(held[-1] - held[0] - entered) / held.max()
    yield Figure("Relative error of the summed volume", closure, at_most=1e-12)
    worst = np.abs(budget["volume_error"]).max()
    yield Figure("Largest `volume_error` in the budget", worst, at_most=1e-12)


@check("The Rouse profile of suspended sediment")
def rouse(study: Study) -> Figures:
    """Sediment that settles at 0.01 m/s is carried 1.5 km down a river 1 m deep, with 40 layers and
    the parabolic viscosity. The exact profile is proportional to ((1 − s)/s)^P with P = w/(κu*),
    about 0.5. Both profiles are scaled to 1 at mid-depth."""
    run = study.run("rouse")
    s, concentration = run["layer"], run.last("sediment")[:, 75]
    power = 0.01 / (KARMAN * np.sqrt(G * run.last("depth")[75] * 2.5e-4))
    solution = ((1 - s) / s) ** power
    scaled = concentration / np.interp(0.5, s, concentration)
    study.picture.compare(("height over depth", "relative concentration"), s, scaled, solution)
    error = percent_error((scaled / solution)[2:-2], 1)
    yield Figure("Largest relative error, 0.05 < s < 0.95", error, "%", at_most=3)
