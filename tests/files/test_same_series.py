"""One series, in every format and convention, through every key that takes it."""

import os
import shutil
import subprocess
import sys
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import (
    EAST,
    GRID,
    NORTH,
    X,
    gdal,
    on_grid,
    read,
    refused,
    table,
    workbook,
)

START = datetime(2024, 2, 1)
MINUTES, SHAPE = np.array([0.0, 1, 3, 4]), np.array([0.5, 2, 1.25, 1])
DATES = [START + timedelta(minutes=minutes) for minutes in MINUTES]
TIME = {"start": START.replace(tzinfo=timezone.utc), "end": 240}
COARSE = GRID | {"cells": [2, 1]}
# For each key: its place in the case, the size of its values, and other units with their size.
KEYS = {
    "discharge": (
        lambda field: {"boundary": {"west": {"type": "discharge", "value": field}}},
        1,
        "ft3/s",
        0.3048**3,
    ),
    "source": (
        lambda field: {"source": {"pipe": {"at": [EAST + 5, NORTH + 5], "discharge": field}}},
        1,
        "l/s",
        1e-3,
    ),
    "level": (
        lambda field: {"boundary": {"west": {"type": "level", "value": field}}},
        1,
        "cm",
        0.01,
    ),
    "rain": (lambda field: {"forcing": {"rain": field}}, 1e-5, "mm/h", 1e-3 / 3600),
    "wind": (lambda field: {"forcing": {"wind": {"x": field}}}, 10, "knots", 1852 / 3600),
    "wind speed": (
        lambda field: {"forcing": {"wind": {"speed": field, "direction": 270}}},
        10,
        "km/h",
        1 / 3.6,
    ),
}


def dated(form):
    return [date.strftime(form) for date in DATES]


def csv(header, times, values, mark=",", **keys):
    return {"file": table("a.csv", header, zip(times, values, strict=True), mark), **keys}


def gridded(values, units, times, time_units, name="time", more=None, **attributes):
    frames = np.multiply.outer(values, np.ones((3, 4)))
    edges = {
        "x": ("x", X, {"units": "m"}),
        name: (name, times, {"units": time_units, **attributes}),
    }
    return {
        "file": on_grid(
            "a.nc", frames, edges | {"z": (f"{name} y x", frames, {"units": units})} | (more or {})
        )
    }


REFERENCE = {
    "reference": (
        "",
        0.0,
        {"standard_name": "forecast_reference_time", "units": "s since 2024-02-01"},
    )
}
JULIAN_HOURS = 24 * (START.toordinal() - 1 + 2)  # that calendar's year 1 began two days earlier
# Each writes values `v` in units `u`, and gives the field.
TABLES = {
    "brackets": lambda v, u: csv(f"Time (min),Value ({u})", MINUTES, v),
    "after a comma": lambda v, u: csv(f'"Time, minutes","Value, {u}"', MINUTES, v),
    "after a dash": lambda v, u: csv(f"Time-hours,Value-{u}", MINUTES / 60, v),
    "a row of units": lambda v, u: csv(
        f"time;value\nmin;{u}", MINUTES, [str(x).replace(".", ",") for x in v], ";"
    ),
    "a line of units": lambda v, u: csv(f"# units: {u}\ntime,value", 60 * MINUTES, v),
    "a column of units": lambda v, u: csv(
        "time,value,unit_of_measure", dated("%Y-%m-%dT%H:%MZ"), [f"{x},{u}" for x in v]
    ),
    "two header rows": lambda v, u: csv(
        f"\ta\tb\nt (min)\th ({u})\th ({u})", MINUTES, [f"0\t{x}" for x in v], "\t", column="b"
    ),
    "no header": lambda v, u: csv(
        "", MINUTES / 60 + 100, v, " ", units=u, time_units="h", time_offset="-100 h"
    ),
    "HEC's dates": lambda v, u: csv(
        f"Date,Value ({u})", ["31Jan2024 2400", *dated("%d%b%Y %H%M")[1:]], v, time_zone="UTC"
    ),
    "local dates": lambda v, u: csv(
        f"Date,Value ({u})", dated("%d.%m.%Y 01:%M"), v, time_zone="Europe/Berlin"
    ),
    "serial dates": lambda v, u: csv(
        f"Date,Value ({u})", 45323 + MINUTES / 1440, v, time_units="days since 1899-12-30"
    ),
    "in the case": lambda v, u: {
        "series": np.column_stack([MINUTES, v]),
        "units": u,
        "time_units": "min",
    },
    "xlsx": lambda v, u: {
        "file": workbook(
            "a.xlsx", one=[("Time (min)", f"Value ({u})"), *zip(MINUTES, v, strict=True)]
        )
    },
    "xlsx with dates, a title and sheets": lambda v, u: {
        "file": workbook(
            "a.xlsx",
            notes=[("read me", 1)],
            data=[("Gauge 7",), (), ("Date", f"Value ({u})"), *zip(DATES, v, strict=True)],
        ),
        "sheet": "data",
        "time_zone": "UTC",
    },
    "ods": lambda v, u: (
        gdal(
            "ogr2ogr",
            "-oo",
            "AUTODETECT_TYPE=YES",
            "a.ods",
            csv(f"Time (min),Value ({u})", MINUTES, v)["file"],
        )
        or {"file": "a.ods"}
    ),
}
GRIDS = {
    "netcdf": lambda v, u: gridded(v, u, MINUTES, "minutes since 2024-02-01"),
    "netcdf in a zone": lambda v, u: gridded(
        v, u, MINUTES, "minutes since 2024-02-01 05:30:00 05:30"
    ),
    "netcdf from the year 1": lambda v, u: gridded(
        v, u, 60 * JULIAN_HOURS + MINUTES, "minutes since 1-1-1 00:00:0.0"
    ),
    "netcdf, proleptic": lambda v, u: gridded(
        v,
        u,
        60 * (JULIAN_HOURS - 48) + MINUTES,
        "minutes since 0001-01-01",
        calendar="proleptic_gregorian",
    ),
    "netcdf, a forecast": lambda v, u: gridded(
        v, u, MINUTES, "minutes", "step", REFERENCE, standard_name="forecast_period"
    ),
}


