"""Exports well-known networks as their users would, and compares dspbench with each runtime.

Usage: python scripts/check_exports.py DSPBENCH FOLDER [NAME...]

The weights are random and the pictures small. Each network is exported in floats and quantised, from
PyTorch to ONNX and from Keras to TFLite. Files that FOLDER already has are kept. It needs torch,
torchvision, onnxscript, onnxruntime, tensorflow and ai-edge-litert.
"""

import subprocess
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import onnxruntime
from ai_edge_litert.interpreter import Interpreter, OpResolverType
from numpy.typing import NDArray
from onnxruntime import quantization

Array = NDArray[Any]
SIDE, CLASSES, INPUTS = 32, 10, 8
TORCH = ["lenet5", "resnet20", "mobilenet_v3_small", "efficientnet_b0", "densenet121"]
TORCH += ["shufflenet_v2_x0_5"]
KERAS = ["LeNet5", "ResNet20", "MobileNetV3Small", "EfficientNetB0", "DenseNet121", "ShuffleUnit"]


def torch_network(name: str) -> Any:  # noqa: ANN401
    import torch
    import torchvision
    from torch import nn
    from torch.nn import functional

    def convolution(inputs: int, outputs: int, stride: int = 1) -> list[Any]:
        return [nn.Conv2d(inputs, outputs, 3, stride, 1, bias=False), nn.BatchNorm2d(outputs)]

    def block(inputs: int, outputs: int) -> Any:  # noqa: ANN401
        """He et al. (2016), with the shortcut that has no weights."""
        stride, extra = outputs // inputs, (outputs - inputs) // 2
        layers = [*convolution(inputs, outputs, stride), nn.ReLU(), *convolution(outputs, outputs)]
        module: Any = nn.Sequential(*layers)
        module.forward = lambda x: functional.relu(
            type(module).forward(module, x)
            + (functional.pad(x[:, :, ::2, ::2], (0, 0, 0, 0, extra, extra)) if extra else x)
        )
        return module

    torch.manual_seed(1)
    if name == "lenet5":
        layers = [nn.Conv2d(3, 6, 5), nn.Tanh(), nn.AvgPool2d(2), nn.Conv2d(6, 16, 5), nn.Tanh()]
        layers += [nn.AvgPool2d(2), nn.Flatten(), nn.Linear(400, 120), nn.Tanh()]
        return nn.Sequential(*layers, nn.Linear(120, 84), nn.Tanh(), nn.Linear(84, CLASSES))
    if name == "resnet20":
        widths = [16] * 4 + [32] * 3 + [64] * 3
        layers = [*convolution(3, 16), nn.ReLU(), *map(block, widths, widths[1:])]
        return nn.Sequential(*layers, nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(64, CLASSES))
    return torchvision.models.get_model(name, num_classes=CLASSES)


def export_torch(name: str, paths: list[Path], pixels: Array) -> None:
    import torch

    network, values = torch_network(name), pixels.transpose(0, 3, 1, 2).copy()
    # Batch norms that have seen data keep random weights from fading out.
    for module in network.modules():
        if isinstance(module, torch.nn.BatchNorm2d):
            module.momentum = 1.0
    with torch.no_grad():
        network(torch.rand(32, 3, SIDE, SIDE) * 255)
    network.eval()
    example = (torch.from_numpy(values[:1]),)
    torch.onnx.export(network, example, paths[0], input_names=["x"], verbose=False)
    free = {"x": {0: "batch"}}
    torch.onnx.export(
        network, example, paths[1], input_names=["x"], dynamo=False, dynamic_axes=free
    )
    forms = [quantization.QuantFormat.QDQ, quantization.QuantFormat.QOperator]
    for path, form in zip(paths[2:], forms, strict=True):
        reader = SimpleNamespace(get_next=partial(next, ({"x": row[None]} for row in values), None))
        # The kernels for AVX2 saturate with weights of 8 bits.
        quantization.quantize_static(
            paths[0], path, reader, form, per_channel=True, reduce_range=True
        )


