"""Time 10,000 scenarios of the ODP bootstrap on GenIns, beside the chainladder package's.

Both start from a triangle in memory and end with the total reserve of each scenario, process error
included. Ours also re-reserves each scenario for the one-year view.
"""

import time
import warnings
from collections.abc import Callable

import chainladder as cl
import numpy as np

import reserving

SCENARIOS, REPEATS = 10_000, 3


def main() -> None:
    warnings.simplefilter("ignore")
    sample = cl.load_sample("genins")
    triangle = reserving.read_triangle(sample)

    def ours() -> float:
        benchmarks = reserving.chain_ladder(triangle, bootstrap=SCENARIOS).benchmarks
        return float(benchmarks.odp.sd)

    def theirs() -> float:
        resampled = cl.BootstrapODPSample(SCENARIOS, random_state=1).fit_transform(sample)
        totals = cl.Chainladder().fit(resampled).ibnr_.sum("origin").values
        return float(np.std(totals, ddof=1))

    seconds = [timed(name, work) for name, work in (("reserving", ours), ("chainladder", theirs))]
    print(f"{seconds[1] / seconds[0]:.1f} times as fast as chainladder {cl.__version__}")


def timed(name: str, work: Callable[[], float]) -> float:
    """The best of a few runs, so that neither pays for its imports."""
    seconds = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        sd = work()
        seconds.append(time.perf_counter() - start)
    print(f"{name}: {min(seconds):.3f} s, SD {sd:,.0f}")
    return min(seconds)


if __name__ == "__main__":
    main()
