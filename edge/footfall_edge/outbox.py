"""Numbered records, kept until the host has them or the room is needed."""

from footfall_edge.framing import copy

OLDEST, START, MORE = 1, 2, 4  # a frame's flags
_PAGE_RECORDS = 32  # small pieces fit a fragmented heap, such as the ESP32-C3's


class Outbox:
    def __init__(self, record_bytes: int, capacity: int) -> None:
        self.record_bytes = record_bytes
        self.capacity = capacity
        self.end = 0  # the number that the next record will get
        self.acknowledged = 0  # a host has had every record below this
        self.dropped = 0  # records overwritten before that
        self.cursor = 0  # the next to send
        self._first = 0  # the first that the present host needs
        self._joined_late = False
        page_bytes = _PAGE_RECORDS * record_bytes
        self._pages = [bytearray(page_bytes) for _ in range(0, capacity, _PAGE_RECORDS)]

    def push(self, source: bytearray, start: int) -> None:
        if self.end - self.acknowledged >= self.capacity:
            self.dropped += 1
        slot = self.end % self.capacity
        size = self.record_bytes
        copy(source, start, self._pages[slot // _PAGE_RECORDS], slot % _PAGE_RECORDS * size, size)
        self.end += 1

    def acknowledge(self, wanted: int, resend: bool) -> None:
        """The host has every record below `wanted`."""
        if wanted > self.end:
            return
        self.acknowledged = max(self.acknowledged, wanted)
        # A host with nothing, after one that took records, begins where the wearer now stands.
        self._joined_late = wanted == 0 and self.acknowledged > 0
        first = self.acknowledged - 1 if self._joined_late else wanted
        if resend or not self._first <= first <= self.cursor:
            self.cursor = first
        self._first = first

    def take(self, frame: bytearray, at: int) -> int:
        """Copies out the next record, whose number is then `cursor - 1`, and returns its flags."""
        oldest = max(self._first, self.end - self.capacity)
        number = max(self.cursor, oldest)
        self.cursor = number + 1
        slot = number % self.capacity
        size = self.record_bytes
        copy(self._pages[slot // _PAGE_RECORDS], slot % _PAGE_RECORDS * size, frame, at, size)
        flags = MORE if self.cursor < self.end else 0
        if number == oldest:
            flags |= OLDEST
        if number == self._first and self._joined_late:
            flags |= START
        return flags
