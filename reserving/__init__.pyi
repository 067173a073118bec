# The public names. Editors and type checkers read this, and so does __init__.py.

from .annuities.experience.study import experience_table as experience_table
from .annuities.job import value_annuities as value_annuities
from .capital import read_curve as read_curve
from .claims.exhibits.charts import claims_plots as claims_plots
from .claims.job import reserve_claims as reserve_claims
from .claims.result import ClaimsResult as ClaimsResult
from .classical.job import chain_ladder as chain_ladder
from .examples import load_example as load_example
from .examples.annuities import annuity_example as annuity_example
from .jobs.loading import load as load
from .jobs.result import JobResult as JobResult
from .models import Priors as Priors
from .models import read_priors as read_priors
from .portfolio.job import close as close
from .portfolio.movement.job import compare as compare
from .portfolio.result import load_close as load_close
from .reinsurance.exhibits.report import ReinsuranceReport as ReinsuranceReport
from .reinsurance.severity import severity as severity
from .reinsurance.study import treaty as treaty
from .support.errors import GateError as GateError
from .support.errors import InputError as InputError
from .triangles import Tail as Tail
from .triangles import Triangle as Triangle
from .triangles import read_triangle as read_triangle
from .validation.backtesting.job import backtest as backtest
from .validation.exhibits.by_name import Pack as Pack
from .validation.pack import validate as validate
from .valuation.estimators import CCL as CCL
from .valuation.estimators import CCLCSR as CCLCSR
from .valuation.estimators import CSR as CSR
from .valuation.estimators import LCL as LCL
from .valuation.estimators import Link as Link
from .valuation.estimators import PaidIncurred as PaidIncurred
from .valuation.fit import Fit as Fit
from .valuation.fit import load_fit as load_fit
from .valuation.job import run as run
from .valuation.result import Result as Result
from .valuation.result import load_result as load_result

__version__: str
