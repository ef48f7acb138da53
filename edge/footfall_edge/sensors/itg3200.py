"""The ITG-3200 gyro. It has no FIFO, so it is polled often and each sample is timed and queued here."""

from array import array

from .chip import AXES, AXES_BYTES, SETTLE_MS, Chip, FramesLost, signed, unpack
from .invensense import TICK_US, low_pass_code, ticks_per_sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

    from .chip import Clock

WHO_AM_I = 0x00
IDENTITY, IDENTITY_MASK = 0x68, 0x7E

_SMPLRT_DIV = 0x15
_DLPF_FS = 0x16
_INT_CFG = 0x17
_INT_STATUS = 0x1A
_TEMP_OUT = 0x1B
_GYRO_OUT = 0x1D
_PWR_MGM = 0x3E

_RESET = 0x80
_CLOCK_FROM_GYRO = 0x01
_RANGE_2000_DPS = 0x18  # the only valid range, yet not the one after a reset
_LATCH_DATA_READY = 0x21
_DATA_READY = 0x01
_COUNTS_PER_DEGC, _COUNTS_AT_35_DEGC = 280, -13_200

_LOOKS_PER_SAMPLE = 2  # each look keeps the processor waiting on the bus
_QUEUE_FRAMES = 16  # they wait here only for the accelerometer's
_MAX_BRIDGED = 2  # an ultrasound ping can hide this many; a longer silence is a gap


class Itg3200(Chip):
    model = "ITG-3200"
    first_word = AXES
    words = AXES

    def __init__(self, bus: "I2C", address: int, clock: "Clock") -> None:
        super().__init__(bus, address, clock)
        self._raw = bytearray(AXES_BYTES)
        self._queue = array("i", [0] * (_QUEUE_FRAMES * AXES))
        self._reading = array("i", [0] * AXES)
        self._oldest = self._queued = 0
        self._looked_at = 0
        self._due_us = 0  # from the last look until the next sample
        self._has_previous = self._interrupted = False

    def configure(self, rate_hz: int) -> None:
        ticks = ticks_per_sample(rate_hz)
        self.period_us = ticks * TICK_US
        self._write(_PWR_MGM, _RESET)
        self._clock.sleep_ms(SETTLE_MS)
        self._set(_PWR_MGM, _CLOCK_FROM_GYRO)
        self._set(_SMPLRT_DIV, ticks - 1)
        self._set(_DLPF_FS, _RANGE_2000_DPS | low_pass_code(rate_hz))
        self._set(_INT_CFG, _LATCH_DATA_READY)
        self._clock.sleep_ms(SETTLE_MS)

    def flush(self) -> None:
        self._read(_INT_STATUS)
        self._queued, self._has_previous = 0, False
        self._looked_at, self._due_us = self._clock.ticks_us(), self.period_us

    def waiting(self) -> int:
        now = self._clock.ticks_us()
        due_us = self._due_us - self._clock.ticks_diff(now, self._looked_at)
        flag_eaten = self._interrupted and due_us <= 0  # a read that fails may still clear it
        self._interrupted = True
        if self._read(_INT_STATUS) & _DATA_READY or flag_eaten:
            self._bus.readfrom_mem_into(self._address, _GYRO_OUT, self._raw)
            late_us = max(0, -due_us)
            self._enqueue(late_us // self.period_us)
            self._due_us = self.period_us - late_us % self.period_us
        else:
            self._due_us = max(1, due_us)
        self._looked_at, self._interrupted = now, False
        return self._queued

    def fetch(self, out: "array[int]", at: int, stride: int, count: int) -> None:
        for _ in range(count):
            for axis in range(AXES):
                out[at + axis] = self._queue[self._oldest * AXES + axis]
            self._oldest = (self._oldest + 1) % _QUEUE_FRAMES
            at += stride
        self._queued -= count

    def temperature_mdegc(self) -> int:
        word = self._read_word(_TEMP_OUT)
        return 35_000 + (signed(word[0], word[1]) - _COUNTS_AT_35_DEGC) * 1000 // _COUNTS_PER_DEGC

    def poll_us(self) -> int:
        return self.period_us // _LOOKS_PER_SAMPLE

    def _enqueue(self, missed: int) -> None:
        """Queue the new reading, after a straight line to it through the samples that were missed."""
        if missed > (_MAX_BRIDGED if self._has_previous else 0) or self._queued + missed >= _QUEUE_FRAMES:
            raise FramesLost
        queue, reading = self._queue, self._reading
        unpack(reading, 0, self._raw, 0, 1)
        for done in range(missed + 1):
            slot = (self._oldest + self._queued) % _QUEUE_FRAMES * AXES
            for axis in range(AXES):
                previous = queue[slot + axis - AXES]
                queue[slot + axis] = previous + (reading[axis] - previous) // (missed + 1 - done)
            self._queued += 1
        self.bridged += missed
        self._has_previous = True
