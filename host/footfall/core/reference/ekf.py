"""The error-state Kalman filter: what it measures, and how it corrects the strapdown.

The strapdown runs every tick; the covariance once an epoch of about 20 ms, from sums over its ticks. Position
and heading errors are counted from the last footfall. That keeps them small, makes them the stride's own
uncertainty, and stops a grown heading variance from soaking up velocity errors that say nothing about heading.
"""

import numpy as np
from numba import njit

from footfall.core.reference import strapdown as strapdowns
from footfall.core.reference import stride as strides
from footfall.core.reference.covariance import (
    ACC_BIAS,
    GYR_BIAS,
    STATES,
    THETA,
    P,
    V,
    along,
    observe,
    reset,
    trace,
)
from footfall.core.reference.ekf_predict import clear, predict, sum_motion
from footfall.core.reference.rotation import X, Y, Z, dot, turn_world
from footfall.core.reference.tick import Record
from footfall.units import Floats

THREE_SIGMA_SQUARED = 9
FULL_STRIDE_M = 0.3  # not a shuffle


@njit(cache=True)
def count_from_here(ekf: Record) -> None:
    for state in (P + X, P + Y, P + Z, THETA + Z):
        reset(ekf.covariance, state, 0.0)


@njit(cache=True)
def start(ekf: Record, tuning: Record) -> None:
    count_from_here(ekf)
    for i in range(3):
        reset(ekf.covariance, ACC_BIAS + i, tuning.start_acc_bias_mps2**2)
        reset(ekf.covariance, GYR_BIAS + i, tuning.start_gyr_bias_radps**2)


@njit(cache=True)
def align(ekf: Record, tuning: Record, energy: float) -> None:
    doubt = tuning.start_per_rate_s**2 * energy
    for i in range(3):
        reset(ekf.covariance, V + i, tuning.start_velocity_mps**2 + doubt)
    for i in (X, Y):
        reset(ekf.covariance, THETA + i, tuning.start_tilt_rad**2 + doubt)
    clear(ekf.epoch)


@njit(cache=True)
def may_stand(ekf: Record, tuning: Record, strapdown: Record) -> bool:
    """Whether the velocity is near enough to zero, for its uncertainty, that the foot may be on the ground."""
    gate = tuning.gate_floor_mps**2 + tuning.gate_sigmas**2 * trace(ekf.covariance, V)
    return dot(strapdown.velocity, strapdown.velocity) < gate


@njit(cache=True)
def sole_velocity(tuning: Record, strapdown: Record) -> tuple[float, float, float]:
    """It is the sole that stands still. The sensor rides above it, and moves as the foot rolls."""
    ride_x = dot(strapdown.matrix[Y], strapdown.rate) * tuning.sensor_height_m
    ride_y = -dot(strapdown.matrix[X], strapdown.rate) * tuning.sensor_height_m
    return strapdown.velocity[X] - ride_x, strapdown.velocity[Y] - ride_y, strapdown.velocity[Z]


@njit(cache=True)
def unrest_of(tuning: Record, stance: Record) -> float:
    """The energy, and more while the foot has only just landed."""
    return stance.energy + tuning.settling_energy * max(1 - stance.standing_us / tuning.settle_us, 0.0)


@njit(cache=True)
def add_tick(ekf: Record, tuning: Record, strapdown: Record, tick: Record, stance: Record) -> None:
    sum_motion(ekf, tuning, strapdown, tick)
    if not stance.standing:
        return
    epoch = ekf.epoch
    epoch.stance_ticks += 1
    velocity = sole_velocity(tuning, strapdown)
    for i in range(3):
        epoch.slip[i] += (velocity[i] - epoch.slip[i]) / epoch.stance_ticks
    epoch.unrest += (unrest_of(tuning, stance) - epoch.unrest) / epoch.stance_ticks


@njit(cache=True)
def correct(strapdown: Record, errors: Floats) -> None:
    for i in range(3):
        strapdown.position[i] += errors[P + i]
        strapdown.footprint[i] += errors[P + i]
        strapdown.velocity[i] += errors[V + i]
        strapdown.acc_bias[i] += errors[ACC_BIAS + i]
        strapdown.gyr_bias[i] += errors[GYR_BIAS + i]
    strapdowns.correct(strapdown, errors[THETA : THETA + 3])


@njit(cache=True)
def soft_step(value: float, half_point: float) -> float:
    return value / (value + half_point)


