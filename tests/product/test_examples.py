"""Every bundled example, copied out of the program, shortened, run and reported."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import xarray

ROOT = Path(__file__).resolve().parents[2]
NAMES = sorted(path.stem for path in (ROOT / "examples").glob("*.toml"))

# Measured with the validated scheme, to notice any change in it. They are not exact solutions.
# After so many seconds: steps, the depth's mean and standard deviation, and the r.m.s. of u √h.
FIGURES = {
    "dam_break": (4, 111, 1.25, 0.6267661, 1.220414),
    "levee_breach": (1200, 1029, 0.07537994, 0.2596351, 0.3481218),
    "lock_exchange": (3600, 139, 20, 0.04096581, 0.3759704),
    "river": (3600, 1155, 1.082029, 0.2722057, 0.9944634),
    "river_bend": (60, 441, 2.579479, 0.4704337, 0.6266357),
    "round_lake": (1200, 410, 2.137211, 1.995183, 0.0229576),
    "salt_wedge": (1800, 335, 8.998232, 3.641557, 0.3574105),
    "stratified_lake": (3600, 1348, 18.80111, 1.596667, 0.03230275),
    "town_flood": (180, 863, 0.1042969, 0.2981302, 0.6382753),
    "tsunami": (200, 95, 1041.411, 875.9556, 0.8340845),
    "wind_lake": (900, 1182, 6.738677, 2.204874, 0.03657622),
}


def test_the_program_and_the_gallery_list_them_all(cli):
    assert [line.split()[0] for line in cli("example").stdout.splitlines()] == NAMES
    gallery = (ROOT / "docs" / "gallery.md").read_text()
    assert sorted(re.findall(r"\(gallery/(\w+)\.png\)", gallery)) == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_example(cli, name):
    cli("example", name)
    end, steps, *figures = FIGURES[name]
    cli("run", f"{name}.toml", "-q", "--set", f"time.end={end}")
    summary = json.loads((cli.folder / name / "summary.json").read_text())
    assert summary["status"] == "finished"
    assert summary["steps"] == pytest.approx(steps, rel=0.005)
    with xarray.open_dataset(cli.folder / name / "results.nc", decode_times=False) as results:
        last = results.isel(time=-1)
        depth, u = last.depth, last.get("u_layer", last.u)
        measured = [depth.mean(), depth.std(), np.sqrt((depth * u**2).mean())]
        assert list(map(float, measured)) == pytest.approx(figures, rel=1e-4)
    assert summary["min_depth"] >= 0
    assert max([summary["volume_error"], *summary["tracer_errors"].values()]) < 1e-12
    cli("report", name)
    assert summary["title"] in (cli.folder / name / "report.html").read_text()