def outcome(key, field):
    simulation, said = read(mesh=COARSE, time=TIME, **KEYS[key][0](field))
    simulation.run()
    return np.array([simulation["depth"] - 1, simulation["u"]]), said


@pytest.mark.parametrize("form", TABLES | GRIDS)
def test_every_form_gives_the_same_run(form):
    for key, (_, size, units, unit) in KEYS.items():
        if form in GRIDS and key in ("discharge", "source"):  # a total has no place
            continue
        for old in ("a.ods", "a.nc"):
            Path(old).unlink(missing_ok=True)
        expected, _ = outcome(key, {"series": np.column_stack([60 * MINUTES, size * SHAPE])})
        found, said = outcome(key, (TABLES | GRIDS)[form](size * SHAPE / unit, units))
        assert abs(expected).max() > 1e-4
        assert_allclose(found, expected, atol=1e-6 * abs(expected).max(), err_msg=key)
        assert [line for line in said.splitlines() if "converted from" not in line] == [], key


def rain_fallen(field, start=START, end=3 * 3600):
    """In mm, after each hour."""
    time = {"start": start.replace(tzinfo=timezone.utc), "end": end}
    simulation, said = read(
        mesh=COARSE, initial={"depth": 0.001}, time=time, forcing={"rain": field}
    )
    fallen = []
    for hour in range(1, 4):
        simulation.advance(3600 * hour)
        fallen.append(simulation.budget()["entered"]["rain"]["volume"] / 1200 * 1000)
    return fallen, said


def era5(amounts, hours=(0, 1, 2, 3), **attributes):
    frames = np.multiply.outer(amounts, np.ones((3, 4), np.asarray(amounts).dtype))
    time = ("time", np.array(hours, float), {"units": "hours since 2024-02-01"})
    return on_grid("a.nc", frames, {"time": time}, units="m", GRIB_stepType="accum", **attributes)


def test_accumulated_rain_falls_in_the_period_before_its_time():
    fallen, said = rain_fallen({"file": era5([0.009, 0.002, 0, 0.005])})
    assert_allclose(fallen, [2, 2, 7])
    assert "ERA5-Land" in said
    assert rain_fallen({"file": "a.nc", "accumulation": "interval"})[1] == ""
    totals = {"file": era5([0.001, 0.003, 0.003, 0.008]), "accumulation": "total"}
    assert_allclose(rain_fallen(totals)[0], [2, 2, 7])
    # ERA5-Land's value at midnight is the whole of the day before.
    land = {"file": era5([0.010, 0.012, 0, 0.005], hours=(23, 24, 25, 26)), "accumulation": "daily"}
    assert_allclose(rain_fallen(land, START + timedelta(hours=23))[0], [2, 2, 7])
    sampled = {"file": era5([0, 0.002], hours=(0, 3)), "accumulation": "1 h"}
    assert_allclose(rain_fallen(sampled)[0], [2, 4, 6])


