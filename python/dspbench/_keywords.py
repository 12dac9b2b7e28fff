"""The types of the keywords. Each is the command's flag of its name."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias, TypedDict, TypeVar

from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from ._design import Design, Designs, Source

Path = str | os.PathLike[str]
Data = Path | ArrayLike
Inputs = Data | Sequence[Data] | Mapping[str, Data]
Recovery = Literal["weights", "bias"]
Key = TypeVar("Key")
Layers: TypeAlias = "Mapping[Key, Design | Source | None]"


class Common(TypedDict, total=False):
    input: Inputs
    rate_hz: float
    scale: Literal["full", "raw"]
    peak: float
    taps: Data
    size: int
    quality: int
    approximate: Literal["forward", "inverse", "both"]
    mask: Data
    with_: Data
    model: Path
    labels: Data
    limit: int
    mean: ArrayLike
    std: ArrayLike
    crop: bool | float
    operands: Literal["auto", "centered", "codes"]
    weights: Literal["auto", "per-tensor"]
    layer: "str | Sequence[str] | Layers[str] | Layers[int]"
    sensitivity: bool
    recover: Recovery | Literal["weights,bias"] | Sequence[Recovery]
    calibration: int
    command: str
    lower_is_better: str | Iterable[str]
    seed: int
    threads: int
    out: Path
    format: Literal["table", "json", "csv", "markdown", "latex"]
    columns: str | Sequence[str]
    plot: str | Sequence[str] | Sequence[Sequence[str]]
    verbose: bool
    quiet: bool


class Priced(Common, total=False):
    delay: Literal["zero", "unit"]
    liberty: Path | Sequence[Path]
    clock_mhz: float


class Judged(TypedDict, total=False):
    bits: int | str | Iterable[int | str]
    require: str | Iterable[str]
    baseline: Path


class Cost(Priced, Judged, total=False):
    pass


class Errors(Priced, Judged, total=False):
    cost: bool
    exhaustive: bool
    samples: int
    distribution: Literal["uniform", "gaussian"]
    sigma: float


class Run(Priced, Judged, total=False):
    mult: "Designs"
    rank: str
    cost: bool
    rivals: bool
    no_baselines: bool
    save_outputs: bool
    save_logits: Path
    list_layers: bool


class Search(Priced, total=False):
    mult: "Designs"
    rank: str
    effort: float
    check: Inputs


class Tune(Priced, total=False):
    mult: "Designs"
    bits: int | str | Iterable[int | str]
    rank: str
    max_drop: float
    trials: int
