"""Compares dspbench's quantisation of timm's resnet18.a1_in1k with ONNX Runtime's own.

Usage: python scripts/check_resnet18.py DSPBENCH PHOTOGRAPHS FOLDER

Both calibrate on 100 of the photographs, and are judged by how often they predict what the float
model does. It fails if dspbench does so less often than chance explains. The weights come from
huggingface.co. It needs torch, timm, onnxscript and onnxruntime.
"""

import json
import math
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import onnxruntime
import timm
import torch
from numpy.typing import NDArray
from onnxruntime.quantization import quantize_static
from PIL import Image

FLAGS = "--mult exact --crop 0.95 --mean 123.675,116.28,103.53 --std 58.395,57.12,57.375"


def predictions(model: Path, inputs: NDArray[Any]) -> NDArray[Any]:
    options = onnxruntime.SessionOptions()
    # The fused kernels for AVX2 saturate with weights of 8 bits, which would flatter dspbench.
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    session = onnxruntime.InferenceSession(model, options)
    return np.array([session.run(None, {"x": row[None]})[0].argmax() for row in inputs])


def main(dspbench: str, photographs: Path, folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    model, quantised, labels, logits = (
        folder / name for name in ("resnet18.onnx", "int8.onnx", "labels.csv", "logits.npy")
    )
    network = timm.create_model("resnet18.a1_in1k", pretrained=True).eval()
    prepare = timm.data.create_transform(**timm.data.resolve_model_data_config(network))
    paths = sorted(photographs.iterdir())
    inputs = np.array([prepare(Image.open(path).convert("RGB")).numpy() for path in paths])
    torch.onnx.export(network, (torch.from_numpy(inputs[:1]),), model, input_names=["x"])
    expected = predictions(model, inputs)
    labels.write_text("".join(f"{x.name},{y}\n" for x, y in zip(paths, expected, strict=True)))

    rows = iter(np.random.default_rng(1).permutation(inputs)[:100, None])
    reader = SimpleNamespace(get_next=lambda: next(({"x": row} for row in rows), None))
    quantize_static(model, quantised, reader, per_channel=True)
    theirs = predictions(quantised, inputs) == expected

    # The same values for both, as timm's bicubic resize moves a few predictions by itself.
    np.save(folder / "inputs.npy", inputs)
    run = [dspbench, "run", "cnn", "--model", str(model), "--format", "json"]
    arrays = [
        "--mult",
        "exact",
        "--input",
        str(folder / "inputs.npy"),
        "--save-logits",
        str(logits),
    ]
    subprocess.check_output(run + arrays)
    ours = np.load(logits).argmax(axis=1) == expected
    print(f"Of {len(paths)}, dspbench agrees on {ours.sum()} and ONNX Runtime on {theirs.sum()}.")
    pictures = [*FLAGS.split(), "--input", str(photographs), "--labels", str(labels)]
    print("From the photographs:", json.loads(subprocess.check_output(run + pictures)))
    return int(theirs.sum() - ours.sum() > 2 * math.sqrt(np.sum(ours != theirs)))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])))
