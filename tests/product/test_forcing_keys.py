"""Keys that choose between two physical models, each against the value that its model gives."""

import numpy as np
import pytest
import xarray

GRAVITY = 9.81


def last(results, name):
    with xarray.open_dataset(results / "results.nc", decode_times=False) as data:
        return data[name].isel(time=-1).values


PAN = """
[mesh]
x = [0, 10]
cells = 5
[initial]
depth = 1
[forcing]
evaporation = 1e-3
[time]
end = 500
"""


@pytest.mark.parametrize(
    ("name", "keys", "gain"),
    [
        ("dye", "", 2),
        ("dye", "evaporates = true", 1),
        ("temperature", "", 1),
        ("heat", 'units = "degC"', 1),
        ("temperature", "evaporates = false", 2),
    ],
)
def test_half_of_a_pan_evaporates(cli, name, keys, gain):
    results = cli.run(f"{PAN}[tracer.{name}]\ninitial = 10\n{keys}\n")
    assert last(results, "depth") == pytest.approx(0.5, rel=1e-9)
    assert last(results, name) == pytest.approx(10 * gain, rel=1e-9)


BAY = """
[mesh]
x = [0, 1000]
cells = 20
[bed]
elevation = "-2 - x / 500"
friction = { law = "rayleigh", rate = 0.01 }
[initial]
level = 0
[forcing]
pressure = 99325
[time]
end = 6000
[boundary.right]
type = "level"
value = 0
"""


@pytest.mark.parametrize(
    ("keys", "deficit"),
    [
        ("", 0),
        ("inverse_barometer = true", 2000),
        ("inverse_barometer = true\nreference_pressure = 100325", 1000),
    ],
)
def test_a_bay_follows_the_inverse_barometer(cli, keys, deficit):
    results = cli.run(f"{BAY}{keys}\n")
    assert last(results, "level") == pytest.approx(deficit / (1000 * GRAVITY), abs=1e-6)


ROUGHNESS, SLOPE = 0.03, 1e-3
RIVER = f"""
[mesh]
x = [0, 8000]
cells = 80
layers = 5
[bed]
elevation = "-{SLOPE} * x"
friction = {{ law = "manning", n = {ROUGHNESS} }}
[physics]
viscosity = {{ vertical = 0.02 }}
[initial]
depth = 1
[boundary]
left = {{ type = "discharge", value = 1 }}
right = {{ type = "normal_depth", slope = {SLOPE} }}
[time]
end = "12 h"
"""


@pytest.mark.parametrize("slip", [False, True])
def test_which_velocity_a_turbulent_law_takes(cli, slip):
    """In uniform flow the bed stress, g n² U u / h^⅓, balances g h S."""
    results = cli.run(RIVER, "--set", f"bed.friction.slip={str(slip).lower()}")
    depth, layers = last(results, "depth")[30], last(results, "u_layer")[:, 30]
    mean = np.mean(layers)
    assert layers[0] < 0.95 * mean
    stress = ROUGHNESS**2 * mean * (layers[0] if slip else mean) / depth ** (1 / 3)
    assert stress == pytest.approx(depth * SLOPE, rel=0.01)


def test_a_short_pulse_of_inflow_arrives_whole(cli):
    """The dry channel's first step would be far longer than the pulse."""
    results = cli.run("""
[mesh]
x = [0, 1000]
cells = 10
[initial]
depth = 0
[boundary.left]
type = "discharge"
value = { series = [[0, 0], [1000, 0], [1001, 3], [1004, 0], [3000, 0]] }
[time]
end = 3000
""")
    assert 100 * last(results, "depth").sum() == pytest.approx(3 * 4 / 2, rel=1e-9)
