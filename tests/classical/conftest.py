import numpy as np
import pytest


@pytest.fixture(scope="session")
def simulate():
    """Amounts from Mack's model, with the latest origin at its first development."""

    def amounts(origins, developments, seed=0):
        rng = np.random.default_rng(seed)
        square = np.empty((origins, developments))
        square[:, 0] = rng.uniform(800, 1200, origins)
        for j in range(1, developments):
            noise = 2 * 0.7**j * np.sqrt(square[:, j - 1]) * rng.standard_normal(origins)
            square[:, j] = square[:, j - 1] * (1 + 0.6**j) + noise
        square[np.add.outer(np.arange(origins), np.arange(developments)) >= origins] = np.nan
        return square

    return amounts
