"""Lines A and B, with their priors.

From M. Mechali, "Méthodes de provisionnement stochastiques utilisant des modèles bayésiens", 2023,
chapter 5.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from reserving.models import Priors, get_model, read_priors
from reserving.options.job import OnTriangle, require_one_source
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.sources import example_file, example_triangle

FOLDER = Path(__file__).parent
_PRIOR_SETS = {"lob-a": 5, "lob-b": 1}


class Example(NamedTuple):
    triangle: Triangle
    priors: Priors


def load_example(name: str = "lob-a", prior_set: int = 1) -> Example:
    """Load a bundled triangle, with one of its sets of priors.

    Parameters
    ----------
    name : {"lob-a", "lob-b"}
        Line A has ten origins. Line B has five, and is hard to fit.
    prior_set : int
        Line A has five sets, and line B has one.

    Examples
    --------
    >>> import reserving
    >>> triangle, priors = reserving.load_example("lob-a", prior_set=2)
    >>> len(triangle.origins)
    10
    """
    file = example_file(name)
    if not 1 <= prior_set <= _PRIOR_SETS[name]:
        raise InputError(f"{name} has prior sets 1 to {_PRIOR_SETS[name]}, not {prior_set}.")
    priors = read_priors(FOLDER / f"{file.stem}_priors_{prior_set}.toml")
    return Example(
        example_triangle(name),
        Priors.from_dict(priors.to_dict(), f"prior set {prior_set} of {name}"),
    )


def example_priors(name: str, model: str) -> tuple[Priors, list[str]]:
    """Give prior set 1 without the sections that the model cannot use, and warn of those."""
    priors, usable = load_example(name).priors, get_model(model).sections
    kept = {section: keys for section, keys in priors.to_dict().items() if section in usable}
    dropped = ", ".join(f"[{section}]" for section in sorted(priors.given - usable))
    warning = f"The example runs without its priors' {dropped}, which {model} cannot use."
    return Priors.from_dict(kept, priors.source), [warning] if dropped else []
