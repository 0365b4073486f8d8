"""One terrain, in every format and convention, through every key that takes it."""

import struct
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import (
    CRS,
    EAST,
    GRID,
    NORTH,
    X,
    Y,
    ascii_grid,
    box,
    gdal,
    geojson,
    geopackage,
    netcdf,
    on_grid,
    read,
    refused,
    table,
    text,
    virtual,
    workbook,
)

FOOT, US_FOOT = 0.3048, 1200 / 3937


def ground(x, y):
    """A plane, which every interpolation keeps. At the cells it is in quarters, as floats are."""
    return 3 + (x - EAST) / 10 + (y - NORTH) / 20


Z = ground(*np.meshgrid(X, Y))
NODES = np.array(
    [(EAST, NORTH), (EAST + 40, NORTH), (EAST + 40, NORTH + 30), (EAST, NORTH + 30)], float
)
HEIGHTS = ground(*NODES.T)
POINTS = np.column_stack([NODES, HEIGHTS])
UTM_32 = {
    "grid_mapping_name": "transverse_mercator",
    "longitude_of_central_meridian": 9.0,
    "scale_factor_at_central_meridian": 0.9996,
    "false_easting": 500_000.0,
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
}


def described(values=Z, band="", **options):
    return virtual("a.vrt", ascii_grid("a.asc", values), band, **options)


def translated(name, source, *options):
    gdal("gdal_translate", *options, source, name)
    return name


def zipped():
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.write(ascii_grid("a.asc", Z))
    return "a.zip"


def with_prj(name, crs, form):
    text("a.prj", gdal("gdalsrsinfo", "--single-line", "-o", form, crs))
    return name


def tiles(write):
    return [write("t1", Z[:, :2], EAST), write("t2", Z[:, 2:], EAST + 20)]


def ascii_tile(name, values, west):
    return ascii_grid(f"{name}.asc", values, west)


def gmsh():
    nodes = "".join(f"{k + 1} {x} {y} {z}\n" for k, (x, y, z) in enumerate(POINTS))
    return text(
        "a.msh",
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n{nodes}$EndNodes\n"
        "$Elements\n2\n1 2 0 1 2 3\n2 2 0 1 3 4\n$EndElements\n",
    )


def sms(heights=HEIGHTS):
    nodes = [("ND", k + 1, *NODES[k], heights[k]) for k in range(4)]
    return table("a.2dm", "MESH2D\nE3T 1 1 2 3 1\nE3T 2 1 3 4 1", nodes, " ")


def adcirc():
    nodes = [(k + 1, *NODES[k], -HEIGHTS[k]) for k in range(4)]
    return table("fort.14", "title\n2 4", [*nodes, (1, 3, 1, 2, 3), (2, 3, 1, 3, 4)], " ")


def selafin(units="M", size=1.0):
    def numbers(kind, *values):
        return struct.pack(f">{len(values)}{kind}", *values)

    records = [
        b" " * 80,
        numbers("i", 1, 0),
        f"{'BOTTOM':16}{units:16}".encode(),
        numbers("i", 1, *[0] * 9),
        numbers("i", 2, 4, 3, 1),
        numbers("i", 1, 2, 3, 1, 3, 4),
        numbers("i", 1, 2, 3, 4),
        *(numbers("d", *values) for values in (*NODES.T, [0], HEIGHTS / size)),
    ]
    with open("a.slf", "wb") as file:
        file.writelines(
            numbers("i", len(each)) + each + numbers("i", len(each)) for each in records
        )
    return "a.slf"


def ugrid(name, values, more=None, **attributes):
    topology = {
        "cf_role": "mesh_topology",
        "topology_dimension": 2,
        "node_coordinates": "x y",
        "face_node_connectivity": "faces",
    }
    return netcdf(
        "a.nc",
        mesh=("", 0, topology),
        x=("node", NODES[:, 0], {"units": "m"}),
        y=("node", NODES[:, 1], {"units": "m"}),
        faces=("face corner", [[0, 1, 2], [0, 2, 3]], {}),
        **{name: ("node", values, attributes)},
        **(more or {}),
    )


