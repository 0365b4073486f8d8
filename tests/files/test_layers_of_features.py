"""Gauges, sections, boundaries, sources, zones and classes from vector files and tables."""

import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import (
    CRS,
    EAST,
    GRID,
    NORTH,
    ascii_grid,
    box,
    gdal,
    geojson,
    geopackage,
    read,
    refused,
    table,
    text,
    workbook,
)

import kinlay


def placed(*points):
    return np.add(points, [EAST, NORTH]).tolist()


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """A GeoPackage in degrees, with a layer of each kind."""
    layers = {
        "gauges": [
            ("Point", [5, 5], {"ID": 7, "label": "pier"}),
            ("Point", [35, 25], {"ID": 9, "label": "quay"}),
        ],
        "sections": [("LineString", [[20, -1], [20, 31]], {"name": "bridge"})],
        "edges": [
            ("LineString", [[0, 0], [0, 20]], {"name": "inlet", "kind": "discharge", "size": 2.0}),
            ("LineString", [[40, 0], [40, 30]], {"name": "sea", "kind": "level", "size": 1.1}),
        ],
        "outfalls": [
            ("Point", [15, 15], {"name": "pipe", "q_ls": 250}),
            ("Polygon", [box(20, 0, 40, 10)], {"name": "roof", "q_ls": 500}),
        ],
        "materials": [
            (
                "Polygon",
                [box(0, 0, 30, 30), box(10, 10, 20, 20)],
                {"use": "Road", "n": 0.02, "height_cm": 10},
            ),
            ("Polygon", [box(30, 0, 40, 10)], {"use": "wood", "n": 0.1, "height_cm": 50}),
        ],
    }
    folder = tmp_path_factory.mktemp("model")
    sources = {name: geojson(folder / f"{name}.json", *each) for name, each in layers.items()}
    return str(geopackage(folder / "model.gpkg", "-t_srs", "EPSG:4326", **sources))


def results(name, **keys):
    simulation, said = read(folder=name, **keys)
    simulation.run()
    assert said == ""
    return {file.name: file.read_text() for file in Path(name).glob("*.csv")}


def test_a_layer_gives_the_run_that_typing_it_does(model):
    typed = results(
        "typed",
        gauges=dict(zip(["pier", "quay"], placed((5, 5), (35, 25)), strict=True)),
        sections={"bridge": placed((20, -1), (20, 31))},
        boundary={
            "inlet": {"line": placed((0, 0), (0, 20)), "type": "discharge", "value": 2},
            "sea": {"line": placed((40, 0), (40, 30)), "type": "level", "value": 1.1},
        },
        source={
            "pipe": {"at": placed((15, 15))[0], "discharge": {"base": 250, "units": "l/s"}},
            "roof": {
                "polygon": placed(*box(20, 0, 40, 10)),
                "discharge": {"base": 500, "units": "l/s"},
            },
        },
    )
    assert len(typed) == 3
    edges, outfalls = ({"file": model, "layer": layer} for layer in ("edges", "outfalls"))
    assert typed == results(
        "each",
        gauges={"file": model, "layer": "gauges"},
        sections={"all": {"file": model, "layer": "sections"}},
        boundary={
            "all": {"each": edges, "type": {"attribute": "kind"}, "value": {"attribute": "size"}}
        },
        source={"all": {"each": outfalls, "discharge": {"attribute": "q_ls"}}},
    )
    kinlay.Simulation("each/case-as-run.toml", folder="again", threads=1).run()
    assert Path("again/budget.csv").read_text() == typed["budget.csv"]

    rows = [("pier", EAST + 5, NORTH + 5), ("quay", EAST + 35, NORTH + 25)]
    lines = [("inlet", *p) for p in placed((0, 0), (0, 20))] + [
        ("sea", *p) for p in placed((40, 0), (40, 30))
    ]
    wkt = f'WKT,name\n"LINESTRING ({EAST + 20} {NORTH - 1},{EAST + 20} {NORTH + 31})",bridge\n'
    assert typed == results(
        "by name",
        gauges={"marks": table("marks.csv", "Site,Easting,Northing", rows)},
        sections=text("sections.csv", wkt),
        boundary={
            "inlet": {
                "line": table("lines.csv", "name,x,y", lines),
                "type": "discharge",
                "value": 2,
            },
            "sea": {"line": edges | {"select": {"kind": "level"}}, "type": "level", "value": 1.1},
        },
        source={
            "pipe": {
                "at": table("pipes.csv", "name,x,y", [("pipe", EAST + 15, NORTH + 15), *rows]),
                "discharge": {"base": 250, "units": "l/s"},
            },
            "roof": {
                "polygon": geojson("roof.json", ("Polygon", [box(20, 0, 40, 10)], {})),
                "discharge": {"base": 500, "units": "l/s"},
            },
        },
    )


