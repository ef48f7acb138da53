"""Runs the main.py of the working folder as a board would, for as long as a recording lasts."""

import json
import select
import sys
import time

from . import hardware, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NAP_S = 0.002
_CHECK_MS = 200  # how often a waiting board makes sure that its models are still there
_SPARE_RECORDS = 16  # more than one step makes


def boot(orders_json: str) -> None:
    """The orders are written by footfall.shoe.virtual."""
    orders = json.loads(orders_json)
    models = wire.Wire(*orders["descriptors"])
    hardware.connect(models, orders["unique_id"].encode())
    modules: dict[str, Any] = sys.modules
    is_cpython = not hasattr(select.poll(), "ipoll")
    if is_cpython:
        from . import cpython

        cpython.supply(modules)
    modules["machine"], modules["time"] = hardware.Machine, hardware.Time
    app = __import__("footfall_edge.app").app
    app.Shoe = _playing(app.Shoe, models, orders)
    if is_cpython:
        app.UsbPort = cpython.standard_port(app.UsbPort)
    with open("main.py") as file:  # noqa: PTH123 (MicroPython has no pathlib)
        exec(file.read(), {"__name__": "__main__"})


def _playing(shoe_class: "Any", models: wire.Wire, orders: "dict[str, Any]") -> type:
    """The real loop, paced to the recording. It adds nothing to what the loop does in virtual time."""
    from footfall_edge.link import WANT_EVENTS, WANT_SAMPLES
    from footfall_edge.status import FAILED, SAMPLING

    real_step = shoe_class.step
    us_per_wall_ms, is_patient = orders["us_per_wall_ms"], orders["waits_for_host"]

    class PlayingShoe(shoe_class):  # type: ignore[misc]
        def __init__(self, settings: "dict[str, Any]") -> None:
            settings["recording_start_us"] = orders["recording_start_us"]
            super().__init__(settings)
            self._has_begun = False
            self._lead_us = 0  # how far virtual time is ahead of the wall's
            self._wall_ms = self._checked_ms = hardware.wall_ms()

        def step(self) -> None:
            began_us = models.ticks_us()
            real_step(self)
            if not self._has_begun and self.status.state == SAMPLING:
                self._begin()
            elif us_per_wall_ms:
                self._pace(hardware.Time.ticks_diff(models.ticks_us(), began_us))
            while is_patient and _is_full(self._wanted()):
                self._wait()
            if self.status.state == FAILED:
                print(self.status.detail, file=sys.stderr)
                sys.exit(1)
            if models.is_finished():
                self._end()

        def _begin(self) -> None:
            while is_patient and not self.link.wants & (WANT_EVENTS | WANT_SAMPLES):
                self._wait()
            self._has_begun, self._lead_us, self._wall_ms = True, 0, hardware.wall_ms()

        def _pace(self, played_us: int) -> None:
            self._lead_us += played_us
            while True:
                now_ms = hardware.wall_ms()
                self._lead_us -= hardware.Time.ticks_diff(now_ms, self._wall_ms) * us_per_wall_ms
                self._wall_ms = now_ms
                if self._lead_us <= 0:
                    return
                self._wait()

        def _wanted(self) -> "Any":
            return self.blocks if self.link.wants & WANT_SAMPLES else self.events

        def _end(self) -> None:
            self.sensing.finish()
            while self._wanted().acknowledged < self._wanted().end:
                self._wait()
            models.call(wire.DONE)  # MicroPython's exit code does not tell success from a traceback
            sys.exit(0)

        def _wait(self) -> None:
            if not self.link.serve():
                time.sleep(_NAP_S)
            if hardware.Time.ticks_diff(hardware.wall_ms(), self._checked_ms) > _CHECK_MS:
                self._checked_ms = hardware.wall_ms()
                models.call(wire.IDLE)

    return PlayingShoe


def _is_full(outbox: "Any") -> bool:
    return outbox.end - outbox.acknowledged > outbox.capacity - _SPARE_RECORDS
