"""A reserve that was made elsewhere, as a line of a close."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from reserving.capital import read_pattern
from reserving.capital.liability_job import LiabilityJob, Valued
from reserving.capital.recentring import lognormal_liability
from reserving.capital.terms import Terms, read_terms
from reserving.portfolio.unfitted.command import NO_MODEL, TYPED, TypedOptions
from reserving.portfolio.unfitted.result import UnfittedResult
from reserving.portfolio.unfitted.volatility import Volatility, read_volatility
from reserving.support.errors import InputError, together
from reserving.support.progress import Progress, silent


@dataclass(frozen=True)
class TypedJob(LiabilityJob[UnfittedResult]):
    terms: Terms
    payments: tuple[float, ...]
    times: tuple[float, ...]
    volatility: Volatility

    @classmethod
    def prepare(cls, options: TypedOptions) -> Self:
        terms = read_terms(options)
        payments, volatility = together(
            lambda: _payments(options), lambda: read_volatility(options.volatility, terms)
        )
        ends = np.arange(1.0, len(payments) + 1)
        # A curve that ends too soon is a fault of the file, and is listed with the others.
        terms.curve.discount(ends)
        times = ends - 0.5 if options.timing == "mid" else ends
        return cls(terms, payments, tuple(times.tolist()), volatility)

    def inputs(self) -> Any:
        return [self.payments, self.times, self.volatility]

    def value(self, progress: Progress = silent) -> Valued[UnfittedResult]:
        basis = self.terms.statement(described="a reserve that was made elsewhere")
        gross = lognormal_liability(
            self.payments,
            self.times,
            self.volatility.value,
            self.terms,
            kind=TYPED.name,
            model=NO_MODEL,
            basis=basis.headings(),
            notes=(self.volatility.note,),
        )
        result = UnfittedResult.of(gross, self.volatility.value, kind=TYPED.name, basis=basis)
        return Valued(result, gross)


def _payments(options: TypedOptions) -> tuple[float, ...]:
    if options.reserve is None or not math.isfinite(options.reserve):
        raise InputError(f"reserve is {options.reserve}. Give the undiscounted amount.")
    if options.pattern is None:
        raise InputError(
            "A typed reserve needs the share of it that is paid by the end of each year to come. "
            "Give such as pattern = [0.5, 0.8, 1]."
        )
    paid = options.reserve * read_pattern(options.pattern, 12)
    return tuple(np.diff(paid, prepend=0).tolist())
