"""Records, and the table that a notebook or pandas gets of them."""

import html
import json
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, cast, overload

_FIRST = ("workload", "multiplier", "bits", "bits_b", "signed", "fingerprint", "input")


class Record(dict[str, Any]):
    """The result of one multiplier on one input, with the keys that `records.json` has.

    A key is an attribute too, and a metric can be asked for directly: `record["metrics"]["mae"]`,
    `record.metrics["mae"]` and `record["mae"]` are the same. An undefined figure is `None`.
    """

    workload: str
    multiplier: str
    bits: int
    bits_b: int
    signed: bool
    fingerprint: str
    role: str
    input: str
    settings: dict[str, Any]
    metrics: dict[str, float]
    details: dict[str, Any]
    warnings: list[str]

    if TYPE_CHECKING:

        @overload
        def __getitem__(
            self, key: Literal["workload", "multiplier", "fingerprint", "input"], /
        ) -> str: ...
        @overload
        def __getitem__(self, key: Literal["bits", "bits_b"], /) -> int: ...
        @overload
        def __getitem__(self, key: Literal["signed"], /) -> bool: ...
        @overload
        def __getitem__(self, key: Literal["metrics"], /) -> dict[str, float]: ...
        @overload
        def __getitem__(self, key: Literal["warnings"], /) -> list[str]: ...
        @overload
        def __getitem__(self, key: str, /) -> Any: ...  # noqa: ANN401
        def __getitem__(self, key: str, /) -> Any: ...

    def __missing__(self, key: str) -> Any:  # noqa: ANN401
        return super().get("metrics", {})[key]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or key in super().get("metrics", {})

    def get(self, key: str, default: Any = None, /) -> Any:  # noqa: ANN401
        return super().get(key, super().get("metrics", {}).get(key, default))

    def __getattr__(self, key: str) -> float:
        try:
            return cast(float, self[key])
        except KeyError:
            raise AttributeError(f"the record has no key or metric {key!r}") from None


def from_json(text: str) -> list[Record]:
    records = [Record(fields) for fields in json.loads(text)["records"]]
    for metrics in (record["metrics"] for record in records):
        # JSON has no infinity, so it is stored as text.
        metrics.update({key: float(x) for key, x in metrics.items() if isinstance(x, str)})
    return records


def columns(records: Sequence[Record]) -> dict[str, list[Any]]:
    """Those of `records.csv`."""
    table = {key: [record[key] for record in records] for key in _FIRST}
    if any("format" in record for record in records):
        table["format"] = [record.get("format") for record in records]
    for group, prefix in (("metrics", ""), ("settings", "settings.")):
        for key in dict.fromkeys(key for record in records for key in record[group]):
            table[prefix + key] = [record[group].get(key) for record in records]
    table["warnings"] = [" | ".join(record["warnings"]) for record in records]
    for key in ("error", "role"):
        table[key] = [record.get(key) for record in records]
    return table


def as_html(records: Sequence[Record], remarks: Iterable[str]) -> str:
    """A table for each workload, and the remarks below."""
    parts = []
    for workload in dict.fromkeys(record["workload"] for record in records):
        own = [record for record in records if record["workload"] == workload]
        keys = dict.fromkeys(key for record in own for key in record["metrics"])
        parts.append(f"<table><caption>{html.escape(workload)}</caption>")
        parts.append(_row("th", ["multiplier", "format", "input", *keys]))
        for record in own:
            ports = f"{record.bits}x{record.bits_b} {'signed' if record.signed else 'unsigned'}"
            ports = record.get("format", ports)
            figures = (_rounded(record.metrics.get(key)) for key in keys)
            parts.append(_row("td", [record.multiplier, ports, record.input, *figures]))
        parts.append("</table>")
    return "\n".join([*parts, *(f"<p>{html.escape(remark)}</p>" for remark in remarks)])


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _rounded(figure: float | None) -> str:
    if figure is None:
        return ""
    return f"{figure:.4g}" if abs(figure) < 1000 else f"{figure:.0f}"
