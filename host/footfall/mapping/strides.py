"""The move from one footfall to the next, and how uncertain it is."""

from typing import NamedTuple

from footfall.events import Event

LONGEST_DRIFT_S = 3.0  # in a longer stand the core measures the gyro's bias, and the heading holds
SET_OFF_M = 0.5  # a shuffle shorter than this says nothing of the way the walk is going


class Stride(NamedTuple):
    """In the sensor's frame."""

    move_m: complex
    rise_m: float
    drifting_s: float


def stride_between(before: Event, after: Event) -> Stride:
    count = max(after.sequence - before.sequence, 1)  # above 1 if events were lost
    return Stride(
        complex(after.x_m - before.x_m, after.y_m - before.y_m),
        after.z_m - before.z_m,
        min(max(after.time_s - before.time_s, 0.0), LONGEST_DRIFT_S * count),
    )
