"""From two tensors in floats to their product with a design."""

import weakref

import torch
from torch import Tensor

from .. import _native
from .._design import Design
from .._errors import UnsupportedError
from .._numbers import Array

_BLOCK = 64
_MATMULS: weakref.WeakKeyDictionary[Design, _native.Matmul] = weakref.WeakKeyDictionary()


def check_device(tensor: Tensor, what: str) -> None:
    if tensor.device.type != "cpu":
        raise UnsupportedError(
            f"dspbench.torch runs only on the CPU, but {what} is on {tensor.device}; "
            "move it with .cpu()"
        )


def multiply(design: Design, a: Tensor, b: Tensor, mixes_tokens: bool) -> Tensor:
    """`a @ b` for two matrices or two stacks of them, none empty, with `a` at port `a`.

    `mixes_tokens` says that each row of `b` is a token, as in the values of attention.
    """
    check_device(a, "the input")
    check_device(b, "the model")
    y = torch.empty(*a.shape[:-1], b.shape[-1], dtype=torch.float32, device="cpu")
    dtype, a, b = a.dtype, a.detach().float(), b.detach().float()
    if b.dim() == 3 and b.stride(0) == 0:
        a, b = a.flatten(0, 1), b[0]
    if mixes_tokens:
        a, b = _with_token_scales_in_a(design, a, b)
    sides = (*_stored(a), None), (*_stored(b), 1.0 if mixes_tokens else None)
    with design._lent() as native:
        matmul = _MATMULS.get(design) or _native.Matmul(native)
        matmul.run(*sides, (*a.shape[-2:], b.shape[-1]), y.numpy(), torch.get_num_threads())
        _MATMULS[design] = matmul
    return y.to(dtype)


def _with_token_scales_in_a(design: Design, a: Tensor, b: Tensor) -> tuple[Tensor, Tensor]:
    """A scale for a column of `b` would let a token feel those that are masked from it."""
    peaks = b.abs().amax(-1, keepdim=True).clamp_(min=torch.finfo(b.dtype).tiny)
    # Only a power of two leaves a float's significand as it is.
    peaks = peaks.log2().ceil().exp2() if design.format else peaks
    return a * peaks.mT, b / peaks


def _stored(x: Tensor) -> tuple[Array, bool]:
    """The values, and whether they lie column by column."""
    is_transposed = x.stride(-2) < x.stride(-1)
    return (x.mT if is_transposed else x).contiguous().numpy(), is_transposed


def sample(a: Tensor, b: Tensor, pairs: int) -> tuple[Tensor, Tensor]:
    """The rows of `a` and the columns of `b` of some sums, a row for each sum."""
    a, b = (x.detach().reshape(-1, *x.shape[-2:]) for x in (a, b))
    count, seeded = -(-pairs // a.shape[2]), torch.Generator().manual_seed(1)
    sizes = (len(a), a.shape[1], b.shape[2])
    stack, row, column = (torch.randint(size, (count,), generator=seeded) for size in sizes)
    return a[stack, row].double(), b[stack, :, column].double()


def operands(design: Design, a: Tensor, b: Tensor, mixes_tokens: bool, pairs: int) -> list[Tensor]:
    """What the ports get in a sample of the sums of `multiply`."""

    def scaled(lines: Tensor, bits: int, has_peak_of_1: bool) -> Tensor:
        most = (1 << bits - design.signed) - 1
        most, unit = (127, 2) if most == 255 and max(design.bits, design.bits_b) == 8 else (most, 1)
        blocks = lines.split(_BLOCK, 1)  # type: ignore[no-untyped-call]
        blocks = [x if has_peak_of_1 else x / x.abs().amax(1, keepdim=True) for x in blocks]
        return (torch.cat(blocks, 1).nan_to_num() * most).round() * unit

    rows, columns = sample(
        *(_with_token_scales_in_a(design, a, b) if mixes_tokens else (a, b)), pairs
    )
    if design.format:
        return [rows, columns]
    return [scaled(rows, design.bits, False), scaled(columns, design.bits_b, mixes_tokens)]
