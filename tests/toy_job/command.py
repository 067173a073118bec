"""`reserving refunds`, a toy job: its options, and its entry in the registry."""

from dataclasses import KW_ONLY, dataclass

from reserving.jobs.command import Command, LineKind
from reserving.options.common import Capital
from reserving.options.declaring import argument, option
from reserving.options.job import JobOptions
from reserving.options.values import File, Share


@dataclass(frozen=True)
class RefundsOptions(JobOptions, Capital):
    schedule: File = argument("A file with what is due at the end of each year.", "SCHEDULE")
    _: KW_ONLY
    stress: Share = option(0.1, "The SCR, as a share of the best estimate.", within=(0, 1))


REFUNDS = Command(
    name="refunds",
    summary="Value a fixed schedule of refunds.",
    panel="Toys",
    options=RefundsOptions,
    job="tests.toy_job.job:RefundsJob",
    result="tests.toy_job.job:RefundsResult",
    line=LineKind("schedule"),
)
