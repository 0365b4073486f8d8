"""kinlay.open and the readers of the other files."""

import numpy as np
import pytest
import xarray as xr
import xugrid
from numpy.testing import assert_allclose, assert_array_equal

import kinlay


def test_open_holds_the_state_of_the_simulation(cases, runs, kind):
    simulation = kinlay.Simulation(cases[kind])
    simulation.run()
    data, snapshot = kinlay.open(runs[kind]), simulation.snapshot()
    assert isinstance(data, xugrid.UgridDataset if kind == "mesh" else xr.Dataset)
    assert_array_equal(data["time"], [0, 2, 4])
    assert data["date"].values[-1] == np.datetime64("2020-01-01T00:00:04")
    for name in ("depth", "u_layer", "salt"):
        assert_array_equal(data[name].sel(time=4).values, simulation[name])
        assert snapshot[name].dims == data[name].dims[1:]
    assert_allclose(data["x"].values, snapshot["x"])
    assert_allclose(data["layer"], snapshot["layer"])
    assert_array_equal(kinlay.read_particles(runs[kind])["x"][-1], simulation.particles()[:, 0])
    assert kinlay.read_budget(runs[kind])["volume"][4.0] == simulation.budget()["held"]["volume"]
    assert kinlay.read_gauges(runs[kind])["pier.depth"][4.0] in simulation["depth"]


def test_the_mesh_has_the_volume_of_the_budget(runs):
    data = kinlay.open(runs["mesh"])
    volume = data["depth"].isel(time=0).values @ data.ugrid.grid.area
    assert volume == pytest.approx(kinlay.read_budget(runs["mesh"])["volume"][0.0], rel=1e-12)


def test_tables_keep_names_and_skip_a_half_written_row(cases):
    names = {"gauges": {"=a,b": [3]}, "sections": {"weir": [0]}}
    kinlay.Simulation(cases["channel"], folder="out", **names).run()
    with open("out/gauges.csv", "a") as file:
        file.write("5,0.")
    table = kinlay.read_gauges("out")
    assert table.index[-1] == 4 and "=a,b.level" in table
    assert kinlay.read_sections("out")["weir.volume"][4.0] > 0


def test_a_missing_file_has_a_remedy(runs):
    with pytest.raises(kinlay.InputError, match="nowhere has no results.nc. Give the folder"):
        kinlay.open("nowhere")
    with pytest.raises(kinlay.InputError, match=r"Add \[sections\]"):
        kinlay.read_sections(runs["grid"])
