"""A track's error against true footprints."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from footfall.errors import FootfallError
from footfall.tracks import Row
from footfall.units import Floats

GRACE_S = 0.2  # a footfall's time may lie this long after the true end of its stance


@dataclass(frozen=True, eq=False)
class Footprints:
    """Where one foot truly stood, and from when until when. The first print is its start."""

    time_s: Floats
    until_s: Floats
    position_m: Floats  # (n, 3)
    heading_rad: Floats | None = None  # where the toes pointed; files do not hold it


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Each array has a value for every footprint of every source, in time order."""

    source: list[str]
    time_s: Floats
    distance_m: Floats  # walked by that foot so far
    error_m: Floats  # horizontal
    height_error_m: Floats  # track less truth
    misclosure_m: float  # how far the track's start-to-end line is from the truth's; the worst source

    @property
    def error_percent(self) -> Floats:
        """Of the distance so far; zero at the start."""
        return 100 * self.error_m / np.where(self.distance_m > 0, self.distance_m, np.inf)

    @property
    def rms_m(self) -> float:
        return float(np.sqrt(np.mean(self.error_m**2)))

    @property
    def sum_m(self) -> float:
        return float(self.error_m.sum())


def evaluate(rows: Iterable[Row], truths: Mapping[str, Footprints], aligned: bool = False) -> Evaluation:
    """Compares each footprint with the last row due by then, so that a missed step costs a stride.

    Args:
        truths: The footprints of each source to be judged.
        aligned: The track is already in the truth's frame. Otherwise it is moved to the true start and
            turned about it by the one angle that fits best, since no IMU knows its first heading.
    """
    rows = list(rows)
    found = [_due_positions_m(rows, source, truth) for source, truth in truths.items()]
    true = [truth.position_m for truth in truths.values()]
    if not aligned:
        found, true = _from_start(found), _from_start(true)
        turn = np.exp(1j * np.angle(np.vdot(_plane(np.vstack(found)), _plane(np.vstack(true)))))
        for positions_m in found:
            turned = _plane(positions_m) * turn
            positions_m[:, 0], positions_m[:, 1] = turned.real, turned.imag
    errors_m = [estimate - truth for estimate, truth in zip(found, true, strict=True)]
    walked_m = [np.append(0, np.abs(np.diff(_plane(truth))).cumsum()) for truth in true]
    time_s = np.concatenate([truth.time_s for truth in truths.values()])
    order = np.argsort(time_s, kind="stable")
    error_m = np.vstack(errors_m)[order]
    return Evaluation(
        source=np.repeat(list(truths), [len(truth) for truth in true])[order].tolist(),
        time_s=time_s[order],
        distance_m=np.concatenate(walked_m)[order],
        error_m=np.abs(_plane(error_m)),
        height_error_m=error_m[:, 2],
        misclosure_m=max(float(np.hypot(*(errors[-1] - errors[0])[:2])) for errors in errors_m),
    )


def _due_positions_m(rows: list[Row], source: str, truth: Footprints) -> Floats:
    table = np.array([(row.time_s, row.x_m, row.y_m, row.z_m) for row in rows if row.source == source])
    if not len(table):
        present = ", ".join(sorted({row.source for row in rows})) or "none"
        raise FootfallError(f"The track has no rows of source {source}. Its sources are: {present}.")
    due = np.searchsorted(table[:, 0], truth.until_s + GRACE_S, side="right") - 1
    return table[np.maximum(due, 0), 1:]


def _from_start(feet_m: list[Floats]) -> list[Floats]:
    start_m = np.mean([foot_m[0] for foot_m in feet_m], axis=0)
    return [foot_m - start_m for foot_m in feet_m]


def _plane(positions_m: Floats) -> np.ndarray:
    return positions_m[:, 0] + 1j * positions_m[:, 1]
