"""Recordings from files."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from footfall.errors import FootfallError
from footfall.events import Source
from footfall.recordings.options import Foot, ReadOptions
from footfall.recordings.recording import Recording
from footfall.units import GRAVITY_MPS2

Progress = Callable[[float], None]


def read_recording(
    path: Path | str,
    *,
    rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyr_unit: str | None = None,
    time_unit: str | None = None,
    columns: str | None = None,
    foot: Foot | None = None,
) -> Recording:
    return read_one(path, ReadOptions(rate_hz, acc_unit, gyr_unit, time_unit, columns, foot))


def read_one(path: Path | str, options: ReadOptions, progress: Progress | None = None) -> Recording:
    return read_sources(path, options, progress)["foot"]


def read_sources(
    path: Path | str, options: ReadOptions, progress: Progress | None = None
) -> dict[Source, Recording]:
    path = Path(path)
    if not path.is_file():
        raise FootfallError(f"There is no file {path}. Check the path.")
    with path.open() as file:
        names = file.readline().strip().split(",")
        table = (
            np.genfromtxt(file, delimiter=",") if "range_1_m" in names else np.loadtxt(file, delimiter=",")
        )
    if "Gyroscope X (deg/s)" in names:
        time_s = np.arange(len(table)) / options.rate if options.rate else table[:, 0]
        acc, gyr = table[:, 4:7] * GRAVITY_MPS2, np.radians(table[:, 1:4])
        return {"foot": Recording(time_s, acc, gyr, name=path.name)}
    groups = {
        "second_acc_mps2": "acc2_",
        "second_gyr_radps": "gyr2_",
        "proximity": "proximity_",
        "ranges_m": "range_",
    }
    found = {field: [name.startswith(prefix) for name in names] for field, prefix in groups.items()}
    extra = {field: table[:, chosen] for field, chosen in found.items() if any(chosen)}
    time_s, acc, gyr = table[:, 0].copy(), table[:, 1:4].copy(), table[:, 4:7].copy()
    return {"foot": Recording(time_s, acc, gyr, name=path.name, **extra)}
