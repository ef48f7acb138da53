"""The clock that events are stamped with: the sum of all sample intervals."""

_US_PER_S = 1_000_000


class SampleClock:
    """Kept in two parts, since microseconds alone would leave the small integers after 18 minutes."""

    def __init__(self) -> None:
        self.seconds = 0
        self.microseconds = 0

    def set(self, other: "SampleClock") -> None:
        self.seconds = other.seconds
        self.microseconds = other.microseconds

    def advance(self, interval_us: int) -> None:
        self.seconds += interval_us // _US_PER_S
        self.microseconds += interval_us % _US_PER_S
        if self.microseconds >= _US_PER_S:
            self.seconds += 1
            self.microseconds -= _US_PER_S
