"""Catches every matrix product of a model, however its code is written.

It works among PyTorch's own operators, where `linear`, `einsum` and attention have become a few
kinds of product. Autograd has seen them by then, so the gradients are those of floats.
"""

import contextlib
import functools
import itertools
import math
import re
import threading
from collections.abc import Callable, Mapping
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.attention import SDPBackend, sdpa_kernel
from torch.utils._python_dispatch import TorchDispatchMode

from .._design import Design
from .._errors import InputError, warn
from ._product import multiply

PRODUCTS = re.compile(
    r".*(convolution|conv_tbc|rnn|attention|encoder_layer|cdist|euclidean_dist).*"
    r"|(.*_|add|badd)?b?mm_?|(add)?mv_?|v?dot|_trilinear|mkldnn_linear"
)
"""The names of all operators that sum products."""

Handler = Callable[..., Tensor | None]


class Scope:
    """Stands in for a module's `forward`. Unlike a pair of hooks, it ends even on Ctrl-C."""

    def __init__(self, module: nn.Module, design: Design | None) -> None:
        self.module, self.design, self._own = module, design, vars(module).get("forward")

    @property
    def __wrapped__(self) -> Callable[..., object]:
        """By this name, `inspect.signature` finds the model's keywords."""
        return self._own or type(self.module).forward.__get__(self.module)  # type: ignore[no-any-return]

    def __call__(self, *arguments: object, **keywords: object) -> object:
        with contextlib.ExitStack() as stack:
            if STATE.scope is None:
                _begin(stack)
            stack.callback(setattr, STATE, "scope", STATE.scope)
            STATE.scope, mkldnn = self, torch.backends.mkldnn
            if isinstance(self.module, nn.LSTM):
                # Its kernel is fused too.
                stack.callback(setattr, mkldnn, "enabled", mkldnn.enabled)
                mkldnn.enabled = False  # type: ignore[assignment]
            return self.__wrapped__(*arguments, **keywords)

    def remove(self) -> None:
        del self.module.forward
        if self._own:
            self.module.forward = self._own


class _State(threading.local):
    scope: Scope | None = None
    witness: Callable[[nn.Module, Design | None, int, Any], None] | None = None
    """Is told each product's module, design and MACs, and its operands or its operator."""


STATE = _State()


def intercept(designs: Mapping[nn.Module, Design | None]) -> None:
    for module, design in designs.items():
        module.forward = Scope(module, design)


def scopes(model: nn.Module) -> list[Scope]:
    return [x.forward for x in model.modules() if isinstance(x.forward, Scope)]


def _begin(stack: contextlib.ExitStack) -> None:
    """Without the fused kernels of attention, which hide its products."""
    mha = torch.backends.mha
    stack.callback(mha.set_fastpath_enabled, mha.get_fastpath_enabled())
    mha.set_fastpath_enabled(False)
    stack.enter_context(sdpa_kernel(SDPBackend.MATH))
    stack.enter_context(_Interception())  # type: ignore[no-untyped-call]


class _Interception(TorchDispatchMode):  # type: ignore[no-untyped-call]
    @classmethod
    def _should_skip_dynamo(cls) -> bool:
        # Else PyTorch loads its compiler, which takes seconds.
        return False

    def __torch_dispatch__(
        self,
        func: Any,  # noqa: ANN401
        types: object,
        args: tuple[Any, ...] = (),
        kwargs: dict[str, Any] | None = None,
    ) -> object:
        kwargs, (name, is_composite, is_product) = kwargs or {}, _kind(func)
        if is_composite:
            # In inference mode, operators come as the model called them.
            with self:
                return func.decompose(*args, **kwargs)
        if not is_product or (scope := STATE.scope) is None:
            return func(*args, **kwargs)
        handler = _HANDLERS.get(name.removesuffix("_"))
        is_dense = all(x.layout == torch.strided for x in args if isinstance(x, Tensor))
        if not handler or not is_dense or not args[1].is_floating_point():
            _escapes(scope, name, 0)
            return func(*args, **kwargs)
        y = handler(scope, *args, **{key: x for key, x in kwargs.items() if key != "out"})
        if y is None:
            return func(*args, **kwargs)
        if "out" in kwargs:
            return kwargs["out"].resize_(y.shape).copy_(y)
        return args[0].copy_(y) if name.endswith("_") else y.contiguous()


@functools.cache
def _kind(func: Any) -> tuple[str, bool, bool]:  # noqa: ANN401
    name, has = func.overloadpacket.__name__, torch._C._dispatch_has_kernel_for_dispatch_key
    is_composite = func.namespace == "aten" and has(func.name(), "CompositeImplicitAutograd")
    return name, is_composite and not has(func.name(), "CPU"), bool(PRODUCTS.fullmatch(name))


def _escapes(scope: Scope, operator: str, macs: int) -> None:
    if STATE.witness:
        STATE.witness(scope.module, None, macs, operator)
    elif scope.design:
        warn(f"the products of {operator} in {type(scope.module).__name__} stay in floats")


