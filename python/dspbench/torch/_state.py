"""A model's state says which designs it was trained with."""

import json
from typing import Any

import torch
from torch import nn

from .._errors import warn
from ._interception import Scope
from ._layers import Layer

_KEY = "dspbench_designs"


def guard_state(model: nn.Module) -> None:
    if _add_designs not in model._state_dict_hooks.values():
        model._register_state_dict_hook(_add_designs)  # type: ignore[no-untyped-call]
        model._register_load_state_dict_pre_hook(_check_designs, with_module=True)  # type: ignore[no-untyped-call]


def _designs(model: nn.Module) -> dict[str, list[str]]:
    """By module, the design's name and its fingerprint."""
    holders = {name: x if isinstance(x, Layer) else x.forward for name, x in model.named_modules()}
    designs = {name: x.design for name, x in holders.items() if isinstance(x, Layer | Scope)}
    known = {x: [x._label(), x.fingerprint] if x else ["floats", ""] for x in {*designs.values()}}
    return {name: known[design] for name, design in designs.items()}


def _add_designs(model: nn.Module, state: dict[str, Any], prefix: str, *_: object) -> None:
    """As a tensor, which every format for weights can hold."""
    text = bytearray(json.dumps(_designs(model)).encode())
    state[prefix + _KEY] = torch.frombuffer(text, dtype=torch.uint8).clone()


def _check_designs(model: nn.Module, state: dict[str, Any], prefix: str, *_: object) -> None:
    """A state without them is that of the model in floats."""
    if (stored := state.pop(prefix + _KEY, None)) is None:
        return
    try:
        theirs, ours = json.loads(bytes(stored.byte().tolist())), _designs(model)
    except ValueError:
        warn(f"the state's {_KEY} is damaged, so its designs are unknown")
        return
    if others := [x for x in ours if x in theirs and theirs[x][1] != ours[x][1]]:
        before, now = (", ".join(dict.fromkeys(of[x][0] for x in others)) for of in (theirs, ours))
        now = "another of that name" if now == before else now
        warn(f"the state was saved under the design {before}, but this model runs on {now}")
