"""Long steps and level layers, as a case file asks for them."""

import json

import netCDF4
import numpy as np
import pytest

SHORE = """
[mesh]
x = [0, 6000]
cells = 15
layers = { count = 12, top = 0.01 }
[bed]
elevation = "-12 - 200 * (1 + tanh((x - 1800) / 250)) / 2"
[initial]
level = 0
[tracer.temp]
initial = "12 + 5 * tanh((z + 20) / 8)"
density_coefficient = -0.12
[time]
end = "2 days"
"""
LEVEL = ["--set", "mesh.vertical=z", "--set", "scheme.long_steps=true"]


def stored(folder, name):
    with netCDF4.Dataset(folder / "results.nc") as results:
        return results[name][:].filled(np.nan)


def test_graded_level_layers_hold_a_thermocline(cli, tmp_path):
    done = cli("run", cli.case(SHORE), "-o", "out", *LEVEL)
    assert "warning" not in done.stderr
    out = tmp_path / "out"
    fractions = stored(out, "layer_fraction")
    assert fractions[-1] == pytest.approx(0.01)
    assert np.ptp(fractions[:-1] / fractions[1:]) < 1e-12
    z, temp = stored(out, "z_layer"), stored(out, "temp")
    assert np.isnan(temp[-1, 0, 0]) and np.all(np.isnan(z) == np.isnan(temp))
    assert np.nanmax(np.abs(temp - (12 + 5 * np.tanh((z + 20) / 8)))) < 1e-9
    assert np.nanmax(np.abs(stored(out, "u_layer"))) < 1e-9
    assert json.loads((out / "summary.json").read_text())["steps"] < 600


def test_check_warns_of_false_currents_and_suggests_long_steps(cli):
    case = cli.case(SHORE)
    done = cli("check", case)
    assert "false currents" in done.stdout and 'vertical = "z"' in done.stdout
    assert "scheme.long_steps = true" in done.stdout
    done = cli("check", case, *LEVEL)
    assert "warning" not in done.stdout and "advice" not in done.stdout
    assert "false currents" not in cli("check", case, "--set", "bed.elevation=-200").stdout


def test_check_warns_of_a_thermocline_between_two_thick_level_layers(cli):
    thick = [cli.case(SHORE), *LEVEL, "--set", "mesh.layers=8"]
    assert "range in density" in cli("check", *thick).stdout
    assert "range in density" not in cli("check", *thick, "--set", "bed.elevation=-200").stdout


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["scheme.long_steps=true", "scheme.order=1"], ["long_steps", "order"]),
        (["mesh.vertical=z", "scheme.order=1"], ["vertical", "order"]),
        (["mesh.vertical=z", "initial.level=-500"], ["mesh.vertical", "starts dry"]),
        (["mesh.vertical=level"], ["mesh.vertical", "sigma"]),
        (["mesh.layers.top=0.5"], ["mesh.layers.top", "fraction"]),
    ],
)
def test_refusals(cli, settings, words):
    arguments = [word for setting in settings for word in ("--set", setting)]
    message = cli("check", cli.case(SHORE), *arguments, status=2).stderr
    assert all(word in message for word in words)
