"""Arrays and functions on their way to the extension."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kinlay._core import InputError

Array = NDArray[np.float64]
SITE = ("x", "y", "bed", "depth", "z", "s")  # the rows that the extension passes


def is_scalar(value: ArrayLike) -> bool:
    return np.ndim(value) == 0


def to_lists(value: ArrayLike) -> Any:
    array = np.asarray(value)
    return (array.astype("datetime64[s]") if array.dtype.kind == "M" else array).tolist()


def doubles(name: str, values: ArrayLike) -> Array:
    """Contiguous doubles. What is masked becomes NaN."""
    try:
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
        return np.asarray(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} needs real numbers: {error}") from None


def shaped(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    """Values that broadcast to a shape, or a flat array of them all."""
    array = doubles(name, values)
    if array.shape == (np.prod(shape),):
        return array
    try:
        return np.ascontiguousarray(np.broadcast_to(array, shape))
    except ValueError:
        raise InputError(f"{name} needs the shape {shape}, not {array.shape}") from None


def parameters(name: str, function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Those of a field's function that Kinlay fills."""
    remedy = f"name its parameters among t, {', '.join(SITE)}, as in lambda x, t: ..."
    try:
        every = inspect.signature(function).parameters.values()
    except ValueError:
        raise InputError(f"{name}: the function has no signature; {remedy}") from None
    named = [p for p in every if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    for parameter in named:
        if parameter.name not in ("t", *SITE) and parameter.default is parameter.empty:
            raise InputError(f"{name}: the function takes {parameter.name}; {remedy}")
    return [p for p in named if p.name in ("t", *SITE) and p.default is p.empty]


def field_function(
    name: str, function: Callable[..., Any]
) -> tuple[Callable[[Array, float], Array], bool, bool]:
    """The function as the extension calls it, and whether it varies in space and in time."""
    wanted = parameters(name, function)
    names = [parameter.name for parameter in wanted]
    unnamed = sum(parameter.kind is parameter.POSITIONAL_ONLY for parameter in wanted)
    in_space = any(name != "t" for name in names)

    def call(*values: Any) -> Any:
        by_name = dict(zip(names[unnamed:], values[unnamed:], strict=True))
        return function(*values[:unnamed], **by_name)

    def evaluate(sites: Array, time: float) -> Array:
        rows = sites.reshape(len(SITE), -1)
        known = {"t": time, **dict(zip(SITE, rows, strict=True))}
        arguments = [known[name] for name in names]
        try:
            values = call(*arguments)
        except (TypeError, ValueError):
            if not in_space:
                raise
            # It may be written for single numbers, with `if` or `math`.
            values = np.vectorize(call, otypes=[float])(*arguments)
        if values is None:
            raise InputError(f"{name}: the function returned None; return the values")
        return shaped(f"the result of the function for {name}", values, rows.shape[1:])

    return evaluate, in_space, "t" in names
