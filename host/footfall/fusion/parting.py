"""How far the pocket's heading has parted from the foot's."""

import numpy as np

from footfall.units import wrap_angle

FIRST_SIGMAS = np.array([0.05, 0.01])  # the angle in rad after the first strides, and its rate in rad/s
WANDER = np.array([0.002, 3e-4])  # of both, in a second
GATE_SIGMAS = 4
JUMP_STRIDES = 3  # this many beyond the gate, one after another, are a jump and not noise


class Parting:
    """A Kalman filter on the angle and its rate. Single strides are too noisy to show a drift."""

    def __init__(self, angle_rad: float) -> None:
        self.angle_rad, self.rate_radps = angle_rad, 0.0
        self._covariance = np.diag(FIRST_SIGMAS**2)
        self._misses = 0

    def predict(self, moving_s: float) -> None:
        self.angle_rad += self.rate_radps * moving_s
        transition = np.array([[1, moving_s], [0, 1]])
        self._covariance = transition @ self._covariance @ transition.T + np.diag(WANDER**2 * moving_s)

    def update(self, angle_rad: float, variance_rad2: float) -> bool:
        """False if the angle has jumped, and the filter should be made anew."""
        innovation_rad = wrap_angle(angle_rad - self.angle_rad)
        expected_rad2 = self._covariance[0, 0] + variance_rad2
        if innovation_rad**2 > GATE_SIGMAS**2 * expected_rad2:
            self._misses += 1
            return self._misses < JUMP_STRIDES
        self._misses = 0
        gain = self._covariance[0] / expected_rad2
        self.angle_rad += float(gain[0]) * innovation_rad
        self.rate_radps += float(gain[1]) * innovation_rad
        self._covariance -= np.outer(gain, self._covariance[0])
        return True
