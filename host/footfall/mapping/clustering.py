"""One position from a cloud that may have split: subtractive clustering (Chiu, 1994), in linear time.

Chiu gives each point a potential from its distance to every other. Here the particles are first summed
into a fixed number of bins, sized to the cloud, and the bins stand in for the points.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from footfall.mapping.grid import WALKABLE, Grid, cell_at, clear_m, squared
from footfall.mapping.particles import Particles
from footfall.units import Floats

BINS = 24  # along each side
SPAN_SIGMAS = 6.0  # the bins cover this many RMS radii of the cloud
LEAST_BIN_M = 0.05
RADIUS_BINS = 3.5  # Chiu's r_a: the reach of a point's potential
SQUASH = 1.5  # Chiu's r_b / r_a: a centre's potential is taken away over a wider reach
LEAST_POTENTIAL = 0.02  # of the first centre's
MOST_CENTRES = 8
VALLEY = 0.7  # two centres are one cluster unless the potential between them dips below this of the lower


class Estimate(NamedTuple):
    position_m: complex
    rotation: complex  # the cluster's mean: shorter than 1 as far as its headings differ
    floor: int
    share: float  # of the cloud's weight that is in the cluster
    spread_m: float  # RMS of the cluster about the position
    sigma_m: float  # RMS of the whole cloud about the position


class _Bins(NamedTuple):
    floor: int
    corner_m: complex
    per_m: float


def estimate(particles: Particles, weights: Floats, grid: Grid) -> Estimate:
    return Estimate(*_estimate(particles, weights, grid)[0])


def main_cluster(particles: Particles, weights: Floats, grid: Grid) -> NDArray[np.bool_]:
    """Which particles the estimate is made from."""
    return _estimate(particles, weights, grid)[1]


@njit(cache=True, fastmath=True, error_model="numpy")
def _estimate(
    particles: Particles, weights: Floats, grid: Grid
) -> tuple[tuple[complex, complex, int, float, float, float], NDArray[np.bool_]]:
    bins, cloud_m, cloud_m2 = _fit_bins(particles, weights, grid.floors)
    mass = np.zeros(BINS * BINS + 1)  # the last is for particles outside the bins
    homes = np.empty(len(particles), np.uint16)
    for index in range(len(particles)):
        homes[index] = _bin_of(particles[index].position_m, particles[index].floor, bins)
        mass[homes[index]] += weights[index]
    chosen = _heaviest_cluster(mass)

    members = np.empty(len(particles), np.bool_)
    share, sum_m, sum_m2, rotation = 0.0, 0j, 0.0, 0j
    for index in range(len(particles)):
        members[index] = chosen[homes[index]]
        weight, position_m = weights[index] * members[index], complex(particles[index].position_m)
        share += weight
        sum_m += _times(position_m, weight)
        sum_m2 += weight * squared(position_m)
        rotation += _times(particles[index].rotation, weight)
    mean_m = _times(sum_m, 1 / share)
    position_m = _on_open_floor(mean_m, bins.floor, particles, members, grid)
    spread_m2 = sum_m2 / share - squared(mean_m) + squared(position_m - mean_m)
    sigma_m2 = cloud_m2 + squared(position_m - cloud_m)
    spread_m, sigma_m = math.sqrt(max(spread_m2, 0.0)), math.sqrt(max(sigma_m2, 0.0))
    return (position_m, _times(rotation, 1 / share), bins.floor, share, spread_m, sigma_m), members


@njit(cache=True, fastmath=True, error_model="numpy")
def _fit_bins(particles: Particles, weights: Floats, floors: int) -> tuple[_Bins, complex, float]:
    """Bins over the likeliest floor's particles; and the whole cloud's mean and variance."""
    mass, sum_m, sum_m2 = np.zeros(floors), np.zeros(floors, np.complex128), np.zeros(floors)
    for index in range(len(particles)):
        floor, position_m = particles[index].floor, complex(particles[index].position_m)
        mass[floor] += weights[index]
        sum_m[floor] += _times(position_m, weights[index])
        sum_m2[floor] += weights[index] * squared(position_m)
    floor = _highest(mass)
    mean_m = _times(sum_m[floor], 1 / mass[floor])
    radius_m = math.sqrt(max(sum_m2[floor] / mass[floor] - squared(mean_m), 0.0))
    bin_m = max(SPAN_SIGMAS * radius_m / BINS, LEAST_BIN_M)
    cloud_m = sum_m.sum()
    return (
        _Bins(floor, mean_m - bin_m * BINS / 2 * (1 + 1j), 1 / bin_m),
        cloud_m,
        sum_m2.sum() - squared(cloud_m),
    )


@njit(cache=True, inline="always")
def _bin_of(position_m: complex, floor: int, bins: _Bins) -> int:
    place = _times(position_m - bins.corner_m, bins.per_m)
    inside = (floor == bins.floor) & (min(place.real, place.imag) >= 0) & (max(place.real, place.imag) < BINS)
    return _home(place) if inside else BINS * BINS


@njit(cache=True, fastmath=True)
def _heaviest_cluster(mass: Floats) -> NDArray[np.bool_]:
    """Which bins belong to the cluster that holds the most weight."""
    potential = _potential(mass)
    centres = _centres(potential)
    cluster_of = np.arange(len(centres))
    for later in range(len(centres)):
        for earlier in range(later):
            if cluster_of[later] == later and not _valley_between(
                potential, centres[earlier], centres[later]
            ):
                cluster_of[later] = cluster_of[earlier]
    clusters, weights = np.full(len(mass), -1), np.zeros(len(centres))
    for home in range(BINS * BINS):
        if mass[home] > 0:
            nearest = _nearest(centres, _place(home))
            clusters[home] = cluster_of[nearest]
            weights[cluster_of[nearest]] += mass[home]
    return clusters == _highest(weights)


_APART = np.arange(BINS)[:, None] - np.arange(BINS)
_REACH = np.exp(-4 * (_APART / RADIUS_BINS) ** 2)
_SQUASHED = np.exp(-4 * (_APART / (SQUASH * RADIUS_BINS)) ** 2)


@njit(cache=True, fastmath=True)
def _potential(mass: Floats) -> Floats:
    """Chiu's kernel is a Gaussian, so it can be applied along rows and then along columns."""
    along_rows, potential = np.zeros(BINS * BINS), np.zeros(BINS * BINS)
    for row in range(BINS):
        for source in range(BINS):
            for column in range(BINS):
                along_rows[row * BINS + column] += mass[row * BINS + source] * _REACH[source, column]
    for row in range(BINS):
        for source in range(BINS):
            for column in range(BINS):
                potential[row * BINS + column] += along_rows[source * BINS + column] * _REACH[row, source]
    return potential


