"""The public names."""

from pathlib import Path

import reserving

ROOT = Path(__file__).parents[1]


def test_every_public_name_loads_and_is_in_the_reference():
    reference = (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8").split()
    for name in reserving.__all__:
        assert getattr(reserving, name).__name__ == name
        assert any(word.endswith(f".{name}") for word in reference), name
