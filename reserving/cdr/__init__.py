"""The claims development result: the one-year view and the run-off, for any model."""

from reserving.cdr.basis import Basis, Settlement, Timing
from reserving.cdr.cash_flows import CashFlows
from reserving.cdr.one_year import OneYear
from reserving.cdr.predictive import Predictive
from reserving.cdr.reserves import Reserves
from reserving.cdr.run_off import RunOff
