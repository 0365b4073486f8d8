"""What a run writes, as other programs read it."""

import csv
import json
import shutil
import subprocess

import netCDF4
import numpy as np
import pytest
import xarray
import xugrid
from ugrid_checks.check import check_dataset
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

EAST, NORTH = 380_000, 6_350_000
FLOW = """
[initial]
level = 1
u = 0.3
v = -0.1
[tracer.dye]
initial = "s"
[time]
end = 1
start = 2020-03-01T12:00:00+02:00
[output]
interval = 0.4
vtk = true
"""
PLAN = 'layers = [0.25, 0.75]\ncrs = "EPSG:32756"\n'
GRID = f"""
[mesh]
x = [{EAST}, {EAST + 40}]
y = [{NORTH}, {NORTH + 30}]
cells = [4, 3]
{PLAN}
[bed]
elevation = "(y - {NORTH}) / 100"
{FLOW}
geotiff = true
"""
MESH = f'[mesh]\nfile = "mixed.2dm"\n{PLAN}{FLOW}'
NODES = [(0, 0), (10, 0), (20, 0), (0, 10), (10, 10), (20, 10)]
MIXED = "MESH2D\nE4Q 1 1 2 5 4 1\nE3T 2 2 3 6 1\nE3T 3 2 5 6 1\n" + "".join(
    f"ND {i + 1} {EAST + x} {NORTH + y} 0\n" for i, (x, y) in enumerate(NODES)
)
CHANNEL = """
[mesh]
x = [0, 100]
cells = 50
layers = 2
[initial]
depth = "x < 50 ? 2 : 1"
[time]
end = 4
"""


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, np.array(rows, dtype=float).T, strict=True))


def results(folder, name="results.nc"):
    return xarray.load_dataset(folder / name, decode_times=False, decode_timedelta=False)


@pytest.fixture(scope="module")
def grid(module_cli):
    return module_cli.run(GRID, name="grid")


@pytest.fixture(scope="module")
def mesh(module_cli):
    (module_cli.folder / "mixed.2dm").write_text(MIXED)
    return module_cli.run(MESH, name="mesh")


def test_a_grid_has_its_dimensions_times_and_values(grid):
    found = results(grid)
    assert found.max_depth.dims == ("y", "x")
    assert found.dye.dims == ("time", "layer", "y", "x")
    assert list(found.time) == [0, 0.4, 0.8, 1]
    assert found.time.units == "seconds since 2020-03-01 10:00:00"
    assert list(found.layer) == [0.125, 0.625]
    np.testing.assert_allclose(found.dye[0, :, 0, 0], found.layer)
    np.testing.assert_allclose(found.depth[0, :, 0], [0.95, 0.85, 0.75])
    assert (found.max_depth >= found.depth.max("time")).all()


def test_gdal_opens_the_maps(grid):
    if not shutil.which("gdalinfo"):
        pytest.skip("needs gdalinfo (gdal-bin)")
    expected = float(results(grid).max_depth[0, 3])
    for source in (grid / "max_depth.tif", f"NETCDF:{grid / 'results.nc'}:max_depth"):
        info = json.loads(subprocess.check_output(["gdalinfo", "-json", source]))
        assert info["geoTransform"] == [EAST, 10, 0, NORTH + 30, 0, -10]
        assert "UTM zone 56S" in info["coordinateSystem"]["wkt"]
        place = [str(EAST + 35), str(NORTH + 5)]
        value = subprocess.check_output(["gdallocationinfo", "-valonly", "-geoloc", source, *place])
        assert float(value) == pytest.approx(expected, rel=1e-13)


def test_a_mesh_is_ugrid(mesh):
    checker = check_dataset(mesh / "results.nc", print_summary=False)
    assert [record.msg for record in checker.logger.report_statement_logrecords()] == []
    with xugrid.open_dataset(mesh / "results.nc") as found:
        np.testing.assert_allclose(found.ugrid.grid.area, [100, 50, 50])
        assert found["u_layer"].dims == ("time", "layer", "face")
        assert found["time"][0] == np.datetime64("2020-03-01T10:00")
    with netCDF4.Dataset(mesh / "results.nc") as found:
        assert found[found["node_x"].grid_mapping].epsg == 32756


@pytest.mark.parametrize(("run", "volumes"), [("mesh", [100, 50, 50]), ("grid", None)])
def test_vtk_reads_the_layers(request, run, volumes):
    folder = request.getfixturevalue(run)
    reader = vtkXMLUnstructuredGridReader(file_name=str(folder / "vtk" / "frame_000000.vtu"))
    sizes = vtkCellSizeFilter(input_connection=reader.GetOutputPort())
    sizes.Update()
    data = sizes.GetOutput().GetCellData()
    found = vtk_to_numpy(data.GetArray("Volume"))
    assert found.sum() == pytest.approx(table(folder / "budget.csv")["volume"][0])
    if volumes:
        np.testing.assert_allclose(found, np.outer([0.25, 0.75], volumes).ravel())
    np.testing.assert_allclose(vtk_to_numpy(data.GetArray("velocity"))[0, :2], [0.3, -0.1], 1e-6)
    np.testing.assert_allclose(vtk_to_numpy(data.GetArray("dye"))[[0, -1]], [0.125, 0.625])
    assert (folder / "results.pvd").read_text().count("<DataSet") == 4


