"""k-means, and the cheapest multiplier that finds the clusters."""

import numpy as np

import dspbench

RANDOM = np.random.default_rng(1)
LABELS = np.arange(600) % 6
POINTS = RANDOM.uniform(-1, 1, (6, 8))[LABELS] + RANDOM.normal(0, 0.3, (len(LABELS), 8))


def kmeans(mul: dspbench.Mul) -> dict[str, float]:
    centres = POINTS[:6].copy()
    for _ in range(8):
        # A point's own square is the same for every centre.
        squares = mul(centres, centres).sum(axis=1)
        nearest = np.argmin(squares - 2 * mul.matmul(POINTS, centres.T), axis=1)
        for cluster in np.unique(nearest):
            centres[cluster] = POINTS[nearest == cluster].mean(axis=0)
    spread = np.mean((POINTS - centres[nearest]) ** 2)
    return {"score": np.mean(nearest == LABELS), "spread": spread}


if __name__ == "__main__":
    print(dspbench.design(kmeans, require="score>=0.98", lower_is_better="spread", effort=0.02))
