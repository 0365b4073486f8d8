"""How the time and memory to read a file grow with its size."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import netCDF4
import numpy as np

from benchmarks.session import Session, Timing, enough, timed
from validation.figures import Figure
from validation.harness import Figures
from validation.program import Array, executable

Mesh = tuple[Array, Array]
CELLS = 500_000


def triangles(cells: int) -> Mesh:
    """A jittered square at UTM coordinates: (x, y, z) of each node, and corners from 1."""
    n = round(math.sqrt(cells / 2))
    j, i = np.divmod(np.arange((n + 1) ** 2), n + 1)
    jitter = np.random.default_rng(1).uniform(-0.2, 0.2, (3, i.size))
    nodes = (jitter + np.array([500000 + i, 6000000 + j, 0 * i])).T
    a = np.flatnonzero((i < n) & (j < n)) + 1
    return nodes, np.column_stack([a, a + 1, a + n + 2, a, a + n + 2, a + n + 1]).reshape(-1, 3)


def write_rows(out: BinaryIO, layout: str, rows: Array, numbered: bool = True) -> None:
    if numbered:
        rows = np.column_stack([np.arange(1, len(rows) + 1), rows])
    for block in np.array_split(rows, len(rows) // 10000 + 1):
        out.write(((layout + "\n") * len(block) % tuple(block.ravel().tolist())).encode())


def gmsh(path: Path, mesh: Mesh) -> None:
    nodes, cells = mesh
    with path.open("wb") as out:
        out.write(b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n" % len(nodes))
        write_rows(out, "%d %.4f %.4f %.4f", nodes)
        out.write(b"$EndNodes\n$Elements\n%d\n" % len(cells))
        write_rows(out, "%d 2 2 1 1 %d %d %d", cells)
        out.write(b"$EndElements\n")


def sms(path: Path, mesh: Mesh) -> None:
    with path.open("wb") as out:
        out.write(b"MESH2D\n")
        write_rows(out, "E3T %d %d %d %d 1", mesh[1])
        write_rows(out, "ND %d %.4f %.4f %.4f", mesh[0])


def adcirc(path: Path, mesh: Mesh) -> None:
    nodes, cells = mesh
    with path.open("wb") as out:
        out.write(b"square\n%d %d\n" % (len(cells), len(nodes)))
        write_rows(out, "%d %.4f %.4f %.4f", nodes)
        write_rows(out, "%d 3 %d %d %d", cells)


def selafin(path: Path, mesh: Mesh) -> None:
    nodes, cells = mesh
    integers = [[1] + [0] * 9, [len(cells), len(nodes), 3, 1], cells, np.zeros(len(nodes))]
    records = [b" " * 80, np.array([1, 0], ">i4").tobytes(), b"BOTTOM".ljust(32)]
    records += [np.asarray(values, ">i4").tobytes() for values in integers]
    records += [np.asarray(values, ">f8").tobytes() for values in (*nodes.T[:2], 0, nodes[:, 2])]
    with path.open("wb") as out:
        for record in records:
            length = len(record).to_bytes(4, "big")
            out.writelines([length, record, length])


def ugrid(path: Path, mesh: Mesh) -> None:
    nodes, cells = mesh
    with netCDF4.Dataset(path, "w") as out:
        for name, size in {"node": len(nodes), "face": len(cells), "corner": 3}.items():
            out.createDimension(name, size)
        topology = out.createVariable("mesh", "i4")
        topology.setncatts({"cf_role": "mesh_topology", "topology_dimension": 2})
        topology.setncatts({"node_coordinates": "x y", "face_node_connectivity": "faces"})
        for name, values in zip("xyz", nodes.T, strict=True):
            out.createVariable(name, "f8", ("node",))[:] = values
        out.createVariable("faces", "i4", ("face", "corner"))[:] = cells - 1


def dated_series(path: Path, mesh: Mesh) -> None:
    """One row for each cell."""
    minutes = np.arange(len(mesh[1]))
    dates = np.datetime_as_string(np.datetime64("2020-01-01T00:00") + minutes).astype(object)
    with path.open("wb") as out:
        out.write(b"time,discharge\n")
        write_rows(out, "%s,%.3f", np.column_stack([dates, np.sin(minutes)]), numbered=False)


def points(path: Path, mesh: Mesh) -> None:
    """One row for each cell."""
    with path.open("wb") as out:
        write_rows(out, "%.4f %.4f %.4f", mesh[0][mesh[1][:, 0] - 1], numbered=False)


FORMATS: dict[str, Callable[[Path, Mesh], None]] = {
    "Gmsh 2.2": gmsh,
    "2DM": sms,
    "ADCIRC": adcirc,
    "SELAFIN": selafin,
    "UGRID": ugrid,
    "Dated series": dated_series,
    "XYZ points": points,
}


def read(file: Path) -> Timing:
    """The run of `kinlay info` with the least CPU time, of a few."""
    peak = file.with_suffix(".peak")
    command = ["time", "--format=%M", f"--output={peak}", str(executable()), "info", str(file)]
    timings: list[Timing] = []
    while len(timings) < 2 or not enough(timings):
        timings.append(timed(command))
        timings[-1].peak_bytes = 1024 * int(peak.read_text())
    return min(timings, key=lambda timing: timing.cpu)


def reading(session: Session) -> Figures:
    """`kinlay info` on 5 million triangles or rows, and that over the same for half a million. For
    a mesh it includes finding the neighbours and checking the cells."""
    meshes = [triangles(factor * CELLS // session.shrink**2) for factor in (1, 10)]
    file = session.folder / "reading"
    for name, write in FORMATS.items():
        timings = []
        for mesh in meshes:
            write(file, mesh)
            timings.append(read(file))
            file.unlink()
        small, large = timings
        yield Figure(f"{name}: CPU time", large.cpu, "s")
        yield Figure(f"{name}: growth of the time", large.cpu / small.cpu, at_most=12)
        yield Figure(f"{name}: peak memory", large.peak_bytes / 1e6, "MB")
        growth = large.peak_bytes / small.peak_bytes
        yield Figure(f"{name}: growth of the memory", growth, at_most=12)
