"""The command, the wheel, threads, signals and forks."""

import importlib.metadata
import multiprocessing
import signal
import subprocess
import sys
import threading
import tomllib
from pathlib import Path

import pytest

import dspbench

ROOT = Path(__file__).resolve().parents[2]

# Each would take hours. The thread that sends the signal runs only if the GIL is free.
ENDLESS = [
    "dspbench.Design('roba', 32).errors(samples=2**40)",
    "dspbench.design('fir', input='tones', require='sqnr_db>=30', effort=1000)",
    "dspbench.run('fir', dspbench.Design(lambda a, b: int(a) * b, 32), taps=range(1, 5000))",
]


@pytest.fixture(autouse=True)
def heeded_ctrl_c():
    """A shell's background job ignores Ctrl-C, and its children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_ends_a_long_call_and_its_threads(call):
    script = f"""
import os, signal, threading, time, dspbench
dspbench.run("fir", "roba", input="tones")
threads = lambda: len(os.listdir("/proc/self/task"))
time.sleep(0.2)
before = threads()
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    {call}
except KeyboardInterrupt:
    while threads() > before:
        time.sleep(0.05)
    print(dspbench.Design("exact")(6, 7))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, timeout=120, check=True
    )
    assert (done.stdout, done.stderr) == (b"42\n", b"")


def mean_error(spec):
    return dspbench.Design(dspbench.Design(spec, 6).table()).errors()["mae"]


def test_threads_and_forks_give_the_same_figures():
    specs = ["roba", "mitchell", "drum:k=3", "kulkarni"]
    expected, found = [mean_error(spec) for spec in specs], {}
    threads = [threading.Thread(target=lambda x=x: found.update({x: mean_error(x)})) for x in specs]
    for act in (threading.Thread.start, threading.Thread.join):
        list(map(act, threads))
    assert [found[spec] for spec in specs] == expected
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(mean_error, specs).get(120) == expected


def test_the_command_has_its_exit_codes(program):
    for start in ([program], [sys.executable, "-m", "dspbench"]):
        done = subprocess.run([*start, "--version"], capture_output=True, text=True, check=True)
        assert done.stdout == f"dspbench {dspbench.__version__}\n"
    for code, line in [
        (1, "errors -m none.v"),
        (2, "run"),
        (3, "errors -m roba -b 4 --require mae<=0"),
    ]:
        assert (
            subprocess.run([program, *line.split()], capture_output=True, check=False).returncode
            == code
        )


def test_ctrl_c_ends_the_command(program):
    line = [program, "eval", "-m", "exact"]
    with subprocess.Popen(line, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as running:
        running.stdin.write(b"6 7\n")
        assert running.stdout.readline() == b"42\n"
        running.send_signal(signal.SIGINT)
        assert running.wait(120) == -signal.SIGINT


def test_the_wheel_is_abi3_typed_and_needs_only_numpy():
    wheel = importlib.metadata.distribution("dspbench")
    assert "-abi3-" in wheel.read_text("WHEEL")
    assert {"py.typed", "_native.pyi"} <= {file.name for file in wheel.files}
    assert [own for own in wheel.requires if "extra" not in own] == ["numpy>=1.24"]
    script = "import sys, dspbench; dspbench.run; assert not {'torch', 'pandas'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_manifests_agree():
    def read(path):
        return tomllib.loads((ROOT / path).read_text())

    outer, inner = read("pyproject.toml"), read("python/pyproject.toml")
    del outer["project"]["license-files"]  # They may not lie above a manifest.
    assert (outer["project"], outer["build-system"]) == (inner["project"], inner["build-system"])
    assert read("Cargo.toml")["package"]["version"] == dspbench.__version__
