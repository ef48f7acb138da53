"""The track CSV."""

import csv
import math
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, get_args

from footfall.errors import FootfallError
from footfall.events import Flag, Motion, Source
from footfall.outputs.names import from_cell, to_cell
from footfall.tracks import Row, Track

COLUMNS = ("time_s", "source", "x_m", "y_m", "z_m", "heading_deg", "sigma_m", "motion", "flags")
_REQUIRED = ("time_s", "x_m", "y_m")
_DEFAULTS: dict[str, Any] = {"source": "foot", "z_m": 0.0, "heading_deg": 0.0, "sigma_m": 0.0}


@cache
def flag_names(flags: Flag) -> str:
    """As in `clipped|gap`."""
    return "|".join(name.lower() for name, flag in Flag.__members__.items() if flag in flags)


def write_table(track: Track, path: Path) -> None:
    floors = any(row.floor is not None for row in track.rows)
    zones = any(row.zone is not None or row.zone_probability is not None for row in track.rows)
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow([*COLUMNS, *["floor"] * floors, *["zone", "zone_probability"] * zones])
        table.writerows(_cells(row, floors, zones) for row in track.rows)


def _cells(row: Row, floors: bool, zones: bool) -> list[str]:
    cells = [
        f"{row.time_s:z.4f}",
        row.source,
        f"{row.x_m:z.4f}",
        f"{row.y_m:z.4f}",
        f"{row.z_m:z.4f}",
        f"{row.heading_deg:z.2f}",
        f"{row.sigma_m:.4f}",
        row.motion,
        flag_names(row.flags),
    ]
    if floors:
        cells.append(to_cell(row.floor or ""))
    if zones:
        cells.append(to_cell(row.zone or ""))
        cells.append("" if row.zone_probability is None else f"{row.zone_probability:.3f}")
    return cells


def read_track(path: Path | str) -> Track:
    """The rows of a track CSV. Only `time_s`, `x_m` and `y_m` must be there."""
    try:
        with Path(path).open(newline="", encoding="utf-8-sig") as file:
            table = csv.DictReader(file)
            if missing := [name for name in _REQUIRED if name not in (table.fieldnames or ())]:
                raise FootfallError(f"{path} has no column {missing[0]}. Give a track that footfall wrote.")
            return Track([_row(cells, f"{path}, line {table.line_num}") for cells in table])
    except (OSError, UnicodeError, csv.Error) as problem:
        raise FootfallError(f"Cannot read {path}: {problem}. Give a track that footfall wrote.") from problem


def _row(cells: Mapping[str, str | None], place: str) -> Row:
    values = dict(_DEFAULTS)
    for name, parse in _PARSERS.items():
        cell = cells.get(name) or ""
        if cell or name in _REQUIRED:
            try:
                values[name] = parse(cell)
            except (ValueError, KeyError):
                raise FootfallError(f"{place}: {cell!r} is no {name}. Correct or remove the row.") from None
    return Row(**values)


def _number(cell: str) -> float:
    if not math.isfinite(number := float(cell)):
        raise ValueError(cell)
    return number


def _flags(cell: str) -> Flag:
    return Flag(sum({Flag[name.strip().upper()] for name in cell.split("|")}))


def _one_of(words: tuple[str, ...]) -> Callable[[str], str]:
    return lambda cell: words[words.index(cell.strip().lower())]


_PARSERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("time_s", "x_m", "y_m", "z_m", "heading_deg", "sigma_m", "zone_probability"), _number),
    "source": _one_of(get_args(Source)),
    "motion": _one_of(get_args(Motion)),
    "flags": _flags,
    "floor": from_cell,
    "zone": from_cell,
}
