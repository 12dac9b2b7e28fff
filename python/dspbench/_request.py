"""From keywords, arrays and designs to the library's request."""

import contextlib
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from . import _application, _native
from ._errors import InputError, UsageError
from ._numbers import Array, finite

Plain = bool | int | float | str | list["Plain"]

_INPUTS = ("input", "check")
_ARRAYS = ("taps", "mask", "with", "labels")
_DEFAULT_RATE_HZ = 48_000
_MOST_THREADS = 1024


class InMemory(Protocol):
    """A design that no spec names."""

    def _lent(self) -> contextlib.AbstractContextManager[_native.Design]: ...


class Operands(NamedTuple):
    """Pairs of int64, which stand in place of a workload."""

    a: Array
    b: Array


@dataclass
class Keywords:
    """The keywords of a call, sorted by their types."""

    threads: int
    model: str | None
    out: str | None
    app: str | tuple[Any, Any] | None
    """A command, a function after its name, or two arrays of operands."""
    lower_is_better: list[str]
    plain: list[tuple[str, Plain]] = field(default_factory=list)
    mult: list[str | _native.Design] = field(default_factory=list)
    layers: list[tuple[str, str | _native.Design]] = field(default_factory=list)
    sources: list[tuple[str, str | _native.Array]] = field(default_factory=list)


def execute(
    command: str,
    given: Mapping[str, object],
    mult: Iterable[str | InMemory] = (),
    layers: Iterable[tuple[str, str | InMemory]] = (),
) -> _native.Response:
    """`None` and `False` stand for a keyword that is not given."""
    rest: dict[str, Any] = {
        key.rstrip("_"): value
        for key, value in given.items()
        if value is not None and value is not False and value is not np.False_
    }
    rate_hz = _count("rate_hz", rest.pop("rate_hz", _DEFAULT_RATE_HZ))
    threads = min(_count("threads", rest.pop("threads")), _MOST_THREADS) if "threads" in rest else 0
    model, out = (_path(key, rest.pop(key)) if key in rest else None for key in ("model", "out"))
    keywords = Keywords(threads, model, out, *_own_application(rest))
    for key, value in rest.items():
        if key in _INPUTS + _ARRAYS:
            is_batch = str(rest.get("workload")).lower() == "cnn"
            named = _named(key, value, is_batch) if key in _INPUTS else {key: value}
            for name, own in named.items():
                source = os.fsdecode(own) if _is_path(own) else array(name, own, rate_hz)
                keywords.sources.append((key, source))
        elif key not in ("format", "verbose", "quiet") and (plain := _plain(key, value)) != []:
            keywords.plain.append((key, plain))
    with contextlib.ExitStack() as stack:

        def lent(own: str | InMemory) -> str | _native.Design:
            return own if isinstance(own, str) else stack.enter_context(own._lent())

        keywords.mult = [lent(own) for own in mult]
        keywords.layers = [(name, lent(own)) for name, own in layers]
        return _native.Response(command, keywords)


def _own_application(rest: dict[str, Any]) -> tuple[str | tuple[Any, Any] | None, list[str]]:
    """Takes it from the keywords, with its figures that are better when lower."""
    workload, app = rest.get("workload"), rest.pop("command", None)
    if app is not None and not (isinstance(app, str) and isinstance(workload, str)):
        raise UsageError("command is a line for the shell, and goes with the workload 'app'")
    if callable(workload) or isinstance(workload, Operands):
        app = _application.wrapped(workload) if callable(workload) else workload
        rest["workload"] = "app"
    lower = rest.pop("lower_is_better", ())
    if lower and app is None:
        raise UsageError("lower_is_better concerns only an application of your own")
    return app, lower.split(",") if isinstance(lower, str) else [str(name) for name in lower]


def array(name: str, values: object, rate_hz: int = _DEFAULT_RATE_HZ) -> _native.Array:
    """A copy, in the nearest of the library's types that holds the values."""
    own = finite(values, name)
    if own.dtype == bool:
        return _native.Array(name, own.shape, own.ravel().tolist(), rate_hz)
    kinds = (np.float32,) if own.dtype.kind == "f" else (np.uint8, np.int8)
    kind: Any = next((kind for kind in kinds if np.can_cast(own.dtype, kind)), np.float64)
    if kind is np.float64 and own.dtype.kind != "f" and int(own.max()) < 1 << 63:
        kind = np.int64
    return _native.Array(name, own.shape, np.require(own, kind, ["C", "A"]).ravel(), rate_hz)


def _is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def _path(key: str, value: Any) -> str:  # noqa: ANN401
    if not _is_path(value):
        raise UsageError(f"{key} must be a path, not {value!r}")
    return os.fsdecode(value)


def _count(key: str, value: object) -> int:
    if not isinstance(value, numbers.Real) or not 1 <= float(value) <= 1 << 30:
        raise UsageError(f"{key} must be a number from 1 to 2^30, not {value!r}")
    return round(float(value))


def _named(key: str, inputs: object, is_batch: bool) -> dict[str, Any]:
    """A list is several inputs if it holds paths or arrays, unless arrays are one batch."""
    if isinstance(inputs, Mapping | list | tuple) and not inputs:
        raise InputError(f"{key} is empty")
    if isinstance(inputs, Mapping):
        return {str(name): own for name, own in inputs.items()}
    if isinstance(inputs, list | tuple) and any(
        _is_path(x) or not is_batch and getattr(x, "ndim", 0) for x in inputs
    ):
        return {f"{key}{number}": own for number, own in enumerate(inputs, 1)}
    return {key: inputs}


def _plain(key: str, value: Any) -> Plain:  # noqa: ANN401
    value = value.tolist() if hasattr(value, "tolist") else value
    if _is_path(value):
        return os.fsdecode(value)
    if isinstance(value, int):
        return value
    if isinstance(value, numbers.Real) and math.isfinite(value):
        # A count may be written as 1e6 or 75.0.
        return int(float(value)) if float(value).is_integer() else float(value)
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return [_plain(key, own) for own in value]
    raise UsageError(f"{key} cannot be {value!r}")
