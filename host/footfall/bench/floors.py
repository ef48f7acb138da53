"""How well the map filter holds a cheap sensor to two floors for ten minutes, with and without a start."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from footfall.bench._walks import Trial, two_floors, walk
from footfall.events import Flag
from footfall.pipeline.options import PlaceOptions
from footfall.pipeline.tracker import replay
from footfall.plans.loading import load_plan
from footfall.plans.model import USUAL_STOREY_M
from footfall.plans.routes import Router
from footfall.tracks import Track
from footfall.units import Floats

SEEDS = 20
TEN_MINUTES_M = 680.0  # with stairs and turns
CLOSE_M = 0.5
LOST_M = 3.0  # a footfall this far out is in another room
LOCK_WITHIN_M = 100.0
ON_A_FLOOR_M = 0.5  # in height; higher up a flight, neither floor is wrong


class Result(NamedTuple):
    errors_m: Floats
    sigmas_m: Floats
    wrong_floors: int
    locked_m: float  # how far the wearer had walked when found for good; infinite if never, or wrongly


def run(recordings: Path | None) -> Iterator[str]:
    paths = two_floors(recordings)
    router = Router(load_plan(paths))
    trials = [walk(router.wander(TEN_MINUTES_M, np.random.default_rng(seed)), seed) for seed in range(SEEDS)]
    minutes = np.mean([trial.truth.time_s[-1] for trial in trials]) / 60
    yield f"{SEEDS} simulated walks of {minutes:.1f} minutes, cheap sensor, on {', '.join(p.name for p in paths)}"
    for name, smooth in (("track", True), ("live", False)):
        place = PlaceOptions(map=paths, smooth=smooth)
        results = [judge(trial, replace(place, start=trial.start)) for trial in trials]
        errors_m = np.concatenate([result.errors_m for result in results])
        honesty = np.sqrt(np.mean((errors_m / np.concatenate([result.sigmas_m for result in results])) ** 2))
        yield (
            f"{name}, start but no heading: {np.mean(errors_m <= CLOSE_M):.1%} of footfalls within {CLOSE_M} m, "
            f"median {np.median(errors_m):.2f} m, 95th percentile {np.percentile(errors_m, 95):.2f} m, "
            f"{sum(result.wrong_floors for result in results)} on the wrong floor, "
            f"{sum(result.locked_m == np.inf for result in results)} walks lost, error over sigma {honesty:.2f}"
        )
    locked_m = np.array([judge(trial, PlaceOptions(map=paths, smooth=False)).locked_m for trial in trials])
    yield (
        f"live, no start: {np.sum(locked_m <= LOCK_WITHIN_M)} of {SEEDS} lock on within {LOCK_WITHIN_M:.0f} m, "
        f"median {np.median(locked_m):.0f} m, longest {locked_m.max():.0f} m"
    )


def judge(trial: Trial, place: PlaceOptions) -> Result:
    track = replay({"foot": trial.events}, place)
    errors_m = trial.errors_m(track.rows)
    row_of = (
        np.searchsorted([row.time_s for row in track.rows], trial.truth.until_s, side="right").clip(1) - 1
    )
    searching = np.array([bool(row.flags & Flag.SEARCHING) for row in track.rows])[row_of]
    wrong_floor = _on_wrong_floor(trial, track, row_of)
    found = np.flatnonzero(np.append(True, searching))[-1]  # the footfall after the last search
    walked_m = np.append(0, np.cumsum(np.linalg.norm(np.diff(trial.truth.position_m[:, :2], axis=0), axis=1)))
    held = found < len(errors_m) and errors_m[found:].max() < LOST_M and not wrong_floor[found:].any()
    sigmas_m = np.array([row.sigma_m for row in track.rows])[row_of]
    return Result(errors_m, sigmas_m, int(wrong_floor.sum()), walked_m[found] if held else np.inf)


def _on_wrong_floor(trial: Trial, track: Track, row_of: np.ndarray) -> np.ndarray:
    names = [floor.name for floor in track.plan.floors] if track.plan else []
    floors = np.array([names.index(row.floor or "") for row in track.rows])[row_of]
    return np.abs(trial.truth.position_m[:, 2] - floors * USUAL_STOREY_M) > USUAL_STOREY_M - ON_A_FLOOR_M
