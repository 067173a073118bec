"""A job that values a liability, and so can be a line of a close."""

from abc import abstractmethod
from datetime import date
from typing import Any, Generic, NamedTuple

from reserving.capital.cession import Reinsurer
from reserving.capital.liability import Liability
from reserving.capital.terms import Terms
from reserving.jobs.job import Job, Outcome
from reserving.support.progress import Progress, silent


class Valued(NamedTuple, Generic[Outcome]):
    """A job's own result, with the liability as capital sees it.

    `net` is None unless the job itself cedes something, as a layer does.
    """

    result: Outcome
    gross: Liability
    net: Liability | None = None


class LiabilityJob(Job[Outcome]):
    """The close needs no more of a job than this. The job must pickle, to reach a worker."""

    terms: Terms

    @abstractmethod
    def value(self, progress: Progress = silent) -> Valued[Outcome]:
        """Do the work."""

    @abstractmethod
    def inputs(self) -> Any:
        """Give all on which the figures depend, as JSON holds it. A change reruns the line."""

    @property
    def payments_from(self) -> date | None:
        """The date from which the payments are timed."""
        return self.terms.valuation_date

    @property
    def ceded_by(self) -> str | None:
        """What the job itself cedes to, in words such as "a layer". None if it cedes nothing."""
        return None

    @property
    def obligation(self) -> str | None:
        """The standard formula's module, life or health, if the claims are paid as annuities."""
        return None

    @property
    def reinsurers(self) -> tuple[Reinsurer, ...]:
        """The reinsurers that the job's own treaties name, each with its share of a treaty."""
        return ()

    def run(self, progress: Progress = silent) -> Outcome:
        return self.value(progress).result
