"""Chain ladder, Mack, Merz-Wüthrich and the other benchmarks. Nothing here needs Stan."""

from reserving.classical.job import chain_ladder
from reserving.classical.one_year import next_year, realised_one_year
from reserving.classical.projection import chain_ladder_ultimates
from reserving.classical.reserves import mack
from reserving.classical.result import (
    ClassicalOrigin,
    ClassicalResult,
    ClassicalTail,
    ClassicalTotal,
)
from reserving.classical.tails import complete_tail, fit_tail
