"""MLPerf Tiny's int8 ResNet-8 with 8-bit RoBA, in NumPy, sharing no code with dspbench.

It prints how many pictures come out right, which tests/cli/runtimes.rs expects.

Usage: resnet8.py MODEL.tflite IMAGES.npy LABELS.npy   (it needs numpy and tflite)
"""

import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
import tflite
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Array = NDArray[Any]

# What RoBA's rounding to a power of two takes from each magnitude. 3 goes down to 2.
RESIDUES = np.array(
    [v - (2 if v == 3 else 1 << (4 * v // 3).bit_length() >> 1) for v in range(256)]
)


def roba_sums(data: Array, weights: Array) -> Array:
    """RoBA is the exact product less that of the residues. Doubles hold these sums exactly."""
    x, w = (np.sign(v) * RESIDUES[abs(v).astype(int)].astype(float) for v in (data, weights))
    return np.asarray(data @ weights.T.astype(float) - x @ w.T, np.int64)


def scaled(x: Array, factors: Array | float, once: bool = False) -> Array:
    """As LiteRT's reference kernels apply a real factor."""
    fraction, exponent = np.frexp(factors)
    product, shift = x * np.floor(fraction * 2**31 + 0.5).astype(np.int64), -np.int64(exponent)
    if once:
        return np.asarray(product + (1 << 30 + shift) >> 31 + shift)
    high = product + (1 << 30) >> 31
    return np.asarray(np.sign(high) * (abs(high) + (1 << shift >> 1) >> shift))


def layer_sums(codes: Array, zero: int, weights: Array, operands: str) -> Array:
    if operands == "codes":
        return np.asarray(roba_sums(codes, weights) - zero * weights.sum(1))
    if operands == "narrowed" and zero:
        return 2 * roba_sums(np.clip(codes - zero + 1 >> 1, -128, 127), weights)
    return roba_sums(codes - zero, weights)


def logits(model: tflite.Model, pixels: Array, operands: str) -> Array:
    graph = model.Subgraphs(0)

    def scale(tensor: int) -> Array:
        return np.asarray(graph.Tensors(tensor).Quantization().ScaleAsNumpy(), float)

    def zero(tensor: int) -> int:
        return int(graph.Tensors(tensor).Quantization().ZeroPoint(0))

    def constant(tensor: int, kind: str) -> Array:
        stored = model.Buffers(graph.Tensors(tensor).Buffer()).DataAsNumpy().view(kind)
        return np.asarray(stored.reshape(graph.Tensors(tensor).ShapeAsNumpy()), np.int64)

    values = {graph.Inputs(0): pixels.astype(np.int64) - 128}
    for node in map(graph.Operators, range(graph.OperatorsLength())):
        name = tflite.opcode2name(model.OperatorCodes(node.OpcodeIndex()).BuiltinCode())
        (first, *others), out = node.InputsAsNumpy(), node.Outputs(0)
        x = values[first]
        if name in ("CONV_2D", "FULLY_CONNECTED"):
            weights, bias = constant(others[0], "i1"), constant(others[1], "<i4")
            if name == "CONV_2D":
                size, stride = weights.shape[1], x.shape[1] // graph.Tensors(out).Shape(1)
                pad = max(size - stride, 0)
                edges = (pad // 2, math.ceil(pad / 2))
                x = np.pad(x, [(0, 0), edges, edges, (0, 0)], constant_values=zero(first))
                x = sliding_window_view(x, weights.shape[1:], (1, 2, 3))[:, ::stride, ::stride]
                x = x.reshape(*x.shape[:3], -1)
            sums = layer_sums(x, zero(first), weights.reshape(len(bias), -1), operands) + bias
            x = scaled(sums, scale(first) * scale(others[0]) / scale(out), name != "CONV_2D")
        elif name == "ADD":
            unit = 2 * max(scale(first)[0], scale(others[0])[0])
            a, b = (scaled(values[i] - zero(i) << 20, scale(i) / unit) for i in (first, others[0]))
            x = scaled(a + b, unit / 2**20 / scale(out))
        elif name == "AVERAGE_POOL_2D":
            total = x.sum((1, 2))
            x = np.sign(total) * ((abs(total) + 32) // 64) - zero(out)
        elif name == "RESHAPE":
            x = x - zero(out)
        else:
            return x
        # Each ReLU's output has the zero point -128, so saturation applies it.
        values[out] = np.clip(x + zero(out), -128, 127)
    sys.exit("the model must end in a softmax")


def main() -> None:
    model = tflite.Model.GetRootAs(Path(sys.argv[1]).read_bytes())
    pixels, labels = map(np.load, sys.argv[2:4])
    for operands in ["centered", "codes", "narrowed"]:
        found = [logits(model, part, operands).argmax(1) for part in np.array_split(pixels, 20)]
        print(operands, (np.concatenate(found) == labels).sum())


if __name__ == "__main__":
    main()
