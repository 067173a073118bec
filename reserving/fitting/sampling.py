"""Sample a model until it passes the gate, or the tries run out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from diagnostics import Dic, Gate, lognormal_dic
from diagnostics.arviz_statistics import ARVIZ_MODULE
from diagnostics.gate import OF_THE_FORECAST, check_draws
from reserving.cdr import Basis, CashFlows, Predictive
from reserving.cdr.breadth import breadth
from reserving.cdr.reserves import Reserves, reserves
from reserving.engines import Engine, Samples, Sampling
from reserving.engines.base import CHAINS, POINT, Data, Report, Start, StartKind
from reserving.engines.start import near_the_mode, serves, where_they_ended
from reserving.fitting.settings import FitSettings
from reserving.models import Model
from reserving.models.base import Draws, Fitted
from reserving.support.arrays import Floats
from reserving.support.cores import cancelled_by, chunks, stop_if_cancelled, threaded
from reserving.support.frozen import Frozen
from reserving.support.imports import import_in_background, wait_for_import
from reserving.support.progress import Progress, silent
from reserving.support.seeds import Stream, engine_seed, generator

if TYPE_CHECKING:
    import xarray as xr


class _Try(NamedTuple):
    """A try is one way to run NUTS. It takes `multiple` times the draws of the first."""

    warmup: int
    adapt_delta: float
    max_depth: int
    multiple: int


# Stan leaves the metric as it is given only if warm-up is under 20 iterations.
_SHORT_WARMUP = 19
# A good start needs only shallow trees, so a bad one is given up cheaply.
_FROM_A_START = (_Try(_SHORT_WARMUP, 0.85, 7, 1), _Try(_SHORT_WARMUP, 0.92, 8, 2))
# Under heavy noise the chains may be slow to cross between a calm and a rough reading of a year.
_LONG = _Try(_SHORT_WARMUP, 0.92, 8, 6)
_WITHOUT_A_START = (_Try(500, 0.9, 10, 1),)
_CAUTIOUS = (_Try(1000, 0.97, 10, 2), _Try(1500, 0.995, 12, 3))
_PILOT_DRAWS = 60
_CHUNK_ELEMENTS = 50_000


class Attempt(Frozen):
    """An attempt is one run of the sampler, with its settings and the gate's verdict."""

    sampling: Sampling
    gate: Gate


@dataclass(frozen=True)
class Sampled:
    data: Samples
    predictive: Predictive
    dic: Dic
    attempts: tuple[Attempt, ...]
    ended: Start | None


def sample(
    model: Model,
    engine: Engine,
    settings: FitSettings,
    progress: Progress,
    near: Start | None = None,
    first_draws: int | None = None,
) -> Sampled:
    """Sample the model, more cautiously after each failure of the gate, and keep the last try.

    The first try takes `first_draws`, or else the model's default, and a later try takes more. If
    the settings give the draws, every try takes those. `near` is where a like fit's chains ended.
    """
    seed, first_draws = settings.seed, first_draws or model.default_draws
    engine.prepare(model.program, progress)
    attempts: list[Attempt] = []
    data = model.stan_data()
    with cancelled_by(progress):
        start, source = _first_start(model, data, engine, seed, near)
    started: tuple[_Try, ...] = _FROM_A_START
    if model.heavy and not settings.draws:
        started = (*_FROM_A_START, _LONG)
    tries = (started if start else _WITHOUT_A_START) + _CAUTIOUS
    for number, way in enumerate(tries):
        sampling = Sampling(
            seed=engine_seed(generator(seed, Stream.RETRY, number)) if number else seed,
            draws=settings.draws or first_draws * way.multiple,
            warmup=way.warmup,
            adapt_delta=way.adapt_delta,
            max_depth=way.max_depth,
            start=source if way in started else "random",
        )
        if attempts and (attempts[-1].gate.passed or not _may_cure(attempts[-1], sampling)):
            continue
        again = f", try {len(attempts) + 1}, more cautiously" if attempts else ""
        progress(
            f"Fitting {model.name}: {sampling.chains} chains of {sampling.draws:,} draws{again}",
            total=sampling.iterations,
        )
        with cancelled_by(progress):
            if sampling.start == "random":
                start = None
            names = [*model.variables, POINT]
            samples = engine.sample(
                model.program, data, names, sampling, _reporter(progress), start
            )
            points = samples.posterior.pop(POINT)
            if start is not None:
                start = where_they_ended(points, samples.sample_stats["lp"], start)
                source = "draws"
            progress("Checking the fit")
            wait_for_import(ARVIZ_MODULE)
            predictive = Predictive.of(model, pooled(samples.posterior), seed)
            ultimate = reserves(predictive, CashFlows(predictive, Basis()))
            judged = _with_reserve(model, samples, ultimate)
            fitted = fitted_cells(model, predictive.draws)
            dic = lognormal_dic(model.triangle.amounts[fitted.cells], fitted.mean, fitted.sd)
            quantities, rests_on = _quantities(model, judged), breadth(predictive, ultimate)
            gate = check_draws(quantities, judged.sample_stats, settings.limits, dic, rests_on)
        attempts.append(Attempt(sampling=sampling, gate=gate))
    return Sampled(judged, predictive, dic, tuple(attempts), start)


