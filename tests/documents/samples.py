"""A made-up document with every kind of block, and a chart with every kind of series."""

import numpy as np

from reserving.documents import charts as c
from reserving.documents import document as d
from reserving.support.messages import Message

WARNING = Message("The tail is long: check --tail-se.")
HOSTILE = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "=cmd()",
    "+1+1",
    "@SUM(A1)",
    "{=1+1}",
    "<r><t>&</r>",
    "https://example.invalid/",
    "\x1b[2J\x00\x07\u202e",
    "$\\frac{ and $5",
    "{{ 7 * 7 }}",
    "007",
]


def only(*blocks, **more):
    """A document of one section."""
    return d.Document("Title", [d.Section("Sheet", blocks)], **more)


def every_series():
    x = np.arange(6)
    y = 1000 * np.sqrt(x + 1)
    names = ["Opening", "Paid in the year", "New", "Rates", "Other $a$", "Closing"]
    panels = [
        c.Panel(
            title="Trace, area and guide",
            series=[
                c.Shading(name="Band", x=x + 2019, low=0.8 * y, high=1.2 * y),
                c.Trace(name="Mean", x=x + 2019, y=y, marker="circle"),
                c.Guide(name="Limit", y=2000, dashes="dashed"),
            ],
            x=c.Axis(label="Year", ticks="years"),
            y=c.Axis(label="Amount"),
        ),
        c.Panel(
            series=[c.Bars(at=x, height=y / 4, base=y, labels=[f"{v / 4:.0f}" for v in y])],
            x=c.Axis(categories=names),
        ),
        c.Panel(
            series=[
                c.Ranges(name="Range", at=x, low=y / 2, high=2 * y, middle=y, horizontal=True),
                c.Points(
                    name="Seen", x=1.5 * y, y=x, colour="red", hollow=True, labels=[*"abcdef"]
                ),
            ],
            y=c.Axis(categories=names),
        ),
        c.Panel(
            series=[c.Histogram(edges=range(7), heights=y / y.sum())], y=c.Axis(ticks="percent")
        ),
        c.Panel(
            series=[c.Heatmap(name="Score", rows=[[1, -2, 0.5], [2, None], [-1]], limit=3)],
            x=c.Axis(categories=["1", "2", "3"]),
            y=c.Axis(categories=["2021", "2022", "2023"]),
        ),
        c.Panel(
            series=[
                c.Trace(name="Mean", x=10.0**x, y=1 / y, stepped=True),
                c.Ranges(at=10.0**x, low=0.5 / y, high=2 / y, middle=1 / y, width=0),
            ],
            x=c.Axis(scale="log"),
            y=c.Axis(scale="log"),
        ),
    ]
    return c.Chart(key="all", caption="Every kind of series.", panels=panels, columns=2, height=2.6)


def fruit():
    return d.Table(
        "fruit",
        "Fruit sold",
        ["Fruit", "Amount", "Share", "Ratio"],
        [
            ["Fresh"],
            ["Apples", 1234.4, 0.25, d.Number(1.5, mark="x")],
            ["  of which red", -0.2, None, 1.25],
            ["Pears", 3703.3, 0.75],
        ],
        formats={"Share": ".1%", "Ratio": ".3f"},
        total=["Total", d.Number(4937.5, formula="SUM({column}{first}:{column}{last})"), 1.0],
        note="x: left out.",
    )


def wide(columns=30):
    rows = [[str(2000 + r), *(1e6 * r + 1001 * n for n in range(columns))] for r in range(1, 4)]
    return d.Table("wide", "A wide table", ["Year", *(f"Age {n}" for n in range(columns))], rows)


def every_block(*more):
    basis = {"Amounts": "paid", "Unit": "EUR", "Date": "2024-12-31", "Leaves out": "much, " * 30}
    opening = [
        d.Facts(basis),
        d.Text("One check is flagged.", "flagged"),
        d.Headlines([d.Headline("Sales", 4937.5, "All that was sold."), d.Headline("Cost", 12.0)]),
    ]
    checks = [
        d.Checklist(
            [d.CheckLine("Sum", "passed", "It adds up."), d.CheckLine("Age", "flagged", "Old.")]
        ),
        d.Table("gate", "The gate", ["Check", "Value", "Outcome"], [["Size", 3, "FAILED"]]),
        d.Messages([Message("Prices exclude tax.", "note")]),
    ]
    signing = [
        d.Heading("The other page", link="line a/page.html"),
        d.Form("Signatures", ["Role", "Name", "Date"], ["Preparer", "Reviewer"]),
    ]
    sections = [
        d.Section("Summary", opening),
        d.Section("Fruit", [fruit(), *more]),
        d.Section("Wide", [wide()]),
        d.Section("Checks", checks),
        d.Section("Sign-off", signing, shown_in=d.Outlet.FILES, new_page=True),
    ]
    return d.Document("The market", sections, warnings=[WARNING])
