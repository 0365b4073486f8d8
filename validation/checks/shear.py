"""Inviscid flow with vertical shear."""

from collections.abc import Sequence

import numpy as np

from validation import exact, triangles
from validation.figures import Figure
from validation.harness import FIRST_ORDER, SECOND_ORDER, Figures, Study, check, mean_error
from validation.pictures import convergence
from validation.program import Array, Results


def orders(
    study: Study, layers: Sequence[int], errors: dict[str, list[float]], bound: float, of: str = ""
) -> Figures:
    """The finest error and the order of each quantity. Keys are `name (unit)`."""
    axes = study.picture.panel("layers, with cells in proportion", "mean error", of)
    suffix = f", {of}" if of else ""
    for label, values in errors.items():
        name, unit = label.rstrip(")").split(" (")
        yield Figure(f"Finest mean error of {name}{suffix}", values[-1], unit)
        rate = convergence(axes, layers, values, label)
        yield Figure(f"Order of {name}{suffix}", rate, at_least=bound)


def steady_errors(runs: Sequence[Results]) -> dict[str, list[float]]:
    errors: dict[str, list[float]] = {"u (m/s)": [], "w (m/s)": []}
    for run in runs:
        means = exact.sheared_layer_means(run["x"], run.summary["layers"])
        heights = run["bed"] + np.multiply.outer(run["layer"], run["depth"][0])
        _, w = exact.sheared_velocity(run["x"], heights)
        errors["u (m/s)"].append(mean_error(run.last("u_layer"), means))
        errors["w (m/s)"].append(mean_error(run.last("w_layer"), w))
    return errors


