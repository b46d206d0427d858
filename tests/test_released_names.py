"""Every released name can still be imported from where it was."""

from pathlib import Path

import pytest

LINES = Path(__file__).with_name("released_names.txt").read_text().splitlines()
ROWS = [line.split(": ") for line in LINES if not line.startswith("#")]
NAMES = [(module, name) for module, names in ROWS for name in names.split()]


@pytest.mark.parametrize("module", dict(NAMES))
def test_released_names_import(module):
    names = [name for home, name in NAMES if home == module]
    imported = __import__(module, fromlist=names)  # as `from module import name` does, submodules included
    assert [name for name in names if not hasattr(imported, name)] == []
