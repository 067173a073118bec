"""What a worker does for one line. It gets and returns content, so it needs no shared disk."""

from dataclasses import replace
from typing import Any, NamedTuple

from reserving.fitting import fit_files
from reserving.portfolio.aggregation import loss_levels
from reserving.portfolio.line_store import StoredFit, Valued, signed, versions_for
from reserving.support.errors import EngineError, InputError
from reserving.valuation.figures import gather
from reserving.valuation.fit import Fit
from reserving.valuation.job import Job


class Worked(NamedTuple):
    record: dict[str, Any]
    netcdf: bytes | None
    """None if the stored draws were used."""
    valued: Valued | Exception
    """A valuation that fails does not cost the fit."""


def work_line(job: Job, stored: StoredFit | None, versions: dict[str, str]) -> Worked:
    _require_versions(versions_for(job.settings.engine), versions)
    netcdf = None
    if stored is None:
        fit = job.fit()
        # The draws' file never names an override, so that it can stay when one comes or goes.
        record, netcdf = fit_files.encode(replace(fit, override=None))
    else:
        record = stored.record
        fields = fit_files.decode(record, stored.netcdf, "The stored fit")
        fit = replace(Fit(**fields), model=job.model, override=job.override)
    current = {
        "override": job.override,
        "triangle": job.model.triangle.to_dict(),
        "priors_source": job.model.priors.source,
    }
    try:
        return Worked(signed(record | current), netcdf, _value(job, fit))
    except (InputError, EngineError) as error:
        return Worked(signed(record | current), netcdf, error)


def _value(job: Job, fit: Fit) -> Valued:
    valuation = job.value(fit)
    result = gather(valuation)
    if not fit.gate.open:
        return Valued(result, None)
    year = valuation.one_year
    return Valued(result, year.quantiles(loss_levels(year.confidence)) - year.best_estimate)


def _require_versions(here: dict[str, str], wanted: dict[str, str]) -> None:
    for package, version in wanted.items():
        if here.get(package) != version:
            raise InputError(
                f"A worker has {package} {here.get(package)}, and the close has {version}, so "
                "their figures could differ. Install the same versions on every worker."
            )
