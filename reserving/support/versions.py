"""The versions of the packages on which the figures depend."""

from importlib.metadata import PackageNotFoundError, version


def installed_versions() -> dict[str, str]:
    """Return the version of each package on which the figures depend."""
    versions = {}
    for package in ("reserving", "numpy", "scipy", "arviz-stats"):
        try:
            versions[package] = version(package)
        except PackageNotFoundError:
            versions[package] = "not installed"
    return versions
