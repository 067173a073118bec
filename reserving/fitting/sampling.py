"""Sample a model until it passes the gate, or the tries run out."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import BaseModel, ConfigDict

import diagnostics
from diagnostics import Dic, Gate, Limits
from reserving.cdr import Basis, CashFlows, Predictive
from reserving.cdr.reserves import reserves
from reserving.engines import Engine, Samples, Sampling
from reserving.models import Model
from reserving.models.base import Draws, Fitted
from reserving.support.cores import chunks
from reserving.support.progress import Progress
from reserving.support.seeds import Stream, engine_seed, generator

if TYPE_CHECKING:
    import xarray as xr

# Warm-up, adapt_delta, tree depth, and the multiple of the default draws, for each try.
_TRIES = ((500, 0.9, 10, 1), (1000, 0.97, 10, 2), (1500, 0.995, 12, 3))


class Attempt(BaseModel):
    """One try: its settings, and what the gate made of it."""

    model_config = ConfigDict(frozen=True)

    sampling: Sampling
    gate: Gate


@dataclass(frozen=True)
class Sampled:
    data: "xr.DataTree"
    predictive: Predictive
    dic: Dic
    attempts: tuple[Attempt, ...]


def sample(
    model: Model, engine: Engine, seed: int, draws: int | None, limits: Limits, progress: Progress
) -> Sampled:
    """The last try is the one kept. `draws` is never raised when it was given."""
    attempts: list[Attempt] = []
    for number, (warmup, adapt_delta, max_depth, multiple) in enumerate(_TRIES):
        sampling = Sampling(
            seed=engine_seed(generator(seed, Stream.RETRY, number)) if number else seed,
            draws=draws or model.default_draws * multiple,
            warmup=warmup,
            adapt_delta=adapt_delta,
            max_depth=max_depth,
        )
        again = f", try {number + 1} of {len(_TRIES)}, more cautiously" if number else ""
        progress(
            f"Fitting {model.name}: {sampling.chains} chains of {sampling.draws:,} draws{again}"
        )
        # ArviZ takes a second to import, which can pass while the chains run.
        with ThreadPoolExecutor(1) as meanwhile:
            meanwhile.submit(import_module, "arviz_stats.base")
            samples = engine.sample(model.program, model.stan_data(), model.variables, sampling)
        progress("Checking the fit")
        predictive = Predictive.of(model, pooled(samples.posterior), seed)
        data = _arviz_data(model, samples, predictive)
        fitted = fitted_cells(model, predictive.draws)
        dic = diagnostics.lognormal_dic(model.triangle.amounts[fitted.cells], *fitted[1:])
        attempts.append(Attempt(sampling=sampling, gate=diagnostics.check(data, limits, dic)))
        if attempts[-1].gate.passed:
            break
    return Sampled(data, predictive, dic, tuple(attempts))


def pooled(posterior: dict[str, Any]) -> Draws:
    """The chains end to end."""
    return {name: np.reshape(v, (-1, *np.shape(v)[2:])).copy() for name, v in posterior.items()}


def fitted_cells(model: Model, draws: Draws) -> Fitted:
    """`model.fitted`, in chunks that fit in memory."""
    count = len(next(iter(draws.values())))
    parts = [
        model.fitted({name: values[part] for name, values in draws.items()})
        for part in chunks(count, max(2_000_000 // model.triangle.amounts.size**2, 4))
    ]
    cells, means, sds = zip(*parts, strict=True)
    return Fitted(cells[0], np.concatenate(means), np.concatenate(sds))


def _arviz_data(model: Model, samples: Samples, predictive: Predictive) -> "xr.DataTree":
    import xarray as xr

    shape = samples.sample_stats["energy"].shape
    axes = {"chain": np.arange(shape[0]), "draw": np.arange(shape[1])}
    posterior = {}
    for name, dims in model.variables.items():
        coords = axes | {dim: np.array(labels) for dim, labels in dims.items()}
        values = samples.posterior[name].reshape([len(labels) for labels in coords.values()])
        posterior[name] = xr.DataArray(values, coords, tuple(coords))
    ultimate = reserves(predictive, CashFlows(predictive, Basis()))
    simulated = ultimate.total[: len(ultimate.draw_means)]
    for name, values in (("reserve", simulated), ("expected_reserve", ultimate.draw_means)):
        posterior[name] = xr.DataArray(values.reshape(shape), axes, tuple(axes))
    kinds = {"diverging": bool, "tree_depth": int, "n_steps": int}
    statistics = {
        name: xr.DataArray(values.astype(kinds.get(name, float)), axes, tuple(axes))
        for name, values in samples.sample_stats.items()
    }
    groups = {"posterior": xr.Dataset(posterior), "sample_stats": xr.Dataset(statistics)}
    return xr.DataTree.from_dict(groups)
