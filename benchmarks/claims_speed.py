"""Time `reserving claims` as a whole process, with 10,000 scenarios.

python benchmarks/claims_speed.py [CLAIMS ...] [--against FOLDER]

FOLDER holds another version of the package, whose single layer is timed too.
"""

import argparse
import json
import os
import tempfile
from pathlib import Path

from claim_simulator import Kind, portfolio
from measure import RESERVING, measure

THRESHOLD = 500_000
LAYER = "--retention", 1e6, "--limit", 4e6
ONE_TREATY = """
[[treaty]]
kind = "excess"
retention = 1e6
limit = 4e6
"""
TOWER = """
[[treaty]]
kind = "excess"
retention = 1e6
limit = 1e6
reinstatements = [1.0, 1.0, 1.0]
premium = 1e6
{clause}
[[treaty]]
kind = "excess"
retention = 2e6
limit = 3e6
{clause}
[[treaty]]
kind = "quota-share"
stage = 2
share = 0.2
"""
PROGRAMMES = {
    "One treaty": ONE_TREATY,
    "Two layers and a quota share": TOWER.format(clause=""),
    "The same, stabilised": TOWER.format(clause='stabilisation = "full"'),
}


def time_claims(count: int, folder: Path, against: str | None) -> None:
    listing, exposure = portfolio(0, Kind(claims=count / 3))
    listing = listing[listing["year"] <= exposure["origin"].max()]
    entered = listing.loc[listing["incurred"] >= THRESHOLD, "claim"].drop_duplicates()
    listing = listing[listing["claim"].isin(entered.sample(count, random_state=0))]
    listing.to_csv(folder / "listing.csv", index=False)
    exposure.to_csv(folder / "exposure.csv", index=False)
    command = [*RESERVING, "claims", "listing.csv", "--exposure", "exposure.csv", "--json"]
    command += ["--threshold", THRESHOLD, "--rates", "3%"]

    def row(case: str, *terms: object, **variables: str) -> None:
        before = os.times()
        run = measure([*command, *terms], cwd=folder, **variables)
        cpu = sum(os.times()[2:4]) - sum(before[2:4])
        still_open = sum(claim["open"] for claim in json.loads(run.stdout)["claims"])
        print(
            f"| {count:,} | {still_open:,} | {case} | {cpu:.1f} | {run.peak_mb:,.0f} |", flush=True
        )

    if against:
        row("One layer, by the other version", *LAYER, PYTHONPATH=against)
    row("One layer", *LAYER)
    for case, text in PROGRAMMES.items():
        (folder / "programme.toml").write_text(text)
        row(case, "--programme", "programme.toml")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("claims", nargs="*", type=int, default=[2_000, 20_000])
    parser.add_argument("--against")
    given = parser.parse_args()
    print("| Claims | Open | Cover | CPU seconds | Peak MB |\n| ---: | ---: | --- | ---: | ---: |")
    for claims in given.claims:
        with tempfile.TemporaryDirectory() as scratch:
            time_claims(claims, Path(scratch), given.against)
