"""The peer's CCL fit alone, at its defaults: python peer_ibnr.py CELLS.csv

Run by speed.py, in an environment that has ibnr 0.7.6, numpyro, cmdstanpy and arviz<1.
"""

import json
import sys
import time

import arviz
import pandas as pd
from ibnr import Triangle
from ibnr.gallery.bayesian.meyers_ccl.model import MeyersCCL

cells = pd.read_csv(sys.argv[1])
cells["origin_period"] = pd.to_datetime(cells.origin, format="%Y").dt.date
valued = (cells.origin + cells.development - 1).astype(str) + "-12-31"
cells["eval_date"] = pd.to_datetime(valued).dt.date
cells["dev_lag"] = 12 * cells.development
cells = cells.rename(columns={"amount": "reported_loss", "premium": "earned_premium"})
cells = cells.drop(columns=["origin", "development"])
triangle = Triangle.from_long(cells, fields=["reported_loss", "earned_premium"])

start = time.perf_counter()
data = MeyersCCL().fit(triangle, backend="numpyro", seed=1).idata_
seconds = time.perf_counter() - start
ess = min(variable.min() for variable in arviz.ess(data).values())
divergences = data.sample_stats.diverging.sum()
print(json.dumps({"seconds": seconds, "ess": float(ess), "divergences": int(divergences)}))
