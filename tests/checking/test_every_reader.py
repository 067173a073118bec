"""The rules for columns, tried on every kind of file that a job reads."""

import numpy as np
import pytest

from reserving import InputError
from reserving.checking.kinds import TRIANGLE, offered, read_any, read_as
from reserving.jobs.columns import columns_of
from reserving.options.reading import Reading
from reserving.support.accounts import accounting
from tests.checking.sound_files import AMOUNTS, SOUND, with_column
from tests.tampering import assert_never_another_number

HARMLESS = {
    "Name": ["Ann Dead", "Bo Cancel", "Ann Dead"],
    "Notes": ["", "her husband died in the accident", "vehicle recovery and towing"],
    "Comment": ["ok", "reviewed"],
    "Region": ["North", "South"],
    "Updated by": ["jb", "kl"],
}
OTHER_UNITS = [
    ("basis", ["whole", "our line"]),
    ("Unit", ["EUR", "kEUR"]),
    ("Zorp", ["gross", "net"]),
    ("Zorp", ["Euro", "Swiss franc"]),
    ("Zorp", ["per mille"]),
    ("Notes", ["", "in thousands", ""]),
]
UNCOUNTED = [
    ("Status", ["open", "struck out"]),
    ("Zorp", ["good", "voided"]),
    ("Include", ["Y", "N"]),
    ("Our share", [0.4, 1]),
    ("FX rate", [1.17, 0.86]),
    ("Zorp", [1, 0.25, 1]),
    ("Signed line", ["30%", "45%"]),
    ("Zorp EUR", [1.1, 7.4]),
]
OF_ROWS_THAT_ADD_UP = ["large-claims", "events", "year-losses", "listing", "lives", "experience"]


@pytest.fixture
def figures(write):
    """Read a table as one kind of file, and give what `reserving check` finds in it."""

    def figures(kind, frame):
        found = read_as(write(frame.to_csv(index=False)), kind, Reading())
        return found.amounts if kind == TRIANGLE else found.facts

    return figures


def test_every_kind_of_file_has_a_sound_table():
    assert set(SOUND) == {TRIANGLE, *offered()}


@pytest.mark.parametrize("kind", SOUND)
def test_a_tampered_file_never_gives_another_number(figures, kind):
    assert_never_another_number(
        lambda frame: figures(kind, frame), SOUND[kind], amount=AMOUNTS.get(kind), examples=1
    )


@pytest.mark.parametrize("kind", SOUND)
def test_names_and_notes_are_read_past_and_the_notes_are_quoted(figures, kind):
    frame = SOUND[kind].assign(**{h: with_column(kind, h, c)[h] for h, c in HARMLESS.items()})
    with accounting() as accounts:
        found = figures(kind, frame)
    np.testing.assert_equal(found, figures(kind, SOUND[kind]))
    (columns,) = columns_of(accounts)
    assert columns.unused == tuple(HARMLESS)
    assert set(columns.unread) == {"Notes", "Comment"} and "towing" in columns.unread["Notes"]


@pytest.mark.parametrize("kind", SOUND)
def test_a_column_that_changes_the_unit_stops_until_it_is_ignored(figures, kind):
    for header, cells in OTHER_UNITS + (UNCOUNTED if kind in OF_ROWS_THAT_ADD_UP else []):
        frame = with_column(kind, header, cells)
        with pytest.raises(InputError, match=f"{header}|status"):
            figures(kind, frame)
        with accounting([header]):
            np.testing.assert_equal(figures(kind, frame), figures(kind, SOUND[kind]))


@pytest.mark.parametrize("kind", ["booked", "loss-ratios", "large-claims"])
def test_a_lone_column_of_years_is_not_taken_for_the_figures(figures, kind):
    with pytest.raises(InputError, match="has no column"):
        figures(kind, SOUND[kind].iloc[:, :1])


@pytest.mark.parametrize("kind", ["large-claims", "lives"])
def test_a_row_of_signs_under_the_header_and_a_rule_at_the_foot_are_no_entries(
    figures, write, kind
):
    header, *rows = SOUND[kind].to_csv(index=False).splitlines()
    signs = "," * header.count(",") + "€"
    file = write("\n".join([header, signs, *rows, "======"]), "signed.csv")
    assert read_as(file, kind, Reading()).facts == figures(kind, SOUND[kind])


def test_a_known_status_makes_a_column_one_of_statuses(figures):
    with pytest.raises(InputError, match="--where Zorp=settled"):
        figures("large-claims", with_column("large-claims", "Zorp", ["declined", "settled"]))


def test_large_claims_with_a_status_are_known_and_all_count(write):
    frame = with_column("large-claims", "status", ["O", "Re-opened", "terminé", "Paid"])
    found = read_any(write(frame.to_csv(index=False)), Reading())
    assert found.kind.name == "large-claims" and found.facts[0].startswith("12 claims")


def test_a_life_table_s_first_rate_is_not_lost_when_it_is_mistyped(write):
    text = SOUND["life-table"].to_csv(index=False).replace("0.25", "about 0.25")
    with pytest.raises(InputError, match="cell B2"):
        read_as(write(text), "life-table", Reading())
