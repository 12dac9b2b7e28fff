"""Times `dspbench.torch` against floats, and against a table look-up by PyTorch's indexing.

Usage: python python/benches/training.py [SPEC]

The two sides of a ratio run in turn, and the median of their ratios is printed. On one thread
(OMP_NUM_THREADS=1) they are timed by CPU time, which other programs hardly disturb.
"""

import copy
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

import dspbench
import dspbench.torch

BATCH = 128
ROUNDS = 9


class Block(nn.Module):
    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        stride = outputs // inputs
        first, second = (
            nn.Conv2d(inputs, outputs, 3, stride, 1),
            nn.Conv2d(outputs, outputs, 3, 1, 1),
        )
        self.main = nn.Sequential(first, nn.ReLU(), second)
        self.skip = nn.Conv2d(inputs, outputs, 1, stride) if stride > 1 else nn.Identity()

    def forward(self, x: Tensor) -> Tensor:
        return torch.relu(self.main(x) + self.skip(x))


def networks() -> dict[str, tuple[nn.Module, Tensor]]:
    """They have no batch norms, so that the float model does no more than the folded one."""
    shipped = nn.Sequential(
        *(nn.Conv2d(1, 16, 3, padding=1), nn.ReLU(), nn.MaxPool2d(2)),
        *(nn.Conv2d(16, 32, 3, padding=1), nn.ReLU(), nn.MaxPool2d(2)),
        *(nn.Conv2d(32, 32, 3), nn.ReLU(), nn.Flatten(), nn.Linear(800, 10)),
    )
    resnet = nn.Sequential(
        *(nn.Conv2d(3, 16, 3, padding=1), nn.ReLU(), Block(16, 16), Block(16, 32), Block(32, 64)),
        *(nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(64, 10)),
    )
    return {
        "the shipped network": (shipped, torch.rand(BATCH, 1, 28, 28)),
        "ResNet-8": (resnet, torch.rand(BATCH, 3, 32, 32)),
    }


class LookUp(nn.Module):
    """The same layer with `table[a, b]` for each product, a tap at a time to stay in the cache."""

    def __init__(self, layer: Any, design: dspbench.Design) -> None:  # noqa: ANN401
        super().__init__()
        self.layer = layer
        values = torch.arange(-256, 256).roll(256)
        if design.signed:
            table = torch.tensor(design(values.clamp(-128, 127)[:, None], values.clamp(-128, 127)))
        else:
            sizes = values.abs().clamp(max=255)
            table = torch.tensor(design(sizes[:, None], sizes)) * values.sign().outer(values.sign())
        self.table = table.int()

    def forward(self, x: Tensor) -> Tensor:
        layer, weight = self.layer, self.layer.weight
        own = layer.quantised(x, weight, layer.bias, (None,) * 4)
        (scale, zero), (out_scale, out_zero) = own.input_codes, own.output_codes
        a = (x / scale).round().clamp(-128 - zero, 127 - zero)
        if x.dim() == 4:
            a = functional.unfold(a, layer.kernel_size, 1, layer.padding, layer.stride)
        b = torch.tensor(own.weights).permute(3, 1, 2, 0).flatten(0, 2).long()
        a = a.long().reshape(len(x), len(b), -1).transpose(0, 1)
        sums = torch.zeros(*a.shape[1:], len(weight), dtype=torch.int32)
        for data, weights in zip(a, b, strict=True):
            sums += self.table[data[..., None], weights]
        units = scale * torch.tensor(own.weight_scales)
        steps = ((sums + (layer.bias / units).round()) * (units / out_scale)).round()
        y = (steps.clamp(-128 - out_zero, 127 - out_zero) * out_scale).transpose(1, 2)
        side = [round(y.shape[2] ** 0.5)] * (x.dim() - 2)
        result: Tensor = y.reshape(*y.shape[:2], *side)
        return result


def with_look_ups(model: nn.Module, design: dspbench.Design) -> nn.Module:
    model = copy.deepcopy(model)
    for parent in list(model.modules()):
        for name, child in parent.named_children():
            if isinstance(child, nn.Conv2d | nn.Linear):
                setattr(parent, name, LookUp(child, design))
    return model


def step(model: nn.Module, x: Tensor) -> Callable[[], None]:
    optimiser, labels = torch.optim.SGD(model.parameters(), 1e-3, 0.9), torch.arange(len(x)) % 10

    def run() -> None:
        optimiser.zero_grad()
        functional.cross_entropy(model(x), labels).backward()  # type: ignore[no-untyped-call]
        optimiser.step()

    return run


def compare(
    what: str, first: Callable[[], object], second: Callable[[], object], rounds: int
) -> None:
    def seconds(run: Callable[[], object]) -> float:
        clock = time.process_time if torch.get_num_threads() == 1 else time.perf_counter
        started = clock()
        run()
        return clock() - started

    pairs = [(seconds(first), seconds(second)) for _ in range(rounds + 1)][1:]
    times = " / ".join(f"{1000 * statistics.median(x):.1f} ms" for x in zip(*pairs, strict=True))
    print(f"  {what}: {statistics.median(x / y for x, y in pairs):.2f} ({times})", flush=True)


def measure(floats: nn.Module, x: Tensor, design: dspbench.Design) -> None:
    ours = dspbench.torch.approximate(floats, design, x)
    indexed = with_look_ups(ours, design)
    with torch.no_grad():
        if not torch.equal(indexed(x[:8]), ours(x[:8])):
            sys.exit("the look-up gives other logits, so the two do not do the same work")
        compare("forward pass, look-up / ours", lambda: indexed(x), lambda: ours(x), ROUNDS // 3)
    compare("training step, ours / float", step(ours, x), step(floats, x), ROUNDS)


def main() -> None:
    torch.manual_seed(1)
    design = dspbench.Design(sys.argv[1] if sys.argv[1:] else "mitchell", bits=8)
    for name, (floats, x) in networks().items():
        print(f"{name}, {design.name}, batches of {BATCH}, {torch.get_num_threads()} threads")
        measure(floats, x, design)


if __name__ == "__main__":
    main()
