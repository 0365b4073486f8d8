// The cells of a map: which one lies under each pixel, and how the bed slopes in each.

class GridCells {
  constructor(grid) {
    Object.assign(this, grid);
  }

  locate(axes, { width, height }, cells) {
    for (let row = 0; row < height; ++row) {
      const [left, y] = axes.point(0.5 / width, (row + 0.5) / height);
      const pitch = (axes.xRange[1] - axes.xRange[0]) / width;
      const j = Math.floor((y - this.y0) / this.dy);
      for (let column = 0; column < width && j >= 0 && j < this.ny; ++column) {
        const i = Math.floor((left + column * pitch - this.x0) / this.dx);
        if (i >= 0 && i < this.nx) cells[column + width * row] = i + this.nx * j;
      }
    }
  }

  slopes(bed) {
    const { nx, ny, dx, dy } = this;
    return Array.from(bed, (here, cell) => {
      const [i, j] = [cell % nx, Math.floor(cell / nx)];
      const rise = (step, exists) => (exists && bed[cell + step] - here) || 0;
      return [
        (rise(1, i < nx - 1) - rise(-1, i > 0)) / (2 * dx),
        (rise(nx, j < ny - 1) - rise(-nx, j > 0)) / (2 * dy),
      ];
    });
  }
}

class MeshCells {
  /** `corners` has `sides` nodes for each cell, padded with -1. */
  constructor({ x, y, corners, sides }) {
    Object.assign(this, { x, y });
    this.rings = Array.from({ length: corners.length / sides }, (_, cell) =>
      Array.from(corners.subarray(cell * sides, (cell + 1) * sides)).filter((node) => node >= 0),
    );
  }

  /** Fills each polygon row by row, between its crossings of the row's middle. */
  locate(axes, { width, height }, cells) {
    const px = this.x.map((x) => (axes.x(x) * width) / axes.width - 0.5);
    const py = this.y.map((y) => (axes.y(y) * height) / axes.height - 0.5);
    this.rings.forEach((ring, cell) => {
      const [top, bottom] = extent(ring.map((node) => py[node]));
      for (let row = Math.max(0, Math.ceil(top)); row <= Math.min(bottom, height - 1); ++row) {
        const crossings = [];
        ring.forEach((node, k) => {
          const next = ring[(k + 1) % ring.length];
          const [a, b] = node < next ? [node, next] : [next, node]; // alike from both sides
          if (py[a] <= row === py[b] <= row) return;
          const at = px[a] + ((row - py[a]) * (px[b] - px[a])) / (py[b] - py[a]);
          crossings.push(row * width + clamp(Math.ceil(at), 0, width));
        });
        crossings.sort((a, b) => a - b);
        for (let k = 0; k < crossings.length; k += 2) cells.fill(cell, crossings[k], crossings[k + 1]);
      }
    });
  }

  /** By Gauss's theorem, from the bed averaged at the nodes. */
  slopes(bed) {
    const { x, y } = this;
    const [sum, count] = [new Float64Array(x.length), new Float64Array(x.length)];
    this.rings.forEach((ring, cell) => {
      for (const node of ring) [sum[node], count[node]] = [sum[node] + bed[cell], count[node] + 1];
    });
    return this.rings.map((ring) => {
      let [alongX, alongY, area] = [0, 0, 0];
      ring.forEach((a, k) => {
        const b = ring[(k + 1) % ring.length];
        const height = (sum[a] / count[a] + sum[b] / count[b]) / 2;
        alongX += height * (y[b] - y[a]);
        alongY -= height * (x[b] - x[a]);
        area += ((x[a] + x[b]) / 2 - x[ring[0]]) * (y[b] - y[a]);
      });
      return [alongX / area || 0, alongY / area || 0];
    });
  }
}

/** The brightness of each cell under a light from the north-west, about 1 on level ground. */
function relief(slopes) {
  const facing = slopes.map(([alongX, alongY]) => alongX - alongY);
  const sizes = Float64Array.from(facing, Math.abs).sort();
  const typical = Math.max(sizes[Math.floor(0.92 * sizes.length)], 0.02);
  return Float32Array.from(facing, (slope) => 1 + 0.15 * Math.tanh(slope / typical));
}