def test_gauges_take_the_names_of_an_attribute(model):
    found = results(
        "out", gauges={"file": model, "layer": "gauges", "name": "id", "own": placed((5, 5))[0]}
    )
    assert found["gauges.csv"].startswith("time,own.level") and ",9.level," in found["gauges.csv"]
    channel = {"mesh": {"x": [0, 1000], "cells": 10}, "initial": {"depth": "x"}}
    results("channel", **channel, gauges={"file": table("a.csv", "name,x (km)", [("weir", 0.35)])})
    assert kinlay.read_gauges("channel")["weir.depth"][0] == 350


def test_a_choice_that_fits_nothing_lists_what_there_is(model):
    edges = {"file": model, "layer": "edges"}
    assert 'Choose one with `layer`: "gauges", "outfalls"' in refused(gauges={"file": model})
    assert 'no layer "gages"' in refused(gauges={"file": model, "layer": "gages"})
    assert '"ID", "label"' in refused(gauges={"file": model, "layer": "gauges", "name": "title"})
    assert '"inlet" and "sea"' in refused(boundary={"river": {"line": edges, "type": "open"}})
    assert '"discharge" and "level"' in refused(
        boundary={"a": {"line": edges | {"select": {"kind": "x"}}}}
    )
    assert "so is gauges.pier" in refused(
        gauges={"file": model, "layer": "gauges", "pier": placed((5, 5))[0]}
    )
    assert "gauges.quay" in refused(
        mesh=GRID | {"y": [NORTH, NORTH + 20]}, gauges={"file": model, "layer": "gauges"}
    )


def test_results_never_replace_the_table_of_gauges():
    table("gauges.csv", "name,x,y", [("pier", EAST + 5, NORTH + 5)])
    assert "which this run would replace" in refused(
        gauges={"file": "gauges.csv"}, folder=".", overwrite=True
    )


def bed_of(field, **keys):
    simulation, said = read(bed={"elevation": field}, **keys)
    return simulation["bed"], said


def test_polygons_give_their_attributes(model):
    materials = {"file": model, "layer": "materials"}
    road, wood = np.zeros((2, 3, 4))
    road[:, :3], road[1, 1], wood[0, 3] = 1, 0, 1
    expected = np.select([road == 1, wood == 1], [0.02, 0.1], 0.04)
    classes = table("n.csv", "Code,Land use,n", [(1, "road", 0.02), (2, "wood", 0.1)])
    for field in (
        materials | {"attribute": "n", "fill": 0.04},
        materials | {"attribute": "use", "classes": {"road": 0.02, "wood": 0.1}, "fill": 0.04},
        {"base": 0.04, "zones": [{"polygon": materials, "value": {"attribute": "n"}}]},
        {
            "base": 0.04,
            "zones": [{"polygon": materials, "value": {"attribute": "use", "classes": classes}}],
        },
    ):
        found, said = bed_of(field)
        assert_array_equal(found, expected)
        assert said == ""
    raised = bed_of(
        {"base": 1, "zones": [{"polygon": materials, "add": {"attribute": "height_cm"}}]}
    )
    assert_allclose(raised[0], 1 + 0.1 * road + 0.5 * wood)
    clipped = bed_of(0, mesh=GRID | {"clip": materials | {"select": {"use": "road"}}})
    assert_array_equal(np.isfinite(clipped[0]), road)
    assert "give classes" in refused(bed={"elevation": materials | {"attribute": "use"}})
    assert "does not cover" in refused(bed={"elevation": materials | {"attribute": "n"}})
    geojson("two.json", *(("Polygon", [box(0, 0, east, 30)], {"z": east}) for east in (40, 10)))
    found, said = bed_of({"file": "two.json", "attribute": "z"})
    assert list(found[0]) == [10, 40, 40, 40] and "overlap" in said


