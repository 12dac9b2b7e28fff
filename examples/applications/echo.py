"""An LMS echo canceller, judged by how far it lowers the echo once it has settled."""

import numpy as np

import dspbench

TAPS, STEP = 16, 0.05
RANDOM = np.random.default_rng(1)
FAR = RANDOM.uniform(-1, 1, 2000)
ROOM = RANDOM.normal(0, 0.4, TAPS) * 0.8 ** np.arange(TAPS)
HEARD = np.convolve(FAR, ROOM)[: len(FAR)] + RANDOM.normal(0, 1e-3, len(FAR))


def cancel(mul: dspbench.Mul) -> dict[str, float]:
    weights, left = np.zeros(TAPS), np.zeros(len(FAR))
    for n in range(TAPS, len(FAR)):
        recent = FAR[n : n - TAPS : -1]
        left[n] = HEARD[n] - mul.matmul(recent, weights, name="filter")
        weights += STEP * mul(recent, left[n], name="update")
    settled = slice(len(FAR) // 2, None)
    return {"erle_db": 10 * np.log10(np.sum(HEARD[settled] ** 2) / np.sum(left[settled] ** 2))}


if __name__ == "__main__":
    print(dspbench.run(cancel, ["mitchell", "drum:k=4..6"], bits=12, require="erle_db>=30"))
