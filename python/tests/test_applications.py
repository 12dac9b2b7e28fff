"""The user's own applications, and designs on given operands."""

import json
import runpy
import threading
import traceback
from pathlib import Path

import numpy as np
import pytest

import dspbench
from dspbench import Design

EXAMPLES = Path(__file__).parents[2] / "examples" / "applications"
RANDOM = np.random.default_rng(1)
X, W = RANDOM.normal(size=(40, 12)), RANDOM.uniform(-0.2, 0.2, (12, 5))


def example(file, name):
    return runpy.run_path(str(EXAMPLES / file))[name]


def products(design, a, b):
    return design(a, b) if design.signed else design(abs(a), abs(b)) * np.sign(a * b)


def quantised(x, bits):
    scale = 2.0 ** np.floor(np.log2((2**bits - 0.5) / abs(x).max()))
    return np.round(x * scale), scale


@pytest.mark.parametrize("bits", [5, 8, 20])
def test_one_function_runs_at_any_width(bits):
    design, seen = Design("mitchell", bits), []

    def app(mul):
        seen.append((mul.matmul(X, W), mul(X, W[:, 0])))
        return seen[-1][0]

    record = dspbench.run(app, design).records[0]
    (a, a_scale), (b, b_scale), (c, c_scale) = (quantised(x, bits) for x in (X, W, W[:, 0]))
    expected = products(design, a[:, :, None], b).sum(axis=1) / a_scale / b_scale
    assert np.allclose(seen[0][0], X @ W) and np.array_equal(seen[0][1], X * W[:, 0])
    assert np.array_equal(seen[2][0], expected)
    assert np.array_equal(seen[2][1], products(design, a, c) / a_scale / c_scale)
    noise = np.sum((expected - X @ W) ** 2)
    assert record["ideal_sqnr_db"] == pytest.approx(10 * np.log10(np.sum((X @ W) ** 2) / noise))


def test_a_place_is_a_line_or_a_name():
    def app(mul):
        shared, _ = (mul(x, 1) for x in (0.3, 3))
        named, _ = (mul(x, 1, name=str(x)) for x in (0.3, 3))
        return {"shared": shared, "named": named}

    record = dspbench.run(app, "exact-u", bits=4).records[0]
    assert (record["shared"], record["named"]) == (1 / 4, 10 / 32)
    line = f"test_applications.py:{app.__code__.co_firstlineno + 1}"
    assert list(record.details["places"]) == [line, "0.3", "3"]


@pytest.mark.parametrize(
    "shapes",
    [[(3,), (3,)], [(2, 3), (3,)], [(3,), (4, 3, 2)], [(5, 1, 2, 3), (4, 3, 2)], [(2, 0), (0, 3)]],
)
def test_matrix_products_follow_numpy(shapes):
    a, b = (RANDOM.integers(-255, 256, shape) for shape in shapes)
    for product in (
        Design("exact-u", 8).matmul(a, b),
        Design("exact", 9).matmul(a * 1.0, b.tolist() or b),
    ):
        assert product.shape == (a @ b).shape and np.array_equal(product, a @ b)


