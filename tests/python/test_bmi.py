"""The Basic Model Interface."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import bmipy
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import kinlay
from kinlay.bmi import Bmi

DEPTH, LEVEL = "surface_water__depth", "surface_water_surface__elevation"


def started(case):
    model = Bmi(threads=1)
    model.initialize(str(case))
    return model


def test_bmi_tester(cases, kind):
    Path("case").mkdir()
    for file in (cases[kind], cases[kind].with_name("river_bend.msh")):
        shutil.copy(file, "case")
    command = [sys.executable, "-m", "bmi_tester", "kinlay.bmi:Bmi", "--root-dir", "."]
    # Its fixtures lie above the folders that it passes to pytest, where pytest 8 stops looking.
    options = "--confcutdir=/ -p no:cacheprovider"
    done = subprocess.run(
        [*command, "--config-file", cases[kind].name],
        cwd="case",
        env={**os.environ, "PYTEST_ADDOPTS": options},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and " passed" in done.stdout, done.stdout + done.stderr


def test_every_method_of_the_standard_is_there():
    assert bmipy.Bmi.__abstractmethods__ <= set(dir(Bmi))


def test_updates_give_the_bits_of_a_run(cases, runs, kind):
    model = started(cases[kind])
    depth = model.get_value_ptr(DEPTH)
    while model.get_current_time() < model.get_end_time():
        expected = model.get_current_time() + model.get_time_step()
        model.update()
        assert model.get_current_time() == pytest.approx(expected)
    assert_array_equal(depth, kinlay.open(runs[kind])["depth"].values[-1].ravel())


def test_values_are_set_by_call_and_by_reference(cases):
    model = started(cases["channel"])
    model.update_until(1)
    model.set_value_at_indices(LEVEL, np.array([0]), np.array([1.0]))
    assert model.get_value_at_indices(DEPTH, np.empty(1), np.array([0])) == 3
    before = model.simulation.budget()["held"]["volume"]
    model.get_value_ptr(DEPTH)[3] += 0.5
    model.update()
    assert model.simulation.budget()["held"]["volume"] == pytest.approx(before + 0.5 * 4)


def test_the_mesh_satisfies_eulers_formula(cases):
    model = started(cases["mesh"])
    faces, edges = model.get_grid_face_count(0), model.get_grid_edge_count(0)
    assert model.get_grid_node_count(0) - edges + faces == 1
    ends = model.get_grid_edge_nodes(0, np.empty(2 * edges, int)).reshape(-1, 2)
    sides = model.get_grid_face_edges(0, np.empty(3 * faces, int)).reshape(-1, 3)
    corners = model.get_grid_face_nodes(0, np.empty(3 * faces, int)).reshape(-1, 3)
    assert_array_equal(ends[sides[:, 0]], np.sort(corners[:, :2]))
