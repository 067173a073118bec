"""A fixed schedule of refunds, whose one-year loss is normal."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import stats

from reserving.capital.liability import Law, Liability
from reserving.capital.liability_job import LiabilityJob, Valued
from reserving.capital.margins.assessment import with_margin
from reserving.capital.terms import Terms, read_terms
from reserving.documents.document import Document, Section, Table
from reserving.jobs.result import JobResult
from reserving.support.messages import Message, as_messages
from reserving.support.progress import silent
from reserving.tables.text import read_bytes


class RefundsResult(JobResult):
    kind: Literal["refunds"] = "refunds"
    best_estimate: float
    scr: float

    def document(self):
        rows = [["Best estimate", self.best_estimate], ["SCR", self.scr]]
        section = Section("Summary", [Table("figures", "", ["Figure", "Amount"], rows)])
        return Document("Refunds", [section], warnings=as_messages(self.warnings, "warning"))


@dataclass(frozen=True)
class RefundsJob(LiabilityJob[RefundsResult]):
    terms: Terms
    payments: tuple[float, ...]
    stress: float

    @classmethod
    def prepare(cls, options):
        payments = tuple(map(float, read_bytes(options.schedule).split()))
        return cls(read_terms(options), payments, options.stress)

    def inputs(self):
        return [self.payments, self.stress]

    def value(self, progress=silent):
        times = np.arange(1.0, len(self.payments) + 1)
        mean = float(self.terms.curve.discount(times) @ self.payments)
        figures = {"best_estimate": mean, "scr": self.stress * mean}
        sd = figures["scr"] / stats.norm.ppf(0.995)
        law = Law.of(stats.norm(mean, sd).ppf, sd)
        gross = Liability(
            kind="refunds",
            model="schedule",
            payments=self.payments,
            times=times,
            one_year=law,
            ultimate=law,
            **figures,
        )
        guess = Message(
            "The SCR is a guess. Set it with --stress.",
            effect=figures["scr"],
            brief="The SCR is a guess.",
        )
        return Valued(RefundsResult(**figures, warnings=(guess,)), with_margin(gross, self.terms))
