"""What `kinlay check` says that it understood."""

import json
import re

import pytest

RIVER = """
[mesh]
x = [0, 200]
y = [0, 30]
cells = [40, 6]
[bed]
elevation = { file = "bed.csv" }
friction = { law = "manning", n = 0.03 }
[initial]
depth = 0
[boundary.west]
type = "discharge"
value = { file = "flow.csv" }
[boundary.east]
type = "open"
[forcing]
rain = { base = 36, units = "mm/h" }
[time]
start = 2024-02-01T00:00:00Z
end = "10 min"
"""
LAKE = "[mesh]\nx = [0, 100]\ncells = 50\n[initial]\nlevel = '4 + x / 1000'\n[time]\nend = 100"


@pytest.fixture
def cli(cli):
    (cli.folder / "bed.csv").write_text("x,elevation (ft)\n0,5\n200,0\n")
    rows = ["date (UTC),flow (l/s)", "2024-02-01 00:00,0", "2024-02-01 00:04,30000"]
    (cli.folder / "flow.csv").write_text("\n".join([*rows, "2024-02-01 00:16,0"]))
    return cli


def test_check_gives_sources_units_ranges_peaks_and_lengths(cli):
    said = cli("check", cli.case(RIVER)).stdout
    low, high = (0.3048 * 5 * x / 200 for x in (2.5, 197.5))
    volume = 30 / 2 * 240 + (30 + 15) / 2 * 360
    for fact in (
        f"bed.elevation: {low:.6g} to {high:.6g} m",
        'bed.csv, "elevation (ft)" in ft',
        "bed.friction.n: 0.03",
        '"flow (l/s)" in l/s',
        "2024-02-01 00:00:00 to 2024-02-01 00:16:00",
        "0 to 30 m3/s, peak at 2024-02-01 00:04:00",
        "36 mm/h, total 6 mm",
        f"volume {volume:g} m3",
        "west (discharge, 6 faces, 30 m)",
    ):
        assert fact in said


@pytest.mark.parametrize(("case", "factor"), [(LAKE, 1.05), (RIVER, 2)], ids=["lake", "river"])
def test_the_likely_count_of_steps_is_near_that_of_the_run(cli, case, factor):
    said = cli("check", cli.case(case)).stdout
    likely = int(re.search(r"so about ([\d,]+) steps", said)[1].replace(",", ""))
    steps = json.loads((cli.run(case) / "summary.json").read_text())["steps"]
    assert steps / factor < likely < steps * factor
    assert re.search(r"run time +about \d", said)
