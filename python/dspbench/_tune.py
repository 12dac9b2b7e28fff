"""`tune`, and what it gives."""

from typing import Unpack

from . import _keywords, _native
from ._commands import Result, _multipliers
from ._design import Design, Designs, execute
from ._errors import UnmetError, UsageError
from ._record import Record


class TuneResult(Result):
    """The records of `dspbench tune`: the front of accuracy and cost, and each single design."""

    chosen: Record
    """That of the cheapest mix within the budget. See `shortfalls` for whether it kept to it."""
    layers: dict[str, Design | str]
    """Its design for each layer, for `run(layer=...)` and `dspbench.torch.approximate`."""

    def __init__(
        self, response: _native.Response, options: _keywords.Common, given: list[Design | str]
    ) -> None:
        super().__init__(response, options)
        chosen = [x for x in self.records + self.baselines if x.details.get("chosen")]
        if not chosen:
            raise UnmetError("not met: " + "; ".join(self.shortfalls))
        self.chosen, specs = chosen[0], {x.name: x for x in given if isinstance(x, Design)}
        uses = self.chosen.details["layers"]
        self.layers = {x["layer"]: specs.get(x["multiplier"], x["multiplier"]) for x in uses}


def tune(designs: Designs = (), **options: Unpack[_keywords.Tune]) -> TuneResult:
    """`dspbench tune`: one of `designs` for each layer of a network, for the least energy.

    The keywords are as for `run("cnn")`, with `max_drop`, in points of accuracy, and `trials`.
    It raises `UnmetError` if the search finds nothing within that budget.
    """
    mult = _multipliers(designs) + _multipliers(options.pop("mult", ()))
    if not mult:
        raise UsageError("tune needs at least one design")
    return TuneResult(execute("tune", None, mult, options), options, mult)
