"""The inertial stride and the ultrasonic one, averaged by their uncertainties.

The other foot stands still while this one swings past it. Seen ahead before the stride and behind after
it, it gives the stride in the shoe's axes. Plane vectors are complex numbers here, so turning is a product.
"""

import cmath
import math
from typing import Literal

import numpy as np

from footfall.events import Event, Fix, Flag
from footfall.units import Floats, wrap_angle

Method = Literal["learning", "average"]

FIX_GOOD = 1  # FF_FIX_GOOD in native/trilateration.h
SHORTEST_STRIDE_M = 0.2  # anything less has no direction to speak of
GATE = 13.8  # χ² with two degrees of freedom: one good stride in a thousand is refused
REFUSALS_TO_RELEARN = 4  # in a row: the shoe's direction was learnt wrongly, or the sensor has slipped

FIRST_YAW_SIGMA_RAD, YAW_WANDER_RAD = 0.2, 0.002  # wander is per stride
FIRST_SCALE_SIGMA, SCALE_WANDER = 0.01, 0.0003  # a cheap accelerometer is about 1% off
PLACEMENT_SIGMA_M = 0.003  # neither foot is quite still, nor quite flat
OTHER_YAW_SIGMA_RAD, OTHER_YAW_PER_TURN = 0.04, 0.2  # the other foot's direction is a guess
FOOT_M = 0.28  # only the angle between the feet needs it, and 5 cm of error costs under 1 mm of stride
TOE_OUT_STRIDES = 20  # the memory of the mean toe-out

YAW, SCALE = range(2)


class Blend:
    """For one shoe. `learning` also learns the inertial strides' scale error; `average` does not."""

    def __init__(self, method: Method = "learning") -> None:
        learns = method == "learning"
        self._wander = np.diag([YAW_WANDER_RAD, learns * SCALE_WANDER]) ** 2
        self._covariance = np.diag([FIRST_YAW_SIGMA_RAD, learns * FIRST_SCALE_SIGMA]) ** 2
        self._yaw_rad: float | None = None  # where the toes point when the heading is zero
        self._scale = 1.0
        self._toe_out_rad, self._strides = 0.0, 0  # the direction of travel in the shoe's axes
        self._refusals = 0
        self._previous: Event | None = None
        self._shift_m = 0j

    def add(self, event: Event) -> Event:
        previous, self._previous = self._previous, event
        if previous is None or (event.fixes is None and self._yaw_rad is None):
            return event
        inertial_m = complex(event.x_m - previous.x_m, event.y_m - previous.y_m)
        stride_m, covariance_m2 = self._scale * inertial_m, event.stride_covariance_m2
        if event.fixes and _is_measured(event, event.fixes) and abs(inertial_m) > SHORTEST_STRIDE_M:
            stride_m, covariance_m2 = self._blend(inertial_m, previous, event, event.fixes)
        self._shift_m += stride_m - inertial_m
        return event._replace(
            x_m=event.x_m + self._shift_m.real,
            y_m=event.y_m + self._shift_m.imag,
            stride_covariance_m2=covariance_m2,
        )

    def _blend(
        self, inertial_m: complex, previous: Event, event: Event, fixes: tuple[Fix, Fix]
    ) -> tuple[complex, tuple[float, float, float]]:
        """One Kalman update of the yaw, the scale, and this stride's own error."""
        turn_rad = wrap_angle(event.heading_rad - previous.heading_rad)
        seen_m, seen_m2 = _seen(*fixes, turn_rad)
        toe_out_rad = self._toe_out_with(seen_m, turn_rad)
        other_foot_m, other_foot_m2 = _other_foot(seen_m, toe_out_rad, turn_rad)
        in_shoe_m, noise_m2 = seen_m + other_foot_m, seen_m2 + other_foot_m2
        if self._yaw_rad is None or self._refusals >= REFUSALS_TO_RELEARN:
            self._yaw_rad = cmath.phase(inertial_m) - cmath.phase(in_shoe_m) - previous.heading_rad
            self._covariance[YAW] = self._covariance[:, YAW] = 0
            self._covariance[YAW, YAW], self._refusals = FIRST_YAW_SIGMA_RAD**2, 0
        toes_rad = previous.heading_rad + self._yaw_rad
        ultrasonic_m = in_shoe_m * cmath.rect(1, toes_rad)
        inertial_m2 = _matrix(event.stride_covariance_m2)
        covariance = self._covariance + self._wander
        effects = np.transpose([_vector(-1j * ultrasonic_m), _vector(inertial_m)])  # of yaw and scale
        spread_m2 = effects @ covariance @ effects.T + inertial_m2 + _turned(noise_m2, toes_rad)
        weight = np.linalg.inv(spread_m2)
        surprise_m = _vector(ultrasonic_m - self._scale * inertial_m)
        if surprise_m @ weight @ surprise_m > GATE:
            self._refusals += 1
            return self._scale * inertial_m, event.stride_covariance_m2

        gain = covariance @ effects.T @ weight
        self._yaw_rad += float(gain[YAW] @ surprise_m)
        self._scale += float(gain[SCALE] @ surprise_m)
        self._covariance = covariance - gain @ spread_m2 @ gain.T
        self._refusals, self._strides = 0, min(self._strides + 1, TOE_OUT_STRIDES)
        self._toe_out_rad = toe_out_rad
        (xx, xy), (_, yy) = (inertial_m2 - inertial_m2 @ weight @ inertial_m2).tolist()
        return self._scale * inertial_m + complex(*inertial_m2 @ weight @ surprise_m), (xx, xy, yy)

    def _toe_out_with(self, seen_m: complex, turn_rad: float) -> float:
        """The mean so far, with this stride's. Leaving out the other foot has taken a share off the angle."""
        share = FOOT_M / max(abs(seen_m), 2 * FOOT_M)
        toe_out_rad = (cmath.phase(seen_m) - turn_rad / 2) / (1 - share)
        return self._toe_out_rad + (toe_out_rad - self._toe_out_rad) / (self._strides + 1)


