"""No input reaches a network, nothing is written unasked, and only what is needed is read."""

import json
import shutil
import socketserver
import sqlite3
import subprocess
import threading
import zipfile

import pytest

GRID = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n1 2\n3 4\n"
SQUARE = {"type": "Polygon", "coordinates": [[[0, 0], [10, 0], [10, 200], [0, 200], [0, 0]]]}
REST = "[initial]\ndepth = 1\n[time]\nend = 1\n"


@pytest.fixture
def server():
    """The address of a server on loopback, and the connections that it has seen."""
    seen = []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            seen.append(self.client_address)

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as listening:
        threading.Thread(target=listening.serve_forever, args=(0.01,), daemon=True).start()
        yield "{}:{}".format(*listening.server_address), seen
        listening.shutdown()


def gdal(cli, *command):
    if not shutil.which(command[0]):
        pytest.skip("needs GDAL's programs (gdal-bin)")
    return subprocess.check_output(list(map(str, command)), cwd=cli.folder, text=True)


def mosaic(source):
    return (
        '<VRTDataset rasterXSize="2" rasterYSize="2"><GeoTransform>0,10,0,20,0,-10</GeoTransform>'
        '<VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        f'<SourceFilename relativeToVRT="{int("/" not in source)}">{source}</SourceFilename>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )


def layer(source):
    return (
        f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{source}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )


def test_no_input_reaches_a_server(cli, server):
    address, seen = server
    url, (host, port) = f"http://{address}/a", address.split(":")
    (cli.folder / "dem.asc").write_text(GRID)
    case = cli.case(f"[mesh]\nfile = 'dem.asc'\n{REST}")

    def refusal(key, name, content):
        (cli.folder / name).write_text(content)
        return cli("check", case, f"--set=mesh.{key}={name}", status=2).stderr

    sources = [
        f"/vsicurl/{url}.tif",
        f"/vsicurl_streaming/{url}.tif",
        f"{url}.tif",
        f'NETCDF:"{url}.nc":z',
        f"PG:host={host} port={port} dbname=a",
    ]
    for source in sources:
        assert "names the remote source" in refusal("file", "remote.tif", mosaic(source))
        assert "names the remote source" in refusal("file", "outer.vrt", mosaic("remote.tif"))
        # Inside an archive nothing can be seen beforehand.
        with zipfile.ZipFile(cli.folder / "inner.zip", "w") as archive:
            archive.writestr("a.vrt", mosaic(source))
        refusal("file", "outer.vrt", mosaic(f"/vsizip/{cli.folder}/inner.zip/a.vrt"))
    linked = json.dumps(SQUARE | {"crs": {"type": "link", "properties": {"href": url}}})
    assert url in refusal("clip", "linked.geojson", linked)
    assert url in refusal("clip", "remote.gml", layer(url))
    assert url in refusal("clip", "outer.gml", layer(cli.folder / "linked.geojson"))
    service = f'<GDAL_WMS><Service name="TMS"><ServerUrl>{url}</ServerUrl></Service></GDAL_WMS>'
    assert url in refusal("file", "service.xml", service)
    for definition in (url, f"ESRI::/vsicurl/{url}["):
        cli("check", case, f"--set=mesh.crs={definition}", status=2)
    cli("info", "remote.tif", status=2)
    assert seen == []

    (cli.folder / "inner.vrt").write_text(mosaic("dem.asc"))
    (cli.folder / "outer.vrt").write_text(mosaic("inner.vrt"))
    assert "mesh.file: 1 to 4 m" in cli("check", case, "--set=mesh.file=outer.vrt").stdout


def test_check_and_info_write_nothing(cli):
    (cli.folder / "dem.asc").write_text(GRID)
    (cli.folder / "a.geojson").write_text(json.dumps(SQUARE))
    for name in ("a.gml", "a.gpkg"):
        gdal(cli, "ogr2ogr", "-a_srs", "EPSG:32632", name, "a.geojson")
    (cli.folder / "a.xsd").unlink()
    (cli.folder / "nested.vrt").write_text(layer(cli.folder / "a.gml"))
    database = sqlite3.connect(cli.folder / "a.gpkg")
    database.execute("pragma journal_mode = wal")  # as QGIS leaves it
    database.close()
    case = cli.case(f"[mesh]\nfile = 'dem.asc'\n{REST}")
    before = {file: file.read_bytes() for file in cli.folder.iterdir()}
    for name in ("a.gml", "a.gpkg", "nested.vrt"):
        assert "2 cells" in cli("check", case, f"--set=mesh.clip={name}").stdout
        cli("info", name)
    assert {file: file.read_bytes() for file in cli.folder.iterdir()} == before


def test_no_link_leads_out_of_the_results(cli):
    outside, folder = cli.folder / "outside", cli.folder / "case"
    outside.mkdir()
    folder.mkdir()
    (outside / "frame_000000.vtu").write_text("mine")
    (folder / "vtk").symlink_to(outside)
    for name in (".lock", "budget.csv.part", "report.html.part", "max_depth.tif.part.aux.xml"):
        (folder / name).symlink_to(outside / name)
    mesh = "[mesh]\nx = [0, 9]\ny = [0, 9]\ncells = [3, 3]\n"
    case = cli.case(f"{mesh}{REST}[output]\nvtk = true\ngeotiff = true")
    assert "a link named vtk" in cli("run", case, status=2).stderr
    cli("run", case, "--overwrite")
    cli("report", folder)
    assert (folder / "vtk/frame_000001.vtu").is_file()
    assert [(file.name, file.read_text()) for file in outside.iterdir()] == [
        ("frame_000000.vtu", "mine")
    ]

    for name in ("budget.csv", "vtk"):
        moved = (folder / name).rename(outside / name)
        (folder / name).symlink_to(moved)
        assert (
            f"{name} is a link" in cli("run", case, "--resume", "--set=time.end=2", status=2).stderr
        )
        (folder / name).unlink()
        moved.rename(folder / name)


WINDOWS = {
    "a crop": "file = 'lidar.tif'\nx = [1000, 1100]\ny = [9000, 9100]",
    "a clip": "file = 'lidar.tif'\nclip = [[1000, 9000], [1100, 9000], [1100, 9100], [1000, 9100]]",
    "a field": "x = [1000, 1100]\ny = [9000, 9100]\ncell_size = 1\n"
    "[bed]\nelevation.file = 'lidar.tif'",
}


@pytest.mark.parametrize("use", WINDOWS)
def test_only_a_window_of_a_large_raster_is_read(cli, use):
    options = ["-co", "TILED=YES", "-co", "SPARSE_OK=YES", "-a_ullr", 0, 20_000, 20_000, 0]
    gdal(cli, "gdal_create", "-outsize", 20_000, 20_000, "-ot", "Float32", *options, "lidar.tif")
    case = cli.case(f"[mesh]\n{WINDOWS[use]}\n{REST}")
    timer = shutil.which("time") or pytest.skip("install time to measure memory")
    done = cli("check", case, launcher=[timer, "-f", "%U %S %M"])
    assert "10,000 cells" in done.stdout
    user, system, kilobytes = map(float, done.stderr.split())
    assert user + system < 1 and kilobytes < 100_000
