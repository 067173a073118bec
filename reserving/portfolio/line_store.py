"""A line's folder as a cache in two levels: the fit, and its valuation.

Each level vouches for its own files by hash, and whatever fails that check is simply made again.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from reserving.engines import get_engine
from reserving.fitting.fit_files import FIT_FILE, POSTERIOR_FILE
from reserving.fitting.posterior import installed_versions
from reserving.fitting.settings import FitSettings
from reserving.portfolio.folder import remove
from reserving.support import storage
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.valuation.figures import triangle_fingerprint
from reserving.valuation.job import Job
from reserving.valuation.result import RESULT_FILE, Record, Result

VALUATION_FILE = "valuation.json"
_UNUSABLE = (InputError, OSError, ValueError, KeyError, TypeError, RecursionError)


class StoredFit(NamedTuple):
    record: dict[str, Any]
    netcdf: bytes


class Valued(NamedTuple):
    result: Result
    losses: Floats | None
    """The one-year loss at `aggregation.loss_levels`. None if the gate blocks it."""


def versions_for(engine: str) -> dict[str, str]:
    return _versions(engine).copy()


@cache
def _versions(engine: str) -> dict[str, str]:
    return installed_versions() | {"engine": get_engine(engine).version}


def fit_key(
    triangle: Triangle | str,
    priors: dict[str, Any],
    settings: FitSettings,
    versions: dict[str, str],
) -> str:
    """`triangle` may be its fingerprint."""
    content = triangle if isinstance(triangle, str) else triangle_fingerprint(triangle)
    return storage.fingerprint([content, priors, settings.model_dump(mode="json"), versions])


def key_of_record(record: Record) -> str:
    return fit_key(record.triangle_sha256, record.priors, record.settings, record.versions)


def keys_of_job(job: Job) -> tuple[str, str]:
    """Of the fit, and of the valuation."""
    model, terms = job.model, job.assumptions
    versions = versions_for(job.settings.engine)
    fit = fit_key(model.triangle, model.priors.to_dict(), job.settings, versions)
    # A result also quotes these, and must not go on quoting what is no longer so.
    words = [model.triangle.source, model.triangle.warnings, terms.warnings, terms.regime.assumed]
    return fit, storage.fingerprint([fit, terms.to_dict(), job.override, words])


def signed(content: dict[str, Any]) -> dict[str, Any]:
    content = {key: value for key, value in content.items() if key != "sha256"}
    return content | {"sha256": storage.fingerprint(content)}


@dataclass(frozen=True)
class LineStore:
    folder: Path

    def fit(self, key: str) -> StoredFit | None:
        """The stored fit, if it is whole and has this key."""
        try:
            record = self._read_signed(FIT_FILE)
            triangle = Triangle.from_dict(record["triangle"])
            settings = FitSettings.model_validate(record["settings"])
            if fit_key(triangle, record["priors"], settings, record["versions"]) != key:
                return None
            netcdf = (self.folder / POSTERIOR_FILE).read_bytes()
            whole = storage.fingerprint(netcdf) == record["posterior_sha256"]
        except _UNUSABLE:
            return None
        return StoredFit(record, netcdf) if whole else None

    def valuation(self, key: str) -> Valued | None:
        """The stored valuation, if it is whole and has this key."""
        try:
            stamp = self._read_signed(VALUATION_FILE)
            content = storage.read_stored(self.folder / RESULT_FILE)
            if stamp["key"] != key or stamp["result_sha256"] != storage.fingerprint(content):
                return None
            losses = None if stamp["losses"] is None else np.array(stamp["losses"])
            return Valued(Result.model_validate(content), losses)
        except _UNUSABLE:
            return None

    def save_fit(self, record: dict[str, Any], netcdf: bytes | None) -> None:
        """With no `netcdf`, the draws in the folder stay."""
        storage.make_folder(self.folder)
        if netcdf is not None:
            storage.write_bytes(self.folder / POSTERIOR_FILE, netcdf)
        storage.write_json(self.folder / FIT_FILE, record)

    def save_valuation(self, key: str, valued: Valued) -> None:
        valued.result.save(self.folder)
        stamp = {
            "format": storage.FORMAT,
            "key": key,
            "result_sha256": storage.fingerprint(valued.result.to_dict()),
            "losses": None if valued.losses is None else valued.losses.tolist(),
        }
        storage.write_json(self.folder / VALUATION_FILE, signed(stamp))

    def withdraw_valuation(self) -> None:
        # Its validation pack goes first, as that is only trusted while the valuation stands.
        remove(list(self.folder.glob("validation.*")))
        remove(self.folder / name for name in (RESULT_FILE, VALUATION_FILE))

    def _read_signed(self, name: str) -> dict[str, Any]:
        content = storage.read_stored(self.folder / name)
        if content != signed(content):
            raise InputError(f"{self.folder / name} is damaged.")
        return content
