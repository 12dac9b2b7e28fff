"""PyTorch's operators as those of ONNX that `run cnn` reads."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import Tensor

from .._errors import UnsupportedError
from .._numbers import Array
from ._layers import Codes, Convolution
from ._redirection import pair
from ._trace import Step, Value

RESHAPES = ("view", "_unsafe_view", "squeeze", "unsqueeze")
COPIES = ("alias", "clone", "detach", "_to_copy")
SOFTMAXES = {"_softmax": "Softmax", "_log_softmax": "LogSoftmax"}

_IR_VERSION, _OPSET = 9, 20

_FUNCTIONS = {
    name.lower(): name
    for name in ["Relu", "Tanh", "Sigmoid", "HardSwish", "Erf", "Exp", "Sqrt", "Abs", "Neg"]
}
_ARITHMETIC = {"add": "Add", "sub": "Sub", "mul": "Mul", "div": "Div"}
_ARITHMETIC |= {"maximum": "Max", "minimum": "Min"}
_REDUCTIONS = {"mean": "ReduceMean", "sum": "ReduceSum", "amax": "ReduceMax"}


class Writer:
    def __init__(self) -> None:
        self.names: dict[Value, str] = {}
        self._graph = onnx.GraphProto(name="dspbench")

    def constant(self, values: Array) -> str:
        name = f"constant{len(self._graph.initializer)}"
        self._graph.initializer.append(numpy_helper.from_array(values, name))
        return name

    def integers(self, values: int | Sequence[int]) -> str:
        return self.constant(np.array(values, np.int64))

    def node(
        self, operator: str, *inputs: str, name: str = "", output: str = "", **attributes: object
    ) -> str:
        """Gives the name of its output."""
        output = output or f"/{operator}{len(self._graph.node)}"
        node = helper.make_node(operator, inputs, [output], name or output)
        node.attribute.extend(helper.make_attribute(*own) for own in attributes.items())
        self._graph.node.append(node)
        return output

    def file(self, input_shape: Sequence[int], output_shape: Sequence[int]) -> bytes:
        """The shapes of `input` and `output` are without the batch axis."""
        for name, shape in (("input", input_shape), ("output", output_shape)):
            port = helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, ["batch", *shape])
            getattr(self._graph, name).append(port)
        opsets = [helper.make_opsetid("", _OPSET)]
        model = helper.make_model(
            self._graph, ir_version=_IR_VERSION, opset_imports=opsets, producer_name="dspbench"
        )
        return bytes(model.SerializeToString())

    def of(self, operand: Value | Tensor | float) -> str:
        if isinstance(operand, Value):
            if operand not in self.names:
                raise UnsupportedError("export: the model uses an operator's second output")
            return self.names[operand]
        return self.constant(torch.as_tensor(operand).detach().float().numpy())

    def rounded(self, x: str, codes: Codes) -> str:
        scale, zero = self.of(codes[0]), self.constant(np.array(codes[1], np.int8))
        return self.node(
            "DequantizeLinear", self.node("QuantizeLinear", x, scale, zero), scale, zero
        )

    def layer(self, name: str, x: Value, layer: Convolution) -> str:
        is_dense = x.tensor.dim() == 2
        codes = layer.weights[:, 0, 0] if is_dense else layer.weights.transpose(0, 3, 1, 2)
        parts = (codes, layer.weight_scales, np.full(len(codes), layer.weight_zero, np.int8))
        inputs = (
            self.rounded(self.of(x), layer.input_codes),
            self.node("DequantizeLinear", *map(self.constant, parts), axis=0),
            self.constant(layer.biases),
        )
        if is_dense:
            return self.rounded(self.node("Gemm", *inputs, name=name, transB=1), layer.output_codes)
        sums = self.node(
            "Conv",
            *inputs,
            name=name,
            kernel_shape=layer.kernel,
            strides=layer.stride,
            dilations=layer.dilation,
            pads=layer.padding * 2,
            group=layer.groups,
        )
        return self.rounded(sums, layer.output_codes)

    def outputs(self, step: Step) -> list[str]:
        """The names of the first outputs of any other step, or none if it cannot be written."""
        name, of = step.operator, step.arguments
        if name == "cat":
            return [self.node("Concat", *map(self.of, of["tensors"]), axis=of["dim"])]
        if name in ("split", "split_with_sizes"):
            ends = np.cumsum([0, *(own.tensor.shape[of["dim"]] for own in step.outputs)]).tolist()
            x = self.of(of["self"])
            return [self._slice(x, *own, of["dim"]) for own in itertools.pairwise(ends)]
        first = of.get("self", of.get("input"))
        if first is None or not step.outputs or not step.outputs[0].tensor.is_floating_point():
            return []
        x, shape = self.of(first), step.outputs[0].tensor.shape
        output = self._computed(name, x, of) or self._moved(name, x, of, shape)
        return [output] if output else []

    def _computed(self, name: str, x: str, of: dict[str, Any]) -> str | None:
        if name in _FUNCTIONS:
            return self.node(_FUNCTIONS[name], x)
        if name in SOFTMAXES:
            return self.node(SOFTMAXES[name], x, axis=of["dim"])
        if name in _ARITHMETIC and of.get("alpha", 1) == 1 and not of.get("rounding_mode"):
            return self.node(_ARITHMETIC[name], x, self.of(of["other"]))
        if name in _REDUCTIONS and of.get("dim"):
            return self.node(
                _REDUCTIONS[name], x, self.integers(of["dim"]), keepdims=int(of["keepdim"])
            )
        if "batch_norm" in name and not of.get("training"):
            mean, variance = of["running_mean"], of["running_var"]
            gains = torch.ones_like(mean) if of["weight"] is None else of["weight"]
            biases = torch.zeros_like(mean) if of["bias"] is None else of["bias"]
            constants = map(self.of, (gains, biases, mean, variance))
            return self.node("BatchNormalization", x, *constants, epsilon=float(of["eps"]))
        match name, of:
            case "rsub", {"alpha": 1}:
                return self.node("Sub", self.of(of["other"]), x)
            case "pow", _:
                return self.node("Pow", x, self.of(of["exponent"]))
            case "_prelu_kernel", _:
                return self.node("PRelu", x, self.of(of["weight"]))
            case ("hardtanh", {"min_val": least, "max_val": most}) | (
                "clamp",
                {"min": least, "max": most},
            ):
                return self.node(
                    "Clip", x, *("" if y is None else self.of(y) for y in (least, most))
                )
            case "leaky_relu", _:
                return self.node("LeakyRelu", x, alpha=float(of["negative_slope"]))
            case "elu", {"scale": 1, "input_scale": 1}:
                return self.node("Elu", x, alpha=float(of["alpha"]))
            case "softplus", {"beta": 1}:
                return self.node("Softplus", x)
            case "gelu", _:
                return self.node("Gelu", x, approximate=of["approximate"])
            case "hardsigmoid", _:
                return self.node("HardSigmoid", x, alpha=1 / 6, beta=0.5)
            case "silu", _:
                return self.node("Mul", x, self.node("Sigmoid", x))
            case "mish", _:
                return self.node("Mul", x, self.node("Tanh", self.node("Softplus", x)))
            case "max", {"dim": axis, "keepdim": keeps}:
                return self.node("ReduceMax", x, self.integers([axis]), keepdims=int(keeps))
            case "max_pool2d_with_indices", _:
                return self.node("MaxPool", x, dilations=pair(of["dilation"]), **_window(of))
            case "avg_pool2d", {"divisor_override": None, "count_include_pad": counts}:
                return self.node("AveragePool", x, count_include_pad=int(counts), **_window(of))
            case "_adaptive_avg_pool2d" | "adaptive_max_pool2d", {"output_size": sides}:
                return self._pooled(x, of["self"].tensor.shape[2:], sides, "avg" in name)
        return None

    def _moved(self, name: str, x: str, of: dict[str, Any], shape: Sequence[int]) -> str | None:
        if name in COPIES or name == "expand" and of["self"].tensor.shape == shape:
            return x
        if name in RESHAPES:
            return self.node("Reshape", x, self.integers([-1, *shape[1:]]))
        order = list(range(len(shape)))
        match name:
            case "expand":
                return self.node("Expand", x, self.integers(list(shape)))
            case "permute":
                return self.node("Transpose", x, perm=[order[axis] for axis in of["dims"]])
            case "transpose":
                order[of["dim0"]], order[of["dim1"]] = order[of["dim1"]], order[of["dim0"]]
                return self.node("Transpose", x, perm=order)
            case "select":
                return self.node("Gather", x, self.integers(of["index"]), axis=of["dim"])
            case "slice":
                end = (1 << 63) - 1 if of["end"] is None else of["end"]
                return self._slice(x, of["start"] or 0, end, of["dim"], of["step"])
            case "constant_pad_nd":
                return self.node("Pad", x, self._pads(of["pad"], len(shape)), self.of(of["value"]))
            case "reflection_pad1d" | "reflection_pad2d":
                return self.node("Pad", x, self._pads(of["padding"], len(shape)), mode="reflect")
            case "replication_pad1d" | "replication_pad2d":
                return self.node("Pad", x, self._pads(of["padding"], len(shape)), mode="edge")
        return None

    def _pads(self, counts: Sequence[int], rank: int) -> str:
        """PyTorch gives both ends of each axis from the last, and ONNX all beginnings first."""
        pads = [*counts, *[0] * (2 * rank - len(counts))][::-1]
        return self.integers(pads[1::2] + pads[::2])

    def _pooled(self, x: str, extents: Sequence[int], sides: Sequence[int], is_mean: bool) -> str:
        """An adaptive pool, whose windows may differ in size and overlap."""
        kernel, rest = np.divmod(extents, sides)
        if not rest.any():
            pool, sizes = "AveragePool" if is_mean else "MaxPool", kernel.tolist()
            return self.node(pool, x, kernel_shape=sizes, strides=sizes)
        reduction = "ReduceMean" if is_mean else "ReduceMax"
        for axis, extent, side in zip((2, 3), extents, sides, strict=True):
            ends = [(i * extent // side, math.ceil((i + 1) * extent / side)) for i in range(side)]
            windows = [self._slice(x, *own, axis) for own in ends]
            cells = [self.node(reduction, own, self.integers([axis])) for own in windows]
            x = self.node("Concat", *cells, axis=axis)
        return x

    def _slice(self, x: str, start: int, end: int, axis: int, step: int = 1) -> str:
        return self.node("Slice", x, *(self.integers([own]) for own in (start, end, axis, step)))


def _window(of: dict[str, Any]) -> dict[str, Any]:
    return {
        "kernel_shape": pair(of["kernel_size"]),
        "strides": pair(of["stride"] or of["kernel_size"]),
        "pads": pair(of["padding"]) * 2,
        "ceil_mode": int(of["ceil_mode"]),
    }
