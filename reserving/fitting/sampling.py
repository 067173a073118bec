"""Sample a model until it passes the gate, or the tries run out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from diagnostics import Dic, Gate, Limits, lognormal_dic
from diagnostics.gate import check_draws
from reserving.cdr import Basis, CashFlows, Predictive
from reserving.cdr.reserves import reserves
from reserving.engines import Engine, Samples, Sampling
from reserving.models import Model
from reserving.models.base import Draws, Fitted
from reserving.support.arrays import Floats
from reserving.support.cores import chunks, threaded
from reserving.support.frozen import Frozen
from reserving.support.progress import Progress
from reserving.support.seeds import Stream, engine_seed, generator

if TYPE_CHECKING:
    import xarray as xr

# Warm-up, adapt_delta, tree depth, and the multiple of the default draws, for each try.
_TRIES = ((500, 0.9, 10, 1), (1000, 0.97, 10, 2), (1500, 0.995, 12, 3))
_CHUNK_ELEMENTS = 50_000


class Attempt(Frozen):
    """One try: its settings, and what the gate made of it."""

    sampling: Sampling
    gate: Gate


@dataclass(frozen=True)
class Sampled:
    data: Samples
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
        samples = engine.sample(model.program, model.stan_data(), model.variables, sampling)
        progress("Checking the fit")
        predictive = Predictive.of(model, pooled(samples.posterior), seed)
        data = _with_reserve(samples, predictive)
        fitted = fitted_cells(model, predictive.draws)
        dic = lognormal_dic(model.triangle.amounts[fitted.cells], *fitted[1:])
        gate = check_draws(_quantities(model, data), data.sample_stats, limits, dic)
        attempts.append(Attempt(sampling=sampling, gate=gate))
        if attempts[-1].gate.passed:
            break
    return Sampled(data, predictive, dic, tuple(attempts))


def pooled(posterior: dict[str, Any]) -> Draws:
    """The chains end to end."""
    return {name: np.reshape(v, (-1, *np.shape(v)[2:])).copy() for name, v in posterior.items()}


def fitted_cells(model: Model, draws: Draws) -> Fitted:
    """`model.fitted`, in chunks that fit in memory."""
    count = len(next(iter(draws.values())))
    parts = threaded(
        lambda part: model.fitted({name: values[part] for name, values in draws.items()}),
        chunks(count, _CHUNK_ELEMENTS // model.triangle.amounts.size),
    )
    cells, means, sds = zip(*parts, strict=True)
    return Fitted(cells[0], np.concatenate(means), np.concatenate(sds))


def labelled(model: Model, samples: Samples) -> "xr.DataTree":
    """As ArviZ holds them."""
    import xarray as xr

    chains, draws = samples.sample_stats["energy"].shape
    axes = {"chain": np.arange(chains), "draw": np.arange(draws)}
    posterior, coords = {}, dict(axes)
    for name, values in samples.posterior.items():
        dims = model.variables.get(name, {})
        posterior[name] = ((*axes, *dims), values)
        coords |= {dim: np.array(labels) for dim, labels in dims.items()}
    kinds = {"diverging": bool, "tree_depth": int, "n_steps": int}
    statistics: dict[str, Any] = {
        name: (tuple(axes), values.astype(kinds.get(name, float)))
        for name, values in samples.sample_stats.items()
    }
    return xr.DataTree.from_dict(
        {"posterior": xr.Dataset(posterior, coords), "sample_stats": xr.Dataset(statistics, axes)}
    )


def _with_reserve(samples: Samples, predictive: Predictive) -> Samples:
    """The gate judges the reserve too: each draw's expected one, and one simulated from it."""
    shape = samples.sample_stats["energy"].shape
    posterior = {
        name: samples.posterior[name].reshape(*shape, *map(len, dims.values()))
        for name, dims in predictive.model.variables.items()
    }
    ultimate = reserves(predictive, CashFlows(predictive, Basis()))
    posterior["reserve"] = ultimate.total[: len(ultimate.draw_means)].reshape(shape)
    posterior["expected_reserve"] = ultimate.draw_means.reshape(shape)
    return Samples(posterior, samples.sample_stats)


def _quantities(model: Model, samples: Samples) -> Iterator[tuple[str, Floats]]:
    for name, values in samples.posterior.items():
        labels = list(model.variables.get(name, {}).values())
        for index in np.ndindex(values.shape[2:]):
            where = ", ".join(along[i] for along, i in zip(labels, index, strict=True))
            yield f"{name}[{where}]" if index else name, values[:, :, *index]
