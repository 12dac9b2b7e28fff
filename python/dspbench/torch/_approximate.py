"""From a model in floats to one whose layers multiply with a design."""

import copy
import difflib
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, TypeVar

import numpy as np
import torch
from torch import Tensor, nn

from .._assignment import by_layer, covers
from .._design import Design, Source, is_family
from .._errors import InputError, UnsupportedError, UsageError, warn
from .._numbers import Array, finite
from ._folding import fold_batch_norms
from ._interception import PRODUCTS, intercept, scopes
from ._layers import Layer, as_layer, cover, float_forward
from ._product import check_device
from ._redirection import Window
from ._state import guard_state
from ._trace import Step, Trace, Value, evaluating

Model = TypeVar("Model", bound=nn.Module)
Batch = Tensor | Mapping[str, Any]
Designs = dict[str, Design | None]

EXAMPLES = "_dspbench_examples"
"""The attribute in which a model keeps a few inputs, for `export` to run it on."""

_MOST_EXAMPLES = 32
_BATCH = 256
_KINDS = (nn.Conv1d, nn.Conv2d, nn.Linear)
_CHOICES = {
    "scales": ("auto", "per-token", "calibrated"),
    "weights": ("auto", "per-tensor"),
    "operands": ("auto", "centered", "codes"),
}


def approximate(
    model: Model,
    design: Design | Source | Mapping[str, Design | Source | None],
    calibration: Tensor | Array | Iterable[Any] | None = None,
    *,
    scales: Literal["auto", "per-token", "calibrated"] = "auto",
    weights: Literal["auto", "per-tensor"] = "auto",
    operands: Literal["auto", "centered", "codes"] = "auto",
) -> Model:
    """A copy of `model` that multiplies with `design`. Run and train it as any other model.

    `design` is a `Design` or what makes one; a spec is 8 bits wide unless it says otherwise. A
    dictionary gives designs by the names in `model.named_modules()`. A name covers all the layers
    within it, the longest name wins, `None` means floats, and other layers get exact products.

    Without `calibration`, with attention or with a floating-point design, the scales are
    `"per-token"`: every matrix product is taken, operands are scaled as they come, and outputs are
    not rounded.

    Else they are `"calibrated"`: Conv1d, Conv2d and Linear layers run as in `run cnn`, whose flags
    `weights` and `operands` are, with batch norms folded in. `calibration` is a batch of inputs,
    or a data set, or yields batches or `(batch, labels)` as a `DataLoader` does.
    """
    if not isinstance(model, nn.Module):
        raise UsageError(f"the model must be a torch.nn.Module, not {type(model).__name__}")
    for (key, choices), value in zip(_CHOICES.items(), (scales, weights, operands), strict=True):
        if value not in choices:
            raise UsageError(f"{key} must be one of {', '.join(choices)}, not {value!r}")
    for tensor in itertools.chain(model.parameters(), model.buffers()):
        check_device(tensor, "the model")
    model, has_conventions = _in_floats(model), (weights, operands) != ("auto", "auto")
    designs = _parsed(design)
    if any(x and x.format for x in designs.values()):
        if scales == "calibrated" or has_conventions:
            raise UsageError("a floating-point design takes the model's own floats, not int8 codes")
        _take_every_product(model, designs)
    elif calibration is None or scales == "per-token":
        if scales == "calibrated" or has_conventions:
            raise UsageError(
                "calibrated scales, weights= and operands= all need a calibration, and none goes with per-token scales"
            )
        _take_every_product(model, designs)
    else:
        dtype = next((x.dtype for x in model.parameters()), torch.float32)
        batches = _batches(calibration, dtype)
        if (first := next(batches, None)) is None:
            raise InputError("the calibration is empty")
        if scales == "auto" and not has_conventions and _needs_tokens(model, first):
            warn(
                "the calibration is not used, as a model with attention or keyword inputs gets "
                "scales for each token"
            )
            _take_every_product(model, designs)
        else:
            _take_layers(model, designs, (weights, operands), first, batches)
    guard_state(model)
    return model


def _needs_tokens(model: nn.Module, batch: Batch) -> bool:
    if not isinstance(batch, Tensor) or any(
        isinstance(x, nn.MultiheadAttention) for x in model.modules()
    ):
        return True
    steps = Trace(model, batch[:2], in_floats=True).steps
    mixes = any(
        PRODUCTS.fullmatch(x.operator)
        and sum(isinstance(y, Value) for y in x.arguments.values()) > 1
        for x in steps
    )
    return mixes and any(re.search("attention|(?<!log)_softmax", x.operator) for x in steps)


def _take_every_product(model: nn.Module, design: Designs) -> None:
    modules = dict(model.named_modules())
    designs = _designs(design, list(modules), "module")
    # A parametrisation works out weights, which is no part of running a network.
    intercept(
        {
            x: None if "parametrizations" in name.split(".") else designs[name]
            for name, x in modules.items()
        }
    )


