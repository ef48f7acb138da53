"""The shoe's state on one LED."""

from footfall_edge.status import SAMPLING

_PERIOD_MS = 1024  # divides the tick counter's range, so a wrap does not show
_FLASH_MS = 64
_TROUBLE_MS = 128


def is_lit(uptime_ms: int, state: int, host_present: bool) -> bool:
    """Steady with a host, a flash a second without one, and fast blinking when it cannot sample."""
    if state != SAMPLING:
        return uptime_ms // _TROUBLE_MS % 2 == 0
    return host_present or uptime_ms % _PERIOD_MS < _FLASH_MS