def _first_start(
    model: Model, data: Data, engine: Engine, seed: int, near: Start | None
) -> tuple[Start | None, StartKind]:
    """Find where the first try should start, and say how that was found."""
    rng = generator(seed, Stream.START)
    with engine.density(model.program, data) as density:
        if near is not None and serves(near, density):
            return near, "draws"
        start = near_the_mode(density, CHAINS, rng)
    if start is None or not model.heavy:
        return start, "mode"
    # A year may have been calm or rough, and the mode shows only one of those.
    pilot = Sampling(
        seed=engine_seed(rng),
        draws=_PILOT_DRAWS,
        warmup=_SHORT_WARMUP,
        adapt_delta=0.8,
        max_depth=6,
    )
    samples = engine.sample(model.program, data, [POINT], pilot, _reporter(silent), start)
    return where_they_ended(samples.posterior[POINT], samples.sample_stats["lp"], start), "mode"


def _may_cure(last: Attempt, sampling: Sampling) -> bool:
    """Say whether sampling again in this way could cure what the last attempt failed."""
    failed = last.gate.failed
    if last.gate.chains_disagree and last.sampling.start == "draws":
        # More draws will not join them. Chains that start at random may all find one mode, and
        # pass by missing the other.
        return False
    if failed <= OF_THE_FORECAST:
        # The chains were sound. Another seed could only pass by luck.
        return failed == {"weights_ess"} and sampling.draws > last.sampling.draws
    return True


def _reporter(progress: Progress) -> Report:
    def report(done: int) -> None:
        # Once the chains run, the engine has loaded and this thread has nothing more to import.
        import_in_background(ARVIZ_MODULE)
        progress.reach(done)

    return report


def pooled(posterior: dict[str, Any]) -> Draws:
    """Join the chains end to end, so that each array's first axis runs over all the draws."""
    return {name: np.reshape(v, (-1, *np.shape(v)[2:])).copy() for name, v in posterior.items()}


def fitted_cells(model: Model, draws: Draws) -> Fitted:
    """Compute `model.fitted` for all the draws, in chunks that fit in memory."""
    count = len(next(iter(draws.values())))
    parts = threaded(
        lambda part: model.fitted({name: values[part] for name, values in draws.items()}),
        chunks(count, _CHUNK_ELEMENTS // model.triangle.amounts.size),
    )
    cells, means, sds = zip(*parts, strict=True)
    return Fitted(cells[0], np.concatenate(means), np.concatenate(sds))


def labelled(model: Model, samples: Samples) -> "xr.DataTree":
    """Label the samples by chain, draw, origin and development, as ArviZ holds them."""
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


def _with_reserve(model: Model, samples: Samples, ultimate: Reserves) -> Samples:
    """Add each draw's expected reserve, and one simulated from it, for the gate to judge."""
    shape = samples.sample_stats["energy"].shape
    posterior = {
        name: samples.posterior[name].reshape(*shape, *map(len, dims.values()))
        for name, dims in model.variables.items()
    }
    posterior["reserve"] = ultimate.total[: len(ultimate.draw_means)].reshape(shape)
    posterior["expected_reserve"] = ultimate.draw_means.reshape(shape)
    return Samples(posterior, samples.sample_stats)


def _quantities(model: Model, samples: Samples) -> Iterator[tuple[str, Floats]]:
    """Give the name of each scalar in the posterior, with its draws by (chain, draw)."""
    for name, values in samples.posterior.items():
        labels = list(model.variables.get(name, {}).values())
        for index in np.ndindex(values.shape[2:]):
            stop_if_cancelled()
            where = ", ".join(along[i] for along, i in zip(labels, index, strict=True))
            yield f"{name}[{where}]" if index else name, values[:, :, *index]
