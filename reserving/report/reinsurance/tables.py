"""Tables, as rows that the terminal, the page and the workbook share."""

from typing import Any, NamedTuple

from reserving.report.text import paragraphs, table


class Figure(float):
    """A number that is not an amount."""

    spec: str

    def __new__(cls, value: float, spec: str) -> "Figure":
        number = super().__new__(cls, value)
        number.spec = spec
        return number


def figure(spec: str, value: float | None) -> Figure | None:
    return None if value is None else Figure(value, spec)


class Table(NamedTuple):
    title: str
    rows: list[list[Any]]
    """The header first."""
    main: bool = True
    """The terminal shows it."""

    @property
    def shown(self) -> list[list[Any]]:
        return [[format(c, c.spec) if isinstance(c, Figure) else c for c in r] for r in self.rows]


class Contents(NamedTuple):
    title: str
    basis: dict[str, str]
    tables: list[Table]
    remarks: list[str]
    decimals: int

    def text(self) -> str:
        return paragraphs(
            "\n".join([self.title, *(f"{name}: {said}" for name, said in self.basis.items())]),
            *(table(each.shown, self.decimals) for each in self.tables if each.main),
            "\n".join(self.remarks),
        )


def filled(rows: list[list[Any]]) -> list[list[Any]]:
    """Without the columns that no row fills."""
    used = [i for i in range(len(rows[0])) if any(row[i] is not None for row in rows[1:])]
    return [[row[i] for i in used] for row in rows]


def or_infinite(sd: float | None) -> float | str:
    return "infinite" if sd is None else sd


def term(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(term, value))}]"
    return f"{value:,.10g}" if type(value) in (int, float) else str(value)
