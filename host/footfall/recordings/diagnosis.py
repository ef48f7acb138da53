"""Why a track would be wrong: each finding names its cause and its cure."""

import math
from collections.abc import Sequence

import numpy as np

from footfall.errors import FootfallError
from footfall.events import Event, Flag
from footfall.recordings.clipping import acc_clip_levels, gyr_clip_levels
from footfall.recordings.closure import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, Excerpt
from footfall.recordings.gravity import Rest, find_rest, gravity_removed, refuse_if_swapped
from footfall.recordings.pairing import describe_axes
from footfall.recordings.recording import GAP_INTERVALS, Recording
from footfall.units import GRAVITY_MPS2, Floats

DEGREES_PER_RADIAN = math.degrees(1)

# The core is made for 50 to 1000 Hz; chips' clocks are a few per cent out.
LOW_RATE_HZ = 47

# Gravity as read, in g. Uncalibrated sensors stay within the first pair; a wrong range doubles or halves it.
USUAL_GRAVITY_G, POSSIBLE_GRAVITY_G = (0.78, 1.25), (0.6, 1.6)
MOST_RESTLESS_GRAVITY_G = 4  # in a sprint with no standing, even the quietest moments read this much
MOST_WALKING_RATIO = 4  # of the busy acceleration to gravity

FASTEST_TURNING_RADPS = 45  # 2600 °/s, held for a twentieth of the time: no limb does it
FASTEST_TURNING_DPS = 3500  # nor any gyro
FASTEST_STILL_TURNING_RADPS = 0.7  # 40 °/s, twice the worst bias on a data sheet
SLOWEST_TURNING_RADPS, WALKING_SHAKE_G = 0.35, 1.0  # a limb that shakes this much turns faster
STILL_SHAKE_G = 0.1

CLEAN_MISS_SHARE = 0.2  # of the miss without the gyro; a scale 15% out misses by more
NEIGHBOUR_SCALES = np.array([1, 1 / 1.3, 1.3])
# The factor between gyro and clock that is reported; clipping alone makes a gyro look this much too small.
DOUBTFUL_FACTOR, CLIPPED_FACTOR, HOPELESS_FACTOR = 1.17, 1.75, 3
CLEAR_GAIN = 0.6  # a correction is believed when it leaves this share of the miss
# A walking foot is quiet for a quarter of the time. A running one may never be, but averages over 2 g.
LEAST_QUIET_SHARE, RUNNING_ACC_G = 0.04, 2.0
MOST_WEAK_SHARE = 0.5
LEAST_DISTANCE_M = 0.3  # less is shuffling on the spot

ON_THE_SHOE = "Fix the sensor firmly to a shoe; a hand, a wrist or a treadmill's belt never stands still."


def check_signal(recording: Recording, pocket: bool = False) -> list[str]:
    """Before tracking: warnings, or a refusal if no track could be right."""
    name, acc, gyr = recording.name, recording.acc_mps2, recording.gyr_radps
    warnings = _check_rate(recording.rate_hz, name)
    warnings += _check_gravity(find_rest(acc, gyr), acc, gyr, name)
    excerpt = Excerpt(acc, gyr, recording.rate_hz, GRAVITY_MPS2)
    _check_turning(excerpt, name)
    if recording.second_acc_mps2 is not None and recording.second_gyr_radps is not None:
        second = recording.second_acc_mps2, recording.second_gyr_radps
        warnings += _check_gravity(find_rest(*second), *second, f"{name}, second IMU")
    return warnings if pocket else warnings + _check_strides(excerpt, recording)


def diagnose(recording: Recording, events: Sequence[Event], pocket: bool = False) -> list[str]:
    """After tracking: warnings from the strides' flags, or a refusal if it moved and no stride was found."""
    strides = events[1:]
    if not any(math.hypot(event.x_m, event.y_m, event.z_m) > LEAST_DISTANCE_M for event in strides):
        return [_explain_no_strides(recording, pocket)]
    warnings = []
    flagged = [event for event in strides if event.flags]
    for flag, explain in EXPLANATIONS.items():
        hit = [event for event in flagged if flag in event.flags]
        if len(hit) > (MOST_WEAK_SHARE * len(strides) if flag is Flag.WEAK_STANCE else 0):
            where = f"{len(hit)} of {len(strides)} strides, the first at {hit[0].time_s:.1f} s"
            warnings.append(f"{recording.name}: {explain(recording, where)}")
    return warnings


