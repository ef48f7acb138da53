"""Which foot is drifting: the one whose straight stretches bend.

That the feet stay close shows how fast their headings part, but not whose fault it is, and an even split
leaves 71% of one foot's error. The bend of the fused track on straight stretches settles the split. It never
takes the heading outside the two feet's own, so a wearer who really curves costs no more than the worse foot.
"""

import math
from collections import deque

from footfall.fusion.trend import Trend
from footfall.units import wrap_angle

FOOTFALLS = 9  # of both feet; the middle one counts if all are straight, which leaves out the ends of turns
STRAIGHT_RAD = math.radians(6)
# Straight stretches of the public field walks scatter by 1° a stride and wander by under 0.3° in a second.
COURSE_SIGMA_RAD = math.radians(1.5)
FIRST_SIGMAS = math.pi, math.radians(0.1)  # the course, and the drift that two cheap gyros share (a second)
WANDER = math.radians(0.4), math.radians(0.003)


class Straights:
    def __init__(self) -> None:
        self._trend = Trend(0.0, FIRST_SIGMAS, WANDER)
        self._recent: deque[tuple[float, float]] = deque(maxlen=FOOTFALLS)
        self._on_straight = False

    @property
    def bend_radps(self) -> float:
        return self._trend.rate_radps

    def see(self, course_rad: float | None, moving_s: float) -> None:
        """Takes each stride's direction, without this correction, or None for one that is not plain walking."""
        if course_rad is None:
            self._recent.clear()
            self._on_straight = False
            return
        self._recent.append((course_rad, moving_s))
        if len(self._recent) < FOOTFALLS:
            return
        middle_rad, middle_s = self._recent[FOOTFALLS // 2]
        self._trend.predict(middle_s)
        straight = all(abs(wrap_angle(each_rad - middle_rad)) < STRAIGHT_RAD for each_rad, _ in self._recent)
        if straight and not (self._on_straight and self._trend.update(middle_rad, COURSE_SIGMA_RAD**2)):
            self._trend.jump(middle_rad, COURSE_SIGMA_RAD**2)
        self._on_straight = straight