@njit(cache=True, fastmath=True)
def _centres(potential: Floats) -> NDArray[np.complex128]:
    """Take the highest bin as a centre, subtract its potential from those round it, and repeat."""
    left = potential.copy()
    centres = np.empty(MOST_CENTRES, np.complex128)
    least = LEAST_POTENTIAL * potential[_highest(potential)]
    for count in range(MOST_CENTRES):
        centre = _highest(left)
        peak = left[centre]
        if peak < least:
            return centres[:count]
        centres[count] = _place(centre)
        for row in range(BINS):
            in_row = peak * _SQUASHED[centre // BINS, row]
            for column in range(BINS):
                left[row * BINS + column] -= in_row * _SQUASHED[centre % BINS, column]
    return centres


@njit(cache=True)
def _valley_between(potential: Floats, first: complex, second: complex) -> bool:
    low = VALLEY * min(potential[_home(first)], potential[_home(second)])
    lowest = math.inf
    for k in range(BINS):
        lowest = min(lowest, potential[_home(first + _times(second - first, k / BINS))])
    return lowest < low


@njit(cache=True)
def _highest(values: Floats) -> int:
    best = 0
    for index in range(len(values)):
        if values[index] > values[best]:
            best = index
    return best


@njit(cache=True)
def _nearest(centres: NDArray[np.complex128], place: complex) -> int:
    best = 0
    for index in range(len(centres)):
        if squared(centres[index] - place) < squared(centres[best] - place):
            best = index
    return best


@njit(cache=True)
def _place(home: int) -> complex:
    """A bin's centre, in bins."""
    return complex(home % BINS + 0.5, home // BINS + 0.5)


@njit(cache=True)
def _home(place: complex) -> int:
    return int(place.imag) * BINS + int(place.real)


@njit(cache=True)
def _on_open_floor(
    mean_m: complex, floor: int, particles: Particles, members: NDArray[np.bool_], grid: Grid
) -> complex:
    """The mean, or the nearest member if the cluster lies round a column or on both sides of a wall."""
    best_m, least_m2 = mean_m, math.inf
    if not _is_open(grid, floor, mean_m):
        for index in range(len(particles)):
            position_m = complex(particles[index].position_m)
            if (
                members[index]
                and squared(position_m - mean_m) < least_m2
                and _is_open(grid, floor, position_m)
            ):
                best_m, least_m2 = position_m, squared(position_m - mean_m)
    return best_m


@njit(cache=True, inline="always")
def _is_open(grid: Grid, floor: int, position_m: complex) -> bool:
    cell = cell_at(grid, floor, position_m)
    return grid.surface[cell] & WALKABLE != 0 and clear_m(grid, cell) > 0


@njit(cache=True, inline="always")
def _times(vector: complex, factor: float) -> complex:
    """Half the work of the complex product that `vector * factor` would be."""
    return complex(vector.real * factor, vector.imag * factor)
