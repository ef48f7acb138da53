"""Raw samples, packed into blocks for the link."""

from array import array
from struct import calcsize, pack_into

from footfall_edge.clock import SampleClock
from footfall_edge.outbox import Outbox
from footfall_edge.sensors import FLAGS_WORD, IMU_WORD, IMU_WORDS, PROXIMITY_WORD

BLOCK_BYTES = 100  # two such frames fit what a USB port may hold unread

_HEADER = "<IIBB"
_HEADER_BYTES = calcsize(_HEADER)
_AFTER_LOSS, _TWO_IMUS, _PROXIMITY = 1, 2, 4
_MAX_INTERVAL_US = 0xFFFF


class RawPacker:
    def __init__(self, outbox: Outbox, imus: int, proximity: bool) -> None:
        self._outbox = outbox
        self._block = bytearray(BLOCK_BYTES)
        self._size = self._count = 0
        self._is_interrupted = False
        self._layout = (_TWO_IMUS if imus == 2 else 0) | (_PROXIMITY if proximity else 0)
        self._narrow_words = tuple(range(IMU_WORD, IMU_WORD + imus * IMU_WORDS))
        self._wide_words = (PROXIMITY_WORD, PROXIMITY_WORD + 1) if proximity else ()
        self._sample_bytes = 2 + 2 * len(self._narrow_words) + 4 * len(self._wide_words)

    def add(self, samples: "array[int]", at: int, clock: SampleClock) -> None:
        """Takes the sample at word `at`, taken when `clock` read what it now does."""
        block = self._block
        after_loss = (samples[at + FLAGS_WORD] | self._is_interrupted) & _AFTER_LOSS
        self._is_interrupted = False
        if after_loss or samples[at] > _MAX_INTERVAL_US:
            self.flush()
        if not self._count:
            pack_into(_HEADER, block, 0, clock.seconds, clock.microseconds, self._layout | after_loss, 0)
            self._size = _HEADER_BYTES
        self._append(samples[at] if self._count else 0)
        for word in self._narrow_words:
            self._append(samples[at + word])
        for word in self._wide_words:
            self._append(samples[at + word])
            self._append(samples[at + word] >> 16)
        self._count += 1
        if self._size + self._sample_bytes > BLOCK_BYTES:
            self.flush()

    def interrupt(self) -> None:
        """Samples are passing that nobody wants."""
        self._is_interrupted = True

    def flush(self) -> None:
        if self._count:
            self._block[_HEADER_BYTES - 1] = self._count
            self._outbox.push(self._block, 0)
            self._count = 0

    def _append(self, value: int) -> None:
        self._block[self._size] = value & 0xFF
        self._block[self._size + 1] = value >> 8 & 0xFF
        self._size += 2
