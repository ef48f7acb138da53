"""From the pins to events and raw blocks."""

import time

import machine

from footfall_edge.clock import SampleClock
from footfall_edge.core import Core, address
from footfall_edge.outbox import Outbox
from footfall_edge.raw import RawPacker
from footfall_edge.sensors import SAMPLE_WORDS, SensorError, hcsr04
from footfall_edge.sensors.bus import open_bus
from footfall_edge.sensors.sampler import Sampler
from footfall_edge.status import FAILED, NO_SENSOR, SAMPLING, Status

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BATCH_SAMPLES = 32
_SEARCH_US = 500_000  # between looks for a missing sensor
_IDLE_POLL_US = 20_000


class Sensing:
    def __init__(self, settings: "dict[str, Any]", status: Status, events: Outbox, blocks: Outbox) -> None:
        self.poll_us = _IDLE_POLL_US
        self._status, self._events = status, events
        self._core: Core | None = None
        self._clock = SampleClock()
        self._searched_us = time.ticks_add(time.ticks_us(), -_SEARCH_US)
        pins = settings["proximity_pins"]
        self._raw = RawPacker(blocks, settings["imus"], bool(pins))
        self._sampler = Sampler(
            lambda: open_bus(settings["i2c"], settings["sda"], settings["scl"]),
            time,
            rate_hz=settings["rate_hz"],
            imus=settings["imus"],
            proximity=(machine.ADC(machine.Pin(pins[0])), machine.ADC(machine.Pin(pins[1])))
            if pins
            else None,
            capacity=_BATCH_SAMPLES,
            chip=settings["sensor"],
        )
        wiring, thermometer = settings["ultrasound"], self._sampler.temperature_mdegc
        self._receivers = hcsr04.Receivers(machine, time, wiring, thermometer) if wiring else None
        self._ping_at = address(self._receivers.ping) if self._receivers else 0

    def read(self, keep_raw: bool) -> None:
        """Deals with all that the sensor has; until there is a sensor, looks for one."""
        if self._status.state == FAILED:
            return
        if self._core is None:
            self._search()
            return
        count = _BATCH_SAMPLES
        while count == _BATCH_SAMPLES:
            count = self._sampler.read()
            if count:
                self._core.process(count)
                self._account_for(count, keep_raw)
        if self._receivers and self._receivers.poll():
            self._core.take_ping(self._ping_at)
        self._report()

    def finish(self) -> None:
        """When a recording ends, posts what is still in hand."""
        self._raw.flush()
        if self._core is not None:
            self._core.finish()

    def _search(self) -> None:
        if time.ticks_diff(time.ticks_us(), self._searched_us) < _SEARCH_US:
            return
        self._searched_us = time.ticks_us()
        sampler = self._sampler
        try:
            sampler.start()
        except SensorError as problem:
            self._status.describe(NO_SENSOR, "", str(problem))
            return
        with open(f"footfall_edge/{sampler.chip}.cfg", "rb") as file:
            self._core = Core(file.read(), sampler.samples, _BATCH_SAMPLES, self._events, self._status)
        self.poll_us = min(sampler.poll_us, hcsr04.POLL_US) if self._receivers else sampler.poll_us
        self._report()

    def _account_for(self, count: int, keep_raw: bool) -> None:
        samples, clock = self._sampler.samples, self._clock
        if not keep_raw:
            self._raw.interrupt()
        for index in range(count):
            clock.advance(samples[index * SAMPLE_WORDS])
            if keep_raw:
                self._raw.add(samples, index * SAMPLE_WORDS, clock)
        self._status.clock.set(clock)

    def _report(self) -> None:
        sampler, status = self._sampler, self._status
        status.bus_errors, status.overflows = sampler.bus_errors, sampler.overflows
        status.restarts, status.lost_samples = sampler.restarts, sampler.lost_samples
        if sampler.healthy and status.state != SAMPLING:
            status.describe(SAMPLING, sampler.chip, sampler.model)
        elif not sampler.healthy and status.state == SAMPLING:
            status.describe(
                NO_SENSOR, sampler.chip, sampler.problem or "The sensor is not answering. Check its wires."
            )