def contours(attribute=None, size=1.0):
    """Straight lines of equal height, a metre of it apart, each with only its two ends."""
    lines = []
    for height in range(2, 11):
        ends = [[10 * (height - 3) - y / 2, y, *([] if attribute else [height])] for y in (-20, 50)]
        lines.append(("LineString", ends, {attribute or "kind": height / size}))
    return geojson("a.geojson", *lines)


def in_degrees():
    pairs = "\n".join(f"{x} {y}" for x, y in NODES)
    found = gdal("gdaltransform", "-s_srs", CRS, "-t_srs", "EPSG:4326", "-output_xy", input=pairs)
    return np.array(found.split(), float).reshape(-1, 2)


def squares():
    cells = [(i, j) for i in range(4) for j in range(3)]
    return geojson(
        "a.geojson",
        *(
            ("Polygon", [box(10 * i, 10 * j, 10 * i + 10, 10 * j + 10)], {"top_cm": 100 * Z[j, i]})
            for i, j in cells
        ),
    )


DOWN = '<Metadata><MDI key="positive">down</MDI></Metadata>'
WATER_DEPTH = ("face", [2.0, 2.0], {"standard_name": "sea_floor_depth_below_sea_surface"})
# Each writes its file, and gives its name or the keys that read it.
GRIDS = {
    "ascii": lambda: ascii_grid("a.asc", Z),
    "ascii with WKT2": lambda: with_prj(ascii_grid("a.asc", Z), CRS, "wkt2"),
    "ascii with a vertical system in feet": lambda: with_prj(
        ascii_grid("a.asc", Z / FOOT), f"{CRS}+8228", "wkt1"
    ),
    "ascii in feet by the case": lambda: {"file": ascii_grid("a.asc", Z / FOOT), "units": "ft"},
    "ascii zipped": zipped,
    "ascii tiles": lambda: tiles(ascii_tile),
    "ascii tiles by a pattern": lambda: tiles(ascii_tile) and "t?.asc",
    "geotiff": lambda: translated("a.tif", described()),
    "geotiff in US survey feet": lambda: translated(
        "a.tif", described(Z / US_FOOT, crs=f"{CRS}+6360")
    ),
    "geotiff packed": lambda: translated(
        "a.tif", described(4 * Z - 8, "<Scale>0.25</Scale><Offset>2</Offset>"), "-ot", "Int16"
    ),
    "geotiff by points": lambda: translated("a.tif", described(), "-mo", "AREA_OR_POINT=Point"),
    "geotiff tiles": lambda: [translated(f"{name}.tif", name) for name in tiles(ascii_tile)],
    "geopackage": lambda: translated("a.gpkg", described(), "-ot", "Float32"),
    "erdas": lambda: translated("a.img", described()),
    "surfer": lambda: translated("a.grd", described(), "-of", "GSAG"),
    "vrt in cm": lambda: described(100 * Z, "<UnitType>cm</UnitType>"),
    "vrt with a datum": lambda: described(Z / FOOT, "<UnitType>ft NAVD88</UnitType>"),
    "vrt from the south-east": lambda: described(
        Z[::-1, ::-1], place=(EAST + 40, -10, 0, NORTH, 0, 10)
    ),
    "vrt, a chosen band": lambda: {"file": described(bands=2), "variable": 2},
    "netcdf": lambda: on_grid("a.nc", Z),
    "netcdf by gdal": lambda: translated("a.nc", described()),
    "netcdf in feet": lambda: on_grid("a.nc", Z / FOOT, units="ft"),
    "netcdf packed": lambda: on_grid(
        "a.nc", (4 * Z - 40).astype("i2"), scale_factor=0.25, add_offset=10.0
    ),
    "netcdf unsigned": lambda: on_grid(
        "a.nc", (28 * Z).astype("u1").view("i1"), scale_factor=1 / 28, _Unsigned="true"
    ),
    "netcdf on x, y": lambda: on_grid("a.nc", Z, {"z": ("x y", Z.T, {})}),
    "netcdf in km, falling": lambda: on_grid(
        "a.nc",
        Z[::-1],
        {"x": ("x", X / 1e3, {"units": "km"}), "y": ("y", Y[::-1] / 1e3, {"units": "km"})},
    ),
    "netcdf with CF's parameters": lambda: on_grid(
        "a.nc", Z, {"crs": ("", 0, UTM_32)}, grid_mapping="crs"
    ),
}
DOWNWARD_GRIDS = {
    "netcdf downward, Units": lambda: on_grid("a.nc", -100 * Z, positive="Downward", Units="cm"),
    "netcdf down": lambda: on_grid("a.nc", -Z, positive="down"),
    "netcdf depth in feet": lambda: on_grid(
        "a.nc", -Z / FOOT, units="ft", standard_name="sea_floor_depth_below_geoid"
    ),
    "vrt down": lambda: described(-Z, DOWN),
    "geotiff in a system of depths": lambda: translated("a.tif", described(-Z, crs=f"{CRS}+5715")),
    "ascii down by the case": lambda: {"file": ascii_grid("a.asc", -Z), "positive": "down"},
}
MESHES = {
    "gmsh": lambda: {"file": gmsh(), "variable": "bed"},
    "2dm": lambda: {"file": sms(), "variable": "bed"},
    "2dm in feet by the case": lambda: {
        "file": sms(HEIGHTS / FOOT),
        "variable": "bed",
        "units": "ft",
    },
    "selafin": selafin,
    "selafin in feet": lambda: selafin("FT", FOOT),
    "ugrid": lambda: ugrid("bed", HEIGHTS),
    "ugrid, a variable in cm": lambda: {
        "file": ugrid("survey", 100 * HEIGHTS, units="cm"),
        "variable": "survey",
    },
    "ugrid beside the water's depth": lambda: {
        "file": ugrid("node_z", HEIGHTS, {"waterdepth": WATER_DEPTH}),
        "variable": "bed",
    },
}
DOWNWARD_MESHES = {
    "adcirc": adcirc,
    "ugrid down": lambda: ugrid("bathymetry", -HEIGHTS, positive="down"),
}
FIELDS = {
    "xyz": lambda: table("a.xyz", "", POINTS, " "),
    "csv, north first, in feet": lambda: table(
        "a.csv", "N,E,Elev-ft", POINTS[:, [1, 0, 2]] / [1, 1, FOOT]
    ),
    "csv in km": lambda: table("a.csv", "x (km),y (km),z", POINTS / [1e3, 1e3, 1]),
    "csv with chosen columns": lambda: {
        "file": table("a.csv", "h,b,a", POINTS[:, ::-1]),
        "x_column": "a",
        "y_column": "b",
    },
    "csv in degrees": lambda: table(
        "a.csv", "lat,lon,z", np.column_stack([in_degrees()[:, ::-1], HEIGHTS])
    ),
    "csv in a system of feet": lambda: {
        "file": table("a.csv", "x (ft),y (ft),z (m)", POINTS / [FOOT, FOOT, 1]),
        "crs": "+proj=utm +zone=32 +datum=WGS84 +units=ft",
    },
    "xyz tiles": lambda: [table("a.xyz", "", POINTS[:2], " "), table("b.xyz", "", POINTS[2:], " ")],
    "xlsx": lambda: workbook("a.xlsx", points=[("x", "y", "z (cm)"), *(POINTS * [1, 1, 100])]),
    "netcdf with another false easting": lambda: on_grid(
        "a.nc",
        Z,
        {"x": ("x", X - EAST, {"units": "m"}), "crs": ("", 0, UTM_32 | {"false_easting": 0.0})},
        grid_mapping="crs",
    ),
    "points of a layer": lambda: {
        "file": geojson(
            "a.geojson", *(("Point", [x - EAST, y - NORTH], {"h": z}) for x, y, z in POINTS)
        ),
        "attribute": "h",
    },
    "contours": lambda: {"file": contours("ELEV"), "attribute": "elev"},
    "contours in feet, in degrees": lambda: {
        "file": geopackage("a.gpkg", "-t_srs", "EPSG:4326", lines=contours("elev_ft", FOOT)),
        "attribute": "elev_ft",
    },
    "polygons": lambda: {"file": squares(), "attribute": "top_cm"},
}
ELEVATION_FIELDS = {
    "contours by their attribute's name": lambda: contours("Contour"),
    "contours in three dimensions": contours,
    "contours in dxf": lambda: gdal("ogr2ogr", "a.dxf", contours()) or "a.dxf",
}


