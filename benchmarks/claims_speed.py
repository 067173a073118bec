"""Time `reserving claims` as a whole process, with 10,000 scenarios.

python benchmarks/claims_speed.py [CLAIMS ...]
"""

import json
import sys
import tempfile
from pathlib import Path

from claim_simulator import Kind, portfolio
from measure import RESERVING, measure

THRESHOLD = 500_000

if __name__ == "__main__":
    print("| Claims | Open | Seconds | Peak MB |\n| ---: | ---: | ---: | ---: |")
    for count in map(int, sys.argv[1:] or (2_000, 20_000)):
        listing, exposure = portfolio(0, Kind(claims=count / 3))
        listing = listing[listing["year"] <= exposure["origin"].max()]
        entered = listing.loc[listing["incurred"] >= THRESHOLD, "claim"].drop_duplicates()
        listing = listing[listing["claim"].isin(entered.sample(count, random_state=0))]
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder) / "listing.csv", Path(folder) / "exposure.csv"
            listing.to_csv(files[0], index=False)
            exposure.to_csv(files[1], index=False)
            terms = "--threshold", THRESHOLD, "--retention", 1e6, "--limit", 4e6, "--rates", "3%"
            run = measure(
                [*RESERVING, "claims", files[0], "--exposure", files[1], *terms, "--json"]
            )
        still_open = sum(claim["open"] for claim in json.loads(run.stdout)["claims"])
        print(
            f"| {count:,} | {still_open:,} | {run.seconds:.1f} | {run.peak_mb:,.0f} |", flush=True
        )
