from reserving.documents.document import Table
from reserving.documents.frames import to_frame
from tests.documents.samples import fruit


def test_a_frame_has_the_unrounded_figures_and_the_total():
    frame = to_frame(fruit())
    assert (frame.index.name, list(frame)) == ("Fruit", ["Amount", "Share", "Ratio"])
    assert frame.loc["Apples"].tolist() == [1234.4, 0.25, 1.5]
    assert frame.loc["Total", "Amount"] == 4937.5
    assert frame.loc["Fresh"].isna().all()
    assert (frame.dtypes == "float64").all()


def test_a_table_with_no_rows_keeps_its_columns():
    assert list(to_frame(Table("t", "", ["A", "B"], []))) == ["B"]


def test_a_column_with_no_heading_can_still_be_asked_for():
    assert to_frame(Table("t", "", ["", ""], [["Sales", 2.5]])).loc["Sales", "Value"] == 2.5
