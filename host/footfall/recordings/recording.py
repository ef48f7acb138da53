"""IMU samples in SI units."""

from dataclasses import KW_ONLY, dataclass

from footfall.units import Floats


@dataclass(frozen=True, eq=False)
class Recording:
    """One sensor's samples, in any mounting."""

    time_s: Floats  # (n,)
    acc_mps2: Floats  # (n, 3), gravity included
    gyr_radps: Floats  # (n, 3)
    _: KW_ONLY
    second_acc_mps2: Floats | None = None  # a second IMU on the same shoe
    second_gyr_radps: Floats | None = None
    proximity: Floats | None = None  # (n, 2): toe and heel distance to the floor, in any one unit
    ranges_m: Floats | None = None  # (n, receivers): ultrasound, NaN where nothing was heard
    name: str = "recording"
    notes: tuple[str, ...] = ()  # what the reader inferred
    warnings: tuple[str, ...] = ()
