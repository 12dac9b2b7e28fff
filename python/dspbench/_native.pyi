from collections.abc import Callable, Sequence
from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

from ._request import Keywords

__all__ = [
    "VERSION",
    "Array",
    "Convolver",
    "Design",
    "Matmul",
    "Mul",
    "Response",
    "run_command_line",
]

VERSION: str

@final
class Design:
    @staticmethod
    def parse(spec: str, bits: int) -> Design: ...
    @staticmethod
    def from_file(path: str) -> Design: ...
    @staticmethod
    def from_verilog(name: str, text: str) -> Design: ...
    @staticmethod
    def from_table(table: Array, keys: str) -> Design: ...
    @staticmethod
    def from_products(
        name: str, ports: tuple[int, int, bool], table: NDArray[np.int64]
    ) -> Design: ...
    @staticmethod
    def from_function(
        name: str, ports: tuple[int, int, bool], function: Callable[[bytes, bytes], bytes]
    ) -> Design: ...
    def named(self, name: str) -> Design: ...
    def name(self) -> str: ...
    def ports(self) -> tuple[int, int, bool]: ...
    def float_format(self) -> str | None: ...
    def float_products(
        self, a: NDArray[np.float64], b: NDArray[np.float64], shape: tuple[int, int, int] | None
    ) -> bytes: ...
    def notes(self) -> list[str]: ...
    def fingerprint(self) -> str: ...
    def products(self, a: NDArray[np.int64], b: NDArray[np.int64]) -> bytes: ...
    def matmul(
        self, a: NDArray[np.int64], b: NDArray[np.int64], shape: tuple[int, int, int]
    ) -> bytes: ...

@final
class Mul:
    def one(self, place: str, a: float, b: float) -> float: ...
    def many(
        self,
        place: str,
        a: NDArray[np.float64],
        b: NDArray[np.float64],
        shape: tuple[int, int, int] | None,
    ) -> bytearray: ...

@final
class Array:
    def __new__(
        cls, name: str, shape: Sequence[int], values: NDArray[Any] | list[bool], rate_hz: int
    ) -> Self: ...

@final
class Response:
    def __new__(cls, command: str, keywords: Keywords) -> Self: ...
    @property
    def notes(self) -> list[str]: ...
    def json(self) -> str: ...
    def shortfalls(self) -> list[str]: ...
    def printout(self, format: str, verbose: bool) -> tuple[str, list[str]]: ...
    def verilog(self) -> tuple[str, str] | None: ...
    def save(self, path: str) -> list[str]: ...

@final
class Convolver:
    def __new__(cls, design: Design, operands: str) -> Self: ...
    def run(
        self, layer: object, inputs: NDArray[np.float32], outputs: NDArray[np.float32], threads: int
    ) -> list[int]: ...

@final
class Matmul:
    def __new__(cls, design: Design) -> Self: ...
    def run(
        self,
        a: tuple[NDArray[np.float32], bool, float | None],
        b: tuple[NDArray[np.float32], bool, float | None],
        sizes: Sequence[int],
        outputs: NDArray[np.float32],
        threads: int,
    ) -> None: ...

def run_command_line(arguments: Sequence[str]) -> int: ...
