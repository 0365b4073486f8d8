"""The two promises: cases written for the first release still run, and its files still open."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import kinlay

RELEASE = Path(__file__).resolve().parents[1] / "release"
EXAMPLES = sorted((RELEASE / "examples").glob("*.toml"))


@pytest.fixture(params=["channel", "grid", "triangles"])
def run(request, cli):
    """A copy of a released run, beside its case."""
    shutil.copytree(RELEASE / "runs", cli.folder, dirs_exist_ok=True)
    return cli.folder / request.param


def frames(folder):
    with kinlay.results.open_plain(folder) as results:
        return results.load()


def test_results_open_whole(run):
    results = kinlay.open(run)
    assert list(results["time"].values) == [0, 20, 40]
    for name in ("bed", "depth", "level", "u_layer", "w_layer", "salt", "max_depth", "max_speed"):
        assert np.isfinite(results[name].values).all(), name
    np.testing.assert_allclose(results["salt"].values[0], 5)
    budget = kinlay.read_budget(run)
    # 600 l/s, reached after 30 s.
    assert budget.filter(regex="^(left|west).volume").iloc[-1, 0] == pytest.approx(15, rel=1e-3)
    for table in (budget, kinlay.read_gauges(run), kinlay.read_sections(run)):
        assert list(table.index) == [0, 10, 20, 30, 40]
    assert kinlay.read_summary(run)["status"] == "finished"


def test_results_are_reported(cli, run):
    cli("report", run)
    page = (run / "report.html").read_text()
    data = json.loads(page.partition('id="data">')[2].partition("</script>")[0])
    assert data["times"] == [0, 20, 40]
    assert data["domain"]["max_depth"] == pytest.approx(float(frames(run)["max_depth"].max()))
    assert "pier.level" in [column["heading"] for column in data["tables"]["gauges"]]


def test_a_new_run_starts_from_a_released_frame(cli, run):
    cli("run", f"{run}.toml", "-o", "next", "--set", f"initial={{from='{run.name}'}}")
    before, after = frames(run), frames(cli.folder / "next")
    for name in ("level", "u_layer", "salt"):
        np.testing.assert_allclose(after[name][0], before[name][-1], atol=1e-13)


@pytest.mark.parametrize("case", ["as written", "as run"])
def test_a_checkpoint_resumes(cli, run, case):
    """The scheme may have changed, so only what the release had computed stays bit for bit."""
    before, rows = frames(run), kinlay.read_budget(run)
    file = Path(f"{run}.toml")
    if case == "as run":
        file.write_text((run / "case-as-run.toml").read_text().replace("/study", str(cli.folder)))
    done = cli("run", file, "-o", run, "--resume", "--set", "time.end=80")
    assert "resumed from t = 3" in done.stdout
    after, budget = frames(run), kinlay.read_budget(run)
    assert list(after["time"].values) == [0, 20, 40, 60, 80]
    assert list(budget.index) == list(range(0, 90, 10))
    assert budget.loc[:30].equals(rows.loc[:30])
    for name in ("level", "u_layer", "salt"):
        np.testing.assert_array_equal(after[name][:2], before[name][:2])
        # The frame at 40 s is one step on from the checkpoint.
        change = float(abs(before[name][2] - before[name][0]).max())
        np.testing.assert_allclose(after[name][2], before[name][2], atol=0.1 * change)
    assert (after["max_depth"] >= before["depth"][:2].max("time") - 1e-12).all()
    inflow = budget.filter(regex="^(left|west).volume").iloc[:, 0]
    assert inflow[80] - inflow[40] == pytest.approx(0.6 * 40, rel=1e-9)
    assert abs(budget[["volume_error", "salt.mass_error"]]).max().max() < 1e-12


@pytest.mark.parametrize("case", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_still_runs(cli, case):
    cli("run", case, "-o", "out", "-q", "--set", "time.end=5")
    summary = kinlay.read_summary(cli.folder / "out")
    assert summary["status"] == "finished" and summary["steps"] > 0
    assert summary["volume_error"] < 1e-12
