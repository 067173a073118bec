import io

import pytest
from matplotlib import image, style

from reserving.documents import charts as c
from reserving.documents.drawing import draw, png
from tests.documents.samples import HOSTILE, every_series


def chart_of(*series, **panel):
    return c.Chart(key="k", caption="Caption", panels=[c.Panel(series=series, **panel)])


def axes_of(*series, **panel):
    return draw(chart_of(*series, **panel)).axes[0]


def texts(labels):
    return [label.get_text() for label in labels]


def test_every_kind_of_series_is_drawn_and_the_legend_names_each_once():
    figure = draw(every_series())
    assert all(axes.has_data() for axes in figure.axes)
    assert texts(figure.legends[0].get_texts()) == ["Band", "Mean", "Limit", "Range", "Seen"]


def test_bars_rise_from_their_bases_and_a_gap_keeps_the_labels_in_step():
    bars = c.Bars(at=[0, 1, 2], height=[3, None, -2], base=[1, 0, 4], labels=["a", "b", "c"])
    axes = axes_of(bars)
    assert [(bar.get_y(), bar.get_height()) for bar in axes.patches] == [(1, 3), (4, -2)]
    assert texts(axes.texts) == ["a", "c"]


def test_a_horizontal_range_runs_from_low_to_high_with_the_first_name_on_top():
    ranges = c.Ranges(at=[0, 1], low=[1, 2], high=[4, 7], horizontal=True)
    axes = axes_of(ranges, y=c.Axis(categories=["First", "Second"]))
    assert [(bar.get_x(), bar.get_width()) for bar in axes.patches] == [(1, 3), (2, 5)]
    assert axes.yaxis_inverted()
    assert texts(axes.get_yticklabels()) == ["First", "Second"]


@pytest.mark.parametrize(
    ("ticks", "low", "high", "label"),
    [
        ("amounts", 0, 3e6, "2,000,000"),
        ("years", 2019, 2021, "2020"),
        ("whole", 0, 2, "1"),
        ("percent", 0, 0.3, "20%"),
    ],
)
def test_ticks_read_as_what_they_are(ticks, low, high, label):
    axes = axes_of(c.Trace(x=[low, high], y=[0, 1]), x=c.Axis(ticks=ticks))
    labels = texts(axes.get_xticklabels())
    assert label in labels
    assert len(set(labels)) == len(labels)


def test_many_names_are_thinned_and_the_last_is_kept():
    names = [str(year) for year in range(1925, 2025)]
    labels = texts(axes_of(x=c.Axis(categories=names)).get_xticklabels())
    assert len(labels) < 30
    assert labels[-1] == "2024"


def test_hostile_labels_and_empty_series_still_give_an_image():
    words = "$\\frac{ and $5 再\x00"
    chart = chart_of(
        c.Points(name=words, x=[0], y=[0], labels=[words]),
        c.Bars(at=[0], height=[1], labels=[words]),
        c.Bars(name="Empty", at=[], height=[]),
        c.Ranges(name="Gaps", at=[0], low=[None], high=[None]),
        title=words,
        x=c.Axis(label=words, categories=HOSTILE),
        y=c.Axis(label=words, categories=[words]),
    )
    assert png(chart).startswith(b"\x89PNG")


def test_the_users_dark_style_does_not_reach_an_image():
    with style.context("dark_background"):
        pixels = image.imread(io.BytesIO(png(chart_of(c.Guide(y=7)))))
    assert pixels[..., :3].mean() > 0.9


def test_an_equal_chart_is_not_drawn_twice():
    assert png(chart_of(c.Guide(y=1))) is png(chart_of(c.Guide(y=1)))


def test_a_program_finds_a_line_by_its_name():
    (line,) = axes_of(c.Trace(name="Mean", x=[0, 1], y=[2, 3])).get_lines()
    assert (line.get_label(), list(line.get_ydata())) == ("Mean", [2, 3])


def test_long_names_are_shortened_so_that_a_low_panel_keeps_its_height():
    names = [f"a_very_long_parameter_name[{number}]" for number in range(12)]
    chart = chart_of(x=c.Axis(categories=names)).model_copy(update={"height": 2.0})
    assert texts(draw(chart).axes[0].get_xticklabels())[-1] == "a_very…e[11]"
