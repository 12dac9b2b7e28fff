"""PyTorch's layers, with the forward pass of `run cnn` and the backward pass of floats."""

import functools
import math
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from .. import _native
from .._design import Design
from .._errors import InputError
from .._numbers import Array
from ._product import check_device
from ._redirection import Pair, Redirection, Window

Codes = tuple[float, int]
"""A scale and an int8 zero point."""

_LEAST_SCALE = float(np.finfo(np.float32).tiny)
# An end of a range moves by this many times the share of outputs that reach it, up to a limit.
_GROWTH, _MOST_GROWTH = 10.0, 0.1
# Ctrl-C is seen after about so many products on each thread.
_PRODUCTS_PER_CALL = 1 << 31
_LANES = 64

_CONVOLVERS: weakref.WeakKeyDictionary[Design, dict[str, _native.Convolver]]
_CONVOLVERS = weakref.WeakKeyDictionary()


@dataclass
class Convolution:
    """The library's type of this name."""

    input_shape: tuple[int, ...]
    kernel: tuple[int, ...]
    stride: Pair
    dilation: Pair
    padding: Pair
    groups: int
    weights: Array
    weight_zero: int
    weight_scales: Array
    biases: Array
    input_codes: Codes
    output_codes: Codes


def spanning(least: float, most: float, is_symmetric: bool = False) -> Codes:
    """The codes for a range that holds zero."""
    scale = float(np.float32(max(-least, most) / 127 if is_symmetric else (most - least) / 255))
    if not math.isfinite(scale):
        raise InputError(f"a layer's values run from {least} to {most}")
    scale = scale if scale >= _LEAST_SCALE else 1.0
    return scale, 0 if is_symmetric else round(-least / scale) - 128


class FoldedNorm(nn.Module):
    """The class of a batch norm that the layer before it applies. Its statistics are frozen."""

    own_class: type
    weight: Tensor | None
    bias: Tensor | None
    running_mean: Tensor
    running_var: Tensor
    eps: float

    def forward(self, x: Tensor) -> Tensor:
        for child in self.children():
            x = child(x)
        return x

    def fold(self, weight: Tensor, bias: Tensor | None) -> tuple[Tensor, Tensor]:
        factors = (self.running_var + self.eps).rsqrt()
        factors = factors if self.weight is None else factors * self.weight
        bias = (-self.running_mean if bias is None else bias - self.running_mean) * factors
        weight = weight * factors.reshape(-1, *[1] * (weight.dim() - 1))
        return weight, bias if self.bias is None else bias + self.bias


