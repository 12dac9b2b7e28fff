"""The user's own application: a function that takes its multiplier."""

import numbers
import os
import sys
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError, UsageError
from ._numbers import Array, doubles, matrix_product

Application: TypeAlias = Callable[["Mul"], Mapping[str, Any] | ArrayLike]


class Mul:
    """Multiplies real numbers for an application: in double precision, and then on each design.

    `a` goes to the port of the data, and `b` to that of the coefficients. Each place that
    multiplies has its own scales. A place is the calling line, unless `name` says otherwise.
    """

    def __init__(self, native: _native.Mul, files: dict[str, str]) -> None:
        self._native, self._files = native, files

    def __call__(self, a: ArrayLike, b: ArrayLike, *, name: str | None = None) -> Array:
        """The products element by element, with broadcasting."""
        place = self._place(name)
        if isinstance(a, float | int) and isinstance(b, float | int):
            return np.float64(self._native.one(place, a, b))
        a, b = doubles(a, "operand a"), doubles(b, "operand b")
        if a.shape != b.shape:
            try:
                shape = np.broadcast(a, b).shape
            except ValueError as cause:
                raise UsageError(f"shapes {a.shape} and {b.shape} cannot be broadcast") from cause
            both = np.empty((2, *shape))
            both[0], both[1] = a, b
            a, b = both[0], both[1]
        products = np.frombuffer(self._native.many(place, a.ravel(), b.ravel(), None))
        return products.reshape(a.shape)[()]

    def matmul(self, a: ArrayLike, b: ArrayLike, *, name: str | None = None) -> Array:
        """As `a @ b`. Only the products are approximate: they are added exactly."""
        place = self._place(name)
        return matrix_product(
            doubles(a, "operand a"),
            doubles(b, "operand b"),
            lambda x, y, shape: np.frombuffer(self._native.many(place, x, y, shape)),
        )

    def _place(self, name: str | None) -> str:
        if name is not None:
            return str(name)
        frame = sys._getframe(2)
        if (path := frame.f_code.co_filename) not in self._files:
            short = os.path.basename(path)
            self._files[path] = path if short in self._files.values() else short
        return f"{self._files[path]}:{frame.f_lineno}"


def wrapped(function: Application) -> tuple[str, Callable[[_native.Mul], object]]:
    """Its name, and the function as the library calls it."""
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    files: dict[str, str] = {}

    def run(native: _native.Mul) -> Array | list[tuple[str, float]]:
        result: Any = function(Mul(native, files))
        if isinstance(result, numbers.Real):
            result = {"score": result}
        if isinstance(result, Mapping):
            return [(str(key), _figure(key, value)) for key, value in result.items()]
        if result is None:
            raise InputError(f"{name} returned nothing, where figures or an array are needed")
        if isinstance(result, np.ndarray) and result.dtype.kind == "c":
            result = [result.real, result.imag]
        return doubles(result, f"the result of {name}").ravel()

    return name, run


def _figure(key: object, value: object) -> float:
    figure = doubles(np.nan if value is None else value, f"the figure {key!r}")
    if figure.size != 1:
        raise InputError(f"the figure {key!r} has {figure.size} values, where one is needed")
    return float(figure.item())
