"""Trains the shipped Fashion-MNIST network and writes it as an int8 ONNX model.

Usage: python scripts/train_cnn.py FOLDER

FOLDER holds Fashion-MNIST's four gzipped IDX files (Debian: dataset-fashion-mnist).
The script also writes the shipped test images and ONNX Runtime's logits for them.
It is seeded, but floating-point sums vary between CPUs, so another machine may get
slightly different weights.
"""

import gzip
import struct
import sys
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import onnx
import onnxruntime
import optax
from numpy.typing import ArrayLike, NDArray
from onnx import TensorProto, helper, numpy_helper

Array = NDArray[Any]
Weights = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
SEED = 1
EPOCHS = 12
BATCH = 100
SHIPPED_IMAGES = 2000
CALIBRATION_IMAGES = 2000
# Name, input channels, output channels, padding, and whether a 2x2 max pool follows.
CONVOLUTIONS = [
    ("conv1", 1, 16, 1, True),
    ("conv2", 16, 32, 1, True),
    ("conv3", 32, 32, 0, False),
]
DENSE_INPUTS = 32 * 5 * 5


def read_idx(path: Path) -> Array:
    data = gzip.decompress(path.read_bytes())
    rank = data[3]
    shape = struct.unpack(f">{rank}I", data[4 : 4 + 4 * rank])
    return np.frombuffer(data, np.uint8, offset=4 + 4 * rank).reshape(shape)


def write_idx(path: Path, array: Array) -> None:
    header = struct.pack(f">4B{array.ndim}I", 0, 0, 8, array.ndim, *array.shape)
    path.write_bytes(gzip.compress(header + array.tobytes(), mtime=0))


def initial_weights(rng: np.random.Generator) -> Weights:
    weights: Weights = {"dense": rng.normal(0, DENSE_INPUTS**-0.5, (DENSE_INPUTS, 10))}
    for name, inputs, outputs, _, _ in CONVOLUTIONS:
        weights[name] = rng.normal(0, (2 / (9 * inputs)) ** 0.5, (3, 3, inputs, outputs))
        weights[f"{name}.bias"] = np.zeros(outputs)
    return {name: jnp.asarray(value, jnp.float32) for name, value in weights.items()}


def activations(weights: Weights, pixels: jax.Array | Array) -> dict[str, jax.Array]:
    """Every layer's output in floating point, by layer name."""
    outputs = {}
    x = pixels[..., None] / 255.0
    for name, _, channels, pad, pooled in CONVOLUTIONS:
        x = jax.lax.conv_general_dilated(
            x, weights[name], (1, 1), [(pad, pad)] * 2, dimension_numbers=("NHWC", "HWIO", "NHWC")
        )
        x = outputs[name] = jax.nn.relu(x + weights[f"{name}.bias"])
        if pooled:
            half = x.shape[1] // 2
            x = x.reshape(-1, half, 2, half, 2, channels).max(axis=(2, 4))
    outputs["dense"] = x.transpose(0, 3, 1, 2).reshape(-1, DENSE_INPUTS) @ weights["dense"]
    return outputs


