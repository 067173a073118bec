"""Our CSR fit and ultimate, for speed.py: python csr_in_python.py CELLS.csv"""

import json
import sys
import time

import reserving


def fit_and_ultimate() -> dict[str, float]:
    start = time.perf_counter()
    fit = reserving.CSR().fit(sys.argv[1])
    (ess,) = (check.value for check in fit.gate.checks if check.name == "ess_bulk")
    return {"reserve": fit.reserves().mean, "ess": ess, "seconds": time.perf_counter() - start}


found = fit_and_ultimate()
if "--again" in sys.argv:
    found = fit_and_ultimate()
print(json.dumps(found))
