from openpyxl import Workbook

from reserving.report.workbook_sheet import Sheet


def test_a_heading_has_room_for_each_line_and_a_column_keeps_to_one_side():
    workbook = Workbook()
    header = ["", "Fire and other damage to property\nC0080"]
    Sheet(workbook, "S", 0).table(header, [["Amount", 1.0], ["Level", "62.5%"]])
    sheet = workbook["S"]
    # Fire and other / damage to / property / C0080
    assert sheet.row_dimensions[1].height >= 4 * 15
    assert {cell.alignment.horizontal for cell in sheet["B"]} == {"right"}
    assert {cell.alignment.horizontal for cell in sheet["A"]} == {"left"}
