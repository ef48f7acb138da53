"""Boards: each is one file in firmware/boards/, or a file of the same form that the user gives."""

import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from footfall import bundled
from footfall.errors import FootfallError
from footfall.flashing.targets import TARGETS

_FOLDER = bundled.FIRMWARE / "boards"
_PIN_TABLES = {
    "i2c": ("id", "sda", "scl"),
    "uart": ("id", "tx", "rx"),
    "proximity": ("toe", "heel"),
}


@dataclass(frozen=True)
class Board:
    name: str
    target: str
    i2c: dict[str, int]
    machine: str = ""  # a pattern found in sys.implementation._machine; empty matches any
    led: dict[str, Any] = field(default_factory=dict)
    uart: dict[str, int] | None = None
    proximity: dict[str, int] | None = None

    def matches(self, machine: str) -> bool:
        return re.search(self.machine, machine) is not None


def board_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_board(name: str) -> Board:
    """A board by its name, or by the path of its file."""
    path = _FOLDER / f"{name}.toml" if name in board_names() else Path(name)
    if not path.is_file():
        raise FootfallError(
            f"There is no board {name}. Give --board one of {', '.join(board_names())}, or a board file."
        )
    try:
        return _checked(path.stem, tomllib.loads(path.read_text("utf-8-sig")))
    except (OSError, TypeError, ValueError, re.error) as problem:
        raise FootfallError(
            f"Cannot use the board file {path}: {problem}. Compare it with {_FOLDER / 'pico.toml'}."
        ) from problem


def _checked(name: str, table: dict[str, Any]) -> Board:
    if unknown := table.keys() - {"target", "machine", "led", *_PIN_TABLES}:
        raise ValueError(f"`{min(unknown)}` is no setting of a board")
    if table.get("target") not in tuple(TARGETS):
        raise ValueError(f"`target` must be one of {', '.join(TARGETS)}")
    re.compile(table.get("machine", ""))
    for part, keys in _PIN_TABLES.items():
        if (part in table or part == "i2c") and not _holds_numbers(table.get(part), keys):
            raise ValueError(f"`{part}` must hold the whole numbers {', '.join(keys)}")
    led = table.get("led", {"pin": 0})
    if (
        not isinstance(led, dict)
        or not isinstance(led.get("pin"), int | str)
        or led.keys() - {"pin", "active_low"}
    ):
        raise ValueError("`led` must hold a pin, and may hold active_low")
    return Board(name, **table)


def _holds_numbers(table: object, keys: tuple[str, ...]) -> bool:
    return isinstance(table, dict) and table.keys() == {*keys} and all(type(n) is int for n in table.values())
