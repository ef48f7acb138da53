"""The divider and low-pass codes that the MPU-6050 inherited from the ITG-3200."""

TICK_US = 1000  # the sample clock before the divider
# The gyro's bandwidth for each code. Codes 0 and 7 are left out: they raise that clock to 8 kHz.
_BANDWIDTHS_HZ = ((1, 188), (2, 98), (3, 42))
_NARROWEST_CODE = 4  # 20 Hz


def ticks_per_sample(rate_hz: int) -> int:
    return (1_000_000 // TICK_US + rate_hz // 2) // rate_hz


def low_pass_code(rate_hz: int) -> int:
    """The widest filter that stays below half the rate."""
    for code, bandwidth_hz in _BANDWIDTHS_HZ:
        if 2 * bandwidth_hz <= rate_hz:
            return code
    return _NARROWEST_CODE