def test_geotiffs_have_no_data_where_the_ground_stayed_dry(cli):
    pond = "mesh = { x = [0, 4], y = [0, 2], cells = [4, 2] }\nbed.elevation = 'x'\n"
    folder = cli.run(pond + "initial.level = 2\ntime.end = 1\noutput.geotiff = true")
    wet = {"max_level": [2, 2], "max_depth": [1.5, 0.5], "max_speed": [0, 0]}
    for name, values in wet.items():
        command = ["gdal_translate", "-q", "-of", "XYZ", folder / f"{name}.tif", "/vsistdout/"]
        found = np.loadtxt(subprocess.check_output(command, text=True).splitlines())
        np.testing.assert_allclose(found[:4, 2], [*values, np.nan, np.nan], atol=1e-12)


def test_output_choices_change_no_bit(cli):
    plain = cli.run(CHANNEL, name="plain")
    busy = "[output]\ninterval = 0.07\ngauge_interval = 0.013\ncheckpoint_interval = 1\nvtk = true"
    busy = cli.run(CHANNEL + busy + "\n[gauges]\na = [51]\n[sections]\nb = [50]", name="busy")
    bare = cli.run(CHANNEL + "[output]\nvariables = []\ncheckpoint = false", name="bare")
    assert results(plain).isel(time=-1).equals(results(busy).isel(time=-1))
    assert (plain / "budget.csv").read_bytes() == (bare / "budget.csv").read_bytes()
    assert not [*bare.glob("*.nc"), *bare.glob("*.bin")]


def test_outputs_inside_a_step_are_linear_and_agree(cli):
    extra = "step = 0.125\n[output]\ninterval = 0.0625\ngauge_interval = 0.0625\n"
    folder = cli.run(CHANNEL + extra + "[gauges]\na = [51]\n[sections]\nb = [50]")
    depth = results(folder).depth.values
    np.testing.assert_allclose(depth[1::2], (depth[:-1:2] + depth[2::2]) / 2, rtol=1e-15)
    gauge = table(folder / "gauges.csv")["a.depth"]
    assert list(gauge[::2]) == list(depth[::2, 25])  # the text holds every bit
    np.testing.assert_allclose(gauge, depth[:, 25], rtol=1e-15)
    section = table(folder / "sections.csv")
    np.testing.assert_allclose(section["b.volume"], 2 * depth[:, 25:].sum(1) - 50, atol=1e-12)
    rate = np.diff(section["b.volume"]) / 0.0625
    np.testing.assert_allclose(section["b.discharge"], [rate[0], *rate], rtol=1e-10)


def test_the_budget_has_each_share(cli):
    extra = '[boundary.left]\ntype = "discharge"\nvalue = 0.5\ntracers = { salt = 30 }\n'
    folder = cli.run(CHANNEL + extra + "[forcing]\nrain = 1e-3\n[tracer.salt]\ninitial = 0")
    budget = table(folder / "budget.csv")
    time = budget["time"]
    np.testing.assert_allclose(budget["left.volume"], 0.5 * time, atol=1e-12)
    np.testing.assert_allclose(budget["rain.volume"], 0.1 * time, atol=1e-12)
    np.testing.assert_allclose(budget["volume"], 150 + 0.6 * time, rtol=1e-13)
    np.testing.assert_allclose(budget["salt.mass"], budget["left.salt.mass"], atol=1e-11)
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["cells"], summary["layers"], summary["ranks"]) == (50, 2, 1)
    assert max(summary["volume_error"], summary["tracer_errors"]["salt"]) < 1e-12


def test_particles_go_round_a_periodic_channel(cli):
    case = CHANNEL.replace('"x < 50 ? 2 : 1"', "1\nu = 2") + "[particles]\nat = [10, 97.03]"
    found = results(cli.run(case, "--set", 'mesh.periodic=["x"]'), "particles.nc")
    assert found.featureType == "trajectory"
    np.testing.assert_allclose(found.x, (2 * found.time.values[:, None] + [10, 97.03]) % 100)


def test_chosen_variables_precision_and_a_moving_bed(cli):
    extra = '[bed]\nelevation = "t / 8"\n[output]\nvariables = ["u"]\nprecision = "single"'
    found = results(cli.run(CHANNEL + extra))
    assert {name for name in found.data_vars if "time" in found[name].dims} == {"bed", "u"}
    assert (found.u.dtype, found.x.dtype) == (np.float32, np.float64)
    assert list(found.bed[:, 0]) == [0, 0.5]


def test_names_stay_text(cli):
    title = '../<b>"é" & {0} %s'
    gauges = "[gauges]\n'=SUM(A1)' = [10]\n'a,\"b\"' = [20]\n'../up' = [30]"
    folder = cli.run(f"title = '{title}'\n{CHANNEL}{gauges}")
    assert {"'=SUM(A1).level", 'a,"b".level', "../up.level"} < set(table(folder / "gauges.csv"))
    assert results(folder).title == title
    assert json.loads((folder / "summary.json").read_text())["title"] == title
    assert sorted(path.name for path in cli.folder.iterdir()) == ["case", "case.toml"]


def test_the_case_as_run_repeats_the_run(cli, mesh):
    cli("run", mesh / "case-as-run.toml", "-o", "again")
    assert results(cli.folder / "again").equals(results(mesh))
