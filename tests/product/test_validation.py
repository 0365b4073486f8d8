"""The quick validation cases, and the harness's own verdicts."""

import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

from validation import figures, page  # noqa: E402
from validation.figures import Figure, Record  # noqa: E402
from validation.harness import CHECKS, Study  # noqa: E402

QUICK = [name for name, check in CHECKS.items() if check.cost == "quick"]


@pytest.mark.parametrize("name", QUICK)
def test_bounds_hold(name, program, tmp_path):
    measured = list(CHECKS[name].measure(Study(tmp_path / name)))
    assert any(figure.bounded for figure in measured)
    assert [figure.cells() for figure in measured if figure.missed] == []


@pytest.mark.parametrize("value", [2, -1, math.nan])
def test_a_miss_is_kept_shown_and_fails(value, tmp_path):
    record = Record([Figure("error", value, at_least=0, at_most=1)])
    figures.save(tmp_path / "figures.json", {"stoker": record})
    page.draw(figures.load(tmp_path / "figures.json"), tmp_path)
    assert (tmp_path / "validation" / "results.md").read_text().count("**missed**") == 2
    assert figures.conclude([record]) == 1


def test_a_case_without_its_data_is_skipped_and_keeps_its_figures(program, tmp_path):
    stored = {"monai": Record([Figure("earlier", 0.5, at_most=1)])}
    figures.save(tmp_path / "validation" / "figures.json", stored)
    done = subprocess.run(
        [sys.executable, "-m", "validation", "monai", "--docs", tmp_path, "--work", tmp_path / "w"],
        cwd=ROOT,
        env={**os.environ, "KINLAY_DATA": ""},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "set KINLAY_DATA" in done.stdout
    assert "| earlier | 0.5 |" in (tmp_path / "validation" / "results.md").read_text()
