"""Folds batch norms into the layers before them.

A norm keeps its parameters, and is folded afresh at each step. Folded once and for all, each
channel would learn at a rate of its own, and some thousands of times too fast.
"""

import copy
from collections import Counter

import torch
from torch import Tensor, nn

from ._layers import FoldedNorm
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
        layer = step.arguments["layer"]
        reader = step.outputs[0].sole_reader(("squeeze",) if isinstance(layer, nn.Conv1d) else ())
        mean = id(reader and reader.arguments.get("running_mean"))
        if not reader or mean not in norms or uses[mean] > 1:
            continue
        if _is_norm_then_children(norm := norms[mean], reader.arguments["input"].tensor):
            # Not as a submodule, which would put it into the state twice.
            vars(layer)["folded_norm"] = norm
            vars(norm)["own_class"], norm.__class__ = type(norm), FoldedNorm  # type: ignore[assignment]


def _is_norm_then_children(norm: _BatchNorm, x: Tensor) -> bool:
    """A subclass may hold an activation."""
    # A hook may do anything, and would see other values.
    if norm._forward_hooks or norm._forward_pre_hooks or "forward" in vars(norm):
        return False
    trial = copy.deepcopy(norm).eval()
    return torch.equal(trial(x), nn.Sequential(*trial.children())(_BatchNorm.forward(trial, x)))
