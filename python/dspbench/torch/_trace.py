"""What a model does with one input, as PyTorch's own operators and our layers.

It is recorded as the model runs, so the model may be any Python code.
"""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import torch
from torch import Tensor, nn
from torch.utils._python_dispatch import TorchDispatchMode

from ._layers import Layer, float_forward
from ._redirection import Window

LAYER = "layer"


@dataclass(eq=False)
class Value:
    """A tensor that depends on the input."""

    tensor: Tensor
    source: "Step | None" = None
    readers: list["Step"] = field(default_factory=list)
    is_overwritten: bool = False
    """Whether it has changed through another view of its memory."""

    def sole_reader(self, passing: tuple[str, ...]) -> "Step | None":
        """The one step that reads it, past any of the operators `passing`."""
        if len(self.readers) != 1:
            return None
        (reader,) = self.readers
        return reader.outputs[0].sole_reader(passing) if reader.operator in passing else reader


@dataclass(eq=False)
class Step:
    operator: str
    """The name in ATen, without the underscore of an operator that works in place."""
    arguments: dict[str, Any]
    outputs: list[Value] = field(default_factory=list)
    reads_overwritten: bool = False


@contextlib.contextmanager
def evaluating(model: nn.Module, stand_in: Callable[..., Tensor]) -> Iterator[None]:
    """The model as in evaluation, with `stand_in` for each of our layers."""
    modes = {module: module.training for module in model.modules()}
    layers = [module for module in modes if isinstance(module, Layer)]
    try:
        model.eval()
        for layer in layers:
            layer.stand_in = stand_in
        with torch.inference_mode(False), torch.no_grad():
            yield
    finally:
        for layer in layers:
            layer.stand_in = None
        for module, mode in modes.items():
            module.training = mode


class Trace(TorchDispatchMode):
    steps: list[Step]
    input: Value
    output: Value | None
    """None unless the model gives one tensor, alone or in a tuple or a dictionary."""

    def __init__(self, model: nn.Module, x: Tensor, in_floats: bool) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._in_floats, self._is_in_layer = in_floats, False
        with evaluating(model, self._layer):
            self.steps, self.input = [], Value(x.clone())
            self._values = {id(self.input.tensor): self.input}
            with self:
                result = model(self.input.tensor)
        results = [x for x in torch.utils._pytree.tree_leaves(result) if x is not None]
        self.output = self._values.get(id(results[0])) if len(results) == 1 else None
        # The caller reads them too.
        self._read(results, Step("return", {}))

    def sole_uses(self) -> list[Step]:
        """The steps of the layers that run only once."""
        steps = [step for step in self.steps if step.operator == LAYER]
        counts = Counter(step.arguments["layer"] for step in steps)
        return [step for step in steps if counts[step.arguments["layer"]] == 1]

    @classmethod
    def _should_skip_dynamo(cls) -> bool:
        # Else PyTorch loads its compiler, which takes seconds.
        return False

    def __torch_dispatch__(
        self,
        func: Any,  # noqa: ANN401
        types: object,
        args: tuple[object, ...] = (),
        kwargs: dict[str, object] | None = None,
    ) -> object:
        result = func(*args, **kwargs or {})
        if not self._is_in_layer:
            schema = func._schema.arguments
            given = dict(zip((own.name for own in schema), args, strict=False)) | (kwargs or {})
            arguments = {own.name: given.get(own.name, own.default_value) for own in schema}
            name = func.overloadpacket.__name__
            self._record(name.removesuffix("_"), arguments, result, func._schema.is_mutable)
        return result

    def _layer(
        self, layer: Layer, x: Tensor, weight: Tensor, bias: Tensor | None, window: Window
    ) -> Tensor:
        self._is_in_layer = True
        if self._in_floats:
            y = float_forward(x, weight, bias, window)
        else:
            y = layer.integer_forward(x, weight, bias, window)[0]
        self._is_in_layer = False
        arguments = {"layer": layer, "self": x, "weight": weight, "bias": bias, "window": window}
        self._record(LAYER, arguments, y, is_in_place=False)
        return y

    def _record(
        self, operator: str, arguments: dict[str, Any], result: object, is_in_place: bool
    ) -> None:
        step, count = Step(operator, {}), len(self.steps)
        step.arguments = {name: self._read(own, step) for name, own in arguments.items()}
        if len(self.steps) == count:
            return
        for tensor in result if isinstance(result, list | tuple) else [result]:
            if isinstance(tensor, Tensor):
                for other in self._values.values() if is_in_place else ():
                    other.is_overwritten |= _memory(other.tensor) == _memory(tensor)
                self._values[id(tensor)] = Value(tensor, step)
                step.outputs.append(self._values[id(tensor)])

    def _read(self, argument: object, step: Step) -> object:
        """`argument` with values for its tensors. A step that reads any is one of the trace's."""
        if isinstance(argument, list):
            return [self._read(own, step) for own in argument]
        value = self._values.get(id(argument))
        if value is None:
            return argument
        value.readers.append(step)
        step.reads_overwritten |= value.is_overwritten
        if not self.steps or self.steps[-1] is not step:
            self.steps.append(step)
        return value


def _memory(tensor: Tensor) -> int:
    return tensor.untyped_storage().data_ptr()