@check("Steady sheared flow over a wavy bed", "medium")
def steady_shear(study: Study) -> Figures:
    """An exact solution of the hydrostatic Euler equations in a periodic channel of 20 m:
    h = 1.5 + 0.3 cos(2πx/20), u = cos(z − z_b)/sin h, and z_b = −h − 1/(2g sin² h). The meshes
    are 100 × 8, 200 × 16 and 400 × 32 (cells × layers), at t = 10 s. u is compared with exact
    layer means, and w at the middle of each layer."""
    layers = [8, 16, 32]
    for order, bound in ((1, FIRST_ORDER), (2, SECOND_ORDER)):
        runs = [
            study.run(
                "steady_shear", {"mesh.cells": 25 * n // 2, "mesh.layers": n, "scheme.order": order}
            )
            for n in layers
        ]
        yield from orders(study, layers, steady_errors(runs), bound, f"order = {order}")
    z = runs[-1].elevations()
    axes = study.picture.panel("x (m)", "z (m)")
    axes.contourf(np.broadcast_to(runs[-1]["x"], z.shape), z, runs[-1].last("u_layer"), 12)
    study.picture.colours(axes, "u (m/s)")


@check("Draining tank with shear")
def draining_tank(study: Study) -> Figures:
    """An unsteady exact solution on a flat bed: h = 5/(t + ½) and u = 2.5 (z − h/2) + x/(t + ½).
    Water leaves both ends of −30 < x < 30 m faster than any wave. The meshes are 60 × 4 to
    480 × 32, and errors are taken over −10 < x < 10 m at t = 1 s."""
    layers = [4, 8, 16, 32]
    errors: dict[str, list[float]] = {"depth (m)": [], "u (m/s)": []}
    for n in layers:
        run = study.run("draining_tank", {"mesh.cells": 15 * n, "mesh.layers": n})
        inner, depth = np.abs(run["x"]) < 10, 5 / 1.5
        u = np.add.outer(2.5 * depth * (run["layer"] - 0.5), run["x"][inner] / 1.5)
        errors["depth (m)"].append(mean_error(run.last("depth")[inner], depth))
        errors["u (m/s)"].append(mean_error(run.last("u_layer")[:, inner], u))
    yield from orders(study, layers, errors, SECOND_ORDER)


def plan_error(run: Results, direction: float, region: Array | slice = slice(None)) -> float:
    """The mean length of the error in (u, v), for the steady flow along `direction`."""
    x, y = run.centres()
    along = np.exp(1j * direction)
    means = exact.sheared_layer_means(x * along.real + y * along.imag, run.summary["layers"])
    velocity = run.last("u_layer") + 1j * run.last("v_layer")
    return mean_error(velocity[:, region], along * means[:, region])


@check("Steady sheared flow across a grid", "medium")
def shear_on_grid(study: Study) -> Figures:
    """The flow of [steady_shear](#steady_shear), along the diagonal of a periodic square. The
    meshes are 32² × 4, 64² × 8 and 128² × 16, at t = 2 s."""
    layers = [4, 8, 16]
    runs = [
        study.run("shear_on_grid", {"mesh.cells": [8 * n] * 2, "mesh.layers": n}) for n in layers
    ]
    errors = {"velocity (m/s)": [plan_error(run, np.pi / 4) for run in runs]}
    return orders(study, layers, errors, SECOND_ORDER)


@check("Steady sheared flow on irregular triangles", "medium")
def shear_on_triangles(study: Study) -> Figures:
    """The flow of [steady_shear](#steady_shear) in a strip of 40 by 2 m. Squares of 0.5, 0.25 and
    0.125 m, with 4, 8 and 16 layers, are cut along random diagonals, and their corners are moved at
    random by up to a fifth of a side. Errors are taken at t = 1.5 s over the middle 20 m, which
    nothing from the ends has reached."""
    layers, errors = [4, 8, 16], []
    for n in layers:
        triangles.irregular((-10, 30), (0, 2), 20 * n, n).write(study.folder / "strip.msh")
        run = study.run("shear_on_triangles", {"mesh.layers": n})
        errors.append(plan_error(run, 0, np.abs(run["x"] - 10) < 10))
    return orders(study, layers, {"velocity (m/s)": errors}, SECOND_ORDER)


@check("Sheared oscillation in a bowl", "medium")
def sheared_bowl(study: Study) -> Figures:
    """An exact solution with shear and a moving shoreline: a lens about 0.4 m across breathes in
    the bowl z_b = r², with the radial velocity r (z − z_b − h/2) on top. The meshes are 32² × 2,
    64² × 4 and 128² × 8. After one period the exact state is the initial one. The shoreline limits
    the order to 1."""
    layers = [2, 4, 8]
    errors: dict[str, list[float]] = {"depth (m)": [], "hu (m²/s)": []}
    for n in layers:
        run = study.run("sheared_bowl", {"mesh.cells": [16 * n] * 2, "mesh.layers": n})
        depth = run["depth"]
        discharge = depth[:, None] * run["u_layer"]
        errors["depth (m)"].append(mean_error(depth[-1], depth[0]))
        errors["hu (m²/s)"].append(mean_error(discharge[-1], discharge[0]))
    row = len(run["y"]) // 2
    study.picture.compare(("x (m)", "depth (m)"), run["x"], depth[-1, row], depth[0, row], "y = 0")
    return orders(study, layers, errors, FIRST_ORDER)


def pathline(x: Array, z: Array, times: Array) -> Array:
    """Positions x + iz in the steady sheared flow, by the midpoint rule: shape (times, points)."""

    def velocity(at: Array) -> Array:
        u, w = exact.sheared_velocity(at.real, at.imag)
        return np.asarray(u + 1j * w)

    path = [x + 1j * z]
    for step in np.diff(times):
        path.append(path[-1] + step * velocity(path[-1] + step / 2 * velocity(path[-1])))
    return np.array(path)


@check("Particles in the steady sheared flow")
def particles(study: Study) -> Figures:
    """Five particles ride the flow of [steady_shear](#steady_shear) for 20 s on 200 cells and 16
    layers. The stream function, which runs from 0 at the bed to 1 at the surface, is constant on an
    exact path."""
    released = {"at": [1.0] * 5, "s": [0.1, 0.3, 0.5, 0.7, 0.9]}
    run = study.run("steady_shear", {"particles": released, "time.end": 20})
    times, x, z = (run.variable("particles.nc", name) for name in ("time", "x", "z"))
    x = np.unwrap(x, period=20, axis=0)
    psi = exact.sheared_stream_function(x, z)
    path = pathline(x[0], z[0], times)
    axes = study.picture.panel("x (m)", "z (m)")
    axes.plot(x, z, color="C0")[0].set_label("Kinlay")
    axes.plot(path.real, path.imag, "k--", linewidth=0.8)[0].set_label("exact")
    drift = 100 * np.max(np.abs(psi - psi[0]))
    yield Figure("Largest change of the stream function", drift, "%", at_most=3)
    lag = 100 * np.max(np.abs((x[-1] - x[0]) / (path[-1].real - x[0]) - 1))
    yield Figure("Largest error of the distance travelled", lag, "%", at_most=3)