def through(key, field):
    """What the run starts with at the centres of its cells, their places, and the warnings."""
    zone = {"polygon": box(EAST - 1, NORTH - 1, EAST + 41, NORTH + 31), "value": field}
    variable, keys = {
        "mesh.file": ("bed", {"mesh": field}),
        "bed.elevation": ("bed", {"bed": {"elevation": field}}),
        "a zone": ("bed", {"bed": {"elevation": {"base": 0, "zones": [zone]}}}),
        "initial.level": ("level", {"initial": {"level": field}}),
        "initial.depth": ("depth", {"initial": {"depth": field}}),
        "a tracer": ("h", {"tracer": {"h": {"initial": field, "units": "m"}}}),
    }[key]
    simulation, said = read(**keys)
    return simulation[variable].reshape(simulation.shape), ground(simulation.x, simulation.y), said


ELEVATIONS = ["bed.elevation", "a zone", "initial.level"]
LENGTHS = [*ELEVATIONS, "initial.depth", "a tracer"]
BY_VERTICAL_SYSTEM = ["ascii with a vertical system in feet"]
TABLE = {
    name: (write, keys)
    for forms, keys in [
        (GRIDS | MESHES, ["mesh.file", *LENGTHS]),
        (
            DOWNWARD_GRIDS | DOWNWARD_MESHES | {name: GRIDS[name] for name in BY_VERTICAL_SYSTEM},
            ["mesh.file", *ELEVATIONS],
        ),
        (FIELDS, LENGTHS),
        (ELEVATION_FIELDS, ELEVATIONS),
    ]
    for name, write in forms.items()
}