def train(images: Array, labels: Array) -> Weights:
    rng = np.random.default_rng(SEED)
    weights = initial_weights(rng)
    schedule = optax.cosine_decay_schedule(4e-3, EPOCHS * len(images) // BATCH)
    optimiser = optax.adamw(schedule, weight_decay=0.05)
    state = optimiser.init(weights)

    def loss(weights: Weights, pixels: jax.Array, classes: jax.Array) -> jax.Array:
        logits = activations(weights, pixels)["dense"]
        return optax.softmax_cross_entropy_with_integer_labels(logits, classes).mean()

    @jax.jit
    def step(
        weights: Weights, state: optax.OptState, pixels: jax.Array, classes: jax.Array
    ) -> tuple[Weights, optax.OptState]:
        updates, state = optimiser.update(jax.grad(loss)(weights, pixels, classes), state, weights)
        return optax.apply_updates(weights, updates), state

    for epoch in range(EPOCHS):
        for batch in rng.permutation(len(images)).reshape(-1, BATCH):
            weights, state = step(weights, state, images[batch], labels[batch].astype(np.int32))
        print(f"epoch {epoch + 1} of {EPOCHS}", flush=True)
    return weights


def quantise(weights: Weights, calibration: Array) -> onnx.ModelProto:
    """Symmetric int8 in standard QOperator nodes, with one weight scale per channel."""
    scales = {
        name: float(np.abs(output).max()) / 127
        for name, output in activations(weights, calibration).items()
    }
    constants: dict[str, Array] = {"zero": np.array(0, np.int8)}
    nodes = []

    def constant(name: str, value: ArrayLike, dtype: type) -> str:
        constants[name] = np.asarray(value, dtype)
        return name

    def node(operator: str, name: str, inputs: list[str], **attributes: Any) -> str:  # noqa: ANN401
        nodes.append(helper.make_node(operator, inputs, [name], name, **attributes))
        return name

    def operands(name: str, source: str, codes: Array, weight_scale: Array) -> list[str]:
        return [
            *(x, f"{source}.scale", "zero"),
            constant(f"{name}.weights", codes, np.int8),
            constant(f"{name}.weight_scale", weight_scale, np.float32),
            constant(f"{name}.weight_zero", np.zeros_like(weight_scale), np.int8),
            *(constant(f"{name}.scale", scales[name], np.float32), "zero"),
        ]

    # The model takes pixels of 0..255, where training took 0..1.
    source = "input"
    scales[source] = 255 / 127
    input_scale = constant("input.scale", scales[source], np.float32)
    x = node("QuantizeLinear", "codes", ["pixels", input_scale, "zero"])
    for name, _, _, pad, pooled in CONVOLUTIONS:
        kernel = np.asarray(weights[name]).transpose(3, 2, 0, 1) / (255 if source == "input" else 1)
        weight_scale = np.abs(kernel).max(axis=(1, 2, 3)) / 127
        codes = np.rint(kernel / weight_scale[:, None, None, None])
        bias = np.rint(weights[f"{name}.bias"] / (weight_scale * scales[source]))
        inputs = operands(name, source, codes, weight_scale)
        inputs.append(constant(f"{name}.bias", bias, np.int32))
        x = node("QLinearConv", name, inputs, kernel_shape=[3, 3], pads=[pad] * 4)
        x = node("Relu", f"{name}.relu", [x])
        if pooled:
            x = node("MaxPool", f"{name}.pool", [x], kernel_shape=[2, 2], strides=[2, 2])
        source = name
    x = node("Flatten", "features", [x])
    matrix = np.asarray(weights["dense"])
    weight_scale = np.abs(matrix).max(axis=0) / 127
    inputs = operands("dense", source, np.rint(matrix / weight_scale), weight_scale)
    x = node("QLinearMatMul", "dense", inputs)
    node("DequantizeLinear", "logits", [x, "dense.scale", "zero"])

    graph = helper.make_graph(
        nodes,
        "fashion-cnn",
        [helper.make_tensor_value_info("pixels", TensorProto.FLOAT, ["batch", 1, 28, 28])],
        [helper.make_tensor_value_info("logits", TensorProto.FLOAT, ["batch", 10])],
        [numpy_helper.from_array(value, name) for name, value in constants.items()],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 14)], ir_version=8)
    onnx.checker.check_model(model, full_check=True)
    return model


def main(folder: Path) -> None:
    images = read_idx(folder / "train-images-idx3-ubyte.gz")
    weights = train(images, read_idx(folder / "train-labels-idx1-ubyte.gz"))
    model = quantise(weights, images[:CALIBRATION_IMAGES]).SerializeToString()

    test_images = read_idx(folder / "t10k-images-idx3-ubyte.gz")[:SHIPPED_IMAGES]
    test_labels = read_idx(folder / "t10k-labels-idx1-ubyte.gz")[:SHIPPED_IMAGES]
    pixels = test_images[:, None].astype(np.float32)
    logits = onnxruntime.InferenceSession(model).run(None, {"pixels": pixels})[0]
    print(f"int8 accuracy: {100 * (logits.argmax(axis=1) == test_labels).mean():.2f} %")

    shipped = ROOT / "datasets" / "fashion-mnist"
    (shipped / "fashion-cnn.onnx").write_bytes(model)
    write_idx(shipped / "test-images.idx.gz", test_images)
    write_idx(shipped / "test-labels.idx.gz", test_labels)
    np.save(ROOT / "tests" / "fixtures" / "fashion-cnn-onnxruntime-logits.npy", logits)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
