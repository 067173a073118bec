import io

import matplotlib
import numpy as np
import pytest
import xarray as xr
from matplotlib import pyplot

from diagnostics import plots

DRAWS = 2000
HOSTILE = r"$\nothing{$"


@pytest.fixture(scope="module")
def data():
    from scipy.signal import lfilter

    rng, axes = np.random.default_rng(0), ("chain", "draw")
    sticky = lfilter([1], [1, -0.8], rng.normal(size=(4, DRAWS)))
    posterior = xr.Dataset(
        {"sticky": (axes, sticky), "x": ((*axes, "k"), rng.normal(5e6, 1e6, (4, DRAWS, 2)))},
        {"k": ["a", HOSTILE]},
    )
    sampler = xr.Dataset({"energy": (axes, sticky)})
    return xr.DataTree.from_dict({"posterior": posterior, "sample_stats": sampler})


def test_a_trace_shows_each_chain_of_the_named_quantity(data):
    figure = plots.trace_plot(data, [f"x[{HOSTILE}]"])
    figure.savefig(io.BytesIO())
    (axes,) = figure.axes
    drawn = np.array([line.get_ydata() for line in axes.lines])
    assert np.array_equal(drawn, data["posterior"]["x"].values[..., 1])
    assert len({line.get_color() for line in axes.lines}) == 4
    assert "5,000,000" in [label.get_text() for label in axes.get_yticklabels()]


def test_the_autocorrelation_is_that_of_the_process(data):
    (axes,) = plots.autocorrelation_plot(data, ["sticky"]).axes
    shown = np.array([segment[1, 1] for segment in axes.collections[-1].get_segments()])
    assert shown[:5] == pytest.approx(0.8 ** np.arange(5), abs=0.04)


def test_pyplot_and_its_settings_are_left_alone(data):
    plots.energy_plot(data)
    before = dict.copy(matplotlib.rcParams), pyplot.get_fignums()
    figures = [
        plots.energy_plot(data),
        plots.trace_plot(data, ["sticky", "x[a]"]),
        plots.autocorrelation_plot(data, ["sticky", "x[a]"]),
    ]
    assert (dict.copy(matplotlib.rcParams), pyplot.get_fignums()) == before
    for axes in (axes for figure in figures for axes in figure.axes):
        assert axes.has_data() and axes.get_xlabel() and axes.get_ylabel()


def test_an_unknown_quantity_is_named(data):
    with pytest.raises(KeyError, match=r"no 'y'.*sticky"):
        plots.trace_plot(data, ["y"])