@pytest.mark.parametrize("form", TABLE)
def test_every_form_gives_the_same_terrain(form):
    write, keys = TABLE[form]
    written = write()
    for key in keys:
        found, expected, said = through(
            key, written if isinstance(written, dict) else {"file": written}
        )
        assert_allclose(found, expected, rtol=2e-7, err_msg=key)  # some formats hold floats
        assert [line for line in said.splitlines() if "converted from" not in line] == [], key


def holed(code, kind="f4", scale=1):
    values = (scale * Z).astype(kind)
    values[1, 2] = code
    return values


GAPS = {
    "ascii, declared": lambda: ascii_grid("a.asc", holed(-1), more="NODATA_value -1"),
    "ascii, by default": lambda: ascii_grid("a.asc", holed(-9999)),
    "ascii, to more digits": lambda: ascii_grid("a.asc", holed(-77.7), more="NODATA_value -77.7"),
    "vrt": lambda: described(holed(-1), "<NoDataValue>-1</NoDataValue>"),
    "by the case": lambda: {"file": described(holed(0)), "nodata": 0},
    "_FillValue": lambda: on_grid("a.nc", holed(-1), _FillValue=-1),
    "NaN": lambda: on_grid("a.nc", holed(np.nan)),
    "two missing values": lambda: on_grid("a.nc", holed(-2), missing_value=np.float32([-1, -2])),
    "a double code on floats": lambda: on_grid("a.nc", holed(-7.7), missing_value=-7.7),
    "valid_range": lambda: on_grid("a.nc", holed(50), valid_range=np.float32([0, 20])),
    "valid_min, packed": lambda: on_grid(
        "a.nc", holed(7, "i2", 4), scale_factor=0.25, valid_min=np.int16(8)
    ),
    "valid_max, unpacked": lambda: on_grid(
        "a.nc", holed(90, "i2", 4), scale_factor=0.25, valid_max=20.0
    ),
    "the default fill": lambda: on_grid("a.nc", holed(-32767, "i2", 4), scale_factor=0.25),
    "undeclared in ascii": lambda: ascii_grid("a.asc", holed(-32768)),
    "undeclared in vrt": lambda: described(holed(-32768)),
    "undeclared in netcdf": lambda: on_grid("a.nc", holed(-9999)),
}


@pytest.mark.parametrize("form", GAPS)
def test_every_convention_gives_the_same_gap(form):
    written = GAPS[form]()
    field = written if isinstance(written, dict) else {"file": written}
    found, _, said = through("mesh.file", field)
    assert_allclose(found, holed(np.nan))
    assert ("does not declare" in said) == form.startswith("undeclared")
    for key in LENGTHS:
        assert_allclose(through(key, field | {"fill": 42})[0], holed(42), err_msg=key)
    assert "does not cover" in refused(bed={"elevation": field})


