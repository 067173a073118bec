"""The charts of a result of `reserving treaty`."""

from reserving.documents.charts import AnySeries, Axis, Chart, Colour, Guide, Panel, Points, Trace
from reserving.reinsurance.result import Choice, Study, YearFigures

_NUMBERED = 15


def gross_and_net_chart(study: Study) -> Chart:
    sides: list[tuple[str, YearFigures, Colour]] = [
        ("Gross", study.gross, "orange"),
        ("Net", study.net, "blue"),
    ]
    losses: list[AnySeries] = []
    scrs: list[AnySeries] = []
    for name, side, colour in sides:
        periods, path = side.by_return_period, side.scr_path
        losses.append(
            Trace(name=name, x=periods.keys(), y=periods.values(), colour=colour, marker="circle")
        )
        if side.exceedance:
            events, label = side.exceedance.occurrence, f"{name}, largest event"
            losses.append(
                Trace(
                    name=label, x=events.keys(), y=events.values(), colour=colour, dashes="dashed"
                )
            )
        scrs.append(Trace(x=range(len(path)), y=path, colour=colour, marker="circle"))
    losses.append(Guide(name="99.5%", x=200, colour="grey", dashes="dashed"))
    periods_axis = Axis(label="Once in so many years", scale="log")
    years_axis = Axis(label="Year", categories=[str(t) for t in range(len(study.gross.scr_path))])
    panels = [
        Panel(series=losses, x=periods_axis, y=Axis(label="Loss", low=0)),
        Panel(series=scrs, x=years_axis, y=Axis(label="SCR", low=0)),
    ]
    caption = "The year's loss, and the SCR over its run-off"
    return Chart(key="gross_and_net", caption=caption, panels=panels, columns=2)


def options_chart(study: Study) -> Chart:
    panels = [_options_panel(study.options, across) for across in ("capital", "value")]
    caption = "The options: result against capital, and against value"
    return Chart(key="options", caption=caption, panels=panels, columns=2, height=3.8)


def _options_panel(options: tuple[Choice, ...], across: str) -> Panel:
    """Plot each option's result against one of its other figures, and number the best."""
    x = [getattr(option, across) for option in options]
    y = [option.result for option in options]
    efficient = [place for place, option in enumerate(options) if option.efficient]
    efficient.sort(key=lambda place: options[place].capital)
    numbered = sorted(efficient, key=lambda place: -options[place].value)[:_NUMBERED]
    best_x, best_y = [x[place] for place in efficient], [y[place] for place in efficient]
    labels = [str(place + 1) if place in numbered else "" for place in efficient]
    series: list[AnySeries] = [Points(name="Option", x=x, y=y, colour="grey")]
    if across == "capital":
        series.append(Trace(x=best_x, y=best_y))
    series += [
        Points(name="Efficient", x=best_x, y=best_y, size=5, labels=labels),
        Points(name="Today", x=x[:1], y=y[:1], colour="red", marker="diamond", size=8),
    ]
    return Panel(series=series, x=Axis(label=across.capitalize()), y=Axis(label="Mean result"))
