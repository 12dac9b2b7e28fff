"""A detector of heartbeats after Pan and Tompkins (1985), on a synthetic ECG at 200 Hz."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

import dspbench

RANDOM = np.random.default_rng(1)
BEATS = np.cumsum(RANDOM.integers(130, 200, 100))
TIME = np.arange(BEATS[-1] + 150)

# The waves P, Q, R, S and T: each one's time from the beat, its width and its height.
WAVES = [(-36, 5, 0.15), (-6, 2, -0.15), (0, 2.2, 1.0), (6, 2, -0.25), (55, 9, 0.3)]
ECG = 0.3 * np.sin(TIME / 110) + RANDOM.normal(0, 0.03, len(TIME))
for beat, size in zip(BEATS, RANDOM.uniform(0.7, 1.1, len(BEATS)), strict=True):
    for offset, width, height in WAVES:
        ECG += size * height * np.exp(-0.5 * ((TIME - beat - offset) / width) ** 2)

STAGES = {
    "low-pass": np.array([1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1]) / 36,
    "high-pass": np.eye(32)[16] - 1 / 32,
    "slope": np.array([2, 1, 0, -1, -2]) / 8,
}


def latest(x: NDArray[np.float64], count: int) -> NDArray[np.float64]:
    """For each sample, a row of the last `count`, from the newest."""
    return sliding_window_view(np.pad(x, (count - 1, 0)), count)[:, ::-1]


def heartbeats(mul: dspbench.Mul) -> dict[str, float]:
    x = ECG - ECG[0]
    for name, taps in STAGES.items():
        x = mul.matmul(latest(x, len(taps)), taps, name=name)
    energy = latest(mul(x, x), 30).sum(axis=1)
    around = sliding_window_view(np.pad(energy, 40), 81)
    peaks = (energy > around[:, :40].max(axis=1)) & (energy >= around[:, 41:].max(axis=1))

    signal, noise, detected = energy[:400].max() / 2, 0.0, []
    for at in np.flatnonzero(peaks):
        if energy[at] > noise + (signal - noise) / 4:
            detected.append(at - 38)
            signal += (energy[at] - signal) / 8
        else:
            noise += (energy[at] - noise) / 8
    # Beats are so far apart that no detection is near two.
    found = sum(any(abs(at - beat) <= 30 for at in detected) for beat in BEATS)
    return {"sensitivity": found / len(BEATS), "precision": found / max(len(detected), 1)}


if __name__ == "__main__":
    print(dspbench.run(heartbeats, ["mitchell", "etm", "trunc"], bits=[6, 8], cost=True))
