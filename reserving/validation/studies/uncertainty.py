"""Where the uncertainty of the reserve comes from, and its two best estimates."""

import numpy as np

from reserving.support.cores import chunks
from reserving.support.errors import money
from reserving.support.frozen import Frozen
from reserving.validation.findings import Finding
from reserving.valuation.valuation import Valuation
from reserving.valuation.warnings import two_estimates

_CHUNK_ELEMENTS = 4_000_000


class Split(Frozen):
    """SDs of the undiscounted reserve at ultimate. The squares of the parts add up."""

    origin: str
    process_sd: float
    parameter_sd: float
    total_sd: float


class BestEstimates(Frozen):
    """The undiscounted reserve, from the real latest diagonal and from the fitted one."""

    from_observed: float
    from_fitted: float
    noise_sd: float
    """The SD that the model expects of the gap between them."""


def split_uncertainty(valuation: Valuation) -> tuple[tuple[Split, ...], Finding]:
    """Split the variance by origin, and then in total.

    Process variance is what knowing every parameter would leave.
    """
    fit, flows = valuation.fit, valuation.flows
    predictive, last, triangle = fit.predictive, flows.last, fit.triangle
    expected = predictive.expected()[:, last] * flows.earned[flows.open]
    covariance = np.zeros((len(last), len(last)))
    for part in chunks(len(expected), _CHUNK_ELEMENTS // predictive.mean.shape[1] ** 2):
        draws = {name: values[part] for name, values in fit.draws.items()}
        process = fit.model.process_covariance(draws)[:, last[:, None], last]
        # For lognormals, the mean over parameters of the covariance given them.
        relative = -np.exp(predictive.ultimate_covariance[part]) * np.expm1(-process)
        covariance += np.einsum("ki,kij,kj->ij", expected[part], relative, expected[part])
    # The tail factor is one more parameter.
    tail, left = flows.tail, flows.tail_left[flows.open]
    growth, variance = 1 + (tail.factor - 1) * left, tail.factor**2 * np.expm1(tail.log_variance)
    covariance *= (np.outer(growth, growth) + variance * np.outer(left, left)) / len(expected)

    by_origin = np.zeros(len(triangle.origins) + 1)
    by_origin[flows.open], by_origin[-1] = np.diag(covariance), covariance.sum()
    totals = valuation.reserves.moments()[1]
    rows = tuple(
        Split(
            origin=origin,
            process_sd=np.sqrt(own),
            parameter_sd=np.sqrt(max(total**2 - own, 0)),
            total_sd=total,
        )
        for origin, own, total in zip((*triangle.origins, "total"), by_origin, totals, strict=True)
    )
    whole = rows[-1]
    share = (whole.process_sd / whole.total_sd) ** 2
    sentence = (
        f"Of the variance at ultimate, {share:.0%} is the randomness of future claims (SD "
        f"{money(whole.process_sd)}) and {1 - share:.0%} is not knowing the parameters (SD "
        f"{money(whole.parameter_sd)})."
    )
    return rows, Finding.noted("uncertainty", "Process and parameters", sentence)


def best_estimates(valuation: Valuation) -> tuple[BestEstimates, Finding]:
    observed, modelled, noise, flagged = two_estimates(valuation.fit.predictive, valuation.reserves)
    sentence = (
        f"The undiscounted reserve is {money(observed)} from the real latest diagonal and "
        f"{money(modelled)} from the fitted one. The noise on that diagonal has an SD of "
        f"{money(noise)}."
    )
    if flagged:
        sentence += " The model misses that diagonal. Review the priors, and the other models."
    return (
        BestEstimates(from_observed=observed, from_fitted=modelled, noise_sd=noise),
        Finding.judged("uncertainty", "Two best estimates", flagged, sentence),
    )