@njit(cache=True)
def zero_velocity_variance(ekf: Record, tuning: Record) -> float:
    """A velocity that the filter is sure of, in a foot that is not quite quiet, is more likely a slip."""
    epoch = ekf.epoch
    variance = tuning.zupt_floor_mps**2 + tuning.zupt_arm_m**2 * epoch.unrest
    sureness = soft_step(tuning.slip_sigma_mps**2, trace(ekf.covariance, V))
    slip = tuning.slip_share**2 * dot(epoch.slip, epoch.slip)
    variance += slip * sureness * soft_step(epoch.unrest, tuning.slip_energy)
    return variance * tuning.zupt_interval_s / (epoch.stance_ticks * tuning.tick_s)


@njit(cache=True)
def end_epoch(ekf: Record, tuning: Record, strapdown: Record) -> None:
    predict(ekf, tuning, strapdown)
    if ekf.epoch.stance_ticks:
        variance, errors = zero_velocity_variance(ekf, tuning), np.zeros(STATES)
        for i in range(3):
            if i == Z:
                variance *= tuning.zupt_vertical_ratio**2
            observe(ekf.covariance, V + i, -ekf.epoch.slip[i], variance, errors)
        correct(strapdown, errors)
    clear(ekf.epoch)


@njit(cache=True)
def rest(ekf: Record, tuning: Record, strapdown: Record, block: Record) -> None:
    error = block.mean - strapdown.gyr_bias
    if dot(error, error) >= tuning.rest_gate_radps**2 + THREE_SIGMA_SQUARED * trace(ekf.covariance, GYR_BIAS):
        return  # a steady turn, not a bias
    variance = tuning.rest_floor_radps**2 + tuning.rest_per_sway**2 * block.variance
    variance += (tuning.rest_per_sway_squared * block.variance) ** 2
    errors = np.zeros(STATES)
    for i in range(3):
        observe(ekf.covariance, GYR_BIAS + i, error[i], variance, errors)
    correct(strapdown, errors)


@njit(cache=True)
def assume_calibrated_gyro(ekf: Record, tuning: Record, strapdown: Record, errors: Floats) -> None:
    """Walking reveals the gyro's bias about the level axes, but hardly about the vertical. If that is near
    zero, and no rest has shown otherwise, the gyro is a calibrated one and its bias is small about every axis."""
    bias, variance = strapdown.gyr_bias, tuning.calibrated_bias_radps**2
    level_squared = dot(strapdown.matrix[X], bias) ** 2 + dot(strapdown.matrix[Y], bias) ** 2
    doubt = trace(ekf.covariance, GYR_BIAS) + variance
    if level_squared < tuning.calibrated_gate_radps**2 and dot(bias, bias) < THREE_SIGMA_SQUARED * doubt:
        for i in range(3):
            observe(ekf.covariance, GYR_BIAS + i, -bias[i], variance, errors)


@njit(cache=True)
def reduce_drift(ekf: Record, tuning: Record, stride: Record, errors: Floats) -> None:
    """Heuristic drift reduction: a stride that hardly turns is taken to be straight."""
    turn = strides.turn(stride)
    if abs(turn) < tuning.hdr_limit_rad:
        observe(ekf.covariance, THETA + Z, -turn, tuning.hdr_noise_rad**2, errors)


@njit(cache=True)
def end_stride(ekf: Record, tuning: Record, strapdown: Record, stride: Record, event: Record) -> None:
    covariance, rise = ekf.covariance, strapdown.footprint[Z]
    event.motion = strides.motion(stride, tuning, rise, covariance[P + Z, P + Z])
    if not stride.lost_us:
        errors = np.zeros(STATES)
        if event.motion == strides.LEVEL:
            observe(covariance, P + Z, -rise, tuning.level_noise_m**2, errors)
        if dot(strapdown.footprint, strapdown.footprint) > FULL_STRIDE_M**2:
            reduce_drift(ekf, tuning, stride, errors)
            ekf.strides += 1
            if ekf.strides == tuning.calibrated_after_strides:
                assume_calibrated_gyro(ekf, tuning, strapdown, errors)
        turn_world(stride.attitude, errors[THETA : THETA + 3])
        correct(strapdown, errors)
    for i in range(3):
        event.variance[i] = covariance[P + i, P + i]
    event.covariance_xy = covariance[P + X, P + Y]
    event.turn_variance = covariance[THETA + Z, THETA + Z]
    event.drift_variance = along(covariance, GYR_BIAS, strapdown.matrix[Z])
    count_from_here(ekf)
