"""Writes an ONNX file. The numbers of the fields are those of `onnx.proto`."""

import struct
from collections.abc import Sequence

import numpy as np

from .._numbers import Array

_IR_VERSION, _OPSET = 9, 20
_TYPES = {"float32": 1, "int8": 3, "int64": 7}

Attribute = int | float | str | Sequence[int]


class Graph:
    def __init__(self) -> None:
        self._fields: list[bytes] = []

    def constant(self, values: Array) -> str:
        name = f"constant{len(self._fields)}"
        raw = values.astype(values.dtype.newbyteorder("<")).tobytes()
        shape = [(1, extent) for extent in values.shape]
        tensor = _message(*shape, (2, _TYPES[values.dtype.name]), (8, name), (9, raw))
        self._fields.append(_message((5, tensor)))
        return name

    def integers(self, values: int | Sequence[int]) -> str:
        return self.constant(np.array(values, np.int64))

    def real(self, value: float) -> str:
        return self.constant(np.array(value, np.float32))

    def node(
        self, operator: str, *inputs: str, name: str = "", output: str = "", **attributes: Attribute
    ) -> str:
        """Gives the name of its output."""
        output = output or f"/{operator}{len(self._fields)}"
        node = _message(
            *((1, own) for own in inputs),
            (2, output),
            (3, name or output),
            (4, operator),
            *((5, _attribute(key, value)) for key, value in attributes.items()),
        )
        self._fields.append(_message((1, node)))
        return output

    def file(self, input: tuple[str, Sequence[int]], output: tuple[str, Sequence[int]]) -> bytes:
        """Each port is a name, and a shape without the batch axis."""
        ports = _message((2, "dspbench"), (11, _port(*input)), (12, _port(*output)))
        graph = b"".join([*self._fields, ports])
        return _message((1, _IR_VERSION), (2, "dspbench"), (7, graph), (8, _message((2, _OPSET))))


def _port(name: str, shape: Sequence[int]) -> bytes:
    axes = [_message((2, "batch")), *(_message((1, extent)) for extent in shape)]
    tensor = _message((1, _TYPES["float32"]), (2, _message(*((1, axis) for axis in axes))))
    return _message((1, name), (2, _message((1, tensor))))


def _attribute(name: str, value: Attribute) -> bytes:
    if isinstance(value, float):
        return _message((1, name), (2, value), (20, 1))
    if isinstance(value, int):
        return _message((1, name), (3, value), (20, 2))
    if isinstance(value, str):
        return _message((1, name), (4, value), (20, 3))
    return _message((1, name), *((8, own) for own in value), (20, 7))


def _message(*fields: tuple[int, int | float | str | bytes]) -> bytes:
    parts = []
    for number, value in fields:
        if isinstance(value, int):
            parts += [_varint(number << 3), _varint(value % (1 << 64))]
        elif isinstance(value, float):
            parts += [_varint(number << 3 | 5), struct.pack("<f", value)]
        else:
            content = value.encode() if isinstance(value, str) else value
            parts += [_varint(number << 3 | 2), _varint(len(content)), content]
    return b"".join(parts)


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + _varint(value >> 7)