def test_packed_rain_is_not_negative():
    scale = 0.005 / 65533
    for error in (1e-20, 0.4 * scale):
        packed = era5(
            np.int16([0, -32766, -32766, 32767]),
            scale_factor=scale,
            add_offset=32766 * scale - error,
        )
        assert_allclose(rain_fallen({"file": packed})[0], [0, 0, 5], rtol=1e-4)


def test_a_rain_gauge_gives_amounts():
    gauge = csv("Time (h),Rain (mm)", [1, 2, 3], [2, 0, 5])
    assert "give accumulation" in refused(forcing={"rain": gauge})
    assert_allclose(rain_fallen(gauge | {"accumulation": "interval"})[0], [2, 2, 7])
    falling = csv("Time (h),Rain (mm)", [0, 2, 3], [2, 0, 5], accumulation="total")
    assert "must be 0 or more" in refused(forcing={"rain": falling})
    assert "applies only to rain" in refused(forcing={"pressure": falling})


def test_wind_comes_from_its_direction_and_turns_the_short_way():
    def drift(wind):
        simulation, _ = read(
            mesh=COARSE | {"periodic": ["x", "y"]},
            time={"end": 60, "step": 1},
            forcing={"wind": wind | {"drag": 1e-3}},
        )
        simulation.run()
        return np.array([simulation["u"][0, 0], simulation["v"][0, 0]]) / (
            1.225e-3 * 100 * 60 / 1000
        )

    assert_allclose(drift({"speed": 10, "direction": 30}), [-0.5, -(0.75**0.5)])
    record = {"file": table("a.csv", "time,speed (km/h),direction", [(0, 36, 330), (60, 36, 30)])}
    # The mean of the cosine from -30 to 30 degrees is 3 / pi.
    assert_allclose(drift({"speed": record, "direction": record}), [0, -3 / np.pi], atol=1e-4)
    assert "keep only one" in refused(forcing={"wind": {"speed": 1, "direction": 0, "x": 1}})
    assert "direction is missing" in refused(forcing={"wind": {"speed": 1}})


def test_the_end_may_be_a_date():
    sydney = timezone(timedelta(hours=10))
    start = START.replace(tzinfo=sydney)
    for end in (start + timedelta(hours=6), datetime(2024, 2, 1, 6), "2024-01-31 20:00 UTC"):
        assert read(time={"start": start, "end": end})[0].end == 6 * 3600
    assert "add the date of t = 0" in refused(time={"end": START})
    assert "is not after time.start" in refused(time={"start": start, "end": start})


def test_a_workbook_with_several_sheets_needs_a_choice():
    workbook("a.xlsx", one=[(0, 1), (9, 1)], two=[("time", "q"), (0, 1), (9, "x")])
    assert '`sheet`: "one", "two"' in refused(**KEYS["discharge"][0]({"file": "a.xlsx"}))
    assert 'sheet "two", line 3' in refused(
        **KEYS["discharge"][0]({"file": "a.xlsx", "sheet": "two"})
    )


def test_units_convert_under_a_locale_with_a_decimal_comma():
    made = shutil.which("localedef") and subprocess.run(
        ["localedef", "-i", "de_DE", "-f", "UTF-8", "./de"], capture_output=True
    )
    if not made or made.returncode != 0:
        pytest.skip("install locales to test under a decimal comma")
    csv("time,flow (ft3/s)", [0, 1], [100, 100])
    script = """if True:
        import locale, kinlay
        locale.setlocale(locale.LC_ALL, "de")
        inflow = {"left": {"type": "discharge", "value": {"file": "a.csv"}}}
        keys = {"mesh": {"x": [0, 9], "cells": 3}, "initial": {"depth": "0.5"}, "time": {"end": 1}}
        print(kinlay.Simulation(boundary=inflow, **keys))
    """
    printed = subprocess.check_output(
        [sys.executable, "-c", script], env=os.environ | {"LOCPATH": "."}, text=True
    )
    assert "volume 2.83168 m3" in printed