def _owner(scope: Scope, x: Tensor) -> Scope | None:
    """The module or its child, if `x` is a view of its weights. PyTorch's own attention uses the
    weights of `out_proj`, and never calls it."""
    memory = x.untyped_storage().data_ptr()
    for module in (scope.module, *scope.module.children()):
        if any(memory == y.untyped_storage().data_ptr() for y in module.parameters(False)):
            return module.forward if isinstance(module.forward, Scope) else scope
    return scope if isinstance(x, nn.Parameter) else None


def _product(scope: Scope, a: Tensor, b: Tensor, is_layer: bool = False) -> Tensor | None:
    """Of two matrices, or of two stacks of them. None leaves it to PyTorch, and so do errors."""
    if not (a.dim() == b.dim() >= 2 and a.shape[:-2] + a.shape[-1:] == b.shape[:-1]):
        return None
    if not (owner := _owner(scope, b)) and _owner(scope, a):
        # Weights go to port `b`.
        return None if (y := _product(scope, b.mT, a.mT)) is None else y.mT
    scope, macs = owner or scope, a.numel() * b.shape[-1]
    # With one term there is no sum. Models make their tables of rotary angles so.
    design = scope.design if macs and a.shape[-1] > 1 else None
    is_layer = is_layer or bool(owner) or isinstance(scope.module, nn.Linear)
    mixes_tokens = bool(design and not is_layer and a.min() >= 0)
    if STATE.witness:
        STATE.witness(scope.module, design, macs, (a, b, mixes_tokens))
    return None if design is None else multiply(design, a, b, mixes_tokens)


def _of_vector(scope: Scope, a: Tensor, vector: Tensor) -> Tensor | None:
    y = _product(scope, a if a.dim() > 1 else a[None], vector[:, None])
    return None if y is None else y.reshape(a.shape[:-1])


def _of_stacks_summed(scope: Scope, a: Tensor, b: Tensor) -> Tensor | None:
    return None if (y := _product(scope, a, b)) is None else y.sum(0)


def _of_experts(scope: Scope, a: Tensor, b: Tensor, ends: Tensor | None = None) -> Tensor | None:
    """Each run of rows meets a matrix of its own, as in a mixture of experts."""
    if ends is None or (a.dim(), b.dim()) != (2, 3):
        _escapes(scope, "_grouped_mm", 0)
        return None
    y = a.new_zeros(len(a), b.shape[2])
    for weights, rows in zip(
        b, itertools.starmap(slice, itertools.pairwise([0, *ends.tolist()])), strict=True
    ):
        part = _product(scope, a[rows], weights)
        y[rows] = a[rows] @ weights if part is None else part
    return y


def _with_addend(product: Handler) -> Handler:
    def add(
        scope: Scope, addend: Tensor, a: Tensor, b: Tensor, beta: float = 1, alpha: float = 1
    ) -> Tensor | None:
        if (y := product(scope, a, b)) is None:
            return None
        y = y if alpha == 1 else y.mul_(alpha)
        return y.add_(addend, alpha=beta) if beta else y

    return add


def _convolution(
    scope: Scope,
    x: Tensor,
    weight: Tensor,
    bias: Tensor | None,
    *window: Any,  # noqa: ANN401
) -> Tensor | None:
    """A row for each position, in any number of dimensions."""
    *slides, is_transposed, _, groups = window
    if is_transposed:
        _escapes(scope, "a transposed convolution", x.numel() * weight[0].numel())
        return None
    if x.dim() != weight.dim() or x.shape[1] != groups * weight.shape[1]:
        shapes = f"{tuple(x.shape)} does not suit weights of shape {tuple(weight.shape)}"
        raise InputError(f"an input of shape {shapes}")
    rank = x.dim() - 2
    stride, padding, dilation = (list(own) * (rank // len(own)) for own in slides)
    x = nn.functional.pad(x, [pad for pad in reversed(padding) for _ in range(2)])
    for axis, (size, step, gap) in enumerate(zip(weight.shape[2:], stride, dilation, strict=True)):
        x = x.unfold(2 + axis, gap * (size - 1) + 1, step)[..., ::gap]
    positions, weights = (len(x), *x.shape[2 : 2 + rank]), torch.unflatten(weight, 0, (groups, -1))
    rows = torch.unflatten(x, 1, (groups, -1)).movedim((1, 2), (0, 2 + rank))
    rows = rows.reshape(groups, math.prod(positions), weight[0].numel())
    if (y := _product(scope, rows, weights.flatten(2).mT, is_layer=True)) is None:
        return None
    y = y.transpose(0, 1).reshape(*positions, len(weight))
    return (y if bias is None else y.add_(bias)).movedim(-1, 1)


_HANDLERS: dict[str, Handler] = {
    "mm": _product,
    "bmm": _product,
    "mv": _of_vector,
    "dot": _of_vector,
    "addmm": _with_addend(_product),
    "baddbmm": _with_addend(_product),
    "addbmm": _with_addend(_of_stacks_summed),
    "addmv": _with_addend(_of_vector),
    "_grouped_mm": _of_experts,
    "convolution": _convolution,
    "_convolution": lambda scope, *arguments: _convolution(scope, *arguments[:9]),
}
