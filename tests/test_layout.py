"""No import points back against the flow of data."""

import ast
from pathlib import Path

import reserving

ROOT = Path(__file__).parents[1]
FLOW = [
    "errors", "arrays", "dates", "seeds", "cores", "storage", "workers",
    "triangles", "classical", "models", "engines", "cdr", "capital", "fitting", "examples",
    "portfolio", "validation", "report", "cli", "__main__",
]  # fmt: skip


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_follow_the_flow():
    back = []
    for file in set((ROOT / "reserving").rglob("*.py")) - {ROOT / "reserving" / "__init__.py"}:
        here = FLOW.index(file.relative_to(ROOT).with_suffix("").parts[1])
        used = {name[1] for name in imports(file) if name[0] == "reserving" and len(name) > 1}
        back += [(file.name, part) for part in used if FLOW.index(part) > here]
    assert back == []


def test_diagnostics_knows_nothing_of_reserving():
    used = {name[0] for file in (ROOT / "diagnostics").glob("*.py") for name in imports(file)}
    assert "arviz_stats" in used
    assert "reserving" not in used


def test_every_public_name_loads_and_is_in_the_reference():
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8").split()
    for name in reserving.__all__:
        assert getattr(reserving, name).__name__ == name
        assert any(word.endswith(f".{name}") for word in reference), name
