"""`reserving run` on a line of the workbench, which is fitted once and selected many times."""

from collections.abc import Sequence
from contextlib import suppress

from reserving.support.errors import InputError
from reserving.support.progress import Progress, silent
from reserving.valuation.command import RunOptions
from reserving.valuation.fit import Fit, load_fit
from reserving.valuation.job import RunJob
from reserving.valuation.valuation import Valuation

Quantiles = Sequence[Sequence[float]]


def run_line(options: RunOptions, is_fitted: bool) -> Quantiles:
    """Do the job, and give the reserve's quantiles by origin and in total.

    The quantiles let the page place each new selection at once. `is_fitted` says that the
    results' folder holds the fit of these very inputs, so that nothing need be sampled.
    """
    valuations = []

    class LineJob(RunJob):
        def fit(self, progress: Progress = silent) -> Fit:
            if is_fitted:
                with suppress(InputError):  # A fit that is gone or damaged is made again.
                    return load_fit(str(options.out))
            return super().fit(progress)

        def value(
            self, fit: Fit, progress: Progress = silent, net_fit: Fit | None = None
        ) -> Valuation:
            valuations.append(super().value(fit, progress, net_fit))
            return valuations[-1]

    LineJob.perform(options)
    return valuations[-1].fit_summary.ultimate_quantiles
