import pytest

import reserving.reinsurance.study

FIRE = {
    "name": "fire",
    "count": {"law": "poisson", "mean": 4},
    "size": {"law": "gpd", "shape": 0.4, "scale": 2, "threshold": 2},
}


@pytest.fixture
def study():
    """Run treaties on one source or several. A treaty is an excess named a, b, ... by default."""

    def run(*treaties, source=FIRE, scenarios=2000, **rest):
        content = {
            "source": source if isinstance(source, list) else [source],
            "treaty": [
                {"name": n, "kind": "excess"} | t for n, t in zip("abcde", treaties, strict=False)
            ],
        }
        return reserving.reinsurance.study.treaty(content | rest, scenarios=scenarios)

    return run


@pytest.fixture
def burn(study, write):
    """What each treaty recovers in each past year, from the text of a claims file."""

    def run(claims, *treaties, source=None, **rest):
        size = {"law": "exponential", "scale": 1}
        past = {"claims": write(claims), "size": size, "threshold": 0, "reporting_threshold": 0}
        if "years" in rest:
            rest["years"] = write(rest["years"], "years.csv")
        found = study(*treaties, source=past | (source or {}), scenarios=1000, **rest)
        return [list(price.past_recoveries) for price in found.treaties.values()]

    return run
