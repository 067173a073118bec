"""A line's folder as a cache in three levels: the fit, its scenarios, and their valuation.

Each level vouches for its own files by hash, and whatever fails that check is simply made again.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from reserving.capital.liability import Liability
from reserving.engines import get_engine
from reserving.fitting.fit_files import FIT_FILE, POSTERIOR_FILE
from reserving.fitting.settings import FitSettings
from reserving.portfolio.line_kinds import as_line_result
from reserving.portfolio.running.folder import SCENARIOS_FILE, remove
from reserving.portfolio.running.work import LineWork, ValuedLine
from reserving.support import storage
from reserving.support.errors import InputError
from reserving.support.storage import signed
from reserving.support.versions import installed_versions
from reserving.triangles import Triangle
from reserving.valuation.figures import triangle_fingerprint
from reserving.valuation.fit import Fit
from reserving.valuation.result import RESULT_FILE, Record

VALUATION_FILE, SCENARIOS_STAMP = "valuation.json", "scenarios.json"
# These releases give the same posterior from the same key, on a triangle of whole years.
_SAME_POSTERIORS = ("0.1.0", "0.2.0", "0.3.0")
_UNUSABLE = (InputError, OSError, ValueError, KeyError, TypeError, RecursionError)


class StoredFit(NamedTuple):
    record: dict[str, Any]
    netcdf: bytes


def versions_for(work: LineWork) -> dict[str, str]:
    return _versions(next((job.settings.engine for job in work.fits.values()), None)).copy()


@cache
def _versions(engine: str | None) -> dict[str, str]:
    return installed_versions() | ({"engine": get_engine(engine).version} if engine else {})


def fit_key(
    triangle: Triangle | str,
    priors: dict[str, Any],
    settings: FitSettings,
    versions: dict[str, str],
) -> str:
    """Give a hash of all on which a fit depends. `triangle` may be its fingerprint."""
    content = (
        triangle if isinstance(triangle, str) else triangle_fingerprint(triangle, settings.model)
    )
    return storage.fingerprint([content, priors, settings.model_dump(mode="json"), versions])


def key_of_record(record: Record) -> str:
    return fit_key(record.triangle_sha256, record.priors, record.settings, record.versions)


def key_of_fit(fit: Fit) -> str:
    return fit_key(fit.triangle, fit.model.priors.to_dict(), fit.settings, fit.versions)


def _versions_served(record: dict[str, Any], triangle: Triangle) -> list[dict[str, str]]:
    """Give the versions that made a stored fit, and any others that would make the same."""
    made = record["versions"]
    months = {triangle.origin_months, triangle.development_months, triangle.first_months or 12}
    is_whole_years = months == {12} and not triangle.short_months and (triangle.earned == 1).all()
    is_sound = record["attempts"][-1]["gate"]["passed"]
    if is_sound and is_whole_years and made["reserving"] in _SAME_POSTERIORS:
        return [made, *(made | {"reserving": release} for release in _SAME_POSTERIORS)]
    return [made]


class LineKeys(NamedTuple):
    fits: dict[str, str]
    scenarios: str
    valuation: str


def keys_of_work(work: LineWork) -> LineKeys:
    versions = versions_for(work)
    fits = {
        place: fit_key(job.model.triangle, job.model.priors.to_dict(), job.settings, versions)
        for place, job in work.fits.items()
    }
    later = (storage.fingerprint([fits, each, versions]) for each in (work.simulated, work.inputs))
    return LineKeys(fits, *later)


@dataclass(frozen=True)
class LineStore:
    folder: Path

    def inside(self, place: str) -> "LineStore":
        return LineStore(self.folder / place)

    def fit(self, key: str) -> StoredFit | None:
        """Give the stored fit, if it is whole and has this key."""
        try:
            record = self._read_signed(FIT_FILE)
            triangle = Triangle.from_dict(record["triangle"])
            settings = FitSettings.model_validate(record["settings"])
            served = _versions_served(record, triangle)
            if key not in (fit_key(triangle, record["priors"], settings, each) for each in served):
                return None
            netcdf = (self.folder / POSTERIOR_FILE).read_bytes()
            whole = storage.fingerprint(netcdf) == record["posterior_sha256"]
        except _UNUSABLE:
            return None
        return StoredFit(record, netcdf) if whole else None

    def scenarios(self, key: str) -> bytes | None:
        """Give the stored scenarios, if they are whole and have this key."""
        try:
            if (stamp := self._read_signed(SCENARIOS_STAMP))["key"] != key:
                return None
            content = (self.folder / SCENARIOS_FILE).read_bytes()
            return content if storage.fingerprint(content) == stamp["scenarios_sha256"] else None
        except _UNUSABLE:
            return None

    def valuation(self, key: str) -> ValuedLine | None:
        """Give the stored valuation, if it is whole and has this key."""
        try:
            stamp = self._read_signed(VALUATION_FILE)
            content = storage.read_stored(self.folder / RESULT_FILE)
            if stamp["key"] != key or stamp["result_sha256"] != storage.fingerprint(content):
                return None
            net = stamp["net"] and Liability.model_validate(stamp["net"])
            return ValuedLine(
                as_line_result(content), Liability.model_validate(stamp["gross"]), net
            )
        except _UNUSABLE:
            return None

    def save_fit(self, record: dict[str, Any], netcdf: bytes | None) -> None:
        """Store a fit. With no `netcdf`, the draws in the folder stay."""
        storage.make_folder(self.folder)
        if netcdf is not None:
            storage.write_bytes(self.folder / POSTERIOR_FILE, netcdf)
        storage.write_json(self.folder / FIT_FILE, record)

    def save_scenarios(self, key: str, content: bytes) -> None:
        stamp = {"format": storage.FORMAT, "key": key}
        stamp["scenarios_sha256"] = storage.fingerprint(content)
        storage.write_bytes(self.folder / SCENARIOS_FILE, content)
        storage.write_json(self.folder / SCENARIOS_STAMP, signed(stamp))

    def save_valuation(self, key: str, valued: ValuedLine) -> None:
        storage.write_json(
            storage.make_folder(self.folder) / RESULT_FILE, result := valued.result.to_dict()
        )
        stamp = {
            "format": storage.FORMAT,
            "key": key,
            "result_sha256": storage.fingerprint(result),
            "gross": valued.gross.to_dict(),
            "net": valued.net and valued.net.to_dict(),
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