def _seen(ahead: Fix, behind: Fix, turn_rad: float) -> tuple[complex, Floats]:
    """The stride less the other foot's heel-to-toe, and its covariance, in the shoe's axes before it."""
    heel_m = complex(*ahead.position_m) - FOOT_M / 2  # the core took the feet to be parallel
    toe_m = complex(*behind.position_m) + FOOT_M / 2
    noise_m2 = _matrix(ahead.covariance_m2) + _turned(_matrix(behind.covariance_m2), turn_rad)
    return heel_m - toe_m * cmath.rect(1, turn_rad), noise_m2 + PLACEMENT_SIGMA_M**2 * np.eye(2)


def _other_foot(seen_m: complex, toe_out_rad: float, turn_rad: float) -> tuple[complex, Floats]:
    """Its heel-to-toe and the covariance, if it turns out as far as this foot does, the other way."""
    course_rad = cmath.phase(seen_m) + math.atan2(FOOT_M * math.sin(toe_out_rad), abs(seen_m))
    foot_m = cmath.rect(FOOT_M, course_rad + toe_out_rad)
    swing_m = _vector(1j * foot_m) * math.hypot(OTHER_YAW_SIGMA_RAD, OTHER_YAW_PER_TURN * turn_rad)
    return foot_m, np.outer(swing_m, swing_m)


def _is_measured(event: Event, fixes: tuple[Fix, Fix]) -> bool:
    """Fixes lie in a plane, and belong to one stride."""
    whole = not event.flags & (Flag.EVENTS_LOST | Flag.REBOOTED)
    return whole and event.motion == "level" and all(fix.status == FIX_GOOD for fix in fixes)


def _vector(value: complex) -> Floats:
    return np.array([value.real, value.imag])


def _matrix(covariance: tuple[float, float, float]) -> Floats:
    xx, xy, yy = covariance
    return np.array([[xx, xy], [xy, yy]])


def _turned(covariance: Floats, angle_rad: float) -> Floats:
    cos, sin = math.cos(angle_rad), math.sin(angle_rad)
    rotation = np.array([[cos, -sin], [sin, cos]])
    return rotation @ covariance @ rotation.T
