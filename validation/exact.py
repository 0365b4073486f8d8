"""Exact solutions that several checks, or the benchmarks, share."""

import numpy as np

from validation.program import Array

G = 9.81


def stoker_plateau(left: float, right: float) -> float:
    """The depth between the rarefaction and the shock of a dam break, by bisection."""
    low, high = right, left
    for _ in range(100):
        h = (low + high) / 2
        behind_fan = 2 * (np.sqrt(G * left) - np.sqrt(G * h))
        behind_shock = (h - right) * np.sqrt(G * (h + right) / (2 * h * right))
        low, high = (h, high) if behind_fan > behind_shock else (low, h)
    return low


def dam_break(xi: Array, left: float, right: float) -> Array:
    """Depth at xi = (x - dam)/t: Stoker's solution, or Ritter's if `right` is 0."""
    celerity = np.sqrt(G * left)
    fan = np.clip((2 * celerity - xi) / 3, 0, celerity) ** 2 / G
    if right == 0:
        return np.asarray(fan)
    plateau = stoker_plateau(left, right)
    shock = np.sqrt(G * plateau * (plateau + right) / (2 * right))
    return np.where(xi < shock, np.maximum(fan, plateau), right)


def thacker_bed(x: Array, y: Array) -> Array:
    return np.asarray(0.1 * ((x - 2) ** 2 + (y - 2) ** 2 - 1))


def thacker_depth(x: Array, y: Array) -> Array:
    """The planar surface of cases/thacker.toml after any whole number of periods."""
    return np.asarray(np.maximum(0.1 * (x - 2) - 0.025 - thacker_bed(x, y), 0))


def sheared_stream_function(x: Array, z: Array) -> Array:
    """Of cases/steady_shear.toml: u = dψ/dz and w = -dψ/dx."""
    depth = 1.5 + 0.3 * np.cos(np.pi * x / 10)
    bed = -depth - 1 / (2 * G * np.sin(depth) ** 2)
    return np.asarray(np.sin(z - bed) / np.sin(depth))


def sheared_velocity(x: Array, z: Array) -> tuple[Array, Array]:
    """u and w, by complex-step differentiation of the stream function."""
    step = 1e-30
    u = sheared_stream_function(x + 0j, z + 1j * step).imag / step
    w = -sheared_stream_function(x + 1j * step, z + 0j).imag / step
    return u, w


def sheared_layer_means(x: Array, layers: int) -> Array:
    """The mean of u over each of some equal layers: shape (layers, plan)."""
    depth = 1.5 + 0.3 * np.cos(np.pi * x / 10)
    below = np.sin(np.multiply.outer(np.linspace(0, 1, layers + 1), depth)) / np.sin(depth)
    return np.asarray(np.diff(below, axis=0) * layers / depth)