def _check_rate(rate_hz: float, name: str) -> list[str]:
    if rate_hz > HIGHEST_RATE_HZ:
        raise FootfallError(
            f"{name}: its times give {rate_hz:.4g} Hz, which is no IMU's rate. Give the right --time-unit or --rate."
        )
    if rate_hz < LOWEST_RATE_HZ:
        raise FootfallError(
            f"{name}: a sample rate of {rate_hz:.3g} Hz is too low to follow a foot. Record at 100 Hz or more; "
            "if it was, give the right --time-unit or --rate."
        )
    if rate_hz < LOW_RATE_HZ:
        return [
            f"{name}: a sample rate of {rate_hz:.3g} Hz is too low to catch the heel's strike, so the track "
            "will drift. Record at 100 Hz or more."
        ]
    return []


def _check_gravity(rest: Rest, acc: Floats, gyr: Floats, name: str) -> list[str]:
    gravity_g = rest.level / GRAVITY_MPS2
    if rest.holds_gravity and USUAL_GRAVITY_G[0] < gravity_g < USUAL_GRAVITY_G[1]:
        return []
    refuse_if_swapped(acc, gyr, name)
    reading = f"{name}: the accelerometer reads {rest.level:.3g} m/s² at rest, not 9.8"
    if gravity_g < POSSIBLE_GRAVITY_G[0]:
        if rest.holds_gravity and USUAL_GRAVITY_G[0] < rest.level < USUAL_GRAVITY_G[1]:
            raise FootfallError(f"{reading}, so its values are in g. Give --acc-unit g.")
        if not rest.holds_gravity:
            raise gravity_removed(name)
    elif not rest.holds_gravity and gravity_g < MOST_RESTLESS_GRAVITY_G:
        return []  # it never rests, which the strides will show
    if USUAL_GRAVITY_G[0] < gravity_g / GRAVITY_MPS2 < USUAL_GRAVITY_G[1]:
        raise FootfallError(f"{reading}, so its values are in m/s² and not in g. Give --acc-unit m/s2.")
    cause = f"{reading}. Its unit or range is wrong, or gravity was removed: record raw values, and check --acc-unit"
    if POSSIBLE_GRAVITY_G[0] < gravity_g < POSSIBLE_GRAVITY_G[1]:
        return [f"{cause}, or run footfall calibrate."]
    raise FootfallError(f"{cause}.")


def _check_turning(excerpt: Excerpt, name: str) -> None:
    """Mistakes so large that the gyro's size alone shows them."""
    peak_radps = excerpt.peak_turning
    if peak_radps > FASTEST_TURNING_DPS:
        raise FootfallError(
            f"{name}: the gyro reads {peak_radps:.0f} rad/s, so its values are raw counts. "
            "Give the chip's scale, as in --gyr-unit 16.4/dps."
        )
    if peak_radps > FASTEST_TURNING_RADPS:
        raise _degrees_as_radians(name)
    if excerpt.least_turning > FASTEST_STILL_TURNING_RADPS and excerpt.shake_g < STILL_SHAKE_G:
        raise _degrees_as_radians(name)
    if peak_radps < SLOWEST_TURNING_RADPS and excerpt.shake_g > WALKING_SHAKE_G:
        if peak_radps * DEGREES_PER_RADIAN > SLOWEST_TURNING_RADPS:
            raise _radians_as_degrees(name)
        raise FootfallError(
            f"{name}: the gyro reads next to nothing while the accelerometer moves. "
            "Check that it was switched on, and --columns and --gyr-unit."
        )


def _check_strides(excerpt: Excerpt, recording: Recording) -> list[str]:
    """The search for a better scale or axes is slow, so two quick looks let sound recordings by."""
    if excerpt.is_telling:
        miss_g = float(excerpt.scale_misses_g(NEIGHBOUR_SCALES[:1])[0])
        if miss_g < CLEAN_MISS_SHARE * excerpt.miss_without_gyro_g:
            return []
        if excerpt.fits(miss_g) and miss_g < excerpt.scale_misses_g(NEIGHBOUR_SCALES[1:]).min():
            return []
        scale, scaled_miss_g = excerpt.best_scale()
        order, ordered_miss_g = excerpt.best_axes()
        least_miss_g = min(scaled_miss_g, ordered_miss_g)
        if excerpt.fits(least_miss_g) and least_miss_g < CLEAR_GAIN * miss_g:
            if scaled_miss_g <= ordered_miss_g:
                return _explain_scale(scale, recording)
            return [
                f"{recording.name}: the gyro's axes are not the accelerometer's; its {describe_axes(order)} fit "
                "best as x, y, z. Reorder or negate them with --columns, as in time,ax,ay,az,gy,-gx,gz."
            ]
        if excerpt.fits(miss_g):
            return []
    restless = excerpt.quiet_share < LEAST_QUIET_SHARE and excerpt.mean_acc_g < RUNNING_ACC_G
    if restless and excerpt.shake_g > STILL_SHAKE_G:
        return [f"{recording.name}: no stance found: the sensor never comes to rest. {ON_THE_SHOE}"]
    return []


