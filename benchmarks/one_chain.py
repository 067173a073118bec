"""Sample one chain as a fit's first try would, for studies that need many fits and no gate."""

import numpy as np

from reserving.engines import Samples, Sampling, get_engine
from reserving.engines.start import near_the_mode
from reserving.models import Model


def one_chain(model: Model, draws: int, seed: int) -> Samples:
    """Start from the mode, or from a random point if the posterior has no clear one."""
    engine, data = get_engine("embedded"), model.stan_data()
    with engine.density(model.program, data) as density:
        start = near_the_mode(density, 1, np.random.default_rng(seed))
    sampling = Sampling(seed=seed, draws=draws, chains=1)
    if start is not None:
        sampling = sampling.model_copy(update={"warmup": 19, "adapt_delta": 0.85, "start": "mode"})
    return engine.sample(model.program, data, model.variables, sampling, start=start)
