"""`reserving run` on a line of the workbench, which is fitted once and selected many times."""

from collections.abc import Sequence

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
            return load_fit(str(options.out)) if is_fitted else super().fit(progress)

        def value(
            self, fit: Fit, progress: Progress = silent, net_fit: Fit | None = None
        ) -> Valuation:
            valuations.append(super().value(fit, progress, net_fit))
            return valuations[-1]

    LineJob.perform(options)
    return valuations[-1].fit_summary.ultimate_quantiles
