"""What the dominant-direction correction does for a drifting corridor walk, and to real walks."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from footfall.bench._walks import Trial, walk
from footfall.core.engine import find_events
from footfall.evaluation import evaluate, read_footprints
from footfall.pipeline.options import PlaceOptions
from footfall.pipeline.tracker import replay
from footfall.recordings.reader import read_recording
from footfall.simulation.route import ROUTES, laps

SEEDS = 10
LAPS = 4


def run(recordings: Path | None) -> Iterator[str]:
    for name in ("corridors", "circle"):
        trials = [walk(laps(ROUTES[name], LAPS), seed) for seed in range(SEEDS)]
        yield _compare(f"{SEEDS} simulated walks, cheap sensor, {LAPS} laps of the route `{name}`", trials)
    if recordings:
        cases = [
            case
            for case in json.loads((recordings / "cases.json").read_text())
            if case["group"] == "field-walk"
        ]
        trials = [
            Trial(
                find_events(read_recording(recordings / c["args"][0])),
                read_footprints(recordings / c["truth"]["foot"]),
            )
            for c in cases
        ]
        yield _compare(f"{len(trials)} real field walks", trials)


def median_error_m(trials: Sequence[Trial], *, ahde: bool) -> float:
    """Of each walk's RMS error, once it is turned to fit."""
    tracks = [replay({"foot": trial.events}, PlaceOptions(ahde=ahde)) for trial in trials]
    return float(
        np.median([evaluate(k.rows, {"foot": t.truth}).rms_m for k, t in zip(tracks, trials, strict=True)])
    )


def _compare(name: str, trials: Sequence[Trial]) -> str:
    plain_m, aided_m = median_error_m(trials, ahde=False), median_error_m(trials, ahde=True)
    return f"{name}: median error {plain_m:.3f} m, with --ahde {aided_m:.3f} m ({aided_m / plain_m - 1:+.0%})"
