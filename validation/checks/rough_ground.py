"""Rain and floods on rough ground."""

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from validation import terrain, triangles
from validation.figures import Figure
from validation.harness import Figures, Study, check, percent_error
from validation.pictures import measured, reference
from validation.program import Array, Results, Settings


def outflow(run: Results, boundary: str) -> tuple[Array, Array]:
    """The middle of each interval of the budget, and the mean outflow in it."""
    budget = run.table("budget")
    time = budget["time"]
    return (time[1:] + time[:-1]) / 2, -np.diff(budget[f"{boundary}.volume"]) / np.diff(time)


def at_points(run: Results, name: str, points: Array) -> Array:
    """A grid's variable, linear between the cells' centres: shape (points, times)."""
    values = np.moveaxis(run[name], 0, -1).astype(float)
    return np.asarray(RegularGridInterpolator((run["y"], run["x"]), values)(points[:, ::-1]))


@check("Runoff from a bumpy slope", "medium")
def rough_slope(study: Study) -> Figures:
    """25 mm of rain falls in half an hour on a 5 % slope with bumps of 5 cm, on cells of 10 m. The
    kinematic wave peaks at √S h^(5/3)/n for h = 25 mm. The error is the largest for Manning's 0.2,
    0.4 and 0.8."""
    triangles.irregular((0, 500), (0, 100), 50, 10).write(study.folder / "slope.msh")
    meshes: dict[str, Settings] = {"grid": {}, "triangles": {"mesh": {"file": "slope.msh"}}}
    for name, mesh in meshes.items():
        axes = study.picture.panel("time (s)", "outflow over the kinematic peak", name)
        for layers in (1, 5):
            peaks = []
            for n in (0.2, 0.4, 0.8):
                run = study.run("rough_slope", {**mesh, "mesh.layers": layers, "bed.friction.n": n})
                time, flow = outflow(run, "foot")
                flow /= 100 * np.sqrt(0.05) / n * 0.025 ** (5 / 3)
                peaks.append(flow.max())
                if layers == 1:
                    axes.plot(time, flow, label=f"n = {n}")
            error = percent_error(np.array(peaks), 1)
            yield Figure(f"Error of the peak, {name}, `layers = {layers}`", error, "%", at_most=10)


@check("A river at an angle to the grid", "medium")
def slanted_river(study: Study) -> Figures:
    """A river 2 m deep, on a slope of 1e-3 with Manning's 0.03, runs between vertical banks that
    the cells of 5 m turn into stairs. The error is that of the mean depth in its upper half. Part
    of it is the terrain's: at 45° the wet cells of the narrow river are only 17.7 m across. At
    other angles each stair stands across the flow, and the error is a known
    [limit](../limits.md#where-the-method-is-weak) that has no bound."""
    axes = study.picture.panel("x (m)", "depth (m)")
    for degrees, width in ((0, 20), (20, 20), (45, 20), (20, 60), (45, 60)):
        cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        fall, across = f"0.001*({cosine}*x + {sine}*y)", f"abs({cosine}*y - {sine}*x)"
        discharge = width * 2 ** (5 / 3) * np.sqrt(1e-3) / 0.03
        settings = {
            "mesh.y": [-50, 50 + 5 * round(100 * sine / cosine)],
            "bed.elevation": f"({across} < {width / 2} ? 0 : 8) - {fall}",
            "initial.level": f"2 - {fall}",
            "boundary.west": {"type": "discharge", "value": discharge},
            "boundary.east": {"type": "level", "value": f"2 - {fall}"},
        }
        run = study.run("slanted_river", settings)
        depth = np.nanmean(np.where(run.last("depth") > 1, run.last("depth"), np.nan), axis=0)
        axes.plot(run["x"], depth, label=f"{width} m at {degrees}°")
        error = percent_error(depth[10:50].mean(), 2)
        bound = {0: 3, 45: 20}.get(degrees)
        yield Figure(f"Error of depth, {width} m wide at {degrees}°", error, "%", at_most=bound)


