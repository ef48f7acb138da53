"""A shoe's clock, in terms of the host's."""

from collections import deque

_EXCHANGES = 16  # at one a second, crystals 100 ppm apart drift 1.6 ms in that time
_TOLERANCE_S = 0.05  # for the shoe reading its clock only at samples


class ClockSync:
    """The shoe read its clock between a poll's leaving and its answer's coming, which bounds the offset.

    The tightest recent bounds are used, so one slow exchange does no harm.
    """

    def __init__(self) -> None:
        self.offset_s = 0.0  # add to the shoe's time to get the host's
        self.round_trip_s = 0.0
        self._bounds_s: deque[tuple[float, float]] = deque(maxlen=_EXCHANGES)

    def add(self, asked_s: float, shoe_s: float, answered_s: float) -> None:
        self._bounds_s.append((asked_s - shoe_s, answered_s - shoe_s))
        while True:
            low_s = max(low for low, _ in self._bounds_s)
            high_s = min(high for _, high in self._bounds_s)
            if low_s <= high_s + _TOLERANCE_S or len(self._bounds_s) == 1:
                break
            self._bounds_s.popleft()  # a clock has jumped, or drifted through an outage
        self.offset_s = (low_s + high_s) / 2
        self.round_trip_s = min(high - low for low, high in self._bounds_s)
