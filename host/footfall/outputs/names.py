"""Keeping names from plans, files and devices plain text, wherever they are shown."""

import re

# Terminals act on these, and XML or UTF-8 cannot hold them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
# A spreadsheet that splits at semicolons starts a cell after each of them too.
_CELL_START = r"(?:^|(?<=;))"
_FORMULA = r"(?=['\" ]*[-=+@])"
_BEFORE_FORMULA = re.compile(_CELL_START + _FORMULA)
_GUARD = re.compile(_CELL_START + "'" + _FORMULA)
_BASEMENT = re.compile(r"-\d+(\.\d+)?")


def printable(name: str) -> str:
    """On one line, with a space for each control character."""
    return _UNPRINTABLE.sub(" ", name)


def floor_caption(name: str) -> str:
    return name if "floor" in name.lower() else f"Floor {name}"


def to_cell(name: str) -> str:
    """With an apostrophe before whatever a spreadsheet would run as a formula."""
    return name if _BASEMENT.fullmatch(name) else _BEFORE_FORMULA.sub("'", printable(name))


def from_cell(cell: str) -> str:
    return _GUARD.sub("", cell)
