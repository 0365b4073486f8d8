"""The command line's arguments, messages and exit statuses."""

import contextlib
import json
import os
import pty

import netCDF4
import pytest

CASE = """
[mesh]
x = [0, 100]
cells = 50
[initial]
depth = "x < 50 ? 2 : 1"
[time]
end = 20
"""


def test_help_and_version(cli):
    assert "report" in cli("--help").stdout
    assert "--resume" in cli("run", "--help").stdout
    assert cli("--version").stdout.startswith("kinlay ")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([], "name a command"),
        (["walk"], "walk"),
        (["run"], "case is required"),
        (["run", "missing.toml"], "missing.toml"),
        (["run", "case.toml", "--threads", "0"], "--threads"),
        (["run", "case.toml", "--resume", "--overwrite"], "excludes"),
        (["run", "case.toml", "-o", "case.toml"], "another folder"),
        (["run", "case.toml", "--set", 'output.variables=["dept"]'], "depth"),
        (["example", "nothing"], "nothing"),
    ],
)
def test_bad_arguments_exit_2_and_write_nothing(cli, arguments, said):
    case = cli.case(CASE)
    assert said in cli(*arguments, status=2).stderr
    assert list(cli.folder.iterdir()) == [case]


def test_check_runs_nothing(cli):
    case = cli.case(CASE)
    assert "80 cells" in cli("check", "--set", "mesh.cells=80", case).stdout
    assert list(cli.folder.iterdir()) == [case]


def test_a_pipe_gets_plain_lines_and_quiet_gets_none(cli):
    said = cli("run", cli.case(CASE, "flume")).stdout
    assert said.count(" left\n") == 9
    assert "\x1b" not in said
    assert said.endswith("Results are in flume\n")
    quiet = cli("run", "flume.toml", "--overwrite", "--quiet")
    assert quiet.stdout + quiet.stderr == ""


def test_a_terminal_gets_a_bar(cli):
    screen, terminal = pty.openpty()
    cli("run", cli.case(CASE), stdout=terminal, env={"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):  # how Linux ends a terminal's output
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert b"....] " in shown
    assert b"left\r\x1b[KFinished" in shown


def test_a_failed_run_exits_1_and_stays_readable(cli):
    growing = "step = 0.25\n[forcing]\nrain = 1\n[output]\ninterval = 1"
    failed = cli("run", cli.case(CASE + growing), status=1)
    summary = json.loads((cli.folder / "case" / "summary.json").read_text())
    assert summary["status"] == "failed"
    assert summary["error"] in failed.stderr
    with netCDF4.Dataset(cli.folder / "case" / "results.nc") as results:
        assert results["time"][-1] == int(summary["time"])


def test_an_edited_example_is_not_replaced(cli):
    name = cli("example").stdout.split()[0]
    cli("example", name)
    cli("check", f"{name}.toml")
    edited = cli.case("# mine", name)
    assert "differs" in cli("example", name, status=2).stderr
    assert edited.read_text() == "# mine"