def test_what_an_attributes_name_leaves_in_doubt_is_noted():
    file = geojson("a.json", ("Polygon", [box(0, 0, 40, 30)], {"name": "a", "q_af": 1, "z_yd2": 0}))
    source = {"each": file, "discharge": {"attribute": "q_af"}}
    assert '"af" in the heading is not understood' in read(source={"all": source})[1]
    bed = {"elevation": {"file": file, "attribute": "z_yd2"}}
    assert '"yd2" in the heading is not understood' in read(bed=bed)[1]


def test_land_cover_takes_its_values_from_a_table_and_does_not_blend():
    cover = ascii_grid("cover.asc", [[11, 82], [82, 41]], size=20)
    rows = [(11, "Open water", 0.025, 0), (41, "Forest", 0.15, 5), (82, "Crops", 0.04, 2)]
    table("classes.csv", "Value,Class,Manning's n,Loss (cm)", rows)
    expected = np.kron([[0, 0.02], [0.02, 0.05]], np.ones((2, 2)))[:3]
    for classes in ({"file": "classes.csv", "column": "loss"}, {11: 0, 41: 0.05, 82: 0.02}):
        assert_allclose(bed_of({"file": cover, "classes": classes})[0], expected)
    simulation, said = read(
        bed={"friction": {"law": "manning", "n": {"file": cover, "classes": "classes.csv"}}}
    )
    assert "bed.friction.n: 0.025 to 0.15" in str(simulation) and said == ""
    assert 'no value for the class "41"' in refused(
        bed={"elevation": {"file": cover, "classes": {11: 0, 82: 1}}}
    )


A, B = box(10, 10, 30, 30)[:4], box(60, 60, 90, 90)[:4]


def houses(header, first, second, between=(), a=A, b=B):
    """Two houses of 400 and 900 m2, with a further cell for each corner of either."""
    rows = [
        [*corner, *label]
        for ring, labels in ((a, first), (b, second))
        for corner, label in zip(ring, labels, strict=True)
    ]
    return table("a.csv", header, [*rows[: len(a)], *between, *rows[len(a) :]])


def same(*label):
    return [label] * 4


def each(*labels):
    return [(label,) for label in labels]


POLYGON_TABLES = {
    "a column of buildings": lambda: houses("X,Y,Building", same("A"), same("B")),
    "an unheard-of column": lambda: houses("X,Y,Gebaeude", same("A"), same("B")),
    "an unheard-of number": lambda: houses("X,Y,Nr", same(1), same(2)),
    "only a height": lambda: houses("X,Y,Z", same(3), same(7)),
    "no header": lambda: houses("", same("A"), same("B")),
    "names on first rows": lambda: houses("x,y,name", each("A", "", "", ""), each("B", "", "", "")),
    "one name on first rows": lambda: houses(
        "x,y,name", each("house", "", "", ""), each("house", "", "", "")
    ),
    "names in two cases": lambda: houses(
        "x,y,name", each("CHURCH", "Church", "church", "Church"), same("Hall")
    ),
    "corners counted again": lambda: houses("x,y,id", each(1, 2, 3, 4), each(1, 2, 3, 4)),
    "corners counted, and a name": lambda: houses(
        "x,y,id,label", [(k, "A") for k in range(4)], [(k + 4, "B") for k in range(4)]
    ),
    "parts of one feature": lambda: houses("x,y,fid,vertex_part", same(1, 0), same(1, 1)),
    "one name and a blank row": lambda: houses("x,y,name", same("house"), same("house"), [[]]),
    "a blank row": lambda: houses("x,y", same(), same(), [[]]),
    "a row of commas": lambda: houses("x,y", same(), same(), [["", ""]]),
    "a comment": lambda: houses("x,y", same(), same(), [["# the next"]]),
    "the header again": lambda: houses("x,y", same(), same(), [["x", "y"]]),
    "closed rings": lambda: houses("x,y", [()] * 5, [()] * 5, a=[*A, A[0]], b=[*B, B[0]]),
    "wkt": lambda: text(
        "a.csv",
        'WKT,name\n"POLYGON ((10 10,30 10,30 30,10 30,10 10))",A\n'
        '"POLYGON ((60 60,90 60,90 90,60 90,60 60))",B\n',
    ),
    "a workbook": lambda: workbook(
        "a.xlsx", one=[("x", "y", "house"), *([*p, "A"] for p in A), *([*p, "B"] for p in B)]
    ),
}
DOUBTFUL_TABLES = {
    "no sign at all": lambda: houses("x,y", same(), same()),
    "a slip in a name": lambda: houses(
        "x,y,name", each("Chruch", "Church", "Church", "Church"), same("Hall")
    ),
    "a label for each corner": lambda: houses(
        "x,y,point", each("A1", "A2", "A3", "A4"), each("B1", "B2", "B3", "B4")
    ),
    "corners out of order": lambda: houses("x,y,id", same(1), same(2), a=[A[0], A[2], A[1], A[3]]),
    "rows sorted by x": lambda: table(
        "a.csv", "x,y,id", sorted([*p, k] for k, ring in enumerate((A, B)) for p in ring)
    ),
    "a hole as a polygon": lambda: houses("x,y", same(), same(), [[]], a=box(0, 0, 99, 99)[:4]),
    "an outline that does not cross": lambda: houses(
        "x,y,Gebaeude",
        same("A"),
        same("B"),
        a=[A[2], A[3], A[0], A[1]],
        b=[[60, 10], [90, 10], [90, 40], [60, 40]],
    ),
    "unnamed coordinates": lambda: houses("a,b,id", same(1), same(2)),
}


