"""The fastest peer's CSR fit and ultimate, at its defaults: python peer_prospicio.py CELLS.csv

Run by speed.py, in an environment that has prospicio 0.0.5.
"""

import csv
import json
import sys

from prospicio.reserving import Meyers, Triangle

with open(sys.argv[1]) as file:
    cells = list(csv.DictReader(file))
triangle = Triangle.from_long(
    [int(cell["origin"]) for cell in cells],
    [12 * int(cell["development"]) for cell in cells],
    {name: [float(cell[name]) for cell in cells] for name in ("amount", "premium")},
)
fit = Meyers("csr").fit(triangle, "amount", "premium")
print(json.dumps({"reserve": fit.reserves.mean(), "ess": fit.diagnostics["min_ess_bulk"]}))
