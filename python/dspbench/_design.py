"""A multiplier."""

import contextlib
import functools
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _keywords, _native, _request
from ._application import Application
from ._assignment import of_file
from ._errors import UnsupportedError, UsageError
from ._function import Function, by_pattern, port_range
from ._numbers import Array, doubles, filling, finite, from_words, matrix_product, whole
from ._record import Record, from_json

Source = str | os.PathLike[str] | ArrayLike | Callable[..., Any]
Designs: TypeAlias = "Design | Source | Iterable[Design | Source] | Mapping[str, Design | Source]"
Operands: TypeAlias = str | Application | ArrayLike | None

# Small enough to stay in the cache, and for Ctrl-C to be seen soon.
_BLOCK = 1 << 14
_MATRIX_BLOCK, _FEWEST_ROWS = 1 << 26, 128
_MOST_TABLE_BITS = 24


class _Verilog(str):
    """The text of a module, which needs no file, even to be pickled."""


class Design:
    """A multiplier, whose port `a` takes the data and `b` the coefficient or weight.

    `source` is one of:

    - a spec, such as `"drum:k=4"`, with 16 bits unless `bits` is given;
    - a file of any kind that `--mult` takes;
    - a table of every product, with a row for each `a`;
    - a function of `a` and `b`, unsigned and with 8 bits unless `signed` and `bits` are given.

    Other keywords are the keys of a spec, a file or a table, such as `k=4` or `swap=True`.
    """

    def __init__(
        self,
        source: "Source | Design",
        bits: int | None = None,
        *,
        bits_b: int | None = None,
        signed: bool | None = None,
        name: str | None = None,
        **keys: object,
    ) -> None:
        widths = {"bits": _width("bits", bits), "bits_b": _width("bits_b", bits_b)}
        self._core: _native.Design | Function
        if callable(source) and keys:
            raise UsageError(f"a function or a design takes no key {next(iter(keys))!r}")
        if isinstance(source, Design):
            self._core = source._core
        elif isinstance(source, _Verilog):
            self._core = _native.Design.from_verilog("design", source)
        elif callable(source):
            own = widths["bits"] or 8
            ports = (own, widths["bits_b"] or own, bool(signed))
            self._core = Function(source, name or getattr(source, "__name__", "function"), ports)
        elif isinstance(source, str | os.PathLike):
            self._core = _of_spec(source, {**widths, **keys}, signed)
        elif np.isscalar(source) or source is None:
            raise UsageError(f"a design is a spec, a file, a table or a function, not {source!r}")
        else:
            source = whole(source, "an entry of the table", -(1 << 32), 1 << 32, "a table").copy()
            listed = _listed({**widths, "signed": signed, **keys})
            table = _request.array("table", source.astype(np.int64))
            self._core = _native.Design.from_table(table, listed)
        if name is not None:
            self._core = self._core.named(name)
        with self._lent() as native:
            self._name, self._ports, self._notes = native.name(), native.ports(), native.notes()
            self._format = native.float_format()
        asked = (widths["bits"], widths["bits_b"], signed)
        if any(x is not None and x != own for x, own in zip(asked, self._ports, strict=True)):
            raise UsageError(f"{self._label()} is not of the format that was asked for")
        self._recipe = functools.partial(
            Design, source, bits, bits_b=bits_b, signed=signed, name=name, **keys
        )

    @property
    def name(self) -> str:
        """As records show it. A spec has its defaults filled in."""
        return self._name

    @property
    def bits(self) -> int:
        """The width of port `a`."""
        return self._ports[0]

    @property
    def bits_b(self) -> int:
        """The width of port `b`."""
        return self._ports[1]

    @property
    def signed(self) -> bool:
        """Whether the ports are two's complement."""
        return self._ports[2]

    @property
    def format(self) -> str | None:
        """The floating-point format, such as `"bf16"`. `None` if it multiplies integers."""
        return self._format

    @property
    def notes(self) -> list[str]:
        """What was inferred in reading a file or a table, and reasons for doubt."""
        return list(self._notes)

    @property
    def fingerprint(self) -> str:
        """A hash of its products, as in records."""
        with self._lent() as native:
            return native.fingerprint()

    def __call__(self, a: ArrayLike, b: ArrayLike) -> Array:
        """The products of whole numbers that fit the ports, with broadcasting.

        They are int64. If that cannot hold them all, they are uint64, or else Python's integers.
        With a `format`, it rounds any real numbers to that, and gives float64.
        """
        if self.format:
            return self._float_products(doubles(a, "operand a"), doubles(b, "operand b"))
        a = whole(a, "operand a", *port_range(self.bits, self.signed), self._label())
        b = whole(b, "operand b", *port_range(self.bits_b, self.signed), self._label())
        try:
            products: Array = np.empty(np.broadcast_shapes(a.shape, b.shape), np.int64)
        except ValueError as cause:
            raise UsageError(f"shapes {a.shape} and {b.shape} cannot be broadcast") from cause
        blocks = np.nditer(
            (a, b),
            ("external_loop", "buffered", "zerosize_ok", "refs_ok"),
            op_dtypes=[np.int64] * 2,
            order="C",
            casting="unsafe",
            buffersize=_BLOCK,
        )
        start = 0
        with self._lent() as native:
            for x, y in blocks:
                block = from_words(native.products(np.array(x), np.array(y)))
                if block.dtype == object:
                    products = products.astype(object, copy=False)
                products.reshape(-1)[start : start + len(block)] = block
                start += len(block)
        if products.dtype == object and products.min() >= 0 and products.max() < 1 << 64:
            products = products.astype(np.uint64)
        return products[()]

    def table(self) -> Array:
        """Every product, up to 12x12 bits. `table[a, b]` holds for negative operands too."""
        if self.format:
            raise UnsupportedError(f"{self._label()}: only integers have a table")
        if self.bits + self.bits_b > _MOST_TABLE_BITS:
            raise UnsupportedError(f"{self._label()}: a table is over the limit of 12x12 bits")
        a, b = (by_pattern(bits, self.signed) for bits in (self.bits, self.bits_b))
        return self(a[:, None], b)

    def matmul(self, a: ArrayLike, b: ArrayLike) -> Array:
        """`a @ b` with its products, which are added exactly, on whole numbers of either sign.

        An unsigned design multiplies magnitudes, and the product takes their sign. With a `format`,
        it takes any real numbers.
        """
        with self._lent() as native:
            if self.format:
                return matrix_product(
                    doubles(a, "operand a"),
                    doubles(b, "operand b"),
                    lambda x, y, shape: np.frombuffer(native.float_products(x, y, shape)).copy(),
                )

            def kernel(x: Array, y: Array, shape: tuple[int, int, int]) -> Array:
                m, k, n = shape
                step = max(_FEWEST_ROWS, _MATRIX_BLOCK // max(k * n, 1))
                blocks = [x.reshape(m, k)[row : row + step] for row in range(0, max(m, 1), step)]
                parts = [native.matmul(own.ravel(), y, (len(own), k, n)) for own in blocks]
                return from_words(b"".join(parts))

            return matrix_product(*self._of_either_sign(a, b), kernel)

    def errors(
        self,
        workload: Operands = None,
        b: ArrayLike | None = None,
        **options: Unpack[_keywords.Errors],
    ) -> Record:
        """The record of `dspbench errors`, whose flags are the keywords.

        `errors(a, b)` is on those operands, of either sign and with broadcasting.
        """
        return self._measured("errors", workload, b, options)

    def cost(
        self,
        workload: Operands = None,
        b: ArrayLike | None = None,
        **options: Unpack[_keywords.Cost],
    ) -> Record:
        """The record of `dspbench cost`, whose flags are the keywords.

        `cost(a, b)` is on those operands, in their order.
        """
        return self._measured("cost", workload, b, options)

    def __repr__(self) -> str:
        return f"<dspbench.Design {self._label()}>"

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Callable[[], "Design"], tuple[()]]:
        return self._recipe, ()

    def _label(self) -> str:
        ports = f"{self.bits}x{self.bits_b} {'signed' if self.signed else 'unsigned'}"
        return f"{self.name} ({self.format or ports})"

    def _float_products(self, a: Array, b: Array) -> Array:
        try:
            a, b = np.broadcast_arrays(a, b)
        except ValueError as cause:
            raise UsageError(f"shapes {a.shape} and {b.shape} cannot be broadcast") from cause
        products = np.empty(a.size)
        with self._lent() as native:
            for some in (slice(first, first + _BLOCK) for first in range(0, a.size, _BLOCK)):
                words = native.float_products(a.flat[some], b.flat[some], None)
                products[some] = np.frombuffer(words)
        return products.reshape(a.shape)[()]

    def _lent(self) -> contextlib.AbstractContextManager[_native.Design]:
        if isinstance(self._core, Function):
            return self._core.native()
        return contextlib.nullcontext(self._core)

    def _of_either_sign(self, a: object, b: object) -> tuple[Array, Array]:
        def checked(values: object, port: str, bits: int) -> Array:
            if self.format:
                return filling(finite(doubles(values, f"operand {port}"), f"operand {port}"))
            least, most = port_range(bits, self.signed)
            own = whole(values, f"operand {port}", min(least, -most), most, self._label())
            return own.astype(np.int64)

        return checked(a, "a", self.bits), checked(b, "b", self.bits_b)

    def _measured(
        self, command: str, workload: object, b: object, given: Mapping[str, object]
    ) -> Record:
        options = dict(given)
        workload = options.pop("a", workload)
        if b is not None:
            x, y = self._of_either_sign(workload, b)
            try:
                x, y = np.broadcast_arrays(x, y)
            except ValueError as cause:
                raise UsageError(f"shapes {x.shape} and {y.shape} cannot be broadcast") from cause
            workload = _request.Operands(x.flatten(), y.flatten())
            if command == "errors":
                # Every pair counts.
                options.setdefault("samples", max(x.size, 1000))
        elif not (workload is None or isinstance(workload, str) or callable(workload)):
            raise UsageError(f"{command} takes a workload, or two arrays of operands")
        return from_json(execute(command, workload, [self], options).json())[0]


