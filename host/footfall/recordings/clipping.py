"""A sensor's range, read off the flat tops in its signal."""

import math

import numpy as np
from numpy.typing import NDArray

from footfall.recordings.recording import AXES
from footfall.units import GRAVITY_MPS2, Floats

# Just under the smallest ranges sold, ±2 g and ±125 °/s. Anything flat below them is a steady reading.
LEAST_ACC_RANGE_MPS2 = 1.7 * GRAVITY_MPS2
LEAST_GYR_RANGE_RADPS = math.radians(115)
# The axes share one range, give or take their calibration and overshoot,
# so a flat top lies near the highest peak. Heights and widths below are shares of that peak.
LOWEST_TOP = 0.9
# A flat top is a thin band with a crowd of samples in it. Raw counts are exactly flat; calibration mixes
# the axes and roughens the top, and a wider band needs more samples as proof.
BAND_WIDTHS = np.array([[0.0005], [0.005], [0.015]])
LEAST_IN_BAND = np.array([[5], [8], [20]])
# A smooth peak has 0.8 times as many samples in its top band as in the four below; a flat top has far more.
BANDS_BELOW, LEAST_CROWDING = 4, 1.4
# Noise can crowd a thin band at the top of a slow peak, but that peak has a broad shoulder as well.
SHOULDER, LEAST_SHARE_OF_SHOULDER = BANDS_BELOW * float(BAND_WIDTHS.max()), 0.25
LOWEST_NEEDED = LOWEST_TOP - SHOULDER
OVERSHOOT = 0.045  # the sensor's own filter rings this far above a flat top
MOST_BANDS = 256  # bounds the work
ROUNDING = 1e-9  # keeps a level from rounding to just above its own samples


def acc_clip_levels(acc_mps2: Floats) -> Floats:
    """For each axis, the magnitude from which a sample is clipped; infinite where none is."""
    return _clip_levels(acc_mps2, LEAST_ACC_RANGE_MPS2)


def gyr_clip_levels(gyr_radps: Floats) -> Floats:
    """For each axis, the magnitude from which a sample is clipped; infinite where none is."""
    return _clip_levels(gyr_radps, LEAST_GYR_RANGE_RADPS)


def _clip_levels(values: Floats, least_range: float) -> Floats:
    levels = np.full(AXES, np.inf)
    flat = values.ravel()
    peak = max(flat.max(), -flat.min())
    if peak < least_range:
        return levels
    near = np.flatnonzero((flat > LOWEST_NEEDED * peak) | (flat < -LOWEST_NEEDED * peak))
    if len(near) < LEAST_IN_BAND[0, 0] or not len(_flat_tops(near % AXES, flat[near] / peak)):
        return levels
    # Copies of one sample crowd a band too, where a logger repeats rows or a recording is looped.
    near = near[np.unique(values[near // AXES].sum(axis=1) + 1j * (near % AXES), return_index=True)[1]]
    axes, heights = near % AXES, flat[near] / peak
    floors = _flat_tops(axes, heights)
    np.minimum.at(levels, (floors // 2).astype(int) % AXES, floors % 2)
    # An axis that reaches the range too seldom to prove it has clipped all the same.
    lowest = levels.min()
    reaching = axes[np.abs(heights) >= lowest]
    levels[reaching[np.isinf(levels[reaching])]] = lowest
    return levels * peak * (1 - ROUNDING)


def _flat_tops(axes: NDArray[np.intp], heights: Floats) -> Floats:
    """The lower edges of the crowded bands, on one line that holds all six sides: side s is 2s to 2s + 1."""
    line = np.sort(np.abs(heights) + 2 * (axes + AXES * (heights < 0)))
    floors = line[line % 2 >= LOWEST_TOP]
    floors = floors[:: len(floors) // MOST_BANDS + 1]
    first = line.searchsorted(floors)
    inside = line.searchsorted(floors + BAND_WIDTHS) - first
    below = first - line.searchsorted(floors - BANDS_BELOW * BAND_WIDTHS)
    above = line.searchsorted(floors + 1) - first - inside
    crowded = (inside >= LEAST_IN_BAND) & (inside >= LEAST_CROWDING * below) & (inside > above)
    crowded &= inside >= LEAST_SHARE_OF_SHOULDER * (first - line.searchsorted(floors - SHOULDER))
    # A rough top is no limit if its axis goes well past it, in either direction.
    for side in (floors, (floors + 2 * AXES) % (4 * AXES)):
        crowded[1:] &= line.searchsorted(side + OVERSHOOT) == line.searchsorted(side + 1)
    return floors[crowded.any(axis=0)]
