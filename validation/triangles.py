"""Triangulated rectangles, written as Gmsh files."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from validation.program import Array

Span = tuple[float, float]


@dataclass
class Triangles:
    nodes: Array  # shape (nodes, 2)
    corners: Array  # shape (triangles, 3), from 0, anticlockwise

    def centres(self) -> Array:
        """Shape (2, triangles)."""
        return np.asarray(self.nodes[self.corners].mean(axis=1).T)

    def write(self, path: Path) -> None:
        with path.open("w") as file:
            file.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{len(self.nodes)}\n")
            for number, (x, y) in enumerate(self.nodes.tolist(), 1):
                file.write(f"{number} {x!r} {y!r} 0\n")
            file.write(f"$EndNodes\n$Elements\n{len(self.corners)}\n")
            for number, (a, b, c) in enumerate((self.corners + 1).tolist(), 1):
                file.write(f"{number} 2 2 1 1 {a} {b} {c}\n")
            file.write("$EndElements\n")


def lattice(x: Span, y: Span, nx: int, ny: int) -> tuple[Array, Array]:
    """Nodes with shape (ny + 1, nx + 1, 2), and each square's four corners, anticlockwise."""
    nodes = np.stack(np.meshgrid(np.linspace(*x, nx + 1), np.linspace(*y, ny + 1)), axis=-1)
    first = np.add.outer(np.arange(ny) * (nx + 1), np.arange(nx)).ravel()
    return nodes, np.add.outer(first, [0, 1, nx + 2, nx + 1])


def crossed(x: Span, y: Span, nx: int, ny: int) -> Triangles:
    """Squares, each cut in four."""
    nodes, squares = lattice(x, y, nx, ny)
    nodes = nodes.reshape(-1, 2)
    middles = np.repeat(len(nodes) + np.arange(len(squares)), 4)
    corners = np.column_stack([squares.ravel(), np.roll(squares, -1, axis=1).ravel(), middles])
    return Triangles(np.vstack([nodes, nodes[squares].mean(axis=1)]), corners)


def irregular(x: Span, y: Span, nx: int, ny: int) -> Triangles:
    """Squares cut along random diagonals, with inner nodes moved by up to a fifth of a side."""
    random = np.random.default_rng(1)
    nodes, squares = lattice(x, y, nx, ny)
    side = nodes[1, 1] - nodes[0, 0]
    nodes[1:-1, 1:-1] += side * random.uniform(-0.2, 0.2, (ny - 1, nx - 1, 2))
    turned = np.where(random.random((len(squares), 1)) < 0.5, squares, np.roll(squares, 1, axis=1))
    return Triangles(nodes.reshape(-1, 2), turned[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))
