"""Taking the particles from floor to floor, by stairs and by lift."""

import math

from footfall.mapping.compiled import kernel
from footfall.mapping.grid import LIFT, STAIRS, WALKABLE, Grid, cell_at
from footfall.mapping.motion import Row
from footfall.mapping.particles import CLIMB_M, FLOOR, STOREY_M, X_M, Y_M, Particles
from footfall.units import Floats

OFF_STAIRS_WEIGHT = 0.05  # for a stride up or down where the plan has no stairs
LANDING_SIGMA_M = 0.6  # how nearly a climb must add up to whole storeys
BETWEEN_FLOORS_WEIGHT = 0.1
STAY_IN_LIFT = 0.2  # the chance that someone who stood in a lift is still on the same floor


@kernel
def climb(particles: Particles, weights: Floats, grid: Grid, rise_m: float, gaussian: Row) -> None:
    """After a stride up or down. Each particle guesses the storey's height, and changes floor half-way."""
    for index in range(len(weights)):
        floor = int(particles[FLOOR, index])
        if grid.has_stairs[floor] and not _surface(particles, index, floor, grid) & STAIRS:
            weights[index] *= OFF_STAIRS_WEIGHT
        if particles[CLIMB_M, index] == 0 or particles[STOREY_M, index] == 0:
            particles[STOREY_M, index] = grid.storey_m * math.exp(grid.storey_log_sigma * gaussian[index])
        particles[CLIMB_M, index] += rise_m
        way = 1 if particles[CLIMB_M, index] > 0 else -1
        past_half_way = abs(particles[CLIMB_M, index]) > particles[STOREY_M, index] / 2
        if (
            past_half_way
            and 0 <= floor + way < grid.floors
            and _surface(particles, index, floor + way, grid) & WALKABLE
        ):
            particles[FLOOR, index] += way
            particles[CLIMB_M, index] -= way * particles[STOREY_M, index]


@kernel
def leave_stairs(particles: Particles, weights: Floats, grid: Grid, past_any_landing: bool) -> bool:
    """After a level stride: favours climbs that came to whole storeys. Returns whether any climb goes on."""
    climbing = False
    for index in range(len(weights)):
        if particles[CLIMB_M, index] == 0:
            continue
        floor = int(particles[FLOOR, index])
        if _surface(particles, index, floor, grid) & STAIRS or not (
            grid.has_stairs[floor] or past_any_landing
        ):
            climbing = True
        else:
            fit = math.exp(-0.5 * (particles[CLIMB_M, index] / LANDING_SIGMA_M) ** 2)
            weights[index] *= BETWEEN_FLOORS_WEIGHT + (1 - BETWEEN_FLOORS_WEIGHT) * fit
            particles[CLIMB_M, index] = 0
    return climbing


@kernel
def ride_lifts(particles: Particles, grid: Grid, uniform: Floats) -> None:
    """A shoe feels nothing of a ride, so each floor that the lift serves gets its share of particles."""
    for index in range(len(uniform)):
        left = int(particles[FLOOR, index])
        if uniform[index] < STAY_IN_LIFT or not _surface(particles, index, left, grid) & LIFT:
            continue
        served = 0
        for floor in range(grid.floors):
            served += floor != left and _surface(particles, index, floor, grid) & LIFT != 0
        to_pass = int((uniform[index] - STAY_IN_LIFT) / (1 - STAY_IN_LIFT) * served)
        for floor in range(grid.floors):
            if floor != left and _surface(particles, index, floor, grid) & LIFT:
                if to_pass == 0:
                    particles[FLOOR, index] = floor
                to_pass -= 1


@kernel
def _surface(particles: Particles, index: int, floor: int, grid: Grid) -> int:
    return grid.surface[cell_at(grid, floor, complex(particles[X_M, index], particles[Y_M, index]))]
