"""A chain of three year ends. No line is fitted, and claims are paid exactly as expected."""

import pytest

import reserving

PATTERN = (0.5, 0.8, 0.95, 1.0, 1.0, 1.0, 1.0)
ULTIMATES = {year: 1000 + 100 * (year - 2021) for year in range(2021, 2029)}
LIVES = "birth_date,amount\n1965-12-31,100\n"
TABLE = "age,lx\n" + "".join(f"{60 + k},{100 - 10 * k}\n" for k in range(11))
BOOK = """
valuation_date = {year}-12-31
rates = "2%"
{top}
[ifrs17]
rates = "{ifrs_rate}"
confidence = "80%"
cost_of_capital = "5%"

[[line]]
name = "Motor"
triangle = "motor.csv"
column = "paid"
model = "none"
volatility = 0.1
segment = 1
entity = "France"
quota_share = 0.3
expenses = 0.05
reinsurers = [{{ name = "A", share = 1, credit_step = 2 }}]

[[line]]
name = "Pensions"
lives = "lives.csv"
table = "table.csv"
entity = "France"

[[line]]
name = "Sickness"
lives = "lives.csv"
table = "table.csv"
obligation = "health"
entity = "France"

[[line]]
name = "Asbestos"
reserve = 1200
pattern = [0.5, 0.8, 1]
volatility = 0.12
segment = 5
entity = "Spain"
"""


def close_at(folder, year, previous=None, ifrs_rate="4%", top=""):
    """Incurred amounts are halfway from the paid ones to the ultimate."""
    rows = ["origin,development,paid,incurred"]
    for origin in range(2021, year + 1):
        for age, share in enumerate(PATTERN[: year + 1 - origin], 1):
            ultimate = ULTIMATES[origin]
            rows.append(f"{origin},{age},{share * ultimate:g},{(1 + share) / 2 * ultimate:g}")
    files = {"motor.csv": "\n".join(rows), "lives.csv": LIVES, "table.csv": TABLE}
    files["book.toml"] = BOOK.format(year=year, ifrs_rate=ifrs_rate, top=top)
    for name, text in files.items():
        (folder / name).write_text(text)
    return reserving.close(folder / "book.toml", previous=previous, workers=1)


@pytest.fixture(scope="session")
def chain(tmp_path_factory):
    """The closes of 2025 to 2027. The last has a higher rate for IFRS 17."""
    folder = tmp_path_factory.mktemp("chain")
    first = close_at(folder, 2025)
    second = close_at(folder, 2026, first)
    return first, second, close_at(folder, 2027, second, "5%")
