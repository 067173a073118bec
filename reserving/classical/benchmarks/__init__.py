"""Selected factors, the loss-ratio methods and the bootstrap, beside the chain ladder."""

from reserving.classical.benchmarks.bootstrap import OdpScenarios, bootstrap
from reserving.classical.benchmarks.judgement import Judgement
from reserving.classical.benchmarks.methods import benchmark
from reserving.classical.benchmarks.result import Benchmarks, LinkRatios, MethodReserves
