"""The particle filter's kernels: moving, weighing and resampling. Positions are from the grid's corner."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from footfall.mapping.grid import LIFT, STAIRS, WALKABLE, Grid, cell_at, clear_m, crosses_wall, squared
from footfall.mapping.steps import SCALE_SIGMA, TURN_SCALE_SIGMA
from footfall.units import Floats

PARTICLE = np.dtype(
    [
        ("position_m", np.complex64),
        ("rotation", np.complex64),  # the heading: of unit length, from the sensor's frame to the plan's
        ("drift", np.float32),  # of the heading; this and the two scale errors are in sigmas
        ("scale", np.float32),
        ("turn_scale", np.float32),
        ("climb_m", np.float32),  # above its floor
        ("storey_m", np.float32),  # its guess at the height of this flight of stairs
        ("floor", np.int32),
    ]
)
Particles = NDArray[np.void]
Indices = NDArray[np.int32]

ELBOW_ROOM_M = 0.4  # a body is wider than its footprints, so they seldom fall this near a wall
AT_WALL_WEIGHT = 0.1
OFF_STAIRS_WEIGHT = 0.05  # for a stride up or down where the plan has no stairs
STOREY_M, STOREY_LOG_SIGMA = 3.4, 0.2  # most storeys are 2.5 to 5 m
LANDING_SIGMA_M = 0.6  # how nearly a climb must add up to whole storeys
BETWEEN_FLOORS_WEIGHT = 0.1
STAY_IN_LIFT = 0.2  # the chance that someone who stood in a lift is still on the same floor

BIN_M, BINS_PER_UNIT_ROTATION = 0.5, 16.0  # the bins that measure the cloud's size: 0.5 m and about 4°
_BIN_HASH_BITS = 18

# Noise comes from tables of quantiles, five draws from each random word: far cheaper than a normal generator.
_DRAW_BITS = 12
_LEVELS = (np.arange(1 << _DRAW_BITS) + 0.5) / (1 << _DRAW_BITS)
_NORMAL = np.array([NormalDist().inv_cdf(level) for level in _LEVELS], np.float32)
# Student's t with four degrees of freedom, at unit variance: a scuff or a slip is not Gaussian.
_ROOT = np.sqrt(4 * _LEVELS * (1 - _LEVELS))
_HEAVY = (np.sign(_LEVELS - 0.5) * np.sqrt(2 * (np.cos(np.arccos(_ROOT) / 3) / _ROOT - 1))).astype(np.float32)


class Move(NamedTuple):
    """One step, with all that is the same for every particle worked out."""

    move_m: complex
    first_noise_m: complex  # the columns of the covariance's Cholesky factor
    second_noise_m: complex
    turn_rad: float
    turn_sigma_rad: float
    drift_rad: float
    drift_kept: float  # from 0 to 1: how much of its old value a slowly changing error keeps
    scale_kept: float
    rise_m: float
    climbing: bool
    on_a_floor: bool  # level for longer than any landing
    lift_ride: bool  # stood long enough for one
    wall_weight: float  # for crossing a wall: not zero, as plans have mistakes
    outside_weight: float


@njit(cache=True, fastmath=True, error_model="numpy")
def advance(particles: Particles, weights: Floats, grid: Grid, move: Move, seed: int) -> tuple[float, float]:
    """Moves and reweighs in place. Returns the shares that crossed a wall, and that kept to the plan."""
    drift_noise, scale_noise = math.sqrt(1 - move.drift_kept**2), math.sqrt(1 - move.scale_kept**2)
    crossed_share = legal_share = 0.0
    for index in range(len(particles)):
        particle = particles[index]
        word, other = _random_word(seed, 2 * index), _random_word(seed, 2 * index + 1)
        if move.lift_ride:
            _ride_lift(particle, grid, _LEVELS[_draw(other, 3)])
        particle.drift = move.drift_kept * particle.drift + drift_noise * _NORMAL[_draw(word, 0)]
        particle.scale = move.scale_kept * particle.scale + scale_noise * _NORMAL[_draw(word, 1)]
        particle.turn_scale = move.scale_kept * particle.turn_scale + scale_noise * _NORMAL[_draw(word, 2)]
        error_rad = (
            move.turn_sigma_rad * _HEAVY[_draw(word, 3)]
            + move.drift_rad * particle.drift
            + move.turn_rad * TURN_SCALE_SIGMA * particle.turn_scale
        )
        half_turn = complex(1.0, error_rad / 2)
        midway = _unit(particle.rotation * half_turn)
        particle.rotation = _unit(midway * half_turn)
        noise_m = move.first_noise_m * _HEAVY[_draw(other, 0)] + move.second_noise_m * _HEAVY[_draw(other, 1)]
        start_m = complex(particle.position_m)
        particle.position_m = start_m + midway * (move.move_m * (1 + SCALE_SIGMA * particle.scale) + noise_m)
        end_m = complex(particle.position_m)

        crossed = move.wall_weight < 1 and crosses_wall(grid, particle.floor, start_m, end_m)
        cell = cell_at(grid, particle.floor, end_m)
        inside = grid.surface[cell] & WALKABLE != 0
        room = min(max(clear_m(grid, cell) + grid.cell_m, 0.0) / ELBOW_ROOM_M, 1.0)
        weight = AT_WALL_WEIGHT + (1 - AT_WALL_WEIGHT) * room
        weight *= (move.wall_weight if crossed else 1.0) * (1.0 if inside else move.outside_weight)
        if move.climbing or particle.climb_m != 0:
            weight *= _take_stairs(particle, grid, move, _NORMAL[_draw(other, 2)])
        crossed_share += weights[index] * crossed
        legal_share += weights[index] * (inside and not crossed)
        weights[index] *= weight
    weights *= 1 / weights.sum()
    return crossed_share, legal_share


@njit(cache=True)
def _take_stairs(particle: Any, grid: Grid, move: Move, normal: float) -> float:
    """Changes floor half-way up a storey. Returns how well the climb fits the plan."""
    marked = grid.has_stairs[particle.floor]
    on_stairs = not marked or grid.surface[cell_at(grid, particle.floor, particle.position_m)] & STAIRS != 0
    if not move.climbing:
        if on_stairs and (marked or not move.on_a_floor):
            return 1.0
        fit = math.exp(-0.5 * (particle.climb_m / LANDING_SIGMA_M) ** 2)
        particle.climb_m = 0
        return BETWEEN_FLOORS_WEIGHT + (1 - BETWEEN_FLOORS_WEIGHT) * fit
    if particle.climb_m == 0:
        particle.storey_m = STOREY_M * math.exp(STOREY_LOG_SIGMA * normal)
    particle.climb_m += move.rise_m
    way = 1 if particle.climb_m > 0 else -1
    floor = particle.floor + way
    past_half_way = abs(particle.climb_m) > particle.storey_m / 2 and 0 <= floor < grid.floors
    if past_half_way and grid.surface[cell_at(grid, floor, particle.position_m)] & WALKABLE:
        particle.floor = floor
        particle.climb_m -= way * particle.storey_m
    return 1.0 if on_stairs else OFF_STAIRS_WEIGHT


@njit(cache=True)
def _ride_lift(particle: Any, grid: Grid, uniform: float) -> None:
    """A shoe feels nothing of a ride, so each floor that the lift serves gets its share of particles."""
    if uniform < STAY_IN_LIFT or not grid.surface[cell_at(grid, particle.floor, particle.position_m)] & LIFT:
        return
    served = [
        floor
        for floor in range(grid.floors)
        if floor != particle.floor and grid.surface[cell_at(grid, floor, particle.position_m)] & LIFT
    ]
    if served:
        particle.floor = served[int((uniform - STAY_IN_LIFT) / (1 - STAY_IN_LIFT) * len(served))]


@njit(cache=True)
def resample(weights: Floats, count: int, uniform: float) -> Indices:
    """Systematic resampling: the parents found at evenly spaced points of the summed weights."""
    parents = np.empty(count, np.int32)
    parent, reached = 0, weights[0] * count
    for child in range(count):
        while reached <= child + uniform and parent < len(weights) - 1:
            parent += 1
            reached += weights[parent] * count
        parents[child] = parent
    return parents


@njit(cache=True)
def occupied_bins(particles: Particles, weights: Floats) -> int:
    """The cloud's size: how many bins of floor, position and heading hold a particle that matters."""
    seen = np.zeros(1 << _BIN_HASH_BITS, np.bool_)
    count = 0
    for index in range(len(particles)):
        if weights[index] * len(particles) > AT_WALL_WEIGHT:
            particle = particles[index]
            place, way = (
                particle.position_m * (1 / BIN_M),
                (particle.rotation + 1 + 1j) * BINS_PER_UNIT_ROTATION,
            )
            key = (
                (int(place.real) << 40)
                + (int(place.imag) << 24)
                + (int(way.real) << 16)
                + (int(way.imag) << 8)
            )
            slot = _random_word(key, particle.floor) >> np.uint64(64 - _BIN_HASH_BITS)
            count += not seen[slot]
            seen[slot] = True
    return count


@njit(cache=True, inline="always")
def _unit(vector: complex) -> complex:
    return vector * (1 / math.sqrt(squared(vector)))


@njit(cache=True, inline="always")
def _random_word(seed: int, counter: int) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014)."""
    word = np.uint64(seed) + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@njit(cache=True, inline="always")
def _draw(word: np.uint64, which: int) -> np.uint64:
    return (word >> np.uint64(_DRAW_BITS * which)) & np.uint64((1 << _DRAW_BITS) - 1)
