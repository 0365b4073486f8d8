"""Rotation, weather and a moving bed."""

import numpy as np

from validation.exact import G
from validation.figures import Figure
from validation.harness import Figures, Study, check, percent_error
from validation.pictures import reference
from validation.program import Array

CORIOLIS = 1e-4
DENSITY = 1000


def hodograph(study: Study, computed: Array, solution: Array) -> Figure:
    """Velocities are u + iv."""
    axes = study.picture.panel("u (m/s)", "v (m/s)")
    axes.plot(computed.real, computed.imag, ".", label="Kinlay")
    reference(axes, solution.real, solution.imag)
    axes.set_aspect("equal", "datalim")
    return Figure("Largest error of velocity", percent_error(computed, solution), "%", at_most=3)


def level_error(study: Study, x: Array, level: Array, solution: Array, title: str = "") -> Figure:
    study.picture.compare(("x (km)", "level (m)"), x / 1000, level, solution, title)
    label = "Largest error of level" + (f", {title}" if title else "")
    return Figure(label, percent_error(level, solution), "%", at_most=3)


@check("An inertial oscillation")
def inertial_oscillation(study: Study) -> Figures:
    """A uniform current of 0.1 m/s turns for five periods with f = 1e-4 /s, in steps of about a
    minute. In this section an error is a percentage of the largest exact value."""
    gauges = study.run("inertial_oscillation").table("gauges")
    solution = 0.1 * np.exp(-1j * CORIOLIS * gauges["time"])
    yield hodograph(study, gauges["buoy.u"] + 1j * gauges["buoy.v"], solution)


@check("The Ekman spiral")
def ekman_spiral(study: Study) -> Figures:
    """A stress of 0.1 Pa acts for 12 days on 50 m of water over a no-slip bed, with ν = 0.01 m²/s,
    f = 1e-4 /s and 25 layers. The steady solution is u + iv = τ sinh(kz)/(ρνk cosh kh), with
    k² = if/ν."""
    run = study.run("ekman_spiral")
    k = np.sqrt(1j * CORIOLIS / 0.01)
    solution = 0.1 * np.sinh(k * 50 * run["layer"]) / (DENSITY * 0.01 * k * np.cosh(k * 50))
    yield hodograph(study, (run.last("u_layer") + 1j * run.last("v_layer"))[:, 0], solution)


@check("The inverse barometer")
def inverse_barometer(study: Study) -> Figures:
    """A low of 20 hPa deepens over two days above a closed basin 100 km long and 20 m deep. At rest
    the level is −(p − mean p)/ρg."""
    run = study.run("inverse_barometer")
    pressure = -2000 * np.exp(-(((run["x"] - 50e3) / 15e3) ** 2))
    solution = -(pressure - pressure.mean()) / (DENSITY * G)
    yield level_error(study, run["x"], run.last("level"), solution)


@check("Wind set-up")
def wind_setup(study: Study) -> Figures:
    """A wind of 15 m/s, with Wu's drag law, rises over six hours above a lake 10 km long and 5 m
    deep. With one layer the steady surface has ρgh dh/dx = τ. With 20 layers over a no-slip bed,
    the return flow's drag makes that 1.5 τ."""
    stress = 1.225 * (0.8 + 0.065 * 15) * 1e-3 * 15**2
    layered = {"mesh.layers": 20, "bed.friction": "no_slip", "physics.viscosity.vertical": 0.01}
    for title, settings, factor in (("1 layer", {}, 1), ("20 layers", layered, 1.5)):
        run = study.run("wind_setup", settings)
        depth = np.sqrt(5**2 + 2 * factor * stress * (run["x"] - 5000) / (DENSITY * G))
        yield level_error(study, run["x"], run.last("level"), depth - depth.mean(), title)


@check("The wave from a bed uplift")
def bed_uplift(study: Study) -> Figures:
    """Under 1000 m of water, a Gaussian hump 0.1 m high and 10 km in half-width rises steadily for
    100 s. In linear theory each moment's rise splits into two waves that travel at √(gh). The level
    is compared at 600 s, on cells of 500 m."""
    run = study.run("bed_uplift")
    travelled = np.sqrt(G * 1000) * (600 - (np.arange(1000) + 0.5) / 10)
    offsets = np.add.outer(run["x"], np.concatenate([travelled, -travelled]))
    solution = 0.1 * np.exp(-((offsets / 10e3) ** 2)).mean(axis=1)
    yield level_error(study, run["x"], run.last("level"), solution)
