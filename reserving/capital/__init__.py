"""Discounting, the SCR by each method, the risk margin, and the regulatory data behind them."""

from reserving.capital.discounting.curve import Curve
from reserving.capital.discounting.pattern import read_pattern
from reserving.capital.discounting.rates import read_curve
from reserving.capital.margins.cost import cost_of_capital, modified_duration
from reserving.capital.margins.joint import JointCapital, joint_scr
from reserving.capital.margins.margin import MARGIN_METHODS, RiskMargin, risk_margin
from reserving.capital.regulation import Regime, Regulation, Segment
from reserving.capital.regulation_file import read_regulation
from reserving.capital.scr import scr_by_method