def _explain_scale(scale: float, recording: Recording) -> list[str]:
    name, rate_hz = recording.name, recording.rate_hz
    if 1 / CLIPPED_FACTOR < scale * DEGREES_PER_RADIAN < CLIPPED_FACTOR:
        raise _degrees_as_radians(name)
    if 1 / CLIPPED_FACTOR < scale / DEGREES_PER_RADIAN < CLIPPED_FACTOR:
        raise _radians_as_degrees(name)
    clipped = np.isfinite(gyr_clip_levels(recording.gyr_radps)).any()
    if 1 / DOUBTFUL_FACTOR < scale < (CLIPPED_FACTOR if clipped else DOUBTFUL_FACTOR):
        return []
    finding = (
        f"{name}: the strides do not fit a sample rate of {rate_hz:.4g} Hz. Either it is about "
        f"{rate_hz / scale:.0f} Hz (give --rate), or the gyro reads {1 / scale:.2g} times the truth "
        "(check its range and --gyr-unit)."
    )
    if 1 / HOPELESS_FACTOR < scale < HOPELESS_FACTOR:
        return [finding]
    raise FootfallError(finding)


def _degrees_as_radians(name: str) -> FootfallError:
    return FootfallError(
        f"{name}: the gyro turns far too fast, so its values are degrees, not radians. Give --gyr-unit deg/s."
    )


def _radians_as_degrees(name: str) -> FootfallError:
    return FootfallError(
        f"{name}: the gyro turns far too slowly, so its values are radians, not degrees. Give --gyr-unit rad/s."
    )


def _explain_no_strides(recording: Recording, pocket: bool) -> str:
    excerpt = Excerpt(recording.acc_mps2, recording.gyr_radps, recording.rate_hz, GRAVITY_MPS2)
    if excerpt.shake_g > STILL_SHAKE_G and excerpt.quiet_share < LEAST_QUIET_SHARE:
        cure = "Carry it in a trouser pocket, against the thigh." if pocket else ON_THE_SHOE
        raise FootfallError(f"{recording.name}: the sensor moves, but no stance or stride was found. {cure}")
    return (
        f"{recording.name}: no movement from the start in {recording.duration_s:.1f} s. "
        "Check that this is the right file, and that the logger ran during the walk."
    )


def _explain_clipping(recording: Recording, where: str) -> str:
    acc_g = acc_clip_levels(recording.acc_mps2).min() / GRAVITY_MPS2
    gyr_dps = math.degrees(gyr_clip_levels(recording.gyr_radps).min())
    clips = [f"the accelerometer at ±{acc_g:.2g} g"] * math.isfinite(acc_g)
    clips += [f"the gyro at ±{round(gyr_dps, -1):.0f} °/s"] * math.isfinite(gyr_dps)
    return (
        f"clipping of {' and '.join(clips) or 'a sensor'} in {where}, makes those strides less accurate. "
        "Set the ranges to ±16 g and ±2000 °/s."
    )


def _explain_gaps(recording: Recording, where: str) -> str:
    longest_s = float(np.diff(recording.time_s).max())
    length = f" of up to {longest_s:.3g} s" if longest_s * recording.rate_hz > GAP_INTERVALS else ""
    return (
        f"gaps{length} in {where}: the movement during a gap is lost. "
        "Log to a faster card or link, or at a lower rate."
    )


def _explain_weak_stance(recording: Recording, where: str) -> str:
    return f"no clear stance in {where}, so the track will drift. Unless this is a run: {ON_THE_SHOE}"


def _explain_overflow(recording: Recording, where: str) -> str:
    return f"values too large to track in {where}. Check the units, and the file for garbled numbers there."


EXPLANATIONS = {
    Flag.CLIPPED: _explain_clipping,
    Flag.GAP: _explain_gaps,
    Flag.WEAK_STANCE: _explain_weak_stance,
    Flag.OVERFLOW: _explain_overflow,
}
