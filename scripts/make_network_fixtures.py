"""Writes small random networks with the outputs that LiteRT and ONNX Runtime give for them.

Usage: python scripts/make_network_fixtures.py tests/fixtures/networks [SEEDS]

Each model chains a few operators with random attributes. The default of one seed gives the
fixtures, which between them hold every supported operator. More seeds give more models, and
DSPBENCH_NETWORK_FIXTURES=FOLDER points `cargo test --test cli runtimes` at those.
"""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import flatbuffers
import numpy as np
import onnx
import onnxruntime
from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter, OpResolverType
from numpy.typing import ArrayLike, DTypeLike, NDArray
from onnx import TensorProto, helper, numpy_helper
from onnxruntime.quantization import QuantType, quantize_dynamic

Array = NDArray[Any]
Scales = Sequence[float] | Array
T = TypeVar("T")
HEIGHT, WIDTH, CHANNELS, INPUTS = 13, 11, 3, 8


class Chain:
    """The end of a chain of operators: a tensor with its shape, scale and zero point."""

    def __init__(self, seed: int, signed: bool) -> None:
        self.rng = np.random.default_rng(seed)
        self.codes: Any = np.int8 if signed else np.uint8
        self.middle = 0 if signed else 128
        self.scale, self.zero = 0.05, self.middle

    def pick(self, *choices: T) -> T:
        return choices[self.rng.integers(len(choices))]

    def pair(self, least: int, most: int) -> list[int]:
        return [int(x) for x in self.rng.integers(least, most + 1, 2)]

    def rescale(self, factor: float) -> None:
        self.scale = float(np.float32(self.scale * factor * self.rng.uniform(0.8, 1.25)))
        self.zero = self.middle + int(self.rng.integers(-40, 40))

    def weights(self, shape: list[int], scales: int, taps: int) -> tuple[Array, Array]:
        """Seven bits, since ONNX Runtime's kernels for AVX2 saturate with more."""
        codes = self.rng.integers(-63, 64, shape) + self.middle
        scale = self.rng.uniform(0.8, 1.25, scales) / (36 * math.sqrt(taps))
        return codes.astype(self.codes), scale.astype(np.float32)

    def each_branch(self) -> Iterator[None]:
        start = dict(vars(self))
        for step in BRANCHES.split():
            vars(self).update(start, shape=list(start["shape"]))
            getattr(self, step)()
            yield

    def bias(self, channels: int) -> Array:
        return self.rng.integers(-2000, 2000, channels).astype(np.int32)


