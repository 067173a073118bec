"""ArviZ's sampler plots, each on a Figure of its own that pyplot never sees.

`data` is an `InferenceData` or a `DataTree`. `quantities` are named as `convergence` names them,
such as "rho" or "sigma[3]".
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import AutoLocator, FuncFormatter, MaxNLocator

from diagnostics.gate import scalar_draws

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
_WIDTH = 9.0
_LAGS = 40


def trace_plot(data: Any, quantities: Sequence[str]) -> Figure:
    """Each chain's draws in order. Chains that have mixed cannot be told apart."""
    figure, panels = _panels(data, quantities, columns=2, height=1.9)
    chains = data["posterior"].sizes["chain"]
    colours = [COLOURS[chain % len(COLOURS)] for chain in range(chains)]
    line = {"linewidth": 0.5, "alpha": 0.7}
    with _arviz() as (arviz, legacy):
        for axes, name, draws in panels:
            if legacy:
                # Version 0 always draws a density too, so give it somewhere to go.
                arviz.plot_trace(
                    draws,
                    axes=np.array([[Figure().subplots(), axes]]),
                    compact=False,
                    chain_prop={"color": colours},
                    trace_kwargs=dict(line),
                    show=False,
                )
            else:
                arviz.plot_trace(
                    _tree(draws),
                    plot_collection=_collection(arviz, draws, axes, "chain", colours),
                    visuals={"trace": dict(line)},
                )
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
            _label(axes, name, "Draw", "Value")
    handles = [Line2D([], [], color=c, label=f"Chain {n + 1}") for n, c in enumerate(colours)]
    figure.legend(handles=handles, loc="outside lower center", ncols=6, frameon=False)
    return figure


def autocorrelation_plot(data: Any, quantities: Sequence[str]) -> Figure:
    """How much each draw resembles those before it. The band holds 95% of pure noise."""
    figure, panels = _panels(data, quantities, columns=3, height=2.0)
    with _arviz() as (arviz, legacy):
        for axes, name, draws in panels:
            lags = min(_LAGS, draws.sizes["draw"])
            if legacy:
                arviz.plot_autocorr(draws, max_lag=lags, combined=True, ax=axes, show=False)
                axes.collections[-1].set(color=COLOURS[0], linewidth=1.5)
            else:
                colours = [COLOURS[c % len(COLOURS)] for c in range(draws.sizes["chain"])]
                arviz.plot_autocorr(
                    _tree(draws),
                    max_lag=lags,
                    plot_collection=_collection(arviz, draws, axes, "chain", colours),
                    # Version 1 sizes its band by the number of lags, not of draws.
                    visuals={"credible_interval": False, "lines": {"linewidth": 1}},
                )
                band = 1.96 / np.sqrt(draws.sizes["draw"])
                axes.axhspan(-band, band, color="0.8", zorder=0)
            axes.set(xlim=(-1, lags), ylim=(-0.6, 1.05))
            _label(axes, name, "Lag, in draws", "Autocorrelation")
    return figure


def energy_plot(data: Any) -> Figure:
    """The energy against its changes from draw to draw. The two should be about as wide."""
    figure = Figure(figsize=(_WIDTH, 2.6), layout="constrained")
    axes, colours = figure.subplots(), COLOURS[:2]
    statistics = xr.Dataset({"energy": data["sample_stats"]["energy"].transpose("chain", "draw")})
    with _arviz() as (arviz, legacy):
        if legacy:
            arviz.plot_energy(
                arviz.InferenceData(sample_stats=statistics),
                bfmi=False,
                fill_alpha=(0.5, 0.5),
                fill_color=colours,
                legend=False,
                ax=axes,
                show=False,
            )
        else:
            both = statistics.rename(energy="energy_").expand_dims(
                energy=["marginal", "transition"]
            )
            arviz.plot_energy(
                xr.DataTree.from_dict({"sample_stats": statistics}),
                show_bfmi=False,
                plot_collection=_collection(arviz, both, axes, "energy", colours),
                visuals={"legend": False, "remove_axis": False},
            )
    axes.xaxis.set_major_locator(AutoLocator())
    _label(axes, "", "Energy, less its mean", "Density")
    names = ("Energy", "Change between draws")
    handles = [Patch(color=c, alpha=0.5, label=n) for c, n in zip(colours, names, strict=True)]
    axes.legend(handles=handles, frameon=False)
    return figure


@contextmanager
def _arviz() -> Iterator[tuple[Any, bool]]:
    """ArviZ, and whether it has the plotting interface of version 0."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # It announces its next version, and complains of the very chains we are here to show.
        warnings.simplefilter("ignore")
        import arviz

        yield arviz, arviz.__version__.startswith("0.")


def _panels(
    data: Any, quantities: Sequence[str], columns: int, height: float
) -> tuple[Figure, list[tuple[Any, str, xr.Dataset]]]:
    known = dict(scalar_draws(data))
    if unknown := [name for name in quantities if name not in known]:
        raise KeyError(f"The posterior has no {unknown[0]!r}. It has {', '.join(known)}.")
    columns = min(columns, len(quantities))
    rows = -(-len(quantities) // columns)
    figure = Figure(figsize=(_WIDTH, rows * height + 0.3), layout="constrained")
    panels = []
    for place, name in enumerate(quantities):
        chains, draws = known[name].shape
        coords = {"chain": np.arange(chains), "draw": np.arange(draws)}
        dataset = xr.Dataset({"value": (("chain", "draw"), known[name])}, coords)
        panels.append((figure.add_subplot(rows, columns, place + 1), name, dataset))
    return figure, panels


def _tree(draws: xr.Dataset) -> xr.DataTree:
    return xr.DataTree.from_dict({"posterior": draws})


def _collection(arviz: Any, data: xr.Dataset, axes: Any, dim: str, colours: Sequence[str]) -> Any:
    """Version 1's way to draw on given axes."""
    targets = {"figure": axes.figure, "plot": axes}
    boxed = {name: ((), np.array(target, dtype=object)) for name, target in targets.items()}
    return arviz.PlotCollection(
        data,
        xr.DataTree(xr.Dataset(boxed)),
        aes={"color": [dim]},
        color=list(colours),
        backend="matplotlib",
    )


def _label(axes: Any, title: str, x: str, y: str) -> None:
    axes.set_title(title, fontsize=10, parse_math=False, wrap=False)
    axes.set_xlabel(x, fontsize=9)
    axes.set_ylabel(y, fontsize=9)
    axes.tick_params(labelsize=9)
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.spines[["top", "right"]].set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.12g}"))
