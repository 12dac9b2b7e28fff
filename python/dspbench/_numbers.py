"""Arrays of any type, byte order and stride as numbers, with nothing wrapped or cut off."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, UsageError

Array = NDArray[Any]

_WORD = 1 << 64


def reals(values: object, what: str) -> Array:
    """`values` as an array of booleans, integers, floats or Python's own numbers."""
    if np.ma.is_masked(values):
        raise InputError(f"{what} has masked values; fill them first")
    try:
        # A tensor that PyTorch is tracking gives its values no other way.
        array = np.asarray(values.detach() if hasattr(values, "detach") else values)
    except (TypeError, ValueError, RuntimeError) as cause:
        raise InputError(f"{what} is not an array of numbers: {cause}") from cause
    if array.dtype.kind == "O" and all(isinstance(x, numbers.Real) for x in array.flat):
        return array
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} has values of type {array.dtype}, where real numbers are needed")
    return array


def doubles(values: object, what: str) -> Array:
    """As `reals`, in double precision. The narrow floats of PyTorch and ml_dtypes count too."""
    if type(values) is np.ndarray and values.dtype == np.float64 and values.flags.aligned:
        return values
    if hasattr(values, "double"):
        values = values.double()
    elif isinstance(values, np.ndarray | np.generic) and "float" in values.dtype.name:
        values = values.astype(np.float64)
    return reals(values, what).astype(np.float64)


def filling(values: Array) -> Array:
    """The 40-bit words in which workloads hand real numbers to a floating-point design."""
    _, exponent = np.frexp(np.abs(values).max(initial=0))
    words: Array = np.ldexp(values, 39 - exponent).astype(np.int64)
    return words


def finite(values: object, what: str) -> Array:
    """As `reals`, in one of NumPy's own types and in this machine's byte order."""
    array = reals(values, what)
    if array.dtype.kind == "O":
        array = np.array(array.tolist())
    if array.dtype.kind == "O" or array.dtype.itemsize > 8:
        array = array.astype(np.float64)
    if array.size == 0:
        raise InputError(f"{what} is empty")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise InputError(f"{what} has a value that is not a finite number")
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def fractions(array: Array) -> Array:
    """The values that are not whole numbers."""
    if array.dtype.kind in "biu":
        return np.empty(0)
    with np.errstate(invalid="ignore"):
        return np.asarray(array[np.asarray(array % 1 != 0, bool)])


def whole(values: object, what: str, least: int, most: int, range_of: str) -> Array:
    """As `reals`, if all are whole numbers from `least` to `most`."""
    array = reals(values, what)
    if (odd := fractions(array)).size:
        raise InputError(f"{what} = {odd[0]} is not a whole number")
    for end in (int(array.min()), int(array.max())) if array.size else ():
        if not least <= end <= most:
            raise InputError(f"{what} = {end} is outside {least}..{most}, the range of {range_of}")
    return array


def matrix_product(
    a: Array, b: Array, kernel: Callable[[Array, Array, tuple[int, int, int]], Array]
) -> Array:
    """`a @ b` by NumPy's rules. `kernel` takes two flat matrices, and their `m`, `k` and `n`."""
    if not a.ndim or not b.ndim or a.shape[-1] != b.shape[-min(b.ndim, 2)]:
        raise UsageError(f"shapes {a.shape} and {b.shape} have no matrix product")
    columns = b.shape[-1:] if b.ndim > 1 else ()
    k, n = a.shape[-1], math.prod(columns)
    if b.ndim <= 2:
        sums = kernel(a.ravel(), b.ravel(), (math.prod(a.shape[:-1]), k, n))
        return sums.reshape(a.shape[:-1] + columns)[()]
    try:
        batch, rows = np.broadcast_shapes(a.shape[:-2], b.shape[:-2]), a.shape[-2:-1]
    except ValueError as cause:
        raise UsageError(f"shapes {a.shape} and {b.shape} cannot be broadcast") from cause
    a, b = (np.broadcast_to(x, batch + x.shape[-2:]) for x in (a, b))
    each = [
        kernel(a[at].ravel(), b[at].ravel(), (math.prod(rows), k, n)) for at in np.ndindex(batch)
    ]
    return np.concatenate(each or [np.empty(0, a.dtype)]).reshape(batch + rows + columns)


def from_words(words: bytes) -> Array:
    """128-bit integers as int64, or as Python's own if some do not fit that."""
    low, high = np.frombuffer(words, "<i8").reshape(-1, 2).T
    if np.array_equal(high, low >> 63):
        return np.asarray(low)
    return np.asarray(high.astype(object) * _WORD + low.astype("<u8").astype(object))


def to_words(array: Array) -> bytes:
    """Whole numbers as 128-bit integers."""
    if np.can_cast(array.dtype, np.int64):
        low = array.astype("<i8")
        return np.stack([low, low >> 63], axis=1).astype("<i8", copy=False).tobytes()
    return b"".join(int(x).to_bytes(16, "little", signed=True) for x in array.tolist())
