"""A track in a few lines."""

import math
from collections import Counter

from footfall.outputs.measures import by_source, distance_m, main_path
from footfall.outputs.names import printable
from footfall.tracks import Row, Track


def summarise(track: Track) -> str:
    """The headline figures and notes. Warnings are left out, since they belong on stderr."""
    lines = [*headline_figures(track).items(), *(("Note", note) for note in track.notes)]
    width = max(len(label) for label, _ in lines)
    return "\n".join(f"{label:<{width}}  {printable(text)}" for label, text in lines)


def headline_figures(track: Track) -> dict[str, str]:
    """Each figure as a phrase, with any detail in brackets after it."""
    path = main_path(track)
    if not path:
        return {"Steps": "0"}
    return {
        "Steps": _steps(track),
        "Distance": f"{distance_m(path):.1f} m",
        "Duration": _duration(path[-1].time_s - path[0].time_s),
        "Height change": _height_change(path),
        "Ended": _ending(path[0], path[-1]),
    }


def _steps(track: Track) -> str:
    counts = {source: len(path) - 1 for source, path in by_source(track.rows).items()}
    if "left" in counts and "right" in counts:
        return f"{counts['left'] + counts['right']} (left {counts['left']}, right {counts['right']})"
    return f"{counts.get('foot', max(counts.values()))} (of one foot)"


def _duration(seconds: float) -> str:
    minutes, whole_s = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes:02} min"
    return f"{minutes} min {whole_s:02} s" if minutes else f"{seconds:.1f} s"


def _height_change(path: list[Row]) -> str:
    change = f"{path[-1].z_m - path[0].z_m:+z.2f} m"
    motions = Counter(row.motion for row in path[1:])
    if motions["up"] or motions["down"]:
        return f"{change} ({motions['up']} up, {motions['down']} down)"
    return change


def _ending(start: Row, end: Row) -> str:
    details = [f"± {end.sigma_m:.2f} m"]
    details.append(f"{math.hypot(end.x_m - start.x_m, end.y_m - start.y_m):.2f} m from the start")
    if end.floor is not None:
        details.append(f"floor {end.floor}")
    position = f"x {end.x_m:z.2f}, y {end.y_m:z.2f} m"
    if end.zone is None:
        return f"{position} ({', '.join(details)})"
    chance = [] if end.zone_probability is None else [f"{end.zone_probability:.0%} likely"]
    return f"{end.zone} ({', '.join([*chance, position, *details])})"
