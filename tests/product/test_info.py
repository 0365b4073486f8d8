"""`kinlay info` on small samples, and on other projects' files against their SOURCE.md."""

import json
import re
from pathlib import Path

import pytest

SAMPLES = Path(__file__).resolve().parents[1] / "io" / "samples"
NUMBER = r"-?[\d.]+(?:e[-+]\d+)?"
REFUSED = {"gmsh-3d-binary-64.msh": "tetrahedra", "f3d_source.slf": "prisms"}
IN_DEGREES = {
    "hydraul_006.2dm",
    "apes/fort.14",
    "shinnecock_inlet/fort.14",
    "geospheriquemanche.slf",
    "ADCIRC_BG_20190910_1t.nc",
    "MO01.xyz",
    "test.xyz",
    "SRTMGL3_lonlat.asc",
    "dem.tif",
    "dem_with_holes.tif",
    "elev.tif",
}


def info(cli, path):
    return json.loads(cli("info", path, "--json").stdout)


def stated(text, pattern):
    """The numbers at each # of a pattern in a file's entry, or None if it is not there."""
    found = re.search(pattern.replace("#", f"({NUMBER})"), text)
    return found and [float(number) for number in found.groups()]


def entries(folder):
    """What SOURCE.md says of each file, checking that it leaves none out."""
    found = dict(re.findall(r"^- `([^`]+)`: (.*)$", (folder / "SOURCE.md").read_text(), re.M))
    files = {str(p.relative_to(folder)) for p in folder.rglob("*") if p.is_file()}
    assert set(found) == {name for name in files if not name.endswith((".md", ".cli"))}
    return found.items()


def span(facts):
    return [facts["min"], facts["max"]]


def as_printed(numbers, digits):
    return pytest.approx(numbers, rel=10.0 ** (1 - digits), abs=1e-12)


def test_a_mesh_is_described_as_json_and_as_text(cli):
    facts = info(cli, SAMPLES / "basin.gr3")
    assert (facts["nodes"], facts["cells"], facts["area"]) == (5, 2, 2.5)
    assert facts["boundaries"] == ["land_1", "open_1", "river mouth"]
    assert span(facts["bed"]) == [-5, -1]
    text = cli("info", SAMPLES / "basin.gr3").stdout
    assert re.search(r"^area +2.5$", text, re.M)
    assert re.search(r"^  river mouth +faces 1, length 1,", text, re.M)