def raised_area(file):
    mesh = {"x": [0, 100], "y": [0, 100], "cells": [20, 20], "source_crs": "metres"}
    bed, said = bed_of({"base": 0, "zones": [{"polygon": file, "add": 1}]}, mesh=mesh)
    return 25 * bed.sum(), said


@pytest.mark.parametrize("form", POLYGON_TABLES)
def test_a_table_of_polygons_is_read_as_it_was_meant(form):
    assert raised_area(POLYGON_TABLES[form]()) == (1300, "")


@pytest.mark.parametrize("form", DOUBTFUL_TABLES)
def test_a_doubtful_table_of_polygons_draws_a_warning(form):
    assert "bed.elevation.zones[0].polygon" in raised_area(DOUBTFUL_TABLES[form]())[1]


def test_a_ring_within_a_polygon_is_a_hole():
    file = houses("x,y,id,ring", same(1, 0), same(1, 1), a=box(0, 0, 100, 100)[:4])
    assert raised_area(file) == (10_000 - 900, "")


def test_the_case_in_the_manual_runs():
    page = (Path(__file__).parents[2] / "docs/gis.md").read_text()
    text("case.toml", page.split("```toml")[1].split("```")[0])
    layers = {
        "extent": [("Polygon", [box(0, 0, 40, 20)], {})],
        "buildings": [("Polygon", [box(10, 0, 20, 10)], {"height": 3})],
        "edges": [("LineString", [[40, 0], [40, 20]], {})],
        "outfalls": [("Point", [5, y], {"name": name}) for name, y in (("a", 5), ("b", 15))],
        "gauges": [("Point", [25, 15], {"id": 1, "label": "ford"})],
        "sections": [("LineString", [[30, -1], [30, 21]], {"name": "weir"})],
    }
    geopackage("model.gpkg", **{name: geojson(name, *each) for name, each in layers.items()})
    Path("tiles").mkdir()
    grids = {
        "tiles/west.tif": ascii_grid("w.asc", [[4, 3]] * 3),
        "tiles/east.tif": ascii_grid("e.asc", [[2, 1]] * 3, west=EAST + 20),
        "cover.tif": ascii_grid("c.asc", [[21, 21, 24, 24]] * 3),
    }
    for name, source in grids.items():
        gdal("gdal_translate", "-a_srs", CRS, source, name)
    table("cover.csv", "code,n", [(21, 0.04), (24, 0.02)])
    workbook("flows.xlsx", flows=[("time (min)", "a", "b"), (0, 0, 1), (10, 1, 1)])
    simulation = kinlay.Simulation("case.toml", folder="out", threads=1)
    assert_array_equal(np.ravel(simulation["bed"]), [4, 6, 2, 1, 4, 3, 2, 1])
    simulation.run()
    last = kinlay.read_budget("out").iloc[-1]
    assert [last["a.volume"], last["b.volume"]] == pytest.approx([300, 600])
    assert last["outlet.volume"] < -300 < 300 < kinlay.read_sections("out")["weir.volume"].iloc[-1]
    assert "ford.level" in kinlay.read_gauges("out")


