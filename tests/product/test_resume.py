"""A run is never lost: kills, signals, full disks, damaged checkpoints, and its folder."""

import json
import random
import resource
import signal
import time
from pathlib import Path

import netCDF4
import pytest

CASE = """
[mesh]
x = [0, 40]
y = [0, 20]
cells = [24, 12]
layers = 3

[bed]
elevation = "0.03 * x + 0.1 * sin(y)"
friction = { law = "manning", n = 0.03 }

[initial]
level = "x < 10 ? 1.2 : 0.7"

[boundary.west]
type = "discharge"
value = "1 + sin(t)"

[tracer.dye]
initial = "x < 5"

[particles]
at = [[8, 10], [12, 5]]

[gauges]
pier = [15, 10]

[sections]
middle = [[20, 0], [20, 20]]

[time]
end = 12

[output]
interval = 1
gauge_interval = 0.25
checkpoint_interval = 2
vtk = true
geotiff = true
"""
ENDLESS = ("--set", "time.end=1e5")
VARYING = ("summary.json", "checkpoint", ".lock")


def contents(folder, skip=VARYING):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in files
        if not path.name.startswith(skip)
    }


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def assert_same_run(folder, expected):
    found, wanted = contents(folder), contents(expected)
    assert sorted(found) == sorted(wanted)
    assert [name for name in wanted if found[name] != wanted[name]] == []
    for key in ("status", "steps", "volume_error", "min_depth", "limiting_place"):
        assert summary(folder)[key] == summary(expected)[key], key


def wait_for(condition, process):
    while process.poll() is None and not condition():
        time.sleep(0.0002)


def assert_readable(folder):
    """Whatever frames the file counts are whole."""
    if (folder / "results.nc").exists():
        with netCDF4.Dataset(folder / "results.nc") as results:
            assert list(results["time"][:]) == list(range(len(results["time"])))
            assert results["dye"][-1].max() > 0


@pytest.fixture(scope="module")
def unbroken(module_cli):
    return module_cli.run(CASE)


def test_fifty_kills_change_no_bit(cli, unbroken):
    """Most of this small run's time goes on writing, so most kills land in a write."""
    moments = random.Random(5)
    case = cli.case(CASE)
    duration = summary(unbroken)["solver_seconds"] + summary(unbroken)["output_seconds"]
    kills = resumptions = 0
    for attempt in range(100):
        folder = cli.folder / f"run{attempt}"
        while True:
            with cli.start("run", case, "-o", folder, "--resume") as process:
                resumptions += "resumed" in process.stdout.readline()  # the run is about to start
                time.sleep(moments.uniform(0, 0.4 * duration))
                process.kill()
                _, errors = process.communicate()
            assert process.returncode in (0, -signal.SIGKILL), errors
            assert_readable(folder)
            if (folder / "summary.json").exists() and summary(folder)["status"] == "finished":
                break
            kills += 1
            if kills % 10 == 0:
                cli("run", case, "-o", folder, "--resume")
                break
        assert_same_run(folder, unbroken)
        if kills >= 50 and resumptions >= 25:
            return
    pytest.fail(f"only {kills} kills and {resumptions} resumptions came before the end of a run")


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_checkpoints(cli, sent):
    case = CASE.replace("checkpoint_interval = 2", "")
    folder = cli.folder / "stopped"
    with cli.start("run", cli.case(case), "-o", folder, *ENDLESS) as process:
        wait_for((folder / "vtk" / "frame_000002.vtu").exists, process)
        process.send_signal(sent)
        _, errors = process.communicate()
    assert process.returncode == 128 + sent
    assert "--resume" in errors
    assert summary(folder)["status"] == "stopped"
    end = ("--set", f"time.end={summary(folder)['time'] + 2}")
    assert "resumed from" in cli("run", "case.toml", "-o", folder, "--resume", *end).stdout
    assert_same_run(folder, cli.run(case, *end))


def test_extending_gives_the_bits_of_a_longer_run(cli, unbroken):
    cli.run(CASE, "--set", "time.end=5")
    assert_same_run(cli.run(CASE, "--resume"), unbroken)
    assert_same_run(cli.run(CASE, "--resume"), unbroken)


