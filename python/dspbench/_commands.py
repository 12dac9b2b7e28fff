"""`run` and `design`, and what they give."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native, _record
from ._call import Command
from ._design import Design, Source, of_verilog
from ._errors import InputError, UnmetError, UsageError, warn
from ._record import Record

if TYPE_CHECKING:
    import pandas

Designs = Design | Source | Iterable[Design | Source] | Mapping[str, Design | Source]


class Result:
    """The records of a command. It prints as the command does, and is a table in a notebook."""

    records: list[Record]
    """One for each design and input."""
    shortfalls: list[str]
    """What `require` asked for and did not get, in words."""

    def __init__(self, call: _native.Call, again: Command | None = None) -> None:
        self.records, self.shortfalls = _record.from_json(call.json()), call.shortfalls()
        self._call, self._again, self._stamps = call, again, _stamps(call)

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each record, with the columns of `records.csv`."""
        try:
            import pandas
        except ImportError as cause:
            raise ImportError("to_pandas needs pandas: pip install pandas") from cause
        return pandas.DataFrame(_record.columns(self.records))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a folder as `--out` does, or an `.html`, `.md`, `.csv` or `.json` file.

        A run keeps no pictures or sounds, which may be large, so for a folder it runs again.
        """
        path = os.fsdecode(path)
        is_folder = os.path.isdir(path) or not os.path.splitext(path)[1]
        if self._again and is_folder:
            if _stamps(self._call) == self._stamps:
                if self._again.run(f"--out={path}").json() == self._call.json():
                    return
                warn("the saved outputs are of a second run, which differs")
            else:
                warn("the run's files have changed, so no outputs are saved")
        self._call.save(path)

    def __repr__(self) -> str:
        return "\n".join([self._call.output().rstrip(), *self._call.remarks()])

    def _repr_html_(self) -> str | None:
        # The table leaves no figure out.
        remarks = [own for own in self._call.remarks() if "--verbose" not in own]
        return _record.as_html(self.records, remarks) if self.records else None


class SearchResult(Result):
    """The records of `dspbench design`, and the cheapest design that is good enough."""

    verilog: str
    """The winner. Its header gives the task, the formats and the scaling."""
    test_bench: str
    """Verilog that checks the winner."""
    design: Design
    """The winner, ready to run."""

    def __init__(self, call: _native.Call, folder: Path) -> None:
        super().__init__(call)
        if not (folder / "design.v").exists():
            raise UnmetError("not met: " + "; ".join(self.shortfalls))
        self.verilog = (folder / "design.v").read_text(encoding="utf-8")
        self.test_bench = (folder / "design_tb.v").read_text(encoding="utf-8")
        self.design = of_verilog(self.verilog)


def run(workload: str, designs: Designs = (), **options: object) -> Result:
    """`dspbench run`: each design on each input of a workload, or of `"all"`.

    `designs` holds designs, or what `Design` takes; a spec may name many, as `"drum:k=3..6"` does.
    A dictionary gives them names. The keywords are the command's flags, such as `quality=75`,
    `cost=True` or `require="psnr_db>=30"`. `input`, `taps`, `mask`, `with_` and `labels` take
    arrays too.
    """
    mult = _multipliers(designs) + _multipliers(options.pop("mult", ()))
    if not mult and not options.keys() & {"layer", "list_layers"}:
        raise UsageError("run needs at least one design")
    if isinstance(layers := options.get("layer"), Mapping):
        options["layer"] = {name: _multiplier(own) for name, own in layers.items()}
    out = options.pop("out", None)
    command = Command(["run", _name(workload)], workload, {**options, "mult": mult})
    call = command.run() if out is None else command.run(f"--out={_out(out)}")
    # A network has no outputs to save, and a pipe cannot be read again.
    inputs = options.get("input")
    paths = inputs if isinstance(inputs, list | tuple) else [inputs]
    has_pipe = any(isinstance(x, str | os.PathLike) and Path(x).is_fifo() for x in paths)
    return Result(call, None if workload.lower() == "cnn" or has_pipe else command)


def design(workload: str, *, require: str | Iterable[str], **options: object) -> SearchResult:
    """`dspbench design`: the cheapest multiplier that meets `require`, such as `"sqnr_db>=40"`.

    The keywords are as for `run`, with `effort`, `check` and `mult`. It takes about a minute at
    the default effort of 1, and raises `UnmetError` if nothing is good enough.
    """
    out = options.pop("out", None)
    options["require"] = require if isinstance(require, str) else list(require)
    options["mult"] = _multipliers(options.get("mult", ()))
    command = Command(["design", _name(workload)], workload, options)
    if out is not None:
        out = _out(out)
        try:
            os.makedirs(out, exist_ok=True)
        except OSError as cause:
            raise InputError(f"{out}: {cause.strerror}") from cause
    # Only a new folder shows whether this search wrote Verilog.
    folder = command.folder / ".out"
    result = SearchResult(command.run(f"--out={folder}"), folder)
    if out is not None:
        result.save(out)
    return result


def _name(workload: object) -> str:
    if not isinstance(workload, str) or workload.startswith("-"):
        raise UsageError(f"{workload!r} is not the name of a workload, such as 'fir'")
    return workload


def _out(out: object) -> str:
    if not isinstance(out, str | os.PathLike):
        raise UsageError(f"out must be a path, not {out!r}")
    return os.fsdecode(out)


def _multiplier(source: Design | Source) -> Design | str:
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    return source if isinstance(source, Design) else Design(source)


def _multipliers(designs: Any) -> list[Design | str]:  # noqa: ANN401
    """Namesakes are numbered, so that their records can be told apart."""
    if isinstance(designs, Mapping):
        designs = [Design(own, name=str(name)) for name, own in designs.items()]
    is_many = isinstance(designs, Iterable) and not isinstance(designs, str | np.ndarray)
    listed: list[Design | str] = []
    namesakes: dict[str, list[str]] = {}
    for own in dict.fromkeys(map(_multiplier, designs if is_many else [designs])):
        if isinstance(own, Design):
            known = namesakes.setdefault(repr(own), [])
            known.append(own.fingerprint)
            if len(set(known)) > 1:
                own = Design(own, name=f"{own.name} ({len(known)})")
        listed.append(own)
    return listed


def _stamps(call: _native.Call) -> list[tuple[int, int, int] | None]:
    def stamp(path: Path) -> tuple[int, int, int] | None:
        try:
            found = os.stat(path)
        except (OSError, ValueError):
            return None
        return found.st_ino, found.st_size, found.st_mtime_ns

    return [stamp(path) for path in call.files()]