def test_a_design_on_given_operands():
    drum, (a, b) = Design("drum:k=4", 8), RANDOM.integers(-255, 256, (2, 300, 300))
    assert np.array_equal(drum.matmul(a[:9], b), products(drum, a[:9, :, None], b).sum(axis=1))
    errors, record = products(drum, a, b) - a * b, drum.errors(a, b)
    assert record["mae"] == pytest.approx(abs(errors).mean()) and not record.warnings
    assert record["wce"] == abs(errors).max() and drum.errors([3], 5)["wce"] == 0
    assert drum.cost(a // 16, 3)["energy_pj"] < drum.cost(a, b)["energy_pj"] / 2
    for call in drum.matmul, drum.errors, drum.cost:
        with pytest.raises(dspbench.InputError, match="-256 is outside -255..255"):
            call([-256], [1])


def test_the_cost_is_that_of_the_applications_operands():
    a, b = RANDOM.integers(-255, 256, (2, 200, 16))
    drum, a[0, 0], b[0, 0] = Design("drum:k=4", 8), 255, 255
    own = dspbench.run(lambda mul: mul.matmul(a, b[0]), drum, cost=True).records[0]
    assert own["energy_pj"] == pytest.approx(drum.cost(a, b[0])["energy_pj"], rel=0.01)


def test_figures_are_required_and_ranked(tmp_path):
    def app(mul):
        error = mul.matmul(X, W) - X @ W
        return {"mse": np.mean(error**2), "PSNR_dB": -10 * np.log10(np.mean(error**2) + 1e-30)}

    result = dspbench.run(app, "drum:k=3..6", bits=8, lower_is_better="mse", cost=True)
    assert "drum:k=6 has the best quality" in str(result)
    result.save(tmp_path / "r")
    task = json.loads((tmp_path / "r" / "records.json").read_text())["tasks"][0]
    better = {x["key"]: x["more_is_better"] for x in task["metrics"] if x["kind"] == "quality"}
    assert better == {"mse": False, "psnr_db": True} and (tmp_path / "r" / "report.html").exists()
    bound = result.records[2]["mse"]
    judged = dspbench.run(app, "drum:k=4..6", bits=8, require=f"mse<={bound}")
    assert len(judged.records) == 3 and "drum:k=4" in judged.shortfalls[0]
    assert "more" not in judged.shortfalls[0]


def test_an_exception_reaches_the_caller_with_its_traceback():
    def app(mul):
        assert threading.current_thread() is threading.main_thread()
        return {"score": 1 / float(mul(3, 3) - 8)}

    with pytest.raises(ZeroDivisionError) as caught:
        dspbench.run(app, "mitchell")
    assert traceback.extract_tb(caught.tb)[-1].name == "app"
    assert "mitchell" in caught.value.__notes__[0]

    def interrupted(mul):
        if mul(3, 3) != 9:
            raise KeyboardInterrupt
        return 1

    with pytest.raises(KeyboardInterrupt):
        dspbench.design(interrupted, require="score>=1")


@pytest.mark.parametrize(
    "app, cause",
    [
        (lambda mul: {"score": 1}, "never multiplies"),
        (lambda mul: mul(RANDOM.random(3), 1), "varies"),
        (lambda mul: mul(np.nan, 1), "NaN in double precision"),
        (lambda mul: mul(1j, 1), "real numbers"),
        (lambda mul: mul.matmul(X, X), "no matrix product"),
        (lambda mul: {"score": mul(X, 1)}, "480 values"),
        (lambda mul: mul(X, 0), "silent"),
        (lambda mul: None, "returned nothing"),
    ],
)
def test_what_cannot_be_judged_is_refused(app, cause):
    with pytest.raises(dspbench.Error, match=cause):
        dspbench.run(app, "roba")


def test_a_command_is_a_keyword():
    line = 'echo p=$(od -An -td4 -N4 -j204 "$DSPBENCH_TABLE")'
    assert dspbench.run("app", "mitchell", bits=4, command=line).records[0]["p"] == 8


def test_the_biquad_is_a_fixed_point_filter():
    biquad, signal, taps = (example("biquad.py", x) for x in ("biquad", "SIGNAL", "COEFFICIENTS"))

    def filtered(rounded):
        x, y = np.append([0, 0], signal), np.zeros(len(signal) + 2)
        for n in range(2, len(x)):
            y[n] = rounded([x[n], x[n - 1], x[n - 2], y[n - 1], y[n - 2]], 11) @ rounded(taps, 10)
        return y

    ideal = filtered(lambda x, _: np.array(x))
    noise = (
        filtered(lambda x, bits: np.trunc(np.array(x) * 2**bits + np.sign(x) / 2) / 2**bits) - ideal
    )
    record = dspbench.run(biquad, "exact", bits=12).records[0]
    assert record["ideal_sqnr_db"] == pytest.approx(10 * np.log10(ideal @ ideal / (noise @ noise)))


def test_the_echo_canceller_reaches_the_noise():
    cancel, heard = example("echo.py", "cancel"), example("echo.py", "HEARD")
    exact, coarse = dspbench.run(cancel, ["exact", "drum:k=3"]).records
    assert exact["erle_db"] == pytest.approx(20 * np.log10(heard.std() / 1e-3), abs=2)
    assert coarse["erle_db"] < exact["erle_db"] - 10


def test_the_detector_finds_the_heartbeats():
    heartbeats = example("heartbeats.py", "heartbeats")
    result = dspbench.run(heartbeats, ["mitchell", "trunc"], bits=5)
    mitchell, trunc = result.records
    assert mitchell["sensitivity"] == mitchell["precision"] == 1 > trunc["sensitivity"]


def test_k_means_gets_rivals_and_a_design():
    kmeans, options = example("kmeans.py", "kmeans"), {"lower_is_better": "spread"}
    own, *rivals = dspbench.run(kmeans, "drum:k=3", bits=8, rivals=True, **options).records
    assert rivals and all(
        x["score"] >= own["score"] and x["spread"] <= own["spread"] for x in rivals
    )
    found = dspbench.design(kmeans, require="score>=0.98", effort=0.001, **options)
    winner = dspbench.run(kmeans, found.design, cost=True, **options).records[0]
    assert winner["score"] >= 0.98 and winner["unit_energy_pj"] < own["unit_energy_pj"]
    assert "kmeans.py:" in found.verilog


@pytest.mark.parametrize(("name", "dtype"), [("fp16", np.float16), ("fp32", np.float32)])
def test_a_float_design_rounds_as_numpy_does(name, dtype):
    x, w = (np.copysign(abs(own) + 0.1, own) for own in (X, W))
    each = (x.astype(dtype)[:, :, None] * w.astype(dtype)).astype(np.float64)
    design = Design("exact", format=name)
    np.testing.assert_allclose(design.matmul(x, w), each.sum(1), rtol=1e-12, atol=1e-14)

    def app(mul):
        # Far out of fp16's range, but for the place's scales.
        sums = mul.matmul(x * 2.0**30, w) / 2.0**30
        pairs = mul(x[:, :, None], w)
        return {"error": max(abs(sums - each.sum(1)).max(), abs(pairs - each).max())}

    (record,) = dspbench.run(app, design, cost=True).records
    assert record.metrics["error"] < 1e-13
    assert record.metrics["unit_energy_pj"] > 0
    assert design.cost(x[:, :5], w[0]).metrics["unit_energy_pj"] > 0
    assert 0 < design.errors(x[:, :5], w[0]).metrics["wcre_percent"] <= 100 * np.finfo(dtype).epsneg


def test_a_bound_that_nothing_meets_takes_few_runs():
    runs = []
    with pytest.raises(dspbench.UnmetError):
        dspbench.design(lambda mul: runs.append(mul(X, 0.3)) or 1, require="score>1")
    assert len(runs) < 20