@check("The tilted V", "medium")
def tilted_v(study: Study) -> Figures:
    """Rain of 3e-6 m/s falls for 90 min on two planes that drain into a channel one cell wide
    (Panday and Huyakorn, 2004). The outflow must rise to the supply, 4.86 m³/s, and no further."""
    axes = study.picture.panel("time (min)", "outflow (m³/s)")
    for layers in (1, 5):
        time, flow = outflow(study.run("tilted_v", {"mesh.layers": layers}), "outlet")
        axes.plot(time / 60, flow, label=f"layers = {layers}")
        yield Figure(f"Peak, `layers = {layers}`", flow.max(), "m³/s", at_least=4.81, at_most=4.865)
    reference(axes, time / 60, np.where(time < 5400, 4.86, 0), "rain")


@check("Cea's laboratory catchment", "long")
def cea(study: Study) -> Figures:
    """Three steep planes of 5 m² with two walls, under bursts of rain, with depths of millimetres
    (Cea, Puertas and others, 2008), in `rain_on_grid`. The cells are of 1 cm, and Manning's
    coefficient is 0.009, with no calibration. The outflow is taken as BG_Flood takes it, across a
    section 0.1 m above the outlet. That at the outlet itself is given too. In C1 only 90 % of the
    stated rain was measured as outflow, so a model that loses none runs high."""
    folder = study.data("rain_on_grid")
    # The heights are at the nodes of the 2 by 2.5 m basin, and the last three rows are a pit.
    heights = np.loadtxt(folder / "topo.asc", skiprows=6)[3:-3, :202]
    basin = np.where(heights < 999, heights, np.nan)
    terrain.write(study.folder / "basin.asc", basin, (-0.005, 0.025), 0.01)
    records = np.genfromtxt(folder / "CEA_C1-C3_datasets.csv", delimiter=",", skip_header=2)
    storms = {
        "C1": ([[0, 317], [45, 0], [120, 0]], records[:, :2]),
        "C3": ([[0, 328], [25, 0], [32, 328], [57, 0], [120, 0]], records[:, 2:4]),
    }
    for name, (series, record) in storms.items():
        run = study.run("cea", {"forcing.rain.series": series})
        time, flow = outflow(run, "south")
        neck = run.table("sections")  # which counts northward flow as positive
        section = -np.diff(neck["neck.volume"]) / np.diff(neck["time"])
        axes = study.picture.panel("time (s)", "outflow (L/s)", name)
        measured(axes, record[:, 0], 1000 * record[:, 1])
        axes.plot(time, 1000 * section, label="Kinlay")
        peak = np.nanmax(record[:, 1])
        yield Figure(f"Error of the peak, {name}", percent_error(section.max(), peak), "%", 10)
        yield Figure(f"The same at the outlet, {name}", percent_error(flow.max(), peak), "%")


@check("Rain on Muncie", "long")
def muncie_rain(study: Study) -> Figures:
    """50 mm falls in an hour on the terrain of the US Army Corps of Engineers' HEC-RAS example, in
    `muncie_hecras`, averaged to cells of 20 m, with Manning's 0.06 and walls all round. Nothing was
    measured: the bound says that no speed is false."""
    terrain.write_muncie(study.data("muncie_hecras"), study.folder / "terrain.asc", pixels=4)
    run = study.run("muncie_rain")
    yield Figure("Greatest speed", run["max_speed"].max(), "m/s", at_most=2)
    yield Figure("Steps", run.summary["steps"])
    for label, values, top in (
        ("depth (m)", run.last("depth"), 0.5),
        ("greatest speed (m/s)", run["max_speed"], 0.6),
    ):
        axes = study.picture.panel("easting (km)", "northing (km)")
        axes.pcolormesh(run["x"] / 1000, run["y"] / 1000, values, vmax=top)
        study.picture.colours(axes, label)
        axes.set_aspect("equal")