def test_a_raster_and_a_series_are_described(cli):
    raster = info(cli, SAMPLES / "slope.asc")
    assert (raster["cells"], raster["x"], raster["values"]["missing"]) == (5, [1000, 1030], 1)
    series = info(cli, SAMPLES / "gauge.rdb")
    assert (series["start"], series["time_zone"]) == ("2019-11-03 08:30:00", "UTC")
    assert series["columns"]["13_00065"]["units"] == "feet"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("flat.2dm", b"MESH2D\nE3T 1 1 2 3\nND 1 0 0 0\nND 2 1 0 0\nND 3 2 0 0\n", "zero area"),
        ("cut.msh", (SAMPLES / "basin-4.1.msh").read_bytes()[:260], "cut short"),
        ("noise.tif", bytes(range(256)), "no mesh, raster or table"),
        ("book.xlsx", b"PK\3\4", "as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(cli, name, content, cause):
    (cli.folder / name).write_bytes(content)
    message = cli("info", name, status=2).stderr
    assert name in message
    assert cause in message


def check_beds(facts, text):
    if depths := stated(text, r"depth # \.\. #"):
        assert span(facts["bed"]) == as_printed([-depths[1], -depths[0]], 7)
    if heights := stated(text, r"(?:, z|first-frame \w+) # \.\. #"):
        assert (span(facts["bed"]) if facts["bed"] else [0, 0]) == as_printed(heights, 6)
    for name, rest in re.findall(r"`(\w+)`\([^)]*\) ([^;]*)", text):
        variable = facts["variables"][name]
        if rest == "all missing":
            assert "min" not in variable
        else:
            found = [*span(variable), variable["missing"]]
            assert found == as_printed(stated(rest, r"# \.\. # \(# missing"), 5)


def check_boundaries(facts, text):
    named = re.findall(r"(\w+) \d+/1\b", text)
    assert set(named) <= {*facts["boundaries"], *facts.get("interior_lines", [])}
    if counts := re.search(r"open boundaries: ([\d, ]+)", text):
        for number, nodes in enumerate(counts[1].split(","), 1):
            assert facts["boundary_details"][f"open_{number}"]["faces"] == int(nodes) - 1


@pytest.mark.parametrize("kind", ["2dm", "adcirc_schism", "gmsh", "selafin", "ugrid"])
def test_meshes_match_their_sources(cli, data, kind):
    folder = data / f"formats_{kind}"
    for name, text in entries(folder):
        print(name)
        if name in REFUSED:
            assert REFUSED[name] in cli("info", folder / name, status=2).stderr
            continue
        facts = info(cli, folder / name)
        cells = re.findall(r"(\d+) (?:E3T|E4Q|E6T|triangle|quad|faces)", text)
        assert [facts["nodes"]] == stated(text, "# nodes")
        assert facts["cells"] == sum(map(int, cells))
        origin = stated(text, r"IPARAM\(3,4\) = #, #") or [0, 0]
        for axis, shift in zip("xy", origin, strict=True):
            ends = stated(text, rf"\b{axis} # \.\. #")
            assert facts[axis] == as_printed([end + shift for end in ends], 9)
        if area := stated(text, "area #"):
            assert [facts["area"]] == as_printed(area, 7)
        assert facts["degrees"] == (name in IN_DEGREES)
        assert ("cannot_run" in facts) == (name == "unordered_ids.2dm")  # its two cells overlap
        if name == "SimpleChannel.2dm":  # BASEMENT's, whose cells hold the bed
            rows = [line.split() for line in (folder / name).read_text().splitlines()]
            bed = [float(row[6]) for row in rows if row[:1] == ["E3T"]]
            text = text.replace("z 0 .. 0", f"z {min(bed)} .. {max(bed)}")
        check_beds(facts, text)
        check_boundaries(facts, text)


def test_telemac_boundary_files_name_the_open_stretches(cli, data):
    """Counted from the files' first column: runs of 10 + 18, 5 and 5 nodes, and one of 90."""
    for name, faces in {"geo_estu_gir.slf": [27, 4, 4], "geo_tide.slf": [89]}.items():
        details = info(cli, data / "formats_selafin" / name)["boundary_details"]
        assert [part["faces"] for key, part in details.items() if key != "wall"] == faces


def test_rasters_and_points_match_their_sources(cli, data):
    folder = data / "formats_raster_xyz"
    for name, text in entries(folder):
        print(name)
        facts = info(cli, folder / name)
        for axis in "xy":
            assert facts[axis] == as_printed(sorted(stated(text, rf"\b{axis} # \.\. #")), 8)
        assert facts["degrees"] == (name in IN_DEGREES)
        if name.endswith(".xyz"):
            assert [facts["rows"]] == stated(text, "# points")
            assert span(facts["columns"]["column 3"]) == stated(text, r"z # \.\. #")
            continue
        values = facts["values"]
        assert [facts["columns"], facts["rows"]] == stated(text, "# cols x # rows")
        assert [values["missing"]] == stated(text, "# cells missing")
        expected = stated(text, r"values # \.\. #, mean #")
        assert [*span(values), values["mean"]] == as_printed(expected, 7)


@pytest.mark.parametrize(
    ("name", "rows", "column", "units", "values", "period"),
    [
        (
            "9414290_water_level_2019.txt",
            22080,
            "Water Level",
            "meters",
            [-0.297, 2.319],
            ["2019-10-01 00:00:00", "2019-12-31 23:54:00", "not stated"],
        ),
        (
            "nwis_univariate_freeport_flow.rdb",
            8810,
            "236032_00060",
            "cubic feet per second",
            [2140, 26800],
            ["2019-11-01 07:00:00", "2020-02-01 04:30:00", "UTC"],  # from PDT to PST
        ),
        ("waterdata_multivariable_threemile.rdb", 8736, "15549_00065", "feet", None, None),
        (
            "usgs_2011_format.rdb",
            73,
            "VALUE",
            "degrees Celsius",
            None,
            ["2006-10-01 08:00:00", "2006-10-02 02:00:00", "UTC"],
        ),
        ("waterservices_ratings.txt", 11, "DEP", "ft^3/s", None, None),
    ],
)
def test_series_match_their_sources(cli, data, name, rows, column, units, values, period):
    facts = info(cli, data / "formats_timeseries" / name)
    assert (facts["rows"], facts["columns"][column]["units"]) == (rows, units)
    assert values in (None, span(facts["columns"][column]))
    assert period in (None, [facts.get(key) for key in ("start", "end", "time_zone")])
