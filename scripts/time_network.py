"""Times each further design in an int8 network against ONNX Runtime's exact products.

Usage: python scripts/time_network.py MODEL.onnx INPUTS.npy DSPBENCH...

All run in turn on one thread. Each figure is the median CPU time of three rounds. A design's time
is what it adds to a run that already loads the model and computes the reference.
"""

import os
import statistics
import subprocess
import sys
import time
from collections import defaultdict

import numpy as np
import onnxruntime

ROUNDS = 3
BATCH = 8
RUNTIME = "ONNX Runtime"


def seconds(command: list[str]) -> float:
    before = os.times()
    subprocess.run(command, check=True, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def main(model: str, inputs: str, programs: list[str]) -> None:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session, rows = onnxruntime.InferenceSession(model, options), np.load(inputs)
    port = session.get_inputs()[0]
    batch = port.shape[0] if isinstance(port.shape[0], int) else BATCH
    flags = ["--model", model, "--input", inputs, "--bits=8", "--threads=1", "--mult=drum:k=5"]
    times = defaultdict(list)
    for _ in range(ROUNDS):
        start = time.process_time()
        for first in range(0, len(rows), batch):
            session.run(None, {port.name: rows[first : first + batch]})
        times[RUNTIME].append(time.process_time() - start)
        for program in programs:
            command = [program, "run", "cnn", *flags]
            base = seconds(command)
            for design in ("drum", "mitchell"):
                times[f"{program} {design}"].append(seconds([*command, "--mult", design]) - base)
    for name, own in times.items():
        median = statistics.median(own)
        rate = statistics.median(times[RUNTIME]) / median
        print(f"{name}: {1000 * median / len(rows):.1f} ms for an input, {rate:.2f} of the rate")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3:])
