"""A fit on disk: `fit.json` says what was fitted, and vouches for `posterior.nc`."""

import io
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from diagnostics import Dic
from reserving.engines import Samples
from reserving.engines.base import Start
from reserving.fitting.posterior import Posterior
from reserving.fitting.sampling import Attempt
from reserving.fitting.settings import FitSettings
from reserving.models import Priors, get_model
from reserving.support import storage
from reserving.support.errors import InputError
from reserving.triangles import Triangle

FIT_FILE, POSTERIOR_FILE = "fit.json", "posterior.nc"
# Dask's configuration is shared by a worker's threads.
_DASK_CONFIG = threading.Lock()


@contextmanager
def _local_files() -> Iterator[None]:
    """Keep xarray from asking a Dask cluster to lock a file that is only in memory."""
    if "distributed" not in sys.modules:
        yield
        return
    import dask

    with _DASK_CONFIG, dask.config.set(scheduler="synchronous"):
        yield


def encode(fit: Posterior) -> tuple[dict[str, Any], bytes]:
    """Return the content of `fit.json` and of `posterior.nc`."""
    netcdf = io.BytesIO()
    with _local_files():
        fit.with_likelihood().to_netcdf(netcdf, engine="h5netcdf")  # type: ignore[call-overload]
    record = {
        "format": storage.FORMAT,
        "triangle": fit.triangle.to_dict(),
        "priors": fit.model.priors.to_dict(),
        "priors_source": fit.model.priors.source,
        "settings": fit.settings.model_dump(mode="json"),
        "attempts": [attempt.model_dump(mode="json") for attempt in fit.attempts],
        "dic": fit.dic._asdict(),
        "versions": fit.versions,
        "override": fit.override,
        "ended": fit.ended and [part.tolist() for part in fit.ended],
        "posterior_sha256": storage.fingerprint(netcdf.getvalue()),
    }
    return storage.signed(record), netcdf.getvalue()


def decode(record: dict[str, Any], netcdf: bytes, where: str) -> dict[str, Any]:
    """Check the two files' content, and return the fields of a `Posterior`."""
    import xarray as xr

    if record != storage.signed(record):
        raise InputError(f"{where}: {FIT_FILE} is damaged. Fit it again.")
    if storage.fingerprint(netcdf) != record["posterior_sha256"]:
        raise InputError(f"{where}: {POSTERIOR_FILE} is damaged, or another fit's. Fit it again.")
    settings = FitSettings.model_validate(record["settings"])
    priors = Priors.from_dict(record["priors"], record["priors_source"])
    with _local_files(), xr.open_datatree(io.BytesIO(netcdf), engine="h5netcdf") as tree:
        groups = [
            {str(name): v.values for name, v in tree[g].data_vars.items()} for g in Samples._fields
        ]
    triangle = Triangle.from_dict(record["triangle"])
    return {
        "model": get_model(settings.model)(triangle, priors, settings.value, settings.noise),
        "settings": settings,
        "samples": Samples(*groups),
        "dic": Dic(**record["dic"]),
        "attempts": tuple(map(Attempt.model_validate, record["attempts"])),
        "versions": record["versions"],
        "override": record["override"],
        "ended": Start(*map(np.array, record["ended"])) if record.get("ended") else None,
    }


def write(fit: Posterior, folder: str | PathLike[str]) -> None:
    """Save a fit in a folder. The record comes last, since it vouches for the draws."""
    folder, (record, netcdf) = storage.make_folder(folder), encode(fit)
    storage.write_bytes(folder / POSTERIOR_FILE, netcdf)
    storage.write_json(folder / FIT_FILE, record)


def read(folder: str | PathLike[str]) -> dict[str, Any]:
    """Read the fields of a `Posterior` from a folder that `write` made."""
    record, path = storage.read_stored(Path(folder, FIT_FILE)), Path(folder, POSTERIOR_FILE)
    try:
        netcdf = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Keep it beside {FIT_FILE}.") from None
    return decode(record, netcdf, str(folder))
