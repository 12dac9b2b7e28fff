import copy
import pickle
import subprocess
from pathlib import Path

import numpy as np
import pytest

import dspbench
from dspbench import Design

VERILOG = "module mine(input [3:0] A, B, output [7:0] O); assign O = A * (B & 14); endmodule"


def coarse(a, b):
    return a * (b & ~3)


def test_products_broadcast():
    a, b = np.arange(-128, 128)[:, None, None], np.arange(-100, 100).reshape(2, 100)
    exact = Design("exact", bits=8)
    assert np.array_equal(exact(a, b), a * b)
    assert exact(np.empty((0, 3)), [1, 2, 3]).shape == (0, 3)
    assert Design("drum", k=6)(100, 27) == 2754


@pytest.mark.parametrize("kind", [*"?bBhHiIqQefdgO", ">i2", ">u4", ">i8", ">f4", ">f8"])
def test_any_type_order_and_stride_gives_the_same_products(kind):
    values = np.arange(24).reshape(4, 6) * 5 % (2 if kind == "?" else 128)
    exact = Design("exact", bits=8)
    for view in (lambda x: x, np.transpose, lambda x: x[::-1, ::2], np.asfortranarray):
        assert np.array_equal(exact(view(values.astype(kind)), -127), view(values) * -127)


def test_unaligned_and_read_only_arrays_are_read():
    values = np.frombuffer(b"\0" + np.arange(9).tobytes(), np.int64, offset=1)
    assert np.array_equal(Design("exact")(values, values), np.arange(9) ** 2)


@pytest.mark.parametrize(
    ("operand", "words"),
    [
        (128, "128 is outside -128..127"),
        (np.uint8(200), "200 is outside"),
        (np.array([2**64 - 1], np.uint64), "18446744073709551615 is outside"),
        (2**70, "is outside"),
        (1e30, "is outside"),
        ([1, 2.5], "2.5 is not a whole number"),
        (np.nan, "not a whole number"),
        (np.inf, "not a whole number"),
        (1j, "complex128"),
        ("3", "real numbers"),
        (None, "real numbers"),
        ([[1], [2, 3]], "not an array"),
        (np.ma.array([1, 2], mask=[0, 1]), "masked"),
    ],
)
def test_an_operand_that_does_not_fit_is_refused(operand, words):
    with pytest.raises(dspbench.InputError, match=words):
        Design("exact", bits=8)(operand, 1)


def test_wide_products_do_not_wrap():
    most = 2**32 - 1
    assert Design("exact-u", bits=32)([1, most], most).tolist() == [most, most * most]
    doubled = Design(lambda a, b: 2 * a * b, bits=32)
    assert doubled([1, most], most).tolist() == [2 * most, 2 * most * most]


@pytest.mark.parametrize("spec", ["roba", "mitchell"])
def test_a_table_is_the_exported_one_and_makes_the_same_design(spec, program):
    subprocess.run([program, "export", "-m", spec, "-b", "8", "-o", "t.npy"], check=True)
    design = Design(spec, bits=8)
    assert np.array_equal(design.table(), np.load("t.npy"))
    for source in (design.table(), np.asfortranarray(design.table(), ">f8"), Path("t.npy")):
        assert Design(source).fingerprint == design.fingerprint
    assert np.array_equal(Design(design.table(), swap=True).table(), design.table().T)


def test_a_file_gives_products_and_a_cost(command):
    Path("mine.v").write_text(VERILOG)
    mine = Design("mine.v")
    assert (mine.bits, mine.signed, mine(5, 7)) == (4, False, 30)
    assert Design(Path("mine.v"), swap=True)(5, 7) == Design("mine.v:swap=1", bits=4)(5, 7) == 28
    assert mine.cost() == command("cost", "-m", "mine.v")[0]


@pytest.mark.parametrize("bits", [6, 12])
@pytest.mark.parametrize(
    "function",
    [coarse, lambda a, b: coarse(a, b) if a else 0, lambda a, b: coarse(a.astype(int), b)],
    ids=["either", "integers", "arrays"],
)
def test_a_function_may_take_integers_or_arrays(function, bits):
    a, b = np.arange(-32, 32)[:, None], np.arange(-32, 32)
    assert np.array_equal(Design(function, bits, signed=True)(a, b), coarse(a, b))


def test_a_function_that_fails_names_the_pair_and_can_be_used_again():
    design = Design(lambda a, b: a * b if (a, b) != (12345, 6) else 1 // 0, bits=16, name="mine")
    with pytest.raises(dspbench.InputError, match="mine: fails on 12345 and 6") as caught:
        design([1, 12345], 6)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert design(2, 6) == 12
    with pytest.raises(dspbench.InputError, match="not a whole number"):
        Design(lambda a, b: a * b / 2)


def test_errors_and_costs_are_those_of_the_command(command):
    drum, flags = Design("drum:k=4", bits=8), ("-m", "drum:k=4", "-b", "8")
    assert drum.errors() == command("errors", *flags)[0]
    assert (
        drum.errors(samples=2e3, seed=3)
        == command("errors", *flags, "--samples=2000", "--seed=3")[0]
    )
    cost = drum.cost(workload="fir", input="tones")
    assert cost == command("cost", *flags, "-w", "fir", "--input", "tones")[0]
    exact = np.arange(256)[:, None] * np.arange(256)
    assert (
        drum.errors()["mae"] == drum.errors().metrics["mae"] == np.abs(drum.table() - exact).mean()
    )


@pytest.mark.parametrize(
    ("make", "kind", "words"),
    [
        (lambda: Design("drun"), dspbench.UsageError, "did you mean 'drum'"),
        (lambda: Design("drum:k=3..5"), dspbench.UsageError, "names 3 multipliers"),
        (lambda: Design("drum", bits=-1), dspbench.UsageError, "bits must be"),
        (lambda: Design("drum", signed=True), dspbench.UsageError, "16x16 unsigned"),
        (lambda: Design("none.v"), dspbench.InputError, "none.v"),
        (lambda: Design(np.zeros((3, 5))), dspbench.InputError, "^table: .*misshapen"),
        (lambda: Design("drum").table(), dspbench.UnsupportedError, "12x12"),
        (lambda: Design("drum")([1, 2], [1, 2, 3]), dspbench.UsageError, "broadcast"),
    ],
)
def test_mistakes_are_exceptions_that_say_why(make, kind, words):
    with pytest.raises(kind, match=words):
        make()


def test_designs_can_be_copied_and_pickled():
    for design in (Design("roba", 6), Design(coarse, 5), Design(Design("drum:k=3", 6).table())):
        for other in (copy.deepcopy(design), pickle.loads(pickle.dumps(design))):
            assert (other.name, other.fingerprint) == (design.name, design.fingerprint)


def test_a_float_design_gives_numpy_s_own_half_products():
    a, b = np.random.default_rng(1).standard_normal((2, 40, 40)).astype(np.float16)
    design = dspbench.Design("exact", format="fp16")
    assert design.format == "fp16"
    assert np.array_equal(design(a, b[0]), a * b[0])
    assert np.array_equal(design.matmul(a, b), (a[:, :, None] * b).sum(1, dtype=np.float64))
    assert dspbench.Design("lmul:format=bf16")(1.75, -3.5) == -6.25
