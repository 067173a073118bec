"""What a worker does for one line. It gets and returns content, so it needs no shared disk."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from reserving.fitting import fit_files
from reserving.portfolio.running.line_store import StoredFit, versions_for
from reserving.portfolio.running.work import LineWork, ValuedLine
from reserving.support.errors import EngineError, InputError
from reserving.support.storage import signed
from reserving.valuation.fit import Fit
from reserving.valuation.job import RunJob


class Worked(NamedTuple):
    fits: dict[str, tuple[dict[str, Any], bytes | None]]
    """Each fit's record, and its draws unless the stored ones were used."""
    valued: ValuedLine | Exception
    """A valuation that fails does not cost the fit."""


def work_line(work: LineWork, stored: Mapping[str, StoredFit], versions: dict[str, str]) -> Worked:
    _require_versions(versions_for(work), versions)
    fits, files = {}, {}
    for place, job in work.fits.items():
        fits[place], files[place] = _fit(job, stored.get(place))
    try:
        return Worked(files, work.value(fits))
    except (InputError, EngineError) as error:
        return Worked(files, error)


def _fit(job: RunJob, stored: StoredFit | None) -> tuple[Fit, tuple[dict[str, Any], bytes | None]]:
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
    return fit, (signed(record | current), netcdf)


def _require_versions(here: dict[str, str], wanted: dict[str, str]) -> None:
    for package, version in wanted.items():
        if here.get(package) != version:
            raise InputError(
                f"A worker has {package} {here.get(package)}, and the close has {version}, so "
                "their figures could differ. Install the same versions on every worker."
            )