def test_merewether_needs_no_coordinates():
    """The same bits as from the validation's set-up, which types them."""
    data = Path(os.environ.get("KINLAY_DATA", "")) / "merewether"
    if not data.is_dir():
        pytest.skip("set KINLAY_DATA to the folder of measurements and sample files")
    terrain = str(data / "topography1.tif")

    def ring(file):
        return [np.loadtxt(file, delimiter=",").tolist()]

    def layer(name, *features):
        return geojson(f"{name}.json", *features, origin=(0, 0), crs="EPSG:32756")

    buildings = [
        f for f in sorted(data.glob("houses/*.csv")) if f.stem[5:] not in ("030", "032", "033")
    ]
    marks = np.loadtxt(data / "point_observations.csv", delimiter=",", skiprows=1)
    west, south, east, north = 382249.79, 6354265.43, 382570.77, 6354681.41
    gdal("gdal_translate", terrain, "model.gpkg", "-co", "RASTER_TABLE=terrain")
    geopackage(
        "model.gpkg",
        houses=layer("houses", *(("Polygon", ring(file), {"height": 3}) for file in buildings)),
        marks=layer("marks", *(("Point", list(row[:2]), {"ID": int(row[2])}) for row in marks)),
        inflows=layer(
            "inflows", ("Point", [382265, 6354280], {"name": "inflow", "q": 19.7, "r": 10})
        ),
        edges=layer(
            "edges",
            ("LineString", [[west, north], [east, north]], {"name": "top"}),
            ("LineString", [[east, south], [east, north]], {"name": "side"}),
        ),
    )
    gdal("gdal_create", "-if", terrain, "-ot", "Byte", "-a_nodata", 0, "-burn", 21, "cover.tif")
    gdal(
        "gdal_rasterize",
        "-burn",
        24,
        layer("road", ("Polygon", ring(data / "RoadPolygon.csv"), {})),
        "cover.tif",
    )
    table("cover.csv", "code,land use,n", [(21, "yards", 0.04), (24, "road", 0.02)])
    text(
        "case.toml",
        """
        mesh = { file = "model.gpkg", layer = "terrain" }
        initial.depth = 0
        time.end = 10
        gauges = { file = "model.gpkg", layer = "marks" }
        [bed]
        friction = { law = "manning", n = { file = "cover.tif", classes = "cover.csv" } }
        [[bed.elevation.zones]]
        polygon = { file = "model.gpkg", layer = "houses" }
        add = { attribute = "height" }
        [source.inflows]
        each = { file = "model.gpkg", layer = "inflows" }
        discharge = { attribute = "q" }
        radius = { attribute = "r" }
        [boundary.outflows]
        each = { file = "model.gpkg", layer = "edges" }
        type = "open"
        """,
    )
    with pytest.warns(kinlay.CaseWarning, match="73 cells without data") as said:
        layered = kinlay.Simulation("case.toml", folder="out", threads=1)
    assert len(said) == 1
    road = {"polygon": str(data / "RoadPolygon.csv"), "value": 0.02}
    typed, _ = read(
        mesh={"file": terrain},
        bed={
            "elevation": {"zones": [{"polygon": list(map(str, buildings)), "add": 3}]},
            "friction": {"law": "manning", "n": {"base": 0.04, "zones": [road]}},
        },
        initial={"depth": 0},
        source={"inflow": {"at": [382265, 6354280], "radius": 10, "discharge": 19.7}},
        boundary={"north": "open", "east": "open"},
        time={"end": 10},
    )
    for simulation in (layered, typed):
        simulation.run()
    assert layered.budget()["held"]["volume"] == pytest.approx(197)
    for name in ("bed", "depth", "u"):
        assert_array_equal(layered[name], typed[name])
    bed = np.reshape(layered["bed"], (416, 321))
    for name, edge in {"top": bed[-1], "side": bed[:, -1]}.items():
        assert f"{name} (open, {np.isfinite(edge).sum()} faces" in str(layered)
    assert "44.level" in kinlay.read_gauges("out")
