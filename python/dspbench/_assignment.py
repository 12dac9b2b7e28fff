"""A dictionary of designs by layer, which means the same to `run` and to `torch.approximate`."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from . import _request


def in_file(module: str) -> str:
    """The name of a PyTorch module's layer in an exported file, where a number is no name."""
    return module if module.strip("0123456789") else f"layer{module}"


def covers(key: object, layer: str) -> bool:
    """A key covers the layer of its name, all within it, and each further use of it."""
    return isinstance(key, str) and (
        key in ("", layer, in_file(layer) if layer else "")
        or layer.startswith((f"{key}.", f"{key}#", f"{in_file(key)}#"))
        or layer == in_file(key)
    )


def by_layer(given: Mapping[Any, Any], layers: Iterable[str]) -> dict[str, Any]:
    """The value of the longest key that covers each layer, if any does."""
    keys = {layer: [key for key in given if covers(key, layer)] for layer in layers}
    return {layer: given[max(own, key=_depth)] for layer, own in keys.items() if own}


def _depth(key: str) -> tuple[int, int]:
    return key.count("."), len(key)


def of_file(given: Mapping[Any, Any], model: object) -> dict[str, Any]:
    """For `--layer`. A key that covers nothing is left to it, and may be a layer's number."""
    listing = _request.execute("run", {"workload": "cnn", "model": model, "list_layers": True})
    layers = [row["layer"] for row in json.loads(listing.printout("json", False)[0])]
    rest = {str(key): x for key, x in given.items() if not any(covers(key, y) for y in layers)}
    # `run cnn` has no layers in floats.
    every = by_layer(given, layers) | rest
    return {layer: "exact-u:bits=8" if x is None else x for layer, x in every.items()}
