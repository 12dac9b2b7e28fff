"""Benchmarks approximate multipliers in filters, transforms and neural networks.

>>> import dspbench
>>> drum = dspbench.Design("drum:k=6", bits=16)
>>> int(drum(100, 27))
2754
>>> dspbench.run("smooth", [drum], input="text").records[0]["input"]
'text'
"""

import importlib
from typing import TYPE_CHECKING

from ._errors import Error, InputError, UnmetError, UnsupportedError, UsageError
from ._native import VERSION as __version__

__all__ = [
    "Design",
    "Error",
    "InputError",
    "Mul",
    "Record",
    "Result",
    "SearchResult",
    "TuneResult",
    "UnmetError",
    "UnsupportedError",
    "UsageError",
    "__version__",
    "design",
    "run",
    "tune",
]

if TYPE_CHECKING:
    from ._application import Mul
    from ._commands import Result, SearchResult, design, run
    from ._design import Design
    from ._record import Record
    from ._tune import TuneResult, tune
else:
    # The command starts here too, and would take several times as long with NumPy to load.
    def __getattr__(name: str) -> object:
        if name == "torch":
            return importlib.import_module(".torch", __name__)
        if name in ("tune", "TuneResult"):
            return getattr(importlib.import_module("._tune", __name__), name)
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = "._application" if name == "Mul" else "._commands"
        return getattr(importlib.import_module(module, __name__), name)

    def __dir__() -> list[str]:
        return __all__
