"""Every front end gives a result that lists the columns which were read."""

import pytest

import reserving
from tests.samples import simulated_square, upper, write_wide


@pytest.mark.slow
def test_a_run_lists_the_same_columns_whether_or_not_it_is_saved(tmp_path):
    file = tmp_path / "paid.csv"
    write_wide(file, upper(simulated_square(5)[0]))
    options = {"model": "link", "draws": 40, "scenarios": 300, "override": "a quick run"}
    shown, saved = (reserving.run(file, out=out, **options) for out in (None, tmp_path / "out"))
    assert shown.columns[0].used["origin"] == "origin"
    assert shown.columns == saved.columns == reserving.load(tmp_path / "out").columns


def test_a_line_of_a_close_lists_its_columns_and_takes_ignore(tmp_path):
    (tmp_path / "motor.csv").write_text(
        "origin,Zorp,1,2,3,4\n2023,300,100,150,175,180\n2024,310,110,168,190,\n"
        "2025,320,120,175,,\n2026,330,125,,,\n"
    )
    line = '[[line]]\nname = "Motor"\ntriangle = "motor.csv"\nmodel = "none"\nsegment = 1\n'
    line += "volatility = 0.1\n"
    (book := tmp_path / "book.toml").write_text(line)
    with pytest.raises(reserving.InputError, match="'Zorp' is not used"):
        reserving.close(book)
    book.write_text(line + 'ignore = ["Zorp"]\n')
    reserving.close(book, out=tmp_path / "out")
    closed = reserving.load(tmp_path / "out")
    assert closed.lines["Motor"].columns[0].ignored == closed.columns[0].ignored == ("Zorp",)
