"""A model's draws, with the record of how they were made."""

from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import numpy as np

import diagnostics
from diagnostics import Dic, Gate
from reserving.cdr import Predictive
from reserving.engines import Samples
from reserving.engines.base import Start
from reserving.fitting import warnings as fit_warnings
from reserving.fitting.sampling import Attempt, fitted_cells, labelled, pooled
from reserving.fitting.settings import FitSettings
from reserving.models import Model
from reserving.models.base import Draws
from reserving.support.cores import serial_blas
from reserving.support.errors import GateError
from reserving.support.messages import Message
from reserving.triangles import Triangle

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """A posterior holds a model's draws, with the settings and the attempts that gave them."""

    model: Model
    settings: FitSettings
    samples: Samples
    dic: Dic
    attempts: tuple[Attempt, ...]
    versions: dict[str, str]
    override: str | None
    ended: Start | None = None
    """Where the chains ended, for a like fit to start from."""

    @property
    def triangle(self) -> Triangle:
        """The triangle that was fitted, at the grain of the fit."""
        return self.model.triangle

    @property
    def gate(self) -> Gate:
        """The checks of the last attempt, with the user's override if they failed."""
        gate = self.attempts[-1].gate
        return gate if gate.passed else gate.model_copy(update={"override": self.override})

    @cached_property
    def data(self) -> "xr.DataTree":
        """The samples as a labelled `DataTree`. It is made when it is first asked for."""
        return labelled(self.model, self.samples)

    @cached_property
    def draws(self) -> Draws:
        """The draws of the model's variables, with the chains end to end."""
        return pooled({name: self.samples.posterior[name] for name in self.model.variables})

    @cached_property
    def predictive(self) -> Predictive:
        """The distribution of the future cells, given each draw."""
        with serial_blas():
            return Predictive.of(self.model, self.draws, self.settings.seed)

    @cached_property
    def posterior(self) -> Any:
        """The fit as ArviZ takes it: `InferenceData` under ArviZ 0.x, a `DataTree` under 1.x."""
        tree = self.with_likelihood()
        if not version("arviz").startswith("0."):
            return tree
        import arviz

        groups: dict[str, Any] = {name: node.to_dataset() for name, node in tree.items()}
        return arviz.InferenceData(**groups)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should look at in the triangle, the priors and the sampling."""
        found = [
            *self.triangle.warnings,
            *fit_warnings.left_out(self.triangle),
            *self.model.warnings,
            *fit_warnings.piled_against_bounds(self.model, self.draws),
        ]
        depth = self.samples.sample_stats["tree_depth"]
        if deepest := int((depth >= self.attempts[-1].sampling.max_depth).sum()):
            found.append(
                Message(
                    f"The sampler reached its greatest tree depth on {deepest:,} draws. That costs "
                    "time, not accuracy. Look for priors that conflict with the data.",
                    topic="tree_depth",
                )
            )
        if self.dic.variance_form:
            found.append(
                Message(
                    "DIC and its check use the variance form here, since the mean of sigma fits "
                    "worse than its typical draw. Compare models by LOO, and not by this DIC.",
                    topic="dic_form",
                )
            )
        if self.gate.override:
            found.append(
                Message(
                    f"The gate {self.gate.verdict} ({self.gate.failures}).",
                    topic="gate_overridden",
                    brief="The fit failed its checks, and its figures are used by override.",
                )
            )
        limits = self.settings.limits
        if changed := limits.model_dump(exclude_defaults=True):
            listed = ", ".join(f"{name} {limit:g}" for name, limit in changed.items())
            found.append(
                Message(
                    f"The gate's limits are not the usual ones: {listed}.",
                    topic="gate_limits",
                    brief="The fit was checked against limits other than the usual ones.",
                )
            )
        return tuple(found)

    def require_open_gate(self) -> None:
        """Raise `GateError` unless the fit passed its checks or was overridden."""
        if not self.gate.open:
            raise GateError(
                f"The fit failed its gate, so there is no SCR or risk margin: "
                f"{self.gate.failures}. {self.gate.advice} Or give a reason to override."
            )

    def with_likelihood(self) -> "xr.DataTree":
        """Return the labelled draws, with the fitted amounts and their log likelihood."""
        import xarray as xr

        fitted = fitted_cells(self.model, self.draws)
        amounts = self.triangle.amounts[fitted.cells]
        names = np.array([self.triangle.cell_name(*c) for c in zip(*fitted.cells, strict=True)])
        like = self.data["posterior"]["reserve"]
        density = diagnostics.lognormal_log_density(amounts, fitted.mean, fitted.sd)
        tree = self.data.copy()
        tree["observed_data"] = xr.Dataset({"amount": ("cell", amounts)}, {"cell": names})
        tree["log_likelihood"] = xr.Dataset(
            {"amount": ((*like.dims, "cell"), density.reshape(*like.shape, -1))},
            {**like.coords, "cell": names},
        )
        tree["posterior"].attrs.update(model=self.model.name, gate=self.gate.verdict)
        return tree
