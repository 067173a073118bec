"""Plots of a sampler's draws, each on a Figure of its own that pyplot never sees.

The statistics are ArviZ's, but the drawing is ours, since its own plots take seconds to import.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from diagnostics.gate import scalar_draws

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
_WIDTH = 9.0
_LAGS = 40


def trace_plot(data: Any, quantities: Sequence[str]) -> Figure:
    """Draw each chain's draws in order.

    Chains that have mixed cannot be told apart.

    Parameters
    ----------
    data : arviz.InferenceData or xarray.DataTree
        The draws, such as a fit's `posterior`.
    quantities : sequence of str
        The quantities to draw, named as `convergence` names them, such as "rho" or "sigma[3]".

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> from diagnostics.plots import trace_plot
    >>> draws = ("chain", "draw"), np.random.default_rng(1).normal(size=(4, 200))
    >>> data = xr.DataTree.from_dict({"posterior": xr.Dataset({"x": draws})})
    >>> len(trace_plot(data, ["x"]).axes[0].lines)
    4
    """
    figure, panels = _panels(data, quantities, columns=2, height=1.9)
    for axes, name, draws in panels:
        axes.set_prop_cycle(color=COLOURS)
        lines = axes.plot(draws.T, linewidth=0.5, alpha=0.7)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        _label(axes, name, "Draw", "Value")
    names = [f"Chain {number + 1}" for number in range(len(lines))]
    legend = figure.legend(lines, names, loc="outside lower center", ncols=6, frameon=False)
    for line in legend.get_lines():
        line.set(linewidth=1.5, alpha=1)
    return figure


def autocorrelation_plot(data: Any, quantities: Sequence[str]) -> Figure:
    """Draw how much a draw resembles those before it, averaged over the chains.

    Independent draws would lie within the grey band at 95% of the lags.

    Parameters
    ----------
    data : arviz.InferenceData or xarray.DataTree
        The draws, such as a fit's `posterior`.
    quantities : sequence of str
        The quantities to draw, named as `convergence` names them, such as "rho" or "sigma[3]".

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> from diagnostics.plots import autocorrelation_plot
    >>> draws = ("chain", "draw"), np.random.default_rng(1).normal(size=(4, 200))
    >>> data = xr.DataTree.from_dict({"posterior": xr.Dataset({"x": draws})})
    >>> autocorrelation_plot(data, ["x"]).axes[0].get_title()
    'x'
    """
    from arviz_stats.base import array_stats

    figure, panels = _panels(data, quantities, columns=3, height=2.0)
    for axes, name, draws in panels:
        # A chain that never moves has no autocorrelation.
        with np.errstate(all="ignore"):
            found = array_stats.autocorr(draws).mean(axis=0)[:_LAGS]
        band = 1.96 / np.sqrt(draws.size)
        axes.axhspan(-band, band, color="0.8", zorder=0)
        axes.vlines(np.arange(len(found)), 0, found, color=COLOURS[0], linewidth=1.5)
        axes.set(xlim=(-1, len(found)), ylim=(-0.6, 1.05))
        _label(axes, name, "Lag, in draws", "Autocorrelation")
    return figure


def energy_plot(data: Any) -> Figure:
    """Draw the distribution of the sampler's energy, and of its changes from draw to draw.

    The two should be about as wide.

    Parameters
    ----------
    data : arviz.InferenceData or xarray.DataTree
        The draws, such as a fit's `posterior`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> from diagnostics.plots import energy_plot
    >>> draws = ("chain", "draw"), np.random.default_rng(1).normal(size=(4, 200))
    >>> data = xr.DataTree.from_dict({"sample_stats": xr.Dataset({"energy": draws})})
    >>> energy_plot(data).axes[0].get_ylabel()
    'Density'
    """
    figure = Figure(figsize=(_WIDTH, 2.6), layout="constrained")
    axes = figure.subplots()
    energy = data["sample_stats"]["energy"].transpose("chain", "draw").values
    views = {"Energy": energy - energy.mean(), "Change between draws": np.diff(energy)}
    for (name, values), colour in zip(views.items(), COLOURS, strict=False):
        density, edges = np.histogram(values[np.isfinite(values)], "rice", density=True)
        axes.stairs(density, edges, fill=True, color=colour, alpha=0.5, label=name)
    _label(axes, "", "Energy, less its mean", "Density")
    axes.legend(frameon=False)
    return figure


def _panels(
    data: Any, quantities: Sequence[str], columns: int, height: float
) -> tuple[Figure, list[tuple[Any, str, NDArray[Any]]]]:
    known = dict(scalar_draws(data))
    if unknown := [name for name in quantities if name not in known]:
        raise KeyError(f"The posterior has no {unknown[0]!r}. It has {', '.join(known)}.")
    columns = min(columns, len(quantities))
    rows = math.ceil(len(quantities) / columns)
    figure = Figure(figsize=(_WIDTH, rows * height + 0.3), layout="constrained")
    return figure, [
        (figure.add_subplot(rows, columns, place), name, known[name])
        for place, name in enumerate(quantities, 1)
    ]


def _label(axes: Any, title: str, x: str, y: str) -> None:
    axes.set_title(title, fontsize=10, parse_math=False, wrap=False)
    axes.set_xlabel(x, fontsize=9)
    axes.set_ylabel(y, fontsize=9)
    axes.tick_params(labelsize=9)
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.spines[["top", "right"]].set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.12g}"))
