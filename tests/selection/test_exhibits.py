import openpyxl
import pytest

import reserving
from tests.release.pins import PINS
from tests.selection.lines import claims, selected
from tests.selection.test_select import WORKED


def test_the_pack_lists_each_judgement_with_its_reason():
    stored = reserving.load(PINS / "stored" / "validate")
    assert "selection_judgements" not in stored.document().tables
    tables = stored.model_copy(update={"selection": selected(WORKED)}).document().tables
    assert any("Quicker now" in row for row in tables["selection_judgements"].rows)


@pytest.mark.slow
def test_the_workbook_holds_the_judgements_as_text_and_the_diagnostics(tmp_path):
    choices = {"loading": [{"amount": 1, "reason": "=1+1"}]}
    reserving.chain_ladder(claims(count=100, years=5)[0], selections=choices, out=tmp_path)
    book = openpyxl.load_workbook(next(tmp_path.glob("*.xlsx")))
    reasons = [cell for row in book["Selection"] for cell in row if cell.value == "=1+1"]
    assert [cell.data_type for cell in reasons] == ["s"]
    titles = {str(cell.value) for row in book["Diagnostics"] for cell in row}
    assert "Closure rate, by age in months" in titles