def test_extending_keeps_the_old_end_and_the_output_times(cli, unbroken):
    cli.run(CASE, "--set", "time.end=2.6")
    folder = cli.run(CASE, "--resume", "--set", "output.interval=4")
    with (
        netCDF4.Dataset(folder / "results.nc") as results,
        netCDF4.Dataset(unbroken / "results.nc") as expected,
    ):
        assert list(results["time"][:]) == [0, 1, 2, 2.6, *range(3, 13)]
        assert (results["u_layer"][-1] == expected["u_layer"][-1]).all()
    assert any("keeps its output times" in text for text in summary(folder)["warnings"])


@pytest.mark.parametrize("limit", [3_000, 45_000, 250_000, 400_000])
def test_a_full_disk_is_reported_and_the_run_resumes(cli, unbroken, limit):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    folder = cli.folder / "case"
    failed = cli("run", cli.case(CASE), status=1, preexec_fn=limit_files)
    assert "cannot write" in failed.stderr
    assert "--resume" in failed.stderr
    assert summary(folder)["status"] == "failed"
    assert_readable(folder)
    assert_same_run(cli.run(CASE, "--resume"), unbroken)


DAMAGE = {
    "flipped bit": lambda data: data[:9000] + bytes([data[9000] ^ 4]) + data[9001:],
    "cut short": lambda data: data[:-9],
    "empty": lambda data: b"",
    "huge size": lambda data: data[:24] + b"\xff" * 8 + data[32:],
    "other format": lambda data: data[:8] + b"\x63" + data[9:],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_checkpoint_gives_way_to_the_one_before(cli, unbroken, damage):
    newest = cli.run(CASE, "--set", "time.end=5") / "checkpoint.bin"
    newest.write_bytes(DAMAGE[damage](newest.read_bytes()))
    resumed = cli("run", "case.toml", "--resume", "--set", "time.end=12")
    assert "checkpoint.bin is damaged" in resumed.stderr
    assert_same_run(newest.parent, unbroken)


def shorten(path):
    path.write_bytes(path.read_bytes()[:200])


@pytest.mark.parametrize(
    ("harm", "names", "arguments", "said"),
    [
        (shorten, "checkpoint*", ["--resume"], "no good checkpoint"),
        (shorten, "gauges.csv", ["--resume"], "gauges.csv was shortened"),
        (Path.unlink, "results.nc", ["--resume"], "results.nc is missing"),
        (Path.unlink, "checkpoint*", ["--resume"], "a run that finished"),
        (None, "none", ["--resume", "--set", "bed.friction.n=0.04"], "n = 0.03 }, and is now"),
        (None, "none", ["--resume", "--set", "mesh.layers=4"], "mesh.layers was"),
        (None, "none", ["--resume", "--set", "gauges.pier=[30, 5]"], "gauges.pier was"),
        (None, "none", ["--resume", "--set", "time.end=1"], "later end"),
        (None, "none", ["--overwrite", "--set", "initial.u=nonsense"], "nonsense"),
        (None, "none", ["--overwrite", "--set", 'initial={from={results="case"}}'], "reads"),
        (None, "none", [], "--overwrite"),
    ],
)
def test_a_refusal_says_why_and_changes_nothing(cli, harm, names, arguments, said):
    folder = cli.run(CASE, "--set", "time.end=3", "--set", "output.geotiff=false")
    for path in folder.glob(names):
        harm(path)
    before = contents(folder, skip=())
    assert said in cli("run", "case.toml", *arguments, status=2).stderr
    assert contents(folder, skip=()) == before


def test_overwrite_removes_only_the_earlier_run(cli):
    folder = cli.run(CASE, "--set", "time.end=2")
    own = {"notes.txt", "observed.csv", "vtk/view.pvsm"}
    for name in own:
        (folder / name).write_text("mine")
    plain = "[mesh]\nx = [0, 1]\ncells = 4\n[initial]\ndepth = 1\n[time]\nend = 1"
    cli.run(plain, "--overwrite")
    assert set(contents(folder)) == own | {"results.nc", "budget.csv", "case-as-run.toml"}


def test_a_live_run_can_be_read_and_its_folder_cannot_be_shared(cli):
    folder = cli.folder / "case"
    with cli.start("run", cli.case(CASE), *ENDLESS) as process:
        try:
            wait_for((folder / "checkpoint.bin").exists, process)
            assert_readable(folder)
            assert "in use" in cli("run", "case.toml", "--overwrite", status=2).stderr
            assert summary(folder)["status"] == "running"
        finally:
            process.kill()
