"""`run` and `design`, and what they give."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from . import _keywords, _native, _record
from ._application import Application
from ._design import Design, Designs, execute, of_verilog, spec_or_design
from ._errors import UnmetError, UsageError, warn
from ._record import Record

if TYPE_CHECKING:
    import pandas


class Result:
    """The records of a command. It prints as the command does, and is a table in a notebook."""

    records: list[Record]
    """One for each design and input."""
    baselines: list[Record]
    """Those of the exact multipliers that the designs are set against."""
    shortfalls: list[str]
    """What `require` asked for and did not get, in words."""

    def __init__(self, response: _native.Response, options: _keywords.Common) -> None:
        every = _record.from_json(response.json())
        self.records = [own for own in every if own.role != "baseline"]
        self.baselines = [own for own in every if own.role == "baseline"]
        self._response, self.shortfalls = response, response.shortfalls()
        style = options.get("format") or "table", bool(options.get("verbose"))
        self._text, remarks = response.printout(*style)
        remarks = [*(f"note: {note}" for note in response.notes), *remarks]
        self._remarks = [] if options.get("quiet") else list(dict.fromkeys(remarks))
        self._remarks += [f"not met: {shortfall}" for shortfall in self.shortfalls]

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each record, with the columns of `records.csv`."""
        try:
            import pandas
        except ImportError as cause:
            raise ImportError("to_pandas needs pandas: pip install pandas") from cause
        return pandas.DataFrame(_record.columns(self.records))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a folder as `--out` does, or an `.html`, `.md`, `.csv` or `.json` file."""
        for note in self._response.save(os.fsdecode(path)):
            warn(note)

    def __repr__(self) -> str:
        return "\n".join([self._text.rstrip(), *self._remarks])

    def _repr_html_(self) -> str | None:
        # The table leaves no figure out.
        remarks = [own for own in self._remarks if "--verbose" not in own]
        return _record.as_html(self.records, remarks) if self.records else None


class SearchResult(Result):
    """The records of `dspbench design`, and the cheapest design that is good enough."""

    verilog: str
    """The winner. Its header gives the task, the formats and the scaling."""
    test_bench: str
    """Verilog that checks the winner."""
    design: Design
    """The winner, ready to run."""

    def __init__(self, response: _native.Response, options: _keywords.Common) -> None:
        super().__init__(response, options)
        if (winner := response.verilog()) is None:
            raise UnmetError("not met: " + "; ".join(self.shortfalls))
        self.verilog, self.test_bench = winner
        self.design = of_verilog(self.verilog)


def run(
    workload: str | Application, designs: Designs = (), **options: Unpack[_keywords.Run]
) -> Result:
    """`dspbench run`: each design on each input of a workload, or of `"all"`.

    `designs` holds designs, or what `Design` takes; a spec may name many, as `"drum:k=3..6"` does.
    A dictionary gives them names. The keywords are the command's flags, such as `quality=75`,
    `cost=True` or `require="psnr_db>=30"`. `input`, `taps`, `mask`, `with_` and `labels` take
    arrays too. The workload may be a function of your own, which takes a `Mul` and returns a
    dictionary of figures, or an array.
    """
    mult = _multipliers(designs) + _multipliers(options.pop("mult", ()))
    if not mult and not options.keys() & {"layer", "list_layers"}:
        raise UsageError("run needs at least one design")
    return Result(execute("run", _name(workload), mult, options), options)


def design(
    workload: str | Application,
    *,
    require: str | Iterable[str],
    **options: Unpack[_keywords.Search],
) -> SearchResult:
    """`dspbench design`: the cheapest multiplier that meets `require`, such as `"sqnr_db>=40"`.

    The keywords are as for `run`, with `effort`, `check` and `mult`. It takes about a minute at
    the default effort of 1, and raises `UnmetError` if nothing is good enough.
    """
    mult = _multipliers(options.pop("mult", ()))
    response = execute("design", _name(workload), mult, {**options, "require": require})
    return SearchResult(response, options)


def _name(workload: str | Application) -> str | Application:
    if not isinstance(workload, str) and not callable(workload):
        raise UsageError(
            f"{workload!r} is not the name of a workload, such as 'fir', or a function"
        )
    return workload


def _multipliers(designs: Any) -> list[Design | str]:  # noqa: ANN401
    """Namesakes are numbered, so that their records can be told apart."""
    if isinstance(designs, Mapping):
        designs = [Design(own, name=str(name)) for name, own in designs.items()]
    is_many = isinstance(designs, Iterable) and not isinstance(designs, str | np.ndarray)
    listed: list[Design | str] = []
    namesakes: dict[str, list[str]] = {}
    for own in dict.fromkeys(map(spec_or_design, designs if is_many else [designs])):
        if isinstance(own, Design):
            known = namesakes.setdefault(repr(own), [])
            known.append(own.fingerprint)
            if len(set(known)) > 1:
                own = Design(own, name=f"{own.name} ({len(known)})")
        listed.append(own)
    return listed
