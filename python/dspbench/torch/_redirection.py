"""Catches the product in a layer's own `forward`, which a subclass may have written in any way."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.nn import functional
from torch.overrides import TorchFunctionMode

from .._errors import InputError

Pair = tuple[int, int]
Sizes = int | Sequence[int]


class Window(NamedTuple):
    """How a convolution moves, by rows and then columns."""

    stride: Pair = (1, 1)
    dilation: Pair = (1, 1)
    padding: Pair = (0, 0)
    groups: int = 1


Product = Callable[[Tensor, Tensor, Tensor | None, Window], Tensor]
"""Takes a batch of rows or of pictures, the weights and the biases."""


class Redirection(TorchFunctionMode):
    """Gives `product` each dense layer or convolution whose weights have this shape."""

    def __init__(self, shape: torch.Size, product: Product) -> None:
        super().__init__()
        self._shape, self._product = shape, product

    def __torch_function__(
        self,
        func: Callable[..., object],
        types: object,
        args: tuple[Any, ...] = (),
        kwargs: dict[str, Any] | None = None,
    ) -> object:
        kwargs = kwargs or {}
        if func is functional.pad and kwargs.get("mode") == "circular":
            return _wrapped(args[0], args[1] if args[1:] else kwargs["pad"])
        if func in (functional.linear, functional.conv1d, functional.conv2d):
            weight = args[1] if args[1:] else kwargs["weight"]
            if weight.shape == self._shape:
                func = self._linear if func is functional.linear else self._convolution
        return func(*args, **kwargs)

    def _linear(self, input: Tensor, weight: Tensor, bias: Tensor | None = None) -> Tensor:
        if input.dim() == 2:
            return self._product(input, weight, bias, Window())
        y = self._product(input.reshape(-1, input.shape[-1]), weight, bias, Window())
        return y.reshape(*input.shape[:-1], y.shape[1])

    def _convolution(
        self,
        input: Tensor,
        weight: Tensor,
        bias: Tensor | None = None,
        stride: Sizes = 1,
        padding: Sizes | str = 0,
        dilation: Sizes = 1,
        groups: int = 1,
    ) -> Tensor:
        if input.dim() == weight.dim() - 1:
            return self._convolution(input[None], weight, bias, stride, padding, dilation, groups)[
                0
            ]
        if input.dim() != weight.dim():
            shapes = f"{tuple(input.shape)} does not suit weights of shape {tuple(weight.shape)}"
            raise InputError(f"an input of shape {shapes}")
        is_row = weight.dim() == 3
        if is_row:
            input, weight = input.unsqueeze(2), weight.unsqueeze(2)
        steps, gaps = pair(stride), pair(dilation)
        if padding == "same":
            rows, columns = (gap * (k - 1) for gap, k in zip(gaps, weight.shape[2:], strict=True))
            if rows % 2 or columns % 2:
                input = functional.pad(input, (0, columns % 2, 0, rows % 2))
            padding = rows // 2, columns // 2
        pads = (0, 0) if isinstance(padding, str) else pair(padding)
        if not is_row:
            return self._product(input, weight, bias, Window(steps, gaps, pads, groups))
        window = Window((1, steps[1]), (1, gaps[1]), (0, pads[1]), groups)
        return self._product(input, weight, bias, window).squeeze(2)


def pair(sizes: Sizes) -> Pair:
    return (sizes, sizes) if isinstance(sizes, int) else (int(sizes[0]), int(sizes[-1]))


def _wrapped(x: Tensor, pads: Sequence[int]) -> Tensor:
    """Circular padding. PyTorch's own writes into views, which cannot be exported."""
    for axis, before, after in zip((-1, -2), pads[::2], pads[1::2], strict=False):
        parts = (x.narrow(axis, x.shape[axis] - before, before), x, x.narrow(axis, 0, after))
        x = torch.cat([part for part in parts if part.shape[axis]], axis)
    return x
