"""Each picture shows the run's numbers, in their places, with units."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import kinlay
from kinlay import plot


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def coloured(ax):
    return next(collection for collection in ax.collections if collection.colorbar)


def assert_units(*axes):
    axes[0].figure.canvas.draw()
    for ax in axes:
        labels = [ax.get_xlabel(), ax.get_ylabel(), *(bar.get_ylabel() for bar in ax.child_axes)]
        assert all(re.search(r"\(.+\)", label) for label in labels), labels


def colour_at(ax, x, y):
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())
    column, row = ax.transData.transform((x, y)).astype(int)
    return pixels[-row, column, :3].astype(int)


def is_land(colour):
    return colour[0] > colour[1] > colour[2] > 110


def test_section(runs, kind):
    line = None if kind == "channel" else [[-55, -62], [48, -52]]
    ax = plot.section(runs[kind], "salt", 0, line=line, particles=True)
    assert_units(ax)
    assert_allclose(coloured(ax).get_array()[:, 0], [27, 19.5, 7.5])
    left, right = ax.get_xlim()
    assert is_land(colour_at(ax, right - 1, 0.5)) and not is_land(colour_at(ax, left + 3, -1))


def test_streamlines_of_a_sheared_current_are_level():
    simulation = kinlay.Simulation(
        mesh={"x": [0, 10], "cells": 8, "layers": 5},
        initial={"depth": 2, "u": "1 + z"},
        time={"end": 1},
    )
    ax = plot.section(simulation)
    lines = [path.vertices for each in ax.collections[1:-1] for path in each.get_paths()]
    assert len(lines) == 14
    for k, points in enumerate(lines):
        discharge = points[:, 1] + points[:, 1] ** 2 / 2
        assert_allclose(discharge, 4 * (k + 0.5) / 14, atol=0.4**2 / 8)


@pytest.mark.parametrize("kind", ["grid", "mesh"])
def test_plan_of_a_folder_a_dataset_and_a_simulation(cases, runs, kind):
    for run in (runs[kind], kinlay.open(runs[kind]), kinlay.Simulation(cases[kind])):
        ax = plot.plan(run, "salt", 0, layer=-1)
        assert_allclose(np.ma.compressed(coloured(ax).get_array()), 7.5)
    ax = plot.plan(runs[kind], "speed", arrows=True, particles=True)
    assert_units(ax)
    assert is_land(colour_at(ax, 47, -40)) and not is_land(colour_at(ax, -15, -61))


def test_profile(runs, kind):
    ax = plot.profile(runs[kind], 1 if kind == "channel" else [1, -61], "salt", [0, 4])
    assert_units(ax)
    assert_allclose(ax.lines[0].get_xydata(), [[27, -1.8], [19.5, -1.3], [7.5, -0.5]])


def test_gauges_against_observations(runs):
    table = kinlay.read_gauges(runs["grid"])
    seen = pd.DataFrame({"pier": table["pier.level"] + 0.25})
    dated = seen.set_axis(pd.Timestamp("2020-01-01") + pd.to_timedelta(seen.index, unit="s"))
    dated.to_csv("seen.csv")
    for observed in (seen, "seen.csv", {"pier": (seen.index, seen["pier"])}):
        (ax,) = plot.gauges(runs["grid"], observed=observed).axes
        assert ax.lines[1].get_label() == "Observed (RMS difference 0.25)"
    assert_units(ax)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("time\tpier\n0\t1.5\n1\t1.25\n", {}),
        ("time;pier\n0;1,5\n1;1,25\n", {}),
        ("time,pier (cm)\n0,150\n1,125\n", {}),
        ("time,pier\n0,1.5\n0.5,-9999\n1,1.25\n", {}),
        ("date,pier\n2020-01-01 10:00:00,1.5\n2020-01-01 10:00:01,1.25\n", {"time_zone": "+10:00"}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*-9999")
def test_observations_are_read_as_a_cases_tables_are(runs, content, options):
    Path("seen.txt").write_text(content)
    (ax,) = plot.gauges(runs["grid"], observed="seen.txt", **options).axes
    assert_allclose(ax.lines[1].get_xydata(), [[0, 1.5], [1, 1.25]])


def test_budget(runs):
    axes = plot.budget(runs["channel"]).axes
    assert_units(*axes)
    assert [ax.get_ylabel().split()[0] for ax in axes] == ["Volume", "Energy", "salt", "Relative"]
    held, lost = axes[1].lines
    assert_allclose(held.get_ydata(), lost.get_ydata(), atol=1e-6)


@pytest.mark.parametrize("kind", ["channel", "grid"])
def test_animation(runs, kind):
    plot.animate(runs[kind], file="flow.gif")
    with Image.open("flow.gif") as film:
        assert film.n_frames == 3


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda runs: plot.plan(runs["channel"]), "plot.section"),
        (lambda runs: plot.plan(runs["grid"], "sugar"), "It has .*salt"),
        (lambda runs: plot.plan(runs["grid"], "salt", layer=3), "no layer 3"),
        (lambda runs: plot.section(runs["grid"], line=[[0, 0], [9, 9]]), "misses the domain"),
        (lambda runs: plot.profile(runs["mesh"], [0, 0]), "outside the domain"),
        (lambda runs: plot.profile(runs["channel"], 0, "depth"), "has no layers"),
        (lambda runs: plot.gauges(runs["grid"], observed={"quay": ([0], [0])}), "pier"),
    ],
)
def test_refusals(runs, draw, message):
    with pytest.raises(kinlay.InputError, match=message):
        draw(runs)
