"""Terrain models, written as ASCII grids."""

from pathlib import Path

import numpy as np

from validation.program import Array, execute


def write(path: Path, heights: Array, corner: tuple[float, float], size: float) -> None:
    """`heights` has the northern row first, and NaN outside. `corner` is the south-western one."""
    rows, columns = heights.shape
    header = (
        f"ncols {columns}\nnrows {rows}\nxllcorner {corner[0]}\nyllcorner {corner[1]}\n"
        f"cellsize {size}\nNODATA_value -9999"
    )
    np.savetxt(path, np.nan_to_num(heights, nan=-9999), "%.9g", header=header, comments="")


def write_muncie(folder: Path, path: Path, pixels: int) -> None:
    """The Muncie terrain in means of so many pixels a side."""
    fine = path.with_suffix(".fine.asc")
    source = folder / "subterrain_exported.tif"
    execute(["gdal_translate", "-q", "-of", "AAIGrid", "-a_nodata", "none", str(source), str(fine)])
    lines = fine.read_text().splitlines()
    x, y, size = (float(line.split()[1]) for line in lines[2:5])
    heights = np.loadtxt(lines[5:])
    rows, columns = (count // pixels for count in heights.shape)
    blocks = heights[: rows * pixels, : columns * pixels].reshape(rows, pixels, columns, pixels)
    south = y + size * (len(heights) - rows * pixels)
    write(path, blocks.mean(axis=(1, 3)), (x, south), size * pixels)
