"""Discounting, the SCR by each method, the risk margin, and the regulatory data behind them."""

from reserving.capital.cost import cost_of_capital, modified_duration
from reserving.capital.curve import Curve
from reserving.capital.joint import JointCapital, joint_scr
from reserving.capital.margin import MARGIN_METHODS, RiskMargin, risk_margin
from reserving.capital.pattern import read_pattern
from reserving.capital.rates import read_curve
from reserving.capital.regulation import Regime, Regulation, Segment
from reserving.capital.regulation_file import read_regulation
from reserving.capital.scr import scr_by_method
