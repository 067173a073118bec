"""Time a layer by FFT, a million simulated years, a grid of options, and event tables.

Run `python benchmarks/reinsurance.py --peer PYTHON`, where that Python has gemact installed.
"""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

YEARS = 1_000_000
PREMIUM = 1.758368
"""Of 10 xs 5, with a deductible of 5 and reinstatements at 100% and 50%."""
PROGRAMME = """
[[source]]
count = {{ law = "poisson", mean = 4 }}
size = {{ law = "gpd", shape = 0.4, scale = 2, threshold = 2 }}

[[treaty]]
kind = "excess"
limit = {limits}
retention = {retentions}
aad = 5
reinstatements = [1.0, 0.5]
loading = 0.2
"""


def timed(work, repeats: int) -> tuple[float, float]:
    """The median CPU seconds, and the premium."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        premium = work()
        seconds.append(time.process_time() - start)
    return statistics.median(seconds), float(premium)


def event_tables() -> None:
    """Time event tables in which half the SDs are zero. The time should grow as the rows do."""
    import numpy as np
    import pandas as pd

    from reserving import treaty

    layer = {"kind": "excess", "retention": 2e7, "limit": 5e7, "reinstatements": [1.0]}
    print("| Events | CPU seconds |\n| ---: | ---: |")
    for rows in (2_000, 20_000):
        rng = np.random.default_rng(0)
        mean = rng.lognormal(13.5, 1.5, rows)
        events = pd.DataFrame({"rate": rng.uniform(0, 2 / rows, rows), "mean": mean})
        events = events.assign(sd=0.8 * mean * (np.arange(rows) % 2), exposure=200 * mean)
        programme = {"source": [{"events": events}], "treaty": [layer]}
        seconds, _ = timed(lambda p=programme: treaty(p).gross.mean, 1)
        print(f"| {rows:,} | {seconds:.1f} |")


def ours() -> list[tuple[float, float]]:
    from reserving.reinsurance.cession import cede
    from reserving.reinsurance.losses.counts import Poisson
    from reserving.reinsurance.losses.sizes import GPD
    from reserving.reinsurance.losses.sources import Source, simulate
    from reserving.reinsurance.losses.years import Losses
    from reserving.reinsurance.pricing.exact import exact_layer
    from reserving.reinsurance.treaties import Treaty

    count, size = Poisson(mean=4), GPD(shape=0.4, scale=2, threshold=2)
    terms = {"limit": 10, "retention": 5, "aad": 5}

    def by_fft() -> float:
        exact = exact_layer([(count, size)], **terms, rates=[1, 0.5])
        return exact.mean / (1 + exact.reinstated)

    def by_simulation() -> float:
        losses = simulate([Source("s", "", size, count)], Losses.none(YEARS, ["s"]), seed=1)
        layer = Treaty(name="t", kind="excess", sources=["s"], reinstatements=[1, 0.5], **terms)
        ceded = cede([layer], losses)["t"]
        return ceded.recoveries.mean() / (1 + ceded.reinstated.mean())

    return [timed(by_fft, 21), timed(by_simulation, 3)]


def peers() -> list[tuple[float, float]]:
    """Its lattice is the least power of two that gives the premium to six decimals."""
    import numpy as np
    from gemact.lossmodel import Frequency, Layer, LossModel, PolicyStructure, Severity

    def premium(**method) -> float:
        rates = np.array([1, 0.5])
        layer = Layer(
            cover=10, deductible=5, aggr_deductible=5, n_reinst=2, reinst_percentage=rates
        )
        return LossModel(
            frequency=Frequency(dist="poisson", par={"mu": 4}, threshold=2),
            severity=Severity(dist="genpareto", par={"c": 0.4, "scale": 2, "loc": 2}),
            policystructure=PolicyStructure(layers=layer),
            **method,
        ).pure_premium_dist[0]

    def by_fft(nodes: int) -> float:
        lattice = {"n_sev_discr_nodes": nodes + 1, "n_aggr_dist_nodes": 16 * nodes}
        return premium(aggr_loss_dist_method="fft", **lattice)

    nodes = next(2**n for n in range(5, 16) if abs(by_fft(2**n) - PREMIUM) < 1e-6)
    return [
        timed(lambda: by_fft(nodes), 21),
        timed(lambda: premium(aggr_loss_dist_method="mc", n_sim=YEARS, random_state=1), 1),
    ]


def time_grid(limits: int, retentions: int) -> str:
    from measure import RESERVING, measure

    lists = {"limits": [*range(10, 10 + limits)], "retentions": [*range(5, 5 + retentions)]}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "programme.toml"
        file.write_text(PROGRAMME.format(**lists))
        before = os.times()
        run = measure([*RESERVING, "treaty", file, "--scenarios", 100_000, "--json"])
    cpu, options = sum(os.times()[2:4]) - sum(before[2:4]), len(json.loads(run.stdout)["options"])
    return f"| {options} | {run.seconds:.1f} | {cpu:.1f} | {run.peak_mb:.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", help="A Python that has gemact.")
    parser.add_argument("--as-peer", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.as_peer:
        print(json.dumps(peers()))
        return
    if given.peer:
        run = subprocess.run([given.peer, __file__, "--as-peer"], capture_output=True, check=True)
        theirs = json.loads(run.stdout.splitlines()[-1])
        print("| Case | CPU seconds | gemact | Times as fast | Premium | gemact |")
        for case, own, peer in zip(("FFT", "A million years"), ours(), theirs, strict=True):
            times = f"{own[0]:.4f} | {peer[0]:.4f} | {peer[0] / own[0]:.1f}"
            print(f"| {case} | {times} | {own[1]:.6f} | {peer[1]:.6f} |")
    print("| Options | Seconds | CPU seconds | Peak MB |")
    for limits, retentions in ((1, 10), (10, 10), (20, 20)):
        print(time_grid(limits, retentions))
    event_tables()


if __name__ == "__main__":
    main()
