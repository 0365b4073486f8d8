"""Viscous layers."""

import numpy as np

from validation.figures import Figure
from validation.harness import FIRST_ORDER, SECOND_ORDER, Figures, Study, check, mean_error
from validation.pictures import convergence, reference
from validation.program import Array, Results


@check("Viscous decay")
def viscous_decay(study: Study) -> Figures:
    """Over a no-slip bed, u = sin(πs/2) decays at the rate ν (π/2h)², where s is the height as a
    fraction of the depth. This runs with `order = 1` and a step refined with the layers, 4 to 32,
    so θ = 1 is of first order and θ = ½ of second. With horizontal viscosity alone, a small u =
    cos(πs) sin(kx) decays at the rate νk². That runs on 16 to 64 cells, with a step in proportion
    to the square of their size."""
    axes = study.picture.panel("layers", "mean error (m/s)", "vertical")
    layers = [4, 8, 16, 32]
    for theta, bound in ((1, FIRST_ORDER), (0.5, SECOND_ORDER)):
        errors = []
        for n in layers:
            settings = {"mesh.layers": n, "time.step": 16 / n, "scheme.theta": theta}
            u = study.run("vertical_decay", settings)["u_layer"]
            errors.append(mean_error(u[-1], u[0] * np.exp(-0.01 * (np.pi / 2) ** 2 * 40)))
        rate = convergence(axes, layers, errors, f"θ = {theta}")
        yield Figure(f"Order, vertical, θ = {theta}", rate, at_least=bound)

    sizes, errors = [16, 32, 64], []
    for n in sizes:
        u = study.run("horizontal_decay", {"mesh.cells": n, "time.step": 25.6 / n**2})["u_layer"]
        errors.append(mean_error(u[-1], u[0] * np.exp(-0.05 * (2 * np.pi / 10) ** 2 * 40)))
    axes = study.picture.panel("cells", "mean error (m/s)", "horizontal")
    rate = convergence(axes, sizes, errors, "u")
    yield Figure("Order, horizontal", rate, at_least=SECOND_ORDER)


@check("Wind-driven circulation in a closed basin")
def wind_basin(study: Study) -> Figures:
    """A basin 10 m long and 1 m deep with a no-slip bed, on 64 cells and 4 to 32 layers. Far from
    the ends the steady profile is u = (τh/4ρν) s (3s − 2). The set-up is that of Basilisk's
    wind-driven lake, where its two layered solvers have largest errors of 2.2e-5 and 5.3e-5 m/s
    with 32 layers."""
    layers, errors = [4, 8, 16, 32], []
    for n in layers:
        run = study.run("wind_basin", {"mesh.layers": n})
        s, u = run["layer"], run.last("u_layer")[:, 31:33].mean(axis=1)
        solution = np.sqrt(0.0981) * run.last("depth")[31:33].mean() * s * (3 * s - 2) / 4
        errors.append(float(np.max(np.abs(u - solution))))
    study.picture.compare(("height over depth", "u (m/s)"), s, u, solution)
    yield Figure("Largest error at mid-basin, 32 layers", errors[-1], "m/s")
    axes = study.picture.panel("layers", "largest error (m/s)")
    yield Figure(
        "Order in the layers", convergence(axes, layers, errors, "u"), at_least=SECOND_ORDER
    )


def against_peers(study: Study, run: Results, levels: dict[str, Array]) -> Figures:
    """Each of `levels` has the columns x and level, on the run's cells."""
    x, level = run["x"], run.last("level")
    flow = study.picture.panel("x (m)", "z (m)")
    z = run.elevations()
    flow.contourf(np.broadcast_to(x, z.shape), z, run.last("u_layer"), 12)
    study.picture.colours(flow, "u (m/s)")
    axes = study.picture.panel("x (m)", "Kinlay's level less the peer's (mm)")
    for peer, table in levels.items():
        theirs = np.interp(x, table[:, 0], table[:, 1])
        axes.plot(x, 1000 * (level - theirs), label=peer.replace("`", ""))
        bound = 5 if peer.startswith("Basilisk") else None
        difference = 1000 * mean_error(level, theirs)
        yield Figure(f"Mean difference of level from {peer}", difference, "mm", at_most=bound)
    reference(flow, x, theirs, peer.replace("`", ""))
    flow.fill_between(x, 0, run["bed"], color="0.85")


@check("Viscous flow over a bump", "medium")
def viscous_bump(study: Study) -> Figures:
    """1 m²/s passes a parabolic bump and jumps, with 256 cells, 15 layers, a viscosity of
    0.01 m²/s and Strickler's 25 as a slip condition. The steady level is compared with the stored
    test results of Basilisk and Gerris (S. Popinet and co-workers), in `multilayer_references`."""
    data = study.data("multilayer_references")
    levels = {
        "Gerris": np.loadtxt(data / "gerris" / "layered_prof.ref"),
        "Basilisk": np.loadtxt(data / "basilisk" / "layered.ref"),
    }
    return against_peers(study, study.run("viscous_bump"), levels)


@check("Viscous jump behind a Gaussian bump", "medium")
def viscous_jump(study: Study) -> Figures:
    """1 m²/s with a half-parabolic profile passes a bump of 0.4 m over a no-slip bed, with 512
    cells, 20 layers and a viscosity of 0.01 m²/s. The level at 60 s is compared with the stored
    results of Basilisk's two hydrostatic solvers (S. Popinet), in `multilayer_references`. They
    differ from each other by 2.4 mm on average."""
    data = study.data("multilayer_references") / "basilisk"
    levels = {
        "Basilisk `hydro.h`": np.loadtxt(data / "gaussian-hydro.ref")[-512:],
        "Basilisk `saint-venant.h`": np.loadtxt(data / "gaussian-stvt.ref")[-512:],
    }
    return against_peers(study, study.run("viscous_jump"), levels)