def keras_network(name: str) -> Any:  # noqa: ANN401
    import keras
    from keras import layers, ops

    def normalised(x: object, channels: int, stride: int = 1, size: int = 3) -> Any:  # noqa: ANN401
        return layers.BatchNormalization()(layers.Conv2D(channels, size, stride, "same")(x))

    keras.utils.set_random_seed(1)
    if hasattr(keras.applications, name):
        build = getattr(keras.applications, name)
        return build(weights=None, input_shape=(SIDE, SIDE, 3), classes=CLASSES)
    x = pixels = keras.Input((SIDE, SIDE, 3))
    x = layers.Rescaling(1 / 255)(x)
    if name == "LeNet5":
        for channels in (6, 16):
            x = layers.AveragePooling2D(2)(layers.Conv2D(channels, 5, activation="tanh")(x))
        x = layers.Dense(84, "tanh")(layers.Dense(120, "tanh")(layers.Flatten()(x)))
        return keras.Model(pixels, layers.Dense(CLASSES, "softmax")(x))
    x = ops.relu(normalised(x, 16))
    if name == "ResNet20":
        for channels in [16] * 3 + [32] * 3 + [64] * 3:
            stride, extra = channels // x.shape[-1], (channels - x.shape[-1]) // 2
            y = normalised(ops.relu(normalised(x, channels, stride)), channels)
            if extra:
                x = ops.pad(x[:, ::2, ::2], [(0, 0), (0, 0), (0, 0), (extra, extra)])
            x = ops.relu(x + y)
    else:
        # The unit of ShuffleNetV2 (Ma et al., 2018), which Keras does not ship.
        for _ in range(2):
            kept, y = ops.split(x, 2, axis=-1)
            y = layers.DepthwiseConv2D(3, padding="same")(ops.relu(normalised(y, 8, size=1)))
            x = ops.concatenate([kept, ops.relu(normalised(y, 8, size=1))], axis=-1)
            x = layers.Permute((1, 2, 4, 3))(layers.Reshape((SIDE, SIDE, 2, 8))(x))
            x = layers.Reshape((SIDE, SIDE, 16))(x)
    return keras.Model(pixels, layers.Dense(CLASSES)(layers.GlobalAveragePooling2D()(x)))


def export_keras(name: str, paths: list[Path], pixels: Array) -> None:
    import keras
    import tensorflow as tf

    network = keras_network(name)
    for layer in network.layers:
        if isinstance(layer, keras.layers.BatchNormalization):
            layer.momentum = 0.0
    network(np.random.default_rng(2).uniform(0, 255, (32, SIDE, SIDE, 3)), training=True)
    if getattr(network.layers[-1], "activation", None) is keras.activations.softmax:
        network.layers[-1].activation = keras.activations.linear
    converter = tf.lite.TFLiteConverter.from_keras_model(network)
    paths[0].write_bytes(converter.convert())
    converter.optimizations = [tf.lite.Optimize.DEFAULT]
    converter.representative_dataset = lambda: ([row[None]] for row in pixels)
    paths[1].write_bytes(converter.convert())


def runtime_logits(model: Path, pixels: Array) -> Array:
    if model.suffix == ".onnx":
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
        session = onnxruntime.InferenceSession(model, options)
        rows = pixels.transpose(0, 3, 1, 2)
        return np.concatenate([session.run(None, {"x": row[None]})[0] for row in rows])
    runtime = Interpreter(str(model), experimental_op_resolver_type=OpResolverType.BUILTIN_REF)
    runtime.allocate_tensors()
    logits = []
    for row in pixels:
        runtime.set_tensor(runtime.get_input_details()[0]["index"], row[None])
        runtime.invoke()
        logits.append(runtime.get_tensor(runtime.get_output_details()[0]["index"])[0])
    return np.array(logits)


def compare(dspbench: str, model: Path, pixels: Array) -> bool:
    """Prints how near the logits are to the runtime's, and says whether the model ran."""
    inputs, saved = model.parent / "pixels.npy", model.parent / "logits.npy"
    flags = ["--mult", "exact", "--model", model, "--input", inputs, "--save-logits", saved]
    result = subprocess.run(
        [dspbench, "run", "cnn", *map(str, flags)], check=False, capture_output=True, text=True
    )
    if result.returncode:
        print(f"{model.name:36} {result.stderr.strip()}", flush=True)
        return False
    expected = runtime_logits(model, pixels)
    noise = np.sum((np.load(saved) - expected) ** 2)
    verdict = f"{10 * np.log10(np.sum(expected**2) / noise):.1f} dB" if noise else "equal"
    print(f"{model.name:36} {verdict}", flush=True)
    return True


def main(dspbench: str, folder: Path, names: list[str]) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    pixels = np.random.default_rng(1).integers(0, 256, (INPUTS, SIDE, SIDE, 3)).astype(np.float32)
    np.save(folder / "pixels.npy", pixels)
    failures = 0
    for name in names or TORCH + KERAS:
        onnx = ["float.onnx", "torchscript.onnx", "qdq.onnx", "qoperator.onnx"]
        ends = onnx if name in TORCH else ["float.tflite", "int8.tflite"]
        paths = [folder / f"{name}.{end}" for end in ends]
        if not all(path.exists() for path in paths):
            (export_torch if name in TORCH else export_keras)(name, paths, pixels)
        failures += sum(not compare(dspbench, path, pixels) for path in paths)
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:]))