class Layer(nn.Module):
    """Goes before a layer's own class. A dense layer is a convolution of inputs that are 1x1."""

    own_class: type
    weight: Tensor
    bias: Tensor | None
    design: Design | None
    """None in floats. Its ranges then serve only `export`."""
    input_range: Tensor
    output_range: Tensor
    limits: tuple[float, float]
    """Those of a ReLU that follows, beyond which no output needs a code."""
    is_per_tensor = False
    operands = "auto"
    folded_norm: FoldedNorm | None = None
    stand_in: Callable[["Layer", Tensor, Tensor, Tensor | None, Window], Tensor] | None = None
    """Runs in place of the layer, while a model is traced or calibrated."""

    def assign(self, design: Design | None, weights: str, operands: str) -> None:
        self.design, self.limits = design, (-math.inf, math.inf)
        self.is_per_tensor, self.operands = weights == "per-tensor", operands
        self.register_buffer("input_range", torch.zeros(2, dtype=torch.float32))
        self.register_buffer("output_range", torch.zeros(2, dtype=torch.float32))

    def release(self) -> None:
        """Makes it a float layer again."""
        if self.folded_norm:
            self.folded_norm.__class__ = vars(self.folded_norm).pop("own_class")
        del self.input_range, self.output_range
        for name in ("design", "limits", "is_per_tensor", "operands", "folded_norm"):
            vars(self).pop(name, None)
        self.__class__ = self.own_class

    def forward(self, *arguments: object, **keywords: object) -> object:
        with Redirection(self.weight.shape, self._run):
            return super().forward(*arguments, **keywords)

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        # Pickle could not find the class by its name.
        return _empty_layer, (self.own_class,), vars(self)

    def extra_repr(self) -> str:
        return f"{super().extra_repr()}, design={self.design and self.design.name}"

    def quantised(
        self, x: Tensor, weight: Tensor, bias: Tensor | None, window: Window
    ) -> Convolution:
        input_codes, output_codes = self._codes(self.input_range), self._codes(self.output_range)
        weight = weight.detach().float()
        weight = weight[:, None, None] if weight.dim() == 2 else weight.permute(0, 2, 3, 1)
        biases = weight.new_zeros(len(weight)) if bias is None else bias.detach().float()
        # A batch norm that shuts a channel off leaves tiny weights, and the bias must still fit.
        for_bias = biases.abs() / (input_codes[0] * (1 << 30))
        scales = torch.maximum(weight.abs().amax((1, 2, 3)) / 127, for_bias)
        if not math.isfinite(scales.max()):
            raise InputError("a weight or a bias is not a finite number")
        scales.masked_fill_(scales < _LEAST_SCALE, 1.0)
        zero = 0
        if self.is_per_tensor:
            scales[:], zero = spanning_all(weight)
        codes = (weight / scales[:, None, None, None]).round_()
        codes = codes.add_(zero).clamp_(-128, 127) if self.is_per_tensor else codes
        return Convolution(
            (*x.shape[1:], 1, 1)[:3],
            weight.shape[1:3],
            *window,
            codes.to(torch.int8).contiguous().numpy(),
            zero,
            scales.numpy(),
            biases.contiguous().numpy(),
            input_codes,
            output_codes,
        )

    def integer_forward(
        self, x: Tensor, weight: Tensor, bias: Tensor | None, window: Window
    ) -> tuple[Tensor, Array]:
        """The outputs, and the shares of them that have the least and the greatest code."""
        if self.design is None:
            return float_forward(x, weight, bias, window), np.zeros(2)
        layer = self.quantised(x, weight, bias, window)
        axes = zip(x.shape[2:], layer.kernel, *window[:3], strict=False)
        sides = [(n + 2 * pad - gap * (k - 1) - 1) // step + 1 for n, k, step, gap, pad in axes]
        if x.shape[1] != weight.shape[1] * window.groups or min(sides, default=1) < 1:
            shapes = f"{tuple(x.shape)} does not suit weights of shape {tuple(weight.shape)}"
            raise InputError(f"an input of shape {shapes}")
        y = torch.empty(len(x), len(weight), *sides, dtype=torch.float32, device="cpu")
        inputs, outputs = x.detach().float().contiguous().numpy(), y.numpy()
        threads, ends = torch.get_num_threads(), np.zeros(2)
        products = weight.numel() * math.prod(sides)
        step = _LANES * threads * max(1, _PRODUCTS_PER_CALL // (_LANES * products))
        with self.design._lent() as native:
            known = _CONVOLVERS.setdefault(self.design, {})
            convolver = known.get(self.operands) or _native.Convolver(native, self.operands)
            for some in (slice(first, first + step) for first in range(0, len(x), step)):
                ends += convolver.run(layer, inputs[some], outputs[some], threads)
            known[self.operands] = convolver
        return y.to(x.dtype), ends / max(y.numel(), 1)

    def port_operands(self, rows: Tensor, columns: Tensor, weight: Tensor) -> list[Tensor]:
        """What the ports get for some rows of the input and of `weight`, to price them."""
        assert self.design
        design, peaks = self.design, columns.abs().amax(1, keepdim=True)
        of_weights = spanning_all(weight) if self.is_per_tensor else (peaks / 127, 0)
        is_forced = self.is_per_tensor and design.signed and design.bits_b == 8
        has_codes = self.operands == "codes" or self.operands == "auto" and is_forced

        def fed(values: Tensor, of_values: tuple[Tensor | float, int], bits: int) -> Tensor:
            scale, zero = of_values
            origin = (0 if design.signed else -128) if has_codes else zero
            codes = ((values / scale).nan_to_num().round() + zero).clamp(-128, 127) - origin
            most = (1 << bits - design.signed) - 1
            largest = 127 if values is columns and origin == 0 else max(128 + origin, 127 - origin)
            shift = math.floor(math.log2((most + design.signed) / largest))
            return (codes * 2.0**shift).round().clamp(-most - design.signed, most)

        inputs = fed(rows, self._codes(self.input_range), design.bits)
        return [inputs, fed(columns, of_weights, design.bits_b)]

    def widen(self, x: Tensor, shares_at_ends: Array) -> None:
        """Lets the ranges follow values that outgrow them in training."""
        if x.numel():
            cover(self.input_range, x)
        least, most = self.output_range.tolist()
        span = 255 * self._codes(self.output_range)[0]
        below, above = span * np.minimum(_GROWTH * shares_at_ends, _MOST_GROWTH)
        self.output_range[0] = max(least - below, self.limits[0])
        self.output_range[1] = min(most + above, self.limits[1])

    def _codes(self, ends: Tensor) -> Codes:
        # A signed 8-bit port cannot take a code less any other zero point. It would get the stored
        # codes, which magnifies the design's errors.
        least, most = ends.tolist()
        is_narrow = self.design is not None and self.design.signed and self.design.bits <= 8
        return spanning(least, most, is_narrow and self.operands != "codes")

    def _run(self, x: Tensor, weight: Tensor, bias: Tensor | None, window: Window) -> Tensor:
        check_device(x, "the input")
        check_device(weight, "the model")
        if not x.is_floating_point():
            raise InputError(f"a layer takes floats, not {x.dtype}")
        if self.folded_norm:
            weight, bias = self.folded_norm.fold(weight, bias)
        if self.stand_in:
            return self.stand_in(self, x, weight, bias, window)
        y: Tensor = _StraightThrough.apply(x, weight, bias, self, window)  # type: ignore[no-untyped-call]
        if self.design is None and self.training and y.requires_grad and y.numel():
            cover(self.output_range, y.clamp(*self.limits))
        return y


def spanning_all(values: Tensor) -> Codes:
    return spanning(min(float(values.min()), 0), max(float(values.max()), 0))


def as_layer(module: Any) -> Layer:  # noqa: ANN401
    """Changes the class alone, so that hooks, shared weights and a subclass's own code all stay."""
    if not isinstance(module, Layer):
        module.__class__ = _layer_class(module.__class__)
    layer: Layer = module
    return layer


@functools.cache
def _layer_class(own: type) -> type:
    return type(own.__name__, (Layer, own), {"own_class": own})


def _empty_layer(own: type) -> object:
    return object.__new__(_layer_class(own))


def cover(ends: Tensor, values: Tensor) -> None:
    """Widens a range to hold `values`."""
    least, most = torch.aminmax(values.detach())
    ends.copy_(torch.stack([torch.minimum(ends[0], least), torch.maximum(ends[1], most)]))


def float_forward(x: Tensor, weight: Tensor, bias: Tensor | None, window: Window) -> Tensor:
    """By operators that the `Redirection` of an outer layer leaves alone."""
    stride, dilation, padding, groups = window
    y: Tensor = (
        torch.ops.aten.linear(x, weight, bias)
        if x.dim() == 2
        else torch.ops.aten.conv2d(x, weight, bias, stride, padding, dilation, groups)
    )
    return y


class _StraightThrough(torch.autograd.Function):
    @staticmethod
    def forward(
        ctx: Any,  # noqa: ANN401
        x: Tensor,
        weight: Tensor,
        bias: Tensor | None,
        layer: Layer,
        window: Window,
    ) -> Tensor:
        y, ctx.shares_at_ends = layer.integer_forward(x, weight, bias, window)
        ctx.layer, ctx.window = layer, window
        ctx.save_for_backward(x, weight)
        return y

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor | None, ...]:  # noqa: ANN401
        (x, weight), (gradient,), wanted = ctx.saved_tensors, gradients, ctx.needs_input_grad[:3]
        # Here and not in the forward pass, which therefore changes nothing.
        if ctx.layer.training:
            ctx.layer.widen(x, ctx.shares_at_ends)
        x, gradient = x.to(weight.dtype), gradient.to(weight.dtype)
        if x.dim() == 2:
            of_x = gradient @ weight if wanted[0] else None
            of_weight = gradient.T @ x if wanted[1] else None
            return of_x, of_weight, gradient.sum(0) if wanted[2] else None, None, None
        stride, dilation, padding, groups = ctx.window
        each = torch.ops.aten.convolution_backward(
            gradient,
            x,
            weight,
            [len(weight)],
            stride,
            padding,
            dilation,
            False,
            [0, 0],
            groups,
            wanted,
        )
        return (
            *(own if is_wanted else None for own, is_wanted in zip(each, wanted, strict=True)),
            None,
            None,
        )
