"""Opening the board's I2C bus."""

import time

from machine import I2C, Pin

FREQUENCY_HZ = 400_000  # the most that all our chips allow
CLOCKS_PER_BYTE = 9
HALF_CLOCK_US = 5


def open_bus(number: int, sda: int, scl: int) -> I2C:
    """A chip cut off in the middle of a byte holds SDA low for ever, so first clock that byte out."""
    data = Pin(sda, Pin.IN, Pin.PULL_UP)
    clock = Pin(scl, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
    for _ in range(CLOCKS_PER_BYTE):
        if data.value():
            break
        for level in (0, 1):
            clock.value(level)
            time.sleep_us(HALF_CLOCK_US)
    return I2C(number, sda=Pin(sda), scl=Pin(scl), freq=FREQUENCY_HZ)
