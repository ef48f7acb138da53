"""What ultrasound between the feet is worth. Every range here is simulated."""

import numpy as np
from scipy.optimize import least_squares

from footfall.units import Floats

STEP_RANGES_M = (0.15, 0.9)
STEP_BEARING_RAD = 0.8


def scatter_transmitters(
    receivers_m: Floats, count: int, sigma_m: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Places that a step can reach on the side that the receivers face, and noisy ranges to them."""
    centre_m = receivers_m.mean(axis=0)
    bearings_rad = random.uniform(-STEP_BEARING_RAD, STEP_BEARING_RAD, count)
    directions = np.column_stack([np.sign(centre_m[0]) * np.cos(bearings_rad), np.sin(bearings_rad)])
    places_m = centre_m + directions * random.uniform(*STEP_RANGES_M, (count, 1))
    ranges_m = np.linalg.norm(places_m[:, None] - receivers_m, axis=2)
    return places_m, ranges_m + random.normal(0, sigma_m, ranges_m.shape)


def least_squares_m(receivers_m: Floats, ranges_m: Floats, start_m: Floats) -> Floats:
    return least_squares(
        lambda place_m: np.linalg.norm(place_m - receivers_m, axis=1) - ranges_m, start_m, method="lm"
    ).x
