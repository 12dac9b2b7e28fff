"""A biquad low-pass filter, whose errors feed back. Its output is scored by its SQNR."""

import numpy as np
from numpy.typing import NDArray

import dspbench

TIME = np.arange(2000)
SIGNAL = 0.5 * np.sin(TIME / 9) + 0.2 * np.random.default_rng(1).uniform(-1, 1, len(TIME))

# Butterworth, with its corner at a tenth of the sample rate: b0, b1, b2, -a1 and -a2.
COEFFICIENTS = np.array([0.06745527, 0.13491055, 0.06745527, 1.1429805, -0.4128016])


def biquad(mul: dspbench.Mul) -> NDArray[np.float64]:
    x, y = np.append([0, 0], SIGNAL), np.zeros(len(SIGNAL) + 2)
    for n in range(2, len(x)):
        y[n] = mul.matmul([x[n], x[n - 1], x[n - 2], y[n - 1], y[n - 2]], COEFFICIENTS)
    return y[2:]


if __name__ == "__main__":
    print(dspbench.run(biquad, ["mitchell", "drum:k=4..6"], bits=12, cost=True))
