"""An approximated model as an ONNX file."""

import os
import tempfile
from collections import Counter
from pathlib import Path

from torch import Tensor, nn

from .._assignment import in_file
from .._errors import Error, InputError, UnsupportedError, UsageError, warn
from .._request import execute
from ._approximate import EXAMPLES
from ._layers import Layer, spanning_all
from ._operators import COPIES, RESHAPES, SOFTMAXES, Writer
from ._product import check_device
from ._trace import LAYER, Step, Trace, Value


def export(model: nn.Module, path: str | os.PathLike[str], example: Tensor | None = None) -> None:
    """Writes a model from `approximate` as int8 ONNX, for `dspbench run cnn --model`.

    The file holds the weights and the scales but no design, so give that again with `--mult` or
    `--layer`. Layers keep their names, with `layer` before one that is a number. `example` is a
    batch of inputs, and is needed only if the model now takes others than it was calibrated on.
    """
    modules = list(model.modules()) if isinstance(model, nn.Module) else []
    if not any(isinstance(module, Layer) for module in modules):
        raise UsageError(
            "export takes a model that dspbench.torch.approximate has returned, with calibrated scales"
        )
    if example is None:
        example = next((getattr(x, EXAMPLES) for x in modules if hasattr(x, EXAMPLES)), None)
    if example is None:
        raise UsageError("a part of an approximated model needs an example of its input")
    check_device(example, "the example")
    _write(_file(model, example), Path(path))
    if names := [
        name for name, x in model.named_modules() if isinstance(x, Layer) and not x.design
    ]:
        warn(f"run cnn has no layers in floats, so the file has 8 bits in {', '.join(names)}")
    try:
        execute("run", {"workload": "cnn", "model": path, "list_layers": True})
    except Error as error:
        warn(f"run cnn will refuse {error}")


def _file(model: nn.Module, examples: Tensor) -> bytes:
    trace, writer = Trace(model, examples[:1], in_floats=False), Writer()
    if trace.output is None:
        raise UnsupportedError("export: the model must give one tensor")
    names = {module: name for name, module in model.named_modules()}
    logits, uses, missing = _logits(trace.output), Counter[Layer](), set()
    writer.names[trace.input] = "input"
    for step in _needed(trace):
        if step.reads_overwritten:
            raise UnsupportedError("export: the model changes a tensor through a view of it")
        if step.operator == LAYER:
            layer, x, *others = step.arguments.values()
            uses[layer] += 1
            name = in_file(names[layer])
            name += f"#{uses[layer]}" if uses[layer] > 1 else ""
            outputs = [writer.layer(name, x, layer.quantised(x.tensor, *others))]
        elif not (outputs := writer.outputs(step)):
            missing.add(step.operator)
            outputs = [""] * len(step.outputs)
        writer.names.update(zip(step.outputs, outputs, strict=False))
        if logits in step.outputs and step.operator != LAYER:
            # Without a scale here, `run cnn` would quantise the model again in its own way.
            values = _logits(Trace(model, examples, in_floats=False).output or logits).tensor
            writer.names[logits] = writer.rounded(writer.names[logits], spanning_all(values))
    if missing:
        raise UnsupportedError(f"export: run cnn has no operator for {', '.join(sorted(missing))}")
    shape = trace.output.tensor.shape
    shape = shape[1:] if shape[:1] == (1,) else shape
    writer.node("Reshape", writer.of(trace.output), writer.integers([-1, *shape]), output="output")
    return writer.file(examples.shape[1:], shape)


def _needed(trace: Trace) -> list[Step]:
    """The steps that the output depends on, in order."""
    needed = {trace.steps[-1]}
    for step in reversed(trace.steps):
        if any(reader in needed for own in step.outputs for reader in own.readers):
            needed.add(step)
    return [step for step in trace.steps[:-1] if step in needed]


def _logits(output: Value) -> Value:
    while output.source and output.source.operator in (*SOFTMAXES, *RESHAPES, *COPIES):
        output = output.source.arguments["self"]
    return output


def _write(content: bytes, path: Path) -> None:
    """Whole or not at all."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            Path(folder, "model").write_bytes(content)
            Path(folder, "model").replace(path)
    except OSError as cause:
        raise InputError(f"{path}: {cause.strerror}") from cause
