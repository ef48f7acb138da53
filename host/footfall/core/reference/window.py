"""The filters run a tenth of a second behind the newest tick, so that the stance detector can look ahead,
and so that a clipped gyro peak can be rebuilt from both its flanks before it is used.

Here the window is the whole recording, and `newest` is how far it has been read.
"""

import numpy as np
from numba import njit

from footfall.core.reference.tick import GYR_CLIPPED, Record, Records
from footfall.core.tuning import WINDOW_TICKS

MAX_PEAK_TICKS = 1 << 10

# One gyro axis while it is clipped: the last rate before it, and the slope per tick there.
PEAK = np.dtype([("foot", "f8"), ("slope", "f8"), ("ticks", "i8"), ("sign", "f8")])


def fill(ticks: Records, look_ahead_ticks: int) -> Records:
    """As if the first reading had always been there, and the last stayed."""
    return np.concatenate([ticks[:1].repeat(WINDOW_TICKS), ticks, ticks[-1:].repeat(look_ahead_ticks)])


@njit(cache=True)
def is_clipped(tick: Record, axis: int) -> bool:
    return tick.flags & GYR_CLIPPED << axis != 0


@njit(cache=True)
def flank_slope(inner: float, foot: float, outer: float) -> float:
    """The steeper of the flank's last two steps, since one of them may already be flattened."""
    return max(0.0, inner - foot, foot - outer)


@njit(cache=True)
def doubt_of(tuning: Record, added: float) -> float:
    return tuning.peak_doubt_floor_radps + tuning.peak_doubt_share * added


@njit(cache=True)
def rebuild_peak(ticks: Records, newest: int, peak: Record, tuning: Record, axis: int) -> None:
    """Lays a cubic over the clipped ticks, which ended two ticks ago.

    A steep flank says little about a long peak, so what is added levels off at peak_limit.
    """
    span = peak.ticks + 1
    end_foot = peak.sign * ticks[newest - 1].gyr[axis]
    end_slope = flank_slope(
        peak.sign * ticks[newest - 2].gyr[axis], end_foot, peak.sign * ticks[newest].gyr[axis]
    )
    for age in range(2, min(span, tuning.look_ahead_ticks) + 1):
        tick = ticks[newest - age]
        to_go = (age - 1) / span
        slope = (end_slope + (peak.slope - end_slope) * to_go) * to_go
        bulge = slope * tuning.peak_gain * (span + 1 - age)
        missing = bulge + end_foot + (peak.foot - end_foot) * to_go - peak.sign * tick.gyr[axis]
        added = max(missing, 0.0)
        added *= tuning.peak_limit_radps / (added + tuning.peak_limit_radps)
        tick.gyr[axis] += peak.sign * added
        tick.doubt[axis] = doubt_of(tuning, added)


@njit(cache=True)
def follow_peak(ticks: Records, newest: int, peak: Record, tuning: Record, axis: int) -> None:
    if peak.ticks and not is_clipped(ticks[newest - 1], axis):
        rebuild_peak(ticks, newest, peak, tuning, axis)
        peak.ticks = 0
    if not is_clipped(ticks[newest], axis):
        return
    if not peak.ticks:
        rate = ticks[newest].gyr[axis]
        peak.sign = -1.0 if rate < 0 else 1.0
        peak.foot = peak.sign * ticks[newest - 1].gyr[axis]
        peak.slope = flank_slope(abs(rate), peak.foot, peak.sign * ticks[newest - 2].gyr[axis])
    peak.ticks = min(peak.ticks + 1, MAX_PEAK_TICKS)
    ticks[newest].doubt[axis] = doubt_of(
        tuning, tuning.peak_doubt_unseen_radps
    )  # stands if the peak is too long


@njit(cache=True)
def push(ticks: Records, newest: int, peaks: Records, tuning: Record) -> None:
    for axis in range(3):
        follow_peak(ticks, newest, peaks[axis], tuning, axis)
