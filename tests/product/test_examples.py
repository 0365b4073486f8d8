"""Every bundled example, copied out of the program, shortened, run and reported."""

import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
NAMES = sorted(path.stem for path in (ROOT / "examples").glob("*.toml"))


def test_the_program_and_the_gallery_list_them_all(cli):
    assert [line.split()[0] for line in cli("example").stdout.splitlines()] == NAMES
    gallery = (ROOT / "docs" / "gallery.md").read_text()
    assert sorted(re.findall(r"\(gallery/(\w+)\.png\)", gallery)) == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_example(cli, name):
    cli("example", name)
    cli("run", f"{name}.toml", "-q", "--set", "time.end=30")
    summary = json.loads((cli.folder / name / "summary.json").read_text())
    assert summary["status"] == "finished" and summary["steps"] > 0
    assert summary["min_depth"] >= 0
    assert max([summary["volume_error"], *summary["tracer_errors"].values()]) < 1e-12
    cli("report", name)
    assert summary["title"] in (cli.folder / name / "report.html").read_text()