@check("Environment Agency test 2: filling of depressions", "long")
def ea_depressions(study: Study) -> Figures:
    """The tests of Néelz and Pender (2013), in `ea_benchmarks`, only compare codes.
    Here 97,200 m³ spills through a lattice of 16 hollows for 48 h, on a formula fitted to the
    Agency's terrain. The seven ponds that spill must settle at their sills, though friction holds
    about a centimetre over each even then. The four eastern hollows stay dry."""
    study.data("ea_benchmarks")
    run = study.run("ea_depressions")
    sills = np.array([8.579, 8.868, 9.201, 9.535, 8.329, 8.618, 8.951, 9.285])
    depth, level = (run.last(name)[12::25, 12::25].T.ravel() for name in ("depth", "level"))
    excess = np.delete(level[:8] - sills, 4)  # the fifth does not fill
    yield Figure("Highest pond over its sill", excess.max(), "m", at_most=0.02)
    yield Figure("Lowest pond over its sill", excess.min(), "m", at_least=-0.005)
    yield Figure("Hollows that hold water", sum(depth > 0.01))
    yield Figure("Greatest depth in the eastern four", depth[12:].max(), "m", at_most=1e-3)
    axes = study.picture.panel("x (m)", "y (m)")
    wet = np.where(run.last("depth") > 1e-3, run.last("depth"), np.nan)
    axes.pcolormesh(run["x"], run["y"], wet)
    study.picture.colours(axes, "depth after 48 h (m)")
    axes.set_aspect("equal")


@check("Environment Agency test 3: momentum over an obstruction", "medium")
def ea_obstruction(study: Study) -> Figures:
    """A pulse fills one hollow, and its momentum alone carries some water over a crest into the
    next. The bounds are the range of the report's full shallow-water codes, 9.98 to 9.99 m and
    0.05 to 0.06 m, to the centimetre in which it is given.

    The second is missed. Its figure hardly changes on finer cells, and depends on the momentum that
    the inflow brings, which the test leaves open. With none, or at first order, it is in range."""
    study.data("ea_benchmarks")
    gauges = study.run("ea_obstruction").table("gauges")
    axes = study.picture.panel("time (s)", "level (m)")
    for name in ("first", "second"):
        axes.plot(gauges["time"], gauges[f"{name}.level"], label=f"{name} hollow")
    level, rise = gauges["first.level"][-1], gauges["second.depth"][-1]
    yield Figure("First hollow: last level over 9.9 m", level - 9.9, "m", 0.095, 0.075)
    yield Figure("Second hollow: last depth", rise, "m", at_least=0.045, at_most=0.065)
    pulse = {"file": "ea_benchmarks/test3/Test3BC.csv"}
    strip = {"polygon": [[0, 0], [5, 0], [5, 100], [0, 100]], "discharge": pulse}
    variants: dict[str, Settings] = {
        "on cells of 2.5 m": {"mesh.cell_size": 2.5},
        "from a source without momentum": {"boundary": {}, "source.inflow": strip},
        "with `order = 1`": {"scheme.order": 1},
    }
    for label, settings in variants.items():
        other = study.run("ea_obstruction", settings).table("gauges")
        yield Figure(f"The same, {label}", other["second.depth"][-1], "m")
    for name in ("first", "second"):
        arrival = gauges["time"][np.argmax(gauges[f"{name}.depth"] > 0.005)]
        yield Figure(f"Arrival in the {name}", arrival, "s")


@check("Environment Agency test 4: spreading over a plain", "long")
def ea_plain(study: Study) -> Figures:
    """20 m³/s spreads from a breach over a flat plain with Manning's 0.05. The reference is the
    second-order solver of LISFLOOD-FP 8.0 (Shaw and others, 2021) on the same cells of 5 m, at six
    points. The report's codes differ by about 5 min in arrival."""
    run = study.run("ea_plain")
    points = np.array([[50, 1000], [100, 1000], [200, 1000], [300, 1000], [400, 1000], [300, 1300]])
    peaks = np.array([0.3251, 0.2745, 0.2275, 0.2002, 0.1800, 0.1755])
    arrivals = np.array([660, 1020, 1860, 2760, 3720, 4020])
    depths, time = at_points(run, "depth", points), run["time"]
    axes = study.picture.panel("time (h)", "depth (m)")
    axes.plot(time / 3600, depths.T, color="C0")
    measured(axes, np.full(6, 4.0), peaks, "LISFLOOD-FP, peak")
    error = percent_error(depths.max(axis=1) / peaks, 1)
    yield Figure("Largest relative difference of peak depth", error, "%", at_most=3)
    delay = np.abs(time[np.argmax(depths > 0.02, axis=1)] - arrivals).max()
    yield Figure("Largest difference of arrival", delay, "s", at_most=300)
