"""Fixtures for the tests of the Python package."""

import os
from pathlib import Path

import matplotlib
import pytest

import kinlay

matplotlib.use("agg")
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def program():
    return Path(os.environ.get("KINLAY", Path(__file__).parents[2] / "build" / "kinlay"))


@pytest.fixture(scope="session")
def cases(tmp_path_factory):
    """A small case file of each kind of mesh, with layers, a tracer, a gauge and dry land."""
    folder = tmp_path_factory.mktemp("cases")
    kinlay.example("river_bend", folder)
    plans = {
        "channel": ("x = [-60, 60]\ncells = 30", "[1]"),
        "grid": ("x = [-60, 60]\ny = [-90, -30]\ncells = [12, 6]", "[1, -61]"),
        "mesh": ('file = "river_bend.msh"', "[-1, -61]"),
    }
    for kind, (mesh, place) in plans.items():
        (folder / f"{kind}.toml").write_text(
            f"""
            title = "A $1 and $2 {kind}"
            bed.elevation = "x > 40 ? 1 : -2"
            initial.level = "x < -20 ? 0.2 : 0"
            tracer.salt = {{ initial = "30 * (1 - s)", units = "g/kg" }}
            particles.at = [{place if kind != "channel" else 1}]
            gauges.pier = {place}
            time = {{ end = 4, start = 2020-01-01T00:00:00Z }}
            output.interval = 2
            [mesh]
            {mesh}
            layers = [0.2, 0.3, 0.5]
            """
        )
    return {kind: folder / f"{kind}.toml" for kind in plans}


@pytest.fixture(scope="session")
def runs(cases):
    """The folders of their results."""
    for case in cases.values():
        kinlay.Simulation(case, folder=case.with_suffix(""), threads=1).run()
    return {kind: case.with_suffix("") for kind, case in cases.items()}


@pytest.fixture(params=["channel", "grid", "mesh"])
def kind(request):
    return request.param
