"""Cases whose files are as users have them: what is refused, and what draws a warning."""

import csv
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest

SAMPLES = Path(__file__).resolve().parents[1] / "io" / "samples"
GRID = "x = [0, 100]\ny = [0, 100]\ncells = [4, 4]"
CHANNEL = "x = [0, 100]\ncells = 4"


def case(mesh, rest="", initial="level = 1", time="end = 60"):
    return f"[mesh]\n{mesh}\n[initial]\n{initial}\n[time]\n{time}\n{rest}\n"


def said(cli, text, *arguments, status=0):
    done = cli("check", cli.case(text), *arguments, status=status)
    return done.stdout + done.stderr


def test_a_grid_in_degrees_is_not_taken_for_metres_in_silence(cli):
    (cli.folder / "bed.xyz").write_text("139 42 0\n140 42 1\n139 43 2\n140 43 3\n")
    mesh = "x = [139.1, 139.2]\ny = [42.1, 42.2]\ncells = [4, 4]"
    bed = "[bed]\nelevation = { file = 'bed.xyz' }"
    assert "look like degrees" in said(cli, case(mesh))
    assert "EPSG:32654" in said(cli, case(mesh, bed), status=2)
    assert "degrees" not in said(cli, case(mesh + "\nsource_crs = 'metres'", bed))


def test_files_that_say_degrees_are_not_metres_where_their_numbers_fit_the_mesh(cli):
    (cli.folder / "bed.csv").write_text("lon,lat,z\n0,0,0\n90,0,0\n0,80,0\n90,80,0\n")
    with netCDF4.Dataset(cli.folder / "globe.nc", "w") as out:
        for name, units, values in (("lat", "north", [-90, 90]), ("lon", "east", [0, 360])):
            out.createDimension(name, 2)
            out.createVariable(name, "f8", (name,))[:] = values
            out[name].units = f"degrees_{units}"
        out.createVariable("z", "f8", ("lat", "lon"))[:] = 0
    for name in ("bed.csv", "globe.nc"):
        text = case(GRID.replace("100", "50"), f"[bed]\nelevation = {{ file = '{name}' }}")
        assert "in degrees" in said(cli, text, status=2)


def test_a_projection_that_stretches_the_terrain_draws_a_warning(cli):
    """Mercator's scale at 60 degrees north, where y = 8,399,738 m, is 2."""
    mesh = "x = [1e6, 1.001e6]\ny = [8.3992e6, 8.4002e6]\ncells = [4, 4]\ncrs = 'EPSG:3857'"
    message = said(cli, case(mesh))
    assert "are 2 times those on the ground" in message
    assert "EPSG:32632" in message
    assert "warning" not in said(
        cli, case(mesh.replace("3857", "32632").replace("1e6,", "9.99e5,"))
    )


def test_a_raster_too_large_to_run_is_refused_before_it_is_read(cli):
    (cli.folder / "dem.vrt").write_text(
        '<VRTDataset rasterXSize="14000" rasterYSize="14000">'
        "<GeoTransform>0,1,0,0,0,-1</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"/></VRTDataset>'
    )
    tracers = "[tracer]\n" + "".join(f"t{k} = 0\n" for k in range(100))
    timer = shutil.which("time") or pytest.skip("install time to measure memory")
    file = cli.case(case("file = 'dem.vrt'\nlayers = 200", tracers))
    message = cli("check", file, status=2, launcher=[timer, "-f", "%M"]).stderr
    assert "TB of memory" in message
    assert 1000 * int(message.split()[-1]) < 14000**2  # its values take 8 bytes each


def test_a_mesh_that_is_cut_short_or_has_no_bed_draws_a_warning(cli):
    nodes = "MESH2D\nND 1 0 0 1\nND 2 1 0 1\nND 3 0 1 1\nND 4 1 1 1\nE3T 1 1 2 3\n"
    (cli.folder / "cut.2dm").write_text(nodes)
    assert "no cell uses 1 of the 4 nodes" in said(cli, case("file = 'cut.2dm'"))
    (cli.folder / "flat.msh").write_text(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"
        "$Elements\n1\n1 2 0 1 2 3\n$EndElements\n"
    )
    assert "has no bed" in said(cli, case("file = 'flat.msh'"))
    assert "warning" not in said(cli, case("file = 'flat.msh'", "[bed]\nelevation = 0"))


def test_no_break_spaces_lose_no_boundary(cli):
    text = (SAMPLES / "basin.2dm").read_text().replace("NS ", "NS\u00a0")
    (cli.folder / "basin.2dm").write_text(text, encoding="utf-8")
    assert "river mouth" in cli("info", "basin.2dm").stdout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_is_read_in_any_encoding_and_a_guess_is_reported(cli, encoding):
    text = "title = 'Rivière'\n" + case(CHANNEL)
    (cli.folder / "c.toml").write_text(text, encoding=encoding, newline="\r\n")
    done = cli("check", "c.toml")
    assert done.stdout.startswith("Rivière\n")
    assert ("Windows-1252" in done.stdout + done.stderr) == (encoding == "cp1252")


def test_local_time_is_not_taken_for_utc(cli):
    rows = "Date Time,Water Level\n2019-10-01 00:00,1\n2019-10-01 06:00,2\n"
    tide = "[boundary.left]\ntype = 'level'\nvalue = { file = 'tide.csv' }"
    text = case(CHANNEL, tide, time="end = 60\nstart = 2019-10-01T09:00:00Z")
    for form in ('# "timezone"="LST"\n' + rows, rows.replace("Time", "Time (LST)")):
        (cli.folder / "tide.csv").write_text(form)
        assert '"LST", which fixes no offset' in said(cli, text, status=2)
        said(cli, text, "--set", "boundary.left.value.time_zone=-08:00")


def test_a_usgs_export_drives_a_run_through_the_change_of_clocks(cli, data):
    """The file's 01:00 PDT and 01:15 PDT, 12100 and 12500 ft3/s, lie either side of 01:00 PST."""
    file = data / "formats_timeseries" / "nwis_univariate_freeport_flow.rdb"
    inflow = f"[boundary.west]\ntype = 'discharge'\nvalue = {{ file = '{file}' }}"
    time = "end = 900\nstart = 2019-11-03T01:00:00-07:00\nstep = 1"
    folder = cli.run(case(GRID.replace("100", "1000"), inflow, "level = 5", time))
    with (folder / "budget.csv").open() as budget:
        volumes = [float(row["volume"]) for row in csv.DictReader(budget)]
    assert volumes[-1] - volumes[0] == pytest.approx(12300 * 0.3048**3 * 900, rel=1e-4)


def test_a_run_starts_from_a_frame_that_a_run_wrote(cli):
    mesh, rest = CHANNEL + "\nlayers = 3", "[output]\ninterval = 30\n[tracer.dye]\n"
    first = cli.run(case(mesh, rest + "initial = 'x*s'", "depth = 'x < 50 ? 2 : 1'"), name="first")
    second = cli.run(case(mesh, rest, "from = { results = 'first', time = 30 }"))
    with netCDF4.Dataset(first / "results.nc") as a, netCDF4.Dataset(second / "results.nc") as b:
        for name in ("depth", "u_layer", "dye"):
            np.testing.assert_allclose(b[name][0], a[name][1], rtol=1e-14)
