"""Folds batch norms into the layers before them."""

import copy
from collections import Counter
from typing import Any

import torch
from torch import Tensor, nn

from ._trace import Trace

_BatchNorm = nn.modules.batchnorm._BatchNorm


@torch.no_grad()
def fold_batch_norms(model: nn.Module, trace: Trace) -> None:
    """Each that alone reads a layer's output, with its running statistics."""
    norms = {
        id(x.running_mean): x
        for x in model.modules()
        if isinstance(x, _BatchNorm) and x.running_mean is not None
    }
    uses = Counter(id(step.arguments.get("running_mean")) for step in trace.steps)
    for step in trace.sole_uses():
        layer, weight = step.arguments["layer"], step.arguments["weight"]
        reader = step.outputs[0].sole_reader(("squeeze",) if isinstance(layer, nn.Conv1d) else ())
        mean = id(reader and reader.arguments.get("running_mean"))
        if not reader or mean not in norms or uses[mean] > 1:
            continue
        # What is worked out from other tensors, as by a weight norm or pruning, cannot take the factors.
        is_stored = all(isinstance(x, nn.Parameter | None) for x in (layer.weight, layer.bias))
        if (
            not is_stored
            or step.arguments["bias"] is not layer.bias
            or not isinstance(weight, Tensor)
            or weight.data_ptr() != layer.weight.data_ptr()
        ):
            continue
        rest = _rest(norms[mean], reader.arguments["input"].tensor)
        if rest is not None:
            _fold(layer, norms[mean])
            for parent in list(model.modules()):
                for name in [name for name, x in parent._modules.items() if x is norms[mean]]:
                    setattr(parent, name, rest)


def _rest(norm: _BatchNorm, x: Tensor) -> nn.Module | None:
    """What takes the norm's place, if that is known. A subclass may hold an activation."""
    # A hook may do anything, and would be lost.
    if norm._forward_hooks or norm._forward_pre_hooks or "forward" in vars(norm):
        return None
    if type(norm).forward is _BatchNorm.forward:
        return nn.Identity().train(norm.training)
    trial = copy.deepcopy(norm).eval()
    if not torch.equal(trial(x), nn.Sequential(*trial.children())(_BatchNorm.forward(trial, x))):
        return None
    return nn.Sequential(*norm.children()).train(norm.training)


def _fold(layer: Any, norm: Any) -> None:  # noqa: ANN401
    factors = (norm.running_var + norm.eps).rsqrt() * (1 if norm.weight is None else norm.weight)
    bias = ((0 if layer.bias is None else layer.bias) - norm.running_mean) * factors
    weight = layer.weight * factors.reshape(-1, *[1] * (layer.weight.dim() - 1))
    learns, layer.has_folded_norm = layer.weight.requires_grad, True
    layer.weight = nn.Parameter(weight, learns)
    layer.bias = nn.Parameter(bias if norm.bias is None else bias + norm.bias, learns)
