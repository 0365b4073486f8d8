"""Writes small files in the formats that users bring, and reads cases that name them."""

import json
import shutil
import subprocess
import warnings
import zipfile
from datetime import datetime
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import kinlay

EAST, NORTH, CRS = 500_000, 5_600_000, "EPSG:32632"
GRID = {"x": [EAST, EAST + 40], "y": [NORTH, NORTH + 30], "cells": [4, 3], "crs": CRS}
X, Y = EAST + 5.0 + 10 * np.arange(4), NORTH + 5.0 + 10 * np.arange(3)


def read(**keys):
    """A simulation, and its warnings as one text."""
    keys = {"mesh": GRID, "initial": {"depth": 1}, "time": {"end": 1}, **keys}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        simulation = kinlay.Simulation(threads=1, **keys)
    return simulation, "\n".join(str(each.message) for each in caught)


def refused(**keys):
    with pytest.raises(kinlay.InputError) as error:
        read(**keys)
    return str(error.value)


def gdal(*command, **options):
    if not shutil.which(command[0]):
        pytest.skip("needs GDAL's programs (gdal-bin)")
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def text(name, content):
    Path(name).write_text(content, encoding="utf-8")
    return name


def table(name, header, rows, mark=","):
    return text(name, "\n".join([header, *(mark.join(map(str, row)) for row in rows)]) + "\n")


def ascii_grid(name, values, west=EAST, south=NORTH, size=10, more=""):
    """`values` has its southern row first."""
    ny, nx = np.shape(values)
    header = f"ncols {nx}\nnrows {ny}\nxllcorner {west}\nyllcorner {south}\ncellsize {size}\n{more}"
    return table(name, header.rstrip(), np.asarray(values)[::-1].tolist(), " ")


def virtual(name, source, band="", crs=CRS, place=(EAST, 10, 0, NORTH + 30, 0, -10), bands=1):
    """A VRT of 4 by 3 cells; `band` is XML that describes its values."""
    described = "".join(
        f'<VRTRasterBand dataType="Float64" band="{k + 1}">{band}<SimpleSource>'
        f'<SourceFilename relativeToVRT="1">{source}</SourceFilename></SimpleSource>'
        "</VRTRasterBand>"
        for k in range(bands)
    )
    return text(
        name,
        f'<?xml version="1.0"?>\n<VRTDataset rasterXSize="4" rasterYSize="3"><SRS>{crs}</SRS>'
        f"<GeoTransform>{','.join(map(str, place))}</GeoTransform>{described}</VRTDataset>",
    )


def netcdf(name, form="NETCDF3_CLASSIC", **variables):
    """Each variable is (dimensions, values as they are stored, attributes)."""
    with netCDF4.Dataset(name, "w", format=form) as file:
        for key, (dimensions, values, attributes) in variables.items():
            values, attributes = np.asarray(values), dict(attributes)
            values = values.astype("i4") if values.dtype == np.int64 else values
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            fill = attributes.pop("_FillValue", None)
            variable = file.createVariable(key, values.dtype, dimensions.split(), fill_value=fill)
            variable.set_auto_maskandscale(False)
            variable[...] = values
            for attribute, value in attributes.items():
                variable.setncattr(attribute, value)
    return name


def on_grid(name, values, more=None, **attributes):
    """The variable `z` at the centres of GRID; with three dimensions, `more` must hold time."""
    dimensions = "y x" if np.ndim(values) == 2 else "time y x"
    axes = {"x": ("x", X, {"units": "m"}), "y": ("y", Y, {"units": "m"})}
    return netcdf(name, **{**axes, "z": (dimensions, values, attributes), **(more or {})})


def workbook(name, **sheets):
    """An .xlsx file, whose dates are serial numbers with a date's format, as Excel's are."""

    def cell(value, place):
        if isinstance(value, datetime):
            days = (value - datetime(1899, 12, 30)).total_seconds() / 86400
            return f'<c r="{place}" s="1"><v>{days!r}</v></c>'
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    def cells(row, number):
        return "".join(cell(value, f"{chr(65 + k)}{number}") for k, value in enumerate(row))

    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml"
    numbered = list(enumerate(sheets, 1))
    with zipfile.ZipFile(name, "w") as file:
        file.writestr(
            "[Content_Types].xml", f'<Types><Override ContentType="{kind}.worksheet+xml"/></Types>'
        )
        entries = "".join(
            f'<sheet name="{title}" sheetId="{k}" r:id="r{k}"/>' for k, title in numbered
        )
        file.writestr(
            "xl/workbook.xml", f'<workbook xmlns:r="r"><sheets>{entries}</sheets></workbook>'
        )
        links = "".join(
            f'<Relationship Id="r{k}" Type="t/worksheet" Target="s{k}.xml"/>' for k, _ in numbered
        )
        file.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        styles = '<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs>'
        file.writestr("xl/styles.xml", f"<styleSheet>{styles}</styleSheet>")
        for k, title in numbered:
            rows = "".join(
                f'<row r="{r}">{cells(row, r)}</row>' for r, row in enumerate(sheets[title], 1)
            )
            file.writestr(f"xl/s{k}.xml", f"<worksheet><sheetData>{rows}</sheetData></worksheet>")
    return name


def geojson(name, *features, origin=(EAST, NORTH), crs=CRS):
    """Each feature is (type, coordinates from the origin, attributes)."""

    def moved(part):
        if np.isscalar(part[0]):
            return [part[0] + origin[0], part[1] + origin[1], *part[2:]]
        return [moved(inner) for inner in part]

    collection = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": crs}},
        "features": [
            {
                "type": "Feature",
                "properties": about,
                "geometry": {"type": kind, "coordinates": moved(places)},
            }
            for kind, places, about in features
        ],
    }
    return text(name, json.dumps(collection))


def geopackage(name, *options, **layers):
    for layer, source in layers.items():
        update = ["-update"] if Path(name).exists() else []
        gdal("ogr2ogr", *update, *options, "-nln", layer, name, source)
    return name


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]
