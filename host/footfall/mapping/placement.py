"""What every way of placing footfalls returns. Horizontal vectors are complex numbers: x + iy."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from footfall.events import NO_FLAGS, Event, Flag


class Placement(NamedTuple):
    """Where one footfall lies in the world."""

    position_m: complex
    rotation: complex  # of unit length: turns the sensor's frame, near this footfall, into the world's
    sigma_m: float
    flags: Flag = NO_FLAGS
    floor: str | None = None
    zone: str | None = None
    zone_probability: float | None = None


class Locator(Protocol):
    """Places the footfalls of one source. Each instance serves one walk, through one of its two methods."""

    def locate(self, event: Event) -> Placement:
        """From the footfalls so far, in bounded memory."""

    def locate_all(self, events: Sequence[Event]) -> list[Placement]:
        """With hindsight."""