def execute(
    command: str, workload: object, mult: list[Design | str], options: Mapping[str, object]
) -> _native.Response:
    keywords = {**options, "workload": workload}
    layers = {}
    if isinstance(given := keywords.get("layer"), Mapping):
        layers = {
            str(name): spec_or_design(own)
            for name, own in of_file(given, keywords.get("model")).items()
        }
        del keywords["layer"]
    return _request.execute(command, keywords, mult, layers.items())


def spec_or_design(source: Design | Source) -> Design | str:
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    return source if isinstance(source, Design) else Design(source)


def of_verilog(text: str) -> Design:
    return Design(_Verilog(text))


def is_family(source: object) -> bool:
    """Whether it is the spec of a built-in design. A file's has an extension or a folder."""
    return isinstance(source, str) and not set(source.rsplit(":", 1)[0]) & set("./\\")


def _width(key: str, bits: object) -> int | None:
    if bits is None or isinstance(bits, int | np.integer) and 2 <= bits <= 32:
        return None if bits is None else int(bits)
    raise UsageError(f"{key} must be a whole number from 2 to 32, not {bits!r}")


def _listed(keys: Mapping[str, object]) -> str:
    words = {key: int(x) if isinstance(x, bool | np.bool_) else x for key, x in keys.items()}
    return ",".join(f"{key}={word}" for key, word in words.items() if word is not None)


def _with_keys(spec: str, keys: Mapping[str, object]) -> str:
    listed = _listed(keys)
    has_keys = "=" in spec.partition(":")[2] and not os.path.exists(spec)
    return f"{spec}{',' if has_keys else ':'}{listed}" if listed else spec


def _of_spec(
    source: str | os.PathLike[str], keys: dict[str, Any], signed: bool | None
) -> _native.Design:
    spec = os.fsdecode(source)
    if is_family(source):
        return _native.Design.parse(_with_keys(spec, {**keys, "bits": None}), keys["bits"] or 16)
    full = _with_keys(spec, {**keys, "signed": signed})
    if full == spec and not isinstance(source, str):
        return _native.Design.from_file(spec)
    return _native.Design.parse(full, 16)
