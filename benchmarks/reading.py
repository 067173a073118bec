"""Time the reading of large files, and the refusal of those over a limit.

python benchmarks/reading.py [CLAIM_ROWS]
"""

import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.triangles import read_triangle


def claims(path: Path, rows: int, french: bool) -> None:
    random = np.random.default_rng(1)
    accident = random.integers(0, 3652, rows)
    payment = np.minimum(accident + random.exponential(500, rows).astype(int), 3652)
    days = np.datetime64("2011-01-01") + np.arange(3653)
    names = [f"{day:%d/%m/%Y}" if french else str(day) for day in days.tolist()]
    with path.open("w", encoding="utf-8") as file:
        if french:
            file.write("N° sinistre;Date de survenance;Date de règlement;Montant\n")
        else:
            file.write("claim,accident_date,payment_date,amount\n")
        for row, amount in enumerate(random.lognormal(7, 1.5, rows)):
            cells = [f"C{row}", names[accident[row]], names[payment[row]]]
            if french:
                spelt = f"{amount:,.2f} €".replace(",", "\u00a0").replace(".", ",")
                file.write(";".join([*cells, spelt]) + "\n")
            else:
                file.write(",".join([*cells, f"{amount:.2f}"]) + "\n")


def quarterly(path: Path) -> None:
    lines = [",".join(["origin", *map(str, range(1, 41))])]
    for i in range(40):
        amounts = (str(1000 * j + i) for j in range(1, 41 - i))
        lines.append(",".join([f"{2011 + i // 4}Q{i % 4 + 1}", *amounts]))
    path.write_text("\n".join(lines))


def too_large(path: Path) -> None:
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)


def expanding_workbook(path: Path) -> None:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(limits.WORKBOOK_BYTES // limits.MEGABYTE + 1):
            sheet.write(b" " * limits.MEGABYTE)


def main(rows: int) -> None:
    cases: dict[str, Callable[[Path], object]] = {
        "40 by 40 quarterly": quarterly,
        f"{rows:,} claim rows": lambda path: claims(path, rows, french=False),
        f"{rows:,} claim rows, French formats": lambda path: claims(path, rows, french=True),
        "too many bytes": too_large,
        "too many rows": lambda path: path.write_text("1,1,1\n" * (limits.ROWS + 1)),
        "too many columns": lambda path: path.write_text("1," * limits.COLUMNS),
        "too many cells": lambda path: path.write_text(("1," * 99 + "1\n") * (limits.CELLS // 99)),
        "workbook that expands too far": expanding_workbook,
    }
    print("| case | MB | seconds | CPU seconds | outcome |\n| --- | ---: | ---: | ---: | --- |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case"
        for name, write in cases.items():
            write(path)
            start, busy = time.perf_counter(), time.process_time()
            try:
                outcome = "read, {} by {}".format(*read_triangle(path).amounts.shape)
            except InputError as error:
                outcome = "refused: " + str(error).removeprefix(f"{path}: ").split(". ")[0]
            seconds, size = time.perf_counter() - start, path.stat().st_size / limits.MEGABYTE
            busy = time.process_time() - busy
            print(f"| {name} | {size:.1f} | {seconds:.2f} | {busy:.2f} | {outcome} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
