"""Where a model's products are, what makes them, and what they cost."""

import dataclasses
import math
from collections import defaultdict
from typing import Any

import torch
from torch import Tensor, nn

from .._design import Design
from .._errors import UsageError
from ._interception import STATE, intercept, scopes
from ._layers import Layer, float_forward
from ._product import operands, sample
from ._redirection import Window
from ._trace import evaluating

_PAIRS = 1 << 12

Sample = tuple[int, list[Tensor]]
"""The MACs of one matrix product, and some of its operands at each port."""


@dataclasses.dataclass
class Summary:
    """It prints as a table."""

    layers: list[dict[str, Any]]
    """The `layer`, `macs`, `design` and `energy_pj` of each module that multiplies. The design is
    `None` in floats. The energy is `None` then, and for a design without gates."""
    approximate_percent: float
    """The share of all MACs that a design makes, unless it is exact."""
    float_percent: float
    """The share that stays in floats."""
    uncounted: list[str]
    """Operators that stay in floats, and whose products no figure includes."""

    @property
    def macs(self) -> int:
        return sum(row["macs"] for row in self.layers)

    @property
    def energy_pj(self) -> float | None:
        """Of all layers that are not in floats, if each has a figure."""
        energies = [row["energy_pj"] for row in self.layers if row["design"]]
        return sum(energies) if energies and None not in energies else None

    def __repr__(self) -> str:
        def cells(layer: str, macs: int, design: str | None, energy_pj: float | None) -> list[str]:
            energy = "-" if energy_pj is None else f"{energy_pj / 1e6:.4g}"
            return [layer or "(model)", f"{macs:,}", "floats" if design is None else design, energy]

        rows = [["Layer", "MACs", "Design", "Energy (µJ)"], *(cells(**x) for x in self.layers)]
        rows.append(cells("Total", self.macs, "", self.energy_pj))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        line = "  ".join(f"{{:{side}{width}}}" for side, width in zip("<><>", widths, strict=True))
        exact = abs(100 - self.approximate_percent - self.float_percent)
        shares = (
            f"{self.approximate_percent:.1f} % of all products are approximate, {exact:.1f} % are "
            f"exact and {self.float_percent:.1f} % stay in PyTorch's floats."
        )
        notes = [
            shares,
            "Energy is that of the multiply-accumulate units, without floats, scales and memory.",
            *(f"The products of {x} are in floats, and are not counted." for x in self.uncounted),
        ]
        return "\n".join([*(line.format(*row) for row in rows), *notes])


def summary(model: nn.Module, /, *inputs: object, **keywords: object) -> Summary:
    """Runs a model from `approximate` on the inputs, and counts and prices its products.

    Each layer is priced as by `dspbench cost`, on a sample of its own operands.
    """
    if not isinstance(model, nn.Module) or not inputs and not keywords:
        raise UsageError("summary takes a model and then its inputs, as in summary(model, x)")
    found, uncounted = _products(model, inputs, keywords)
    names, rows = {module: name for name, module in model.named_modules()}, []
    total = approximate = in_floats = 0
    for (module, design), samples in found.items():
        macs = sum(own for own, _ in samples)
        energy = None if design is None else _unit_energy(design, samples)
        rows.append({"layer": names.get(module, type(module).__name__), "macs": macs})
        rows[-1] |= {"design": design and design.name, "energy_pj": energy and energy * macs}
        total, in_floats = total + macs, in_floats + (0 if design else macs)
        approximate += macs if design and not _is_exact(design) else 0
    return Summary(
        rows, 100 * approximate / (total or 1), 100 * in_floats / (total or 1), uncounted
    )


def _products(
    model: nn.Module, inputs: tuple[object, ...], keywords: dict[str, object]
) -> tuple[dict[tuple[nn.Module, Design | None], list[Sample]], list[str]]:
    found: dict[tuple[nn.Module, Design | None], list[Sample]] = defaultdict(list)
    uncounted: list[str] = []
    running: list[Layer] = []

    def in_floats(
        layer: Layer, x: Tensor, weight: Tensor, bias: Tensor | None, window: Window
    ) -> Tensor:
        running.append(layer)
        y = float_forward(x, weight, bias, window)
        running.pop()
        return y

    def witness(module: nn.Module, design: Design | None, macs: int, what: Any) -> None:  # noqa: ANN401
        if not macs:
            uncounted.extend([what] if isinstance(what, str) and what not in uncounted else [])
        elif running and (design := running[0].design):
            lines = running[0].port_operands(*sample(what[0], what[1], _PAIRS), weight=what[1])
            found[running[0], design].append((macs, lines))
        else:
            lines = operands(design, what[0], what[1], what[2], _PAIRS) if design else []
            found[module, design].append((macs, lines))

    lasting = scopes(model)
    try:
        intercept(dict.fromkeys({*model.modules()} - {scope.module for scope in lasting}))
        STATE.witness = witness
        with evaluating(model, in_floats):
            model(*inputs, **keywords)
    finally:
        STATE.witness = None
        for scope in {*scopes(model)} - {*lasting}:
            scope.remove()
    return found, uncounted


def _unit_energy(design: Design, samples: list[Sample]) -> float | None:
    total = sum(macs for macs, _ in samples)
    a, b = (
        torch.cat([x[port].flatten()[: math.ceil(_PAIRS * n / total)] for n, x in samples])
        for port in (0, 1)
    )
    energy: float | None = design.cost(a.numpy(), b.numpy()).get("unit_energy_pj")
    return energy


def _is_exact(design: Design) -> bool:
    if design.format:
        return design.fingerprint == Design("exact", format=design.format).fingerprint
    exact = Design("exact" if design.signed else "exact-u", design.bits, bits_b=design.bits_b)
    return design.fingerprint == exact.fingerprint
