"""Retrains the shipped Fashion-MNIST network for a design, and compares that with `--recover`.

It trains on half of the 2,000 shipped test images and measures on the other half. With `--data`
it trains on Fashion-MNIST's 60,000 training images and measures on all its test images.
"""

import argparse
import gzip
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

import dspbench
import dspbench.torch

Images = tuple[NDArray[np.uint8], NDArray[np.uint8]]
"""Pixels and labels."""

SHIPPED = Path(__file__).resolve().parent.parent / "datasets" / "fashion-mnist"
BATCH = 64
TEMPERATURE = 2


class Network(nn.Module):
    """The shipped network in floats. It takes pixels of 0 to 255."""

    def __init__(self) -> None:
        super().__init__()
        self.conv1 = nn.Conv2d(1, 16, 3, padding=1)
        self.conv2 = nn.Conv2d(16, 32, 3, padding=1)
        self.conv3 = nn.Conv2d(32, 32, 3)
        self.dense = nn.Linear(32 * 5 * 5, 10, bias=False)

        stored = onnx_constants(SHIPPED / "fashion-cnn.onnx")
        input_scale = stored["input.scale"]
        for name, layer in self.named_children():
            scales, codes = stored[f"{name}.weight_scale"], stored[f"{name}.weights"]
            weight = (codes * scales).T if name == "dense" else (codes.T * scales).T
            state = {"weight": weight * (255 if name == "conv1" else 1)}
            if name != "dense":
                state["bias"] = stored[f"{name}.bias"] * scales * input_scale
            layer.load_state_dict({key: torch.tensor(own) for key, own in state.items()})
            input_scale = stored[f"{name}.scale"]

    def forward(self, pixels: torch.Tensor) -> torch.Tensor:
        x = nn.functional.max_pool2d(self.conv1(pixels / 255).relu(), 2)
        x = nn.functional.max_pool2d(self.conv2(x).relu(), 2)
        logits: torch.Tensor = self.dense(self.conv3(x).relu().flatten(1))
        return logits


def retrain(design: dspbench.Design, pixels: torch.Tensor, steps: int) -> nn.Module:
    """It learns the float network's outputs, which teach more than labels do on few images."""
    teacher = Network().requires_grad_(False)
    model = dspbench.torch.approximate(Network(), design, calibration=pixels[:1000])
    optimiser = torch.optim.Adam(model.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 3e-3, total_steps=steps)
    for _ in range(steps):
        # Each batch is moved by up to a pixel.
        top, left = torch.randint(3, (2,)).tolist()
        batch = nn.functional.pad(pixels[torch.randint(len(pixels), (BATCH,))], [1] * 4)
        batch = batch[..., top : top + 28, left : left + 28]
        targets = (teacher(batch) / TEMPERATURE).softmax(1)
        optimiser.zero_grad()
        nn.functional.cross_entropy(model(batch) / TEMPERATURE, targets).backward()  # type: ignore[no-untyped-call]
        optimiser.step()
        schedule.step()
    return model.eval()


def accuracy(design: dspbench.Design | str, images: Images, **options: object) -> float:
    """By `run cnn`. Every run sets aside the same 100 images, which bias recovery needs."""
    keywords: dict[str, Any] = {"calibration": 100, **options}
    run = dspbench.run("cnn", design, input=images[0], labels=images[1], **keywords)
    return float(run.records[0]["accuracy_percent"])


@torch.no_grad()
def accuracy_in_torch(model: nn.Module, images: Images) -> float:
    logits = torch.cat([model(torch.tensor(x).float()) for x in np.array_split(images[0], 20)])
    return 100 * float(np.mean(logits.argmax(1).numpy() == images[1]))


def load(folder: Path | None) -> tuple[Images, Images]:
    """The images to train on, and those to measure on."""
    if folder is None:
        pixels, labels = (idx(SHIPPED / f"test-{kind}.idx.gz") for kind in ("images", "labels"))
        return (pixels[:1000], labels[:1000]), (pixels[1000:], labels[1000:])
    train, test = (
        (idx(folder / f"{part}-images-idx3-ubyte.gz"), idx(folder / f"{part}-labels-idx1-ubyte.gz"))
        for part in ("train", "t10k")
    )
    return train, test


def idx(path: Path) -> NDArray[np.uint8]:
    data = gzip.decompress(path.read_bytes())
    values = np.frombuffer(data, np.uint8, offset=4 + 4 * data[3])
    return values.reshape(-1, 1, 28, 28) if data[3] == 3 else values


def onnx_constants(path: Path) -> dict[str, NDArray[Any]]:
    """The initializers of the shipped file, by the numbers of the fields in `onnx.proto`."""

    def fields(data: bytes) -> dict[int, list[Any]]:
        found: dict[int, list[Any]] = {}
        rest = iter(data)

        def varint(byte: int) -> int:
            return byte if byte < 128 else byte & 127 | varint(next(rest)) << 7

        for key in map(varint, rest):
            value = varint(next(rest))
            content = bytes(next(rest) for _ in range(value)) if key & 7 == 2 else value
            found.setdefault(key >> 3, []).append(content)
        return found

    types = {1: "<f4", 3: "i1", 6: "<i4"}
    return {
        x[8][0].decode(): np.frombuffer(x[9][0], types[x[2][0]]).reshape(x.get(1, ()))
        for x in map(fields, fields(fields(path.read_bytes())[7][0])[5])
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("design", nargs="?", default="gpeb", help="a spec or a file, of 8 bits")
    parser.add_argument("--data", type=Path, help="the folder of Fashion-MNIST's four IDX files")
    parser.add_argument("--steps", type=int, default=3000, help=f"batches of {BATCH} images")
    parser.add_argument("--out", type=Path, help="keep the retrained network in this ONNX file")
    arguments = parser.parse_args()

    started = time.monotonic()
    torch.manual_seed(1)
    design = dspbench.Design(arguments.design, bits=8)
    train, test = load(arguments.data)
    print(f"{design.name}: {arguments.steps} steps on {len(train[0])} images")
    print(f"accuracy on {len(test[0]) - 100} others:")
    print(f"  {accuracy('exact', test):5.2f} %  exact products")
    print(f"  {accuracy(design, test):5.2f} %  the design")
    for methods in ("weights", "bias", "weights,bias"):
        print(
            f"  {accuracy(design, test, recover=methods):5.2f} %  --recover {methods}", flush=True
        )
    model = retrain(design, torch.tensor(train[0]).float(), arguments.steps)
    with tempfile.TemporaryDirectory() as folder:
        path = arguments.out or Path(folder, "retrained.onnx")
        dspbench.torch.export(model, path)
        print(f"  {accuracy(design, test, model=path):5.2f} %  retrained")
        print("with the 100 that were set aside:")
        print(f"  {accuracy(design, test, model=path, calibration=None):5.2f} %  in run cnn")
    print(f"  {accuracy_in_torch(model, test):5.2f} %  in PyTorch")
    print(f"{time.monotonic() - started:.0f} s in all, and {time.process_time():.0f} s of CPU time")


if __name__ == "__main__":
    main()