class TfLite(Chain):
    def __init__(self, seed: int, signed: bool, floats: bool) -> None:
        super().__init__(seed, signed)
        self.floats = floats
        self.graph = schema.SubGraphT()
        self.graph.tensors, self.graph.operators = [], []
        self.model = schema.ModelT()
        self.model.version, self.model.subgraphs = 3, [self.graph]
        self.model.buffers, self.model.operatorCodes = [schema.BufferT()], []
        self.shape = [1, HEIGHT, WIDTH, CHANNELS]
        if floats:
            self.x = self.tensor(np.float32, self.shape)
            self.scale, self.zero = 2.0, self.middle - 64
            self.add("QUANTIZE", [self.x])
        else:
            self.x = self.tensor(self.codes, self.shape, [self.scale], self.zero)

    def tensor(
        self,
        kind: DTypeLike,
        shape: Sequence[int],
        scales: Scales = (),
        zero: int = 0,
        axis: int = 0,
    ) -> int:
        tensor = schema.TensorT()
        tensor.type = getattr(schema.TensorType, np.dtype(kind).name.upper())
        tensor.shape, tensor.name = list(shape), f"t{len(self.graph.tensors)}"
        if len(scales):
            tensor.quantization = schema.QuantizationParametersT()
            tensor.quantization.scale = [float(scale) for scale in scales]
            tensor.quantization.zeroPoint = [zero] * len(scales)
            tensor.quantization.quantizedDimension = axis
        self.graph.tensors.append(tensor)
        return len(self.graph.tensors) - 1

    def constant(self, values: Array, scales: Scales = (), zero: int = 0, axis: int = 0) -> int:
        index = self.tensor(values.dtype, values.shape, scales, zero, axis)
        self.graph.tensors[index].buffer = len(self.model.buffers)
        self.model.buffers.append(schema.BufferT())
        self.model.buffers[-1].data = np.frombuffer(values.tobytes(), np.uint8)
        return index

    def add(self, name: str, inputs: list[int], options: str = "", **fields: object) -> None:
        code, operator = schema.OperatorCodeT(), schema.OperatorT()
        code.builtinCode = getattr(schema.BuiltinOperator, name)
        code.deprecatedBuiltinCode = min(code.builtinCode, 127)
        self.x = self.tensor(self.codes, self.shape, [self.scale], self.zero)
        operator.opcodeIndex = len(self.model.operatorCodes)
        operator.inputs, operator.outputs = inputs, [self.x]
        if options:
            operator.builtinOptionsType = getattr(schema.BuiltinOptions, f"{options}Options")
            operator.builtinOptions = getattr(schema, f"{options}OptionsT")()
            vars(operator.builtinOptions).update(fields)
        self.model.operatorCodes.append(code)
        self.graph.operators.append(operator)

    def window(self, spans: list[int]) -> dict[str, int]:
        strides, sides = self.pair(1, 2), self.shape[1:3]
        valid = self.pick(False, True) and all(x > 2 * y for x, y in zip(sides, spans, strict=True))
        for axis in (0, 1):
            reach = sides[axis] - (spans[axis] - 1 if valid else 0)
            self.shape[1 + axis] = math.ceil(reach / strides[axis])
        return {"padding": int(valid), "strideH": strides[0], "strideW": strides[1]}

    def layer(
        self,
        name: str,
        options: str,
        shape: list[int],
        axis: int,
        activations: Sequence[int] = (0, 0, 1, 3),
        **fields: object,
    ) -> None:
        channels = shape[axis]
        scales = self.pick(1, channels) if self.middle == 0 else 1
        codes, scale = self.weights(shape, scales, math.prod(shape) // channels)
        zero = self.middle and self.middle + int(self.rng.integers(-9, 9))
        inputs = [self.x, self.constant(codes, scale, zero, axis)]
        inputs.append(self.constant(self.bias(channels), scale * np.float32(self.scale)))
        self.shape[-1] = channels
        self.rescale(1)
        self.add(name, inputs, options, fusedActivationFunction=self.pick(*activations), **fields)

    def sliding(
        self, name: str, options: str, ends: list[int], axis: int, **fields: object
    ) -> None:
        kernel, dilations = self.pair(1, 3), self.pair(1, 2)
        fields |= self.window([(k - 1) * d + 1 for k, d in zip(kernel, dilations, strict=True)])
        fields |= {"dilationHFactor": dilations[0], "dilationWFactor": dilations[1]}
        self.layer(name, options, [ends[0], *kernel, ends[1]], axis, (0, 0, 1, 3), **fields)

    def conv(self) -> None:
        self.sliding("CONV_2D", "Conv2D", [self.pick(4, 6, 18), self.shape[3]], 0)

    def grouped(self) -> None:
        groups = next((n for n in (3, 2) if self.shape[3] % n == 0 and self.middle == 0), 1)
        self.sliding("CONV_2D", "Conv2D", [6, self.shape[3] // groups], 0)

    def depthwise(self) -> None:
        times = self.pick(1, 2)
        ends = [1, self.shape[3] * times]
        self.sliding("DEPTHWISE_CONV_2D", "DepthwiseConv2D", ends, 3, depthMultiplier=times)

    def dense(self) -> None:
        self.layer("FULLY_CONNECTED", "FullyConnected", [7, self.shape[-1]], 0, keepNumDims=True)

    def pool(self, name: str) -> None:
        kernel = self.pair(2, 3)
        fields = self.window(kernel) | {"filterHeight": kernel[0], "filterWidth": kernel[1]}
        self.add(name, [self.x], "Pool2D", fusedActivationFunction=self.pick(0, 0, 3), **fields)

    def max_pool(self) -> None:
        self.pool("MAX_POOL_2D")

    def average_pool(self) -> None:
        self.pool("AVERAGE_POOL_2D")

    def mean(self) -> None:
        self.shape[1:3] = [1, 1]
        self.rescale(0.6)
        self.add(
            "MEAN", [self.x, self.constant(np.array([1, 2], np.int32))], "Reducer", keepDims=True
        )

    def relu(self) -> None:
        self.rescale(0.7)
        self.add(self.pick("RELU", "RELU6", "RELU_N1_TO_1"), [self.x])

    def requantise(self) -> None:
        self.rescale(1)
        self.add("QUANTIZE", [self.x])

    def residual(self) -> None:
        before = self.x
        self.relu()
        self.rescale(2)
        self.add("ADD", [before, self.x], "Add", fusedActivationFunction=self.pick(0, 1))

    def add_constant(self) -> None:
        codes, _ = self.weights(self.shape[-1:], 1, 1)
        self.rescale(1)
        self.add("ADD", [self.x, self.constant(codes, [0.02], self.middle + 3)], "Add")

    def concatenate(self) -> None:
        before, axis = self.x, self.pick(1, 2, -1)
        self.add("RELU", [self.x])
        # Only the uint8 kernel can change the scale.
        if self.middle:
            self.rescale(1)
        self.shape[axis] *= 2
        self.add("CONCATENATION", [before, self.x], "Concatenation", axis=axis)

    def pad(self) -> None:
        pads = np.array([[0, 0], self.pair(0, 2), self.pair(0, 2), self.pair(0, 1)], np.int32)
        self.shape = [int(x) for x in self.shape + pads.sum(axis=1)]
        fill = self.constant(np.array([9], self.codes), [self.scale], self.zero)
        name, value = self.pick(("PAD", []), ("PADV2", [fill]))
        self.add(name, [self.x, self.constant(pads), *value])

    def transpose(self) -> None:
        order = [0, *(1 + self.rng.permutation(3))]
        self.shape = [self.shape[axis] for axis in order]
        self.add("TRANSPOSE", [self.x, self.constant(np.array(order, np.int32))])

    def integers(self, values: ArrayLike) -> int:
        return self.constant(np.array(values, np.int32))

    def tanh(self) -> None:
        self.scale, self.zero = 1 / 128, self.middle
        self.add("TANH", [self.x])

    def sigmoid(self) -> None:
        self.scale, self.zero = 1 / 256, self.middle - 128
        self.add("LOGISTIC", [self.x])

    def hard_swish(self) -> None:
        self.rescale(0.7)
        self.add("HARD_SWISH", [self.x])

    def leaky_relu(self) -> None:
        self.rescale(0.8)
        self.add("LEAKY_RELU", [self.x], "LeakyRelu", alpha=self.pick(0.1, 0.3, -0.2))

    def gelu(self) -> None:
        self.rescale(0.7)
        self.add("GELU", [self.x], "Gelu", approximate=self.pick(False, True))

    def elu(self) -> None:
        # There is no kernel for uint8.
        if self.middle == 0:
            self.add("ELU", [self.x])

    def per_channel(self, least: int) -> int:
        steps = self.rng.integers(least, 100, self.shape[-1]) * self.pick(1, 1, -1)
        return self.constant((steps + self.middle + 3).astype(self.codes), [0.017], self.middle + 3)

    def prelu(self) -> None:
        self.rescale(1)
        self.add("PRELU", [self.x, self.per_channel(0)])

    def batch_norm(self) -> None:
        self.rescale(1.3)
        self.add("MUL", [self.x, self.per_channel(20)], "Mul")
        self.add_constant()

    def gate(self) -> None:
        before, shape, scale = self.x, list(self.shape), self.scale
        self.mean()
        self.sigmoid()
        self.shape, self.scale = shape, scale
        self.rescale(0.6)
        self.add("MUL", [self.x, before], "Mul", fusedActivationFunction=self.pick(0, 0, 2))

    def subtract(self) -> None:
        before, scale = self.x, self.scale
        self.tanh()
        self.scale = scale
        self.rescale(1)
        self.add("SUB", [before, self.x], "Sub")

    def divide(self) -> None:
        self.rescale(1.3)
        self.add("DIV", [self.x, self.per_channel(20)], "Div")

    def slice(self) -> None:
        self.shape[1] -= 1
        self.add("SLICE", [self.x, self.integers([0, 1, 0, 0]), self.integers([1, -1, -1, -1])])
        step = self.pick(2, -1, -2)
        self.shape[2] = len(range(self.shape[2])[1 if step > 0 else -2 :: step])
        lists = [[0, 1 if step > 0 else -2, 0], [0, 0, 0], [1, step, 1]]
        masks = {"ellipsisMask": 1, "beginMask": 4, "endMask": 6}
        self.add("STRIDED_SLICE", [self.x, *map(self.integers, lists)], "StridedSlice", **masks)

    def split(self) -> None:
        inputs = [self.x, self.integers([2, -1]), self.integers(1)]
        first = self.tensor(self.codes, [1, 2, *self.shape[2:]], [self.scale], self.zero)
        self.shape[1] -= 2
        self.add("SPLIT_V", inputs, "SplitV", numSplits=2)
        self.graph.operators[-1].outputs = [first, self.x]
        self.shape[3] //= 2
        first = self.tensor(self.codes, self.shape, [self.scale], self.zero)
        self.add("SPLIT", [self.integers(-1), self.x], "Split", numSplits=2)
        self.graph.operators[-1].outputs = [first, self.x]
        self.rescale(1.5)
        self.add("ADD", [first, self.x], "Add")

    def gather(self) -> None:
        indices = self.rng.integers(self.shape[3], size=4)
        self.shape[3] = 4
        self.add("GATHER", [self.x, self.integers(indices)], "Gather", axis=3)

    def dilated(self) -> None:
        block, sides = np.array(self.pair(2, 3)), np.array(self.shape[1:3])
        spare = -sides % block
        self.shape[:3] = [block.prod(), *((sides + spare) // block + 2)]
        pads = np.stack([block, block + spare], axis=1)
        self.add("SPACE_TO_BATCH_ND", [self.x, self.integers(block), self.integers(pads)])
        self.shape[1:3] = (sides + spare) // block
        fields = {"padding": 1, "strideH": 1, "strideW": 1}
        self.layer("CONV_2D", "Conv2D", [4, 3, 3, self.shape[3]], 0, (0,), **fields)
        self.shape[:3] = [1, *sides]
        crops = np.stack([0 * spare, spare], axis=1)
        self.add("BATCH_TO_SPACE_ND", [self.x, self.integers(block), self.integers(crops)])

    def global_max(self) -> None:
        self.shape[1:3] = [1, 1]
        self.add("REDUCE_MAX", [self.x, self.integers([1, 2])], "Reducer", keepDims=True)

    def row_sum(self) -> None:
        self.shape[2] = 1
        self.rescale(4)
        self.add("SUM", [self.x, self.integers([2])], "Reducer", keepDims=True)

    def plain_pool(self) -> None:
        self.average_pool()

    def corner(self) -> None:
        self.shape[1:3] = [4, 4]
        self.add("SLICE", [self.x, self.integers([0] * 4), self.integers(self.shape)])

    def branches(self) -> None:
        """A reshape copies codes whatever their scales, which lets the results be joined."""
        parts, total = [], 0
        for _ in self.each_branch():
            self.scale, self.zero, self.shape = 1.0, self.middle, [1, math.prod(self.shape)]
            self.add("RESHAPE", [self.x, self.integers(self.shape)])
            parts.append(self.x)
            total += self.shape[1]
        self.shape = [1, total]
        self.add("CONCATENATION", parts, "Concatenation", axis=1)

    def dequantise(self) -> None:
        """Makes the model so far a float one."""
        for tensor in (x for x in self.graph.tensors if x.quantization):
            if tensor.buffer:
                kind = np.int32 if tensor.type == schema.TensorType.INT32 else np.int8
                codes = self.model.buffers[tensor.buffer].data.view(kind).reshape(tensor.shape)
                axis = tensor.quantization.quantizedDimension
                scales = np.reshape(tensor.quantization.scale, [-1] + [1] * (codes.ndim - axis - 1))
                reals = (codes * scales).astype(np.float32)
                self.model.buffers[tensor.buffer].data = reals.ravel().view(np.uint8)
            tensor.type, tensor.quantization = schema.TensorType.FLOAT32, None

    def file(self) -> bytes:
        self.graph.inputs, self.graph.outputs = [0], [self.x]
        builder = flatbuffers.Builder(0)
        builder.Finish(self.model.Pack(builder), file_identifier=b"TFL3")
        return bytes(builder.Output())

    def finish(self, pixels: Array) -> tuple[bytes, Array]:
        self.shape = [1, math.prod(self.shape)]
        self.add("RESHAPE", [self.x, self.constant(np.array([1, -1], np.int32))])
        if self.floats:
            self.add("DEQUANTIZE", [self.x])
            self.graph.tensors[-1].type = schema.TensorType.FLOAT32
            self.graph.tensors[-1].quantization = None
        codes = (pixels.astype(int) - 128 + self.middle).astype(self.codes)
        return self.file(), self.run(pixels.astype(np.float32) if self.floats else codes)

    def run(self, inputs: Array) -> Array:
        reference = OpResolverType.BUILTIN_REF
        runtime = Interpreter(model_content=self.file(), experimental_op_resolver_type=reference)
        runtime.allocate_tensors()
        rows = []
        for values in inputs:
            runtime.set_tensor(0, values[None])
            runtime.invoke()
            rows.append(runtime.get_tensor(self.x)[0])
        return np.array(rows)


class Onnx(Chain):
    """`x` always holds codes, and each operator is written in QDQ or in QOperator form."""

    def __init__(self, seed: int, signed: bool, qdq: bool) -> None:
        super().__init__(seed, signed)
        self.qdq = qdq
        self.nodes: list[Any] = []
        self.constants: list[Any] = []
        self.shape = [1, CHANNELS, HEIGHT, WIDTH]
        self.scale, self.zero = 2.0, self.middle - 64
        self.quantise("pixels")

    def constant(self, values: ArrayLike, kind: DTypeLike | None = None) -> str:
        name = f"c{len(self.constants)}"
        self.constants.append(numpy_helper.from_array(np.asarray(values, kind), name))
        return name

    def node(self, operator: str, inputs: list[str], **attributes: object) -> str:
        name = f"n{len(self.nodes)}"
        keywords: dict[str, Any] = attributes
        self.nodes.append(helper.make_node(operator, inputs, [name], name, **keywords))
        return name

    def parameters(self) -> list[str]:
        return [self.constant(self.scale, np.float32), self.constant(self.zero, self.codes)]

    def operand(self) -> list[str]:
        return [self.x, *self.parameters()]

    def reals(self) -> str:
        return self.node("DequantizeLinear", self.operand())

    def quantise(self, reals: str) -> None:
        self.x = self.node("QuantizeLinear", [reals, *self.parameters()])

    def unary(self, operator: str, *inputs: str, factor: float = 1, **attributes: object) -> None:
        reals = self.node(operator, [self.reals(), *inputs], **attributes)
        if self.qdq:
            self.rescale(factor)
        self.quantise(reals)

    def contrib(
        self, operator: str, inputs: list[str], factor: float, **attributes: object
    ) -> None:
        self.rescale(factor)
        self.x = self.node(
            operator, inputs + self.parameters(), domain="com.microsoft", **attributes
        )

    def window(self, kernel: list[int], dilations: list[int], ceil: int) -> dict[str, Any]:
        strides = [min(stride, size) for stride, size in zip(self.pair(1, 2), kernel, strict=True)]
        spans = [(k - 1) * d + 1 for k, d in zip(kernel, dilations, strict=True)]
        fits = all(side >= span for side, span in zip(self.shape[2:], spans, strict=True))
        modes = ["NOTSET"] * fits + ["VALID"] * (fits and not ceil)
        mode = self.pick(*modes, *["SAME_UPPER", "SAME_LOWER"] * (dilations == [1, 1] or not fits))
        pads = [int(self.rng.integers(size)) * (mode == "NOTSET") for size in kernel * 2]
        for axis in (0, 1):
            side, stride = self.shape[2 + axis], strides[axis]
            steps = (side + pads[axis] + pads[2 + axis] - spans[axis]) / stride
            count = (math.ceil(steps) if ceil else math.floor(steps)) + 1
            count -= ceil and (count - 1) * stride >= side + pads[axis]
            self.shape[2 + axis] = math.ceil(side / stride) if "SAME" in mode else count
        padding = {"pads": pads} if mode == "NOTSET" else {"auto_pad": mode}
        return {"kernel_shape": kernel, "strides": strides} | padding

    def operands(self, shape: list[int], axis: int) -> tuple[list[str], Array]:
        """The weights with their scales and zero points, and the scales of the sums."""
        count = self.pick(1, shape[axis])
        codes, scale = self.weights(shape, count, math.prod(shape) // shape[axis])
        # QLinearConv's kernels take only one value for the zero points.
        zeros = self.rng.integers(-9, 9, count if self.qdq else 1) * (self.middle > 0)
        zeros = np.broadcast_to(zeros + self.middle, count).astype(self.codes)
        names = [self.constant(x) for x in (codes, scale.squeeze(), zeros.squeeze())]
        return names, scale * np.float32(self.scale)

    def dequantised_bias(self, channels: int, scales: Array) -> str:
        inputs = [self.constant(self.bias(channels)), self.constant(scales.squeeze())]
        return self.node("DequantizeLinear", inputs, axis=0)

    def convolution(self, channels: int, groups: int) -> None:
        kernel = self.pair(1, 3)
        dilations = self.pair(1, 2) if min(self.shape[2:]) >= 5 else [1, 1]
        attributes = self.window(kernel, dilations, False) | {
            "dilations": dilations,
            "group": groups,
        }
        weights, scales = self.operands([channels, self.shape[1] // groups, *kernel], 0)
        self.shape[1] = channels
        if self.qdq:
            inputs = [self.reals(), self.node("DequantizeLinear", weights, axis=0)]
            sums = self.node(
                "Conv", [*inputs, self.dequantised_bias(channels, scales)], **attributes
            )
            self.rescale(1)
            self.quantise(self.node(self.pick("Relu", "Identity"), [sums]))
        else:
            inputs = self.operand() + weights
            self.rescale(1)
            inputs += [*self.parameters(), self.constant(self.bias(channels))]
            self.x = self.node("QLinearConv", inputs, **attributes)

    def conv(self) -> None:
        self.convolution(self.pick(4, 6, 18), 1)

    def grouped(self) -> None:
        self.convolution(6, next((n for n in (3, 2) if self.shape[1] % n == 0), 1))

    def depthwise(self) -> None:
        self.convolution(self.shape[1] * self.pick(1, 2), self.shape[1])

    def dense(self) -> None:
        weights, _ = self.operands([self.shape[-1], 7], 1)
        self.shape[-1] = 7
        if self.qdq:
            self.unary("MatMul", self.node("DequantizeLinear", weights, axis=1))
        else:
            inputs = self.operand() + weights
            self.rescale(1)
            self.x = self.node("QLinearMatMul", inputs + self.parameters())

    def gemm(self) -> None:
        self.flatten()
        transposed = self.pick(0, 1)
        weights, scales = self.operands([self.shape[1], 9][:: 1 - 2 * transposed], 1 - transposed)
        self.shape[1] = 9
        if self.qdq:
            matrix = self.node("DequantizeLinear", weights, axis=1 - transposed)
            self.unary("Gemm", matrix, self.dequantised_bias(9, scales), transB=transposed)
        else:
            inputs = [*self.operand(), *weights, self.constant(self.bias(9))]
            self.contrib("QGemm", inputs, 1, transB=transposed)

    def max_pool(self) -> None:
        ceil = self.pick(0, 1)
        attributes = self.window(self.pair(2, 3), [1, 1], ceil) | {"ceil_mode": ceil}
        if self.qdq:
            self.unary("MaxPool", **attributes)
        else:
            self.x = self.node("MaxPool", [self.x], **attributes)

    def average_pool(self) -> None:
        # QLinearAveragePool counts what hangs over the padding, where AveragePool does not.
        ceil, counted = self.pick((0, 0), (0, 1), (1, 0), (int(self.qdq), 1))
        attributes = self.window(self.pair(2, 3), [1, 1], ceil)
        attributes |= {"ceil_mode": ceil, "count_include_pad": counted}
        if self.qdq:
            self.unary("AveragePool", factor=0.8, **attributes)
        else:
            self.contrib("QLinearAveragePool", self.operand(), 0.8, **attributes)

    def mean(self) -> None:
        self.shape[2:] = [1, 1]
        if self.qdq:
            self.unary(*self.pick(["GlobalAveragePool"], ["ReduceMean", self.constant([-1, -2])]))
        else:
            self.contrib("QLinearGlobalAveragePool", self.operand(), 0.6, channels_last=0)

    def relu(self) -> None:
        limits = [self.constant(x * self.scale, np.float32) for x in (-20.3, 50.2)]
        self.unary(*self.pick(["Relu"], ["Clip", *limits], ["Clip", "", limits[1]]), factor=0.7)

    def requantise(self) -> None:
        self.unary("Dropout")

    def sum(self, other: list[str]) -> None:
        if self.qdq:
            self.unary("Add", self.node("DequantizeLinear", other), factor=2)
        else:
            self.contrib("QLinearAdd", self.operand() + other, 2)

    def residual(self) -> None:
        before = self.operand()
        self.relu()
        self.sum(before)

    def add_constant(self) -> None:
        codes, _ = self.weights([self.shape[1], 1, 1], 1, 1)
        self.sum([self.constant(codes), *self.parameters()])

    def concatenate(self) -> None:
        before, axis = self.operand(), self.pick(1, 2, -1)
        self.relu()
        self.shape[axis] *= 2
        if self.qdq:
            self.unary("Concat", self.node("DequantizeLinear", before), axis=axis)
        else:
            inputs = self.operand() + before
            self.rescale(1)
            inputs = self.parameters() + inputs
            self.x = self.node("QLinearConcat", inputs, domain="com.microsoft", axis=axis)

    def pad(self) -> None:
        pads = np.array([[0, 0], self.pair(0, 1), self.pair(0, 2), self.pair(0, 2)])
        self.shape = [int(x) for x in self.shape + pads.sum(axis=1)]
        if self.qdq:
            fill = self.constant(self.pick(0, 7.3 * self.scale), np.float32)
            self.unary("Pad", self.constant(pads.T.ravel()), fill)
        else:
            self.x = self.node("Pad", [self.x, self.constant(pads.T.ravel())])

    def transpose(self) -> None:
        order = [0, *(1 + int(axis) for axis in self.rng.permutation(3))]
        self.shape = [self.shape[axis] for axis in order]
        self.unary("Transpose", perm=order)

    def function(self, operator: str, scale: float, zero: int, **attributes: object) -> None:
        integer = not self.qdq and operator in ("Sigmoid", "LeakyRelu")
        inputs = self.operand() if integer else [self.reals()]
        self.scale, self.zero = float(np.float32(scale)), zero
        if integer:
            inputs += self.parameters()
            self.x = self.node(f"QLinear{operator}", inputs, domain="com.microsoft", **attributes)
        else:
            self.quantise(self.node(operator, inputs, **attributes))

    def tanh(self) -> None:
        self.function("Tanh", 2 / 255, self.middle)

    def sigmoid(self) -> None:
        self.function(self.pick("Sigmoid", "Sigmoid", "HardSigmoid"), 1 / 255, self.middle - 128)

    def hard_swish(self) -> None:
        self.function("HardSwish", 0.7 * self.scale, self.middle - 50)

    def leaky_relu(self) -> None:
        self.function("LeakyRelu", 0.83 * self.scale, self.middle - 9, alpha=self.pick(0.1, 0.3))

    def gelu(self) -> None:
        self.function("Gelu", 0.73 * self.scale, self.middle, approximate=self.pick("none", "tanh"))

    def elu(self) -> None:
        self.function(self.pick("Elu", "Softplus"), 0.77 * self.scale, self.middle)

    def per_channel(self, least: float, most: float) -> str:
        return self.constant(self.rng.uniform(least, most, [self.shape[1], 1, 1]), np.float32)

    def prelu(self) -> None:
        self.unary("PRelu", self.per_channel(0, 1))

    def batch_norm(self) -> None:
        lists = self.rng.uniform(0.5, 1.5, [4, self.shape[1]]).astype(np.float32)
        self.unary("BatchNormalization", *map(self.constant, lists))

    def gate(self) -> None:
        before, shape, scale = self.operand(), list(self.shape), self.scale
        self.mean()
        self.sigmoid()
        gate, self.shape, self.scale = self.operand(), shape, scale
        if self.qdq:
            self.rescale(0.6)
            self.quantise(
                self.node("Mul", [self.node("DequantizeLinear", x) for x in (gate, before)])
            )
        else:
            self.contrib("QLinearMul", before + gate, 0.6)
            # The repeated operand comes first, which changes how the sum is rounded.
            self.contrib("QLinearAdd", gate + self.operand(), 1)

    def subtract(self) -> None:
        self.unary("Sub", self.node("Tanh", [self.reals()]))

    def divide(self) -> None:
        self.unary("Div", self.per_channel(0.5, 1.5))

    def slice(self) -> None:
        start, end, step = self.pick((1, 99, 2), (-2, -99, -1), (-1, 0, -2))
        self.shape[2:] = [self.shape[2] - 1, len(range(self.shape[3])[start:end:step])]
        lists = [[0, start], [-1, end], [2, -1], [1, step]]
        self.x = self.node("Slice", [self.x, *map(self.constant, lists)])

    def split(self) -> None:
        self.shape[1] //= 2
        self.x = self.node("Split", [self.x], axis=1, num_outputs=2)
        self.nodes[-1].output.append(f"{self.x}b")
        self.sum([f"{self.x}b", *self.parameters()])

    def gather(self) -> None:
        indices = self.rng.integers(-self.shape[1], self.shape[1], 4)
        self.shape[1] = 4
        self.x = self.node("Gather", [self.x, self.constant(indices)], axis=1)

    def dilated(self) -> None:
        self.convolution(4, 1)
        self.scale = 0.05

    def global_max(self) -> None:
        self.shape[2:] = [1, 1]
        self.unary(*self.pick(["GlobalMaxPool"], ["ReduceMax", self.constant([2, 3])]))

    def row_sum(self) -> None:
        self.shape[3] = 1
        self.unary("ReduceSum", self.constant([3]), factor=4)

    def plain_pool(self) -> None:
        """With one scale, a quarter of the means are ties, which only the integer kernel defines."""
        if not self.qdq:
            self.shape[2:] = [side - 1 for side in self.shape[2:]]
            inputs = self.operand() + self.parameters()
            self.x = self.node(
                "QLinearAveragePool", inputs, domain="com.microsoft", kernel_shape=[2, 2]
            )

    def corner(self) -> None:
        self.shape[1:] = [4, 4, 4]
        self.x = self.node("Slice", [self.x, *map(self.constant, ([0] * 3, [4] * 3, [1, 2, 3]))])

    def branches(self) -> None:
        sizes, parts = [], []
        for _ in self.each_branch():
            parts.append(self.node("Flatten", [self.x]))
            sizes.append(math.prod(self.shape))
        self.x, self.shape = self.node("Concat", parts, axis=1), [1, sum(sizes)]

    def flatten(self) -> None:
        self.shape = [1, math.prod(self.shape)]
        if self.qdq:
            # As PyTorch exports x.view(x.size(0), -1).
            batch = self.node("Gather", [self.node("Shape", [self.x]), self.constant(0)])
            batch = self.node("Unsqueeze", [batch, self.node("Constant", [], value_ints=[0])])
            shape = self.node("Concat", [batch, self.constant([-1])], axis=0)
            self.x = self.node("Reshape", [self.x, shape])
        else:
            self.x = self.node("Flatten", [self.x])

    def finish(self, pixels: Array) -> tuple[bytes, Array]:
        self.flatten()
        shape: list[str | int] = ["batch", CHANNELS, HEIGHT, WIDTH]
        source = helper.make_tensor_value_info("pixels", TensorProto.FLOAT, shape)
        result = helper.make_tensor_value_info(self.reals(), TensorProto.FLOAT, None)
        graph = helper.make_graph(self.nodes, "chain", [source], [result], self.constants)
        opsets = [helper.make_opsetid("", 22), helper.make_opsetid("com.microsoft", 1)]
        file = helper.make_model(graph, opset_imports=opsets, ir_version=10).SerializeToString()
        options = onnxruntime.SessionOptions()
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
        options.log_severity_level = 3
        values = pixels.transpose(0, 3, 1, 2).astype(np.float32)
        return file, onnxruntime.InferenceSession(file, options).run(None, {"pixels": values})[0]


CHAINS = [
    "pad conv residual max_pool concatenate depthwise transpose dense",
    "requantise grouped add_constant average_pool conv mean",
    "dilated corner branches",
]
# In a chain, these would hide each other's errors, so each gets the same input.
BRANCHES = """tanh sigmoid hard_swish leaky_relu gelu elu prelu batch_norm gate subtract divide slice
    split gather global_max row_sum plain_pool"""
FORMS: dict[str, Callable[[int], TfLite | Onnx]] = {
    "int8-{}.tflite": lambda seed: TfLite(seed, signed=True, floats=seed % 2 == 1),
    "uint8-{}.tflite": lambda seed: TfLite(seed, signed=False, floats=False),
    "qdq-{}.onnx": lambda seed: Onnx(seed, signed=seed % 2 == 1, qdq=True),
    "qoperator-{}.onnx": lambda seed: Onnx(seed, signed=seed % 2 == 0, qdq=False),
}


def write_refused(folder: Path) -> None:
    """One convolution, changed in ways that dspbench does not support."""
    changes: dict[str, Callable[[Any], object]] = {
        "int16": lambda x: vars(x.graph.tensors[0]).update(type=schema.TensorType.INT16),
        "int4": lambda x: vars(x.graph.tensors[1]).update(type=schema.TensorType.INT4),
        "sparse": lambda x: vars(x.graph.tensors[1]).update(sparsity=schema.SparsityParametersT()),
        "tanh": lambda x: vars(x.graph.operators[0].builtinOptions).update(
            fusedActivationFunction=4
        ),
        "recurrent": lambda x: [x.add(name, [x.x]) for name in ("LSTM", "SVDF", "LSTM")],
        "feature-map": lambda x: None,
    }
    folder.mkdir(exist_ok=True)
    for name, change in changes.items():
        chain = TfLite(0, signed=True, floats=False)
        chain.sliding("CONV_2D", "Conv2D", [2, CHANNELS], 0)
        change(chain)
        (folder / f"{name}.tflite").write_bytes(chain.file())


def float_onnx(classes: int, last: str) -> onnx.ModelProto:
    """What exporters write: normalising, batch norms, a residual sum, SiLU and a gate."""
    rng = np.random.default_rng(1)
    shapes = {"w1": [8, 3, 3, 3], "w2": [8, 1, 3, 3], "w3": [8, 8, 1, 1], "w4": [classes, 32]}
    constants = {x: rng.normal(0, math.prod(y[1:]) ** -0.5, y) for x, y in shapes.items()}
    constants |= {x: rng.uniform(0.5, 1.5, 8) for x in ("gain", "variance")}
    constants |= {"gain": constants["gain"] * [1, -1, 1, 1, 1e-9, 1, 1, 1]}
    constants |= {x: rng.normal(0, 0.3, 8) for x in ("bias", "mean")}
    constants |= {
        x: rng.uniform(y, y + 20, [3, 1, 1]) for x, y in (("middle", 118), ("spread", 60))
    }
    # This puts a single logit on both sides of zero.
    constants["offset"] = np.array([-0.29])
    text = f"""<ir_version: 10, opset_import: ["": 20]>
    floats (float[batch, {CHANNELS}, {HEIGHT}, {WIDTH}] pixels) => (float[batch, {classes}] out) {{
        centred = Sub(pixels, middle)
        normalised = Div(centred, spread)
        a = Conv(normalised, w1)
        b = BatchNormalization(a, gain, bias, mean, variance)
        c = Sigmoid(b)
        d = Mul(b, c)
        e = Conv<group = 8, pads = [1, 1, 1, 1]>(d, w2, bias)
        f = Add(d, e)
        g = BatchNormalization(f, gain, bias, mean, variance)
        h = Relu(g)
        i = GlobalAveragePool(h)
        j = Conv(i, w3)
        k = HardSigmoid(j)
        l = Mul(h, k)
        m = AveragePool<kernel_shape = [2, 2], strides = [6, 6]>(l)
        n = Flatten(m)
        logits = Gemm<transB = 1>(n, w4, offset)
        out = {last}(logits)
    }}"""
    model = onnx.parser.parse_model(text)
    for name, values in constants.items():
        model.graph.initializer.append(numpy_helper.from_array(values.astype(np.float32), name))
    return model


def write_floats(folder: Path, pixels: Array) -> None:
    """Models that dspbench has to quantise, with the outputs that they give as they are."""
    folder.mkdir(exist_ok=True)
    onnx.save(float_onnx(1, "Identity"), folder / "one-logit.onnx")
    onnx.save(float_onnx(1, "Sigmoid"), folder / "one-probability.onnx")
    (folder / "float.weights").unlink(missing_ok=True)
    beside: dict[str, Any] = {"location": "float.weights", "size_threshold": 200}
    onnx.save(
        float_onnx(7, "Identity"), folder / "float.onnx", save_as_external_data=True, **beside
    )
    quantize_dynamic(
        float_onnx(7, "Identity"), folder / "dynamic.onnx", weight_type=QuantType.QUInt8
    )
    values = {"pixels": pixels.transpose(0, 3, 1, 2).astype(np.float32)}
    for path in folder.glob("*.onnx"):
        np.save(f"{path}.npy", onnxruntime.InferenceSession(path).run(None, values)[0])

    chain = TfLite(2, signed=True, floats=False)
    for step in ("dilated", "batch_norm", "hard_swish", "max_pool", "corner", "depthwise", "dense"):
        getattr(chain, step)()
    chain.shape = [1, math.prod(chain.shape)]
    chain.add("RESHAPE", [chain.x, chain.integers(chain.shape)])
    chain.dequantise()
    (folder / "float.tflite").write_bytes(chain.file())
    np.save(folder / "float.tflite.npy", chain.run(pixels.astype(np.float32)))


def write_pools(folder: Path, pixels: Array, opset: int) -> None:
    """Pools that keep their input's scale, so that ties abound, behind each mode of padding."""
    pad = "wrap" if opset >= 19 else "edge"
    text = f"""<ir_version: 10, opset_import: ["": {opset}]>
    pools (float[batch, {CHANNELS}, {HEIGHT}, {WIDTH}] pixels) => (float[batch, size] out)
    <float scale = {{1.03}}, int8 zero = {{-125}}, int64[8] pads = {{0, 0, 2, 1, 0, 0, 1, 2}},
     float one = {{1}}, int8[3, 3, 1, 1] identity = {{1, 0, 0, 0, 1, 0, 0, 0, 1}}> {{
        codes = QuantizeLinear(pixels, scale, zero)
        reals = DequantizeLinear(codes, scale, zero)
        weights = DequantizeLinear(identity, one)
        sums = Conv(reals, weights)
        a = QuantizeLinear(sums, scale, zero)
        b = Pad<mode = "reflect">(a, pads)
        c = Pad<mode = "{pad}">(b, pads)
        d = DequantizeLinear(c, scale, zero)
        e = AveragePool<kernel_shape = [2, 2], strides = [2, 2]>(d)
        f = QuantizeLinear(e, scale, zero)
        g = DequantizeLinear(f, scale, zero)
        h = AveragePool<kernel_shape = [2, 2], strides = [1, 3]>(g)
        i = Flatten(h)
        j = QuantizeLinear(i, scale, zero)
        out = DequantizeLinear(j, scale, zero)
    }}"""
    path, options = folder / f"pools-{opset}.onnx", onnxruntime.SessionOptions()
    onnx.save(onnx.parser.parse_model(text), path)
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    values = {"pixels": pixels.transpose(0, 3, 1, 2).astype(np.float32)}
    np.save(f"{path}.npy", onnxruntime.InferenceSession(path, options).run(None, values)[0])


def main(folder: Path, seeds: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    pixels = np.random.default_rng(1).integers(0, 256, (INPUTS, HEIGHT, WIDTH, CHANNELS), np.uint8)
    np.save(folder / "pixels.npy", pixels)
    write_refused(folder / "refused")
    write_floats(folder / "floats", pixels)
    for opset in (17, 21):
        write_pools(folder, pixels, opset)
    for number in range(seeds * len(CHAINS)):
        for name, start in FORMS.items():
            chain = start(number + number // (2 * len(CHAINS)))
            for step in CHAINS[number % len(CHAINS)].split():
                getattr(chain, step)()
            if isinstance(chain, Onnx) and number % len(CHAINS) == 1:
                chain.gemm()
            model, outputs = chain.finish(pixels)
            (folder / name.format(number)).write_bytes(model)
            np.save(folder / f"{name.format(number)}.npy", outputs)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 1)