def test_a_case_that_turned_depths_over_itself_is_not_turned_twice():
    field = {"file": on_grid("a.nc", -Z, positive="down")}
    for keys in (
        {"bed": {"elevation": field | {"scale": -1}}},
        {"bed": {"elevation": {"base": field, "scale": -1}}},
        {"mesh": field, "bed": {"elevation": "-bed"}},
    ):
        simulation, said = read(**keys)
        assert_allclose(simulation["bed"], Z)
        assert "their sign is left to the case" in said


def test_basement_puts_the_bed_on_the_cells():
    nodes = [("ND", k + 1, *NODES[k], 0) for k in range(4)]
    simulation, said = read(
        mesh={"file": table("a.2dm", "E3T 1 1 2 3 1 7.5\nE3T 2 1 3 4 1 8", nodes, " ")}
    )
    assert list(simulation["bed"]) == [7.5, 8] and "BASEMENT" in said
    assert "no bed" in read(mesh={"file": sms([0] * 4)})[1]


def test_longitude_has_no_seam():
    """UTM zone 31 starts at Greenwich, so the mesh lies across it."""
    mesh = {"x": [250_000, 330_000], "y": [5.65e6, 5.66e6], "cells": [8, 1], "crs": "EPSG:32631"}
    latitudes = ("lat", [52.0, 50.0], {"units": "degrees_north"})
    found = []
    for longitudes in (np.arange(-5.0, 6), np.arange(360.0), np.arange(-5.0, 6) % 360):
        values = np.tile((longitudes + 180) % 360 - 180, (2, 1))
        netcdf(
            "a.nc",
            lon=("lon", longitudes, {"units": "degrees_east"}),
            lat=latitudes,
            z=("lat lon", values, {}),
        )
        found.append(read(mesh=mesh, bed={"elevation": {"file": "a.nc"}})[0]["bed"])
    assert found[0].min() < -0.3 and found[0].max() > 0.3
    assert_allclose(found[1:], [found[0]] * 2, atol=1e-12)


def test_a_rotated_pole():
    """With the pole at 40 N, 171 W, the origin is at 50 N, 9 E, and 9 E is the meridian 0."""
    pole = {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_latitude": 40.0,
        "grid_north_pole_longitude": -171.0,
    }
    axes = {name: (name, [-2.0, 2.0], {"units": "degrees"}) for name in ("rlon", "rlat")}
    values = ("rlat rlon", [[-2.0, -2.0], [2.0, 2.0]], {"grid_mapping": "pole"})
    netcdf("a.nc", **axes, pole=("", 0, pole), z=values)
    field = {"elevation": {"file": "a.nc"}}
    assert_allclose(read(bed=field)[0]["bed"], in_degrees()[0, 1] - 50, atol=1e-3)
    netcdf("a.nc", **axes, z=values)
    assert "rotated pole" in refused(bed=field)
    on_grid("a.nc", Z, {"crs": ("", 0, {"grid_mapping_name": "geostationary"})}, grid_mapping="crs")
    assert "geostationary" in refused(bed=field) and "geostationary" in refused(
        mesh={"file": "a.nc"}
    )


PHASES = np.tile([[340.0], [0.0], [20.0]], 4)


@pytest.mark.parametrize(
    "write",
    [
        lambda: ascii_grid("a.asc", PHASES),
        lambda: on_grid("a.nc", PHASES, units="degrees"),
        lambda: on_grid("a.nc", np.radians(PHASES), units="rad"),
        lambda: table("a.csv", "x,y,phase", np.column_stack([NODES, [330, 330, 30, 30]])),
        lambda: table("a.csv", "y,phase", [(NORTH, 330), (NORTH + 30, 30)]),
        lambda: ugrid("phase", [330.0, 330, 30, 30]),
    ],
)
def test_a_phase_goes_the_short_way_round(write):
    mesh = GRID | {"y": [NORTH + 5, NORTH + 25], "cells": [4, 4]}
    tide = [{"name": "M2", "amplitude": 1, "phase": {"file": write()}}]
    simulation, _ = read(mesh=mesh, initial={"level": {"tide": tide}})
    assert_allclose(simulation["level"], np.cos(np.radians(2 * (simulation.y - NORTH) - 30)))


