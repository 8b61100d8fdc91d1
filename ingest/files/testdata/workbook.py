"""Writes workbook.xls with xlwt 1.3 (Debian's python3-xlwt). The figures are invented."""
import datetime
import xlwt

book = xlwt.Workbook()
notes = book.add_sheet("Notas")
# Enough text, narrow and wide, that the table of strings is continued in the middle of one.
for row in range(8):
    notes.write(row, 0, f"{row} " + ("preço " if row % 2 else "∑ índice ") * 200)

sheet = book.add_sheet("Série")
for column, heading in enumerate(["Mês", "compact", "Preço ∑", "text"]):
    sheet.write(0, column, heading)
month = xlwt.easyxf(num_format_str="mmm/yy")
rows = [(-1, 1 / 3, "1.234"), (-0.33, 1.234, "2,5"), (1234567.89, -1e300, "..."), (0.5, 2**40, " ")]
for row, values in enumerate(rows, 1):
    sheet.write(row, 0, datetime.date(2020, row, 1), month)
    for column, value in enumerate(values, 1):
        sheet.write(row, column, value)
sheet.row(5).set_cell_error(1, "#N/A!")
sheet.write(5, 0, datetime.date(2020, 5, 1), month)
book.save("workbook.xls")
