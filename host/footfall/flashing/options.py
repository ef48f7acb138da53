"""What the user says about one shoe."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Parts:
    """
    Args:
        sensor: The chip to use. By default, the one that answers at boot.
        imus: How many of that chip are on the shoe; two are averaged.
        proximity: Toe and heel proximity sensors are wired.
        ultrasound: This shoe's side of the ultrasound ranging.
        uart: Send footfalls on the UART at this baud rate, not on USB: for a Bluetooth serial module.
    """

    sensor: Literal["mpu6050", "lsm6dsox", "adxl345-itg3200"] | None = None
    imus: Literal[1, 2] = 1
    proximity: bool = False
    ultrasound: Literal["receivers", "transmitters"] | None = None
    uart: int | None = None
