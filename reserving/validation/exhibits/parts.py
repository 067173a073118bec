"""The parts from which the pack's sections are put together."""

from collections.abc import Iterable
from dataclasses import replace

from reserving.documents.document import (
    CheckLine,
    Checklist,
    Messages,
    Outlet,
    Picture,
    Table,
)
from reserving.models import MODELS
from reserving.support.messages import as_messages
from reserving.validation.exhibits.charts import pack_charts
from reserving.validation.exhibits.headings import for_reading
from reserving.validation.exhibits.tables import pack_tables
from reserving.validation.findings import Finding, Topic
from reserving.validation.result import Validation
from reserving.valuation.exhibits import basis_of


class PackParts:
    """A validation's tables, charts and findings as blocks. One that it lacks is None."""

    def __init__(self, validation: Validation) -> None:
        self.validation, self.basis = validation, basis_of(validation)
        self.tables, self.charts = pack_tables(validation), pack_charts(validation)
        self.model = MODELS[validation.model]
        priors = validation.record.priors
        self.users_priors = [name for name, keys in priors.items() if not keys.get("default_for")]

    def table(self, name: str, title: str, shown_in: Outlet = Outlet.FILES) -> Table | None:
        if name not in self.tables:
            return None
        return replace(for_reading(self.tables[name], title), shown_in=shown_in)

    def picture(self, name: str) -> Picture | None:
        return Picture(self.charts[name]) if name in self.charts else None

    def findings(self, topic: Topic) -> Checklist | None:
        return checklist(found for found in self.validation.findings if found.section == topic)

    @property
    def not_run(self) -> list[Finding]:
        """The checks that could not run. After a failed gate that is most, so none is listed."""
        if not self.validation.gate.open:
            return []
        return [found for found in self.validation.findings if found.status == "not run"]


def checklist(findings: Iterable[Finding]) -> Checklist | None:
    lines = [CheckLine(found.check, found.status, found.sentence) for found in findings]
    return Checklist(lines, shown_in=Outlet.FILES) if lines else None


def bullets(sentences: Iterable[str]) -> Messages:
    return Messages(as_messages(sentences, "note"))


def percent(share: float) -> str:
    return f"{100 * share:g}%"