def _take_layers(
    model: nn.Module,
    design: Designs,
    conventions: tuple[str, str],
    first: Batch,
    others: Iterable[Any],
) -> None:
    if not isinstance(first, Tensor):
        raise UnsupportedError("calibrated scales need a model that takes one tensor")
    layers = {name: as_layer(x) for name, x in model.named_modules() if isinstance(x, _KINDS)}
    if not layers:
        raise UnsupportedError("the model has no Conv1d, Conv2d or Linear layer")
    for name, own in _designs(design, list(layers), "Conv1d, Conv2d or Linear layer").items():
        layers[name].assign(own, *conventions)
    for module in model.modules():
        if isinstance(module, nn.TransformerEncoderLayer):
            # Else it evaluates with a fused kernel, and never calls its layers.
            module.activation_relu_or_gelu = 0

    setattr(model, EXAMPLES, first[:_MOST_EXAMPLES].clone())
    # A model's `squeeze()` would take the batch axis from a single input.
    fold_batch_norms(model, Trace(model, first[:2], in_floats=True))
    trace = Trace(model, first[:2], in_floats=True)
    for step in trace.sole_uses():
        step.arguments["layer"].limits = _limits(step.outputs[0])
    reached = _calibrate(model, itertools.chain([first], others))

    if idle := [name for name, layer in layers.items() if layer not in reached]:
        for name in idle:
            layers[name].release()
        warn(f"these layers stay in floats, as calibration never ran them: {', '.join(idle)}")
    if rest := sorted({x.operator for x in trace.steps if PRODUCTS.fullmatch(x.operator)}):
        warn(f"products outside the three kinds of layer stay exact: {', '.join(rest)}")


def _in_floats(model: Model) -> Model:
    """A copy, without any design that it had."""
    # Pruning and weight norms leave tensors with a history, which `deepcopy` refuses.
    held = (x for module in model.modules() for x in vars(module).values())
    copies = {id(x): x.detach().clone() for x in held if isinstance(x, Tensor) and not x.is_leaf}
    model = copy.deepcopy(model, copies)
    for scope in scopes(model):
        scope.remove()
    for layer in [x for x in model.modules() if isinstance(x, Layer)]:
        layer.release()
    return model


def _parsed(given: object) -> Designs:
    def design(source: Any) -> Design | None:  # noqa: ANN401
        if isinstance(source, Design) or source is None and isinstance(given, Mapping):
            return source
        needs_width = is_family(source) and not re.search("bits=|format=", source)
        return Design(source, 8 if needs_width else None)

    by_name = dict(given) if isinstance(given, Mapping) else {"": given}
    return {name: design(source) for name, source in by_name.items()}


def _designs(given: Designs, layers: list[str], kind: str) -> Designs:
    for name in given:
        if not any(covers(name, layer) for layer in layers):
            near = difflib.get_close_matches(str(name), layers, 1)
            hint = f"did you mean {near[0]!r}?" if near else "see model.named_modules()"
            raise UsageError(f"the model has no {kind} {name!r}; {hint}")
    own = next((x.format for x in given.values() if x and x.format), None)
    exact = Design("exact", format=own) if own else Design("exact-u", 8)
    return by_layer({"": exact, **given}, layers)


def _batches(calibration: Any, dtype: torch.dtype) -> Iterator[Batch]:  # noqa: ANN401
    if isinstance(calibration, torch.utils.data.Dataset):
        calibration = torch.utils.data.DataLoader(calibration, _BATCH)
    elif isinstance(calibration, Tensor | np.ndarray | Mapping) or _is_labelled_batch(calibration):
        calibration = [calibration]
    elif not isinstance(calibration, Iterable) or isinstance(calibration, str):
        raise UsageError(f"the calibration must hold inputs, not be {calibration!r}")
    for item in calibration:
        batch = item[0] if isinstance(item, list | tuple) and item else item
        if isinstance(batch, Mapping):
            yield batch
            return
        if not isinstance(batch, Tensor):
            batch = torch.from_numpy(np.array(finite(batch, "the calibration"), order="C"))
        check_device(batch, "the calibration")
        if batch.dim() == 0:
            raise InputError("the calibration holds a single number, where a batch is needed")
        # Integers may be indices, or pixels that the model itself converts.
        batch = batch.detach().to(dtype) if batch.is_floating_point() else batch
        yield from (some for some in batch.split(_BATCH) if len(some))  # type: ignore[no-untyped-call]


def _is_labelled_batch(items: object) -> bool:
    shapes = [getattr(x, "shape", ()) for x in items] if isinstance(items, list | tuple) else []
    return len(shapes) == 2 and len(shapes[0]) > len(shapes[1]) == 1


def _limits(output: Value) -> tuple[float, float]:
    passing = ("max_pool2d_with_indices", "squeeze", "unsqueeze", "view", "_unsafe_view", "clone")
    match output.sole_reader(passing):
        case Step("relu"):
            return 0.0, math.inf
        case Step("hardtanh", {"min_val": least, "max_val": most}) if least <= 0 < most:
            return least, most
    return -math.inf, math.inf


def _calibrate(model: nn.Module, batches: Iterable[Tensor]) -> set[Layer]:
    """Sets the ranges from a run in floats, and gives the layers that ran."""
    reached = set()

    def measure(
        layer: Layer, x: Tensor, weight: Tensor, bias: Tensor | None, window: Window
    ) -> Tensor:
        y = float_forward(x, weight, bias, window)
        if y.numel():
            cover(layer.input_range, x)
            cover(layer.output_range, y.clamp(*layer.limits))
            reached.add(layer)
        if not (layer.input_range.isfinite().all() and layer.output_range.isfinite().all()):
            raise InputError("the calibration gives a layer values that are not finite numbers")
        return y

    with evaluating(model, measure):
        for batch in batches:
            model(batch.clone())
    return reached
