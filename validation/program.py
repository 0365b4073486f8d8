"""Runs the kinlay program on a case file and reads what it wrote."""

import json
import os
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent

Array = NDArray[Any]
Settings = Mapping[str, object]
"""Dotted keys of a case, and the values that replace the file's."""


class Unavailable(Exception):
    """Data, a tool or a peer is missing. The message says which."""


class RunFailed(Exception):
    """A program ended with an error."""


def executable() -> Path:
    return Path(os.environ.get("KINLAY", ROOT / "build" / "kinlay")).resolve()


def data_folder(name: str) -> Path:
    """One data set under KINLAY_DATA."""
    root = os.environ.get("KINLAY_DATA")
    if not root or not (Path(root) / name).is_dir():
        raise Unavailable(f"set KINLAY_DATA to a folder that holds {name}/")
    return Path(root).resolve() / name


def to_toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key} = {to_toml(item)}" for key, item in value.items()) + "}"
    return json.dumps(value)


def run_command(case: Path, folder: Path, settings: Settings, threads: int = 1) -> list[str]:
    command = [str(executable()), "run", str(case), "-o", str(folder), "--overwrite", "--quiet"]
    command += ["--threads", str(threads)]
    for key, value in settings.items():
        command += ["--set", f"{key}={to_toml(value)}"]
    return command


def execute(command: list[str], environment: Mapping[str, str] | None = None) -> str:
    """The command's standard output. `environment` adds to this process's."""
    try:
        done = subprocess.run(
            command, env={**os.environ, **(environment or {})}, capture_output=True, text=True
        )
    except FileNotFoundError as error:
        raise Unavailable(f"{command[0]} is not installed") from error
    if done.returncode != 0:
        name = Path(command[0]).name
        raise RunFailed(f"{name} exited with {done.returncode}: {done.stderr.strip()[-800:]}")
    return done.stdout


class Results:
    """The folder of a finished run. `results["depth"]` is a variable of results.nc."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary: dict[str, Any] = json.loads((folder / "summary.json").read_text())

    def __getitem__(self, name: str) -> Array:
        return self.variable("results.nc", name)

    def variable(self, file: str, name: str) -> Array:
        with netCDF4.Dataset(self.folder / file) as dataset:
            dataset.set_auto_mask(False)
            return np.asarray(dataset[name][:])

    def last(self, name: str) -> Array:
        return np.asarray(self[name][-1])

    def table(self, name: str) -> dict[str, Array]:
        """The columns of gauges.csv or budget.csv."""
        header, *rows = (self.folder / f"{name}.csv").read_text().splitlines()
        return dict(zip(header.split(","), np.loadtxt(rows, delimiter=",").T, strict=True))

    def centres(self) -> tuple[Array, Array]:
        """x and y in the shape of a field."""
        x, y = self["x"], self["y"]
        if self["depth"].ndim == 3:
            x, y = np.meshgrid(x, y)
        return x, y

    def elevations(self) -> Array:
        """The middle of each layer in the last frame: shape (layers, plan)."""
        return np.asarray(self["bed"] + np.multiply.outer(self["layer"], self.last("depth")))
