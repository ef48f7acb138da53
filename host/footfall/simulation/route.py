"""Where a simulated wearer goes."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from footfall.errors import FootfallError
from footfall.simulation.gaits import GAITS

STEEPEST_SLOPE = 1.5  # 56°; anything steeper is a ladder
SAME_PLACE_M = 1e-3


class Waypoint(NamedTuple):
    x_m: float
    y_m: float
    z_m: float = 0.0
    gait: str = "walk"  # how the wearer gets here
    pause_s: float = 0.0  # how long they then stand


Route = Sequence[Waypoint | Sequence[float]]


def check_route(route: Iterable[Waypoint | Sequence[float]]) -> list[Waypoint]:
    """The route's waypoints, with repeats of one place joined."""
    points: list[Waypoint] = []
    for number, given in enumerate(route, start=1):
        point = Waypoint(*given)  # type: ignore[arg-type]
        if not all(map(math.isfinite, (*point[:3], point.pause_s))) or point.pause_s < 0:
            raise FootfallError(f"Waypoint {number} needs a finite position and a pause of 0 s or more.")
        if point.gait not in GAITS:
            raise FootfallError(f"Waypoint {number} has the gait {point.gait!r}. Use {', '.join(GAITS)}.")
        if points and math.dist(point[:3], points[-1][:3]) < SAME_PLACE_M:
            points[-1] = points[-1]._replace(pause_s=points[-1].pause_s + point.pause_s)
            continue
        if points and abs(point.z_m - points[-1].z_m) > STEEPEST_SLOPE * math.dist(point[:2], points[-1][:2]):
            raise FootfallError(f"The way to waypoint {number} is too steep for stairs. Make it longer.")
        points.append(point)
    if not points:
        raise FootfallError("The route is empty. Give at least one waypoint.")
    return points


def laps(route: Route, count: int) -> list[Waypoint]:
    """The route `count` times over. One that is not closed is joined back to its start."""
    return check_route([*route] * count)


def _path(*places: Sequence[float], gait: str = "walk") -> list[Waypoint]:
    return [point._replace(gait=gait) for point in check_route(places)]


def _circle(radius_m: float, sides: int = 72) -> list[Waypoint]:
    angles = [math.tau * side / sides for side in range(sides + 1)]
    return _path(*((radius_m * math.sin(angle), radius_m * (1 - math.cos(angle))) for angle in angles))


ROUTES = {
    "line": _path((0, 0), (20, 0)),
    "square": _path((0, 0), (10, 0), (10, 10), (0, 10), (0, 0)),
    "corridors": _path((0, 0), (30, 0), (30, 12), (18, 12), (18, 24), (0, 24), (0, 0)),
    "circle": _circle(radius_m=6),
    "run": _path((0, 0), (30, 0), (30, 15), (0, 15), (0, 0), gait="run"),
    "stairs": _path(
        (0, 0),
        (6, 0),
        (8.8, 0, 1.7),
        (10, 0, 1.7),
        (10, 1.5, 1.7),
        (8.8, 1.5, 1.7),
        (6, 1.5, 3.4),
        (0, 1.5, 3.4),
    ),
    "ramp": _path((0, 0), (5, 0), (17, 0, 1), (22, 0, 1)),
    "stand": [Waypoint(0, 0, pause_s=60)],
}
