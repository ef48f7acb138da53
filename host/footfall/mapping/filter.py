"""The map filter: finding the wearer on a plan, following them, and finding them again when lost."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from footfall.events import NO_FLAGS, Flag
from footfall.mapping.cloud import Cloud, scatter, spawn, spawn_over
from footfall.mapping.clustering import Estimate
from footfall.mapping.grid import STAIRS, WALKABLE, Grid
from footfall.mapping.particles import Particles
from footfall.mapping.steps import START_HEADING_SIGMA_RAD, START_SIGMA_M, Sighting, Step, retraced

FOUND_SHARE = 0.95  # of the weight in one cluster
FOUND_SPREAD_M = 1.2
FOUND_ROTATION = math.cos(math.radians(8.0))  # the mean's length when headings agree to this RMS
FOUND_STEPS = 3  # in a row
ANY_HEADING_PARTICLES = 30_000
REMEMBERED_STEPS = 100

# One wall that the plan has wrongly is not enough to doubt the position; several within some 20 strides are.
TROUBLE_KEPT = 0.95
TROUBLE_WHILE_OFF_PLAN = 0.25
LOST_TROUBLE = 2.5
NEARBY_SIGMA_M, NEARBY_SIGMA_RAD = 2.0, math.radians(15.0)
NEARBY_PARTICLES = 50_000
PROBATION_STEPS = 60  # lost again this soon, the wearer is looked for everywhere


class Beginning(NamedTuple):
    """What is known of the start, in the grid's frame."""

    position_m: complex | None = None
    rotation: complex | None = None
    floor: int | None = None


class MapFilter:
    def __init__(self, grid: Grid, beginning: Beginning, counts: range, seed: int) -> None:
        self._grid, self._counts = grid, counts
        self._random = np.random.default_rng(seed)
        self._recent: deque[Step] = deque(maxlen=REMEMBERED_STEPS)
        self._trouble = 0.0
        self._steps_since_lost = PROBATION_STEPS
        self._found_steps = 0
        self._anywhere = beginning.position_m is None  # nothing but the route's shape tells where they are
        self.found = beginning.rotation is not None
        if beginning.position_m is None:
            self._search(spawn_over(self._random, grid, counts.stop, WALKABLE, beginning.floor))
            return
        count = counts.start if self.found else min(ANY_HEADING_PARTICLES, counts.stop)
        places_m = beginning.position_m + scatter(self._random, count, START_SIGMA_M)
        particles = spawn(self._random, places_m, beginning.floor or 0)
        if beginning.rotation is not None:
            particles["rotation"] = beginning.rotation * self._turns(count, START_HEADING_SIGMA_RAD)
        self.cloud = Cloud(particles, grid, counts, self._random)

    def step(self, step: Step) -> tuple[Estimate, Flag]:
        if self._trouble >= LOST_TROUBLE:
            self._recover()
        if self._anywhere and not self.found and self._begins_flight(step):
            self._search_stairs()
        was_off_plan = self.cloud.off_plan
        self._recent.append(step)
        if self._anywhere and not self.found and step.fixes:
            self._search_around(step.fixes[-1])
        else:
            self.cloud.step(step)
        self._anywhere &= not step.fixes
        estimate = self.cloud.estimate()
        self._judge(estimate, was_off_plan)
        flags = NO_FLAGS if self.found else Flag.SEARCHING
        return estimate, flags | Flag.OFF_PLAN if self.cloud.off_plan else flags

    def _judge(self, estimate: Estimate, was_off_plan: bool) -> None:
        self._steps_since_lost += 1
        self._trouble *= TROUBLE_KEPT
        if self.cloud.off_plan and not was_off_plan:
            self._trouble += 1
        elif self.cloud.off_plan and (self._anywhere or self.cloud.crossed_share > 0.5):
            self._trouble += TROUBLE_WHILE_OFF_PLAN  # otherwise they have simply left the building
        gathered = estimate.share >= FOUND_SHARE and estimate.spread_m <= FOUND_SPREAD_M
        agreed = gathered and abs(estimate.rotation) >= FOUND_ROTATION and not self.cloud.off_plan
        self._found_steps = self._found_steps + 1 if agreed else 0
        if self._found_steps >= FOUND_STEPS:
            self.found, self.cloud.sparse = True, False

    def _recover(self) -> None:
        """Looks nearby first. Half of the new cloud stays where it was, in case the plan is at fault."""
        if self._steps_since_lost < PROBATION_STEPS or self._anywhere:
            self._anywhere = True
            others = spawn_over(self._random, self._grid, self._counts.stop // 2, WALKABLE, None)
        else:
            others = self.cloud.draw(min(NEARBY_PARTICLES, self._counts.stop) // 2)
            others["position_m"] += scatter(self._random, len(others), NEARBY_SIGMA_M)
            others["rotation"] *= self._turns(len(others), NEARBY_SIGMA_RAD)
        self._search(np.concatenate([self.cloud.draw(len(others)), others]))
        self._recent.clear()
        self._trouble, self._steps_since_lost = 0.0, 0

    def _search(self, particles: Particles) -> None:
        cloud = Cloud(particles, self._grid, self._counts, self._random)
        cloud.sparse = True
        self.cloud, self.found, self._found_steps = cloud, False, 0

    def _begins_flight(self, step: Step) -> bool:
        """Whether this is the second stride up or down, with none for a while before the first."""
        if not (step.climbing and self._recent and self._recent[-1].climbing):
            return False
        return sum(earlier.climbing for earlier in self._recent) == 1

    def _search_stairs(self) -> None:
        seeds = spawn_over(self._random, self._grid, self._counts.stop, STAIRS, None)
        if len(seeds):
            seeds["climb_m"] = self._recent[-1].rise_m
            self._search_from(seeds)

    def _search_around(self, fix: Sighting) -> None:
        count = min(ANY_HEADING_PARTICLES, self._counts.stop)
        floors = self._random.integers(self._grid.floors, size=count) if fix.floor is None else fix.floor
        seeds = spawn(self._random, fix.position_m + scatter(self._random, count, fix.sigma_m), floors)
        seeds["position_m"] -= seeds["rotation"] * fix.from_footfall_m
        self._search_from(seeds)

    def _search_from(self, seeds: Particles) -> None:
        """Starts afresh from a small region, which the same number of particles covers far more densely.

        The route so far is not wasted: the seeds retrace it, and those whose way back fits the plan are kept.
        """
        self._search(seeds.copy())
        origins = np.arange(len(seeds))
        for step in retraced(list(self._recent)):
            self.cloud.step(step)
            if self.cloud.parents is not None:
                origins = origins[self.cloud.parents]
        weights = self.cloud.weights
        self._search(seeds.take(origins))
        self.cloud.weights = weights

    def _turns(self, count: int, sigma_rad: float) -> np.ndarray:
        return np.exp(1j * self._random.normal(0, sigma_rad, count))
