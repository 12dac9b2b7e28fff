"""From keywords, arrays and designs to a command line, and its run in this process."""

import contextlib
import functools
import numbers
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Protocol, runtime_checkable

import numpy as np

from . import _files, _native
from ._errors import Error, InputError, UsageError

_INPUTS = ("input", "check")
_WRITERS = {"taps": _files.text, "mask": _files.text, "with": _files.tiff, "labels": _files.npy}
_DEFAULT_RATE_HZ = 48_000


@runtime_checkable
class InMemory(Protocol):
    """A design that no spec names."""

    def _lent(self) -> contextlib.AbstractContextManager[_native.Design]: ...


class Command:
    """It copies its arrays to files, which last as long as it does, so it can be run again."""

    def __init__(self, words: list[str], workload: str, options: Mapping[str, object]) -> None:
        self._words, self._workload = words, workload.lower()
        self._flags: list[tuple[str, object]] = []
        options = {key.rstrip("_"): value for key, value in options.items()}
        rate_hz = options.pop("rate_hz", _DEFAULT_RATE_HZ)
        if not isinstance(rate_hz, numbers.Real) or not 1 <= float(rate_hz) <= 1 << 30:
            raise UsageError(f"rate_hz must be a number from 1 to 2^30, not {rate_hz!r}")
        self._rate_hz = round(float(rate_hz))
        for key, value in options.items():
            if value is not None and value is not False and value is not np.False_:
                self._flags += self._flags_of(key, value)

    @functools.cached_property
    def folder(self) -> Path:
        """A temporary one, made when it is first needed."""
        folder = Path(tempfile.mkdtemp(prefix="dspbench-"))
        weakref.finalize(self, _remove, folder, os.getpid())
        return folder

    def run(self, *more: str) -> _native.Call:
        aliases: dict[int, _native.Alias] = {}
        arguments = [*self._words, *more]
        with contextlib.ExitStack() as stack:
            stack.callback(aliases.clear)
            for start, value in self._flags:
                if isinstance(value, InMemory):
                    if id(value) not in aliases:
                        aliases[id(value)] = _native.Alias(stack.enter_context(value._lent()))
                    value = aliases[id(value)].spec()
                arguments.append(f"{start}{value}")
            try:
                return _native.Call(arguments)
            except Error as error:
                if "folder" in vars(self):
                    error.args = (str(error).replace(f"{self.folder}/./", ""),)
                raise

    def _flags_of(self, key: str, value: object) -> Iterator[tuple[str, object]]:
        flag = "--" + key.replace("_", "-")
        if value is True or value is np.True_:
            yield flag, ""
        elif key == "layer" and isinstance(value, Mapping):
            yield from ((f"{flag}={name}=", _word(key, own)) for name, own in value.items())
        elif key in _INPUTS:
            for name, own in _named(key, value, self._workload).items():
                if not _is_path(own):
                    own = self._file(
                        name, _files.of_input(own, name, self._workload, self._rate_hz)
                    )
                yield f"{flag}=", _word(key, own)
        elif key in _WRITERS and not _is_path(value):
            yield f"{flag}=", self._file(key, _WRITERS[key](value, key))
        else:
            value = value.tolist() if hasattr(value, "tolist") else value
            each = value if isinstance(value, list | tuple | range) else [value]
            yield from ((f"{flag}=", _word(key, own)) for own in each)

    def _file(self, name: str, content: bytes) -> str:
        if Path(name).name != name or name in ("", "..") or "\0" in name:
            raise UsageError(f"{name!r} cannot be the name of an array, as no file could have it")
        try:
            with (self.folder / name).open("xb") as file:
                file.write(content)
        except FileExistsError:
            raise UsageError(f"two arrays are called {name!r}") from None
        except OSError as cause:
            raise InputError(f"{name}: cannot be copied to a temporary file: {cause}") from cause
        # Records leave out the part of a path before "/./".
        return f"{self.folder}/./{name}"


def _remove(folder: Path, owner: int) -> None:
    # A fork must leave its parent's files alone.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def _is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def _named(key: str, inputs: object, workload: str) -> dict[str, object]:
    """A list is several inputs if it holds paths or arrays, but arrays are one batch for `cnn`."""
    if isinstance(inputs, Mapping | list | tuple) and not inputs:
        raise InputError(f"{key} is empty")
    if isinstance(inputs, Mapping):
        return {str(name): own for name, own in inputs.items()}
    if isinstance(inputs, list | tuple) and any(
        _is_path(x) or workload != "cnn" and getattr(x, "ndim", 0) for x in inputs
    ):
        return {f"{key}{number}": own for number, own in enumerate(inputs, 1)}
    return {key: inputs}


def _word(key: str, value: object) -> object:
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, float) and value.is_integer():
        # A flag for a count takes no 1e6 or 75.0.
        return int(value)
    if isinstance(value, numbers.Real | InMemory):
        return value
    raise UsageError(f"{key} takes no value of type {type(value).__name__}")
