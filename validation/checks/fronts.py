"""Shocks and shorelines."""

import numpy as np

from validation import exact
from validation.figures import Figure
from validation.harness import FIRST_ORDER, Figures, Study, check, mean_error
from validation.pictures import convergence
from validation.program import Array, Results

# A monotone scheme smears a rarefaction of n cells with an error of log(n)/n. Over these meshes
# that is an order of 0.8, so the bound at first order is lower than for smooth flow.
RAREFACTION_ORDER = 0.6


def dam_break_depth(run: Results, left: float, right: float) -> Array:
    return exact.dam_break((run["x"] - 50) / 3, left, right)


def dam_break(study: Study, case: str, depths: tuple[float, float], peer: float) -> Figures:
    """`peer` is Basilisk's mean error on 400 cells."""
    run = study.run(case)
    depth, solution = run.last("depth"), dam_break_depth(run, *depths)
    study.picture.compare(("x (m)", "depth (m)"), run["x"], depth, solution)
    yield Figure("Mean error of depth", mean_error(depth, solution), "m", at_most=0.85 * peer)
    yield Figure("Overshoot", overshoot(run["x"], depth, *depths), "%", at_most=0.34)

    others = (study.run(case, {"mesh.cells": cells}) for cells in (200, 800))
    worst = max(overshoot(other["x"], other.last("depth"), *depths) for other in others)
    yield Figure("Overshoot on 200 and 800 cells", worst, "%", at_most=0.34)

    axes = study.picture.panel("cells", "mean error (m)")
    sizes = [200, 400, 800, 1600, 3200]
    for order, bound in ((1, RAREFACTION_ORDER), (2, FIRST_ORDER)):
        runs = [study.run(case, {"mesh.cells": n, "scheme.order": order}) for n in sizes]
        errors = [mean_error(r.last("depth"), dam_break_depth(r, *depths)) for r in runs]
        rate = convergence(axes, sizes, errors, f"order = {order}")
        yield Figure(f"Order with `order = {order}`, 200 to 3200 cells", rate, at_least=bound)


def overshoot(x: Array, depth: Array, left: float, right: float) -> float:
    """How far the depth leaves the range of the wave that it lies in, in percent."""
    if right == 0:
        return float(100 * max(depth.max() / left - 1, 0))
    plateau = exact.stoker_plateau(left, right)
    allowed = np.where(x < 50, np.clip(depth, plateau, left), np.clip(depth, right, plateau))
    return float(100 * np.max(np.abs(depth / allowed - 1)))


@check("Dam break on a wet bed")
def stoker(study: Study) -> Figures:
    """Depth 2 m against 1 m in a channel of 100 m and 400 cells, at t = 3 s. The bound on the error
    is 0.85 of the 1.84e-3 m of Basilisk's `saint-venant.h`. Overshoot is the furthest that the
    depth leaves the range of the wave it lies in; 0.34 % is 5 mm. A shock limits any scheme to
    order 1, and a rarefaction limits a first-order scheme to about 0.8 on these meshes."""
    return dam_break(study, "stoker", (2, 1), peer=1.84e-3)


@check("Dam break on a dry bed")
def ritter(study: Study) -> Figures:
    """As [stoker](#stoker), with 1 m against none. Basilisk's error is 8.5e-4 m."""
    return dam_break(study, "ritter", (1, 0), peer=8.5e-4)


@check("Thacker's planar surface in a paraboloid", "medium")
def thacker(study: Study) -> Figures:
    """A lens of radius 1 m and depth 0.1 m circles 0.5 m off the axis of a bowl, in a 4 m square,
    for three periods. The bound is the error of Basilisk's `layered/hydro.h`, its best solver
    here."""
    sizes = [32, 64, 128]
    runs = [study.run("thacker", {"mesh.cells": [n, n]}) for n in sizes]
    errors = [mean_error(r.last("depth"), exact.thacker_depth(*r.centres())) for r in runs]
    yield Figure("Mean error of depth, 128² cells", errors[-1], "m", at_most=8.2e-5)

    fine, row = runs[-1], sizes[-1] // 2
    level = fine["bed"] + exact.thacker_depth(*fine.centres())
    labels = ("x (m)", "level (m)")
    axes = study.picture.compare(labels, fine["x"], fine.last("level")[row], level[row], "y = 2 m")
    axes.fill_between(fine["x"], -0.11, fine["bed"][row], color="0.85")
    axes.set_ylim(-0.11, 0.2)
    axes = study.picture.panel("cells a side", "mean error (m)")
    yield Figure("Order, 32² to 128² cells", convergence(axes, sizes, errors, "depth"))