DOUBTS = {
    "is named as a depth": lambda: {
        "bed": {"elevation": {"file": table("a.csv", "x,y,depth", POINTS)}}
    },
    "has 2 bands": lambda: {"mesh": {"file": described(bands=2)}},
    '"smoots", which is not converted': lambda: {
        "mesh": {"file": described(band="<UnitType>smoots</UnitType>")}
    },
    "states no unit for its heights": lambda: {
        "mesh": {
            "file": described(crs="EPSG:2227", place=(6e6, 10, 0, 2.1e6, 0, -10)),
            "crs": "EPSG:26910",
        }
    },
    "before the case scales it": lambda: {
        "bed": {"elevation": {"file": on_grid("a.nc", Z, units="ft"), "scale": FOOT}}
    },
    "only the first is used": lambda: {
        "mesh": {"file": on_grid("a.nc", [Z, Z], {"time": ("time", [0.0, 1], {"units": "h"})})}
    },
    'states positive = "out"': lambda: {"mesh": {"file": on_grid("a.nc", Z, positive="out")}},
    '"z" in a.nc is named as a depth': lambda: {
        "mesh": {"file": on_grid("a.nc", Z, long_name="depth below datum")}
    },
    'states units = "feet" of the whole file': lambda: {
        "mesh": {"file": translated("a.tif", ascii_grid("a.asc", Z), "-mo", "UNITS=feet")}
    },
    "which is all fill": lambda: {
        "bed": {"elevation": {"file": ascii_grid("a.asc", Z, west=0), "fill": 0}}
    },
    "holds 32767, far above": lambda: {"mesh": {"file": ascii_grid("a.asc", holed(32767))}},
    "holds -9999, far from": lambda: {"mesh": {"file": sms([1, 1, 1, -9999])}},
    "no ground on Earth": lambda: {"bed": {"elevation": -20_000}},
    "for codes of land cover give classes": lambda: {
        "bed": {"friction": {"law": "manning", "n": {"file": ascii_grid("a.asc", Z)}}}
    },
    "reaches 35, but Manning": lambda: {"bed": {"friction": {"law": "manning", "n": 35}}},
    "reaches 0.03, but Strickler": lambda: {"bed": {"friction": {"law": "strickler", "k": 0.03}}},
    '"ft^(1/2)/s", which is not converted': lambda: {
        "bed": {
            "friction": {"law": "chezy", "c": {"file": on_grid("a.nc", 10 * Z, units="ft^(1/2)/s")}}
        }
    },
    "if the numbers are mm/h": lambda: {"forcing": {"rain": {"series": [[0, 5], [9, 0]]}}},
    "if that is hPa": lambda: {"forcing": {"pressure": 1013}},
    "holds no water and receives none": lambda: {"initial": {"level": -1}},
    "crosses itself at (500015, 5600015)": lambda: {
        "mesh": GRID | {"clip": np.add([[0, 0], [30, 30], [30, 0], [0, 30]], [EAST, NORTH])}
    },
}


@pytest.mark.parametrize("warning", DOUBTS)
def test_what_is_doubtful_draws_a_warning(warning):
    assert warning in read(**DOUBTS[warning]())[1]


def test_a_run_whose_inflow_never_comes_says_so():
    simulation, said = read(initial={"depth": 0}, boundary={"west": {"type": "level", "value": -1}})
    assert said == ""
    with pytest.warns(UserWarning, match="holds no water and receives none"):
        simulation.run()


def test_the_temperature_of_seawater_is_in_celsius():
    tracers = {
        "t": {"initial": {"file": on_grid("a.nc", Z + 273.15, units="K")}},
        "s": {"units": "psu", "initial": {"file": on_grid("b.nc", Z, units="1")}},
    }
    simulation, _ = read(
        tracer=tracers, physics={"seawater": {"temperature": "t", "salinity": "s"}}
    )
    assert_allclose([simulation["t"][0], simulation["s"][0]], [Z, Z])
