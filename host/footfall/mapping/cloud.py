"""A cloud of weighted particles on a plan, and the ways in which one is first spread."""

import math

import numpy as np
from numpy.typing import NDArray

from footfall.mapping import particles as kernels
from footfall.mapping.clustering import Estimate, estimate
from footfall.mapping.grid import WALKABLE, Grid
from footfall.mapping.particles import PARTICLE, STOREY_M, Indices, Move, Particles
from footfall.mapping.steps import DRIFT_MEMORY_S, SCALE_MEMORY_S, Sighting, Step
from footfall.units import Floats

PARTICLES_PER_BIN = 40
STEPS_PER_COUNT = 8  # how often the cloud's size is measured when it needs no resampling
WALL_WEIGHT = 0.003
OUTSIDE_WEIGHT = 0.1
LONGEST_LANDING_STEPS = 8
SHORTEST_LIFT_RIDE_S = 6.0
OFF_PLAN_SHARE = 0.03  # with less of the cloud than this keeping to the plan, the plan allows no such stride

# A search has too few particles for one to start just right, so they are given room to find their way.
SEARCH_WALL_WEIGHT = 0.05
SEARCH_STRIDE_SIGMA_M = 0.06  # for each metre walked
SEARCH_TURN_SIGMA_RAD = math.radians(0.4)

FEWEST_AT_FIX = 30  # with fewer particles than this at a fix, the cloud is moved there


class Cloud:
    def __init__(self, particles: Particles, grid: Grid, counts: range, random: np.random.Generator) -> None:
        self.particles = particles
        self.weights: Floats = np.full(len(particles), 1 / len(particles))
        self.parents: Indices | None = None  # in the cloud of one step before; None if each is its own
        self.sparse = False
        self.crossed_share, self.legal_share = 0.0, 1.0
        self.grid, self.counts, self.random = grid, counts, random
        self._steps = self._level_steps = 0

    @property
    def off_plan(self) -> bool:
        return self.legal_share < OFF_PLAN_SHARE

    def step(self, step: Step) -> None:
        self._steps += 1
        self._level_steps = 0 if step.climbing else self._level_steps + 1
        self.parents = None
        self._resample_if_needed()
        seed = int(self.random.integers(1 << 62))
        shares = kernels.advance(self.particles, self.weights, self.grid, self._move(step), seed)
        self.crossed_share, self.legal_share = shares
        for fix in step.fixes:
            self.weigh(fix)

    def estimate(self) -> Estimate:
        return estimate(self.particles, self.weights, self.grid)

    def draw(self, count: int) -> Particles:
        """Particles of equal weight that stand for the cloud."""
        return self.particles.take(kernels.resample(self.weights, count, self.random.random()))

    def weigh(self, fix: Sighting) -> None:
        misses_m = (
            fix.position_m - self.particles["position_m"] - self.particles["rotation"] * fix.from_footfall_m
        )
        weights = self.weights * np.exp(-((np.abs(misses_m).astype(float) / fix.sigma_m) ** 2))
        if fix.floor is not None:
            weights *= self.particles["floor"] == fix.floor
        if weights.sum() > FEWEST_AT_FIX * weights.max():
            self.weights = weights / weights.sum()
            return
        self.particles["position_m"] += misses_m + scatter(self.random, len(weights), fix.sigma_m)
        if fix.floor is not None:
            self.particles["floor"] = fix.floor
        # Those that came nearest have the best headings; a broad kernel keeps enough of them.
        broad_m = max(float(np.partition(np.abs(misses_m), FEWEST_AT_FIX)[FEWEST_AT_FIX]), fix.sigma_m)
        weights = self.weights / (1 + (np.abs(misses_m) / broad_m) ** 2) ** 2
        self.weights = weights / weights.sum()

    def _resample_if_needed(self) -> None:
        count = len(self.weights)
        uneven = np.einsum("i,i", self.weights, self.weights) * count > 2  # under half are effective
        if not uneven and self._steps % STEPS_PER_COUNT:
            return
        wanted = PARTICLES_PER_BIN * kernels.occupied_bins(self.particles, self.weights)
        wanted = min(max(wanted, self.counts.start), self.counts.stop)
        if uneven or not count / 2 < wanted < count * 2:
            self.parents = kernels.resample(self.weights, wanted, self.random.random())
            self.particles, self.weights = self.particles.take(self.parents), np.full(wanted, 1 / wanted)

    def _move(self, step: Step) -> Move:
        roughened_m = abs(step.move_m) * self.sparse
        xx_m2, xy_m2, yy_m2 = step.covariance_m2
        x_m = math.sqrt(xx_m2 + SEARCH_STRIDE_SIGMA_M**2 * roughened_m)
        shared_m = xy_m2 / x_m if x_m else 0.0
        y_m = math.sqrt(max(yy_m2 + SEARCH_STRIDE_SIGMA_M**2 * roughened_m - shared_m**2, 0.0))
        wall_weight = SEARCH_WALL_WEIGHT if self.sparse else WALL_WEIGHT
        return Move(
            complex(step.move_m),
            complex(x_m, shared_m),
            complex(0.0, y_m),
            float(step.turn_rad),
            math.sqrt(step.turn_variance_rad2 + SEARCH_TURN_SIGMA_RAD**2 * roughened_m),
            float(step.drift_rad),
            math.exp(-step.duration_s / DRIFT_MEMORY_S),
            math.exp(-step.duration_s / SCALE_MEMORY_S),
            float(step.rise_m),
            step.climbing,
            self._level_steps > LONGEST_LANDING_STEPS,
            bool(step.stood_s > SHORTEST_LIFT_RIDE_S),
            wall_weight if step.straight else 1.0,
            1.0 if self.off_plan and not self.sparse else OUTSIDE_WEIGHT,  # do not drag in one who has left
        )


def scatter(random: np.random.Generator, count: int, sigma_m: float) -> NDArray[np.complex128]:
    """Gaussian offsets with this RMS length."""
    return random.normal(0, sigma_m * math.sqrt(0.5), 2 * count).view(np.complex128)


def spawn(
    random: np.random.Generator, position_m: NDArray[np.complex128], floor: NDArray[np.int64] | int
) -> Particles:
    """Particles at these places, with any heading."""
    count = len(position_m)
    particles = np.zeros(count, PARTICLE)
    particles["position_m"], particles["floor"], particles["storey_m"] = position_m, floor, STOREY_M
    particles["rotation"] = np.exp(1j * random.uniform(0, math.tau, count))
    for error in ("drift", "scale", "turn_scale"):
        particles[error] = random.standard_normal(count, np.float32)
    return particles


def spawn_over(
    random: np.random.Generator, grid: Grid, count: int, surface: int, floor: int | None
) -> Particles:
    """Particles spread evenly over all walkable cells that have this surface, on one floor or on all."""
    per_floor = grid.rows * grid.columns
    wanted = surface | WALKABLE
    cells = np.flatnonzero(grid.surface & wanted == wanted)
    if floor is not None:
        cells = cells[cells // per_floor == floor]
    if not len(cells):
        return np.zeros(0, PARTICLE)
    floors, rest = np.divmod(np.sort(random.choice(cells, count)), per_floor)
    rows, columns = np.divmod(rest, grid.columns)
    return spawn(
        random, (columns + random.random(count) + 1j * (rows + random.random(count))) * grid.cell_m, floors
    )
