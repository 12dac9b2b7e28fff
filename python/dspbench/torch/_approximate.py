"""From a model in floats to one whose layers multiply with a design."""

import copy
import difflib
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np
import torch
from torch import Tensor, nn

from .._design import Design, Source, is_family
from .._errors import InputError, UnsupportedError, UsageError, warn
from .._numbers import Array, finite
from ._folding import fold_batch_norms
from ._layers import Layer, as_layer, check_device, cover, float_forward
from ._redirection import Window
from ._trace import Step, Trace, Value, evaluating

Model = TypeVar("Model", bound=nn.Module)

EXAMPLES = "_dspbench_examples"
"""The attribute in which a model keeps a few inputs, for `export` to run it on."""

_MOST_EXAMPLES = 32
_BATCH = 256
_KINDS = (nn.Conv1d, nn.Conv2d, nn.Linear)
_PRODUCTS = re.compile(r"convolution|addmm|baddbmm|b?mm|.*rnn.*|.*attention.*")


def approximate(
    model: Model,
    design: Design | Source | Mapping[str, Design | Source],
    calibration: Tensor | Array | Iterable[Any],
) -> Model:
    """A copy of `model` whose Conv1d, Conv2d and Linear layers run in 8 bits, on `design`.

    `design` is a `Design` or what makes one; a spec is 8 bits wide unless it says otherwise. A
    dictionary gives designs by the names in `model.named_modules()`. A name covers all the layers
    within it, the longest name wins, and other layers get exact products.

    `calibration` gives the ranges of the activations. It is a batch of inputs, or a data set, or
    yields batches or `(batch, labels)` as a `DataLoader` does.

    Batch norms are folded into the layers before them. Train the result as any other model.
    """
    if not isinstance(model, nn.Module):
        raise UsageError(f"the model must be a torch.nn.Module, not {type(model).__name__}")
    for tensor in itertools.chain(model.parameters(), model.buffers()):
        check_device(tensor, "the model")
    model = _copy(model)
    layers = {name: as_layer(x) for name, x in model.named_modules() if isinstance(x, _KINDS)}
    if not layers:
        raise UnsupportedError("the model has no Conv1d, Conv2d or Linear layer")
    for name, own in _designs(design, list(layers)).items():
        layers[name].assign(own)
    for module in model.modules():
        if isinstance(module, nn.TransformerEncoderLayer):
            # Else it evaluates with a fused kernel, and never calls its layers.
            module.activation_relu_or_gelu = 0

    batches = _batches(calibration, next(model.parameters()).dtype)
    first = next(batches, None)
    if first is None:
        raise InputError("the calibration is empty")
    setattr(model, EXAMPLES, first[:_MOST_EXAMPLES].clone())
    # A model's `squeeze()` would take the batch axis from a single input.
    fold_batch_norms(model, Trace(model, first[:2], in_floats=True))
    trace = Trace(model, first[:2], in_floats=True)
    for step in trace.sole_uses():
        step.arguments["layer"].limits = _limits(step.outputs[0])
    reached = _calibrate(model, itertools.chain([first], batches))

    if idle := [name for name, layer in layers.items() if layer not in reached]:
        for name in idle:
            layers[name].release()
        warn(f"these layers stay in floats, as calibration never ran them: {', '.join(idle)}")
    if others := sorted({x.operator for x in trace.steps if _PRODUCTS.fullmatch(x.operator)}):
        warn(f"products outside the three kinds of layer stay exact: {', '.join(others)}")
    return model


def _copy(model: Model) -> Model:
    """Pruning and weight norms leave tensors with a history, which `deepcopy` refuses."""
    held = (x for module in model.modules() for x in vars(module).values())
    copies = {id(x): x.detach().clone() for x in held if isinstance(x, Tensor) and not x.is_leaf}
    return copy.deepcopy(model, copies)


def _designs(given: object, layers: list[str]) -> dict[str, Design]:
    def design(source: Any) -> Design:  # noqa: ANN401
        if isinstance(source, Design):
            return source
        return Design(source, 8 if is_family(source) and "bits=" not in source else None)

    def covers(name: object, layer: str) -> bool:
        return name in ("", layer) or isinstance(name, str) and layer.startswith(name + ".")

    by_name = dict(given) if isinstance(given, Mapping) else {"": given}
    for name in by_name:
        if not any(covers(name, layer) for layer in layers):
            near = difflib.get_close_matches(str(name), layers, 1)
            hint = f"did you mean {near[0]!r}?" if near else f"they are {', '.join(layers)}"
            raise UsageError(f"the model has no Conv1d, Conv2d or Linear layer {name!r}; {hint}")
    designs = {name: design(source) for name, source in {"": "exact-u", **by_name}.items()}
    return {x: designs[max((name for name in designs if covers(name, x)), key=len)] for x in layers}


def _batches(calibration: Any, dtype: torch.dtype) -> Iterator[Tensor]:  # noqa: ANN401
    if isinstance(calibration, torch.utils.data.Dataset):
        calibration = torch.utils.data.DataLoader(calibration, _BATCH)
    elif isinstance(calibration, Tensor | np.ndarray) or _is_labelled_batch(calibration):
        calibration = [calibration]
    elif not isinstance(calibration, Iterable) or isinstance(calibration, str):
        raise UsageError(f"the calibration must hold inputs, not be {calibration!r}")
    for item in calibration:
        batch = item[0] if isinstance(item, list | tuple) and item else item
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
