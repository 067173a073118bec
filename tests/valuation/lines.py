"""One small line, and posteriors that are sampled once and then laid over other triangles."""

from dataclasses import replace
from functools import cache

import numpy as np

from reserving import Triangle
from reserving.valuation.figures import gather
from tests.samples import run_job, upper

INCURRED = np.array([0.6, 0.85, 0.95, 0.99, 1])
PAID = np.array([0.25, 0.55, 0.75, 0.85, 0.9])
ANY_FIT = {"r_hat": 9, "ess_bulk": 0, "ess_tail": 0, "divergences": 160, "bfmi": 0}


def line(origins=5, unit=1.0, noise=0.002):
    """Paid and incurred. Each origin is incurred to about 1,000, of which 900 get paid in time."""
    rng = np.random.default_rng(0)
    level = 1000 * unit * rng.lognormal(0, 0.02, (origins, 1))
    names = tuple(str(2027 - origins + i) for i in range(origins))
    return tuple(
        replace(
            Triangle.from_array(
                upper(level * pattern * rng.lognormal(0, noise, (origins, 5))),
                np.full(origins, 1250 * unit),
            ),
            origins=names,
            source=source,
        )
        for pattern, source in ((PAID, "paid.csv"), (INCURRED, "incurred.csv"))
    )


@cache
def _sampled(model):
    """Its variables, bar the shocks, are by step, and suit any triangle of five developments."""
    paid, incurred = line(8)
    pair = {"incurred": incurred} if model == "paid-incurred" else {}
    return run_job(paid, model=model, draws=40, limits=ANY_FIT, **pair).fit()


def valued(triangle, capital=False, model="link", **options):
    """Without `capital` the gate is shut, and nothing is simulated."""
    job = run_job(triangle, model=model, scenarios=400, **options)
    stored = _sampled(model)
    last = stored.attempts[-1]
    attempt = last.model_copy(update={"gate": last.gate.model_copy(update={"passed": capital})})

    def fit(job):
        # The shocks are by year, so each triangle takes as many as it has years.
        years, draws = len(job.model.variables.get("shock", {}).get("year", ())), stored.samples
        if years:
            shock = draws.posterior["shock"].take(range(-years, 0), axis=2, mode="wrap")
            draws = draws._replace(posterior=draws.posterior | {"shock": shock})
        changes = {"model": job.model, "settings": job.settings, "samples": draws}
        return replace(stored, attempts=(attempt,), **changes)

    return job.value(fit(job), net_fit=fit(job.net) if job.net else None)


def result(triangle, **options):
    return gather(valued(triangle, **options))
