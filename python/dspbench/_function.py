"""A Python function as a multiplier."""

import contextlib
import copy
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from . import _native
from ._errors import InputError
from ._numbers import Array, from_words, to_words, whole

Ports = tuple[int, int, bool]

# Up to so many operand bits in all, every product is worked out at once.
_TABULATED_BITS = 16
# Beyond so many, 64-bit arithmetic within the function could wrap on pairs that no trial holds.
_INT64_BITS = 48
_LARGEST_PRODUCT = 1 << 72


def port_range(bits: int, signed: bool) -> tuple[int, int]:
    """The least and the greatest operand."""
    least = -(1 << bits - 1) if signed else 0
    return least, least + (1 << bits) - 1


def by_pattern(bits: int, signed: bool) -> Array:
    """Every operand, in the order of the bit patterns."""
    least, most = port_range(bits, signed)
    return np.roll(np.arange(least, most + 1, dtype=np.int64), least)


class Function:
    """Calls it with Python's integers, which cannot wrap, or with arrays where that is as right."""

    def __init__(self, function: Callable[..., Any], name: str, ports: Ports) -> None:
        self._function, self._name, self._ports = function, name, ports
        self._table: _native.Design | None = None
        bits, bits_b, signed = ports
        self._array_type = np.int64 if bits + bits_b <= _INT64_BITS else object
        self._products = self._way_to_call()
        if bits + bits_b <= _TABULATED_BITS:
            a, b = np.meshgrid(by_pattern(bits, signed), by_pattern(bits_b, signed), indexing="ij")
            table = from_words(to_words(self._checked(a.ravel(), b.ravel())))
            if table.dtype == np.int64:
                self._table = _native.Design.from_products(name, ports, table)

    def named(self, name: str) -> "Function":
        other = copy.copy(self)
        other._name, other._table = name, self._table and self._table.named(name)
        return other

    @contextlib.contextmanager
    def native(self) -> Iterator[_native.Design]:
        """The design for one call, so that a failure or Ctrl-C leaves no trace for the next."""
        failures: list[BaseException] = []

        def answer(a: bytes, b: bytes) -> bytes:
            if failures:
                raise InputError("the call has ended")
            try:
                return to_words(self._checked(np.frombuffer(a, "<i8"), np.frombuffer(b, "<i8")))
            except BaseException as failure:
                failures.append(failure)
                raise

        try:
            yield self._table or _native.Design.from_function(self._name, self._ports, answer)
        except InputError:
            if not failures:
                raise
            raise failures[0] from failures[0].__cause__
        except KeyboardInterrupt as interrupt:
            failures.append(interrupt)
            raise

    def _way_to_call(self) -> Callable[[Array, Array], Array]:
        bits, bits_b, signed = self._ports
        random = np.random.default_rng(1)
        ends = [(*port_range(own, signed), 0, 1) for own in (bits, bits_b)]
        a, b = (
            np.append(
                corners, random.integers(least, most + 1, 240) >> random.integers(0, own, 240)
            )
            for corners, (least, most, *_), own in zip(
                np.meshgrid(*ends), ends, (bits, bits_b), strict=True
            )
        )
        try:
            singly = self._singly(a, b)
        except InputError as failure:
            if not isinstance(failure.__cause__, AttributeError | TypeError | IndexError):
                raise
            try:
                self._at_once(a, b)
            except InputError:
                raise failure from failure.__cause__
            return self._at_once
        if _TABULATED_BITS < bits + bits_b <= _INT64_BITS:
            with contextlib.suppress(InputError), np.errstate(all="raise"):
                if np.array_equal(self._at_once(a, b), singly):
                    return self._at_once
        return self._singly

    def _checked(self, a: Array, b: Array) -> Array:
        limit, what = _LARGEST_PRODUCT, f"{self._name}: a product"
        return whole(self._products(a, b), what, -limit, limit, "any design")

    def _singly(self, a: Array, b: Array) -> Array:
        products = []
        for x, y in zip(a.tolist(), b.tolist(), strict=True):
            try:
                product = self._function(x, y)
                products.append(int(product))
                if products[-1] != product:
                    raise ValueError(f"{product!r} is not a whole number")
            except Exception as cause:
                failure = f"{type(cause).__name__}: {cause}"
                raise InputError(f"{self._name}: fails on {x} and {y}: {failure}") from cause
        try:
            return np.array(products, np.int64)
        except OverflowError:
            return np.array(products, object)

    def _at_once(self, a: Array, b: Array) -> Array:
        try:
            products = self._function(a.astype(self._array_type), b.astype(self._array_type))
            if np.shape(products) != a.shape:
                raise ValueError(f"{len(a)} pairs give products of shape {np.shape(products)}")
        except Exception as cause:
            raise InputError(f"{self._name}: fails: {type(cause).__name__}: {cause}") from cause
        array: Array = np.asanyarray(products)
        return array
